//! Results stored by release 0.1.0: they have no seal, and their power is energy over delay in every technology.

use serde_json::{Map, Value, json};

use super::Library;
use crate::tech::{Model, Tech, TechKind};

pub const LEFT_OUT: &str =
    "some figures that an earlier majmap stored were wrong, and are left out; `compare` makes them again";

type Document = Map<String, Value>;

fn number(document: &Document, key: &str) -> Option<f64> {
    document.get(key)?.as_f64()
}

/// Whether the figures agree with each other, which is all that can tell of an edit.
pub fn is_consistent(document: &Document, library: &Library) -> bool {
    let [area, delay, energy, power, adp] =
        ["area", "delay", "energy", "power", "adp"].map(|key| number(document, key));
    let agree = |stored: Option<f64>, derived: Option<f64>| match stored.zip(derived) {
        Some((stored, derived)) => (stored - derived).abs() <= 1e-9 * derived.abs(),
        None => stored.is_none() && derived.is_none(),
    };
    let Some(devices) = document.get("device_costs").and_then(Value::as_array) else { return false };
    let total = |key: &str| devices.iter().filter_map(|device| device[key].as_f64()).sum::<f64>();
    delay.is_some()
        && agree(area, library.units.area.as_ref().map(|_| total("area")))
        && agree(energy, library.units.energy.as_ref().map(|_| total("energy")))
        && agree(power, energy.zip(delay.filter(|&delay| delay > 0.0)).map(|(energy, delay)| energy / delay))
        && agree(adp, area.zip(delay).zip(power).map(|((area, delay), power)| area * delay * power))
}

fn is_pipelined(library: &Library, overrides: &[String]) -> bool {
    let tech = Tech::from_toml(&library.toml, &library.label);
    // The text already holds the overrides of `--set`, and one that removes a key cannot be applied twice.
    let apply = |tech: Tech, own: &String| tech.with_overrides(&[own]).unwrap_or(tech);
    let model = tech.map(|tech| overrides.iter().fold(tech, apply).model);
    matches!(model, Ok(Model::Majority(model)) if model.balance_inputs && model.balance_outputs)
}

/// Brings power to energy × throughput. A figure that was wrong, and cannot be worked out from the rest, is left out.
pub fn update(document: &mut Document, library: &Library, overrides: &[String]) {
    let notes = document.get("notes").and_then(Value::as_array).into_iter().flatten();
    let has_state = notes.filter_map(Value::as_str).any(|note| note.contains("latch(es)"));
    let delay = number(document, "delay").filter(|&delay| delay > 0.0);
    let (period, unknown): (_, &[&str]) = match library.kind {
        TechKind::Qca => (None, &["energy", "power", "adp"]),
        TechKind::Plim if has_state => (delay, &["throughput_kbps"]),
        TechKind::Majority if !has_state => match number(document, "throughput_mops") {
            Some(throughput) => (Some(1000.0 / throughput), &[]),
            None if is_pipelined(library, overrides) => (None, &["power", "adp"]),
            None => (delay, &[]),
        },
        _ => (delay, &[]),
    };
    if let Some((period, delay)) = period.zip(delay) {
        let power = number(document, "energy").map(|energy| energy / period);
        let adp = number(document, "area").zip(power).map(|(area, power)| area * delay * power);
        let throughput = (library.units.delay.as_deref() == Some("ns")).then(|| 1000.0 / period);
        document.extend(
            [("power", power), ("adp", adp), ("throughput_mops", throughput)]
                .map(|(key, value)| (key.into(), json!(value))),
        );
    }
    if unknown.iter().all(|key| number(document, key).is_none()) {
        return;
    }
    document.extend(unknown.iter().map(|&key| (key.to_owned(), Value::Null)));
    if unknown.contains(&"energy") {
        let devices = document.get_mut("device_costs").and_then(Value::as_array_mut).into_iter().flatten();
        devices.filter_map(|device| device.get_mut("energy")).for_each(|energy| *energy = Value::Null);
    }
    if let Some(notes) = document.get_mut("notes").and_then(Value::as_array_mut) {
        notes.push(LEFT_OUT.into());
    }
}

pub fn has_left_out(document: &Document) -> bool {
    document.get("notes").and_then(Value::as_array).is_some_and(|notes| notes.iter().any(|note| note == LEFT_OUT))
}
