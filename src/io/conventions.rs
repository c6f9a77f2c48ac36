//! The names that the writers add to a circuit with registers, and that the readers take away again.

use crate::network::{Circuit, Control, bus_bit};

/// The port for latches that name no clock.
pub const GLOBAL_CLOCK: &str = "majmap_clock";
/// Ends the net of a register whose own name would clash with an output, or would be passed over.
pub const REGISTER_SUFFIX: &str = "$reg";

/// Whether Yosys made the name up, as it does `_12_` and `$abc$7`.
pub fn is_generated(name: &str) -> bool {
    let own = name.rsplit('.').next().unwrap_or_default();
    let digits = own.strip_prefix('_').and_then(|rest| rest.strip_suffix('_'));
    let is_numbered = digits.is_some_and(|digits| digits.parse::<u64>().is_ok());
    is_numbered || (name.starts_with('$') && !name.ends_with(REGISTER_SUFFIX))
}

/// `q[1]` for a net inside the instance `q_reg[1]`, as synthesis tools name a register's cell.
pub fn register_of_instance(net: &str) -> Option<String> {
    let (stem, index) = net.rsplit_once('.')?.0.rsplit_once("_reg")?;
    let name = format!("{stem}{index}");
    (!stem.is_empty() && (index.is_empty() || bus_bit(&name).is_some_and(|bit| bit.0 == stem))).then_some(name)
}

pub fn undo(circuit: &mut Circuit) {
    for latch in &mut circuit.latches {
        latch.name.truncate(latch.name.strip_suffix(REGISTER_SUFFIX).unwrap_or(&latch.name).len());
    }
    if circuit.latches.is_empty() || circuit.inputs.last().is_none_or(|name| name != GLOBAL_CLOCK) {
        return;
    }
    let clock = circuit.inputs.len() - 1;
    let mut resets = circuit.latches.iter().flat_map(|latch| &latch.resets);
    if circuit.network.reader_counts()[1 + clock] > 0 || resets.any(|reset| reset.control == Control::Input(clock)) {
        return;
    }
    for latch in &mut circuit.latches {
        latch.clock.take_if(|(_, input)| *input == Control::Input(clock));
    }
    *circuit = circuit.without_inputs(|input| input == clock);
}
