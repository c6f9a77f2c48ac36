//! How each back end's time and memory grow with depth, fan-out, ports and library cells.

use std::fmt::Write;
use std::path::Path;

use crate::runner::majmap;

const TECHS: [&str; 9] = ["swd", "swd-pipelined", "aqfp", "qca", "rram", "rram-crossbar", "magic", "cmos", "lut6"];
const SHAPES: [&str; 4] = ["depth", "readers", "outputs", "ports"];
const SMALL: usize = 1000;

/// A BENCH file of about `size` gates or ports.
fn circuit(shape: &str, size: usize) -> String {
    let mut text = String::from("INPUT(a)\nINPUT(b)\ng0 = AND(a, b)\n");
    for i in 1..=size {
        let kind = ["AND", "OR"][i % 2];
        let _ = match shape {
            "depth" => writeln!(text, "INPUT(x{i})\ng{i} = {kind}(g{}, x{i})", i - 1),
            "readers" => writeln!(text, "INPUT(x{i})\nOUTPUT(g{i})\ng{i} = {kind}(g0, x{i})"),
            "outputs" => writeln!(text, "OUTPUT(g{i})\ng{i} = BUFF(g0)"),
            _ => writeln!(text, "INPUT(x{i})\nINPUT(y{i})\nOUTPUT(g{i})\ng{i} = {kind}(x{i}, y{i})"),
        };
    }
    if shape == "depth" { text + &format!("OUTPUT(g{size})\n") } else { text }
}

/// A genlib file with an inverter and that many sizes of a few gates.
fn library(cells: usize) -> String {
    let functions = ["!(a*b)", "!(a+b)", "!(a*b+c)", "a*b+a*c+b*c", "!(a*b*c*d)"];
    let cell = |i: usize| {
        let (area, delay) = (2.0 + (i / 5) as f64 / 100.0, 2.0 - (i / 5) as f64 / cells as f64);
        format!("GATE g{i} {area} O={}; PIN * UNKNOWN 1 999 {delay} 0 {delay} 0\n", functions[i % 5])
    };
    "GATE inv 1 O=!a; PIN * INV 1 999 1 0 1 0\n".to_owned() + &(0..cells).map(cell).collect::<String>()
}

/// Each run at one size and at ten times that, at fast effort on one thread.
pub fn table(_: &Path) {
    let scratch = tempfile::tempdir().unwrap();
    let file = |name: &str, text: String| {
        std::fs::write(scratch.path().join(name), text).unwrap();
        scratch.path().join(name).display().to_string()
    };
    println!(
        "| library | time × (result ×) for ten times the: {} | most memory × |\n|---|{}",
        SHAPES.join(" | "),
        "--:|".repeat(5)
    );
    let factors = |pairs: [(String, String); 2]| {
        let [small, large] = pairs.map(|(circuit, tech)| {
            let run = majmap(&["map", &circuit, "--tech", &tech, "--effort", "fast", "--threads", "1", "--json"]);
            let document: serde_json::Value = serde_json::from_str(&run.stdout).unwrap();
            let size = document["area"].as_f64().or(document["instructions"].as_f64());
            [run.seconds, run.megabytes, size.unwrap_or(f64::NAN)]
        });
        [0, 1, 2].map(|figure| large[figure] / small[figure])
    };
    let files =
        SHAPES.map(|shape| [SMALL, 10 * SMALL].map(|size| file(&format!("{shape}{size}.bench"), circuit(shape, size))));
    for tech in TECHS {
        let all = files.clone().map(|paths| factors(paths.map(|path| (path, tech.to_owned()))));
        let times = all.map(|[time, _, result]| format!("{time:.0} ({result:.0})")).join(" | ");
        println!("| `{tech}` | {times} | {:.0} |", all.iter().map(|own| own[1]).fold(0.0, f64::max));
    }
    let libraries = [SMALL / 5, 2 * SMALL].map(|cells| file(&format!("{cells}.genlib"), library(cells)));
    let [time, memory, _] = factors(libraries.map(|path| ("gen:multiplier:8".to_owned(), path)));
    println!("\nTen times the cells in a genlib file take {time:.1} times the time, and {memory:.1} times the memory.");
}
