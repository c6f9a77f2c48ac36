//! `majmap sim`.

use std::path::PathBuf;

use majmap::{Error, Result};

use super::options::{Reading, TimeLimit};
use super::output::{has_extension, print, print_json, warn};
use super::{Global, Status, sim_plim, sim_qca};

/// Run a circuit, a .plim program or a .qca layout on one input pattern
#[derive(clap::Args)]
#[command(after_help = "Example:\n  majmap sim gen:adder:8 a=200 b=0x1F")]
pub struct Args {
    /// A file, `-`, or a tt:, ttb:, expr: or gen: form
    file: PathBuf,
    /// The value of an input, a bus or a latch; other inputs are 0, and latches as they start
    #[arg(value_name = "NAME=VALUE")]
    values: Vec<String>,
    /// Show each step of a .plim program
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
    if args.trace && !has_extension(&args.file, "plim") {
        return Err(Error::input("--trace needs a .plim file"));
    }
    if args.layout.applies_to(&args.file)? {
        return sim_qca::run(&args.file, &args.values, &args.layout, args.limit.time_limit, global);
    }
    if has_extension(&args.file, "plim") {
        return sim_plim::run(&args.file, &args.values, args.trace, &args.limit.check_options(None, global), global);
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
