//! Standard cells and look-up tables.

mod buffering;
mod check;
mod choices;
mod cost;
mod matcher;
mod netlist;
mod search;
mod sizing;
mod snapshots;
#[cfg(test)]
mod tests;
mod timing;
mod write;

use std::sync::Arc;

use super::{Artefact, Built, Checked, Job};
use crate::base::{Error, Result};
use crate::circuit::Circuit;
use crate::io::{CellTable, LibraryCell};
use crate::tech::CellModel;
use cost::Bill;
use netlist::Netlist;

struct Mapped {
    circuit: Circuit,
    netlist: Netlist,
    model: CellModel,
    bill: Bill,
}

impl Artefact for Mapped {
    fn render(&self, extension: &str, warnings: &mut Vec<String>) -> Result<Vec<u8>> {
        let write = if extension == "v" { write::verilog } else { write::blif };
        let mut text = String::new();
        write(&mut text, &self.circuit, &self.netlist, &self.model, warnings)
            .map_err(|error| Error::input(error.to_string()))?;
        Ok(text.into_bytes())
    }

    fn check(&self, _: &Job) -> Result<Checked> {
        let blif = self.render("blif", &mut Vec::new())?;
        check::check(&String::from_utf8_lossy(&blif), &self.model, self.bill.area, self.bill.delay)
    }
}

/// The cells that a netlist mapped to `model` may name.
pub(crate) fn cell_table(model: &CellModel) -> CellTable {
    let entries = model.cells.iter().filter(|_| !model.is_lut).map(|cell| {
        let inputs = cell.pins.iter().map(|pin| pin.name.clone()).collect();
        (cell.name.clone(), LibraryCell { inputs, outputs: vec![cell.output.clone()], logic: cell.logic() })
    });
    entries.collect()
}

pub(super) fn map(job: &Job, model: &CellModel) -> Result<Built> {
    let netlist = search::best_netlist(job, model);
    let has_energy = job.tech.units().energy.is_some();
    let bill = Bill::new(&netlist, model, has_energy.then_some(&job.probabilities));
    let mut figures = vec![("cell_count", netlist.gates.len().into()), ("gate_levels", netlist.depth().into())];
    let mut notes: Vec<String> = model.skipped.iter().cloned().collect();
    if job.tech.units().delay.as_deref() == Some("ns") {
        figures.push(("throughput_mops", (bill.delay > 0.0).then(|| 1000.0 / bill.delay).into()));
    }
    let conditions = &model.conditions;
    if has_energy {
        let at_clock = conditions.clock_mhz.map(|clock| bill.switching * clock * 1e-3 + bill.leakage);
        figures.extend([
            ("switching_energy_fj", bill.switching.into()),
            ("leakage_uw", bill.leakage.into()),
            ("clock_mhz", conditions.clock_mhz.into()),
            ("power_at_clock_uw", at_clock.into()),
        ]);
        if conditions.clock_mhz.is_some_and(|clock| clock * bill.delay > 1e3) {
            notes.push("the critical path is longer than one period of the stated clock".into());
        }
    }
    if model.delay_grows_with_load() {
        let (load, wire, slew) = (conditions.output_load, conditions.wire_load, conditions.input_slew);
        let mut note = format!("each output drives {load} fF, and wires add {wire} fF a pin");
        if model.cells.iter().flat_map(|cell| &cell.pins).any(|pin| pin.grids.is_some()) {
            note +=
                &format!("; inputs have a slew of {slew} ns, and delay tables are read at each net's load and slew");
        }
        notes.push(note);
    }
    Ok(Built {
        area: bill.area,
        delay: bill.delay,
        period: bill.delay,
        energy: bill.energy(),
        devices: bill.devices.clone(),
        figures,
        notes,
        artefact: Arc::new(Mapped { circuit: job.circuit.clone(), netlist, model: model.clone(), bill }),
    })
}
