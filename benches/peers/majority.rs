//! Routed spin waves against their own devices, and AQFP against the records in `reference/` beside the benchmark folder.

use std::path::Path;

use serde_json::Value;

use crate::runner::{circuits, geometric_mean, majmap, reference};

/// Of `swd-routed`, in ns: a cell, and the two pitches of a cross.
const CELL: f64 = 0.5;
const CROSSING: f64 = 2.0 * 60.0 / 650.0;

fn json(args: &[&str]) -> Value {
    serde_json::from_str(&majmap(&[args, &["--json"]].concat()).stdout).unwrap()
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

/// The geometric mean of each column of `rows`, with its best and its worst circuit.
fn summarise<const N: usize>(headings: [&str; N], rows: &[(String, [f64; N])]) {
    println!("| {} circuits | mean | best | worst |\n|---|--:|--:|--:|", rows.len());
    for (column, heading) in headings.iter().enumerate() {
        let mut all: Vec<(f64, &str)> = rows.iter().map(|row| (row.1[column], &*row.0)).collect();
        all.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mean = geometric_mean(all.iter().map(|own| own.0));
        let [best, worst] = [all[0], all[all.len() - 1]].map(|(value, name)| format!("{value:.2} (`{name}`)"));
        println!("| {heading} | {mean:.3} | {best} | {worst} |");
    }
}

/// What majority gates gain over AND gates, in the paper's model.
pub fn basis(folder: &Path) {
    let row = |(name, path): (String, String)| {
        let adp = |basis| number(&json(&["map", &path, "--tech", "swd", "--basis", basis])["adp"]);
        (name, [adp("maj") / adp("and")])
    };
    let rows = Vec::from_iter(circuits(folder, "mcnc").into_iter().map(row));
    summarise(["MCNC on `swd`: the ADP of a MIG, over that of an AIG"], &rows);
}

/// The points that the devices of a layout fill, and its delay, both without guides and repeaters.
fn bare(layout: &Value) -> [f64; 2] {
    let costs = |device: &Value| match device["kind"].as_str().unwrap() {
        "maj3" | "splitter" => [9.0, CELL + CROSSING],
        "repeater" => [0.0, 0.0],
        _ => [1.0, CELL],
    };
    let devices: Vec<[f64; 2]> = layout["devices"].as_array().unwrap().iter().map(costs).collect();
    let mut times = vec![0.0_f64; devices.len()];
    for guide in layout["guides"].as_array().unwrap() {
        let [from, to] = ["from", "to"].map(|end| number(&guide[end]) as usize);
        times[to] = times[to].max(times[from] + devices[to][1]);
    }
    [devices.iter().map(|device| device[0]).sum(), times.into_iter().fold(0.0, f64::max)]
}

/// Its studies stay in the build folder, so a run that is interrupted goes on.
pub fn routed(folder: &Path) {
    let scratch = Path::new(env!("CARGO_TARGET_TMPDIR"));
    let [mcnc, small, ours, theirs] =
        [folder.join("mcnc"), scratch.join("small"), scratch.join("routed"), scratch.join("routed-small")];
    let study = |circuits: &Path, out: &Path, more: &[&str]| {
        let [circuits, out] = [circuits, out].map(|path| path.to_str().unwrap());
        json(&[&["compare", circuits, "--tech", "swd-routed", "--basis", "maj", "--out", out], more].concat())
    };
    let steered = study(&mcnc, &ours, &[]);
    std::fs::create_dir_all(&small).unwrap();
    for (name, path) in circuits(folder, "mcnc") {
        majmap(&["opt", &path, "--goal", "size", "--no-verify", "-o", small.join(name + ".blif").to_str().unwrap()]);
    }
    let given = study(&small, &theirs, &["--no-opt", "--emit", "none"]);
    let row = |(own, other): (&Value, &Value)| {
        assert!(own["circuit"] == other["circuit"] && own["verdict"] == "equivalent");
        let layout = std::fs::read(ours.join(own["files"][0].as_str().unwrap())).unwrap();
        let [points, delay] = bare(&serde_json::from_slice(&layout).unwrap());
        let [product, other] = [own, other].map(|result| number(&result["area"]) * number(&result["delay"]));
        let size = number(&own["width_points"]) * number(&own["height_points"]);
        (own["circuit"].as_str().unwrap().to_owned(), [size / points, number(&own["delay"]) / delay, product / other])
    };
    let [steered, given] = [&steered, &given].map(|study| study["results"].as_array().unwrap());
    let headings = [
        "the grid, over the points that devices but repeaters fill",
        "the delay, over that with no guides or repeaters",
        "area × delay, over that of `opt --goal size` and then `--no-opt`",
    ];
    summarise(headings, &Vec::from_iter(steered.iter().zip(given).map(row)));
}

fn against_records(folder: &Path, suite: &str, records: &str, options: &[&str]) {
    let row = |record: std::collections::HashMap<String, String>| {
        let path = folder.join(format!("aqfp/{suite}/{}.v", record["circuit"]));
        let ours = json(&[&["map", path.to_str().unwrap(), "--tech", "aqfp-sce", "--goal", "area"], options].concat());
        assert_eq!(ours["verdict"], "equivalent");
        let ratios = [("area", "junctions"), ("delay", "depth")]
            .map(|(own, key)| number(&ours[own]) / record[key].parse::<f64>().unwrap());
        eprintln!("{}: {ratios:.3?}", record["circuit"]);
        (record["circuit"].clone(), ratios)
    };
    summarise(
        ["junctions, over the record's", "levels, over the record's"],
        &Vec::from_iter(reference(folder, records).into_iter().map(row)),
    );
}

pub fn insertion(folder: &Path) {
    against_records(folder, "iscas", "aqfp-insertion.csv", &["--no-opt"]);
}

pub fn full(folder: &Path) {
    against_records(folder, "mcnc", "aqfp-full.csv", &[]);
}
