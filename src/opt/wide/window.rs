//! The neighbourhood of a gate, with the truth table of each node in it.

use super::vote::majority_of;
use crate::logic::word::{majority, variable_word};
use crate::network::{Node, Signal};

const ABSENT: u32 = u32::MAX;

/// Don't cares are taken from no more readers than this, and divisors from no more readers of one node.
const MAX_WATCHERS: usize = 3;
const MAX_SIDE_READERS: usize = 40;

/// A network whose gates can be given other operands.
pub(super) struct Wiring {
    /// Empty for the constant, the inputs and the gates that have gone.
    pub fanins: Vec<Vec<Signal>>,
    /// Once for each operand.
    pub readers: Vec<Vec<Node>>,
    pub is_output: Vec<bool>,
}

pub(super) struct Window {
    /// The constant, the leaves, and then gates in topological order.
    pub nodes: Vec<Node>,
    pub leaves: usize,
    /// By node: its position in `nodes`.
    positions: Vec<u32>,
    words: usize,
    tables: Vec<u64>,
    /// The rows on which the root's value matters.
    pub care: Vec<u64>,
}

impl Window {
    pub fn new(node_count: usize) -> Self {
        let (nodes, tables, care) = Default::default();
        Self { nodes, leaves: 0, positions: vec![ABSENT; node_count], words: 1, tables, care }
    }

    pub fn position(&self, node: Node) -> Option<usize> {
        Some(self.positions[node as usize]).filter(|&position| position != ABSENT).map(|position| position as usize)
    }

    pub fn table(&self, node: Node) -> &[u64] {
        &self.tables[self.positions[node as usize] as usize * self.words..][..self.words]
    }

    fn take(&mut self, node: Node) -> bool {
        let is_new = self.position(node).is_none();
        if is_new {
            self.positions[node as usize] = self.nodes.len() as u32;
            self.nodes.push(node);
        }
        is_new
    }

    fn clear(&mut self) {
        self.nodes.drain(..).for_each(|node| self.positions[node as usize] = ABSENT);
        self.take(0);
    }

    /// Starts afresh with `gates`, and returns their other operands.
    fn start(&mut self, wiring: &Wiring, gates: &[Node]) -> Vec<Node> {
        self.clear();
        gates.iter().for_each(|&gate| _ = self.take(gate));
        let operands = gates.iter().flat_map(|&gate| &wiring.fanins[gate as usize]);
        operands.map(|operand| operand.node()).filter(|&node| self.take(node)).collect()
    }

    /// Moves to `root`, with up to `max_leaves` leaves and about `max_nodes` nodes.
    pub fn open(&mut self, wiring: &Wiring, root: Node, [max_leaves, max_nodes]: [usize; 2], rng: &mut fastrand::Rng) {
        let readers = &wiring.readers[root as usize];
        let mut is_watched = !wiring.is_output[root as usize] && readers.len() <= MAX_WATCHERS && rng.u8(..3) > 0;
        let mut leaves = self.start(wiring, &[&[root][..], if is_watched { &readers[..] } else { &[] }].concat());
        if leaves.len() > max_leaves {
            (is_watched, leaves) = (false, self.start(wiring, &[root]));
        }
        while self.nodes.len() < max_nodes {
            let growth = |leaf: Node| {
                let operands = wiring.fanins[leaf as usize].chunk_by(|a, b| a == b);
                operands.filter(|run| self.position(run[0].node()).is_none()).count()
            };
            let gates = leaves.iter().enumerate().filter(|&(_, &leaf)| !wiring.fanins[leaf as usize].is_empty());
            let fitting = gates
                .map(|(at, &leaf)| (at, leaf, growth(leaf)))
                .filter(|found| leaves.len() + found.2 <= max_leaves + 1);
            // Gates that would go with the root are the ones worth seeing through.
            let effort = |&(_, leaf, growth): &(usize, Node, usize)| {
                4 * growth + rng.usize(..6) + if wiring.readers[leaf as usize].len() > 2 || leaf > root { 6 } else { 0 }
            };
            let Some((at, leaf, _)) = fitting.min_by_key(effort) else { break };
            leaves.swap_remove(at);
            leaves.extend(
                wiring.fanins[leaf as usize].iter().map(|operand| operand.node()).filter(|&node| self.take(node)),
            );
        }
        let mut gates: Vec<Node> = self.nodes[1..].iter().copied().filter(|node| !leaves.contains(node)).collect();
        gates.sort_unstable();
        self.clear();
        leaves.iter().chain(&gates).for_each(|&node| _ = self.take(node));
        self.leaves = leaves.len();
        self.add_bystanders(wiring, root, max_nodes + max_nodes / 2, rng);
        self.simulate(wiring);
        self.care.clear();
        self.care.resize(self.words, if is_watched { 0 } else { !0 });
        for &reader in readers.iter().filter(|_| is_watched) {
            for at in 0..self.words {
                let word =
                    |operand: &Signal| self.table(operand.node())[at] ^ (*operand ^ (operand.node() == root)).mask();
                self.care[at] |= majority_of(wiring.fanins[reader as usize].iter().map(word)) ^ self.table(reader)[at];
            }
        }
    }

    /// Adds the earlier gates that read only nodes of the window.
    fn add_bystanders(&mut self, wiring: &Wiring, root: Node, max_nodes: usize, rng: &mut fastrand::Rng) {
        let mut next = 1;
        while let Some(&node) = self.nodes.get(next) {
            let readers = &wiring.readers[node as usize];
            let first = rng.usize(..=readers.len().saturating_sub(MAX_SIDE_READERS));
            for &reader in readers[first..].iter().take(MAX_SIDE_READERS).filter(|&&reader| reader < root) {
                let is_inside = |operand: &Signal| self.position(operand.node()).is_some();
                if self.nodes.len() < max_nodes && wiring.fanins[reader as usize].iter().all(is_inside) {
                    self.take(reader);
                }
            }
            next += 1;
        }
    }

    fn simulate(&mut self, wiring: &Wiring) {
        let words = 1 << self.leaves.saturating_sub(6);
        self.words = words;
        self.tables.clear();
        self.tables.resize(words, 0);
        self.tables.extend((0..self.leaves).flat_map(|leaf| (0..words).map(move |at| variable_word(leaf, at))));
        self.tables.resize(words * self.nodes.len(), 0);
        for (position, &gate) in self.nodes.iter().enumerate().skip(1 + self.leaves) {
            let (known, table) = self.tables.split_at_mut(position * words);
            let operands = &wiring.fanins[gate as usize];
            let source = |at: usize| {
                (&known[self.positions[operands[at].index()] as usize * words..][..words], operands[at].mask())
            };
            match operands.len() {
                3 => fill(&mut table[..words], std::array::from_fn(source), |[a, b, c]| majority(a, b, c)),
                1 => fill::<1>(&mut table[..words], std::array::from_fn(source), |[only]| only),
                5 => fill::<5>(&mut table[..words], std::array::from_fn(source), |all| majority_of(all.into_iter())),
                _ => fill::<7>(&mut table[..words], std::array::from_fn(source), |all| majority_of(all.into_iter())),
            }
        }
    }
}

#[inline]
fn fill<const N: usize>(table: &mut [u64], sources: [(&[u64], u64); N], gate: impl Fn([u64; N]) -> u64) {
    for (at, word) in table.iter_mut().enumerate() {
        *word = gate(sources.map(|(source, mask)| source[at] ^ mask));
    }
}
