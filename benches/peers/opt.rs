//! The optimiser's tables. Times are wall-clock, one circuit after another.

use std::path::Path;

use serde_json::Value;

use crate::runner::{RESYN2, abc, circuits, majmap, mean_and_worst};
use crate::search::best_known;

const COMPRESS2RS: &str = "balance -l; resub -K 6 -l; rewrite -l; resub -K 6 -N 2 -l; refactor -l; resub -K 8 -l; \
    balance -l; resub -K 8 -N 2 -l; rewrite -l; resub -K 10 -l; rewrite -z -l; resub -K 10 -N 2 -l; balance -l; \
    resub -K 12 -l; refactor -z -l; resub -K 12 -N 2 -l; rewrite -z -l; balance -l";

type Suite = Vec<(String, String)>;

/// One flow's results on a suite: for each circuit its name, its figures and the seconds that it took.
struct Results(Vec<(String, Value, f64)>);

impl Results {
    fn of_majmap(suite: &Suite, command: &[&str]) -> Self {
        let run = |(name, path): &(String, String)| {
            let run = majmap(&[command, &[path, "--json"]].concat());
            let document: Value = serde_json::from_str(&run.stdout).unwrap();
            let figures = document.get("after").unwrap_or(&document).clone();
            eprintln!("{name} {} {:.2} s", figures, run.wall_seconds);
            (name.clone(), figures, run.wall_seconds)
        };
        Self(suite.iter().map(run).collect())
    }

    fn of_opt(suite: &Suite, options: &[&str]) -> Self {
        Self::of_majmap(suite, &[&["opt", "--no-verify"], options].concat())
    }

    fn of_abc(suite: &Suite, script: &str) -> Self {
        let run = |(name, path): &(String, String)| {
            let run = abc(&format!("read {path}; strash; {script}; print_stats"));
            let after = |label: &str| run.stdout.split_once(label)?.1.split_whitespace().next()?.parse::<f64>().ok();
            let figures = serde_json::json!({ "size": after(" and ="), "depth": after("lev =") });
            (name.clone(), figures, run.wall_seconds)
        };
        Self(suite.iter().map(run).collect())
    }

    fn values<'a>(&'a self, key: &'a str) -> impl Iterator<Item = (&'a str, f64)> {
        self.0.iter().map(move |(name, figures, _)| (name.as_str(), figures[key].as_f64().unwrap()))
    }

    /// The geometric mean, without hyp. A count of 0 is taken as 1.
    fn mean(&self, key: &str) -> f64 {
        let kept = self.values(key).filter(|(name, _)| *name != "hyp");
        let logs: Vec<f64> = kept.map(|(_, value)| if value > 0.0 { value.ln() } else { 0.0 }).collect();
        (logs.iter().sum::<f64>() / logs.len() as f64).exp()
    }

    fn seconds(&self) -> f64 {
        self.0.iter().map(|row| row.2).sum()
    }

    /// A row for a suite, or for one circuit, whose figures are whole.
    fn print(&self, label: &str) {
        let (size, depth, digits) = (self.mean("size"), self.mean("depth"), if self.0.len() > 1 { 2 } else { 0 });
        println!("| {label} | {size:.0} | {depth:.digits$} | {:.1} |", self.seconds());
    }
}

fn header(heading: &str) {
    println!("| {heading} | gates | levels | s |\n|---|--:|--:|--:|");
}

fn without(folder: &Path, suite: &str, left_out: &str) -> Suite {
    circuits(folder, suite).into_iter().filter(|circuit| circuit.0 != left_out).collect()
}

/// Each circuit after an ABC script, as a file in `scratch`.
fn through_abc(suite: &Suite, script: &str, scratch: &Path) -> Suite {
    let write = |(name, path): &(String, String)| {
        let written = scratch.join(format!("{name}.aig")).display().to_string();
        abc(&format!("read {path}; strash; {script}; write_aiger -s {written}"));
        (name.clone(), written)
    };
    suite.iter().map(write).collect()
}

pub fn size(folder: &Path) {
    println!("| run | mean gates | over the best known | worst | s in all |\n|---|--:|--:|--:|--:|");
    for (name, label) in [("mcnc", "MCNC"), ("epfl", "EPFL-19")] {
        let (suite, records) = (without(folder, name, "hyp"), best_known(folder, name));
        let row = |flow: &str, results: Results| {
            let ratio = |(name, size): (&str, f64)| {
                (name.to_owned(), size / records.iter().find(|own| own.0 == name).unwrap().1)
            };
            let ratios = mean_and_worst(&Vec::from_iter(results.values("size").map(ratio)));
            println!("| {label}, {flow} | {:.1} | {ratios} | {:.1} |", results.mean("size"), results.seconds());
        };
        row("`opt`", Results::of_opt(&suite, &[]));
        row("`opt --effort fast`", Results::of_opt(&suite, &["--effort", "fast"]));
        row("ABC `compress2rs`", Results::of_abc(&suite, COMPRESS2RS));
    }
}

pub fn sbox(_: &Path) {
    header("PRESENT's S-box, at high effort");
    let sbox = vec![("sbox".to_owned(), "gen:present-sbox".to_owned())];
    Results::of_opt(&sbox, &["--effort", "high"]).print("`--goal size`");
    Results::of_opt(&sbox, &["--effort", "high", "--max-depth", "4"]).print("`--max-depth 4`");
}

pub fn depth(folder: &Path) {
    header("`--goal depth`");
    Results::of_opt(&circuits(folder, "mcnc"), &["--goal", "depth"]).print("MCNC, mean");
    for adder in ["32", "64", "128", "256", "32:3", "64:4"].map(|width| format!("gen:adder:{width}")) {
        Results::of_opt(&vec![(adder.clone(), adder.clone())], &["--goal", "depth"]).print(&format!("`{adder}`"));
    }
}

pub fn other_goals(folder: &Path) {
    let (scratch, mcnc) = (tempfile::tempdir().unwrap(), circuits(folder, "mcnc"));
    let inverters = Results::of_opt(&through_abc(&mcnc, RESYN2, scratch.path()), &["--goal", "inverters"]);
    let [low, small] = ["activity", "size"].map(|goal| Results::of_opt(&mcnc, &["--goal", goal]).mean("activity"));
    println!("| MCNC | mean |\n|---|--:|");
    println!("| inverters under `--goal inverters`, from ABC's `resyn2` | {:.1} |", inverters.mean("inverters"));
    println!("| activity under `--goal activity` | {low:.1} |\n| activity under `--goal size` | {small:.1} |");
}

pub fn scale(folder: &Path) {
    println!("\n| run | gates | s | MB |\n|---|--:|--:|--:|");
    let leon = folder.join("iwls05/leon3mp.aig").display().to_string();
    let fast = |circuit: &str, label: &str, threads: &str| {
        let run = majmap(&["opt", circuit, "--effort", "fast", "--no-verify", "--json", "--threads", threads]);
        let gates = &serde_json::from_str::<Value>(&run.stdout).unwrap()["before"]["size"];
        println!("| {label}, {threads} thread(s) | {gates} | {:.2} | {:.0} |", run.wall_seconds, run.megabytes);
    };
    ["2", "1"].iter().for_each(|threads| fast(&leon, "leon3mp", threads));
    ["gen:multiplier:80", "gen:multiplier:253"].iter().for_each(|circuit| fast(circuit, circuit, "2"));
}
