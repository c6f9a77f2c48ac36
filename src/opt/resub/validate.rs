//! Proof that a move which simulation suggests holds for every input.

use super::editor::RegionEditor;
use super::gate::Gate;
use super::miter::{Miter, Spread};
use super::moves::{Choice, Move};
use super::scope::Scope;
use super::solver::{Answer, Solver};
use crate::logic::word::majority;
use crate::network::{Gates, Node};

// Tuning, set on MCNC and EPFL.

/// What the proof of a move that gains nothing may take.
const CONFLICTS: f32 = 30.0;
/// A move that gains is worth a longer proof: this many times more for each gate, up to so many gates.
const PATIENCE_A_GATE: f32 = 2.0;
const MAX_COUNTED_GAIN: f32 = 30.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    Proved,
    /// The counterexample is now among the patterns.
    Refuted,
    Unknown,
}

pub(super) struct Validator {
    pub solver: Solver,
    /// Words before this one are real samples, and stay.
    first_free: usize,
    counterexamples: usize,
    spread: Spread,
}

impl Validator {
    pub fn new(first_free: usize) -> Self {
        Self { solver: Solver::default(), first_free, counterexamples: 0, spread: Spread::default() }
    }

    pub fn validate<const W: usize>(
        &mut self,
        editor: &mut RegionEditor<W>,
        scope: &Scope<W>,
        choice: Choice,
    ) -> Outcome {
        let (new_values, old_values) = (editor.outcome(choice.change), &editor.values[scope.gate as usize]);
        self.spread.above.clear();
        if new_values != *old_values {
            let changed = std::array::from_fn(|word| new_values[word] ^ old_values[word]);
            scope.find_dying_points(editor, &changed, &mut self.spread.above);
        }
        let own_gates = editor.fanins.len();
        let mut miter = Miter(&mut editor.fanins);
        let substitute = match choice.change {
            Move::Dual => return Outcome::Proved,
            Move::Wire(signal) => Gate::and(&[signal]),
            Move::Gate(fanins) => Gate::majority(fanins),
            Move::Pair([a, b], [x, y, z], _) => Gate::majority([a, b, miter.maj(x, y, z)]),
        };
        let gate_at = |miter: &Miter, node: Node| Gate::majority(miter.0[node as usize]);
        let differs = miter.difference(&gate_at(&miter, scope.gate), &substitute);
        let wrong = self.spread.escapes(&mut miter, scope.gate, differs, gate_at);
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
