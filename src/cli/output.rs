//! Printing, and writing files.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::base::{Error, Result, files};
use crate::circuit::Circuit;
use crate::io::{Format, render};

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

pub fn print_json(document: &impl serde::Serialize) -> Result<()> {
    print(serde_json::to_string_pretty(document).map_err(|error| Error::input(error.to_string()))?)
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
