//! `majmap compare`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use majmap::{Basis, Effort, MapGoal, Result, Shard, StudyOptions};

use super::options::{Reading, Times};
use super::{Global, Status, report};

/// Map every circuit to every technology, and write the report
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  majmap compare gen:adder:8 --tech swd,cmos --sweep swd.output.energy=0.1,1,10 --out study"
)]
pub struct Args {
    /// Files, folders of them, or tt:, ttb:, expr: and gen: forms
    #[arg(value_name = "CIRCUIT_OR_FOLDER", required = true)]
    circuits: Vec<PathBuf>,
    /// Built-in libraries or library files; gains are over the first cell library [default: swd,qca,rram,cmos; with --sequential, no qca]
    #[arg(long, value_name = "T,T…", value_delimiter = ',')]
    tech: Vec<String>,
    /// The folder for the report; results that it already holds are not made again
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Override one value of a library, as in swd.gates.maj3.area=5
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// Plot the gain against one value of a library, and find where it breaks even; may be repeated
    #[arg(long, value_name = "KEY=V,V…")]
    sweep: Vec<String>,
    /// Cross the two --sweep keys, and draw the line on which the gain is 1
    #[arg(long)]
    grid: bool,
    /// An uncertain figure: each gain gets an interval, and a chart shows what matters most; may be repeated
    #[arg(long, value_name = "KEY=LO..HI")]
    vary: Vec<String>,
    /// Make each result with N seeds; each figure gets its median and range
    #[arg(long, value_name = "N", default_value = "1")]
    seeds: NonZeroUsize,
    /// Plot each circuit's trade of area against delay, for majority and cell libraries
    #[arg(long)]
    pareto: bool,
    /// Map every rung of the ladder from the paper's model to wires on both sides [default: in small studies]
    #[arg(long)]
    ladder: bool,
    /// Leave the ladder out
    #[arg(long, conflicts_with = "ladder")]
    no_ladder: bool,
    /// The figures to plot: area, delay, power, energy, adp, area_delay, edp, ade, throughput_mops [default: four]
    #[arg(long, value_name = "F,F…", value_delimiter = ',')]
    figures: Vec<String>,
    /// Make only part I of N, from 1; `report` merges the parts
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// The mapped files to keep, up to 20 MB each, or `none` [default: the first of each kind]
    #[arg(long, value_name = "EXT,EXT…", value_delimiter = ',')]
    emit: Option<Vec<String>>,
    /// What to make small [default: each library's own goal]
    #[arg(long)]
    goal: Option<MapGoal>,
    /// How hard to search, counted in work so that runs repeat
    #[arg(long, default_value = "default")]
    effort: Effort,
    /// Which gates the results may use [default: maj, and a second row in `and` for majority libraries]
    #[arg(long)]
    basis: Option<Basis>,
    /// Map the structures as given
    #[arg(long)]
    no_opt: bool,
    /// Build the registers too; the delay is then the clock period
    #[arg(long)]
    sequential: bool,
    #[command(flatten)]
    times: Times,
    #[command(flatten)]
    replacing: report::Replacing,
    #[command(flatten)]
    reading: Reading,
    /// Let programs destroy their inputs
    #[arg(long, help_heading = "RRAM options")]
    overwrite_inputs: bool,
    /// Use at most this many cells, inputs included; --sweep rram.max_cells=N,N… tries several bounds
    #[arg(long, value_name = "N", help_heading = "RRAM options")]
    max_cells: Option<usize>,
    /// Spread the writes over the cells
    #[arg(long, help_heading = "RRAM options")]
    wear_levelling: bool,
}

/// The command line, as a shell would take it again.
fn command() -> String {
    let quoted = |word: std::ffi::OsString| {
        let word = word.to_string_lossy();
        let is_plain = !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "-_./,:=+".contains(c));
        if is_plain { word.into_owned() } else { format!("'{}'", word.replace('\'', r"'\''")) }
    };
    ["majmap".to_owned()].into_iter().chain(super::arguments().skip(1).map(quoted)).collect::<Vec<_>>().join(" ")
}

pub fn run(args: &Args, global: &Global) -> Result<Status> {
    let extension = |word: &String| word.trim_start_matches('.').to_lowercase();
    let emit: Option<Vec<String>> = args
        .emit
        .as_ref()
        .map(|words| if words == &["none"] { Vec::new() } else { words.iter().map(extension).collect() });
    let mut options = StudyOptions::default();
    (options.tech, options.set, options.sweep) = (args.tech.clone(), args.set.clone(), args.sweep.clone());
    (options.shard, options.emit, options.force) = (args.shard, emit, args.replacing.force);
    (options.goal, options.effort, options.basis, options.no_opt) = (args.goal, args.effort, args.basis, args.no_opt);
    (options.sequential, options.seed, options.monitor) = (args.sequential, global.seed, global.monitor.clone());
    (options.max_delay, options.arrivals) = (args.times.max_delay, args.times.arrival.clone());
    (options.grid, options.vary, options.seeds) = (args.grid, args.vary.clone(), args.seeds.get());
    (options.pareto, options.figures) = (args.pareto, args.figures.clone());
    options.ladder = (args.ladder || args.no_ladder).then_some(args.ladder);
    (options.overwrite_inputs, options.max_cells) = (args.overwrite_inputs, args.max_cells);
    options.wear_levelling = args.wear_levelling;
    (options.reading, options.command) = (args.reading.options()?, command());
    report::print_gist(&majmap::compare(&args.circuits, &args.out, &options)?, args.shard, global)
}
