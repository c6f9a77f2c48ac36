//! The compiler: from a circuit to the shortest program that was found, in few cells.

mod anneal;
mod blocks;
mod classes;
mod editor;
mod emit;
mod fit;
mod moves;
mod order;
mod pressure;
mod recipe;
mod recompute;
mod resub;
mod roles;
mod schedule;
mod search;
mod tile;

use crate::backend::Job;
use crate::base::Result;
use crate::opt;
use crate::tech::MapGoal;
use emit::Code;
use recipe::Compiler;

pub(super) fn compile(job: &Job) -> Result<Code> {
    let (context, options, inputs) = (&job.context, job.options, job.circuit.network.input_count());
    // Even for speed a few instructions are given for many cells; the spare ones keep a small program from doing so.
    let (cell_weight, spare_cells) = match job.goal {
        MapGoal::Delay | MapGoal::Energy => (0.25, 50.0),
        MapGoal::AreaDelay | MapGoal::Adp => (1.0, 0.0),
        MapGoal::Area => (8.0, 0.0),
    };
    let compiler = Compiler {
        context,
        kept: vec![!options.overwrite_inputs; inputs],
        restructures: !options.no_opt,
        cell_weight,
        spare_cells,
    };
    let mig = match options.no_opt {
        true => opt::in_basis(&job.circuit.network.to_mig(), context.basis),
        false => opt::starting_point(job.circuit, &mut opt::Run::new(context)),
    };
    let mut schedule = compiler.schedule(&mig.cleaned());
    if let Some(limit) = options.max_cells {
        schedule = fit::fit(&compiler, schedule, limit)?;
    }
    Ok(if options.wear_levelling { schedule.emit_levelled(options.max_cells) } else { schedule.emit() })
}
