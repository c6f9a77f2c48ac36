//! Least cost where inverters count: a library's own measure, or the inverters alone.

use super::depth::{flatten_from, is_hopelessly_deep};
use super::size::{explore, settle};
use super::{flatten, shrink};
use crate::network::{Mig, Network};
use crate::opt::Run;
use crate::opt::passes::polarity::choose_polarities;
use crate::opt::passes::windows::MIXED_SHAPES;
use crate::opt::resub::{Timing, delay, rewire};

// Tuning, set on MCNC and EPFL.

/// The least weight of size against depth; below it the last levels cost gates without bound.
const LEAST_SIZE_WEIGHT: f64 = 0.2;
/// Rounds of polishing and the sweeps of each, by effort: time against cost. A large network gets fewer rounds.
const ROUNDS: [usize; 3] = [2, 8, 80];
const ROUNDS_IF_LARGE: [usize; 3] = [2, 4, 80];
const LARGE: usize = 5000;
const SWEEPS: [usize; 3] = [2, 5, 12];
/// Every so many rounds the inverters are placed afresh, and a walk that has not gained goes back.
const ROUNDS_A_RESTART: usize = 4;
/// What an inverter's delay on a late path is worth, in inverters: their count against the delay.
const URGENCY: f32 = 2.0;
/// In gates, where only inverters count. A dearer one has the walk add gates, which is then refused.
const INVERTER_PRICE: f64 = 2.0;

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
    pub fn is_timed(&self) -> bool {
        self.exponents[1] > 0.0
    }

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
            (self.delays[1] > 0 && self.is_timed()).then(|| (self.timing(run), URGENCY / self.delays[1] as f32));
        let cost = |inverters: usize, delay: i32| {
            self.bulk(network.size(), inverters).powf(bulk_weight) * f64::from(delay.max(1)).powf(delay_weight)
        };
        choose_polarities(network, timing, cost, run)
    }
}

/// The search for fewest gates under no bound, which the searches for several costs can share.
pub(crate) struct Smallest {
    settled: Mig,
    found: Mig,
}

impl Smallest {
    pub fn of(mig: &Mig, run: &mut Run) -> Self {
        let settled = settle(mig, run);
        Self { found: explore(settled.clone(), 1.0, run), settled }
    }
}

/// A network that costs no more than `mig` with its inverters well placed.
pub(crate) fn lower_cost(mig: &Mig, smallest: Option<&Smallest>, run: &mut Run, cost: &NetworkCost) -> Network {
    let [bulk_weight, delay_weight] = cost.exponents;
    // What is fixed makes each further gate a smaller share of the whole.
    let share = mig.size() as f64 / (mig.size() as f64 + 2.0 * cost.fixed + 1.0);
    let weight = (bulk_weight / delay_weight * share).max(LEAST_SIZE_WEIGHT);
    let optimised = match (cost.is_timed(), smallest) {
        (false, None) => shrink(mig, run),
        (false, Some(smallest)) => smallest.found.clone(),
        (true, None) => flatten(mig, run, weight),
        (true, Some(Smallest { settled, found })) => {
            flatten_from(mig, settled.clone(), Some(found.clone()), run, weight)
        }
    };
    // Where paths are balanced, merely costing a deep source takes time with the square of its depth.
    if run.should_stop() || cost.is_timed() && is_hopelessly_deep(mig, &optimised, run) {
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
    let rounds = run.by_effort(if current.size() < LARGE { ROUNDS } else { ROUNDS_IF_LARGE });
    for round in run.context.rounds(rounds) {
        let presses = cost.is_timed() && round % 2 == 0;
        let mut timing = cost.timing(run);
        timing.bound = run.bound.map_or(delay(&current, &timing), |levels| levels as i32 * timing.gate);
        timing.bound -= if presses { if timing.inverter > 0 { timing.inverter } else { timing.gate } } else { 0 };
        for shape in MIXED_SHAPES {
            let mut params = run.params(shape, run.by_effort(SWEEPS), 0.0);
            params.timing = Some(timing);
            params.prices.inverter = cost.inverter as f32;
            params.prices.lateness = if presses { 1.0 / timing.gate as f32 } else { 0.0 };
            current = rewire(&current, &params, &mut run.rng);
        }
        if (round + 1) % ROUNDS_A_RESTART == 0 {
            current = cost.place_inverters(&current, run);
        }
        let reached = (cost.exact)(&current);
        if reached <= best.0 {
            best = (reached, current.clone());
        } else if (round + 1) % ROUNDS_A_RESTART == 0 {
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
    let cost =
        NetworkCost { inverter: INVERTER_PRICE, fixed: 0.0, delays: [1, 0], exponents: [1.0, 0.0], exact: &exact };
    let shrunk = Network::from_mig(&shrink(&network.to_mig(), run), |_| false);
    let ends = run.each(&[network, &shrunk], |start, run| polish(cost.place_inverters(start, run), run, &cost));
    ends.into_iter().min_by(|a, b| exact(a).total_cmp(&exact(b))).unwrap_or_else(|| network.clone())
}
