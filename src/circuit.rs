//! Names, latches and don't cares around a network.

use crate::majn::Network;
use crate::mig::Mig;

/// A circuit: named ports, latches, and the majority logic between them.
#[derive(Clone, Debug)]
pub struct Circuit {
    pub(crate) name: String,
    pub(crate) inputs: Vec<String>,
    pub(crate) outputs: Vec<String>,
    pub(crate) latches: Vec<Latch>,
    /// Reads the inputs, then the latches; drives the outputs, then the next states.
    /// It has no unused gates.
    pub(crate) network: Network,
    /// Ports as in `network`; an output is 1 where that output's value does not matter.
    pub(crate) dont_cares: Option<Mig>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Latch {
    pub name: String,
    /// `None` if unknown.
    pub initial: Option<bool>,
}

impl Circuit {
    /// The same ports and latches around other logic.
    pub(crate) fn with_network(&self, network: Network) -> Self {
        Self {
            name: self.name.clone(),
            inputs: self.inputs.clone(),
            outputs: self.outputs.clone(),
            latches: self.latches.clone(),
            network,
            dont_cares: self.dont_cares.clone(),
        }
    }
}
