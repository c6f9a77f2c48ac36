//! From a netlist to a circuit: finds each net's driver, and builds the gates in order.

use rustc_hash::FxHashMap;

use super::cover::{from_table, sum_of_rows};
use super::flatten::Flat;
use super::netlist::{Cell, Design, Function, Register};
use super::remarks::Remarks;
use super::{ParseOptions, Undriven};
use crate::base::text::shown;
use crate::base::{Error, Result};
use crate::network::{Circuit, Control, Gates, Latch, Network, Node, Signal, Trigger};

#[derive(Clone, Copy, PartialEq)]
enum Net {
    Undriven,
    /// Driven by this cell, which is not yet built.
    Waiting(u32),
    /// Driven by this cell, whose operands are being built.
    Open(u32),
    Built(Signal),
}

struct Elaborator<'d, 'a> {
    flat: Flat<'d, 'a>,
    nets: Vec<Net>,
    network: Network,
    options: ParseOptions<'d>,
    /// For each net that a stranger touches, which one.
    strangers: FxHashMap<Node, usize>,
    /// The signals of [`Control::Logic`], and the position of each.
    controls: Vec<Signal>,
    control_positions: FxHashMap<Signal, usize>,
    remarks: Remarks,
}

/// The circuit of module `top`. Logic that reaches no output or latch is left out.
pub fn elaborate(design: &Design, top: usize, options: ParseOptions, warnings: &mut Vec<String>) -> Result<Circuit> {
    let flat = Flat::new(design, top)?;
    let (ports, registers) = (&design.modules[top], flat.logic().registers.clone());
    let mut elaborator = Elaborator {
        nets: Vec::new(),
        flat,
        network: Network::new(ports.inputs.len() + registers.len()),
        options,
        strangers: FxHashMap::default(),
        controls: Vec::new(),
        control_positions: FxHashMap::default(),
        remarks: Remarks::default(),
    };
    elaborator.find_drivers()?;
    let roots = ports.outputs.iter().copied().chain(registers.iter().map(|register| (register.next, register.line)));
    let mut outputs: Vec<Signal> = roots.map(|(net, line)| elaborator.build(net, line)).collect::<Result<_>>()?;
    let mut latches: Vec<Latch> = registers.iter().map(|register| elaborator.latch(register)).collect::<Result<_>>()?;
    elaborator.give_start_values(&mut latches)?;
    outputs.append(&mut elaborator.controls);
    elaborator.network.set_outputs(outputs);
    elaborator.remarks.tell(warnings);
    let names =
        |nets: &[(Signal, u32)]| nets.iter().map(|(net, _)| ports.net_name(net.node()).unwrap_or_default()).collect();
    Ok(Circuit {
        latches,
        ..Circuit::new(&ports.name, names(&ports.inputs), names(&ports.outputs), elaborator.network)
    })
}

impl Elaborator<'_, '_> {
    fn name(&self, net: Node) -> String {
        shown(&self.flat.net_name(net).unwrap_or_default())
    }

    fn find_drivers(&mut self) -> Result<()> {
        let logic = self.flat.logic();
        self.nets = vec![Net::Undriven; logic.net_count as usize + 1];
        self.nets[0] = Net::Built(Signal::FALSE);
        let sources = self.flat.top().inputs.iter().copied();
        let sources = sources.chain(logic.registers.iter().map(|register| (register.state, register.line)));
        let sources = sources.zip(self.network.inputs()).map(|((net, line), input)| (net, line, Net::Built(input)));
        let drivers = sources.chain((0..).zip(&logic.cells).map(|(i, cell)| (cell.output, cell.line, Net::Waiting(i))));
        for (net, line, driver) in drivers.clone() {
            if std::mem::replace(&mut self.nets[net.index()], driver) != Net::Undriven {
                let first = drivers.clone().find(|other| other.0.node() == net.node()).map_or(line, |other| other.1);
                let cause = format!("`{}` is driven twice, first on line {}", self.name(net.node()), first.min(line));
                return Err(Error::input(cause).at_line(first.max(line) as usize));
            }
        }
        for (position, stranger) in logic.strangers.iter().enumerate() {
            self.strangers.extend(stranger.nets.iter().map(|net| (net.node(), position)));
            self.remarks.add(stranger.line, || {
                format!("dropped an instance of `{}`, which is not defined and drives nothing", shown(&stranger.kind))
            });
        }
        Ok(())
    }

    /// The net that `net` only repeats, through any number of plain connections.
    fn origin(&self, mut net: Signal) -> Signal {
        let logic = self.flat.logic();
        // Bounded, since connections may form a loop.
        for _ in 0..logic.cells.len() {
            let Net::Waiting(index) = self.nets[net.index()] else { break };
            let cell = &logic.cells[index as usize];
            let (Function::And, &[source]) = (cell.function, logic.operands_of(cell)) else { break };
            net = source ^ (net.is_complemented() != cell.output.is_complemented());
        }
        net
    }

    fn give_start_values(&self, latches: &mut [Latch]) -> Result<()> {
        for &(net, value) in &self.flat.logic().starts {
            let net = self.origin(net);
            let Net::Built(source) = self.nets[net.index()] else { continue };
            let position = source.index().checked_sub(1 + self.flat.top().inputs.len());
            let Some(latch) = position.and_then(|position| latches.get_mut(position)) else { continue };
            let value = value ^ source.is_complemented() ^ net.is_complemented();
            if latch.initial.replace(value) == Some(!value) {
                return Err(Error::input(format!("`{}` is told to start at both 0 and 1", shown(&latch.name))));
            }
        }
        Ok(())
    }

    fn build(&mut self, root: Signal, line: u32) -> Result<Signal> {
        let logic = self.flat.logic();
        // Each entry is a net, and how many of its operands have been visited.
        let mut path = vec![(root.node(), 0)];
        let mut operands = Vec::new();
        while let Some((net, visited)) = path.pop() {
            let index = match self.nets[net as usize] {
                Net::Built(_) => continue,
                Net::Undriven if self.options.undriven == Undriven::Zero && !self.strangers.contains_key(&net) => {
                    let name = self.name(net);
                    self.remarks.add(0, || format!("nothing drives `{name}`; it is tied to 0"));
                    self.nets[net as usize] = Net::Built(Signal::FALSE);
                    continue;
                }
                Net::Undriven => return Err(self.undriven(net, line)),
                Net::Open(index) if visited == 0 => {
                    return Err(self.looped(&path, net, logic.cells[index as usize].line));
                }
                Net::Waiting(index) | Net::Open(index) => index,
            };
            let cell = &logic.cells[index as usize];
            if let Some(operand) = logic.operands_of(cell).get(visited) {
                self.nets[net as usize] = Net::Open(index);
                path.extend([(net, visited + 1), (operand.node(), 0)]);
                continue;
            }
            operands.clear();
            operands.extend(logic.operands_of(cell).iter().map(|&operand| self.built(operand)));
            let signal = build_cell(&mut self.network, cell, &operands, &self.flat.design.rows);
            self.nets[net as usize] = Net::Built(signal ^ cell.output.is_complemented());
        }
        Ok(self.built(root))
    }

    fn built(&self, net: Signal) -> Signal {
        match self.nets[net.index()] {
            Net::Built(signal) => signal ^ net.is_complemented(),
            _ => unreachable!("operands are built first"),
        }
    }

    fn undriven(&self, net: Node, root_line: u32) -> Error {
        let logic = self.flat.logic();
        if let Some(stranger) = self.strangers.get(&net).map(|&position| &logic.strangers[position]) {
            let kind = shown(&stranger.kind);
            let cause =
                format!("`{kind}` is neither defined in this file nor a cell of a library given by option `cells`");
            return Error::input(cause).at_line(stranger.line as usize);
        }
        let readers = logic.cells.iter().filter(|cell| logic.operands_of(cell).iter().any(|read| read.node() == net));
        let line = readers.map(|cell| cell.line).filter(|&line| line > 0).min().unwrap_or(root_line);
        let cause =
            format!("`{}` is used, but nothing drives it; option `undriven = zero` ties it to 0", self.name(net));
        Error::input(cause).at_line(line as usize)
    }

    fn looped(&self, path: &[(Node, usize)], net: Node, line: u32) -> Error {
        let start = path.iter().position(|step| step.0 == net).unwrap_or(0);
        let named = path[start..].iter().rev().map(|step| self.name(step.0)).filter(|name| !name.is_empty());
        let mut names: Vec<String> = named.take(41).map(|name| format!("`{name}`")).collect();
        let closing = if names.len() > 40 { "…".to_owned() } else { names.first().cloned().unwrap_or_default() };
        names.push(closing);
        Error::input(format!("combinational loop: {}", names.join(" -> "))).at_line(line as usize)
    }

    fn latch(&mut self, register: &Register) -> Result<Latch> {
        let name = self.flat.net_name(register.state.node()).unwrap_or_default();
        let mut latch = Latch { name, initial: register.initial, clock: None };
        let Some((trigger, net)) = register.clock else { return Ok(latch) };
        // BLIF need not declare its one clock.
        if self.nets[net.index()] == Net::Undriven && !self.strangers.contains_key(&net.node()) {
            let clock = self.name(net.node());
            self.remarks.add(register.line, || {
                format!("nothing drives the clock `{clock}`; latch `{}` goes on the global clock", shown(&latch.name))
            });
            return Ok(latch);
        }
        let (control, is_inverted) = self.control(net, register.line)?;
        if matches!(control, Control::Logic(_)) {
            self.remarks.add(register.line, || {
                let name = shown(&latch.name);
                format!("latch `{name}` is clocked by logic, whose function is kept, but not its glitches")
            });
        }
        let trigger = match (trigger, is_inverted) {
            (Trigger::Rising, true) => Trigger::Falling,
            (Trigger::Falling, true) => Trigger::Rising,
            (Trigger::High, true) => Trigger::Low,
            (Trigger::Low, true) => Trigger::High,
            _ => trigger,
        };
        latch.clock = Some((trigger, control));
        Ok(latch)
    }

    /// The source of a control pin on `net`, and whether the pin gets its complement.
    fn control(&mut self, net: Signal, line: u32) -> Result<(Control, bool)> {
        let (source, inputs) = (self.build(net, line)?, &self.flat.top().inputs);
        let as_written = self.options.clocks_as_written;
        let input = source.index().checked_sub(1).filter(|&position| position < inputs.len());
        if let Some(position) = input.filter(|&position| !as_written || inputs[position].0 == net) {
            return Ok((Control::Input(position), source.is_complemented()));
        }
        let position = *self.control_positions.entry(if as_written { net } else { source }).or_insert_with(|| {
            self.controls.push(source);
            self.controls.len() - 1
        });
        Ok((Control::Logic(position), false))
    }
}

fn build_cell(network: &mut Network, cell: &Cell, operands: &[Signal], rows: &[u8]) -> Signal {
    let width = operands.len();
    match (cell.function, operands) {
        (Function::And, &[only]) => only,
        (Function::And, _) => network.and_all(operands),
        (Function::Or, _) => network.or_all(operands),
        (Function::Xor, _) => network.xor_all(operands),
        (Function::Majority, _) => network.wide_maj(operands),
        (Function::Mux, _) => network.mux(operands[0], operands[1], operands[2]),
        (Function::Cover { start, rows: count }, _) => {
            let row = |index: usize| &rows[start as usize + index * width..][..width];
            sum_of_rows(network, operands, &(0..count as usize).map(row).collect::<Vec<_>>())
        }
        (Function::Table { start }, _) => {
            let table: Vec<bool> = rows[start as usize..][..1 << width].iter().map(|&value| value != 0).collect();
            from_table(network, operands, &table)
        }
    }
}
