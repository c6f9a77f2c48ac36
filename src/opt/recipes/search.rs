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
use crate::opt::passes::windows::{EXHAUSTIVE, fraig, rewire_exhaustive, sampled};
use crate::opt::{Pass, Run};

// Tuning, set on MCNC and EPFL.

/// Ways to another structure, from the farthest to none.
const JUMPS: [&[Pass]; 5] = [
    &[collapse, rewrite, remap],
    &[collapse, balance, refactor, resub, remap],
    &[balance, refactor, rewrite, remap],
    &[remap],
    &[],
];

/// Each stretch of this many gates keeps or drops its jump by itself.
const PART: usize = 1000;
/// Below this many gates, restarts gain more than jumps.
const TINY: usize = 60;
/// The windows that SAT serves and their sweeps, round by round: large ones see more, small ones walk further.
const WINDOWS: [(usize, usize); 3] = [(4000, 1), (1000, 2), (300, 4)];
/// One jump in so many starts from the decision diagram, which seldom wins but then by much.
const JUMPS_A_DIAGRAM: u8 = 8;
/// A jump cools from one of these heats, since no one suits all circuits.
const JUMP_HEATS: [f32; 4] = [0.0, 0.02, 0.1, 0.3];
/// The work after a jump: rounds in exhaustive windows, then sweeps with SAT. Less of it gives more jumps.
const JUMP_ROUNDS: usize = 4;
const JUMP_SWEEPS: usize = 16;
/// The length and the heat of one restart.
const RESTART_SWEEPS: usize = 500;
const RESTART_HEAT: f32 = 0.7;

/// Rounds fall slowly with the size, from 30 for 70 gates to 7 for 10,000: time against gates.
fn rounds(size: usize) -> usize {
    (120.0 / (size as f32 + 30.0).powf(0.3)).min(2.0 * size as f32) as usize
}

/// The sweeps of each round after a jump; a small graph can afford more.
fn settling_sweeps(size: usize) -> usize {
    8.max(1500 / (size + 20))
}

/// Few where the optimum is found at once, and past 15 gates as many as take a fixed time.
fn restarts(mig: &Mig) -> usize {
    let (size, words) = (mig.size(), 1 << mig.input_count().min(EXHAUSTIVE.leaves).saturating_sub(6));
    (size.pow(4) / 24).min(450_000 / (size + 1).pow(2)) / (1 + words / 8)
}

pub(super) fn search(mut best: Mig, run: &mut Run) -> Mig {
    for round in run.context.rounds(rounds(best.size())) {
        // A large graph fills the cores with its parts.
        let tries = if best.size() < 2 * PART { 2 } else { 1 };
        let rivals = run.each(&[(); 2][..tries], |(), run| {
            let jumped = in_parts(&best, run, PART, jump);
            let fraiged = if jumped.size() > PART { fraig(&jumped, run) } else { jumped };
            let (window, sweeps) = WINDOWS[round % WINDOWS.len()];
            let settled = rewire_exhaustive(&fraiged, run);
            run.rewire(&settled, &run.params(sampled(window), sweeps, 0.0), 2)
        });
        rivals.into_iter().for_each(|rival| run.keep_smaller(&mut best, rival));
    }
    if best.size() < TINY { anneal_afresh(best, run) } else { best }
}

/// A tiny graph soon has no better neighbour, but can afford many hot walks from other structures.
fn anneal_afresh(mut best: Mig, run: &mut Run) -> Mig {
    let rivals = run.each(&vec![(); restarts(&best)], |(), run| {
        let fresh = match run.rng.u8(..3) {
            _ if run.should_stop() => return best.clone(),
            0 => None,
            1 => diagram(&collapse(&best, run), run),
            _ => Some(collapse(&best, run)),
        };
        let start = fresh.as_ref().filter(|fresh| run.bound.is_none_or(|bound| run.depth(fresh) <= bound));
        run.rewire(start.unwrap_or(&best), &run.params(EXHAUSTIVE, RESTART_SWEEPS, RESTART_HEAT), 1)
    });
    rivals.into_iter().for_each(|rival| run.keep_smaller(&mut best, rival));
    best
}

fn jump(mig: &Mig, run: &mut Run) -> Mig {
    let fresh = (run.rng.u8(..JUMPS_A_DIAGRAM) == 0).then(|| diagram(mig, run)).flatten();
    let passes = JUMPS[run.rng.usize(..JUMPS.len())];
    let jumped = run.apply(fresh.as_ref().unwrap_or(mig), passes);
    let heat = JUMP_HEATS[run.rng.usize(..JUMP_HEATS.len())];
    let settled = run.rewire(&jumped, &run.params(EXHAUSTIVE, settling_sweeps(mig.size()), heat), JUMP_ROUNDS);
    let walked = run.rewire(&settled, &run.params(sampled(PART), JUMP_SWEEPS, heat), 1);
    let mut best = mig.clone();
    run.keep_smaller(&mut best, walked);
    best
}
