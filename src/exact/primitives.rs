//! Primitives: the functions of at most one gate.

use super::chain::Gate;
use super::problem::Problem;
use super::rows::{Rows, Tally};
use crate::network::Signal;

/// A function and, by Ω.I, its complement.
pub struct Primitive<const W: usize> {
    pub table: Rows<W>,
    /// A single operand stands for itself.
    pub gate: Gate,
}

impl<const W: usize> Primitive<W> {
    pub fn is_gate(&self) -> bool {
        self.gate.operands().len() > 1
    }

    pub fn literals(&self) -> usize {
        self.gate.operands().iter().filter(|operand| !operand.is_constant()).count()
    }

    /// The inverters that it or its complement needs, built in the better polarity.
    pub fn inverters(&self, complemented: bool) -> usize {
        let mut inverted: Vec<&Signal> = self.gate.operands().iter().filter(|s| !s.is_constant()).collect();
        inverted.dedup();
        let against = inverted.iter().filter(|operand| operand.is_complemented() != complemented).count();
        against.min(1 + inverted.len() - against)
    }
}

/// One of each complementary pair of primitives, in its narrowest form.
pub fn primitives<const W: usize>(problem: &Problem<W>) -> Vec<Primitive<W>> {
    let wires: Vec<_> = problem.wires().collect();
    let mut found: Vec<Primitive<W>> = Vec::new();
    let mut lists = vec![(0, Gate::default(), Tally::EMPTY)];
    for width in 1..=problem.fanin {
        let longer = |(first, gate, tally): (usize, Gate, Tally<W>)| {
            wires
                .iter()
                .enumerate()
                .skip(first)
                .map(move |(at, &(wire, table))| (at, gate.with(wire), tally.with(table)))
        };
        lists = lists.into_iter().flat_map(longer).collect();
        for &(_, gate, tally) in lists.iter().filter(|_| width % 2 == 1) {
            let table = tally.at_least(width / 2 + 1);
            if found.iter().all(|known| known.table != table && known.table != !table) {
                found.push(Primitive { table, gate });
            }
        }
    }
    found
}
