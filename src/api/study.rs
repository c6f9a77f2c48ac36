//! Mapping every circuit to every technology, and the report on that.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde_json::Value;

use super::ReadOptions;
use crate::backend::MapOptions;
use crate::base::text::shown;
use crate::base::{Basis, Effort, Result};
use crate::report::{self, Finding, Grid, Table};
use crate::search::Monitor;
use crate::study::{self, Folder, Manifest, Plan, Request, Shard, Study};
use crate::tech::MapGoal;

/// What to study. Start from the default and set the fields that matter.
///
/// ```
/// use majmap::StudyOptions;
/// let folder = tempfile::tempdir().unwrap();
/// let mut options = StudyOptions::default();
/// options.tech = vec!["swd".into(), "nml".into()];
/// options.sweep = vec!["swd.output.energy=0.1,10".into()];
/// let report = majmap::compare(&["tt:E8"], &folder, &options)?;
/// assert_eq!(report.document["sweeps"][0]["values"][1], "10");
/// # Ok::<(), majmap::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct StudyOptions {
    /// Built-in libraries or library files; gains are over the first cell library. None means `swd`, `qca`, `rram` and `cmos`.
    pub tech: Vec<String>,
    /// Overrides, each as `LIBRARY.KEY=VALUE`.
    pub set: Vec<String>,
    /// Values to plot the gain against, each as `LIBRARY.KEY=V,V…`. An in-memory library also has the key `max_cells`.
    pub sweep: Vec<String>,
    /// Cross the two sweeps, and find the line on which the gain is 1.
    pub grid: bool,
    /// Uncertain figures, each as `LIBRARY.KEY=LO..HI`.
    pub vary: Vec<String>,
    /// Make each result with so many seeds, from [`Self::seed`] on, and give medians and ranges; 0 counts as 1.
    pub seeds: usize,
    /// Find each circuit's trade of area against delay too, for majority and cell libraries.
    pub pareto: bool,
    /// Whether there is a ladder from the published model to the full one, with all its rungs.
    /// With `None`, rungs that need mappings of their own are made only for small studies.
    pub ladder: Option<bool>,
    /// The figures to plot, by their JSON keys; none means at most four.
    pub figures: Vec<String>,
    /// Make only this part; [`merge_studies`] joins the parts.
    pub shard: Option<Shard>,
    /// The extensions of the mapped files to keep; `None` keeps the first of each kind.
    pub emit: Option<Vec<String>>,
    /// What to make small; `None` is each library's own goal.
    pub goal: Option<MapGoal>,
    /// How hard to search.
    pub effort: Effort,
    /// Which gates results may use; `None` gives majority libraries a row for each basis.
    pub basis: Option<Basis>,
    /// Results depend on this, and never on the number of threads.
    pub seed: u64,
    /// Map the structures as given.
    pub no_opt: bool,
    /// Build the registers too. The usual libraries then leave out `qca`.
    pub sequential: bool,
    /// As [`MapOptions::max_delay`], in each library's unit. A result that misses it is a failed row.
    pub max_delay: Option<f64>,
    /// As [`MapOptions::arrivals`]; every circuit must have these inputs.
    pub arrivals: Vec<(String, f64)>,
    /// As [`MapOptions::overwrite_inputs`], for the in-memory libraries.
    pub overwrite_inputs: bool,
    /// As [`MapOptions::max_cells`]. A result that misses it is a failed row.
    pub max_cells: Option<usize>,
    /// As [`MapOptions::wear_levelling`].
    pub wear_levelling: bool,
    /// Replace files that majmap did not write, or that were changed since.
    pub force: bool,
    /// How to read the circuits.
    pub reading: ReadOptions,
    /// What the page gives as the way to make it again.
    pub command: String,
    /// Shows progress, and can cancel the call; finished results are kept.
    pub monitor: Monitor,
}

/// What a study wrote and found.
///
/// ```
/// use majmap::StudyOptions;
/// let folder = tempfile::tempdir().unwrap();
/// let mut options = StudyOptions::default();
/// options.tech = vec!["swd".into(), "nml".into()];
/// let report = majmap::compare(&["tt:E8"], &folder, &options)?;
/// assert!(report.page.exists() && report.failures.is_empty());
/// # Ok::<(), majmap::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// The page to open.
    pub page: PathBuf,
    /// What `results.json` holds.
    pub document: Value,
    /// The geometric means, and then the gains if there are any. Each is rows of text, led by headings and by units.
    pub tables: Vec<Vec<Vec<String>>>,
    /// In the same form and narrow enough for a terminal: the main means, the counts of programs, and the ladder.
    pub overview: Vec<Vec<Vec<String>>>,
    /// The answers, in sentences; those on each technology come first.
    pub findings: Vec<Finding>,
    /// A line for each circuit and cause on which mapping failed.
    pub failures: Vec<String>,
    /// How many results have not been made.
    pub missing: usize,
    /// How many were stored before, and not made again.
    pub reused: usize,
    /// Those of the libraries and the readers, and why the means may not be the whole truth.
    pub warnings: Vec<String>,
}

/// Maps `circuits` (files, folders of them, or inline forms) to every technology, and writes the report into `out`.
/// Results that the folder already holds are not made again.
///
/// ```
/// use majmap::StudyOptions;
/// let folder = tempfile::tempdir().unwrap();
/// let mut options = StudyOptions::default();
/// options.tech = vec!["swd".into(), "nml".into()];
/// let [first, again] = [(); 2].map(|()| majmap::compare(&["tt:E8"], &folder, &options));
/// assert!(first?.reused == 0 && again?.reused > 0);
/// # Ok::<(), majmap::Error>(())
/// ```
pub fn compare(circuits: &[impl AsRef<Path>], out: impl AsRef<Path>, options: &StudyOptions) -> Result<Report> {
    let &StudyOptions { goal, effort, basis, seed, no_opt, sequential, force, shard, .. } = options;
    let mut usual = ["swd", "qca", "rram", "cmos"].map(str::to_owned).to_vec();
    usual.retain(|name| !sequential || name != "qca");
    let request = Request {
        techs: if options.tech.is_empty() { &usual } else { &options.tech },
        overrides: &options.set,
        sweeps: &options.sweep,
        is_crossed: options.grid,
        ranges: &options.vary,
        seeds: options.seeds,
        wants_fronts: options.pareto,
        wants_ladder: options.ladder,
        figures: options.figures.iter().map(|name| report::figure_key(name)).collect::<Result<_>>()?,
        basis,
        emit: options.emit.as_deref(),
        options: MapOptions {
            goal,
            effort,
            seed,
            no_opt,
            sequential,
            max_delay: options.max_delay,
            arrivals: options.arrivals.clone(),
            overwrite_inputs: options.overwrite_inputs,
            max_cells: options.max_cells,
            wear_levelling: options.wear_levelling,
            monitor: options.monitor.clone(),
            ..MapOptions::default()
        },
        command: options.command.clone(),
    };
    let (plan, folder) = (Plan::new(&request)?, Folder(out.as_ref().to_owned()));
    options.monitor.stage("reading");
    let (cells, mut warnings) = (options.reading.cell_table()?, Vec::new());
    let sources: Vec<PathBuf> = circuits.iter().map(|source| source.as_ref().to_owned()).collect();
    let inputs = study::gather(&sources, |source| options.reading.read(source, cells.as_ref()))?;
    for input in &inputs {
        let own = input.circuit.iter().flat_map(|circuit| circuit.warnings());
        warnings.extend(own.map(|warning| format!("{}: {warning}", input.source.display())));
    }
    let plan = plan.with_inputs(inputs, &request)?;
    check_replaceable(&folder, &plan.manifest, force)?;
    let warnings = [plan.warnings.clone(), warnings].concat();
    let (study, reused) = study::run(&plan, shard, &folder)?;
    // A file may have been changed during a long run.
    check_replaceable(&folder, &study.manifest, force)?;
    Ok(Report { reused, ..publish(&study, &folder, shard.is_none(), warnings)? })
}

/// Joins the result folders of [`compare`] in `out`, which may be one of them, and writes the report again.
/// With `force` it replaces files that majmap did not write.
///
/// ```
/// use majmap::StudyOptions;
/// let folder = tempfile::tempdir().unwrap();
/// let mut options = StudyOptions::default();
/// options.tech = vec!["swd".into(), "nml".into()];
/// let parts = ["1", "2"].map(|name| folder.path().join(name));
/// for (part, shard) in parts.iter().zip(["1/2", "2/2"]) {
///     options.shard = shard.parse().ok();
///     assert!(majmap::compare(&["tt:E8"], part, &options)?.missing > 0);
/// }
/// assert_eq!(majmap::merge_studies(&parts, folder.path().join("all"), false)?.missing, 0);
/// # Ok::<(), majmap::Error>(())
/// ```
pub fn merge_studies(folders: &[impl AsRef<Path>], out: impl AsRef<Path>, force: bool) -> Result<Report> {
    let parts: Vec<Folder> = folders.iter().map(|folder| Folder(folder.as_ref().to_owned())).collect();
    let (out, mut warnings) = (Folder(out.as_ref().to_owned()), Vec::new());
    let study = study::merge(&parts, &out, |manifest| check_replaceable(&out, manifest, force), &mut warnings)?;
    publish(&study, &out, true, warnings)
}

fn check_replaceable(folder: &Folder, manifest: &Manifest, force: bool) -> Result<()> {
    if force { Ok(()) } else { report::check_replaceable(folder, manifest) }
}

fn as_text(table: &Table) -> Vec<Vec<String>> {
    let (headings, units) = table.head.iter().cloned().unzip();
    [headings, units]
        .into_iter()
        .chain(table.body.iter().map(|row| row.iter().map(|cell| cell.text()).collect()))
        .collect()
}

/// A shard lacks results on purpose, so only a whole study gets caveats.
fn publish(study: &Study, folder: &Folder, is_whole: bool, mut warnings: Vec<String>) -> Result<Report> {
    let grid = Grid::new(study);
    let contents = report::render(&grid)?;
    folder.write_entered(&contents)?;
    if is_whole {
        report::remove_stale_plots(folder, &contents);
    }
    let mut failures: BTreeMap<(usize, &str), Vec<String>> = BTreeMap::new();
    for (circuit, row, error) in grid.failures() {
        let (rows, label) = (failures.entry((circuit, error)).or_default(), grid.manifest.label(row));
        if !rows.contains(&label) {
            rows.push(label);
        }
    }
    let line = |((circuit, error), rows): ((usize, &str), Vec<String>)| {
        format!("{} ({}): {error}", grid.name(circuit), shown(&rows.join("; ")))
    };
    warnings.extend(report::caveats(&grid).into_iter().filter(|_| is_whole));
    let texts = |tables: &[Table]| tables.iter().filter(|table| !table.body.is_empty()).map(as_text).collect();
    Ok(Report {
        page: folder.0.join(report::PAGE),
        document: report::document(&grid),
        tables: texts(&report::main_tables(&grid)),
        overview: texts(&report::overview(&grid)),
        findings: report::findings(&grid),
        failures: failures.into_iter().map(line).collect(),
        missing: grid.missing,
        reused: 0,
        warnings,
    })
}
