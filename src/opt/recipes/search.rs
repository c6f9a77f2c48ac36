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

pub(super) fn search(mut best: Mig, run: &mut Run) -> Mig {
    let size = best.size() as f32;
    let rounds = (120.0 / (size + 30.0).powf(0.3)).min(2.0 * size) as usize;
    for round in (0..rounds).take_while(|_| !run.context.should_stop()) {
        // A large graph fills the cores with its parts.
        let lanes = if best.size() < 2 * PART { 2 } else { 1 };
        let rivals = run.each(&[(); 2][..lanes], |(), run| {
            let jumped = in_parts(&best, run, PART, jump);
            let fraiged = if jumped.size() > PART { fraig(&jumped, run) } else { jumped };
            let (window, sweeps) = [(4000, 1), (1000, 2), (300, 4)][round % 3];
            let settled = rewire_exhaustive(&fraiged, run);
            run.rewire(&settled, &run.params(sampled(window), sweeps, 0.0), 2)
        });
        rivals.into_iter().for_each(|rival| run.keep_smaller(&mut best, rival));
    }
    if best.size() < TINY { anneal_afresh(best, run) } else { best }
}

/// A tiny graph soon has no better neighbour, but can afford many hot walks from other structures.
fn anneal_afresh(mut best: Mig, run: &mut Run) -> Mig {
    let (size, words) = (best.size(), 1 << best.input_count().min(12).saturating_sub(6));
    let runs = (size.pow(4) / 24).min(450_000 / (size + 1).pow(2)) / (1 + words / 8);
    let rivals = run.each(&vec![(); runs], |(), run| {
        let fresh = match run.rng.u8(..3) {
            _ if run.should_stop() => return best.clone(),
            0 => None,
            1 => diagram(&collapse(&best, run), run),
            _ => Some(collapse(&best, run)),
        };
        let start = fresh.as_ref().filter(|fresh| run.bound.is_none_or(|bound| run.depth(fresh) <= bound));
        run.rewire(start.unwrap_or(&best), &run.params(EXHAUSTIVE, 500, 0.7), 1)
    });
    rivals.into_iter().for_each(|rival| run.keep_smaller(&mut best, rival));
    best
}

fn jump(mig: &Mig, run: &mut Run) -> Mig {
    let fresh = (run.rng.u8(..8) == 0).then(|| diagram(mig, run)).flatten();
    let passes = JUMPS[run.rng.usize(..JUMPS.len())];
    let jumped = run.apply(fresh.as_ref().unwrap_or(mig), passes);
    let heat = [0.0, 0.02, 0.1, 0.3][run.rng.usize(..4)];
    let settled = run.rewire(&jumped, &run.params(EXHAUSTIVE, 8.max(1500 / (mig.size() + 20)), heat), 4);
    let walked = run.rewire(&settled, &run.params(sampled(PART), 16, heat), 1);
    let mut best = mig.clone();
    run.keep_smaller(&mut best, walked);
    best
}
