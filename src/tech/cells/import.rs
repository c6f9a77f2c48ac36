//! From genlib and Liberty files to the TOML form.

use std::path::Path;

use super::imported::{Imported, table};
use super::{genlib, liberty};
use crate::base::files::extension;
use crate::base::text::read_text;
use crate::base::{Error, Result};

const MAX_FILE_BYTES: u64 = 512 << 20;

/// Whether `files` names genlib or Liberty files.
pub fn is_foreign(files: &str) -> bool {
    matches!(&*extension(files), "genlib" | "lib" | "liberty")
}

/// The library in `files`: one path, or several joined by `+`.
pub fn to_toml(files: &str) -> Result<String> {
    // A `+` that follows no library's extension is part of a path.
    let ends = files.match_indices('+').map(|found| found.0).filter(|&end| is_foreign(&files[..end]));
    let mut start = 0;
    let paths: Vec<&str> =
        ends.chain([files.len()]).map(|end| &files[std::mem::replace(&mut start, end + 1)..end]).collect();
    let texts = paths.iter().map(|&path| Ok((path, read_text(Path::new(path), MAX_FILE_BYTES)?)));
    translate(&texts.collect::<Result<Vec<_>>>()?)
}

pub fn translate(files: &[(&str, String)]) -> Result<String> {
    let is_genlib = |file: &(&str, String)| extension(file.0) == "genlib";
    if files.iter().any(is_genlib) != files.iter().all(is_genlib) {
        return Err(Error::input("genlib files have no units, so they cannot be joined with Liberty files"));
    }
    let stem = Path::new(files[0].0).file_stem().unwrap_or_default().to_string_lossy();
    let name: String = stem.chars().map(|c| if c.is_alphanumeric() || c == '-' { c } else { '_' }).collect();
    let file_names: Vec<_> =
        files.iter().map(|file| Path::new(file.0).file_name().unwrap_or_default().to_string_lossy()).collect();
    let mut root = table([
        ("format", 1.into()),
        ("name", name.as_str().into()),
        ("kind", "cells".into()),
        ("source", file_names.join(" + ").into()),
    ]);
    let mut imported = Imported::default();
    if files.iter().all(is_genlib) {
        for (path, text) in files {
            genlib::read(text, &mut imported).map_err(|error| error.in_file(path))?;
        }
        root.extend(genlib::head(&name));
    } else {
        root.extend(liberty::read(files, &mut imported)?);
    }
    root.extend(table([("skipped", imported.skipped.into()), ("cells", imported.cells.into())]));
    Ok(root.to_string())
}
