//! `check` against ABC's `cec`, on each circuit and its `resyn2` version.

use std::path::Path;

use crate::runner::{RESYN2, abc, circuits, majmap};

const LIMIT_SECONDS: &str = "300";

/// Circuits named in `MAJMAP_SKIP`, with commas between them, are left out.
pub fn table(folder: &Path) {
    let scratch = tempfile::tempdir().unwrap();
    let other = scratch.path().join("resyn2.aig").display().to_string();
    let skipped = std::env::var("MAJMAP_SKIP").unwrap_or_default();
    println!("| circuit | check, s | proved | cec, s | proved |\n|---|--:|---|--:|---|");
    for suite in ["mcnc", "iwls05", "epfl"] {
        let mut totals = [0.0; 2];
        for (name, path) in
            circuits(folder, suite).into_iter().filter(|circuit| skipped.split(',').all(|name| name != circuit.0))
        {
            abc(&format!("read {path}; strash; {RESYN2}; write_aiger -s {other}"));
            let ours =
                majmap(&["check", &path, &other, "--by-position", "--threads", "1", "--time-limit", LIMIT_SECONDS]);
            let theirs = abc(&format!("cec -n -T {LIMIT_SECONDS} {path} {other}"));
            let proved = [ours.stdout.starts_with("equivalent"), theirs.stdout.contains("Networks are equivalent")];
            println!("| {name} | {:.2} | {} | {:.2} | {} |", ours.seconds, proved[0], theirs.seconds, proved[1]);
            totals = [totals[0] + ours.seconds, totals[1] + theirs.seconds];
        }
        println!("| all of {suite} | {:.2} | | {:.2} | |", totals[0], totals[1]);
    }
}
