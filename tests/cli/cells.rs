//! Mapping to standard cells and LUTs, and reading the netlists again.

use crate::support::Scratch;

#[test]
fn a_gate_netlist_is_read_with_its_library() {
    let scratch = Scratch::new();
    scratch.json(&["map", "gen:adder:3", "--tech", "cmos", "-o", "a.blif", "-o", "a.v"]);
    scratch.run(&["stats", "a.blif"]).exits(2).says("--cells");
    scratch.run(&["stats", "a.blif", "--cells", "swd"]).exits(2).says("not a cell library");
    for file in ["a.blif", "a.v"] {
        scratch.run(&["check", "gen:adder:3", file, "--cells", "cmos"]).exits(0).says("equivalent");
    }
    scratch.run(&["sim", "a.blif", "a=3", "b=6", "--cells", "cmos"]).exits(0).says("s=0x9");
    assert_eq!(scratch.json(&["map", "a.blif", "--tech", "cmos"])["verdict"], "equivalent");
}

#[test]
fn latches_constants_and_shared_outputs_survive() {
    let scratch = Scratch::new();
    let logic = ".latch d q 0\n.names a q d\n10 1\n.names d f\n1 1\n.names d g\n1 1\n.names b h\n1 1\n.names one\n1\n";
    scratch.write("s.blif", format!(".model s\n.inputs a b\n.outputs f g h a one\n{logic}.end\n"));
    for tech in ["cmos", "lut6"] {
        scratch.run(&["map", "s.blif", "--tech", tech, "-o", "m.blif"]).exits(0).says("between the 1 latch");
        scratch.run(&["check", "s.blif", "m.blif", "--cells", tech]).exits(0);
    }
}

#[test]
fn quiet_inputs_cost_less_energy() {
    let energy = |chance| {
        let args = ["map", "gen:adder:4", "--tech", "cmos", "--probability", chance];
        Scratch::new().json(&args)["energy"].as_f64().unwrap()
    };
    assert!(energy("a=0") < 0.8 * energy("a=0.5"));
}

/// A genlib of `NAME AREA OUTPUT=FUNCTION` gates, each of delay 1.
fn genlib(gates: &[&str]) -> String {
    gates.iter().map(|gate| format!("GATE {gate}; PIN * UNKNOWN 1 9 1 0 1 0\n")).collect()
}

#[test]
fn any_complete_set_of_cells_maps_whatever_the_file_is_called() {
    let scratch = Scratch::new();
    let sets: [&[&str]; 4] = [
        &["nand3 1 O=!(a*b*c)"],
        &["mux 1 O=s*a+!s*b"],
        &["xor 1 O=a^b", "or3 1 O=a+b+c"],
        &["min 1 O=!(a*b+b*c+a*c)", "tie 1 L=CONST0", "tie 1 H=CONST1"],
    ];
    for (gates, file) in sets.into_iter().zip(["a.genlib", "a.lib", "a.mis2lib", "a.txt"]) {
        scratch.write(file, genlib(gates));
        let source = "expr:f=M(a,b,c)^d; g=!a; h=b; k=1; l=a&!c";
        assert_eq!(scratch.json(&["map", source, "--tech", file, "-o", "m.v"])["verdict"], "equivalent");
        scratch.run(&["check", source, "m.v", "--cells", file]).exits(0);
    }
    scratch.write("a.genlib", genlib(&["xor 1 O=a^b", "inv 1 O=!a"]));
    scratch.run(&["tech", "check", "a.genlib"]).exits(2).says("lacks a two-input");
}

#[test]
fn a_skipped_cell_can_be_read_and_genlib_has_its_own_precedence() {
    let scratch = Scratch::new();
    scratch.write("a.genlib", genlib(&["nand 1 O=!(a*b)", "two 1 P=a^b*c+!(a c^b)", "two 1 Q=c*d", "two 1 R=!d"]));
    scratch.write("n.blif", ".model n\n.inputs a b c d\n.outputs p q r\n.gate two a=a b=b c=c d=d P=p Q=q R=r\n.end\n");
    scratch.run(&["check", "expr:p=(a^(b&c))|!((a&c)^b); q=c&d; r=!d", "n.blif", "--cells", "a.genlib"]).exits(0);
    assert_eq!(scratch.json(&["map", "expr:a&b", "--tech", "a.genlib"])["devices"], serde_json::json!({ "nand": 2 }));
}

#[test]
fn twin_gates_of_a_genlib_are_an_adder() {
    let scratch = Scratch::new();
    scratch.write("a.genlib", genlib(&["nand 1 O=!(a*b)", "inv 1 O=!a", "fa 2 S=a^b^c", "fa 2 C=a*b+b*c+a*c"]));
    let result = scratch.json(&["map", "gen:full-adder", "--tech", "a.genlib", "--goal", "area", "-o", "m.blif"]);
    assert_eq!(["devices", "area", "gate_levels"].map(|key| result[key].to_string()), [r#"{"fa":1}"#, "2.0", "1"]);
    scratch.run(&["check", "gen:full-adder", "m.blif", "--cells", "a.genlib"]).exits(0);
}

#[test]
fn cells_drive_the_ports_of_a_verilog_netlist() {
    let scratch = Scratch::new();
    scratch.json(&["map", "gen:adder:2", "--tech", "cmos", "-o", "a.v"]);
    assert!(!scratch.read("a.v").contains("assign"));
}

#[test]
fn the_tightest_fanout_limit_holds_for_inputs_that_are_outputs_and_next_states() {
    let scratch = Scratch::new();
    let latches = ".latch a p 0\n.latch a q 0\n.latch q r 0\n.latch q s 0\n";
    scratch.write("s.blif", format!(".model s\n.inputs a\n.outputs a q f\n{latches}.names a q f\n10 1\n.end\n"));
    scratch.write("a.genlib", genlib(&["inv 1 O=!a", "nor 1 O=!(a+b)"]));
    for tech in ["cmos", "a.genlib"] {
        scratch.run(&["map", "s.blif", "--tech", tech, "--set", "conditions.max_fanout=2"]).exits(0).says("at most 2");
    }
}
