//! From a netlist to a circuit: finds each net's driver, and builds the gates in order.

use rustc_hash::FxHashMap;

use super::cover::{from_table, sum_of_rows};
use super::flatten::Flat;
use super::netlist::{Cell, Design, Function, Register};
use super::remarks::Remarks;
use super::{ParseOptions, Undriven, conventions};
use crate::base::text::shown;
use crate::base::{Error, Result};
use crate::network::{Circuit, Control, Gates, Hierarchy, Instance, Latch, Network, Node, Pins, Signal};

/// A register's name is sought this many connections away: through its cell, an inverter, a buffer and a port.
const MAX_NAMING_STEPS: usize = 12;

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
    remarks: Remarks,
    /// The top module's instances that are no cells; and if there are any, which of them each gate was built for.
    blocks: Vec<usize>,
    owners: Vec<Option<u32>>,
}

/// The circuit of module `top`. Logic that reaches no output or latch is left out.
pub fn elaborate(design: &Design, top: usize, options: ParseOptions, warnings: &mut Vec<String>) -> Result<Circuit> {
    let flat = Flat::new(design, top)?;
    let (ports, mut registers) = (&design.modules[top], flat.logic().registers.clone());
    let mut elaborator = Elaborator {
        nets: Vec::new(),
        blocks: flat.blocks().collect(),
        owners: Vec::new(),
        flat,
        network: Network::new(ports.inputs.len() + registers.len()),
        options,
        strangers: FxHashMap::default(),
        remarks: Remarks::default(),
    };
    elaborator.find_drivers()?;
    let mut latches = elaborator.latches(&mut registers);
    let mut build = |&(net, line): &(Signal, u32)| elaborator.build(net, line);
    let outputs: Vec<Signal> = ports.outputs.iter().map(&mut build).collect::<Result<_>>()?;
    registers.iter().try_for_each(|register| build(&(register.pins.next, register.line)).map(drop))?;
    let pins = registers.iter().zip(&latches).map(|(register, latch)| elaborator.pins(register, &latch.name));
    let pins = pins.collect::<Result<_>>()?;
    elaborator.give_start_values(&mut latches)?;
    std::mem::take(&mut elaborator.remarks).tell(warnings);
    let names =
        |nets: &[(Signal, u32)]| nets.iter().map(|(net, _)| ports.net_name(net.node()).unwrap_or_default()).collect();
    let mut shell =
        Circuit { latches, ..Circuit::new(&ports.name, names(&ports.inputs), names(&ports.outputs), Network::new(0)) };
    shell.hierarchy = (!elaborator.blocks.is_empty()).then(|| elaborator.hierarchy(shell.logic_inputs()).into());
    let circuit = shell.with_pins(elaborator.network, &outputs, pins);
    let is_derived = |control: &(&str, Control)| matches!(control.1, Control::Logic(_));
    let derived = circuit.latches.iter().find_map(|latch| Some((latch, latch.controls().find(is_derived)?.0)));
    if let Some((latch, pin)) = derived {
        let (name, verb) = (shown(&latch.name), if pin == "clock" { "clocked" } else { pin });
        warnings.push(format!("latch `{name}` is {verb} by logic, whose function is kept, but not its glitches"));
    }
    Ok(circuit)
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

    /// The nets that `net` only repeats or inverts, from itself to the first that is not such a connection.
    fn repeated(&self, net: Signal) -> impl Iterator<Item = Signal> {
        let logic = self.flat.logic();
        let source = move |net: &Signal| {
            let Net::Waiting(index) = self.nets[net.index()] else { return None };
            let cell = &logic.cells[index as usize];
            let (Function::And, &[source]) = (cell.function, logic.operands_of(cell)) else { return None };
            Some(source ^ (net.is_complemented() != cell.output.is_complemented()))
        };
        // Bounded, since connections may form a loop.
        std::iter::successors(Some(net), source).take(logic.cells.len() + 1)
    }

    /// The register of a cell is named after its instance, if that is `NAME_reg`. Otherwise it takes the name and the
    /// polarity of the nearest net that shows it and has a proper name.
    fn latches(&mut self, registers: &mut [Register]) -> Vec<Latch> {
        let states = registers.iter().map(|register| register.state.node());
        let mut names: FxHashMap<Node, Option<_>> =
            states.filter(|&state| self.flat.is_in_cell(state)).map(|state| (state, None)).collect();
        let nets = if names.is_empty() { 0 } else { self.flat.logic().net_count };
        for net in (1..=nets).filter(|&net| !self.flat.is_in_cell(net)) {
            let nearby = self.repeated(Signal::new(net, false)).take(MAX_NAMING_STEPS).enumerate();
            let Some((steps, origin)) = nearby.last() else { continue };
            let Some(best) = names.get_mut(&origin.node()) else { continue };
            let Some(name) = self.flat.net_name(net) else { continue };
            let offer = (conventions::is_generated(&name), steps, origin.is_complemented(), net, name);
            *best = best.take().into_iter().chain([offer]).min();
        }
        let latch = |register: &mut Register| {
            let state = register.state;
            let own = self.flat.net_name(state.node()).unwrap_or_default();
            let Some(by_net) = names.remove(&state.node()) else {
                return Latch::on_global_clock(own, register.initial);
            };
            // Such an instance holds what is on its data pin.
            let inverts_data =
                register.pins.next.is_complemented() && self.repeated(register.pins.next).nth(1).is_some();
            let by_instance = conventions::register_of_instance(&own).map(|name| (name, inverts_data));
            let (name, is_inverted) = by_instance.or(by_net.map(|offer| (offer.4, offer.2))).unwrap_or((own, false));
            self.nets[state.index()] = Net::Built(self.built(state) ^ is_inverted);
            register.pins.next = register.pins.next ^ is_inverted;
            register.pins.resets.iter_mut().for_each(|reset| reset.0 ^= is_inverted);
            Latch::on_global_clock(name, None)
        };
        registers.iter_mut().map(latch).collect()
    }

    fn give_start_values(&self, latches: &mut [Latch]) -> Result<()> {
        for &(net, value) in &self.flat.logic().starts {
            let net = self.repeated(net).last().unwrap_or(net);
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
            if !self.blocks.is_empty() && self.owners.len() < self.network.size() {
                let owner = self.flat.top_instance(net).and_then(|instance| self.blocks.binary_search(&instance).ok());
                self.owners.resize(self.network.size(), owner.map(|owner| owner as u32));
            }
        }
        Ok(self.built(root))
    }

    fn hierarchy(&self, sources: Vec<String>) -> Hierarchy {
        let built = |ports: &[(Signal, Signal)]| {
            let outer = ports.iter().map(|port| port.1);
            outer.filter(|net| matches!(self.nets[net.index()], Net::Built(_))).map(|net| self.built(net)).collect()
        };
        let instances = self.blocks.iter().map(|&position| &self.flat.top().instances[position]).map(|instance| {
            let module = self.flat.design.modules[instance.module].name.clone();
            Instance {
                name: instance.name.clone(),
                module,
                inputs: built(&instance.inputs),
                outputs: built(&instance.outputs),
            }
        });
        Hierarchy {
            network: self.network.clone(),
            sources,
            owners: self.owners.clone(),
            instances: instances.collect(),
        }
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

    fn pins(&mut self, register: &Register, name: &str) -> Result<Pins> {
        let mut pins = register.pins.clone();
        // BLIF need not declare its one clock.
        let is_undriven =
            |net: Signal| self.nets[net.index()] == Net::Undriven && !self.strangers.contains_key(&net.node());
        if let Some((_, net)) = pins.clock.take_if(|clock| is_undriven(clock.1)) {
            let clock = self.name(net.node());
            self.remarks.add(register.line, || {
                format!("nothing drives the clock `{clock}`; latch `{}` goes on the global clock", shown(name))
            });
        }
        for net in pins.clock.iter().map(|clock| clock.1).chain(pins.resets.iter().map(|reset| reset.1)) {
            self.build(net, register.line)?;
        }
        Ok(pins.map(|net| self.built(net)))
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
