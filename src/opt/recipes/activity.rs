//! Least switching activity.

use super::shrink;
use crate::network::Mig;
use crate::opt::Run;
use crate::opt::passes::windows::{SMALL, sampled};
use crate::opt::resub::Prices;

// Tuning, set on MCNC.

/// Rounds by effort, the sweeps of each, and the gates of every other round's windows: time against activity.
const ROUNDS: [usize; 3] = [2, 6, 40];
const SWEEPS: usize = 8;
const WINDOW: usize = 400;
/// A gate that never switches is still not free.
const IDLE_GATE_PRICE: f32 = 0.05;

/// A graph whose activity is no higher.
pub(crate) fn lower_activity(mig: &Mig, run: &mut Run) -> Mig {
    let mut current = shrink(mig, run);
    let mut run = run.with_bound(run.bound.or(Some(run.depth(mig).max(run.depth(&current)))));
    let mut best = (mig.activity(run.probabilities), mig.clone());
    for round in run.context.rounds(run.by_effort(ROUNDS)) {
        let activity = current.activity(run.probabilities);
        if activity < best.0 {
            best = (activity, current.clone());
        }
        let mut params = run.params(if round % 2 == 0 { SMALL } else { sampled(WINDOW) }, SWEEPS, 0.0);
        params.prices = Prices { gate: IDLE_GATE_PRICE, probabilities: Some(run.probabilities), ..Prices::default() };
        current = run.rewire(&current, &params, 1);
    }
    if current.activity(run.probabilities) < best.0 { current } else { best.1 }
}
