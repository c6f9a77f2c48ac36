//! The combinational cells of Liberty files, in ps, fF, fJ and nW.

use toml::{Table, Value};

use super::imported::{Imported, number, table};
use super::liberty_syntax::{self, Statement};
use super::schema::{GRID_KEYS, is_name};
use super::{Grid, function};
use crate::base::{Error, Result};
use crate::logic::word::VARIABLES;

const TIMING_GROUPS: [&str; 4] = ["cell_rise", "cell_fall", "rise_transition", "fall_transition"];
const MAX_FANOUT: i64 = 16;

/// One `library` group, with what its figures are multiplied by.
struct Library<'a> {
    path: &'a str,
    group: Statement<'a>,
    picoseconds: f64,
    femtofarads: f64,
    volts: f64,
    nanowatts: f64,
}

/// The input slew and the load at which single figures are read from tables.
type Point = (f64, f64);

/// How many of `base` the unit attribute `name` is.
fn unit(group: &Statement, name: &'static str, base: char, default: f64) -> Result<f64> {
    let Some(attribute) = group.get(name) else { return Ok(default) };
    let text = attribute.values.concat().to_lowercase();
    let (digits, symbol) = text.split_at(text.find(char::is_alphabetic).unwrap_or(0));
    let prefix = ["", "m", "u", "n", "p", "f"].iter().position(|&prefix| symbol.strip_suffix(base) == Some(prefix));
    let count = digits.trim().parse().ok().filter(|count: &f64| (1e-9..1e9).contains(count));
    let size = count.zip(prefix).map(|(count, prefix)| count * 1e-3_f64.powi(prefix as i32));
    size.ok_or_else(|| attribute.error("is not a known unit"))
}

fn pins<'s, 'a>(cell: &'s Statement<'a>, direction: &'static str) -> impl Iterator<Item = &'s Statement<'a>> {
    cell.all("pin").filter(move |pin| pin.text("direction") == Some(direction))
}

fn is_related(arc: &Statement, pin: &str) -> bool {
    arc.text("related_pin").is_some_and(|names| names.split_whitespace().any(|name| name == pin))
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len().max(1) as f64
}

impl<'a> Library<'a> {
    fn new(path: &'a str, group: Statement<'a>) -> Result<Self> {
        Ok(Self {
            path,
            picoseconds: unit(&group, "time_unit", 's', 1e-9)? * 1e12,
            femtofarads: unit(&group, "capacitive_load_unit", 'f', 1e-12)? * 1e15,
            volts: unit(&group, "voltage_unit", 'v', 1.0)?,
            nanowatts: unit(&group, "leakage_power_unit", 'w', 1e-9)? * 1e9,
            group,
        })
    }

    fn grid(&self, lookup: &Statement, scale: f64) -> Result<Grid> {
        let mut templates = self.group.all("lu_table_template").chain(self.group.all("power_lut_template"));
        let template = templates.find(|template| template.value() == lookup.value());
        let mut grid = Grid { slews: vec![0.0], loads: vec![0.0], values: Vec::new() };
        let mut loads_first = false;
        for (variable, index) in [("variable_1", "index_1"), ("variable_2", "index_2")] {
            let Some(meaning) = template.and_then(|template| template.text(variable)) else { continue };
            let own = lookup.get(index).or(template.and_then(|template| template.get(index)));
            let points = own.ok_or_else(|| lookup.error(&format!("lacks `{index}`")))?.numbers()?;
            if points.is_empty() || !points.is_sorted_by(|a, b| a < b) {
                return Err(lookup.error(&format!("needs rising numbers in `{index}`")));
            }
            let is_load = meaning.contains("capacitance");
            loads_first |= is_load && index == "index_1";
            let (axis, scale) =
                if is_load { (&mut grid.loads, self.femtofarads) } else { (&mut grid.slews, self.picoseconds) };
            *axis = points.iter().map(|point| point * scale).collect();
        }
        let values = lookup.get("values").ok_or_else(|| lookup.error("lacks `values`"))?.numbers()?;
        let (rows, columns) = (grid.slews.len(), grid.loads.len());
        if values.len() != rows * columns {
            return Err(lookup.error(&format!("has {} values, but its template has {rows} × {columns}", values.len())));
        }
        let source = |place: usize| if loads_first { place % columns * rows + place / columns } else { place };
        grid.values = (0..values.len()).map(|place| values[source(place)] * scale).collect();
        Ok(grid)
    }

    /// The first delay table of a cell, whose indices all of its tables are put on.
    fn first_grid(&self, cell: &Statement) -> Result<Option<Grid>> {
        let lookup = pins(cell, "output").flat_map(|pin| pin.all("timing")).find_map(|arc| arc.get("cell_rise"));
        lookup.map(|lookup| self.grid(lookup, self.picoseconds)).transpose()
    }

    /// The worst of a pin's arcs, or `None` if it lacks a table.
    fn timing(&self, output: &Statement, pin: &str, shape: &Grid, (slew, load): Point) -> Result<Option<Table>> {
        let (mut entries, mut delays) = (Table::new(), [0.0_f64; 2]);
        for (position, (group, key)) in TIMING_GROUPS.into_iter().zip(GRID_KEYS).enumerate() {
            let lookups = output.all("timing").filter(|arc| is_related(arc, pin)).filter_map(|arc| arc.get(group));
            let grids: Vec<Grid> = lookups.map(|lookup| self.grid(lookup, self.picoseconds)).collect::<Result<_>>()?;
            if grids.is_empty() {
                return Ok(None);
            }
            let worst = |slew, load| grids.iter().map(|grid| grid.at(slew, load)).fold(f64::MIN, f64::max);
            let places = shape.slews.iter().flat_map(|&slew| shape.loads.iter().map(move |&load| (slew, load)));
            entries.insert(key.into(), places.map(|(slew, load)| number(worst(slew, load))).collect::<Vec<_>>().into());
            if position < 2 {
                delays = [delays[0].max(worst(slew, load)), delays[1].max(worst(slew, 4.0 * load))];
            }
        }
        let slope = if load > 0.0 { (delays[1] - delays[0]).max(0.0) / (3.0 * load) } else { 0.0 };
        Ok(Some(table([("delay", number(delays[0])), ("slope", number(slope))]).into_iter().chain(entries).collect()))
    }

    /// For one toggle of the output: the mean over edges, conditions and pins, summed over the supply rails.
    fn internal_energy(&self, output: &Statement, (slew, load): Point) -> Result<f64> {
        let mut by_rail = std::collections::BTreeMap::<_, Vec<f64>>::new();
        for power in output.all("internal_power") {
            for lookup in ["rise_power", "fall_power", "power"].into_iter().filter_map(|edge| power.get(edge)) {
                let energy = self.grid(lookup, self.femtofarads * self.volts.powi(2))?.at(slew, load);
                by_rail.entry(power.text("related_pg_pin")).or_default().push(energy);
            }
        }
        Ok(by_rail.values().map(|energies| mean(energies)).sum::<f64>().max(0.0))
    }

    fn leakage(&self, cell: &Statement) -> Result<f64> {
        let (mut always, mut by_state) = (Vec::new(), Vec::new());
        for entry in cell.all("leakage_power") {
            let values = entry.get("value").map_or(Ok(Vec::new()), Statement::numbers)?;
            let list = if entry.get("when").is_some() { &mut by_state } else { &mut always };
            list.extend(values.into_iter().filter(|&value| value > 0.0));
        }
        let listed = [always, by_state].into_iter().find(|list| !list.is_empty()).map(|list| mean(&list));
        let stated =
            cell.figure("cell_leakage_power")?.or(listed).or(self.group.figure("default_cell_leakage_power")?);
        Ok(stated.unwrap_or(0.0) * self.nanowatts)
    }

    /// The cell's table, or why it cannot be used.
    fn cell(&self, cell: &Statement, point: Point, has_energy: bool) -> Result<std::result::Result<Table, &str>> {
        let outputs: Vec<_> = pins(cell, "output").collect();
        let is_sequential =
            ["ff", "latch", "statetable", "ff_bank", "latch_bank"].iter().any(|&g| cell.get(g).is_some());
        let (output, formula) = match outputs[..] {
            _ if is_sequential => return Ok(Err("sequential")),
            _ if cell.text("dont_use") == Some("true") => return Ok(Err("dont_use")),
            [_, _, ..] => return Ok(Err("several outputs")),
            [output] if output.get("three_state").is_some() => return Ok(Err("three-state")),
            [output] if let Some(formula) = output.get("function") => (output, formula),
            _ => return Ok(Err("no function")),
        };
        let text = formula.value().replace('\\', " ");
        let parsed = function::parse(text.trim(), &[]).map_err(|complaint| formula.error(&complaint))?;
        let declared = pins(cell, "input").map(|pin| pin.values.len()).sum::<usize>();
        if declared != parsed.pins.len() || !is_name(cell.value()) || !is_name(output.value()) {
            return Ok(Err("unusual pins or names"));
        }
        let Some(area) = cell.figure("area")? else { return Ok(Err("no area")) };
        let mut entries = table([
            ("function", text.trim().into()),
            ("output", output.value().into()),
            ("area", number(area)),
            ("leakage", number(self.leakage(cell)?)),
        ]);
        if has_energy {
            entries.insert("energy".into(), number(self.internal_energy(output, point)?));
        }
        if parsed.pins.is_empty() {
            return Ok(Ok(entries));
        }
        let Some(shape) = self.first_grid(cell)? else { return Ok(Err("no delay tables")) };
        let mut timed = Table::new();
        for name in parsed.pins {
            let Some(pin) = pins(cell, "input").find(|pin| pin.values.contains(&&*name)) else {
                return Ok(Err("unusual pins or names"));
            };
            let Some(mut timing) = self.timing(output, &name, &shape, point)? else {
                return Ok(Err("no delay tables"));
            };
            let capacitance = pin.figure("capacitance")?.or(self.group.figure("default_input_pin_cap")?);
            timing.insert("capacitance".into(), number(capacitance.unwrap_or(0.0) * self.femtofarads));
            timed.insert(name, timing.into());
        }
        let axis = |points: &[f64]| Value::Array(points.iter().copied().map(number).collect());
        entries.extend(table([("slews", axis(&shape.slews)), ("loads", axis(&shape.loads)), ("pins", timed.into())]));
        Ok(Ok(entries))
    }
}

/// The median over all cells of the third slew and the second load of their tables.
fn nominal_point(libraries: &[Library]) -> Result<Point> {
    let (mut slews, mut loads) = (Vec::new(), Vec::new());
    for library in libraries {
        for cell in library.group.all("cell") {
            if let Some(grid) = library.first_grid(cell).map_err(|error| error.in_file(library.path))? {
                slews.push(grid.slews[2.min(grid.slews.len() - 1)]);
                loads.push(grid.loads[1.min(grid.loads.len() - 1)]);
            }
        }
    }
    let median = |mut values: Vec<f64>| {
        values.sort_by(f64::total_cmp);
        values.get(values.len() / 2).and_then(|&value| number(value).as_float()).unwrap_or(0.0)
    };
    Ok((median(slews), median(loads)))
}

/// Adds the cells of `files`, and returns the keys that say what their figures mean.
pub fn read(files: &[(&str, String)], imported: &mut Imported) -> Result<Table> {
    let (mut libraries, mut supplies) = (Vec::new(), Vec::new());
    for (path, text) in files {
        for group in liberty_syntax::parse(text).map_err(|error| error.in_file(path))? {
            let supply = group.figure("nom_voltage").map_err(|error| error.in_file(path))?;
            let library = Library::new(path, group).map_err(|error| error.in_file(path))?;
            supplies.extend(supply.map(|supply| supply * library.volts).filter(|&supply| supply > 0.0));
            libraries.push(library);
        }
    }
    if supplies.iter().any(|supply| (supply - supplies[0]).abs() > 1e-6) {
        return Err(Error::input("the Liberty files are for different supply voltages, so they cannot be joined"));
    }
    let point = nominal_point(&libraries)?;
    let has_energy = !supplies.is_empty() && files.iter().all(|file| file.1.contains("internal_power"));
    for library in &libraries {
        for cell in library.group.all("cell") {
            match library.cell(cell, point, has_energy).map_err(|error| error.in_file(library.path))? {
                Ok(entries) => _ = imported.cells.entry(cell.value()).or_insert(entries.into()),
                Err(reason) => imported.skipped.push(format!("{} ({reason})", cell.value())),
            }
        }
    }
    let mut units = table([("area", "um^2".into()), ("delay", "ps".into())]);
    let assumption = format!(
        "Delay tables are read at each net's own load and slew, and energy tables at {} ps and {} fF. \
         Areas are taken to be in um^2.",
        point.0, point.1
    );
    let mut conditions = table([("nominal_load", number(point.1))]);
    conditions.extend(["output_load", "wire_load", "input_slew", "input_slope"].map(|key| (key.into(), number(0.0))));
    if has_energy {
        units.insert("energy".into(), "fJ".into());
        conditions.insert("supply".into(), number(supplies[0]));
    }
    let is_buffer = |cell: &Value| {
        let parsed = function::parse(cell["function"].as_str().unwrap_or_default(), &[]);
        parsed.is_ok_and(|parsed| parsed.pins.len() == 1 && parsed.logic.truth_tables()[0][0] == VARIABLES[0])
    };
    if imported.cells.values().any(is_buffer) {
        conditions.insert("max_fanout".into(), MAX_FANOUT.into());
    }
    Ok(table([("assumption", assumption.into()), ("units", units.into()), ("conditions", conditions.into())]))
}
