//! `majmap sim` on a `.qca` layout.

use std::path::{Path, PathBuf};

use serde_json::{Map, Value, json};

use super::output::{check_folder, print, print_json, warn};
use super::values::{assign, json_bits, or_zero, settings};
use super::{Global, Status};
use crate::backend::qca::{Design, Simulator, test_vectors, waveforms};
use crate::base::files::{extension, write_all};
use crate::base::text::{read_text, shown};
use crate::base::{Error, Result};
use crate::search::Context;
use crate::tech::{Model, Tech};

const MAX_FILE_BYTES: u64 = 1 << 30;

#[derive(clap::Args, Default, PartialEq)]
#[command(next_help_heading = "Options for .qca layouts")]
#[group(id = "qca")]
pub struct Args {
    /// Run every input vector, or 256 seeded ones above 8 inputs
    #[arg(long, conflicts_with = "values")]
    all: bool,
    /// Hold each vector this many clock cycles [default: as long as the slowest path needs]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=100_000))]
    cycles: Option<u32>,
    /// Draw the inputs, outputs and clocks against time
    #[arg(short = 'o', long, value_name = "FILE.svg")]
    waveform: Option<PathBuf>,
    /// The library that gives the physics [default: qca]
    #[arg(long, value_name = "T")]
    tech: Option<String>,
    /// Override one value of the library, as in physics.radius_nm=80
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
}

impl Args {
    /// Whether `file` is a layout; these options are refused for anything else.
    pub fn applies_to(&self, file: &Path) -> Result<bool> {
        match extension(file) == "qca" {
            false if *self != Self::default() => {
                Err(Error::input("--all, --cycles, --waveform, --tech and --set need a .qca file"))
            }
            is_layout => Ok(is_layout),
        }
    }
}

pub fn run(file: &Path, values: &[String], args: &Args, context: Context, global: &Global) -> Result<Status> {
    let tech = Tech::load(args.tech.as_deref().unwrap_or("qca"))?.with_overrides(&args.set)?;
    let Model::Qca(model) = &tech.model else {
        return Err(Error::input(format!("a layout needs a library of kind `qca`, and `{}` is not one", tech.name())));
    };
    if let Some(path) = &args.waveform {
        check_folder(path)?;
        if extension(path) != "svg" {
            return Err(Error::input("waveforms are drawn as .svg").in_file(path.display()));
        }
    }
    let simulator = Design::parse(&read_text(file, MAX_FILE_BYTES)?).and_then(|design| Simulator::new(&design, model));
    let mut simulator = simulator.map_err(|error| error.in_file(file.display()))?;
    simulator.hold = args.cycles.map_or(simulator.hold, |cycles| cycles as usize);
    let (inputs, outputs) = (simulator.input_names(), simulator.output_names());
    if outputs.is_empty() {
        return Err(Error::input("the layout has no output cell").in_file(file.display()));
    }
    let vectors = if args.all {
        test_vectors(inputs.len(), global.seed)
    } else {
        vec![or_zero(&inputs, &assign(&inputs, values)?)]
    };
    simulator.context = context;
    let picture =
        args.waveform.as_ref().map(|path| waveforms(&simulator, &vectors, global.seed).map(|svg| (path, svg)));
    let (picture, readings) = (picture.transpose()?, simulator.run(&vectors, global.seed));
    if simulator.context.was_stopped() {
        warn("the time limit was hit before the simulation ended, so there is no result");
        if global.json {
            print_json(&json!({ "outputs": null, "time_limit_hit": true }))?;
        }
        return Ok(Status::Undecided);
    }
    write_all(picture.as_slice())?;
    let is_weak =
        |&output: &usize| readings.iter().any(|row| f64::from(row[output].abs()) < model.physics.min_polarization);
    for output in (0..outputs.len()).filter(is_weak) {
        warn(format_args!("`{}` is too weakly polarised to count as a logic value", shown(&outputs[output])));
    }
    if global.json {
        let mut rows = vectors.iter().zip(&readings).map(|(vector, row)| document(&inputs, vector, &outputs, row));
        let mut document =
            if args.all { json!({ "vectors": rows.collect::<Vec<_>>() }) } else { rows.next().unwrap_or_default() };
        document["hold_cycles"] = simulator.hold.into();
        print_json(&document)?;
    } else {
        for (vector, row) in vectors.iter().zip(&readings) {
            let cell = |(name, &value): (&String, &f32)| format!("{name}={} (P={value:+.3})", u8::from(value > 0.0));
            let cells: Vec<String> = outputs.iter().zip(row).map(cell).collect();
            print(if args.all {
                format!("{}  ->  {}", settings(&inputs, vector).join(" "), cells.join("  "))
            } else {
                cells.join("\n")
            })?;
        }
    }
    Ok(Status::Done)
}

fn document(inputs: &[String], vector: &[bool], outputs: &[String], readings: &[f32]) -> Value {
    let bits: Vec<bool> = readings.iter().map(|&reading| reading > 0.0).collect();
    let rounded = readings.iter().map(|&reading| json!((f64::from(reading) * 1e4).round() / 1e4));
    let polarization: Map<String, Value> = outputs.iter().cloned().zip(rounded).collect();
    json!({ "inputs": json_bits(inputs, vector), "outputs": json_bits(outputs, &bits), "polarization": polarization })
}
