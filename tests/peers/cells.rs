//! Cell netlists against ABC's reading and timing of them.

use crate::data;
use crate::support::Scratch;

const CIRCUITS: [&str; 4] = ["C432", "C880", "b9", "z4ml"];

/// The number after `label =` in what ABC printed.
#[track_caller]
fn figure(text: &str, label: &str) -> f64 {
    let rest = text.split_once(&format!("{label} =")).unwrap_or_else(|| panic!("no {label} in {text}")).1;
    rest.split_whitespace().next().unwrap().parse().unwrap()
}

#[test]
fn abc_finds_the_area_and_the_delay_that_we_print() {
    let scratch = Scratch::new();
    for (library, circuit) in ["asap7", "mcnc", "sky130"].iter().flat_map(|library| CIRCUITS.map(|own| (library, own)))
    {
        let (library, source) =
            (data(&format!("cells/{library}.genlib")), data(&format!("benchmarks/mcnc/{circuit}.blif")));
        let ours = scratch.json(&["map", &source, "--tech", &library, "--effort", "fast", "-o", "m.blif"]);
        let script = format!("read_library {library}; read m.blif; print_stats; cec {source} m.blif");
        let theirs = scratch.tool("berkeley-abc", &["-q", &script]).says("Networks are equivalent").stdout;
        for label in ["area", "delay"] {
            assert!((figure(&theirs, label) - ours[label].as_f64().unwrap()).abs() < 0.011, "{ours}\n{theirs}");
        }
    }
}

/// Its area flow doubles so often that it would pass the largest number.
#[test]
fn a_cover_of_thousands_of_levels_is_as_fast_as_abcs() {
    let (scratch, library, source) = (Scratch::new(), data("cells/asap7.genlib"), data("benchmarks/epfl/sqrt.aig"));
    let ours = scratch.json(&["map", &source, "--tech", &library, "--no-opt", "--goal", "delay"]);
    let script = format!("read_library {library}; read {source}; map; print_stats");
    let theirs = figure(&scratch.tool("berkeley-abc", &["-q", &script]).stdout, "delay");
    assert!(ours["delay"].as_f64().unwrap() < 1.01 * theirs && ours["verdict"] == "equivalent", "{ours}\n{theirs}");
}

#[test]
fn stime_agrees_within_a_tenth() {
    let scratch = Scratch::new();
    let paths = ["simple", "invbuf"].map(|part| data(&format!("cells/asap7_{part}_rvt_tt.lib")));
    merged(&scratch, &paths[0], &paths[1]);
    for (circuit, goal) in CIRCUITS.iter().flat_map(|circuit| ["area", "delay"].map(|goal| (circuit, goal))) {
        let source = data(&format!("benchmarks/mcnc/{circuit}.blif"));
        let ours = scratch.json(&[
            "map",
            &source,
            "--tech",
            &paths.join("+"),
            // ABC takes an adder for two cells, and so counts its pins twice.
            "--set",
            "adders=none",
            "--goal",
            goal,
            "--effort",
            "fast",
            "-o",
            "m.blif",
        ]);
        let theirs = scratch.tool("berkeley-abc", &["-q", "read_lib merged.lib; read m.blif; topo; stime"]).stdout;
        let ratio = 1000.0 * ours["delay"].as_f64().unwrap() / figure(&theirs, "Delay");
        assert!((ratio - 1.0).abs() < 0.1, "{circuit}: {ratio}");
    }
}

#[test]
fn the_slopes_of_cmos_are_those_of_the_liberty_files() {
    let scratch = Scratch::new();
    let cells = |tech: &str| {
        scratch.run(&["tech", "show", tech]).exits(0).stdout.parse::<toml::Table>().unwrap()["cells"].clone()
    };
    let shipped = cells(&["simple", "invbuf"].map(|part| data(&format!("cells/asap7_{part}_rvt_tt.lib"))).join("+"));
    for (name, own) in cells("cmos").as_table().unwrap() {
        let Some(cell) = shipped.get(name) else {
            assert!(own.get("assumption").is_some(), "{name}");
            continue;
        };
        let axis = |key: &str| cell[key].as_array().unwrap();
        let place = |key: &str, value: f64| axis(key).iter().position(|point| point.as_float() == Some(value)).unwrap();
        let worst = |load: f64| {
            let position = place("slews", 20.0) * axis("loads").len() + place("loads", load);
            let tables = cell["pins"].as_table().unwrap().values().flat_map(|pin| [&pin["rise"], &pin["fall"]]);
            tables.map(|table| table[position].as_float().unwrap()).fold(0.0, f64::max)
        };
        for (key, expected) in [("delay", worst(1.44)), ("slope", (worst(5.76) - worst(1.44)) / 4.32)] {
            assert!((own[key].as_float().unwrap() - expected).abs() < 0.006, "{name}: the {key} is {expected}");
        }
    }
}

/// Two Liberty files as one that Yosys and ABC can read, with the semicolons that the second lacks.
pub fn merged(scratch: &Scratch, first: &str, second: &str) -> &'static str {
    let [first, second] = [first, second].map(|path| std::fs::read_to_string(path).unwrap());
    let mend =
        |line: &str| if line.trim_start().starts_with("area") { format!("{line};\n") } else { format!("{line}\n") };
    let cells: String = second[second.find("cell (").unwrap()..].lines().map(mend).collect();
    scratch.write("merged.lib", first[..first.rfind('}').unwrap()].to_owned() + &cells);
    "merged.lib"
}
