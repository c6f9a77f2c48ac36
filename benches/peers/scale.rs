//! Time and memory on very large and very deep circuits.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

use crate::runner::{Measured, abc, majmap};

/// `stats` on leon3mp against ABC's `read; print_stats`; the best of five runs each.
pub fn read(folder: &Path) {
    let path = folder.join("iwls05/leon3mp.aig").display().to_string();
    println!("| reading `leon3mp`, 652,353 gates | CPU s | MB |\n|---|--:|--:|");
    let row = |tool: &str, run: &dyn Fn() -> Measured| {
        let best = (0..5).map(|_| run()).min_by(|a, b| a.seconds.total_cmp(&b.seconds)).unwrap();
        assert!(best.stdout.contains("652353"), "{}", best.stdout);
        println!("| {tool} | {:.2} | {:.0} |", best.seconds, best.megabytes);
    };
    row("majmap", &|| majmap(&["stats", &path]));
    row("ABC", &|| abc(&format!("read {path}; print_stats")));
}

/// A chain of gates through every reader and writer, at two lengths.
pub fn chain(_: &Path) {
    let scratch = tempfile::tempdir().unwrap();
    let path = |extension: &str| scratch.path().join("chain").with_extension(extension).display().to_string();
    let mut rows: Vec<(String, String)> = Vec::new();
    for depth in [250_000, 1_000_000] {
        let mut file = BufWriter::new(File::create(path("bench")).unwrap());
        (0..64).for_each(|input| writeln!(file, "INPUT(x{input})").unwrap());
        writeln!(file, "INPUT(g0)\nOUTPUT(g{depth})").unwrap();
        (0..depth).for_each(|i| writeln!(file, "g{} = {}(g{i}, x{})", i + 1, ["AND", "OR"][i % 2], i % 63).unwrap());
        drop(file);
        let mut row = |label: String, args: &[&str]| {
            let run = majmap(&[args, &["--json", "--threads", "1"]].concat());
            assert!(run.stdout.contains("\"name\""), "{label}: {}", run.stdout);
            let cells = format!("{:.2} | {:.0} | ", run.seconds, run.megabytes);
            match rows.iter_mut().find(|row| row.0 == label) {
                Some(row) => row.1 += &cells,
                None => rows.push((label, cells)),
            }
        };
        row("stats .bench".into(), &["stats", &path("bench")]);
        row("write .aig".into(), &["convert", &path("bench"), "-o", &path("aig")]);
        for extension in ["aag", "blif", "v", "dot", "svg"] {
            row(format!("write .{extension}"), &["convert", &path("aig"), "-o", &path(extension)]);
        }
        for extension in ["aig", "aag", "blif", "v"] {
            row(format!("stats .{extension}"), &["stats", &path(extension)]);
        }
        row("opt --effort fast".into(), &["opt", &path("aig"), "--effort", "fast"]);
    }
    println!(
        "| a chain of AND and OR | 250,000 gates: CPU s | MB | 1,000,000 gates: CPU s | MB |\n|---|--:|--:|--:|--:|"
    );
    rows.iter().for_each(|(label, cells)| println!("| {label} | {}", cells.trim_end()));
}
