//! Gates of more than three inputs: `opt --fanin`, `map` and `sat`.

use serde_json::{Value, json};

use crate::support::Scratch;

const FIVE_GATES: &str = "expr:M(M(a,b,c),M(a,b,d),M(a,b,e),M(a,b,g),h)";

/// The size and the depth of the proved result, which is written to `out.blif`.
fn optimised(scratch: &Scratch, args: &[&str]) -> [u64; 2] {
    let result = scratch.json(&[&["opt", "-o", "out.blif"], args].concat());
    assert_eq!(result["verdict"], "equivalent");
    assert_eq!(scratch.json(&["stats", "out.blif"])["size"], result["after"]["size"]);
    ["size", "depth"].map(|key| result["after"][key].as_u64().unwrap())
}

/// Whether, in `out.blif`, only the gate that drives `y0` reads `input`.
fn passes_one_gate(scratch: &Scratch, input: &str) -> bool {
    let text = scratch.read("out.blif");
    let readers: Vec<&str> =
        text.lines().filter(|line| line.starts_with(".names") && line.split(' ').any(|net| net == input)).collect();
    matches!(readers[..], [only] if only.ends_with(" y0"))
}

#[test]
fn the_case_studies_of_the_paper_are_found() {
    let scratch = Scratch::new();
    assert_eq!(optimised(&scratch, &["expr:s = a ^ b ^ c; k = a & b | c & (a | b)", "--fanin", "5"]), [2, 2]);
    assert_eq!(optimised(&scratch, &[FIVE_GATES, "--fanin", "5"]), [2, 2]);
    assert_eq!(optimised(&scratch, &[FIVE_GATES, "--fanin", "5", "--arrival", "h=1", "--max-depth", "2"]), [4, 2]);
    assert!(passes_one_gate(&scratch, "h"));
    let decoder = "expr:M(x1,x2,x3,x4,M(z1,z2,z3,z4,z5))";
    for aim in [["--goal", "depth"], ["--max-depth", "101"]] {
        assert_eq!(
            optimised(&scratch, &[&[decoder, "--fanin", "5", "--arrival", "z5=100"][..], &aim].concat()),
            [4, 2]
        );
        assert!(passes_one_gate(&scratch, "z5"));
    }
}

#[test]
fn wide_gates_make_circuits_smaller_and_faster() {
    let scratch = Scratch::new();
    assert_eq!(optimised(&scratch, &["gen:voter:7", "--fanin", "7"]), [1, 1]);
    assert_eq!(optimised(&scratch, &["gen:voter:5", "--fanin", "5", "--max-depth", "1"]), [1, 1]);
    assert!(optimised(&scratch, &["gen:adder:16", "--fanin", "5", "--effort", "fast"])[0] <= 33);
    let depth = |fanin| optimised(&scratch, &["gen:adder:16", "--fanin", fanin, "--goal", "depth"])[1];
    assert!(depth("5") < depth("3"));
}

#[test]
fn the_result_does_not_depend_on_the_threads() {
    let scratch = Scratch::new();
    let [one, four] = ["1", "4"].map(|threads| {
        optimised(&scratch, &["gen:multiplier:4", "--fanin", "7", "--effort", "fast", "--threads", threads]);
        scratch.read("out.blif")
    });
    assert_eq!(one, four);
}

#[test]
fn options_that_rule_out_wide_gates_are_refused() {
    let scratch = Scratch::new();
    for extra in [["--basis", "and"], ["--goal", "activity"], ["--tech", "swd"]] {
        scratch.run(&[&["opt", "tt:96", "--fanin", "5"][..], &extra].concat()).exits(2);
    }
    scratch.run(&["opt", "tt:96", "--fanin", "4"]).exits(2);
    scratch.run(&["opt", "tt:96", "--fanin", "5", "--max-depth", "1"]).exits(1).says("no result within 1 level");
}

#[test]
fn map_uses_wide_gates_only_where_they_pay() {
    let scratch = Scratch::new();
    let map = |args: &[&str]| {
        let result = scratch.json(&[&["map"], args].concat());
        assert_eq!(result["verdict"], "equivalent");
        ["maj3", "maj5", "maj7"].map(|name| result["devices"][name].as_u64().unwrap_or(0))
    };
    assert_eq!(map(&["gen:voter:5", "--tech", "qca-gates"]), [0, 1, 0]);
    assert_eq!(map(&["gen:voter:7", "--tech", "qca-gates"]), [0, 0, 1]);
    let dear = ["--set", "gates.maj5.area=21", "--set", "gates.maj7.area=21"];
    assert_eq!(map(&[&["gen:voter:5", "--tech", "qca-gates"][..], &dear].concat()), [4, 0, 0]);
    assert_eq!(map(&["gen:full-adder", "--tech", "qca-gates"]), [1, 1, 0]);
    assert_eq!(map(&["expr:M(a,b,c,d,e)", "--tech", "swd", "--no-opt"])[1..], [0, 0]);
}

#[test]
fn sat_refutes_the_example_of_the_paper() {
    let result = Scratch::new().json(&["sat", "expr:M(M(a,b,c),M(M(a,b,c,0,0),!b,c,0,0),!a,!b,0)"]);
    assert_eq!(result, json!({ "satisfiable": false, "assignment": null, "warnings": [] }));
}

#[test]
fn sat_takes_gates_of_101_inputs() {
    let scratch = Scratch::new();
    let names: Vec<String> = (0..101).map(|index| format!("x{index}")).collect();
    let with_none_of = |count: usize| format!("expr:f = M({}); g = !({})", names.join(","), names[..count].join("|"));
    let result = scratch.json(&["sat", &with_none_of(50)]);
    let bits: Vec<&Value> = names.iter().map(|name| &result["assignment"][name]).collect();
    assert!(bits[..50].iter().all(|&bit| bit == 0) && bits[50..].iter().all(|&bit| bit == 1));
    scratch.run(&["sat", &with_none_of(51)]).exits(0).says("unsatisfiable");
}

#[test]
fn sat_says_when_it_has_no_answer() {
    // Nine pigeons, eight holes.
    let some_hole = (0..9).map(|pigeon| (0..8).map(|hole| format!("p{pigeon}h{hole}")).collect::<Vec<_>>().join("|"));
    let pairs =
        (0..9).flat_map(|a| (0..a).flat_map(move |b| (0..8).map(move |hole| format!("!(p{a}h{hole}&p{b}h{hole})"))));
    let formula = format!("expr:{}", some_hole.chain(pairs).collect::<Vec<_>>().join(";"));
    let run = Scratch::new().run(&["sat", &formula, "--conflicts", "10", "--json"]).exits(3).says("conflict limit");
    assert_eq!(run.json()["satisfiable"], Value::Null);
}
