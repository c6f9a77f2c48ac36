//! The order of the compiler's steps, and how much work each gets.

use super::anneal::{Cooling, anneal};
use super::editor::{Prices, Role, ScheduleEditor};
use super::emit::Size;
use super::roles::{Kind, Roles};
use super::search::{Population, is_searchable};
use crate::backend::memory::order::best_order;
use crate::backend::memory::recompute::drop_values;
use crate::backend::memory::repeats::{Class, Repeats, Tiled};
use crate::backend::memory::schedule::Schedule;
use crate::base::Effort;
use crate::network::{History, Mig};
use crate::opt::{self, Recipe};
use crate::search::Context;

// Tuning, set on EPFL and PRESENT.

/// A tiled schedule that beats a quick untiled one by this factor is spared the thorough rival.
const CLEAR_LEAD: f64 = 1.25;
/// By effort, the moves of a small function's search for each gate squared, up to so many gates: time against length.
const MOVES: [f64; 3] = [300.0, 8e3, 1.4e5];
const MAX_COUNTED_GATES: usize = 16;
/// By effort, the sweeps of one cooling of a large schedule.
const SWEEPS: [f32; 3] = [4.0, 30.0, 200.0];
/// In instructions, the heats of the coolings by effort. Hotter ones restructure more, and need more sweeps.
const HEATS: [&[f32]; 3] = [&[0.5], &[0.5, 0.33], &[0.5, 0.33]];
/// The logic around tiles cools for this many times longer, and then all cools from a heat that leaves the tiles whole.
const JOINING_SWEEPS: usize = 3;
const JOINING_HEAT: f32 = 0.4;
const TILED_HEAT: f32 = 0.15;
/// The price of register pressure over what the score says, and the fewest cells that it is shared among: cells
/// against instructions.
const PRESSURE_FACTOR: f64 = 1.6;
const LEAST_CELLS: usize = 20;
/// By effort, the rounds that recompute values; the first aims one such part below the peak.
const THINNING_ROUNDS: [usize; 3] = [0, 24, 60];
const FIRST_THINNING_PARTS: usize = 8;

/// Small schedules can afford more sweeps for each gate: 8 times for a few gates, and none more from 20,000.
fn sweep_factor(gates: usize) -> f32 {
    (20_000.0 / (gates as f32 + 100.0)).powf(0.4).max(1.0)
}

#[derive(Clone)]
pub(super) struct Compiler<'a> {
    pub context: &'a Context,
    /// For each input, whether its cell must keep its value.
    pub kept: Vec<bool>,
    pub restructures: bool,
    /// The share of instructions that is given for an equal share of cells.
    pub cell_weight: f64,
    /// Added to the cells before that share is taken.
    pub spare_cells: f64,
}

impl Compiler<'_> {
    pub fn by_effort<T>(&self, choices: [T; 3]) -> T {
        self.context.by_effort(choices)
    }

    /// The best schedule that was found for a graph without unused gates, and the history of its gates.
    pub fn schedule(&self, mig: &Mig) -> (Schedule, History) {
        if !self.restructures {
            return (self.refined(self.ordered(mig)), History::default());
        }
        let tiled = self.tiled(mig);
        // Where the repeats are nearly all of the circuit, a quick rival shows whether a thorough one could win.
        if let Some(tiled) = tiled.as_ref().filter(|_| self.context.effort > Effort::Fast) {
            let context = &Context { effort: Effort::Fast, ..self.context.clone() };
            if self.score(tiled) * CLEAR_LEAD < self.score(&Compiler { context, ..self.clone() }.untiled(mig).0) {
                return (tiled.clone(), History::default());
            }
        }
        let untiled = self.untiled(mig);
        let tiled = tiled.filter(|tiled| self.score(tiled) < self.score(&untiled.0));
        tiled.map_or(untiled, |tiled| (tiled, History::default()))
    }

    fn score(&self, schedule: &Schedule) -> f64 {
        self.score_of(schedule.size())
    }

    pub fn score_of(&self, Size { instructions, cells }: Size) -> f64 {
        instructions as f64 * (cells as f64 + self.spare_cells).powf(self.cell_weight)
    }

    fn better(&self, schedule: Schedule, rival: Schedule) -> Schedule {
        if self.score(&rival) < self.score(&schedule) { rival } else { schedule }
    }

    /// High effort is not spent on the fewest gates: the work goes further on the program itself.
    fn shrunk(&self, mig: &Mig) -> Mig {
        opt::improve(
            mig,
            Recipe::Size,
            &Context { effort: self.context.effort.min(Effort::Default), ..self.context.clone() },
        )
    }

    fn untiled(&self, mig: &Mig) -> (Schedule, History) {
        let shrunk = self.shrunk(mig);
        let refined = self.refined(Schedule { history: shrunk.as_origin(), ..self.ordered(&shrunk) });
        let history = refined.to_mig().0.as_origin();
        let mut schedule = self.thinned(refined);
        if is_searchable(&schedule) {
            let found = self.search(&schedule, 1.0).run(&schedule);
            schedule = self.rescheduled(self.better(schedule, found));
        }
        (schedule, history)
    }

    /// A search with `share` of the work that one function gets.
    pub fn search(&self, schedule: &Schedule, share: f64) -> Population<'_> {
        let gates = schedule.gates().len().min(MAX_COUNTED_GATES) as f64;
        let moves = (share * self.by_effort(MOVES) * gates * gates) as usize;
        Population { context: self.context, moves, prices: Prices::default(), max_cells: None }
    }

    /// A schedule in which each function that repeats is searched for once, if those make up much of `mig`.
    fn tiled(&self, mig: &Mig) -> Option<Schedule> {
        let repeats = Repeats::find(mig, self.context)?;
        let program = |class: &Class| {
            let start = Schedule::from_mig(&self.shrunk(&class.function), class.is_shared.clone());
            let search = self.search(&start, repeats.share(class));
            Population { prices: Prices { free_polarity: !class.is_pinned, ..search.prices }, ..search }.run(&start)
        };
        let programs: Vec<Schedule> = repeats.classes.iter().map(program).collect();
        let Tiled { schedule, is_searched } = repeats.tile(self.kept.clone(), &programs);
        let order = best_order(&schedule, |gate, _| is_searched[gate as usize], self.context);
        let schedule = schedule.reordered(order.iter().copied());
        // The logic around the searched programs must first learn to give them the polarities that they want.
        let mut editor = self.editor(&schedule);
        for (gate, _) in schedule.gates().zip(order).filter(|&(_, old)| is_searched[old as usize]) {
            editor.slots[gate as usize].role = Role::Frozen;
        }
        let cooling =
            Cooling { sweeps: JOINING_SWEEPS * self.sweeps(&schedule), heat: JOINING_HEAT, restructures: true };
        let joined = self.rescheduled(anneal(editor, cooling, History::default(), self.context).cleaned());
        Some(self.cooled(joined, TILED_HEAT))
    }

    fn ordered(&self, mig: &Mig) -> Schedule {
        let given = Schedule::from_mig(mig, self.kept.clone());
        given.reordered(best_order(&given, |_, _| false, self.context))
    }

    pub fn sweeps(&self, schedule: &Schedule) -> usize {
        (self.by_effort(SWEEPS) * sweep_factor(schedule.gates().len())) as usize
    }

    /// Priced so that a cell at the peak costs as many instructions as in the score.
    pub fn editor(&self, schedule: &Schedule) -> ScheduleEditor {
        let pressure =
            PRESSURE_FACTOR * self.cell_weight / (schedule.size().cells.max(LEAST_CELLS) as f64 + self.spare_cells);
        ScheduleEditor::new(schedule, Prices { pressure, free_polarity: false })
    }

    fn refined(&self, schedule: Schedule) -> Schedule {
        self.by_effort(HEATS).iter().fold(schedule, |schedule, &heat| self.cooled(schedule, heat))
    }

    pub fn cooled(&self, schedule: Schedule, heat: f32) -> Schedule {
        if self.context.should_stop() {
            return schedule;
        }
        let cooling = Cooling { sweeps: self.sweeps(&schedule), heat, restructures: self.restructures };
        let cooled = anneal(self.editor(&schedule), cooling, schedule.history.clone(), self.context);
        self.rescheduled(self.better(schedule, cooled))
    }

    /// The schedule in a better order, if there is one in which every gate still overwrites the same operand.
    pub fn rescheduled(&self, schedule: Schedule) -> Schedule {
        let last_readers = schedule.last_readers();
        let is_overwritten = |gate, position: usize| {
            let kinds = schedule.kinds(gate, &last_readers);
            usize::from(Roles::of(kinds).positions[2]) == position && kinds[position] == Kind::Dying
        };
        let rival = schedule.reordered(best_order(&schedule, is_overwritten, self.context));
        self.better(schedule, rival)
    }

    /// The schedule with values dropped and made again, as far as that pays.
    fn thinned(&self, mut schedule: Schedule) -> Schedule {
        let (mut rng, mut share) = (fastrand::Rng::with_seed(self.context.seed), FIRST_THINNING_PARTS);
        for _ in self.context.rounds(self.by_effort(THINNING_ROUNDS)) {
            let peak = schedule.peak();
            let rival = drop_values(&schedule, schedule.pressure(), peak - peak.div_ceil(share), 0, &mut rng);
            match rival.filter(|rival| self.score(rival) < self.score(&schedule)) {
                Some(rival) => schedule = rival,
                None if share > peak => break,
                None => share *= 2,
            }
        }
        schedule
    }
}
