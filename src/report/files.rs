//! The report as JSON, CSV and LaTeX.

use serde_json::{Map, Value, json};

use super::figure::Figure;
use super::grid::{Grid, Mean};
use super::sweep::{Sweep, sweeps};
use super::tables::{self, Table};
use super::text::{csv_text, latex_text};
use crate::base::{Error, Result};
use crate::study::{Library, Outcome, Record, Role, slug};

pub fn library_path(position: usize, library: &Library) -> String {
    format!("libraries/{}-{}.toml", position + 1, slug(&library.label))
}

fn result(grid: &Grid, circuit: usize, row: usize, record: &Record) -> Value {
    let (library, own) = (grid.manifest.library_of(row), &grid.manifest.rows[row]);
    let mut result = json!({
        "circuit": grid.name(circuit), "source": grid.manifest.circuits[circuit].path, "row": grid.manifest.label(row),
        "tech": library.name, "kind": library.kind, "basis": own.basis, "overrides": own.overrides, "status": "ok",
        "verdict": null, "units": library.units,
    });
    for figure in Figure::ALL {
        result[figure.key()] = json!(grid.costs(row, circuit).and_then(|costs| figure.of(costs)));
    }
    match &record.outcome {
        Outcome::Mapped(summary) => {
            json!(summary).as_object().into_iter().flatten().for_each(|(key, value)| result[key] = value.clone())
        }
        Outcome::Failed(error) => (result["status"], result["error"]) = ("failed".into(), json!(error)),
    }
    result["files"] = record.files.iter().map(|file| &*file.path).collect();
    if !record.withheld.is_empty() {
        result["withheld"] = record.withheld.iter().cloned().collect();
    }
    result
}

/// The results under other readings of a library's sources, or all the rest.
fn results(grid: &Grid, of_readings: bool) -> Vec<Value> {
    let chosen = grid.results().filter(|(_, row, _)| matches!(grid.role(*row), Role::Reading { .. }) == of_readings);
    chosen.map(|(circuit, row, record)| result(grid, circuit, row, record)).collect()
}

/// A row's geometric means, or its gains over another.
struct Summary {
    row: usize,
    over: Option<usize>,
    means: [Option<Mean>; Figure::ALL.len()],
}

fn summaries(grid: &Grid) -> Vec<Summary> {
    let by_figure = Figure::ALL.map(|figure| grid.means(figure));
    let means = grid.rows().into_iter().enumerate().map(|(position, row)| Summary {
        row,
        over: None,
        means: by_figure.each_ref().map(|means| means[position]),
    });
    let gains = grid.pairs().into_iter().map(|pair| Summary {
        row: pair.row,
        over: Some(pair.over),
        means: Figure::ALL.map(|figure| grid.mean_gain(pair, figure)),
    });
    means.chain(gains).collect()
}

fn sweep_json(grid: &Grid, sweep: &Sweep) -> Value {
    let curves = sweep.curves(grid).into_iter().map(|curve| {
        let gains: Vec<f64> = curve.at_points().iter().map(|mean| mean.value).collect();
        (curve.figure.key().to_owned(), json!({ "gains": gains, "break_even": curve.break_evens() }))
    });
    let values: Vec<&str> = sweep.points.iter().map(|point| &*point.text).collect();
    json!({ "parameter": sweep.parameter, "subject": sweep.subject, "values": values, "figures": curves.collect::<Map<_, _>>() })
}

pub fn json(grid: &Grid) -> Value {
    let (mut means, mut gains) = (Vec::new(), Vec::new());
    for summary in summaries(grid) {
        let mut entry = json!({ "row": grid.manifest.label(summary.row) });
        if let Some(over) = summary.over {
            entry["over"] = grid.manifest.label(over).into();
        }
        Figure::ALL.iter().zip(summary.means).for_each(|(figure, mean)| entry[figure.key()] = json!(mean));
        if summary.over.is_some() { &mut gains } else { &mut means }.push(entry);
    }
    json!({
        "format": 1, "results": results(grid, false), "readings": results(grid, true), "missing": grid.missing,
        "means": means, "gains": gains, "sweeps": sweeps(grid).iter().map(|sweep| sweep_json(grid, sweep)).collect::<Vec<_>>(),
    })
}

fn field(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => csv_text(text),
        Value::Array(items) => items.iter().map(field).collect::<Vec<_>>().join(" "),
        other => other.to_string(),
    }
}

fn csv(head: &[&str], lines: impl Iterator<Item = Vec<Value>>) -> Result<String> {
    let mut bytes = Vec::new();
    let mut writer = csv::Writer::from_writer(&mut bytes);
    let mut lines = lines.map(|line| line.iter().map(field).collect::<Vec<_>>());
    let written = writer.write_record(head).and_then(|()| lines.try_for_each(|line| writer.write_record(line)));
    drop(writer);
    written.map(|()| String::from_utf8_lossy(&bytes).into_owned()).map_err(|error| Error::input(error.to_string()))
}

pub fn results_csv(grid: &Grid) -> Result<String> {
    let head = [
        &["circuit", "row", "tech", "basis", "overrides", "status", "verdict"][..],
        &Figure::ALL.map(Figure::key),
        &["area_unit", "delay_unit", "power_unit", "energy_unit", "seconds", "files", "error"],
    ]
    .concat();
    let line = |result: Value| {
        let value =
            |key: &&str| key.strip_suffix("_unit").map_or(&result[key], |figure| &result["units"][figure]).clone();
        head.iter().map(value).collect()
    };
    csv(&head, results(grid, false).into_iter().map(line))
}

pub fn summary_csv(grid: &Grid) -> Result<String> {
    let lines = summaries(grid).into_iter().flat_map(|Summary { row, over, means }| {
        Figure::ALL.into_iter().zip(means).filter_map(move |(figure, mean)| {
            let (Mean { value, circuits }, unit) = (mean?, grid.unit(row, figure).filter(|_| over.is_none()));
            let [row, over] = [Some(row), over].map(|row| json!(row.map(|row| grid.manifest.label(row))));
            Some(vec![row, over, json!(figure.key()), json!(value), json!(unit), json!(circuits)])
        })
    });
    csv(&["row", "gain_over", "figure", "geometric_mean", "unit", "circuits"], lines)
}

fn tabular(table: &Table, columns: usize) -> String {
    let line = |cells: Vec<String>| {
        cells[..columns].iter().map(|cell| latex_text(cell)).collect::<Vec<_>>().join(" & ") + " \\\\\n"
    };
    let lines = |part: &[Vec<tables::Cell>]| -> String {
        let text: String = part.iter().map(|cells| line(cells.iter().map(tables::Cell::text).collect())).collect();
        if text.is_empty() { text } else { text + "\\hline\n" }
    };
    let (headings, units): (Vec<String>, Vec<String>) = table.head.iter().cloned().unzip();
    let units = if units.concat().is_empty() { String::new() } else { line(units) };
    let alignment: String = (0..columns).map(|column| if table.is_numeric(column) { 'r' } else { 'l' }).collect();
    let (headings, body, foot) = (line(headings), lines(&table.body), lines(&table.foot));
    format!("\\begin{{tabular}}{{{alignment}}}\n\\hline\n{headings}{units}\\hline\n{body}{foot}\\end{{tabular}}\n")
}

/// Tables that need no package.
pub fn latex(grid: &Grid) -> String {
    let parts = [
        ("Geometric means", tables::means(grid), 0),
        ("Gains; above 1 the first row wins", tables::gains(grid), 0),
        ("Each circuit", tables::results(grid), 1),
    ];
    let filled = parts.iter().filter(|(_, table, _)| !table.body.is_empty());
    let texts =
        filled.map(|(title, table, left_out)| format!("% {title}\n{}", tabular(table, table.head.len() - left_out)));
    texts.collect::<Vec<_>>().join("\n")
}
