//! `majmap sim` on an in-memory program.

use std::path::Path;

use majmap::{CheckOptions, Program, Result, TechKind, TraceStep};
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
            document["trace"] = trace.iter().map(|step| json_step(step, program.kind())).collect();
        }
        print_json(&document)?;
    } else {
        trace.into_iter().try_for_each(|trace| print(text_trace(&trace, &program)))?;
        print(run.outputs.settings().join("\n"))?;
    }
    Ok(Status::Done)
}

fn symbols(bits: &[Option<bool>]) -> String {
    bits.iter().map(|bit| bit.map_or('?', |bit| if bit { '1' } else { '0' })).collect()
}

fn json_step(step: &TraceStep, kind: TechKind) -> Value {
    let ([p, q, z], result) = (step.operands.map(|bit| bit.map(u8::from)), step.result.map(u8::from));
    let TraceStep { line, instruction, contents, .. } = step;
    match kind {
        TechKind::Plim => json!({ "line": line, "instruction": instruction, "p": p, "q": q, "z": z, "result": result }),
        TechKind::Magic => json!({ "line": line, "instruction": instruction, "a": p, "b": q, "result": result }),
        _ => json!({ "line": line, "instruction": instruction, "contents": symbols(contents) }),
    }
}

/// An RM3 is short, and stands before its values. The other instructions can be long, and come last.
fn text_trace(trace: &[TraceStep], program: &Program) -> String {
    let row = |step: &TraceStep| {
        let ([p, q, z], result) = (step.operands.map(|bit| symbols(&[bit])), symbols(&[step.result]));
        match program.kind() {
            TechKind::Plim => [step.instruction.clone(), format!("{p} {q} {z}  {result}")],
            TechKind::Magic if step.operands[0].is_none() => [format!("     {result}"), step.instruction.clone()],
            TechKind::Magic => [format!("{p} {q}  {result}"), step.instruction.clone()],
            _ => [symbols(&step.contents), step.instruction.clone()],
        }
    };
    let header = match program.kind() {
        TechKind::Plim => ["instruction", "P Q Z  new Z"],
        TechKind::Magic => ["A B  result", "instruction"],
        _ => ["register or word, bit 0 first", "instruction"],
    };
    let rows: Vec<[String; 2]> = trace.iter().map(row).collect();
    let width = rows.iter().map(|row| row[0].len()).fold(header[0].len(), usize::max);
    let mut lines = vec![format!("{:>6} {:>6}  {:width$}  {}", "step", "line", header[0], header[1])];
    for (number, (step, [first, second])) in (1..).zip(trace.iter().zip(rows)) {
        lines.push(format!("{number:>6} {:>6}  {first:width$}  {second}", step.line));
    }
    lines.join("\n")
}
