//! A majority graph whose order and polarities are those of the program.

use crate::network::{Gates, History, Mig, Node, Signal, unmoved};

/// Gates in the order in which they run. A gate's cell holds the majority of its fanins as they
/// stand, so no normal form applies, and M(x, 0, 1) is a copy. Nodes are numbered as in a [`Mig`].
#[derive(Clone, Debug)]
pub(super) struct Schedule {
    /// For every node; those of the constant and the inputs are all [`Signal::FALSE`].
    pub fanins: Vec<[Signal; 3]>,
    pub outputs: Vec<Signal>,
    /// For each input, whether its cell must keep its value.
    pub kept: Vec<bool>,
    pub history: History,
}

/// The last reader of a value that must outlast the program.
pub(super) const FOREVER: Node = Node::MAX;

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
        Self {
            fanins: vec![[Signal::FALSE; 3]; 1 + kept.len()],
            outputs: Vec::new(),
            kept,
            history: History::default(),
        }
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

    /// Runs `part` next, on these inputs, and returns its outputs.
    pub fn append(&mut self, part: &Self, inputs: &[Signal]) -> Vec<Signal> {
        let mut images = [&[Signal::FALSE], inputs].concat();
        for gate in part.gates() {
            images.push(self.push(part.fanins[gate as usize].map(|fanin| fanin.through(&images))));
        }
        part.outputs.iter().map(|output| output.through(&images)).collect()
    }

    /// The hashed graph, with unused gates, and the gate here that first made each of its nodes.
    pub fn to_mig(&self) -> (Mig, Vec<Node>) {
        let (mut mig, mut images) = (Mig::new(self.kept.len()), unmoved(1 + self.kept.len()));
        let mut origins = vec![0; mig.node_count()];
        for gate in self.gates() {
            let [a, b, c] = self.fanins[gate as usize].map(|fanin| fanin.through(&images));
            images.push(mig.maj(a, b, c));
            origins.resize(mig.node_count(), gate);
        }
        mig.set_outputs(self.outputs.iter().map(|output| output.through(&images)).collect());
        mig.history = self.history.clone();
        (mig, origins)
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
        schedule.history = self.history.clone();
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

    /// The cells in use while each gate runs. `new_cells` is told the gate and [`Self::last_readers`].
    pub fn pressure_with(&self, new_cells: impl Fn(Node, &[Node]) -> usize) -> Vec<usize> {
        let last = self.last_readers();
        let mut live = last[1..=self.kept.len()].iter().filter(|&&reader| reader != 0).count();
        let cells = self.gates().map(|gate| {
            let during = live + new_cells(gate, &last);
            live += usize::from(last[gate as usize] != 0);
            live -= operands(self.fanins[gate as usize]).filter(|&node| last[node as usize] == gate).count();
            during
        });
        cells.collect()
    }
}
