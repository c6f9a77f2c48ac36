//! Collapsing into random LUTs and building each afresh: a jump to another structure, seldom a smaller one.

use super::decompose::{by_cofactors, by_factoring};
use crate::cover::{self, Inverter, Match, Matcher, Options};
use crate::network::{Mig, Signal};
use crate::opt::Run;

// Tuning, set on MCNC and EPFL.

/// In leaves, the noise on a LUT's price: more of it jumps further, to a larger graph.
const NOISE: f32 = 2.0;
/// Few cuts do, since the cover need not be good.
const CUTS_KEPT: usize = 6;
/// A LUT with more cubes is smaller by cofactors than factored.
const MAX_CUBES: usize = 12;

struct RandomLuts {
    size: usize,
    rng: fastrand::Rng,
}

impl Matcher for RandomLuts {
    fn cut_size(&self) -> usize {
        self.size
    }

    fn inverter(&self) -> Option<Inverter> {
        None
    }

    fn matches(&mut self, _: u64, leaves: usize, found: &mut Vec<Match>) {
        found.push(Match { area: leaves as f32 + NOISE * self.rng.f32(), ..Match::default() });
    }
}

pub(crate) fn collapse(mig: &Mig, run: &mut Run) -> Mig {
    let mut luts = RandomLuts { size: run.rng.usize(3..=6), rng: run.rng.fork() };
    let options = Options { cuts_per_node: CUTS_KEPT, flow_rounds: 1, exact_rounds: 1, ..Options::default() };
    let mut cuts = vec![None; mig.node_count()];
    for instance in cover::cover(mig, &mut luts, &options) {
        cuts[instance.output.index()] = instance.gate.map(|gate| gate.0);
    }
    let factored = run.rng.bool();
    mig.rebuilt(|new, gate, images| {
        let Some(cut) = cuts[gate as usize] else { return Signal::FALSE };
        let leaves = cut.signals().map(|leaf| leaf.through(images));
        let sum = factored.then(|| by_factoring(new, &[cut.table], &leaves, MAX_CUBES)).flatten();
        sum.unwrap_or_else(|| by_cofactors(new, cut.table, leaves, run.context.basis, &mut run.rng))
    })
}
