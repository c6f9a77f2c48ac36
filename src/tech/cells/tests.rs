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
    assert_eq!(model.skipped.unwrap(), "skipped 1 cell(s): flop (sequential)");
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
    assert_eq!(model.skipped.unwrap(), "skipped 1 cell(s): flop (sequential)");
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
