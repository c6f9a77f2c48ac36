//! `tech`, and what `map` does whatever the library.

use crate::support::Scratch;

#[test]
fn every_listed_library_is_shown_as_a_file_that_loads() {
    let scratch = Scratch::new();
    for library in scratch.json(&["tech", "list"])["libraries"].as_array().unwrap() {
        scratch.write("copy.toml", scratch.run(&["tech", "show", library["name"].as_str().unwrap()]).exits(0).stdout);
        let mut checked = scratch.json(&["tech", "check", "copy.toml"]);
        assert_eq!(checked.as_object_mut().unwrap().remove("warnings"), Some(serde_json::json!([])));
        assert_eq!(&checked, library);
    }
}

#[test]
fn a_changed_copy_changes_the_result() {
    let scratch = Scratch::new();
    let text = scratch.run(&["tech", "show", "qca"]).stdout;
    scratch.write("slow.toml", text.replace("frequency_ghz = 25", "frequency_ghz = 12.5"));
    let delay = |tech| scratch.json(&["map", "tt:8", "--tech", tech, "--effort", "fast"])["delay"].as_f64().unwrap();
    assert_eq!(delay("slow.toml"), 2.0 * delay("qca"));
    scratch.write("bad.toml", text.replace("pitch_nm = 20", "pitch = 20"));
    scratch.run(&["tech", "check", "bad.toml"]).exits(2).says("bad.toml:13: `geometry.pitch` is an unknown key");
}

#[test]
fn what_a_library_cannot_do_is_refused() {
    let scratch = Scratch::new();
    let refused =
        |args: &[&str], message| scratch.run(&[&["map", "tt:8", "--tech"], args].concat()).exits(2).says(message);
    refused(&["swd-unit", "--goal", "energy"], "needs energy");
    refused(&["qca", "-o", "a.plim"], "writes .svg, .qca, .fgl");
    refused(&["qca", "--max-cells", "9"], "RRAM");
    refused(&["qcaa"], "did you mean `qca`");
    refused(&["sdw"], "did you mean `swd`");
    refused(&["swd", "-o", "netlist"], "not a file with no extension");
    refused(&["qca", "--set", "simulation.min_polarization=50"], "at most 1");
}

#[test]
fn skipped_checks_and_time_limits_are_told() {
    let result = Scratch::new().json(&["map", "gen:adder:4", "--tech", "qca", "--no-verify", "--time-limit", "0"]);
    assert_eq!((&result["verdict"], &result["time_limit_hit"]), (&"unchecked".into(), &true.into()));
}

#[test]
fn libraries_of_format_1_still_map() {
    for (name, delay) in [("swd-pipelined", 0.42), ("qca", 0.03), ("rram", 27.0), ("cmos", 0.036)] {
        let path = format!("{}/tests/stored/libraries-1/{name}.toml", env!("CARGO_MANIFEST_DIR"));
        let result = Scratch::new().json(&["map", "expr:a & b", "--tech", &path, "--effort", "fast"]);
        assert_eq!((&result["tech"], &result["verdict"]), (&name.into(), &"equivalent".into()));
        assert!((result["delay"].as_f64().unwrap() / delay - 1.0).abs() < 0.01, "{result}");
    }
}

#[test]
fn a_program_tells_of_ports_that_it_renames() {
    let scratch = Scratch::new();
    scratch.write("twins.aag", "aag 3 2 0 1 1\n2\n4\n6\n6 2 4\ni0 a\ni1 a\n");
    scratch.run(&["map", "twins.aag", "--tech", "rram", "--effort", "fast"]).exits(0).says("the first is `a_`");
}

#[test]
fn a_netlist_warns_of_ports_that_it_renames() {
    let scratch = Scratch::new();
    scratch.write("spaced.aag", "aag 3 2 0 1 1\n2\n4\n6\n6 2 4\ni0 a b\n");
    for tech in ["swd", "cmos", "lut6"] {
        for file in ["out.blif", "out.v"] {
            let run = scratch.run(&["map", "spaced.aag", "--tech", tech, "--effort", "fast", "-o", file]);
            run.exits(0).says(&format!("warning: {file}: the format cannot hold every name; wrote `a b` as `a_b`"));
        }
    }
}

#[test]
fn an_override_that_leaves_the_measured_conditions_is_warned_of() {
    let scratch = Scratch::new();
    for (tech, setting, message) in [
        ("cmos", "conditions.supply=0.5", "measured at 0.7 V"),
        ("cmos", "conditions.input_slew=80", "at one slew only"),
        ("qca", "clock.frequency_ghz=100", "measured at 25 GHz"),
    ] {
        scratch.run(&["tech", "show", tech, "--set", setting]).exits(0).says(message);
        scratch.run(&["map", "tt:8", "--tech", tech, "--set", setting]).exits(0).says(message);
        let sweep = format!("{tech}.{setting}");
        scratch.run(&["compare", "tt:8", "--tech", tech, "--sweep", &sweep, "--out", "o"]).exits(0).says(message);
        assert!(scratch.read("o/index.html").contains(message));
    }
    let back = ["--set", "conditions.supply=0.5", "--set", "conditions.supply=0.7", "--set", "conditions.wire_load=1"];
    assert_eq!(scratch.run(&[&["tech", "show", "cmos"], &back[..]].concat()).exits(0).stderr, "");
}

#[test]
fn a_wide_gate_may_read_either_constant() {
    for function in ["expr:p | q | r", "expr:p & q & r", "expr:M(p, q, r, s, 1)"] {
        let result = Scratch::new().json(&["map", function, "--tech", "qca-gates"]);
        assert_eq!(result["verdict"], "equivalent", "{function}");
    }
}

#[test]
fn a_program_with_renamed_ports_checks_against_its_source() {
    let scratch = Scratch::new();
    scratch.write("s.bench", "INPUT(d)\nOUTPUT(s_next)\ns = DFF(d)\ns_next = AND(s, d)\n");
    scratch.run(&["map", "s.bench", "--tech", "rram", "-o", "s.plim"]).exits(0);
    scratch.run(&["check", "s.bench", "s.plim"]).exits(0).says("equivalent");
}
