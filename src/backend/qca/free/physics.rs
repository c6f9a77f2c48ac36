//! What the quick models of the search and the polisher need of a library.

use crate::backend::qca::cells::{Cell, Role};
use crate::backend::qca::design::Site;
use crate::backend::qca::sim::{BOLTZMANN, Kinks, LANES, Lanes};
use crate::tech::QcaModel;

/// Couplings are known up to this many positions away, along each axis.
pub const REACH: usize = 4;

/// Energies are over the coupling of two cells side by side.
pub struct Physics {
    pub couplings: [[f32; REACH + 1]; REACH + 1],
    pub relaxed: f32,
    /// Raised so that a held cell follows a weak field as it does when warm.
    pub held: f32,
    pub min_polarization: f32,
}

impl Physics {
    /// For layouts that have to work up to the temperature `warm`.
    pub fn new(model: &QcaModel, warm: f64) -> Self {
        let site =
            |x, y| Site::on_grid(&Cell { x, y, layer: 0, zone: 0, role: Role::Plain }, String::new(), &model.geometry);
        let kinks = Kinks::new(model, model.physics.radius);
        let energy =
            |x, y| if (x, y) == (0, 0) || x.max(y) == REACH { 0.0 } else { kinks.between(&site(0, 0), &site(x, y)) };
        let (side, low) = (energy(1, 0), model.physics.clock_low);
        Self {
            couplings: std::array::from_fn(|x| std::array::from_fn(|y| energy(x, y) / side)),
            relaxed: side.recip(),
            held: (low / model.physics.clock_high / (low / (BOLTZMANN * warm)).tanh()) as f32 / side,
            min_polarization: model.physics.min_polarization as f32,
        }
    }
}

/// The ground state of a cell, at this energy of its clock.
#[inline(always)]
pub fn response(field: Lanes, level: f32) -> Lanes {
    let mut new = [0.0; LANES];
    for lane in 0..LANES {
        new[lane] = field[lane] / (field[lane] * field[lane] + 4.0 * level * level).sqrt();
    }
    new
}

#[inline(always)]
pub fn add(sum: &mut Lanes, value: &Lanes, weight: f32) {
    for lane in 0..LANES {
        sum[lane] += value[lane] * weight;
    }
}
