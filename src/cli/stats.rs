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
    let codes = circuit.state_codes();
    if global.json {
        let mut document = serde_json::json!(stats);
        if !codes.is_empty() {
            document["state_codes"] = codes.iter().map(|(state, code)| (state.clone(), *code)).collect();
        }
        print_json(&document)?;
    } else {
        let mut rows = vec![
            ("name", shown(&stats.name)),
            ("inputs", stats.inputs.to_string()),
            ("outputs", stats.outputs.to_string()),
            ("latches", stats.latches.to_string()),
            ("size", stats.size.to_string()),
            ("depth", stats.depth.to_string()),
            ("inverters", stats.inverters.to_string()),
            ("activity", format!("{:.3}{}", stats.activity, if stats.activity_exact { "" } else { " (sampled)" })),
        ];
        let code = |(state, code): &(String, u64)| format!("{}={code}", shown(state));
        rows.extend((!codes.is_empty()).then(|| ("states", codes.iter().map(code).collect::<Vec<_>>().join(" "))));
        print_rows(&rows)?;
    }
    Ok(Status::Done)
}
