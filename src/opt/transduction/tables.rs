//! Proof by truth tables that a change which a sample of patterns allows holds for every input.

use super::net::Net;
use super::values::{BLOCK_INPUTS, Block, WORDS, block, evaluate, is_empty};
use crate::logic::word::variable_word;
use crate::network::{Node, Signal};

/// A row's blocks are the bits of a `u128`.
pub(super) const MAX_INPUTS: usize = BLOCK_INPUTS + 7;

/// Every node's whole table. A block is a subcube, so a change touches few blocks, and soon dies out in them.
pub(super) struct Tables {
    blocks: usize,
    rows: Vec<Block>,
    /// For each node, the blocks that the change in hand has altered.
    altered: Vec<u128>,
    undo: Vec<(usize, Block)>,
    /// Blocks of gates evaluated.
    pub evaluations: u64,
}

impl Tables {
    pub fn new(input_count: usize) -> Self {
        let blocks = 1 << input_count.saturating_sub(BLOCK_INPUTS);
        let mut rows = vec![[0; WORDS]; blocks];
        for input in 0..input_count {
            rows.extend((0..blocks).map(|index| block(|word| variable_word(input, index * WORDS + word))));
        }
        Self { blocks, rows, altered: Vec::new(), undo: Vec::new(), evaluations: 0 }
    }

    #[inline(always)]
    pub fn simulate(&mut self, net: &Net) {
        self.altered.resize(net.gates.len(), 0);
        self.rows.resize(self.rows.len().max(net.gates.len() * self.blocks), [0; WORDS]);
        net.order.iter().for_each(|&node| self.define(net, node));
    }

    /// Takes a gate that nothing reads yet.
    #[inline(always)]
    pub fn define(&mut self, net: &Net, node: Node) {
        let gate = &net.gates[node as usize];
        for index in 0..self.blocks {
            self.rows[node as usize * self.blocks + index] =
                evaluate(gate, &gate.fanins, &self.rows, self.blocks, index);
        }
        self.evaluations += self.blocks as u64;
    }

    /// Takes the gate that `net` now has at `node`, or returns a pattern on which that alters a gate where a change must stop.
    #[inline(always)]
    pub fn change(&mut self, net: &Net, node: Node, reached: &[(Node, bool)]) -> Result<(), usize> {
        self.undo.clear();
        let mut outcome = self.update(net, node, !0 >> (128 - self.blocks), reached.is_empty());
        for &(other, stops) in reached {
            if outcome.is_err() || self.undo.is_empty() {
                break;
            }
            let fanins = net.gates[other as usize].fanins.iter();
            outcome =
                self.update(net, other, fanins.fold(0, |blocks, fanin| blocks | self.altered[fanin.index()]), stops);
        }
        reached.iter().map(|reached| reached.0).chain([node]).for_each(|other| self.altered[other as usize] = 0);
        if outcome.is_err() {
            self.undo.iter().for_each(|&(position, old)| self.rows[position] = old);
        }
        outcome
    }

    #[inline(always)]
    fn update(&mut self, net: &Net, node: Node, mut blocks: u128, must_stay: bool) -> Result<(), usize> {
        let gate = &net.gates[node as usize];
        self.evaluations += u64::from(blocks.count_ones());
        while blocks != 0 {
            let index = blocks.trailing_zeros() as usize;
            blocks &= blocks - 1;
            let position = node as usize * self.blocks + index;
            let (old, new) = (self.rows[position], evaluate(gate, &gate.fanins, &self.rows, self.blocks, index));
            let change = block(|word| old[word] ^ new[word]);
            if is_empty(change) {
                continue;
            } else if must_stay {
                let word = change.iter().position(|&bits| bits != 0).unwrap_or_default();
                return Err((index * WORDS + word) * 64 + change[word].trailing_zeros() as usize);
            }
            self.undo.push((position, old));
            self.rows[position] = new;
            self.altered[node as usize] |= 1 << index;
        }
        Ok(())
    }
}

/// The input literals that are true in a pattern.
pub(super) fn literals(pattern: usize, input_count: usize) -> impl Iterator<Item = Signal> + Clone {
    (0..input_count).map(move |input| Signal::new(input as Node + 1, pattern >> input & 1 == 0))
}
