//! `compare` and `report`.

use serde_json::{Value, json};

use crate::support::{Run, Scratch};

const AND: &str = ".model m\n.inputs a b\n.outputs f\n.names a b f\n11 1\n.end\n";

fn compare(scratch: &Scratch, args: &str) -> Run {
    let args: Vec<&str> = ["compare", "--effort", "fast"].into_iter().chain(args.split(' ')).collect();
    scratch.run(&args)
}

/// `results.json`, without the times.
fn results(scratch: &Scratch, folder: &str) -> Value {
    let mut document: Value = serde_json::from_str(&scratch.read(&format!("{folder}/results.json"))).unwrap();
    for list in ["results", "readings"] {
        document[list].as_array_mut().unwrap().iter_mut().for_each(|result| result["seconds"] = 0.into());
    }
    document
}

fn column(document: &Value, key: &str) -> Value {
    document["results"].as_array().unwrap().iter().map(|result| result[key].clone()).collect()
}

#[track_caller]
fn assert_close(found: &Value, expected: f64) {
    assert!((found.as_f64().unwrap() / expected - 1.0).abs() < 1e-9, "{found} is not {expected}");
}

#[test]
fn the_three_rows_are_what_map_gives_and_the_means_follow_from_them() {
    let scratch = Scratch::new();
    compare(&scratch, "gen:adder:3 gen:parity:4 --tech swd,cmos --out o").exits(0).says("open o/index.html");
    let study = results(&scratch, "o");
    let [aig, mig, cmos, _, second_mig, second_cmos] = &study["results"].as_array().unwrap()[..] else {
        panic!("{study}")
    };
    let reading = "swd --set cell.energy=1.44e-2";
    for (result, tech) in [(aig, "swd --basis and"), (mig, "swd"), (cmos, "cmos"), (&study["readings"][0], reading)] {
        let args = format!("map gen:adder:3 --effort fast --tech {tech}");
        let alone = scratch.json(&args.split(' ').collect::<Vec<_>>());
        ["area", "delay", "energy", "power", "adp"]
            .iter()
            .for_each(|key| assert_close(&result[key], alone[key].as_f64().unwrap()));
        let file = format!("o/{}", result["files"][0].as_str().unwrap());
        scratch.run(&["check", "gen:adder:3", &file, "--cells", "cmos"]).exits(0);
    }
    let product =
        |result: &Value| ["area", "delay", "energy"].iter().map(|key| result[key].as_f64().unwrap()).product::<f64>();
    let gain = (product(cmos) / product(mig) * product(second_cmos) / product(second_mig)).sqrt();
    assert_eq!((&study["gains"][1]["row"], &study["gains"][1]["over"]), (&json!("swd from a MIG"), &json!("cmos")));
    assert_close(&study["gains"][1]["ade"]["value"], gain);
    let page = scratch.read("o/index.html");
    assert!(gain < 1.0 && page.contains("swd from a MIG loses to cmos") && page.contains("hides delay"));
    assert_eq!(scratch.read("o/results.csv").lines().count(), 7);
}

#[test]
fn no_winner_is_named_where_an_omission_could_decide() {
    let scratch = Scratch::new();
    let run = compare(&scratch, "tt:E8 --tech qca,cmos --out o").exits(0);
    for text in [run.stdout, scratch.read("o/index.html")] {
        assert!(
            text.contains("No winner between qca and cmos")
                && text.contains("cooling to 1 K")
                && !text.contains("beats")
        );
    }
    let bounded =
        ["cooling", "clock", "read-out"].map(|name| format!("--set qca.omissions.{name}.at_most=2")).join(" ");
    compare(&scratch, &format!("tt:E8 --tech qca,cmos {bounded} --out o")).exits(0).says("qca beats cmos");
    compare(&scratch, "tt:E8 --tech qca --set qca.omissions.clock.at_most=0.5 --out o").exits(2).says("more than 1");
    scratch.run(&["tech", "check", "swd"]).says("2.7 fJ are derived").says("leaves out");
}

#[test]
fn figures_in_different_units_are_not_divided() {
    let scratch = Scratch::new();
    compare(&scratch, "tt:E8 --tech swd-unit,cmos --basis maj --out o").exits(0).says("Their units differ");
    assert!(["area", "delay", "ade"].iter().all(|key| results(&scratch, "o")["gains"][0][key].is_null()));
}

#[test]
fn at_the_break_even_value_the_gain_is_one() {
    let (scratch, study) = (Scratch::new(), "gen:adder:3 gen:parity:4 --tech swd,cmos --basis maj --out o");
    compare(&scratch, &format!("{study} --sweep swd.output.energy=100,0.001,1")).exits(0).says("breaks even");
    let sweep = &results(&scratch, "o")["sweeps"][0];
    let found = &sweep["figures"]["energy"]["break_even"][0];
    assert_eq!((&sweep["values"], &found["wins_below"]), (&json!(["0.001", "1", "100"]), &json!(true)));
    assert_eq!(sweep["figures"]["area"]["break_even"], json!([]));
    assert!(scratch.read("o/plots/sweep-1.svg").contains("swd.output.energy"));
    compare(&scratch, &format!("{study} --set swd.output.energy={}", found["value"])).exits(0);
    assert_close(&results(&scratch, "o")["gains"][0]["energy"]["value"], 1.0);
}

#[test]
fn a_run_resumes_but_serves_nothing_stale() {
    let (scratch, study) = (Scratch::new(), "c.blif --tech mine.toml,lut6 --basis maj --out o");
    let library = scratch.run(&["tech", "show", "swd-unit"]).stdout;
    scratch.write("c.blif", AND);
    scratch.write("mine.toml", &library);
    let reused = |extra: &str| {
        let told = compare(&scratch, &format!("{study}{extra}")).exits(0).stderr;
        told.strip_prefix("reused ").map_or(0, |rest| rest[..1].parse().unwrap())
    };
    assert_eq!(
        [reused(""), reused(""), reused(" --seed 1"), reused(" --goal area"), reused(" --no-opt")],
        [0, 2, 0, 0, 0]
    );
    assert_eq!(
        [reused(" --set lut6.lut.inputs=4"), reused(" --emit v"), reused(""), reused(" --emit none")],
        [1, 0, 0, 2]
    );
    assert_eq!(column(&results(&scratch, "o"), "files"), json!([[], []]));
    scratch.write("mine.toml", library.replace("area = 4", "area = 9"));
    assert_eq!((reused(""), column(&results(&scratch, "o"), "area")), (1, json!([9.0, 1.0])));
    scratch.write("c.blif", AND.replace("11 1", "10 1"));
    assert_eq!((reused(""), column(&results(&scratch, "o"), "area")), (0, json!([10.0, 1.0])));
    scratch.write(&format!("o/{}", results(&scratch, "o")["results"][0]["files"][0].as_str().unwrap()), "changed");
    assert_eq!(reused(""), 1);
    std::fs::read_dir(scratch.path("o/store"))
        .unwrap()
        .for_each(|file| std::fs::write(file.unwrap().path(), "{").unwrap());
    scratch.run(&["report", "o", "--out", "p"]).exits(2).says("is damaged");
    assert_eq!(reused(""), 0);
}

#[test]
fn merged_shards_equal_a_single_run() {
    let (scratch, study) =
        (Scratch::new(), "gen:adder:3 tt:E8 gen:parity:4 --tech swd,cmos --sweep swd.gates.inv.area=1,9");
    compare(&scratch, &format!("{study} --out whole --threads 1")).exits(0);
    for shard in 1..=3 {
        compare(&scratch, &format!("{study} --shard {shard}/3 --out s{shard}")).exits(0);
    }
    scratch.run(&["report", "s1", "s2", "--out", "part"]).exits(0).says("Not made yet");
    scratch.run(&["report", "s3", "part", "s1", "--out", "merged"]).exits(0);
    assert_eq!(results(&scratch, "merged"), results(&scratch, "whole"));
    let files = column(&results(&scratch, "merged"), "files");
    assert!(
        files.as_array().unwrap().iter().all(|own| scratch.path("merged").join(own[0].as_str().unwrap()).is_file())
    );
}

#[test]
fn namesakes_stay_apart() {
    let scratch = Scratch::new();
    for (folder, text) in [("in/a", AND.to_owned()), ("in/b", AND.replace("11 1", "10 1"))] {
        std::fs::create_dir_all(scratch.path(folder)).unwrap();
        scratch.write(&format!("{folder}/c.blif"), text);
    }
    scratch.write("mine.toml", scratch.run(&["tech", "show", "swd-unit"]).stdout);
    compare(&scratch, "in --tech swd-unit,mine.toml --basis maj --set mine.gates.maj3.area=7 --out o").exits(0);
    assert_eq!(column(&results(&scratch, "o"), "circuit"), json!(["a/c", "a/c", "b/c", "b/c"]));
    assert_eq!(column(&results(&scratch, "o"), "area"), json!([4.0, 7.0, 5.0, 8.0]));
    compare(&scratch, "in/a --tech swd-unit --basis maj --out p").exits(0);
    compare(&scratch, "in/b --tech swd-unit --basis maj --out q").exits(0);
    scratch.run(&["report", "p", "q", "--out", "p"]).exits(0);
    assert_eq!(column(&results(&scratch, "p"), "circuit"), json!(["c", "c-2"]));
}

#[test]
fn a_bad_circuit_is_a_marked_row() {
    let scratch = Scratch::new();
    scratch.write("bad.blif", AND.replace("11 1", "1x 1"));
    compare(&scratch, "bad.blif tt:8 expr:a --tech lut6 --out o").exits(1).says("bad.blif:5");
    assert_eq!(column(&results(&scratch, "o"), "status"), json!(["failed", "ok", "ok"]));
    assert!(scratch.read("o/index.html").contains("Failed, and left out of the means: 1 of 3"));
    scratch.run(&["report", "o", "--out", "p"]).exits(1).says("bad.blif:5");
}

#[test]
fn bad_usage_writes_nothing() {
    let scratch = Scratch::new();
    for (args, message) in [
        ("nowhere", "cannot be read"),
        (".", "holds no .blif"),
        ("tt:8 --set gates.maj3.area=1", "must begin with one of the libraries"),
        ("tt:8 --sweep swd.gates.maj3.aera=1,2", "did you mean `area`"),
        ("tt:8 --sweep swd.gates.maj3.area=1,-2", "zero or more"),
        ("tt:8 --shard 0/2", "I from 1 to N"),
        ("tt:8 --emit pdf", "none of the libraries writes"),
        ("tt:8 --tech lut6 --goal energy", "needs energy"),
    ] {
        compare(&scratch, &format!("{args} --out o")).exits(2).says(message);
    }
    scratch.run(&["report", ".", "--out", "o"]).exits(2).says("no study.json");
    assert!(!scratch.path("o").exists());
}

#[cfg(unix)]
#[test]
fn names_stay_text() {
    let scratch = Scratch::new();
    for name in ["<b>x", "=1+1", "[a]_%&"] {
        scratch.write(&format!("{name}.blif"), AND.replace(" a", " <b>x").replace(" f", " =1+1"));
    }
    compare(&scratch, ". --tech swd,cmos --set swd.description=<b>x --emit blif,v,svg --out o").exits(0);
    let page = scratch.read("o/index.html");
    assert!(page.contains("&lt;b&gt;x") && !page.contains("<b>"));
    assert!(scratch.read("o/results.csv").contains("\n'=1+1,"));
    let latex = scratch.read("o/results.tex");
    assert!(latex.contains(r"\textless{}b\textgreater{}x & ") && latex.contains(r"{[}a]\_\%\& & "));
    assert_eq!(results(&scratch, "o")["results"][0]["circuit"], "<b>x");
}

#[test]
fn a_folder_of_format_1_still_opens() {
    let scratch = Scratch::new();
    scratch.run(&["report", concat!(env!("CARGO_MANIFEST_DIR"), "/tests/stored/study-1"), "--out", "o"]).exits(1);
    let study = results(&scratch, "o");
    assert_eq!(column(&study, "status"), json!(["ok", "ok", "ok", "ok", "failed", "failed", "failed", "failed"]));
    assert_eq!((&study["missing"], &study["sweeps"][0]["values"]), (&json!(0), &json!(["1"])));
    assert_close(&study["readings"][0]["energy"], 2.7 + 3.0 * 0.0144);
    assert!(scratch.path("o").join(study["results"][1]["files"][0].as_str().unwrap()).is_file());
    scratch.write("o/study.json", scratch.read("o/study.json").replacen("\"format\": 1", "\"format\": 2", 1));
    scratch.run(&["report", "o", "--out", "p"]).exits(2).says("has format 2");
}

#[test]
fn a_stored_folder_with_seeds_and_uncertain_figures_still_opens() {
    let scratch = Scratch::new();
    let study = scratch.json(&["report", concat!(env!("CARGO_MANIFEST_DIR"), "/tests/stored/seeds-1"), "--out", "o"]);
    assert_eq!((&study["missing"], &study["warnings"]), (&json!(0), &json!([])));
    assert_eq!(["results", "uncertainty"].map(|list| study[list].as_array().unwrap().len()), [6, 1]);
    assert_close(&study["results"][0]["area"], 0.536976);
}

fn copy_folder(from: &std::path::Path, to: &std::path::Path) {
    std::fs::create_dir_all(to).unwrap();
    for entry in from.read_dir().unwrap().map(Result::unwrap) {
        match entry.path().is_dir() {
            true => copy_folder(&entry.path(), &to.join(entry.file_name())),
            false => _ = std::fs::copy(entry.path(), to.join(entry.file_name())).unwrap(),
        }
    }
}

/// A folder with its report, as release 0.1.0 wrote it, in `o`; and the arguments that made it.
fn released_folder() -> (Scratch, &'static str) {
    let scratch = Scratch::new();
    copy_folder(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/stored/report-1").as_ref(), &scratch.path("o"));
    (scratch, "gen:adder:3 --tech swd-pipelined,qca,lut6 --basis maj --emit none --out o")
}

#[test]
fn a_users_own_files_are_replaced_only_by_force() {
    for name in ["index.html", "results.tex", "summary.csv", "study.json", "libraries/1-lut6.toml", "plots/gain-1.svg"]
    {
        let (scratch, path) = (Scratch::new(), format!("o/{name}"));
        std::fs::create_dir_all(scratch.path(&path).parent().unwrap()).unwrap();
        scratch.write(&path, "mine");
        compare(&scratch, "tt:8 --tech lut6 --out o").exits(2).says(name).says("--force");
        compare(&scratch, "tt:8 --tech lut6 --out p").exits(0);
        scratch.run(&["report", "p", "--out", "o"]).exits(2).says("--force");
        assert!(scratch.read(&path) == "mine" && scratch.path("o").read_dir().unwrap().count() == 1);
        scratch.run(&["report", "p", "--out", "o", "--force"]).exits(0);
    }
}

#[test]
fn an_edited_library_in_the_folder_is_not_lost() {
    let (scratch, path) = (Scratch::new(), "o/libraries/1-swd-unit.toml");
    compare(&scratch, "tt:8 --tech swd-unit --out o").exits(0);
    let edited = scratch.read(path).replace("area = 4", "area = 9");
    scratch.write(path, &edited);
    compare(&scratch, &format!("tt:8 --tech {path} --set swd-unit.gates.inv.area=7 --out o")).exits(2).says("--force");
    assert_eq!(scratch.read(path), edited);
    compare(&scratch, "tt:8 --tech swd-unit --out o --force").exits(0);
    compare(&scratch, "tt:E8 --tech swd-unit --out o").exits(0);
}

#[test]
fn an_edited_result_is_made_again() {
    let scratch = Scratch::new();
    compare(&scratch, "tt:8 --tech lut6 --out o").exits(0);
    let path = scratch.path("o/store").read_dir().unwrap().next().unwrap().unwrap().path();
    let edits: [fn(&mut Value); 3] = [
        |record| record["outcome"]["mapped"]["area"] = 0.5.into(),
        |record| record["outcome"]["mapped"] = json!({}),
        |record| record["seal"] = Value::Null,
    ];
    for edit in edits {
        let mut record: Value = serde_json::from_slice(&std::fs::read(&path).unwrap()).unwrap();
        edit(&mut record);
        std::fs::write(&path, record.to_string()).unwrap();
        scratch.run(&["report", "o", "--out", "p"]).exits(2).says("is damaged");
        assert!(!compare(&scratch, "tt:8 --tech lut6 --out o").exits(0).stderr.contains("reused"));
        assert_eq!(column(&results(&scratch, "o"), "area"), json!([1.0]));
    }
}

#[test]
fn a_folder_of_the_first_release_resumes_unless_it_was_edited() {
    let (scratch, study) = released_folder();
    compare(&scratch, study).exits(0);
    for name in ["index.html", "results.json", "results.csv", "summary.csv", "results.tex", "libraries/2-qca.toml"] {
        let (scratch, path) = (released_folder().0, format!("o/{name}"));
        scratch.write(&path, scratch.read(&path).replacen('2', "3", 1));
        compare(&scratch, study).exits(2).says(name);
    }
}

#[test]
fn wrong_figures_of_the_first_release_are_mended_or_left_out() {
    let scratch = released_folder().0;
    scratch.run(&["report", "o", "--out", "o"]).exits(0).says("`compare` makes them again");
    let study = results(&scratch, "o");
    let result = |tech: &str| study["results"].as_array().unwrap().iter().find(|own| own["tech"] == tech).unwrap();
    let figure = |key: &str| result("swd-pipelined")[key].as_f64().unwrap();
    assert_close(&result("swd-pipelined")["power"], figure("energy") * figure("throughput_mops") / 1000.0);
    assert!(figure("power") > 1.1 * figure("energy") / figure("delay"));
    assert!(result("qca")["area"].is_f64() && result("qca")["power"].is_null());
}
