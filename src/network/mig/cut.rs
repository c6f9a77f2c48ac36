//! Cuts of up to six leaves, each with its function.

use crate::logic::word::{VARIABLES, depends_on, majority, swap};
use crate::network::{Node, Signal};

pub const MAX_LEAVES: usize = 6;

/// Nodes that separate a root from the inputs, and the root's function of them.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Cut {
    leaves: [Node; MAX_LEAVES],
    len: u8,
    /// One bit a leaf, modulo 32: a quick test for size and containment.
    signature: u32,
    pub table: u64,
}

impl Cut {
    /// The cut that stops at `node` itself. The constant's has no leaves.
    pub fn unit(node: Node) -> Self {
        match node {
            0 => Self::default(),
            _ => Self { leaves: [node, 0, 0, 0, 0, 0], len: 1, signature: 1 << (node % 32), table: VARIABLES[0] },
        }
    }

    /// In rising order; leaf `i` is variable `i` of the table.
    #[inline]
    pub fn leaves(&self) -> &[Node] {
        &self.leaves[..usize::from(self.len)]
    }

    /// The leaves as plain signals, padded with the constant.
    pub fn signals(&self) -> [Signal; MAX_LEAVES] {
        self.leaves.map(|leaf| Signal::new(leaf, false))
    }

    #[inline]
    pub fn is_subset_of(&self, other: &Self) -> bool {
        self.signature & !other.signature == 0
            && self.len <= other.len
            && self.leaves().iter().all(|leaf| other.leaves().contains(leaf))
    }

    /// The leaves of both, with no table yet, unless they are more than `limit`.
    #[inline]
    fn union(&self, other: &Self, limit: usize) -> Option<Self> {
        let signature = self.signature | other.signature;
        if signature.count_ones() as usize > limit {
            return None;
        }
        let mut merged = Self { signature, ..Self::default() };
        let (mut left, mut right) = (0, 0);
        loop {
            let a = self.leaves().get(left).copied().unwrap_or(Node::MAX);
            let b = other.leaves().get(right).copied().unwrap_or(Node::MAX);
            if a.min(b) == Node::MAX {
                return Some(merged);
            }
            if usize::from(merged.len) == limit {
                return None;
            }
            merged.leaves[usize::from(merged.len)] = a.min(b);
            merged.len += 1;
            left += usize::from(a <= b);
            right += usize::from(b <= a);
        }
    }

    /// The table over the leaves of a superset.
    #[inline]
    fn table_within(&self, wider: &Self) -> u64 {
        let mut table = self.table;
        let mut to = usize::from(wider.len);
        for from in (0..usize::from(self.len)).rev() {
            to -= 1;
            while wider.leaves[to] != self.leaves[from] {
                to -= 1;
            }
            if to == from {
                break;
            }
            table = swap(table, from, to);
        }
        table
    }

    fn drop_idle_leaves(&mut self) {
        let (all, count) = (self.leaves, usize::from(self.len));
        if (0..count).all(|variable| depends_on(self.table, variable)) {
            return;
        }
        *self = Self { table: self.table, ..Self::default() };
        for (variable, &leaf) in all[..count].iter().enumerate() {
            if depends_on(self.table, variable) {
                let kept = usize::from(self.len);
                if kept < variable {
                    self.table = swap(self.table, kept, variable);
                }
                self.leaves[kept] = leaf;
                self.signature |= 1 << (leaf % 32);
                self.len += 1;
            }
        }
    }
}

/// Adds `cut` to `cuts` unless it holds one of them, and drops those that hold it.
pub fn insert_minimal(cuts: &mut Vec<Cut>, cut: Cut) {
    if !cuts.iter().any(|kept| kept.is_subset_of(&cut)) {
        cuts.retain(|kept| !cut.is_subset_of(kept));
        cuts.push(cut);
    }
}

/// Adds to `found` the minimal cuts of a gate, given the cuts of its fanins, unit cuts included.
pub fn merge_cuts(fanins: [Signal; 3], cuts: [&[Cut]; 3], limit: usize, found: &mut Vec<Cut>) {
    for first in cuts[0] {
        for second in cuts[1] {
            let Some(pair) = first.union(second, limit) else { continue };
            for third in cuts[2] {
                let Some(mut cut) = pair.union(third, limit) else { continue };
                if found.iter().any(|kept| kept.is_subset_of(&cut)) {
                    continue;
                }
                cut.table = majority(
                    first.table_within(&cut) ^ fanins[0].mask(),
                    second.table_within(&cut) ^ fanins[1].mask(),
                    third.table_within(&cut) ^ fanins[2].mask(),
                );
                cut.drop_idle_leaves();
                found.retain(|kept| !cut.is_subset_of(kept));
                found.push(cut);
            }
        }
    }
}
