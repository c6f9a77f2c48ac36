//! `majmap sat`.

use std::path::PathBuf;

use serde_json::json;

use super::options::{Reading, TimeLimit};
use super::output::{print, print_json, warn};
use super::values::{json_bits, settings};
use super::{Global, Status};
use crate::base::Result;
use crate::prove::{Budget, Satisfaction, satisfy};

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
    let conflicts = args.conflicts.unwrap_or(if args.time_limit.time_limit.is_some() { u64::MAX } else { 20_000_000 });
    let budget = Budget { conflicts, context: crate::search::Context { seed: global.seed, ..args.time_limit.start() } };
    let circuit = args.reading.load(&args.circuit)?;
    let names = circuit.logic_inputs();
    let (status, document, text) = match satisfy(&circuit, &budget)? {
        Satisfaction::By(inputs) => (
            Status::Done,
            json!({ "satisfiable": true, "assignment": json_bits(&names, &inputs) }),
            format!("satisfiable\n{}", settings(&names, &inputs).join(" ")),
        ),
        Satisfaction::Impossible => {
            (Status::Done, json!({ "satisfiable": false, "assignment": null }), "unsatisfiable (proved)".to_owned())
        }
        Satisfaction::Unknown => {
            let limit = if budget.context.was_stopped() { "time limit" } else { "conflict limit" };
            if global.json {
                warn(format_args!("the {limit} was hit"));
            }
            (
                Status::Undecided,
                json!({ "satisfiable": null, "assignment": null }),
                format!("unknown: the {limit} was hit"),
            )
        }
    };
    if global.json { print_json(&document) } else { print(text) }?;
    Ok(status)
}
