//! Fewer levels, at a price in gates.

use super::shrink;
use crate::base::Effort;
use crate::network::Mig;
use crate::opt::passes::algebraic;
use crate::opt::passes::carry_save::carry_save;
use crate::opt::passes::prefix::prefix;
use crate::opt::passes::remap::remap;
use crate::opt::passes::sop_balance::sop_balance;
use crate::opt::passes::windows::{NARROW, wide};
use crate::opt::{Job, Pass};
use crate::search::Context;

/// Below the first size more rivals are tried; above the second, fewer windows.
const TINY: usize = 300;
const LARGE: usize = 5000;

/// The graphs met on the way down, each with less `depth × size^weight` than the one before.
/// The descent ends at the job's bound, if it has one.
pub(crate) fn trade_off(mig: &Mig, job: &mut Job, weight: f64) -> Vec<Mig> {
    let (floor, arrivals) = (job.bound.unwrap_or(0), job.arrivals);
    let cost =
        |mig: &Mig, weight: f64| f64::from(mig.depth_from(arrivals).max(floor)) * (mig.size() as f64).powf(weight);
    let mut path = vec![mig.clone()];
    let (mut current, mut patience) = (mig.clone(), job.by_effort([1, 2, 6]));
    for _ in 0..job.by_effort([3, 14, 40]) {
        let depth = job.depth(&current);
        if depth <= floor.max(1) || job.should_stop() {
            break;
        }
        let mut rivals = hastened(&current, job, floor);
        // Fresh speed-ups carry fat that recovery takes off, so their size counts for less.
        rivals.sort_by(|a, b| cost(a, weight * 0.7).total_cmp(&cost(b, weight * 0.7)));
        rivals.truncate(job.by_effort([1, if mig.size() < TINY { 4 } else { 2 }, 4]));
        let recovered = job.each(&rivals, |rival, job| press(&recover(rival, job), job, floor));
        let step = recovered.into_iter().min_by(|a, b| cost(a, weight).total_cmp(&cost(b, weight)));
        current = step.unwrap_or(current);
        let gain = cost(&current, weight) / cost(&path[path.len() - 1], weight);
        if gain < 1.0 {
            path.push(current.clone());
        }
        if gain > 0.985 {
            patience -= 1;
            if patience == 0 {
                break;
            }
        }
    }
    path
}

/// What each depth pass makes of `mig`, some of them under several bounds.
fn hastened(mig: &Mig, job: &mut Job, floor: u32) -> Vec<Mig> {
    let depth = job.depth(mig);
    let passes: [Pass; 4] = [prefix, sop_balance, remap, algebraic::depth];
    let mut rivals = job.with_bound(Some(floor)).each(&passes, |pass, job| pass(mig, job));
    let least = job.depth(&rivals[0]);
    let mut bounds = vec![least + 1, (least + depth) / 2, (least + 3 * depth) / 4];
    bounds.retain(|&bound| least < bound && bound < depth);
    bounds.dedup();
    rivals.extend(job.each(&bounds, |&bound, job| prefix(mig, &mut job.with_bound(Some(bound)))));
    rivals.retain(|rival| rival.size() <= 5 * mig.size() + 100);
    rivals
}

fn recover(mig: &Mig, job: &mut Job) -> Mig {
    let job = &mut job.with_bound(job.bound.max(Some(job.depth(mig))));
    let remapped = remap(mig, job);
    let smaller = if remapped.size() <= mig.size() && job.depth(&remapped) <= job.depth(mig) { &remapped } else { mig };
    job.rewire(smaller, &job.plan(NARROW, 3, 0.0), 2)
}

/// Rewires with a price on lateness, and keeps the result if that took a level off.
fn press(mig: &Mig, job: &mut Job, floor: u32) -> Mig {
    let depth = job.depth(mig);
    let job = &mut job.with_bound(Some(floor.max((depth - depth / 32).saturating_sub(1))));
    let mut pressed = mig.clone();
    for shape in
        [NARROW, wide(300), NARROW].into_iter().take(job.by_effort([1, if mig.size() < LARGE { 3 } else { 1 }, 3]))
    {
        let mut plan = job.plan(shape, 4, 0.0);
        plan.prices.lateness = 1.0;
        pressed = job.rewire(&pressed, &plan, 1);
    }
    if job.depth(&pressed) < depth || pressed.size() <= mig.size() { pressed } else { mig.clone() }
}

/// A graph that is no deeper, with little `depth × size^weight`.
pub(crate) fn flatten(mig: &Mig, job: &mut Job, weight: f64) -> Mig {
    let bound = job.bound;
    let is_thorough = mig.size() < job.by_effort([0, TINY, LARGE]);
    let quick = Context { effort: Effort::Fast, ..job.context.clone() };
    let first = if is_thorough { job.context } else { &quick };
    // The smallest graph is not always the best start: the source may have a faster structure.
    let mut starts = vec![
        job.with_bound(Some(0)).run(mig, &[carry_save, remap]),
        shrink(mig, &mut Job { context: first, bound: None, ..job.fork() }),
    ];
    if !is_thorough {
        starts.sort_by_key(|start| job.depth(start) as usize * start.size());
        starts.truncate(1);
    }
    let mut ends: Vec<Mig> =
        job.each(&starts, |start, job| trade_off(start, job, weight).pop()).into_iter().flatten().collect();
    ends.retain(|end| job.depth(end) <= job.depth(mig));
    let cost = |mig: &Mig| f64::from(job.depth(mig).max(bound.unwrap_or(0))) * (mig.size() as f64).powf(weight);
    let best = ends.iter().chain([mig]).min_by(|a, b| cost(a).total_cmp(&cost(b))).unwrap_or(mig);
    shrink(best, &mut job.with_bound(bound.max(Some(job.depth(best)))))
}
