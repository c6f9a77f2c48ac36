//! `majmap exact`.

use serde_json::{Value, json};

use crate::support::Scratch;

fn figures(result: &Value) -> [u64; 4] {
    ["size", "depth", "inverters", "literals"].map(|key| result[key].as_u64().unwrap())
}

#[test]
fn the_file_and_the_expression_have_the_printed_figures_and_the_function() {
    let scratch = Scratch::new();
    let cases = [
        (&["gen:full-adder"][..], [3, 2, 2, 7]),
        (&["gen:full-adder", "--fanin", "5"], [2, 2, 1, 6]),
        (&["tt:1669"], [7, 4, 2, 8]),
        (&["tt:1669", "--priority", "depth"], [9, 3, 5, 12]),
        (&["gen:voter:5"], [4, 3, 0, 9]),
        (&["gen:adder:2"], [6, 3, 2, 8]),
        (&["expr:M(a,M(b,c,!d),M(e,f,g)) & h"], [4, 3, 1, 8]),
    ];
    for (args, wanted) in cases {
        let result = scratch.json(&[&["exact", "-o", "best.blif"], args].concat());
        assert_eq!(figures(&result), wanted, "{args:?}");
        assert_eq!((result["proved"].as_array().unwrap().len(), &result["lower_bound"]), (4, &Value::Null));
        for source in ["best.blif".to_owned(), format!("expr:{}", result["expression"].as_str().unwrap())] {
            let stats = scratch.json(&["stats", &source]);
            assert!(["size", "depth", "inverters"].iter().all(|key| stats[key] == result[key]), "{source}");
        }
        scratch.run(&["check", args[0], "best.blif"]).exits(0);
    }
}

#[test]
fn dont_cares_and_idle_inputs_are_put_to_use() {
    let scratch = Scratch::new();
    assert_eq!(scratch.json(&["exact", "ttb:1-10"])["expression"], "x0");
    assert_eq!(scratch.json(&["exact", "tt:0,F,5"])["expression"], "y0=0; y1=1; y2=!x0");
    assert_eq!(scratch.json(&["exact", "expr:(a ^ a | b ^ b | c ^ c) | d ^ e ^ f ^ g"])["size"], 6);
}

#[test]
fn the_integer_programs_claim_only_size_and_depth() {
    let result = Scratch::new().json(&["exact", "tt:96", "--engine", "ilp"]);
    assert_eq!((&figures(&result)[..2], &result["proved"]), (&[3, 2][..], &json!(["size", "depth"])));
}

#[test]
fn a_hard_function_comes_back_correct_with_a_bound_and_no_claim() {
    let scratch = Scratch::new();
    let table = "tt:9F3A61C4D07B58E2A41D6C93B7F0258E3C5A97E10B64D2F8716EC38A5D09B4F2";
    for (limit, engine) in [("0", "search"), ("0.3", "search"), ("0.3", "ilp")] {
        let args = ["exact", table, "--time-limit", limit, "--engine", engine, "-o", "best.v", "--json"];
        let result = scratch.run(&args).exits(0).says("time limit").json();
        assert_eq!(result["proved"], json!([]));
        assert!((2..figures(&result)[0]).contains(&result["lower_bound"]["size"].as_u64().unwrap()));
        scratch.run(&["check", table, "best.v"]).exits(0);
    }
}

#[test]
fn larger_requests_are_sent_to_opt() {
    let scratch = Scratch::new();
    for args in [&["gen:parity:9"][..], &["gen:parity:6", "--fanin", "5"], &["tt:96", "--fanin", "7"]] {
        scratch.run(&[&["exact"], args].concat()).exits(2).says("`opt`");
    }
    scratch.run(&["exact", "gen:full-adder", "--engine", "ilp"]).exits(2).says("one output");
}
