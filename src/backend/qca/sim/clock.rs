//! The tunnelling energy of each zone over a cycle. Zone z is relaxed at z/4, and at mid-hold half a cycle later.

use std::f64::consts::TAU;

use crate::layout::ZONES;
use crate::tech::Physics;

/// Of each zone, over the high clock level.
pub type Levels = [f32; ZONES as usize];

#[derive(Clone, Copy)]
pub enum Clock {
    /// QCADesigner's: a cosine of this amplitude, cut off at both levels.
    Cosine { low: f64, amplitude: f64 },
    /// QCADesigner-E's: it rises from the start of the zone's cycle and falls from the middle, each time along half a
    /// Gaussian. An edge lasts three standard deviations, and is given in cycles.
    Gaussian { low: f64, edge: f64 },
}

impl Clock {
    pub fn cosine(physics: &Physics) -> Self {
        Self::Cosine { low: physics.clock_low / physics.clock_high, amplitude: physics.clock_amplitude }
    }

    /// `time` is in cycles.
    pub fn levels(self, time: f64) -> Levels {
        match self {
            Self::Cosine { low, amplitude } => {
                let (sine, cosine) = (TAU * time).sin_cos();
                let level = |wave: f64| (amplitude * (1.0 - low) * wave + (1.0 + low) / 2.0).clamp(low, 1.0) as f32;
                [level(cosine), level(sine), level(-cosine), level(-sine)]
            }
            Self::Gaussian { low, edge } => std::array::from_fn(|zone| {
                let phase = (time - zone as f64 / f64::from(ZONES)).rem_euclid(1.0);
                let left = (1.0 - low) * (-0.5 * (3.0 * (phase % 0.5) / edge).powi(2)).exp();
                (if phase < 0.5 { 1.0 - left } else { low + left }) as f32
            }),
        }
    }
}
