//! Random Verilog, as majmap reads it and as Icarus runs it.

use fastrand::Rng;

use crate::support::Scratch;

const SEEDS: u64 = 100;
const OUTPUTS: usize = 12;
const OUTPUT_WIDTH: usize = 10;
/// `a`, `b` and `c` together.
const INPUT_BITS: usize = 9;

/// Writes expressions over the names that it has declared.
struct Writer {
    rng: Rng,
    /// Each with its lowest index and its width.
    names: Vec<(String, i32, i32)>,
    is_constant: bool,
}

impl Writer {
    fn pick(&mut self, words: &[&'static str]) -> &'static str {
        words[self.rng.usize(..words.len())]
    }

    /// A sign and a range in either direction, which may reach below 0.
    fn declare(&mut self, name: &str, width: i32) -> String {
        let low = if self.rng.bool() { 0 } else { self.rng.i32(-3..4) };
        let (left, right) = if self.rng.u8(..3) == 0 { (low, low + width - 1) } else { (low + width - 1, low) };
        self.names.push((name.to_owned(), low, width));
        format!("{} [{left}:{right}] {name}", self.pick(&["", "signed"]))
    }

    fn any_width(&mut self, name: &str) -> String {
        let width = self.rng.i32(1..9);
        self.declare(name, width)
    }

    fn literal(&mut self) -> String {
        let width = self.rng.u32(1..7);
        let value = self.rng.u32(..1 << width);
        if self.rng.u8(..4) == 0 { value.to_string() } else { format!("{width}'{}d{value}", self.pick(&["", "s"])) }
    }

    fn parameter(&mut self, name: &str) -> String {
        let names = std::mem::take(&mut self.names);
        let value = self.constant();
        self.names = names;
        if self.rng.bool() {
            return format!("parameter {} = {value};\n", self.any_width(name));
        }
        self.names.push((name.to_owned(), 0, 1));
        format!("parameter {} {name} = {value};\n", self.pick(&["", "signed", "integer", "int", "byte"]))
    }

    fn constant(&mut self) -> String {
        self.is_constant = true;
        let value = self.expression(1);
        self.is_constant = false;
        value
    }

    fn atom(&mut self) -> String {
        if self.is_constant || self.rng.u8(..5) == 0 {
            return self.literal();
        }
        let (name, low, width) = self.names[self.rng.usize(..self.names.len())].clone();
        if self.rng.u8(..4) > 0 {
            return name;
        }
        let (part, index) = (self.rng.i32(1..=width), low + self.rng.i32(0..width));
        format!("{name}[{} +: {part}]", index.min(low + width - part))
    }

    fn expression(&mut self, depth: u32) -> String {
        if depth == 0 {
            return self.atom();
        }
        let [x, y, z] = [(); 3].map(|()| {
            let below = self.rng.u32(..depth);
            self.expression(below)
        });
        match self.rng.u8(..12) {
            0 => format!("({}{x})", self.pick(&["~", "-", "!", "&", "|", "^"])),
            1 => format!("{}({x})", self.pick(&["$signed", "$unsigned"])),
            2 => format!("({x} ? {y} : {z})"),
            3 if !self.is_constant => format!("{{{0} + {0}, {{2{{{0}}}}}}}", self.names[0].0),
            4 => format!("({x} {} {y})", self.pick(&["<", "<=", ">", ">=", "==", "!=", "===", "&&", "||"])),
            5 => format!("({x} {} ({y} & 3))", self.pick(&["<<", ">>", ">>>"])),
            6 => format!("({x} {} ({y} | 2'sd1))", self.pick(&["/", "%"])),
            7 => format!("({x} ** 2'd{})", self.rng.u8(..4)),
            _ => format!("({x} {} {y})", self.pick(&["+", "-", "*", "&", "|", "^", "~^"])),
        }
    }

    /// A select at a variable index, which gives `x` where it lies outside its bus.
    fn select(&mut self) -> String {
        let (name, _, width) = self.names[self.rng.usize(..3)].clone();
        let index = self.pick(&["c", "b", "$signed(c)", "$signed(c) + 1", "$signed(b) - $signed(c)", "2 * c"]);
        match self.rng.u8(..3) {
            0 => format!("{name}[{index}]"),
            _ => format!("{name}[{index} {} {}]", self.pick(&["+:", "-:"]), self.rng.i32(1..=width)),
        }
    }

    fn statement(&mut self, target: &str, depth: u32) -> String {
        let value = self.expression(1);
        if depth == 0 {
            return format!("{target} = {};", if self.rng.bool() { value } else { format!("{target} + {value}") });
        }
        let [x, y, z] = [(); 3].map(|()| self.statement(target, depth - 1));
        match self.rng.u8(..5) {
            0 => format!("begin if ({value}) {x} end"),
            1 => format!("if ({value}) {x} else {y}"),
            2 => format!("case (c) 2'd0, 2'd3: {x} 2'd1: {y} 2'd2: {z} endcase"),
            3 => format!("casez (b) 3'b1?0: {x} 3'b?1?: {y} default: {z} endcase"),
            _ => format!("begin {x} for (int k = 0; k < 3; k++) {target}[2 * k] = {target}[k] ^ {value}; end"),
        }
    }
}

fn design(seed: u64) -> String {
    let mut writer = Writer { rng: Rng::with_seed(seed), names: Vec::new(), is_constant: false };
    let (input, parameters) = (writer.any_width("i"), writer.parameter("P") + &writer.parameter("Q"));
    let (value, output) = (writer.expression(2), writer.any_width("o"));
    let mut text =
        format!("module part(input {input}, output {output});\n{parameters}assign o = {value};\nendmodule\n");
    writer.names.clear();
    let [a, b, c] = [("a", 4), ("b", 3), ("c", 2)].map(|(name, width)| writer.declare(name, width));
    text += &format!("module top(input {a}, input {b}, input {c}, output [{}:0] y);\n", OUTPUTS * OUTPUT_WIDTH - 1);
    text += &(writer.parameter("R") + &writer.parameter("S"));
    for output in 0..OUTPUTS {
        let net = format!("w{output}");
        text += &match output % 4 {
            0 => format!("wire [{}:0] {net} = {};\n", OUTPUT_WIDTH - 1, writer.expression(3)),
            1 => format!("wire [3:0] {net} = {};\n", writer.select()),
            2 => format!("logic [7:0] {net};\nalways @* begin {net} = a; {} end\n", writer.statement(&net, 2)),
            _ => {
                // Icarus 11 loses the sign of a cast or a `~` that stands alone on a port; a sum keeps it.
                let input = if writer.rng.bool() { writer.atom() } else { writer.expression(1) + " + 1'sd0" };
                let given = writer.constant();
                let overrides = [String::new(), format!("#({given})"), format!("#(.Q({given}))")];
                let (overrides, wire) = (writer.rng.choice(overrides).unwrap(), writer.any_width(&net));
                format!("wire {wire};\npart {overrides} u{output} (.i({input}), .o({net}));\n")
            }
        };
        text += &format!("assign y[{} +: {OUTPUT_WIDTH}] = {net};\n", output * OUTPUT_WIDTH);
    }
    text + "endmodule\n"
}

/// What Icarus prints for `file` under `bench`.
#[track_caller]
pub fn simulate(scratch: &Scratch, file: &str, bench: &str) -> String {
    scratch.write("bench.sv", bench);
    scratch.tool("iverilog", &["-g2012", "-gstrict-expr-width", "-o", "run", "bench.sv", file]).exits(0);
    scratch.tool("vvp", &["run"]).exits(0).stdout
}

#[test]
fn random_modules_mean_what_they_mean_to_icarus() {
    let scratch = Scratch::new();
    let bench = format!(
        "module bench; reg [{}:0] x; wire [{}:0] y; top t(x[3:0], x[6:4], x[8:7], y);
         initial for (int n = 0; n < {}; n++) begin x = n; #1 $display(\"%b\", y); end endmodule",
        INPUT_BITS - 1,
        OUTPUTS * OUTPUT_WIDTH - 1,
        1 << INPUT_BITS
    );
    let mut faults = Vec::new();
    for seed in 0..SEEDS {
        let source = design(seed);
        scratch.write("source.sv", &source);
        let expected = simulate(&scratch, "source.sv", &bench);
        scratch.run(&["convert", "source.sv", "-o", "read.aag"]).exits(0);
        let circuit = scratch.read("read.aag");
        assert_eq!(expected.lines().count(), 1 << INPUT_BITS);
        let differs = |(pattern, line): (usize, &str)| {
            let mut bits = line.chars().rev().zip(evaluate(&circuit, pattern));
            let bit = bits.position(|(wanted, found)| wanted != 'x' && (wanted == '1') != found)?;
            Some(format!("seed {seed}: w{} differs on {pattern:09b}, where y is {line}\n{source}", bit / OUTPUT_WIDTH))
        };
        faults.extend(expected.lines().enumerate().find_map(differs));
    }
    assert!(faults.is_empty(), "{} seeds differ:\n{}", faults.len(), faults.join("\n"));
}

/// The outputs of a combinational ASCII AIGER file whose gates are in order.
fn evaluate(aag: &str, pattern: usize) -> Vec<bool> {
    let mut lines = aag.lines().map(|line| line.split(' ').filter_map(|word| word.parse::<usize>().ok()));
    let header: Vec<usize> = lines.next().unwrap().collect();
    let outputs: Vec<usize> = lines.by_ref().skip(header[1]).take(header[3]).flatten().collect();
    let mut values: Vec<bool> = (0..=header[1]).map(|node| pattern << 1 >> node & 1 == 1).collect();
    let value = |values: &[bool], literal: usize| values[literal / 2] ^ (literal % 2 == 1);
    for gate in lines.take(header[4]) {
        values.push(gate.skip(1).all(|literal| value(&values, literal)));
    }
    outputs.iter().map(|&literal| value(&values, literal)).collect()
}

#[test]
fn derived_clocks_and_level_latches_run_as_their_source_does() {
    let scratch = Scratch::new();
    scratch.write(
        "source.v",
        "module top(input clk, en, d, output reg p = 0, output reg q = 1, output reg r = 0, output reg s = 0);
           wire gated = clk & en;
           always @(posedge gated) p <= d;
           always @(negedge gated) if (d) q <= ~q;
           always @(posedge p) r <= ~r;
           always @* if (~(clk & en)) s <= d;
         endmodule",
    );
    // One input changes at a time, once all has settled from the start.
    let bench = "module bench; reg [2:0] x = 3'b011; wire [3:0] y; integer seed = 1;
        top t(x[0], x[1], x[2], y[0], y[1], y[2], y[3]);
        initial repeat (500) begin #1 x = x ^ 1 << $unsigned($random(seed)) % 3; #1 $display(\"%b\", y); end endmodule";
    let expected = simulate(&scratch, "source.v", bench);
    assert!(expected.lines().collect::<std::collections::BTreeSet<_>>().len() > 8, "{expected}");
    for command in [&["convert"][..], &["opt"], &["map", "--tech", "swd"], &["map", "--tech", "lut6"]] {
        scratch.run(&[command, &["source.v", "-o", "result.v"]].concat()).exits(0);
        assert_eq!(simulate(&scratch, "result.v", bench), expected, "{command:?}");
    }
}
