//! Libraries that are laid out with their wires.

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
    let layout: serde_json::Value =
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
fn what_cannot_be_laid_out_is_refused() {
    for (args, message) in [
        ("swd-routed --sequential", "cannot lay out registers"),
        ("swd-routed --set rules.max_fanout=2", "needs `rules.max_fanout = 1`"),
        ("swd -o a.json", "but not `.json`"),
        ("cmos-placed --set placement.fill=2", "between 0.01 and 1"),
    ] {
        Scratch::new().run(&format!("map tt:8 --tech {args}").split(' ').collect::<Vec<_>>()).exits(2).says(message);
    }
}
