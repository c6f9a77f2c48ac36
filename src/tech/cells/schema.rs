//! The TOML form of a cell library.

use super::function::{self, MAX_PINS, is_name_character};
use super::{AdderCell, Cell, CellModel, Conditions, Grid, Half, Pin, RowModel, STAND_INS, Unmapped, registers};
use crate::base::Result;
use crate::logic::word::{VARIABLES, cofactor};
use crate::network::MAX_LEAVES;
use crate::tech::section::Section;
use crate::tech::units::{Scales, demand, scaled};

pub const TABLES: &[&str] = &["cells", "adders", "lut", "conditions", "registers", "skipped", "unmapped", "placement"];
pub const GRID_KEYS: [&str; 4] = ["rise", "fall", "rise_slew", "fall_slew"];
const PIN_KEYS: &[&str] = &["delay", "slope", "capacitance"];
const CELL_KEYS: &[&str] = &["function", "output", "complement", "area", "energy", "leakage", "slews", "loads", "pins"];
const CONDITION_KEYS: &[&str] =
    &["supply", "nominal_load", "output_load", "wire_load", "input_slew", "input_slope", "max_fanout", "clock_mhz"];
/// The share by which a figure of seven digits may be off.
const ROUNDING: f64 = 1e-5;

pub fn read(root: &Section, scales: Scales) -> Result<CellModel> {
    if scales.area.is_none() || scales.energy.is_some() {
        demand(root, "delay", scales.delay)?;
    }
    if scales.is_abstract && scales.energy.is_some() {
        return Err(root.error("units", "is abstract, but the energy of cells needs physical units"));
    }
    let conditions = match root.table("conditions", CONDITION_KEYS)? {
        Some(table) => conditions(&table, scales, scales.delay.unwrap_or(1.0))?,
        None if scales.energy.is_some() => {
            return Err(root.error("conditions", "is missing: energy needs its `supply`"));
        }
        None => Conditions::default(),
    };
    let placement = placement(root, scales)?;
    if let Some(lut) = root.table("lut", &["inputs", "area", "delay"])? {
        if root.open_table("cells")?.is_some() || scales.energy.is_some() || conditions != Conditions::default() {
            return Err(root.error("lut", "cannot go with `cells`, `conditions` or a unit of energy"));
        }
        let (area, time) = (demand(root, "area", scales.area)?, demand(root, "delay", scales.delay)?);
        let pin = Pin { intrinsic: lut.require("delay", Section::figure)? * time, ..Pin::default() };
        let area = lut.require("area", Section::figure)? * area;
        let cell = |inputs: usize| Cell {
            name: format!("lut{inputs}"),
            pins: vec![pin.clone(); inputs],
            area: if inputs == 0 { 0.0 } else { area },
            table: vec![0],
            ..Cell::default()
        };
        let cells = (0..=lut.required_count("inputs", 2, MAX_LEAVES as u32)? as usize).map(cell).collect();
        let (unmapped, registers, flip_flops, skipped) = Default::default();
        return Ok(CellModel {
            cells,
            adders: Vec::new(),
            unmapped,
            registers,
            flip_flops,
            is_lut: true,
            conditions,
            placement,
            arrivals: Vec::new(),
            skipped,
        });
    }
    let all = root.require("cells", Section::open_table)?;
    let mut cells = Vec::new();
    for name in all.keys() {
        let cell = cell(&all, name, None, scales, &conditions)?;
        let complement = complement(&all.require(name, Section::open_table)?, &cell)?;
        cells.extend([cell].into_iter().chain(complement));
    }
    for (name, function, table) in [(STAND_INS[0], "0", 0), (STAND_INS[1], "1", !0)] {
        if !cells.iter().any(|cell| cell.computes(0, table) || cell.name == name) {
            let (name, output, function) = (name.into(), "z".into(), function.into());
            cells.push(Cell { name, output, function, table: vec![table], ..Cell::default() });
        }
    }
    let has = |inputs, table| cells.iter().any(|cell| cell.computes(inputs, table));
    // With constants on some pins, such cells make an inverter and a two-input gate, and those make all logic.
    let usable = || cells.iter().filter(|cell| cell.is_usable());
    let inverts = usable().flat_map(|cell| &cell.pins).any(|pin| pin.senses[1]);
    let is_parity = |cell: &Cell| {
        (0..cell.pins.len()).all(|pin| cofactor(cell.table[0], pin, false) == !cofactor(cell.table[0], pin, true))
    };
    let repeats = has(1, VARIABLES[0]) || has(1, !VARIABLES[0]);
    for (is_there, what) in [
        (inverts, "an inverter, or any other cell that inverts"),
        (!usable().all(is_parity), "a two-input NAND, NOR, AND or OR, or any cell that can be wired as one"),
        (has(0, 0) && has(0, !0), "a constant"),
        (repeats || conditions.max_fanout.is_none(), "a buffer or an inverter, which `conditions.max_fanout` needs"),
    ] {
        if !is_there {
            return Err(root.error(
                "cells",
                &format!("lacks {what}; if that is in another genlib or Liberty file, join them by `+`"),
            ));
        }
    }
    let skipped = left_out(root.texts("skipped")?.unwrap_or_default(), &cells);
    let (registers, flip_flops) = registers::read(root, scales, &conditions)?;
    let adders = add_adders(root, &mut cells, scales, &conditions)?;
    Ok(CellModel {
        cells,
        adders,
        unmapped: unmapped(root)?,
        registers,
        flip_flops,
        is_lut: false,
        conditions,
        placement,
        arrivals: Vec::new(),
        skipped,
    })
}

fn add_adders(
    root: &Section,
    cells: &mut Vec<Cell>,
    scales: Scales,
    conditions: &Conditions,
) -> Result<Vec<AdderCell>> {
    let Some(all) = root.open_table("adders")? else { return Ok(Vec::new()) };
    let mut adders = Vec::new();
    for name in all.keys() {
        let table = all.required_table(name, &["carry", "sum"])?;
        let carry = cell(&table, "carry", None, scales, conditions)?;
        let sum = cell(&table, "sum", Some(&carry), scales, conditions)?;
        let is_sound = is_name(name) && cells.iter().all(|cell| cell.name != name) && carry.output != sum.output;
        let complaint = "needs a name of its own, and two outputs: the carry and the sum of two or three pins";
        let adder = AdderCell::of(cells.len(), &carry.function, &sum.function).filter(|_| is_sound);
        adders.push(adder.ok_or_else(|| all.error(name, complaint))?);
        let halves = [(carry, Half::Carry), (sum, Half::Sum)];
        cells.extend(halves.map(|(cell, half)| Cell { name: name.to_owned(), half: Some(half), ..cell }));
    }
    Ok(adders)
}

fn placement(root: &Section, scales: Scales) -> Result<Option<RowModel>> {
    let keys = ["row_height_um", "fill", "wire_ff_per_um", "wire_ohm_per_um"];
    let Some(table) = root.table("placement", &keys)? else { return Ok(None) };
    if scales.is_abstract || scales.area.is_none() || scales.delay.is_none() || root.open_table("lut")?.is_some() {
        return Err(root.error("placement", "needs cells, with areas and delays in physical units"));
    }
    let fill = table.require("fill", Section::positive)?;
    if !(0.01..=1.0).contains(&fill) {
        return Err(table.error("fill", "must lie between 0.01 and 1"));
    }
    Ok(Some(RowModel {
        row_height: table.require("row_height_um", Section::positive)?,
        fill,
        capacitance: table.require("wire_ff_per_um", Section::figure)?,
        resistance: table.require("wire_ohm_per_um", Section::figure)?,
    }))
}

/// The second output of a tie cell, as a cell of its own.
fn complement(table: &Section, cell: &Cell) -> Result<Option<Cell>> {
    let Some(output) = table.text("complement")? else { return Ok(None) };
    if !cell.pins.is_empty() || !is_name(output) || output == cell.output {
        return Err(table.error("complement", "must be the plain name of the second output of a constant cell"));
    }
    let function = if cell.table[0] == 0 { "1" } else { "0" }.to_owned();
    Ok(Some(Cell { output: output.to_owned(), function, table: vec![!cell.table[0]], ..cell.clone() }))
}

fn unmapped(root: &Section) -> Result<Vec<Unmapped>> {
    let Some(all) = root.open_table("unmapped")? else { return Ok(Vec::new()) };
    let read = |name| {
        let table = all.required_table(name, &["inputs", "outputs"])?;
        let inputs: Vec<String> = table.require("inputs", Section::texts)?.into_iter().map(str::to_owned).collect();
        let outputs = table.require("outputs", Section::open_table)?;
        let output = |pin| {
            let text = outputs.require(pin, Section::text)?;
            let parsed = function::parse(text, &inputs).map_err(|complaint| outputs.error(pin, &complaint))?;
            if parsed.pins != inputs || inputs.iter().any(|input| input == pin) {
                return Err(outputs.error(pin, "must be a function of `inputs`, and none of them"));
            }
            Ok((pin.to_owned(), text.to_owned()))
        };
        let outputs = outputs.keys().map(output).collect::<Result<_>>()?;
        Ok(Unmapped { name: name.to_owned(), inputs, outputs })
    };
    all.keys().map(read).collect()
}

fn left_out(listed: Vec<&str>, cells: &[Cell]) -> Vec<String> {
    let unusable = cells.iter().filter(|cell| !cell.is_usable()).map(|cell| {
        let reason = if cell.pins.len() > MAX_LEAVES { "more than 6 inputs" } else { "an idle input" };
        format!("{} ({reason})", cell.name)
    });
    listed.into_iter().map(str::to_owned).chain(unusable).collect()
}

fn conditions(table: &Section, scales: Scales, time: f64) -> Result<Conditions> {
    let figure = |key| table.figure(key).map(Option::unwrap_or_default);
    Ok(Conditions {
        supply: if scales.energy.is_some() { table.require("supply", Section::positive)? } else { figure("supply")? },
        nominal_load: figure("nominal_load")?,
        output_load: figure("output_load")?,
        wire_load: figure("wire_load")?,
        input_slew: figure("input_slew")? * time,
        input_slope: figure("input_slope")? * time,
        max_fanout: table.count("max_fanout", 2, 1_000_000)?.map(|count| count as usize),
        clock_mhz: table.positive("clock_mhz")?,
    })
}

pub fn is_name(name: &str) -> bool {
    !name.is_empty() && name.chars().all(|c| is_name_character(c) || "-:/".contains(c))
}

/// With a `carry`, the cell is the sum of that adder.
fn cell<'a>(
    all: &Section<'a>,
    name: &'a str,
    carry: Option<&Cell>,
    scales: Scales,
    conditions: &Conditions,
) -> Result<Cell> {
    let mut keys = [CELL_KEYS, PIN_KEYS].concat();
    keys.retain(|key| carry.is_none() || !["area", "leakage", "capacitance"].contains(key));
    let table = all.required_table(name, &keys)?;
    let (text, output) = (table.require("function", Section::text)?, table.text("output")?.unwrap_or("Y"));
    let mut known: Vec<String> = carry.iter().flat_map(|carry| &carry.pins).map(|pin| pin.name.clone()).collect();
    let timed = table.open_table("pins")?;
    let carry_pin =
        carry.map(|own| &own.output).filter(|&own| timed.iter().flat_map(Section::keys).any(|key| key == own));
    known.extend(carry_pin.cloned());
    let parsed = function::parse(text, &known).map_err(|complaint| table.error("function", &complaint))?;
    if !is_name(name) || !is_name(output) || parsed.pins.iter().any(|pin| pin == output) {
        return Err(all.error(name, "needs plain names for itself and its output, and an output that is no input"));
    }
    if parsed.pins.len() > MAX_PINS {
        return Err(table.error("function", &format!("has more than {MAX_PINS} inputs")));
    }
    let names: Vec<&str> = parsed.pins.iter().map(String::as_str).collect();
    let listed = table.table("pins", &names)?;
    let words = parsed.logic.truth_tables().swap_remove(0);
    let time = scales.delay.unwrap_or(1.0);
    let mut pins = Vec::new();
    for (position, name) in names.iter().enumerate() {
        let own = listed.as_ref().and_then(|pins| Some((pins, pins.keys().find(|key| key == name)?)));
        let own = own.map(|(pins, key)| pins.required_table(key, &[PIN_KEYS, &GRID_KEYS].concat())).transpose()?;
        let figure = |key| -> Result<Option<f64>> {
            Ok(own.as_ref().map_or(Ok(None), |own| own.figure(key))?.or(table.figure(key)?))
        };
        let delay = match (figure("delay")?, scales.delay) {
            (None, Some(_)) => return Err(table.error("delay", "is missing")),
            (Some(_), None) => return Err(table.error("delay", "has no unit: give `units.delay`")),
            (delay, _) => delay.unwrap_or(0.0) * time,
        };
        let slope = figure("slope")?.unwrap_or(0.0) * time;
        let grids = own.as_ref().map_or(Ok(None), |own| grids(&table, own, time))?;
        let intrinsic = delay - slope * conditions.nominal_load;
        if intrinsic < -ROUNDING * delay && grids.is_none() {
            return Err(table.error("slope", "is so steep that the delay without a load is negative"));
        }
        let is_carry = carry_pin.is_some_and(|own| own == name);
        pins.push(Pin {
            name: (*name).to_owned(),
            capacitance: figure("capacitance")?.unwrap_or(0.0),
            intrinsic: intrinsic.max(0.0),
            slope,
            grids,
            senses: if position < MAX_LEAVES && !is_carry { senses(words[0], position) } else { [true; 2] },
        });
    }
    let energy_scale = scales.energy.filter(|_| !pins.is_empty() || table.keys().any(|key| key == "energy"));
    Ok(Cell {
        name: name.to_owned(),
        output: output.to_owned(),
        pins,
        table: words,
        function: text.to_owned(),
        // Without areas, the mapper spares cells.
        area: if carry.is_some() { 0.0 } else { scaled(&table, "area", "area", scales.area)?.unwrap_or(1.0) },
        energy: scaled(&table, "energy", "energy", energy_scale)?.unwrap_or(0.0),
        leakage: table.figure("leakage")?.unwrap_or(0.0) * 1e-3,
        half: None,
    })
}

fn senses(table: u64, variable: usize) -> [bool; 2] {
    let [low, high] = [false, true].map(|value| cofactor(table, variable, value));
    [high & !low != 0, low & !high != 0]
}

pub fn grids(cell: &Section, pin: &Section, time: f64) -> Result<Option<Box<[Grid; 4]>>> {
    if !pin.keys().any(|key| GRID_KEYS.contains(&key)) {
        return Ok(None);
    }
    let axis = |key, scale: f64| {
        let points = cell.require(key, Section::numbers)?;
        if points.is_empty() || !points.is_sorted_by(|a, b| a < b) {
            return Err(cell.error(key, "must be a rising list of numbers"));
        }
        Ok(points.iter().map(|point| point * scale).collect::<Vec<f64>>())
    };
    let (slews, loads) = (axis("slews", time)?, axis("loads", 1.0)?);
    let [a, b, c, d] = GRID_KEYS.map(|key| {
        let values: Vec<f64> = pin.require(key, Section::numbers)?.iter().map(|value| value * time).collect();
        if values.len() != slews.len() * loads.len() {
            return Err(pin.error(key, "must have one number for each of `slews` and each of `loads`"));
        }
        Ok(Grid { slews: slews.clone(), loads: loads.clone(), values })
    });
    Ok(Some(Box::new([a?, b?, c?, d?])))
}
