//! Options that several commands share.

use std::cell::OnceCell;
use std::path::Path;
use std::time::Duration;

use super::output::warn_all;
use super::values::positions;
use crate::backend::cells::cell_table;
use crate::base::text::shown;
use crate::base::{Error, Result};
use crate::generate;
use crate::io::{CellTable, Format, ReadOptions, Undriven};
use crate::network::Circuit;
use crate::search::Context;
use crate::tech::{Model, Tech};

#[derive(clap::Args)]
pub struct Reading {
    /// The format of `-`, or of a file whose name doesn't tell
    #[arg(long, value_name = "F", ignore_case = true, hide_possible_values = true)]
    pub format: Option<Format>,
    /// The cell library whose cells `.gate` lines and Verilog instances name
    #[arg(long, value_name = "T")]
    cells: Option<String>,
    /// `zero` ties nets that nothing drives to 0, with a warning
    #[arg(long, value_name = "HOW", default_value = "refuse", hide_possible_values = true)]
    undriven: Undriven,
    #[arg(skip)]
    loaded: OnceCell<Result<CellTable>>,
}

impl Reading {
    /// The cells of `--cells`, read once.
    pub fn cell_table(&self) -> Result<Option<&CellTable>> {
        let load = |library: &String| match Tech::load(library)?.model {
            Model::Cells(model) => Ok(cell_table(&model)),
            _ => Err(Error::input(format!("--cells: `{}` is not a cell library", shown(library)))),
        };
        let table = self.cells.as_ref().map(|library| self.loaded.get_or_init(|| load(library)).as_ref());
        table.transpose().map_err(Error::clone)
    }

    /// Reads CIRCUIT and prints the reader's warnings.
    pub fn load(&self, source: &Path) -> Result<Circuit> {
        self.load_with(source, self.cell_table()?)
    }

    /// The same, but without `--cells` a netlist may name the cells of `tech`.
    pub fn load_for(&self, source: &Path, tech: &Tech) -> Result<Circuit> {
        match &tech.model {
            Model::Cells(model) if self.cells.is_none() => self.load_with(source, Some(&cell_table(model))),
            _ => self.load(source),
        }
    }

    fn load_with(&self, source: &Path, cells: Option<&CellTable>) -> Result<Circuit> {
        let mut warnings = Vec::new();
        let format = Format::of_path(source).filter(|format| format.is_readable()).or(self.format);
        let options = ReadOptions { format, cells, undriven: self.undriven, ..ReadOptions::default() };
        let circuit = generate::load(source, options, &mut warnings)?;
        warn_all(source, &warnings);
        Ok(circuit)
    }
}

#[derive(clap::Args)]
pub struct TimeLimit {
    /// Stop after this long, and keep the best so far
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub time_limit: Option<Duration>,
}

impl TimeLimit {
    /// Starts the clock.
    pub fn start(&self) -> Context {
        Context::new(0, self.time_limit, &Default::default())
    }
}

pub fn seconds(text: &str) -> std::result::Result<Duration, &'static str> {
    text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()).ok_or("expected seconds, 0 or more")
}

#[derive(clap::Args)]
pub struct Probabilities {
    /// How often an input, or each bit of a bus, is 1 [default: 0.5]
    #[arg(long, value_name = "NAME=P")]
    pub probability: Vec<String>,
}

impl Probabilities {
    /// One for each input and latch of `circuit`.
    pub fn of(&self, circuit: &Circuit) -> Result<Vec<f64>> {
        let parse = |text: &str| text.parse().ok().filter(|p| (0.0..=1.0).contains(p));
        per_input(circuit, &self.probability, 0.5, "a probability from 0 to 1", parse)
    }
}

/// A value for each input and latch, from `NAME=VALUE` settings in which NAME may be a bus.
pub fn per_input<T: Copy>(
    circuit: &Circuit,
    settings: &[String],
    default: T,
    expected: &str,
    parse: impl Fn(&str) -> Option<T>,
) -> Result<Vec<T>> {
    let mut values = vec![default; circuit.network.input_count()];
    let names = if settings.is_empty() { Vec::new() } else { circuit.logic_inputs() };
    for setting in settings {
        let (name, value) = (setting.rsplit_once('=').and_then(|(name, value)| Some((name, parse(value)?))))
            .ok_or_else(|| Error::input(format!("`{}`: expected a name, `=` and {expected}", shown(setting))))?;
        for position in positions(&names, name)? {
            values[position] = value;
        }
    }
    Ok(values)
}
