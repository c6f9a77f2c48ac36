//! Round trips through every format, and what each reader takes.

use majmap::{Circuit, Format, Stats, Verdict};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use crate::support::{Scratch, for_all};

fn formulas() -> impl Strategy<Value = String> {
    let leaves = select(&["0", "a[0]", "a[1]", "a[2]", "b[1]", "wire", "n7", "c.d", "e"]).prop_map(String::from);
    leaves.prop_recursive(3, 200, 5, |inner| {
        let operand = (select(&["", "!"]), inner).prop_map(|(sign, formula)| format!("{sign}{formula}"));
        let gates =
            [("", "&", 2), ("", "|", 2), ("", "^", 2), ("M", ",", 3), ("M", ",", 5), ("M", ",", 7), ("M", ",", 9)];
        (select(gates.to_vec()), vec(operand, 9))
            .prop_map(|((name, joint, width), operands)| format!("{name}({})", operands[..width].join(joint)))
    })
}

#[test]
fn names_function_and_figures_survive_a_round_trip() {
    for_all(300, 0, vec(formulas(), 3), |formulas| {
        let formulas: Vec<String> = (0..3).map(|bit| format!("y[{bit}]={}", formulas[bit])).collect();
        let circuit = Circuit::read(format!("expr:{}; copy=y[0]; not=!y[1]", formulas.join(";"))).unwrap();
        for format in [Format::Blif, Format::Verilog, Format::Aig, Format::Aag] {
            let back = Circuit::from_bytes(&circuit.to_bytes(format).unwrap(), format).unwrap();
            assert_eq!((back.inputs(), back.outputs()), (circuit.inputs(), circuit.outputs()), "{format:?}");
            assert_eq!(circuit.check(&back), Ok(Verdict::Equivalent), "{format:?}");
            if matches!(format, Format::Blif | Format::Verilog) {
                let [after, before]: [Stats; 2] = [back.stats(), circuit.stats()];
                assert_eq!(after, before, "{format:?}");
            }
        }
    });
}

#[test]
fn latches_keep_their_names_clocks_and_initial_values() {
    let scratch = Scratch::new();
    let latches = ["q[0] re clk 1", "q[1] fe clk 0", "r ah clk 2", "s al clk 0", "t 1"];
    let lines: String = latches.iter().map(|latch| format!(".latch d {latch}\n")).collect();
    scratch.write("a.blif", format!(".model m\n.inputs clk d\n.outputs q[0] q[1] t\n{lines}.end\n"));
    scratch.run(&["convert", "a.blif", "-o", "b.v", "-o", "b.aig"]).exits(0);
    let through_verilog = scratch.run(&["convert", "b.v", "-o", "-"]).exits(0).stdout;
    assert!(latches.iter().all(|latch| through_verilog.contains(latch)), "{through_verilog}");
    scratch.run(&["convert", "b.aig", "-o", "-"]).says("q[0] 1").says("q[1] 0").says("r 2");
    scratch.run(&["check", "a.blif", "b.v"]).exits(0);
    scratch.write("c.blif", scratch.read("a.blif").replace("t 1", "t 0"));
    scratch.run(&["check", "a.blif", "c.blif"]).exits(1).says("`t` starts");
}

#[test]
fn verilog_keeps_mixed_port_order_and_buses() {
    let scratch = Scratch::new();
    scratch
        .write("a.v", "module m(output y, input [0:2] a, output [5:4] z, input b); assign {y, z} = a ^ b; endmodule");
    let written = scratch.run(&["convert", "a.v", "-o", "-", "--to", "v"]).exits(0);
    written.says("module m (y, a, z, b);").says("input [0:2] a;").says("output [5:4] z;");
}

#[test]
fn dont_cares_survive_in_blif() {
    let scratch = Scratch::new();
    scratch.write("a.pla", ".i 2\n.o 1\n11 1\n01 -\n");
    scratch.run(&["convert", "a.pla", "-o", "a.blif", "--keep-dont-cares"]).exits(0);
    scratch.run(&["check", "ttb:1100", "a.blif"]).exits(0);
    scratch.run(&["check", "ttb:1010", "a.blif"]).exits(1);
}

#[test]
fn faults_are_told_with_file_line_and_cause() {
    let scratch = Scratch::new();
    for (name, text, place, cause) in [
        ("a.blif", ".outputs y\n.names z y\n1 1\n.names y z\n0 1\n", "a.blif:2:", "`z` -> `y` -> `z`"),
        ("b.blif", ".model m\n.inputs a\n.subckt m a=a\n", "b.blif:3:", "contains itself"),
        ("c.v", "module m(input a, output reg y);\nalways @(a) y = a;\nendmodule", "c.v:2:", "yosys -p"),
        ("d.v", "module m(input [1:0] a, output y);\nassign y = a[2];\nendmodule", "d.v:2:", "no bit 2"),
        ("e.pla", ".i 2\n.o 1\n1 1\n11 1\n", "e.pla:3:", "width"),
        ("f.bench", "OUTPUT(y)\ny = NOT(ghost)\n", "f.bench:2:", "`ghost`"),
        ("g.aag", "aag 2 1 0 1 0\n2\n4\n", "g.aag:3:", "literal 4"),
    ] {
        scratch.write(name, text);
        scratch.run(&["stats", name]).exits(2).says(place).says(cause);
    }
}

#[test]
fn names_stay_text_in_pictures() {
    let scratch = Scratch::new();
    scratch.write("a.blif", ".inputs <b>&\"\n.outputs <b>&\"\n");
    scratch.run(&["convert", "a.blif", "-o", "a.svg", "-o", "a.dot"]).exits(0);
    assert!(scratch.read("a.svg").contains(">&lt;b&gt;&amp;\"<"));
    assert!(scratch.read("a.dot").contains(r#"label="<b>&amp;\"""#));
}
