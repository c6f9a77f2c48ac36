use super::*;
use crate::base::Result;
use crate::tech::{Model, Tech};

const GENLIB: &str = "# two gates\nGATE inv 1 O=!a; PIN * INV 1 999 0.9 0.3 1.1 0.3\n\
    GATE nand 2 O=(a b)';\n PIN a INV 1 999 1 0 1 0\n PIN b INV 1 999 2 0 2 0\n\
    LATCH flop 9 Q=D; PIN D NONINV 1 999 1 0 1 0 SEQ Q ANY RISING_EDGE\n";

/// In ns and pF, with the load on the first axis, an index that overrides the template's, and a missing semicolon.
fn liberty() -> String {
    let tables = ["cell_rise", "cell_fall", "rise_transition", "fall_transition"]
        .map(|table| format!("{table} (t) {{ index_1 (\"0.001, 0.003\"); values (\"0.01, 0.02\", \"0.03, 0.04\"); }}"))
        .join(" ");
    let cell = |name: &str, pins: &str, function: &str| {
        format!(
            "cell ({name}) {{ area : 2\n pin ({pins}) {{ direction : input; capacitance : 0.002; }}\n\
             pin (Y) {{ direction : output; function : \"{function}\"; timing () {{ related_pin : \"A B\"; {tables} }} }} }}\n"
        )
    };
    format!(
        "library (l) {{ time_unit : \"1ns\"; capacitive_load_unit (1, pf); /* note */\n\
         lu_table_template (t) {{ variable_1 : total_output_net_capacitance; variable_2 : input_net_transition;\n\
         index_1 (\"7, 8\"); index_2 (\"0, 0.1\"); }}\n{}{}cell (flop) {{ ff (q, qn) {{ }} }} }}\n",
        cell("inv", "A", "!A"),
        cell("nand", "A, B", "!(A & B)")
    )
}

fn load(path: &str, text: &str) -> Result<CellModel> {
    let tech = Tech::from_toml(&import::translate(&[(path, text.to_owned())])?, path)?;
    let Model::Cells(model) = tech.model else { unreachable!() };
    Ok(model)
}

#[test]
fn a_genlib_pin_has_the_larger_of_its_block_delays() {
    let model = load("a.genlib", GENLIB).unwrap();
    let delays: Vec<f64> = model.cells.iter().flat_map(|cell| &cell.pins).map(|pin| pin.delay(50.0)).collect();
    assert_eq!(delays, [1.1, 1.0, 2.0]);
    assert!(model.cells[1].computes(2, 0x7777_7777_7777_7777));
    assert_eq!(model.skipped(false).unwrap(), "skipped 1 cell(s): flop (sequential)");
}

#[test]
fn liberty_tables_are_read_in_their_own_units_and_order() {
    let model = load("a.lib", &liberty()).unwrap();
    let pin = &model.cells[1].pins[1];
    let time = |slew: f64, load: f64| pin.pass(&Edges { times: [0.0; 2], slews: [slew; 2] }, load).latest();
    for (found, expected) in
        [(pin.capacitance, 2.0), (time(0.0, 3.0), 0.03), (time(0.1, 1.0), 0.02), (time(0.05, 5.0), 0.055)]
    {
        assert!((found - expected).abs() < 1e-9, "{found} is not {expected}");
    }
    assert_eq!(model.skipped(false).unwrap(), "skipped 1 cell(s): flop (sequential)");
}

#[test]
fn a_fault_gets_its_line() {
    for (path, from, to, message) in [
        ("a.genlib", "nand 2", "nand -2", "a.genlib:3: the area must be a number"),
        ("a.genlib", "(a b)'", "(a b", "a.genlib:3: the gate `nand` lacks a `)`"),
        ("a.genlib", "PIN b", "PIN c", "a.genlib:3: the gate `nand` has no PIN line for `b`"),
        ("a.lib", "1ns", "1ly", "a.lib:1: `time_unit` is not a known unit"),
        ("a.lib", "0.03, 0.04", "0.03", "a.lib:6: `cell_rise` has 3 values"),
        ("a.lib", "area : 2", "area : x", "a.lib:4: `area` holds `x`"),
    ] {
        let text = if path == "a.lib" { liberty() } else { GENLIB.to_owned() };
        let error = load(path, &text.replace(from, to)).unwrap_err().to_string();
        assert!(error.starts_with(message), "{error}");
    }
}

#[test]
fn a_file_cut_short_is_refused() {
    let text = liberty();
    assert!((0..text.trim_end().len()).all(|end| load("a.lib", &text[..end]).is_err()));
    assert!((0..GENLIB.find("2 0\n").unwrap()).all(|end| load("a.genlib", &GENLIB[..end]).is_err()));
}

fn names(model: &CellModel) -> Vec<&str> {
    model.cells.iter().filter(|cell| !cell.is_stand_in()).map(|cell| &*cell.name).collect()
}

/// The test library with more cells or templates.
fn liberty_with(more: &str) -> String {
    liberty().replacen("cell (inv)", &format!("{more} cell (inv)"), 1)
}

fn tech(text: &str) -> Tech {
    Tech::from_toml(&import::translate(&[("a.lib", text.to_owned())]).unwrap(), "a.lib").unwrap()
}

#[test]
fn cells_of_a_special_purpose_are_read_but_not_mapped() {
    for (name, attribute) in [
        ("x", "is_level_shifter : true;"),
        ("x", "always_on : \"true\";"),
        ("x", "dont_use : TRUE;"),
        ("x", "pg_pin (K) { pg_type : backup_power; }"),
        ("lib__clkinv_2", ""),
    ] {
        let text = liberty().replace("cell (inv) {", &format!("cell ({name}) {{ {attribute}"));
        let model = load("a.lib", &text).unwrap();
        assert_eq!((names(&model), &*model.unmapped[0].name), (vec!["nand"], name));
    }
    let allowed = liberty().replace("cell (inv) {", "cell (inv) { dont_use : false;");
    assert_eq!(names(&load("a.lib", &allowed).unwrap()), ["inv", "nand"]);
}

#[test]
fn outputs_may_be_constants_or_name_each_other() {
    let output =
        |pin: &str, function: &str| format!("pin ({pin}) {{ direction : output; function : \"{function}\"; }}");
    let tie = format!("cell (tie) {{ area : 1; {} {} }}", output("L", "0"), output("H", "1"));
    let pair =
        format!("cell (pair) {{ pin (A, B) {{ direction : input; }} {} {} }}", output("N", "!P"), output("P", "A+B"));
    let model = load("a.lib", &liberty_with(&(tie + &pair))).unwrap();
    assert!(model.cells[0].computes(0, 0) && model.cells[1].computes(0, !0) && model.cells[1].output == "H");
    assert_eq!(model.unmapped[0].outputs[0], ("N".into(), "!(A+B)".into()));
}

#[test]
fn a_power_table_has_its_own_template_and_may_have_three_axes() {
    let template = "nom_voltage : 1; power_lut_template (t) { variable_1 : input_transition_time; index_1 (\"0, 0.1\");\
        variable_2 : equal_or_opposite_output_net_capacitance; index_2 (\"0, 1\");\
        variable_3 : total_output_net_capacitance; index_3 (\"0.003, 0.005\"); }";
    let power = "internal_power () { power (t) { values (\"1, 2\", \"3, 4\", \"5, 6\", \"7, 8\"); } } timing ()";
    let tech = tech(&liberty_with(template).replacen("timing ()", power, 1));
    let Model::Cells(model) = &tech.model else { unreachable!() };
    assert_eq!(model.cells[0].energy, 5000.0);
    assert!(
        matches!(tech.warnings(), [axes, energy] if axes.ends_with("point: inv") && energy.ends_with("energy: nand"))
    );
}

#[test]
fn a_library_gives_only_the_figures_that_it_has() {
    let untimed = tech(&liberty().replace("timing ()", "other ()"));
    let mapping = crate::map(&crate::Circuit::read("expr:a&b").unwrap(), &untimed, &Default::default()).unwrap();
    assert_eq!((mapping.area, mapping.delay, untimed.warnings().len()), (Some(4.0), None, 1));
    assert!(untimed.goal(Some(crate::MapGoal::Delay)).is_err());
    assert_eq!(tech(&liberty().replace("area : 2", "")).units().area, None);
    let linear = "timing () { related_pin : \"A B\"; intrinsic_rise : 0.5; fall_resistance : 2; } other ()";
    let model = load("a.lib", &liberty().replace("timing ()", linear)).unwrap();
    assert!((model.cells[0].pins[0].delay(1000.0) - 2.5).abs() < 1e-9);
}
