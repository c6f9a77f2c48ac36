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

/// [`Compiler::cell_weight`] and [`Compiler::spare_cells`] under each goal; set on EPFL and PRESENT.
/// Even for speed a few instructions are given for many cells; the spare ones keep a small program from doing so.
const FOR_SPEED: (f64, f64) = (0.25, 50.0);
const BALANCED: (f64, f64) = (1.0, 0.0);
const FOR_CELLS: (f64, f64) = (8.0, 0.0);

pub(super) fn compile(job: &Job) -> Result<Code> {
    let (context, options, inputs) = (&job.context, job.options, job.circuit.network.input_count());
    let (cell_weight, spare_cells) = match job.goal {
        MapGoal::Delay | MapGoal::Energy => FOR_SPEED,
        MapGoal::AreaDelay | MapGoal::Adp => BALANCED,
        MapGoal::Area => FOR_CELLS,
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
