//! Netlists between the fastest and the smallest.

use super::{Candidate, Search};
use crate::backend::timing::is_within;
use crate::opt::{self, Run, recipes};
use crate::tech::MapGoal;

/// The depths that a front tries between its two ends: points against time. Set on MCNC.
const STEPS: u32 = 4;

/// Adds the smallest netlists found at the job's bound, and for a front at depths between those of `candidates`.
pub(super) fn fill_in(search: &Search, candidates: &mut Vec<Candidate>, run: &mut Run) {
    let (job, arrivals) = (search.job, run.arrivals);
    let depth = |candidate: &Candidate| candidate.network.depth_from(arrivals);
    let mut bounds = Vec::new();
    if let Some(bound) = job.options.max_delay {
        let fastest = candidates.iter().min_by(|a, b| a.costs.total.delay.total_cmp(&b.costs.total.delay));
        if let Some(late) = fastest.filter(|own| !is_within(own.costs.total.delay, bound)) {
            let flat = recipes::flatten(&late.network.to_mig(), run, opt::LAST_SIZE_WEIGHT);
            candidates.push(search.candidate(MapGoal::Delay, Some((&flat, None)), run));
        }
        // Inverters and splitters take time too, so the levels that fit follow from a netlist's own time a level.
        let in_time = candidates.iter().filter(|own| is_within(own.costs.total.delay, bound));
        let fitting = in_time.map(|own| (f64::from(depth(own)) * bound / own.costs.total.delay + 1e-6) as u32).max();
        bounds.extend(fitting.into_iter().flat_map(|levels| [levels, levels.saturating_sub(1)]));
    }
    let depths = || candidates.iter().map(depth);
    let (least, most) = (depths().min().unwrap_or(0), depths().max().unwrap_or(0));
    if job.wants_front {
        // Area falls fastest at first, so the steps grow.
        let ratio = f64::from(most) / f64::from(least.max(1));
        bounds.extend(
            (1..=STEPS)
                .map(|step| (f64::from(least) * ratio.powf(f64::from(step) / f64::from(STEPS + 1))).round() as u32),
        );
    }
    bounds.retain(|bound| (least..most).contains(bound));
    bounds.sort_unstable();
    bounds.dedup();
    for bound in bounds.into_iter().take_while(|_| !job.context.should_stop()) {
        let smallest = |is_shallow: bool| {
            let side = candidates.iter().filter(|own| (depth(own) <= bound) == is_shallow);
            side.min_by(|a, b| a.costs.total.area.total_cmp(&b.costs.total.area)).map(|own| own.network.to_mig())
        };
        let run = &mut run.with_bound(Some(bound));
        // A deep netlist that is flattened just enough is often smaller than a shallow one that is relaxed.
        let flattened = smallest(false).map(|deep| recipes::flatten(&deep, run, run.by_effort(opt::SIZE_WEIGHTS)));
        let start = smallest(true).into_iter().chain(flattened).min_by_key(|mig| run.rank(mig));
        candidates.extend(start.map(|start| search.candidate(MapGoal::Area, Some((&start, None)), run)));
    }
}
