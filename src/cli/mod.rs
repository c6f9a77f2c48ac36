//! The command line: the only code that prints or exits.

mod blocks;
mod check;
mod compare;
mod completions;
mod convert;
mod exact;
#[cfg(unix)]
mod interrupt;
mod map;
mod opt;
mod options;
mod output;
mod progress;
mod report;
mod sat;
mod sim;
mod sim_program;
mod sim_qca;
mod sim_steps;
mod stats;
mod tech;

use std::ffi::OsString;
use std::process::ExitCode;
use std::sync::OnceLock;

use clap::{Parser, Subcommand};
use majmap::{Error, ErrorKind, Monitor, Result};

static ARGUMENTS: OnceLock<Vec<OsString>> = OnceLock::new();

const AFTER_HELP: &str = "\
CIRCUIT is a .blif, .aig, .aag, .v, .pla or .bench file, - for standard input, or one of
  tt:E8   ttb:1-10   'expr:M(a,b,!c) ^ (d & e)'
  gen:adder:N[:K]   gen:multiplier:N   gen:voter:N   gen:parity:N   gen:full-adder
  gen:sbox:TABLE[:BITS]   gen:present-sbox   gen:present80[-round|-decrypt]   gen:present128[-round|-decrypt]

Exit status: 0 done; 1 a difference, a rejected result or an unmet bound; 2 bad input or usage;
3 no answer within the limit.

Example:
  majmap stats gen:adder:8";

#[derive(Parser)]
#[command(name = "majmap", version, about, after_help = AFTER_HELP)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    global: Global,
}

/// The options of every command.
#[derive(clap::Args)]
#[command(next_help_heading = "Global options")]
struct Global {
    /// Print one JSON document on standard output, and nothing else there
    #[arg(long, global = true)]
    json: bool,
    /// Worker threads; results do not depend on this [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// The seed of every random choice
    #[arg(long, global = true, value_name = "N", default_value_t = 0)]
    seed: u64,
    #[arg(skip)]
    monitor: Monitor,
}

#[derive(Subcommand)]
enum Command {
    Stats(stats::Args),
    Convert(convert::Args),
    Opt(opt::Args),
    Check(check::Args),
    Sat(sat::Args),
    Exact(exact::Args),
    Map(map::Args),
    Sim(sim::Args),
    Compare(compare::Args),
    Report(report::Args),
    Tech(tech::Args),
    Completions(completions::Args),
}

/// How a command ended; the exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Status {
    Done = 0,
    /// A difference, a rejected result, an unmet bound or a failed row.
    Failed = 1,
    BadInput = 2,
    /// The limit ran out with no answer.
    Undecided = 3,
}

/// Runs the command in the process's arguments.
pub fn main() -> ExitCode {
    ExitCode::from(main_with(std::env::args_os().collect()))
}

/// For a process whose own arguments are others, as under Python. Call it once; it returns the exit status.
pub fn main_with(arguments: Vec<OsString>) -> u8 {
    let cli = Cli::try_parse_from(ARGUMENTS.get_or_init(|| arguments)).unwrap_or_else(|error| refuse_usage(&error));
    #[cfg(unix)]
    interrupt::watch();
    progress::watch(&cli.global.monitor);
    let status = run(&cli).unwrap_or_else(|error| {
        output::note(format_args!("error: {error}"));
        if cli.global.json {
            print_failure(&output::with_flags(&error));
        }
        if error.kind() == ErrorKind::Input { Status::BadInput } else { Status::Failed }
    });
    progress::end();
    status as u8
}

fn arguments() -> impl Iterator<Item = OsString> {
    ARGUMENTS.get().into_iter().flatten().cloned()
}

fn print_failure(cause: &str) {
    let _ = output::print_json(&serde_json::json!({ "error": cause }));
}

/// Also how `--help` and `--version` end.
fn refuse_usage(error: &clap::Error) -> ! {
    if error.use_stderr() && arguments().any(|word| word == "--json") {
        print_failure(error.to_string().trim_start_matches("error: ").trim_end());
    }
    error.exit()
}

fn run(Cli { command, global }: &Cli) -> Result<Status> {
    if let Some(threads) = global.threads {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.into()).build_global();
        pool.map_err(|error| Error::input(format!("cannot start {threads} threads: {error}")))?;
    }
    match command {
        Command::Stats(args) => stats::run(args, global),
        Command::Convert(args) => convert::run(args, global),
        Command::Opt(args) => opt::run(args, global),
        Command::Check(args) => check::run(args, global),
        Command::Sat(args) => sat::run(args, global),
        Command::Exact(args) => exact::run(args, global),
        Command::Map(args) => map::run(args, global),
        Command::Sim(args) => sim::run(args, global),
        Command::Compare(args) => compare::run(args, global),
        Command::Report(args) => report::run(args, global),
        Command::Tech(args) => tech::run(args, global),
        Command::Completions(args) => completions::run(args, global),
    }
}
