//! The long search against the records, and against a current ABC in equal time.
//! `FOLDER/../reference/` holds the records, and `MAJMAP_ABC` names an ABC that has `rewire` and `&rrr`.

use std::cell::RefCell;
use std::path::Path;

use serde_json::Value;

use crate::runner::{Measured, RESYN2, abc, circuits, majmap, mean_and_worst, measure, reference};

/// The circuits whose LUT records are within a search's reach.
const SMALL_EPFL: [&str; 8] = ["adder", "cavlc", "ctrl", "dec", "i2c", "int2float", "priority", "router"];

/// One column of a table of records, by circuit.
fn records(folder: &Path, file: &str, column: &str) -> Vec<(String, f64)> {
    reference(folder, file).into_iter().map(|row| (row["circuit"].clone(), row[column].parse().unwrap())).collect()
}

/// The fewest gates that are known for each circuit of a suite but `hyp`.
pub fn best_known(folder: &Path, suite: &str) -> Vec<(String, f64)> {
    let mut known = match suite {
        "mcnc" => records(folder, "mcnc-best.csv", "best_known"),
        "epfl" => records(folder, "mig-records.csv", "size"),
        _ => records(folder, "iwls-contest.csv", "and_gates"),
    };
    known.retain(|record| record.0 != "hyp");
    known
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
    let rows = suite.iter().filter_map(|(name, path)| Some((name, ratio(name, path)?)));
    let rows: Vec<_> = rows.inspect(|(name, (ratio, seconds))| eprintln!("{name} {ratio:.3} {seconds:.1} s")).collect();
    let ratios: Vec<(String, f64)> = rows.iter().map(|row| (row.0.clone(), row.1.0)).collect();
    println!("| {label} | {} | {:.0} |", mean_and_worst(&ratios), rows.iter().map(|row| row.1.1).sum::<f64>());
}

fn header(ratio: &str) {
    println!("| {ratio} | mean | worst | s in all |\n|---|--:|--:|--:|");
}

fn at_high_effort(folder: &Path, suite: &str, label: &str, options: &[&str]) {
    let (records, unproved) = (best_known(folder, suite), RefCell::new(Vec::new()));
    header("gates at high effort, over the best known");
    row(label, &circuits(folder, suite), |name, path| {
        let record = records.iter().find(|record| record.0 == name)?.1;
        let run = majmap(&[&["opt", path, "--json", "--effort", "high"], options].concat());
        let result = document(&run);
        unproved.borrow_mut().extend((result["verdict"] != "equivalent").then(|| name.to_owned()));
        Some((result["after"]["size"].as_f64().unwrap() / record, run.wall_seconds))
    });
    match &unproved.into_inner()[..] {
        [] => println!("\nAll are proved, and the time includes that."),
        names => println!("\nThe time includes the proofs. Not proved: {}.", names.join(", ")),
    }
}

pub fn high_mcnc(folder: &Path) {
    at_high_effort(folder, "mcnc", "MCNC", &[]);
}

pub fn high_epfl(folder: &Path) {
    at_high_effort(folder, "epfl", "EPFL-19", &[]);
}

pub fn contest(folder: &Path) {
    at_high_effort(folder, "iwls-contest", "the IWLS contest's functions, `--basis and`", &["--basis", "and"]);
}

pub fn seeds(folder: &Path) {
    header("the largest result of five seeds, over the smallest");
    row("MCNC", &circuits(folder, "mcnc"), |_, path| {
        let runs = ["0", "1", "2", "3", "4"].map(|seed| size(path, &["--seed", seed]));
        let [least, most] = [f64::min, f64::max].map(|pick| runs.iter().map(|run| run.0).reduce(pick).unwrap());
        Some((most / least, runs.iter().map(|run| run.1.wall_seconds).sum()))
    });
}

/// Our AND gates over ABC's, which gets our CPU time, rounded up to whole seconds for each of its two searches.
pub fn current_abc(folder: &Path) {
    let abc = std::env::var("MAJMAP_ABC").unwrap_or_else(|_| "yosys-abc".into());
    header("AND gates, over those of a current ABC in equal CPU time");
    row("MCNC, `--basis and`", &circuits(folder, "mcnc"), |_, path| {
        let (ours, run) = size(path, &["--basis", "and"]);
        let seconds = (run.seconds / 2.0).ceil();
        let search = if document(&run)["before"]["inputs"].as_u64().unwrap() <= 16 {
            "&put; rewire -T SECONDS"
        } else {
            "&rrr -Y 2 -T SECONDS; &put"
        };
        let script = format!("read {path}; strash; dc2; &get; &deepsyn -T SECONDS; {search}; print_stats");
        let peer = measure(&abc, &["-q", &script.replace("SECONDS", &seconds.to_string())]);
        let theirs: f64 =
            peer.stdout.rsplit_once(" and =").unwrap().1.split_whitespace().next().unwrap().parse().unwrap();
        Some((ours / theirs, run.seconds))
    });
}

fn in_luts(path: &str, options: &[&str]) -> Measured {
    majmap(&[&["map", path, "--tech", "lut6", "--json"], options].concat())
}

pub fn lut_area(folder: &Path) {
    let records = records(folder, "lut-records.csv", "fewest_luts");
    header("LUTs at high effort, over EPFL's records");
    row("eight small EPFL circuits", &circuits(folder, "epfl"), |name, path| {
        let record = records.iter().find(|record| record.0 == name && SMALL_EPFL.contains(&name))?.1;
        let run = in_luts(path, &["--goal", "area", "--effort", "high"]);
        Some((document(&run)["area"].as_f64().unwrap() / record, run.wall_seconds))
    });
}

pub fn lut_depth(folder: &Path) {
    let mut totals = [0.0; 2];
    for (name, path) in circuits(folder, "iwls05").into_iter().filter(|circuit| circuit.0 != "leon3mp") {
        let peer = abc(&format!("read {path}; strash; if -g; strash; {RESYN2}; dch -f; if -m -K 6; print_stats"));
        let theirs: f64 = peer.stdout.rsplit_once("lev =").unwrap().1.trim().parse().unwrap();
        let ours = document(&in_luts(&path, &[]))["delay"].as_f64().unwrap();
        eprintln!("{name} {ours} {theirs}");
        totals = [totals[0] + ours, totals[1] + theirs];
    }
    println!("| levels of LUTs, in all | `map --tech lut6` | ABC `if -g`, `resyn2`, `dch -f; if -m` |\n|---|--:|--:|");
    println!("| IWLS 2005 without `leon3mp` | {} | {} |", totals[0], totals[1]);
}
