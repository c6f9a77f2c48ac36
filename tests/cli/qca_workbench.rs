//! Layouts as inputs: counted, converted, checked and simulated.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::euler;
use crate::support::Scratch;

/// A `.qca` file from rows of words: a zone, followed by a lower-case input, an upper-case output or a fixed `-`.
fn drawn(rows: &[&str]) -> String {
    let mut text = "[VERSION]\nqcadesigner_version=2\n[#VERSION]\n[TYPE:QCADLayer]\ntype=1\n".to_owned();
    for (y, row) in (0..).step_by(20).zip(rows) {
        for (x, word) in (0..).step_by(20).zip(row.split_whitespace()).filter(|word| word.1 != ".") {
            let (zone, label) = word.split_at(1);
            let function = match label.chars().next() {
                None => "NORMAL",
                Some('-') => "FIXED",
                Some(letter) if letter.is_lowercase() => "INPUT",
                Some(_) => "OUTPUT",
            };
            text += &format!("[TYPE:QCADCell]\n[TYPE:QCADDesignObject]\nx={x}\ny={y}\n[#TYPE:QCADDesignObject]\n");
            text += &format!("cell_options.clock={zone}\ncell_function=QCAD_CELL_{function}\n");
            for (east, south) in [(4.5, -4.5), (4.5, 4.5), (-4.5, 4.5), (-4.5, -4.5)] {
                let charge = if label == "-" && east == south { 1.602176e-19 } else { 0.0 };
                let (x, y) = (f64::from(x) + east, f64::from(y) + south);
                text += &format!("[TYPE:CELL_DOT]\nx={x}\ny={y}\ncharge={charge:e}\n[#TYPE:CELL_DOT]\n");
            }
            text += &format!("[TYPE:QCADLabel]\npsz={label}\n[#TYPE:QCADLabel]\n[#TYPE:QCADCell]\n");
        }
    }
    text + "[#TYPE:QCADLayer]\n"
}

const AND: [&str; 4] = [". . 0b . . . .", ". . 0 . . . .", "0a 0 1 1 1 2 2Y", ". . 1- . . . ."];
const C_ELEMENT: [&str; 8] = [
    ". . . . 0b . . . .",
    ". . . . 0 . . . .",
    ". . . . 0 . . . .",
    ". . . . 1 . . . .",
    "0a 0 0 1 1 1 2 2 2Y",
    ". . . . 1 . . 2 .",
    ". . . . 0 . . 3 .",
    ". . . . 0 3 3 3 .",
];

fn with(rows: &[&str]) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("a.qca", drawn(rows));
    scratch
}

fn column(result: &Value) -> String {
    result["vectors"].as_array().unwrap().iter().map(|row| row["outputs"]["Y"].to_string()).collect()
}

/// Gates as `TYPE name x,y,z` and the places of their operands.
fn fgl(clock: &str, gates: &[&str]) -> String {
    let place = |place: &str| {
        ["x", "y", "z"]
            .iter()
            .zip(place.split(','))
            .map(|(axis, at)| format!("<{axis}>{at}</{axis}>"))
            .collect::<String>()
    };
    let gate = |(id, gate): (usize, &&str)| {
        let words: Vec<&str> = gate.split(' ').collect();
        let incoming: String = words[3..].iter().map(|from| format!("<signal>{}</signal>", place(from))).collect();
        let (kind, name, at) = (words[0], words[1], place(words[2]));
        format!(
            "<gate><id>{id}</id><type>{kind}</type><name>{name}</name><loc>{at}</loc><incoming>{incoming}</incoming></gate>\n"
        )
    };
    let gates: String = gates.iter().enumerate().map(gate).collect();
    format!("<fgl><layout><clocking><name>{clock}</name></clocking></layout><gates>\n{gates}</gates></fgl>")
}

#[test]
fn what_map_writes_is_read_back_with_its_figures_and_proved() {
    let scratch = Scratch::new();
    let mapped =
        scratch.json(&["map", "gen:adder:2", "--tech", "qca", "--effort", "fast", "-o", "a.qca", "-o", "a.fgl"]);
    assert!(mapped["warnings"].to_string().contains("wrong function; --basis and"));
    assert!(scratch.read("a.qca").contains("pszName=b\nbus_function=1\n[BUS_DATA]\n3\n2\n[#BUS_DATA]"));
    for file in ["a.qca", "a.fgl"] {
        let stats = scratch.json(&["stats", file]);
        assert_eq!([&stats["cells"], &stats["latency_cycles"]], [&mapped["cells"], &mapped["latency_cycles"]]);
        assert!(stats["interval_cycles"].as_u64() <= mapped["interval_cycles"].as_u64() && stats["inputs"] == 4);
        scratch.run(&["check", "gen:adder:2", file]).exits(0).says("equivalent (proved)");
        scratch.run(&["convert", file, "-o", "b.qca", "-o", "b.v", "-o", "b.svg", "--layers"]).exits(0);
        let [written, original] = ["b.qca", "a.qca"].map(|name| scratch.read(name));
        let cells = |text: &str| text.split("TYPE:QCADCell]").map(str::to_owned).collect::<BTreeSet<_>>();
        assert!(cells(&written) == cells(&original), "{file}");
        scratch.run(&["check", "gen:adder:2", "b.v"]).exits(0);
        assert!(["latency", ">MAJ<", "class=\"gate\""].iter().all(|text| scratch.read("b.svg").contains(text)));
    }
    scratch.run(&["check", "a.qca", "a.fgl", "--engine", "coherence"]).exits(0).says("simulated on all 16 vectors");
}

#[test]
fn the_function_of_a_drawn_layout_is_found_by_simulation() {
    let scratch = with(&AND);
    let stats = scratch.json(&["stats", "a.qca"]);
    assert_eq!([&stats["cells"], &stats["layers"], &stats["latency_cycles"]], [&json!(10), &json!(1), &json!(0.75)]);
    assert!((stats["area"].as_f64().unwrap() - 0.138 * 0.078).abs() < 1e-9);
    scratch.run(&["check", "a.qca", "expr:Y = a & b"]).exits(0).says("equivalent (simulated on all 4 vectors");
    scratch.run(&["check", "a.qca", "expr:Y = a | b"]).exits(1).says("different (simulated");
    scratch.run(&["check", "a.qca", "expr:Y = a & b", "--temperature", "100"]).exits(1).says("weakly");
    scratch.run(&["opt", "a.qca", "-o", "a.blif"]).exits(0).says("was simulated");
    scratch.run(&["check", "a.blif", "expr:Y = a & b"]).exits(0);
    with(&C_ELEMENT).run(&["convert", "a.qca", "-o", "a.v"]).exits(1).says("depends on the vectors that came before");
}

#[test]
fn agreement_on_some_vectors_is_no_verdict() {
    let wires: Vec<String> = ('a'..='q').map(|name| format!("0{name} 0 0{}", name.to_ascii_uppercase())).collect();
    let scratch = with(&wires.iter().flat_map(|wire| [wire, ".", ".", "."]).collect::<Vec<_>>());
    let copies: Vec<String> = ('a'..='q').map(|name| format!("{}={name}", name.to_ascii_uppercase())).collect();
    let copies = format!("expr:{}", copies.join(";"));
    scratch.run(&["check", "a.qca", &copies]).exits(3).says("seeded vectors");
    scratch.run(&["check", "a.qca", &copies.replace("=q", "=!q")]).exits(1).says("`Q` differs");
    scratch.run(&["convert", "a.qca", "-o", "a.v"]).exits(2).says("too many inputs");
}

#[test]
fn state_carries_over_from_vector_to_vector() {
    let scratch = with(&C_ELEMENT);
    scratch.write("v.csv", "a,b\n0,0\n0,1\n1,1\n1,0\n0,1\n0,0\n1,0\n");
    for engine in ["bistable", "coherence"] {
        let result = scratch.json(&["sim", "a.qca", "--vectors", "v.csv", "--engine", engine, "-o", "w.svg"]);
        assert_eq!((column(&result), &result["steps"][3]), ("0011100".to_owned(), &json!({ "Y": 1 })));
        assert_eq!((&result["hold_cycles"], &result["warnings"]), (&json!(2), &json!([])));
    }
    scratch.run(&["sim", "a.qca", "--vectors", "v.csv", "--cycles", "1"]).exits(0).says("--cycles 1 is too short");
    scratch.run(&["sim", "a.qca", "--vectors", "v.csv", "a=1"]).exits(2).says("given twice");
}

#[test]
fn the_coherence_engine_agrees_with_euler_steps() {
    let scratch = with(&AND);
    for kelvin in ["1", "4"] {
        let result = scratch.json(&["sim", "a.qca", "--all", "--temperature", kelvin, "--cycles", "2"]);
        let table = euler::table(&scratch.read("a.qca"), 2, kelvin.parse().unwrap(), 5e-16);
        assert!(euler::largest_difference(&table, &result) < 0.002, "{table:?} {result}");
    }
    let highest = scratch.json(&["sim", "a.qca", "--max-temperature"])["max_temperature_k"].as_f64().unwrap();
    for (factor, status) in [(1.0, 0), (1.03, 1)] {
        scratch
            .run(&["check", "a.qca", "expr:Y = a & b", "--temperature", &(highest * factor).to_string()])
            .exits(status);
    }
    scratch.run(&["sim", "a.qca", "--engine", "bistable", "--temperature", "4"]).exits(2).says("no temperature");
    scratch.run(&["sim", "a.qca", "--temperature", "0"]).exits(2).says("--temperature must");
}

#[test]
fn erasing_a_bit_costs_more_than_copying_one() {
    let energy = |scratch: &Scratch, more: &[&str]| {
        scratch.json(&[&["sim", "a.qca", "--energy", "-o", "heat.svg"], more].concat())["energy_mev"].as_f64().unwrap()
    };
    let (wire, gate) = (with(&["0a 0 0 0 1 1 1 2 2 2Y"]), with(&AND));
    assert!(0.0 < energy(&wire, &[]) && energy(&wire, &[]) < energy(&gate, &[]));
    assert!(energy(&gate, &["a=0", "b=0"]) < energy(&gate, &["a=1", "b=0"]));
    assert!(gate.read("heat.svg").contains("meV a cycle"));
}

#[test]
fn defects_are_counted_and_drawn() {
    let scratch = with(&AND);
    let missing = scratch.json(&["sim", "a.qca", "--defects", "missing", "-o", "d.svg", "--threads", "1"]);
    let critical = missing["critical_cells"].as_array().unwrap();
    assert!((missing["tolerated"].as_f64().unwrap() - (1.0 - critical.len() as f64 / 10.0)).abs() < 1e-9);
    assert!(critical.contains(&json!({ "x": 120.0, "y": 40.0, "layer": 0, "value": 1.0 })), "the output is needed");
    assert!(scratch.read("d.svg").contains("missing cells tolerated"));
    assert_eq!(missing, scratch.json(&["sim", "a.qca", "--defects", "missing", "--threads", "3"]));
    let displaced = scratch.json(&["sim", "a.qca", "--defects", "displaced", "--displacement", "0.01"]);
    assert_eq!([&displaced["tolerated"], &displaced["trials"]], [&json!(1.0), &json!(40)]);
}

#[test]
fn tiles_under_other_clocks_become_cells_that_work() {
    let scratch = Scratch::new();
    let westwards = [
        "PI a 3,0,0",
        "BUF - 3,1,0 3,0,0",
        "INV - 2,1,0 3,1,0",
        "PI b 1,0,0",
        "AND - 1,1,0 2,1,0 1,0,0",
        "PO y 0,1,0 1,1,0",
    ];
    let cross = ["PI a 1,0,0", "PI b 0,1,0", "PI c 2,1,0", "MAJ - 1,1,0 1,0,0 0,1,0 2,1,0", "PO y 1,2,0 1,1,0"];
    for (clock, gates, function) in [("USE", &westwards[..], "expr:y = !a & b"), ("RES", &cross, "expr:y = M(a, b, c)")]
    {
        scratch.write("a.fgl", fgl(clock, gates));
        scratch.run(&["check", "a.fgl", function]).exits(0).says("proved");
        scratch.run(&["convert", "a.fgl", "-o", "a.qca"]).exits(0);
        scratch.run(&["check", "a.qca", function]).exits(0).says("simulated");
        scratch.write("a.fgl", fgl("2DDWAVE", gates));
        scratch.run(&["check", "a.fgl", function]).exits(1).says("clock zone");
    }
}

#[test]
fn a_gate_without_cells_still_has_a_function() {
    let scratch = Scratch::new();
    let gates = ["PI a&amp; 1,0,0", "PI b 0,1,0", "LT - 1,1,0 1,0,0 0,1,0", "PO y 2,1,0 1,1,0"];
    scratch.write("a.fgl", fgl("2DDWAVE", &gates));
    scratch.run(&["check", "a.fgl", "expr:!a & b", "--by-position"]).exits(0);
    assert_eq!(scratch.json(&["stats", "a.fgl"])["cells"], Value::Null);
    scratch.run(&["convert", "a.fgl", "-o", "a.qca"]).exits(2).says("a.fgl:4").says("no `LT` tile");
    for (from, to, message) in [
        ("LT", "MAJ", "a.fgl:4: `MAJ` takes 3"),
        ("LT", "MUX", "a.fgl:4: `MUX` is no known"),
        ("2DDWAVE", "SPIRAL", "no known clocking"),
        ("<x>2</x>", "<x>-2</x>", "a.fgl:5: expected a whole number"),
        ("<signal><x>0", "<signal><x>7", "no gate lies at (7, 1, 0)"),
        ("<signal><x>0", "<signal><x>2", "a loop"),
        ("</gates></fgl>", "", "not valid XML"),
    ] {
        scratch.write("a.fgl", fgl("2DDWAVE", &gates).replace(from, to));
        scratch.run(&["convert", "a.fgl", "-o", "a.v"]).exits(2).says(message);
    }
}
