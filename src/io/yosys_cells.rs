//! The cells that a netlist may use without defining them: a library's, and Yosys's own gates.

use super::netlist::{CellTable, Module, Register};
use crate::network::{Gates, Signal, Trigger};

pub fn find_with<'a>(name: &str, library: Option<&'a CellTable>) -> Option<Module<'a>> {
    if let Some(cell) = library.and_then(|cells| cells.get(name)) {
        return Some(Module::of_library_cell(name, cell));
    }
    let kind = name.strip_prefix("$_")?.strip_suffix('_')?;
    let mut module = match kind.split_once('_') {
        Some((family, options)) => flip_flop(family, options.as_bytes()),
        None => gate(kind),
    }?;
    module.name = name.to_owned();
    Some(module)
}

fn input(module: &mut Module, pin: &'static str) -> Signal {
    let net = module.declare(pin, None);
    module.inputs.push((net, 0));
    net
}

fn gate(kind: &str) -> Option<Module<'static>> {
    let mut module = Module::default();
    let [a, b, c, d, s] = ["A", "B", "C", "D", "S"].map(|pin| input(&mut module, pin));
    let (and, or) = (module.and(a, b), module.or(a, b));
    let (low_and, low_or) = (module.and(c, d), module.or(c, d));
    let value = match kind {
        "BUF" | "NOT" => a ^ (kind == "NOT"),
        "AND" | "NAND" => and ^ (kind == "NAND"),
        "OR" | "NOR" => or ^ (kind == "NOR"),
        "XOR" | "XNOR" => module.xor(a, b) ^ (kind == "XNOR"),
        "MUX" | "NMUX" => module.mux(s, b, a) ^ (kind == "NMUX"),
        "ANDNOT" => module.and(a, !b),
        "ORNOT" => module.or(a, !b),
        "AOI3" => !module.or(and, c),
        "OAI3" => !module.and(or, c),
        "AOI4" => !module.or(and, low_and),
        "OAI4" => !module.and(or, low_or),
        _ => return None,
    };
    let output = module.declare("Y", None);
    module.connect(output, value, 0);
    module.outputs.push((output, 0));
    Some(module)
}

/// Flip-flops with an enable and a synchronous reset; the letters give polarities and the reset value.
fn flip_flop(family: &str, options: &[u8]) -> Option<Module<'static>> {
    let mut module = Module::default();
    let [clock, data, enable, reset] = ["C", "D", "E", "R"].map(|pin| input(&mut module, pin));
    let state = module.declare("Q", None);
    module.outputs.push((state, 0));
    let enabled = |module: &mut Module, polarity: u8, data| module.mux(enable ^ (polarity == b'N'), data, state);
    let with_reset = |module: &mut Module, polarity: u8, value: u8, data| {
        module.mux(reset ^ (polarity == b'N'), Signal::FALSE ^ (value == b'1'), data)
    };
    let next = match (family, options) {
        ("DFF", [_]) => data,
        ("DFFE", &[_, on]) => enabled(&mut module, on, data),
        ("SDFF", &[_, polarity, value]) => with_reset(&mut module, polarity, value, data),
        ("SDFFE", &[_, polarity, value, on]) => {
            let held = enabled(&mut module, on, data);
            with_reset(&mut module, polarity, value, held)
        }
        ("SDFFCE", &[_, polarity, value, on]) => {
            let loaded = with_reset(&mut module, polarity, value, data);
            enabled(&mut module, on, loaded)
        }
        _ => return None,
    };
    let trigger = if options[0] == b'N' { Trigger::Falling } else { Trigger::Rising };
    module.registers.push(Register { state, next, initial: None, clock: Some((trigger, clock)), line: 0 });
    Some(module)
}
