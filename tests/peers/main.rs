//! Tests that need benchmark data (the folder in `MAJMAP_DATA`) or another tool. They fail without them.

mod cells;
mod conformance;
mod icarus;
mod interchange;
mod qca;
mod registers;
mod rram;
mod shells;
mod study;
#[path = "../support/mod.rs"]
mod support;

use std::path::Path;

use support::Scratch;

/// The absolute path of a file or folder under `MAJMAP_DATA`.
fn data(relative: &str) -> String {
    let folder =
        std::env::var("MAJMAP_DATA").expect("MAJMAP_DATA names the folder that holds benchmarks/ and conformance/");
    let path = Path::new(&folder).join(relative).canonicalize();
    path.unwrap_or_else(|error| panic!("{folder}/{relative}: {error}")).display().to_string()
}

/// The files of a data folder, sorted; there is at least one.
fn data_files(relative: &str) -> Vec<String> {
    let entries = std::fs::read_dir(data(relative)).unwrap();
    let mut files: Vec<String> = entries.map(|entry| entry.unwrap().path().display().to_string()).collect();
    assert!(!files.is_empty(), "{relative} is empty");
    files.sort();
    files
}

/// Has ABC prove two files equal. It exits 0 on errors, so its words decide.
#[track_caller]
fn abc_confirms(scratch: &Scratch, a: &str, b: &str) {
    scratch.tool("berkeley-abc", &["-q", &format!("cec {a} {b}")]).says("Networks are equivalent");
}
