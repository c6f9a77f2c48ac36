//! `majmap tech`.

use majmap::{Result, Tech};
use serde_json::{Value, json};

use super::output::{print, print_json, print_rows, warn};
use super::{Global, Status};

/// List, show or check tech libraries
#[derive(clap::Args)]
#[command(after_help = "Example:\n  majmap tech show swd > mine.toml")]
pub struct Args {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// List the built-in libraries
    List,
    /// Print a library as TOML that loads again
    Show(Library),
    /// Load a library, and report its first fault or what it holds
    Check(Library),
}

#[derive(clap::Args)]
struct Library {
    /// A built-in library or a library file
    #[arg(value_name = "T")]
    tech: String,
    /// Override one value of the library, as in gates.maj3.area=5
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
}

impl Library {
    fn load(&self) -> Result<Tech> {
        load(&self.tech, &self.set)
    }
}

/// Loads a library with its overrides, and prints its warnings.
pub fn load(name_or_path: &str, overrides: &[String]) -> Result<Tech> {
    let tech = Tech::load(name_or_path)?.with_overrides(overrides)?;
    tech.warnings().iter().for_each(|warning| warn(format_args!("{}: {warning}", tech.name())));
    Ok(tech)
}

fn summary(tech: &Tech) -> Value {
    json!({
        "name": tech.name(), "kind": tech.kind(), "description": tech.description(), "source": tech.source(),
        "default_goal": tech.default_goal(), "units": tech.units(), "assumptions": tech.assumptions(),
        "omissions": tech.omissions().iter().map(ToString::to_string).collect::<Vec<_>>(),
    })
}

pub fn run(args: &Args, global: &Global) -> Result<Status> {
    match &args.action {
        Action::List => list(global)?,
        Action::Show(library) => show(&library.load()?, global)?,
        Action::Check(library) => describe(&library.load()?, global)?,
    }
    Ok(Status::Done)
}

fn list(global: &Global) -> Result<()> {
    let all: Vec<Tech> = Tech::built_in_names().map(Tech::load).collect::<Result<_>>()?;
    if global.json {
        return print_json(&json!({ "libraries": all.iter().map(summary).collect::<Vec<_>>() }));
    }
    let rows: Vec<_> =
        all.iter().map(|tech| (tech.name(), format!("{:8}  {}", tech.kind(), tech.description()))).collect();
    print_rows(&rows)
}

fn show(tech: &Tech, global: &Global) -> Result<()> {
    if !global.json {
        return print(tech.to_toml().trim_end());
    }
    let mut document = summary(tech);
    document["toml"] = tech.to_toml().into();
    print_json(&document)
}

fn describe(tech: &Tech, global: &Global) -> Result<()> {
    if global.json {
        return print_json(&summary(tech));
    }
    let mut rows = vec![
        ("name", tech.name().to_owned()),
        ("kind", tech.kind().to_string()),
        ("source", tech.source().to_owned()),
        ("default goal", tech.default_goal().to_string()),
    ];
    rows.extend(tech.assumptions().into_iter().map(|assumption| ("assumption", assumption)));
    rows.extend(tech.omissions().iter().map(|omission| ("leaves out", omission.to_string())));
    rows.extend(
        tech.readings().iter().map(|reading| ("reading", format!("{}: {}", reading.name, reading.description))),
    );
    rows.extend(tech.notes().into_iter().map(|line| ("note", line)));
    rows.push(("faults", "none".into()));
    print_rows(&rows)
}
