//! `majmap sim`.

use std::path::PathBuf;

use majmap::{Error, Program, Result, StepOptions, Vectors};

use super::options::{Reading, TimeLimit};
use super::output::{is_layout, is_program, print, print_json, warn};
use super::{Global, Status, sim_program, sim_qca, sim_steps};

/// Run a circuit, an in-memory program or a QCA layout on one input pattern, or step by step
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  majmap sim gen:adder:8 a=200 b=0x1F\n  majmap sim counter.v --vectors inputs.csv -o waves.svg"
)]
pub struct Args {
    /// A file, `-`, or a tt:, ttb:, expr: or gen: form
    file: PathBuf,
    /// The value of an input, a bus or a latch; other inputs are 0, and latches as they start
    #[arg(value_name = "NAME=VALUE")]
    values: Vec<String>,
    /// A header of input names, then a row of values for each step
    #[arg(long, value_name = "FILE.csv", conflicts_with_all = ["steps", "trace"])]
    vectors: Option<PathBuf>,
    /// Hold the inputs for this many steps
    #[arg(long, value_name = "N", conflicts_with = "trace", value_parser = clap::value_parser!(u32).range(1..))]
    steps: Option<u32>,
    /// Draw the waveforms as .svg or, but for a layout, write them as .vcd; may be repeated
    #[arg(short, long, value_name = "FILE", conflicts_with = "trace")]
    output: Vec<PathBuf>,
    /// As -o, but it gets the waveforms even with --energy or --defects
    #[arg(long, value_name = "FILE", conflicts_with = "trace")]
    waveform: Vec<PathBuf>,
    /// Show each instruction of a program
    #[arg(long)]
    trace: bool,
    #[command(flatten)]
    limit: TimeLimit,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    layout: sim_qca::Args,
}

pub fn run(args: &Args, global: &Global) -> Result<Status> {
    if args.trace && !is_program(&args.file) {
        return Err(Error::input("--trace needs a .plim, .xbar or .magic file"));
    }
    if is_layout(&args.file, args.reading.format) {
        if args.steps.is_some() {
            return Err(Error::input("a layout takes no --steps; --cycles says how long its inputs are held"));
        }
        let mut options = args.layout.options(global)?;
        options.vectors = args.vectors.as_ref().map(Vectors::read).transpose()?;
        options.time_limit = args.limit.time_limit;
        return sim_qca::run(&args.file, &args.values, options, (&args.output, &args.waveform), global);
    }
    args.layout.refuse_any()?;
    if args.vectors.is_some() || args.steps.is_some() || !args.output.is_empty() || !args.waveform.is_empty() {
        return run_steps(args, global);
    }
    if is_program(&args.file) {
        return sim_program::run(&args.file, &args.values, args.trace, &args.limit.check_options(None, global), global);
    }
    let run = args.reading.load(&args.file)?.simulate(&args.values)?;
    run.warnings.iter().for_each(warn);
    if global.json {
        print_json(&serde_json::json!({ "outputs": run.outputs }))?;
    } else {
        print(run.outputs.settings().join("\n"))?;
    }
    Ok(Status::Done)
}

fn run_steps(args: &Args, global: &Global) -> Result<Status> {
    let mut options = StepOptions::default();
    (options.steps, options.settings) = (args.steps.map(|steps| steps as usize), args.values.clone());
    (options.time_limit, options.monitor) = (args.limit.time_limit, global.monitor.clone());
    options.vectors = args.vectors.as_ref().map(Vectors::read).transpose()?;
    let files = [&args.output[..], &args.waveform].concat();
    sim_steps::prepare(&mut options, &files)?;
    let run = match is_program(&args.file) {
        true => Program::read(&args.file)?.run(&options)?,
        false => args.reading.load(&args.file)?.run(&options)?,
    };
    sim_steps::report(&run, &options, &files, global)
}
