//! Proofs by simulating every pattern of the inputs that some claims depend on.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::classes::Claim;
use super::{Budget, Outcome};
use crate::logic::word::variable_word;
use crate::network::{Gates, Mig, Node, Signal};

const WORDS: usize = 8;
const BLOCK_INPUTS: usize = 9;
const MAX_INPUTS: usize = 32;

/// The logic below some claims, on just the inputs that it reads.
pub struct Cone {
    /// Three outputs for each claim.
    graph: Mig,
    support: Vec<Node>,
}

impl Cone {
    /// `None` if simulating it would take more than `max_work` blocks of gates.
    pub fn within(mig: &Mig, claims: &[Claim], max_work: u64) -> Option<Self> {
        let mut images = FxHashMap::from_iter([(0, Signal::FALSE)]);
        let (mut support, mut gates) = (Vec::new(), Vec::new());
        let mut stack: Vec<Signal> = claims.concat();
        while let Some(signal) = stack.pop() {
            if images.insert(signal.node(), Signal::FALSE).is_some() {
                continue;
            }
            if mig.is_gate(signal.node()) { &mut gates } else { &mut support }.push(signal.node());
            stack.extend(mig.fanins(signal.node()).into_iter().rev());
            if support.len() > MAX_INPUTS
                || (gates.len() as u64) << support.len().saturating_sub(BLOCK_INPUTS) > max_work
            {
                return None;
            }
        }
        let mut graph = Mig::with_capacity(support.len(), gates.len());
        images.extend(support.iter().copied().zip(graph.inputs()));
        gates.sort_unstable();
        for gate in gates {
            let [a, b, c] = mig.fanins(gate).map(|fanin| images[&fanin.node()] ^ fanin.is_complemented());
            images.insert(gate, graph.maj(a, b, c));
        }
        graph.set_outputs(
            claims.iter().flatten().map(|signal| images[&signal.node()] ^ signal.is_complemented()).collect(),
        );
        Some(Self { graph, support })
    }

    /// A difference is told by the position of its claim, on `input_count` inputs.
    pub fn decide(&self, input_count: usize, budget: &Budget) -> Outcome {
        let width = self.support.len();
        let try_block = |values: &mut Vec<[u64; WORDS]>, block: usize| {
            if block % 64 == 63 && budget.context.should_stop() {
                return Some(Outcome::Unknown);
            }
            for (input, value) in values[1..=width].iter_mut().enumerate() {
                *value = std::array::from_fn(|word| variable_word(input, block * WORDS + word));
            }
            self.graph.simulate_blocks(values);
            let (output, word, wrong) =
                self.graph.outputs().as_chunks().0.iter().enumerate().find_map(|(output, claim)| {
                    let wrong = |word: usize| {
                        let [left, right, free] =
                            Claim::map(*claim, |signal| values[signal.index()][word] ^ signal.mask());
                        (left ^ right) & !free
                    };
                    (0..WORDS).find(|&word| wrong(word) != 0).map(|word| (output, word, wrong(word)))
                })?;
            let mut inputs = vec![false; input_count];
            for (&node, value) in self.support.iter().zip(&values[1..]) {
                inputs[node as usize - 1] = value[word] >> wrong.trailing_zeros() & 1 == 1;
            }
            Some(Outcome::Different { inputs, output })
        };
        let blocks = (0..1usize << width.saturating_sub(BLOCK_INPUTS)).into_par_iter().with_min_len(64);
        let outcomes = blocks.map_init(|| vec![[0; WORDS]; self.graph.node_count()], try_block);
        outcomes.find_map_first(|outcome| outcome).unwrap_or(Outcome::Equivalent)
    }
}
