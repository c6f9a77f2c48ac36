//! Printing, and writing files.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use majmap::{Circuit, Error, Format, Result};

use super::progress;

/// Every warning so far, for the JSON document.
static WARNINGS: Mutex<Vec<String>> = Mutex::new(Vec::new());

/// Writes to standard output. A closed pipe is no fault: the reader has seen enough.
pub fn print_bytes(bytes: &[u8]) -> Result<()> {
    progress::end();
    let mut out = io::stdout().lock();
    match out.write_all(bytes).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::input(format!("standard output cannot be written: {error}")))
        }
        _ => Ok(()),
    }
}

/// Prints `text` and a line end.
pub fn print(text: impl Display) -> Result<()> {
    print_bytes(format!("{text}\n").as_bytes())
}

/// Prints `document`, with all the warnings so far.
pub fn print_json(document: &impl serde::Serialize) -> Result<()> {
    let mut document = serde_json::to_value(document).map_err(|error| Error::input(error.to_string()))?;
    if let Some(keys) = document.as_object_mut() {
        keys.insert("warnings".into(), WARNINGS.lock().unwrap_or_else(PoisonError::into_inner).clone().into());
    }
    print(format_args!("{document:#}"))
}

/// Prints labels and their values in two columns.
pub fn print_rows<L: AsRef<str>>(rows: &[(L, String)]) -> Result<()> {
    let width = rows.iter().map(|(label, _)| label.as_ref().chars().count()).max().unwrap_or(0).min(40);
    let lines: String = rows.iter().map(|(label, value)| format!("{:width$}  {value}\n", label.as_ref())).collect();
    print_bytes(lines.as_bytes())
}

/// The library's "option `a_b = c`" as the command line has it: `--a-b c`.
pub fn with_flags(text: impl Display) -> String {
    let text = text.to_string();
    let mut parts = text.split("option `");
    let mut rewritten = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let (option, rest) = part.split_once('`').unwrap_or((part, ""));
        rewritten += &match option.split_once(" = ") {
            Some((name, value)) => format!("--{} {value}{rest}", name.replace('_', "-")),
            None => format!("--{}{rest}", option.replace('_', "-")),
        };
    }
    rewritten
}

/// Prints a line on standard error.
pub fn note(text: impl Display) {
    progress::around(|| drop(writeln!(io::stderr(), "{}", with_flags(text))));
}

pub fn warn(text: impl Display) {
    note(format_args!("warning: {text}"));
    WARNINGS.lock().unwrap_or_else(PoisonError::into_inner).push(with_flags(text));
}

pub fn warn_all(path: &Path, warnings: &[String]) {
    for warning in warnings {
        warn(format_args!("{}: {warning}", path.display()));
    }
}

/// Refuses an unknown extension or a missing folder, before any long work.
pub fn check_circuit_paths(paths: &[PathBuf]) -> Result<()> {
    paths.iter().try_for_each(|path| {
        Format::for_writing(path)?;
        check_folder(path)
    })
}

pub fn check_folder(path: &Path) -> Result<()> {
    match path.parent().filter(|folder| !folder.as_os_str().is_empty() && !folder.is_dir()) {
        Some(_) => Err(Error::input("cannot be written: its folder does not exist").in_file(path.display())),
        None => Ok(()),
    }
}

/// Warns of each of `outputs` that is the file `input`, by whatever path.
pub fn warn_if_replaced(input: &Path, outputs: &[PathBuf]) {
    let Some(input) = input.canonicalize().ok().filter(|input| input.is_file()) else { return };
    for output in outputs.iter().filter(|output| output.canonicalize().is_ok_and(|output| output == input)) {
        warn(format_args!("{}: the output replaces the input", output.display()));
    }
}

/// Writes `circuit`, which was made from `source`, to each path in the format of its extension.
pub fn write_circuit(circuit: &Circuit, source: &Path, paths: &[PathBuf]) -> Result<()> {
    warn_if_replaced(source, paths);
    circuit.write_all(paths).map(|warnings| warnings.iter().for_each(warn))
}

pub fn is_layout(path: &Path, format: Option<Format>) -> bool {
    matches!(Format::of_path(path).or(format), Some(Format::Qca | Format::Fgl))
}

pub fn is_program(path: &Path) -> bool {
    ["plim", "xbar", "magic"].iter().any(|extension| has_extension(path, extension))
}

pub fn has_extension(path: &Path, extension: &str) -> bool {
    let name = path.to_string_lossy().to_lowercase();
    name.trim_end_matches(".gz").rsplit_once('.').is_some_and(|(_, own)| own == extension)
}
