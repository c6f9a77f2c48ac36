//! The long search for few gates: jump to another structure, compress it, and keep what is no worse.

use crate::network::Mig;
use crate::opt::parts::in_parts;
use crate::opt::passes::balance::balance;
use crate::opt::passes::collapse::collapse;
use crate::opt::passes::cut_resub::resub;
use crate::opt::passes::diagram::diagram;
use crate::opt::passes::refactor::refactor;
use crate::opt::passes::remap::remap;
use crate::opt::passes::rewrite::rewrite;
use crate::opt::passes::windows::{NARROW, rewire_narrow, sat_sweep, wide};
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
const TINY: usize = 60;

pub(super) fn search(mut best: Mig, job: &mut Job) -> Mig {
    let size = best.size() as f32;
    let rounds = (120.0 / (size + 30.0).powf(0.3)).min(2.0 * size) as usize;
    for round in (0..rounds).take_while(|_| !job.context.should_stop()) {
        // A large graph fills the cores with its parts.
        let lanes = if best.size() < 2 * PART { 2 } else { 1 };
        let rivals = job.each(&[(); 2][..lanes], |(), job| {
            let jumped = in_parts(&best, job, PART, jump);
            let swept = if jumped.size() > PART { sat_sweep(&jumped, job) } else { jumped };
            let (window, sweeps) = [(4000, 1), (1000, 2), (300, 4)][round % 3];
            let narrow = rewire_narrow(&swept, job);
            job.rewire(&narrow, &job.plan(wide(window), sweeps, 0.0), 2)
        });
        rivals.into_iter().for_each(|rival| job.keep_smaller(&mut best, rival));
    }
    if best.size() < TINY { anneal_afresh(best, job) } else { best }
}

/// A tiny graph soon has no better neighbour, but can afford many hot walks from other structures.
fn anneal_afresh(mut best: Mig, job: &mut Job) -> Mig {
    let (size, words) = (best.size(), 1 << best.input_count().min(12).saturating_sub(6));
    let runs = (size.pow(4) / 24).min(450_000 / (size + 1).pow(2)) / (1 + words / 8);
    let rivals = job.each(&vec![(); runs], |(), job| {
        let fresh = match job.rng.u8(..3) {
            _ if job.should_stop() => return best.clone(),
            0 => None,
            1 => diagram(&collapse(&best, job), job),
            _ => Some(collapse(&best, job)),
        };
        let start = fresh.as_ref().filter(|fresh| job.bound.is_none_or(|bound| job.depth(fresh) <= bound));
        job.rewire(start.unwrap_or(&best), &job.plan(NARROW, 500, 0.7), 1)
    });
    rivals.into_iter().for_each(|rival| job.keep_smaller(&mut best, rival));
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
    job.keep_smaller(&mut best, walked);
    best
}
