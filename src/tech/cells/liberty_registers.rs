//! From Liberty's `ff` and `latch` cells to the TOML form.

use toml::{Table, Value};

use super::function;
use super::imported::{number, table};
use super::liberty::Offer;
use super::liberty_figures::{Doubts, Library};
use super::liberty_roles::{function_of, pins, special_purpose};
use super::liberty_syntax::Statement;
use crate::base::Result;

const NO_SETUP: &str = "there is no setup table, so the setup time is taken to be 0";

/// Liberty's attributes, each with its key here.
const FUNCTIONS: [(&str, &str); 6] = [
    ("clocked_on", "clock"),
    ("next_state", "next"),
    ("enable", "enable"),
    ("data_in", "next"),
    ("clear", "clear"),
    ("preset", "preset"),
];

/// What the cell does; `None` unless it has one bit of state, on one clock, and a function for each output.
fn logic(cell: &Statement) -> Option<Table> {
    let mut groups = cell.all("ff").chain(cell.all("latch"));
    let group = groups.next().filter(|group| groups.next().is_none() && group.values.len() == 2)?;
    let is_three_state = cell.all("pin").any(|pin| pin.get("three_state").is_some());
    if is_three_state || group.get("clocked_on_also").or(group.get("enable_also")).is_some() {
        return None;
    }
    let inputs: Vec<&str> = pins(cell, "input").flat_map(|pin| pin.values.iter().copied()).collect();
    let mut known: Vec<String> = inputs.iter().chain(&group.values).map(|name| name.to_string()).collect();
    let checked =
        |text: String| function::parse(&text, &known).is_ok_and(|parsed| parsed.pins == known).then_some(text);
    let mut entries = table([("inputs", inputs.into()), ("state", group.values.clone().into())]);
    for (attribute, key) in FUNCTIONS {
        if let Some(text) = group.text(attribute) {
            entries.insert(key.into(), checked(text.replace('\\', " ").trim().to_owned())?.into());
        }
    }
    let both = group.text("clear_preset_var1").and_then(|level| ["L", "H"].iter().position(|&known| known == level));
    entries.extend(both.map(|value| ("both".into(), (value as i64).into())));
    let output = |pin: &Statement| Some((pin.value().to_owned(), checked(function_of(pin, cell)?)?.into()));
    let outputs: Table = pins(cell, "output").map(output).collect::<Option<_>>()?;
    known.extend(outputs.keys().cloned());
    known.sort_unstable();
    let is_whole = entries.contains_key("next") && entries.contains_key("clock") != entries.contains_key("enable");
    entries.insert("outputs".into(), outputs.into());
    (is_whole && known.windows(2).all(|pair| pair[0] != pair[1])).then_some(entries)
}

/// `None` if it lacks a figure that the library's other cells have.
fn figures<'a>(library: &Library<'a>, cell: &Statement<'a>, logic: &Table, offer: &Offer) -> Result<Option<Table>> {
    let clock = logic.get("clock").or(logic.get("enable")).and_then(Value::as_str).unwrap_or_default();
    let Some(clock) = function::parse(clock, &[]).ok().and_then(|parsed| parsed.pins.into_iter().next()) else {
        return Ok(None);
    };
    let (mut entries, mut doubts) = (Table::new(), Doubts::new());
    match cell.figure("area")? {
        Some(area) => _ = entries.insert("area".into(), number(area)),
        None if offer.has_area => return Ok(None),
        None => {}
    }
    entries.insert("leakage".into(), number(library.leakage(cell, &mut doubts)?));
    if offer.has_energy {
        let is_by_clock = |power: &&Statement| power.text("related_pin").is_none_or(|related| related == clock);
        let powers = pins(cell, "output").flat_map(|pin| pin.all("internal_power")).filter(is_by_clock);
        entries.insert("energy".into(), number(library.mean_energy(powers, offer.point, &mut doubts)?.unwrap_or(0.0)));
    }
    if offer.has_delay {
        let shape = library.first_grid(cell)?;
        let Some(timing) = library.timing(cell, &clock, shape.as_ref(), offer.point, &mut doubts)? else {
            return Ok(None);
        };
        let setup = library.setup(cell, offer.point.0, &mut doubts)?;
        doubts.extend(setup.is_none().then_some(NO_SETUP));
        entries.insert("setup".into(), number(setup.unwrap_or(0.0).max(0.0)));
        entries.extend(timing);
        let axis = |points: Vec<f64>| Value::Array(points.into_iter().map(number).collect());
        entries.extend(
            shape.into_iter().flat_map(|shape| table([("slews", axis(shape.slews)), ("loads", axis(shape.loads))])),
        );
    }
    let mut inputs = Table::new();
    for pin in pins(cell, "input") {
        let mut own = table([("capacitance", number(library.capacitance(pin, &mut doubts)?))]);
        let energy = library.mean_energy(pin.all("internal_power"), offer.point, &mut doubts)?;
        own.extend(energy.filter(|_| offer.has_energy).map(|energy| ("energy".into(), number(energy))));
        inputs.extend(pin.values.iter().map(|name| (name.to_string(), own.clone().into())));
    }
    doubts.sort_unstable();
    doubts.dedup();
    entries.extend((!doubts.is_empty()).then(|| ("assumption".into(), doubts.join("; ").into())));
    entries.insert("pins".into(), inputs.into());
    Ok(Some(entries))
}

/// The table of a flip-flop or a latch. One with a special purpose, or with faulty tables, can be read but not mapped to.
pub fn entries<'a>(library: &Library<'a>, cell: &Statement<'a>, offer: &Offer) -> Option<Table> {
    let mut entries = logic(cell)?;
    if special_purpose(cell).is_none() {
        entries.extend(figures(library, cell, &entries, offer).ok().flatten().into_iter().flatten());
    }
    Some(entries)
}
