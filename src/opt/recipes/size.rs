//! Fewest gates.

use super::cones::cone_by_cone;
use super::search::search;
use crate::base::{Basis, Effort};
use crate::network::Mig;
use crate::opt::parts::in_parts;
use crate::opt::passes::balance::balance;
use crate::opt::passes::cut_resub::resub;
use crate::opt::passes::diagram::diagram;
use crate::opt::passes::parity::parity;
use crate::opt::passes::refactor::refactor;
use crate::opt::passes::remap::remap;
use crate::opt::passes::rewrite::rewrite;
use crate::opt::passes::windows::{EXHAUSTIVE, SMALL, fraig, rewire_exhaustive, sampled};
use crate::opt::resub::{Params, rewire_with_dont_cares};
use crate::opt::run::THOROUGH_PROOFS;
use crate::opt::{Pass, Run};

// Tuning, set on MCNC and EPFL.

/// Large enough that seams cost little, small enough for the cache.
const PART: usize = 12_000;

/// The gates in a window that SAT serves, and in the largest graph that is walked as one window.
const WINDOW: usize = 500;
const WHOLE: usize = 7000;
/// The same logic takes about half as many gates again without majorities.
const WHOLE_IN_ANDS: usize = WHOLE * 3 / 2;
/// It is walked again for as long as that takes off one such part.
const WHOLE_GAIN_PARTS: usize = 10;

/// The search sees all of a smaller graph at once, and gains nothing by taking its cones apart.
const LEAST_FOR_CONES: usize = 3000;
/// At high effort a larger one goes through everything again, up to so many times, while that takes off one such part.
const MAX_LAPS: usize = 12;
const LAP_GAIN_PARTS: usize = 40;
/// The last gate of a graph this small is a matter of luck, and a lap takes little time, so it gets this many anyway.
const TINY: usize = 24;
const LAPS_IF_TINY: usize = 6;

/// Rounds of restructuring and walking at default effort: time against gates.
const ROUNDS: usize = 3;
/// A graph that is too large to be walked whole gets a last round only if the one before took off one such part.
const ROUND_GAIN_PARTS: usize = 20;
/// The sweeps of a short walk, and the rounds of them that are all of fast effort's walk.
const SHORT_WALK: usize = 3;
const FAST_ROUNDS: usize = 3;
/// By effort, the most rounds that take levels off after the long search: time against depth.
const LEVEL_OUTS: [usize; 3] = [0, 8, 16];
/// A price so low that it only decides between moves of equal size.
const TOKEN_LATENESS: f32 = 1e-4;
/// Sweeps under the circuit's own don't cares, by effort: time against gates.
const DONT_CARE_SWEEPS: [usize; 3] = [4, 30, 300];

/// Small graphs can afford more sweeps for each gate: 17 for 50 gates, 5 for 10,000.
fn sweeps_for(size: usize) -> usize {
    (100.0 / (size as f32 + 50.0).powf(0.42)) as usize + 3
}

/// Ways to open, since no one of them suits both control logic and arithmetic.
const OPENINGS: [&[Pass]; 3] = [
    &[parity, rewrite, remap, parity],
    &[balance, refactor, rewrite, resub, refactor, remap],
    &[resub, refactor, rewrite, resub, remap, parity],
];

/// A graph that is no larger, and keeps to the run's bound if `mig` does.
pub(crate) fn shrink(mig: &Mig, run: &mut Run) -> Mig {
    let is_ample = run.context.effort == Effort::High && run.bound.is_none();
    let (mut best, mut laps) = (mig.clone(), 0);
    loop {
        let mut settled = settle(&best, run);
        let before = settled.size();
        if is_ample && before > LEAST_FOR_CONES {
            let rival = cone_by_cone(&settled, run).map(|pruned| settle(&pruned, run));
            rival.into_iter().for_each(|rival| run.keep_smaller(&mut settled, rival));
        }
        (best, laps) = (explore(settled, 1.0, run), laps + 1);
        let is_gaining = (LEAST_FOR_CONES..before - before / LAP_GAIN_PARTS).contains(&best.size());
        let may_be_lucky = best.size() <= TINY && laps < LAPS_IF_TINY;
        if !is_ample || !(is_gaining || may_be_lucky) || laps == MAX_LAPS || run.should_stop() {
            return best;
        }
    }
}

/// The same from a graph that has settled, by `share` of the long search.
pub(crate) fn explore(settled: Mig, share: f64, run: &mut Run) -> Mig {
    let mut found = search(&settled, share, run);
    // The search drifts into long chains, so it must have something to show for them.
    if found.size() >= settled.size() {
        return settled;
    }
    for _ in 0..if run.bound.is_none() { run.by_effort(LEVEL_OUTS) } else { 0 } {
        let depth = run.depth(&found);
        found = level_out(found, run);
        if run.depth(&found) >= depth && run.context.effort < Effort::High {
            break;
        }
    }
    found
}

/// The same by local changes alone, which keep near to the given structure and depth.
pub(crate) fn settle(mig: &Mig, run: &mut Run) -> Mig {
    let mut best = mig.clone();
    if run.context.effort == Effort::Fast {
        let rival = in_parts(mig, run, PART, quick);
        run.keep_smaller(&mut best, rival);
        return best;
    }
    let opened = open(mig, run);
    run.keep_smaller(&mut best, opened);
    let sweeps = sweeps_for(best.size());
    let ceiling = run.bound.or(Some(run.depth(mig)));
    for round in run.context.rounds(ROUNDS) {
        let size = best.size();
        if round > 0 {
            let passes: &[Pass] = &[refactor, rewrite, resub, remap, parity];
            let restructured = in_parts(&best, run, PART, |part, run| run.apply(part, passes));
            let rival = under(ceiling, &restructured, run, rewire_exhaustive);
            run.keep_smaller(&mut best, rival);
        }
        best = under(ceiling, &best, run, |mig, run| walk(mig, run, sweeps));
        let is_spent = round > 0 && best.size() > WHOLE.max(size - size / ROUND_GAIN_PARTS);
        if is_spent && run.context.effort == Effort::Default {
            break;
        }
    }
    let whole = if run.context.basis == Basis::And { WHOLE_IN_ANDS } else { WHOLE };
    let mut is_gaining = (4 * WINDOW..=whole).contains(&best.size());
    while is_gaining && !run.should_stop() {
        // Only a window that holds all of a graph sees what its far ends know of each other.
        let (mut params, size) = (run.params(sampled(whole), 1, 0.0), best.size());
        ((params.retries, params.reach), params.from_outputs) = (THOROUGH_PROOFS, true);
        let rival =
            under(ceiling, &best, run, |mig, run| run.rewire(mig, &Params { timing: run.timing(), ..params }, 1));
        run.keep_smaller(&mut best, rival);
        is_gaining = best.size() > 2 * WINDOW && best.size() < size - size / WHOLE_GAIN_PARTS;
    }
    level_out(best, run)
}

/// A walk left free drifts into long chains, and gains little by it.
fn under(ceiling: Option<u32>, mig: &Mig, run: &mut Run, work: impl Fn(&Mig, &mut Run) -> Mig) -> Mig {
    let bound = run.bound.or(ceiling.max(Some(run.depth(mig))));
    work(mig, &mut run.with_bound(bound))
}

fn quick(mig: &Mig, run: &mut Run) -> Mig {
    let opened = run.apply(mig, &[refactor, rewrite, remap, parity]);
    under(None, &opened, run, |mig, run| run.rewire(mig, &run.params(SMALL, SHORT_WALK, 0.0), FAST_ROUNDS))
}

fn open(mig: &Mig, run: &mut Run) -> Mig {
    let fraiged = run.apply(mig, &[fraig]);
    let mut starts: Vec<(&Mig, &[Pass])> = OPENINGS.iter().map(|&passes| (&fraiged, passes)).collect();
    let fresh = diagram(&fraiged, run);
    starts.extend(fresh.iter().map(|fresh| (fresh, OPENINGS[0])));
    let ceiling = Some(run.depth(mig));
    let opened = run.each(&starts, |(start, passes), run| {
        let restructured = in_parts(start, run, PART, |part, run| run.apply(part, passes));
        under(ceiling, &restructured, run, |mig, run| run.rewire(mig, &run.params(SMALL, SHORT_WALK, 0.0), 1))
    });
    let mut best = fraiged.clone();
    opened.into_iter().for_each(|rival| run.keep_smaller(&mut best, rival));
    best
}

fn walk(mig: &Mig, run: &mut Run, sweeps: usize) -> Mig {
    let settled = rewire_exhaustive(mig, run);
    let walked = run.rewire(&settled, &run.params(sampled(WINDOW), sweeps / 2, 0.0), 2);
    let mut best = mig.clone();
    run.keep_smaller(&mut best, walked);
    best
}

/// Takes the levels off that cost no gate.
fn level_out(mut best: Mig, run: &mut Run) -> Mig {
    let mut run = run.with_bound(Some(run.depth(&best) * 3 / 4));
    let mut params = run.params(EXHAUSTIVE, SHORT_WALK, 0.0);
    params.prices.lateness = TOKEN_LATENESS;
    let rival = run.rewire(&best, &params, 2);
    if rival.size() <= best.size() {
        best = rival;
    }
    best
}

/// Past this size a circuit is too large to be one window.
const MAX_DONT_CARE_GATES: usize = 10_000;

/// A graph that is no larger and no deeper, and may differ from `mig` where `dont_cares` is 1.
pub(crate) fn use_dont_cares(mig: &Mig, dont_cares: &Mig, run: &mut Run) -> Mig {
    let mut best = mig.clone();
    if mig.size() + dont_cares.size() <= MAX_DONT_CARE_GATES {
        let params = run.with_bound(Some(run.depth(mig))).params(EXHAUSTIVE, run.by_effort(DONT_CARE_SWEEPS), 0.0);
        let rival = rewire_with_dont_cares(mig, dont_cares, &params, run.rng.u64(..));
        run.keep_smaller(&mut best, rival);
    }
    best
}
