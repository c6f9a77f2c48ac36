//! Random networks, for tests.

use super::Network;
use crate::network::{Gates, Signal};

/// Gates often take most of their operands from an earlier gate, so that the axioms find matches.
pub fn random_network(seed: u64, inputs: usize, gates: usize, width: usize) -> Network {
    let (mut rng, mut network) = (fastrand::Rng::with_seed(seed), Network::new(inputs));
    let mut operands: Vec<Signal> = Vec::new();
    for _ in 0..gates {
        let (count, nodes) = (3 + 2 * rng.usize(..width / 2), network.node_count() as u32);
        rng.shuffle(&mut operands);
        operands.truncate(rng.usize(..count));
        while operands.len() < count {
            let first = if rng.bool() { 0 } else { nodes.saturating_sub(3) };
            operands.push(Signal::new(rng.u32(first..nodes), rng.bool()));
        }
        network.wide_maj(&operands);
    }
    let nodes = network.node_count() as u32;
    network.set_outputs((1..=3).map(|back| Signal::new(nodes.saturating_sub(back), rng.bool())).collect());
    network.cleaned()
}
