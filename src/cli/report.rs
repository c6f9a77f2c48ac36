//! `majmap report`, and the end of `compare`.

use std::collections::BTreeMap;
use std::path::PathBuf;

use comfy_table::CellAlignment;

use super::output::{note, print, print_json, warn};
use super::{Global, Status};
use crate::base::Result;
use crate::base::text::shown;
use crate::report::{self, Grid, Table};
use crate::study::{self, Folder, Manifest, Shard, Study};

/// Merge result folders of `compare`, and write the report again
#[derive(clap::Args)]
#[command(after_help = "Example:\n  majmap report shard-1 shard-2 --out study")]
pub struct Args {
    /// Folders that `compare` or `report` wrote
    #[arg(value_name = "DIR", required = true)]
    folders: Vec<PathBuf>,
    /// The folder for the report; it may be one of the others
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    replacing: Replacing,
}

#[derive(clap::Args)]
pub struct Replacing {
    /// Replace files in the folder that majmap did not write, or that were changed since
    #[arg(long)]
    force: bool,
}

impl Replacing {
    pub fn check(&self, folder: &Folder, manifest: &Manifest) -> Result<()> {
        if self.force { Ok(()) } else { report::check_replaceable(folder, manifest) }
    }
}

pub fn run(args: &Args, global: &Global) -> Result<Status> {
    let parts: Vec<Folder> = args.folders.iter().cloned().map(Folder).collect();
    let (out, mut warnings) = (Folder(args.out.clone()), Vec::new());
    let study = study::merge(&parts, &out, |manifest| args.replacing.check(&out, manifest), &mut warnings)?;
    warnings.iter().for_each(warn);
    publish(&study, &out, None, global)
}

/// The label and the five main figures, which fit a terminal.
fn narrow(table: &Table) -> String {
    let is_shown =
        |&column: &usize| column == 0 || ["area", "delay", "power", "energy", "ADP"].contains(&&*table.head[column].0);
    let columns: Vec<usize> = (0..table.head.len()).filter(is_shown).collect();
    let mut printed = comfy_table::Table::new();
    printed.load_style(comfy_table::presets::NOTHING);
    printed.add_row(
        columns
            .iter()
            .map(|&column| format!("{}\n{}", table.head[column].0, shown(&table.head[column].1)).trim_end().to_owned()),
    );
    for line in &table.body {
        printed.add_row(columns.iter().map(|&column| shown(&line[column].text())));
    }
    printed.column_iter_mut().skip(1).for_each(|column| column.set_cell_alignment(CellAlignment::Right));
    printed.trim_fmt()
}

/// Writes the report, and prints its gist.
pub fn publish(study: &Study, folder: &Folder, shard: Option<Shard>, global: &Global) -> Result<Status> {
    let grid = Grid::new(study);
    folder.write_entered(&report::render(&grid)?)?;
    let mut failures: BTreeMap<(usize, &str), Vec<String>> = BTreeMap::new();
    for (circuit, row, error) in grid.failures() {
        failures.entry((circuit, error)).or_default().push(grid.manifest.label(row));
    }
    for ((circuit, error), rows) in &failures {
        note(format_args!("error: {} ({}): {error}", grid.name(*circuit), shown(&rows.join("; "))));
    }
    if shard.is_none() {
        report::caveats(&grid).iter().for_each(warn);
    }
    if global.json {
        print_json(&report::document(&grid))?;
    } else if let Some(Shard { number, count }) = shard.filter(|_| grid.missing > 0) {
        print(format_args!(
            "shard {number} of {count} is in {}; `majmap report` merges the shards",
            folder.0.display()
        ))?;
    } else {
        for table in [report::means(&grid), report::gains(&grid)].iter().filter(|table| !table.body.is_empty()) {
            print(narrow(table) + "\n")?;
        }
        for finding in report::findings(&grid) {
            print(format_args!("{}\n  {}", finding.verdict, finding.detail))?;
        }
        print(format_args!("\nopen {}", folder.0.join(report::PAGE).display()))?;
    }
    Ok(if failures.is_empty() { Status::Done } else { Status::Failed })
}
