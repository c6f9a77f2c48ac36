//! The checker: it reads the emitted BLIF, and works out the area, the delay and the logic from that alone.

use rustc_hash::FxHashMap;

use super::cell_table;
use crate::backend::Checked;
use crate::backend::emitted::{Emitted, Instance, Statement, confirm_figure};
use crate::base::text::shown;
use crate::base::{Error, Result};
use crate::io::{self, Format};
use crate::tech::{Cell, CellModel, Edges};

/// A cell of the library, with its nets.
struct Gate<'a> {
    cell: &'a Cell,
    inputs: Vec<&'a str>,
    output: &'a str,
}

fn rejected(cause: String) -> Error {
    Error::rejected(format!("the cell netlist {cause}"))
}

/// `outputs` has the cell once for each of its output pins.
fn gate_of<'a>(instance: &Instance<'a>, outputs: &'a [Cell]) -> Result<Gate<'a>> {
    let open = |pin: &str| rejected(format!("leaves the pin {pin} of a {} open", instance.cell));
    let net = |pin: &str| instance.net(pin).ok_or_else(|| open(pin));
    let cell = outputs.iter().find(|cell| instance.net(&cell.output).is_some()).unwrap_or(&outputs[0]);
    let inputs = cell.pins.iter().map(|pin| net(&pin.name)).collect::<Result<_>>()?;
    Ok(Gate { cell, inputs, output: net(&cell.output)? })
}

/// The gates, and the net behind each second name.
fn gates_of<'a>(emitted: &Emitted<'a>, model: &'a CellModel) -> Result<(Vec<Gate<'a>>, FxHashMap<&'a str, &'a str>)> {
    let by_name = model.cells.chunk_by(|a, b| a.name == b.name);
    let library: FxHashMap<&str, &[Cell]> = by_name.map(|outputs| (&*outputs[0].name, outputs)).collect();
    let (mut gates, mut aliases) = (Vec::new(), FxHashMap::default());
    for (_, statement) in &emitted.statements {
        match statement {
            Statement::Cover(cover) if cover.is_alias() => {
                aliases.insert(cover.output, cover.inputs[0]);
            }
            Statement::Cover(cover) => {
                let Some(cell) = model.cells.get(cover.inputs.len()).filter(|_| model.is_lut) else {
                    return Err(rejected(format!("drives `{}` by no cell of the library", shown(cover.output))));
                };
                gates.push(Gate { cell, inputs: cover.inputs.clone(), output: cover.output });
            }
            Statement::Instance(instance) => {
                let Some(outputs) = library.get(instance.cell) else {
                    return Err(rejected(format!("has the unknown cell `{}`", shown(instance.cell))));
                };
                gates.push(gate_of(instance, outputs)?);
            }
        }
    }
    Ok((gates, aliases))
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
    let (gates, aliases) = gates_of(&emitted, model)?;
    let sinks: Vec<&str> = emitted.sinks().iter().map(|sink| *aliases.get(sink).unwrap_or(sink)).collect();
    let conditions = &model.conditions;

    let mut nets = Nets { model, readers: FxHashMap::default(), edges: FxHashMap::default() };
    for gate in &gates {
        for (net, pin) in gate.inputs.iter().zip(&gate.cell.pins) {
            nets.add_reader(net, pin.capacitance + conditions.wire_load)?;
        }
    }
    for sink in &sinks {
        nets.add_reader(sink, conditions.output_load)?;
    }

    for source in emitted.sources() {
        nets.drive(source, model.input_edges(nets.load(source)))?;
    }
    for gate in &gates {
        nets.pass_through(gate)?;
    }
    let mut latest = 0.0_f64;
    for sink in &sinks {
        latest = latest.max(nets.edges(sink)?.latest());
    }
    confirm_figure("area", gates.iter().map(|gate| gate.cell.area).sum(), area)?;
    confirm_figure("delay", latest, delay)?;

    let circuit = io::parse(text.as_bytes(), Format::Blif, Some(&cell_table(model)), &mut Vec::new())
        .map_err(|error| rejected(format!("cannot be read back: {error}")))?;
    let mut checks = vec!["netlist: library cells only, with the area and the delay that are reported".to_owned()];
    checks.extend(conditions.max_fanout.map(|limit| format!("fan-out: at most {limit} on every net")));
    Ok(Checked { logic: circuit.into(), checks })
}
