//! `majmap sim` and `majmap check` on a `.plim` program.

use std::path::Path;

use serde_json::{Value, json};

use super::output::{print, print_json, warn};
use super::values::{assign, json_bits, or_zero, settings};
use super::{Global, Status};
use crate::backend::memory::plim::{Bit, Listing, names};
use crate::base::files::extension;
use crate::base::{Error, Result};
use crate::logic::word::mask;
use crate::network::{Circuit, Network};
use crate::prove::Budget;
use crate::search::Context;

pub fn is_program(path: &Path) -> bool {
    extension(path) == "plim"
}

/// The circuit that a program computes, if it breaks no rule of the machine.
pub fn circuit(path: &Path, may_overwrite_inputs: bool, budget: &Budget) -> Result<Circuit> {
    let listing = Listing::read(path)?;
    let in_file = |error: Error| error.in_file(path.display());
    if !may_overwrite_inputs {
        listing.check_inputs_are_kept().map_err(in_file)?;
    }
    let network = Network::from_mig(&listing.logic(budget).map_err(in_file)?, |_| false);
    Ok(Circuit::new("", names(&listing.program.inputs), names(&listing.program.outputs), network))
}

pub fn run(path: &Path, given: &[String], trace: bool, context: &Context, global: &Global) -> Result<Status> {
    let listing = Listing::read(path)?;
    let (inputs, outputs) = (names(&listing.program.inputs), names(&listing.program.outputs));
    let values = assign(&inputs, given)?;
    let logic = listing.logic(&Budget::of(context)).map_err(|error| error.in_file(path.display()))?;
    if let Err(error) = listing.check_inputs_are_kept() {
        warn(error.in_file(path.display()));
    }
    let pattern = or_zero(&inputs, &values);
    let words: Vec<u64> = pattern.iter().copied().map(mask).collect();
    let results: Vec<bool> = logic.simulate(&words).into_iter().map(|word| word != 0).collect();
    if global.json {
        let mut document = json!({ "outputs": json_bits(&outputs, &results) });
        if trace {
            document["trace"] = json_trace(&listing, &pattern);
        }
        print_json(&document)?;
    } else {
        if trace {
            print(text_trace(&listing, &pattern))?;
        }
        print(settings(&outputs, &results).join("\n"))?;
    }
    Ok(Status::Done)
}

fn json_trace(listing: &Listing, pattern: &[bool]) -> Value {
    let steps = listing.program.trace(pattern).into_iter().zip(&listing.program.instructions);
    let rows = steps.zip(&listing.instruction_lines).map(|((step, instruction), line)| {
        let [p, q, z, result] = [step.p, step.q, step.z, step.result].map(|bit| bit.map(u8::from));
        json!({ "line": line, "instruction": instruction.to_string(), "p": p, "q": q, "z": z, "result": result })
    });
    rows.collect()
}

fn text_trace(listing: &Listing, pattern: &[bool]) -> String {
    let symbol = |bit: Bit| bit.map_or('?', |bit| if bit { '1' } else { '0' });
    let width = 10 + 3 * listing.program.cells.to_string().len();
    let mut lines = vec![format!("{:>6} {:>6}  {:width$}  P Q Z  new Z", "step", "line", "instruction")];
    for (index, step) in listing.program.trace(pattern).into_iter().enumerate() {
        let [p, q, z, result] = [step.p, step.q, step.z, step.result].map(symbol);
        let (line, instruction) = (listing.instruction_lines[index], listing.program.instructions[index].to_string());
        lines.push(format!("{:>6} {line:>6}  {instruction:width$}  {p} {q} {z}  {result}", index + 1));
    }
    lines.join("\n")
}
