//! `opt`: its quality on built-in circuits, its bounds, and that it repeats.

use crate::support::Scratch;

/// The size and depth after `opt`, which must be proved.
fn after(args: &[&str]) -> (u64, u64) {
    let result = Scratch::new().json(&[&["opt"], args].concat());
    assert_eq!(result["verdict"], "equivalent", "{args:?}");
    (result["after"]["size"].as_u64().unwrap(), result["after"]["depth"].as_u64().unwrap())
}

#[test]
fn quality_holds() {
    let cases: [(&[&str], u64, u64); 8] = [
        (&["gen:present-sbox", "--effort", "high"], 14, 8),
        (&["gen:full-adder"], 3, 2),
        (&["gen:adder:32"], 96, 33),
        (&["gen:multiplier:8"], 240, 40),
        (&["gen:parity:17"], 24, 16),
        (&["gen:adder:32", "--goal", "depth"], 220, 8),
        (&["gen:adder:64", "--goal", "depth"], 450, 9),
        (&["gen:adder:32:3", "--goal", "depth"], 400, 12),
    ];
    for (args, size, depth) in cases {
        let found = after(args);
        assert!(found.0 <= size && found.1 <= depth, "{args:?}: {found:?}");
    }
}

#[test]
fn a_depth_bound_is_kept_or_refused() {
    for goal in ["size", "depth", "inverters", "activity"] {
        assert!(after(&["gen:adder:16", "--max-depth", "9", "--goal", goal]).1 <= 9, "{goal}");
    }
    for tech in ["swd", "swd-unit", "aqfp", "cmos", "rram"] {
        assert!(after(&["gen:adder:16", "--max-depth", "9", "--tech", tech, "--effort", "fast"]).1 <= 9, "{tech}");
    }
    let scratch = Scratch::new();
    scratch.run(&["opt", "gen:adder:16", "--max-depth", "2", "-o", "out.v"]).exits(1).says("the best has");
    assert!(!scratch.path("out.v").exists());
}

#[test]
fn the_output_is_the_same_on_any_number_of_threads() {
    let scratch = Scratch::new();
    for (circuit, goal, effort) in [("gen:multiplier:64", "size", "fast"), ("gen:multiplier:10", "depth", "default")] {
        let files = ["1", "3"].map(|threads| {
            let options = ["--goal", goal, "--effort", effort, "--threads", threads, "--no-verify"];
            scratch.json(&[&["opt", circuit, "-o", "out.blif"], &options[..]].concat());
            scratch.read("out.blif")
        });
        assert!(files[0] == files[1], "{circuit}");
    }
}

#[test]
fn a_written_file_has_the_printed_figures() {
    let scratch = Scratch::new();
    let result = scratch.json(&["opt", "gen:multiplier:5", "-o", "out.blif", "-o", "out.v"]);
    for (file, key) in ["out.blif", "out.v"].into_iter().flat_map(|f| ["size", "depth", "inverters"].map(|k| (f, k))) {
        assert_eq!(scratch.json(&["stats", file])[key], result["after"][key], "{file} {key}");
    }
}

#[test]
fn a_time_limit_keeps_the_best_so_far() {
    let result = Scratch::new().json(&["opt", "gen:multiplier:32", "--effort", "high", "--time-limit", "0.2"]);
    assert_eq!(result["time_limit_hit"], true);
    assert!(result["after"]["size"].as_u64() <= result["before"]["size"].as_u64());
}

#[test]
fn a_mistyped_pass_suggests_the_nearest() {
    Scratch::new().run(&["opt", "tt:E8", "--script", "rewrit"]).exits(2).says("`rewrite`");
}

#[test]
fn a_gate_that_is_the_carry_of_two_adders_counts_once() {
    let scratch = Scratch::new();
    let xor = |y: &str, a: &str, b: &str| format!("assign {y} = ~({a} & {b}) & ~(~{a} & ~{b});");
    let gates = [xor("s", "p", "q"), xor("u", "a", "k"), xor("v", "b", "m"), xor("y", "u", "v")].concat();
    scratch.write(
        "a.v",
        format!(
            "module m(input a, b, c, d, e, f, output y); wire p = a & e, q = f & (c & d), t = ~(q & ~s) & ~(~q & s),
             m = (a & b) | (a & ~t) | (b & ~t), k = ~s & t; {gates} endmodule"
        ),
    );
    scratch.run(&["opt", "a.v", "--script", "carry-save"]).exits(0).says("equivalent");
}

#[test]
fn a_run_that_gains_nothing_loses_nothing() {
    for circuit in ["gen:multiplier:40", "gen:adder:16", "gen:parity:9"] {
        let result = Scratch::new().json(&["opt", circuit, "--effort", "fast"]);
        let change = |key: &str| result["after"][key].as_i64().unwrap() - result["before"][key].as_i64().unwrap();
        assert!(change("size") < 0 || change("depth") <= 0 && change("inverters") <= 0, "{circuit}");
    }
}

#[test]
fn an_audit_gives_the_same_verdicts() {
    let scratch = Scratch::new();
    assert_eq!(
        scratch.json(&["opt", "gen:adder:64", "--goal", "depth", "--effort", "fast", "--audit"])["verdict"],
        "equivalent"
    );
    scratch.run(&["map", "gen:multiplier:4", "--tech", "cmos", "--effort", "fast", "--audit"]).exits(0).says("CaDiCaL");
    scratch.run(&["check", "tt:E8", "tt:E9", "--audit"]).exits(1).says("x0=0 x1=0 x2=0");
}
