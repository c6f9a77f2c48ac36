//! A circuit with all that it holds, as JSON. Other formats drop a name, a don't care or a kind of clock.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::base::{Error, Result};
use crate::network::{Circuit, Control, Gates, Hierarchy, Instance, Latch, Network, Signal};

pub(super) const OPENING: &[u8] = b"{\"majmap_circuit\":";
const VERSION: u32 = 1;

/// A signal is twice its node, and one more if it is complemented.
#[derive(Serialize, Deserialize)]
struct Graph {
    gates: Vec<Vec<u32>>,
    outputs: Vec<u32>,
}

#[derive(Serialize, Deserialize)]
struct Parts {
    graph: Graph,
    sources: Vec<String>,
    owners: Vec<Option<u32>>,
    /// The name, the module, the inputs and the outputs of each.
    instances: Vec<(String, String, Vec<u32>, Vec<u32>)>,
}

#[derive(Deserialize)]
struct Head {
    majmap_circuit: u32,
}

#[derive(Serialize, Deserialize)]
struct Snapshot {
    majmap_circuit: u32,
    name: String,
    inputs: Vec<String>,
    outputs: Vec<String>,
    port_is_output: Vec<bool>,
    latches: Vec<Latch>,
    graph: Graph,
    dont_cares: Option<Graph>,
    state_codes: Vec<(String, u64)>,
    arrivals: Vec<(String, f64)>,
    hierarchy: Option<Parts>,
    warnings: Vec<String>,
}

fn codes(signals: &[Signal]) -> Vec<u32> {
    signals.iter().map(|signal| signal.code()).collect()
}

/// `None` unless `network` has them all.
fn signals(codes: &[u32], network: &Network) -> Option<Vec<Signal>> {
    codes
        .iter()
        .map(|&code| Some(Signal::from_code(code)).filter(|signal| signal.index() < network.node_count()))
        .collect()
}

impl Graph {
    fn of(network: &Network) -> Self {
        Self {
            gates: network.gates().map(|gate| codes(network.fanins(gate))).collect(),
            outputs: codes(network.outputs()),
        }
    }

    /// `None` unless each gate is new, and has an odd number of earlier fanins.
    fn network(&self, inputs: usize) -> Option<Network> {
        let mut network = Network::with_capacity(inputs, self.gates.len());
        for gate in &self.gates {
            let (fanins, next) =
                (signals(gate, &network).filter(|fanins| fanins.len() % 2 == 1)?, network.node_count());
            (network.wide_maj(&fanins).index() == next).then_some(())?;
        }
        network.set_outputs(signals(&self.outputs, &network)?);
        Some(network)
    }
}

impl Parts {
    fn of(hierarchy: &Hierarchy) -> Self {
        let Hierarchy { network, sources, owners, instances } = hierarchy.clone();
        let stored = |own: Instance| (own.name, own.module, codes(&own.inputs), codes(&own.outputs));
        Self { graph: Graph::of(&network), sources, owners, instances: instances.into_iter().map(stored).collect() }
    }

    fn hierarchy(self) -> Option<Arc<Hierarchy>> {
        let network = self.graph.network(self.sources.len())?;
        let instances = self.instances.into_iter().map(|(name, module, inputs, outputs)| {
            Some(Instance { name, module, inputs: signals(&inputs, &network)?, outputs: signals(&outputs, &network)? })
        });
        let instances: Vec<Instance> = instances.collect::<Option<_>>()?;
        let are_owned = self.owners.iter().flatten().all(|&owner| (owner as usize) < instances.len());
        (are_owned && self.owners.len() == network.size())
            .then(|| Arc::new(Hierarchy { network, sources: self.sources, owners: self.owners, instances }))
    }
}

impl Snapshot {
    /// `None` if its parts do not fit together.
    fn circuit(self) -> Option<Circuit> {
        let Self { name, inputs, outputs, port_is_output, latches, state_codes, arrivals, warnings, .. } = self;
        let network = self.graph.network(inputs.len() + latches.len())?.cleaned();
        let dont_cares = self.dont_cares.map_or(Some(None), |graph| graph.network(network.input_count()).map(Some))?;
        let hierarchy = self.hierarchy.map_or(Some(None), |parts| parts.hierarchy().map(Some))?;
        let dont_cares = dont_cares.map(|network| network.to_mig());
        let circuit = Circuit {
            name,
            inputs,
            outputs,
            port_is_output,
            latches,
            network,
            dont_cares,
            state_codes,
            arrivals,
            hierarchy,
            warnings,
        };
        let (driven, ports) = (circuit.network.outputs().len(), &circuit.port_is_output);
        let has_source = |(_, control)| match control {
            Control::Input(position) => position < circuit.inputs.len(),
            Control::Logic(position) => position < driven.saturating_sub(circuit.first_control()),
        };
        let counts = [false, true].map(|kind| ports.iter().filter(|&&is_output| is_output == kind).count());
        let fits = circuit.logic_outputs().len() == driven
            && circuit.latches.iter().all(|latch| latch.resets.len() <= 2 && latch.controls().all(has_source))
            && (ports.is_empty() || counts == [circuit.inputs.len(), circuit.outputs.len()])
            && circuit.dont_cares.as_ref().is_none_or(|mig| mig.outputs().len() == driven);
        fits.then_some(circuit)
    }
}

pub(crate) fn write(circuit: &Circuit) -> Vec<u8> {
    let Circuit {
        name,
        inputs,
        outputs,
        port_is_output,
        latches,
        network,
        dont_cares,
        state_codes,
        arrivals,
        hierarchy,
        warnings,
    } = circuit.clone();
    let snapshot = Snapshot {
        majmap_circuit: VERSION,
        name,
        inputs,
        outputs,
        port_is_output,
        latches,
        graph: Graph::of(&network),
        dont_cares: dont_cares.map(|mig| Graph::of(&Network::from_mig(&mig, |_| false))),
        state_codes,
        arrivals,
        hierarchy: hierarchy.as_deref().map(Parts::of),
        warnings,
    };
    serde_json::to_vec(&snapshot).expect("it has no map, and a vector takes all that is written")
}

pub(crate) fn read(bytes: &[u8]) -> Result<Circuit> {
    let damaged =
        |error: serde_json::Error| Error::input(format!("the snapshot is damaged: {error}")).at_line(error.line());
    match serde_json::from_slice::<Head>(bytes).map_err(damaged)?.majmap_circuit {
        VERSION => (serde_json::from_slice::<Snapshot>(bytes).map_err(damaged)?.circuit())
            .ok_or_else(|| Error::input("the snapshot is damaged: its gates, ports and latches do not fit together")),
        version => Err(Error::input(format!("this is version {version} of a snapshot; majmap reads {VERSION}"))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::network::random::*;

    #[test]
    fn a_circuit_comes_back_gate_for_gate() {
        for_all(200, migs(8, 60), |mig| {
            let snapshot = write(&circuit_of(&mig));
            let back = read(&snapshot).unwrap();
            assert_eq!(back.network.to_mig().truth_tables(), mig.truth_tables());
            assert_eq!(write(&back), snapshot);
        });
    }

    #[test]
    fn a_changed_digit_is_refused_or_gives_a_circuit_that_can_be_written() {
        let verilog = "module m(input a, b, output y); assign y = a ^ b; endmodule
            module t(input clk, r, a, output reg q); wire d; wire s = r & a; m x(a, q, d);
            always @(posedge clk or posedge s) if (s) q <= 0; else q <= d; endmodule";
        let (snapshot, mut refused) =
            (write(&Circuit::from_bytes(verilog.as_bytes(), crate::io::Format::Verilog).unwrap()), 0);
        for position in (0..snapshot.len()).filter(|&position| snapshot[position].is_ascii_digit()) {
            for digit in b'0'..=b'9' {
                match read(&[&snapshot[..position], &[digit], &snapshot[position + 1..]].concat()) {
                    Ok(circuit) => assert!(circuit.to_bytes(crate::io::Format::Verilog).is_ok()),
                    Err(_) => refused += 1,
                }
            }
        }
        assert!(refused > 20, "{refused}");
    }
}
