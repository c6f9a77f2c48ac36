//! The function that each cell holds, as a decision diagram, kept up to date while cells change.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::super::layout::Layout;
use super::super::physics::Physics;
use super::Task;
use super::latch::{Latch, MAX_CELLS, MAX_OPERANDS, Neighbours, TOUCHING, Timeliness};
use super::sheet::{At, Kind, Sheet, Site};
use super::switching::{Outcome, Switcher};
use crate::backend::qca::pace::Pace;
use crate::logic::word::{cofactor, depends_on, fill};
use crate::network::{Bdd, Gates, Signal};

/// Bounds the memory of the diagrams to some tens of megabytes.
const DIAGRAM_WORK: usize = 1_000_000;
/// An output needs this much more polarisation than the library asks.
const OUTPUT_MARGIN: f32 = 0.15;
/// A smaller change of a cell's strength is not passed on.
const SAME_STRENGTH: f32 = 0.03;
/// At this frailty a latch has no margin at all.
const MAX_FRAILTY: u8 = 4;
/// A move may change the signals of this many latches. Past that it has most likely broken the function.
const MAX_CHANGED: usize = 6;

type Operands = [Signal; MAX_OPERANDS];

pub struct Flow<'a> {
    pub sheet: Sheet,
    pub near: Neighbours,
    pub timeliness: Timeliness,
    physics: &'a Physics,
    /// How many times its doubt a latch has to withstand.
    margin: f32,
    diagrams: Bdd,
    composed: FxHashMap<(u64, Operands), Signal>,
    outputs: Vec<Signal>,
    latch: Latch,
    switcher: Switcher,
    /// Cells whose latches are to be looked at, and for each position whether it is still due. Those that touch a
    /// change come first, since a bad move mostly fails there.
    queue: BinaryHeap<Reverse<(bool, i16, At)>>,
    is_due: Vec<bool>,
    /// Cells that were simulated.
    pub work: u64,
}

/// Over all four operands, from the lanes in which the first is false. Where it is true the value `flips`, or not.
#[inline]
fn table(lanes: u8, flips: bool) -> u64 {
    let spread = |bits: u8| {
        let bits = (u64::from(bits) | u64::from(bits) << 4) & 0x0F0F;
        let bits = (bits | bits << 2) & 0x3333;
        (bits | bits << 1) & 0x5555
    };
    fill(spread(lanes) | spread(if flips { !lanes } else { lanes }.reverse_bits()) << 1, MAX_OPERANDS)
}

impl<'a> Flow<'a> {
    /// `None` if the model does not find the function of the task in the layout.
    pub fn new(layout: &Layout, task: &Task<'a>) -> Option<Self> {
        let (Task { source, physics, margin, .. }, timeliness) =
            (*task, Timeliness { is_held: task.pace == Pace::Held });
        let mut diagrams = Bdd::new(DIAGRAM_WORK);
        let variables = diagrams.variables(&source.depth_first_inputs());
        let outputs = source.copy_into(&mut diagrams, &variables);
        let mut sheet = Sheet::new(layout, &variables, outputs.len());
        task.links.entry.into_iter().for_each(|pin| sheet.wire(pin));
        let (near, is_due) = (Neighbours::new(&sheet, physics), vec![false; sheet.sites.len()]);
        let (composed, latch, switcher, queue) = Default::default();
        let mut flow = Self {
            sheet,
            near,
            timeliness,
            physics,
            margin,
            diagrams,
            composed,
            outputs,
            latch,
            switcher,
            queue,
            is_due,
            work: 0,
        };
        // Doubt cancels between cells with one signal, so the margins are known only once all signals are.
        let cells: Vec<At> = flow.sheet.occupied().filter(|&at| flow.sheet.sites[at].is_free()).collect();
        for _ in 0..2 {
            for &at in &cells {
                flow.sheet.set(at, Site { frailty: MAX_FRAILTY, ..flow.sheet.sites[at] });
                flow.call(at, false);
            }
            flow.settle(usize::MAX).then_some(())?;
        }
        flow.sheet.journal.clear();
        Some(flow)
    }

    /// Once it is not, no move is taken any more.
    pub fn is_whole(&self) -> bool {
        self.diagrams.is_whole()
    }

    #[inline]
    fn call(&mut self, at: At, can_wait: bool) {
        let site = &self.sheet.sites[at];
        if site.is_free() && !(std::mem::replace(&mut self.is_due[at], true) && can_wait) {
            self.queue.push(Reverse((can_wait, site.phase, at)));
        }
    }

    /// Follows the changes in the sheet's journal, and returns whether the layout still works.
    pub fn follow(&mut self) -> bool {
        let edits = self.sheet.journal.len();
        for edit in 0..edits {
            let at = self.sheet.journal[edit].0;
            self.call(at, false);
            for number in 0..self.near.0.len() {
                self.call(at.wrapping_add_signed(self.near.0[number].0), number >= TOUCHING);
            }
        }
        self.settle(MAX_CHANGED + edits / 4)
    }

    fn settle(&mut self, mut may_change: usize) -> bool {
        while let Some(Reverse((_, _, at))) = self.queue.pop() {
            if std::mem::take(&mut self.is_due[at]) {
                let left = self.update(at).and_then(|has_changed| may_change.checked_sub(has_changed.into()));
                let Some(left) = left else {
                    // Unsorted: after a move of half the layout, popping the rest would be most of the polisher's time.
                    self.queue.drain().for_each(|Reverse((_, _, at))| self.is_due[at] = false);
                    return false;
                };
                may_change = left;
            }
        }
        self.is_whole()
    }

    fn compose(&mut self, table: u64, operands: Operands) -> Signal {
        let Some(top) = (0..MAX_OPERANDS).find(|&operand| depends_on(table, operand)) else {
            return Signal::FALSE ^ (table & 1 == 1);
        };
        let [low, high] = [false, true].map(|value| cofactor(table, top, value));
        if low == !high && (low == 0 || high == 0) {
            return operands[top] ^ (high == 0);
        } else if let Some(&known) = self.composed.get(&(table, operands)) {
            return known;
        }
        let [low, high] = [low, high].map(|half| self.compose(half, operands));
        let signal = self.diagrams.mux(operands[top], high, low);
        self.composed.insert((table, operands), signal);
        signal
    }

    /// Whether no vector brings about one of these lanes.
    fn never(&mut self, lanes: u8, operands: Operands) -> bool {
        lanes == 0 || self.compose(table(lanes, false), operands) == Signal::FALSE
    }

    /// The least frailty at which the latch keeps its values, if it was no less frail before, and those values.
    fn withstood(&mut self, operands: Operands) -> Option<(u8, [Outcome; MAX_CELLS])> {
        let allowed = self.latch.cells.iter().map(|&at| self.sheet.sites[at].frailty).max()?;
        (0..=allowed).find_map(|frailty| {
            let margin = if frailty == MAX_FRAILTY { 0.0 } else { self.margin / f32::from(1u8 << frailty) };
            let outcomes = self.switcher.outcomes(&self.latch, self.physics, margin);
            let holds = |own: &Outcome| self.never(own.failed, operands) || !self.never(own.weak, operands);
            outcomes.iter().all(holds).then_some((frailty, outcomes))
        })
    }

    /// Works out the latch of a cell anew. Returns whether a signal has changed, unless the latch fails.
    fn update(&mut self, seed: At) -> Option<bool> {
        self.latch.gather(&self.sheet, &self.near, seed).then_some(())?;
        self.latch.load(&self.sheet, &self.near, self.timeliness);
        let (cells, phase) = (self.latch.cells.clone(), self.sheet.sites[seed].phase);
        self.work += cells.len() as u64;
        if phase < Timeliness::FIRST_PHASE || self.latch.fields.is_empty() && cells.len() > 1 {
            return None;
        }
        let operands: Operands =
            std::array::from_fn(|at| self.latch.fields.get(at).map_or(Signal::FALSE, |own| own.signal));
        let (frailty, outcomes) = self.withstood(operands)?;
        let (mut has_changed, mut holds_any) = (false, cells.len() == 1);
        for (&at, outcome) in cells.iter().zip(outcomes) {
            let (old, strength) = (self.sheet.sites[at], outcome.strength());
            let signal = self.never(outcome.weak, operands).then(|| self.compose(table(outcome.ones, true), operands));
            holds_any |= signal.is_some();
            if let Kind::Output(pin) = old.kind {
                let is_right = signal == Some(self.outputs[usize::from(pin) - self.sheet.inputs]);
                (is_right && strength >= self.physics.min_polarization + OUTPUT_MARGIN).then_some(())?;
            }
            self.is_due[at] = false;
            has_changed |= old.signal.is_some() && signal != old.signal;
            if signal != old.signal || (strength - old.strength).abs() > SAME_STRENGTH {
                self.sheet.set(at, Site { signal, strength, frailty, ..old });
                for number in 0..self.near.0.len() {
                    let other = at.wrapping_add_signed(self.near.0[number].0);
                    if self.sheet.sites[other].phase > phase && self.sheet.sites[other].lead(phase) == 1 {
                        self.call(other, number >= TOUCHING);
                    }
                }
            } else if frailty != old.frailty {
                self.sheet.set(at, Site { frailty, ..old });
            }
        }
        holds_any.then_some(has_changed)
    }
}
