//! `majmap stats`.

use std::path::PathBuf;

use majmap::{Error, Layout, Result, rounded, shown};

use super::options::{Probabilities, Reading};
use super::output::{is_layout, print_json, print_rows, warn};
use super::{Global, Status};

/// Print ports, size, depth, inverters and switching activity; of a QCA layout, cells, area and latency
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
    if is_layout(&args.circuit, args.reading.format) {
        return of_layout(args, global);
    }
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

fn of_layout(args: &Args, global: &Global) -> Result<Status> {
    if !args.probabilities.probability.is_empty() {
        return Err(Error::input("--probability needs a circuit, not a layout"));
    }
    let stats = Layout::read(&args.circuit)?.stats(&super::sim_qca::options(global))?;
    stats.warnings.iter().for_each(warn);
    if global.json {
        return print_json(&stats).map(|()| Status::Done);
    }
    let rows = [
        ("name", Some(shown(&stats.name))),
        ("tiles", stats.width_tiles.zip(stats.height_tiles).map(|(width, height)| format!("{width} x {height}"))),
        ("clock", stats.clock.as_deref().map(shown)),
        ("cells", stats.cells.map(|cells| cells.to_string())),
        ("area", stats.area.map(|area| format!("{} um^2", rounded(area, 4)))),
        ("layers", stats.layers.map(|layers| layers.to_string())),
        ("inputs", Some(stats.inputs.to_string())),
        ("outputs", Some(stats.outputs.to_string())),
        ("latency cycles", stats.latency_cycles.map(|cycles| cycles.to_string())),
        ("hold cycles", stats.hold_cycles.map(|cycles| cycles.to_string())),
        ("interval cycles", stats.interval_cycles.map(|cycles| cycles.to_string())),
    ];
    print_rows(&rows.into_iter().filter_map(|(label, value)| Some((label, value?))).collect::<Vec<_>>())?;
    Ok(Status::Done)
}
