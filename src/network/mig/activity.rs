//! How often each node is 1, and the switching activity that follows.
//!
//! Probabilities come from simulation, so they hold where paths reconverge: of every pattern where
//! that is cheap, and otherwise of a fixed random sample.

use super::Mig;
use crate::logic::word::{majority, variable_word};

pub const WORDS: usize = 8;
/// 512 patterns.
pub type Block = [u64; WORDS];

const BLOCK_INPUTS: usize = 9;
/// How many node blocks one estimate may simulate.
const WORK: usize = 1 << 21;

/// The chance that a signal changes between two independent patterns.
pub fn switching(one_probability: f64) -> f64 {
    2.0 * one_probability * (1.0 - one_probability)
}

/// The sum of [`switching`], in fixed point so that the order of the gates does not matter.
pub fn total(one_probabilities: &[f64]) -> f64 {
    const SCALE: f64 = (1u64 << 36) as f64;
    one_probabilities.iter().map(|&p| (switching(p) * SCALE + 0.5) as u64).sum::<u64>() as f64 / SCALE
}

/// Whether every pattern is simulated.
pub fn is_exact(input_count: usize, node_count: usize) -> bool {
    input_count <= 20 && node_count << input_count.saturating_sub(BLOCK_INPUTS) <= 4 * WORK
}

/// For each node, the probability of a 1. Inputs past the end of `given` are 1 half of the time.
/// `simulate` fills in the gates' blocks from those of the inputs.
pub fn estimate(input_count: usize, node_count: usize, given: &[f64], simulate: impl Fn(&mut [Block])) -> Vec<f64> {
    let chance = |input: usize| given.get(input).copied().unwrap_or(0.5);
    let exact = is_exact(input_count, node_count);
    let weighted = exact && given.iter().any(|&p| p != 0.5);
    let blocks = if exact {
        1 << input_count.saturating_sub(BLOCK_INPUTS)
    } else {
        (WORK / node_count.next_power_of_two()).clamp(2, 512)
    };
    // The chance of `pattern` on a run of inputs.
    let weight = |inputs: std::ops::Range<usize>, pattern: usize| -> f64 {
        let factor = |(bit, input)| if pattern >> bit & 1 == 1 { chance(input) } else { 1.0 - chance(input) };
        inputs.enumerate().map(factor).product()
    };
    let byte_weights: [f64; 256] =
        std::array::from_fn(|byte| (0..8).filter(|bit| byte >> bit & 1 == 1).map(|bit| weight(0..3, bit)).sum());
    let place_weights: [f64; 8 * WORDS] = std::array::from_fn(|place| weight(3..BLOCK_INPUTS, place));
    let mut rng = fastrand::Rng::with_seed(0);
    let mut values = vec![[0; WORDS]; node_count];
    let mut ones = vec![0.0; node_count];
    for block in 0..blocks {
        for (input, value) in values[1..=input_count].iter_mut().enumerate() {
            *value = std::array::from_fn(|word| {
                if exact { variable_word(input, block * WORDS + word) } else { biased_word(chance(input), &mut rng) }
            });
        }
        simulate(&mut values);
        let block_weight = if weighted { weight(BLOCK_INPUTS..input_count, block) } else { 1.0 / (blocks << 9) as f64 };
        for (sum, value) in ones.iter_mut().zip(&values) {
            let in_block = if weighted {
                let bytes = value.iter().flat_map(|word| word.to_le_bytes());
                bytes.zip(place_weights).map(|(byte, place)| byte_weights[usize::from(byte)] * place).sum()
            } else {
                f64::from(value.iter().map(|word| word.count_ones()).sum::<u32>())
            };
            *sum += block_weight * in_block;
        }
    }
    ones
}

/// A word whose bits are 1 with the given chance, to 24 binary places.
pub fn biased_word(chance: f64, rng: &mut fastrand::Rng) -> u64 {
    let places = (chance * f64::from(1 << 24) + 0.5) as u32;
    if places >> 24 != 0 {
        return !0;
    }
    (places.trailing_zeros()..24)
        .fold(0, |word, place| if places >> place & 1 == 1 { word | rng.u64(..) } else { word & rng.u64(..) })
}

/// The majority, bit by bit, of any odd number of blocks.
#[inline]
pub fn block_majority(count: usize, operand: impl Fn(usize) -> Block) -> Block {
    let vote = |a: Block, b: Block, c: Block| std::array::from_fn(|word| majority(a[word], b[word], c[word]));
    if count == 3 {
        return vote(operand(0), operand(1), operand(2));
    }
    let needed = count / 2 + 1;
    let mut at_least = vec![[0; WORDS]; needed + 1];
    at_least[0] = [!0; WORDS];
    for block in (0..count).map(operand) {
        for votes in (1..=needed).rev() {
            at_least[votes] = vote(at_least[votes], at_least[votes - 1], block);
        }
    }
    at_least[needed]
}

impl Mig {
    /// For each node, the probability of a 1, given that of the first inputs.
    pub fn one_probabilities(&self, given: &[f64]) -> Vec<f64> {
        estimate(self.input_count(), self.node_count(), given, |values| self.simulate_blocks(values))
    }

    /// The switching activity of all gates.
    pub fn activity(&self, given: &[f64]) -> f64 {
        total(&self.one_probabilities(given)[self.input_count() + 1..])
    }
}

#[cfg(test)]
mod tests {
    use crate::network::{Gates, Mig};

    #[test]
    fn reconvergent_paths_are_counted_right() {
        for (inputs, tolerance) in [(2, 1e-12), (12, 1e-12), (40, 0.005)] {
            let mut mig = Mig::new(inputs);
            let xor = mig.xor(mig.input(0), mig.input(inputs - 1));
            let mut given = vec![0.1; inputs];
            given[inputs - 1] = 0.8;
            let one = mig.one_probabilities(&given)[xor.index()];
            let one = if xor.is_complemented() { 1.0 - one } else { one };
            assert!((one - (0.1 * 0.2 + 0.9 * 0.8)).abs() < tolerance, "{inputs} inputs: {one}");
        }
    }
}
