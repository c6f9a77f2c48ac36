//! Exact synthesis of every four-input function, and wide gates against the figures of Ferraz's thesis.

use std::collections::BTreeMap;
use std::path::Path;
use std::time::Instant;

use majmap::{Circuit, ExactOptions, Fanin, Priority};
use serde_json::Value;

use crate::runner::{circuits, majmap};

/// The MAJ-5 size of its Table 44 and the MAJ-5 depth of its Table 45.
const THESIS: [(&str, u64, u64); 10] = [
    ("adder", 386, 85),
    ("bar", 2496, 7),
    ("div", 47_147, 2962),
    ("hyp", 141_850, 5728),
    ("log2", 22_314, 285),
    ("max", 2302, 205),
    ("multiplier", 19_362, 159),
    ("sin", 3822, 123),
    ("sqrt", 16_972, 3553),
    ("square", 13_855, 84),
];

pub fn all_functions(_: &Path) {
    println!("| gates | priority | functions by that measure, from 0 | all four proved | s |\n|---|---|---|--:|--:|");
    for (fanin, width) in [(Fanin::Three, 3), (Fanin::Five, 5)] {
        for (priority, name) in [(Priority::Size, "size"), (Priority::Depth, "depth")] {
            let mut options = ExactOptions::default();
            (options.fanin, options.priority) = (fanin, priority);
            let (start, mut histogram, mut proved) = (Instant::now(), BTreeMap::<usize, usize>::new(), 0);
            for table in 0..=u16::MAX {
                let best = majmap::exact(&Circuit::read(format!("tt:{table:04X}")).unwrap(), &options).unwrap();
                *histogram.entry(if priority == Priority::Size { best.size } else { best.depth }).or_default() += 1;
                proved += usize::from(best.proved.len() == 4);
            }
            let counts: Vec<String> = histogram.values().map(usize::to_string).collect();
            println!(
                "| MAJ-{width} | {name} | {} | {proved} | {:.1} |",
                counts.join(", "),
                start.elapsed().as_secs_f64()
            );
        }
    }
}

/// The figure of the goal, the verdict, and the CPU time.
fn optimised(path: &str, fanin: &str, goal: &str) -> (u64, String, f64) {
    // The largest circuits would take most of the table's time at the default effort.
    let is_huge = std::fs::metadata(path).unwrap().len() > 400_000;
    let effort = if is_huge { "fast" } else { "default" };
    let run = majmap(&["opt", path, "--fanin", fanin, "--goal", goal, "--effort", effort, "--json"]);
    let result: Value = serde_json::from_str(&run.stdout).unwrap();
    (result["after"][goal].as_u64().unwrap(), result["verdict"].as_str().unwrap().to_owned(), run.seconds)
}

pub fn wide_epfl(folder: &Path) {
    println!(
        "| circuit | size | thesis | verdict | CPU s | depth | thesis | verdict | CPU s |\n|---|--:|--:|---|--:|--:|--:|---|--:|"
    );
    for (name, size, depth) in THESIS {
        let path = folder.join(format!("epfl/{name}.aig")).display().to_string();
        let [small, fast] = [("size", size), ("depth", depth)].map(|(goal, theirs)| {
            let (ours, verdict, seconds) = optimised(&path, "5", goal);
            format!("{ours} | {theirs} | {verdict} | {seconds:.0}")
        });
        println!("| {name} | {small} | {fast} |");
    }
}

pub fn wide_mcnc(folder: &Path) {
    println!("| MCNC | MAJ-3 | MAJ-5 | MAJ-7 |\n|---|--:|--:|--:|");
    let (all, mut logarithms, mut seconds) = (circuits(folder, "mcnc"), [0.0; 3], [0.0; 3]);
    for (name, path) in &all {
        let results = ["3", "5", "7"].map(|fanin| optimised(path, fanin, "size"));
        for (column, (size, verdict, time)) in results.iter().enumerate() {
            assert_eq!(verdict, "equivalent", "{name}");
            logarithms[column] += (*size as f64).ln();
            seconds[column] += time;
        }
        eprintln!("{name} {} {} {}", results[0].0, results[1].0, results[2].0);
    }
    let [three, five, seven] = logarithms.map(|sum| (sum / all.len() as f64).exp());
    println!("| mean gates | {three:.1} | {five:.1} | {seven:.1} |");
    println!("| CPU s in all | {:.0} | {:.0} | {:.0} |", seconds[0], seconds[1], seconds[2]);
}
