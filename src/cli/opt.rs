//! `majmap opt`.

use std::path::PathBuf;

use majmap::{Basis, Circuit, Effort, Fanin, Goal, OptOptions, Result, passes, shown};
use serde_json::json;

use super::options::{Probabilities, Reading, TimeLimit, per_input};
use super::output::{check_circuit_paths, print_json, print_rows, warn, write_circuit};
use super::{Global, Status};

/// Optimise a circuit, and prove the result equal to it
#[derive(clap::Args)]
#[command(after_help = "Example:\n  majmap opt gen:adder:32 --goal depth -o adder.v")]
pub struct Args {
    /// A file, `-`, or a tt:, ttb:, expr: or gen: form
    #[arg(required_unless_present = "list_passes")]
    circuit: Option<PathBuf>,
    /// A .blif, .aig, .aag, .v, .dot or .svg file; may be repeated
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    /// What to make small
    #[arg(long, default_value = "size", conflicts_with_all = ["tech", "script"])]
    goal: Goal,
    /// Make this library's cost small instead
    #[arg(long, value_name = "T", conflicts_with = "script")]
    tech: Option<String>,
    /// Override one value of the library, as in gates.maj3.area=5
    #[arg(long, value_name = "KEY=VALUE", requires = "tech")]
    set: Vec<String>,
    /// Run these passes instead, in this order
    #[arg(long, value_name = "PASS; PASS…")]
    script: Option<String>,
    /// List the passes that --script knows
    #[arg(long)]
    list_passes: bool,
    /// How hard to search, counted in work so that runs repeat
    #[arg(long, default_value = "default")]
    effort: Effort,
    /// Which gates the result may use
    #[arg(long, default_value = "maj")]
    basis: Basis,
    /// The widest majority gate: 3, 5 or 7
    #[arg(long, value_name = "N", default_value = "3", hide_possible_values = true)]
    fanin: Fanin,
    /// The most levels that the result may have
    #[arg(long, value_name = "N")]
    max_depth: Option<u32>,
    /// The level at which an input, or each bit of a bus, arrives [default: 0]
    #[arg(long, value_name = "NAME=LEVELS")]
    arrival: Vec<String>,
    /// Skip the proof; the verdict is then `unchecked`
    #[arg(long)]
    no_verify: bool,
    /// Prove with CaDiCaL alone, through no code that the optimiser runs
    #[arg(long, conflicts_with = "no_verify")]
    audit: bool,
    #[command(flatten)]
    limit: TimeLimit,
    #[command(flatten)]
    probabilities: Probabilities,
    #[command(flatten)]
    reading: Reading,
}

fn list_passes(global: &Global) -> Result<()> {
    if global.json {
        let passes: Vec<_> = passes().map(|(name, summary)| json!({ "name": name, "summary": summary })).collect();
        return print_json(&json!({ "passes": passes }));
    }
    print_rows(&passes().map(|(name, summary)| (name, summary.to_owned())).collect::<Vec<_>>())
}

pub fn run(args: &Args, global: &Global) -> Result<Status> {
    let Some(source) = args.circuit.as_ref().filter(|_| !args.list_passes) else {
        return list_passes(global).map(|()| Status::Done);
    };
    check_circuit_paths(&args.output)?;
    let mut options = OptOptions::default();
    let tech = args.tech.as_ref().map(|name| super::tech::load(name, &args.set)).transpose()?;
    (options.tech, options.audit) = (tech, args.audit);
    let circuit = args.reading.load(source)?;
    (options.goal, options.script, options.effort) = (args.goal, args.script.clone(), args.effort);
    (options.basis, options.fanin, options.max_depth) = (args.basis, args.fanin, args.max_depth);
    (options.seed, options.time_limit, options.monitor) = (global.seed, args.limit.time_limit, global.monitor.clone());
    options.arrivals = per_input(&circuit, &args.arrival, 0, "a number of levels", |text| text.parse().ok())?;
    (options.probabilities, options.no_verify) = (args.probabilities.of(&circuit)?, args.no_verify);
    let result = majmap::optimise(&circuit, &options)?;
    result.warnings.iter().for_each(warn);
    write_circuit(&result.circuit, source, &args.output)?;
    let stats = |circuit: &Circuit| circuit.stats_with(&options.probabilities);
    let (before, after) = rayon::join(|| stats(&circuit), || stats(&result.circuit));
    let (before, after) = (before?, after?);
    if result.time_limit_hit {
        warn("the time limit was hit, so this is the best result found until then");
    }
    if global.json {
        print_json(&json!({
            "before": before, "after": after, "verdict": result.verdict,
            "time_limit_hit": result.time_limit_hit, "seconds": result.seconds,
        }))?;
        return Ok(Status::Done);
    }
    let sampled = if before.activity_exact && after.activity_exact { "" } else { " (sampled)" };
    let mut rows = vec![
        ("circuit", shown(&before.name)),
        ("size", format!("{} -> {}", before.size, after.size)),
        ("depth", format!("{} -> {}", before.depth, after.depth)),
        ("inverters", format!("{} -> {}", before.inverters, after.inverters)),
        ("activity", format!("{:.3} -> {:.3}{sampled}", before.activity, after.activity)),
        ("verdict", result.verdict.to_string()),
    ];
    rows.extend(args.output.iter().map(|path| ("wrote", path.display().to_string())));
    print_rows(&rows).map(|()| Status::Done)
}
