//! From files, folders and inline forms to circuits with names of their own.

use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use super::store::{MANIFEST, MAPPED};
use super::unused;
use crate::base::text::shown;
use crate::base::{Error, Result};
use crate::generate::is_inline;
use crate::io::Format;
use crate::network::Circuit;

pub(crate) struct Input {
    pub name: String,
    pub source: PathBuf,
    pub circuit: Result<Circuit>,
}

fn is_spelled_out(source: &Path) -> bool {
    source == "-" || source.to_str().is_some_and(is_inline)
}

/// The circuit files in and below `folder`, sorted. Hidden names, links to folders and a study's own files are left out.
fn files_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let (mut files, mut open) = (Vec::new(), vec![folder.to_owned()]);
    while let Some(inner) = open.pop() {
        let unreadable = |error| Error::input(format!("cannot be read: {error}")).in_file(inner.display());
        for entry in inner.read_dir().map_err(unreadable)? {
            let path = entry.map_err(unreadable)?.path();
            if path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b".")) {
                continue;
            }
            if !path.is_dir() {
                files.extend(Format::of_path(&path).is_some_and(Format::is_readable).then_some(path));
            } else if !path.is_symlink() {
                open.push(path);
            }
        }
        if inner.join(MANIFEST).exists() {
            open.retain(|path| *path != inner.join(MAPPED));
        }
    }
    files.sort();
    if files.is_empty() {
        return Err(
            Error::input("the folder holds no .blif, .aig, .aag, .v, .pla or .bench file").in_file(folder.display())
        );
    }
    Ok(files)
}

/// Ever longer names for a source: without its extension and with it, then with more of its folders.
fn name_at(source: &Path, length: usize) -> String {
    if is_spelled_out(source) {
        return shown(&source.to_string_lossy());
    }
    let path = if length.is_multiple_of(2) { &source.with_extension("") } else { source };
    let parts: Vec<_> = path.iter().filter(|part| *part != "/").map(|part| shown(&part.to_string_lossy())).collect();
    parts[parts.len().saturating_sub(1 + length / 2)..].join("/")
}

/// For each source, the shortest name that no other has.
fn names(sources: &[PathBuf]) -> Vec<String> {
    const LONGEST: usize = 16;
    let mut counts: FxHashMap<(usize, String), usize> = FxHashMap::default();
    for (source, length) in sources.iter().flat_map(|source| (0..LONGEST).map(move |length| (source, length))) {
        *counts.entry((length, name_at(source, length))).or_default() += 1;
    }
    let mut taken = FxHashSet::default();
    let name = |source: &PathBuf| {
        let own = (0..LONGEST).find(|&length| counts[&(length, name_at(source, length))] == 1);
        let name = unused(&name_at(source, own.unwrap_or(0)), |name| taken.contains(name));
        taken.insert(name.clone());
        name
    };
    sources.iter().map(name).collect()
}

/// Reads every circuit that `arguments` name, each once. One that cannot be read keeps its error.
pub(crate) fn gather(arguments: &[PathBuf], read: impl Fn(&Path) -> Result<Circuit>) -> Result<Vec<Input>> {
    let mut sources = Vec::new();
    for argument in arguments {
        sources.extend(if argument.is_dir() { files_in(argument)? } else { vec![argument.clone()] });
    }
    let mut seen = FxHashSet::default();
    sources.retain(|source| seen.insert(std::path::absolute(source).unwrap_or_else(|_| source.clone())));
    let is_any_there = sources.iter().any(|source| is_spelled_out(source) || source.exists());
    let input = |(name, source): (String, PathBuf)| Input { name, circuit: read(&source), source };
    let inputs: Vec<Input> = names(&sources).into_iter().zip(sources).map(input).collect();
    match inputs.first() {
        Some(Input { circuit: Err(error), .. }) if !is_any_there => Err(error.clone()),
        _ => Ok(inputs),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_grows_only_until_it_is_unique() {
        let sources = ["a/x.blif", "b/x.blif", "a/y.blif", "a/y.aig", "/data/z.v", "tt:E8"].map(PathBuf::from);
        assert_eq!(names(&sources), ["a/x", "b/x", "y.blif", "y.aig", "z", "tt:E8"]);
    }
}
