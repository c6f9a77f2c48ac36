//! The cells that a netlist may use without defining them: a library's, and Yosys's own gates.

use super::netlist::{CellTable, Module, Register};
use crate::network::{Gates, Pins, Signal, Trigger};

pub fn find_with<'a>(name: &str, library: Option<&'a CellTable>) -> Option<Module<'a>> {
    if let Some(cell) = library.and_then(|cells| cells.get(name)) {
        return Some(Module::of_library_cell(name, cell));
    }
    let kind = name.strip_prefix("$_")?.strip_suffix('_')?;
    let mut module = match kind.split_once('_') {
        Some((family, options)) => register(family, options.as_bytes()),
        None if kind == "FF" => register(kind, &[]),
        None => gate(kind),
    }?;
    (module.name, module.is_cell) = (name.to_owned(), true);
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

/// The flip-flop of the ISCAS'89 circuits, with the pins `Q`, `D` and, unless it is on the global clock, `CK`.
pub fn iscas_flip_flop(has_clock: bool) -> Module<'static> {
    let mut module = Module::default();
    module.is_cell = true;
    let clock = has_clock.then(|| (Trigger::Rising, input(&mut module, "CK")));
    let (data, state) = (input(&mut module, "D"), module.declare("Q", None));
    module.outputs.push((state, 0));
    module.registers.push(Register::new(state, Pins::new(data, clock), 0));
    module
}

/// The letters of a flip-flop's or a latch's name give, in this order, the polarity of each pin; `v` is a reset's value.
fn pin_letters(family: &str, count: usize) -> Option<&'static str> {
    let forms: &[&str] = match family {
        "FF" => &[""],
        "DFF" => &["C", "CRv"],
        "DFFE" => &["CE", "CRvE"],
        "SDFF" => &["CRv"],
        "SDFFE" | "SDFFCE" => &["CRvE"],
        "DFFSR" => &["CSR"],
        "DFFSRE" => &["CSRE"],
        "ALDFF" => &["CL"],
        "ALDFFE" => &["CLE"],
        "DLATCH" => &["E", "ERv"],
        "DLATCHSR" => &["ESR"],
        "SR" => &["SR"],
        _ => return None,
    };
    forms.iter().copied().find(|form| form.len() == count)
}

fn register(family: &str, options: &[u8]) -> Option<Module<'static>> {
    let letters = pin_letters(family, options.len())?;
    let option = |letter: &str| letters.find(letter).map(|place| options[place]);
    let is_known = |(letter, option): (u8, &u8)| if letter == b'v' { b"01" } else { b"NP" }.contains(option);
    letters.bytes().zip(options).all(is_known).then_some(())?;
    let mut module = Module::default();
    // Each as the signal that is 1 while the pin acts.
    let [clock, enable, set, reset, load] =
        ["C", "E", "S", "R", "L"].map(|pin| option(pin).map(|polarity| input(&mut module, pin) ^ (polarity == b'N')));
    let state = module.declare("Q", None);
    module.outputs.push((state, 0));
    let data = if family == "SR" { Signal::FALSE } else { input(&mut module, "D") };
    let mut resets = Vec::from_iter(reset.map(|reset| (option("v") == Some(b'1'), reset)));
    resets.extend(set.map(|set| (true, set)));
    if let Some(load) = load {
        let loaded = input(&mut module, "AD");
        resets.extend([false, true].map(|value| (value, module.and(load, loaded ^ !value))));
    }
    let mut pins = Pins { next: data, clock: None, resets };
    if family == "SDFFCE" {
        pins = Pins::new(pins.forced(&mut module, data), None);
    }
    match (clock, enable) {
        (Some(_), Some(enable)) => pins.next = module.mux(enable, pins.next, state),
        (None, _) if family != "FF" => pins.clock = Some((Trigger::High, enable.unwrap_or(Signal::FALSE))),
        _ => {}
    }
    if family.starts_with("SDFF") {
        pins = Pins::new(pins.forced(&mut module, pins.next), None);
    }
    if let Some(clock) = clock {
        let trigger = if clock.is_complemented() { Trigger::Falling } else { Trigger::Rising };
        pins.clock = Some((trigger, clock ^ clock.is_complemented()));
    }
    module.registers.push(Register::new(state, pins, 0));
    Some(module)
}
