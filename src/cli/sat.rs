//! `majmap sat`.

use std::path::PathBuf;

use majmap::Result;
use serde_json::json;

use super::check::limit_hit;
use super::options::{Reading, TimeLimit};
use super::output::{print, print_json};
use super::{Global, Status};

/// Find an input that makes every output 1, or prove that none does
#[derive(clap::Args)]
#[command(after_help = "Example:\n  majmap sat 'expr:M(a, b, c, !d, 0) & !a'")]
pub struct Args {
    /// A file, `-`, or a tt:, ttb:, expr: or gen: form; latches count as inputs
    circuit: PathBuf,
    /// Give up after this many SAT conflicts [default: 20000000; no bound with --time-limit]
    #[arg(long, value_name = "N")]
    conflicts: Option<u64>,
    #[command(flatten)]
    time_limit: TimeLimit,
    #[command(flatten)]
    reading: Reading,
}

pub fn run(args: &Args, global: &Global) -> Result<Status> {
    let options = args.time_limit.check_options(args.conflicts, global);
    let outcome = majmap::sat(&args.reading.load(&args.circuit)?, &options)?;
    let (status, text) = match (&outcome.assignment, outcome.satisfiable) {
        (Some(inputs), _) => (Status::Done, format!("satisfiable\n{}", inputs.settings().join(" "))),
        (None, Some(_)) => (Status::Done, "unsatisfiable (proved)".to_owned()),
        (None, None) => (Status::Undecided, format!("unknown: {}", limit_hit(outcome.stop, global))),
    };
    let document = json!({ "satisfiable": outcome.satisfiable, "assignment": outcome.assignment });
    if global.json { print_json(&document) } else { print(text) }?;
    Ok(status)
}
