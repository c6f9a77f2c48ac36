//! Overrides that leave the conditions under which a library's figures were found.

use super::{CellModel, Model, QcaModel, Units};
use crate::base::text::rounded;

/// A warning for each condition of `original` that `changed` leaves, while figures that depend on it stay.
pub(super) fn departures(original: &Model, changed: &Model, units: &Units) -> Vec<String> {
    match (original, changed) {
        (Model::Cells(original), Model::Cells(changed)) => of_cells(original, changed, units),
        (Model::Qca(original), Model::Qca(changed)) => of_qca(original, changed),
        _ => Vec::new(),
    }
}

fn departure(key: &str, [original, changed]: [f64; 2], unit: &str, effect: &str) -> Option<String> {
    (original != changed).then(|| {
        let [original, changed] = [original, changed].map(|value| rounded(value, 6));
        format!("`{key}` is {changed} {unit}, but the library was measured at {original} {unit}: {effect}")
    })
}

fn of_cells(original: &CellModel, changed: &CellModel, units: &Units) -> Vec<String> {
    let (old, new) = (&original.conditions, &changed.conditions);
    let effect = "only the energy of the loads follows it; delay, internal energy and leakage do not";
    let supply = departure("conditions.supply", [old.supply, new.supply], "V", effect).filter(|_| old.supply > 0.0);
    let effect = "the cells' figures are those of the old load";
    let load = departure("conditions.nominal_load", [old.nominal_load, new.nominal_load], "fF", effect);
    let mut warnings: Vec<String> = supply.into_iter().chain(load).collect();
    let grids = || changed.cells.iter().flat_map(|cell| &cell.pins).filter_map(|pin| Some(&pin.grids.as_ref()?[0]));
    let last_slew = grids().filter_map(|grid| grid.slews.last().copied()).reduce(f64::max);
    let last_load = grids().filter_map(|grid| grid.loads.last().copied()).reduce(f64::max);
    if last_slew.is_none() && new.input_slew != old.input_slew {
        warnings.push("`conditions.input_slew` changes nothing: the library was measured at one slew only".into());
    }
    for (key, old, new, last, unit) in [
        ("input_slew", old.input_slew, new.input_slew, last_slew, units.delay.as_deref().unwrap_or_default()),
        ("output_load", old.output_load, new.output_load, last_load, "fF"),
        ("wire_load", old.wire_load, new.wire_load, last_load, "fF"),
    ] {
        if let Some(last) = last.filter(|&last| new != old && new > last) {
            let [new, last] = [new, last].map(|value| rounded(value, 6));
            warnings.push(format!(
                "`conditions.{key}` is {new} {unit}, but the library was measured only up to {last} {unit}: \
                 its delays are extrapolated"
            ));
        }
    }
    warnings
}

fn of_qca(original: &QcaModel, changed: &QcaModel) -> Vec<String> {
    if original.energies.is_none() || changed.energies.is_none() {
        return Vec::new();
    }
    let effect = "the tile energies do not follow it";
    let both = |figure: fn(&QcaModel) -> f64| [original, changed].map(figure);
    let conditions = [
        ("clock.frequency_ghz", both(|model| model.clock_period.recip()), "GHz"),
        ("clock.high_joules", both(|model| model.physics.clock_high), "J"),
        ("clock.low_joules", both(|model| model.physics.clock_low), "J"),
        ("clock.amplitude", both(|model| model.physics.clock_amplitude), "times the swing"),
        ("physics.relative_permittivity", both(|model| model.physics.permittivity), "times that of vacuum"),
    ];
    let mut warnings: Vec<String> =
        conditions.into_iter().filter_map(|(key, values, unit)| departure(key, values, unit, effect)).collect();
    if original.geometry != changed.geometry {
        warnings.push(format!("`geometry` is not the one at which the library was measured: {effect}"));
    }
    warnings
}
