//! Annealing on the cells of a layout that already works, of any size.
//!
//! A move changes a few cells. Only the latches near them are simulated again, and their functions followed until they
//! are the old ones. A move is kept only if every output still has its function, so wires shorten, gates melt into
//! each other, and votes of up to four signals with any weights form where they save cells.

mod crossings;
mod flow;
mod latch;
mod moves;
mod sheet;
mod switching;

use fastrand::Rng;

use super::layout::{Layout, Objective};
use super::physics::Physics;
use crate::backend::qca::pace::{Pace, cycle_of};
use crate::backend::qca::pins::PinPlan;
use crate::layout::Side;
use crate::network::Mig;
use crate::search::Context;
use crate::search::anneal::allowance;
use crate::tech::MapGoal;
use flow::Flow;
use latch::Latch;
use moves::Mover;
use sheet::{At, Sheet, Site};

// Costs are in cells. These were set on adders and the small QCA benchmarks.
const HEATS: [f32; 2] = [0.4, 0.15];
/// A position of the bounding box, unless area is the goal and if it is.
const AREA_COSTS: [f32; 2] = [0.1, 0.4];
/// An outermost row or column with this many cells counts half, which draws cells out of it.
const HALF_A_LINE: f32 = 4.0;
/// For each position between a pin and its border. No move may add one: a pin that has got close to its gate does
/// not find its way out again.
const PIN_COST: f32 = 5.0;
/// For each row by which a slice would lie higher or lower than the next, as its pins then need longer wires.
const MISFIT_COST: f32 = 1.5;
/// For each cell, and each halving of its latch's margin.
const FRAILTY_COST: f32 = 0.4;
/// A phase of the latest output, unless delay is in the goal and if it is.
const PHASE_COSTS: [f32; 2] = [0.5, 3.0];
/// A cycle of the hold, among the layouts that are found. It does little more than break a tie.
const CYCLE_COST: f32 = 0.3;
/// The least work for each cell between two looks at whether the layout is the best so far.
const WORK_A_RECORD: u64 = 20;
/// Moves between two looks at the clock and the heat.
const MOVES_A_ROUND: usize = 500;

/// The pins by which a slice is joined to the one before it, on the west, and to the next, on the east.
#[derive(Clone, Copy, Default)]
pub struct Links {
    pub entry: Option<usize>,
    pub exit: Option<usize>,
}

#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub source: &'a Mig,
    pub physics: &'a Physics,
    pub objective: Objective,
    pub pins: &'a PinPlan,
    /// Not [`Pace::Steps`].
    pub pace: Pace,
    pub links: Links,
    pub may_cross: bool,
    /// How many times its doubt each latch should withstand.
    pub margin: f32,
}

pub struct Polisher<'a> {
    task: &'a Task<'a>,
    flow: Flow<'a>,
    rng: Rng,
    cost: f32,
    pin_depths: usize,
    /// The best so far that has its pins on the border, and its score with a surcharge for frailty and slowness.
    pub best: Option<Layout>,
    pub score: f64,
}

/// How a sheet stands beside what is asked of its pins.
struct Standing {
    cost: f32,
    /// None if all pins lie on their borders.
    pin_depths: usize,
    misfit: f32,
    last_phase: i16,
}

impl<'a> Polisher<'a> {
    /// `None` if the layout is beyond the model.
    pub fn new(task: &'a Task<'a>, layout: &Layout, seed: u64) -> Option<Self> {
        layout.cells().all(|cell| cell.layer == 0).then_some(())?;
        let (flow, rng) = (Flow::new(layout, task)?, Rng::with_seed(seed));
        let mut polisher = Self { task, flow, rng, cost: 0.0, pin_depths: 0, best: None, score: f64::MAX };
        let standing = polisher.standing()?;
        (polisher.cost, polisher.pin_depths) = (standing.cost + polisher.frailty(), standing.pin_depths);
        polisher.hasten();
        polisher.record();
        Some(polisher)
    }

    fn frailty(&self) -> f32 {
        FRAILTY_COST * self.flow.sheet.frailty as f32
    }

    /// `None` if a pin is walled in, a bus is out of order, or at full rate the outputs are not in one cycle.
    fn standing(&self) -> Option<Standing> {
        let (sheet, Task { pins, objective: Objective(goal), pace, .. }) = (&self.flow.sheet, self.task);
        let bounds @ [[left, right], [top, bottom]] = sheet.bounds();
        let mut depths = 0;
        for (pin, &at) in sheet.pins.iter().enumerate() {
            let ((x, y), sides) = (sheet.spot(at), pins.sides(pin));
            let ways = [
                (Side::West, x - left, (-1, 0)),
                (Side::East, right - x, (1, 0)),
                (Side::North, y - top, (0, -1)),
                (Side::South, bottom - y, (0, 1)),
            ];
            let mut least = usize::MAX;
            for (side, depth, way) in ways {
                if depth < least && sides.has(side) && sheet.is_open(at, way, depth) {
                    least = depth;
                }
            }
            depths += (least < usize::MAX).then_some(least)?;
        }
        // Cells above or below a link would touch the joint.
        let links = [self.task.links.entry, self.task.links.exit].map(|link| link.map(|pin| sheet.pins[pin]));
        let flanks = links.into_iter().flatten().flat_map(|at| [at - sheet.width, at + sheet.width]);
        depths += flanks.filter(|&at| !sheet.sites[at].is_empty()).count();
        if let Some(entry) = links[0] {
            // The joint has to switch undisturbed by these.
            let mut inner =
                [entry + 1 - sheet.width, entry + 1, entry + 1 + sheet.width].map(|at| sheet.sites[at]).into_iter();
            inner
                .all(|site| site.is_empty() || site.is_free() && site.lead(sheet.sites[entry].phase) == 1)
                .then_some(())?;
        }
        let misfit = match links.map(|link| link.map(|at| sheet.spot(at).1)) {
            [Some(entry), Some(exit)] => {
                MISFIT_COST * entry.abs_diff(exit).min((entry + exit).abs_diff(top + bottom)) as f32
            }
            _ => 0.0,
        };
        let phases = || sheet.pins[sheet.inputs..].iter().map(|&at| sheet.sites[at].phase);
        let last_phase = phases().max()?;
        let is_timed =
            *pace == Pace::Held || phases().all(|phase| cycle_of(phase.into()) == cycle_of(last_phase.into()));
        (is_timed && pins.is_in_order(|pin| sheet.spot(sheet.pins[pin]))).then_some(())?;
        let length = |axis: usize| {
            let share =
                |line: usize| f32::from(sheet.lines[axis][line]) / (f32::from(sheet.lines[axis][line]) + HALF_A_LINE);
            (bounds[axis][1] - bounds[axis][0]) as f32 + share(bounds[axis][0]) + share(bounds[axis][1])
        };
        let counts_area = matches!(goal, MapGoal::Area | MapGoal::AreaDelay | MapGoal::Adp);
        let counts_delay = matches!(goal, MapGoal::Delay | MapGoal::AreaDelay | MapGoal::Adp | MapGoal::Energy);
        let cost = sheet.cells as f32
            + AREA_COSTS[usize::from(counts_area)] * length(0) * length(1)
            + misfit
            + PIN_COST * depths as f32
            + PHASE_COSTS[usize::from(counts_delay)] * f32::from(last_phase);
        Some(Standing { cost, pin_depths: depths, misfit, last_phase })
    }

    fn any_cell(sheet: &Sheet, rng: &mut Rng) -> At {
        let [[left, right], [top, bottom]] = sheet.bounds();
        loop {
            let at = rng.usize(top..=bottom) * sheet.width + rng.usize(left..=right);
            if !sheet.sites[at].is_empty() {
                return at;
            }
        }
    }

    /// `None` if the move has to be taken back.
    fn attempt(&mut self, heat: f32) -> Option<Standing> {
        let Self { flow: Flow { sheet, near, .. }, rng, .. } = self;
        let at = Self::any_cell(sheet, rng);
        // A move near a frail latch may mend it, which shows only in the simulation.
        let hope = FRAILTY_COST * f32::from(4 * sheet.sites[at].frailty);
        let limit = self.cost + allowance(heat, rng);
        Mover { sheet, near, rng }.make(at)?;
        let standing = self
            .standing()
            .filter(|own| own.pin_depths <= self.pin_depths && own.cost + self.frailty() <= limit + hope)?;
        (self.flow.follow() && standing.cost + self.frailty() <= limit).then_some(standing)
    }

    /// Where vectors are held, gives each latch the first cycle in which its operands are there.
    fn hasten(&mut self) {
        let sheet = &self.flow.sheet;
        let mut cells: Vec<At> = sheet.occupied().filter(|&at| sheet.sites[at].is_free()).collect();
        cells.sort_by_key(|&at| sheet.sites[at].phase);
        let mut latch = Latch::default();
        for at in cells.into_iter().filter(|_| self.task.pace == Pace::Held) {
            while latch.gather(&self.flow.sheet, &self.flow.near, at) && latch.cells[0] == at {
                let sheet = &mut self.flow.sheet;
                latch
                    .cells
                    .iter()
                    .for_each(|&at| sheet.set(at, Site { phase: sheet.sites[at].phase - 4, ..sheet.sites[at] }));
                if !self.flow.follow() {
                    self.flow.sheet.undo();
                    break;
                }
                self.flow.sheet.journal.clear();
            }
        }
        self.cost = self.standing().map_or(self.cost, |standing| standing.cost + self.frailty());
    }

    fn record(&mut self) {
        let Some(Standing { misfit, last_phase, pin_depths: 0, .. }) = self.standing() else { return };
        let (sheet, hold) = (&self.flow.sheet, cycle_of(last_phase.into()) as usize + 1);
        let free = sheet.occupied().map(|at| sheet.sites[at]).filter(|site| site.is_free());
        let zones = last_phase + 1 - free.map(|site| site.phase).min().unwrap_or(0);
        let mut layout = Layout::new(sheet.timed_cells(), 0, hold, zones as usize);
        let surcharge = f64::from(1.0 + (self.frailty() + misfit + CYCLE_COST * hold as f32) / sheet.cells as f32);
        if self.task.objective.score(&layout) * surcharge < self.score {
            layout.crossings = crossings::crossings(&self.flow);
            let score = self.task.objective.score(&layout) * surcharge;
            if score < self.score && (self.task.may_cross || layout.crossings == 0) {
                (self.score, self.best) = (score, Some(layout));
            }
        }
    }

    /// Cools from one share of the whole way to another. Work is counted in cells that are simulated.
    pub fn cool(&mut self, [from, to]: [f32; 2], work: u64, context: &Context) {
        let (start, mut recorded, mut next_record) = (self.flow.work, f32::MAX, 0);
        while self.flow.work < start + work && self.flow.is_whole() && !context.should_stop() {
            let share = from + (to - from) * (self.flow.work - start) as f32 / work as f32;
            let heat = HEATS[0] * (HEATS[1] / HEATS[0]).powf(share);
            for _ in 0..MOVES_A_ROUND {
                self.flow.work += 1;
                let Some(standing) = self.attempt(heat) else {
                    self.flow.sheet.undo();
                    continue;
                };
                self.flow.sheet.journal.clear();
                (self.cost, self.pin_depths) = (standing.cost + self.frailty(), standing.pin_depths);
                if self.cost < recorded && self.flow.work >= next_record {
                    (recorded, next_record) =
                        (self.cost, self.flow.work + WORK_A_RECORD * self.flow.sheet.cells as u64);
                    self.record();
                }
            }
            recorded += heat;
        }
        self.hasten();
        self.record();
    }
}
