//! `majmap exact`.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use majmap::{Engine, ExactOptions, Fanin, Measure, Priority, Result};
use serde_json::json;

use super::options::{Reading, seconds};
use super::output::{check_circuit_paths, print_json, print_rows, warn, write_circuit};
use super::{Global, Status};

const MEASURES: [(Measure, &str); 4] = [
    (Measure::Size, "size"),
    (Measure::Depth, "depth"),
    (Measure::Inverters, "inverters"),
    (Measure::Literals, "literals"),
];

/// Find a provably best network for a small function
#[derive(clap::Args)]
#[command(after_help = "Example:\n  majmap exact gen:full-adder --fanin 5 -o adder.v")]
pub struct Args {
    /// A file, `-`, or a tt:, ttb:, expr: or gen: form, of up to 8 inputs; 5 with --fanin 5
    circuit: PathBuf,
    /// A .blif, .aig, .aag, .v, .dot or .svg file; may be repeated
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    /// The widest majority gate: 3 or 5
    #[arg(long, value_name = "N", default_value = "3", hide_possible_values = true)]
    fanin: Fanin,
    /// Which comes first; then the other, then inverters, then literals
    #[arg(long, default_value = "size")]
    priority: Priority,
    /// How to search
    #[arg(long, default_value = "search")]
    engine: Engine,
    /// Stop by then, with the best network so far and a lower bound
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds)]
    time_limit: Duration,
    #[command(flatten)]
    reading: Reading,
}

pub fn run(args: &Args, global: &Global) -> Result<Status> {
    let start = Instant::now();
    check_circuit_paths(&args.output)?;
    let mut options = ExactOptions::default();
    (options.fanin, options.priority, options.engine) = (args.fanin, args.priority, args.engine);
    (options.time_limit, options.seed, options.monitor) = (args.time_limit, global.seed, global.monitor.clone());
    let best = majmap::exact(&args.reading.load(&args.circuit)?, &options)?;
    write_circuit(&best.circuit, &args.circuit, &args.output)?;
    if best.time_limit_hit {
        warn("the time limit was hit, so this is the best network found until then");
    }
    let bound_on = |measure| best.lower_bound.filter(|&(first, _)| first == measure).map(|(_, bound)| bound);
    if global.json {
        let bound = MEASURES.iter().find_map(|&(measure, name)| Some(json!({ name: bound_on(measure)? })));
        print_json(&json!({
            "size": best.size, "depth": best.depth, "inverters": best.inverters, "literals": best.literals,
            "expression": best.expression(), "proved": best.proved, "lower_bound": bound,
            "time_limit_hit": best.time_limit_hit, "seconds": start.elapsed().as_secs_f64(),
        }))?;
        return Ok(Status::Done);
    }
    let mut rows = vec![("expression", best.expression())];
    for ((measure, name), value) in MEASURES.into_iter().zip([best.size, best.depth, best.inverters, best.literals]) {
        rows.push(match bound_on(measure) {
            _ if best.proved.contains(&measure) => (name, format!("{value} (proved)")),
            Some(bound @ 1..) => (name, format!("{value} (best found; at least {bound})")),
            _ => (name, format!("{value} (best found)")),
        });
    }
    rows.extend(args.output.iter().map(|path| ("wrote", path.display().to_string())));
    print_rows(&rows).map(|()| Status::Done)
}
