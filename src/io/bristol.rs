//! Reading the Bristol formats of secure computation: the first one, and Bristol Fashion.

use rustc_hash::FxHashMap;

use super::ParseOptions;
use super::elaborate::elaborate;
use super::limits::{self, within};
use super::netlist::{Design, Function, Module};
use crate::base::text::shown;
use crate::base::{Error, Result};
use crate::network::{Circuit, Signal};

#[derive(Default)]
struct Wires {
    module: Module<'static>,
    count: usize,
    nets: FxHashMap<usize, Signal>,
}

pub fn read(text: &str, options: ParseOptions, warnings: &mut Vec<String>) -> Result<Circuit> {
    let mut lines = (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty()).peekable();
    let at = |number: u32| move |error: Error| error.at_line(number as usize);
    let [(first, sizes), (second, widths)] = [(); 2].map(|()| lines.next().unwrap_or((1, "")));
    let Ok(&[gates, count]) = numbers(sizes).as_deref() else {
        return Err(at(first)(Error::input("expected the number of gates and the number of wires")));
    };
    within(gates.max(count), limits::NODES, "gates or wires in the header").map_err(at(first))?;
    // Only Bristol Fashion has a third line of numbers.
    let (inputs, outputs) = match lines.next_if(|(_, line)| line.ends_with(|c: char| c.is_ascii_digit())) {
        Some((third, line)) => (counted(widths).map_err(at(second))?, counted(line).map_err(at(third))?),
        None => match numbers(widths).as_deref() {
            Ok(&[one, other, output]) => (vec![one, other], vec![output]),
            _ => return Err(at(second)(Error::input("expected the widths of two inputs and of the output"))),
        },
    };
    let total = |widths: &[usize]| {
        let bits = widths.iter().fold(0, |sum: usize, &width| sum.saturating_add(width));
        let too_few = || Error::input(format!("the header has {bits} bits of ports, but only {count} wires"));
        count.checked_sub(within(bits, limits::PORTS, "ports")?).map(|_| bits).ok_or_else(too_few)
    };
    let (input_bits, output_bits) = (total(&inputs).map_err(at(second))?, total(&outputs).map_err(at(second))?);
    let mut wires = Wires { count, ..Wires::default() };
    wires.module.inputs = (0..input_bits).map(|wire| Ok((wires.net(wire)?, second))).collect::<Result<_>>()?;
    wires.module.outputs =
        (count - output_bits..count).map(|wire| Ok((wires.net(wire)?, second))).collect::<Result<_>>()?;
    let mut found = 0;
    for (number, line) in lines {
        wires.gate(line, number).map_err(at(number))?;
        found += 1;
    }
    if found != gates {
        warnings.push(format!("the header promises {gates} gates, but the file has {found}"));
    }
    let circuit = elaborate(&Design { modules: vec![wires.module], rows: Vec::new() }, 0, options, warnings)?;
    Ok(Circuit { inputs: port_names("x", &inputs), outputs: port_names("y", &outputs), ..circuit })
}

fn numbers(text: &str) -> Result<Vec<usize>> {
    let number = |word: &str| word.parse().map_err(|_| Error::input(format!("`{}` is not a number", shown(word))));
    text.split_whitespace().map(number).collect()
}

fn counted(text: &str) -> Result<Vec<usize>> {
    match numbers(text)?.split_first() {
        Some((&count, widths)) if count == widths.len() => Ok(widths.to_vec()),
        _ => Err(Error::input("expected a number of values, then the width of each")),
    }
}

fn port_names(stem: &str, widths: &[usize]) -> Vec<String> {
    let name = |value, width, bit| if width == 1 { format!("{stem}{value}") } else { format!("{stem}{value}[{bit}]") };
    (0..).zip(widths).flat_map(|(value, &width)| (0..width).map(move |bit| name(value, width, bit))).collect()
}

impl Wires {
    fn net(&mut self, wire: usize) -> Result<Signal> {
        if wire >= self.count {
            return Err(Error::input(format!("wire {wire} is past the header's {} wires", self.count)));
        }
        Ok(*self.nets.entry(wire).or_insert_with(|| self.module.declare(format!("wire {wire}"), None)))
    }

    fn gate(&mut self, text: &str, line: u32) -> Result<()> {
        let malformed = || Error::input(format!("expected a gate such as `2 1 0 1 2 XOR`, found `{}`", shown(text)));
        let (fields, kind) = text.rsplit_once(char::is_whitespace).ok_or_else(malformed)?;
        let fields = numbers(fields)?;
        let [reads, writes, ref wires @ ..] = fields[..] else { return Err(malformed()) };
        let (sources, targets) =
            wires.split_at_checked(reads).filter(|parts| parts.1.len() == writes).ok_or_else(malformed)?;
        let (function, inverted) = match (kind.to_ascii_uppercase().as_str(), sources, writes) {
            ("EQ", &[value @ (0 | 1)], 1) => {
                let output = self.net(targets[0])?;
                self.module.connect(output, Signal::FALSE ^ (value == 1), line);
                return Ok(());
            }
            ("AND", [_, _], 1) | ("EQW", [_], 1) => (Function::And, false),
            ("MAND", _, _) if reads == 2 * writes => (Function::And, false),
            ("INV" | "NOT", [_], 1) => (Function::And, true),
            ("XOR", [_, _], 1) => (Function::Xor, false),
            ("OR", [_, _], 1) => (Function::Or, false),
            _ => return Err(Error::input(format!("there is no gate `{}` with these wires", shown(kind)))),
        };
        // MAND lists the first operand of each of its gates, then the second.
        for (lane, &target) in targets.iter().enumerate() {
            let operands: Vec<Signal> =
                sources[lane..].iter().step_by(writes).map(|&wire| self.net(wire)).collect::<Result<_>>()?;
            let output = self.net(target)?;
            self.module.drive(output ^ inverted, function, &operands, line);
        }
        Ok(())
    }
}
