//! The long search for few gates: jump to another structure, compress it, and keep what is no worse.

use super::size::keep_smaller;
use crate::mig::Mig;
use crate::opt::balance::balance;
use crate::opt::collapse::collapse;
use crate::opt::diagram::diagram;
use crate::opt::parts::in_parts;
use crate::opt::refactor::refactor;
use crate::opt::remap::remap;
use crate::opt::resub::resub;
use crate::opt::rewrite::rewrite;
use crate::opt::windows::{NARROW, sat_sweep, wide};
use crate::opt::{Job, Pass};

const JUMPS: [&[Pass]; 5] = [
    &[collapse, rewrite, remap],
    &[collapse, balance, refactor, resub, remap],
    &[balance, refactor, rewrite, remap],
    &[remap],
    &[],
];

/// Each stretch of this many gates keeps or drops its jump by itself.
const PART: usize = 1000;
const TINY: usize = 40;

pub(super) fn search(mut best: Mig, job: &mut Job) -> Mig {
    let size = best.size() as f32;
    let rounds = (120.0 / (size + 30.0).powf(0.3) + (4.0 * size).min(3000.0 / (size + 1.0))) as usize;
    let mut current = best.clone();
    for round in (0..rounds).take_while(|_| !job.settings.deadline.expired()) {
        // A large graph fills the cores with its parts.
        let lanes = if best.size() < 2 * PART { 2 } else { 1 };
        let rivals = job.each(&[(); 2][..lanes], |(), job| {
            let jumped = in_parts(&current, job, PART, jump);
            let swept = if jumped.size() > PART { sat_sweep(&jumped, job) } else { jumped };
            let (window, sweeps) = [(4000, 1), (1000, 2), (300, 4)][round % 3];
            let narrow = job.rewire(&swept, &job.plan(NARROW, 4, 0.0), 2);
            job.rewire(&narrow, &job.plan(wide(window), sweeps, 0.0), 2)
        });
        rivals.into_iter().for_each(|rival| keep_smaller(&mut current, rival, job));
        keep_smaller(&mut best, current.clone(), job);
        if best.size() < TINY && round % 8 == 7 {
            // A tiny graph soon has no better neighbour, so it starts afresh.
            let fresh = diagram(&collapse(&best, job), job).unwrap_or_else(|| collapse(&best, job));
            current = if job.bound.is_some() { remap(&fresh, job) } else { fresh };
        }
    }
    best
}

fn jump(mig: &Mig, job: &mut Job) -> Mig {
    let fresh = (job.rng.u8(..8) == 0).then(|| diagram(mig, job)).flatten();
    let passes = JUMPS[job.rng.usize(..JUMPS.len())];
    let jumped = job.run(fresh.as_ref().unwrap_or(mig), passes);
    let heat = [0.0, 0.02, 0.1, 0.3][job.rng.usize(..4)];
    let narrow = job.rewire(&jumped, &job.plan(NARROW, 8.max(1500 / (mig.size() + 20)), heat), 4);
    let walked = job.rewire(&narrow, &job.plan(wide(PART), 16, heat), 1);
    let mut best = mig.clone();
    keep_smaller(&mut best, walked, job);
    best
}
