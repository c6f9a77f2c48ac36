//! Cell mapping against ABC's, with `cells/asap7.genlib` from beside the benchmark folder.

use std::path::Path;

use crate::runner::{abc, circuits, majmap, mean_and_worst};

/// Area, delay and seconds.
type Figures = [f64; 3];

fn ours(path: &str, library: &str, options: &[&str]) -> Figures {
    let run = majmap(&[&["map", path, "--tech", library, "--json"], options].concat());
    let result: serde_json::Value = serde_json::from_str(&run.stdout).unwrap();
    [result["area"].as_f64().unwrap(), result["delay"].as_f64().unwrap(), run.seconds]
}

fn theirs(path: &str, library: &str, script: &str) -> Figures {
    let run = abc(&format!("read_library {library}; read {path}; strash; {script}; print_stats"));
    let after = |label: &str| run.stdout.split_once(label)?.1.split_whitespace().next()?.parse().ok();
    [after("area ="), after("delay ="), Some(run.seconds)].map(|figure| figure.unwrap_or(f64::NAN))
}

/// Prints the mean and the worst of the ratios of ours to ABC's, on each circuit but `hyp` for which ABC has a result.
fn ratios<const N: usize>(folder: &Path, headings: [&str; N], of: impl Fn(&str, &str) -> [f64; N]) {
    let library = folder.with_file_name("cells").join("asap7.genlib").display().to_string();
    let columns = ["mcnc", "epfl"].map(|suite| {
        let chosen = circuits(folder, suite).into_iter().filter(|circuit| circuit.0 != "hyp");
        let all: Vec<_> =
            chosen.map(|(name, path)| (name, of(&path, &library))).inspect(|line| eprintln!("{line:?}")).collect();
        let column = |figure: usize| {
            all.iter().map(move |line| (line.0.clone(), line.1[figure])).filter(|line| line.1.is_normal())
        };
        Vec::from_iter((0..N).map(|figure| mean_and_worst(&Vec::from_iter(column(figure)))))
    });
    println!("| ours over ABC's | MCNC | worst | EPFL-19 | worst |\n|---|--:|--:|--:|--:|");
    (0..N).for_each(|figure| println!("| {} | {} | {} |", headings[figure], columns[0][figure], columns[1][figure]));
}

pub fn quality(folder: &Path) {
    let headings = ["area × delay / `dch; map`", "area × delay / `&dch; &nf`", "area / `dch; amap`"];
    ratios(folder, headings, |path, library| {
        let [fast, small] = ["delay", "area"].map(|goal| ours(path, library, &["--goal", goal, "--no-verify"]));
        let [map, nf, amap] =
            ["dch; map; topo", "&get; &dch; &nf; &put", "dch; amap"].map(|script| theirs(path, library, script));
        [fast[0] * fast[1] / (map[0] * map[1]), fast[0] * fast[1] / (nf[0] * nf[1]), small[0] / amap[0]]
    });
}

pub fn speed(folder: &Path) {
    ratios(folder, ["area / `map`", "delay / `map`", "CPU time, with the proof / `map`"], |path, library| {
        let options = ["--no-opt", "--goal", "delay", "--threads", "1"];
        let (ours, theirs) = (ours(path, library, &options), theirs(path, library, "map"));
        std::array::from_fn(|figure| ours[figure] / theirs[figure])
    });
}
