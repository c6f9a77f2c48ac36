//! Deep circuits are read, and small files that ask for too much are refused.

use crate::support::Scratch;

#[test]
fn a_deep_chain_goes_through_every_format() {
    const DEPTH: usize = 100_000;
    let scratch = Scratch::new();
    let gate = |i: usize| format!("g{} = {}(g{i}, x{})\n", i + 1, ["AND", "OR"][i % 2], i % 3);
    let gates: String = (0..DEPTH).rev().map(gate).collect();
    scratch.write("a.bench", format!("INPUT(g0)\nINPUT(x0)\nINPUT(x1)\nINPUT(x2)\nOUTPUT(g{DEPTH})\n{gates}"));
    for file in ["a.blif", "a.v", "a.aig", "a.aag"] {
        scratch.run(&["convert", "a.bench", "-o", file]).exits(0);
        assert_eq!(scratch.json(&["stats", file])["depth"], DEPTH);
    }
    scratch.run(&["convert", "a.bench", "-o", "a.svg", "-o", "a.dot"]).exits(0);
}

#[test]
fn input_past_a_limit_is_refused() {
    let scratch = Scratch::new();
    let module = |body: &str| format!("module m(input a, output y); {body} endmodule");
    let doubling = |level: usize| format!(".model m{level}\n.subckt m{0}\n.subckt m{0}\n.end\n", level + 1);
    for (name, text) in [
        ("header.aig", "aig 4000000000 1 0 1 3999999999\n".to_owned()),
        ("ports.pla", ".i 4000000000\n.o 1\n".to_owned()),
        ("bus.v", module("wire [99999999:0] w;")),
        ("repeat.v", module("assign y = {60000{{60000{a}}}};")),
        ("product.v", module("wire [60000:0] w = {60000{a}}; assign y = w * w;")),
        ("brackets.v", module(&format!("assign y = {}a;", "(".repeat(100_000)))),
        ("macro.v", format!("`define A `A `A\n{}", module("`A"))),
        ("tree.blif", (0..80).map(doubling).collect::<String>() + ".model m80\n.end\n"),
    ] {
        scratch.write(name, text);
        scratch.run(&["stats", name]).exits(2).says("past the limit");
    }
    scratch.write("deep.v", module(&format!("assign y = {}a{};", "(a ^ ".repeat(990), ")".repeat(990))));
    scratch.run(&["stats", "deep.v"]).exits(0);
}
