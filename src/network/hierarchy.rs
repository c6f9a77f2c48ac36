//! Which top-level instance each gate of a flattened circuit came from.

use super::{Network, Signal};

#[derive(Clone, Debug)]
pub struct Instance {
    pub name: String,
    pub module: String,
    /// The signals at its ports, in their order.
    pub inputs: Vec<Signal>,
    pub outputs: Vec<Signal>,
}

/// It has a network of its own, as it was read. The circuit's may have been renumbered since, and finds its gates in it
/// by hashing.
#[derive(Clone, Debug)]
pub struct Hierarchy {
    pub network: Network,
    /// The names of that network's inputs.
    pub sources: Vec<String>,
    /// For each gate; `None` at the top level.
    pub owners: Vec<Option<u32>>,
    pub instances: Vec<Instance>,
}
