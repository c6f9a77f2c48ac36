//! A netlist as BLIF and as Verilog.

use std::fmt::{self, Write};

use rustc_hash::FxHashMap;

use super::netlist::{Feed, Gate, Net, Netlist, Register};
use crate::io::conventions::{GLOBAL_CLOCK, REGISTER_SUFFIX, is_generated};
use crate::io::cover::sum_of_rows;
use crate::io::verilog::{Style, identifier};
use crate::io::{blif, verilog};
use crate::logic::isop::isop;
use crate::network::history::Change;
use crate::network::{Circuit, History, Network, Signal};
use crate::tech::CellModel;

fn signal(net: Net) -> Signal {
    Signal::new(net as u32, false)
}

fn drivers(netlist: &Netlist) -> Vec<Signal> {
    netlist.outputs.iter().copied().map(signal).collect()
}

/// The cubes of a LUT, as `0`, `1` or `-` for each input.
fn rows(gate: &Gate) -> Vec<String> {
    let column = |cube: u64, input: usize| ['-', '1', '0', '-'][(cube >> (2 * input) & 3) as usize];
    let row = |cube: u64| (0..gate.inputs.len()).map(|input| column(cube, input)).collect();
    isop(&[gate.table], usize::MAX).into_iter().flatten().map(row).collect()
}

/// The history of a netlist of look-up tables as it is read back, with each table factored from its rows.
pub fn history_as_read(netlist: &Netlist, model: &CellModel, history: History) -> History {
    if !model.is_lut || !history.is_kept() {
        return history;
    }
    let mut read = Network::with_capacity(netlist.input_count, netlist.gates.len());
    let mut of_nets = [vec![Signal::FALSE], read.inputs()].concat();
    for gate in &netlist.gates {
        let (operands, rows) = (Vec::from_iter(gate.inputs.iter().map(|&net| of_nets[net])), rows(gate));
        of_nets.push(sum_of_rows(&mut read, &operands, &Vec::from_iter(rows.iter().map(String::as_bytes))));
    }
    let (mut logic, signals) = netlist.logic(model);
    logic.history = history;
    logic.legacy(|| Change::to_network(&read, signals.into_iter().zip(of_nets)))
}

/// A cell of the library: its name, and each pin with its net.
type Instance<'a> = (&'a str, Vec<(&'a str, String)>);

/// The net and the cell of each adder's sum, by that of its carry.
fn sums(netlist: &Netlist, model: &CellModel) -> FxHashMap<Net, (Net, usize)> {
    netlist.driven().filter_map(|(net, gate)| Some((netlist.carry_beside(net, model)?, (net, gate.cell)))).collect()
}

fn gate_instance<'a>(
    (net, gate): (Net, &Gate),
    sums: &FxHashMap<Net, (Net, usize)>,
    model: &'a CellModel,
    name: impl Fn(Net) -> String,
) -> Instance<'a> {
    let cell = &model.cells[gate.cell];
    let inputs = cell.pins.iter().map(|pin| &*pin.name).zip(gate.inputs.iter().copied());
    let outputs = [(net, gate.cell)].into_iter().chain(sums.get(&net).copied());
    let pins = inputs.chain(outputs.map(|(net, cell)| (&*model.cells[cell].output, net)));
    (&cell.name, pins.map(|(pin, net)| (pin, name(net))).collect())
}

fn register_instance<'a>(
    (net, register): (Net, &'a Register),
    netlist: &Netlist,
    model: &'a CellModel,
    name: impl Fn(Net) -> String,
    supply: impl Fn(bool) -> String,
) -> Instance<'a> {
    let source = |feed: Feed| match feed {
        Feed::Clock(input) => input.map_or(GLOBAL_CLOCK.to_owned(), |input| name(1 + input)),
        Feed::Logic(output) => name(netlist.outputs[output]),
        Feed::Tied(value) => supply(value),
    };
    let (cell, inputs) = (&model.flip_flops[register.cell], register.pins.iter());
    (&cell.name, inputs.map(|(pin, feed)| (&*pin.name, source(*feed))).chain([(&*cell.output, name(net))]).collect())
}

fn write_gate_line(out: &mut String, (cell, pins): Instance) -> fmt::Result {
    writeln!(out, ".gate {cell}{}", String::from_iter(pins.iter().map(|(pin, net)| format!(" {pin}={net}"))))
}

fn write_module_line(out: &mut String, (cell, pins): Instance, name: &str) -> fmt::Result {
    let pins: Vec<String> = pins.iter().map(|(pin, net)| format!(".{}({net})", identifier(pin))).collect();
    writeln!(out, "  {} {name} ({});", identifier(cell), pins.join(", "))
}

fn blif_registers(
    out: &mut String,
    circuit: &Circuit,
    netlist: &Netlist,
    model: &CellModel,
    nets: &mut [String],
    prefix: &str,
) -> fmt::Result {
    let is_used = |wanted: Feed| netlist.built_registers().any(|(_, own)| own.pins.iter().any(|pin| pin.1 == wanted));
    if is_used(Feed::Clock(None)) {
        writeln!(out, ".inputs {GLOBAL_CLOCK}")?;
    }
    let supply = |value: bool| format!("{prefix}{}_supply", u8::from(value));
    for value in [false, true].into_iter().filter(|&value| is_used(Feed::Tied(value))) {
        write!(out, ".names {}\n{}", supply(value), if value { "1\n" } else { "" })?;
    }
    for (net, _) in netlist.built_registers() {
        let suffix = if is_generated(&nets[net]) { REGISTER_SUFFIX } else { "" };
        nets[net] += suffix;
    }
    for ((net, register), latch) in netlist.built_registers().zip(&circuit.latches) {
        let mut instance = register_instance((net, register), netlist, model, |net| nets[net].clone(), supply);
        // A derived clock may turn out to be an input. Under its own name it is not taken for an ideal one.
        if matches!(register.pins[0].1, Feed::Logic(output) if netlist.driver(netlist.outputs[output]).is_none()) {
            let source = std::mem::replace(&mut instance.1[0].1, format!("{prefix}{net}_clock"));
            writeln!(out, ".names {source} {prefix}{net}_clock\n1 1")?;
        }
        write_gate_line(out, instance)?;
        blif::write_start(out, latch)?;
    }
    Ok(())
}

pub fn blif(
    out: &mut String,
    circuit: &Circuit,
    netlist: &Netlist,
    model: &CellModel,
    warnings: &mut Vec<String>,
) -> fmt::Result {
    let names = blif::write_ports(out, circuit, &drivers(netlist), warnings)?;
    let mut nets: Vec<String> = [String::new()].into_iter().chain(names.sources.iter().cloned()).collect();
    nets.extend(netlist.driven().map(|(net, _)| format!("{}{net}", names.prefix)));
    let ports = || names.outputs.iter().zip(&netlist.outputs);
    for (name, &net) in ports().rev().filter(|(_, net)| netlist.driver(**net).is_some()) {
        nets[net].clone_from(name);
    }
    let mut sinks = names.outputs.clone();
    if netlist.registers.is_some() {
        blif_registers(out, circuit, netlist, model, &mut nets, &names.prefix)?;
    } else {
        // A latch reads its net directly, so that no cell is spent on renaming it.
        sinks = blif::sink_names(circuit, &names, netlist.outputs.len());
        (names.outputs.len()..circuit.first_control())
            .for_each(|next| sinks[next].clone_from(&nets[netlist.outputs[next]]));
        blif::write_latches(out, circuit, &names, &sinks, warnings)?;
    }
    let sums = sums(netlist, model);
    for (net, gate) in netlist.instances(model) {
        if model.is_lut {
            out.push_str(".names");
            gate.inputs.iter().try_for_each(|&input| write!(out, " {}", nets[input]))?;
            writeln!(out, " {}", nets[net])?;
            rows(gate).iter().try_for_each(|row| writeln!(out, "{}", format!("{row} 1").trim_start()))?;
        } else {
            write_gate_line(out, gate_instance((net, gate), &sums, model, |net| nets[net].clone()))?;
        }
    }
    for (name, &net) in sinks.iter().zip(&netlist.outputs).filter(|&(name, &net)| nets[net] != *name) {
        writeln!(out, ".names {} {name}\n1 1", nets[net])?;
    }
    if let Some(floor) = &netlist.floor {
        writeln!(out, "# die {} {}", floor.size[0], floor.size[1])?;
        for part in floor.parts.iter().filter(|part| !part.is_sum) {
            let word = if part.width.is_some() { "cell" } else { "port" };
            writeln!(out, "# {word} {} {} {}", nets[part.net], part.at[0], part.at[1])?;
        }
    }
    writeln!(out, ".end")
}

pub fn verilog(
    out: &mut String,
    circuit: &Circuit,
    netlist: &Netlist,
    model: &CellModel,
    warnings: &mut Vec<String>,
) -> fmt::Result {
    let nets = 1 + netlist.input_count as u32..netlist.net_count() as u32;
    let style = match netlist.registers {
        _ if model.is_lut => Style::Assignments,
        Some(_) => Style::CellsAndRegisters,
        None => Style::Cells,
    };
    verilog::write_around(out, circuit, nets, &drivers(netlist), style, warnings, |out, name| {
        // No net or port has a name that begins like that of a net past the last.
        let (stem, sums, of_net) = (name(signal(netlist.net_count())), sums(netlist, model), |net| name(signal(net)));
        for register in netlist.built_registers() {
            let instance = register_instance(register, netlist, model, of_net, |value| name(Signal::FALSE ^ value));
            write_module_line(out, instance, &format!("{stem}_cell{}", register.0))?;
        }
        for (net, gate) in netlist.instances(model) {
            let (cell, output) = (&model.cells[gate.cell], name(signal(net)));
            if gate.inputs.is_empty() && (model.is_lut || cell.is_stand_in()) {
                writeln!(out, "  assign {output} = 1'b{};", gate.table & 1)?;
            } else if model.is_lut {
                let product = |row: &String| {
                    let used = row.chars().zip(&gate.inputs).filter(|literal| literal.0 != '-');
                    let literals: Vec<String> =
                        used.map(|(sign, &input)| name(signal(input) ^ (sign == '0'))).collect();
                    format!("({})", literals.join(" & "))
                };
                writeln!(
                    out,
                    "  assign {output} = {};",
                    rows(gate).iter().map(product).collect::<Vec<_>>().join(" | ")
                )?;
            } else {
                write_module_line(out, gate_instance((net, gate), &sums, model, of_net), &format!("{stem}_cell{net}"))?;
            }
        }
        Ok(())
    })
}
