//! `map` to free QCA cells, and what the other commands make of its files.

use crate::support::Scratch;

fn map<'a>(circuit: &'a str, more: &[&'a str]) -> Vec<&'a str> {
    [&["map", circuit, "--tech", "qca-free", "--effort", "fast"], more].concat()
}

#[test]
fn a_full_adder_lies_on_one_layer_and_adds_in_both_engines() {
    let scratch = Scratch::new();
    let result = scratch.json(&map("gen:full-adder", &["-o", "fa.qca", "-o", "fa.svg"]));
    assert!(result["verdict"] == "equivalent" && result["layers"] == 1 && result["cells"].as_u64().unwrap() < 200);
    assert!(result["checks"].to_string().contains("at 2 K: right on all 8 vectors, each after every other"));
    let stats = scratch.json(&["stats", "fa.qca"]);
    for key in ["cells", "area", "layers"] {
        assert_eq!(result[key], stats[key], "{key}");
    }
    let hold = result["hold_cycles"].to_string();
    for engine in ["bistable", "coherence"] {
        let all = scratch.json(&["sim", "fa.qca", "--all", "--engine", engine, "--cycles", &hold]);
        assert_eq!(all["vectors"].as_array().unwrap().len(), 8);
        for row in all["vectors"].as_array().unwrap() {
            let ones = |key: &str| row[key].as_object().unwrap().values().map(|bit| bit.as_u64().unwrap()).sum::<u64>();
            assert_eq!(ones("inputs"), ones("outputs") + row["outputs"]["cout"].as_u64().unwrap());
        }
    }
}

#[test]
fn polishing_saves_cells() {
    let scratch = Scratch::new();
    let cells = |more| scratch.json(&map("expr:y = a & b | c & d | e", more))["cells"].as_u64().unwrap();
    assert!(cells(&[]) < cells(&["--no-opt"]));
}

#[test]
fn constants_copies_and_unread_inputs_get_their_pins() {
    let (scratch, circuit) = (Scratch::new(), "expr:w = a; x = !a; y = b & !b; z = c | !c");
    scratch.json(&map(circuit, &["-o", "pins.qca", "--crossings", "none"]));
    scratch.run(&["check", circuit, "pins.qca"]).exits(0);
}

#[test]
fn a_layout_that_is_not_sound_is_not_written() {
    let scratch = Scratch::new();
    let hot = map("tt:8", &["--no-opt", "--set", "free.temperature_k=300", "-o", "hot.qca"]);
    scratch.run(&hot).exits(1).says("works up to 300 K");
    assert!(!scratch.path("hot.qca").exists());
}

#[test]
fn what_free_cells_cannot_do_is_refused() {
    let scratch = Scratch::new();
    scratch.run(&map("gen:adder:64", &[])).exits(2).says("the library `qca` takes larger ones");
    scratch.run(&["map", "tt:8", "--tech", "swd", "--goal", "cells"]).exits(2).says("needs QCA cells");
    scratch.run(&["map", "tt:8", "--tech", "qca", "--crossings", "none"]).exits(2).says("qca-free");
}
