//! The coherence-vector engine beside plain Euler steps of 1e-16 s, on all vectors of tiled layouts; what
//! the workbench's measures take; and energies beside QCADesigner-E's.

#[path = "../../tests/cli/euler.rs"]
mod euler;

use std::path::Path;
use std::time::Instant;

use crate::qca::{figure, map};
use crate::runner::majmap;

/// One run is too short to time.
const RUNS: u32 = 20;
/// Layouts in `FOLDER/../facts/qca-samples/`, and what QCADesigner-E gives for each, in meV a cycle.
const ENERGIES: [(&str, &str, f64); 3] = [
    ("maj", "two-tile majority gate, 35 cells", 1.05),
    ("free-xor", "XOR of 15 free cells", 0.91),
    ("free-full-adder", "full adder of 24 free cells", 0.98),
];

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
            "| `{circuit}` | {cells} | {kelvin} | {theirs:.2} | {ours:.4} | {:.0} | {difference:.5} |",
            theirs / ours
        );
    }
}

pub fn measures(_: &Path) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("layout.qca").display().to_string();
    let cells = &map("gen:full-adder", "qca", &["-o", &path])["cells"];
    println!("| `sim` on a tiled full adder of {cells} cells | CPU s |\n|---|--:|");
    for options in ["--all", "--energy", "--max-temperature", "--defects missing", "--defects displaced"] {
        let run =
            majmap(&Vec::from_iter(["sim", &path, "--threads", "1", "--json"].into_iter().chain(options.split(' '))));
        assert!(!run.stdout.contains("\"error\""), "{}", run.stdout);
        println!("| `{options}` | {:.2} |", run.seconds);
    }
}

pub fn energy(folder: &Path) {
    println!("| `--energy`, meV a cycle | majmap | QCADesigner-E, whose own error is near 10% |\n|---|--:|--:|");
    for (name, label, theirs) in ENERGIES {
        let path = folder.join(format!("../facts/qca-samples/{name}.qca")).display().to_string();
        let result = serde_json::from_str(&majmap(&["sim", &path, "--energy", "--json"]).stdout).unwrap();
        println!("| {label} | {:.2} | {theirs} |", figure(&result, "energy_mev"));
    }
}
