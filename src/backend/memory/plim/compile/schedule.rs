//! A majority graph whose order and polarities are those of the program.

use super::roles::{Kind, Roles};
use crate::network::{Mig, Node, Signal, unmoved};

/// Gates in the order in which they run. A gate's cell holds the majority of its fanins as they
/// stand, so no normal form applies, and M(x, 0, 1) is a copy. Nodes are numbered as in a [`Mig`].
#[derive(Clone, Debug)]
pub(super) struct Schedule {
    /// For every node; those of the constant and the inputs are all [`Signal::FALSE`].
    pub fanins: Vec<[Signal; 3]>,
    pub outputs: Vec<Signal>,
    /// For each input, whether its cell must keep its value.
    pub kept: Vec<bool>,
}

/// The last reader of a value that must outlast the program.
pub(super) const FOREVER: Node = Node::MAX;

/// What running a schedule takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Size {
    pub instructions: usize,
    pub cells: usize,
}

impl Size {
    /// Less is better, where a program should fit in `limit` cells.
    pub fn rank(self, limit: usize) -> (usize, usize) {
        (self.cells.saturating_sub(limit), self.instructions)
    }
}

/// The nodes that `fanins` read, without the constant.
pub(super) fn operands(fanins: [Signal; 3]) -> impl Iterator<Item = Node> {
    fanins.into_iter().filter(|fanin| !fanin.is_constant()).map(Signal::node)
}

/// The same majority, with no node twice.
pub(super) fn simplified([a, b, c]: [Signal; 3]) -> [Signal; 3] {
    for (x, y, other) in [(a, b, c), (a, c, b), (b, c, a)] {
        if x.node() == y.node() {
            return copy_of(if x == y { x } else { other });
        }
    }
    [a, b, c]
}

pub(super) fn copy_of(signal: Signal) -> [Signal; 3] {
    [signal, Signal::FALSE, Signal::TRUE]
}

impl Schedule {
    pub fn empty(kept: Vec<bool>) -> Self {
        Self { fanins: vec![[Signal::FALSE; 3]; 1 + kept.len()], outputs: Vec::new(), kept }
    }

    pub fn from_mig(mig: &Mig, kept: Vec<bool>) -> Self {
        let (mig, mut schedule) = (mig.cleaned(), Self::empty(kept));
        schedule.fanins.extend(mig.gates().map(|gate| mig.fanins(gate)));
        schedule.outputs = mig.outputs().to_vec();
        schedule
    }

    pub fn push(&mut self, fanins: [Signal; 3]) -> Signal {
        self.fanins.push(simplified(fanins));
        Signal::new(self.fanins.len() as Node - 1, false)
    }

    pub fn gates(&self) -> std::ops::Range<Node> {
        self.kept.len() as Node + 1..self.fanins.len() as Node
    }

    /// The schedule that runs just these gates, in this order.
    pub fn reordered(&self, order: impl IntoIterator<Item = Node>) -> Self {
        let (mut schedule, mut images) = (Self::empty(self.kept.clone()), unmoved(self.fanins.len()));
        for gate in order {
            images[gate as usize] = schedule.push(self.fanins[gate as usize].map(|fanin| fanin.through(&images)));
        }
        schedule.outputs = self.outputs.iter().map(|output| output.through(&images)).collect();
        schedule
    }

    /// The schedule without the gates that no output needs.
    pub fn cleaned(&self) -> Self {
        let mut is_used = vec![false; self.fanins.len()];
        self.outputs.iter().for_each(|output| is_used[output.index()] = true);
        for gate in self.gates().rev() {
            if is_used[gate as usize] {
                operands(self.fanins[gate as usize]).for_each(|node| is_used[node as usize] = true);
            }
        }
        self.reordered(self.gates().filter(|&gate| is_used[gate as usize]))
    }

    /// For each node: a gate, [`FOREVER`], or 0 if nothing reads it.
    pub fn last_readers(&self) -> Vec<Node> {
        let mut last = vec![0; self.fanins.len()];
        for gate in self.gates() {
            operands(self.fanins[gate as usize]).for_each(|node| last[node as usize] = gate);
        }
        (1..).zip(&self.kept).filter(|(_, kept)| **kept).for_each(|(input, _)| last[input] = FOREVER);
        self.outputs.iter().for_each(|output| last[output.index()] = FOREVER);
        last
    }

    pub fn kinds(&self, gate: Node, last_readers: &[Node]) -> [Kind; 3] {
        self.fanins[gate as usize].map(|fanin| Kind::of(fanin, last_readers[fanin.index()] == gate))
    }

    pub fn peak(&self) -> usize {
        self.pressure().into_iter().max().unwrap_or(0)
    }

    /// The cells in use while each gate runs.
    pub fn pressure(&self) -> Vec<usize> {
        let last = self.last_readers();
        let mut live = last[1..=self.kept.len()].iter().filter(|&&reader| reader != 0).count();
        let cells = self.gates().map(|gate| {
            let during = live + usize::from(Roles::of(self.kinds(gate, &last)).new_cells);
            live += usize::from(last[gate as usize] != 0);
            live -= operands(self.fanins[gate as usize]).filter(|&node| last[node as usize] == gate).count();
            during
        });
        cells.collect()
    }
}
