//! The checker: it reads the emitted BLIF, and works out the area, the delay and the logic from that alone.

use rustc_hash::{FxHashMap, FxHashSet};

use super::cell_table;
use crate::backend::Checked;
use crate::backend::emitted::{Emitted, Instance, Statement, confirm_figure};
use crate::base::text::shown;
use crate::base::{Error, Result};
use crate::io::{self, Format};
use crate::tech::{Cell, CellModel, Edges, FlipFlop};

/// A cell of the library, with its nets.
struct Gate<'a> {
    cell: &'a Cell,
    inputs: Vec<&'a str>,
    output: &'a str,
}

/// A net at which a path ends: at a port, or at a pin of a register.
struct End<'a> {
    net: &'a str,
    load: f64,
    setup: f64,
}

#[derive(Default)]
struct Parts<'a> {
    gates: Vec<Gate<'a>>,
    registers: Vec<(&'a FlipFlop, &'a Instance<'a>)>,
    /// The net behind each second name.
    aliases: FxHashMap<&'a str, &'a str>,
    /// Constants that no cell drives. Only the idle pins of registers may read them.
    supplies: FxHashSet<&'a str>,
}

fn rejected(cause: String) -> Error {
    Error::rejected(format!("the cell netlist {cause}"))
}

fn net_on<'a>(instance: &Instance<'a>, pin: &str) -> Result<&'a str> {
    instance.net(pin).ok_or_else(|| rejected(format!("leaves the pin {pin} of a {} open", instance.cell)))
}

/// `outputs` has the cell once for each of its output pins.
fn gate_of<'a>(instance: &Instance<'a>, outputs: &'a [Cell]) -> Result<Gate<'a>> {
    let cell = outputs.iter().find(|cell| instance.net(&cell.output).is_some()).unwrap_or(&outputs[0]);
    let inputs = cell.pins.iter().map(|pin| net_on(instance, &pin.name)).collect::<Result<_>>()?;
    Ok(Gate { cell, inputs, output: net_on(instance, &cell.output)? })
}

fn parts_of<'a>(emitted: &'a Emitted<'a>, model: &'a CellModel) -> Result<Parts<'a>> {
    let by_name = model.cells.chunk_by(|a, b| a.name == b.name);
    let library: FxHashMap<&str, &[Cell]> = by_name.map(|outputs| (&*outputs[0].name, outputs)).collect();
    let mut parts = Parts::default();
    for (_, statement) in &emitted.statements {
        match statement {
            Statement::Cover(cover) if cover.is_alias() => _ = parts.aliases.insert(cover.output, cover.inputs[0]),
            Statement::Cover(cover) if cover.inputs.is_empty() && !model.is_lut => {
                _ = parts.supplies.insert(cover.output)
            }
            Statement::Cover(cover) => {
                let Some(cell) = model.cells.get(cover.inputs.len()).filter(|_| model.is_lut) else {
                    return Err(rejected(format!("drives `{}` by no cell of the library", shown(cover.output))));
                };
                parts.gates.push(Gate { cell, inputs: cover.inputs.clone(), output: cover.output });
            }
            Statement::Instance(instance) => match library.get(instance.cell) {
                Some(outputs) => parts.gates.push(gate_of(instance, outputs)?),
                None => {
                    let cell = model.flip_flops.iter().find(|cell| cell.name == instance.cell);
                    let cell =
                        cell.ok_or_else(|| rejected(format!("has the unknown cell `{}`", shown(instance.cell))))?;
                    parts.registers.push((cell, instance));
                }
            },
        }
    }
    Ok(parts)
}

fn ends_of<'a>(emitted: &Emitted<'a>, parts: &Parts<'a>, model: &CellModel) -> Result<Vec<End<'a>>> {
    let conditions = &model.conditions;
    let inputs: FxHashSet<&str> = emitted.inputs.iter().copied().collect();
    let mut ends: Vec<End> =
        emitted.sinks().into_iter().map(|net| End { net, load: conditions.output_load, setup: 0.0 }).collect();
    for &(cell, instance) in &parts.registers {
        for pin in [&cell.clock, &cell.data].into_iter().chain(cell.resets.iter().flatten()) {
            let net = net_on(instance, &pin.name)?;
            let is_ideal_clock = *pin == cell.clock && inputs.contains(net);
            let is_idle = *pin != cell.data && parts.supplies.contains(net);
            if !is_ideal_clock && !is_idle {
                ends.push(End { net, load: pin.capacitance + conditions.wire_load, setup: pin.setup });
            }
        }
    }
    for end in &mut ends {
        end.net = parts.aliases.get(end.net).unwrap_or(&end.net);
    }
    Ok(ends)
}

/// What each net drives, and when it switches.
struct Nets<'a> {
    model: &'a CellModel,
    /// The capacitance of each reader.
    readers: FxHashMap<&'a str, Vec<f64>>,
    edges: FxHashMap<&'a str, Edges>,
}

impl<'a> Nets<'a> {
    fn add_reader(&mut self, net: &'a str, capacitance: f64) -> Result<()> {
        let readers = self.readers.entry(net).or_default();
        readers.push(capacitance);
        match self.model.conditions.max_fanout {
            Some(limit) if readers.len() > limit => {
                Err(rejected(format!("has more than {limit} readers on `{}`", shown(net))))
            }
            _ => Ok(()),
        }
    }

    fn load(&self, net: &str) -> f64 {
        self.readers.get(net).map_or(0.0, |readers| readers.iter().sum())
    }

    fn edges(&self, net: &str) -> Result<&Edges> {
        self.edges.get(net).ok_or_else(|| rejected(format!("reads `{}` before anything drives it", shown(net))))
    }

    fn drive(&mut self, net: &'a str, edges: Edges) -> Result<()> {
        match self.edges.insert(net, edges) {
            Some(_) => Err(rejected(format!("drives `{}` twice", shown(net)))),
            None => Ok(()),
        }
    }

    fn pass_through(&mut self, gate: &Gate<'a>) -> Result<()> {
        let (load, mut worst) = (self.load(gate.output), Edges::default());
        for (net, pin) in gate.inputs.iter().zip(&gate.cell.pins) {
            worst = worst.worst(pin.pass(self.edges(net)?, load));
        }
        self.drive(gate.output, worst)
    }
}

pub fn check(text: &str, model: &CellModel, area: f64, delay: f64) -> Result<Checked> {
    let emitted = Emitted::split(text);
    let parts = parts_of(&emitted, model)?;
    let ends = ends_of(&emitted, &parts, model)?;
    let conditions = &model.conditions;

    let mut nets = Nets { model, readers: FxHashMap::default(), edges: FxHashMap::default() };
    for gate in &parts.gates {
        for (net, pin) in gate.inputs.iter().zip(&gate.cell.pins) {
            nets.add_reader(net, pin.capacitance + conditions.wire_load)?;
        }
    }
    for end in &ends {
        nets.add_reader(end.net, end.load)?;
    }

    for source in emitted.sources() {
        nets.drive(source, model.input_edges(nets.load(source)))?;
    }
    for &(cell, instance) in &parts.registers {
        let output = net_on(instance, &cell.output)?;
        nets.drive(output, cell.arc.pass(&model.clock_edges(), nets.load(output)))?;
    }
    for gate in &parts.gates {
        nets.pass_through(gate)?;
    }
    let mut latest = 0.0_f64;
    for end in &ends {
        latest = latest.max(nets.edges(end.net)?.latest() + end.setup);
    }
    let gate_area: f64 = parts.gates.iter().map(|gate| gate.cell.area).sum();
    let register_area: f64 = parts.registers.iter().map(|(cell, _)| cell.area).sum();
    confirm_figure("area", gate_area + register_area, area)?;
    confirm_figure("delay", latest, delay)?;

    let circuit = io::parse(text.as_bytes(), Format::Blif, Some(&cell_table(model)), &mut Vec::new())
        .map_err(|error| rejected(format!("cannot be read back: {error}")))?;
    let mut checks = vec!["netlist: library cells only, with the area and the delay that are reported".to_owned()];
    checks.extend(conditions.max_fanout.map(|limit| {
        format!(
            "fan-out: at most {limit} on every net{}",
            if parts.registers.is_empty() { "" } else { " but the ideal clocks" }
        )
    }));
    Ok(Checked { logic: circuit.into(), checks })
}
