//! The compiler: from a circuit to the shortest program that was found, in few cells.

mod anneal;
mod blocks;
mod classes;
mod editor;
mod emit;
mod fit;
mod looping;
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
use crate::base::{Error, Result};
use crate::network::History;
use crate::opt;
use crate::tech::MapGoal;
use emit::Code;
use recipe::Compiler;
use schedule::Size;

/// [`Compiler::cell_weight`] and [`Compiler::spare_cells`] under each goal; set on EPFL and PRESENT.
/// Even for speed a few instructions are given for many cells; the spare ones keep a small program from doing so.
const FOR_SPEED: (f64, f64) = (0.25, 50.0);
const BALANCED: (f64, f64) = (1.0, 0.0);
const FOR_CELLS: (f64, f64) = (8.0, 0.0);

pub(super) fn compile(job: &Job) -> Result<(Code, History)> {
    let (context, options, inputs) = (&job.context, job.options, job.circuit.network.input_count());
    let (cell_weight, spare_cells) = match job.goal {
        MapGoal::Delay | MapGoal::Energy => FOR_SPEED,
        MapGoal::AreaDelay | MapGoal::Adp => BALANCED,
        MapGoal::Area | MapGoal::Cells | MapGoal::Crossings => FOR_CELLS,
    };
    let compiler = Compiler {
        context,
        kept: (0..inputs).map(|input| !options.overwrite_inputs && input < inputs - job.registers()).collect(),
        restructures: !options.no_opt,
        cell_weight,
        spare_cells,
    };
    let mig = match options.no_opt {
        true => opt::in_basis(&job.circuit.network.to_mig(), context.basis),
        false => opt::starting_point(job.circuit, &mut opt::Run::new(context)),
    };
    let (schedule, history) = compiler.schedule(&mig.cleaned());
    let emit = |limit: Option<usize>| -> Result<Code> {
        let schedule = limit.map_or(Ok(schedule.clone()), |limit| fit::fit(&compiler, schedule.clone(), limit))?;
        Ok(if options.wear_levelling { schedule.emit_levelled(limit) } else { schedule.emit() })
    };
    if job.registers() == 0 {
        return Ok((emit(options.max_cells)?, history));
    }
    // Closing the loop may take cells, which the program then has to do without.
    let (limit, mut code) = (options.max_cells.unwrap_or(usize::MAX), emit(options.max_cells)?);
    loop {
        let looped = best_loop(&compiler, &code, job);
        if looped.cells <= limit {
            return Ok((looped, history));
        }
        let cause = format!("no loop was found that fits in {limit} cells; the least reached is {}", looped.cells);
        code = emit(Some(code.cells.saturating_sub(looped.cells - limit))).map_err(|_| Error::unmet(cause))?;
    }
}

fn best_loop(compiler: &Compiler, code: &Code, job: &Job) -> Code {
    let (options, close) =
        (job.options, |reorders, spread| looping::close(code, &compiler.kept, job.registers(), reorders, spread));
    let rank = |code: &Code| {
        let size = Size { instructions: code.instructions.len(), cells: code.cells };
        (options.max_cells.map_or(0, |limit| code.cells.saturating_sub(limit)), compiler.score_of(size))
    };
    let [in_order, reordered] = [false, true].map(|reorders| close(reorders, None));
    let reorders = rank(&reordered) < rank(&in_order);
    let best = if reorders { reordered } else { in_order };
    let spread = options.wear_levelling.then(|| close(reorders, Some(code.cells.max(best.cells))));
    let best = spread.filter(|spread| spread.max_writes < best.max_writes && rank(spread).0 == 0).unwrap_or(best);
    let moved = looping::close_by_moves(code, &compiler.kept, job.registers());
    let is_as_fresh = !options.wear_levelling || moved.max_writes <= best.max_writes || rank(&best).0 > 0;
    if is_as_fresh && rank(&moved) < rank(&best) { moved } else { best }
}
