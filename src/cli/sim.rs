//! `majmap sim`.

use std::path::PathBuf;

use super::options::{Reading, TimeLimit};
use super::output::{print, print_json};
use super::values::{assign, json_bits, or_zero, settings};
use super::{Global, Status, sim_plim, sim_qca};
use crate::base::{Error, Result};
use crate::logic::word::mask;
use crate::network::Circuit;

/// Run a circuit, a .plim program or a .qca layout on one input pattern
#[derive(clap::Args)]
#[command(after_help = "Example:\n  majmap sim gen:adder:8 a=200 b=0x1F")]
pub struct Args {
    /// A file, `-`, or a tt:, ttb:, expr: or gen: form
    file: PathBuf,
    /// The value of an input, a bus or a latch; other inputs are 0, and latches as they start
    #[arg(value_name = "NAME=VALUE")]
    values: Vec<String>,
    /// Show each step of a .plim program
    #[arg(long)]
    trace: bool,
    #[command(flatten)]
    limit: TimeLimit,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    layout: sim_qca::Args,
}

pub fn run(args: &Args, global: &Global) -> Result<Status> {
    if args.trace && !sim_plim::is_program(&args.file) {
        return Err(Error::input("--trace needs a .plim file"));
    }
    if args.layout.applies_to(&args.file)? {
        return sim_qca::run(&args.file, &args.values, &args.layout, args.limit.start(), global);
    }
    if sim_plim::is_program(&args.file) {
        return sim_plim::run(&args.file, &args.values, args.trace, &args.limit.start(), global);
    }
    let circuit = args.reading.load(&args.file)?;
    let words: Vec<u64> = pattern(&circuit, &args.values)?.into_iter().map(mask).collect();
    let values: Vec<bool> = circuit.network.to_mig().simulate(&words).into_iter().map(|word| word != 0).collect();
    let names = circuit.logic_outputs();
    if global.json {
        print_json(&serde_json::json!({ "outputs": json_bits(&names, &values) }))?;
    } else {
        print(settings(&names, &values).join("\n"))?;
    }
    Ok(Status::Done)
}

fn pattern(circuit: &Circuit, given: &[String]) -> Result<Vec<bool>> {
    let values = assign(&circuit.logic_inputs(), given)?;
    let (inputs, states) = values.split_at(circuit.inputs.len());
    let states = states.iter().zip(&circuit.latches).map(|(value, latch)| value.or(latch.initial) == Some(true));
    Ok(or_zero(&circuit.inputs, inputs).into_iter().chain(states).collect())
}
