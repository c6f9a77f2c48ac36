//! Results stored by release 0.1.0: they have no seal, and their power is energy over delay in every technology.

use super::{Library, Manifest};
use crate::backend::{Costs, Details, DeviceCost, Summary};
use crate::tech::Model;

pub const LEFT_OUT: &str =
    "some figures that an earlier majmap stored were wrong, and are left out; `compare` makes them again";

/// Whether the figures agree with each other, which is all that can tell of an edit.
pub fn is_consistent(summary: &Summary, library: &Library) -> bool {
    let agree = |stored: Option<f64>, derived: Option<f64>| match stored.zip(derived) {
        Some((stored, derived)) => (stored - derived).abs() <= 1e-9 * derived.abs(),
        None => stored.is_none() && derived.is_none(),
    };
    let total = |figure: fn(&DeviceCost) -> Option<f64>| summary.device_costs.iter().filter_map(figure).sum::<f64>();
    let costs = Costs { period: summary.delay, ..summary.costs() };
    summary.delay.is_some()
        && agree(summary.area, library.units.area.as_ref().map(|_| total(|device| device.area)))
        && agree(summary.energy, library.units.energy.as_ref().map(|_| total(|device| device.energy)))
        && agree(summary.power, costs.power())
        && agree(summary.adp, costs.adp())
}

fn is_pipelined(manifest: &Manifest, row: usize) -> bool {
    let model = manifest.tech(row).map(|tech| tech.model);
    matches!(model, Some(Model::Majority(model)) if model.balance_inputs && model.balance_outputs)
}

/// Brings power to energy × throughput. A figure that was wrong, and cannot be worked out from the rest, is left out.
pub fn update(summary: &mut Summary, manifest: &Manifest, row: usize) {
    let has_state = summary.notes.iter().any(|note| note.contains("latch(es)"));
    let (had_power, mut costs, mut has_lost) = (summary.power.is_some(), summary.costs(), false);
    let period = match &mut summary.details {
        Details::Qca { .. } => {
            costs.energy = None;
            summary.device_costs.iter_mut().for_each(|device| device.energy = None);
            None
        }
        Details::Program { throughput_kbps, .. } if has_state => {
            has_lost = throughput_kbps.take().is_some();
            costs.delay
        }
        Details::Majority { .. } if !has_state && is_pipelined(manifest, row) => costs.period_ns,
        _ => costs.delay,
    };
    summary.set_costs(costs.with_period(period, manifest.units(row)));
    if has_lost || had_power && summary.power.is_none() {
        summary.notes.push(LEFT_OUT.into());
    }
}

pub fn has_left_out(summary: &Summary) -> bool {
    summary.notes.iter().any(|note| note == LEFT_OUT)
}
