//! Registers against Icarus and Yosys.

use crate::cells::merged;
use crate::icarus::simulate;
use crate::support::Scratch;
use crate::{data, data_files};

const PORTS: &str = "module top(input clk, clk2, rst, set, en, input [1:0] d, output reg [3:0] q);";

/// Each with whether it has one clock edge, so that its steps are those of a simulator.
const DESIGNS: [(&str, bool); 12] = [
    ("always @(posedge clk) if (rst) q <= 5; else if (en) q <= q + d;", true),
    (
        "always @(negedge clk or negedge rst) if (!rst) q <= 4'b1001; else if (set) q <= 15; else if (en) q <= q ^ {d, q[3:2]};",
        true,
    ),
    ("always @(posedge clk, posedge rst, posedge set) if (rst) q <= 0; else if (set) q <= 15; else q <= q + d;", false),
    ("always @(posedge clk, posedge rst, negedge set) if (~set) q <= 3; else if (rst) q <= 5; else q <= q - d;", false),
    ("always @(posedge clk or posedge rst) if (rst) q[1:0] <= 1; else q <= {q[1:0], d ^ q[1:0]};", true),
    ("always @(posedge clk or posedge rst or posedge set) if (rst | set) q <= 0; else q <= q + 1;", true),
    ("wire r = rst | q == 10; always @(posedge clk or posedge r) if (r) q <= 0; else q <= q + en;", true),
    ("always @(posedge clk) q[1:0] <= d; always @(negedge clk2) q[3:2] <= q[1:0] + d;", false),
    ("wire c = en ? clk : clk2; always @(posedge c or posedge rst) if (rst) q <= 0; else q <= q + d;", false),
    (
        "reg open; always @(clk or en) if (!clk) open <= en; wire c = clk & open;
      always @(posedge c or posedge rst) if (rst) q <= 0; else q <= q + 1;",
        false,
    ),
    (
        "always @(posedge clk, posedge rst) if (rst) q[1:0] <= 0; else q[1:0] <= q[1:0] + d;
      always @(posedge q[1], posedge rst) if (rst) q[3:2] <= 0; else q[3:2] <= q[3:2] + q[0] + 1;",
        false,
    ),
    ("always @* if (rst) q[1:0] = 1; else if (en) q[1:0] = d; always @* if (~clk2) q[3:2] = q[1:0];", false),
];

/// Every register is given a value first. Then one input changes at a time, at random.
const FREE_BENCH: &str = "module bench; reg [6:0] x = 0; wire [3:0] q; integer seed = 1;
    top t(.clk(x[0]), .clk2(x[1]), .rst(x[2]), .set(x[3]), .en(x[4]), .d(x[6:5]), .q(q));
    initial begin
      for (int n = 0; n < 256; n++) #1 x = n ^ n >> 1;
      #1 x[2] = 1; #1 x[2] = 0; #1 x[2] = 1; #1 x[2] = 0;
      repeat (4000) begin
        #1 if ($random(seed) & 1) x[0] = ~x[0]; else if (x[2] && $random(seed) & 1) x[2] = 0;
           else x = x ^ 1 << $unsigned($random(seed)) % 7;
        #1 $display(\"%b\", q);
      end
    end endmodule";

fn yosys(scratch: &Scratch, script: &str) {
    scratch.tool("yosys", &["-q", "-p", script]).exits(0);
}

#[track_caller]
fn assert_same(found: &str, expected: &str, what: &str) {
    let place = found.lines().zip(expected.lines()).position(|(found, expected)| found != expected);
    assert_eq!((place, found.len()), (None, expected.len()), "{what}");
}

fn asap7() -> [String; 3] {
    ["simple", "invbuf", "seq"].map(|part| data(&format!("cells/asap7_{part}_rvt_tt.lib")))
}

#[test]
fn icarus_sees_no_difference_after_convert_and_opt() {
    let scratch = Scratch::new();
    for (body, _) in DESIGNS {
        scratch.write("source.v", format!("{PORTS}\n{body}\nendmodule"));
        let expected = simulate(&scratch, "source.v", FREE_BENCH);
        assert!(
            !expected.contains('x') && expected.lines().collect::<std::collections::BTreeSet<_>>().len() > 4,
            "{body}"
        );
        for command in ["convert", "opt"] {
            scratch.run(&[command, "source.v", "-o", "result.v"]).exits(0);
            assert_same(&simulate(&scratch, "result.v", FREE_BENCH), &expected, &format!("{command}: {body}"));
        }
    }
}

#[test]
fn what_yosys_writes_is_read_as_it_is() {
    let (scratch, libraries) = (Scratch::new(), asap7());
    let (cells, [simple, invbuf, seq]) = (libraries.join("+"), &libraries);
    let logic = merged(&scratch, simple, invbuf);
    scratch.write("v.csv", vectors().0);
    // Yosys refuses one test of two resets.
    for (body, _) in DESIGNS.iter().filter(|design| !design.0.contains("rst | set")) {
        scratch.write("source.v", format!("{PORTS}\n{body}\nendmodule"));
        let steps = |file: &str| {
            let cells: &[&str] = if file.starts_with("mapped") { &["--cells", &cells] } else { &[] };
            let run = scratch.json(&[&["sim", file, "--vectors", "v.csv"], cells].concat());
            run["steps"].as_array().unwrap()[SETTLING_STEPS..].to_vec()
        };
        yosys(
            &scratch,
            &format!(
                "read_verilog source.v; synth -top top; write_verilog plain.v; write_verilog -noexpr cells.v; write_blif cells.blif; \
                 dfflibmap -liberty {seq}; abc -liberty {logic}; opt_clean; write_verilog mapped.v; write_blif -gates mapped.blif; \
                 read_liberty -ignore_miss_func {logic}; read_liberty -ignore_miss_func {seq}; hierarchy -top top; flatten; \
                 opt_clean; write_verilog flat.v",
            ),
        );
        // Yosys 0.23 exchanges the set and the reset of an inverting cell, so a mapped netlist is held against its own reading.
        for (reference, files) in
            [("source.v", &["plain.v", "cells.v", "cells.blif"][..]), ("flat.v", &["mapped.v", "mapped.blif"])]
        {
            let expected = steps(reference);
            files.iter().for_each(|file| assert!(steps(file) == expected, "{file}: {body}"));
        }
    }
}

/// Steps that are not compared, since registers may not have a value yet.
const SETTLING_STEPS: usize = 30;

/// Random rows as CSV, and a bench that takes each as one step and prints the outputs before the clock moves.
fn vectors() -> (String, String) {
    let mut rng = fastrand::Rng::with_seed(0);
    let (mut csv, mut bench) = ("rst,set,en,d\n".to_owned(), String::new());
    for step in 0..200 {
        let [rst, set, en, d] =
            [u8::from(rng.u8(..6) == 0 || step % 100 / 10 == 1), u8::from(rng.u8(..6) == 0), rng.u8(..2), rng.u8(..4)];
        csv += &format!("{rst},{set},{en},{d}\n");
        bench +=
            &format!("rst = {rst}; set = {set}; en = {en}; d = {d}; #1 $display(\"%b\", q); clk = 1; #1 clk = 0; #1\n");
    }
    let head =
        "module bench; reg clk = 0, rst, set, en; reg [1:0] d; wire [3:0] q; top t(clk, clk, rst, set, en, d, q);";
    (csv, format!("{head} initial begin {bench}; end endmodule"))
}

#[test]
fn a_step_is_one_clock_cycle_in_icarus() {
    let (scratch, (csv, bench)) = (Scratch::new(), vectors());
    scratch.write("v.csv", csv);
    for (body, _) in DESIGNS.iter().filter(|design| design.1) {
        scratch.write("source.v", format!("{PORTS}\n{body}\nendmodule"));
        let expected = simulate(&scratch, "source.v", &bench);
        scratch.run(&["opt", "source.v", "-o", "a.aig", "-o", "a.blif"]).exits(0);
        scratch.run(&["map", "source.v", "--tech", "rram", "--sequential", "-o", "a.plim"]).exits(0);
        for file in ["source.v", "a.aig", "a.blif", "a.plim"] {
            let run = scratch.json(&["sim", file, "--vectors", "v.csv"]);
            let word =
                |step: &serde_json::Value| (0..4).rev().map(|bit| step[format!("q[{bit}]")].to_string()).collect();
            let found: Vec<String> = run["steps"].as_array().unwrap().iter().map(word).collect();
            assert_eq!(
                found[SETTLING_STEPS..],
                expected.lines().collect::<Vec<_>>()[SETTLING_STEPS..],
                "{file}: {body}"
            );
        }
    }
}

#[test]
fn yosys_proves_a_netlist_with_flip_flops_equal_to_its_source() {
    let (scratch, libraries) = (Scratch::new(), asap7());
    let (cells, [simple, invbuf, seq]) = (libraries.join("+"), &libraries);
    let logic = merged(&scratch, simple, invbuf);
    let designs = [0, 1, 2, 7].map(|design| format!("{PORTS}\n{}\nendmodule", DESIGNS[design].0));
    let multiplier = std::fs::read_to_string(data("benchmarks/sequential/s344_async_reset.v")).unwrap();
    for source in designs.into_iter().chain([multiplier.replace("s344_bench", "top")]) {
        scratch.write("source.v", &source);
        let mapped =
            scratch.json(&["map", "source.v", "--tech", &cells, "--sequential", "--effort", "fast", "-o", "m.v"]);
        assert_eq!(mapped["verdict"], "equivalent");
        let prepare = "hierarchy -top top; proc; flatten; async2sync; splitnets; opt_clean";
        yosys(
            &scratch,
            &format!(
                "read_verilog source.v; {prepare}; design -stash gold; \
                 read_liberty -ignore_miss_func {logic}; read_liberty -ignore_miss_func {seq}; read_verilog m.v; {prepare}; \
                 rename top gate; design -copy-from gold -as gold top; \
                 equiv_make gold gate equiv; hierarchy -top equiv; equiv_simple -seq 2; equiv_induct; equiv_status -assert"
            ),
        );
    }
}

#[test]
fn every_sequential_benchmark_is_read_and_built() {
    let scratch = Scratch::new();
    for file in data_files("benchmarks/sequential").iter().filter(|file| !file.ends_with("COPYING")) {
        let latches = scratch.json(&["stats", file])["latches"].clone();
        for (tech, result) in [("cmos", "m.v"), ("swd-pipelined", "m.blif"), ("rram", "m.plim")] {
            let mapped = scratch.json(&["map", file, "--tech", tech, "--sequential", "--effort", "fast", "-o", result]);
            assert_eq!((&mapped["verdict"], &mapped["registers"]), (&"equivalent".into(), &latches), "{file}");
            scratch.run(&["check", file, result, "--cells", "cmos"]).exits(0);
        }
    }
}
