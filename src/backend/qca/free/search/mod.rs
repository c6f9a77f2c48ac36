//! Annealing on the cells themselves, with the physics in the loop. It knows no gates and no wires.
//!
//! Several chains run at different heats, and swap. A quick model judges every move, a finer one whatever the quick
//! one finds right, and the full engines each new best.

mod model;

use fastrand::Rng;

use super::layout::{Layout, Objective, Timed};
use super::physics::Physics;
use crate::backend::qca::cells::{Cell, Role};
use crate::backend::qca::pace::cycle_of;
use crate::backend::qca::pins::PinPlan;
use crate::backend::qca::sim::LANES;
use crate::search::Context;
use model::{MAX_CELLS, Model, Rows, Schedule};

pub const MAX_INPUTS: usize = 4;
pub const MAX_OUTPUTS: usize = 2;

// These were set on XOR, the multiplexer and the full adder. Costs are in wrong values.
const CHAINS: usize = 3;
/// By the number of outputs.
const TEMPERS: [Temper; MAX_OUTPUTS] = [
    Temper { heats: [0.04, 0.09], cell_cost: 0.023, near_miss: 1.0, nearly_right: 0.0 },
    Temper { heats: [0.025, 0.05], cell_cost: 0.011, near_miss: 0.4, nearly_right: 0.3 },
];
/// What any error costs on top, so that a right layout is not given up for a cell or two.
const WRONG_COST: f32 = 0.1;
/// A layout must work in a stray field of either sign, of this share of a side's coupling. Without it the search
/// builds on faint fields, which is just where the models and the engines part.
const STRAY: f32 = 0.0004;
/// What an error counts that only the stray field brings about. More leaves the search no path to a first layout.
const STRAY_WEIGHT: f32 = 0.25;
/// What a pin counts that is not where it was asked to be.
const STRAY_PIN: f32 = 0.3;
const MOVES_A_SWAP: usize = 200;
/// Positions along a side of the box.
const MAX_SIDE: i8 = 9;
const QUICK: Schedule = Schedule { levels: &[1.3, 1.0, 0.85, 0.7, 0.55, 0.35], sweeps: 2, stride: 6 };
const FINE: Schedule = Schedule {
    levels: &[1.6, 1.4, 1.25, 1.15, 1.08, 1.01, 0.95, 0.89, 0.83, 0.77, 0.71, 0.65, 0.59, 0.53, 0.47, 0.41, 0.33, 0.25],
    sweeps: 5,
    stride: 1,
};
/// What a run of the fine model and of the full engines count as, in runs of the quick one.
const FINE_WORK: u64 = 8;
const FULL_WORK: u64 = 3000;

#[derive(Clone, Copy)]
struct Temper {
    /// Of the coldest and the hottest chain.
    heats: [f32; 2],
    cell_cost: f32,
    /// What a wrong value counts if its cell hardly leant that way before it latched. A latch hides how close a vote
    /// was, and without this slope a second output would have to hit on its weights by chance. A single one is misled by it.
    near_miss: f32,
    /// Up to this error in the quick model the fine one is asked too, or else a slight error would be a way round it.
    nearly_right: f32,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Piece {
    x: i8,
    y: i8,
    zone: u8,
    role: Role,
}

/// What a search is to find.
pub struct Task<'a> {
    pub inputs: usize,
    /// Of each output, with the first input as the lowest bit of a row.
    pub tables: Vec<u64>,
    pub physics: &'a Physics,
    pub objective: Objective,
    pub pins: &'a PinPlan,
    pub is_sound: &'a (dyn Fn(&Layout) -> bool + Sync),
}

pub struct Search<'a> {
    task: &'a Task<'a>,
    temper: Temper,
    rows: Vec<Rows>,
    model: Box<Model>,
    rng: Rng,
    /// From the coldest on, each with its cost. The pins come first.
    chains: Vec<(Vec<Piece>, f32)>,
    work: u64,
    /// The best first.
    pub found: Vec<Layout>,
}

fn bounds(pieces: &[Piece]) -> [i8; 4] {
    let widen = |[left, top, right, bottom]: [i8; 4], &Piece { x, y, .. }: &Piece| {
        [left.min(x), top.min(y), right.max(x), bottom.max(y)]
    };
    pieces.iter().fold([i8::MAX, i8::MAX, i8::MIN, i8::MIN], widen)
}

fn layout(pieces: &[Piece]) -> Layout {
    let cell = |&Piece { x, y, zone, role }: &Piece| {
        let zone = if matches!(role, Role::Input(_) | Role::Fixed(_)) { 0 } else { zone };
        Timed { cell: Cell { x: x as usize, y: y as usize, layer: 0, zone, role }, phase: zone.into() }
    };
    let outputs = pieces.iter().filter(|piece| matches!(piece.role, Role::Output(_)));
    let last = outputs.map(|piece| usize::from(piece.zone)).max().unwrap_or(0);
    Layout::new(pieces.iter().map(cell).collect(), 0, cycle_of(last as i32) as usize + 1, last + 1)
}

impl<'a> Search<'a> {
    pub fn new(task: &'a Task<'a>, seed: u64) -> Self {
        let count = 1usize << task.inputs;
        let rows = |first: usize| {
            let lanes = |bit: &dyn Fn(usize) -> bool| {
                std::array::from_fn(|lane| if bit((first + lane) % count) { 1.0 } else { -1.0 })
            };
            Rows {
                inputs: (0..task.inputs).map(|input| lanes(&|row| row >> input & 1 == 1)).collect(),
                outputs: task.tables.iter().map(|table| lanes(&|row| table >> row & 1 == 1)).collect(),
            }
        };
        let mut rng = Rng::with_seed(seed);
        let chain = |_| {
            let mut roles: Vec<Role> =
                (0..task.inputs).map(Role::Input).chain((0..task.tables.len()).map(Role::Output)).collect();
            rng.shuffle(&mut roles);
            let piece = |(at, role): (usize, Role)| Piece { x: 3 * (at as i8 % 2), y: at as i8 / 2 * 2, zone: 1, role };
            (roles.into_iter().enumerate().map(piece).collect(), f32::MAX)
        };
        let (chains, rows) = ((0..CHAINS).map(chain).collect(), (0..count).step_by(LANES).map(rows).collect());
        let temper = TEMPERS[task.tables.len() - 1];
        Self {
            task,
            temper,
            rows,
            model: Box::new(Model::new(temper.near_miss)),
            rng,
            chains,
            work: 0,
            found: Vec::new(),
        }
    }

    /// Smaller is better.
    pub fn score(&self) -> f64 {
        self.found.first().map_or(1e30 * f64::from(self.chains[0].1), |layout| self.task.objective.score(layout))
    }

    /// Makes a random change, and returns whether the pieces still keep the rules.
    fn mutate(&mut self, pieces: &mut Vec<Piece>) -> bool {
        let (rng, pins) = (&mut self.rng, self.task.inputs + self.task.tables.len());
        let (chosen, other) = (rng.usize(..pieces.len()), pieces[rng.usize(..pieces.len())]);
        let beside = |piece: Piece, rng: &mut Rng| {
            let reach = if rng.u8(..5) == 0 { 2 } else { 1 };
            (piece.x + rng.i8(-reach..=reach), piece.y + rng.i8(-reach..=reach))
        };
        let any_role = |rng: &mut Rng| if rng.u8(..8) == 0 { Role::Fixed(rng.bool()) } else { Role::Plain };
        let mut target = None;
        match rng.u8(..20) {
            0..=4 if pieces.len() < MAX_CELLS => {
                let ((x, y), zone) = (beside(other, rng), if rng.bool() { other.zone } else { rng.u8(..3) });
                if pieces.iter().any(|piece| (piece.x, piece.y) == (x, y)) {
                    return false;
                }
                pieces.push(Piece { x, y, zone, role: any_role(rng) });
            }
            5..=7 if chosen >= pins => _ = pieces.swap_remove(chosen),
            8..=11 => target = Some(beside(pieces[chosen], rng)),
            12..=13 => target = Some(beside(other, rng)),
            14..=16 if matches!(pieces[chosen].role, Role::Plain | Role::Output(_)) => {
                pieces[chosen].zone = (pieces[chosen].zone + rng.u8(1..3)) % 3;
            }
            17 if chosen >= pins => {
                let role = if pieces[chosen].role == Role::Plain || rng.bool() {
                    Role::Fixed(rng.bool())
                } else {
                    Role::Plain
                };
                pieces[chosen].role = role;
            }
            // A pin moves on, and leaves a cell behind.
            18 if pieces.len() < MAX_CELLS => {
                let pin = rng.usize(..pins);
                let (left, (x, y)) = (Piece { role: Role::Plain, ..pieces[pin] }, beside(pieces[pin], rng));
                if pieces.iter().any(|piece| (piece.x, piece.y) == (x, y)) {
                    return false;
                }
                pieces[pin] = Piece { x, y, zone: rng.u8(..3), ..pieces[pin] };
                pieces.push(left);
            }
            _ => return false,
        }
        if let Some((x, y)) = target {
            let from = pieces[chosen];
            if let Some(there) = pieces.iter_mut().find(|piece| (piece.x, piece.y) == (x, y)) {
                if (there.role, there.zone) == (from.role, from.zone) {
                    return false;
                }
                (there.x, there.y) = (from.x, from.y);
            }
            (pieces[chosen].x, pieces[chosen].y) = (x, y);
        }
        let [left, top, right, bottom] = bounds(pieces);
        let is_on_border = |pin: &Piece| pin.x == left || pin.x == right || pin.y == top || pin.y == bottom;
        let keeps_rules = right - left < MAX_SIDE && bottom - top < MAX_SIDE && pieces[..pins].iter().all(is_on_border);
        pieces.iter_mut().for_each(|piece| (piece.x, piece.y) = (piece.x - left, piece.y - top));
        keeps_rules
    }

    fn error(&self, schedule: &Schedule, stray: f32, limit: f32) -> f32 {
        // Fewer than eight rows are repeated.
        let repeats = (LANES >> self.task.inputs).max(1) as f32;
        let limit = limit * repeats;
        let error = self.rows.iter().fold(0.0, |error, rows| match error > limit {
            true => error,
            false => error + self.model.error(rows, self.task.physics, schedule, stray, limit - error),
        });
        error / repeats
    }

    fn stray_pins(&self, pieces: &[Piece]) -> usize {
        let (inputs, [_, _, right, bottom]) = (self.task.inputs, bounds(pieces));
        let spot = |pin: usize| {
            let role = if pin < inputs { Role::Input(pin) } else { Role::Output(pin - inputs) };
            pieces.iter().find(|piece| piece.role == role).map_or((0, 0), |piece| (piece.x as usize, piece.y as usize))
        };
        self.task.pins.breaches(spot, (right as usize + 1, bottom as usize + 1))
    }

    /// `None` if it is above `limit`.
    fn cost(&mut self, pieces: &[Piece], limit: f32) -> Option<f32> {
        let size = self.temper.cell_cost * pieces.len() as f32;
        let work = (self.rows.len() * pieces.len()) as u64;
        self.work += 1;
        if size > limit {
            return None;
        }
        self.model.load(pieces, self.task.physics);
        let allowed = (limit - size - WRONG_COST).max(0.0);
        self.work += work;
        let mut error = self.error(&QUICK, 0.0, allowed) + STRAY_PIN * self.stray_pins(pieces) as f32;
        for (schedule, effort) in [(&QUICK, 1), (&FINE, FINE_WORK)] {
            let quick = error;
            for stray in [STRAY, -STRAY] {
                if error <= allowed && (effort == 1 || quick <= self.temper.nearly_right) {
                    self.work += effort * work;
                    error += STRAY_WEIGHT * self.error(schedule, stray, (allowed - error) / STRAY_WEIGHT);
                }
            }
        }
        if error == 0.0 {
            let layout = layout(pieces);
            if self.task.objective.score(&layout) < self.score() {
                self.work += FULL_WORK * pieces.len() as u64;
                let sound = (self.task.is_sound)(&layout);
                if !sound {
                    return None;
                }
                self.found.insert(0, layout);
            }
        }
        Some(size + if error > 0.0 { WRONG_COST + error } else { 0.0 }).filter(|&cost| cost <= limit)
    }

    /// Work is counted in cells that the quick model takes through eight rows.
    pub fn improve(&mut self, work: u64, context: &Context) {
        let (end, mut tried, chains) = (self.work + work, Vec::new(), self.chains.len());
        let [coldest, hottest] = self.temper.heats;
        let heat = |chain: usize| coldest * (hottest / coldest).powf(chain as f32 / (chains - 1) as f32);
        while self.work < end && !context.should_stop() {
            for chain in 0..chains {
                let heat = heat(chain);
                for _ in 0..MOVES_A_SWAP {
                    tried.clone_from(&self.chains[chain].0);
                    let limit = self.chains[chain].1 - heat * self.rng.f32().max(1e-9).ln();
                    let is_legal = self.mutate(&mut tried) && (self.rng.u8(..4) > 0 || self.mutate(&mut tried));
                    if let Some(cost) = is_legal.then(|| self.cost(&tried, limit)).flatten() {
                        std::mem::swap(&mut self.chains[chain].0, &mut tried);
                        self.chains[chain].1 = cost;
                    }
                }
            }
            for hot in (1..chains).rev() {
                let gain = (self.chains[hot - 1].1 - self.chains[hot].1) * (heat(hot - 1).recip() - heat(hot).recip());
                if gain > self.rng.f32().ln() {
                    self.chains.swap(hot - 1, hot);
                }
            }
        }
    }
}
