//! Layouts of free QCA cells against tiled ones, and against hand designs.

use std::path::Path;

use crate::qca::{figure, map, means};
use crate::runner::circuits;

const SAMPLED_FUNCTIONS: usize = 6;

fn against_tiles(circuits: impl Iterator<Item = (String, String)>) {
    println!("| circuit | cells | tiled | ratio | µm² | tiled | ratio | cycles a vector | tiled |");
    println!("|---|{}", "--:|".repeat(8));
    let mut ratios = [Vec::new(), Vec::new()];
    for (name, circuit) in circuits {
        let [free, tiled] = ["qca-free", "qca"].map(|tech| map(&circuit, tech, &[]));
        print!("| {name} |");
        for ((key, digits), ratios) in [("cells", 0), ("area", 3)].into_iter().zip(&mut ratios) {
            let [own, other] = [&free, &tiled].map(|result| figure(result, key));
            print!(" {own:.digits$} | {other:.digits$} | {:.2} |", own / other);
            ratios.push(own / other);
        }
        println!(" {} | {} |", free["interval_cycles"], tiled["interval_cycles"]);
    }
    println!("| mean; geometric mean | | | {} | | | {} | | |", means(&ratios[0]), means(&ratios[1]));
}

pub fn small(folder: &Path) {
    against_tiles(circuits(folder, "qca/small").into_iter());
}

pub fn four_inputs(_: &Path) {
    let mut rng = fastrand::Rng::with_seed(0);
    let functions = (0..SAMPLED_FUNCTIONS).map(|_| format!("tt:{:04X}", rng.u16(..)));
    against_tiles(functions.map(|function| (function.clone(), function)));
}

const ADDER_BY_HAND: &str = "49 cells, 0.04 µm², one layer (Sasamal et al., in doi:10.1007/s10773-018-3720-8)";

/// A file's name, the circuit, the options, and the best hand design.
const GALLERY: &[(&str, &str, &[&str], &str)] = &[
    ("xor", "expr:y = a ^ b", &["--effort", "high"], "12 cells, 0.012 µm², its output enclosed (hackguy25/QCA_mem)"),
    ("multiplexer", "expr:y = s & b | !s & a", &[], "none on record here"),
    ("full-adder", "gen:full-adder", &[], ADDER_BY_HAND),
    ("full-adder-4K", "gen:full-adder", &["--set", "free.temperature_k=4"], ADDER_BY_HAND),
    ("adder-4", "gen:adder:4", &[], "none on record here"),
    ("adder-8", "gen:adder:8", &[], "none on record here"),
    ("toffoli", "expr:p = a; q = b; r = c ^ (a & b)", &[], "47 cells, 0.047 µm², wrong at 2 K (hackguy25/QCA_mem)"),
    (
        "fredkin",
        "expr:p = a; q = a & c | !a & b; r = a & b | !a & c",
        &[],
        "73 cells, 0.060 µm², wrong at 2 K (hackguy25/QCA_mem)",
    ),
    ("latch", "examples/qca/latch.v", &["--sequential"], "a D flip-flop of 43 cells, 0.042 µm² (hackguy25/QCA_mem)"),
];

/// Also draws the figures, in `reports/qca/`.
pub fn gallery(_: &Path) {
    println!("| circuit | options | layout | cells | µm² | cycles a vector | up to K | best hand design |");
    println!("|---|---|---|--:|--:|--:|--:|---|");
    for &(name, circuit, options, by_hand) in GALLERY {
        let path = format!("{}/reports/qca/free-{name}.svg", env!("CARGO_MANIFEST_DIR"));
        let result = map(circuit, "qca-free", &[options, &["-o", &path]].concat());
        let warmest = result["max_temperature_k"].as_f64().map_or("not measured".into(), |own| format!("{own:.1}"));
        let (cells, area, interval) = (&result["cells"], figure(&result, "area"), &result["interval_cycles"]);
        let options = if options.is_empty() { String::new() } else { format!("`{}`", options.join(" ")) };
        println!(
            "| {name} | {options} | ![](qca/free-{name}.svg) | {cells} | {area:.4} | {interval} | {warmest} | {by_hand} |"
        );
    }
}
