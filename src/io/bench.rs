//! Reading the ISCAS BENCH format, with ABC's LUTs.

use super::ParseOptions;
use super::elaborate::elaborate;
use super::limits::{self, within};
use super::netlist::{Design, Function, OpenModule, Register};
use super::remarks::Remarks;
use crate::base::text::shown;
use crate::base::{Error, Result};
use crate::network::{Circuit, Pins, Signal};

const MAX_LUT_INPUTS: usize = 16;

pub fn read(text: &str, options: ParseOptions, warnings: &mut Vec<String>) -> Result<Circuit> {
    let (mut open, mut rows, mut remarks) = (OpenModule::default(), Vec::new(), Remarks::default());
    let (mut start, mut end, mut first_line, mut unclosed) = (0, 0, 1, 0isize);
    for (number, line) in (1..).zip(text.split_inclusive('\n')) {
        let code = line.split('#').next().unwrap_or_default();
        unclosed += code.matches('(').count() as isize - code.matches(')').count() as isize;
        let whole = text[start..end + code.len()].trim();
        end += line.len();
        // A list of operands may go on after a comma.
        if unclosed > 0 && code.trim_end().ends_with([',', '(']) && code.len() == line.len() && end < text.len() {
            continue;
        }
        if !whole.is_empty() {
            statement(&mut open, &mut rows, &mut remarks, whole, first_line)
                .map_err(|error| error.at_line(first_line as usize))?;
        }
        (start, first_line, unclosed) = (end, number + 1, 0);
    }
    if open.nets.is_empty() {
        return Err(Error::input("the file is empty: it has no ports"));
    }
    tie_supplies(&mut open);
    remarks.tell(warnings);
    elaborate(&Design { modules: vec![open.module], rows }, 0, options, warnings)
}

/// `gnd` and `vdd` are constants where the file does not define them.
fn tie_supplies(OpenModule { module, nets }: &mut OpenModule) {
    for (name, value) in [("gnd", Signal::FALSE), ("vdd", Signal::TRUE)] {
        let Some(&net) = nets.get(name) else { continue };
        let sources = module.inputs.iter().map(|input| input.0).chain(module.registers.iter().map(|latch| latch.state));
        if sources.chain(module.cells.iter().map(|cell| cell.output)).all(|driven| driven.node() != net.node()) {
            module.connect(net, value, 0);
        }
    }
}

fn statement<'a>(
    open: &mut OpenModule<'a>,
    rows: &mut Vec<u8>,
    remarks: &mut Remarks,
    text: &'a str,
    line: u32,
) -> Result<()> {
    let malformed = || Error::input(format!("expected INPUT(a), OUTPUT(y) or y = GATE(a, b), found `{}`", shown(text)));
    let (target, call) = text.split_once('=').map_or((None, text), |(target, call)| (Some(target.trim()), call));
    let (gate, list) = match call.split_once('(') {
        Some((gate, list)) => (gate, list.strip_suffix(')').ok_or_else(malformed)?),
        None => (call, ""),
    };
    let mut words = gate.split_ascii_whitespace();
    let gate = words.next().ok_or_else(malformed)?;
    let names = list.split(|c: char| c == ',' || c.is_whitespace()).filter(|name| !name.is_empty());
    let operands: Vec<Signal> = names.clone().map(|name| open.net(name)).collect();
    let kind = gate.to_ascii_uppercase();
    let Some(target) = target.filter(|target| !target.is_empty()) else {
        let ports = match kind.as_str() {
            "INPUT" if !operands.is_empty() => &mut open.module.inputs,
            "OUTPUT" if !operands.is_empty() => &mut open.module.outputs,
            _ => return Err(malformed()),
        };
        ports.extend(operands.into_iter().map(|net| (net, line)));
        return Ok(());
    };
    let output = open.net(target);
    let (function, inverted) = match (kind.as_str(), operands.len()) {
        ("AND" | "NAND", 1..) | ("BUF" | "BUFF" | "NOT" | "INV", 1) | ("VDD" | "GND", 0) => {
            (Function::And, matches!(kind.as_str(), "NAND" | "NOT" | "INV" | "GND"))
        }
        ("OR" | "NOR", 1..) => (Function::Or, kind == "NOR"),
        ("XOR" | "XNOR" | "NXOR", 1..) => (Function::Xor, kind != "XOR"),
        ("MAJ", width) if width % 2 == 1 && width <= limits::MAJORITY_WIDTH => (Function::Majority, false),
        ("MUX", 3) => (Function::Mux, false),
        ("LUT", width) => {
            let start = rows.len() as u32;
            rows.extend(lut(words.next().ok_or_else(malformed)?, width)?);
            within(rows.len(), 4 * limits::NODES, "bits in all LUTs")?;
            (Function::Table { start }, false)
        }
        ("DFF" | "DFF0" | "DFF1", 1) | ("DFFRSE", 5) => {
            if names.skip(1).any(|name| name != "gnd") {
                remarks.add(line, || "only the first input of DFFRSE is read: it becomes a plain flip-flop".into());
            }
            let initial = kind.strip_prefix("DFF").and_then(|value| value.parse::<u8>().ok()).map(|value| value == 1);
            open.module.registers.push(Register { state: output, pins: Pins::new(operands[0], None), initial, line });
            return Ok(());
        }
        (_, count) => return Err(Error::input(format!("there is no gate `{}` with {count} inputs", shown(gate)))),
    };
    open.module.drive(output ^ inverted, function, &operands, line);
    Ok(())
}

fn lut(word: &str, width: usize) -> Result<Vec<u8>> {
    let length = 1 << within(width, MAX_LUT_INPUTS, "inputs of a LUT")?;
    let digits = word.strip_prefix("0x").or(word.strip_prefix("0X")).unwrap_or(word);
    let digits: Option<Vec<u32>> = digits.chars().rev().map(|digit| digit.to_digit(16)).collect();
    let bits =
        digits.map(|digits| digits.iter().flat_map(|digit| (0..4).map(move |bit| (digit >> bit & 1) as u8)).collect());
    let fits = |bits: &Vec<u8>| !bits.iter().skip(length.max(4)).any(|&bit| bit == 1);
    let mut bits = bits
        .filter(fits)
        .ok_or_else(|| Error::input(format!("`{}` is not a table for {width} inputs", shown(word))))?;
    bits.resize(length, 0);
    Ok(bits)
}
