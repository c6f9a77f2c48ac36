//! Least cost where inverters count: a library's own measure, or the inverters alone.

use super::{flatten, shrink};
use crate::network::{Mig, Network};
use crate::opt::Run;
use crate::opt::passes::polarity::choose_polarities;
use crate::opt::passes::windows::{EXHAUSTIVE, sampled};
use crate::opt::resub::{Timing, delay, rewire};

/// A source this many times deeper than its optimised form cannot win where depth costs.
const HOPELESS_DEPTH: u32 = 3;

/// A measure of the form `bulk^a × delay^b`, in which bulk is area or energy.
pub(crate) struct NetworkCost<'a> {
    /// The bulk of an inverter, and all that no change affects, in gates.
    pub inverter: f64,
    pub fixed: f64,
    /// The delays of a gate and of an inverter, in whole units.
    pub delays: [i32; 2],
    /// `a` and `b`.
    pub exponents: [f64; 2],
    /// The true cost, with all that the form above leaves out. It has the last word.
    pub exact: &'a (dyn Fn(&Network) -> f64 + Sync),
}

impl NetworkCost<'_> {
    fn timing<'a>(&self, run: &Run<'a>) -> Timing<'a> {
        Timing { gate: self.delays[0], inverter: self.delays[1], bound: 0, arrivals: run.arrivals }
    }

    fn bulk(&self, gates: usize, inverters: usize) -> f64 {
        gates as f64 + self.inverter * inverters as f64 + self.fixed
    }

    /// The same gates in the best polarities found.
    pub fn place_inverters(&self, network: &Network, run: &mut Run) -> Network {
        let [bulk_weight, delay_weight] = self.exponents;
        let timing =
            (self.delays[1] > 0 && delay_weight > 0.0).then(|| (self.timing(run), 2.0 / self.delays[1] as f32));
        let cost = |inverters: usize, delay: i32| {
            self.bulk(network.size(), inverters).powf(bulk_weight) * f64::from(delay.max(1)).powf(delay_weight)
        };
        choose_polarities(network, timing, cost, run)
    }
}

/// A network that costs no more than `mig` with its inverters well placed.
pub(crate) fn lower_cost(mig: &Mig, run: &mut Run, cost: &NetworkCost) -> Network {
    let [bulk_weight, delay_weight] = cost.exponents;
    // What is fixed makes each further gate a smaller share of the whole.
    let share = mig.size() as f64 / (mig.size() as f64 + 2.0 * cost.fixed + 1.0);
    let optimised = match delay_weight < 0.01 {
        true => shrink(mig, run),
        false => flatten(mig, run, (bulk_weight / delay_weight * share).max(0.2)),
    };
    // Where paths are balanced, merely costing a deep source takes time with the square of its depth.
    if run.should_stop() || delay_weight >= 0.01 && run.depth(mig) > HOPELESS_DEPTH * (run.depth(&optimised) + 10) {
        return cost.place_inverters(&Network::from_mig(&optimised, |_| false), run);
    }
    let starts = run.each(&[&optimised, mig], |mig, run| cost.place_inverters(&Network::from_mig(mig, |_| false), run));
    let best = starts.into_iter().min_by(|a, b| (cost.exact)(a).total_cmp(&(cost.exact)(b)));
    polish(best.unwrap_or_else(|| Network::new(0)), run, cost)
}

/// Rewires with inverters priced, by turns pressing on the delay and recovering area.
fn polish(mut current: Network, run: &mut Run, cost: &NetworkCost) -> Network {
    if run.should_stop() {
        return current;
    }
    let mut best = ((cost.exact)(&current), current.clone());
    let rounds = run.by_effort([2, if current.size() < 5000 { 8 } else { 4 }, 80]);
    for round in (0..rounds).take_while(|_| !run.context.should_stop()) {
        let presses = cost.exponents[1] >= 0.01 && round % 2 == 0;
        let mut timing = cost.timing(run);
        timing.bound = run.bound.map_or(delay(&current, &timing), |levels| levels as i32 * timing.gate);
        timing.bound -= if presses { if timing.inverter > 0 { timing.inverter } else { timing.gate } } else { 0 };
        for shape in [EXHAUSTIVE, sampled(300), EXHAUSTIVE] {
            let mut params = run.params(shape, run.by_effort([2, 5, 12]), 0.0);
            params.timing = Some(timing);
            params.prices.inverter = cost.inverter as f32;
            params.prices.lateness = if presses { 1.0 / timing.gate as f32 } else { 0.0 };
            current = rewire(&current, &params, &mut run.rng);
        }
        if round % 4 == 3 {
            current = cost.place_inverters(&current, run);
        }
        let reached = (cost.exact)(&current);
        if reached <= best.0 {
            best = (reached, current.clone());
        } else if round % 4 == 3 {
            current = best.1.clone();
        }
    }
    best.1
}

/// A network with no more inverters, gates or levels.
pub(crate) fn fewest_inverters(network: &Network, run: &mut Run) -> Network {
    let run = &mut run.with_bound(run.bound.or(Some(run.depth(&network.to_mig()))));
    let exact = |rival: &Network| match rival.size() <= network.size() {
        true => rival.inverter_count() as f64 + rival.size() as f64 / (network.size() + 1) as f64,
        false => f64::INFINITY,
    };
    let cost = NetworkCost { inverter: 2.0, fixed: 0.0, delays: [1, 0], exponents: [1.0, 0.0], exact: &exact };
    let shrunk = Network::from_mig(&shrink(&network.to_mig(), run), |_| false);
    let ends = run.each(&[network, &shrunk], |start, run| polish(cost.place_inverters(start, run), run, &cost));
    ends.into_iter().min_by(|a, b| exact(a).total_cmp(&exact(b))).unwrap_or_else(|| network.clone())
}
