//! Simulation of a network as it is built.

use super::Network;
use crate::network::activity::{self, Block, block_majority};

impl Network {
    fn simulate_blocks(&self, values: &mut [Block]) {
        for gate in self.gates() {
            let fanins = self.fanins(gate);
            let operand = |position: usize| values[fanins[position].index()].map(|word| word ^ fanins[position].mask());
            values[gate as usize] = block_majority(fanins.len(), operand);
        }
    }

    /// For each node, the probability of a 1, given that of the first inputs; the rest have 0.5.
    pub fn one_probabilities(&self, given: &[f64]) -> Vec<f64> {
        activity::estimate(self.input_count(), self.node_count(), given, |values| self.simulate_blocks(values))
    }
}
