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
