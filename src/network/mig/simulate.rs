//! Bit-parallel simulation.

use super::Mig;
use crate::logic::word::{majority, variable_word};

impl Mig {
    /// Computes every gate in `values`, one block of `64 * WORDS` patterns a node, from the
    /// blocks that the caller has put at the input nodes.
    pub fn simulate_blocks<const WORDS: usize>(&self, values: &mut [[u64; WORDS]]) {
        values[0] = [0; WORDS];
        for gate in self.gates() {
            let [a, b, c] = self.fanins(gate);
            let (x, y, z) = (&values[a.index()], &values[b.index()], &values[c.index()]);
            values[gate as usize] = std::array::from_fn(|i| majority(x[i], y[i] ^ b.mask(), z[i] ^ c.mask()));
        }
    }

    /// The outputs on 64 patterns, given one word for each input.
    pub fn simulate(&self, inputs: &[u64]) -> Vec<u64> {
        let mut values = vec![[0]; self.node_count()];
        for (value, &word) in values[1..=self.input_count()].iter_mut().zip(inputs) {
            *value = [word];
        }
        self.simulate_blocks(&mut values);
        self.outputs().iter().map(|output| values[output.index()][0] ^ output.mask()).collect()
    }

    /// The truth table of each output, low word first. The time is exponential in the inputs.
    pub fn truth_tables(&self) -> Vec<Vec<u64>> {
        let mut tables = vec![Vec::new(); self.outputs().len()];
        for index in 0..1 << self.input_count().saturating_sub(6) {
            let inputs: Vec<u64> = (0..self.input_count()).map(|input| variable_word(input, index)).collect();
            for (table, word) in tables.iter_mut().zip(self.simulate(&inputs)) {
                table.push(word);
            }
        }
        tables
    }
}
