//! `majmap check`.

use std::path::{Path, PathBuf};

use serde_json::json;

use super::options::{Reading, TimeLimit};
use super::output::{print, print_json, warn};
use super::values::{json_bits, settings};
use super::{Global, Status, sim_plim};
use crate::base::{ErrorKind, Result};
use crate::network::Circuit;
use crate::prove::{self, Budget, Outcome, Pairing, Verdict};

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

fn load(args: &Args, source: &Path, budget: &Budget) -> Result<Circuit> {
    if sim_plim::is_program(source) {
        return sim_plim::circuit(source, args.overwrite_inputs, budget);
    }
    let circuit = args.reading.load(source)?;
    if !sim_plim::is_program(&args.a) && !sim_plim::is_program(&args.b) {
        return Ok(circuit);
    }
    // A program is the logic between the latches, with a port for each side of one.
    let (inputs, outputs) = (circuit.logic_inputs(), circuit.logic_outputs());
    Ok(Circuit { inputs, outputs, port_is_output: Vec::new(), latches: Vec::new(), ..circuit })
}

pub fn run(args: &Args, global: &Global) -> Result<Status> {
    let context = args.time_limit.start();
    let conflicts = args.conflicts.unwrap_or(if args.time_limit.time_limit.is_some() { u64::MAX } else { 20_000_000 });
    let budget = Budget { conflicts, context: crate::search::Context { seed: global.seed, ..context } };
    let (a, b) = (load(args, &args.a, &budget)?, load(args, &args.b, &budget)?);
    let pairing = if args.by_position { Pairing::ByPosition } else { Pairing::ByName };
    let unknown_starts = |circuit: &Circuit| circuit.latches.iter().filter(|latch| latch.initial.is_none()).count();
    if unknown_starts(&a) != unknown_starts(&b) {
        warn("some latches have a start value in only one circuit; it is assumed for the other too");
    }
    let mut document = json!({ "verdict": Verdict::Different, "counterexample": null });
    let outcome = prove::check(&a, &b, pairing, &budget);
    if let Ok(outcome) = &outcome {
        document["verdict"] = json!(outcome.verdict());
    }
    let (status, text) = match outcome {
        Ok(Outcome::Equivalent) => (Status::Done, "equivalent (proved)".to_owned()),
        Ok(Outcome::Different { inputs, output }) => {
            let (names, output) = (a.logic_inputs(), &a.logic_outputs()[output]);
            document["counterexample"] = json_bits(&names, &inputs).into();
            document["output"] = json!(output);
            (
                Status::Failed,
                format!("different: output `{output}` differs on\n{}", settings(&names, &inputs).join(" ")),
            )
        }
        Ok(Outcome::Unknown) => {
            let limit = if budget.context.was_stopped() { "time limit" } else { "conflict limit" };
            if global.json {
                warn(format_args!("the {limit} was hit"));
            }
            (Status::Undecided, format!("unknown: simulation agrees, but the {limit} was hit before a proof"))
        }
        Err(error) if error.kind() == ErrorKind::Rejected => {
            document["reason"] = json!(error.to_string());
            (Status::Failed, format!("different: {error}"))
        }
        Err(error) => return Err(error),
    };
    if global.json { print_json(&document) } else { print(text) }?;
    Ok(status)
}
