//! `stats`, `convert`, `check`, `sim` and the inline circuits.

use std::process::{Command, Stdio};

use crate::support::{Run, Scratch};

fn sim(args: &[&str]) -> String {
    Scratch::new().run(&[&["sim"], args].concat()).exits(0).stdout.trim().replace('\n', " ")
}

#[test]
fn generators_compute_what_they_are_named_for() {
    assert_eq!(sim(&["gen:adder:8", "a=200", "b=0x64"]), "s=0x12C");
    assert_eq!(sim(&["gen:adder:4:5", "a=15", "b=15", "c=15", "d=15", "e=14"]), "s=0x4A");
    assert_eq!(sim(&["gen:multiplier:8", "a=251", "b=199"]), "p=0xC31D");
    assert_eq!(sim(&["gen:parity:5", "x=0b10110"]), "y=1");
    assert_eq!(sim(&["gen:full-adder", "a=1", "b=0", "cin=1"]), "sum=0 cout=1");
    assert_eq!(sim(&["gen:present-sbox", "x=4"]), "y=0x9");
    assert_eq!(sim(&["gen:present80", "key=0", "plain=0"]), "cipher=0x5579C1387B228445");
    assert_eq!(sim(&["gen:present80", "key=0xFFFFFFFFFFFFFFFFFFFF", "plain=0"]), "cipher=0xE72C46C0F5945049");
    assert_eq!(sim(&["gen:present128", "key=0", "plain=0"]), "cipher=0x96DB702A2E6900AF");
    for width in (1..16).step_by(2) {
        let operands: Vec<String> = (0..width).map(|bit| format!("x[{bit}]")).collect();
        let majority = format!("expr:y=M({})", operands.join(","));
        Scratch::new().run(&["check", &format!("gen:voter:{width}"), &majority]).exits(0);
    }
}

#[test]
fn stats_count_gates_inverters_and_activity() {
    let stats = Scratch::new().json(&["stats", "expr:M(a,!b,c) & !b", "--probability", "b=0"]);
    assert_eq!([&stats["size"], &stats["depth"], &stats["inverters"]], [2, 2, 1]);
    assert_eq!(stats["activity"], 0.75);
}

#[test]
fn check_tells_each_outcome_by_its_exit_status() {
    let scratch = Scratch::new();
    scratch.run(&["check", "tt:E8", "expr:M(x2,x0,x1)"]).exits(0);
    scratch.run(&["check", "ttb:1-00", "ttb:1000"]).exits(0);
    let found = scratch.run(&["check", "ttb:1100", "ttb:1000", "--json"]).exits(1).json();
    assert_eq!(found["counterexample"], serde_json::json!({ "x0": 0, "x1": 1 }));
    scratch.run(&["check", "expr:a&b", "expr:a&c"]).exits(2).says("first: `b`").says("second: `c`");
    scratch.run(&["check", "expr:a&b", "expr:a&c", "--by-position"]).exits(0);
    scratch.run(&["check", "expr:a[0] & !b", "expr:!b & a"]).exits(0);
    scratch.run(&["check", "expr:a[1] & !b", "expr:!b & a"]).exits(2);
    let operands: Vec<String> = (0..61).map(|bit| format!("x[{bit}]")).collect();
    scratch.run(&["check", "gen:voter:61", &format!("expr:y=M({})", operands.join(",")), "--conflicts", "50"]).exits(3);
}

#[test]
fn a_failed_command_writes_nothing() {
    let scratch = Scratch::new();
    scratch.write("old.v", "old");
    scratch.run(&["convert", "tt:E8", "-o", "old.v", "-o", "missing/new.v"]).exits(2);
    scratch.run(&["convert", "tt:E8X", "-o", "old.v"]).exits(2);
    assert_eq!(scratch.read("old.v"), "old");
}

#[test]
fn a_failure_is_json_too() {
    for (args, cause) in [
        (&["stats", "missing.blif"][..], "missing.blif: cannot be read"),
        (&["stats", "tt:8", "--bogus"], "unexpected argument '--bogus'"),
    ] {
        let failure = Scratch::new().run(&[args, &["--json"]].concat()).exits(2).json();
        assert!(failure["error"].as_str().unwrap().starts_with(cause), "{failure}");
    }
}

#[test]
fn a_format_that_is_only_read_is_refused_with_those_that_are_written() {
    Scratch::new().run(&["convert", "tt:8", "-o", "-", "--to", "pla"]).exits(2).says(".blif, .aig, .aag, .v");
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let mut command = Command::new(env!("CARGO_BIN_EXE_majmap"));
    command.args(["convert", "gen:present80", "-o", "-"]).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    drop(child.stdout.take());
    assert_eq!(Run::from(child.wait_with_output().unwrap()).exits(0).stderr, "");
}

#[test]
fn completions_name_the_commands() {
    Scratch::new().run(&["completions", "bash"]).exits(0).says("convert");
}

#[test]
fn json_lists_what_was_warned() {
    let scratch = Scratch::new();
    assert_eq!(scratch.json(&["stats", "tt:E8"])["warnings"], serde_json::json!([]));
    scratch.run(&["convert", "tt:E8", "-o", "m.blif"]).exits(0);
    for command in [&["convert"][..], &["opt"], &["exact"], &["map", "--tech", "swd"]] {
        let run = scratch.run(&[command, &["m.blif", "-o", "./m.blif", "--json"]].concat()).exits(0);
        assert_eq!(run.json()["warnings"], serde_json::json!(["./m.blif: the output replaces the input"]));
        assert_eq!(run.stderr, "warning: ./m.blif: the output replaces the input\n");
    }
    let split = scratch.json(&["opt", "expr:M(a,b,c,d,e)"]);
    assert!(split["warnings"][0].as_str().unwrap().contains("--fanin"));
}

#[test]
fn a_simulation_keeps_its_time_limit() {
    let scratch = Scratch::new();
    scratch.run(&["map", "tt:E8", "--tech", "qca", "--effort", "fast", "-o", "m.qca"]).exits(0);
    scratch.run(&["sim", "m.qca", "--all", "--time-limit", "0", "-o", "w.svg"]).exits(3).says("time limit");
    assert!(!scratch.path("w.svg").exists());
    scratch.run(&["sim", "m.qca", "--all", "--time-limit", "600"]).exits(0);
}
