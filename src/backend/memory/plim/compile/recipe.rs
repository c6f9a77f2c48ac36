//! The order of the compiler's steps, and how much work each gets.

use super::anneal::{Cooling, anneal};
use super::blocks::find_blocks;
use super::board::{Board, Prices, Role};
use super::classes::{Class, classify};
use super::order::schedule;
use super::plan::{Plan, Size};
use super::recompute::drop_values;
use super::roles::{Kind, Roles};
use super::search::{Search, is_searchable};
use super::tile::{Tiled, tile};
use crate::base::Effort;
use crate::network::Mig;
use crate::opt::{self, Aim};
use crate::search::Context;

/// The most functions that are searched for in one circuit.
const MAX_CLASSES: usize = 16;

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
        opt::Job::new(self.context).by_effort(choices)
    }

    /// The best plan that was found for a graph without unused gates.
    pub fn plan(&self, mig: &Mig) -> Plan {
        if !self.restructures {
            return self.refined(self.ordered(mig));
        }
        let tiled = self.tiled(mig);
        // Where the repeats are nearly all of the circuit, a quick rival shows whether a thorough one could win.
        if let Some(tiled) = tiled.as_ref().filter(|_| self.context.effort > Effort::Fast) {
            let context = &Context { effort: Effort::Fast, ..self.context.clone() };
            if self.score(tiled) * 1.25 < self.score(&Compiler { context, ..self.clone() }.untiled(mig)) {
                return tiled.clone();
            }
        }
        tiled.into_iter().fold(self.untiled(mig), |plan, rival| self.better(plan, rival))
    }

    fn score(&self, plan: &Plan) -> f64 {
        let Size { instructions, cells } = plan.size();
        instructions as f64 * (cells as f64 + self.spare_cells).powf(self.cell_weight)
    }

    fn better(&self, plan: Plan, rival: Plan) -> Plan {
        if self.score(&rival) < self.score(&plan) { rival } else { plan }
    }

    /// The long search for the fewest gates is left out: the work goes further on the program itself.
    fn shrunk(&self, mig: &Mig) -> Mig {
        opt::improve(
            mig,
            Aim::Size,
            &Context { effort: self.context.effort.min(Effort::Default), ..self.context.clone() },
        )
    }

    fn untiled(&self, mig: &Mig) -> Plan {
        let plan = self.thinned(self.refined(self.ordered(&self.shrunk(mig))));
        if !is_searchable(&plan) {
            return plan;
        }
        let found = self.search(&plan, 1.0).run(&plan);
        self.rescheduled(self.better(plan, found))
    }

    /// A search with `share` of the work that one function gets.
    pub fn search(&self, plan: &Plan, share: f64) -> Search<'_> {
        let gates = plan.gates().len().min(16) as f64;
        let moves = (share * self.by_effort([300.0, 8e3, 1.4e5]) * gates * gates) as usize;
        Search { context: self.context, moves, prices: Prices::default(), max_cells: None }
    }

    /// A plan in which each function that repeats is searched for once, if those make up much of `mig`.
    fn tiled(&self, mig: &Mig) -> Option<Plan> {
        let mut classes = classify(mig, find_blocks(mig, &self.context));
        classes.truncate(MAX_CLASSES);
        let covered: usize = classes.iter().map(Class::covered_gates).sum();
        if 3 * covered <= mig.size() {
            return None;
        }
        let program = |class: &Class| {
            let start = Plan::from_mig(&self.shrunk(&class.function), class.is_shared.clone());
            let search = self.search(&start, class.covered_gates() as f64 / covered as f64);
            Search { prices: Prices { free_polarity: true, ..search.prices }, ..search }.run(&start)
        };
        let programs: Vec<Plan> = classes.iter().map(program).collect();
        let Tiled { plan, is_searched } = tile(mig, self.kept.clone(), &classes, &programs);
        let order = schedule(&plan, |gate, _| is_searched[gate as usize], self.reaches(), &self.context);
        let plan = plan.reordered(order.iter().copied());
        // The logic around the searched programs must first learn to give them the polarities that they want.
        let mut board = self.board(&plan);
        for (gate, _) in plan.gates().zip(order).filter(|&(_, old)| is_searched[old as usize]) {
            board.slots[gate as usize].role = Role::Frozen;
        }
        let cooling = Cooling { sweeps: 3 * self.sweeps(&plan), heat: 0.4, restructures: true };
        let joined = self.rescheduled(anneal(board, cooling, self.context).cleaned());
        Some(self.cooled(joined, 0.15))
    }

    fn reaches(&self) -> &'static [usize] {
        self.by_effort([&[0], &[0, 8, 40], &[0, 8, 20, 60]])
    }

    fn ordered(&self, mig: &Mig) -> Plan {
        let given = Plan::from_mig(mig, self.kept.clone());
        given.reordered(schedule(&given, |_, _| false, self.reaches(), &self.context))
    }

    /// Small plans can afford more sweeps for each gate.
    pub fn sweeps(&self, plan: &Plan) -> usize {
        let factor = (20_000.0 / (plan.gates().len() as f32 + 100.0)).powf(0.4).max(1.0);
        (self.by_effort([4.0, 30.0, 200.0]) * factor) as usize
    }

    /// Priced so that a cell at the peak costs as many instructions as in the score.
    pub fn board(&self, plan: &Plan) -> Board {
        let holding = 1.6 * self.cell_weight / (plan.size().cells.max(20) as f64 + self.spare_cells);
        Board::new(plan, Prices { holding, free_polarity: false })
    }

    fn refined(&self, plan: Plan) -> Plan {
        [0.5, 0.33].iter().take(self.by_effort([1, 2, 2])).fold(plan, |plan, &heat| self.cooled(plan, heat))
    }

    pub fn cooled(&self, plan: Plan, heat: f32) -> Plan {
        if self.context.should_stop() {
            return plan;
        }
        let cooling = Cooling { sweeps: self.sweeps(&plan), heat, restructures: self.restructures };
        let cooled = anneal(self.board(&plan), cooling, self.context);
        self.rescheduled(self.better(plan, cooled))
    }

    /// The plan in a better order, if there is one in which every gate still overwrites the same operand.
    pub fn rescheduled(&self, plan: Plan) -> Plan {
        let last_readers = plan.last_readers();
        let is_overwritten = |gate, position: usize| {
            let kinds = plan.kinds(gate, &last_readers);
            usize::from(Roles::of(kinds).positions[2]) == position && kinds[position] == Kind::Dying
        };
        let rival = plan.reordered(schedule(&plan, is_overwritten, self.reaches(), &self.context));
        self.better(plan, rival)
    }

    /// The plan with values dropped and made again, as far as that pays.
    fn thinned(&self, mut plan: Plan) -> Plan {
        let (mut rng, mut share) = (fastrand::Rng::with_seed(self.context.seed), 8);
        for _ in (0..self.by_effort([0, 24, 60])).take_while(|_| !self.context.should_stop()) {
            let peak = plan.peak();
            let rival = drop_values(&plan, peak - peak.div_ceil(share), 0, &mut rng);
            match rival.filter(|rival| self.score(rival) < self.score(&plan)) {
                Some(rival) => plan = rival,
                None if share > peak => break,
                None => share *= 2,
            }
        }
        plan
    }
}
