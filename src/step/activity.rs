//! Switching activity in the states that a circuit reaches.

use super::{clock_inputs, stepped};
use crate::base::Result;
use crate::logic::word::mask;
use crate::network::activity::{Block, WORDS, biased_word};
use crate::network::{Circuit, Control, Mig};

/// Steps times nodes, and the bounds on the steps: time against reaching late states. Checked on ISCAS'89.
const WORK: usize = 1 << 22;
const STEPS: std::ops::RangeInclusive<usize> = 128..=4096;

/// What the inputs and the registers hold in 64 runs from the start, on random inputs.
#[derive(Debug)]
pub(crate) struct Runs {
    pub steps: usize,
    /// Whether inputs that only serve as resets were kept idle.
    pub has_idle_resets: bool,
    /// For each moment, a word for each input of the network.
    frames: Vec<Vec<u64>>,
}

impl Runs {
    /// An input that is an asynchronous reset acts once before the runs, and no more, unless its probability is not the
    /// usual half. If logic reads the clocks, `shows_clocks` gives each step a second moment, in which they are high.
    pub fn new(circuit: &Circuit, probabilities: &[f64], shows_clocks: bool) -> Result<Self> {
        let (logic, is_clock) = (stepped(circuit)?.network.to_mig(), clock_inputs(circuit));
        let mut idle_level = vec![None; circuit.inputs.len()];
        for reset in circuit.latches.iter().flat_map(|latch| &latch.resets) {
            if let Control::Input(input) = reset.control {
                idle_level[input] = Some(reset.is_active_low).filter(|_| probabilities[input] == 0.5);
            }
        }
        let steps = (WORK / logic.node_count().next_power_of_two()).clamp(*STEPS.start(), *STEPS.end());
        let mut state: Vec<u64> = circuit.latches.iter().map(|latch| mask(latch.initial == Some(true))).collect();
        let (mut frames, mut rng, has_idle_resets) =
            (Vec::new(), fastrand::Rng::with_seed(0), idle_level.iter().any(Option::is_some));
        for step in usize::from(!has_idle_resets)..=steps + 1 {
            let word = |input: usize| match idle_level[input] {
                _ if is_clock[input] => 0,
                Some(level) => mask(level != (step == 0)),
                None => biased_word(probabilities[input], &mut rng),
            };
            let mut frame: Vec<u64> = (0..circuit.inputs.len()).map(word).chain(state).collect();
            state = logic.simulate(&frame).split_off(circuit.outputs.len());
            frames.extend((step > 0).then(|| frame.clone()));
            if shows_clocks && (1..=steps).contains(&step) {
                frame.iter_mut().zip(&is_clock).for_each(|(word, &is_clock)| *word |= mask(is_clock));
                frames.push(frame);
            }
        }
        Ok(Self { steps, has_idle_resets, frames })
    }

    /// How often each node of `graph`, which has the inputs of the circuit's network, toggles in a step.
    pub fn toggles(&self, graph: &Mig) -> Vec<f64> {
        let mut values: Vec<Block> = vec![[0; WORDS]; graph.node_count()];
        let mut toggles = vec![0_u64; graph.node_count()];
        // A block holds moments in a row, and begins with the last of the one before.
        let last = self.frames.len() - 1;
        for start in (0..last).step_by(WORDS - 1) {
            for (input, value) in values[1..=graph.input_count()].iter_mut().enumerate() {
                *value = std::array::from_fn(|moment| self.frames[last.min(start + moment)][input]);
            }
            graph.simulate_blocks(&mut values);
            for (count, value) in toggles.iter_mut().zip(&values) {
                *count += value.windows(2).map(|pair| u64::from((pair[0] ^ pair[1]).count_ones())).sum::<u64>();
            }
        }
        toggles.into_iter().map(|count| count as f64 / (64 * self.steps) as f64).collect()
    }
}
