//! The same netlist under other device energies, which spares a second search.

use crate::backend::majority::routed_energy;
use crate::backend::{Costs, Summary};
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
        ("register", model.register.as_mut()),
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

/// `original` with the energies of `tech`; `None` if it has a device that is not known here.
pub fn repriced(original: &Summary, tech: &Tech) -> Option<Summary> {
    let (mut model, mut summary) = (majority_model(tech)?, Summary { seconds: 0.0, ..original.clone() });
    if tech.units().energy.is_none() {
        return Some(summary);
    }
    for cost in &mut summary.device_costs {
        let each = match model.layout {
            Some(layout) => routed_energy(&cost.name, &model, &layout)?,
            None => devices(&mut model).find(|device| device.0 == cost.name)?.1.energy,
        };
        cost.energy = Some(each * cost.count as f64);
    }
    let energy = Some(summary.device_costs.iter().filter_map(|cost| cost.energy).sum());
    // In abstract units only the power tells the period.
    let is_period_known = original.throughput_mops.is_some() || original.power != Some(0.0);
    summary.set_costs(Costs { energy, ..original.costs() });
    is_period_known.then_some(summary)
}
