//! From a netlist to a circuit: finds each net's driver, and builds the gates in order.

use super::cover::{from_table, sum_of_rows};
use super::flatten::Flat;
use super::netlist::{Cell, Design, Function, Register};
use crate::base::text::shown;
use crate::base::{Error, Result};
use crate::circuit::{Circuit, Latch, Trigger};
use crate::majn::Network;
use crate::mig::{Gates, Node, Signal};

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
}

/// The circuit of module `top`. Logic that reaches no output or latch is left out.
pub fn elaborate(design: &Design, top: usize, warnings: &mut Vec<String>) -> Result<Circuit> {
    let flat = Flat::new(design, top)?;
    let (ports, registers) = (&design.modules[top], flat.logic().registers.clone());
    let network = Network::new(ports.inputs.len() + registers.len());
    let mut elaborator = Elaborator { nets: Vec::new(), flat, network };
    elaborator.find_drivers()?;
    let roots = ports.outputs.iter().copied().chain(registers.iter().map(|register| (register.next, register.line)));
    let outputs = roots.map(|(net, line)| elaborator.build(net, line)).collect::<Result<_>>()?;
    elaborator.network.set_outputs(outputs);
    let latches: Vec<Latch> = registers.iter().map(|register| elaborator.latch(register)).collect::<Result<_>>()?;
    let mut unclocked = registers.iter().zip(&latches).filter(|(old, new)| old.clock.is_some() && new.clock.is_none());
    if let Some((_, latch)) = unclocked.next() {
        warnings.push(format!(
            "the clock of latch `{}` ({} in all) is not a primary input; it is replaced by the global clock",
            shown(&latch.name),
            1 + unclocked.count()
        ));
    }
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
        let readers = logic.cells.iter().filter(|cell| logic.operands_of(cell).iter().any(|read| read.node() == net));
        let line = readers.map(|cell| cell.line).filter(|&line| line > 0).min().unwrap_or(root_line);
        Error::input(format!("`{}` is used, but nothing drives it", self.name(net))).at_line(line as usize)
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
        let mut clock = None;
        if let Some((trigger, net)) = register.clock
            && self.nets[net.index()] != Net::Undriven
        {
            let source = self.build(net, register.line)?;
            let trigger = match (trigger, source.is_complemented()) {
                (Trigger::Rising, true) => Trigger::Falling,
                (Trigger::Falling, true) => Trigger::Rising,
                (Trigger::High, true) => Trigger::Low,
                (Trigger::Low, true) => Trigger::High,
                _ => trigger,
            };
            clock = (1..=self.flat.top().inputs.len()).contains(&source.index()).then(|| (trigger, source.index() - 1));
        }
        Ok(Latch {
            name: self.flat.net_name(register.state.node()).unwrap_or_default(),
            initial: register.initial,
            clock,
        })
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
