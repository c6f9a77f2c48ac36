//! `majmap completions`.

use clap::CommandFactory;
use majmap::Result;

use super::output::{print_bytes, print_json};
use super::{Cli, Global, Status};

/// Print a completion script for a shell
#[derive(clap::Args)]
#[command(after_help = "Example:\n  majmap completions bash > majmap.bash")]
pub struct Args {
    /// The shell
    shell: clap_complete::Shell,
}

pub fn run(args: &Args, global: &Global) -> Result<Status> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "majmap", &mut script);
    if global.json {
        print_json(&serde_json::json!({ "script": String::from_utf8_lossy(&script) }))?;
    } else {
        print_bytes(&script)?;
    }
    Ok(Status::Done)
}
