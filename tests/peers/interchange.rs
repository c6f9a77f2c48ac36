//! ABC, Yosys and Icarus Verilog read what majmap writes, and majmap what they write.

use crate::support::Scratch;
use crate::{abc_confirms, data, data_files};

fn yosys(scratch: &Scratch, script: &str) {
    scratch.tool("yosys", &["-q", "-p", script]).exits(0);
}

#[test]
fn abc_agrees_on_every_mcnc_circuit() {
    let scratch = Scratch::new();
    for file in data_files("benchmarks/mcnc") {
        scratch.run(&["convert", &file, "-o", "a.blif", "-o", "a.aig"]).exits(0);
        abc_confirms(&scratch, &file, "a.blif");
        abc_confirms(&scratch, "a.aig", "a.blif");
    }
}

#[test]
fn other_tools_load_whatever_is_written() {
    let scratch = Scratch::new();
    let odd = "a[0] a[1] b[3] b[2] c[0] d[1] d[5] wire 1x n1 p//q r/*s \"t `u v\\w é (*x $y z;,) 7";
    let latches = ".latch n1 q[0] re wire 1\n.latch 7 q[1] 0\n";
    scratch.write(
        "odd.blif",
        format!(".inputs {odd}\n.outputs n1 and q[0] q[1]\n{latches}.names {odd} and\n{} 1\n", "1".repeat(20)),
    );
    let inline = ["odd.blif", "gen:adder:3", "expr:f=M(a,a,!b,c,0,d,e); g=1; h=!f; i=a"].map(String::from);
    let valid = data_files("conformance/valid").into_iter().filter(|file| !file.ends_with(".expect"));
    for file in inline.into_iter().chain(valid) {
        scratch.run(&["convert", &file, "-o", "a.aig"]).exits(0);
        scratch.run(&["convert", &file, "-o", "a.blif", "-o", "a.v"]).exits(0);
        scratch.tool("iverilog", &["-o", "a.out", "a.v"]).exits(0);
        yosys(&scratch, "read_verilog a.v; design -reset; read_blif a.blif; design -reset; read_aiger a.aig");
        for written in ["a.blif", "a.v", "a.aig"] {
            let run = scratch.tool("berkeley-abc", &["-q", &format!("read {written}; strash; print_stats")]);
            assert!(run.stdout.contains("i/o ="), "{file} as {written}: {}{}", run.stdout, run.stderr);
        }
    }
}

#[test]
fn abc_reads_buses_and_wide_gates_as_meant() {
    let scratch = Scratch::new();
    for source in [
        "gen:multiplier:3",
        "expr:f=M(a[2],a[2],!a[1],a[0],0,d,e); g=!f",
        &data("conformance/valid/v_buses_part_selects.v"),
    ] {
        scratch.run(&["convert", source, "-o", "a.aig", "-o", "a.blif", "-o", "a.v"]).exits(0);
        abc_confirms(&scratch, "a.aig", "a.blif");
        abc_confirms(&scratch, "a.aig", "a.v");
    }
}

#[test]
fn the_suggested_yosys_command_leads_to_an_equal_circuit() {
    let scratch = Scratch::new();
    scratch.write(
        "design.v",
        "module alu(input [3:0] a, b, input [1:0] op, output reg [4:0] y);
           always @(a, b, op) case (op) 0: y = a + b; 1: y = a - b; 2: y = a * b; default: y = a < b; endcase
         endmodule",
    );
    let message = scratch.run(&["stats", "design.v"]).exits(2).says("design.v:2:").stderr;
    yosys(&scratch, message.split('\'').nth(1).unwrap());
    scratch.run(&["convert", "design.blif", "-o", "out.v"]).exits(0);
    yosys(
        &scratch,
        "read_verilog design.v; rename alu gold; read_verilog out.v; proc; \
         miter -equiv -flatten -make_assert gold alu miter; sat -verify -prove-asserts miter",
    );
}

#[test]
fn operators_mean_what_they_mean_to_yosys() {
    let scratch = Scratch::new();
    let values = [
        "a + b",
        "s - t",
        "-a",
        "s * t",
        "a * s",
        "s >>> b[1:0]",
        "a >>> 1",
        "a << b",
        "s < t",
        "a >= s",
        "a <= b",
        "s > -2",
        "a == b",
        "a != 3",
        "a && !b || s",
        "~s",
        "~a[1:0]",
        "a ? s : t",
        "{2{a[1 +: 2]}}",
        "a[b[1:0]]",
        "$signed(a) + s",
        "$unsigned(s)",
        "a - b - s + 1",
        "~^a ^ K",
        "a ~^ b ~^ s",
        "(a + b) >> 1",
        "a & b | a & s | b & s",
        "`TWICE",
    ];
    let assigns: String =
        values.iter().enumerate().map(|(i, value)| format!("assign y[{} -: 6] = {value};\n", 6 * i + 5)).collect();
    let ports = format!("input [K:0] a, b, input signed [2:0] s, t, output [{}:0] y", 6 * values.len() - 1);
    scratch.write("a.v", format!("`define TWICE a + a\nmodule m #(parameter K = 3) ({ports});\n{assigns}endmodule\n"));
    yosys(
        &scratch,
        "read_verilog a.v; synth; write_blif b.blif; write_blif -icells -conn c.blif; write_verilog d.v; \
         write_verilog -noexpr e.v; abc -lut 4; write_verilog f.v",
    );
    for file in ["b.blif", "c.blif", "d.v", "e.v", "f.v"] {
        scratch.run(&["check", "a.v", file]).exits(0);
    }
}
