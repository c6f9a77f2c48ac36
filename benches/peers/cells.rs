//! Cell mapping against ABC's, with `cells/asap7.genlib` from beside the benchmark folder.

use std::path::Path;

use crate::runner::{abc, circuits, majmap};

/// Area, delay and seconds.
type Figures = [f64; 3];

fn ours(path: &str, library: &str, options: &[&str]) -> Figures {
    let run = majmap(&[&["map", path, "--tech", library, "--threads", "1", "--json"], options].concat());
    let result: serde_json::Value = serde_json::from_str(&run.stdout).unwrap();
    [result["area"].as_f64().unwrap(), result["delay"].as_f64().unwrap(), run.seconds]
}

fn theirs(path: &str, library: &str, script: &str) -> Figures {
    let run = abc(&format!("read_library {library}; read {path}; strash; {script}; print_stats"));
    let after =
        |label: &str| run.stdout.split_once(label).unwrap().1.split_whitespace().next().unwrap().parse().unwrap();
    [after("area ="), after("delay ="), run.seconds]
}

/// Prints the ratios of ours to ABC's for each circuit but `hyp`, and their geometric means.
fn ratios<const N: usize>(folder: &Path, headings: [&str; N], of: impl Fn(&str, &str) -> [f64; N]) {
    let library = folder.with_file_name("cells").join("asap7.genlib").display().to_string();
    let print = |name: &str, ratios: [f64; N]| {
        println!("| {name} | {} |", ratios.map(|ratio| format!("{ratio:.3}")).join(" | "))
    };
    println!("| circuit | {} |\n|---|{}", headings.join(" | "), "--:|".repeat(N));
    for suite in ["mcnc", "epfl"] {
        let chosen = circuits(folder, suite).into_iter().filter(|circuit| circuit.0 != "hyp");
        let all: Vec<[f64; N]> = chosen
            .map(|(name, path)| (name, of(&path, &library)))
            .inspect(|line| print(&line.0, line.1))
            .map(|line| line.1)
            .collect();
        let mean = |column: usize| (all.iter().map(|line| line[column].ln()).sum::<f64>() / all.len() as f64).exp();
        print(&format!("mean of {suite}"), std::array::from_fn(mean));
    }
}

pub fn quality(folder: &Path) {
    let headings = ["area × delay / `dch; map`", "area × delay / `&dch; &nf`", "area / `dch; amap`"];
    ratios(folder, headings, |path, library| {
        let [fast, small] = ["delay", "area"].map(|goal| ours(path, library, &["--goal", goal]));
        let [map, nf, amap] =
            ["dch; map; topo", "&get; &dch; &nf; &put", "dch; amap"].map(|script| theirs(path, library, script));
        [fast[0] * fast[1] / (map[0] * map[1]), fast[0] * fast[1] / (nf[0] * nf[1]), small[0] / amap[0]]
    });
}

pub fn speed(folder: &Path) {
    ratios(folder, ["area / `map`", "delay / `map`", "time, with the proof / `map`"], |path, library| {
        let (ours, theirs) = (ours(path, library, &["--no-opt", "--goal", "delay"]), theirs(path, library, "map"));
        std::array::from_fn(|figure| ours[figure] / theirs[figure])
    });
}
