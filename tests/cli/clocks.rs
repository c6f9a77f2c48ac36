//! Latches keep their clocks and start values, and `check` compares them.

use crate::support::Scratch;

fn design(first: &str, second: &str) -> String {
    format!(
        "module m(input c, e, d, output reg p, q); always @({first}) p <= d; always @({second}) q <= p ^ d; endmodule"
    )
}

#[test]
fn the_logic_of_a_clock_survives_every_command() {
    let scratch = Scratch::new();
    // The second of each is a clock that optimisation merges with the first, or turns into an input or a constant.
    for second in [
        "posedge c & e",
        "negedge c & e",
        "posedge c & (c & e)",
        "posedge c & (e | c)",
        "posedge p",
        "posedge c & e & ~c",
    ] {
        scratch.write("a.v", design("posedge c & e", second));
        let mappings = ["swd", "aqfp", "cmos", "lut6"].map(|tech| vec!["map", "--tech", tech, "--effort", "fast"]);
        for command in [vec!["convert"], vec!["opt"]].into_iter().chain(mappings) {
            scratch.run(&[&command[..], &["a.v", "-o", "b.v", "-o", "b.blif"]].concat()).exits(0);
            for result in ["b.v", "b.blif"] {
                scratch.run(&["check", "a.v", result, "--cells", "cmos"]).exits(0);
            }
        }
    }
    scratch.run(&["map", "a.v", "--tech", "rram", "-o", "a.plim"]).exits(0);
    scratch.run(&["check", "a.v", "a.plim"]).exits(0);
    scratch.run(&["convert", "a.v", "-o", "a.aig"]).exits(0).says("AIGER has one clock");
    scratch.run(&["check", "a.v", "a.aig"]).exits(1);
}

#[test]
fn another_clock_or_edge_is_another_circuit() {
    let scratch = Scratch::new();
    let clocks = ["posedge c", "negedge c", "posedge e", "posedge c & e", "negedge c & e", "posedge c | e"];
    for (left, right) in clocks.iter().flat_map(|left| clocks.map(|right| (*left, right))) {
        scratch.write("a.v", design("posedge c", left));
        scratch.write("b.v", design("posedge c", right));
        scratch.run(&["check", "a.v", "b.v"]).exits(i32::from(left != right));
    }
    scratch.write("a.v", design("negedge ~c", "negedge ~c | ~e"));
    scratch.write("b.v", design("posedge c", "posedge c & e"));
    scratch.run(&["check", "a.v", "b.v"]).exits(0);
}

#[test]
fn the_global_clock_stands_for_one_clock_only() {
    let scratch = Scratch::new();
    for (second, status) in [("posedge c", 0), ("negedge c", 1), ("posedge e", 1)] {
        scratch.write("a.v", design("posedge c", second));
        scratch.run(&["convert", "a.v", "-o", "a.aig"]).exits(0);
        scratch.run(&["check", "a.v", "a.aig"]).exits(status);
    }
}

#[test]
fn start_values_come_from_attributes_and_initial_blocks() {
    let scratch = Scratch::new();
    scratch.write(
        "a.v",
        "module m(input c, d, output [2:0] y); (* keep, init = 3'b1x0 *) wire [2:0] s; reg [1:0] r = 2'bx1;
           \\$_DFF_P_ f0(.C(c), .D(d), .Q(s[0])), f1(.C(c), .D(d), .Q(s[1])), f2(.C(c), .D(d), .Q(s[2]));
           always @(posedge c) r <= s; assign y = s ^ r; endmodule",
    );
    let written = scratch.run(&["convert", "a.v", "-o", "-"]).exits(0).stdout;
    for latch in ["s[0] re c 0", "s[1] re c 2", "s[2] re c 1", "r[0] re c 1", "r[1] re c 2"] {
        assert!(written.contains(latch), "{written}");
    }
    scratch.write("b.bench", "INPUT(a)\nOUTPUT(q)\nq = DFFRSE( a, gnd, gnd, gnd, gnd )\n");
    scratch.run(&["convert", "b.bench", "-o", "-"]).exits(0).says(" q 2");
}
