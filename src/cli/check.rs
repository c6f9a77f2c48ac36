//! `majmap check`.

use std::path::{Path, PathBuf};

use majmap::{CheckOptions, Circuit, Equivalence, Error, Layout, Program, Result, Stop, Verdict};
use serde_json::json;

use super::options::{Reading, TimeLimit};
use super::output::{is_layout, is_program, print, print_json, warn};
use super::{Global, Status};

/// Prove two circuits equal, or print an input on which they differ
#[derive(clap::Args)]
#[command(after_help = "Example:\n  majmap check tt:E8 'expr:x0 & x1 | x2 & (x0 ^ x1)'")]
pub struct Args {
    /// A circuit, a .plim, .xbar or .magic program, or a .qca or .fgl layout
    a: PathBuf,
    /// Another
    b: PathBuf,
    /// Pair ports by position, not by name
    #[arg(long)]
    by_position: bool,
    /// Prove with CaDiCaL alone, through no code that the optimiser runs
    #[arg(long)]
    audit: bool,
    /// Give up after this many SAT conflicts [default: 20000000; no bound with --time-limit]
    #[arg(long, value_name = "N")]
    conflicts: Option<u64>,
    /// Let a program write to its input cells, though its file does not say that it does
    #[arg(long)]
    overwrite_inputs: bool,
    #[command(flatten)]
    time_limit: TimeLimit,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    physics: super::sim_qca::Physics,
}

fn load(args: &Args, source: &Path, options: &CheckOptions) -> Result<Circuit> {
    if is_program(source) {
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

fn compare(args: &Args, mut options: CheckOptions, global: &Global) -> Result<Equivalence> {
    let start = std::time::Instant::now();
    let Some(layout) = [&args.a, &args.b].into_iter().position(|path| is_layout(path, args.reading.format)) else {
        if args.physics != Default::default() {
            return Err(Error::input("--engine, --temperature, --tech and --set need a QCA layout"));
        }
        let (mut a, mut b) = (load(args, &args.a, &options)?, load(args, &args.b, &options)?);
        if is_program(&args.a) {
            b = as_run_by(&a, b)?;
        }
        if is_program(&args.b) {
            a = as_run_by(&b, a)?;
        }
        options.time_limit = options.time_limit.map(|limit| limit.saturating_sub(start.elapsed()));
        return majmap::check(&a, &b, &options);
    };
    let (layout, other) = if layout == 0 { (&args.a, &args.b) } else { (&args.b, &args.a) };
    let (layout, mut physics) = (Layout::read(layout)?, args.physics.options(global)?);
    physics.time_limit = options.time_limit;
    let is_second = is_layout(other, args.reading.format);
    let circuit = if is_second { Layout::read(other)?.to_circuit(&physics) } else { load(args, other, &options) }?;
    options.time_limit = options.time_limit.map(|limit| limit.saturating_sub(start.elapsed()));
    let mut outcome = layout.check(&circuit, &physics, &options)?;
    // The one warning of a second layout is that it was simulated.
    outcome.simulation = outcome.simulation.or(circuit.warnings().first().filter(|_| is_second).cloned());
    Ok(outcome)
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
    let mut options = args.time_limit.check_options(args.conflicts, global);
    (options.by_position, options.overwrite_inputs) = (args.by_position, args.overwrite_inputs);
    options.audit = args.audit;
    let outcome = compare(args, options, global)?;
    outcome.warnings.iter().for_each(warn);
    let mut document = json!({ "verdict": outcome.verdict, "counterexample": null });
    let how = outcome.simulation.as_ref().map_or(String::new(), |how| format!(" ({how})"));
    if let Some(simulation) = &outcome.simulation {
        (document["method"], document["simulation"]) = (json!("simulation"), json!(simulation));
    }
    let (status, text) = match (outcome.counterexample, outcome.reason) {
        (Some(found), _) => {
            (document["counterexample"], document["output"]) = (json!(found.inputs), json!(found.output));
            let inputs = found.inputs.settings().join(" ");
            (Status::Failed, format!("different{how}: output `{}` differs on\n{inputs}", found.output))
        }
        (_, Some(reason)) => {
            document["reason"] = json!(reason);
            (Status::Failed, format!("different{how}: {reason}"))
        }
        _ if outcome.verdict == Verdict::Equivalent && !how.is_empty() => (Status::Done, format!("equivalent{how}")),
        _ if outcome.stop == Stop::Finished && !how.is_empty() => {
            (Status::Undecided, format!("unknown: no difference was found{how}"))
        }
        _ if !how.is_empty() => (Status::Undecided, format!("unknown: {}", limit_hit(outcome.stop, global))),
        _ if outcome.verdict == Verdict::Equivalent => (Status::Done, "equivalent (proved)".to_owned()),
        _ => {
            let limit = limit_hit(outcome.stop, global);
            (Status::Undecided, format!("unknown: simulation agrees, but {limit} before a proof"))
        }
    };
    if global.json { print_json(&document) } else { print(text) }?;
    Ok(status)
}
