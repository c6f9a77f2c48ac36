//! The figures of one Liberty `library` group, in ps, fF, fJ and nW.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use toml::Table;

use super::Grid;
use super::imported::{number, table};
use super::liberty_roles::pins;
use super::liberty_syntax::Statement;
use super::schema::GRID_KEYS;
use crate::base::Result;

const AXES: [(&str, &str); 3] = [("variable_1", "index_1"), ("variable_2", "index_2"), ("variable_3", "index_3")];
/// For a rising and for a falling output.
const DELAY_TABLES: [&str; 2] = ["cell_rise", "cell_fall"];
const SLEW_TABLES: [&str; 2] = ["rise_transition", "fall_transition"];
/// The older form of a delay, which leaves out the output's transition.
const PROPAGATION_TABLES: [&str; 2] = ["rise_propagation", "fall_propagation"];
/// The linear model's delay without a load, and its rise with the load.
const LINEAR_FIGURES: [(&str, &str); 2] =
    [("intrinsic_rise", "rise_resistance"), ("intrinsic_fall", "fall_resistance")];

const OTHER_AXIS: &str = "a table's axes other than slew and load are read at their first point";
const ONE_EDGE: &str = "where only one edge has a delay table, it stands for both";
const NO_SLEWS: &str = "where a transition table is missing, the output's slew is taken to be 0";
const NO_ENERGY: &str = "cells without `internal_power` on their output are given no internal energy";
const NO_CAPACITANCE: &str = "pins without a capacitance are taken to be no load";
const NO_LEAKAGE_UNIT: &str = "there is no `leakage_power_unit`, so leakage is taken to be in nW";
const NO_LOAD_UNIT: &str = "there is no `capacitive_load_unit`, so capacitances are taken to be in pF";

/// The input slew and the load at which single figures are read from tables.
pub type Point = (f64, f64);

/// What had to be assumed for one cell.
pub type Doubts = Vec<&'static str>;

/// One `library` group, with what its figures are multiplied by.
pub struct Library<'a> {
    pub path: &'a str,
    pub group: &'a Statement<'a>,
    /// In volts.
    pub supply: Option<f64>,
    picoseconds: f64,
    femtofarads: Option<f64>,
    volts: f64,
    nanowatts: Option<f64>,
    default_leakage: Option<f64>,
    default_capacitance: Option<f64>,
    /// By their kind and name: a delay and a power template may have the same name.
    templates: FxHashMap<(&'a str, &'a str), &'a Statement<'a>>,
}

/// How many of `base` the unit attribute `name` is.
fn unit(group: &Statement, name: &'static str, base: char) -> Result<Option<f64>> {
    let Some(attribute) = group.get(name) else { return Ok(None) };
    let text = attribute.values.concat().to_lowercase();
    let (digits, symbol) = text.split_at(text.find(char::is_alphabetic).unwrap_or(0));
    let prefix = ["", "m", "u", "n", "p", "f"].iter().position(|&prefix| symbol.strip_suffix(base) == Some(prefix));
    let count = digits.trim().parse().ok().filter(|count: &f64| (1e-9..1e9).contains(count));
    let size = count.zip(prefix).map(|(count, prefix)| count * 1e-3_f64.powi(prefix as i32));
    size.map(Some).ok_or_else(|| attribute.error("is not a known unit"))
}

/// The nominal voltage, or else that of the default operating conditions.
fn voltage(group: &Statement) -> Result<Option<f64>> {
    let chosen = group.text("default_operating_conditions");
    let conditions = group.all("operating_conditions").find(|own| chosen.is_none_or(|name| own.value() == name));
    let operating = conditions.map_or(Ok(None), |conditions| conditions.figure("voltage"))?;
    Ok(group.figure("nom_voltage")?.or(operating).filter(|&voltage| voltage > 0.0))
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len().max(1) as f64
}

fn arcs<'s, 'a>(cell: &'s Statement<'a>) -> impl Iterator<Item = &'s Statement<'a>> {
    pins(cell, "output").flat_map(|pin| pin.all("timing"))
}

/// Whether any path through `cell` has a delay, in whichever model.
pub fn has_delays(cell: &Statement) -> bool {
    let names = [DELAY_TABLES, PROPAGATION_TABLES, LINEAR_FIGURES.map(|names| names.0)];
    arcs(cell).any(|arc| names.as_flattened().iter().any(|name| arc.get(name).is_some()))
}

impl<'a> Library<'a> {
    pub fn new(path: &'a str, group: &'a Statement<'a>) -> Result<Self> {
        let volts = unit(group, "voltage_unit", 'v')?.unwrap_or(1.0);
        let templates = group.children.iter().rev().filter(|child| child.name.ends_with("_template"));
        Ok(Self {
            path,
            group,
            supply: voltage(group)?.map(|voltage| voltage * volts),
            picoseconds: unit(group, "time_unit", 's')?.unwrap_or(1e-9) * 1e12,
            femtofarads: unit(group, "capacitive_load_unit", 'f')?.map(|farads| farads * 1e15),
            volts,
            nanowatts: unit(group, "leakage_power_unit", 'w')?.map(|watts| watts * 1e9),
            default_leakage: group.figure("default_cell_leakage_power")?,
            default_capacitance: group.figure("default_input_pin_cap")?,
            templates: templates.map(|template| ((template.name, template.value()), template)).collect(),
        })
    }

    fn femtofarads(&self) -> f64 {
        self.femtofarads.unwrap_or(1e3)
    }

    fn grid(&self, lookup: &Statement<'a>, doubts: &mut Doubts) -> Result<Grid> {
        let (kinds, scale) = match lookup.name.ends_with("power") {
            true => (["power_lut_template", "lu_table_template"], self.femtofarads() * self.volts.powi(2)),
            false => (["lu_table_template", "power_lut_template"], self.picoseconds),
        };
        let template = kinds.iter().find_map(|&kind| self.templates.get(&(kind, lookup.value())));
        let mut grid = Grid { slews: vec![0.0], loads: vec![0.0], values: Vec::new() };
        // The last axis runs fastest through the values.
        let (mut slew_stride, mut load_stride, mut count) = (0, 0, 1_usize);
        for (variable, index) in AXES.into_iter().rev() {
            let Some(meaning) = template.and_then(|template| template.text(variable)) else { continue };
            let own = lookup.get(index).or(template.and_then(|template| template.get(index)));
            let points = own.ok_or_else(|| lookup.error(&format!("lacks `{index}`")))?.numbers()?;
            if points.is_empty() || !points.is_sorted_by(|a, b| a < b) {
                return Err(lookup.error(&format!("needs rising numbers in `{index}`")));
            }
            let scaled = |scale: f64| points.iter().map(|point| point * scale).collect();
            match meaning {
                "input_net_transition" | "input_transition_time" | "constrained_pin_transition" => {
                    (grid.slews, slew_stride) = (scaled(self.picoseconds), count);
                }
                "total_output_net_capacitance" | "output_net_pin_cap" => {
                    (grid.loads, load_stride) = (scaled(self.femtofarads()), count);
                }
                // A setup table has the clock's slew in place of a load.
                "related_pin_transition" if lookup.name.ends_with("constraint") => {
                    (grid.loads, load_stride) = (scaled(self.picoseconds), count)
                }
                _ => doubts.push(OTHER_AXIS),
            }
            count = count.saturating_mul(points.len());
        }
        let values = lookup.get("values").ok_or_else(|| lookup.error("lacks `values`"))?.numbers()?;
        if values.len() != count {
            return Err(lookup.error(&format!("has {} values, but its template has {count}", values.len())));
        }
        let columns = grid.loads.len();
        let source = |place: usize| place / columns * slew_stride + place % columns * load_stride;
        grid.values = (0..grid.slews.len() * columns).map(|place| values[source(place)] * scale).collect();
        Ok(grid)
    }

    /// The first delay table of a cell, whose indices all of its tables are put on.
    pub fn first_grid(&self, cell: &Statement<'a>) -> Result<Option<Grid>> {
        let mut names = DELAY_TABLES.into_iter().chain(PROPAGATION_TABLES);
        let lookup = names.find_map(|name| arcs(cell).find_map(|arc| arc.get(name)));
        lookup.map(|lookup| self.grid(lookup, &mut Vec::new())).transpose()
    }

    /// The worst of the arcs from `pin`, on the indices of `shape`; `None` if it has no delay.
    pub fn timing(
        &self,
        cell: &Statement<'a>,
        pin: &str,
        shape: Option<&Grid>,
        (slew, load): Point,
        doubts: &mut Doubts,
    ) -> Result<Option<Table>> {
        let is_related = |arc: &&Statement| {
            arc.text("related_pin").is_some_and(|names| names.split_whitespace().any(|name| name == pin))
        };
        let arcs: Vec<&Statement> = arcs(cell).filter(is_related).collect();
        // In the order of `GRID_KEYS`. Each arc's figure is a sum of tables.
        let mut sums: [Vec<Vec<Grid>>; 4] = Default::default();
        for (arc, edge) in arcs.iter().flat_map(|arc| [(arc, 0), (arc, 1)]) {
            let mut read = |name| arc.get(name).map(|lookup| self.grid(lookup, doubts)).transpose();
            let transition = read(SLEW_TABLES[edge])?;
            sums[edge].extend(match (read(DELAY_TABLES[edge])?, read(PROPAGATION_TABLES[edge])?) {
                (Some(delay), _) => Some(vec![delay]),
                (None, propagation) => propagation.map(|own| [own].into_iter().chain(transition.clone()).collect()),
            });
            sums[2 + edge].extend(transition.map(|grid| vec![grid]));
        }
        let Some(shape) = shape.filter(|_| !sums[0].is_empty() || !sums[1].is_empty()) else {
            return self.linear_timing(&arcs, load);
        };
        if let Some(edge) = (0..2).find(|&edge| sums[edge].is_empty()) {
            doubts.push(ONE_EDGE);
            (sums[edge], sums[2 + edge]) = (sums[edge ^ 1].clone(), sums[2 + (edge ^ 1)].clone());
        }
        doubts.extend(sums.iter().any(Vec::is_empty).then_some(NO_SLEWS));
        let worst = |kind: usize, slew, load| {
            let each = sums[kind].iter().map(|sum| sum.iter().map(|grid| grid.at(slew, load)).sum());
            each.reduce(f64::max).unwrap_or(0.0)
        };
        let [delay, loaded] = [load, 4.0 * load].map(|load| worst(0, slew, load).max(worst(1, slew, load)).max(0.0));
        let slope = if load > 0.0 { (loaded - delay).max(0.0) / (3.0 * load) } else { 0.0 };
        let mut entries = table([("delay", number(delay)), ("slope", number(slope))]);
        for (kind, key) in GRID_KEYS.into_iter().enumerate() {
            let places = shape.slews.iter().flat_map(|&slew| shape.loads.iter().map(move |&load| (slew, load)));
            let values: Vec<_> = places.map(|(slew, load)| number(worst(kind, slew, load))).collect();
            entries.insert(key.into(), values.into());
        }
        Ok(Some(entries))
    }

    /// The worse edge under the `generic_cmos` model.
    fn linear_timing(&self, arcs: &[&Statement], load: f64) -> Result<Option<Table>> {
        let (mut delay, mut slope) = (None::<f64>, 0.0_f64);
        for (arc, (intrinsic, resistance)) in arcs.iter().flat_map(|arc| LINEAR_FIGURES.map(|names| (arc, names))) {
            delay = delay.into_iter().chain(arc.figure(intrinsic)?).reduce(f64::max);
            slope = slope.max(arc.figure(resistance)?.unwrap_or(0.0) * self.picoseconds / self.femtofarads());
        }
        let entries =
            |delay| table([("delay", number(delay * self.picoseconds + slope * load)), ("slope", number(slope))]);
        Ok(delay.map(entries))
    }

    pub fn capacitance(&self, pin: &Statement, doubts: &mut Doubts) -> Result<f64> {
        let by_edge = [pin.figure("rise_capacitance")?, pin.figure("fall_capacitance")?];
        let stated = pin.figure("capacitance")?.or(by_edge.into_iter().flatten().reduce(f64::max));
        let stated = stated.or(self.default_capacitance);
        doubts.extend(stated.is_none().then_some(NO_CAPACITANCE));
        doubts.extend((stated.is_some() && self.femtofarads.is_none()).then_some(NO_LOAD_UNIT));
        Ok(stated.unwrap_or(0.0) * self.femtofarads())
    }

    /// For one toggle of the output.
    pub fn internal_energy(&self, cell: &Statement<'a>, point: Point, doubts: &mut Doubts) -> Result<f64> {
        let energy = self.mean_energy(pins(cell, "output").flat_map(|pin| pin.all("internal_power")), point, doubts)?;
        doubts.extend((energy.is_none() && pins(cell, "input").next().is_some()).then_some(NO_ENERGY));
        Ok(energy.unwrap_or(0.0))
    }

    /// The mean of `internal_power` groups over edges, conditions and pins, summed over the supply rails.
    pub fn mean_energy<'s>(
        &self,
        powers: impl Iterator<Item = &'s Statement<'a>>,
        (slew, load): Point,
        doubts: &mut Doubts,
    ) -> Result<Option<f64>>
    where
        'a: 's,
    {
        let mut by_rail = BTreeMap::<_, Vec<f64>>::new();
        for power in powers {
            for lookup in ["rise_power", "fall_power", "power"].into_iter().filter_map(|edge| power.get(edge)) {
                let energy = self.grid(lookup, doubts)?.at(slew, load);
                by_rail.entry(power.text("related_pg_pin")).or_default().push(energy);
            }
        }
        Ok((!by_rail.is_empty()).then(|| by_rail.values().map(|energies| mean(energies)).sum::<f64>().max(0.0)))
    }

    /// The longest setup time of any input, where it and the clock have this slew.
    pub fn setup(&self, cell: &Statement<'a>, slew: f64, doubts: &mut Doubts) -> Result<Option<f64>> {
        let is_setup = |arc: &&Statement| arc.text("timing_type").is_some_and(|kind| kind.starts_with("setup"));
        let mut times = Vec::new();
        for arc in pins(cell, "input").flat_map(|pin| pin.all("timing")).filter(is_setup) {
            for (table, (intrinsic, _)) in ["rise_constraint", "fall_constraint"].into_iter().zip(LINEAR_FIGURES) {
                times.extend(
                    arc.get(table).map(|lookup| self.grid(lookup, doubts)).transpose()?.map(|grid| grid.at(slew, slew)),
                );
                times.extend(
                    arc.get(intrinsic)
                        .map(Statement::numbers)
                        .transpose()?
                        .into_iter()
                        .flatten()
                        .map(|time| time * self.picoseconds),
                );
            }
        }
        Ok(times.into_iter().reduce(f64::max))
    }

    pub fn leakage(&self, cell: &Statement, doubts: &mut Doubts) -> Result<f64> {
        let (mut always, mut by_state) = (Vec::new(), Vec::new());
        for entry in cell.all("leakage_power") {
            let values = entry.get("value").map_or(Ok(Vec::new()), Statement::numbers)?;
            let list = if entry.get("when").is_some() { &mut by_state } else { &mut always };
            list.extend(values.into_iter().filter(|&value| value > 0.0));
        }
        let listed = [always, by_state].into_iter().find(|list| !list.is_empty()).map(|list| mean(&list));
        let stated = cell.figure("cell_leakage_power")?.or(listed).or(self.default_leakage).unwrap_or(0.0);
        doubts.extend((stated > 0.0 && self.nanowatts.is_none()).then_some(NO_LEAKAGE_UNIT));
        Ok(stated * self.nanowatts.unwrap_or(1.0))
    }
}
