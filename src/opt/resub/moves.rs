//! The search for another way to build one gate.
//!
//! Call the cared-for patterns on which a signal differs from the gate its errors. A majority
//! of three signals can stand for the gate exactly when no two of them share an error.

use arrayvec::ArrayVec;

use super::Params;
use super::editor::{RegionEditor, Words};
use super::partition::SAMPLE_WORDS;
use super::scope::Scope;
use crate::base::Basis;
use crate::network::{Node, Signal};

// Tuning, set on MCNC and EPFL.

/// Second operands tried for a single gate, and for each gate of a pair.
const PARTNERS: usize = 3;
const PAIR_PARTNERS: usize = 2;

/// In gates: what chance, and what the readers of its operands, add to the rank of a move.
const NOISE: f32 = 0.3;
const LEANING: f32 = 0.3;

/// A move that frees more inverters than this is taken anyway.
const MAX_COUNTED_NOTS: usize = 16;

#[derive(Clone, Copy, Debug)]
pub(super) enum Move {
    Wire(Signal),
    Gate([Signal; 3]),
    /// `M(a, b, inner)`, with the inner gate new, and built as its dual if the flag is set.
    Pair([Signal; 2], [Signal; 3], bool),
    /// The same gate, built as its dual.
    Dual,
}

impl Move {
    /// Whether the gate ends up built as its dual. Among NOR gates an OR must be.
    #[inline(always)]
    pub fn turns(self, reads_complements: bool) -> bool {
        match self {
            Self::Dual => true,
            Self::Gate([first, ..]) | Self::Pair([first, _], ..) => reads_complements && first == Signal::TRUE,
            Self::Wire(_) => false,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Choice {
    pub change: Move,
    /// What the move adds to the cost.
    pub rise: f32,
    /// The rise with a leaning and some noise, by which moves are ranked.
    rank: f32,
}

/// `2p(1 - p)`, from the first words, which hold real samples.
#[inline(always)]
pub(super) fn activity<const W: usize>(values: &Words<W>) -> f32 {
    let ones: u32 = values.iter().take(SAMPLE_WORDS).map(|word| word.count_ones()).sum();
    let chance = ones as f32 / (64 * SAMPLE_WORDS) as f32;
    2.0 * chance * (1.0 - chance)
}

/// Lists that are reused from gate to gate.
#[derive(Default)]
pub(super) struct Lists {
    outer: Vec<Signal>,
    inner: Vec<Signal>,
    third: Vec<Signal>,
}

pub(super) struct MoveFinder<'a, const W: usize> {
    pub editor: &'a RegionEditor<W>,
    pub scope: &'a Scope<W>,
    pub params: &'a Params<'a>,
    pub rng: &'a mut fastrand::Rng,
    /// The most that a move may add to the cost.
    pub allowance: f32,
    pub best: Option<Choice>,
}

impl<const W: usize> MoveFinder<'_, W> {
    #[inline(always)]
    pub fn run(mut self, lists: &mut Lists) -> Option<Choice> {
        let (scope, prices) = (self.scope, self.params.prices);
        if prices.inverter > 0.0 && !prices.reads_complements && self.rng.u8(..3) == 0 {
            self.offer(Move::Dual);
            return self.best;
        }
        let is_late = self.editor.times[scope.gate as usize] > scope.due_time(self.editor);
        let may_add = !scope.dying.is_empty() || self.allowance >= 0.5 || is_late || prices.reads_complements;
        let pairs = may_add && self.rng.bool();
        let pivot = self.pivot(&scope.care, pairs);
        let errors = self.errors(pivot, &scope.care);
        self.agreeing_divisors(&errors, &mut lists.outer);
        self.agreeing(&lists.outer, &scope.care, &mut lists.third);
        for &signal in &lists.third {
            self.offer(Move::Wire(signal));
        }
        if self.best.is_some() || lists.outer.is_empty() {
            return self.best;
        }
        for attempt in 0..PARTNERS {
            let second = self.partner(&lists.outer, attempt == 0);
            self.agreeing(&lists.outer, &self.errors(second, &scope.care), &mut lists.third);
            for &third in &lists.third {
                self.offer(Move::Gate([pivot, second, third]));
            }
        }
        for _ in 0..if pairs { PAIR_PARTNERS } else { 0 } {
            let near = self.rng.bool();
            let second = self.partner(&lists.outer, near);
            let mut care = self.errors(second, &scope.care);
            care.iter_mut().zip(&errors).for_each(|(care, error)| *care |= error);
            self.inner_gates([pivot, second], &care, lists);
        }
        self.best
    }

    /// Offers the new gates that settle the patterns which `outer` leaves open.
    #[inline(always)]
    fn inner_gates(&mut self, outer: [Signal; 2], care: &Words<W>, lists: &mut Lists) {
        let pivot = self.pivot(care, true);
        self.agreeing_divisors(&self.errors(pivot, care), &mut lists.inner);
        for attempt in 0..lists.inner.len().min(PAIR_PARTNERS) {
            let second = self.partner(&lists.inner, attempt == 0);
            self.agreeing(&lists.inner, &self.errors(second, care), &mut lists.third);
            for &third in &lists.third {
                let dual = match self.params.prices {
                    prices if prices.reads_complements => pivot == Signal::TRUE,
                    prices => prices.inverter > 0.0 && self.rng.bool(),
                };
                self.offer(Move::Pair(outer, [pivot, second, third], dual));
            }
        }
    }

    /// A signal a few steps below the gate, with the polarity in which it counts towards it.
    #[inline(always)]
    fn below(&mut self, steps: u8) -> Signal {
        let mut signal = self.editor.fanins[self.scope.gate as usize][self.rng.usize(..3)];
        for _ in 0..steps {
            if self.editor.is_gate(signal.node()) {
                signal = self.editor.fanins[signal.index()][self.rng.usize(..3)] ^ signal.is_complemented();
            }
        }
        signal
    }

    /// The first operand of a new gate.
    #[inline(always)]
    fn pivot(&mut self, care: &Words<W>, deep: bool) -> Signal {
        if self.params.context.basis == Basis::And {
            let own = self.editor.fanins[self.scope.gate as usize].into_iter().find(|fanin| fanin.is_constant());
            return own.unwrap_or_default() ^ (self.rng.u8(..if deep { 2 } else { 5 }) == 0);
        }
        match self.rng.u8(..if deep { 16 } else { 12 }) {
            0..8 => self.below(0),
            8 => Signal::FALSE ^ self.rng.bool(),
            9 => {
                let node = self.scope.divisors[self.rng.usize(..self.scope.divisors.len())];
                let wrong = self.errors(Signal::new(node, false), care)[0];
                Signal::new(node, 2 * wrong.count_ones() > care[0].count_ones())
            }
            10 => self.below(2) ^ self.rng.bool(),
            _ => self.below(1),
        }
    }

    /// One of `options`; if `near`, one from just below the gate where there is such.
    #[inline(always)]
    fn partner(&mut self, options: &[Signal], near: bool) -> Signal {
        for attempt in 0..if near { 4 } else { 0 } {
            let signal = self.below(attempt % 2);
            if options.contains(&signal) {
                return signal;
            }
        }
        options[self.rng.usize(..options.len())]
    }

    #[inline(always)]
    fn errors(&self, signal: Signal, care: &Words<W>) -> Words<W> {
        let (own, target) = (&self.editor.values[signal.index()], &self.editor.values[self.scope.gate as usize]);
        let mut errors = [0; W];
        for i in 0..W {
            errors[i] = (own[i] ^ signal.mask() ^ target[i]) & care[i];
        }
        errors
    }

    #[inline(always)]
    fn agrees(&self, signal: Signal, patterns: &Words<W>) -> bool {
        let (own, target) = (&self.editor.values[signal.index()], &self.editor.values[self.scope.gate as usize]);
        let step = W.min(8);
        for start in (0..W).step_by(step) {
            let mut wrong = 0;
            for i in start..start + step {
                wrong |= (own[i] ^ signal.mask() ^ target[i]) & patterns[i];
            }
            if wrong != 0 {
                return false;
            }
        }
        true
    }

    /// Those of `signals` that equal the gate on all of `patterns`.
    #[inline(always)]
    fn agreeing(&self, signals: &[Signal], patterns: &Words<W>, found: &mut Vec<Signal>) {
        found.resize(signals.len(), Signal::FALSE);
        let mut count = 0;
        for &signal in signals {
            found[count] = signal;
            count += usize::from(self.agrees(signal, patterns));
        }
        found.truncate(count);
    }

    /// The same among all divisors, in either polarity. The fullest word sifts them first.
    #[inline(always)]
    fn agreeing_divisors(&mut self, patterns: &Words<W>, found: &mut Vec<Signal>) {
        let mut word = 0;
        for i in 1..W {
            word = if patterns[i].count_ones() > patterns[word].count_ones() { i } else { word };
        }
        let (wanted, target) = (patterns[word], self.editor.values[self.scope.gate as usize][word]);
        found.resize(self.scope.divisors.len(), Signal::FALSE);
        let mut count = 0;
        for &node in &self.scope.divisors {
            let wrong = (self.editor.values[node as usize][word] ^ target) & wanted;
            found[count] = Signal::new(node, wrong != 0);
            count += usize::from((wrong == 0) | (wrong == wanted));
        }
        let mut kept = 0;
        for position in 0..count {
            found[kept] = found[position];
            kept += usize::from(W == 1 || self.agrees(found[position], patterns));
        }
        found.truncate(kept);
    }

    /// Ranks a move, and keeps it if it is the best so far.
    #[inline(always)]
    fn offer(&mut self, change: Move) {
        let (editor, scope, prices) = (self.editor, self.scope, self.params.prices);
        let own = editor.fanins[scope.gate as usize];
        let free = Signal::FALSE;
        let (operands, time, gates) = match change {
            Move::Wire(signal) => ([signal, free, free, free, free], editor.time_of(signal), 0),
            Move::Gate(fanins) if is_trivial(fanins) || fanins.iter().all(|fanin| own.contains(fanin)) => return,
            Move::Gate([a, b, c]) => ([a, b, c, free, free], editor.gate_time([a, b, c]), 1),
            Move::Pair(outer, inner, _) if is_trivial(inner) || outer[0].node() == outer[1].node() => return,
            Move::Pair([a, b], [x, y, z], dual) => {
                let inner = editor.gate_time([x ^ dual, y ^ dual, z ^ dual]) + i32::from(dual) * editor.timing.inverter;
                ([a, b, x ^ dual, y ^ dual, z ^ dual], editor.gate_time([a, b, a]).max(inner + editor.timing.gate), 2)
            }
            Move::Dual => {
                // Its readers swap polarities, and with them the time at which it is due.
                let shift = scope.due_time(editor) - scope.due[1].min(scope.due[0] - editor.timing.inverter);
                let [a, b, c] = [!own[0], !own[1], !own[2]];
                ([a, b, c, free, free], editor.gate_time([a, b, c]) + shift, 1)
            }
        };
        if time > scope.allowed_time(editor) {
            return;
        }
        let kept = operands.iter().fold(0, |kept, operand| kept | scope.keeps[operand.index()]);
        let mut rise = prices.gate * (gates + kept.count_ones() as i32 - 1 - scope.dying.len() as i32) as f32;
        let due = scope.due_time(editor);
        rise += prices.lateness * (time.max(due) - editor.times[scope.gate as usize].max(due)) as f32;
        if prices.inverter > 0.0 {
            let added = match prices.reads_complements {
                true => self.added_nots(change, kept),
                false => self.added_inverters(change, &operands, kept),
            };
            rise += prices.inverter * added as f32;
        }
        if prices.probabilities.is_some() {
            rise += self.added_activity(change, kept);
        }
        if rise > self.allowance || self.best.is_some_and(|best| rise >= best.rank) {
            return;
        }
        // Leaning towards signals with many readers starves the others, until they can go.
        let mut rank = rise + NOISE * self.rng.f32();
        for node in operands.map(Signal::node) {
            if editor.is_gate(node) && !editor.is_root(node) {
                rank += LEANING / (editor.reader_count(node) + 1) as f32;
            }
        }
        if self.best.is_none_or(|best| rank < best.rank) {
            self.best = Some(Choice { change, rise, rank });
        }
    }

    fn freed(&self, kept: u64) -> impl Iterator<Item = Node> {
        let dying = self.scope.dying.iter().enumerate();
        dying.filter(move |(bit, _)| kept >> bit & 1 == 0).map(|(_, &gate)| gate).chain([self.scope.gate])
    }

    /// Reader counts leave out the gate and its dying cone, so an unread complement is theirs alone.
    fn added_inverters(&self, change: Move, operands: &[Signal; 5], kept: u64) -> i32 {
        let (editor, scope) = (self.editor, self.scope);
        let is_read = |signal: Signal| signal.is_constant() || editor.readers[signal.code() as usize] > 0;
        let in_kept = |signal: Signal| {
            let mut dying = scope.dying.iter().enumerate();
            dying.any(|(bit, &gate)| kept >> bit & 1 == 1 && editor.fanins[gate as usize].contains(&signal))
        };
        let is_extra = |signal: Signal| signal.is_complemented() && !is_read(signal) && !in_kept(signal);
        let own = Signal::new(scope.gate, false);
        let freed = self.freed(kept).flat_map(|gate| editor.fanins[gate as usize]);
        let before = freed.filter(|&fanin| is_extra(fanin)).count() as i32 + i32::from(is_read(!own));
        let after = operands.iter().filter(|&&operand| is_extra(operand)).count() as i32;
        let at_gate = match change {
            Move::Wire(signal) => i32::from(is_read(!own) && is_extra(!signal)),
            Move::Gate(_) => i32::from(is_read(!own)),
            Move::Pair(_, _, dual) => i32::from(is_read(!own)) + i32::from(dual),
            Move::Dual => i32::from(is_read(own)),
        };
        after + at_gate - before
    }

    /// The same among NOR gates, where an inverter costs as much as a gate, and so none may be counted twice.
    fn added_nots(&self, change: Move, kept: u64) -> i32 {
        let (editor, own, turns) = (self.editor, Signal::new(self.scope.gate, false), change.turns(true));
        let is_read = |signal: Signal| editor.readers[signal.code() as usize] > 0;
        let reads = |gate: Node| editor.fanins[gate as usize].map(|fanin| !fanin);
        let staying = self.scope.dying.iter().enumerate().filter(|(bit, _)| kept >> bit & 1 == 1);
        let extras = |signals: &mut dyn Iterator<Item = Signal>| {
            let mut extras: ArrayVec<Signal, MAX_COUNTED_NOTS> = ArrayVec::new();
            for signal in
                signals.filter(|&signal| signal.is_complemented() && !signal.is_constant() && !is_read(signal))
            {
                if !extras.contains(&signal) && !staying.clone().any(|(_, &gate)| reads(gate).contains(&signal)) {
                    let _ = extras.try_push(signal);
                }
            }
            extras.len() as i32
        };
        let before = extras(&mut self.freed(kept).flat_map(reads)) + i32::from(is_read(!own));
        let (operands, at_gate) = match change {
            Move::Wire(signal) => {
                let wanted = |phase| if is_read(own ^ phase) { signal ^ phase } else { Signal::FALSE };
                return extras(&mut [false, true].into_iter().map(wanted)) - before;
            }
            Move::Gate([_, a, b]) => ([a ^ turns, b ^ turns, Signal::FALSE], 0),
            Move::Pair([_, a], [_, x, y], dual) => ([a ^ turns, x ^ dual, y ^ dual], i32::from(dual == turns)),
            Move::Dual => return 0,
        };
        extras(&mut operands.into_iter().map(|operand| !operand)) + at_gate + i32::from(is_read(!own ^ turns)) - before
    }

    fn added_activity(&self, change: Move, kept: u64) -> f32 {
        let editor = self.editor;
        let before: f32 = self.freed(kept).map(|gate| activity(&editor.values[gate as usize])).sum();
        let after = match change {
            Move::Wire(_) => 0.0,
            Move::Dual => before,
            Move::Gate(_) => activity(&editor.outcome(change)),
            Move::Pair(_, inner, _) => activity(&editor.outcome(change)) + activity(&editor.gate_values(inner)),
        };
        (after - before) / TYPICAL_ACTIVITY
    }
}

/// Brings activity to the scale of a gate.
pub(super) const TYPICAL_ACTIVITY: f32 = 0.3;

#[inline(always)]
fn is_trivial([a, b, c]: [Signal; 3]) -> bool {
    a.node() == b.node() || a.node() == c.node() || b.node() == c.node()
}

impl<const W: usize> RegionEditor<W> {
    /// The values of the signal that a move puts in a gate's place. A dual has no new ones.
    #[inline(always)]
    pub fn outcome(&self, change: Move) -> Words<W> {
        match change {
            Move::Wire(signal) => self.gate_values([signal; 3]),
            Move::Gate(fanins) => self.gate_values(fanins),
            Move::Pair([a, b], inner, _) => {
                let operands = [&self.values[a.index()], &self.values[b.index()], &self.gate_values(inner)];
                super::editor::vote(operands, [a, b, Signal::FALSE])
            }
            Move::Dual => [0; W],
        }
    }
}
