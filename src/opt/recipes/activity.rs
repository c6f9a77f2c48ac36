//! Least switching activity.

use super::shrink;
use crate::network::Mig;
use crate::opt::Run;
use crate::opt::passes::windows::{SMALL, sampled};
use crate::opt::resub::Prices;

/// A graph whose activity is no higher.
pub(crate) fn lower_activity(mig: &Mig, run: &mut Run) -> Mig {
    let mut current = shrink(mig, run);
    let mut run = run.with_bound(run.bound.or(Some(run.depth(mig).max(run.depth(&current)))));
    let mut best = (mig.activity(run.probabilities), mig.clone());
    for round in 0..run.by_effort([2, 6, 40]) {
        let activity = current.activity(run.probabilities);
        if activity < best.0 {
            best = (activity, current.clone());
        }
        let mut params = run.params(if round % 2 == 0 { SMALL } else { sampled(400) }, 8, 0.0);
        // A gate that never switches is still not free.
        params.prices = Prices { gate: 0.05, probabilities: Some(run.probabilities), ..Prices::default() };
        current = run.rewire(&current, &params, 1);
    }
    if current.activity(run.probabilities) < best.0 { current } else { best.1 }
}
