//! The report as JSON and CSV.

use serde_json::{Map, Value, json};

use super::answer::findings;
use super::counts::Count;
use super::crossing::{Crossing, crossings};
use super::figure::Figure;
use super::grid::{Grid, Pair};
use super::mean::Mean;
use super::sweep::{Sweep, sweeps};
use super::text::csv_text;
use super::uncertainty::{Influence, Sensitivity, allowed, interval, sensitivities};
use crate::base::{Error, Result};
use crate::study::{Entry, Library, Manifest, Outcome, Record, Role, slug};

pub fn library_path(position: usize, library: &Library) -> String {
    format!("libraries/{}-{}.toml", position + 1, slug(&library.label))
}

/// The path and the text of each.
pub fn libraries(manifest: &Manifest) -> impl Iterator<Item = (String, String)> {
    manifest.libraries.iter().enumerate().map(|(position, own)| (library_path(position, own), own.toml.clone()))
}

/// An object with the key of each figure for which there is a `value`.
fn by_figure(value: impl Fn(Figure) -> Option<Value>) -> Map<String, Value> {
    Figure::ALL.into_iter().filter_map(|figure| Some((figure.key().to_owned(), value(figure)?))).collect()
}

fn joined(mut first: Value, more: Map<String, Value>) -> Value {
    more.into_iter().for_each(|(key, value)| first[key] = value);
    first
}

fn result(grid: &Grid, &Entry { circuit, row, trial, .. }: &Entry, record: &Record) -> Value {
    let (library, own) = (grid.manifest.library_of(row), &grid.manifest.rows[row]);
    let mut result = json!({
        "circuit": grid.name(circuit), "source": grid.manifest.circuits[circuit].path, "row": grid.manifest.label(row),
        "tech": library.name, "kind": library.kind, "basis": own.basis, "overrides": own.overrides, "status": "ok",
        "verdict": null, "units": grid.manifest.units(row),
    });
    for figure in Figure::ALL {
        result[figure.key()] = json!(grid.costs(row, circuit, trial).and_then(|costs| figure.of(costs)));
    }
    match &record.outcome {
        Outcome::Mapped(summary) => result = joined(result, json!(summary).as_object().cloned().unwrap_or_default()),
        Outcome::Front(points) => result["front"] = json!(points),
        Outcome::Failed(error) => (result["status"], result["error"]) = ("failed".into(), json!(error)),
    }
    result["files"] = record.files.iter().map(|file| &*file.path).collect();
    if !record.withheld.is_empty() {
        result["withheld"] = record.withheld.iter().cloned().collect();
    }
    if grid.trials > 1 {
        result["seed"] = grid.manifest.seed(row, trial).into();
    }
    result
}

fn results(grid: &Grid, is_listed: fn(&Role) -> bool) -> Vec<Value> {
    grid.results().filter(|own| is_listed(grid.role(own.0.row))).map(|own| result(grid, own.0, own.1)).collect()
}

fn is_plain(role: &Role) -> bool {
    !role.is_auxiliary() && !matches!(role, Role::Reading { .. })
}

/// A row's geometric means, or its gains over another.
struct Summary {
    row: usize,
    over: Option<usize>,
    means: [Option<Mean>; Figure::ALL.len()],
}

impl Summary {
    fn interval(&self, grid: &Grid, figure: Figure) -> Option<[f64; 2]> {
        interval(grid, Pair { row: self.row, over: self.over? }, figure)
    }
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
        let gains: Vec<_> = sweep.points.iter().map(|point| curve.at_point(point).map(Mean::value)).collect();
        (curve.figure.key().to_owned(), json!({ "gains": gains, "break_even": curve.break_evens() }))
    });
    let (figures, values): (Map<_, _>, Vec<_>) = (curves.collect(), sweep.points.iter().map(|own| &own.text).collect());
    json!({ "parameter": sweep.parameter.name, "subject": sweep.subject, "values": values, "figures": figures })
}

/// The keys that every report has had.
pub fn figures_json(grid: &Grid) -> Value {
    let (mut means, mut gains) = (Vec::new(), Vec::new());
    for summary in summaries(grid) {
        let mut entry = json!({ "row": grid.manifest.label(summary.row) });
        if let Some(over) = summary.over {
            entry["over"] = grid.manifest.label(over).into();
        }
        for (figure, mean) in Figure::ALL.into_iter().zip(summary.means) {
            entry[figure.key()] = mean.map(Mean::to_json).into();
            if let Some(ends) = summary.interval(grid, figure) {
                entry[figure.key()]["interval"] = json!(ends);
            }
        }
        if summary.over.is_some() { &mut gains } else { &mut means }.push(entry);
    }
    json!({
        "format": 1, "results": results(grid, is_plain),
        "readings": results(grid, |role| matches!(role, Role::Reading { .. })), "missing": grid.missing,
        "means": means, "gains": gains, "sweeps": Vec::from_iter(sweeps(grid).iter().map(|sweep| sweep_json(grid, sweep))),
    })
}

fn named(grid: &Grid, pair: Pair) -> Value {
    json!({ "row": grid.manifest.label(pair.row), "over": grid.manifest.label(pair.over) })
}

fn range_json(grid: &Grid, pair: Pair) -> Option<Value> {
    let (figure, own) = Figure::DECIDING.into_iter().find_map(|figure| Some((figure, allowed(grid, pair, figure)?)))?;
    let mut entry = named(grid, pair);
    (entry["figure"], entry["as_modelled"]) = (figure.key().into(), json!(own.as_modelled));
    entry["with_omissions"] = json!(own.in_all);
    Some(entry)
}

fn ladder_json(grid: &Grid) -> Vec<Value> {
    let gains = Figure::ALL.map(|figure| grid.ladder(figure));
    let steps = grid.manifest.ladder.iter().enumerate().filter_map(|(position, step)| {
        let mut entry = named(grid, step.rows.map(|[row, over]| Pair { row, over })?);
        (entry["name"], entry["what"]) = (json!(step.name), json!(step.what));
        Some(joined(entry, by_figure(|figure| gains[figure as usize][position].map(Mean::to_json))))
    });
    steps.collect()
}

fn seeds_json(grid: &Grid) -> Vec<Value> {
    let firsts = grid.results().map(|own| own.0).filter(|own| own.trial == 0 && !grid.role(own.row).is_auxiliary());
    let spreads = firsts.filter(|_| grid.trials > 1).map(|&Entry { circuit, row, .. }| {
        let entry = json!({ "circuit": grid.name(circuit), "row": grid.manifest.label(row), "seeds": grid.trials });
        joined(entry, by_figure(|figure| Some(grid.value(row, circuit, figure)?.to_json())))
    });
    spreads.collect()
}

fn sensitivity_json(grid: &Grid, Sensitivity { subject, figure, influences }: &Sensitivity) -> Value {
    let influence = |own: &Influence| {
        let gains = by_figure(|figure| Some(json!(own.gains(grid, figure)?)));
        json!({ "parameter": own.parameter.name, "values": [own.ends[0].0, own.ends[1].0], "gains": gains })
    };
    let mut entry = named(grid, *subject);
    entry["intervals"] = by_figure(|figure| Some(json!(interval(grid, *subject, figure)?))).into();
    (entry["ranked_by"], entry["parameters"]) = (figure.key().into(), influences.iter().map(influence).collect());
    entry
}

fn crossing_json(grid: &Grid, crossing: &Crossing) -> Value {
    let surfaces = crossing.surfaces(grid).into_iter().map(|surface| {
        let gains =
            surface.at_points().into_iter().map(|own| Vec::from_iter(own.iter().map(|own| own.map(Mean::value))));
        (
            surface.figure.key().to_owned(),
            json!({ "gains": Vec::from_iter(gains), "break_even": surface.break_evens() }),
        )
    });
    json!({
        "parameters": crossing.parameters.each_ref().map(|own| &own.name), "subject": grid.describe(crossing.subject),
        "values": crossing.values, "figures": surfaces.collect::<Map<_, _>>(),
    })
}

pub fn json(grid: &Grid) -> Value {
    let mut document = figures_json(grid);
    document["findings"] = json!(findings(grid));
    document["ranges"] = grid.main_pairs().into_iter().filter_map(|pair| range_json(grid, pair)).collect();
    (document["ladder"], document["seeds"]) = (ladder_json(grid).into(), seeds_json(grid).into());
    document["uncertainty"] = sensitivities(grid).iter().map(|own| sensitivity_json(grid, own)).collect();
    document["grids"] = crossings(grid).iter().map(|crossing| crossing_json(grid, crossing)).collect();
    document["fronts"] = results(grid, |role| *role == Role::Front).into();
    document
}

fn field(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => csv_text(text),
        Value::Array(items) => items.iter().map(field).collect::<Vec<_>>().join(" "),
        other => other.to_string(),
    }
}

pub fn csv(lines: &[Vec<Value>]) -> Result<String> {
    let mut bytes = Vec::new();
    let mut writer = csv::Writer::from_writer(&mut bytes);
    let written = lines.iter().try_for_each(|line| writer.write_record(line.iter().map(field)));
    drop(writer);
    written.map(|()| String::from_utf8_lossy(&bytes).into_owned()).map_err(|error| Error::input(error.to_string()))
}

/// The headings, and a line for each result. New columns go at the end, as scripts may count them.
pub fn results_csv(grid: &Grid) -> Vec<Vec<Value>> {
    let swept = [["sweep_key", "sweep_value"], ["sweep_key_2", "sweep_value_2"]];
    let head = [
        &["circuit", "row", "tech", "basis", "overrides", "status", "verdict"][..],
        &Figure::ALL.map(Figure::key),
        &["area_unit", "delay_unit", "power_unit", "energy_unit", "seconds", "files", "error", "seed"],
        swept.as_flattened(),
        &Count::ALL.map(|count| count.names()[0]),
    ]
    .concat();
    let line = |(entry @ &Entry { circuit, row, trial, .. }, record): (&Entry, &Record)| {
        let mut result = result(grid, entry, record);
        result["seed"] = grid.manifest.seed(row, trial).into();
        for ([key_column, value_column], (key, value)) in swept.into_iter().zip(grid.role(row).settings()) {
            result[key_column] = format!("{}.{key}", grid.manifest.library_of(row).label).into();
            result[value_column] = value.into();
        }
        for count in Count::ALL {
            result[count.names()[0]] = grid.summary(row, circuit, trial).and_then(|summary| count.of(summary)).into();
        }
        let value =
            |key: &&str| key.strip_suffix("_unit").map_or(&result[key], |figure| &result["units"][figure]).clone();
        head.iter().map(value).collect()
    };
    let lines = grid.results().filter(|own| is_plain(grid.role(own.0.row))).map(line);
    [head.iter().map(|&heading| heading.into()).collect()].into_iter().chain(lines).collect()
}

pub fn summary_csv(grid: &Grid) -> Vec<Vec<Value>> {
    let head = ["row", "gain_over", "figure", "geometric_mean", "unit", "circuits"];
    let head = head.into_iter().chain(["seeds_min", "seeds_max", "interval_low", "interval_high"]);
    let mut lines = vec![head.map(Value::from).collect::<Vec<_>>()];
    for summary in summaries(grid) {
        for (figure, mean) in Figure::ALL.into_iter().zip(summary.means).filter_map(|own| Some((own.0, own.1?))) {
            let unit = grid.unit(summary.row, figure).filter(|_| summary.over.is_none());
            let [row, over] =
                [Some(summary.row), summary.over].map(|row| json!(row.map(|row| grid.manifest.label(row))));
            let mut line = vec![row, over, json!(figure.key()), json!(mean.value()), json!(unit), json!(mean.circuits)];
            for ends in [mean.spread.range, summary.interval(grid, figure)] {
                line.extend([0, 1].map(|end| json!(ends.map(|ends| ends[end]))));
            }
            lines.push(line);
        }
    }
    lines
}
