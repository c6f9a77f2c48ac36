//! The checker: it reads the emitted BLIF, and works out the area, the delay and the logic from that alone.

use rustc_hash::{FxHashMap, FxHashSet};

use super::cell_table;
use super::check_rows::{self, Placed};
use crate::backend::Checked;
use crate::backend::emitted::{Emitted, Instance, Statement, confirm_figure};
use crate::base::text::shown;
use crate::base::{Error, Result};
use crate::io::{self, Format};
use crate::network::{Control, Trigger};
use crate::tech::{Cell, CellModel, Edges, FlipFlop};

/// A cell of the library, with its nets.
struct Gate<'a> {
    cell: &'a Cell,
    inputs: Vec<&'a str>,
    output: &'a str,
}

/// A net at which a path ends: at a port, or at a pin of a register.
#[derive(Clone, Copy)]
struct End<'a> {
    net: &'a str,
    load: f64,
    setup: f64,
    /// The position of the register whose data it is.
    register: Option<usize>,
    /// That of the register whose pin it is.
    owner: Option<usize>,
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

/// `outputs` has the cell once for each of its output pins. An adder is a gate for each, and any other cell one gate.
fn gates_of<'a>(instance: &Instance<'a>, outputs: &'a [Cell]) -> Result<Vec<Gate<'a>>> {
    let used = outputs.iter().position(|cell| instance.net(&cell.output).is_some()).unwrap_or(0);
    let gate = |cell: &'a Cell| {
        let inputs = cell.pins.iter().map(|pin| net_on(instance, &pin.name)).collect::<Result<_>>()?;
        Ok(Gate { cell, inputs, output: net_on(instance, &cell.output)? })
    };
    if outputs[0].half.is_some() { outputs } else { &outputs[used..=used] }.iter().map(gate).collect()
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
                Some(outputs) => parts.gates.extend(gates_of(instance, outputs)?),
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
    let mut ends: Vec<End> = emitted
        .sinks()
        .into_iter()
        .map(|net| End { net, load: conditions.output_load, setup: 0.0, register: None, owner: None })
        .collect();
    for (position, &(cell, instance)) in parts.registers.iter().enumerate() {
        for pin in [&cell.clock, &cell.data].into_iter().chain(cell.resets.iter().flatten()) {
            let net = net_on(instance, &pin.name)?;
            let is_ideal_clock = *pin == cell.clock && inputs.contains(net);
            let is_idle = *pin != cell.data && parts.supplies.contains(net);
            if !is_ideal_clock && !is_idle {
                let register = (*pin == cell.data).then_some(position);
                ends.push(End {
                    net,
                    load: pin.capacitance + conditions.wire_load,
                    setup: pin.setup,
                    register,
                    owner: Some(position),
                });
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
    /// Empty without a placement.
    lengths: FxHashMap<&'a str, f64>,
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
            + self.model.wire_capacitance(self.length(net))
    }

    fn length(&self, net: &str) -> f64 {
        self.lengths.get(net).copied().unwrap_or(0.0)
    }

    fn edges(&self, net: &str) -> Result<&Edges> {
        self.edges.get(net).ok_or_else(|| rejected(format!("reads `{}` before anything drives it", shown(net))))
    }

    fn drive(&mut self, net: &'a str, edges: Edges) -> Result<()> {
        let edges = self.model.after_wire(edges, self.length(net), self.load(net));
        match self.edges.insert(net, edges) {
            Some(_) => Err(rejected(format!("drives `{}` twice", shown(net)))),
            None => Ok(()),
        }
    }

    /// When the last of `ends` is ready, if each register switches as late as `launches` says.
    fn latest(&mut self, sources: &[&'a str], parts: &Parts<'a>, launches: &[f64], ends: &[End]) -> Result<f64> {
        self.edges.clear();
        for (position, source) in sources.iter().enumerate() {
            self.drive(source, self.model.arriving_edges(position, self.load(source)))?;
        }
        for (&(cell, instance), &launch) in parts.registers.iter().zip(launches) {
            let (output, clock) =
                (net_on(instance, &cell.output)?, Edges { times: [launch; 2], ..self.model.clock_edges() });
            self.drive(output, cell.arc.pass(&clock, self.load(output)))?;
        }
        for gate in &parts.gates {
            self.pass_through(gate)?;
        }
        let mut latest = 0.0_f64;
        for end in ends {
            latest = latest.max(self.edges(end.net)?.latest() + end.setup);
        }
        Ok(latest)
    }

    fn pass_through(&mut self, gate: &Gate<'a>) -> Result<()> {
        let (load, mut worst) = (self.load(gate.output), Edges::default());
        for (net, pin) in gate.inputs.iter().zip(&gate.cell.pins) {
            worst = worst.worst(pin.pass(self.edges(net)?, load));
        }
        self.drive(gate.output, worst)
    }
}

fn cells_of<'a>(parts: &Parts<'a>, ends: &[End<'a>]) -> Result<Vec<Placed<'a>>> {
    let mut cells = Vec::new();
    for &(cell, instance) in &parts.registers {
        cells.push(Placed { output: net_on(instance, &cell.output)?, area: cell.area, inputs: Vec::new() });
    }
    ends.iter().filter_map(|end| Some((end.owner?, end.net))).for_each(|(owner, net)| cells[owner].inputs.push(net));
    for gate in &parts.gates {
        match cells.last_mut().filter(|_| gate.cell.is_sum()) {
            Some(adder) => adder.inputs.push(gate.output),
            None => cells.push(Placed { output: gate.output, area: gate.cell.area, inputs: gate.inputs.clone() }),
        }
    }
    Ok(cells)
}

pub fn check(text: &str, model: &CellModel, area: f64, delay: f64) -> Result<Checked> {
    let emitted = Emitted::split(text);
    let parts = parts_of(&emitted, model)?;
    let ends = ends_of(&emitted, &parts, model)?;
    let conditions = &model.conditions;

    let mut nets =
        Nets { model, readers: FxHashMap::default(), edges: FxHashMap::default(), lengths: FxHashMap::default() };
    for gate in parts.gates.iter().filter(|gate| !gate.cell.is_sum()) {
        for (net, pin) in gate.inputs.iter().zip(&gate.cell.pins) {
            nets.add_reader(net, pin.capacitance + conditions.wire_load)?;
        }
    }
    for end in &ends {
        nets.add_reader(end.net, end.load)?;
    }

    let sources = emitted.sources();
    let gate_area: f64 = parts.gates.iter().map(|gate| gate.cell.area).sum();
    let mut whole_area = gate_area + parts.registers.iter().map(|(cell, _)| cell.area).sum::<f64>();
    if let Some(rows) = model.placement {
        let read = sources.iter().copied().filter(|source| nets.readers.contains_key(source));
        let ports: Vec<&str> = read.chain(ends.iter().filter(|end| end.owner.is_none()).map(|end| end.net)).collect();
        (whole_area, nets.lengths) = check_rows::measure(text, &cells_of(&parts, &ends)?, &ports, rows)?;
    }
    let longest = nets.latest(&sources, &parts, &vec![0.0; parts.registers.len()], &ends)?;
    let circuit = io::parse(text.as_bytes(), Format::Blif, Some(&cell_table(model)), &mut Vec::new())
        .map_err(|error| rejected(format!("cannot be read back: {error}")))?;

    // A path between the two edges of one clock has half a period. Launched after all others end, it stands out.
    let mut period = longest;
    let clocks: Vec<_> = circuit.latches.iter().take(parts.registers.len()).map(|latch| latch.clock).collect();
    for (launching, input) in
        (0..circuit.inputs.len()).flat_map(|input| [(Trigger::Rising, input), (Trigger::Falling, input)])
    {
        let [first, second] = [launching, launching.inverted()].map(|trigger| Some((trigger, Control::Input(input))));
        if clocks.contains(&first) && clocks.contains(&second) {
            let launches: Vec<f64> = clocks.iter().map(|&clock| if clock == first { longest } else { 0.0 }).collect();
            let captures = ends.iter().filter(|end| end.register.is_some_and(|register| clocks[register] == second));
            let half = nets.latest(&sources, &parts, &launches, &captures.copied().collect::<Vec<_>>())? - longest;
            period = period.max(2.0 * half);
        }
    }

    confirm_figure("area", whole_area, area)?;
    confirm_figure("delay", period, delay)?;
    let mut checks = vec!["netlist: library cells only, with the area and the delay that are reported".to_owned()];
    checks.extend(conditions.max_fanout.map(|limit| {
        format!(
            "fan-out: at most {limit} on every net{}",
            if parts.registers.is_empty() { "" } else { " but the ideal clocks" }
        )
    }));
    checks.extend(
        model.placement.map(|_| "placement: cells lie in rows and apart, and wires were measured again".into()),
    );
    Ok(Checked { logic: circuit.into(), checks })
}
