//! Which results of the optimiser are proved, and how long that takes beside the search.

use std::path::Path;
use std::time::{Duration, Instant};

use majmap::{Circuit, Effort, Fanin, Goal, Monitor, OptOptions, Verdict};

use crate::runner::{circuits, geometric_mean};

const POLL: Duration = Duration::from_millis(2);

/// The verdict, the gates and levels, and the seconds of the search and of the proof, which are told apart by the run's progress.
fn timed(name: &str, circuit: &Circuit, mut options: OptOptions) -> (Verdict, [f64; 2], [f64; 2]) {
    options.monitor = Monitor::default();
    std::thread::scope(|scope| {
        let (start, run) = (Instant::now(), scope.spawn(|| majmap::optimise(circuit, &options).unwrap()));
        while !run.is_finished() && options.monitor.progress().stage != "proving" {
            std::thread::sleep(POLL);
        }
        let (search, result) = (start.elapsed().as_secs_f64(), run.join().unwrap());
        let (proof, stats) = (start.elapsed().as_secs_f64() - search, result.circuit.stats());
        eprintln!(
            "{name}: {} gates, {} levels, {}, {search:.1} + {proof:.1} s",
            stats.size, stats.depth, result.verdict
        );
        (result.verdict, [stats.size as f64, stats.depth as f64], [search, proof])
    })
}

fn row(folder: &Path, suite: &str, label: &str, options: &OptOptions) {
    let (all, mut unproved, mut totals) = (circuits(folder, suite), Vec::new(), [0.0; 2]);
    let (mut shapes, mut all_gates) = (Vec::new(), 0.0);
    for (name, path) in &all {
        let (verdict, shape, [search, proof]) = timed(name, &Circuit::read(path).unwrap(), options.clone());
        unproved.extend((verdict != Verdict::Equivalent).then_some(name.as_str()));
        shapes.extend((name != "hyp").then_some(shape));
        all_gates += shape[0];
        totals = [totals[0] + search, totals[1] + proof];
    }
    let missing = if unproved.is_empty() { String::new() } else { format!(" (not {})", unproved.join(", ")) };
    let (proved, [search, proof]) = (all.len() - unproved.len(), totals);
    let [gates, levels] = [0, 1].map(|figure| geometric_mean(shapes.iter().map(|shape| shape[figure])));
    println!(
        "| {label} | {gates:.0} | {levels:.1} | {all_gates} | {proved} of {}{missing} | {search:.0} | {proof:.0} |",
        all.len()
    );
}

fn header() {
    println!(
        "| run | mean gates | mean levels | gates in all | proved | s: search | proof |\n|---|--:|--:|--:|---|--:|--:|"
    );
}

fn epfl(folder: &Path, effort: Effort, name: &str) {
    header();
    let runs = [
        ("size", Goal::Size, Fanin::Three),
        ("depth", Goal::Depth, Fanin::Three),
        ("`--fanin 5`", Goal::Size, Fanin::Five),
    ];
    for (label, goal, fanin) in runs {
        let mut options = OptOptions::default();
        (options.effort, options.goal, options.fanin) = (effort, goal, fanin);
        row(folder, "epfl", &format!("EPFL, {name} effort, {label}"), &options);
    }
}

pub fn at_fast_effort(folder: &Path) {
    epfl(folder, Effort::Fast, "fast");
}

pub fn at_default_effort(folder: &Path) {
    epfl(folder, Effort::Default, "default");
}

pub fn audit(folder: &Path) {
    header();
    let mut options = OptOptions::default();
    options.audit = true;
    row(folder, "mcnc", "MCNC, `--audit`", &options);
    row(folder, "iwls05", "IWLS 2005, `--audit`", &options);
}
