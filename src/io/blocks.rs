//! The plain list of gates, inverters and buffers that the writers print.

use std::ops::Range;

use super::cover::WIDEST_GATE;
use crate::network::{Gates, Mig, Network, Node, Signal};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BlockKind {
    /// Any odd number of fanins; with three, a constant first makes it an AND or an OR.
    Majority,
    Inverter,
    Buffer,
    /// A buffer that exists to have several readers.
    Splitter,
}

/// Blocks in topological order, numbered as the gates of a [`Network`]. Nothing is merged or simplified.
#[derive(Clone, Debug)]
pub struct Blocks {
    input_count: usize,
    blocks: Vec<(BlockKind, Range<u32>)>,
    fanins: Vec<Signal>,
    pub outputs: Vec<Signal>,
    /// Where paths are balanced: the clock stage of each block, from 1, and the phases of the clock.
    pub clocking: Option<(Vec<usize>, usize)>,
}

impl Blocks {
    pub fn new(input_count: usize) -> Self {
        Self { input_count, blocks: Vec::new(), fanins: Vec::new(), outputs: Vec::new(), clocking: None }
    }

    /// Appends a block. The fanins of a majority are sorted, so constants come first.
    pub fn push(&mut self, kind: BlockKind, fanins: &[Signal]) -> Signal {
        let start = self.fanins.len();
        self.fanins.extend_from_slice(fanins);
        self.fanins[start..].sort_unstable();
        self.blocks.push((kind, start as u32..self.fanins.len() as u32));
        Signal::new(self.nodes().end - 1, false)
    }

    /// One block for each gate, with complements left on the edges.
    pub fn plain(network: &Network) -> Self {
        let mut blocks = Self::new(network.input_count());
        blocks.outputs = network.copy_into(&mut blocks, &network.inputs());
        blocks
    }

    pub fn input_count(&self) -> usize {
        self.input_count
    }

    /// The nodes that are blocks.
    pub fn nodes(&self) -> Range<Node> {
        self.input_count as Node + 1..(self.input_count + 1 + self.blocks.len()) as Node
    }

    pub fn kind(&self, node: Node) -> BlockKind {
        self.blocks[node as usize - self.input_count - 1].0
    }

    pub fn fanins(&self, node: Node) -> &[Signal] {
        let range = &self.blocks[node as usize - self.input_count - 1].1;
        &self.fanins[range.start as usize..range.end as usize]
    }

    /// What a picture calls the block, and the fanins that it draws: an AND or OR drops its constant.
    pub(super) fn symbol(&self, node: Node) -> (&'static str, &[Signal]) {
        match (self.kind(node), self.fanins(node)) {
            (BlockKind::Majority, [Signal::FALSE, rest @ ..]) if rest.len() == 2 => ("AND", rest),
            (BlockKind::Majority, [Signal::TRUE, rest @ ..]) if rest.len() == 2 => ("OR", rest),
            (BlockKind::Majority, fanins) => ("MAJ", fanins),
            (BlockKind::Inverter, fanins) => ("INV", fanins),
            (BlockKind::Buffer, fanins) => ("BUF", fanins),
            (BlockKind::Splitter, fanins) => ("SPL", fanins),
        }
    }
}

impl Gates for Blocks {
    fn maj(&mut self, a: Signal, b: Signal, c: Signal) -> Signal {
        self.push(BlockKind::Majority, &[a, b, c])
    }

    /// Decomposes a gate that is too wide to write.
    fn wide_maj(&mut self, operands: &[Signal]) -> Signal {
        if operands.len() <= WIDEST_GATE {
            return self.push(BlockKind::Majority, operands);
        }
        let mut gate = Mig::new(operands.len());
        let output = gate.wide_maj(&gate.inputs());
        gate.set_outputs(vec![output]);
        gate.copy_into(self, operands)[0]
    }
}
