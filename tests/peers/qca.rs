//! QCA layouts against sample files from other tools, and against fiction (`mnt.pyfiction`).

use crate::support::Scratch;
use crate::{data, data_files};

/// An output's values over all vectors, the first input of `order` changing slowest.
fn column(sample: &str, order: &[&str], output: &str) -> String {
    let result = Scratch::new().json(&["sim", &data(&format!("facts/qca-samples/{sample}")), "--all"]);
    let mut rows = result["vectors"].as_array().unwrap().clone();
    rows.sort_by_key(|row| order.iter().map(|input| row["inputs"][input].as_u64()).collect::<Vec<_>>());
    assert!(rows.iter().all(|row| row["polarization"][output].as_f64().unwrap().abs() > 0.9));
    rows.iter().map(|row| row["outputs"][output].to_string()).collect()
}

#[test]
fn the_samples_behave_as_in_qcadesigner() {
    assert_eq!(column("maj.qca", &["a", "b", "c"], "out"), "00010111");
    assert_eq!(column("maj-broken.qca", &["a", "b", "c"], "out"), "01010101");
    assert_eq!(column("half-adder.qca", &["x", "y"], "s"), "0110");
    assert_eq!(column("half-adder.qca", &["x", "y"], "cout"), "0001");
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
