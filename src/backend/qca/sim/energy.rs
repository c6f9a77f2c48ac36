//! The energy that a layout gives to the bath, under the stimulus of QCADesigner-E (Sill Torres et al., 2018).

use rayon::prelude::*;

use super::batch::Batch;
use super::clock::Clock;
use super::coherence::Purpose;
use super::lanes::LANES;
use super::{QcaEngine, Simulator};
use crate::backend::qca::design::CHARGE;
use crate::layout::ZONES;

/// More batches use more threads, but each first has to fill the layout.
const MAX_BATCHES: usize = 4;
/// Cycles to fill a layout, beyond its depth: an input may come up to a cycle late.
const SPARE_CYCLES: usize = 1;

impl Simulator<'_> {
    /// For each cell, the mean in a cycle, in meV, while `vectors` repeat for ever at one a cycle. An input is at zero
    /// while its zone is relaxed. `None` if the run was cut short.
    pub fn heat(&self, vectors: &[Vec<bool>]) -> Option<Vec<f64>> {
        let (mut simulator, low) = (self.clone(), self.physics.clock_low / self.physics.clock_high);
        simulator.clock = Clock::Gaussian { low, edge: self.coherence.energy_edge / self.coherence.energy_cycle };
        (simulator.engine, simulator.coherence.cycle) = (QcaEngine::Coherence, self.coherence.energy_cycle);
        let batches = (vectors.len() / (LANES * self.depth)).clamp(1, MAX_BATCHES);
        let length = vectors.len().div_ceil(LANES * batches);
        let parts: Vec<Vec<f64>> =
            (0..batches).into_par_iter().map(|batch| simulator.heat_of_batch(vectors, batch * LANES, length)).collect();
        let unit = 1e3 * self.physics.clock_high / CHARGE / vectors.len() as f64;
        let mean = |cell: usize| unit * parts.iter().map(|part| part[cell]).sum::<f64>();
        (!self.context.should_stop()).then(|| (0..self.system.zones.len()).map(mean).collect())
    }

    /// Each lane takes a stretch of `length` vectors, from the stretch numbered `first` on.
    fn heat_of_batch(&self, vectors: &[Vec<bool>], first: usize, length: usize) -> Vec<f64> {
        let (mut batch, mut sums) = (Batch::new(self, Purpose::Heat), vec![0.0; self.system.zones.len()]);
        let lead = self.depth + SPARE_CYCLES;
        for cycle in self.context.rounds(lead + length) {
            let position = |lane: usize| ((first + lane) * length + cycle) as isize - lead as isize;
            let vector = |lane: usize| &vectors[position(lane).rem_euclid(vectors.len() as isize) as usize];
            for quarter in 0..ZONES {
                for (input, pin) in self.system.inputs.iter().enumerate() {
                    for &cell in &pin.cells {
                        match (quarter + ZONES - self.system.zones[cell]) % ZONES {
                            0 => batch.drive(cell, |_| 0.0),
                            2 => batch.drive(cell, |lane| if vector(lane)[input] { 1.0 } else { -1.0 }),
                            _ => {}
                        }
                    }
                }
                batch.advance(f64::from(quarter) / 4.0, f64::from(quarter + 1) / 4.0);
            }
            batch.take_heat(&mut sums, |lane| cycle >= lead && position(lane) < vectors.len() as isize);
        }
        sums
    }
}
