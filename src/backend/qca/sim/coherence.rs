//! The coherence-vector engine: each cell precesses about its energy vector, and relaxes to its thermal state.
//!
//! With g the clock's energy and S the field, a cell's vector (x, y, z), of which z is the polarisation, follows
//!
//! ```text
//! W = sqrt(4 g² + S²)    h = tanh(W / 2kT)    xs = -2 g h / W    zs = S h / W
//! dx/dt = S y / ħ - (x - xs) / τ    dy/dt = -(S x + 2 g z) / ħ - y / τ    dz/dt = 2 g y / ħ - (z - zs) / τ
//! ```
//!
//! A cycle lasts thousands of τ, and an explicit step can be no longer than τ. These steps are implicit, by the
//! second-order backward formula, so only their error bounds them: they are short while a zone switches, and long
//! otherwise. Given its field, a cell's own three equations are linear; sweeps make the fields agree.

use super::Simulator;
use super::cells::{Cells, Convergence};
use super::clock::Levels;
use super::lanes::{LANES, Largest, tanh_fraction, vectorised};

pub const BOLTZMANN: f64 = 1.380_649e-23;
const REDUCED_PLANCK: f64 = 1.054_571_817e-34;

// These trade time for agreement with short Euler steps. They were set on 60 random layouts of 24 cells, which have
// many close races: all cells end with the same sign, while at twice the first error, or five times the second, some do not.
/// The most by which a step may land off the straight line through the two before.
const STEP_ERROR: f32 = 0.01;
/// What is left of a step's equations acts like a stray field of this share of a cell's energy.
const SWEEP_ERROR: f32 = 2e-4;
/// Below this share of that, rounding would keep sweeps from ending.
const LEAST_PULL: f32 = 0.05;
/// A step that needs more sweeps counts as twice too far off, and is taken again, shorter.
const MAX_SWEEPS: u32 = 24;
const UNCONVERGED_ERROR: f32 = 2.0;
/// In cycles; a longer step could pass over an edge of the clock.
const LONGEST_STEP: f64 = 0.02;
/// As a share of the quickest time in the equations, and in cycles.
const SHORTEST_STEP: f64 = 0.25;
const TIME_RESOLUTION: f64 = 1e-8;
/// The backward formula is stable if no step is more than 2.4 times the one before.
const MAX_GROWTH: f64 = 2.0;
const MAX_SHRINKAGE: f64 = 0.2;
/// Steps aim this far below the allowed error, so that few are taken twice.
const SAFETY: f64 = 0.8;
/// A layout is at rest once a step of several τ moves it by less than this share of the sweeps' error.
const REST: f32 = 0.1;

/// What a run is for, which decides by what factor both errors are scaled.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// A state that is checked later.
    Guess,
    Readings,
    /// Heat is a small difference of large flows.
    Heat,
}

impl Purpose {
    fn slack(self) -> f32 {
        match self {
            Self::Guess => 20.0,
            Self::Readings => 1.0,
            Self::Heat => 0.2,
        }
    }
}

/// What one step makes of a zone's field.
#[derive(Clone, Copy)]
struct Step {
    /// Twice the clock's energy.
    tunnelling: f32,
    /// The weight of the thermal state against the past.
    pull: f32,
    /// The angle of precession for a unit of energy.
    turn: f32,
    /// One over 2kT.
    coldness: f32,
}

vectorised! {
    /// Solves each cell's equations in its field. Returns the largest change of z.
    fn respond(step: Step, fields: &[f32], inertia: [&[f32]; 3], x: &mut [f32], y: &mut [f32], z: &mut [f32]) -> f32 {
        let (Step { tunnelling, pull, turn, coldness }, count) = (step, fields.len());
        let (x, y, z) = (&mut x[..count], &mut y[..count], &mut z[..count]);
        let (past_x, past_y, past_z) = (&inertia[0][..count], &inertia[1][..count], &inertia[2][..count]);
        let (mut movement, about_x) = (Largest::default(), tunnelling * turn);
        for at in 0..count {
            let (field, about_z) = (fields[at], fields[at] * turn);
            let energy = (field * field + tunnelling * tunnelling).sqrt();
            let (numerator, denominator) = tanh_fraction(energy * coldness);
            let thermal = numerator * pull / (denominator * energy);
            // The thermal state lies along the axis of precession, so only the past is turned.
            y[at] = (past_y[at] - past_x[at] * about_z - past_z[at] * about_x) / (about_z * about_z + (1.0 + about_x * about_x));
            x[at] = past_x[at] + y[at] * about_z - thermal * tunnelling;
            let new = past_z[at] + y[at] * about_x + thermal * field;
            movement.add(new - z[at]);
            z[at] = new;
        }
        movement.get()
    }
}

vectorised! {
    /// `(now + share × change) × scale`.
    fn extrapolate(axis: &Axis, share: f32, scale: f32, out: &mut [f32]) {
        for ((out, now), change) in out.iter_mut().zip(&axis.now).zip(&axis.change) {
            *out = (now + share * change) * scale;
        }
    }
}

vectorised! {
    /// How far `found` lies, at most, from `now + share × change`.
    fn miss(axis: &Axis, share: f32, found: &[f32]) -> f32 {
        let mut miss = Largest::default();
        for ((found, now), change) in found.iter().zip(&axis.now).zip(&axis.change) {
            miss.add(found - now - share * change);
        }
        miss.get()
    }
}

vectorised! {
    /// Returns the largest change.
    fn keep(found: &[f32], now: &mut [f32], change: &mut [f32]) -> f32 {
        let mut movement = Largest::default();
        for ((&found, now), change) in found.iter().zip(now).zip(change) {
            (*change, *now) = (found - *now, found);
            movement.add(*change);
        }
        movement.get()
    }
}

/// One component of the vectors of the free cells, slot by slot and lane by lane.
#[derive(Clone)]
pub struct Axis {
    /// After the last step, and what that step added.
    pub now: Vec<f32>,
    change: Vec<f32>,
}

pub struct Coherence {
    pub axes: [Axis; 3],
    /// What the past gives to the step being tried, and the x and y that it leads to; z is in [`Cells`].
    inertia: [Vec<f32>; 3],
    tried: [Vec<f32>; 2],
    /// Empty unless it is measured: what has gone to the bath, over the high clock level; and the last fields.
    pub heat: Vec<f32>,
    fields: Vec<f32>,
    levels: Levels,
    /// In cycles: τ, the time in which a unit of energy turns a vector by a radian, and the last and next step.
    relaxation: f64,
    precession: f64,
    last_step: Option<f64>,
    next_step: f64,
    coldness: f32,
    pub purpose: Purpose,
    is_at_rest: bool,
}

impl Coherence {
    pub fn new(simulator: &Simulator, cells: &Cells, purpose: Purpose) -> Self {
        let (model, unit) = (&simulator.coherence, simulator.physics.clock_high);
        let zeros = || vec![0.0; LANES * cells.fields.len()];
        Self {
            axes: [(); 3].map(|()| Axis { now: zeros(), change: zeros() }),
            inertia: [(); 3].map(|()| zeros()),
            tried: [(); 2].map(|()| zeros()),
            heat: if purpose == Purpose::Heat { zeros() } else { Vec::new() },
            fields: Vec::new(),
            levels: simulator.clock.levels(0.0),
            relaxation: model.relaxation / model.cycle,
            precession: REDUCED_PLANCK / unit / model.cycle,
            last_step: None,
            next_step: 0.0,
            coldness: (unit / (2.0 * BOLTZMANN * model.temperature)).min(1e9) as f32,
            purpose,
            is_at_rest: false,
        }
    }

    /// After an input has jumped, the past says nothing of the next step.
    pub fn restart(&mut self) {
        (self.last_step, self.next_step, self.is_at_rest) = (None, 0.0, false);
    }

    /// Times are in cycles.
    pub fn advance(&mut self, simulator: &Simulator, cells: &mut Cells, mut time: f64, to: f64) {
        let shortest = (SHORTEST_STEP * self.relaxation.min(self.precession)).clamp(TIME_RESOLUTION, LONGEST_STEP);
        while to - time > TIME_RESOLUTION / 4.0 && !simulator.context.should_stop() {
            // Equal steps to the end, so that none is left very short.
            let wanted = self.next_step.clamp(shortest, LONGEST_STEP);
            let step = (to - time) / ((to - time) / wanted - 1e-9).ceil().max(1.0);
            let levels = simulator.clock.levels(time + step);
            if self.is_at_rest && levels == self.levels {
                time += step;
                continue;
            }
            let (error, movement) = self.attempt(cells, levels, step, wanted <= shortest);
            self.next_step = step * (SAFETY / f64::from(error).sqrt()).clamp(MAX_SHRINKAGE, MAX_GROWTH);
            self.is_at_rest = movement.is_some_and(|movement| movement < REST * SWEEP_ERROR * self.purpose.slack())
                && step > 4.0 * self.relaxation;
            if movement.is_some() {
                (time, self.levels, self.last_step) = (time + step, levels, Some(step));
            }
        }
    }

    /// Returns the error over what is allowed and, if the step was kept, its largest change.
    fn attempt(&mut self, cells: &mut Cells, levels: Levels, step: f64, must_keep: bool) -> (f32, Option<f32>) {
        let ratio = self.last_step.map_or(0.0, |last| (step / last).min(MAX_GROWTH));
        let (carry, span) = (ratio * ratio / (1.0 + 2.0 * ratio), step * (1.0 + ratio) / (1.0 + 2.0 * ratio));
        let pull = span / (span + self.relaxation);
        let (turn, coldness) = ((pull * self.relaxation / self.precession) as f32, self.coldness);
        for (axis, inertia) in self.axes.iter().zip(&mut self.inertia) {
            extrapolate(axis, carry as f32, (1.0 - pull) as f32, inertia);
        }
        let (ratio, pull) = (ratio as f32, pull as f32);
        extrapolate(&self.axes[2], ratio, 1.0, cells.polarizations.as_flattened_mut());
        // A short step moves little, and so may leave only little undone.
        let tolerance = SWEEP_ERROR * self.purpose.slack() * pull.max(LEAST_PULL);
        let ([past_x, past_y, past_z], [x, y]) = (&self.inertia, &mut self.tried);
        let convergence = Convergence { tolerance, max_sweeps: MAX_SWEEPS };
        let (_, has_converged) = cells.settle((self.levels, levels), convergence, |zone, block, fields, z| {
            let (step, at) = (Step { tunnelling: 2.0 * levels[zone], pull, turn, coldness }, block.start);
            respond(step, fields, [&past_x[at..], &past_y[at..], &past_z[at..]], &mut x[at..], &mut y[at..], z)
        });

        let z = cells.polarizations.as_flattened();
        let error = miss(&self.axes[2], ratio, z) / (STEP_ERROR * self.purpose.slack());
        let error = if has_converged { error } else { error.max(UNCONVERGED_ERROR) };
        if error > 1.0 && !must_keep {
            return (error, None);
        }
        let found = [&self.tried[0], &self.tried[1], z];
        let movements =
            self.axes.iter_mut().zip(found).map(|(axis, found)| keep(found, &mut axis.now, &mut axis.change));
        let movement = movements.fold(0.0, f32::max);
        if !self.heat.is_empty() {
            self.add_heat(cells, levels);
        }
        (error, Some(movement))
    }

    /// Precession does no work, so the flow [S (zs - z) - 2 g (xs - x)] dt / 2τ is (S dz - 2 g dx) / 2. It is summed by
    /// the trapezoid rule; but an input that jumps has its new value throughout the step.
    fn add_heat(&mut self, cells: &Cells, levels: Levels) {
        let (fields, [x, _, z]) = (cells.fields.as_flattened(), &self.axes);
        let before = if self.last_step.is_some() { &self.fields[..] } else { fields };
        for (zone, slots) in cells.zones.iter().enumerate() {
            let (part, tunnelling) = (|| LANES * slots.start..LANES * slots.end, levels[zone] + self.levels[zone]);
            let (changes, fields) =
                (x.change[part()].iter().zip(&z.change[part()]), fields[part()].iter().zip(&before[part()]));
            for ((heat, (dx, dz)), (field, before)) in self.heat[part()].iter_mut().zip(changes).zip(fields) {
                *heat += 0.5 * (0.5 * (field + before) * dz - tunnelling * dx);
            }
        }
        fields.clone_into(&mut self.fields);
    }
}
