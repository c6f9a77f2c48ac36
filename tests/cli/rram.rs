//! `map` to RRAM, and `sim` and `check` on programs.

use serde_json::Value;

use crate::support::Scratch;

const SBOX: &str = "C56B90AD3EF84712";
const HEAD: &str = ".plim 1\n.cells 3\n.input a 0\n.input b 1\n.output f 2\n";

fn compile(scratch: &Scratch, circuit: &str, more: &[&str]) -> Value {
    let result = scratch.json(&[&["map", circuit, "--tech", "rram"], more].concat());
    assert_eq!(result["verdict"], "equivalent");
    result
}

fn count(result: &Value, key: &str) -> usize {
    result[key].as_u64().unwrap() as usize
}

fn assert_is_the_sbox(scratch: &Scratch, file: &str) {
    for (input, output) in SBOX.chars().enumerate() {
        scratch.run(&["sim", file, &format!("x={input}")]).exits(0).says(&format!("y=0x{output}"));
    }
}

#[test]
fn an_sbox_is_compiled_costed_and_run() {
    let scratch = Scratch::new();
    let result = compile(&scratch, "gen:present-sbox", &["-o", "s.plim", "-o", "s.csv", "-o", "s.svg"]);
    let instructions = count(&result, "instructions");
    assert!(instructions <= 25, "{instructions}");
    assert_eq!(scratch.read("s.plim").matches("RM3 ").count(), instructions);
    assert_eq!(count(&result, "cycles"), 9 * instructions);
    assert_eq!(result["delay"], 9.0 * instructions as f64);
    assert!((result["energy"].as_f64().unwrap() - 0.1 * instructions as f64).abs() < 1e-9);
    assert_eq!(result["lifetime_runs"], (1e10 / count(&result, "max_writes") as f64).floor());
    assert!(result["area"].is_null());
    let schedule = scratch.read("s.csv");
    assert_eq!((schedule.lines().count(), schedule.matches(",write,").count()), (1 + 9 * instructions, instructions));
    assert_eq!(scratch.read("s.svg").matches(": RM3 ").count(), instructions);
    assert_is_the_sbox(&scratch, "s.plim");
    let traced = scratch.json(&["sim", "s.plim", "x=5", "--trace"]);
    assert_eq!(traced["trace"].as_array().unwrap().len(), instructions);
    scratch.run(&["check", "s.plim", "gen:present-sbox"]).exits(0).says("proved");
}

#[test]
fn a_program_of_the_first_format_still_runs() {
    let scratch = Scratch::new();
    scratch.write("old.plim", include_str!("../stored/present-sbox-1.plim"));
    assert_is_the_sbox(&scratch, "old.plim");
    scratch.run(&["check", "gen:present-sbox", "old.plim"]).exits(0);
}

#[test]
fn the_cipher_gives_its_published_vectors() {
    let scratch = Scratch::new();
    let result =
        compile(&scratch, "gen:present80", &["--overwrite-inputs", "--effort", "fast", "-o", "p.plim", "-o", "p.svg"]);
    assert!(count(&result, "instructions") < 30_000 && scratch.read("p.svg").len() < 200_000, "{result}");
    scratch.run(&["sim", "p.plim", "key=0", "plain=0"]).says("cipher=0x5579C1387B228445");
    scratch.run(&["sim", "p.plim", "key=0xFFFFFFFFFFFFFFFFFFFF", "plain=0"]).says("cipher=0xE72C46C0F5945049");
}

#[test]
fn a_mistake_gets_its_line_and_cause() {
    let scratch = Scratch::new();
    for (body, status, message) in [
        ("RM3 @0 @1 @2\n", 1, "p.plim:6: output `f` depends on the unknown first content of @2"),
        ("RM3 0 1 @2\nRM3 @2 @1 @2\n", 2, "p.plim:7: operand @2 is its own destination"),
        ("RM3 0 1 @3\n", 2, "p.plim:6: there is no cell 3"),
        ("RM3 0 1 2\n", 2, "p.plim:6: an operand is 0, 1 or a cell"),
        ("RM3 0 @2\n", 2, "p.plim:6: RM3 takes three operands"),
        ("rm3 0 1 @2\n", 2, "did you mean `RM3`"),
        (".input c 1\n", 2, "p.plim:6: cell 1 already holds input `b`"),
    ] {
        scratch.write("p.plim", format!("{HEAD}{body}"));
        scratch.run(&["sim", "p.plim", "a=1", "b=0"]).exits(status).says(message);
        scratch.run(&["check", "p.plim", "expr:f=a&!b"]).exits(status).says(message);
    }
    scratch.write("p.plim", ".plim 3\n");
    scratch.run(&["sim", "p.plim"]).exits(2).says("version 3");
    scratch.run(&["sim", "tt:E8", "--trace"]).exits(2).says("needs a .plim");
}

#[test]
fn check_rejects_a_complemented_output_and_an_overwritten_input() {
    let scratch = Scratch::new();
    scratch.write("p.plim", format!("{HEAD}RM3 1 0 @2\nRM3 @1 @0 @2\n"));
    scratch.run(&["check", "p.plim", "expr:f=a&!b"]).exits(1).says("output `f` differs");
    scratch.write("p.plim", format!("{HEAD}RM3 0 1 @2\nRM3 @0 @1 @2\nRM3 0 1 @1\n"));
    scratch.run(&["check", "p.plim", "expr:f=a&!b"]).exits(1).says("p.plim:8: input `b` in @1 is overwritten");
    scratch.run(&["check", "p.plim", "expr:f=a&!b", "--overwrite-inputs"]).exits(0);
    compile(&scratch, "gen:full-adder", &["--overwrite-inputs", "--effort", "fast", "-o", "fa.plim"]);
    scratch.run(&["check", "fa.plim", "gen:full-adder"]).exits(0);
}

#[test]
fn cells_and_wear_are_traded_for_instructions() {
    let scratch = Scratch::new();
    let with = |more: &[&str]| compile(&scratch, "gen:multiplier:8", &[&["--effort", "fast"], more].concat());
    let plain = with(&[]);
    let limit = count(&plain, "cells") - 1;
    assert!(count(&with(&["--max-cells", &limit.to_string()]), "cells") <= limit);
    let levelled = with(&["--wear-levelling"]);
    assert!(count(&levelled, "max_writes") < count(&plain, "max_writes"));
    assert!(count(&levelled, "cells") <= count(&plain, "cells"));
    assert!(count(&with(&["--wear-levelling", "--max-cells", "100"]), "max_writes") < count(&levelled, "max_writes"));
    let refused =
        scratch.run(&["map", "gen:adder:4", "--tech", "rram", "--effort", "fast", "--max-cells", "9", "-o", "no.plim"]);
    refused.exits(1).says("the least reached is");
    assert!(!scratch.path("no.plim").exists());
}

#[test]
fn odd_ports_and_latches_get_cells() {
    let scratch = Scratch::new();
    scratch.write("odd.blif", ".inputs a b idle\n.outputs a one f\n.latch f q 0\n.names one\n1\n.names b q f\n00 1\n");
    let result = compile(&scratch, "odd.blif", &["--effort", "fast", "--set", "cell.area=0.5", "-o", "odd.plim"]);
    assert_eq!(result["area"], 0.5 * count(&result, "cells") as f64);
    scratch.run(&["check", "odd.blif", "odd.plim"]).exits(0);
    assert_eq!(count(&compile(&scratch, "expr:a", &["-o", "wire.svg"]), "instructions"), 0);
}

#[test]
fn threads_change_nothing() {
    let scratch = Scratch::new();
    for circuit in ["gen:multiplier:6", "gen:full-adder"] {
        compile(&scratch, circuit, &["--threads", "1", "-o", "one.plim"]);
        compile(&scratch, circuit, &["--threads", "3", "-o", "three.plim"]);
        assert_eq!(scratch.read("one.plim"), scratch.read("three.plim"));
    }
}
