//! What surrounds one gate: where its value matters, what it may read, and what dies with it.

use super::editor::{RegionEditor, Words, vote};
use super::schedule::NEVER;
use crate::network::{Node, Signal};

// Tuning, set on MCNC and EPFL.

/// A mark above this one lets a change through, for as many more gates as it is above.
const OPAQUE: u8 = 1;

/// Don't cares are followed through at most this many gates.
const MAX_REACHED: usize = 48;

/// Bits in a word: the dying cone is followed no further.
const MAX_DYING: usize = 64;

pub(super) struct Scope<const W: usize> {
    pub gate: Node,
    /// The gates that don't depend on it and those that do, each in order.
    pub apart: Vec<Node>,
    pub fanout: Vec<Node>,
    /// The gates that a change reaches, and whether it must stop at each.
    pub reached: Vec<(Node, bool)>,
    /// The patterns on which the gate's value is seen.
    pub care: Words<W>,
    /// When its readers need it, plain and complemented.
    pub due: [i32; 2],
    pub divisors: Vec<Node>,
    /// The gates that only it needs.
    pub dying: Vec<Node>,
    /// For each node, the dying gates that a reader of it would keep, one bit each.
    pub keeps: Vec<u64>,
    marks: Vec<u8>,
    flipped: Vec<Words<W>>,
    limits: Vec<i32>,
}

impl<const W: usize> Scope<W> {
    pub fn new() -> Self {
        let (apart, fanout, reached, divisors, dying, keeps, marks, flipped, limits) = Default::default();
        Self {
            gate: 0,
            apart,
            fanout,
            reached,
            care: [0; W],
            due: [0; 2],
            divisors,
            dying,
            keeps,
            marks,
            flipped,
            limits,
        }
    }

    /// Looks around the gate at `position`, following don't cares `reach` gates up.
    #[inline(always)]
    pub fn survey(&mut self, editor: &mut RegionEditor<W>, position: usize, reach: u8) {
        let count = editor.fanins.len();
        if self.marks.len() < count {
            self.marks.resize(count, 0);
            self.keeps.resize(count, 0);
            self.flipped.resize(count, [0; W]);
            self.limits.resize(2 * count, NEVER);
        }
        self.gate = editor.order[position];
        self.split(editor, position, reach);
        self.find_care(editor);
        self.find_due(editor);
        self.fanout.iter().for_each(|&gate| self.marks[gate as usize] = 0);
        self.marks[self.gate as usize] = 0;
        self.find_dying(editor);
        let latest = self.allowed_time(editor);
        self.divisors.resize(1 + editor.leaves + self.apart.len(), 0);
        let mut kept = 0;
        for node in (0..=editor.leaves as Node).chain(self.apart.iter().copied()) {
            self.divisors[kept] = node;
            kept += usize::from((editor.times[node as usize] <= latest) & !editor.frozen[node as usize]);
        }
        self.divisors.truncate(kept);
    }

    /// The reached gates, each with whether a flip on the `changed` patterns alone leaves it as it is.
    pub fn find_dying_points(&self, editor: &RegionEditor<W>, changed: &Words<W>, above: &mut Vec<(Node, bool)>) {
        for &(gate, stops) in &self.reached {
            let (flipped, own) = (&self.flipped[gate as usize], &editor.values[gate as usize]);
            above.push((gate, stops || (0..W).all(|word| (flipped[word] ^ own[word]) & changed[word] == 0)));
        }
    }

    pub fn due_time(&self, editor: &RegionEditor<W>) -> i32 {
        self.due[0].min(self.due[1] - editor.timing.inverter)
    }

    /// A late gate may stay as late as it is.
    pub fn allowed_time(&self, editor: &RegionEditor<W>) -> i32 {
        self.due_time(editor).max(editor.times[self.gate as usize])
    }

    #[inline(always)]
    fn split(&mut self, editor: &RegionEditor<W>, position: usize, reach: u8) {
        self.apart.clear();
        self.apart.extend_from_slice(&editor.order[..position]);
        self.apart.resize(editor.order.len(), 0);
        self.fanout.resize(editor.order.len(), 0);
        self.reached.clear();
        self.marks[self.gate as usize] = if editor.is_root(self.gate) { OPAQUE } else { OPAQUE + reach };
        let (mut apart, mut above) = (position, 0);
        for &gate in &editor.order[position + 1..] {
            let [a, b, c] = editor.fanins[gate as usize];
            let mut mark = self.marks[a.index()].max(self.marks[b.index()]).max(self.marks[c.index()]);
            if mark > OPAQUE {
                mark = if editor.is_root(gate) || self.reached.len() >= MAX_REACHED { OPAQUE } else { mark - 1 };
                self.reached.push((gate, mark == OPAQUE));
            }
            self.marks[gate as usize] = mark;
            (self.apart[apart], self.fanout[above]) = (gate, gate);
            apart += usize::from(mark == 0);
            above += usize::from(mark != 0);
        }
        self.apart.truncate(apart);
        self.fanout.truncate(above);
    }

    /// Flips the gate and sees where that shows. A gate at which a change stops keeps its value.
    #[inline(always)]
    fn find_care(&mut self, editor: &RegionEditor<W>) {
        if self.reached.is_empty() {
            self.care = [!0; W];
            return;
        }
        self.care = [0; W];
        for (flipped, value) in self.flipped[self.gate as usize].iter_mut().zip(&editor.values[self.gate as usize]) {
            *flipped = !value;
        }
        for &(gate, stops) in &self.reached {
            let fanins = editor.fanins[gate as usize];
            let source = |fanin: Signal| match self.marks[fanin.index()] > OPAQUE {
                true => &self.flipped[fanin.index()],
                false => &editor.values[fanin.index()],
            };
            let values = vote([source(fanins[0]), source(fanins[1]), source(fanins[2])], fanins);
            if stops {
                for ((care, new), old) in self.care.iter_mut().zip(&values).zip(&editor.values[gate as usize]) {
                    *care |= new ^ old;
                }
            } else {
                self.flipped[gate as usize] = values;
            }
        }
    }

    #[inline(always)]
    fn find_due(&mut self, editor: &RegionEditor<W>) {
        for &gate in self.fanout.iter().chain([&self.gate]) {
            let code = 2 * gate as usize;
            self.limits[code..code + 2].copy_from_slice(&editor.due[code..code + 2]);
        }
        for &gate in self.fanout.iter().rev() {
            let code = 2 * gate as usize;
            let limit = self.limits[code].min(self.limits[code + 1] - editor.timing.inverter) - editor.timing.gate;
            for fanin in editor.fanins[gate as usize] {
                self.limits[fanin.code() as usize] = self.limits[fanin.code() as usize].min(limit);
            }
        }
        self.due = [self.limits[2 * self.gate as usize], self.limits[2 * self.gate as usize + 1]];
    }

    /// Leaves the reader counts as they would be without the gate, until [`Self::restore`].
    #[inline(always)]
    fn find_dying(&mut self, editor: &mut RegionEditor<W>) {
        self.dying.drain(..).for_each(|gate| self.keeps[gate as usize] = 0);
        let (mut reader, mut next) = (Some(self.gate), 0);
        while let Some(gate) = reader {
            for fanin in editor.fanins[gate as usize] {
                *editor.gate_reads(fanin) -= 1;
                let node = fanin.node();
                if editor.is_gate(node) && editor.reader_count(node) == 0 && self.dying.len() < MAX_DYING {
                    self.dying.push(node);
                }
            }
            reader = self.dying.get(next).copied();
            next += 1;
        }
        for (bit, &gate) in self.dying.iter().enumerate().rev() {
            let below = editor.fanins[gate as usize].iter().fold(0, |kept, fanin| kept | self.keeps[fanin.index()]);
            self.keeps[gate as usize] = below | 1 << bit;
        }
    }

    #[inline(always)]
    pub fn restore(&self, editor: &mut RegionEditor<W>) {
        for &gate in self.dying.iter().chain([&self.gate]) {
            editor.fanins[gate as usize].into_iter().for_each(|fanin| *editor.gate_reads(fanin) += 1);
        }
    }
}
