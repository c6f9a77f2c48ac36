//! `majmap sim` on a QCA layout.

use std::num::NonZeroU32;
use std::path::{Path, PathBuf};

use majmap::{
    Defect, Error, Layout, LayoutOptions, LayoutReading, LayoutRun, QcaEngine, Result, Stop, rounded, shown, write_all,
};
use serde_json::{Map, Value, json};

use super::options::Figure;
use super::output::{check_folder, print, print_json, print_rows, warn};
use super::{Global, Status};

const HEADING: &str = "Options for QCA layouts";

#[derive(clap::Args, Default, PartialEq)]
#[command(next_help_heading = HEADING)]
pub struct Physics {
    /// The model of the cells [default: bistable; coherence with --temperature]
    #[arg(long)]
    engine: Option<QcaEngine>,
    /// In kelvin [default: the library's]
    #[arg(long, value_name = "K")]
    temperature: Option<f64>,
    /// The library that gives the physics [default: qca]
    #[arg(long, value_name = "T")]
    tech: Option<String>,
    /// Override one value of the library, as in physics.radius_nm=80
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
}

impl Physics {
    pub fn options(&self, global: &Global) -> Result<LayoutOptions> {
        let mut options = options(global);
        options.tech = Some(super::tech::load(self.tech.as_deref().unwrap_or("qca"), &self.set)?);
        (options.engine, options.temperature) = (self.engine, self.temperature);
        Ok(options)
    }
}

pub fn options(global: &Global) -> LayoutOptions {
    let mut options = LayoutOptions::default();
    (options.seed, options.monitor) = (global.seed, global.monitor.clone());
    options
}

#[derive(clap::Args, Default, PartialEq)]
#[command(next_help_heading = HEADING)]
#[group(id = "qca")]
pub struct Args {
    /// Run every input vector in turn, or 256 seeded ones above 8 inputs
    #[arg(long, conflicts_with_all = ["values", "vectors"])]
    all: bool,
    /// Hold each vector this many clock cycles [default: as long as the slowest path needs]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=100_000))]
    cycles: Option<u32>,
    /// Measure the energy that goes to the bath in a cycle; -o draws a heat map
    #[arg(long)]
    energy: bool,
    /// Give each cell this defect in turn, and report the share tolerated; -o draws the critical cells
    #[arg(long, value_name = "KIND")]
    defects: Option<Defect>,
    /// How far a displaced cell moves [default: a tenth of the pitch]
    #[arg(long, value_name = "NM")]
    displacement: Option<f64>,
    /// Find the highest temperature at which the layout still works
    #[arg(long)]
    max_temperature: bool,
    #[command(flatten)]
    physics: Physics,
    #[command(flatten)]
    figure: Figure,
}

impl Args {
    pub fn refuse_any(&self) -> Result<()> {
        match *self == Self::default() {
            true => Ok(()),
            false => Err(Error::input(
                "--all, --cycles and the other options for QCA layouts need a .qca file or an .fgl file",
            )),
        }
    }

    pub fn options(&self, global: &Global) -> Result<LayoutOptions> {
        let mut options = self.physics.options(global)?;
        (options.all, options.cycles) = (self.all, self.cycles.and_then(NonZeroU32::new));
        (options.energy, options.defects, options.displacement) = (self.energy, self.defects, self.displacement);
        (options.max_temperature, options.figure) = (self.max_temperature, self.figure.options(true)?);
        Ok(options)
    }
}

/// The `pictures` get the heat map, the critical cells and the waveforms, as far as those are made.
pub fn run(
    file: &Path,
    values: &[String],
    mut options: LayoutOptions,
    (pictures, waveforms): (&[PathBuf], &[PathBuf]),
    global: &Global,
) -> Result<Status> {
    for path in pictures.iter().chain(waveforms) {
        check_folder(path)?;
        if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("svg")) {
            return Err(Error::input("a layout's waveforms and maps are drawn as .svg").in_file(path.display()));
        }
    }
    let maps = usize::from(options.energy) + usize::from(options.defects.is_some());
    options.waveform = pictures.len() > maps || !waveforms.is_empty();
    let run = Layout::read(file)?.simulate(values, &options)?;
    run.warnings.iter().for_each(warn);
    if run.stop != Stop::Finished {
        warn("the time limit was hit before the simulation ended, so there is no result");
        if global.json {
            print_json(&json!({ "outputs": null, "time_limit_hit": true }))?;
        }
        return Ok(Status::Undecided);
    }
    let maps = run.energy.iter().map(|energy| &energy.heat_map).chain(run.defects.iter().map(|defects| &defects.map));
    let contents = maps.chain(run.waveform.iter().cycle());
    write_all(
        &pictures.iter().zip(contents).chain(waveforms.iter().zip(run.waveform.iter().cycle())).collect::<Vec<_>>(),
    )?;
    let is_table = options.all || options.vectors.is_some() || run.readings.len() > 1;
    if global.json { print_json(&document(&run, &options, is_table)) } else { print_text(&run, is_table) }?;
    Ok(Status::Done)
}

fn print_text(run: &LayoutRun, is_table: bool) -> Result<()> {
    for LayoutReading { inputs, outputs, polarization, .. } in &run.readings {
        let cell = |((name, bit), value): ((&str, bool), &f64)| format!("{name}={} (P={value:+.3})", u8::from(bit));
        let cells: Vec<String> = outputs.iter().zip(polarization).map(cell).collect();
        print(if is_table {
            format!("{}  ->  {}", inputs.settings().join(" "), cells.join("  "))
        } else {
            cells.join("\n")
        })?;
    }
    let latencies: Vec<String> = latencies(run).map(|(name, cycles)| format!("{} {cycles}", shown(name))).collect();
    let tolerated = |defects: &majmap::DefectTolerance| {
        format!(
            "{} of {} trials; {} cells are critical",
            rounded(defects.tolerated, 3),
            defects.trials,
            defects.critical.len()
        )
    };
    let rows = [
        ("latency cycles", is_table.then(|| latencies.join(", "))),
        ("hold cycles", is_table.then(|| run.hold_cycles.to_string())),
        ("interval cycles", run.interval_cycles.filter(|_| is_table).map(|cycles| cycles.to_string())),
        ("temperature", run.temperature.map(|kelvin| format!("{kelvin} K"))),
        ("works up to", run.max_temperature.map(|kelvin| format!("{} K", floored(kelvin)))),
        ("energy", run.energy.as_ref().map(|energy| format!("{} meV a cycle", rounded(energy.mev, 3)))),
        ("tolerated", run.defects.as_ref().map(tolerated)),
    ];
    print_rows(&rows.into_iter().filter_map(|(label, value)| Some((label, value?))).collect::<Vec<_>>())
}

/// To three digits, and still a temperature at which the layout works.
fn floored(kelvin: f64) -> f64 {
    let scale = 10f64.powi((2.0 - kelvin.log10().floor()).max(0.0) as i32);
    (kelvin * scale).floor() / scale
}

fn latencies(run: &LayoutRun) -> impl Iterator<Item = (&str, f64)> {
    let names = run.readings.iter().take(1).flat_map(|reading| reading.outputs.iter().map(|output| output.0));
    names.zip(run.latency_cycles.iter().copied())
}

fn document(run: &LayoutRun, options: &LayoutOptions, is_table: bool) -> Value {
    let mut rows = run.readings.iter().map(row);
    let mut document =
        if is_table { json!({ "vectors": rows.collect::<Vec<_>>() }) } else { rows.next().unwrap_or_default() };
    if options.vectors.is_some() {
        document["steps"] = run.readings.iter().map(|reading| json!(reading.outputs)).collect();
        document["outputs"] = json!(run.readings.last().map(|reading| &reading.outputs));
    }
    (document["hold_cycles"], document["interval_cycles"]) = (json!(run.hold_cycles), json!(run.interval_cycles));
    document["latency_cycles"] = json!(run.latency_cycles.iter().copied().reduce(f64::max));
    document["latencies"] =
        Value::Object(latencies(run).map(|(name, cycles)| (name.to_owned(), json!(cycles))).collect());
    (document["engine"], document["temperature_k"]) = (json!(run.engine), json!(run.temperature));
    if options.max_temperature {
        document["max_temperature_k"] = json!(run.max_temperature.map(floored));
    }
    if let Some(energy) = &run.energy {
        (document["energy_mev"], document["cell_energies_mev"]) = (json!(energy.mev), json!(energy.cells));
    }
    if let Some(defects) = &run.defects {
        (document["defects"], document["tolerated"]) = (json!(options.defects), json!(defects.tolerated));
        (document["trials"], document["critical_cells"]) = (json!(defects.trials), json!(defects.critical));
    }
    document
}

fn row(LayoutReading { inputs, outputs, polarization, .. }: &LayoutReading) -> Value {
    let rounded = polarization.iter().map(|value| json!((value * 1e4).round() / 1e4));
    let polarization: Map<String, Value> = outputs.iter().map(|(name, _)| name.to_owned()).zip(rounded).collect();
    json!({ "inputs": inputs, "outputs": outputs, "polarization": polarization })
}
