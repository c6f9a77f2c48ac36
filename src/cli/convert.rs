//! `majmap convert`.

use std::path::PathBuf;

use majmap::{Error, Format, Result, write_all};

use super::options::Reading;
use super::output::{check_circuit_paths, print_bytes, print_json, warn_all, warn_if_replaced};
use super::{Global, Status};

/// Change a circuit's format, not its structure
#[derive(clap::Args)]
#[command(after_help = "Example:\n  majmap convert gen:full-adder -o adder.v -o adder.svg")]
pub struct Args {
    /// A file, `-`, or a tt:, ttb:, expr: or gen: form
    circuit: PathBuf,
    /// A .blif, .aig, .aag, .v, .dot or .svg file, or `-` for standard output; may be repeated
    #[arg(short, long, value_name = "FILE", required = true)]
    output: Vec<PathBuf>,
    /// The format for standard output
    #[arg(long, value_name = "F", default_value = "blif", ignore_case = true, hide_possible_values = true)]
    to: Format,
    /// Write don't cares in BLIF as `.exdc`, which Yosys cannot read
    #[arg(long)]
    keep_dont_cares: bool,
    #[command(flatten)]
    reading: Reading,
}

pub fn run(args: &Args, global: &Global) -> Result<Status> {
    let (printed, paths): (Vec<PathBuf>, Vec<PathBuf>) = args.output.iter().cloned().partition(|path| path == "-");
    if global.json && !printed.is_empty() {
        return Err(Error::input("--json and `-o -` both need standard output"));
    }
    check_circuit_paths(&paths)?;
    let circuit = args.reading.load(&args.circuit)?;
    let contents = |path: &PathBuf, format: Format| -> Result<Vec<u8>> {
        let keeps = args.keep_dont_cares && format == Format::Blif;
        let mut file = if keeps { circuit.to_blif_with_dont_cares() } else { circuit.to_file(format) }?;
        if circuit.has_dont_cares() && !keeps {
            file.warnings.insert(0, "the don't cares are left out; --keep-dont-cares writes them in BLIF".to_owned());
        }
        warn_all(path, &file.warnings);
        Ok(file.bytes)
    };
    let files = paths.iter().map(|path| Ok((path, contents(path, Format::for_writing(path)?)?)));
    let files: Vec<_> = files.collect::<Result<_>>()?;
    if let Some(path) = printed.first() {
        print_bytes(&contents(path, args.to)?)?;
    }
    warn_if_replaced(&args.circuit, &paths);
    write_all(&files)?;
    if global.json {
        let files: Vec<_> = paths.iter().map(|path| path.to_string_lossy()).collect();
        print_json(&serde_json::json!({ "name": circuit.name(), "files": files }))?;
    }
    Ok(Status::Done)
}
