//! Options that several commands share.

use std::path::Path;
use std::time::Duration;

use majmap::{
    CheckOptions, Circuit, Colours, Error, FigureOptions, Format, ReadOptions, Result, Tech, Undriven, shown,
};

use super::Global;
use super::output::warn_all;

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
}

impl Reading {
    pub fn options(&self) -> Result<ReadOptions> {
        let mut options = ReadOptions::default();
        (options.format, options.undriven) = (self.format, self.undriven);
        options.cells = self.cells.as_deref().map(Tech::load).transpose()?;
        Ok(options)
    }

    /// Reads CIRCUIT and prints the reader's warnings.
    pub fn load(&self, source: &Path) -> Result<Circuit> {
        load(source, &self.options()?)
    }
}

pub fn load(source: &Path, options: &ReadOptions) -> Result<Circuit> {
    Circuit::read_with(source, options).inspect(|circuit| warn_all(source, circuit.warnings()))
}

#[derive(clap::Args, Default, PartialEq)]
pub struct Figure {
    /// Draw the layers side by side
    #[arg(long, help_heading = "QCA figures")]
    layers: bool,
    /// The colours of zones and pins [default: print]
    #[arg(long, alias = "colors", value_name = "WHOSE", help_heading = "QCA figures")]
    colours: Option<Colours>,
}

impl Figure {
    pub fn options(&self, is_layout: bool) -> Result<FigureOptions> {
        if !is_layout && *self != Self::default() {
            return Err(Error::input("--layers and --colours need a QCA layout"));
        }
        let mut options = FigureOptions::default();
        (options.layers, options.colours) = (self.layers, self.colours.unwrap_or_default());
        Ok(options)
    }
}

#[derive(clap::Args)]
pub struct TimeLimit {
    /// Stop after this long, and keep the best so far
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub time_limit: Option<Duration>,
}

impl TimeLimit {
    pub fn check_options(&self, conflicts: Option<u64>, global: &Global) -> CheckOptions {
        let mut options = CheckOptions::default();
        (options.conflicts, options.time_limit) = (conflicts, self.time_limit);
        (options.seed, options.monitor) = (global.seed, global.monitor.clone());
        options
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
    let mut values = vec![default; circuit.inputs().len() + circuit.latches().len()];
    let mut named = std::collections::HashSet::new();
    for setting in settings {
        let (name, value) = (setting.rsplit_once('=').and_then(|(name, value)| Some((name, parse(value)?))))
            .ok_or_else(|| Error::input(format!("`{}`: expected a name, `=` and {expected}", shown(setting))))?;
        if !named.insert(name) {
            return Err(Error::input(format!("`{}` is given twice", shown(name))));
        }
        for position in circuit.input_positions(name)? {
            values[position] = value;
        }
    }
    Ok(values)
}

#[derive(clap::Args)]
pub struct Times {
    /// The most delay, in the library's unit (ns if it is physical); the goal is then area, unless one is given
    #[arg(long, value_name = "T")]
    pub max_delay: Option<f64>,
    /// When an input or a bus switches, in the same unit; may be repeated
    #[arg(long, value_name = "NAME=T", value_parser = named_time)]
    pub arrival: Vec<(String, f64)>,
}

fn named_time(text: &str) -> std::result::Result<(String, f64), &'static str> {
    let parsed = text.rsplit_once('=').and_then(|(name, time)| Some((name.to_owned(), time.parse().ok()?)));
    parsed.ok_or("expected a name, `=` and a time")
}
