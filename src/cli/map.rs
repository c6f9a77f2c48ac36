//! `majmap map`.

use std::path::PathBuf;

use majmap::{
    Basis, Crossings, Effort, Error, MapGoal, MapOptions, Mapping, PinSide, Result, TechKind, rounded, shown,
};

use super::options::{Figure, Probabilities, Reading, TimeLimit, Times, load};
use super::output::{check_folder, print_json, print_rows, warn, warn_if_replaced, with_flags};
use super::{Global, Status};

const DIGITS: usize = 5;

/// Optimise a circuit for a technology, map it, check the result and print its costs
#[derive(clap::Args)]
#[command(after_help = "Example:\n  majmap map gen:full-adder --tech qca -o fa.svg -o fa.qca")]
pub struct Args {
    /// A file, `-`, or a tt:, ttb:, expr: or gen: form
    circuit: PathBuf,
    /// A built-in library (see `majmap tech list`) or a library file
    #[arg(long, value_name = "T")]
    tech: String,
    /// Override one value of the library, as in gates.maj3.area=5
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// Write the result, in the format of the extension; may be repeated
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    /// What to make small [default: the library's own goal]
    #[arg(long)]
    goal: Option<MapGoal>,
    /// How hard to search, counted in work so that runs repeat
    #[arg(long, default_value = "default")]
    effort: Effort,
    /// Which gates the result may use
    #[arg(long, default_value = "maj")]
    basis: Basis,
    /// Map the structure as given
    #[arg(long)]
    no_opt: bool,
    /// Build the registers too; the delay is then the clock period
    #[arg(long)]
    sequential: bool,
    /// Skip the checks; the verdict is then `unchecked`
    #[arg(long)]
    no_verify: bool,
    /// Prove with CaDiCaL alone, through no code that the optimiser runs
    #[arg(long, conflicts_with = "no_verify")]
    audit: bool,
    /// Give every trade of area against delay that is found; point N of -o a.v goes to a-N.v
    #[arg(long, conflicts_with = "goal")]
    pareto: bool,
    #[command(flatten)]
    times: Times,
    #[command(flatten)]
    limit: TimeLimit,
    #[command(flatten)]
    probabilities: Probabilities,
    #[command(flatten)]
    reading: Reading,
    /// Let the program destroy its inputs
    #[arg(long, help_heading = "RRAM options")]
    overwrite_inputs: bool,
    /// Use at most this many cells, inputs included
    #[arg(long, value_name = "N", help_heading = "RRAM options")]
    max_cells: Option<usize>,
    /// Spread the writes over the cells
    #[arg(long, help_heading = "RRAM options")]
    wear_levelling: bool,
    /// Compile each top-level instance as a labelled block, and print what each costs
    #[arg(long, help_heading = "RRAM options")]
    blocks: bool,
    /// How the wires of `qca-free` may cross [default: coplanar]
    #[arg(long, help_heading = "QCA options")]
    crossings: Option<Crossings>,
    /// Put a port or a bus on the north, east, south or west side; a bus keeps its order; may be repeated
    #[arg(long, value_name = "NAME=SIDE", value_parser = named_side, help_heading = "QCA options")]
    pin: Vec<(String, PinSide)>,
    /// Take a new vector in every cycle, with all inputs applied at once
    #[arg(long, help_heading = "QCA options")]
    full_rate: bool,
    #[command(flatten)]
    figure: Figure,
}

fn named_side(text: &str) -> std::result::Result<(String, PinSide), &'static str> {
    let side = |side| clap::ValueEnum::from_str(side, true).ok();
    let parsed = text.rsplit_once('=').and_then(|(name, own)| Some((name.to_owned(), side(own)?)));
    parsed.ok_or("expected a name, `=` and north, east, south or west")
}

pub fn run(args: &Args, global: &Global) -> Result<Status> {
    let tech = super::tech::load(&args.tech, &args.set)?;
    if !tech.kind().is_memory()
        && (args.overwrite_inputs || args.max_cells.is_some() || args.wear_levelling || args.blocks)
    {
        return Err(Error::input(
            "--overwrite-inputs, --max-cells, --wear-levelling and --blocks need an RRAM library",
        ));
    }
    for path in &args.output {
        tech.check_path(path)?;
        check_folder(path)?;
    }
    let mut reading = args.reading.options()?;
    // Without `--cells`, a netlist may name the cells that it is mapped to.
    reading.cells = reading.cells.or_else(|| (tech.kind() == TechKind::Cells).then(|| tech.clone()));
    let circuit = load(&args.circuit, &reading)?;
    let mut options = MapOptions::default();
    (options.goal, options.effort, options.basis) = (args.goal, args.effort, args.basis);
    (options.seed, options.time_limit, options.monitor) = (global.seed, args.limit.time_limit, global.monitor.clone());
    (options.audit, options.blocks) = (args.audit, args.blocks);
    (options.no_opt, options.no_verify, options.sequential) = (args.no_opt, args.no_verify, args.sequential);
    (options.overwrite_inputs, options.max_cells) = (args.overwrite_inputs, args.max_cells);
    (options.wear_levelling, options.probabilities) = (args.wear_levelling, args.probabilities.of(&circuit)?);
    (options.crossings, options.pins, options.full_rate) = (args.crossings, args.pin.clone(), args.full_rate);
    options.figure = args.figure.options(tech.kind() == TechKind::Qca)?;
    (options.max_delay, options.arrivals) = (args.times.max_delay, args.times.arrival.clone());
    if args.pareto {
        return print_front(majmap::pareto(&circuit, &tech, &options)?, args, global);
    }
    let mut mapping = majmap::map(&circuit, &tech, &options)?;
    mapping.notes = mapping.notes.iter().map(with_flags).collect();
    warn_if_replaced(&args.circuit, &args.output);
    mapping.write(&args.output)?.iter().for_each(warn);
    if global.json {
        print_json(&mapping.to_json())?;
    } else {
        let head = [("circuit".into(), shown(circuit.name()))];
        let files = args.output.iter().map(|path| ("wrote".into(), path.display().to_string()));
        print_rows(&head.into_iter().chain(rows(&mapping)).chain(files).collect::<Vec<_>>())?;
    }
    Ok(Status::Done)
}

fn print_front(mut front: Vec<Mapping>, args: &Args, global: &Global) -> Result<Status> {
    let mut lines = Vec::new();
    for (number, mapping) in (1..).zip(&mut front) {
        mapping.notes = mapping.notes.iter().map(with_flags).collect();
        let numbered = |path: &PathBuf| {
            let [stem, extension] = [path.file_stem(), path.extension()].map(|part| part.unwrap_or_default().display());
            path.with_file_name(format!("{stem}-{number}.{extension}"))
        };
        let paths: Vec<PathBuf> = args.output.iter().map(numbered).collect();
        warn_if_replaced(&args.circuit, &paths);
        mapping.write(&paths)?.iter().for_each(warn);
        let figures = rows(mapping).into_iter().filter(|row| ["area", "delay", "energy", "verdict"].contains(&&*row.0));
        let files = paths.iter().map(|path| format!("wrote {}", path.display()));
        let parts: Vec<String> = figures.map(|(label, text)| format!("{label} {text}")).chain(files).collect();
        lines.push((format!("point {number}"), parts.join(", ")));
    }
    if global.json {
        print_json(&serde_json::json!({ "front": front.iter().map(Mapping::to_json).collect::<Vec<_>>() }))?;
    } else {
        let notes: std::collections::BTreeSet<&String> = front.iter().flat_map(|mapping| &mapping.notes).collect();
        lines.extend(notes.into_iter().map(|note| ("note".into(), note.clone())));
        print_rows(&lines)?;
    }
    Ok(Status::Done)
}

fn rows(mapping: &Mapping) -> Vec<(String, String)> {
    let units = &mapping.units;
    let with_unit =
        |value: Option<f64>, unit: &Option<String>| Some(format!("{} {}", rounded(value?, DIGITS), unit.as_ref()?));
    let mut rows = vec![("tech".into(), format!("{}, for least {}", mapping.tech, mapping.goal))];
    for (label, value, unit) in [
        ("area", mapping.area, &units.area),
        ("delay", mapping.delay, &units.delay),
        ("energy", mapping.energy, &units.energy),
        ("power", mapping.power, &units.power),
        ("adp", mapping.adp, &units.adp),
    ] {
        rows.extend(with_unit(value, unit).map(|text| (label.into(), text)));
    }
    rows.extend(mapping.registers.map(|count| ("registers".into(), count.to_string())));
    for (key, value) in mapping.figures.iter().filter(|(key, value)| !value.is_null() && *key != "blocks") {
        let text = match value.as_f64().filter(|_| value.is_f64()) {
            Some(number) => rounded(number, DIGITS),
            None => value.as_str().map_or_else(|| value.to_string(), str::to_owned),
        };
        rows.push((key.replace('_', " "), text));
    }
    for (index, device) in mapping.devices.iter().enumerate() {
        let costs = [with_unit(device.area, &units.area), with_unit(device.energy, &units.energy)];
        let parts: Vec<String> =
            [format!("{} {}", device.count, device.name)].into_iter().chain(costs.into_iter().flatten()).collect();
        rows.push((if index == 0 { "devices" } else { "" }.into(), parts.join(", ")));
    }
    let blocks = super::blocks::table(mapping, DIGITS).into_iter().enumerate();
    rows.extend(blocks.map(|(index, line)| (if index == 0 { "blocks" } else { "" }.into(), line)));
    rows.extend(mapping.checks.iter().map(|check| ("check".into(), check.clone())));
    rows.extend(mapping.notes.iter().map(|note| ("note".into(), note.clone())));
    rows.push(("verdict".into(), mapping.verdict.to_string()));
    rows
}
