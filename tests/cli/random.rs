//! Random circuits go through every goal and every technology, and each result is simulated on every input.

use rayon::prelude::*;

use crate::support::Scratch;

const TECHS: [&str; 10] =
    ["swd", "swd-pipelined", "swd-unit", "nml", "aqfp", "qca-gates", "qca", "rram", "cmos", "lut6"];
const MAP_GOALS: [&str; 5] = ["area", "delay", "area-delay", "energy", "adp"];

/// A BLIF file, and its outputs on each input pattern, worked out here.
struct Sample {
    inputs: usize,
    text: String,
    /// Bit `pattern` of each is the output's value.
    outputs: Vec<u32>,
}

/// Constant, repeated and pass-through outputs, unused inputs and circuits with no gates all occur.
fn sample(seed: u64) -> Sample {
    let mut rng = fastrand::Rng::with_seed(seed);
    let inputs = rng.usize(1..=4);
    let mut names: Vec<String> = (0..inputs).map(|bit| format!("x[{bit}]")).collect();
    let mut text = format!(".model sample\n.inputs {}\n", names.join(" "));
    let mut tables = [0xAAAA, 0xCCCC, 0xF0F0, 0xFF00_u32][..inputs].to_vec();
    let mut body = String::from(".names zero\n");
    names.push("zero".into());
    tables.push(0);
    for gate in 0..[0, 3, 8, 14][seed as usize % 4] {
        let mut picks: Vec<usize> = (0..names.len()).collect();
        rng.shuffle(&mut picks);
        picks.truncate(3);
        body += &format!(".names {} g{gate}\n", picks.iter().map(|&pick| &*names[pick]).collect::<Vec<_>>().join(" "));
        let mut table = 0;
        for row in (0..1 << picks.len()).filter(|_| rng.bool()) {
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
    for output in 0..rng.usize(1..=5) {
        let (pick, plain) = (rng.usize(..names.len()).max(rng.usize(..names.len())), rng.bool());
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
    (0..12).into_par_iter().for_each(|seed| {
        let (scratch, sample) = (Scratch::new(), sample(seed));
        scratch.write("in.blif", &sample.text);
        for goal in ["size", "depth", "inverters", "activity"] {
            let extra: &[&str] = [&[][..], &["--basis", "and"], &["--effort", "fast"]][seed as usize % 3];
            let result = scratch.json(&[&["opt", "in.blif", "--goal", goal, "-o", "out.blif"], extra].concat());
            assert_eq!(result["verdict"], "equivalent");
            if !extra.contains(&"and") {
                assert!(result["after"][goal].as_f64() <= result["before"][goal].as_f64(), "{goal}\n{}", sample.text);
            }
            assert_computes(&scratch, &sample, &["out.blif"]);
        }
    });
}

#[test]
fn every_technology_keeps_the_function_under_every_goal() {
    let cases: Vec<(&str, u64)> = TECHS.iter().flat_map(|&tech| (0..10).map(move |seed| (tech, seed))).collect();
    cases.into_par_iter().for_each(|(tech, seed)| {
        let (scratch, sample) = (Scratch::new(), sample(100 + seed));
        scratch.write("in.blif", &sample.text);
        let file = match tech {
            "qca" => "out.qca",
            "rram" => "out.plim",
            _ => "out.blif",
        };
        let goal = MAP_GOALS[seed as usize % MAP_GOALS.len()];
        let run = scratch.run(&["map", "in.blif", "--tech", tech, "--goal", goal, "--effort", "fast", "-o", file]);
        if run.status == Some(2) && run.stderr.contains("goal") {
            assert!(["swd-unit", "aqfp", "qca-gates", "rram", "lut6"].contains(&tech), "{}", run.stderr);
            return;
        }
        run.exits(0).says("equivalent");
        let cells: &[&str] = if ["cmos", "lut6"].contains(&tech) { &["--cells", tech] } else { &[] };
        assert_computes(&scratch, &sample, &[&[file], cells].concat());
    });
}
