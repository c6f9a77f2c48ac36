//! Bounds on the delay, late inputs and fronts.

use serde_json::Value;

use crate::support::Scratch;

const LATE: &str =
    ".model m\n.inputs a b c d e z\n.outputs y\n.input_arrival z 7 10\n.names a b c d e z y\n111111 1\n.end\n";
const GATES: &str = "GATE inv 1 O=!a; PIN * UNKNOWN 1 999 1 0 1 0\nGATE and2 2 O=a*b; PIN * UNKNOWN 1 999 1 0 1 0\n";

fn words(args: &str) -> Vec<&str> {
    args.split(' ').collect()
}

fn figure(result: &Value, key: &str) -> f64 {
    result[key].as_f64().unwrap()
}

#[test]
fn a_late_input_passes_one_gate() {
    let scratch = Scratch::new();
    scratch.write("late.blif", LATE);
    scratch.write("and.genlib", GATES);
    for tech in ["and.genlib", "swd-unit", "lut6"] {
        let delay = |more: &str| {
            figure(&scratch.json(&words(&format!("map late.blif --tech {tech} --goal delay{more}"))), "delay")
        };
        assert_eq!([delay(""), delay(" --arrival z=0 --arrival a=20")], [11.0, 21.0], "{tech}");
    }
    let balanced = |more: &str| figure(&scratch.json(&words(&format!("map late.blif --tech aqfp{more}"))), "delay");
    assert_eq!(balanced(""), balanced(" --arrival z=0") + 10.0);
    scratch.run(&words("map late.blif --tech rram --effort fast")).exits(0).says("takes no account");
}

#[test]
fn a_front_is_ordered_and_each_bound_on_it_is_met() {
    let scratch = Scratch::new();
    for tech in ["swd", "cmos"] {
        let map = format!("map gen:adder:8 --tech {tech} --effort fast");
        let document = scratch.json(&words(&format!("{map} --pareto -o p.blif")));
        let front = document["front"].as_array().unwrap();
        assert!(front.len() >= 2 && front.iter().all(|point| point["verdict"] == "equivalent"));
        let rises = |key, [a, b]: [&Value; 2]| figure(a, key) < figure(b, key);
        assert!(front.windows(2).all(|two| rises("delay", [&two[0], &two[1]]) && rises("area", [&two[1], &two[0]])));
        assert!(scratch.path(format!("p-{}.blif", front.len())).is_file());
        let bound = figure(&front[1], "delay");
        let bounded = scratch.json(&words(&format!("{map} --max-delay {bound}")));
        assert!(
            figure(&bounded, "delay") <= bound * (1.0 + 1e-9) && figure(&bounded, "area") <= figure(&front[0], "area")
        );
        scratch.run(&words(&format!("{map} --max-delay 0.001"))).exits(1).says("no result within 0.001 ns");
    }
}

#[test]
fn a_study_keeps_to_the_bound_and_reuses_nothing_made_under_another() {
    let (scratch, study) = (Scratch::new(), "compare expr:a&b --tech lut6 --out o --max-delay 3");
    assert_eq!(scratch.json(&words(&format!("{study} --arrival a=2")))["results"][0]["delay"], 3.0);
    scratch.run(&words(&format!("{study} --arrival a=2.5"))).exits(1).says("no result within 3 levels");
}

#[test]
fn times_that_cannot_be_kept_to_are_refused() {
    for (args, message) in [
        ("qca --pareto", "--pareto needs a majority or cell library"),
        ("rram --max-delay 9", "--max-delay needs"),
        ("swd --max-delay nan", "takes a time"),
        ("swd --arrival a=-1", "takes a time"),
        ("swd --arrival nobody=1", "nobody"),
    ] {
        Scratch::new().run(&words(&format!("map expr:a&b --tech {args}"))).exits(2).says(message);
    }
}

#[test]
fn a_pipelined_schematic_has_a_column_for_each_stage() {
    let scratch = Scratch::new();
    let result = scratch.json(&["map", "gen:adder:3", "--tech", "swd-pipelined", "-o", "a.svg"]);
    let (stages, svg) = ((result["delay"].as_f64().unwrap() / 0.42).round() as usize, scratch.read("a.svg"));
    assert_eq!((svg.matches("stage ").count(), svg.matches("phase 1").count()), (stages, stages.div_ceil(3)));
}
