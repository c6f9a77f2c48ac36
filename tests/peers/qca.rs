//! QCA layouts against sample files from other tools, and against fiction (`mnt.pyfiction`).

use crate::support::Scratch;
use crate::{data, data_files};

fn sample(name: &str) -> String {
    data(&format!("facts/qca-samples/{name}.qca"))
}

fn sim(name: &str, options: &[&str]) -> serde_json::Value {
    Scratch::new().json(&[&["sim", &sample(name)], options].concat())
}

const ADDER: &str = "expr:sum = a ^ b ^ cin; cout = M(a, b, cin)";

#[test]
fn the_samples_behave_as_in_qcadesigner() {
    let scratch = Scratch::new();
    scratch.write("v.csv", "a,b\n0,0\n1,0\n1,1\n0,1\n1,0\n0,0\n0,1\n");
    for physics in [["--engine", "bistable"], ["--temperature", "1"], ["--temperature", "2"]] {
        for (name, function, status) in [
            ("maj", "expr:out = M(a, b, c)", 0),
            ("maj-broken", "expr:out = M(a, b, c)", 1),
            ("half-adder", "expr:s = x ^ y; cout = x & y", 0),
            ("free-xor", "expr:y = a ^ b", 0),
            // In this file the pin labelled `a` selects.
            ("free-mux", "expr:y = a & s | !a & b", 0),
            ("free-full-adder", ADDER, 0),
            ("free-false-adder", ADDER, 1),
            ("lone-output", "expr:y = a", 0),
        ] {
            scratch.run(&[&["check", &sample(name), function], &physics[..]].concat()).exits(status).says("simulated");
        }
    }
    // One arm of its gate is a cell shorter, and up to 3.7 K that arm wins, in plain Euler steps too.
    for (kelvin, expected) in [("1", "0011001"), ("4", "0011100")] {
        let memory = scratch.json(&["sim", &sample("memory"), "--vectors", "v.csv", "--temperature", kelvin]);
        let states: String = memory["steps"].as_array().unwrap().iter().map(|step| step["q"].to_string()).collect();
        assert_eq!(states, expected);
    }
    scratch.run(&["check", &sample("free-full-adder"), ADDER, "--temperature", "4"]).exits(1);
}

#[test]
fn polarisations_and_energies_are_those_of_qcadesigner() {
    for (name, kelvin, output, expected) in
        [("maj", "1", "out", 0.954), ("maj", "8", "out", 0.75), ("lone-output", "1", "y", 0.95)]
    {
        for row in sim(name, &["--all", "--temperature", kelvin])["vectors"].as_array().unwrap() {
            assert!((row["polarization"][output].as_f64().unwrap().abs() - expected).abs() < 0.01, "{name}: {row}");
        }
    }
    for (name, expected) in [("maj", 1.05), ("free-xor", 0.91), ("free-full-adder", 0.98)] {
        let found = sim(name, &["--energy"])["energy_mev"].as_f64().unwrap();
        assert!((found / expected - 1.0).abs() < 0.2, "{name}: {found}");
    }
}

#[test]
fn every_small_benchmark_is_laid_out_and_proved() {
    let scratch = Scratch::new();
    for file in data_files("benchmarks/qca/small") {
        assert_eq!(scratch.json(&["map", &file, "--tech", "qca", "--effort", "fast"])["verdict"], "equivalent");
    }
}

const FICTION: &str = "
import sys
from mnt import pyfiction as fiction
layout = fiction.read_cartesian_fgl_layout(sys.argv[1])
network = fiction.read_technology_network(sys.argv[2])
print('violations', fiction.gate_level_drvs(layout)[1], fiction.equivalence_checking(network, layout))
";

#[test]
fn fiction_finds_fgl_files_equivalent() {
    let scratch = Scratch::new();
    let python = std::env::var("MAJMAP_PYTHON").expect("MAJMAP_PYTHON names a Python that has mnt.pyfiction");
    for circuit in ["small/c17", "small/FA", "small/2bitAdderMaj", "small/cm82a_5", "large/ctrl"] {
        for basis in ["maj", "and"] {
            let file = data(&format!("benchmarks/qca/{circuit}.v"));
            scratch.run(&["map", &file, "--tech", "qca", "--effort", "fast", "--basis", basis, "-o", "a.fgl"]).exits(0);
            let verdict = scratch.tool(&python, &["-c", FICTION, "a.fgl", &file]).exits(0).says("violations 0").stdout;
            assert!(verdict.contains("WEAK") || verdict.contains("STRONG"), "{circuit}, {basis}: {verdict}");
        }
    }
}

#[test]
fn fiction_passes_layouts_under_each_clock() {
    let scratch = Scratch::new();
    let python = std::env::var("MAJMAP_PYTHON").expect("MAJMAP_PYTHON names a Python that has mnt.pyfiction");
    for circuit in ["c17", "1bitAdderAOIG"] {
        let file = data(&format!("benchmarks/qca/small/{circuit}.v"));
        for option in ["--set=clock.scheme=use", "--set=clock.scheme=res", "--set=clock.scheme=esr", "--full-rate"] {
            scratch.run(&["map", &file, "--tech", "qca", "--effort", "fast", option, "-o", "a.fgl"]).exits(0);
            let verdict = scratch.tool(&python, &["-c", FICTION, "a.fgl", &file]).exits(0).says("violations 0").stdout;
            assert!(verdict.contains("WEAK") || verdict.contains("STRONG"), "{circuit}, {option}: {verdict}");
        }
    }
}
