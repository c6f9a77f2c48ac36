//! Ω.D applied recursively, which turns any chain of gates into a parallel prefix tree.
//!
//! `M(x, y, M(u, v, z)) = M(M(x, y, u), M(x, y, v), z)` lifts a late `z` by one level, and the two
//! inner gates are hastened in the same way. Ω.A and Ψ.C are the cases in which one of them folds.

use rustc_hash::FxHashMap;

use super::speedup::Speedup;
use crate::base::Basis;
use crate::network::{Gates, Mig, Signal};
use crate::opt::Run;

// Tuning, set on MCNC and EPFL.

/// A tree of this height spans 4,096 gates of a chain; the recursion goes no deeper.
const MAX_HEIGHT: usize = 12;

/// The most attempts for one gate, since a tangled cone could otherwise take exponential time.
const MAX_ATTEMPTS: usize = 64;

pub(crate) fn prefix(mig: &Mig, run: &mut Run) -> Mig {
    let mut lifter = Lifter { known: FxHashMap::default(), basis: run.context.basis };
    Speedup::run(mig, run, |speedup, gate, images| {
        lifter.known.clear();
        lifter.lift(speedup, mig.fanins(gate).map(|fanin| fanin.through(images)), MAX_HEIGHT)
    })
}

struct Lifter {
    known: FxHashMap<[Signal; 3], Signal>,
    basis: Basis,
}

impl Lifter {
    /// A form of the majority of `operands` that is earlier than one gate over them.
    fn lift(&mut self, speedup: &mut Speedup, mut operands: [Signal; 3], height: usize) -> Option<Signal> {
        operands.sort_unstable_by_key(|&operand| (speedup.level(operand), operand));
        let [x, y, late] = operands;
        let level = speedup.level(late);
        if height == 0 || !speedup.mig.is_gate(late.node()) || speedup.level(y) + 2 > level {
            return None;
        }
        let mut inner = speedup.mig.fanins(late.node()).map(|fanin| fanin ^ late.is_complemented());
        // Of equally late operands the oldest is the start of the chain.
        inner.sort_unstable_by_key(|&operand| (speedup.level(operand), std::cmp::Reverse(operand)));
        let [u, v, z] = inner;
        let lifted = if self.basis == Basis::And && inner.contains(&!x) && x.is_constant() {
            // y(v + z) has no one-gate form over z without true majorities.
            return None;
        } else {
            let second = self.earliest(speedup, [x, y, v], height - 1);
            if speedup.level(second) >= level {
                return None;
            }
            [self.earliest(speedup, [x, y, u], height - 1), second, z]
        };
        (speedup.level_over(lifted) <= level).then(|| self.earliest(speedup, lifted, height - 1))
    }

    fn earliest(&mut self, speedup: &mut Speedup, operands: [Signal; 3], height: usize) -> Signal {
        if let Some(&known) = self.known.get(&operands) {
            return known;
        }
        let [a, b, c] = operands;
        let folds = speedup.mig.find(a, b, c).filter(|&found| speedup.level(found) < speedup.level_over(operands));
        let height = if self.known.len() < MAX_ATTEMPTS { height } else { 0 };
        let signal = folds.or_else(|| self.lift(speedup, operands, height)).unwrap_or_else(|| speedup.maj(a, b, c));
        speedup.note_plain(signal, operands);
        self.known.insert(operands, signal);
        signal
    }
}
