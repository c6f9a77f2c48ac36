//! The `sh` blocks of the README, the docs and the examples run as typed, and their links lead somewhere.
#![cfg(unix)]

use std::path::{Path, PathBuf};
use std::process::Command;

use rayon::prelude::*;

use crate::support::{Run, Scratch};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

fn pages() -> Vec<PathBuf> {
    let in_folder = |folder| std::fs::read_dir(Path::new(ROOT).join(folder)).unwrap().map(|file| file.unwrap().path());
    let files = ["", "docs", "examples", "reports"].into_iter().flat_map(in_folder);
    files.filter(|path| path.extension().is_some_and(|extension| extension == "md")).collect()
}

/// The blocks as one script, with the binary under test in the place of `cargo run`.
fn script(page: &str) -> String {
    let blocks = page.split("```sh\n").skip(1).map(|rest| rest.split("```").next().unwrap());
    let lines = blocks.flat_map(str::lines).map(|line| line.replace("cargo run --release --", "majmap"));
    lines.filter(|line| !line.starts_with("cargo ")).map(|line| line + "\n").collect()
}

#[test]
fn every_command_runs() {
    let binaries = Path::new(env!("CARGO_BIN_EXE_majmap")).parent().unwrap();
    let path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
    pages().par_iter().for_each(|page| {
        let scratch = Scratch::new();
        scratch.tool("cp", &["-R", &format!("{ROOT}/examples"), "."]).exits(0);
        let script = script(&std::fs::read_to_string(page).unwrap());
        let output =
            Command::new("sh").args(["-exc", &script]).env("PATH", &path).current_dir(scratch.path("")).output();
        let run = Run::from(output.unwrap());
        assert_eq!(run.status, Some(0), "{}:\n{}", page.display(), run.stderr);
    });
}

#[test]
fn every_local_link_has_a_target() {
    for page in pages() {
        let text = std::fs::read_to_string(&page).unwrap();
        let links = text.split("](").skip(1).map(|rest| rest.split([')', '#']).next().unwrap());
        for link in links.filter(|link| !link.contains("://") && !link.is_empty()) {
            assert!(page.with_file_name(link).exists(), "{}: {link}", page.display());
        }
    }
}
