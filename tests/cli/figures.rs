//! The figures of a mapping agree with each other, in every technology.

use serde_json::Value;

use crate::support::Scratch;

const TOGGLE: &str =
    "INPUT(a)\nINPUT(b)\nINPUT(c)\nINPUT(d)\nOUTPUT(y)\nq = DFF(n)\nn = XOR(q, a, b, c, d)\ny = AND(q, a)\n";

fn map(scratch: &Scratch, circuit: &str, tech: &str) -> Value {
    scratch.json(&["map", circuit, "--tech", tech, "--effort", "fast"])
}

#[track_caller]
fn assert_close(a: f64, b: f64) {
    assert!((a - b).abs() <= 1e-9 * b, "{a} is not {b}");
}

fn figure(document: &Value, key: &str) -> f64 {
    document[key].as_f64().unwrap_or_else(|| panic!("no `{key}` in {document}"))
}

#[test]
fn power_is_energy_times_throughput() {
    let scratch = Scratch::new();
    for tech in ["swd", "swd-pipelined", "nml", "qca", "rram", "cmos"] {
        let mapping = map(&scratch, "gen:adder:4", tech);
        let [energy, throughput, power] = ["energy", "throughput_mops", "power"].map(|key| figure(&mapping, key));
        assert_close(power, energy * throughput / 1000.0);
        if let Some(area) = mapping["area"].as_f64() {
            assert_close(figure(&mapping, "adp"), area * figure(&mapping, "delay") * power);
        }
        let study = scratch.json(&["compare", "gen:adder:4", "--tech", tech, "--effort", "fast", "--out", tech]);
        assert!(study.to_string().contains(&format!("{power}")[..6]), "{tech}: no power of {power} in {study}");
    }
}

#[test]
fn a_larger_layout_draws_more_power() {
    let scratch = Scratch::new();
    let [small, large] = ["gen:adder:4", "gen:adder:8"].map(|adder| figure(&map(&scratch, adder, "qca"), "power"));
    assert!(large > 1.5 * small, "{large} against {small}");
}

#[test]
fn state_feedback_limits_the_throughput() {
    let scratch = Scratch::new();
    scratch.write("toggle.bench", TOGGLE);
    let pipelined = map(&scratch, "toggle.bench", "swd-pipelined");
    assert!(figure(&pipelined, "delay") > 3.0 * 0.42);
    assert_close(figure(&pipelined, "throughput_mops"), 1000.0 / figure(&pipelined, "delay"));
    let layout = map(&scratch, "toggle.bench", "qca");
    assert_eq!(layout["interval_cycles"], layout["hold_cycles"]);
    let program = map(&scratch, "toggle.bench", "rram");
    assert_close(figure(&program, "throughput_kbps"), 1e6 / figure(&program, "delay"));
}

#[test]
fn no_goal_is_beaten_on_its_own_measure() {
    let scratch = Scratch::new();
    let goals = ["area", "delay", "area-delay", "energy", "adp"];
    let results = goals.map(|goal| scratch.json(&["map", "gen:adder:3", "--tech", "swd-pipelined", "--goal", goal]));
    for (goal, own) in goals.iter().zip(&results) {
        let measure = |result: &Value| goal.split('-').map(|key| figure(result, key)).product::<f64>();
        assert!(results.iter().all(|other| measure(own) <= measure(other)), "{goal}");
    }
}
