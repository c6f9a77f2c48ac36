//! RM3 programs for the PLiM machine, a resistive memory that computes in place.

mod chart;
mod check;
mod compile;
mod cost;
mod listing;
mod machine;
mod program;
#[cfg(test)]
mod tests;
mod timetable;

use std::sync::Arc;
use std::time::Duration;

use crate::backend::{Artefact, Built, Checked, Job};
use crate::base::text::{distinct, shown};
use crate::base::{Error, Result};
use crate::prove::Budget;
use crate::tech::PlimModel;
use cost::ProgramCosts;
pub(crate) use listing::Listing;
pub(crate) use program::names;
use program::{Cell, Port, Program, State};

struct Compiled {
    title: String,
    program: Program,
    model: PlimModel,
}

impl Artefact for Compiled {
    fn render(&self, extension: &str, _: &mut Vec<String>) -> Result<Vec<u8>> {
        Ok(match extension {
            "csv" => timetable::csv(&self.program, &self.model),
            "svg" => chart::svg(&self.title, &self.program),
            _ => self.program.to_string(),
        }
        .into_bytes())
    }

    fn checking_time(&self) -> Duration {
        Duration::from_micros(1) * self.program.instructions.len() as u32
    }

    fn check(&self, job: &Job) -> Result<Checked> {
        let broken = |error: Error| Error::rejected(format!("the program breaks a rule: {error}"));
        let mut listing = Listing::parse(&self.program.to_string()).map_err(broken)?;
        if listing.program != self.program {
            return Err(Error::rejected("the program does not read back as it was written and costed"));
        }
        listing.program.overwrites_inputs = job.options.overwrite_inputs;
        listing.check_inputs_are_kept().map_err(broken)?;
        let logic = listing.logic(&Budget::default()).map_err(broken)?;
        let inputs = if job.options.overwrite_inputs { "" } else { ", and no input is overwritten" };
        let line = format!("program: executed symbolically; no output rests on a cell's first content{inputs}");
        let states = listing.program.states.len();
        let looping = (states > 0)
            .then(|| format!("loop: each of the {states} next value(s) is read from its register's own cell"));
        Ok(Checked { logic: logic.into(), checks: [line].into_iter().chain(looping).collect() })
    }
}

fn ports(names: &[String], cells: impl IntoIterator<Item = Cell>) -> Vec<Port> {
    distinct(names).into_iter().zip(cells).map(|(name, cell)| Port { name, cell }).collect()
}

pub(in crate::backend) fn map(job: &Job, model: &PlimModel) -> Result<Built> {
    let (code, history) = compile::compile(job)?;
    let (inputs, outputs) = (job.circuit.logic_inputs(), job.circuit.logic_outputs());
    let outputs = &outputs[..outputs.len() - job.registers()];
    let mut sources = ports(&inputs, 0..);
    let states = sources.split_off(inputs.len() - job.registers()).into_iter().zip(&job.circuit.latches);
    let program = Program {
        cells: code.cells,
        inputs: sources,
        outputs: ports(outputs, code.outputs),
        states: states.map(|(port, latch)| State { port, start: latch.initial }).collect(),
        overwrites_inputs: job.options.overwrite_inputs,
        instructions: code.instructions,
    };
    let named: Vec<_> = inputs.iter().chain(outputs).zip(program.sources().chain(&program.outputs)).collect();
    let renamed = named.into_iter().find(|(name, port)| **name != port.name).map(|(_, port)| {
        format!("ports that share a name got underscores at its end; the first is `{}`", shown(&port.name))
    });
    let costs = ProgramCosts::new(&program, model, job.circuit.outputs().len());
    Ok(Built {
        area: costs.area(),
        delay: costs.delay(),
        period: costs.delay(),
        energy: costs.energy(),
        devices: costs.devices(),
        details: costs.details(job.tech.units().delay.as_deref() == Some("ns")),
        notes: renamed.into_iter().collect(),
        histories: vec![history],
        artefact: Arc::new(Compiled { title: job.circuit.name().to_owned(), program, model: model.clone() }),
    })
}
