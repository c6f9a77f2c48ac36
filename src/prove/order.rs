//! The light solver's choice of variable: the most active first, then the latest.

use crate::network::Node;

const ABSENT: u32 = u32::MAX;

#[derive(Default)]
pub struct Order {
    heap: Vec<Node>,
    positions: Vec<u32>,
    activity: Vec<f32>,
    bump: f32,
}

impl Order {
    pub fn grow(&mut self, node_count: usize) {
        self.positions.resize(node_count, ABSENT);
        self.activity.resize(node_count, 0.0);
    }

    /// Empties the heap, and forgets the activity of `nodes`.
    pub fn reset(&mut self, nodes: &[Node]) {
        self.clear();
        nodes.iter().for_each(|&node| self.activity[node as usize] = 0.0);
        self.bump = 1.0;
    }

    pub fn clear(&mut self) {
        self.heap.drain(..).for_each(|node| self.positions[node as usize] = ABSENT);
    }

    #[inline]
    fn key(&self, node: Node) -> u64 {
        u64::from(self.activity[node as usize].to_bits()) << 32 | u64::from(node)
    }

    #[inline]
    pub fn insert(&mut self, node: Node) {
        if self.positions[node as usize] == ABSENT {
            self.heap.push(node);
            self.raise(self.heap.len() - 1, node);
        }
    }

    fn place(&mut self, position: usize, node: Node) {
        self.heap[position] = node;
        self.positions[node as usize] = position as u32;
    }

    fn raise(&mut self, mut position: usize, node: Node) {
        let key = self.key(node);
        while position > 0 && self.key(self.heap[(position - 1) / 2]) < key {
            self.place(position, self.heap[(position - 1) / 2]);
            position = (position - 1) / 2;
        }
        self.place(position, node);
    }

    pub fn pop(&mut self) -> Option<Node> {
        let top = *self.heap.first()?;
        let last = self.heap.pop()?;
        self.positions[top as usize] = ABSENT;
        if !self.heap.is_empty() {
            let (mut position, key) = (0, self.key(last));
            while let Some(&left) = self.heap.get(2 * position + 1) {
                let right_wins = self.heap.get(2 * position + 2).is_some_and(|&right| self.key(right) > self.key(left));
                let child = 2 * position + 1 + usize::from(right_wins);
                if self.key(self.heap[child]) < key {
                    break;
                }
                self.place(position, self.heap[child]);
                position = child;
            }
            self.place(position, last);
        }
        Some(top)
    }

    pub fn bump(&mut self, node: Node) {
        self.activity[node as usize] += self.bump;
        if self.positions[node as usize] != ABSENT {
            self.raise(self.positions[node as usize] as usize, node);
        }
    }

    /// Makes later bumps count for more. `nodes` are all that have any activity.
    pub fn decay(&mut self, nodes: &[Node]) {
        self.bump *= 1.06;
        if self.bump > 1e25 {
            nodes.iter().for_each(|&node| self.activity[node as usize] *= 1e-25);
            self.bump *= 1e-25;
        }
    }
}
