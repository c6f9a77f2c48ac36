//! What can be asked of a QCA layout: sides for its pins, full rate, other clocks, bridges and registers. Each result
//! is read back from its file.

use serde_json::Value;

use crate::support::Scratch;

const MUX: &str = "expr:y = s & b | !s & a";
const LATCH: &str = include_str!("../../examples/qca/latch.v");

fn map(scratch: &Scratch, circuit: &str, tech: &str, more: &[&str]) -> Value {
    let result = scratch.json(&[&["map", circuit, "--tech", tech, "--effort", "fast", "-o", "a.qca"], more].concat());
    assert_eq!(result["verdict"], "equivalent", "{circuit} on {tech}");
    result
}

/// The label and the centre of each cell of a `.qca` text.
fn cells(text: &str) -> Vec<(Option<&str>, [i64; 2])> {
    fn cell(text: &str) -> (Option<&str>, [i64; 2]) {
        let value = |key| text.lines().find_map(|line| line.strip_prefix(key));
        (value("psz="), ["x=", "y="].map(|key| value(key).unwrap().parse::<f64>().unwrap() as i64))
    }
    text.split("[TYPE:QCADCell]").skip(1).map(cell).collect()
}

#[test]
fn pins_lie_on_their_sides_and_buses_keep_their_order() {
    let scratch = Scratch::new();
    scratch.write("and.v", "module m(input [1:0] a, input b, output [1:0] y); assign y = a & {b, b}; endmodule");
    // The second pair of sides runs against 2DDWave.
    for (tech, slack) in [("qca", 40), ("qca-free", 0)] {
        for (from, to, axis, sign) in [("a=west", "y=east", 0, 1), ("a=south", "y=north", 1, -1)] {
            map(&scratch, "and.v", tech, &["--pin", from, "--pin", to]);
            let text = scratch.read("a.qca");
            let cells = cells(&text);
            let at = |label: &str| cells.iter().find(|cell| cell.0 == Some(label)).unwrap().1;
            for (bus, sign) in [("a", -sign), ("y", sign)] {
                let border = cells.iter().map(|cell| sign * cell.1[axis]).max().unwrap();
                let [low, high] = [0, 1].map(|bit| at(&format!("{bus}[{bit}]")));
                assert!([low, high].iter().all(|pin| border - sign * pin[axis] <= slack), "{tech} {from}: {bus}");
                assert!(low[1 - axis] < high[1 - axis], "{tech} {from}: {bus}");
            }
        }
    }
    scratch.run(&["map", MUX, "--tech", "qca", "--pin", "z=west"]).exits(2).says("no input, output or bus");
    scratch.run(&["map", MUX, "--tech", "qca", "--pin", "a=up"]).exits(2).says("north, east, south or west");
    scratch.run(&["map", MUX, "--tech", "swd", "--pin", "a=west"]).exits(2).says("needs a QCA library");
}

fn outputs(scratch: &Scratch, output: &str, cycles: u64) -> String {
    let result = scratch.json(&["sim", "a.qca", "--vectors", "v.csv", "--cycles", &cycles.to_string()]);
    result["steps"].as_array().unwrap().iter().map(|step| step[output].to_string()).collect()
}

#[test]
fn at_full_rate_each_cycle_has_its_own_vector() {
    let scratch = Scratch::new();
    let vectors = [1, 7, 3, 4, 2, 0, 6, 5, 7, 0, 0, 0, 0, 0, 0, 0];
    let rows: String = vectors.iter().map(|v| format!("{},{},{}\n", v >> 2, v >> 1 & 1, v & 1)).collect();
    scratch.write("v.csv", format!("a,b,cin\n{rows}"));
    for tech in ["qca", "qca-free"] {
        let result = map(&scratch, "gen:full-adder", tech, &["--full-rate"]);
        let lag = result["hold_cycles"].as_u64().unwrap() as usize - 1;
        assert_eq!(result["interval_cycles"], 1);
        assert_eq!(&outputs(&scratch, "cout", 1)[lag..lag + 9], "011000111", "{tech}");
    }
}

#[test]
fn tiles_follow_each_clock() {
    let scratch = Scratch::new();
    for scheme in ["use", "res", "esr"] {
        let result =
            map(&scratch, "gen:full-adder", "qca", &["--set", &format!("clock.scheme={scheme}"), "-o", "a.fgl"]);
        assert!(scratch.read("a.fgl").contains(&format!("<name>{}</name>", scheme.to_uppercase())));
        assert_eq!(scratch.json(&["stats", "a.qca"])["cells"], result["cells"]);
        scratch.run(&["check", "gen:full-adder", "a.fgl"]).exits(0);
    }
    scratch.run(&["map", MUX, "--tech", "qca-free", "--set", "clock.scheme=use"]).exits(2).says("scheme");
}

#[test]
fn a_latch_holds_its_state_in_a_loop() {
    let scratch = Scratch::new();
    scratch.write("latch.v", LATCH);
    scratch.write("v.csv", "d,en\n1,1\n0,0\n0,0\n0,1\n1,0\n1,0\n1,1\n0,0\n");
    for tech in ["qca", "qca-free"] {
        let result = map(&scratch, "latch.v", tech, &["--sequential"]);
        assert_eq!(outputs(&scratch, "q", result["hold_cycles"].as_u64().unwrap()), "11100011", "{tech}");
    }
    let at_default_effort = scratch.json(&["map", "latch.v", "--tech", "qca-free", "--sequential"]);
    assert!(at_default_effort["cells"].as_u64().unwrap() <= 43);
    scratch
        .run(&["map", "latch.v", "--tech", "qca", "--sequential", "--full-rate"])
        .exits(2)
        .says("exclude each other");
}

#[test]
fn wires_cross_on_bridges_if_asked_to() {
    let result = map(&Scratch::new(), "gen:full-adder", "qca-free", &["--crossings", "multilayer", "--no-opt"]);
    assert!(result["layers"] == 3 && result["crossings"].as_u64().unwrap() > 0);
}

/// At this seed the first slices are too frail to be joined.
#[test]
fn a_ripple_adder_is_one_row_of_slices() {
    let scratch = Scratch::new();
    let result = map(&scratch, "gen:adder:3", "qca-free", &[]);
    let text = scratch.read("a.qca");
    let [width, height] = [0, 1].map(|axis| {
        let places = || cells(&text).into_iter().map(|cell| cell.1[axis]);
        places().max().unwrap() - places().min().unwrap()
    });
    assert!(width > 2 * height && result["cells"].as_u64().unwrap() <= 200, "{width} by {height} nm: {result}");
}
