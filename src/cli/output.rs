//! Printing, and writing files.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use crate::base::{Error, Result, files};
use crate::io::{Format, render};
use crate::network::Circuit;

/// Every warning so far, for the JSON document.
static WARNINGS: Mutex<Vec<String>> = Mutex::new(Vec::new());

/// Writes to standard output. A closed pipe is no fault: the reader has seen enough.
pub fn print_bytes(bytes: &[u8]) -> Result<()> {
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

/// Prints a line on standard error.
pub fn note(text: impl Display) {
    let _ = writeln!(io::stderr(), "{text}");
}

pub fn warn(text: impl Display) {
    note(format_args!("warning: {text}"));
    WARNINGS.lock().unwrap_or_else(PoisonError::into_inner).push(text.to_string());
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

/// Writes `circuit` to each path, in the format of its extension.
pub fn write_circuit(circuit: &Circuit, paths: &[PathBuf]) -> Result<()> {
    let mut contents = Vec::new();
    for path in paths {
        let mut warnings = Vec::new();
        let bytes = render(circuit, Format::for_writing(path)?, &mut warnings);
        contents.push((path, bytes.map_err(|error| error.in_file(path.display()))?));
        warn_all(path, &warnings);
    }
    files::write_all(&contents)
}
