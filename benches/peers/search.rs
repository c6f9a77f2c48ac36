//! The long search against the records, against a current ABC in equal time, and the cost of its proofs.
//! `FOLDER/../reference/` holds the records, and `MAJMAP_ABC` names an ABC that has `rewire` and `&rrr`.

use std::path::Path;

use serde_json::Value;

use crate::runner::{Measured, circuits, majmap, measure};

/// One column of a table of records, by circuit.
fn records(folder: &Path, file: &str, column: &str) -> Vec<(String, f64)> {
    let mut table = csv::Reader::from_path(folder.join("../reference").join(file)).unwrap();
    let column = table.headers().unwrap().iter().position(|name| name == column).unwrap();
    table.records().map(Result::unwrap).map(|row| (row[0].to_owned(), row[column].parse().unwrap())).collect()
}

fn document(run: &Measured) -> Value {
    serde_json::from_str(&run.stdout).unwrap()
}

fn size(path: &str, options: &[&str]) -> (f64, Measured) {
    let run = majmap(&[&["opt", path, "--no-verify", "--json"], options].concat());
    (document(&run)["after"]["size"].as_f64().unwrap(), run)
}

/// A row with the mean and the worst of `ratio`, which gives a circuit's ratio and seconds, or leaves it out.
fn row(label: &str, suite: &[(String, String)], ratio: impl Fn(&str, &str) -> Option<(f64, f64)>) {
    let rows: Vec<_> = suite.iter().filter_map(|(name, path)| Some((name, ratio(name, path)?))).collect();
    rows.iter().for_each(|(name, (ratio, seconds))| eprintln!("{name} {ratio:.3} {seconds:.1} s"));
    let mean = (rows.iter().map(|row| row.1.0.ln()).sum::<f64>() / rows.len() as f64).exp();
    let (name, (worst, _)) = rows.iter().max_by(|a, b| a.1.0.total_cmp(&b.1.0)).unwrap();
    println!("| {label} | {mean:.3} | {worst:.2} ({name}) | {:.0} |", rows.iter().map(|row| row.1.1).sum::<f64>());
}

fn header() {
    println!("| run | mean ratio | worst | s |\n|---|--:|--:|--:|");
}

fn over_records(folder: &Path, suite: &str, records: &[(String, f64)], options: &[&str]) {
    row(&format!("{suite} {}", options.join(" ")), &circuits(folder, suite), |name, path| {
        let record = records.iter().find(|record| record.0 == name && name != "hyp")?.1;
        let (size, run) = size(path, options);
        Some((size / record, run.wall_seconds))
    });
}

pub fn default_effort(folder: &Path) {
    header();
    over_records(folder, "mcnc", &records(folder, "mcnc-best.csv", "best_known"), &[]);
    over_records(folder, "epfl", &records(folder, "mig-records.csv", "size"), &[]);
    row("mcnc, the largest of five seeds over the smallest", &circuits(folder, "mcnc"), |_, path| {
        let runs = ["0", "1", "2", "3", "4"].map(|seed| size(path, &["--seed", seed]));
        let [least, most] = [f64::min, f64::max].map(|pick| runs.iter().map(|run| run.0).reduce(pick).unwrap());
        Some((most / least, runs.iter().map(|run| run.1.wall_seconds).sum()))
    });
}

pub fn high_effort(folder: &Path) {
    header();
    over_records(folder, "mcnc", &records(folder, "mcnc-best.csv", "best_known"), &["--effort", "high"]);
    over_records(folder, "epfl", &records(folder, "mig-records.csv", "size"), &["--effort", "high"]);
    let contest = records(folder, "iwls-contest.csv", "and_gates");
    over_records(folder, "iwls-contest", &contest, &["--effort", "high", "--basis", "and"]);
}

/// Our AND gates over ABC's, which gets our CPU time, rounded up to whole seconds for each of its two searches.
pub fn current_abc(folder: &Path) {
    let abc = std::env::var("MAJMAP_ABC").unwrap_or_else(|_| "yosys-abc".into());
    header();
    row("mcnc --basis and, over a current ABC", &circuits(folder, "mcnc"), |_, path| {
        let (ours, run) = size(path, &["--basis", "and"]);
        let seconds = (run.seconds / 2.0).ceil();
        let search = if document(&run)["before"]["inputs"].as_u64()? <= 16 {
            "&put; rewire -T SECONDS"
        } else {
            "&rrr -Y 2 -T SECONDS; &put"
        };
        let script = format!("read {path}; strash; dc2; &get; &deepsyn -T SECONDS; {search}; print_stats");
        let peer = measure(&abc, &["-q", &script.replace("SECONDS", &seconds.to_string())]);
        let theirs: f64 = peer.stdout.rsplit_once(" and =").unwrap().1.split_whitespace().next()?.parse().unwrap();
        Some((ours / theirs, run.seconds))
    });
}

pub fn luts(folder: &Path) {
    let mapped = |path: &str, options: &[&str]| majmap(&[&["map", path, "--tech", "lut6", "--json"], options].concat());
    let records = records(folder, "lut-records.csv", "fewest_luts");
    header();
    row("LUTs of the small EPFL circuits", &circuits(folder, "epfl"), |name, path| {
        let record = records.iter().find(|record| record.0 == name && record.1 < 500.0 && name != "arbiter")?.1;
        let run = mapped(path, &["--goal", "area", "--effort", "high"]);
        Some((document(&run)["area"].as_f64()? / record, run.wall_seconds))
    });
    let suite = circuits(folder, "iwls05").into_iter().filter(|circuit| circuit.0 != "leon3mp");
    let levels: f64 = suite.map(|(_, path)| document(&mapped(&path, &[]))["delay"].as_f64().unwrap()).sum();
    println!("\nIWLS without leon3mp: {levels} levels of LUTs in all");
}

/// A proof's time is that of a run with it, less that of one without.
pub fn proofs(folder: &Path) {
    println!("| run | proved | of | CPU s: search | proof |\n|---|--:|--:|--:|--:|");
    let goals: [&[&str]; 3] = [&[], &["--goal", "depth"], &["--fanin", "5"]];
    let epfl = ["fast", "default"]
        .into_iter()
        .flat_map(|effort| goals.map(|goal| ("epfl", [&["--effort", effort], goal].concat(), None)));
    for (suite, options, audit) in epfl.chain(["mcnc", "iwls05"].map(|suite| (suite, Vec::new(), Some("--audit")))) {
        let (suite_circuits, mut proved, mut search, mut both) = (circuits(folder, suite), 0, 0.0, 0.0);
        for (_, path) in &suite_circuits {
            let run = majmap(&[&["opt", path, "--json"], &options[..], audit.as_slice()].concat());
            proved += usize::from(document(&run)["verdict"] == "equivalent");
            (search, both) = (search + size(path, &options).1.seconds, both + run.seconds);
        }
        let label = [&[suite], &options[..], audit.as_slice()].concat().join(" ");
        println!("| {label} | {proved} | {} | {search:.0} | {:.0} |", suite_circuits.len(), both - search);
    }
}
