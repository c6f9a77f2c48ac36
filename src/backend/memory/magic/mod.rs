//! The compiler for NOR in one row: the fewest gates, in an order that leaves many cells free between two INITs.

mod emit;
mod looping;

use super::cost::CELLS_FOR_SPEED;
use super::order::best_order;
use super::program::Code;
use super::recompute::thin_to;
use super::schedule::{Schedule, copy_of};
use super::task::{Task, no_fit};
use crate::base::{Basis, Result};
use crate::network::{History, Mig, Node, Signal, unmoved};
use crate::opt::{self, Run, recipes};
use crate::search::Context;
use crate::tech::MapGoal;
use looping::Looped;

// Tuning, set on ISCAS'85 and EPFL.

/// In a full row every gate needs an INIT, so values are dropped until one such part of it is free.
const SPARE_PARTS: usize = 16;

/// The gates of `mig`, which are all ANDs, as NORs and NOTs. Each reads complements, and each output is plain.
/// A 1 is a gate with no operand.
fn nor_gates(mig: &Mig, kept: Vec<bool>) -> Schedule {
    let (mig, mut schedule) = (mig.cleaned(), Schedule::empty(kept));
    // For each signal of the graph, the gate or the source that holds it.
    let mut cells: Vec<Option<Signal>> =
        unmoved(schedule.fanins.len()).into_iter().flat_map(|own| [Some(own), None]).collect();
    cells.resize(2 * mig.node_count(), None);
    let held = |signal: Signal, cells: &mut [Option<Signal>], schedule: &mut Schedule| {
        if signal.is_constant() {
            let one = schedule.push(copy_of(Signal::TRUE));
            return if signal == Signal::TRUE { one } else { schedule.push(copy_of(!one)) };
        }
        let plain = cells[2 * signal.index()].expect("gates are in order");
        *cells[signal.code() as usize].get_or_insert_with(|| schedule.push(copy_of(!plain)))
    };
    for gate in mig.gates() {
        let [a, b] = [1, 2].map(|position| held(!mig.fanins(gate)[position], &mut cells, &mut schedule));
        cells[2 * gate as usize] = Some(schedule.push([Signal::FALSE, !a, !b]));
    }
    let mut constants = [None; 2];
    for &output in mig.outputs() {
        let known = constants.get(output.code() as usize).copied().flatten();
        let cell = known.unwrap_or_else(|| held(output, &mut cells, &mut schedule));
        constants.get_mut(output.code() as usize).into_iter().for_each(|constant| *constant = Some(cell));
        schedule.outputs.push(cell);
    }
    schedule
}

fn ordered(schedule: &Schedule, context: &Context) -> Schedule {
    schedule.reordered(best_order(schedule, |_, _| false, context))
}

/// The best code so far, and the fewest cells that any needed.
struct Best<'a> {
    task: &'a Task<'a>,
    code: Option<((f64, u64), Code)>,
    least: usize,
}

impl Best<'_> {
    /// Tries rows from the shortest that holds `schedule` to the longest of use. Returns the shortest, and whether it
    /// gave the best code so far. `starts` are the first gates of its stages.
    fn offer(&mut self, schedule: &Schedule, starts: &[Node]) -> (usize, bool) {
        let (job, mut least, mut is_best) = (self.task.job, usize::MAX, false);
        let (limit, levels_wear) = (job.options.max_cells, job.options.wear_levelling);
        for defers in [false, true].into_iter().take(if job.registers() > 0 && starts.is_empty() { 2 } else { 1 }) {
            let looped = Looped::new(schedule, job.registers(), defers);
            let (shortest, longest) = (looped.shortest_row(), looped.schedule.fanins.len());
            least = least.min(shortest);
            let spares = std::iter::successors(Some(0), |spare| Some(spare + spare / 2 + 1));
            let top = limit.map_or(longest, |limit| limit.min(longest));
            let is_hurried = job.context.should_stop() || limit.is_some() && job.goal == MapGoal::Delay;
            let shorter = spares.map(|spare| shortest + spare).take_while(|&row| row < top && !is_hurried);
            for row in shorter.chain((top >= shortest).then_some(top)) {
                let code = emit::emit(&looped, row, levels_wear, starts);
                let (mut measure, tie) = self.task.costs(&code).rank(job.goal);
                if limit.is_none() && matches!(job.goal, MapGoal::Delay | MapGoal::Energy) {
                    measure *= (code.array.cells as f64 + CELLS_FOR_SPEED.1).powf(CELLS_FOR_SPEED.0);
                }
                if self.code.as_ref().is_none_or(|best| (measure, tie) < best.0) {
                    (self.code, is_best) = (Some(((measure, tie), code)), true);
                }
            }
        }
        self.least = self.least.min(least);
        (least, is_best)
    }
}

pub(super) fn compile(task: &Task) -> Result<(Code, History)> {
    let job = task.job;
    let context = &Context { basis: Basis::And, ..job.context.clone() };
    let kept = task.lasting();
    let netlists =
        |mig: Mig| if job.options.no_opt { vec![mig] } else { recipes::fewest_nors(&mig, &mut Run::new(context)) };
    let (mut best, mut history) = (Best { task, code: None, least: usize::MAX }, History::default());
    if let Some(stages) = &task.stages {
        let part =
            |logic: &Mig, kept| ordered(&nor_gates(&netlists(opt::in_basis(logic, Basis::And))[0], kept), context);
        let (schedule, starts) = stages.link(&kept, part);
        best.offer(&schedule, &starts);
    } else {
        for mig in netlists(task.logic(context)) {
            if best.code.is_some() && context.should_stop() {
                break;
            }
            // With no limit, the first offer is the last.
            let goal = job
                .options
                .max_cells
                .map_or(usize::MAX, |limit| limit - limit.saturating_sub(kept.len()) / SPARE_PARTS);
            thin_to(goal, ordered(&nor_gates(&mig, kept.clone()), context), context, |schedule| {
                let (cells, is_best) = best.offer(schedule, &[]);
                history = if is_best { mig.as_origin() } else { std::mem::take(&mut history) };
                (cells, schedule.pressure_with(|_, _| 1))
            });
        }
    }
    best.code.map(|(_, code)| (code, history)).ok_or_else(|| no_fit(job.options.max_cells.unwrap_or(0), best.least))
}
