//! Reading AIGER. No count in the header is trusted further than the file is long.

use crate::base::text::{decode, shown};
use crate::base::{Error, Result};
use crate::io::ParseOptions;
use crate::io::elaborate::elaborate;
use crate::io::limits::{self, within};
use crate::io::netlist::{Design, Function, Module, Register};
use crate::network::{Circuit, Gates, Latch, Network, Pins, Signal};

struct Reader<'a> {
    rest: &'a [u8],
    line: u32,
    max_literal: usize,
}

struct Header {
    is_binary: bool,
    inputs: usize,
    latches: usize,
    outputs: usize,
    gates: usize,
    /// Bad-state properties, which are read as further outputs.
    bad: usize,
}

pub fn read(bytes: &[u8], options: ParseOptions, warnings: &mut Vec<String>) -> Result<Circuit> {
    let bytes = bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(bytes);
    let text = (!bytes.starts_with(b"aig")).then(|| decode(bytes));
    let mut reader = Reader { rest: text.as_ref().map_or(bytes, |text| text.as_bytes()), line: 0, max_literal: 0 };
    reader
        .circuit(options, warnings)
        .map_err(|error| if reader.line > 0 { error.at_line(reader.line as usize) } else { error })
}

fn truncated(what: &str) -> Error {
    Error::input(format!("the file is truncated: it ends before {what}"))
}

impl<'a> Reader<'a> {
    fn next_line(&mut self) -> Option<&'a [u8]> {
        let end = self.rest.iter().position(|&byte| byte == b'\n').map_or(self.rest.len(), |end| end + 1);
        let (line, rest) = self.rest.split_at(end);
        self.rest = rest;
        self.line += 1;
        (end > 0).then(|| line.trim_ascii())
    }

    /// A line of `least` to three literals, and how many there are.
    fn literals(&mut self, least: usize, most: usize, what: &str) -> Result<([Signal; 3], usize)> {
        let line = self.next_line().ok_or_else(|| truncated(what))?;
        let malformed = || Error::input(format!("expected {what}, found `{}`", shown(&decode(line))));
        let (mut literals, mut count) = ([Signal::FALSE; 3], 0);
        for word in words(line) {
            let literal = number(word).filter(|_| count < most).ok_or_else(malformed)?;
            if literal > self.max_literal {
                return Err(Error::input(format!(
                    "literal {literal} is past the header's largest, {}",
                    self.max_literal
                )));
            }
            literals[count] = Signal::from_code(literal as u32);
            count += 1;
        }
        if count < least { Err(malformed()) } else { Ok((literals, count)) }
    }

    fn header(&mut self) -> Result<Header> {
        let mut words = words(self.next_line().unwrap_or_default());
        let tag = words.next().filter(|tag| matches!(*tag, b"aig" | b"aag"));
        let counts: Option<Vec<usize>> = words.take(10).map(number).collect();
        let (Some(tag), Some(&[variables, inputs, latches, outputs, gates, ref more @ ..])) = (tag, counts.as_deref())
        else {
            return Err(Error::input("expected the header `aig M I L O A` or `aag M I L O A`"));
        };
        within(variables.max(gates), limits::NODES, "variables in the header")?;
        let bad = more.first().copied().unwrap_or(0);
        within(inputs.max(latches).max(outputs).max(bad), limits::PORTS, "ports in the header")?;
        if more.iter().skip(1).any(|&count| count > 0) {
            return Err(Error::input(
                "the header declares constraints, justice or fairness, which a circuit cannot hold",
            ));
        }
        if inputs + latches + gates > variables {
            return Err(Error::input("the header's M is less than I + L + A"));
        }
        if latches + outputs + gates > self.rest.len() {
            return Err(truncated("all that the header promises"));
        }
        let is_binary = tag == b"aig";
        self.max_literal = 2 * (if is_binary { inputs + latches + gates } else { variables }) + 1;
        Ok(Header { is_binary, inputs, latches, outputs, gates, bad })
    }

    fn circuit(&mut self, options: ParseOptions, warnings: &mut Vec<String>) -> Result<Circuit> {
        let header = self.header()?;
        if header.bad > 0 {
            warnings.push(format!("its bad-state properties ({}) are read as further outputs", header.bad));
        }
        let mut module = Module::default();
        for _ in 0..if header.is_binary { 0 } else { header.inputs } {
            module.inputs.push((defined(self.literals(1, 1, "an input")?.0[0])?, self.line));
        }
        for position in 0..header.latches {
            let own = usize::from(!header.is_binary);
            let (literals, _) = self.literals(own + 1, own + 2, "a latch")?;
            let implied = Signal::new((header.inputs + position + 1) as u32, false);
            let state = if header.is_binary { implied } else { defined(literals[0])? };
            let initial = match literals[own + 1] {
                reset if reset.is_constant() => Some(reset == Signal::TRUE),
                reset if reset == state => None,
                _ => return Err(Error::input("a latch's reset value is 0, 1 or its own literal")),
            };
            module.registers.push(Register { state, pins: Pins::new(literals[own], None), initial, line: self.line });
        }
        for _ in 0..header.outputs + header.bad {
            module.outputs.push((self.literals(1, 1, "an output")?.0[0], self.line));
        }
        let latches = module.registers.iter().map(|latch| Latch::on_global_clock(String::new(), latch.initial));
        let latches = latches.collect();
        let network = if header.is_binary {
            self.binary_gates(&header, &module)?
        } else {
            self.text_gates(&header, module, options, warnings)?
        };
        let unnamed = |count| vec![String::new(); count];
        let mut circuit = Circuit::new("", unnamed(header.inputs), unnamed(header.outputs + header.bad), network);
        circuit.latches = latches;
        self.symbols(&header, &mut circuit)?;
        name_the_rest(circuit.inputs.iter_mut(), "x");
        name_the_rest(circuit.outputs.iter_mut(), "y");
        name_the_rest(circuit.latches.iter_mut().map(|latch| &mut latch.name), "l");
        Ok(circuit)
    }

    fn binary_gates(&mut self, header: &Header, ports: &Module) -> Result<Network> {
        let mut network = Network::with_capacity(header.inputs + header.latches, header.gates);
        let mut images = vec![Signal::FALSE];
        images.extend(network.inputs());
        // Lines mean nothing among the gates.
        let line = std::mem::take(&mut self.line);
        for _ in 0..header.gates {
            let own = 2 * images.len() as u64;
            let (first, second) = (self.delta()?, self.delta()?);
            if first == 0 || first + second > own {
                return Err(Error::input(format!("the gate with literal {own} has a fanin out of range")));
            }
            let [a, b] =
                [own - first, own - first - second].map(|code| Signal::from_code(code as u32).through(&images));
            images.push(network.and(a, b));
        }
        self.line = line;
        let roots =
            ports.outputs.iter().map(|output| output.0).chain(ports.registers.iter().map(|latch| latch.pins.next));
        network.set_outputs(roots.map(|root| root.through(&images)).collect());
        Ok(network)
    }

    fn delta(&mut self) -> Result<u64> {
        let mut delta = 0;
        for shift in [0, 7, 14, 21, 28] {
            let byte = *self.rest.split_off_first().ok_or_else(|| truncated("its last gate"))?;
            delta |= u64::from(byte & 0x7F) << shift;
            if byte < 0x80 {
                return Ok(delta);
            }
        }
        Err(Error::input("a gate's fanin is longer than 32 bits"))
    }

    /// Gates may come in any order and literals may be sparse, so they are renumbered as nets.
    fn text_gates(
        &mut self,
        header: &Header,
        mut module: Module,
        options: ParseOptions,
        warnings: &mut Vec<String>,
    ) -> Result<Network> {
        let mut gates = Vec::new();
        for _ in 0..header.gates {
            let (literals, _) = self.literals(3, 3, "an AND gate")?;
            defined(literals[0])?;
            gates.push((literals, self.line));
        }
        let mut renumbered = Module::default();
        let mut nets = rustc_hash::FxHashMap::from_iter([(0, Signal::FALSE)]);
        let mut renumber = |literal: &mut Signal| {
            let declare = || renumbered.declare(format!("literal {}", 2 * literal.node()), None);
            *literal = *nets.entry(literal.node()).or_insert_with(declare) ^ literal.is_complemented();
        };
        module.inputs.iter_mut().chain(&mut module.outputs).for_each(|port| renumber(&mut port.0));
        module.registers.iter_mut().flat_map(|latch| [&mut latch.state, &mut latch.pins.next]).for_each(&mut renumber);
        gates.iter_mut().flat_map(|gate| &mut gate.0).for_each(renumber);
        (renumbered.inputs, renumbered.outputs, renumbered.registers) =
            (module.inputs, module.outputs, module.registers);
        for ([output, a, b], line) in gates {
            renumbered.drive(output, Function::And, &[a, b], line);
        }
        Ok(elaborate(&Design { modules: vec![renumbered], rows: Vec::new() }, 0, options, warnings)?.network)
    }

    fn symbols(&mut self, header: &Header, circuit: &mut Circuit) -> Result<()> {
        while let Some(line) = self.next_line() {
            let Some((&kind, rest)) = line.split_first() else { continue };
            if kind == b'c' {
                break;
            }
            let (position, name) = rest.split_at(rest.iter().position(u8::is_ascii_whitespace).unwrap_or(rest.len()));
            let slot = number(position).and_then(|position| match kind {
                b'i' => circuit.inputs.get_mut(position),
                b'l' => circuit.latches.get_mut(position).map(|latch| &mut latch.name),
                b'o' => circuit.outputs[..header.outputs].get_mut(position),
                b'b' => circuit.outputs[header.outputs..].get_mut(position),
                _ => None,
            });
            let unknown = || Error::input(format!("`{}` is not the symbol of a port or latch", shown(&decode(line))));
            *slot.ok_or_else(unknown)? = decode(name.trim_ascii()).into_owned();
        }
        Ok(())
    }
}

fn name_the_rest<'a>(names: impl Iterator<Item = &'a mut String>, stem: &str) {
    for (position, name) in names.enumerate().filter(|(_, name)| name.is_empty()) {
        *name = format!("{stem}{position}");
    }
}

fn defined(literal: Signal) -> Result<Signal> {
    if literal.is_constant() || literal.is_complemented() {
        return Err(Error::input(format!("literal {} cannot be defined: it must be even and not 0", literal.code())));
    }
    Ok(literal)
}

fn words(line: &[u8]) -> impl Iterator<Item = &[u8]> {
    line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty())
}

fn number(word: &[u8]) -> Option<usize> {
    str::from_utf8(word).ok()?.parse().ok()
}
