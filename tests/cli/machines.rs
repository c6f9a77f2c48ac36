//! The crossbar and MAGIC machines, loops, blocks and the cipher generators.

use serde_json::Value;

use crate::support::Scratch;

const MACHINES: [(&str, &str); 3] = [("rram", "p.plim"), ("rram-crossbar", "p.xbar"), ("magic", "p.magic")];
const ASCON: &str = "4,b,1f,14,1a,15,9,2,1b,5,8,12,1d,3,6,1c,1e,13,7,e,0,d,11,18,10,c,1,19,16,a,f,17";
const XBAR_HEAD: &str = ".xbar 1\n.size 2 4\n.input a 0 0\n.input b 0 1\n.output f 1 0\n";
const MAGIC_HEAD: &str = ".magic 1\n.cells 4\n.input a 0\n.input b 1\n.output f 3\n";

fn compile(scratch: &Scratch, circuit: &str, tech: &str, more: &[&str]) -> Value {
    let result = scratch.json(&[&["map", circuit, "--tech", tech], more].concat());
    assert_eq!(result["verdict"], "equivalent");
    result
}

fn count(result: &Value, key: &str) -> usize {
    result[key].as_u64().unwrap() as usize
}

fn instructions_in(text: &str) -> usize {
    text.lines().filter(|line| line.starts_with(char::is_uppercase)).count()
}

#[test]
fn the_files_of_a_program_agree_with_its_figures() {
    let (scratch, sbox) = (Scratch::new(), format!("gen:sbox:{ASCON}"));
    for (tech, file) in &MACHINES[1..] {
        let result = compile(&scratch, &sbox, tech, &["--effort", "fast", "-o", file, "-o", "p.csv", "-o", "p.svg"]);
        let instructions = instructions_in(&scratch.read(file));
        assert_eq!([count(&result, "instructions"), count(&result, "cycles")], [instructions; 2]);
        assert_eq!(scratch.read("p.csv").lines().count(), 1 + instructions);
        assert!(scratch.read("p.svg").contains(&format!("{instructions} instructions")));
        assert!(result["adp"].as_f64().unwrap() > 0.0 && count(&result, "max_writes") > 0);
        assert_eq!(scratch.json(&["sim", file, "x=2", "--trace"])["trace"].as_array().unwrap().len(), instructions);
        for (input, entry) in ASCON.split(',').enumerate().step_by(5) {
            let expected = format!("y=0x{:02X}", u8::from_str_radix(entry, 16).unwrap());
            scratch.run(&["sim", file, &format!("x={input}")]).exits(0).says(&expected);
        }
        scratch.run(&["check", file, &sbox]).exits(0).says("proved");
    }
}

#[test]
fn energy_and_area_follow_from_the_counts() {
    let scratch = Scratch::new();
    // One READ of 64 bits, one cell set and written once, in three cycles and one word.
    let crossbar = compile(&scratch, "expr:!a", "rram-crossbar", &[]);
    // One cell set before the run, and one gate.
    let magic = compile(&scratch, "expr:!a", "magic", &[]);
    for (result, energy, cells) in [(crossbar, 64.0 + 0.1 + 0.1 + 3.0 * 5.0, 64.0), (magic, 6.8 + 0.1 + 5.0, 2.0)] {
        assert!((result["energy"].as_f64().unwrap() - energy).abs() < 1e-9, "{result}");
        assert!((result["area"].as_f64().unwrap() - cells * 0.0032).abs() < 1e-9, "{result}");
    }
}

#[test]
fn programs_of_the_first_formats_still_run() {
    let scratch = Scratch::new();
    scratch.write("p.xbar", include_str!("../stored/full-adder-1.xbar"));
    scratch.write("p.magic", include_str!("../stored/full-adder-1.magic"));
    for file in ["p.xbar", "p.magic"] {
        scratch.run(&["check", file, "gen:full-adder"]).exits(0);
    }
}

#[test]
fn a_mistake_gets_its_line_and_cause() {
    let scratch = Scratch::new();
    for (file, body, status, message) in [
        (
            "p.xbar",
            "READ 0\nAPPLY 1 r0 r1\n",
            1,
            "p.xbar:7: output `f` depends on the unknown first content of word 1 bit 0",
        ),
        (
            "p.xbar",
            "APPLY 1 0 1\nAPPLY 1 r0 r1\n",
            1,
            "p.xbar:7: output `f` depends on the unknown first content of register",
        ),
        ("p.xbar", "APPLY 1 r0 1\n", 2, "p.xbar:6: a constant column needs"),
        ("p.xbar", "APPLY 1 0 1 r1\n", 2, "p.xbar:6: a constant column needs"),
        ("p.xbar", "APPLY 1 0 1 - - - 1\n", 2, "p.xbar:6: 5 columns are given, but a word has 4"),
        ("p.xbar", "READ 2\n", 2, "p.xbar:6: there is no word 2"),
        ("p.xbar", "READ 0\nAPPLY 1 r4 r0\n", 2, "p.xbar:7: there is no bit 4"),
        ("p.magic", "NOT @0 @3\nNOT @1 @3\n", 1, "p.magic:7: @3 holds the result of line 6, not a fresh 1"),
        ("p.magic", "NOR @0 @3 @3\n", 2, "p.magic:6: operand @3 is its own destination"),
        ("p.magic", "RM3 0 1 @3\n", 2, "p.magic:6: `RM3` is no instruction"),
        ("p.magic", ".state q 2\nNOT @0 @3\n", 1, "p.magic:7: @3 must hold a fresh 1 here, but the pass before"),
    ] {
        scratch.write(file, format!("{}{body}", if file == "p.xbar" { XBAR_HEAD } else { MAGIC_HEAD }));
        scratch.run(&["sim", file, "a=1", "b=0"]).exits(status).says(message);
        scratch.run(&["check", file, "expr:f=a&!b"]).exits(status).says(message);
    }
    scratch.write("p.magic", format!("{MAGIC_HEAD}NOT @0 @2\nNOR @2 @1 @3\nINIT @0\n"));
    scratch.run(&["check", "p.magic", "expr:f=a&!b"]).exits(1).says("p.magic:8: input `a` in @0 is overwritten");
}

#[test]
fn a_full_adder_takes_nine_gates() {
    let scratch = Scratch::new();
    assert_eq!(count(&compile(&scratch, "gen:full-adder", "magic", &[]), "gates"), 9);
    for function in ["!(a+b)", "!(a*b)"] {
        let pins = "PIN * INV 1 999 1 0 1 0";
        scratch.write("l.genlib", format!("GATE inv 1 O=!a; {pins}\nGATE two 1 O={function}; {pins}\n"));
        assert_eq!(compile(&scratch, "gen:full-adder", "l.genlib", &["--goal", "area"])["area"], 9.0, "{function}");
    }
}

#[test]
fn thirty_one_passes_of_a_round_give_the_ciphertext() {
    let scratch = Scratch::new();
    for (tech, file) in MACHINES {
        compile(&scratch, "gen:present80-round", tech, &["--sequential", "--effort", "fast", "-o", file]);
        let run = scratch.run(&["sim", file, "--steps", "31", "key=0xFFFFFFFFFFFFFFFFFFFF", "state=0"]);
        run.exits(0).says("outputs after step 31: cipher=0xE72C46C0F5945049");
    }
    let back = scratch.run(&["sim", "gen:present80-decrypt", "key=0", "cipher=0x5579C1387B228445"]);
    back.exits(0).says("plain=0x0000000000000000");
}

#[test]
fn the_blocks_add_up_to_the_program() {
    let scratch = Scratch::new();
    let verilog = "module half(input a, b, output s, c); assign s = a ^ b, c = a & b; endmodule
        module top(input a, b, cin, output sum, cout); wire s, c, d;
        half first(a, b, s, c); half \\second<&> (s, cin, sum, d); assign cout = c | d; endmodule";
    scratch.write("fa.v", verilog);
    for (tech, file) in MACHINES {
        let result = compile(&scratch, "fa.v", tech, &["--blocks", "--effort", "fast", "-o", file, "-o", "p.svg"]);
        let (blocks, text) = (result["blocks"].as_array().unwrap(), scratch.read(file));
        assert!(blocks.iter().map(|block| &block["name"]).eq(["first", "second<&>", "top level"]), "{result}");
        let listed = text.split("# block ").skip(1).map(instructions_in);
        assert!(blocks.iter().map(|block| count(block, "instructions")).eq(listed), "{text}");
        assert_eq!(blocks.iter().map(|block| count(block, "cycles")).sum::<usize>(), count(&result, "cycles"));
        let energy: f64 = blocks.iter().map(|block| block["energy"].as_f64().unwrap()).sum();
        assert!((energy / result["energy"].as_f64().unwrap() - 1.0).abs() < 1e-9);
        assert!(scratch.read("p.svg").contains("second&lt;&amp;&gt;"));
    }
    scratch
        .run(&["map", "tt:E8", "--tech", "magic", "--blocks"])
        .exits(2)
        .says("--blocks needs a circuit with instances");
}

#[test]
fn wider_words_take_fewer_cycles() {
    let scratch = Scratch::new();
    let cycles = [2, 8, 64].map(|bits| {
        let width = format!("array.word_bits={bits}");
        let result = compile(&scratch, "gen:multiplier:5", "rram-crossbar", &["--effort", "fast", "--set", &width]);
        assert_eq!(count(&result, "cells"), bits * count(&result, "words"));
        count(&result, "cycles")
    });
    assert!(cycles[0] > cycles[1] && cycles[1] > cycles[2], "{cycles:?}");
}

#[test]
fn a_table_may_be_typed_in_many_ways() {
    let scratch = Scratch::new();
    for table in ["0x3, 0x0, 0x2, 0x1", "3 0 2 1", "3021", "3,0,2,1,"] {
        scratch.run(&["sim", &format!("gen:sbox:{table}"), "x=2"]).exits(0).says("y=0x2");
    }
    scratch.run(&["sim", "gen:sbox:A0,1,2,FF:8", "x=3"]).exits(0).says("y=0xFF");
    let widest: Vec<String> = (0..1024).map(|entry| format!("{:x}", entry * 37 % 1024)).collect();
    scratch.run(&["sim", &format!("gen:sbox:{}", widest.join(",")), "x=1023"]).exits(0).says("y=0x3DB");
    scratch.run(&["stats", "gen:sbox:1,2,3"]).exits(2).says("3 entries");
    scratch.run(&["stats", "gen:sbox:1,2,3,4"]).exits(2).says("does not fit in 2 bits");
}

#[test]
fn threads_change_nothing() {
    let scratch = Scratch::new();
    for (tech, file) in &MACHINES[1..] {
        let [one, three] = ["1", "3"].map(|threads| {
            compile(&scratch, "gen:adder:2", tech, &["--threads", threads, "-o", file]);
            scratch.read(file)
        });
        assert_eq!(one, three);
    }
}
