//! Fewest gates.

use super::search::search;
use crate::base::Effort;
use crate::network::Mig;
use crate::opt::parts::in_parts;
use crate::opt::passes::balance::balance;
use crate::opt::passes::cut_resub::resub;
use crate::opt::passes::diagram::diagram;
use crate::opt::passes::parity::parity;
use crate::opt::passes::refactor::refactor;
use crate::opt::passes::remap::remap;
use crate::opt::passes::rewrite::rewrite;
use crate::opt::passes::windows::{NARROW, SMALL, rewire_narrow, sat_sweep, wide};
use crate::opt::resub::{Plan, rewire_with_dont_cares};
use crate::opt::{Job, Pass};

/// Large enough that seams cost little, small enough for the cache.
const PART: usize = 12_000;

/// The gates in a window that SAT serves, and in the largest graph that is walked as one window.
const WINDOW: usize = 500;
const WHOLE: usize = 7000;

const LEVEL_OUTS: usize = 16;

/// Ways to open, since no one of them suits both control logic and arithmetic.
const OPENINGS: [&[Pass]; 3] = [
    &[parity, rewrite, remap, parity],
    &[balance, refactor, rewrite, resub, refactor, remap],
    &[resub, refactor, rewrite, resub, remap, parity],
];

/// A graph that is no larger, and keeps to the job's bound if `mig` does.
pub(crate) fn shrink(mig: &Mig, job: &mut Job) -> Mig {
    let mut best = mig.clone();
    if job.context.effort == Effort::Fast {
        let rival = in_parts(mig, job, PART, quick);
        job.keep_smaller(&mut best, rival);
        return best;
    }
    let opened = open(mig, job);
    job.keep_smaller(&mut best, opened);
    // Small graphs can afford more sweeps for each gate.
    let sweeps = (100.0 / (best.size() as f32 + 50.0).powf(0.42)) as usize + 3;
    let ceiling = job.bound.or(Some(job.depth(mig)));
    for round in 0..3 {
        if round > 0 {
            let passes: &[Pass] = &[refactor, rewrite, resub, remap, parity];
            let restructured = in_parts(&best, job, PART, |part, job| job.run(part, passes));
            let rival = under(ceiling, &restructured, job, rewire_narrow);
            job.keep_smaller(&mut best, rival);
        }
        best = under(ceiling, &best, job, |mig, job| walk(mig, job, sweeps));
    }
    if (4 * WINDOW..=WHOLE).contains(&best.size()) {
        // Only a window that holds all of a graph sees what its far ends know of each other.
        let mut plan = job.plan(wide(WHOLE), 1, 0.0);
        (plan.retries, plan.reach) = (6, 10);
        let rival = under(ceiling, &best, job, |mig, job| job.rewire(mig, &Plan { timing: job.timing(), ..plan }, 1));
        job.keep_smaller(&mut best, rival);
    }
    if job.context.effort == Effort::High {
        let found = search(best.clone(), job);
        // The search drifts into long chains, so it must have something to show for them.
        if found.size() < best.size() {
            best = (0..LEVEL_OUTS).fold(found, |found, _| level_out(found, job));
        }
    }
    level_out(best, job)
}

/// A walk left free drifts into long chains, and gains little by it.
fn under(ceiling: Option<u32>, mig: &Mig, job: &mut Job, work: impl Fn(&Mig, &mut Job) -> Mig) -> Mig {
    let bound = job.bound.or(ceiling.max(Some(job.depth(mig))));
    work(mig, &mut job.with_bound(bound))
}

fn quick(mig: &Mig, job: &mut Job) -> Mig {
    let opened = job.run(mig, &[refactor, rewrite, remap, parity]);
    under(None, &opened, job, |mig, job| job.rewire(mig, &job.plan(SMALL, 3, 0.0), 3))
}

fn open(mig: &Mig, job: &mut Job) -> Mig {
    let swept = job.run(mig, &[sat_sweep]);
    let mut starts: Vec<(&Mig, &[Pass])> = OPENINGS.iter().map(|&passes| (&swept, passes)).collect();
    let fresh = diagram(&swept, job);
    starts.extend(fresh.iter().map(|fresh| (fresh, OPENINGS[0])));
    let ceiling = Some(job.depth(mig));
    let opened = job.each(&starts, |(start, passes), job| {
        let restructured = in_parts(start, job, PART, |part, job| job.run(part, passes));
        under(ceiling, &restructured, job, |mig, job| job.rewire(mig, &job.plan(SMALL, 3, 0.0), 1))
    });
    let mut best = swept.clone();
    opened.into_iter().for_each(|rival| job.keep_smaller(&mut best, rival));
    best
}

fn walk(mig: &Mig, job: &mut Job, sweeps: usize) -> Mig {
    let narrow = rewire_narrow(mig, job);
    let walked = job.rewire(&narrow, &job.plan(wide(WINDOW), sweeps / 2, 0.0), 2);
    let mut best = mig.clone();
    job.keep_smaller(&mut best, walked);
    best
}

/// Takes the levels off that cost no gate.
fn level_out(mut best: Mig, job: &mut Job) -> Mig {
    let mut job = job.with_bound(Some(job.depth(&best) * 3 / 4));
    let mut plan = job.plan(NARROW, 3, 0.0);
    plan.prices.lateness = 1e-4;
    let rival = job.rewire(&best, &plan, 2);
    if rival.size() <= best.size() {
        best = rival;
    }
    best
}

/// Past this size a circuit is too large to be one window.
const MAX_DONT_CARE_GATES: usize = 10_000;

/// A graph that is no larger and no deeper, and may differ from `mig` where `dont_cares` is 1.
pub(crate) fn use_dont_cares(mig: &Mig, dont_cares: &Mig, job: &mut Job) -> Mig {
    let mut best = mig.clone();
    if mig.size() + dont_cares.size() <= MAX_DONT_CARE_GATES {
        let plan = job.with_bound(Some(job.depth(mig))).plan(NARROW, job.by_effort([4, 30, 300]), 0.0);
        let rival = rewire_with_dont_cares(mig, dont_cares, &plan, job.rng.u64(..));
        job.keep_smaller(&mut best, rival);
    }
    best
}
