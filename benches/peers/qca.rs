//! Tiled QCA layouts against the best known, which FOLDER/../reference/ gives from MNT Bench and fiction.

use std::path::Path;

use serde_json::Value;

use crate::runner::{geometric_mean, majmap, reference};

/// MNT Bench's larger entries under other clocks than 2DDWave are from a heuristic, and easy to beat.
const EXACT_TILES: f64 = 60.0;

pub fn map(circuit: &str, tech: &str, options: &[&str]) -> Value {
    let run = majmap(&[&["map", circuit, "--tech", tech, "--json"], options].concat());
    let result: Value = serde_json::from_str(&run.stdout).unwrap();
    assert!(result["error"].is_null(), "{circuit} {options:?}: {result}");
    eprintln!("{circuit} {options:?}: {} cells, {}, {:.1} s", result["cells"], result["verdict"], run.wall_seconds);
    result
}

pub fn figure(result: &Value, key: &str) -> f64 {
    result[key].as_f64().unwrap()
}

pub fn netlist(folder: &Path, set: &str, name: &str) -> String {
    folder.join(format!("qca/{set}/{name}.v")).display().to_string()
}

/// The arithmetic and the geometric mean.
pub fn means(ratios: &[f64]) -> String {
    let mean = ratios.iter().sum::<f64>() / ratios.len() as f64;
    format!("{mean:.3}; {:.3}", geometric_mean(ratios.iter().copied()))
}

fn proved(path: &str, options: &[&str]) -> Value {
    let result = map(path, "qca", options);
    assert_eq!(result["verdict"], "equivalent", "{path} {options:?}");
    result
}

pub fn small(folder: &Path) {
    area(folder, "small", &["maj", "and"]);
}

pub fn large(folder: &Path) {
    area(folder, "large", &["maj"]);
}

fn area(folder: &Path, set: &str, bases: &[&str]) {
    let columns = |basis: &&str| format!(" tiles, `--basis {basis}` | ratio | cycles a vector | MOPS |");
    println!("| circuit | best known |{}", bases.iter().map(columns).collect::<String>());
    println!("|---|--:|{}", "--:|".repeat(4 * bases.len()));
    let mut ratios = vec![Vec::new(); bases.len()];
    for row in reference(folder, "qca.csv").iter().filter(|row| row["set"] == set) {
        let (path, best): (_, f64) = (netlist(folder, set, &row["circuit"]), row["best_known_tiles"].parse().unwrap());
        print!("| {} | {best} |", &row["circuit"]);
        for (basis, ratios) in bases.iter().zip(&mut ratios) {
            let result = proved(&path, &["--basis", basis]);
            let [tiles, interval, rate] =
                ["tiles", "interval_cycles", "throughput_mops"].map(|key| figure(&result, key));
            print!(" {tiles} | {:.3} | {interval} | {rate:.0} |", tiles / best);
            ratios.push(tiles / best);
        }
        println!();
    }
    let means: String = ratios.iter().map(|ratios| format!(" | {} | | |", means(ratios))).collect();
    println!("| mean; geometric mean | |{means}");
}

/// Tiles beside those in each of these columns of the reference, which `options` ask for.
fn by_clock(folder: &Path, columns: &[(&str, &str, &[&str])]) {
    let heads: String =
        columns.iter().map(|column| format!(" {} | best known | cycles a vector |", column.1)).collect();
    println!("| circuit |{heads}\n|---|{}", "--:|".repeat(3 * columns.len()));
    let mut ratios = vec![Vec::new(); columns.len()];
    for row in reference(folder, "qca-by-clock.csv") {
        let cells = columns.iter().zip(&mut ratios).map(|(&(column, _, options), ratios)| {
            let Some(best) = row[column].parse::<f64>().ok().filter(|&best| best <= EXACT_TILES) else {
                return " | | |".to_owned();
            };
            let result = proved(&netlist(folder, "small", &row["circuit"]), options);
            ratios.push(figure(&result, "tiles") / best);
            format!(" {} | {best} | {} |", result["tiles"], result["interval_cycles"])
        });
        if let Some(cells) = Some(cells.collect::<String>()).filter(|cells| cells.contains(char::is_numeric)) {
            println!("| {} |{cells}", &row["circuit"]);
        }
    }
    let means: String = ratios.iter().map(|ratios| format!(" {} | | |", means(ratios))).collect();
    println!("| ratio: mean; geometric mean |{means}");
}

pub fn full_rate(folder: &Path) {
    by_clock(folder, &[("throughput1_2ddwave", "tiles", &["--full-rate"])]);
}

pub fn clocks(folder: &Path) {
    let under = |scheme| ["--effort", "high", "--set", scheme];
    let [a, b, c] = ["clock.scheme=use", "clock.scheme=res", "clock.scheme=esr"].map(under);
    by_clock(folder, &[("use", "USE", &a), ("res", "RES", &b), ("esr", "ESR", &c)]);
}
