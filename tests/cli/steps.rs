//! `sim --vectors` and `--steps`.

use serde_json::{Value, json};

use crate::support::Scratch;

pub const COUNTER: &str = include_str!("../../examples/sequential/counter.v");

/// The value of the bus `name` in each step.
pub fn series(run: &Value, name: &str) -> Vec<u64> {
    let value = |step: &Value| match step[name].as_u64() {
        Some(bit) => bit,
        None => (0..16).filter_map(|bit| Some(step[format!("{name}[{bit}]")].as_u64()? << bit)).sum(),
    };
    run["steps"].as_array().unwrap().iter().map(value).collect()
}

#[test]
fn state_carries_over_and_a_reset_shows_at_once() {
    let scratch = Scratch::new();
    scratch.write("c.v", COUNTER);
    scratch.write("v.csv", "rst,enable\n1,1\n0,1\n0,1\n0,0\n0,1\n1,1\n0,1\n0,0\n");
    let run = scratch.json(&["sim", "c.v", "--vectors", "v.csv", "-o", "w.svg", "-o", "w.vcd"]);
    assert_eq!(series(&run, "count"), [0, 0, 1, 2, 2, 0, 0, 1]);
    assert!(scratch.read("w.svg").contains(">count<"));
    let vcd = scratch.read("w.vcd");
    assert!(vcd.contains("$var wire 4 d count [3:0] $end") && vcd.contains("#3\n0b\nb0010 c\nb0010 d\n"), "{vcd}");
    scratch.run(&["sim", "c.v", "--vectors", "v.csv"]).exits(0).says("   4    0       0  |    0x2      0");
    let run = scratch.json(&["sim", "c.v", "--steps", "3", "enable=1", "rst=0", "count=8"]);
    assert_eq!((series(&run, "count"), series(&run, "carry")), (vec![8, 9, 0], vec![0, 1, 0]));
    assert_eq!(
        (&run["outputs"]["count[0]"], &run["state"]["count[0]"], &run["warnings"]),
        (&json!(0), &json!(1), &json!([]))
    );
    let run = scratch.json(&["sim", "c.v", "--steps", "100003", "enable=1"]);
    assert_eq!((&run["state"]["count[1]"], &run["steps"]), (&json!(1), &Value::Null));
    scratch.run(&["sim", "c.v", "--steps", "4000000000", "--time-limit", "0.05"]).exits(3);
}

#[test]
fn vectors_are_read_as_spreadsheets_save_them() {
    let scratch = Scratch::new();
    for text in [
        "a,b\n3,12\n15,1",
        "\u{feff}a;b\r\n;\r\n0x3;0xC\r\n\r\n0XF;TRUE\r\n",
        "sep=;\n\"a\";\"b\";;\n 3 ; 0b1100;;\n15;1;;\n",
        ",a,,b\n,3.0,,12\n,15,,1\n",
        "b\ta\n12\t3\n1\t15\n",
    ] {
        scratch.write("v.csv", text);
        assert_eq!(series(&scratch.json(&["sim", "gen:adder:4", "--vectors", "v.csv"]), "s"), [15, 16], "{text}");
    }
    for (text, place, cause) in [
        ("a,b\n1,2\n\n\n1\n", "v.csv:5:", "no value for `b`"),
        ("a,b\n1,2,3\n", "v.csv:2:", "3 values"),
        ("a,b\r\n1,2\r\n16,0\r\n", "v.csv:3:", "does not fit in 4"),
        ("a,b\n1,F\n", "v.csv:2:", "`F` for `b`"),
        ("\na,bb\n1,2\n", "v.csv:2:", "no input `bb`"),
        ("a,a[1]\n1,1\n", "v.csv:1:", "given twice"),
        ("a,b\n", "v.csv:1:", "no row"),
    ] {
        scratch.write("v.csv", text);
        scratch.run(&["sim", "gen:adder:4", "--vectors", "v.csv"]).exits(2).says(place).says(cause);
    }
    scratch.write("v.csv", "a\n1\n");
    assert_eq!(series(&scratch.json(&["sim", "gen:adder:4", "--vectors", "v.csv", "b=2"]), "s"), [3]);
    for twice in [&["--vectors", "v.csv", "a=1"][..], &["a=1", "a=1"], &["--steps", "2", "a=1", "a[0]=0"]] {
        scratch.run(&[&["sim", "gen:adder:4"], twice].concat()).exits(2).says("twice");
    }
}

#[test]
fn a_step_follows_gated_and_ripple_clocks_and_latches() {
    let scratch = Scratch::new();
    scratch.write("v.csv", "en\n1\n1\n0\n1\n1\n1\n0\n");
    for (body, expected) in [
        ("always @(posedge (clk & en)) q <= q + 1;", [0, 1, 2, 2, 3, 0, 1]),
        ("always @(posedge clk) q[0] <= q[0] ^ en; always @(negedge q[0]) q[1] <= ~q[1];", [0, 1, 2, 2, 3, 0, 1]),
        (
            "reg [1:0] m = 0; always @* if (!clk) m <= q + en; always @(clk or m) if (clk) q <= m;",
            [0, 1, 2, 2, 3, 0, 1],
        ),
        ("wire top = &q; always @(posedge clk, posedge top) if (top) q <= 0; else q <= q + en;", [0, 1, 2, 2, 0, 1, 2]),
    ] {
        scratch.write("a.v", format!("module m(input clk, en, output reg [1:0] q = 0); {body} endmodule"));
        scratch.run(&["convert", "a.v", "-o", "a.aig"]).exits(0).says("AIGER has");
        scratch.run(&["map", "a.v", "--tech", "rram", "--sequential", "--effort", "fast", "-o", "a.plim"]).exits(0);
        scratch.run(&["check", "a.v", "a.plim"]).exits(0);
        for file in ["a.v", "a.aig", "a.plim"] {
            assert_eq!(series(&scratch.json(&["sim", file, "--vectors", "v.csv"]), "q"), expected, "{file}: {body}");
        }
    }
    scratch.write("a.v", "module m(input en, output reg q); always @* if (en) q <= ~q; endmodule");
    scratch.run(&["sim", "a.v", "--vectors", "v.csv"]).exits(2).says("without end");
}

#[test]
fn a_stored_loop_keeps_its_start_values() {
    let scratch = Scratch::new();
    let text = include_str!("../stored/shift-2.plim");
    scratch.write("p.plim", text);
    assert_eq!(series(&scratch.json(&["sim", "p.plim", "--steps", "4", "d=0"]), "y"), [0, 1, 0, 0]);
    scratch.write("s.bench", "INPUT(d)\nOUTPUT(y)\nfirst = DFF1(d)\nsecond = DFF0(first)\ny = BUF(second)\n");
    scratch.run(&["check", "s.bench", "p.plim"]).exits(0);
    scratch.write("p.plim", text.replace("RM3 @0 0 @1", "RM3 1 @0 @1"));
    scratch.run(&["check", "s.bench", "p.plim"]).exits(1).says("first_next");
    scratch.write("p.plim", text.replace(".plim 2", ".plim 1"));
    scratch.run(&["sim", "p.plim"]).exits(2).says("p.plim:5:");
}
