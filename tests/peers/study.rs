//! A study against ABC, GNU parallel, a browser and LaTeX.

use serde_json::{Value, json};

use crate::data;
use crate::support::Scratch;

/// The cells of `cmos` as a genlib, for their functions alone.
fn genlib(scratch: &Scratch) -> String {
    let library: toml::Table = scratch.run(&["tech", "show", "cmos"]).stdout.parse().unwrap();
    let gate = |(name, cell): (&String, &toml::Value)| {
        format!("GATE {name} 1 Y={}; PIN * UNKNOWN 1 999 1 0 1 0\n", cell["function"].as_str().unwrap())
    };
    let gates: String = library["cells"].as_table().unwrap().iter().map(gate).collect();
    format!("GATE _const0_ 0 z=CONST0;\nGATE _const1_ 0 z=CONST1;\n{gates}")
}

#[test]
fn abc_confirms_the_mcnc_study() {
    assert_abc_confirms(&[&data("benchmarks/mcnc"), "--effort", "fast"], 40);
    // The long search takes seconds a circuit, so it gets one for each of its ways.
    let circuits = ["9symml", "sqr6", "t481", "x1dn"].map(|name| data(&format!("benchmarks/mcnc/{name}.blif")));
    assert_abc_confirms(&circuits.each_ref().map(String::as_str), circuits.len());
}

fn assert_abc_confirms(arguments: &[&str], circuits: usize) {
    let scratch = Scratch::new();
    scratch.write("cmos.genlib", genlib(&scratch));
    let study = scratch.json(&[&["compare", "--tech", "swd,cmos", "--out", "o"], arguments].concat());
    let results = study["results"].as_array().unwrap();
    assert_eq!(results.len(), 3 * circuits);
    for result in results {
        let (source, file) = (result["source"].as_str().unwrap(), result["files"][0].as_str().unwrap());
        assert_eq!(result["verdict"], "equivalent", "{file}");
        // A result may use don't cares, and ABC's `cec` takes them for one output only.
        assert!(!std::fs::read_to_string(source).unwrap().contains(".exdc"), "{source}");
        let script = format!("read_library cmos.genlib; cec {source} o/{file}");
        scratch.tool("berkeley-abc", &["-q", &script]).says("Networks are equivalent");
    }
}

#[test]
fn shards_under_gnu_parallel_equal_a_single_run() {
    let scratch = Scratch::new();
    let circuits = ["C17", "cm82a", "z4ml", "b9", "count"].map(|name| data(&format!("benchmarks/mcnc/{name}.blif")));
    let study =
        [&["compare", "--tech", "swd,cmos", "--effort", "fast"][..], &circuits.each_ref().map(String::as_str)].concat();
    let single = scratch.json(&[&study[..], &["--out", "single"]].concat());
    for (out, folders) in [("s{}", &["s1", "s2", "s3", "s4"][..]), ("one", &["one"])] {
        let shards = ["--threads", "1", "--shard", "{}/4", "--out", out, ":::", "1", "2", "3", "4"];
        scratch
            .tool("parallel", &[&["-j4", "-q", env!("CARGO_BIN_EXE_majmap")][..], &study, &shards].concat())
            .exits(0);
        let merged = scratch.json(&[&["report", "--out", "one"], folders].concat());
        assert_eq!(
            (&merged["means"], &merged["gains"], &merged["missing"]),
            (&single["means"], &single["gains"], &json!(0))
        );
        std::fs::remove_dir_all(scratch.path("one")).unwrap();
    }
}

/// Runs inside the page, and sends what it sees to the frame around it.
const PROBE: &str = r##"<script>
const table = document.querySelector("#results table");
const areas = () => [...table.tBodies[0].rows].map((row) => Number(row.cells[2].textContent));
const sorted = () => (table.tHead.rows[0].cells[2].firstChild.click(), areas());
const top_of = (selector) => document.querySelector(selector).getBoundingClientRect().top;
parent.postMessage(JSON.stringify({
  rising: sorted(), falling: sorted(),
  overflows: document.documentElement.scrollWidth > innerWidth,
  answer_first: document.querySelector("#answer").getBoundingClientRect().bottom < innerHeight && top_of("#answer") < top_of("table") && top_of("table") < top_of("svg"),
  fetched: document.querySelectorAll("[src], link").length + performance.getEntriesByType("resource").length,
  markup: document.querySelectorAll("b").length,
  named: table.textContent.includes("<b>x"),
  links: [...document.links].map((link) => link.getAttribute("href")).filter((href) => href[0] != "#"),
}), "*");
</script>"##;

const PHONE: &str = r#"<script>onmessage = (event) => document.querySelector("pre").textContent = event.data</script>
<pre></pre><iframe src="o/probed.html" width="360" height="700"></iframe>"#;

#[test]
fn the_page_works_in_chromium_on_a_phone_and_in_print() {
    let scratch = Scratch::new();
    scratch.write("<b>x.blif", ".model m\n.inputs <b>x =1+1\n.outputs f\n.names <b>x =1+1 f\n11 1\n.end\n");
    scratch.json(&[
        "compare",
        "<b>x.blif",
        "gen:adder:3",
        "--sweep",
        "swd.output.energy=0.1,10",
        "--effort",
        "fast",
        "--tech",
        "swd,qca,cmos",
        "--out",
        "o",
    ]);
    scratch.write("o/probed.html", scratch.read("o/index.html") + PROBE);
    scratch.write("phone.html", PHONE);
    let chromium = |action: &str, page: &str| {
        let (profile, page) = (format!("--user-data-dir={}", scratch.path("profile").display()), scratch.path(page));
        let flags = ["--headless", "--no-sandbox", "--disable-background-networking", "--virtual-time-budget=5000"];
        scratch.tool("chromium", &[&flags[..], &[&profile, action, page.to_str().unwrap()]].concat()).exits(0).stdout
    };
    let dom = chromium("--dump-dom", "phone.html");
    let seen: Value = serde_json::from_str(dom.split_once("<pre>").unwrap().1.split_once("</pre>").unwrap().0).unwrap();
    let numbers = |key: &str| serde_json::from_value::<Vec<f64>>(seen[key].clone()).unwrap();
    assert!(
        numbers("rising").len() == 10 && numbers("rising").is_sorted() && numbers("falling").iter().rev().is_sorted()
    );
    let facts = ["overflows", "answer_first", "fetched", "markup", "named"].map(|key| &seen[key]);
    assert_eq!(json!(facts), json!([false, true, 0, 0, true]));
    let links = seen["links"].as_array().unwrap();
    assert!(links.len() > 10 && links.iter().all(|link| scratch.path("o").join(link.as_str().unwrap()).is_file()));
    chromium("--print-to-pdf=page.pdf", "o/index.html");
    assert!(std::fs::read(scratch.path("page.pdf")).unwrap().len() > 20_000);
}

#[test]
fn latex_sets_the_tables_within_its_pages() {
    let scratch = Scratch::new();
    scratch.write("a_%&{é}$#~µ.blif", ".model m\n.inputs a b\n.outputs f\n.names a b f\n11 1\n.end\n");
    let circuits: Vec<String> = (1..70).map(|table| format!("tt:{table:02X}")).collect();
    let options =
        "--tech swd,rram,cmos --no-ladder --seeds 2 --vary swd.output.energy=1..9 --no-opt --effort fast --out .";
    let study = ["compare", "a_%&{é}$#~µ.blif"].into_iter().chain(options.split(' '));
    scratch.json(&Vec::from_iter(study.chain(circuits.iter().map(String::as_str))));
    assert!(scratch.read("results.tex").contains(r"$\mu$m$^2$"));
    scratch.write("paper.tex", r"\documentclass{article}\begin{document}\input{results}After.\end{document}");
    for name in ["results", "paper"] {
        scratch.tool("pdflatex", &["-interaction=nonstopmode", "-halt-on-error", name]).exits(0);
        let log = String::from_utf8_lossy(&std::fs::read(scratch.path(format!("{name}.log"))).unwrap()).into_owned();
        assert!(log.contains(" pages, ") && !log.contains("Overfull"), "{log}");
    }
}
