//! Least switching activity.

use super::shrink;
use crate::network::Mig;
use crate::opt::Job;
use crate::opt::passes::windows::{SMALL, wide};
use crate::opt::resub::Prices;

/// A graph whose activity is no higher.
pub(crate) fn lower_activity(mig: &Mig, job: &mut Job) -> Mig {
    let mut current = shrink(mig, job);
    let mut job = job.with_bound(job.bound.or(Some(job.depth(mig).max(job.depth(&current)))));
    let mut best = (mig.activity(job.probabilities), mig.clone());
    for round in 0..job.by_effort([2, 6, 40]) {
        let activity = current.activity(job.probabilities);
        if activity < best.0 {
            best = (activity, current.clone());
        }
        let mut plan = job.plan(if round % 2 == 0 { SMALL } else { wide(400) }, 8, 0.0);
        // A gate that never switches is still not free.
        plan.prices = Prices { gate: 0.05, probabilities: Some(job.probabilities), ..Prices::default() };
        current = job.rewire(&current, &plan, 1);
    }
    if current.activity(job.probabilities) < best.0 { current } else { best.1 }
}
