//! From genlib and Liberty files to the TOML form.

use std::path::Path;

use super::imported::{Imported, table};
use super::{genlib, liberty, liberty_syntax};
use crate::base::files::{unpacked, unpacked_extension};
use crate::base::text::read_text;
use crate::base::{Error, Result};

pub const MAX_FILE_BYTES: u64 = 512 << 20;
const GENLIB_EXTENSIONS: [&str; 2] = ["genlib", "mis2lib"];

/// Whether `files` has the extension of a genlib or Liberty file.
pub fn is_foreign(files: &str) -> bool {
    let extension = unpacked_extension(files);
    GENLIB_EXTENSIONS.contains(&&*extension) || matches!(&*extension, "lib" | "liberty")
}

/// Whether `text` begins as a genlib or Liberty file does.
pub fn is_foreign_text(text: &str) -> bool {
    genlib::is_genlib(text) || liberty_syntax::is_liberty(text)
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

/// The text tells the format, since SIS calls its genlib files `.lib` too.
fn is_genlib((path, text): &(&str, String)) -> bool {
    let is_named_so = GENLIB_EXTENSIONS.contains(&&*unpacked_extension(path));
    genlib::is_genlib(text) || (is_named_so && !liberty_syntax::is_liberty(text))
}

/// `files` are paths with their texts.
pub fn translate(files: &[(&str, String)]) -> Result<String> {
    if files.iter().any(is_genlib) != files.iter().all(is_genlib) {
        return Err(Error::input("genlib files have no units, so they cannot be joined with Liberty files"));
    }
    let first = unpacked(Path::new(files[0].0));
    let stem = first.file_stem().unwrap_or_default().to_string_lossy();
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
    root.extend(match is_genlib(&files[0]) {
        true => genlib::read(files, &name, &mut imported)?,
        false => liberty::read(files, &mut imported)?,
    });
    let warnings = imported.warnings();
    if !warnings.is_empty() {
        root.insert("warnings".into(), warnings.into());
    }
    root.extend(table([("skipped", imported.skipped.into()), ("cells", imported.cells.into())]));
    for (key, cells) in
        [("adders", imported.adders), ("registers", imported.registers), ("unmapped", imported.unmapped)]
    {
        root.extend((!cells.is_empty()).then(|| (key.into(), cells.into())));
    }
    Ok(root.to_string())
}
