//! QCA layout area against the best known, which FOLDER/../reference/qca.csv gives from MNT Bench.

use std::path::Path;

use crate::runner::majmap;

pub fn small(folder: &Path) {
    table(folder, "small", "default");
}

pub fn small_high(folder: &Path) {
    table(folder, "small", "high");
}

pub fn large(folder: &Path) {
    table(folder, "large", "default");
}

fn table(folder: &Path, set: &str, effort: &str) {
    println!(
        "| circuit | layout | best known | ratio | s | MB | verdict | simulation |\n|---|--:|--:|--:|--:|--:|---|---|"
    );
    let mut reference = csv::Reader::from_path(folder.join("../reference/qca.csv")).unwrap();
    let mut ratios = Vec::new();
    for row in reference.records().map(Result::unwrap).filter(|row| &row[0] == set) {
        let (name, best): (_, f64) = (&row[1], row[2].parse().unwrap());
        let path = folder.join(format!("qca/{set}/{name}.v")).display().to_string();
        let run = majmap(&["map", &path, "--tech", "qca", "--effort", effort, "--threads", "1", "--json"]);
        let result: serde_json::Value = serde_json::from_str(&run.stdout).unwrap();
        let ratio = result["tiles"].as_f64().unwrap_or_else(|| panic!("{name}: {result}")) / best;
        let (width, height, verdict) =
            (&result["width_tiles"], &result["height_tiles"], result["verdict"].as_str().unwrap());
        let simulation = result["checks"][1].as_str().unwrap().trim_start_matches("bistable simulation: ");
        println!(
            "| {name} | {width} × {height} | {best} | {ratio:.3} | {:.1} | {:.0} | {verdict} | {simulation} |",
            run.seconds, run.megabytes
        );
        ratios.push(ratio);
    }
    let mean = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
    println!("| geometric mean | | | {mean:.3} | | | | |");
}
