//! From the cells of Liberty files to those of the TOML form.

use toml::{Table, Value};

use super::adders::halves;
use super::imported::{Imported, NAMED_TWICE, NO_DELAYS, number, table};
use super::liberty_figures::{Doubts, Library, Point, has_delays};
use super::liberty_roles::{Logic, Role, UNUSUAL, pins, role};
use super::liberty_syntax::{self, Statement};
use super::{function, liberty_registers};
use crate::base::{Error, Result};

const MAX_FANOUT: i64 = 16;
/// While one output of an adder is read, the other has one of these as its direction.
const EARLIER_OUTPUT: &str = "carry";
const LATER_OUTPUT: &str = "sum";

const NO_AREAS: &str = "the library gives no areas, so results have none";
const NO_ENERGIES: &str =
    "energy needs a supply voltage, delays and `internal_power` in every file, so results have none";
const INCOMPLETE: &str = "mapping leaves out cells that lack an area or a delay, or have unusual pins or names";
const NOT_INCLUDED: &str = "`include_file` is not followed; join the files by `+`";

/// Which figures the files give, and where single ones are read from tables.
pub struct Offer {
    pub has_area: bool,
    pub has_delay: bool,
    pub has_energy: bool,
    pub point: Point,
}

/// The table of an ordinary cell, or which figure it lacks.
fn entries<'a>(
    library: &Library<'a>,
    cell: &Statement<'a>,
    logic: &Logic,
    offer: &Offer,
    doubts: &mut Doubts,
) -> Result<std::result::Result<Table, &'static str>> {
    let (output, function) = &logic.outputs[0];
    let mut entries = table([("function", function.as_str().into()), ("output", (*output).into())]);
    entries.extend(logic.outputs.get(1).map(|other| ("complement".into(), other.0.into())));
    match cell.figure("area")? {
        Some(area) => _ = entries.insert("area".into(), number(area)),
        None if offer.has_area => return Ok(Err("no area")),
        None => {}
    }
    entries.insert("leakage".into(), number(library.leakage(cell, doubts)?));
    if offer.has_energy {
        entries.insert("energy".into(), number(library.internal_energy(cell, offer.point, doubts)?));
    }
    if logic.inputs.is_empty() || !offer.has_delay {
        return Ok(Ok(entries));
    }
    let (shape, mut timed) = (library.first_grid(cell)?, Table::new());
    for (pin, name) in pins(cell, "input").flat_map(|pin| pin.values.iter().map(move |name| (pin, name))) {
        let Some(mut timing) = library.timing(cell, name, shape.as_ref(), offer.point, doubts)? else {
            return Ok(Err("no delay tables"));
        };
        timing.insert("capacitance".into(), number(library.capacitance(pin, doubts)?));
        timed.insert(name.to_string(), timing.into());
    }
    // The sum of an adder may be timed from its carry too.
    for name in pins(cell, EARLIER_OUTPUT).map(Statement::value) {
        timed.extend(
            library.timing(cell, name, shape.as_ref(), offer.point, doubts)?.map(|own| (name.into(), own.into())),
        );
    }
    if let Some(shape) = shape {
        let axis = |points: &[f64]| Value::Array(points.iter().copied().map(number).collect());
        entries.extend(table([("slews", axis(&shape.slews)), ("loads", axis(&shape.loads))]));
    }
    entries.insert("pins".into(), timed.into());
    Ok(Ok(entries))
}

/// Adds an ordinary cell, or says which figure it lacks.
fn add_ordinary<'a>(
    library: &Library<'a>,
    cell: &Statement<'a>,
    logic: &Logic,
    offer: &Offer,
    imported: &mut Imported,
) -> Result<Option<&'static str>> {
    let (name, mut doubts) = (cell.value(), Vec::new());
    let mut half = |own: usize, others_direction: &'static str| {
        let (mut alone, other) = (cell.clone(), logic.outputs[1 - own].0);
        let pins = alone.children.iter_mut().filter(|child| child.name == "pin" && child.value() == other);
        let directions = pins.flat_map(|pin| &mut pin.children).filter(|child| child.name == "direction");
        directions.for_each(|direction| direction.values = vec![others_direction]);
        let logic = Logic { inputs: logic.inputs.clone(), outputs: vec![logic.outputs[own].clone()] };
        entries(library, &alone, &logic, offer, &mut doubts)
    };
    match halves(&logic.outputs) {
        Some([carry, sum]) => match (half(carry, LATER_OUTPUT)?, half(sum, EARLIER_OUTPUT)?) {
            (Ok(carry), Ok(sum)) => imported.add_adder(name, carry, sum),
            (Err(lack), _) | (_, Err(lack)) => return Ok(Some(lack)),
        },
        None => match entries(library, cell, logic, offer, &mut doubts)? {
            Ok(entries) => _ = imported.cells.insert(name.to_owned(), entries.into()),
            Err(lack) => return Ok(Some(lack)),
        },
    }
    doubts.into_iter().for_each(|doubt| imported.warn(doubt, Some(name)));
    Ok(None)
}

fn add<'a>(
    library: &Library<'a>,
    cell: &Statement<'a>,
    role: Role,
    offer: &Offer,
    imported: &mut Imported,
) -> Result<()> {
    let name = cell.value();
    if imported.has(name) {
        imported.warn(NAMED_TWICE, Some(name));
        return Ok(());
    }
    let (reason, logic) = match role {
        Role::Skipped(reason, logic) => (reason, logic),
        Role::Ordinary(logic) => match add_ordinary(library, cell, &logic, offer, imported)? {
            None => return Ok(()),
            Some(reason) => {
                imported.warn(INCOMPLETE, Some(name));
                (reason, Some(logic))
            }
        },
    };
    if reason == UNUSUAL {
        imported.warn(INCOMPLETE, Some(name));
    }
    imported.skip(name, reason);
    imported
        .registers
        .extend(liberty_registers::entries(library, cell, offer).map(|table| (name.to_owned(), table.into())));
    if let Some(Logic { inputs, outputs }) = logic {
        imported.keep_unmapped(name, inputs, &outputs);
    }
    Ok(())
}

/// The median over all cells of the third slew and the second load of their tables.
fn nominal_point(libraries: &[Library]) -> Point {
    // A faulty table is refused only if its cell is used.
    let grids = libraries.iter().flat_map(|own| own.group.all("cell").filter_map(|cell| own.first_grid(cell).ok()?));
    let (slews, loads) =
        grids.map(|grid| (grid.slews[2.min(grid.slews.len() - 1)], grid.loads[1.min(grid.loads.len() - 1)])).unzip();
    let median = |mut values: Vec<f64>| {
        values.sort_by(f64::total_cmp);
        values.get(values.len() / 2).and_then(|&value| number(value).as_float()).unwrap_or(0.0)
    };
    (median(slews), median(loads))
}

/// Adds the cells of `files`, and returns the keys that say what their figures mean.
pub fn read(files: &[(&str, String)], imported: &mut Imported) -> Result<Table> {
    let (mut groups, mut libraries, mut cells) = (Vec::new(), Vec::new(), Vec::new());
    for (path, text) in files {
        let parsed = liberty_syntax::parse(text).map_err(|error| error.in_file(path))?;
        groups.extend(parsed.into_iter().map(|group| (path, group)));
    }
    for (path, group) in &groups {
        libraries.push(Library::new(path, group).map_err(|error| error.in_file(path))?);
        if group.get("include_file").is_some() {
            imported.warn(NOT_INCLUDED, None);
        }
    }
    let supplies: Vec<f64> = libraries.iter().filter_map(|library| library.supply).collect();
    if supplies.iter().any(|supply| (supply - supplies[0]).abs() > 1e-6) {
        return Err(Error::input("the Liberty files are for different supply voltages, so they cannot be joined"));
    }
    for library in &libraries {
        for cell in library.group.all("cell") {
            cells.push((library, cell, role(cell).map_err(|error| error.in_file(library.path))?));
        }
    }
    let ordinary = || cells.iter().filter(|cell| matches!(cell.2, Role::Ordinary(_))).map(|cell| cell.1);
    let has_delay = ordinary().any(has_delays);
    let with_energy = files.iter().filter(|file| file.1.contains("internal_power")).count();
    let offer = Offer {
        has_area: !has_delay || ordinary().any(|cell| cell.get("area").is_some()),
        has_delay,
        has_energy: has_delay && !supplies.is_empty() && with_energy == files.len(),
        point: nominal_point(&libraries),
    };
    for (is_so, doubt) in
        [(!has_delay, NO_DELAYS), (!offer.has_area, NO_AREAS), (with_energy > 0 && !offer.has_energy, NO_ENERGIES)]
    {
        if is_so {
            imported.warn(doubt, None);
        }
    }
    for (library, cell, role) in cells {
        add(library, cell, role, &offer, imported).map_err(|error| error.in_file(library.path))?;
    }
    Ok(head(&offer, supplies.first().copied(), imported))
}

fn head(offer: &Offer, supply: Option<f64>, imported: &Imported) -> Table {
    let given =
        [("area", "um^2", offer.has_area), ("delay", "ps", offer.has_delay), ("energy", "fJ", offer.has_energy)];
    let units: Table = given.into_iter().filter(|unit| unit.2).map(|unit| (unit.0.into(), unit.1.into())).collect();
    let (slew, load) = offer.point;
    let mut assumption = "Areas are taken to be in um^2.".to_owned();
    let mut conditions = table([("nominal_load", number(load))]);
    conditions.extend(["output_load", "wire_load", "input_slew", "input_slope"].map(|key| (key.into(), number(0.0))));
    if offer.has_delay {
        assumption += " Delay tables are read at each net's own load and slew.";
    }
    if let Some(supply) = supply.filter(|_| offer.has_energy) {
        conditions.insert("supply".into(), number(supply));
        assumption += &format!(
            " Energy tables are read at {slew} ps and {load} fF; those of input pins are left out, but for registers."
        );
    }
    let is_buffer = |cell: &Value| {
        let parsed = function::parse(cell["function"].as_str().unwrap_or_default(), &[]);
        parsed.is_ok_and(|parsed| parsed.pins.len() == 1 && parsed.logic.outputs() == parsed.logic.inputs())
    };
    // Without delays, buffers would only add area.
    if offer.has_delay && imported.cells.values().any(is_buffer) {
        conditions.insert("max_fanout".into(), MAX_FANOUT.into());
    }
    table([("assumption", assumption.into()), ("units", units.into()), ("conditions", conditions.into())])
}
