//! Fingerprints of contents, the same on every machine.

use std::sync::LazyLock;

use serde_json::{Value, json};
use xxhash_rust::xxh3::{Xxh3, xxh3_128};

use crate::network::{Circuit, Network};

pub fn of_bytes(bytes: &[u8]) -> String {
    format!("{:032x}", xxh3_128(bytes))
}

pub fn of_json(value: &Value) -> String {
    of_bytes(value.to_string().as_bytes())
}

/// Of the circuit as it was read, so that comments and line ends do not count.
pub fn of_circuit(circuit: &Circuit) -> String {
    let Circuit {
        name,
        inputs,
        outputs,
        port_is_output,
        latches,
        network,
        dont_cares,
        state_codes: _,
        arrivals,
        hierarchy: _,
        warnings: _,
    } = circuit;
    let dont_cares = dont_cares.as_ref().map(|mig| of_network(&Network::from_mig(mig, |_| false)));
    let logic = json!([name, inputs, outputs, port_is_output, format!("{latches:?}"), of_network(network), dont_cares]);
    of_json(&if arrivals.is_empty() { logic } else { json!([logic, arrivals]) })
}

fn of_network(network: &Network) -> String {
    let mut hasher = Xxh3::new();
    for signals in network.gates().map(|gate| network.fanins(gate)).chain([network.outputs()]) {
        hasher.update(&(signals.len() as u32).to_le_bytes());
        signals.iter().for_each(|signal| hasher.update(&signal.code().to_le_bytes()));
    }
    format!("{:032x}", hasher.digest128())
}

/// Of the running program: two builds may share a version number and still map differently.
pub static BUILD: LazyLock<String> = LazyLock::new(|| {
    let program = std::fs::read("/proc/self/exe").or_else(|_| std::env::current_exe().and_then(std::fs::read));
    of_bytes(&program.unwrap_or_default())
});
