//! The coherence-vector engine beside plain Euler steps of 1e-16 s, on all vectors of tiled layouts.

#[path = "../../tests/cli/euler.rs"]
mod euler;

use std::path::Path;
use std::time::Instant;

use crate::runner::majmap;

/// One run is too short to time.
const RUNS: u32 = 20;

pub fn table(_: &Path) {
    println!("| layout | cells | K | Euler, s | whole `sim` command, s | ratio | largest difference |");
    println!("|---|--:|--:|--:|--:|--:|--:|");
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("layout.qca").display().to_string();
    let json = |args: &[&str]| serde_json::from_str::<serde_json::Value>(&majmap(args).stdout).unwrap();
    for (circuit, kelvin) in [("gen:full-adder", "1"), ("gen:full-adder", "6"), ("tt:E8", "8")] {
        let cells = json(&["map", circuit, "--tech", "qca", "-o", &path, "--json"])["cells"].clone();
        let sim = ["sim", &path, "--all", "--temperature", kelvin, "--threads", "1", "--json"];
        let (document, start) = (json(&sim), Instant::now());
        (0..RUNS).for_each(|_| drop(majmap(&sim)));
        let ours = (start.elapsed() / RUNS).as_secs_f64();
        let (text, hold) = (std::fs::read_to_string(&path).unwrap(), document["hold_cycles"].as_u64().unwrap());
        let start = Instant::now();
        let table = euler::table(&text, hold as usize, kelvin.parse().unwrap(), 1e-16);
        let (theirs, difference) = (start.elapsed().as_secs_f64(), euler::largest_difference(&table, &document));
        println!(
            "| {circuit} | {cells} | {kelvin} | {theirs:.2} | {ours:.4} | {:.0} | {difference:.5} |",
            theirs / ours
        );
    }
}
