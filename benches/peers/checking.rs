//! `check` against ABC's `cec`, on each circuit and its `resyn2` version.

use std::path::Path;

use crate::runner::{RESYN2, abc, circuits, majmap};

const LIMIT_SECONDS: &str = "300";

/// ABC takes minutes to make the other side of these.
const LEFT_OUT: [&str; 2] = ["hyp", "leon3mp"];

pub fn table(folder: &Path) {
    let scratch = tempfile::tempdir().unwrap();
    let other = scratch.path().join("resyn2.aig").display().to_string();
    println!(
        "| suite | pairs | `majmap check`: proved | CPU s | ABC `cec`: proved | CPU s |\n|---|--:|--:|--:|--:|--:|"
    );
    for (suite, label) in [("mcnc", "MCNC"), ("iwls05", "IWLS 2005"), ("epfl", "EPFL-19")] {
        let (mut totals, mut counts) = ([0.0; 2], [0; 3]);
        for (name, path) in
            circuits(folder, suite).into_iter().filter(|circuit| !LEFT_OUT.contains(&circuit.0.as_str()))
        {
            abc(&format!("read {path}; strash; {RESYN2}; write_aiger -s {other}"));
            let ours =
                majmap(&["check", &path, &other, "--by-position", "--threads", "1", "--time-limit", LIMIT_SECONDS]);
            let theirs = abc(&format!("cec -n -T {LIMIT_SECONDS} {path} {other}"));
            let proved = [ours.stdout.starts_with("equivalent"), theirs.stdout.contains("Networks are equivalent")];
            counts = [counts[0] + 1, counts[1] + usize::from(proved[0]), counts[2] + usize::from(proved[1])];
            eprintln!("{name} {:.2} {} {:.2} {}", ours.seconds, proved[0], theirs.seconds, proved[1]);
            totals = [totals[0] + ours.seconds, totals[1] + theirs.seconds];
        }
        println!("| {label} | {} | {} | {:.1} | {} | {:.1} |", counts[0], counts[1], totals[0], counts[2], totals[1]);
    }
}
