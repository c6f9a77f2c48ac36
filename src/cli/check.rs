//! `majmap check`.

use std::path::{Path, PathBuf};

use majmap::{CheckOptions, Circuit, Program, Result, Stop, Verdict};
use serde_json::json;

use super::options::{Reading, TimeLimit};
use super::output::{has_extension, print, print_json, warn};
use super::{Global, Status};

/// Prove two circuits equal, or print an input on which they differ
#[derive(clap::Args)]
#[command(after_help = "Example:\n  majmap check tt:E8 'expr:x0 & x1 | x2 & (x0 ^ x1)'")]
pub struct Args {
    /// A circuit or a .plim program
    a: PathBuf,
    /// Another
    b: PathBuf,
    /// Pair ports by position, not by name
    #[arg(long)]
    by_position: bool,
    /// Give up after this many SAT conflicts [default: 20000000; no bound with --time-limit]
    #[arg(long, value_name = "N")]
    conflicts: Option<u64>,
    /// Let a .plim program write to its input cells, though its file does not say that it does
    #[arg(long)]
    overwrite_inputs: bool,
    #[command(flatten)]
    time_limit: TimeLimit,
    #[command(flatten)]
    reading: Reading,
}

fn load(args: &Args, source: &Path, options: &CheckOptions) -> Result<Circuit> {
    if has_extension(source, "plim") {
        return Program::read(source)?.to_circuit(options);
    }
    args.reading.load(source)
}

/// `circuit` in the form that `program` has: with registers in a loop, or cut at them.
fn as_run_by(program: &Circuit, circuit: Circuit) -> Result<Circuit> {
    if program.latches().is_empty() {
        return Ok(circuit.without_latches());
    }
    circuit.without_clocks().inspect(|circuit| circuit.warnings().iter().for_each(warn))
}

/// Which limit was hit; in JSON there is no other place for it than a warning.
pub fn limit_hit(stop: Stop, global: &Global) -> String {
    let text = format!("the {} limit was hit", if stop == Stop::TimeLimit { "time" } else { "conflict" });
    if global.json {
        warn(&text);
    }
    text
}

pub fn run(args: &Args, global: &Global) -> Result<Status> {
    let (start, mut options) = (std::time::Instant::now(), args.time_limit.check_options(args.conflicts, global));
    (options.by_position, options.overwrite_inputs) = (args.by_position, args.overwrite_inputs);
    let (mut a, mut b) = (load(args, &args.a, &options)?, load(args, &args.b, &options)?);
    if has_extension(&args.a, "plim") {
        b = as_run_by(&a, b)?;
    }
    if has_extension(&args.b, "plim") {
        a = as_run_by(&b, a)?;
    }
    options.time_limit = options.time_limit.map(|limit| limit.saturating_sub(start.elapsed()));
    let outcome = majmap::check(&a, &b, &options)?;
    outcome.warnings.iter().for_each(warn);
    let mut document = json!({ "verdict": outcome.verdict, "counterexample": null });
    let (status, text) = match (outcome.counterexample, outcome.reason) {
        (Some(found), _) => {
            (document["counterexample"], document["output"]) = (json!(found.inputs), json!(found.output));
            let inputs = found.inputs.settings().join(" ");
            (Status::Failed, format!("different: output `{}` differs on\n{inputs}", found.output))
        }
        (_, Some(reason)) => {
            document["reason"] = json!(reason);
            (Status::Failed, format!("different: {reason}"))
        }
        _ if outcome.verdict == Verdict::Equivalent => (Status::Done, "equivalent (proved)".to_owned()),
        _ => {
            let limit = limit_hit(outcome.stop, global);
            (Status::Undecided, format!("unknown: simulation agrees, but {limit} before a proof"))
        }
    };
    if global.json { print_json(&document) } else { print(text) }?;
    Ok(status)
}
