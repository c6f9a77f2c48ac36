//! Fewer levels, at a price in gates.

use super::{explore, settle};
use crate::base::Effort;
use crate::network::Mig;
use crate::opt::passes::algebraic;
use crate::opt::passes::carry_save::carry_save;
use crate::opt::passes::prefix::prefix;
use crate::opt::passes::remap::remap;
use crate::opt::passes::sop_balance::sop_balance;
use crate::opt::passes::windows::{EXHAUSTIVE, MIXED_SHAPES};
use crate::opt::{Pass, Run};
use crate::search::Context;

// Tuning, set on MCNC and EPFL, and on adders.

/// Below the first size more rivals are tried; above the second, fewer windows.
const TINY: usize = 300;
const LARGE: usize = 5000;
/// By effort, the most steps of a descent, and how many may gain less than [`STALLED`]: time against depth.
const STEPS: [usize; 3] = [3, 14, 40];
const PATIENCE: [usize; 3] = [1, 2, 6];
const STALLED: f64 = 0.985;
/// By effort, the speed-ups that go on to area recovery, which is the slow part of a step.
const RIVALS: [usize; 3] = [1, 2, 4];
const RIVALS_IF_TINY: [usize; 3] = [1, 4, 4];
/// Recovery takes gates off a fresh speed-up, so its size counts for this much less.
const UNRECOVERED_WEIGHT: f64 = 0.7;
/// A speed-up with more gates than this factor and margin allow is not worth recovering.
const MAX_GROWTH: usize = 5;
const GROWTH_MARGIN: usize = 100;
/// Sweeps and rounds of area recovery, and sweeps with a price on lateness: time against gates and levels.
const RECOVERY_SWEEPS: usize = 3;
const RECOVERY_ROUNDS: usize = 2;
const PRESS_SWEEPS: usize = 4;
/// Pressing aims one level lower, and one more for each so many; a far aim buys gates and no level.
const LEVELS_A_STEP: u32 = 32;
/// The shares of the long search that go to finding a small start, and to the rounds at a fixed depth.
const SHARE_OF_START: f64 = 0.3;
const SHARES_IN_TIME: [f64; 3] = [0.4, 0.25, 0.15];
/// A graph with a larger share of another's gates is not worth a descent of its own.
const MUCH_SMALLER: f64 = 0.9;
/// A source this many times deeper than its optimised form, plus the margin, cannot win where depth costs.
const HOPELESS_DEPTH: u32 = 3;
const DEPTH_MARGIN: u32 = 10;

/// The graphs met on the way down, each with less `depth × size^weight` than the one before.
/// The descent ends at the run's bound, if it has one.
pub(crate) fn trade_off(mig: &Mig, run: &mut Run, weight: f64) -> Vec<Mig> {
    let (floor, arrivals) = (run.bound.unwrap_or(0), run.arrivals);
    let cost =
        |mig: &Mig, weight: f64| f64::from(mig.depth_from(arrivals).max(floor)) * (mig.size() as f64).powf(weight);
    let mut path = vec![mig.clone()];
    let (mut current, mut patience) = (mig.clone(), run.by_effort(PATIENCE));
    for _ in run.context.rounds(run.by_effort(STEPS)) {
        let depth = run.depth(&current);
        if depth <= floor.max(1) {
            break;
        }
        let mut rivals = hastened(&current, run, floor);
        rivals.sort_by(|a, b| cost(a, weight * UNRECOVERED_WEIGHT).total_cmp(&cost(b, weight * UNRECOVERED_WEIGHT)));
        rivals.truncate(run.by_effort(if mig.size() < TINY { RIVALS_IF_TINY } else { RIVALS }));
        let recovered = run.each(&rivals, |rival, run| press(&recover(rival, run), run, floor));
        let step = recovered.into_iter().min_by(|a, b| cost(a, weight).total_cmp(&cost(b, weight)));
        current = step.unwrap_or(current);
        let gain = cost(&current, weight) / cost(&path[path.len() - 1], weight);
        if gain < 1.0 {
            path.push(current.clone());
        }
        if gain > STALLED {
            patience -= 1;
            if patience == 0 {
                break;
            }
        }
    }
    path
}

/// What each depth pass makes of `mig`, some of them under several bounds.
fn hastened(mig: &Mig, run: &mut Run, floor: u32) -> Vec<Mig> {
    let depth = run.depth(mig);
    let passes: [Pass; 4] = [prefix, sop_balance, remap, algebraic::depth];
    let mut rivals = run.with_bound(Some(floor)).each(&passes, |&pass, run| run.apply(mig, &[pass]));
    let least = run.depth(&rivals[0]);
    let mut bounds = vec![least + 1, (least + depth) / 2, (least + 3 * depth) / 4];
    bounds.retain(|&bound| least < bound && bound < depth);
    bounds.dedup();
    rivals.extend(run.each(&bounds, |&bound, run| run.with_bound(Some(bound)).apply(mig, &[prefix])));
    rivals.retain(|rival| rival.size() <= MAX_GROWTH * mig.size() + GROWTH_MARGIN);
    rivals
}

fn recover(mig: &Mig, run: &mut Run) -> Mig {
    let run = &mut run.with_bound(run.bound.max(Some(run.depth(mig))));
    let remapped = run.apply(mig, &[remap]);
    let smaller = if remapped.size() <= mig.size() && run.depth(&remapped) <= run.depth(mig) { &remapped } else { mig };
    run.rewire(smaller, &run.params(EXHAUSTIVE, RECOVERY_SWEEPS, 0.0), RECOVERY_ROUNDS)
}

/// Rewires with a price on lateness, and keeps the result if that took a level off.
fn press(mig: &Mig, run: &mut Run, floor: u32) -> Mig {
    let depth = run.depth(mig);
    let run = &mut run.with_bound(Some(floor.max((depth - depth / LEVELS_A_STEP).saturating_sub(1))));
    let mut pressed = mig.clone();
    let is_thorough = run.by_effort([false, mig.size() < LARGE, true]);
    for &shape in if is_thorough { &MIXED_SHAPES[..] } else { &[EXHAUSTIVE] } {
        let mut params = run.params(shape, PRESS_SWEEPS, 0.0);
        params.prices.lateness = 1.0;
        pressed = run.rewire(&pressed, &params, 1);
    }
    if run.depth(&pressed) < depth || pressed.size() <= mig.size() { pressed } else { mig.clone() }
}

/// A graph that is no deeper, with little `depth × size^weight`.
pub(crate) fn flatten(mig: &Mig, run: &mut Run, weight: f64) -> Mig {
    let is_thorough = mig.size() < run.by_effort([0, TINY, LARGE]);
    let quick = Context { effort: Effort::Fast, ..run.context.clone() };
    let first = if is_thorough { run.context } else { &quick };
    // The smallest graph is not always the best start: the source may have a faster structure.
    let settled = settle(mig, &mut Run { context: first, bound: None, ..run.fork() });
    let found = (settled.size() < LARGE).then(|| explore(settled.clone(), SHARE_OF_START, &mut run.with_bound(None)));
    flatten_from(mig, settled, found, run, weight)
}

/// The same, given `mig` as it has `settled` under no bound, and what the long search `found` from there.
pub(crate) fn flatten_from(mig: &Mig, settled: Mig, found: Option<Mig>, run: &mut Run, weight: f64) -> Mig {
    let (bound, is_thorough) = (run.bound, mig.size() < run.by_effort([0, TINY, LARGE]));
    let found = found.filter(|found| is_much_smaller(found, &settled));
    let mut starts = vec![run.with_bound(Some(0)).apply(mig, &[carry_save, remap]), settled];
    if !is_thorough {
        starts.sort_by_key(|start| run.depth(start) as usize * start.size());
        starts.truncate(1);
    }
    starts.extend(found);
    let mut ends: Vec<Mig> =
        run.each(&starts, |start, run| trade_off(start, run, weight).pop()).into_iter().flatten().collect();
    ends.retain(|end| run.depth(end) <= run.depth(mig));
    let cost = |mig: &Mig| f64::from(run.depth(mig).max(bound.unwrap_or(0))) * (mig.size() as f64).powf(weight);
    let best = ends.iter().chain([mig]).min_by(|a, b| cost(a).total_cmp(&cost(b))).unwrap_or(mig);
    let best = settle(best, &mut run.with_bound(bound.max(Some(run.depth(best)))));
    explore_in_time(best, run, weight)
}

pub(crate) fn is_much_smaller(rival: &Mig, mig: &Mig) -> bool {
    (rival.size() as f64) < MUCH_SMALLER * mig.size() as f64
}

pub(crate) fn is_hopelessly_deep(source: &Mig, optimised: &Mig, run: &Run) -> bool {
    run.depth(source) > HOPELESS_DEPTH * (run.depth(optimised) + DEPTH_MARGIN)
}

/// Searches for fewer gates at the same depth. A much smaller graph may then give up another level.
pub(crate) fn explore_in_time(mut best: Mig, run: &mut Run, weight: f64) -> Mig {
    for share in SHARES_IN_TIME {
        let found = explore(best.clone(), share, &mut run.with_bound(run.bound.max(Some(run.depth(&best)))));
        if !is_much_smaller(&found, &best) {
            return found;
        }
        best = trade_off(&found, run, weight).pop().unwrap_or(found);
    }
    best
}
