//! Boolean resubstitution as a random walk.
//!
//! A network is cut into disjoint regions. In each, gate after gate is rebuilt on other signals
//! that serve as well under its don't cares. Most moves cost nothing and gain nothing, but they
//! open the way to those that do. Regions run in parallel and are joined in a fixed order.

mod editor;
mod gate;
mod guard;
mod miter;
mod moves;
mod partition;
mod region;
mod schedule;
mod scope;
mod solver;
mod validate;
mod walk;

use rayon::prelude::*;

use crate::network::Network;
use crate::network::history::Change;
use crate::search::Context;
pub(super) use gate::{Gate, Kind};
pub(crate) use guard::rewire_with_dont_cares;
pub(crate) use miter::{Miter, Spread};
pub(crate) use schedule::{NEVER, Timing, delay};
pub(crate) use solver::{Answer, Solver};
pub(super) use validate::Outcome;

/// What a network costs, in units of about one gate.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Prices<'a> {
    pub gate: f32,
    pub inverter: f32,
    /// Whether every gate is a NOR: an AND that needs an inverter for a plain operand, and none for a complement.
    pub reads_complements: bool,
    /// For each unit of time by which a gate is late.
    pub lateness: f32,
    /// If given, a gate also costs its switching activity under these input probabilities.
    pub probabilities: Option<&'a [f64]>,
}

impl Default for Prices<'_> {
    fn default() -> Self {
        Self { gate: 1.0, inverter: 0.0, reads_complements: false, lateness: 0.0, probabilities: None }
    }
}

/// How large a region may grow.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shape {
    /// Up to 12, a region is simulated exhaustively. Past that, SAT confirms each move.
    pub leaves: usize,
    pub gates: usize,
}

/// One round of rewiring.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Params<'a> {
    pub shape: Shape,
    /// How often each gate is visited.
    pub sweeps: usize,
    /// Whether a sweep runs from the outputs down, which spares the visits to a cone that one move frees.
    pub from_outputs: bool,
    /// The chance, at first, that a move may add a gate. It falls to 0.
    pub heat: f32,
    /// In a region that SAT serves: the tries after a counterexample, and how far up don't cares are followed.
    pub retries: usize,
    pub reach: u8,
    pub prices: Prices<'a>,
    pub timing: Option<Timing<'a>>,
    pub context: &'a Context,
}

/// An equivalent network of three-input gates. No output ends later than both its old time and the bound.
pub(crate) fn rewire(network: &Network, params: &Params, rng: &mut fastrand::Rng) -> Network {
    rewire_counted(network, params, rng).0
}

/// The same, with the work that it took, in units of about a nanosecond.
pub(crate) fn rewire_counted(network: &Network, params: &Params, rng: &mut fastrand::Rng) -> (Network, u64) {
    let mut regions = partition::partition(network, params, rng);
    let seed = rng.u64(..);
    let walk = |(index, region)| walk::improve(region, params, seed.wrapping_add(index as u64));
    let work: u64 = regions.par_iter_mut().with_max_len(16).enumerate().map(walk).sum();
    let mut rewired = region::stitch(network, &regions);
    rewired.history = network.legacy(|| Change::Pieces(regions.into_iter().map(region::Region::into_piece).collect()));
    (rewired, work + 5000 + 1500 * network.size() as u64)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::network::random::*;

    fn params(leaves: usize, context: &Context) -> Params<'_> {
        let (shape, prices) = (Shape { leaves, gates: 60 }, Prices::default());
        Params { shape, sweeps: 6, from_outputs: false, heat: 0.2, retries: 2, reach: 4, prices, timing: None, context }
    }

    #[test]
    fn every_kind_of_window_keeps_the_function_and_the_bound() {
        let context = Context::default();
        let cases = (migs(15, 200), select(&[5, 8, 10, 12, 30]), (0..2, 0..30), any::<[bool; 4]>(), any::<u64>());
        for_all(400, cases, |(mig, leaves, (inverter, bound), [is_timed, inverters, lateness, activity], seed)| {
            let network = Network::from_mig(&mig, |gate| gate % 3 == 0);
            let mut params = params(leaves, &context);
            let timing = Timing { gate: 2, inverter, bound, arrivals: &[1] };
            params.timing = is_timed.then_some(timing);
            params.prices.inverter = if inverters { 0.3 } else { 0.0 };
            params.prices.lateness = if is_timed && lateness { 1.0 } else { 0.0 };
            params.prices.probabilities = activity.then_some(&[0.1]);
            let rewired = rewire(&network, &params, &mut fastrand::Rng::with_seed(seed));
            assert_eq!(rewired.to_mig().truth_tables(), mig.truth_tables());
            if params.timing.is_some() && timing.inverter == 0 {
                assert!(delay(&rewired, &timing) <= delay(&network, &timing).max(timing.bound));
            }
        });
    }

    #[test]
    fn only_dont_cares_change() {
        let (context, mut changed) = (Context::default(), 0);
        for_all(200, (migs(14, 100), any::<u64>()), |(mut mig, seed)| {
            let mut dont_cares = mig.clone();
            let (outputs, hidden) = mig.outputs().split_at(mig.outputs().len() / 2);
            dont_cares.set_outputs(hidden[..outputs.len()].to_vec());
            mig.set_outputs(outputs.to_vec());
            let tables = rewire_with_dont_cares(&mig, &dont_cares, &params(0, &context), seed).truth_tables().concat();
            for ((new, old), free) in
                tables.iter().zip(mig.truth_tables().concat()).zip(dont_cares.truth_tables().concat())
            {
                assert_eq!(new | free, old | free);
                changed += usize::from(*new != old);
            }
        });
        assert!(changed > 0);
    }
}
