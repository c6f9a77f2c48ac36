//! `majmap report`, and the end of `compare`.

use std::path::PathBuf;

use comfy_table::CellAlignment;
use majmap::{Report, Result, Shard, shown};

use super::output::{note, print, print_json, warn};
use super::{Global, Status};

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
    pub force: bool,
}

pub fn run(args: &Args, global: &Global) -> Result<Status> {
    print_gist(&majmap::merge_studies(&args.folders, &args.out, args.replacing.force)?, None, global)
}

/// The label and the five main figures, which fit a terminal.
fn narrow(table: &[Vec<String>]) -> String {
    let (headings, units) = (&table[0], &table[1]);
    let is_shown =
        |&column: &usize| column == 0 || ["area", "delay", "power", "energy", "ADP"].contains(&&*headings[column]);
    let columns: Vec<usize> = (0..headings.len()).filter(is_shown).collect();
    let mut printed = comfy_table::Table::new();
    printed.load_style(comfy_table::presets::NOTHING);
    printed.add_row(columns.iter().map(|&at| format!("{}\n{}", headings[at], shown(&units[at])).trim_end().to_owned()));
    for line in &table[2..] {
        printed.add_row(columns.iter().map(|&column| shown(&line[column])));
    }
    printed.column_iter_mut().skip(1).for_each(|column| column.set_cell_alignment(CellAlignment::Right));
    printed.trim_fmt()
}

pub fn print_gist(report: &Report, shard: Option<Shard>, global: &Global) -> Result<Status> {
    if report.reused > 0 {
        note(format_args!("reused {} stored result(s)", report.reused));
    }
    report.failures.iter().for_each(|failure| note(format_args!("error: {failure}")));
    report.warnings.iter().for_each(warn);
    if global.json {
        print_json(&report.document)?;
    } else if let Some((shard, folder)) = shard.filter(|_| report.missing > 0).zip(report.page.parent()) {
        print(format_args!("{shard} is in {}; `majmap report` merges the shards", folder.display()))?;
    } else {
        report.tables.iter().try_for_each(|table| print(narrow(table) + "\n"))?;
        report
            .findings
            .iter()
            .try_for_each(|finding| print(format_args!("{}\n  {}", finding.verdict, finding.detail)))?;
        print(format_args!("\nopen {}", report.page.display()))?;
    }
    Ok(if report.failures.is_empty() { Status::Done } else { Status::Failed })
}
