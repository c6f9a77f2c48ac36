//! Libraries that are laid out with their wires.

use serde_json::Value;

use crate::support::Scratch;

const COUNTER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/sequential/counter.v");

#[test]
fn wires_cost_cmos_area_delay_and_energy() {
    let scratch = Scratch::new();
    for circuit in [&["gen:multiplier:3"][..], &[COUNTER], &[COUNTER, "--sequential"]] {
        let map = |more: &[&str]| {
            scratch.json(&[&["map", "--effort", "fast", "--tech", "cmos-placed"], circuit, more].concat())
        };
        let placed = map(&["--goal", "area", "-o", "a.svg", "-o", "a.blif"]);
        let bare = map(&["--goal", "area", "--set", "placement.wire_ff_per_um=0", "--set", "placement.fill=0.9"]);
        assert!(["area", "delay", "energy"].iter().all(|key| placed[key].as_f64() > bare[key].as_f64()), "{circuit:?}");
        assert!(map(&[])["verdict"] == "equivalent" && scratch.read("a.svg").contains("ASAP7"));
        scratch.run(&["check", circuit[0], "a.blif", "--cells", "cmos-placed"]).exits(0);
    }
}

#[test]
fn a_study_lays_out_both_sides_and_is_read_again() {
    let scratch = Scratch::new();
    let circuits = ["gen:adder:2", "expr:a", "expr:a & !a", COUNTER];
    let options =
        ["--tech", "swd-routed,cmos-placed", "--basis", "maj", "--effort", "fast", "--emit", "json,svg", "--out", "o"];
    scratch.run(&[&["compare"], &circuits[..], &options].concat()).exits(0).says("loses to cmos-placed");
    let result = &scratch.json(&["report", "o", "--out", "p"])["results"][0];
    let layout: Value =
        serde_json::from_str(&scratch.read(&format!("p/{}", result["files"][0].as_str().unwrap()))).unwrap();
    assert!(result["width_points"].is_u64() && layout["width"] == result["width_points"]);
}

#[test]
fn the_netlist_of_a_routed_layout_is_its_source() {
    let scratch = Scratch::new();
    for rule in ["layout.reach=8", "layout.reach=5", "rules.splitter_fanout=2"] {
        let map =
            ["map", "gen:multiplier:3", "--tech", "swd-routed", "--effort", "fast", "--set", rule, "-o", "a.blif"];
        assert_eq!(scratch.json(&map)["verdict"], "equivalent");
        scratch.run(&["check", "gen:multiplier:3", "a.blif"]).exits(0);
    }
}

#[test]
fn registers_are_laid_out_and_priced() {
    let scratch = Scratch::new();
    let latches = ".latch p p 1\n.latch one q 0\n.latch d r 0\n.names one\n1\n.names a r d\n10 1\n";
    scratch.write("s.blif", format!(".model s\n.inputs a\n.outputs q r\n{latches}.end\n"));
    for source in ["s.blif", COUNTER] {
        let map =
            ["map", source, "--tech", "swd-routed", "--sequential", "--effort", "fast", "-o", "a.blif", "-o", "a.svg"];
        let result = scratch.json(&map);
        assert!(result["verdict"] == "equivalent" && result["devices"]["register"] == result["registers"]);
        assert!(result["registers"].as_u64() > Some(0) && scratch.read("a.svg").contains("register"));
        scratch.run(&["check", source, "a.blif"]).exits(0);
        scratch.run(&[&map[..], &["--set", "register=none"]].concat()).exits(2).says("no `[register]`");
    }
}

#[test]
fn logic_that_suits_its_wires_is_laid_out_smaller_and_tightly() {
    let scratch = Scratch::new();
    let map = |more: &[&str]| scratch.json(&[&["map", "gen:present-sbox", "--tech", "swd-routed"], more].concat());
    let [steered, given] = [map(&[]), map(&["--no-opt"])];
    let [figure, count] = [
        |own: &Value, key: &str| own[key].as_f64().unwrap(),
        |own: &Value, key: &str| own["devices"][key].as_f64().unwrap(),
    ];
    assert!(figure(&steered, "area") * figure(&steered, "delay") < figure(&given, "area") * figure(&given, "delay"));
    let crosses = count(&steered, "maj3") + count(&steered, "splitter");
    assert!(figure(&steered, "width_points") * figure(&steered, "height_points") < 2.5 * 9.0 * crosses);
}

#[test]
fn adder_cells_make_a_multiplier_smaller() {
    let scratch = Scratch::new();
    let map = |more: &[&str]| {
        scratch.json(&[&["map", "gen:multiplier:5", "--tech", "cmos-placed", "--effort", "fast"], more].concat())
    };
    let with = map(&["--goal", "area", "-o", "a.blif", "-o", "a.v", "--set", "conditions.max_fanout=3"]);
    let without = map(&["--goal", "area", "--set", "adders=none"]);
    assert!(
        with["devices"]["FAx1_ASAP7_75t_R"].as_u64() >= Some(12) && with["area"].as_f64() < without["area"].as_f64()
    );
    assert_eq!(with["cell_count"], scratch.read("a.blif").matches(".gate").count());
    for file in ["a.blif", "a.v"] {
        scratch.run(&["check", "gen:multiplier:5", file, "--cells", "cmos-placed"]).exits(0);
    }
    assert_eq!(map(&[])["verdict"], "equivalent");
    let damaged = ["tech", "check", "cmos-placed", "--set", "adders.HAxp5_ASAP7_75t_R.sum.function=A*B"];
    scratch.run(&damaged).exits(2).says("the carry and the sum");
}

#[test]
fn what_cannot_be_laid_out_is_refused() {
    for (args, message) in [
        ("swd-routed --set rules.max_fanout=2", "needs `rules.max_fanout = 1`"),
        ("swd -o a.json", "but not `.json`"),
        ("cmos-placed --set placement.fill=2", "between 0.01 and 1"),
    ] {
        Scratch::new().run(&format!("map tt:8 --tech {args}").split(' ').collect::<Vec<_>>()).exits(2).says(message);
    }
}
