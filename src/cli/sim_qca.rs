//! `majmap sim` on a `.qca` layout.

use std::num::NonZeroU32;
use std::path::{Path, PathBuf};
use std::time::Duration;

use majmap::{Error, Layout, LayoutOptions, LayoutReading, Result, Stop, write_all};
use serde_json::{Map, Value, json};

use super::output::{check_folder, has_extension, print, print_json, warn};
use super::{Global, Status};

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
        match has_extension(file, "qca") {
            false if *self != Self::default() => {
                Err(Error::input("--all, --cycles, --tech and --set need a .qca file"))
            }
            is_layout => Ok(is_layout),
        }
    }
}

pub fn run(
    file: &Path,
    values: &[String],
    args: &Args,
    waveform: Option<&PathBuf>,
    limit: Option<Duration>,
    global: &Global,
) -> Result<Status> {
    let mut options = LayoutOptions::default();
    options.tech = Some(super::tech::load(args.tech.as_deref().unwrap_or("qca"), &args.set)?);
    if let Some(path) = waveform {
        check_folder(path)?;
        if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("svg")) {
            return Err(Error::input("waveforms are drawn as .svg").in_file(path.display()));
        }
    }
    (options.all, options.cycles) = (args.all, args.cycles.and_then(NonZeroU32::new));
    (options.waveform, options.time_limit) = (waveform.is_some(), limit);
    (options.seed, options.monitor) = (global.seed, global.monitor.clone());
    let run = Layout::read(file)?.simulate(values, &options)?;
    run.warnings.iter().for_each(warn);
    if run.stop != Stop::Finished {
        warn("the time limit was hit before the simulation ended, so there is no result");
        if global.json {
            print_json(&json!({ "outputs": null, "time_limit_hit": true }))?;
        }
        return Ok(Status::Undecided);
    }
    write_all(waveform.zip(run.waveform).as_slice())?;
    if global.json {
        let mut rows = run.readings.iter().map(document);
        let mut document =
            if args.all { json!({ "vectors": rows.collect::<Vec<_>>() }) } else { rows.next().unwrap_or_default() };
        document["hold_cycles"] = run.hold_cycles.into();
        return print_json(&document).map(|()| Status::Done);
    }
    for LayoutReading { inputs, outputs, polarization, .. } in &run.readings {
        let cell = |((name, bit), value): ((&str, bool), &f64)| format!("{name}={} (P={value:+.3})", u8::from(bit));
        let cells: Vec<String> = outputs.iter().zip(polarization).map(cell).collect();
        print(if args.all {
            format!("{}  ->  {}", inputs.settings().join(" "), cells.join("  "))
        } else {
            cells.join("\n")
        })?;
    }
    Ok(Status::Done)
}

fn document(LayoutReading { inputs, outputs, polarization, .. }: &LayoutReading) -> Value {
    let rounded = polarization.iter().map(|value| json!((value * 1e4).round() / 1e4));
    let polarization: Map<String, Value> = outputs.iter().map(|(name, _)| name.to_owned()).zip(rounded).collect();
    json!({ "inputs": inputs, "outputs": outputs, "polarization": polarization })
}
