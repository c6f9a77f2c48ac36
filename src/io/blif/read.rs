//! Reading BLIF.

use rustc_hash::{FxHashMap, FxHashSet};

use super::TRIGGERS;
use crate::base::text::shown;
use crate::base::{Error, Result, nearest};
use crate::io::elaborate::elaborate;
use crate::io::netlist::{CellTable, Design, Function, Instance, Module, OpenModule, Register, Stranger};
use crate::io::remarks::Remarks;
use crate::io::{ParseOptions, conventions, yosys_cells};
use crate::network::{Circuit, Pins, Signal};

/// Directives that would change a mapped netlist's figures if they were used.
const TIMING: &str = ".delay .wire .wire_load_slope .output_required \
    .default_output_required .input_drive .default_input_drive .output_load .default_output_load .max_input_load \
    .default_max_input_load .input_required .output_arrival .and_gate_delay .cycle .clock_event";
/// Directives that say nothing about function or timing.
const ANNOTATIONS: &str = ".area .cname .attr .param .attrib .latch_order .code .no_merge";

/// A `.subckt` or `.gate` line, kept until all models are known.
struct Call<'a> {
    model: &'a str,
    pins: Vec<(&'a str, Signal)>,
    /// From the attribute `init`: where its register starts, as its first connected output shows it.
    start: Option<bool>,
    line: u32,
}

#[derive(Default)]
struct Model<'a> {
    open: OpenModule<'a>,
    calls: Vec<Call<'a>>,
    clocks: Vec<(Signal, u32)>,
    is_black_box: bool,
    /// The model whose don't cares these are.
    dont_cares_of: Option<usize>,
}

#[derive(Default)]
struct Reader<'a> {
    models: Vec<Model<'a>>,
    rows: Vec<u8>,
    in_model: bool,
    /// The output of the `.names` block that rows now belong to.
    cover: Option<&'a str>,
    in_state_table: bool,
    /// Of the first model: the later of each named input's rise and fall, and that of all others.
    arrivals: FxHashMap<&'a str, f64>,
    default_arrival: f64,
    remarks: Remarks,
}

pub fn read(text: &str, options: ParseOptions, warnings: &mut Vec<String>) -> Result<Circuit> {
    let mut reader = Reader::default();
    let (mut words, mut first_line) = (Vec::new(), 0);
    for (number, line) in (1..).zip(text.lines().chain([""])) {
        if words.is_empty() {
            first_line = number;
        }
        let line = without_comment(line).trim_ascii_end();
        words.extend(line.strip_suffix('\\').unwrap_or(line).split_ascii_whitespace());
        if !line.ends_with('\\') && !words.is_empty() {
            reader.statement(&words, first_line).map_err(|error| error.at_line(first_line as usize))?;
            words.clear();
        }
    }
    reader.finish(options, warnings)
}

fn without_comment(line: &str) -> &str {
    line.bytes().position(|byte| byte == b'#').map_or(line, |start| &line[..start])
}

impl<'a> Reader<'a> {
    fn statement(&mut self, words: &[&'a str], line: u32) -> Result<()> {
        let (keyword, arguments) = (words[0], &words[1..]);
        if self.in_state_table {
            self.in_state_table = keyword != ".end_kiss";
            return Ok(());
        }
        if !keyword.starts_with('.') {
            return self.row(words);
        }
        self.cover = None;
        if keyword == ".model" || self.models.is_empty() {
            self.models.push(Model::default());
        } else if !self.in_model && keyword != ".end" {
            return Err(Error::input(format!("`{}` follows `.end`; expected `.model`", shown(keyword))));
        }
        self.in_model = keyword != ".end";
        let index = self.models.len() - 1;
        let Model { open, calls, clocks, is_black_box, dont_cares_of } = &mut self.models[index];
        let mut nets = |names: &[&'a str]| names.iter().map(|name| (open.net(name), line)).collect::<Vec<_>>();
        match (keyword, arguments) {
            (".model", _) => open.module.name = arguments.join("_"),
            (".inputs" | ".input", _) => {
                let nets = nets(arguments);
                open.module.inputs.extend(nets);
            }
            (".outputs" | ".output", _) => {
                let nets = nets(arguments);
                open.module.outputs.extend(nets);
            }
            (".clock", _) => clocks.extend(nets(arguments)),
            (".names", [inputs @ .., output]) => {
                let operands: Vec<Signal> = inputs.iter().map(|name| open.net(name)).collect();
                let net = open.net(output);
                open.module.drive(net, Function::Cover { start: self.rows.len() as u32, rows: 0 }, &operands, line);
                self.cover = Some(output);
            }
            (".conn" | ".barbuf", [source, output]) => {
                let (source, output) = (open.net(source), open.net(output));
                open.module.connect(output, source, line);
            }
            (".latch", [next, state, options @ ..]) if options.len() <= 3 => {
                let register = latch(open, next, state, options, line)?;
                if let [kind @ ("fe" | "ah" | "al" | "as"), "NIL", ..] = options {
                    self.remarks.add(line, || format!("this `{kind}` latch names no clock; it goes on the global one"));
                }
                open.module.registers.push(register);
            }
            (".subckt" | ".gate", [model, pins @ ..]) => {
                let pin = |word: &&'a str| match word.split_once('=') {
                    Some((pin, net)) => Ok((pin, open.net(net))),
                    None => Err(Error::input(format!("expected PIN=NET, found `{}`", shown(word)))),
                };
                calls.push(Call { model, pins: pins.iter().map(pin).collect::<Result<_>>()?, start: None, line });
            }
            (".attr", ["init", value @ ("0" | "1")]) if let Some(call) = calls.last_mut() => {
                call.start = Some(*value == "1")
            }
            (".exdc", _) if dont_cares_of.is_none() => {
                self.models.push(Model { dont_cares_of: Some(index), ..Model::default() });
            }
            (".blackbox", _) => *is_black_box = true,
            (".start_kiss", _) => {
                self.remarks.add(line, || "the state table is skipped; the logic and latches are read".into());
                self.in_state_table = true;
            }
            (".end", _) => {}
            (".names" | ".conn" | ".barbuf" | ".latch" | ".subckt" | ".gate", _) => {
                return Err(Error::input(format!("`{keyword}` has the wrong number of arguments")));
            }
            (".search", _) => return Err(Error::input("`.search` is not followed: append that file to this one")),
            (".input_arrival" | ".default_input_arrival", _) => {
                let (name, times) = arguments.split_at(usize::from(keyword == ".input_arrival").min(arguments.len()));
                let time = |word: &&str| word.parse().ok().filter(|time: &f64| time.is_finite() && *time >= 0.0);
                let times: Option<Vec<f64>> = times.iter().map(time).collect();
                let latest = times.and_then(|times| times.into_iter().reduce(f64::max)).filter(|_| index == 0);
                match (name, latest) {
                    ([name], Some(time)) => _ = self.arrivals.insert(name, time),
                    (_, Some(time)) => self.default_arrival = time,
                    _ => {}
                }
                self.remarks.add(line, || match latest {
                    Some(_) => {
                        format!("`{keyword}` counts only in mapping, in the library's unit, and is not written out")
                    }
                    None => {
                        format!("this `{keyword}` is not used: it needs plain times of 0 or more, in the first model")
                    }
                });
            }
            _ if TIMING.split(' ').any(|known| known == keyword) => {
                self.remarks.add(line, || format!("the timing directive `{keyword}` is not used"));
            }
            _ if ANNOTATIONS.split(' ').any(|known| known == keyword) => {}
            _ => {
                let hint = nearest(&shown(keyword), [".model", ".inputs", ".outputs", ".names", ".latch", ".subckt"]);
                return Err(Error::input(format!("unsupported directive `{}`{hint}", shown(keyword))));
            }
        }
        Ok(())
    }

    fn row(&mut self, words: &[&str]) -> Result<()> {
        let cell = self.models.last_mut().and_then(|model| model.open.module.cells.last_mut());
        let (Some(name), Some(cell)) = (self.cover, cell) else {
            return Err(Error::input(format!("expected a directive such as `.names`, found `{}`", shown(words[0]))));
        };
        let refuse = |cause: String| Err(Error::input(format!("in the cover of `{}`: {cause}", shown(name))));
        let (value, inputs) = (words[words.len() - 1], &words[..words.len() - 1]);
        let start = self.rows.len();
        self.rows.extend(inputs.iter().flat_map(|word| word.bytes()));
        let row = &self.rows[start..];
        if row.len() != cell.operands.len() {
            return refuse(format!("a row of width {}, for {} inputs", row.len(), cell.operands.len()));
        }
        if !row.iter().all(|byte| b"01-".contains(byte)) || !matches!(value, "0" | "1") {
            return refuse(format!("`{}` is not a row of 0, 1 and -, then 0 or 1", shown(&words.join(" "))));
        }
        if let Function::Cover { rows, .. } = &mut cell.function {
            if *rows > 0 && cell.output.is_complemented() != (value == "0") {
                return refuse("rows for the on-set and the off-set are mixed".into());
            }
            *rows += 1;
            cell.output = Signal::new(cell.output.node(), value == "0");
        }
        Ok(())
    }

    fn finish(mut self, options: ParseOptions<'a>, warnings: &mut Vec<String>) -> Result<Circuit> {
        let Some(top) = self.models.first_mut() else { return Err(Error::input("the file is empty: it has no model")) };
        if !self.in_state_table && top.open.nets.is_empty() && self.in_model {
            return Err(Error::input("the model is empty"));
        }
        let module = &mut top.open.module;
        if self.in_model && !module.name.is_empty() {
            self.remarks.add(0, || "the last model has no `.end`; the file may be cut short".into());
        }
        std::mem::take(&mut self.remarks).tell(warnings);
        for clock in std::mem::take(&mut top.clocks) {
            let is_driven = module.cells.iter().any(|cell| cell.output.node() == clock.0.node());
            if !is_driven && module.inputs.iter().all(|input| input.0 != clock.0) {
                module.inputs.push(clock);
            }
        }
        let has_dont_cares = self.models.get(1).is_some_and(|model| model.dont_cares_of == Some(0));
        if has_dont_cares {
            self.give_ports_to_dont_cares();
        }
        let (arrivals, default_arrival) = (std::mem::take(&mut self.arrivals), self.default_arrival);
        let design = self.link(options.cells)?;
        let mut circuit = elaborate(&design, 0, options, warnings)?;
        if has_dont_cares {
            let mut network = elaborate(&design, 1, options, warnings)?.network;
            if network.input_count() != circuit.network.input_count() {
                return Err(Error::input("`.exdc` cannot go with latches that are not in the top model"));
            }
            let mut conditions = network.outputs().to_vec();
            conditions.resize(circuit.network.outputs().len(), Signal::FALSE);
            network.set_outputs(conditions);
            circuit.dont_cares = Some(network.to_mig());
        }
        conventions::undo(&mut circuit);
        let inputs: FxHashSet<&str> =
            circuit.inputs.iter().filter(|_| !arrivals.is_empty()).map(|name| &**name).collect();
        if let Some(name) = arrivals.keys().filter(|name| !inputs.contains(*name)).min() {
            warnings.push(format!("`.input_arrival` names `{}`, which is no input", shown(name)));
        }
        let arrival = |name: &String| (name.clone(), arrivals.get(&**name).copied().unwrap_or(default_arrival));
        circuit.arrivals = circuit.inputs.iter().map(arrival).filter(|arrival| arrival.1 > 0.0).collect();
        Ok(circuit)
    }

    /// Makes the ports of the `.exdc` network those of the logic of the top model.
    fn give_ports_to_dont_cares(&mut self) {
        let [top, extra, ..] = &mut self.models[..] else { return };
        let names: FxHashMap<Signal, &str> = top.open.nets.iter().map(|(&name, &net)| (net, name)).collect();
        let (top, extra) = (&top.open.module, &mut extra.open);
        let inputs = top.inputs.iter().map(|port| port.0).chain(top.registers.iter().map(|latch| latch.state));
        extra.module.inputs = inputs.map(|net| (extra.net(names[&net]), 0)).collect();
        let driven: FxHashSet<_> = extra.module.cells.iter().map(|cell| cell.output.node()).collect();
        let outputs = top.outputs.iter().map(|port| port.0).chain(top.registers.iter().map(|latch| latch.pins.next));
        let condition = |net| extra.nets.get(names[&net]).copied().filter(|net: &Signal| driven.contains(&net.node()));
        extra.module.outputs = outputs.map(|net| (condition(net).unwrap_or(Signal::FALSE), 0)).collect();
    }

    /// Turns each call into an instance of a model, of a library cell or of one of Yosys's cells.
    fn link(self, cells: Option<&'a CellTable>) -> Result<Design<'a>> {
        let mut design = Design { modules: Vec::new(), rows: self.rows };
        let (mut by_name, mut calls) = (FxHashMap::default(), Vec::new());
        for (index, model) in self.models.into_iter().enumerate() {
            let name = &model.open.module.name;
            if !model.is_black_box && !name.is_empty() && by_name.insert(name.clone(), index).is_some() {
                return Err(Error::input(format!("model `{}` is defined twice", shown(name))));
            }
            design.modules.push(model.open.module);
            calls.push(model.calls);
        }
        let mut pins_of: FxHashMap<usize, FxHashMap<String, (Signal, bool)>> = FxHashMap::default();
        for (caller, calls) in calls.into_iter().enumerate() {
            for (position, call) in calls.into_iter().enumerate() {
                let refuse = |cause: String| Error::input(cause).at_line(call.line as usize);
                let model = shown(call.model);
                if !by_name.contains_key(call.model) {
                    let Some(cell) = yosys_cells::find_with(call.model, cells) else {
                        let (kind, nets) = (call.model.to_owned(), call.pins.iter().map(|pin| pin.1).collect());
                        design.modules[caller].strangers.push(Stranger { kind, nets, line: call.line });
                        continue;
                    };
                    by_name.insert(call.model.to_owned(), design.modules.len());
                    design.modules.push(cell);
                }
                let module = by_name[call.model];
                let pins = pins_of.entry(module).or_insert_with(|| pins_by_name(&design.modules[module]));
                let name = format!("{}_{position}", call.model);
                let mut instance = Instance { module, name, inputs: Vec::new(), outputs: Vec::new(), line: call.line };
                for (pin, outer) in call.pins {
                    match *pins.get(pin).ok_or_else(|| refuse(format!("`{model}` has no pin `{}`", shown(pin))))? {
                        (inner, true) => instance.outputs.push((inner, outer)),
                        (inner, false) => instance.inputs.push((inner, outer)),
                    }
                }
                design.modules[caller].starts.extend(instance.outputs.first().map(|output| output.1).zip(call.start));
                design.modules[caller].instances.push(instance);
            }
        }
        Ok(design)
    }
}

/// Each pin's net, and whether it is an output.
fn pins_by_name(module: &Module) -> FxHashMap<String, (Signal, bool)> {
    let pins = module.outputs.iter().map(|pin| (pin.0, true)).chain(module.inputs.iter().map(|pin| (pin.0, false)));
    pins.filter_map(|pin| Some((module.net_name(pin.0.node())?, pin))).collect()
}

fn latch<'a>(
    open: &mut OpenModule<'a>,
    next: &'a str,
    state: &'a str,
    options: &[&'a str],
    line: u32,
) -> Result<Register> {
    let (control, initial) = options.split_at(options.len() & 2);
    let initial = match initial {
        [] | ["2" | "3"] => None,
        [value @ ("0" | "1")] => Some(*value == "1"),
        _ => return Err(Error::input(format!("a latch starts at 0, 1, 2 or 3, not `{}`", shown(initial[0])))),
    };
    let mut clock = None;
    if let [kind, net] = *control {
        let (_, trigger) = TRIGGERS.into_iter().find(|known| known.0 == kind).ok_or_else(|| {
            Error::input(format!("the type of a latch is re, fe, ah, al or as, not `{}`", shown(kind)))
        })?;
        clock = (net != "NIL").then(|| (trigger, open.net(net)));
    }
    Ok(Register { state: open.net(state), pins: Pins::new(open.net(next), clock), initial, line })
}
