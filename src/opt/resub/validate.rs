//! Proof that a move which simulation suggests holds for every input.

use super::editor::RegionEditor;
use super::moves::{Choice, Move};
use super::scope::Scope;
use super::solver::{Answer, Solver};
use crate::logic::word::majority;
use crate::network::{Gates, Node, Signal};

// Tuning, set on MCNC and EPFL.

/// What the proof of a move that gains nothing may take.
const CONFLICTS: f32 = 30.0;
/// A move that gains is worth a longer proof: this many times more for each gate, up to so many gates.
const PATIENCE_A_GATE: f32 = 2.0;
const MAX_COUNTED_GAIN: f32 = 30.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Outcome {
    Proved,
    /// The counterexample is now among the patterns.
    Refuted,
    Unknown,
}

pub(super) struct Validator {
    solver: Solver,
    /// Words before this one are real samples, and stay.
    first_free: usize,
    counterexamples: usize,
    /// The gates that let a change through, each with its changed copy.
    copies: Vec<(Node, Signal)>,
}

/// Scratch gates at the end of the editor's own.
struct Miter<'a>(&'a mut Vec<[Signal; 3]>);

impl Gates for Miter<'_> {
    fn maj(&mut self, a: Signal, b: Signal, c: Signal) -> Signal {
        self.0.push([a, b, c]);
        Signal::new(self.0.len() as Node - 1, false)
    }
}

impl Validator {
    pub fn new(first_free: usize) -> Self {
        Self { solver: Solver::default(), first_free, counterexamples: 0, copies: Vec::new() }
    }

    pub fn validate<const W: usize>(
        &mut self,
        editor: &mut RegionEditor<W>,
        scope: &Scope<W>,
        choice: Choice,
    ) -> Outcome {
        let change = choice.change;
        let needs_dont_cares = editor.outcome(change) != editor.values[scope.gate as usize];
        let own_gates = editor.fanins.len();
        let mut miter = Miter(&mut editor.fanins);
        let substitute = match change {
            Move::Dual => return Outcome::Proved,
            Move::Wire(signal) => signal,
            Move::Gate([a, b, c]) => miter.maj(a, b, c),
            Move::Pair([a, b], [x, y, z], _) => {
                let inner = miter.maj(x, y, z);
                miter.maj(a, b, inner)
            }
        };
        let mut wrong = miter.xor(substitute, Signal::new(scope.gate, false));
        if needs_dont_cares {
            let seen = self.observed(&mut miter, scope);
            wrong = miter.and(wrong, seen);
        }
        let conflicts = CONFLICTS * (1.0 + PATIENCE_A_GATE * (-choice.rise).clamp(0.0, MAX_COUNTED_GAIN));
        let answer = self.solver.solve(&editor.fanins, editor.leaves, wrong, conflicts as usize);
        editor.fanins.truncate(own_gates);
        match answer {
            Answer::Impossible => Outcome::Proved,
            Answer::Unknown => Outcome::Unknown,
            Answer::Possible => {
                self.record(editor);
                Outcome::Refuted
            }
        }
    }

    /// True where flipping the gate changes one at which a change must stop.
    fn observed<const W: usize>(&mut self, miter: &mut Miter, scope: &Scope<W>) -> Signal {
        self.copies.clear();
        self.copies.push((scope.gate, Signal::new(scope.gate, true)));
        let mut seen = None;
        for &(gate, stops) in &scope.reached {
            let [a, b, c] = miter.0[gate as usize].map(|fanin| {
                let copy = self.copies.iter().find(|(node, _)| *node == fanin.node());
                copy.map_or(fanin, |&(_, copy)| copy ^ fanin.is_complemented())
            });
            let copy = miter.maj(a, b, c);
            if stops {
                let differs = miter.xor(copy, Signal::new(gate, false));
                seen = Some(seen.map_or(differs, |before| miter.or(before, differs)));
            } else {
                self.copies.push((gate, copy));
            }
        }
        seen.unwrap_or(Signal::TRUE)
    }

    /// Writes the solver's input values over the oldest pattern; free inputs keep theirs.
    fn record<const W: usize>(&mut self, editor: &mut RegionEditor<W>) {
        let slot = self.counterexamples % (64 * (W - self.first_free));
        let (word, bit) = (self.first_free + slot / 64, 1 << (slot % 64));
        self.counterexamples += 1;
        for signal in self.solver.true_signals().iter().filter(|signal| (1..=editor.leaves).contains(&signal.index())) {
            let value = &mut editor.values[signal.index()][word];
            *value = *value & !bit | bit & !signal.mask();
        }
        for &gate in &editor.order {
            let [a, b, c] = editor.fanins[gate as usize].map(|fanin| editor.values[fanin.index()][word] ^ fanin.mask());
            editor.values[gate as usize][word] = majority(a, b, c);
        }
    }
}
