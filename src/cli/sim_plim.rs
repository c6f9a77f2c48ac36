//! `majmap sim` on a `.plim` program.

use std::path::Path;

use majmap::{CheckOptions, Program, Result, TraceStep};
use serde_json::{Value, json};

use super::output::{print, print_json, warn};
use super::{Global, Status};

pub fn run(path: &Path, given: &[String], traces: bool, options: &CheckOptions, global: &Global) -> Result<Status> {
    let program = Program::read(path)?;
    let (run, trace) = (program.simulate(given, options)?, traces.then(|| program.trace(given)).transpose()?);
    run.warnings.iter().for_each(warn);
    if global.json {
        let mut document = json!({ "outputs": run.outputs });
        if let Some(trace) = trace {
            document["trace"] = trace.iter().map(json_step).collect();
        }
        print_json(&document)?;
    } else {
        trace.into_iter().try_for_each(|trace| print(text_trace(&trace, program.cells())))?;
        print(run.outputs.settings().join("\n"))?;
    }
    Ok(Status::Done)
}

fn json_step(step: &TraceStep) -> Value {
    let ([p, q, z], result) = (step.operands.map(|bit| bit.map(u8::from)), step.result.map(u8::from));
    json!({ "line": step.line, "instruction": step.instruction, "p": p, "q": q, "z": z, "result": result })
}

fn text_trace(trace: &[TraceStep], cells: usize) -> String {
    let symbol = |bit: Option<bool>| bit.map_or('?', |bit| if bit { '1' } else { '0' });
    let width = 10 + 3 * cells.to_string().len();
    let mut lines = vec![format!("{:>6} {:>6}  {:width$}  P Q Z  new Z", "step", "line", "instruction")];
    for (number, TraceStep { line, instruction, operands, result, .. }) in (1..).zip(trace) {
        let ([p, q, z], result) = (operands.map(symbol), symbol(*result));
        lines.push(format!("{number:>6} {line:>6}  {instruction:width$}  {p} {q} {z}  {result}"));
    }
    lines.join("\n")
}
