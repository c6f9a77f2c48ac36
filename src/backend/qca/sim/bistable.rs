//! The bistable engine of Walus et al.: at each sample, every cell takes the ground state in its neighbours' field.

use super::Simulator;
use super::cells::{Cells, Convergence};
use super::clock::Levels;
use super::lanes::{Largest, vectorised};

/// A layout is at rest once a sweep moves it by less than this share of the tolerance.
const REST: f32 = 0.01;

vectorised! {
    /// `gain` is one over twice the clock's energy. Returns the largest change.
    fn respond(gain: f32, fields: &[f32], polarizations: &mut [f32]) -> f32 {
        let mut movement = Largest::default();
        for (polarization, field) in polarizations.iter_mut().zip(fields) {
            let x = field * gain;
            let new = x / (x * x + 1.0).sqrt();
            movement.add(new - *polarization);
            *polarization = new;
        }
        movement.get()
    }
}

#[derive(Default)]
pub struct Bistable {
    levels: Levels,
    pub is_at_rest: bool,
}

impl Bistable {
    /// Times are in cycles.
    pub fn advance(&mut self, simulator: &Simulator, cells: &mut Cells, from: f64, to: f64) {
        let physics = &simulator.physics;
        let convergence = Convergence { tolerance: physics.tolerance as f32, max_sweeps: physics.max_sweeps };
        let samples = ((to - from) * f64::from(physics.samples_per_cycle) - 1e-6).ceil();
        for sample in 1..=samples as u32 {
            let now = simulator.clock.levels(from + (to - from) * f64::from(sample) / samples);
            let before = std::mem::replace(&mut self.levels, now);
            // While the clock stands still, so does a layout that has come to rest.
            if (before != now || !self.is_at_rest) && !simulator.context.should_stop() {
                let gains = now.map(|level| 0.5 / level);
                let (movement, _) = cells
                    .settle((before, now), convergence, |zone, _, fields, values| respond(gains[zone], fields, values));
                self.is_at_rest = movement < REST * convergence.tolerance;
            }
        }
    }
}
