//! The reader conformance suite, and public files in every format.

use serde_json::Value;

use crate::support::Scratch;
use crate::{data, data_files};

#[test]
fn valid_files_give_their_truth_tables() {
    let scratch = Scratch::new();
    for file in data_files("conformance/valid").iter().filter(|file| !file.ends_with(".expect")) {
        let expect: Value = serde_json::from_str(&scratch.read(&format!("{file}.expect"))).unwrap();
        let outputs = expect["outputs"].as_object().unwrap();
        let tables: Vec<&str> = outputs.values().map(|table| table.as_str().unwrap()).collect();
        let circuit = majmap::Circuit::read(file).unwrap();
        if expect["sequential"] != true && expect["default_names"] != true {
            assert_eq!(serde_json::json!(circuit.inputs()), expect["inputs"], "{file}");
            assert!(circuit.outputs().iter().eq(outputs.keys()), "{file}");
        }
        // Cutting the latches also drops the file's own don't cares, which must not excuse it.
        scratch.run(&["convert", file, "-o", "read.aag"]).exits(0);
        scratch.write("cut.aag", with_latches_cut(&scratch.read("read.aag")));
        let run = scratch.run(&["check", "cut.aag", &format!("ttb:{}", tables.join(",")), "--by-position"]);
        assert_eq!(run.status, Some(0), "{file}: {}{}", run.stdout, run.stderr);
        if file.ends_with(".pla") || file.contains("exdc") {
            let ones = format!("ttb:{}", tables.join(",").replace('-', "1"));
            scratch.run(&["check", file, &ones, "--by-position"]).exits(0);
        }
    }
}

fn with_latches_cut(aag: &str) -> String {
    let lines: Vec<&str> = aag.lines().collect();
    let counts: Vec<usize> = lines[0].split(' ').skip(1).map(|count| count.parse().unwrap()).collect();
    let [variables, inputs, latches, outputs, gates] = counts[..] else { panic!("{}", lines[0]) };
    let (input_lines, rest) = lines[1..].split_at(inputs);
    let (latch_lines, rest) = rest.split_at(latches);
    let column = |index| latch_lines.iter().map(|line| line.split(' ').nth(index).unwrap()).collect::<Vec<_>>();
    let body = [input_lines, &column(0), &rest[..outputs], &column(1), &rest[outputs..][..gates]].concat();
    format!("aag {variables} {} 0 {} {gates}\n{}\n", inputs + latches, outputs + latches, body.join("\n"))
}

#[test]
fn invalid_files_are_refused_with_line_and_cause() {
    let scratch = Scratch::new();
    for row in scratch.read(&data("conformance/invalid/expect.csv")).lines().skip(1) {
        let [name, line, cause] = row.split(',').collect::<Vec<_>>()[..] else { panic!("{row}") };
        let file = data(&format!("conformance/invalid/{name}"));
        let message = scratch.run(&["stats", &file]).exits(2).says(&format!("{file}:{line}")).stderr;
        assert!(message.replace(&file, "").to_lowercase().contains(&cause.to_lowercase()), "{message}");
    }
}

#[test]
fn public_files_are_read_and_survive_every_format() {
    let scratch = Scratch::new();
    for file in
        ["formats", "qca/large", "qca/small"].iter().flat_map(|folder| data_files(&format!("benchmarks/{folder}")))
    {
        for written in ["a.blif", "a.v", "a.aig"] {
            scratch.run(&["convert", &file, "-o", written]).exits(0);
            assert_eq!(scratch.json(&["check", &file, written, "--by-position"])["verdict"], "equivalent", "{file}");
        }
    }
}
