//! A key of a library that a study varies: its name, its unit and its nominal value.

use super::grid::Grid;
use crate::study::{CELL_BOUND, value_at};

/// How the last word of a key ends, and the unit that this tells.
const UNITS: [(&str, &str); 22] = [
    ("_ff_per_um", "fF/um"),
    ("_ohm_per_um", "ohm/um"),
    ("_m_per_s", "m/s"),
    ("_nm", "nm"),
    ("_um", "um"),
    ("_ghz", "GHz"),
    ("_mhz", "MHz"),
    ("_ps", "ps"),
    ("_k", "K"),
    ("_joules", "J"),
    ("_bits", "bits"),
    ("_load", "fF"),
    ("capacitance", "fF"),
    ("leakage", "nW"),
    ("supply", "V"),
    ("fanout", "readers"),
    ("reach", "steps"),
    ("cycles", "cycles"),
    ("phases", "phases"),
    ("endurance", "writes"),
    ("fill", "share of a row"),
    (CELL_BOUND, "cells"),
];

#[derive(Clone, Debug)]
pub struct Parameter {
    /// As `LIBRARY.KEY`.
    pub name: String,
    pub unit: Option<String>,
    /// Its value in the main rows.
    pub nominal: Option<f64>,
}

fn unit_of(library: &toml::Table, key: &str) -> Option<String> {
    let stated = |figure: &str| value_at(library, &format!("units.{figure}"))?.as_str().map(str::to_owned);
    let last = key.rsplit('.').next()?;
    let figure = ["area", "delay", "energy"].into_iter().find(|figure| last.contains(figure));
    match figure {
        Some(figure) if key.starts_with("gates.") && library.contains_key("cell") => Some(format!("× cell.{figure}")),
        Some(figure) => stated(figure),
        None if ["_time", "_slew", "setup"].iter().any(|end| last.ends_with(end)) => stated("delay"),
        None if last.ends_with("slope") => stated("delay").map(|time| time + "/fF"),
        None => UNITS.iter().find(|(end, _)| last.ends_with(end)).map(|known| known.1.to_owned()),
    }
}

impl Parameter {
    pub fn new(grid: &Grid, library: usize, key: &str) -> Self {
        let library = &grid.manifest.libraries[library];
        let table = library.toml.parse::<toml::Table>().unwrap_or_default();
        let stated = value_at(&table, key).and_then(|own| own.as_float().or(own.as_integer().map(|own| own as f64)));
        let bound = library.settings.max_cells.filter(|_| key == CELL_BOUND).map(|cells| cells as f64);
        Self { name: format!("{}.{key}", library.label), unit: unit_of(&table, key), nominal: stated.or(bound) }
    }

    /// Its name with its unit.
    pub fn title(&self) -> String {
        self.unit
            .as_ref()
            .map_or_else(|| self.name.clone(), |unit| format!("{} ({})", self.name, super::text::typeset(unit)))
    }
}
