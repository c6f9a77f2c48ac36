//! `map` to QCA, and `sim` on what it writes.

use crate::support::Scratch;

const QUICK: [&str; 4] = ["--tech", "qca", "--effort", "fast"];

fn map<'a>(circuit: &'a str, more: &[&'a str]) -> Vec<&'a str> {
    [&["map", circuit], &QUICK[..], more].concat()
}

#[test]
fn a_full_adder_is_laid_out_and_adds() {
    let scratch = Scratch::new();
    let result = scratch.json(&map("gen:full-adder", &["-o", "fa.svg", "-o", "fa.qca", "-o", "fa.fgl"]));
    let figure = |key: &str| result[key].as_f64().unwrap();
    assert_eq!(result["verdict"], "equivalent");
    assert!(result["checks"].to_string().contains("right on all 8 vectors"));
    assert!(figure("tiles") <= 55.0 && figure("tiles") == figure("width_tiles") * figure("height_tiles"));
    assert!((figure("area") - 0.01 * figure("tiles")).abs() < 1e-9);
    assert!((figure("delay") - 0.04 * figure("latency_cycles")).abs() < 1e-9);
    assert_eq!(scratch.read("fa.qca").matches("[TYPE:QCADCell]").count() as f64, figure("cells"));
    assert!(scratch.read("fa.svg").contains(">cin</text>") && scratch.read("fa.fgl").contains("2DDWAVE"));

    let all = scratch.json(&["sim", "fa.qca", "--all", "--waveform", "waves.svg"]);
    assert_eq!(all["vectors"].as_array().unwrap().len(), 8);
    for row in all["vectors"].as_array().unwrap() {
        let ones = |key: &str| row[key].as_object().unwrap().values().map(|bit| bit.as_u64().unwrap()).sum::<u64>();
        assert_eq!(ones("inputs"), ones("outputs") + row["outputs"]["cout"].as_u64().unwrap());
    }
    assert_eq!(scratch.read("waves.svg").matches("<polyline").count(), 9);
    scratch.run(&["sim", "fa.qca", "a=1", "b=1", "cin=0"]).exits(0).says("cout=1 (P=+0.95");
}

#[test]
fn odd_ports_get_pins_of_their_own() {
    let scratch = Scratch::new();
    scratch.write(
        "odd.blif",
        ".inputs a <b&> idle\n.outputs a one f\n.latch f q 0\n.names one\n1\n.names <b&> q f\n10 1\n",
    );
    scratch.run(&map("odd.blif", &["-o", "odd.svg", "-o", "odd.qca"])).exits(0).says("`a_out`").says("latch");
    assert!(scratch.read("odd.svg").contains("&lt;b&amp;&gt;"));
    let outputs = &scratch.json(&["sim", "odd.qca", "a=1", "<b&>=1", "idle=0", "q=1"])["outputs"];
    assert_eq!(outputs, &serde_json::json!({ "a_out": 1, "one": 1, "f": 0, "q_next": 0 }));
    scratch.run(&map("odd.blif", &["-o", "a.svg", "-o", "a.fgl"])).exits(2).says("layout.constant_tiles=false");
    assert!(!scratch.path("a.svg").exists());
    scratch.run(&map("odd.blif", &["-o", "a.fgl", "--set", "layout.constant_tiles=false"])).exits(0);
}

#[test]
fn the_layout_does_not_depend_on_threads() {
    let scratch = Scratch::new();
    scratch.run(&["map", "gen:adder:2", "--tech", "qca", "--no-verify", "--threads", "1", "-o", "1.qca"]).exits(0);
    scratch.run(&["map", "gen:adder:2", "--tech", "qca", "--no-verify", "--threads", "3", "-o", "3.qca"]).exits(0);
    assert!(scratch.read("1.qca") == scratch.read("3.qca"));
}

#[test]
fn a_large_layout_is_drawn_by_tiles_or_refused() {
    let scratch = Scratch::new();
    scratch.run(&map("gen:multiplier:12", &["--no-opt", "-o", "m.svg"])).exits(0).says("proved");
    assert!(scratch.read("m.svg").contains("fan-out"));
    scratch.run(&map("gen:multiplier:12", &["--set", "layout.max_tiles=100"])).exits(2).says("would have about");
}

#[test]
fn physics_that_fails_is_rejected_and_nothing_is_written() {
    let scratch = Scratch::new();
    scratch.run(&map("tt:8", &["--set", "physics.relative_permittivity=500", "-o", "a.qca"])).exits(1).says("bistable");
    assert!(!scratch.path("a.qca").exists());
}

#[test]
fn a_bad_qca_file_gets_its_line() {
    let scratch = Scratch::new();
    scratch.run(&map("tt:8", &["-o", "a.qca"])).exits(0);
    let text = scratch.read("a.qca");
    for (damaged, message) in [
        (text.replacen("clock=", "clock=7", 1), "b.qca:25: `cell_options.clock` must be"),
        (text.replacen("\nx=", "\nx=?", 1), "b.qca:11: `x` must be a number"),
        (text.replace("2.000000", "1.4"), "b.qca:2: files from before"),
        (text.replace("[#TYPE:DESIGN]", ""), "ends inside"),
        (text.replace("CELL_OUTPUT", "CELL_NORMAL"), "no output cell"),
        (String::new(), "no QCADesigner file"),
    ] {
        scratch.write("b.qca", damaged);
        scratch.run(&["sim", "b.qca", "--all"]).exits(2).says(message);
    }
}
