//! `majmap convert`.

use std::path::PathBuf;

use majmap::{Error, Format, Layout, Result, write_all};

use super::options::{Figure, Reading};
use super::output::{
    check_circuit_paths, check_folder, is_layout, print_bytes, print_json, warn, warn_all, warn_if_replaced,
};
use super::{Global, Status};

/// Change a circuit's format, not its structure; or draw a QCA layout, or write its cells or its function
#[derive(clap::Args)]
#[command(after_help = "Example:\n  majmap convert gen:full-adder -o adder.v -o adder.svg")]
pub struct Args {
    /// A file, `-`, or a tt:, ttb:, expr: or gen: form
    circuit: PathBuf,
    /// A .blif, .aig, .aag, .v, .dot or .svg file, a .qca file for a layout, or `-` for standard output; may be repeated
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
    #[command(flatten)]
    figure: Figure,
}

pub fn run(args: &Args, global: &Global) -> Result<Status> {
    let (printed, paths): (Vec<PathBuf>, Vec<PathBuf>) = args.output.iter().cloned().partition(|path| path == "-");
    if global.json && !printed.is_empty() {
        return Err(Error::input("--json and `-o -` both need standard output"));
    }
    if is_layout(&args.circuit, args.reading.format) {
        return of_layout(args, &paths, !printed.is_empty(), global);
    }
    args.figure.options(false)?;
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
    report(circuit.name(), &paths, global)
}

fn of_layout(args: &Args, paths: &[PathBuf], prints: bool, global: &Global) -> Result<Status> {
    paths.iter().try_for_each(|path| check_folder(path))?;
    let (layout, mut options) = (Layout::read(&args.circuit)?, super::sim_qca::options(global));
    options.figure = args.figure.options(true)?;
    if prints {
        let name = clap::ValueEnum::to_possible_value(&args.to).unwrap_or_default();
        let file = layout.to_file(name.get_name(), &options)?;
        file.warnings.iter().for_each(warn);
        print_bytes(&file.bytes)?;
    }
    warn_if_replaced(&args.circuit, paths);
    layout.write(paths, &options)?.iter().for_each(warn);
    report(layout.name(), paths, global)
}

fn report(name: &str, paths: &[PathBuf], global: &Global) -> Result<Status> {
    if global.json {
        let files: Vec<_> = paths.iter().map(|path| path.to_string_lossy()).collect();
        print_json(&serde_json::json!({ "name": name, "files": files }))?;
    }
    Ok(Status::Done)
}
