//! The physics of cells: the bistable and the coherence-vector engine, and what is measured with them.
//!
//! Nothing here reads a file. A search on cells keeps one [`Kinks`], and for each candidate calls
//! `Design::on_grid`, [`System::new`], [`Simulator::new`] and [`Simulator::run`], which stays on the caller's thread
//! for fewer than 64 vectors. It may trade accuracy for time through the radius and `Simulator::physics`.

mod batch;
mod bistable;
mod cells;
mod clock;
mod coherence;
mod energy;
mod lanes;
mod paths;
mod robustness;
mod sequence;
mod system;
#[cfg(test)]
mod tests;
mod timing;
mod trace;

pub(super) use coherence::BOLTZMANN;
pub(super) use lanes::{LANES, Lanes, vectorised};
pub use robustness::Defect;
pub(super) use robustness::{Expectation, Surroundings};
pub(super) use system::{Kinks, System, pins};
pub(crate) use timing::{Timing, test_vectors};
pub(super) use timing::{all_changes, changes, vector};
pub(super) use trace::Trace;

use crate::search::Context;
use crate::tech::{CoherenceModel, Physics, QcaModel};
use clock::Clock;
use paths::Paths;

/// Enough to read an output early in its hold, at mid-hold and late.
pub(super) const READING_POINTS: usize = 8;

/// A model of how QCA cells switch.
///
/// ```
/// assert_eq!(majmap::QcaEngine::default(), majmap::QcaEngine::Bistable);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum QcaEngine {
    /// Each cell is in its ground state; there is no time and no temperature.
    #[default]
    Bistable,
    /// Each cell relaxes in time towards its thermal state.
    Coherence,
}

impl QcaEngine {
    /// In nanometres.
    pub(super) fn radius(self, model: &QcaModel) -> f64 {
        match self {
            Self::Bistable => model.physics.radius,
            Self::Coherence => model.coherence.radius,
        }
    }
}

/// A system, and how to run it.
#[derive(Clone)]
pub(super) struct Simulator<'a> {
    pub system: &'a System,
    pub engine: QcaEngine,
    pub physics: Physics,
    pub coherence: CoherenceModel,
    pub clock: Clock,
    /// The clock cycles for which each vector stands; outputs are read in the last.
    pub hold: usize,
    /// The cycles after which cells without feedback have forgotten the past. Too few only cost time in a run.
    pub depth: usize,
    /// How often the outputs are recorded: a multiple of [`READING_POINTS`].
    pub points_a_cycle: usize,
    pub context: Context,
}

impl<'a> Simulator<'a> {
    /// `system` should be built at the engine's radius.
    pub fn new(system: &'a System, model: &QcaModel, engine: QcaEngine, hold: usize, context: &Context) -> Self {
        let (physics, coherence, clock) = (model.physics, model.coherence, Clock::cosine(&model.physics));
        Self {
            system,
            engine,
            physics,
            coherence,
            clock,
            hold,
            depth: hold,
            points_a_cycle: READING_POINTS,
            context: context.clone(),
        }
    }

    /// Holds each vector as long as the paths through the zones suggest.
    pub fn by_paths(system: &'a System, model: &QcaModel, engine: QcaEngine, context: &Context) -> Self {
        Self::new(system, model, engine, Paths::of(system).hold, context)
    }

    /// `None` if the polarisation is too weak to count as a value.
    pub fn logic(&self, polarization: f32) -> Option<bool> {
        (f64::from(polarization.abs()) >= self.physics.min_polarization).then_some(polarization > 0.0)
    }

    /// From 0 for a held zone to 1 for a relaxed one; `time` is in cycles.
    pub fn relaxation(&self, zone: usize, time: f64) -> f32 {
        let low = (self.physics.clock_low / self.physics.clock_high) as f32;
        (self.clock.levels(time)[zone] - low) / (1.0 - low)
    }
}
