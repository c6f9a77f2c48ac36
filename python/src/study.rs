//! Studies.

use std::path::PathBuf;

use majmap::{Error, Report, StudyOptions};
use pyo3::prelude::*;
use serde_json::json;

use crate::call::{Call, raised};
use crate::keywords::Keywords;

fn described(report: Report) -> (PathBuf, String) {
    let findings = Vec::from_iter(report.findings.iter().map(|finding| [&finding.verdict, &finding.detail]));
    let document = json!({
        "document": report.document,
        "tables": report.tables,
        "findings": findings,
        "failures": report.failures,
        "missing": report.missing,
        "reused": report.reused,
        "warnings": report.warnings,
    });
    (report.page, document.to_string())
}

#[pyfunction]
pub fn compare(circuits: Vec<PathBuf>, out: PathBuf, keywords: Keywords) -> PyResult<(PathBuf, String)> {
    let (call, mut options) = (Call::new(&keywords)?, StudyOptions::default());
    (options.goal, options.effort) = (keywords.choice("goal")?, keywords.choice_or_default("effort")?);
    (options.basis, options.emit, options.ladder) =
        (keywords.choice("basis")?, keywords.get("emit")?, keywords.get("ladder")?);
    (options.seed, options.seeds) = (keywords.or_default("seed")?, keywords.or_default("seeds")?);
    (options.max_delay, options.arrivals) = (keywords.get("max_delay")?, keywords.or_default("arrivals")?);
    (options.max_cells, options.command) = (keywords.get("max_cells")?, keywords.or_default("command")?);
    (options.reading, options.monitor) = (keywords.reading()?, call.monitor.clone());
    let shard = keywords.get::<String>("shard")?.map(|shard| shard.parse()).transpose();
    options.shard = shard.map_err(|cause| raised(Error::input(format!("option `shard`: {cause}"))))?;
    for (name, list) in [
        ("tech", &mut options.tech),
        ("set", &mut options.set),
        ("sweep", &mut options.sweep),
        ("vary", &mut options.vary),
        ("figures", &mut options.figures),
    ] {
        *list = keywords.or_default(name)?;
    }
    for (name, flag) in [
        ("grid", &mut options.grid),
        ("pareto", &mut options.pareto),
        ("no_opt", &mut options.no_opt),
        ("sequential", &mut options.sequential),
        ("overwrite_inputs", &mut options.overwrite_inputs),
        ("wear_levelling", &mut options.wear_levelling),
        ("force", &mut options.force),
    ] {
        *flag = keywords.or_default(name)?;
    }
    call.run(|| majmap::compare(&circuits, out, &options)).map(described)
}

#[pyfunction]
pub fn merge_studies(py: Python, folders: Vec<PathBuf>, out: PathBuf, force: bool) -> PyResult<(PathBuf, String)> {
    Call::quiet(py).run(|| majmap::merge_studies(&folders, out, force)).map(described)
}
