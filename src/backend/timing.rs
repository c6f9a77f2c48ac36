//! Late inputs, a bound on the delay, and the trade of area against delay.

use rustc_hash::FxHashMap;

use super::emitted::ROUNDING;
use super::options::{MAX_TIME, check_timed};
use super::{Built, Job, MapOptions};
use crate::base::text::{rounded, shown};
use crate::base::{Error, Result};
use crate::network::Circuit;
use crate::tech::{MapGoal, Model, Tech};

/// To the optimiser, no input is more levels late than this.
const MAX_LEVEL: f64 = 1e4;

/// When each primary input switches. Both lists are empty if all do at 0.
#[derive(Clone, Debug, Default)]
pub(crate) struct Arrivals {
    /// In the library's unit.
    pub times: Vec<f64>,
    /// Roughly, in gates.
    pub levels: Vec<u32>,
}

impl Arrivals {
    pub fn new(circuit: &Circuit, tech: &Tech, options: &MapOptions) -> Result<Self> {
        let own: FxHashMap<&str, f64> = circuit.arrivals.iter().map(|(name, time)| (&**name, *time)).collect();
        let mut times: Vec<f64> = circuit.inputs.iter().map(|name| own.get(&**name).copied().unwrap_or(0.0)).collect();
        for (name, time) in &options.arrivals {
            let is_latch = || Error::input(format!("option `arrival`: `{}` is a latch, not an input", shown(name)));
            for position in circuit.input_positions(name)? {
                *times.get_mut(position).ok_or_else(is_latch)? = *time;
            }
        }
        if times.iter().all(|&time| time == 0.0) || check_timed("arrival", tech).is_err() {
            return Ok(Self::default());
        } else if times.iter().any(|&time| time > MAX_TIME) {
            return Err(Error::input(format!("an input arrives later than the limit of {MAX_TIME:e}")));
        }
        let gate = match &tech.model {
            // All inputs wait for the last, so none is worth favouring.
            Model::Majority(model) if model.balance_paths => f64::INFINITY,
            Model::Majority(model) => model.maj3.delay,
            Model::Cells(model) => {
                let pins = model.cells.iter().filter(|cell| cell.pins.len() == 2).flat_map(|cell| &cell.pins);
                pins.map(|pin| pin.delay(model.conditions.nominal_load)).fold(f64::INFINITY, f64::min)
            }
            _ => f64::INFINITY,
        };
        let levels = times.iter().map(|time| (time / gate).round().clamp(0.0, MAX_LEVEL) as u32).collect();
        Ok(Self { times, levels })
    }

    /// What a reader of the delay should know.
    pub fn note(&self, circuit: &Circuit, tech: &Tech) -> Option<String> {
        let Some(latest) = self.times.iter().copied().reduce(f64::max) else {
            let is_ignored = !circuit.arrivals.is_empty() && check_timed("arrival", tech).is_err();
            return is_ignored.then(|| "this library takes no account of the inputs' arrival times".into());
        };
        let unit = tech.units().delay.as_deref().unwrap_or_default();
        Some(format!("the delay counts from time 0, and the last input arrives at {} {unit}", rounded(latest, 5)))
    }
}

pub(super) fn is_within(delay: f64, bound: f64) -> bool {
    delay <= bound * (1.0 + ROUNDING)
}

/// Those of `results` that keep to the job's bound; never none.
pub(super) fn in_time(job: &Job, mut results: Vec<Built>) -> Result<Vec<Built>> {
    let Some(bound) = job.options.max_delay else { return Ok(results) };
    let fastest = results.iter().map(|built| built.delay).fold(f64::INFINITY, f64::min);
    results.retain(|built| is_within(built.delay, bound));
    if results.is_empty() {
        let (unit, fastest) = (job.tech.units().delay.as_deref().unwrap_or_default(), rounded(fastest, 5));
        return Err(Error::unmet(format!(
            "no result within {bound} {unit} was found; the fastest takes {fastest} {unit}"
        )));
    }
    Ok(results)
}

/// The result with the least of the figure that `goal` is named after.
pub(super) fn best(goal: MapGoal, results: Vec<Built>) -> Built {
    let key = |&Built { area, delay, period, energy, .. }: &Built| {
        let figure = match goal {
            MapGoal::Delay => delay,
            MapGoal::AreaDelay => area * delay,
            MapGoal::Energy => energy,
            MapGoal::Adp => area * energy * if period > 0.0 { delay / period } else { 1.0 },
            _ => area,
        };
        [figure, area, delay]
    };
    results
        .into_iter()
        .reduce(|best, rival| if key(&rival) < key(&best) { rival } else { best })
        .expect("a back end gives a result")
}

/// By rising delay and falling area, without those that another matches in both.
pub(super) fn front(mut results: Vec<Built>) -> Vec<Built> {
    results.sort_by(|a, b| a.delay.total_cmp(&b.delay));
    let mut front: Vec<Built> = Vec::new();
    for built in results {
        if front.last().is_none_or(|last| !is_within(last.area, built.area)) {
            front.pop_if(|last| is_within(built.delay, last.delay));
            front.push(built);
        }
    }
    front
}
