//! RM3 programs against the published compilers, whose counts FOLDER/../reference/plim.csv gives.

use std::collections::HashMap;
use std::path::Path;

use crate::runner::majmap;

/// The first S-box of each cipher, entry 0 first.
const SBOXES: [(&str, &str); 6] = [
    ("PRESENT", "C56B90AD3EF84712"),
    ("GIFT", "1A4C6F392DB7508E"),
    ("PRINCE", "BF32AC916780E5D4"),
    ("RECTANGLE", "65CA1E79B03D8F42"),
    ("Serpent", "38F1A65BED42709C"),
    ("SKINNY", "C6901A2B385D4E7F"),
];

/// Instructions, cells and CPU seconds of a program that was proved right.
fn compile(circuit: &str, options: &[&str]) -> (u64, u64, f64) {
    let run = majmap(&[&["map", circuit, "--tech", "rram", "--threads", "1", "--json"], options].concat());
    let result: serde_json::Value = serde_json::from_str(&run.stdout).unwrap();
    assert_eq!(result["verdict"], "equivalent", "{circuit}: {result}");
    (result["instructions"].as_u64().unwrap(), result["cells"].as_u64().unwrap(), run.seconds)
}

pub fn epfl(folder: &Path) {
    println!(
        "| circuit | instructions | cells | DAC 2016 | cells | DATE 2017 | cells | s |\n|---|--:|--:|--:|--:|--:|--:|--:|"
    );
    let mut reference = csv::Reader::from_path(folder.join("../reference/plim.csv")).unwrap();
    let mut totals = (0, 0, 0.0);
    for row in reference.deserialize::<HashMap<String, String>>().map(Result::unwrap) {
        let name = &row["circuit"];
        let (instructions, cells, seconds) = match name.as_str() {
            "total" => totals,
            _ => compile(&folder.join(format!("epfl/{name}.aig")).display().to_string(), &["--overwrite-inputs"]),
        };
        totals = (totals.0 + instructions, totals.1 + cells, totals.2 + seconds);
        let peers =
            ["dac16_instructions", "dac16_cells", "date17_instructions", "date17_cells"].map(|key| row[key].as_str());
        println!("| {name} | {instructions} | {cells} | {} | {seconds:.1} |", peers.join(" | "));
    }
}

pub fn ciphers(_: &Path) {
    println!("| circuit | inputs | instructions | cells | s |\n|---|---|--:|--:|--:|");
    let sboxes = SBOXES.map(|(cipher, entries)| (format!("{cipher} S-box"), format!("gen:sbox:{entries}"), false));
    let overwriting =
        ["gen:present-sbox", "gen:present80", "gen:present128"].map(|name| (name.into(), name.into(), true));
    for (name, circuit, overwrites) in sboxes.into_iter().chain(overwriting) {
        let options = ["--effort", "high", "--overwrite-inputs"];
        let (instructions, cells, seconds) = compile(&circuit, &options[..2 + usize::from(overwrites)]);
        println!(
            "| {name} | {} | {instructions} | {cells} | {seconds:.1} |",
            if overwrites { "overwritten" } else { "kept" }
        );
    }
}
