//! Machines that compute inside a resistive memory: serial RM3, word-parallel RM3, and NOR in one row.
//!
//! Each has its own compiler. The text, the checker, the costs and the picture are one for all three.

mod chart;
mod check;
mod cost;
mod crossbar;
mod instruction;
mod listing;
mod magic;
mod order;
mod plim;
mod program;
mod recompute;
mod repeats;
mod schedule;
mod stages;
mod syntax;
mod task;
#[cfg(test)]
mod tests;
mod timetable;
mod trace;

use std::sync::Arc;
use std::time::Duration;

use crate::backend::{Artefact, Built, Checked, Job};
use crate::base::text::{distinct, shown};
use crate::base::{Error, Result};
use crate::prove::Budget;
use crate::tech::{Machine, MemoryModel};
pub(crate) use chart::svg as picture;
use cost::ProgramCosts;
use instruction::Cell;
pub(crate) use listing::Listing;
pub(crate) use program::names;
use program::{Port, Program, State};
use task::Task;

struct Compiled {
    title: String,
    program: Program,
    model: MemoryModel,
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
        Duration::from_micros(1) * self.program.instructions.len() as u32 * self.program.array.bits.div_ceil(8)
    }

    fn check(&self, job: &Job) -> Result<Checked> {
        let broken = |error: Error| Error::rejected(format!("the program breaks a rule: {error}"));
        let mut listing = Listing::parse(&self.program.to_string()).map_err(broken)?;
        listing.program.blocks.clone_from(&self.program.blocks);
        if listing.program != self.program {
            return Err(Error::rejected("the program does not read back as it was written and costed"));
        }
        listing.program.overwrites_inputs = job.options.overwrite_inputs;
        listing.check_inputs_are_kept().map_err(broken)?;
        let logic = listing.logic(&Budget::default()).map_err(broken)?;
        let inputs = if job.options.overwrite_inputs { "" } else { ", and no input is overwritten" };
        let rule = match self.model.machine {
            Machine::Magic => "each gate writes to a fresh 1",
            Machine::Plim | Machine::Crossbar => "no output rests on a cell's first content",
        };
        let line = format!("program: executed symbolically; {rule}{inputs}");
        let states = listing.program.states.len();
        let looping = (states > 0)
            .then(|| format!("loop: each of the {states} next value(s) is read from its register's own cell"));
        Ok(Checked { logic: logic.into(), checks: [line].into_iter().chain(looping).collect() })
    }
}

fn ports(names: &[String], cells: Vec<Cell>) -> Vec<Port> {
    distinct(names).into_iter().zip(cells).map(|(name, cell)| Port { name, cell }).collect()
}

pub(in crate::backend) fn map(job: &Job, model: &MemoryModel) -> Result<Built> {
    let task = Task::new(job, model)?;
    let (code, history) = match model.machine {
        Machine::Plim => plim::compile(&task),
        Machine::Crossbar => crossbar::compile(&task),
        Machine::Magic => magic::compile(&task),
    }?;
    let (inputs, outputs) = (job.circuit.logic_inputs(), job.circuit.logic_outputs());
    let outputs = &outputs[..outputs.len() - job.registers()];
    let mut sources = ports(&inputs, code.sources);
    let states = sources.split_off(inputs.len() - job.registers()).into_iter().zip(&job.circuit.latches);
    let program = Program {
        array: code.array,
        inputs: sources,
        outputs: ports(outputs, code.outputs),
        states: states.map(|(port, latch)| State { port, start: latch.initial }).collect(),
        overwrites_inputs: job.options.overwrite_inputs,
        blocks: task.stages.iter().flat_map(|stages| stages.blocks(&code.starts, code.instructions.len())).collect(),
        instructions: code.instructions,
    };
    let named: Vec<_> = inputs.iter().chain(outputs).zip(program.sources().chain(&program.outputs)).collect();
    let renamed = named.into_iter().find(|(name, port)| **name != port.name).map(|(_, port)| {
        format!("ports that share a name got underscores at its end; the first is `{}`", shown(&port.name))
    });
    let destroyed = job.options.overwrite_inputs.then(|| "the program may destroy its inputs".to_owned());
    let costs = ProgramCosts::new(program.array, &program.instructions, model);
    let is_physical = job.tech.units().delay.as_deref() == Some("ns");
    Ok(Built {
        area: costs.area(),
        delay: costs.delay(),
        period: costs.delay(),
        energy: costs.energy(),
        devices: costs.devices(),
        details: costs.details(&program, job.circuit.outputs().len(), is_physical),
        notes: renamed.into_iter().chain(destroyed).collect(),
        histories: vec![history],
        artefact: Arc::new(Compiled { title: job.circuit.name().to_owned(), program, model: model.clone() }),
    })
}
