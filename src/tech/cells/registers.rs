//! The flip-flops and latches of a cell library.

use super::schema::{GRID_KEYS, grids, is_name};
use super::{Conditions, Pin, function, logic_of};
use crate::base::Result;
use crate::network::{Mig, Pins, Signal, Trigger};
use crate::tech::section::Section;
use crate::tech::units::{Scales, scaled};

const LOGIC_KEYS: &[&str] = &["inputs", "state", "outputs", "next", "clock", "enable", "clear", "preset", "both"];
const FIGURE_KEYS: &[&str] = &["area", "leakage", "energy", "setup", "delay", "slope", "slews", "loads", "pins"];

/// A cell with one bit of state, as a netlist may name it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct RegisterCell {
    pub name: String,
    pub inputs: Vec<String>,
    pub outputs: Vec<String>,
    /// The names of the state and of its complement.
    state: [String; 2],
    /// Of the inputs and the state: the outputs, and then the signals of `pins`.
    functions: Vec<String>,
    /// Each signal stands for the function that has the position of its node.
    pub pins: Pins,
}

/// An input of a [`FlipFlop`].
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct RegisterPin {
    pub name: String,
    /// Whether it acts when low; for data, whether the output shows its complement.
    pub is_inverted: bool,
    /// In fF.
    pub capacitance: f64,
    /// Spent inside the cell for each toggle; in fJ.
    pub energy: f64,
    /// How long before the clock's edge it must be steady.
    pub setup: f64,
}

/// A flip-flop or a latch that mapping may use: it has figures, and each of its inputs does one thing.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct FlipFlop {
    pub name: String,
    pub trigger: Trigger,
    pub clock: RegisterPin,
    pub data: RegisterPin,
    /// Those that force the output to 0 and to 1.
    pub resets: [Option<RegisterPin>; 2],
    /// Whether the output is known to be 0 while both act.
    pub prefers_zero: bool,
    pub output: String,
    /// From the clock to the output.
    pub arc: Pin,
    pub area: f64,
    /// For each toggle of the output, without the load; in fJ.
    pub energy: f64,
    /// In uW.
    pub leakage: f64,
}

impl RegisterCell {
    /// A graph over the inputs and the state, with an output for each function.
    pub fn logic(&self) -> Mig {
        let mut logic = Mig::new(self.inputs.len() + 1);
        let operands = [logic.inputs(), vec![!logic.input(self.inputs.len())]].concat();
        let outputs =
            logic_of(&[&self.inputs[..], &self.state].concat(), &self.functions).copy_into(&mut logic, &operands);
        logic.set_outputs(outputs);
        logic
    }
}

fn register_cell(name: &str, table: &Section) -> Result<RegisterCell> {
    let owned = |names: Vec<&str>| names.into_iter().map(str::to_owned).collect::<Vec<_>>();
    let inputs = owned(table.require("inputs", Section::texts)?);
    let state: [String; 2] = (owned(table.require("state", Section::texts)?).try_into())
        .map_err(|_| table.error("state", "must name the state and its complement"))?;
    let (known, mut functions) = ([&inputs[..], &state].concat(), Vec::new());
    let mut add = |section: &Section, key: &str| {
        let Some(text) = section.text(key)? else { return Ok(None) };
        if function::parse(text, &known).map_err(|complaint| section.error(key, &complaint))?.pins != known {
            return Err(section.error(key, "must be a function of `inputs` and `state`"));
        }
        functions.push(text.to_owned());
        Ok(Some(Signal::new(functions.len() as u32 - 1, false)))
    };
    let outputs = table.require("outputs", Section::open_table)?;
    outputs.keys().try_for_each(|pin| add(&outputs, pin).map(drop))?;
    let mut names: Vec<&str> = inputs.iter().map(String::as_str).chain(outputs.keys()).collect();
    names.sort_unstable();
    if names.windows(2).any(|pair| pair[0] == pair[1]) {
        return Err(table.error("inputs", "and `outputs` name a pin twice"));
    }
    let clock = match (add(table, "clock")?, add(table, "enable")?) {
        (Some(clock), None) => (Trigger::Rising, clock),
        (None, Some(enable)) => (Trigger::High, enable),
        _ => return Err(table.error("clock", "makes a flip-flop, and `enable` a latch: give one of the two")),
    };
    let mut pins = Pins::new(add(table, "next")?.ok_or_else(|| table.error("next", "is missing"))?, Some(clock));
    for (value, key) in [(false, "clear"), (true, "preset")] {
        pins.resets.extend(add(table, key)?.map(|signal| (value, signal)));
    }
    if table.count("both", 0, 1)? == Some(1) {
        pins.resets.reverse();
    }
    Ok(RegisterCell { name: name.to_owned(), inputs, outputs: owned(outputs.keys().collect()), state, functions, pins })
}

/// `None` if the cell has no figures, or an input that does more than one thing, as in a scan flip-flop.
fn flip_flop(
    cell: &RegisterCell,
    table: &Section,
    scales: Scales,
    conditions: &Conditions,
) -> Result<Option<FlipFlop>> {
    let logic = cell.logic();
    let (pins, state) = (cell.pins.map(|pin| pin.through(logic.outputs())), logic.input(cell.inputs.len()));
    let shows = |signal: Signal| logic.outputs()[..cell.outputs.len()].iter().position(|&output| output == signal);
    let (Some(output), Some((trigger, clock))) = (shows(state).or(shows(!state)), pins.clock) else { return Ok(None) };
    let is_flipped = logic.outputs()[output] != state;
    let mut used: Vec<usize> =
        [pins.next, clock].iter().chain(pins.resets.iter().map(|reset| &reset.1)).map(|pin| pin.index()).collect();
    used.sort_unstable();
    let has_plain_names = cell.inputs.iter().chain(&cell.outputs).chain([&cell.name]).all(|name| is_name(name));
    if !used.into_iter().eq(1..=cell.inputs.len())
        || !has_plain_names
        || !table.keys().any(|key| ["area", "delay"].contains(&key))
    {
        return Ok(None);
    }
    let names: Vec<&str> = cell.inputs.iter().map(String::as_str).collect();
    let (listed, time) = (table.table("pins", &names)?, scales.delay.unwrap_or(1.0));
    let pin = |signal: Signal| -> Result<RegisterPin> {
        let name = names[signal.index() - 1];
        let own = listed.as_ref().and_then(|pins| Some((pins, pins.keys().find(|&key| key == name)?)));
        let own = own.map(|(pins, key)| pins.required_table(key, &["capacitance", "energy"])).transpose()?;
        let figure = |key| own.as_ref().map_or(Ok(None), |own| own.figure(key)).map(Option::unwrap_or_default);
        let (capacitance, energy) = (figure("capacitance")?, figure("energy")? * scales.energy.unwrap_or(0.0));
        Ok(RegisterPin {
            name: name.to_owned(),
            is_inverted: signal.is_complemented(),
            capacitance,
            energy,
            setup: 0.0,
        })
    };
    let mut resets = [None, None];
    for &(value, signal) in &pins.resets {
        resets[usize::from(value != is_flipped)] = Some(pin(signal)?);
    }
    let slope = table.figure("slope")?.unwrap_or(0.0) * time;
    let delay = scaled(table, "delay", "delay", scales.delay)?.unwrap_or(0.0);
    let intrinsic = (delay - slope * conditions.nominal_load).max(0.0);
    Ok(Some(FlipFlop {
        name: cell.name.clone(),
        trigger: if clock.is_complemented() { trigger.inverted() } else { trigger },
        clock: pin(clock)?,
        data: RegisterPin { setup: table.figure("setup")?.unwrap_or(0.0) * time, ..pin(pins.next ^ is_flipped)? },
        resets,
        prefers_zero: !is_flipped && table.count("both", 0, 1)? == Some(0),
        output: cell.outputs[output].clone(),
        arc: Pin { intrinsic, slope, grids: grids(table, table, time)?, senses: [true; 2], ..Pin::default() },
        area: scaled(table, "area", "area", scales.area)?.unwrap_or(1.0),
        energy: scaled(table, "energy", "energy", scales.energy)?.unwrap_or(0.0),
        leakage: table.figure("leakage")?.unwrap_or(0.0) * 1e-3,
    }))
}

pub fn read(root: &Section, scales: Scales, conditions: &Conditions) -> Result<(Vec<RegisterCell>, Vec<FlipFlop>)> {
    let (mut cells, mut flip_flops) = (Vec::new(), Vec::new());
    let Some(all) = root.open_table("registers")? else { return Ok((cells, flip_flops)) };
    for name in all.keys() {
        let table = all.required_table(name, &[LOGIC_KEYS, FIGURE_KEYS, &GRID_KEYS].concat())?;
        let cell = register_cell(name, &table)?;
        flip_flops.extend(flip_flop(&cell, &table, scales, conditions)?);
        cells.push(cell);
    }
    Ok((cells, flip_flops))
}
