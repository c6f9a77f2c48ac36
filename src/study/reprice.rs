//! The same netlist under other device energies, which spares a second search.

use serde_json::{Value, json};

use crate::backend::DeviceCost;
use crate::tech::{Cost, MajorityModel, MapGoal, Model, Tech};

fn devices(model: &mut MajorityModel) -> impl Iterator<Item = (&'static str, &mut Cost)> {
    let all = [
        ("maj3", Some(&mut model.maj3)),
        ("inv", Some(&mut model.inverter)),
        ("maj5", model.maj5.as_mut()),
        ("maj7", model.maj7.as_mut()),
        ("and2", model.and2.as_mut()),
        ("or2", model.or2.as_mut()),
        ("buf", model.buffer.as_mut()),
        ("splitter", model.splitter.as_mut()),
        ("output", model.output.as_mut()),
    ];
    all.into_iter().filter_map(|(name, cost)| Some((name, cost?)))
}

fn majority_model(tech: &Tech) -> Option<MajorityModel> {
    if let Model::Majority(model) = &tech.model { Some(model.clone()) } else { None }
}

/// Whether mapping for `goal` gives one netlist under both libraries, since only energies differ.
pub fn maps_alike(a: &Tech, b: &Tech, goal: Option<MapGoal>) -> bool {
    let without_energy = |tech: &Tech| {
        let mut model = majority_model(tech)?;
        devices(&mut model).for_each(|(_, cost)| cost.energy = 0.0);
        let goal = tech.goal(goal).ok().filter(|goal| !matches!(goal, MapGoal::Energy | MapGoal::Adp))?;
        Some((model, goal, tech.name().to_owned(), tech.units().clone()))
    };
    without_energy(a).is_some_and(|a| Some(a) == without_energy(b))
}

/// The `map` document `original` with the energies of `tech`; `None` if it has a device that is not known here.
pub fn repriced(original: &Value, tech: &Tech) -> Option<Value> {
    let (mut model, mut document) = (majority_model(tech)?, original.clone());
    document["seconds"] = 0.0.into();
    if tech.units().energy.is_none() {
        return Some(document);
    }
    let mut costs: Vec<DeviceCost> = serde_json::from_value(original["device_costs"].clone()).ok()?;
    for cost in &mut costs {
        cost.energy = Some(devices(&mut model).find(|device| device.0 == cost.name)?.1.energy * cost.count as f64);
    }
    let (energy, delay) = (costs.iter().filter_map(|cost| cost.energy).sum::<f64>(), original["delay"].as_f64()?);
    let power = Some(period_of(original)?).filter(|&period| period > 0.0).map(|period| energy / period);
    document["energy"] = json!(energy);
    document["power"] = json!(power);
    document["adp"] = json!(original["area"].as_f64().zip(power).map(|(area, power)| area * delay * power));
    document["device_costs"] = json!(costs);
    Some(document)
}

/// The time from one operation to the next; `None` if the document does not tell.
fn period_of(document: &Value) -> Option<f64> {
    let by_power = || Some(document["energy"].as_f64()? / document["power"].as_f64().filter(|&power| power > 0.0)?);
    document["throughput_mops"].as_f64().map(|throughput| 1000.0 / throughput).or_else(by_power)
}
