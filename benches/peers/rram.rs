//! Programs for the three in-memory machines. Times are CPU seconds, with optimisation and proof.

use std::path::Path;

use serde_json::Value;

use crate::runner::{circuits, majmap, mean_and_worst, reference};

const MACHINES: [&str; 3] = ["rram", "rram-crossbar", "magic"];
const ASCON: &str = "04,0b,1f,14,1a,15,09,02,1b,05,08,12,1d,03,06,1c,1e,13,07,0e,00,0d,11,18,10,0c,01,19,16,0a,0f,17";
/// The first S-box of each cipher, entry 0 first.
const SBOXES: [(&str, &str); 4] =
    [("PRESENT", "C56B90AD3EF84712"), ("GIFT", "1A4C6F392DB7508E"), ("SKINNY", "C6901A2B385D4E7F"), ("Ascon", ASCON)];
/// Table III of Amarù, Gaillardon and De Micheli (ASP-DAC 2016): how often each operation runs, and its instructions.
const PAPER: [(&str, u64, u64); 6] = [
    ("key copy", 1, 80),
    ("cipher copy", 1, 64),
    ("AddRoundKey", 32, 448),
    ("sBoxLayer", 31, 608),
    ("pLayer", 31, 64),
    ("KeyUpdate", 31, 760),
];

/// A program that was proved right.
struct Compiled {
    instructions: u64,
    cells: u64,
    seconds: f64,
    document: Value,
}

fn compile(circuit: &str, tech: &str, options: &[&str]) -> Compiled {
    let run = majmap(&[&["map", circuit, "--tech", tech, "--json"], options].concat());
    let document: Value = serde_json::from_str(&run.stdout).unwrap();
    assert_eq!(document["verdict"], "equivalent", "{circuit}: {document}");
    let [instructions, cells] = ["instructions", "cells"].map(|key| document[key].as_u64().unwrap());
    eprintln!("{circuit} {tech}: {instructions} instructions, {cells} cells, {:.1} s", run.seconds);
    Compiled { instructions, cells, seconds: run.seconds, document }
}

fn path_of(folder: &Path, name: &str) -> String {
    ["mcnc", "epfl"].into_iter().flat_map(|suite| circuits(folder, suite)).find(|circuit| circuit.0 == name).unwrap().1
}

pub fn epfl(folder: &Path) {
    let (mut rows, mut totals) = (reference(folder, "plim.csv"), (0, 0, 0.0));
    let published = rows.pop().filter(|row| row["circuit"] == "total").unwrap();
    for row in &rows {
        let own = compile(&path_of(folder, &row["circuit"]), "rram", &["--overwrite-inputs"]);
        totals = (totals.0 + own.instructions, totals.1 + own.cells, totals.2 + own.seconds);
    }
    println!("| {} EPFL circuits, totals | instructions | cells |\n|---|--:|--:|", rows.len());
    println!("| majmap, `--overwrite-inputs`, in {:.0} CPU s | {} | {} |", totals.2, totals.0, totals.1);
    for (label, key) in [("the PLiM compiler of DAC 2016", "dac16"), ("that of DATE 2017", "date17")] {
        println!(
            "| {label} | {} | {} |",
            published[&format!("{key}_instructions")],
            published[&format!("{key}_cells")]
        );
    }
}

fn by_machine(heading: &str, rows: &[(&str, &str, &[&str])]) {
    println!("| {heading} | `{}` |\n|---|--:|--:|--:|", MACHINES.join("` | `"));
    for (label, circuit, options) in rows {
        let cells = MACHINES
            .map(|tech| compile(circuit, tech, options))
            .map(|own| format!("{} in {}", own.instructions, own.cells));
        println!("| {label} | {} |", cells.join(" | "));
    }
}

pub fn sboxes(_: &Path) {
    let forms = SBOXES.map(|(cipher, entries)| (cipher, format!("gen:sbox:{entries}")));
    let rows = forms.each_ref().map(|(cipher, form)| (*cipher, form.as_str(), &[][..]));
    by_machine("S-box, inputs kept: instructions in cells", &rows);
}

pub fn ciphers(_: &Path) {
    println!("| circuit | library | effort | inputs | instructions | cells | CPU s |\n|---|---|---|---|--:|--:|--:|");
    for (circuit, tech, effort, inputs) in [
        ("present-sbox", "rram", "high", "kept"),
        ("present80", "rram", "default", "kept"),
        ("present80", "rram", "high", "overwritten"),
        ("present80", "rram-crossbar", "high", "overwritten"),
        ("present80-round", "rram", "high", "registers"),
        ("present80-round", "rram-crossbar", "high", "registers"),
        ("present80-round", "magic", "default", "registers"),
    ] {
        let more = [("overwritten", "--overwrite-inputs"), ("registers", "--sequential")]
            .into_iter()
            .filter(|own| own.0 == inputs);
        let options = Vec::from_iter(more.map(|own| own.1).chain(["--effort", effort]));
        let Compiled { instructions, cells, seconds, .. } = compile(&format!("gen:{circuit}"), tech, &options);
        println!("| `gen:{circuit}` | `{tech}` | {effort} | {inputs} | {instructions} | {cells} | {seconds:.0} |");
    }
}

/// With the inputs kept, as in the paper.
pub fn blocks(_: &Path) {
    let own = compile("gen:present80", "rram", &["--blocks"]).document;
    let blocks = own["blocks"].as_array().unwrap();
    println!(
        "| operation | times | paper: instructions | majmap: instructions | cycles | energy, fJ |\n|---|--:|--:|--:|--:|--:|"
    );
    let row = |label: &str, times: &str, paper: u64, is_own: &dyn Fn(&str) -> bool| {
        let members = || blocks.iter().filter(|block| is_own(block["module"].as_str().unwrap()));
        let [count, cycles, energy] = ["instructions", "cycles", "energy"]
            .map(|key| members().fold(0.0, |sum, block| sum + block[key].as_f64().unwrap()));
        println!("| {label} | {times} | {paper} | {count} | {cycles} | {energy:.1} |");
    };
    PAPER.iter().for_each(|&(name, times, each)| row(name, &times.to_string(), times * each, &|module| module == name));
    row("polarities, between blocks", "", 0, &|module| PAPER.iter().all(|operation| operation.0 != module));
    row("all", "", PAPER.iter().map(|(_, times, each)| times * each).sum(), &|_| true);
}

pub fn loops(folder: &Path) {
    let paths = circuits(folder, "sequential");
    let chosen = paths.iter().filter(|circuit| ["s27", "s298", "s344", "s1196"].contains(&circuit.0.as_str()));
    let rows: Vec<_> = chosen.map(|(name, path)| (name.as_str(), path.as_str(), &["--sequential"][..])).collect();
    by_machine("one step: instructions in cells", &rows);
}

pub fn crossbar(folder: &Path) {
    let (mut ratios, mut seconds) = (Vec::new(), 0.0);
    for (name, path) in circuits(folder, "mcnc") {
        let [serial, parallel] = ["rram", "rram-crossbar"].map(|tech| compile(&path, tech, &[]));
        ratios.push((name, parallel.instructions as f64 / serial.instructions as f64));
        seconds += parallel.seconds;
    }
    println!("| instructions over those of `rram` | mean | worst | CPU s a circuit |\n|---|--:|--:|--:|");
    println!("| MCNC, 64-bit words | {} | {:.1} |", mean_and_worst(&ratios), seconds / ratios.len() as f64);
}

pub fn magic(folder: &Path) {
    let (mut ratios, mut seconds) = (Vec::new(), 0.0);
    for row in reference(folder, "magic.csv") {
        let own = compile(&path_of(folder, &row["circuit"]), "magic", &["--max-cells", &row["cells"]]);
        ratios.push((row["circuit"].clone(), own.instructions as f64 / row["cycles"].parse::<f64>().unwrap()));
        seconds += own.seconds;
    }
    println!("| cycles over SIMPLER's, in its shortest row | mean | worst | CPU s a circuit |\n|---|--:|--:|--:|");
    let (count, each) = (ratios.len(), seconds / ratios.len() as f64);
    println!("| {count} circuits of ISCAS'85 and EPFL | {} | {each:.1} |", mean_and_worst(&ratios));
}
