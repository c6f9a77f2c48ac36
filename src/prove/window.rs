//! Proofs by truth table on a small cut below two signals.

use crate::logic::word::{majority, variable_word};
use crate::network::{Mig, Node, Signal};

/// Each try: how many gates the window may hold, and how many leaves.
const TRIES: [(usize, usize); 3] = [(12, 6), (40, 8), (120, 11)];
const MAX_FRONTIER: usize = 20;

#[derive(Default)]
pub struct ProofWindow {
    /// Sorted by level, then node.
    frontier: Vec<(u32, Node)>,
    /// From the top down.
    gates: Vec<Node>,
    leaves: Vec<Node>,
    slots: Vec<u32>,
    tables: Vec<u64>,
}

impl ProofWindow {
    /// Whether `a` and `b` are the same function of some cut. A no proves nothing.
    pub fn proves_equal(&mut self, mig: &Mig, levels: &[u32], a: Signal, b: Signal) -> bool {
        self.frontier.clear();
        self.gates.clear();
        self.slots.resize(mig.node_count(), 0);
        self.reach(a, levels);
        self.reach(b, levels);
        for (max_gates, max_leaves) in TRIES {
            // A deeper cut proves whatever a shallower one does, so only the last that fits is tried.
            let mut inner = 0;
            while self.gates.len() < max_gates
                && self.frontier.len() <= MAX_FRONTIER
                && let Some((_, gate)) = self.frontier.pop_if(|top| top.0 > 0)
            {
                self.gates.push(gate);
                mig.fanins(gate).into_iter().for_each(|fanin| self.reach(fanin, levels));
                if self.frontier.len() <= max_leaves {
                    inner = self.gates.len();
                    self.leaves.clear();
                    self.leaves.extend(self.frontier.iter().map(|leaf| leaf.1));
                }
            }
            if inner > 0 && self.tables_agree(mig, inner, a, b) {
                return true;
            }
        }
        false
    }

    fn reach(&mut self, signal: Signal, levels: &[u32]) {
        let entry = (levels[signal.index()], signal.node());
        if !signal.is_constant()
            && let Err(position) = self.frontier.binary_search(&entry)
        {
            self.frontier.insert(position, entry);
        }
    }

    fn tables_agree(&mut self, mig: &Mig, inner: usize, a: Signal, b: Signal) -> bool {
        let words = 1 << self.leaves.len().saturating_sub(6);
        self.tables.clear();
        self.tables.resize(words * (1 + self.leaves.len() + inner), 0);
        let mut next = words;
        for (variable, &leaf) in self.leaves.iter().enumerate() {
            self.slots[leaf as usize] = next as u32;
            (0..words).for_each(|word| self.tables[next + word] = variable_word(variable, word));
            next += words;
        }
        for &gate in self.gates[..inner].iter().rev() {
            let (known, table) = self.tables.split_at_mut(next);
            let fanins = mig.fanins(gate);
            let [x, y, z] = fanins.map(|fanin| &known[self.slots[fanin.index()] as usize..][..words]);
            for (word, value) in table[..words].iter_mut().enumerate() {
                *value = majority(x[word], y[word] ^ fanins[1].mask(), z[word] ^ fanins[2].mask());
            }
            self.slots[gate as usize] = next as u32;
            next += words;
        }
        let table = |signal: Signal| {
            self.tables[self.slots[signal.index()] as usize..][..words].iter().map(move |word| word ^ signal.mask())
        };
        table(a).eq(table(b))
    }
}
