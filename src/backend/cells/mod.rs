//! Standard cells and look-up tables.

mod adders;
mod buffering;
mod check;
mod check_rows;
mod choices;
mod cost;
mod luts;
mod matcher;
mod netlist;
mod pool;
mod registers;
mod rows;
mod search;
mod sizing;
mod snapshots;
#[cfg(test)]
mod tests;
mod timing;
mod wiring;
mod write;

use std::sync::Arc;

use super::{Artefact, Built, CellPower, Checked, Details, Job};
use crate::base::{Error, Result};
use crate::io::{CellTable, LibraryCell};
use crate::network::{Circuit, History};
use crate::tech::{CellModel, logic_of};
use cost::CellCosts;
use netlist::Netlist;

struct Mapped {
    circuit: Circuit,
    netlist: Netlist,
    model: CellModel,
    costs: CellCosts,
}

impl Artefact for Mapped {
    fn render(&self, extension: &str, warnings: &mut Vec<String>) -> Result<Vec<u8>> {
        if let Some(floor) = self.netlist.floor.as_ref().filter(|_| extension == "svg") {
            return Ok(rows::draw(&self.netlist, floor, &self.model, self.circuit.name()).into_bytes());
        }
        let write = if extension == "v" { write::verilog } else { write::blif };
        let mut text = String::new();
        write(&mut text, &self.circuit, &self.netlist, &self.model, warnings)
            .map_err(|error| Error::input(error.to_string()))?;
        Ok(text.into_bytes())
    }

    fn check(&self, _: &Job) -> Result<Checked> {
        let blif = self.render("blif", &mut Vec::new())?;
        check::check(&String::from_utf8_lossy(&blif), &self.model, self.costs.area, self.costs.delay)
    }
}

/// The cells that a netlist mapped to `model` may name.
pub(crate) fn cell_table(model: &CellModel) -> CellTable {
    let by_name = model.cells.chunk_by(|a, b| a.name == b.name).filter(|_| !model.is_lut);
    let mapped = by_name.map(|outputs| {
        let inputs: Vec<String> = outputs[0].pins.iter().map(|pin| pin.name.clone()).collect();
        (&outputs[0].name, inputs, outputs.iter().map(|cell| (&cell.output, &cell.function)).collect::<Vec<_>>())
    });
    let unmapped = model.unmapped.iter().map(|cell| {
        (&cell.name, cell.inputs.clone(), cell.outputs.iter().map(|(pin, function)| (pin, function)).collect())
    });
    let entries = unmapped.chain(mapped).map(|(name, inputs, outputs)| {
        let logic = logic_of(&inputs, outputs.iter().map(|output| output.1));
        (
            name.clone(),
            LibraryCell {
                inputs,
                outputs: outputs.iter().map(|output| output.0.clone()).collect(),
                logic,
                register: None,
            },
        )
    });
    let registers = model.registers.iter().map(|cell| {
        let (inputs, outputs) = (cell.inputs.clone(), cell.outputs.clone());
        (cell.name.clone(), LibraryCell { inputs, outputs, logic: cell.logic(), register: Some(cell.pins.clone()) })
    });
    registers.chain(entries).collect()
}

pub(super) fn map(job: &Job, model: &CellModel) -> Result<Vec<Built>> {
    let model = &model.with_arrivals(&job.arrivals.times);
    let typical = &rows::with_typical_wires(model);
    let netlists = if job.registers() > 0 && !model.is_lut {
        let (registers, logic) = registers::choose(job, model)?;
        search::best_netlists(&job.with_circuit(&logic), typical, Some(&Arc::new(registers)))
    } else {
        search::best_netlists(job, typical, None)
    };
    Ok(netlists
        .into_iter()
        .map(|(netlist, history)| built(job, model, rows::lay_out(job, netlist, model), history))
        .collect())
}

fn built(job: &Job, model: &CellModel, netlist: Netlist, history: History) -> Built {
    let has_energy = job.tech.units().energy.is_some();
    let costs = CellCosts::new(&netlist, model, has_energy.then_some(&job.probabilities));
    let mut notes: Vec<String> = model.skipped(job.options.sequential).into_iter().collect();
    match &netlist.registers {
        Some(registers) => notes.extend(registers.notes(job.circuit, model)),
        None if job.registers() > 0 => {
            notes.push("each LUT is taken to come with a register, which costs nothing".into())
        }
        None => {}
    }
    if netlist.gates.iter().any(|gate| model.cells[gate.cell].is_stand_in()) {
        notes.push("the library has no usable tie cell, so constants are taken to cost nothing".into());
    }
    let conditions = &model.conditions;
    let power = has_energy.then(|| CellPower {
        switching_energy_fj: costs.switching,
        leakage_uw: costs.leakage,
        clock_mhz: conditions.clock_mhz,
        power_at_clock_uw: conditions.clock_mhz.map(|clock| costs.switching * clock * 1e-3 + costs.leakage),
    });
    if has_energy && conditions.clock_mhz.is_some_and(|clock| clock * costs.delay > 1e3) {
        notes.push("the critical path is longer than one period of the stated clock".into());
    }
    if model.delay_grows_with_load() {
        let (load, wire, slew) = (conditions.output_load, conditions.wire_load, conditions.input_slew);
        let measured = if model.placement.is_some() { "their load as placed, and " } else { "" };
        let mut note = format!("each output drives {load} fF, and wires add {measured}{wire} fF a pin");
        if model.cells.iter().flat_map(|cell| &cell.pins).any(|pin| pin.grids.is_some()) {
            note +=
                &format!("; inputs have a slew of {slew} ns, and delay tables are read at each net's load and slew");
        }
        notes.push(note);
    }
    Built {
        area: costs.area,
        delay: costs.delay,
        period: costs.delay,
        energy: costs.energy(),
        devices: costs.devices.clone(),
        details: Details::Cells {
            cell_count: netlist.instances(model).count() + netlist.built_registers().count(),
            gate_levels: netlist.depth(model),
            power,
        },
        notes,
        histories: vec![if job.context.should_stop() {
            history
        } else {
            write::history_as_read(&netlist, model, history)
        }],
        artefact: Arc::new(Mapped { circuit: job.circuit.clone(), netlist, model: model.clone(), costs }),
    }
}
