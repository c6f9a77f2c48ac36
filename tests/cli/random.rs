//! Random circuits go through every goal and every technology, and each result is simulated on every input.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;
use rayon::prelude::*;

use crate::support::{Scratch, for_all};

const TECHS: [&str; 10] =
    ["swd", "swd-pipelined", "swd-unit", "nml", "aqfp", "qca-gates", "qca", "rram", "cmos", "lut6"];
const MAP_GOALS: [&str; 5] = ["area", "delay", "area-delay", "energy", "adp"];

/// A BLIF file, and its outputs on each input pattern, worked out here.
#[derive(Debug)]
struct Sample {
    inputs: usize,
    text: String,
    /// Bit `pattern` of each is the output's value.
    outputs: Vec<u32>,
}

fn for_samples(cases: u32, seed: usize, test: impl Fn(&Sample)) {
    let parts = (1..=4_usize, vec(any::<([Index; 3], u8)>(), 0..=14), vec(any::<([Index; 2], bool)>(), 1..=5));
    let samples = parts.prop_map(|(inputs, gates, outputs)| sample(inputs, &gates, &outputs));
    for_all(cases, seed as u64, samples, |sample| test(&sample));
}

/// A gate is its operands and its table; an output is the later of two nets, and whether it is plain.
/// Constant, repeated and pass-through outputs, unused inputs and circuits with no gates all occur.
fn sample(inputs: usize, gates: &[([Index; 3], u8)], ports: &[([Index; 2], bool)]) -> Sample {
    let mut names: Vec<String> = (0..inputs).map(|bit| format!("x[{bit}]")).collect();
    let mut text = format!(".model sample\n.inputs {}\n", names.join(" "));
    let mut tables = [0xAAAA, 0xCCCC, 0xF0F0, 0xFF00_u32][..inputs].to_vec();
    let mut body = String::from(".names zero\n");
    names.push("zero".into());
    tables.push(0);
    for (gate, (operands, rows)) in gates.iter().enumerate() {
        let mut picks = operands.map(|operand| operand.index(names.len())).to_vec();
        picks.sort_unstable();
        picks.dedup();
        body += &format!(".names {} g{gate}\n", picks.iter().map(|&pick| &*names[pick]).collect::<Vec<_>>().join(" "));
        let mut table = 0;
        for row in (0..1 << picks.len()).filter(|row| rows >> row & 1 == 1) {
            let is_one = |position: usize| row >> position & 1 == 1;
            body.extend((0..picks.len()).map(|position| if is_one(position) { '1' } else { '0' }));
            body += " 1\n";
            table |=
                (0..picks.len()).fold(!0, |all, i| all & if is_one(i) { tables[picks[i]] } else { !tables[picks[i]] });
        }
        names.push(format!("g{gate}"));
        tables.push(table);
    }
    let mut outputs = Vec::new();
    for (output, &([first, second], plain)) in ports.iter().enumerate() {
        let pick = first.index(names.len()).max(second.index(names.len()));
        text += &format!(".outputs y{output}\n");
        body += &format!(".names {} y{output}\n{} 1\n", names[pick], u8::from(plain));
        outputs.push(if plain { tables[pick] } else { !tables[pick] });
    }
    Sample { inputs, text: text + &body + ".end\n", outputs }
}

fn assert_computes(scratch: &Scratch, sample: &Sample, file: &[&str]) {
    for pattern in 0..1 << sample.inputs {
        let run = scratch.json(&[&["sim"], file, &[&format!("x={pattern}")]].concat());
        for (output, table) in sample.outputs.iter().enumerate() {
            assert_eq!(run["outputs"][format!("y{output}")], table >> pattern & 1, "{file:?}\n{}", sample.text);
        }
    }
}

#[test]
fn every_optimisation_goal_keeps_the_function() {
    let extras: [&[&str]; 3] = [&[], &["--basis", "and"], &["--effort", "fast"]];
    let test = |extra: &[&str], sample: &Sample| {
        let scratch = Scratch::new();
        scratch.write("in.blif", &sample.text);
        for goal in ["size", "depth", "inverters", "activity"] {
            let result = scratch.json(&[&["opt", "in.blif", "--goal", goal, "-o", "out.blif"], extra].concat());
            assert_eq!(result["verdict"], "equivalent");
            if !extra.contains(&"and") {
                assert!(result["after"][goal].as_f64() <= result["before"][goal].as_f64(), "{goal}\n{}", sample.text);
            }
            assert_computes(&scratch, sample, &["out.blif"]);
        }
    };
    extras.par_iter().enumerate().for_each(|(seed, extra)| for_samples(4, seed, |sample| test(extra, sample)));
}

#[test]
fn every_technology_keeps_the_function_under_every_goal() {
    let test = |(tech, goal): (&str, &str), sample: &Sample| {
        let scratch = Scratch::new();
        scratch.write("in.blif", &sample.text);
        let file = match tech {
            "qca" => "out.qca",
            "rram" => "out.plim",
            _ => "out.blif",
        };
        let run = scratch.run(&["map", "in.blif", "--tech", tech, "--goal", goal, "--effort", "fast", "-o", file]);
        if run.status == Some(2) && run.stderr.contains("goal") {
            assert!(["swd-unit", "aqfp", "qca-gates", "rram", "lut6"].contains(&tech), "{}", run.stderr);
            return;
        }
        run.exits(0).says("equivalent");
        let cells: &[&str] = if ["cmos", "lut6"].contains(&tech) { &["--cells", tech] } else { &[] };
        assert_computes(&scratch, sample, &[&[file], cells].concat());
    };
    let pairs: Vec<_> = TECHS.iter().flat_map(|&tech| MAP_GOALS.map(|goal| (tech, goal))).collect();
    pairs.par_iter().enumerate().for_each(|(seed, &pair)| for_samples(2, seed, |sample| test(pair, sample)));
}
