//! Cut rewriting on five leaves, with networks that exact synthesis finds as they are needed.

use rustc_hash::FxHashMap;

use super::rewrite::{Database, Replacements, rewrite_from};
use crate::exact::chain::Chain;
use crate::exact::sat::find_chain;
use crate::logic::word::{VARIABLES, flip, swap};
use crate::network::{Cut, Gates, Mig, Signal};
use crate::opt::Run;

// Tuning, set on MCNC and EPFL.

/// By effort, the most gates sought and the conflicts of one SAT call: time against the networks found.
const LIMITS: [(usize, i32); 3] = [(4, 200), (5, 1000), (7, 20_000)];
/// By effort, the SAT calls for each gate, up to so many gates; that bounds the time on a large graph.
const CALLS_A_GATE: [usize; 3] = [1, 2, 8];
const MAX_COUNTED_GATES: usize = 2000;

const LEAVES: usize = 5;

/// What is known of one function.
#[derive(Default)]
struct Known {
    /// Every size below this has been tried.
    tried: usize,
    chain: Option<Chain>,
}

struct OnTheFly<'a> {
    run: &'a Run<'a>,
    by_table: FxHashMap<u64, Known>,
    /// Calls of the solver that the pass may still make.
    calls: usize,
}

/// A table that most functions of the same NPN class share, the leaves that it reads, and whether it is
/// the complement.
fn normal_form(table: u64, leaves: &[Signal]) -> (u64, [Signal; LEAVES], bool) {
    let complemented = (table.count_ones(), table) > ((!table).count_ones(), !table);
    let mut table = if complemented { !table } else { table };
    let mut leaves: [Signal; LEAVES] = std::array::from_fn(|leaf| leaves[leaf]);
    let weight = |table: u64, leaf: usize| (table & VARIABLES[leaf]).count_ones();
    for (leaf, signal) in leaves.iter_mut().enumerate() {
        let flipped = flip(table, leaf);
        if (weight(flipped, leaf), flipped) < (weight(table, leaf), table) {
            (table, *signal) = (flipped, !*signal);
        }
    }
    for (low, high) in (0..LEAVES).flat_map(|low| (low + 1..LEAVES).map(move |high| (low, high))) {
        let swapped = swap(table, low, high);
        if (weight(swapped, low), swapped) < (weight(table, low), table) {
            table = swapped;
            leaves.swap(low, high);
        }
    }
    (table, leaves, complemented)
}

impl Replacements for OnTheFly<'_> {
    fn cut_size(&self) -> usize {
        LEAVES
    }

    fn count(&mut self, cut: &Cut, freed: usize) -> usize {
        if cut.leaves().len() < LEAVES {
            return Database(self.run.context.basis).count(cut, freed);
        }
        let (most_gates, conflicts) = self.run.by_effort(LIMITS);
        let (table, ..) = normal_form(cut.table, &cut.signals());
        let known = self.by_table.entry(table).or_insert(Known { tried: 2, chain: None });
        while known.chain.is_none()
            && known.tried < freed.min(most_gates + 1)
            && self.calls > 0
            && !self.run.should_stop()
        {
            known.chain = find_chain(table, LEAVES, known.tried, self.run.context.basis, conflicts);
            known.tried += 1;
            self.calls -= 1;
        }
        known.chain.is_some().into()
    }

    fn build(&self, cut: &Cut, which: usize, host: &mut impl Gates, leaves: &[Signal]) -> Signal {
        if cut.leaves().len() < LEAVES {
            return Database(self.run.context.basis).build(cut, which, host, leaves);
        }
        let (table, leaves, complemented) = normal_form(cut.table, leaves);
        let chain = self.by_table[&table].chain.as_ref().expect("`count` found a network");
        chain.build(host, &leaves, 0)[0] ^ complemented
    }
}

pub(crate) fn rewrite_exact(mig: &Mig, run: &mut Run) -> Mig {
    let calls = run.by_effort(CALLS_A_GATE) * mig.size().min(MAX_COUNTED_GATES);
    rewrite_from(mig, run, &mut OnTheFly { run, by_table: FxHashMap::default(), calls })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::opt::passes::rewrite::rewrite;
    use crate::search::Context;

    #[test]
    fn a_five_input_cone_shrinks_where_the_database_cannot_see_it() {
        // M(a, !b, ·) on each operand of a gate, which by Ω.D is that once on top.
        let mut mig = Mig::new(5);
        let [a, b, c, d, e] = std::array::from_fn(|input| mig.input(input));
        let [x, y, z] = [c, !d, e].map(|leaf| mig.maj(a, !b, leaf));
        let output = mig.maj(x, y, z);
        mig.set_outputs(vec![output]);
        let context = Context::default();
        let result = rewrite_exact(&mig, &mut Run::new(&context));
        assert_eq!(result.truth_tables(), mig.truth_tables());
        assert_eq!(result.size(), 2);
        assert!(rewrite(&mig, &mut Run::new(&context)).size() > 2);
    }
}
