//! `majmap stats`.

use std::path::PathBuf;

use majmap::{Result, shown};

use super::options::{Probabilities, Reading};
use super::output::{print_json, print_rows};
use super::{Global, Status};

/// Print ports, size, depth, inverters and switching activity
#[derive(clap::Args)]
#[command(after_help = "Example:\n  majmap stats gen:adder:8 --probability a=0.1")]
pub struct Args {
    /// A file, `-`, or a tt:, ttb:, expr: or gen: form
    circuit: PathBuf,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    probabilities: Probabilities,
}

pub fn run(args: &Args, global: &Global) -> Result<Status> {
    let circuit = args.reading.load(&args.circuit)?;
    let stats = circuit.stats_with(&args.probabilities.of(&circuit)?)?;
    if global.json {
        print_json(&stats)?;
    } else {
        print_rows(&[
            ("name", shown(&stats.name)),
            ("inputs", stats.inputs.to_string()),
            ("outputs", stats.outputs.to_string()),
            ("latches", stats.latches.to_string()),
            ("size", stats.size.to_string()),
            ("depth", stats.depth.to_string()),
            ("inverters", stats.inverters.to_string()),
            ("activity", format!("{:.3}{}", stats.activity, if stats.activity_exact { "" } else { " (sampled)" })),
        ])?;
    }
    Ok(Status::Done)
}
