//! `majmap compare`.

use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use super::options::Reading;
use super::output::{note, warn};
use super::{Global, Status, report};
use crate::backend::MapOptions;
use crate::base::{Basis, Effort, Result};
use crate::study::{self, Event, Folder, Plan, Request, Shard};
use crate::tech::MapGoal;

/// Map every circuit to every technology, and write the report
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  majmap compare gen:adder:8 --tech swd,cmos --sweep swd.output.energy=0.1,1,10 --out study"
)]
pub struct Args {
    /// Files, folders of them, or tt:, ttb:, expr: and gen: forms
    #[arg(value_name = "CIRCUIT_OR_FOLDER", required = true)]
    circuits: Vec<PathBuf>,
    /// Built-in libraries or library files; gains are over the first cell library
    #[arg(long, value_name = "T,T…", value_delimiter = ',', default_value = "swd,qca,rram,cmos")]
    tech: Vec<String>,
    /// The folder for the report; results that it already holds are not made again
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Override one value of a library, as in swd.gates.maj3.area=5
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// Plot the gain against one value of a library, and find where it breaks even; may be repeated
    #[arg(long, value_name = "KEY=V,V…")]
    sweep: Vec<String>,
    /// Make only part I of N, from 1; `report` merges the parts
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// The mapped files to keep, up to 20 MB each, or `none` [default: the first of each kind]
    #[arg(long, value_name = "EXT,EXT…", value_delimiter = ',')]
    emit: Option<Vec<String>>,
    /// What to make small [default: each library's own goal]
    #[arg(long)]
    goal: Option<MapGoal>,
    /// How hard to search, counted in work so that runs repeat
    #[arg(long, default_value = "default")]
    effort: Effort,
    /// Which gates the results may use [default: maj, and a second row in `and` for majority libraries]
    #[arg(long)]
    basis: Option<Basis>,
    /// Map the structures as given
    #[arg(long)]
    no_opt: bool,
    #[command(flatten)]
    replacing: report::Replacing,
    #[command(flatten)]
    reading: Reading,
}

/// The command line, as a shell would take it again.
fn command() -> String {
    let quoted = |word: std::ffi::OsString| {
        let word = word.to_string_lossy();
        let is_plain = !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "-_./,:=+".contains(c));
        if is_plain { word.into_owned() } else { format!("'{}'", word.replace('\'', r"'\''")) }
    };
    ["majmap".to_owned()].into_iter().chain(std::env::args_os().skip(1).map(quoted)).collect::<Vec<_>>().join(" ")
}

pub fn run(args: &Args, global: &Global) -> Result<Status> {
    let extension = |word: &String| word.trim_start_matches('.').to_lowercase();
    let emit: Option<Vec<String>> = args
        .emit
        .as_ref()
        .map(|words| if words == &["none"] { Vec::new() } else { words.iter().map(extension).collect() });
    let plan = Plan::new(&Request {
        techs: &args.tech,
        overrides: &args.set,
        sweeps: &args.sweep,
        basis: args.basis,
        emit: emit.as_deref(),
        options: MapOptions {
            goal: args.goal,
            effort: args.effort,
            seed: global.seed,
            no_opt: args.no_opt,
            ..MapOptions::default()
        },
        command: command(),
    })?;
    let folder = Folder(args.out.clone());
    args.replacing.check(&folder, &plan.manifest)?;
    plan.warnings.iter().for_each(warn);
    args.reading.cell_table()?;
    let plan = plan.with_inputs(study::gather(&args.circuits, |source| args.reading.load(source))?);
    let style = ProgressStyle::with_template("{bar:30} {pos}/{len} {elapsed} {wide_msg}");
    let bar = ProgressBar::new(0).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    bar.enable_steady_tick(Duration::from_millis(500));
    let reused = AtomicUsize::new(0);
    let study = study::run(&plan, args.shard, &folder, &|event| match event {
        Event::Planned(count) => bar.set_length(count as u64),
        Event::Started(what) => bar.set_message(what.to_owned()),
        Event::Finished { was_stored } => {
            reused.fetch_add(was_stored.into(), Ordering::Relaxed);
            bar.inc(1);
        }
    });
    bar.finish_and_clear();
    if let reused @ 1.. = reused.into_inner() {
        note(format_args!("reused {reused} stored result(s)"));
    }
    let study = study?;
    // A file may have been changed during a long run.
    args.replacing.check(&folder, &study.manifest)?;
    report::publish(&study, &folder, args.shard, global)
}
