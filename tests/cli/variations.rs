//! What `compare` varies: the model by a ladder, seeds, uncertain figures, two keys at once, and bounds.

use serde_json::{Value, json};

use crate::support::Scratch;

fn words(text: &str) -> Vec<&str> {
    text.split(' ').collect()
}

fn compare(scratch: &Scratch, args: &str) -> Value {
    scratch.json(&words(&format!("compare --effort fast --basis maj --out o {args}")))
}

fn map(scratch: &Scratch, args: &str) -> Value {
    scratch.json(&words(&format!("map --effort fast {args}")))
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is no number"))
}

#[track_caller]
fn assert_close(found: &Value, expected: f64) {
    assert!((number(found) / expected - 1.0).abs() < 1e-9, "{found} is not {expected}");
}

#[test]
fn each_step_of_the_ladder_is_what_map_gives() {
    let scratch = Scratch::new();
    let study = compare(&scratch, "gen:multiplier:2 --tech swd,cmos");
    let steps = [
        ("swd", "cmos"),
        ("swd --set cell.energy=1.44e-2", "cmos"),
        ("swd --set cell.energy=1.44e-2 --set rules.max_fanout=2", "cmos"),
        ("swd-routed", "cmos-placed"),
    ];
    for (position, (own, other)) in steps.into_iter().enumerate() {
        let adp = |tech: &str| number(&map(&scratch, &format!("gen:multiplier:2 --tech {tech}"))["adp"]);
        assert_close(&study["ladder"][position]["adp"]["value"], adp(other) / adp(own));
    }
    assert_eq!(compare(&scratch, "gen:multiplier:2 --tech swd,cmos --no-ladder")["ladder"], json!([]));
    assert!(!scratch.path("o/plots/ladder-1.svg").exists());
}

#[test]
fn seeds_give_the_median_and_the_range_of_what_map_gives() {
    let scratch = Scratch::new();
    let study = compare(&scratch, "gen:multiplier:2 --tech swd-routed --seeds 3 --seed 5");
    let area = |seed| number(&map(&scratch, &format!("gen:multiplier:2 --tech swd-routed --seed {seed}"))["area"]);
    let mut areas = [5, 6, 7].map(area);
    areas.sort_by(f64::total_cmp);
    assert!(areas[0] < areas[2]);
    assert_eq!(study["seeds"][0]["area"], json!({ "median": areas[1], "min": areas[0], "max": areas[2] }));
}

#[test]
fn an_interval_ends_at_the_worst_and_the_best_corner_and_may_undo_a_verdict() {
    let (scratch, study) = (Scratch::new(), "gen:adder:2 --tech swd,cmos --no-ladder");
    let found = compare(&scratch, &format!("{study} --vary swd.cell.delay=0.1..0.5 --vary swd.output.energy=0.01..10"));
    let own = &found["uncertainty"][0];
    assert_eq!(own["parameters"][0]["parameter"], "swd.output.energy");
    assert!(found["findings"][0]["verdict"].as_str().unwrap().starts_with("No winner"));
    assert!(scratch.read("o/plots/uncertainty-1.svg").contains("swd.cell.delay"));
    for (end, corner) in
        ["cell.delay=0.5 --set swd.output.energy=10", "cell.delay=0.1 --set swd.output.energy=0.01"].iter().enumerate()
    {
        let gain = &compare(&scratch, &format!("{study} --set swd.{corner}"))["gains"][0]["ade"]["value"];
        assert_close(&own["intervals"]["ade"][end], number(gain));
    }
}

#[test]
fn on_the_line_of_a_grid_the_gain_is_one() {
    let (scratch, study) = (Scratch::new(), "gen:adder:2 --tech swd,cmos --no-ladder");
    let found =
        compare(&scratch, &format!("{study} --sweep swd.output.energy=0.01,10 --sweep swd.cell.delay=0.01,0.5 --grid"));
    assert!(scratch.read("o/results.csv").contains(",swd.output.energy,10,swd.cell.delay,0.5,"));
    assert!(scratch.read("o/plots/grid-1.svg").contains("swd.cell.delay (ns)"));
    let point = &found["grids"][0]["figures"]["ade"]["break_even"][0];
    let there =
        compare(&scratch, &format!("{study} --set swd.output.energy={} --set swd.cell.delay={}", point[0], point[1]));
    assert_close(&there["gains"][0]["ade"]["value"], 1.0);
}

#[test]
fn a_study_plots_the_fronts_that_map_gives() {
    let scratch = Scratch::new();
    let study = compare(&scratch, "gen:adder:6 --tech swd --pareto");
    let areas =
        |own: &Value| Vec::from_iter(own["front"].as_array().unwrap().iter().map(|point| number(&point["area"])));
    assert_eq!(areas(&study["fronts"][0]), areas(&map(&scratch, "gen:adder:6 --tech swd --pareto")));
    assert!(scratch.read("o/plots/front-1.svg").contains("area (µm²)"));
}

#[test]
fn programs_take_their_options_and_show_their_own_figures() {
    let scratch = Scratch::new();
    let sweeps = "--sweep rram.max_cells=8,30 --sweep rram-crossbar.array.word_bits=4,16";
    let study = compare(&scratch, &format!("gen:adder:3 --tech rram,rram-crossbar,magic --overwrite-inputs {sweeps}"));
    let result = |row: &str| study["results"].as_array().unwrap().iter().find(|own| own["row"] == row).unwrap();
    for (row, tech) in
        [("rram, max_cells=8", "rram --max-cells 8"), ("rram-crossbar", "rram-crossbar"), ("magic", "magic")]
    {
        let alone = map(&scratch, &format!("gen:adder:3 --overwrite-inputs --tech {tech}"));
        let figures = ["instructions", "cycles", "cells", "max_writes"];
        assert!(figures.iter().all(|key| alone[key].is_u64() && alone[key] == result(row)[key]), "{row}");
        let columns = figures.map(|key| alone[key].to_string()).join(",");
        assert!(scratch.read("o/results.csv").contains(&format!(",{columns}\n")), "{row}");
    }
    let plots =
        scratch.path("o/plots").read_dir().unwrap().map(|own| std::fs::read_to_string(own.unwrap().path()).unwrap());
    assert_eq!(plots.filter(|svg| svg.contains("array.word_bits (bits)") && svg.contains("cycles")).count(), 1);
}

#[test]
fn variations_that_make_no_sense_are_refused() {
    let scratch = Scratch::new();
    for (args, message) in [
        ("--vary swd.cell.delay=2..1", "the lower first"),
        ("--vary swd.cell.dealy=1..2", "did you mean `delay`"),
        ("--grid --sweep swd.cell.delay=1,2", "twice"),
        ("--seeds 1001", "at most 1000"),
        ("--tech swd --max-cells 9", "RRAM library"),
        ("--tech rram --pareto", "majority or cell library"),
        ("--tech rram --ladder", "both sides"),
        ("--figures speed", "no figure `speed`"),
    ] {
        scratch.run(&words(&format!("compare tt:8 --out o {args}"))).exits(2).says(message);
    }
    assert!(!scratch.path("o").exists());
}
