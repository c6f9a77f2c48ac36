//! The moves that keep the structure: polarity, order, and shared inverters.

use super::editor::{Role, ScheduleEditor};
use crate::backend::memory::schedule::copy_of;
use crate::network::{Node, Signal};
use crate::search::anneal;

// Tuning, set on EPFL and PRESENT.

/// The most gates that one gate may push along as it moves.
const MAX_PUSHED: usize = 12;
/// Moves that visit every reader are rare for a value with more readers than this.
const MANY_READERS: usize = 12;
/// With more than this, so are those that only ask when it is first read.
const CROWD: usize = 256;
/// The most readers that a new inverter takes over at once.
const MAX_SHARERS: usize = 512;
/// A rise this small is an error of rounding, and counts as none.
const ROUNDING: f32 = 1e-6;

/// A random walk on an editor.
pub(super) struct Walk {
    pub editor: ScheduleEditor,
    pub rng: fastrand::Rng,
    pub temperature: f32,
    pending: Vec<(Node, f64)>,
    /// For each node, a gate that was made as its inverter, and may still be.
    inverters: Vec<Node>,
}

impl Walk {
    pub fn new(editor: ScheduleEditor, seed: u64) -> Self {
        Self {
            editor,
            rng: fastrand::Rng::with_seed(seed),
            temperature: 0.0,
            pending: Vec::new(),
            inverters: Vec::new(),
        }
    }

    /// Keeps or undoes the open edit by the Metropolis rule.
    #[inline]
    pub fn settle(&mut self) -> bool {
        self.editor.settle(ROUNDING + anneal::allowance(self.temperature, &mut self.rng))
    }

    /// A time strictly between the two, unless they are too close for one.
    #[inline]
    pub fn between(&mut self, low: f64, high: f64) -> Option<f64> {
        let time = low + (high - low) * self.rng.f64();
        (low < time && time < high).then_some(time)
    }

    fn any_fanin(&mut self, gate: Node) -> Signal {
        self.editor.slot(gate).fanins[self.rng.usize(..3)]
    }

    pub fn can_afford_readers(&mut self, node: Node) -> bool {
        let readers = self.editor.readers[node as usize].len();
        readers <= MANY_READERS || self.rng.usize(..readers) < MANY_READERS / 2
    }

    pub fn can_afford_due_time(&mut self, node: Node) -> bool {
        let readers = self.editor.readers[node as usize].len();
        readers <= CROWD || self.rng.usize(..readers) < CROWD
    }

    /// Flips a gate, and perhaps gates before it, since a chain in one cell flips best as a whole.
    pub fn flip(&mut self, mut node: Node) -> bool {
        loop {
            let role = self.editor.slot(node).role;
            let may_flip = role == Role::Gate || role == Role::Input && self.editor.prices.free_polarity;
            if !may_flip || !self.can_afford_readers(node) {
                break;
            }
            self.editor.flip(node);
            let fanins = self.editor.slot(node).fanins;
            let mut dying = fanins.iter().filter(|fanin| self.editor.slot(fanin.node()).last_reader == node);
            node = match (self.rng.u8(..8), dying.next(), dying.next()) {
                (0..2, _, Some(fanin)) | (0..4, Some(fanin), _) => fanin.node(),
                (4, ..) => self.any_fanin(node).node(),
                _ => break,
            };
        }
        self.settle()
    }

    /// Runs a gate at another time.
    pub fn shift(&mut self, gate: Node) -> bool {
        if !self.can_afford_due_time(gate) {
            return false;
        }
        let fanin = self.any_fanin(gate).node();
        let editor = &self.editor;
        let (ready, due) = (editor.ready_time(editor.slot(gate).fanins), editor.due_time(gate));
        let rivals = &editor.readers[fanin as usize];
        let (low, high) = match self.rng.u8(..8) {
            0 => (ready, due.min(ready + 1.0)),
            1 => (ready.max(due - 1.0), due),
            2..5 if rivals.len() > 1 => match editor.slot(fanin).last_reader {
                last if last != gate => (editor.time(last), editor.time(last) + 1.0),
                _ => {
                    let rival = editor.time(rivals[self.rng.usize(..rivals.len())]);
                    (rival - 1.0, rival)
                }
            },
            _ => (ready, due),
        };
        if self.between(low, high).is_some_and(|time| self.push_to(gate, time)) {
            return self.settle();
        }
        self.editor.undo();
        false
    }

    /// Moves a gate, and with it those that stand in its way.
    fn push_to(&mut self, gate: Node, time: f64) -> bool {
        let is_later = time > self.editor.time(gate);
        let is_behind = |now: f64, wanted: f64| if is_later { now <= wanted } else { now >= wanted };
        self.pending.clear();
        self.pending.push((gate, time));
        for _ in 0..MAX_PUSHED {
            let Some((node, time)) = self.pending.pop() else { return true };
            if !is_behind(self.editor.time(node), time) {
                continue;
            }
            if !self.editor.is_gate(node) || time <= 0.0 {
                return false;
            }
            self.editor.set_time(node, time);
            let fanins = self.editor.slot(node).fanins.map(Signal::node);
            let neighbours = if is_later { &self.editor.readers[node as usize][..] } else { &fanins };
            for &other in neighbours.iter().filter(|&&other| is_behind(self.editor.time(other), time)) {
                let gap = 0.01 * (1.0 + self.rng.f64());
                self.pending.push((other, if is_later { time + gap } else { time - gap }));
            }
        }
        self.pending.is_empty()
    }

    /// What `node` is a copy of, if it is one.
    fn original(&self, node: Node) -> Option<Signal> {
        let [source, b, c] = self.editor.slot(node).fanins;
        (self.editor.is_gate(node) && b == !c).then_some(source)
    }

    /// Has `reader` take one operand from another cell that holds it or its complement.
    pub fn reroute(&mut self, reader: Node) -> bool {
        let value = self.any_fanin(reader).node();
        if value == 0 {
            return false;
        }
        let inverter = self.inverters.get(value as usize).copied().unwrap_or(0);
        let copy = self.original(inverter).filter(|source| source.node() == value);
        let stand_in = match (self.original(value), copy) {
            (Some(source), _) => source,
            (_, Some(source)) if self.editor.time(inverter) < self.editor.time(reader) => {
                Signal::new(inverter, source.is_complemented())
            }
            _ => return self.can_afford_readers(value) && self.share_inverter(value, reader),
        };
        self.editor.redirect(reader, value, stand_in);
        self.settle()
    }

    /// Inverts `value` once, for all of its readers that gain by it, or those from `reader` on.
    fn share_inverter(&mut self, value: Node, reader: Node) -> bool {
        let editor = &self.editor;
        let start = if self.rng.bool() { 0.0 } else { editor.time(reader) };
        let gains = |&other: &Node| {
            let slot = editor.slot(other);
            let flipped = slot.fanins.map(|fanin| fanin ^ (fanin.node() == value));
            slot.time >= start && editor.instructions_with(other, flipped) < slot.instructions
        };
        self.pending.clear();
        let gainers = editor.readers[value as usize].iter().copied().filter(gains);
        self.pending.extend(gainers.take(MAX_SHARERS).map(|other| (other, editor.time(other))));
        let Some(due) = self.pending.iter().map(|gainer| gainer.1).reduce(f64::min) else { return false };
        let Some(time) = self.between(self.editor.time(value).max(due - 1.0), due) else { return false };
        let inverter = self.editor.add_gate(copy_of(Signal::new(value, true)), time);
        self.pending.iter().for_each(|&(other, _)| self.editor.redirect(other, value, !inverter));
        let is_kept = self.settle();
        if is_kept {
            self.inverters.resize(self.editor.slots.len(), 0);
            self.inverters[value as usize] = inverter.node();
        }
        is_kept
    }
}
