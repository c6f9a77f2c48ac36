//! `majmap sim --vectors` and `--steps`, on a circuit or a program.

use std::path::PathBuf;

use majmap::{Error, Result, StepOptions, Stop, Values, Waveform, shown};
use serde_json::json;

use super::output::{check_folder, has_extension, print, print_json, warn};
use super::{Global, Status};

/// Of a longer run under `--steps`, only so many of the last are printed.
const MAX_PRINTED_STEPS: usize = 1000;

/// Refuses a slip in `files` before the run, and keeps as many steps as they and the table need.
pub fn prepare(options: &mut StepOptions, files: &[PathBuf]) -> Result<()> {
    for path in files {
        check_folder(path)?;
        if !has_extension(path, "svg") && !has_extension(path, "vcd") {
            return Err(Error::input("waveforms are written as .svg or .vcd").in_file(path.display()));
        }
    }
    options.keep = (files.is_empty() && options.vectors.is_none()).then_some(MAX_PRINTED_STEPS);
    Ok(())
}

pub fn report(run: &Waveform, options: &StepOptions, files: &[PathBuf], global: &Global) -> Result<Status> {
    run.warnings.iter().for_each(warn);
    if run.stop != Stop::Finished {
        warn(format_args!("the time limit was hit after {} steps, so there is no result", run.steps.end));
        if global.json {
            print_json(&json!({ "outputs": null, "time_limit_hit": true }))?;
        }
        return Ok(Status::Undecided);
    }
    run.write(files)?.iter().for_each(warn);
    let end = run.steps.end;
    let first = if options.vectors.is_some() { 0 } else { end.saturating_sub(MAX_PRINTED_STEPS) };
    if global.json {
        let steps: Option<Vec<Values>> = (first == 0).then(|| (0..end).map(|step| run.outputs(step)).collect());
        print_json(
            &json!({ "outputs": run.outputs(end - 1), "state": run.state, "outputs_after": run.outputs_after, "steps": steps }),
        )?;
        return Ok(Status::Done);
    }
    print(table(run, first))?;
    if run.state.iter().next().is_some() {
        print(format_args!("state after step {end}: {}", run.state.settings().join(" ")))?;
        print(format_args!("outputs after step {end}: {}", run.outputs_after.settings().join(" ")))?;
    }
    Ok(Status::Done)
}

/// A row for each step from `first` on: its inputs, a bar, and its outputs.
fn table(run: &Waveform, first: usize) -> String {
    let row = |step: usize, is_header: bool| -> Vec<String> {
        let cells = |values: Values| {
            let part = move |setting: String| match setting.rsplit_once('=') {
                Some((name, _)) if is_header => shown(name),
                parts => parts.unwrap_or_default().1.to_owned(),
            };
            values.settings().into_iter().map(part)
        };
        let number = if is_header { "step".to_owned() } else { (step + 1).to_string() };
        [number]
            .into_iter()
            .chain(cells(run.inputs(step)))
            .chain(["|".to_owned()])
            .chain(cells(run.outputs(step)))
            .collect()
    };
    // All values of a column are equally long, but for the step's number.
    let (header, last) = (row(first, true), row(run.steps.end - 1, false));
    let widths: Vec<usize> =
        header.iter().zip(&last).map(|(name, value)| name.chars().count().max(value.len())).collect();
    let line = |cells: Vec<String>| {
        cells.iter().zip(&widths).map(|(cell, &width)| format!("{cell:>width$}")).collect::<Vec<_>>().join("  ")
    };
    let rows = (first..run.steps.end).map(|step| row(step, false));
    [header].into_iter().chain(rows).map(line).collect::<Vec<_>>().join("\n")
}
