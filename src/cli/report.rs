//! `majmap report`, and the end of `compare`.

use std::path::PathBuf;

use comfy_table::CellAlignment;
use majmap::{Finding, Report, Result, Shard, Topic, shown};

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

fn aligned(table: &[Vec<String>]) -> String {
    let mut printed = comfy_table::Table::new();
    printed.load_style(comfy_table::presets::NOTHING);
    let heading = |(heading, unit): (&String, &String)| format!("{heading}\n{}", shown(unit)).trim_end().to_owned();
    printed.add_row(table[0].iter().zip(&table[1]).map(heading));
    for line in &table[2..] {
        printed.add_row(line.iter().map(|cell| shown(cell)));
    }
    printed.column_iter_mut().skip(1).for_each(|column| column.set_cell_alignment(CellAlignment::Right));
    printed.trim_fmt()
}

/// What was asked for beyond the comparison, and last a sentence for each technology.
fn print_findings(findings: &[Finding]) -> Result<()> {
    let (answers, rest): (Vec<_>, Vec<_>) = findings.iter().partition(|finding| finding.topic == Topic::Technology);
    for finding in rest.iter().filter(|finding| answers.is_empty() || finding.topic != Topic::OtherRow) {
        print(format_args!("{}\n  {}\n", finding.verdict, finding.detail))?;
    }
    answers.iter().try_for_each(|finding| print(&finding.verdict))?;
    if answers.is_empty() { Ok(()) } else { print("") }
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
        report.overview.iter().try_for_each(|table| print(aligned(table) + "\n"))?;
        print_findings(&report.findings)?;
        print(format_args!("open {}", report.page.display()))?;
    }
    Ok(if report.failures.is_empty() { Status::Done } else { Status::Failed })
}
