//! The compiler for the serial machine: from a circuit to the shortest program that was found, in few cells.

mod anneal;
mod editor;
mod emit;
mod fit;
mod looping;
mod moves;
mod pressure;
mod recipe;
mod resub;
mod roles;
mod search;

use super::cost::CELLS_FOR_SPEED;
use super::instruction::{Array, Cell, Instruction};
use super::program::Code;
use super::schedule::{Schedule, copy_of};
use super::stages::Stages;
use super::task::{Task, no_fit};
use crate::backend::Job;
use crate::base::{Error, Result};
use crate::network::History;
use crate::opt;
use crate::tech::{Machine, MapGoal};
use emit::{Serial, Size};
use recipe::Compiler;

/// [`Compiler::cell_weight`] and [`Compiler::spare_cells`] under the goals with area; set on EPFL and PRESENT.
const BALANCED: (f64, f64) = (1.0, 0.0);
const FOR_CELLS: (f64, f64) = (8.0, 0.0);

pub(super) fn compile(task: &Task) -> Result<(Code, History)> {
    let job = task.job;
    let (cell_weight, spare_cells) = match job.goal {
        MapGoal::Delay | MapGoal::Energy => CELLS_FOR_SPEED,
        MapGoal::AreaDelay | MapGoal::Adp => BALANCED,
        MapGoal::Area | MapGoal::Cells | MapGoal::Crossings => FOR_CELLS,
    };
    let (context, kept, restructures) = (&job.context, task.kept.clone(), !job.options.no_opt);
    let compiler = Compiler { context, kept, restructures, cell_weight, spare_cells };
    let (serial, starts, history) = match &task.stages {
        Some(stages) => in_blocks(&compiler, stages, job).map(|(serial, starts)| (serial, starts, History::default())),
        None => {
            let (schedule, history) = compiler.schedule(&task.logic(context));
            whole(&compiler, &schedule, job).map(|serial| (serial, Vec::new(), history))
        }
    }?;
    let code = Code {
        array: Array::row(Machine::Plim, serial.cells),
        instructions: serial.instructions.into_iter().map(Instruction::Rm3).collect(),
        sources: (0..task.kept.len() as Cell).collect(),
        outputs: serial.outputs,
        starts,
    };
    Ok((code, history))
}

/// Also returns the first instruction of each stage. Nothing is moved from one to another, to fit or to close a loop.
fn in_blocks(compiler: &Compiler, stages: &Stages, job: &Job) -> Result<(Serial, Vec<usize>)> {
    let (schedule, gates) = stages.link(&compiler.kept, |logic, kept| {
        let logic = opt::in_basis(logic, compiler.context.basis).cleaned();
        let mut part = Compiler { kept, ..compiler.clone() }.schedule(&logic).0;
        for position in 0..part.outputs.len() {
            let output = part.outputs[position];
            if output.is_complemented() || output.is_constant() {
                part.outputs[position] = part.push(copy_of(output));
            }
        }
        part
    });
    let limit = job.options.max_cells;
    let mut serial = if job.options.wear_levelling { schedule.emit_levelled(limit) } else { schedule.emit() };
    let starts = gates.iter().map(|gate| serial.starts[(gate - schedule.gates().start) as usize] as usize).collect();
    if job.registers() > 0 {
        serial = best_loop(compiler, &serial, job);
    }
    match limit.filter(|&limit| serial.cells > limit) {
        Some(limit) => Err(no_fit(limit, serial.cells)),
        None => Ok((serial, starts)),
    }
}

fn whole(compiler: &Compiler, schedule: &Schedule, job: &Job) -> Result<Serial> {
    let options = job.options;
    let emit = |limit: Option<usize>| -> Result<Serial> {
        let schedule = limit.map_or(Ok(schedule.clone()), |limit| fit::fit(compiler, schedule.clone(), limit))?;
        Ok(if options.wear_levelling { schedule.emit_levelled(limit) } else { schedule.emit() })
    };
    if job.registers() == 0 {
        return emit(options.max_cells);
    }
    // Closing the loop may take cells, which the program then has to do without.
    let (limit, mut code) = (options.max_cells.unwrap_or(usize::MAX), emit(options.max_cells)?);
    loop {
        let looped = best_loop(compiler, &code, job);
        if looped.cells <= limit {
            return Ok(looped);
        }
        let cause = format!("no loop was found that fits in {limit} cells; the least reached is {}", looped.cells);
        code = emit(Some(code.cells.saturating_sub(looped.cells - limit))).map_err(|_| Error::unmet(cause))?;
    }
}

fn best_loop(compiler: &Compiler, code: &Serial, job: &Job) -> Serial {
    let (options, close) =
        (job.options, |reorders, spread| looping::close(code, &compiler.kept, job.registers(), reorders, spread));
    let rank = |code: &Serial| {
        let size = Size { instructions: code.instructions.len(), cells: code.cells };
        (options.max_cells.map_or(0, |limit| code.cells.saturating_sub(limit)), compiler.score_of(size))
    };
    let [in_order, reordered] = [false, !options.blocks].map(|reorders| close(reorders, None));
    let reorders = rank(&reordered) < rank(&in_order);
    let best = if reorders { reordered } else { in_order };
    let spread = options.wear_levelling.then(|| close(reorders, Some(code.cells.max(best.cells))));
    let best = spread.filter(|spread| spread.max_writes < best.max_writes && rank(spread).0 == 0).unwrap_or(best);
    let moved = looping::close_by_moves(code, &compiler.kept, job.registers());
    let is_as_fresh = !options.wear_levelling || moved.max_writes <= best.max_writes || rank(&best).0 > 0;
    if is_as_fresh && rank(&moved) < rank(&best) { moved } else { best }
}
