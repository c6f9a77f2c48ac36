//! fiction's gate-level layouts: gates on clocked tiles, and the circuit that they make.

mod read;
mod xml;

use petgraph::algo::toposort;
use petgraph::graph::DiGraph;
use rustc_hash::FxHashSet;

use super::cover::from_table;
use crate::base::text::shown;
use crate::base::{Error, Result};
use crate::layout::{Side, Spot};
use crate::network::{Circuit, Gates, Network, Signal};
pub(crate) use read::read;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Operation {
    Input,
    Output,
    #[default]
    Wire,
    Not,
    And,
    Or,
    Majority,
    /// Any other, with its name and its truth table, in which the first operand changes fastest.
    Table(String, Vec<bool>),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct TileGate {
    pub operation: Operation,
    pub name: String,
    pub spot: Spot,
    /// 1 for the upper wire of a tile.
    pub level: usize,
    pub zone: u8,
    /// The positions of its operands among the gates.
    pub drivers: Vec<usize>,
    pub line: usize,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct GateLayout {
    pub name: String,
    pub size: (usize, usize),
    /// The name of the clocking scheme, and its number of zones.
    pub clock: String,
    pub zones: u8,
    /// Whether the tiles are squares in straight rows. Of others, only the logic is read.
    pub is_cartesian: bool,
    /// In the order of their ids.
    pub gates: Vec<TileGate>,
}

impl GateLayout {
    /// A pin with no name gets one, and so does one whose name is taken.
    pub fn ports(&self, operation: &Operation) -> Vec<String> {
        let (stem, mut taken) = (if *operation == Operation::Input { "pi" } else { "po" }, FxHashSet::default());
        let name = |(position, gate): (usize, &TileGate)| {
            let mut name = if gate.name.is_empty() { format!("{stem}{position}") } else { gate.name.clone() };
            while !taken.insert(name.clone()) {
                name = format!("{name}_{position}");
            }
            name
        };
        self.gates.iter().filter(|gate| gate.operation == *operation).enumerate().map(name).collect()
    }

    /// The first connection that the tiles or the clock cannot carry.
    pub fn broken_rule(&self) -> Option<String> {
        let mut links =
            self.gates.iter().flat_map(|gate| gate.drivers.iter().map(move |&from| (&self.gates[from], gate)));
        links.find_map(|(from, to)| {
            let fault = if !self.is_cartesian {
                return None;
            } else if Side::towards(from.spot, to.spot).is_none() {
                "which is not beside it"
            } else if (from.zone + 1) % self.zones != to.zone {
                "whose clock zone is not the one before its own"
            } else {
                return None;
            };
            Some(format!("line {}: the tile at {:?} reads that at {:?}, {fault}", to.line, to.spot, from.spot))
        })
    }

    pub fn to_circuit(&self) -> Result<Circuit> {
        let mut graph = DiGraph::<(), (), usize>::default();
        let nodes: Vec<_> = self.gates.iter().map(|_| graph.add_node(())).collect();
        for (gate, &node) in self.gates.iter().zip(&nodes) {
            graph.extend_with_edges(gate.drivers.iter().map(|&driver| (nodes[driver], node)));
        }
        let order = toposort(&graph, None).map_err(|cycle| {
            let cause = format!("`{}` has a loop through this tile, so it is no netlist", shown(&self.name));
            Error::input(cause).at_line(self.gates[cycle.node_id().index()].line)
        })?;
        let (inputs, outputs) = (self.ports(&Operation::Input), self.ports(&Operation::Output));
        let (mut network, mut signals) = (Network::new(inputs.len()), vec![Signal::FALSE; self.gates.len()]);
        let positions =
            |operation: Operation| (0..self.gates.len()).filter(move |&at| self.gates[at].operation == operation);
        positions(Operation::Input).zip(network.inputs()).for_each(|(position, input)| signals[position] = input);
        for position in order.into_iter().map(|node| node.index()) {
            let gate = &self.gates[position];
            let operands: Vec<Signal> = gate.drivers.iter().map(|&driver| signals[driver]).collect();
            signals[position] = match &gate.operation {
                Operation::Input => continue,
                Operation::Output | Operation::Wire => operands[0],
                Operation::Not => !operands[0],
                Operation::And => network.and(operands[0], operands[1]),
                Operation::Or => network.or(operands[0], operands[1]),
                Operation::Majority => network.maj(operands[0], operands[1], operands[2]),
                Operation::Table(_, table) => from_table(&mut network, &operands, table),
            };
        }
        network.set_outputs(positions(Operation::Output).map(|position| signals[position]).collect());
        Ok(Circuit::new(&self.name, inputs, outputs, network))
    }
}
