//! What each reader makes of a file, and what it tells.

use majmap::Circuit;

use crate::support::{Run, Scratch};

/// Has `check` prove the file equal to `formula`, with ports paired in order.
#[track_caller]
fn reads_as(name: &str, text: &str, formula: &str, options: &[&str]) -> Run {
    let scratch = Scratch::new();
    scratch.write(name, text);
    scratch.run(&[&["check", name, formula, "--by-position"], options].concat()).exits(0)
}

#[track_caller]
fn refused(name: &str, text: &str, options: &[&str]) -> Run {
    let scratch = Scratch::new();
    scratch.write(name, text);
    scratch.run(&[&["stats", name], options].concat()).exits(2)
}

/// The value of the 8-bit `y` in a module with this body, for one value of the 4-bit `a`.
#[track_caller]
fn value_of(before: &str, body: &str, a: u8) -> u64 {
    let scratch = Scratch::new();
    scratch.write("m.sv", format!("{before}\nmodule m(input [3:0] a, output logic [7:0] y);\n{body}\nendmodule"));
    let outputs = scratch.json(&["sim", "m.sv", &format!("a={a}")])["outputs"].clone();
    (0..8).map(|bit| u64::from(outputs[format!("y[{bit}]")] == 1 || outputs[format!("y[{bit}]")] == true) << bit).sum()
}

#[test]
fn verilog_follows_the_rules_for_width_and_sign() {
    for (body, a, y) in [
        ("localparam integer K = 1'b1; assign y = {K + K};", 0, 2),
        ("localparam byte K = 200; assign y = K < 0;", 0, 1),
        ("localparam int unsigned K = -1; assign y = K > 0;", 0, 1),
        ("localparam [2:0] K = -1; assign y = K;", 0, 7),
        ("wire [3:-4] t = 8'b0000_0100; assign y = t[$signed(a)];", 14, 1),
        ("wire [0:7] t = 8'b1011_0001; assign y = t[a +: 3];", 1, 3),
        ("wire [7:0] t = 8'b1011_0001; assign y = t[a -: 3];", 6, 3),
        ("assign y = $signed(a) / 2;", 9, 0xFD),
        ("assign y = $signed(a) % 4;", 9, 0xFD),
        ("assign y = 2 ** a + $clog2(9) + $bits(a);", 5, 40),
        ("assign y = a !== 4'b000x;", 0, 1),
        ("assign y = 5'(a + a) | signed'(2'b00);", 15, 30),
        ("always_comb begin y = '1; y[a] = '0; end", 2, 0xFB),
        ("always_comb casez (a) 4'b1??0: y = 1; 4'b1???: y = 2; default y = 3; endcase", 11, 2),
        ("wire i = 0; always_comb begin y = 0; for (int i = 0; i < 4; i++) y += a[i]; end", 11, 3),
        ("for (genvar i = 0; i < 8; i++) begin : g wire t = a[i / 2]; assign y[i] = t; end", 9, 0xC3),
    ] {
        assert_eq!(value_of("", body, a), y, "{body}");
    }
    refused("a.v", "module m(input a, output y); assign y = {a, 1'bx} === 0; endmodule", &[]).says("`x`");
    refused("a.v", "module m(input a, output reg y, t); always @* begin y = t; t = a; end endmodule", &[]).says("`t`");
}

#[test]
fn instances_take_parameters_and_extend_what_drives_a_port() {
    let part = "module p #(parameter W = 8, K = 0) (input [W-1:0] a, output [W-1:0] y); assign y = a + K; endmodule";
    for (body, a, y) in [
        ("p u(a + a, y);", 9, 2),
        ("p u($signed(a), y);", 9, 0xF9),
        ("p #(4, 3) u(a, y);", 14, 1),
        ("p #(.K(5)) u(.y, .*);", 1, 6),
        ("p u(a, y); defparam u.K = 7;", 1, 8),
    ] {
        assert_eq!(value_of(part, body, a), y, "{body}");
    }
    let text = format!("{part} module m(input a, output y); p u(a, y); endmodule");
    reads_as("a.v", &text, "expr:a", &[]).says("width of 8");
}

#[test]
fn macros_take_arguments_and_several_lines() {
    let macros = "`define TWICE(x) (x + \\\n x)\n`define BOTH(x, y) `TWICE({x, y})";
    assert_eq!(value_of(macros, "assign y = `BOTH(a[0], `TWICE(a));", 3), 44);
    refused("a.v", &format!("{macros}\nmodule m(output y); assign y = `TWICE(1);\n?"), &[]).says("a.v:5:");
}

#[test]
fn cells_that_are_not_defined_may_only_drive_nothing() {
    let module = |body: &str| format!("module m(input a, b, output y); {body} endmodule");
    let placed = module("FILL f(); DIODE d(.A(a), .VSS(low)); assign y = a & b;");
    reads_as("a.v", &placed, "expr:a&b", &[]).says("`FILL`").says("1 more");
    refused("a.v", &module("GHOST g(a, y);"), &["--undriven", "zero"]).says("`GHOST`");
    let stub = " module inverter(i, o); input i; output o; endmodule";
    reads_as("a.v", &(module("inverter n(a & b, y);") + stub), "expr:!(a&b)", &[]).says("no body");
}

#[test]
fn unnamed_pins_are_taken_only_where_their_order_cannot_matter() {
    let scratch = Scratch::new();
    let gates = [("inv", "!a"), ("nand2", "!(a*b)"), ("andn", "b*!a")];
    let gate = |(name, function)| format!("GATE {name} 1 y={function}; PIN * UNKNOWN 1 9 1 0 1 0\n");
    scratch.write("a.genlib", gates.map(gate).concat());
    for cell in ["nand2", "andn"] {
        scratch.write(&format!("{cell}.v"), format!("module m(input a, b, output y0); {cell} u(y0, a, b); endmodule"));
    }
    scratch.run(&["check", "nand2.v", "expr:!(a&b)", "--cells", "a.genlib"]).exits(0).says("not named");
    scratch.run(&["stats", "andn.v", "--cells", "a.genlib"]).exits(2).says("by position");
}

#[test]
fn undriven_nets_are_refused_or_tied_to_zero() {
    for (name, text) in [
        ("a.blif", ".inputs a\n.outputs y\n.names a n y\n10 1\n"),
        ("a.v", "module m(input a, output y); assign y = a & ~n; endmodule"),
        ("a.bench", "INPUT(a)\nOUTPUT(y)\ny = OR(a, n)\n"),
        ("a.aag", "aag 3 1 0 1 1\n2\n6\n6 2 5\n"),
        ("a.eqn", "INORDER = a; OUTORDER = y; y = a + n;"),
        ("a.bristol", "1 3\n1 1\n1 1\n2 1 0 1 2 XOR\n"),
    ] {
        refused(name, text, &[]).says("--undriven zero");
        reads_as(name, text, "expr:a", &["--undriven", "zero"]).says("tied to 0");
    }
}

#[test]
fn each_format_means_what_its_own_tools_take_it_for() {
    for (name, text, formula) in [
        ("a.bench", "INPUT(p)\nINPUT(q)\nINPUT(r)\nOUTPUT(y)\ny = MUX(p, q, r)\n", "expr:p&q | !p&r"),
        ("a.bench", "INPUT(p)\nOUTPUT(y)\ny = XOR(p, vdd, gnd)\n", "expr:!p"),
        ("a.pla", ".i 2\n.o 2\n.type r\n12 34\n?1 33\n01 ~3\n", "ttb:0101,1011"),
        ("a.truth", "0010\n0110\n", "expr:a&!b; a^b"),
        ("a.truth", "0xCA\n", "tt:CA"),
        (
            "a.eqn",
            "# x\nINORDER = a b\n c;\nOUTORDER = y z;\ny = t + c';\nt = a * !(b + 0);\nz = 1;",
            "expr:a&!b|!c; 1",
        ),
        ("a.bristol", "2 4\n1 1 1\n\n1 1 1 2 INV\n2 1 0 2 3 AND\n", "expr:a&!b"),
        ("a.bristol", "2 7\n2 2 2\n1 3\n4 2 0 1 2 3 4 5 MAND\n1 1 1 6 EQ\n", "expr:a&(b|1)&c; b&d; 1"),
    ] {
        assert_eq!(reads_as(name, text, formula, &[]).stderr, "", "{text}");
    }
    refused("a.truth", "0110\n011\n", &[]).says("a.truth:2:");
    refused("a.eqn", "INORDER = a;\nOUTORDER = y;\ny = a a;", &[]).says("a.eqn:3:");
    refused("a.txt", "1 3\n1 2\n1 1\n2 1 0 7 2 AND\n", &["--format", "bristol"]).says("a.txt:4:");
}

#[test]
fn what_a_reader_drops_or_assumes_is_told() {
    for (name, text, warning) in [
        ("a.pla", ".i 1\n.o 1\n.p 2\n1 1\n", "fewer rows"),
        ("a.pla", ".i 1\n.o 1\n.type fr\n1 1\n- 0\n", "both 1 and 0"),
        ("a.blif", ".inputs a\n.outputs a\n.input_arrival a 3 3\n", "`.input_arrival`"),
        ("a.blif", ".model m\n.inputs a\n.outputs a\n", "cut short"),
        ("a.aag", "aag 1 1 0 0 0 1\n2\n2\n", "bad-state"),
        ("a.v", "module m(input a, output y); assign y = a ? 1 : 1'bx; endmodule", "`x` is read as 0"),
        ("a.v", "module m(input a, output y); wire [1:1] t = 1; assign y = t[a]; endmodule", "outside `t`"),
    ] {
        reads_as(name, text, "expr:a", &[]).says(warning);
    }
}

#[test]
fn a_packed_file_is_read_as_its_name_says() {
    use std::io::Write;
    let (scratch, mut packer) = (Scratch::new(), flate2::write::GzEncoder::new(Vec::new(), Default::default()));
    packer.write_all(b"0110\n").unwrap();
    let packed = packer.finish().unwrap();
    scratch.write("xor.truth.gz", &packed);
    assert_eq!(scratch.json(&["stats", "xor.truth.gz"])["name"], "xor");
    scratch.run(&["check", "xor.truth.gz", "tt:6"]).exits(0);
    scratch.write("cut.truth.gz", &packed[..packed.len() - 4]);
    scratch.run(&["stats", "cut.truth.gz"]).exits(2).says("gzip");
}

#[test]
fn deep_nesting_needs_no_stack_of_the_caller() {
    let scratch = Scratch::new();
    let nested = format!("{}b{}", "(a & ".repeat(990), ")".repeat(990));
    scratch.write("a.v", format!("module m(input a, b, output y); assign y = {nested}; endmodule"));
    scratch.write("a.eqn", format!("INORDER = a b; OUTORDER = y; y = {nested};"));
    let blocks = "if (a) ".repeat(990);
    scratch.write(
        "b.v",
        format!("module m(input a, b, output reg y); always @* begin y = 0; {blocks} y = b; end endmodule"),
    );
    let sources = ["a.v", "a.eqn", "b.v"].map(|name| scratch.path(name));
    let read = move || {
        for source in sources.into_iter().chain([format!("expr:y={nested}").into()]) {
            assert_eq!(Circuit::read(source).unwrap().inputs(), ["a", "b"]);
        }
    };
    std::thread::Builder::new().stack_size(128 << 10).spawn(read).unwrap().join().unwrap();
}

#[test]
fn a_printed_expression_reads_back_whatever_the_names() {
    let scratch = Scratch::new();
    for names in ["1 0 M", "a|b \"q\" 7up", "a(0) !a a;b"] {
        scratch.write(
            "a.blif",
            format!(".inputs {names}\n.outputs 2 y,z\n.names {names} 2\n110 1\n.names {names} y,z\n0-1 1\n"),
        );
        let formula = format!("expr:{}", scratch.json(&["exact", "a.blif"])["expression"].as_str().unwrap());
        scratch.run(&["check", "a.blif", &formula]).exits(0);
    }
}
