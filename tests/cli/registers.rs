//! Registers are read, kept and built.

use majmap::{Circuit, Format, MapOptions, Program, StepOptions, Tech, Vectors, Verdict};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;
use serde_json::Value;

use crate::steps::{COUNTER, series};
use crate::support::{Scratch, for_all};

#[test]
fn asynchronous_resets_survive_and_are_compared() {
    let scratch = Scratch::new();
    let design = |events: &str, tests: &str| {
        format!(
            "module m(input c, r, s, d, output reg q = 1); always @(posedge c {events}) {tests} q <= d ^ q; endmodule"
        )
    };
    let designs = [
        design("", "if (r) q <= 0; else"),
        design("or posedge r", "if (r == 1) q <= 0; else"),
        design("or negedge r", "if (!r) q <= 0; else"),
        design("or posedge r", "if (r) q <= 1; else"),
        design(", posedge s, posedge r", "if (r) q <= 0; else if (s) q <= 1; else"),
        design(", posedge s, posedge r", "if (s) q <= 1; else if (r) q <= 0; else"),
    ];
    for (position, design) in designs.iter().enumerate() {
        scratch.write("a.v", design);
        for (other, text) in designs.iter().enumerate() {
            scratch.write("b.v", text);
            scratch.run(&["check", "a.v", "b.v"]).exits(i32::from(position != other));
        }
        let mappings = [&["swd"][..], &["aqfp", "--sequential"], &["cmos"], &["cmos", "--sequential"]];
        let mappings = mappings.map(|options| [&["map", "--effort", "fast", "--tech"], options].concat());
        for command in [vec!["opt"]].into_iter().chain(mappings) {
            scratch.run(&[&command[..], &["a.v", "-o", "b.v", "-o", "b.blif"]].concat()).exits(0);
            let kept = scratch.json(&["check", "a.v", "b.v", "--cells", "cmos"]);
            assert!(!kept["warnings"].to_string().contains("only one circuit"), "{command:?}: {kept}");
            scratch.run(&["check", "a.v", "b.blif", "--cells", "cmos"]).exits(0);
        }
    }
    for file in ["a.aig", "a.blif"] {
        scratch.run(&["convert", "a.v", "-o", file]).exits(0).says("no asynchronous set or reset");
        scratch.run(&["check", "a.v", file]).exits(0).says("only one circuit has asynchronous");
    }
    scratch.write("a.v", design("or posedge r", ""));
    scratch.run(&["stats", "a.v"]).exits(2).says("one clock edge");
}

#[test]
fn the_conventions_of_old_benchmarks_are_read_with_a_warning() {
    let scratch = Scratch::new();
    let switches = "module dff(CK, Q, D); input CK, D; output Q; trireg a; nmos (a, D, CK); buf (Q, a); endmodule";
    for (before, register) in [
        (switches, "dff r(CK, y, n);"),
        ("", "dff r(CK, y, n);"),
        ("", "dff r(y, n);"),
        ("", "delta r(y, n);"),
        ("", "reg y, z; always begin z = n; y = n; end"),
    ] {
        scratch.write(
            "a.v",
            format!("{before} module m(CK, t, y); input CK, t; output y; xor (n, t, y); {register} endmodule"),
        );
        let run = scratch.json(&["sim", "a.v", "--steps", "3", "t=1", "y=1"]);
        assert_eq!(series(&run, "y"), [1, 0, 1], "{register}");
        assert!(run["warnings"][0].as_str().unwrap().contains("flip-flop"), "{run}");
    }
    scratch.write("a.v", "module m(output reg c); always begin #5 c = ~c; end endmodule");
    scratch.run(&["stats", "a.v"]).exits(2);
}

#[test]
fn a_state_machine_runs_its_table_and_leaves_the_rest_open() {
    let scratch = Scratch::new();
    scratch.write("d.kiss2", include_str!("../../examples/sequential/detector.kiss2"));
    scratch.write("v.csv", "bit\n1\n0\n1\n1\n0\n1\n1\n1\n");
    scratch.run(&["opt", "d.kiss2", "-o", "d.v"]).exits(0);
    for file in ["d.kiss2", "d.v"] {
        assert_eq!(series(&scratch.json(&["sim", file, "--vectors", "v.csv"]), "found"), [0, 0, 0, 1, 0, 0, 1, 0]);
    }
    // In the order of the file these codes would need gates; a Johnson counter needs none.
    scratch.write("j.kiss2", ".i 0\n.o 1\n.r b\na b 0\nb c 0\nc d 1\nd a 1\n");
    let stats = scratch.json(&["stats", "j.kiss2"]);
    assert_eq!([&stats["size"], &stats["latches"], &stats["state_codes"]["b"]], [0, 2, 0]);
    let open = Circuit::from_bytes(b".i 2\n.o 1\n11 s s 1\n00 * * 0\n", Format::Kiss).unwrap();
    for formula in ["x0 & x1", "x0 | x1"] {
        assert_eq!(open.check(&Circuit::read(format!("expr:y0 = {formula}")).unwrap()), Ok(Verdict::Equivalent));
    }
    for (text, place, cause) in [
        (".i 1\n.o 1\n- a b 0\n1 a a 0\n", "b.kiss2:4:", "line 3"),
        (".i 2\n.o 1\n1 a b 0\n", "b.kiss2:3:", "2 inputs"),
        (".i 1\n.o 1\n.r c\n1 a b 0\n", "b.kiss2:3:", "`c`"),
    ] {
        scratch.write("b.kiss2", text);
        scratch.run(&["stats", "b.kiss2"]).exits(2).says(place).says(cause);
    }
}

const LIBRARY: &str = r#"library (l) { time_unit : "1ns"; capacitive_load_unit (1, ff); nom_voltage : 1; leakage_power_unit : "1nW";
  cell (INV) { area : 1; pin (A) { direction : input; capacitance : 1; } pin (Y) { direction : output; function : "!A";
    timing () { related_pin : A; ARC(0.1) } internal_power () { power (scalar) { values ("1"); } } } }
  cell (NAND) { area : 2; pin (A, B) { direction : input; capacitance : 1; } pin (Y) { direction : output; function : "!(A B)";
    timing () { related_pin : "A B"; ARC(0.2) } internal_power () { power (scalar) { values ("1"); } } } }
  cell (FF) { area : 10; ff (S, SN) { clocked_on : C; next_state : D; }
    pin (C) { direction : input; capacitance : 2; internal_power () { power (scalar) { values ("3"); } } }
    pin (D) { direction : input; capacitance : 4; timing () { related_pin : C; timing_type : setup_rising;
      rise_constraint (scalar) { values ("0.03"); } fall_constraint (scalar) { values ("0.05"); } } }
    pin (Q) { direction : output; function : S; timing () { related_pin : C; timing_type : rising_edge; ARC(0.4) }
      internal_power () { related_pin : C; power (scalar) { values ("7"); } } } }
  cell (SCAN) { area : 5; ff (S, SN) { clocked_on : "!C"; next_state : "E T + !E D"; preset : "!P"; }
    pin (C, D, E, T, P) { direction : input; } pin (QN) { direction : output; function : SN; } } }"#;

#[test]
fn a_flip_flop_is_timed_and_costed_from_its_liberty_cell() {
    let scratch = Scratch::new();
    let arc = |delay: &str| {
        format!("cell_rise (scalar) {{ values (\"{delay}\"); }} cell_fall (scalar) {{ values (\"{delay}\"); }}")
    };
    scratch.write(
        "l.lib",
        ["0.1", "0.2", "0.4"]
            .iter()
            .fold(LIBRARY.to_owned(), |text, delay| text.replace(&format!("ARC({delay})"), &arc(delay))),
    );
    scratch.write("t.v", "module t(input c, output reg q = 0); always @(posedge c) q <= ~q; endmodule");
    let mapped = scratch.json(&["map", "t.v", "--tech", "l.lib", "--sequential", "-o", "m.v"]);
    let is_near = |value: &Value, wanted: f64| (value.as_f64().unwrap() - wanted).abs() < 1e-6;
    // The clock toggles twice, at 3 + 2/2 fJ. The output toggles at 7 + 1/2, and the inverter at 1 + 4/2.
    assert!(
        is_near(&mapped["area"], 11.0) && is_near(&mapped["delay"], 0.55) && is_near(&mapped["energy"], 18.5),
        "{mapped}"
    );
    assert_eq!(mapped["registers"], 1);
    // From one edge to the other there is half a period, for the clock-to-output and the setup time.
    scratch.write(
        "t.v",
        "module t(input c, d, output reg p, q); always @(posedge c) p <= d; always @(negedge c) q <= p; endmodule",
    );
    assert!(is_near(&scratch.json(&["map", "t.v", "--tech", "l.lib", "--sequential"])["delay"], 0.9));
    // A register that stays at its start spends only its clock's energy.
    scratch.write("t.v", "module t(input c, d, output reg q = 0); always @(posedge c) q <= q & d; endmodule");
    assert!(is_near(&scratch.json(&["map", "t.v", "--tech", "l.lib", "--sequential"])["energy"], 8.0));

    scratch.write("s.v", "module s(input c, d, e, t, p, output q); SCAN r(.C(c), .D(d), .E(e), .T(t), .P(p), .QN(_1_)); INV i(.A(_1_), .Y(q)); endmodule");
    scratch.write("r.v", "module s(input c, d, e, t, p, output reg q); always @(negedge c, negedge p) if (~p) q <= 1; else q <= e ? t : d; endmodule");
    scratch.run(&["check", "r.v", "s.v", "--cells", "l.lib"]).exits(0);
    scratch
        .run(&["map", "r.v", "--tech", "l.lib", "--sequential"])
        .exits(2)
        .says("no flip-flop with an asynchronous set");
}

#[test]
fn a_majority_loop_sets_the_throughput() {
    let scratch = Scratch::new();
    scratch.write("a.bench", "INPUT(a)\nINPUT(b)\nOUTPUT(y)\nq = DFF(n)\nn = MAJ(a, b, q)\ny = AND(n, q)\n");
    let map = |tech: &str| scratch.json(&["map", "a.bench", "--tech", tech, "--sequential", "--no-opt"]);
    let unit = map("swd-unit");
    assert_eq!([&unit["area"], &unit["delay"]], [12.0, 3.0]);
    // A splitter, a gate, a splitter, a gate and the register: five levels, in two cycles of four phases.
    assert_eq!(map("aqfp")["delay"], 8.0);
    let waves = map("swd-pipelined");
    assert_eq!([&waves["devices"]["register"], &waves["devices"]["output"], &waves["registers"]], [1, 1, 1]);
    assert!((waves["throughput_mops"].as_f64().unwrap() - 1000.0 / 1.26).abs() < 1e-6, "{waves}");
    scratch.run(&["map", "a.bench", "--tech", "swd"]).exits(0).says("--sequential");
    scratch
        .run(&["map", "a.bench", "--tech", "swd", "--sequential", "--set", "register=none"])
        .exits(2)
        .says("[register]");
}

#[test]
fn a_study_builds_registers() {
    let scratch = Scratch::new();
    scratch.write("c.v", COUNTER);
    let study = ["compare", "c.v", "--out", "o", "--effort", "fast", "--sequential"];
    scratch.run(&study).exits(0);
    assert!(
        scratch.read("o/index.html").contains("with registers")
            && scratch.read("o/results.json").contains("\"registers\": 4")
    );
}

/// Registers and outputs read any signal, so shifts, swaps, constants and shared next states all occur.
fn machines() -> impl Strategy<Value = String> {
    let pick = any::<(Index, bool)>;
    let parts = (vec(any::<[(Index, bool); 3]>(), 0..8), vec((pick(), any::<bool>()), 1..6), vec(pick(), 1..4));
    parts.prop_map(|(gates, registers, outputs)| {
        let mut names: Vec<String> = ["gnd", "a", "b"].map(String::from).to_vec();
        names.extend((0..registers.len()).map(|register| format!("r{register}")));
        let name = |names: &[String], (index, is_inverted): (Index, bool)| {
            format!("{}{}", index.get(names), if is_inverted { "_n" } else { "" })
        };
        let mut text = "INPUT(a)\nINPUT(b)\n".to_owned();
        for (gate, operands) in gates.into_iter().enumerate() {
            text += &format!("g{gate} = MAJ({})\n", operands.map(|operand| name(&names, operand)).join(", "));
            names.push(format!("g{gate}"));
        }
        for (register, (next, start)) in registers.into_iter().enumerate() {
            text += &format!("r{register} = DFF{}({})\n", u8::from(start), name(&names, next));
        }
        for (output, source) in outputs.into_iter().enumerate() {
            text += &format!("OUTPUT(y{output})\ny{output} = BUF({})\n", name(&names, source));
        }
        text + &names.iter().map(|name| format!("{name}_n = NOT({name})\n")).collect::<String>()
    })
}

#[test]
fn what_is_built_runs_as_its_source() {
    let mut steps = StepOptions::default();
    steps.vectors = Some(Vectors::from_bytes(b"a,b\n0,0\n1,0\n1,1\n0,1\n1,1\n0,0\n0,1\n1,0\n1,0\n0,0\n").unwrap());
    let outputs = |run: majmap::Waveform| run.steps.clone().map(|step| run.outputs(step)).collect::<Vec<_>>();
    let techs = ["rram", "aqfp", "cmos"].map(|name| Tech::load(name).unwrap());
    let mut reading = majmap::ReadOptions::default();
    reading.cells = Some(techs[2].clone());
    for_all(150, 0, (machines(), any::<[bool; 3]>()), |(text, [no_opt, overwrites, levels])| {
        let (circuit, mut options) =
            (Circuit::from_bytes(text.as_bytes(), Format::Bench).unwrap(), MapOptions::default());
        (options.sequential, options.effort, options.no_opt) = (true, majmap::Effort::Fast, no_opt);
        (options.overwrite_inputs, options.wear_levelling) = (overwrites, levels);
        let expected = outputs(circuit.run(&steps).unwrap());
        let [program, netlists @ ..] = techs.each_ref().map(|tech| majmap::map(&circuit, tech, &options).unwrap());
        assert_eq!(
            outputs(Program::from_bytes(&program.render("plim").unwrap()).unwrap().run(&steps).unwrap()),
            expected
        );
        for (netlist, (extension, format)) in
            netlists.iter().flat_map(|own| [(own, ("v", Format::Verilog)), (own, ("blif", Format::Blif))])
        {
            let read = Circuit::from_bytes_with(&netlist.render(extension).unwrap(), format, &reading).unwrap();
            assert_eq!(outputs(read.run(&steps).unwrap()), expected);
        }
    });
}

#[test]
fn a_snapshot_of_version_1_still_has_its_registers() {
    let stored = Circuit::from_snapshot(include_bytes!("../stored/counter-1.snapshot")).unwrap();
    let source = Circuit::read(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/sequential/counter.v")).unwrap();
    assert_eq!(stored.stats().latches, 4);
    assert_eq!(majmap::check(&stored, &source, &Default::default()).unwrap().verdict, Verdict::Equivalent);
}
