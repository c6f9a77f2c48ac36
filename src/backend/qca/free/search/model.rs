//! A quick likeness of the engines, for a few cells in zones 0 to 2.
//!
//! With zone 3 empty nothing is remembered from cycle to cycle, so one pass through the three zones gives the outputs.

use super::super::physics::{Physics, REACH, add, response};
use super::{MAX_OUTPUTS, Piece};
use crate::backend::qca::cells::Role;
use crate::backend::qca::sim::{LANES, Lanes, vectorised};

pub const MAX_CELLS: usize = 48;
/// Couplings above this share of a side's are followed in every sweep, the others once a step.
const STRONG: f32 = 0.1;
/// An output has to reach this much more than the least polarisation.
const MARGIN: f32 = 0.1;

/// How finely a zone is taken through its switch.
pub struct Schedule {
    /// The clock's energy at each step but the last, at which it holds.
    pub levels: &'static [f32],
    pub sweeps: usize,
    /// The other zones follow at every such step.
    pub stride: usize,
}

/// Eight rows of a truth table, as polarisations.
pub struct Rows {
    pub inputs: Vec<Lanes>,
    pub outputs: Vec<Lanes>,
}

/// The cells of one candidate: zone by zone, and then the inputs and fixed cells.
pub struct Model {
    near_miss: f32,
    pieces: Vec<Piece>,
    starts: [usize; 4],
    couplings: [[f32; MAX_CELLS]; MAX_CELLS],
    /// The strong ones within a zone, which `couplings` lacks.
    strong: [([(u8, f32); 8], usize); MAX_CELLS],
}

vectorised! {
    /// Takes a zone through these levels of its clock, while the others stand still.
    fn settle(model: &Model, zone: usize, levels: &[f32], sweeps: usize, stray: f32, values: &mut [Lanes; MAX_CELLS]) {
        let (cells, fours) = (model.starts[zone]..model.starts[zone + 1], model.pieces.len().div_ceil(4));
        let mut fields = [std::mem::MaybeUninit::<Lanes>::uninit(); MAX_CELLS];
        for cell in cells.clone() {
            let mut sums = [[stray; LANES], [0.0; LANES]];
            for (four, weights) in values.as_chunks::<4>().0[..fours].iter().zip(model.couplings[cell].as_chunks::<4>().0) {
                for lane in 0..LANES {
                    sums[0][lane] += four[0][lane] * weights[0] + four[1][lane] * weights[1];
                }
                for lane in 0..LANES {
                    sums[1][lane] += four[2][lane] * weights[2] + four[3][lane] * weights[3];
                }
            }
            let [mut sum, other] = sums;
            add(&mut sum, &other, 1.0);
            fields[cell].write(sum);
        }
        for &level in levels {
            for _ in 0..sweeps {
                for cell in cells.clone() {
                    // SAFETY: the loop above has written the field of each of these cells.
                    let (mut field, (strong, count)) = (unsafe { fields[cell].assume_init() }, &model.strong[cell]);
                    for &(other, weight) in &strong[..*count] {
                        add(&mut field, &values[usize::from(other)], weight);
                    }
                    values[cell] = response(field, level);
                }
            }
        }
    }
}

impl Model {
    pub fn new(near_miss: f32) -> Self {
        let (couplings, strong) = ([[0.0; MAX_CELLS]; MAX_CELLS], [([(0, 0.0); 8], 0); MAX_CELLS]);
        Self { near_miss, pieces: Vec::new(), starts: [0; 4], couplings, strong }
    }

    pub fn load(&mut self, pieces: &[Piece], physics: &Physics) {
        let group = |piece: &Piece| if matches!(piece.role, Role::Input(_) | Role::Fixed(_)) { 3 } else { piece.zone };
        self.pieces.clear();
        for zone in 0..4 {
            self.starts[usize::from(zone)] = self.pieces.len();
            self.pieces.extend(pieces.iter().filter(|piece| group(piece) == zone));
        }
        for (cell, a) in self.pieces[..self.starts[3]].iter().enumerate() {
            let (row, (strong, count)) = (&mut self.couplings[cell], &mut self.strong[cell]);
            for (weight, b) in row.iter_mut().zip(&self.pieces) {
                let apart = |a: i8, b: i8| usize::from(a.abs_diff(b)).min(REACH);
                *weight = physics.couplings[apart(a.x, b.x)][apart(a.y, b.y)];
            }
            *count = 0;
            let (first, end) = (self.starts[usize::from(a.zone)], self.starts[usize::from(a.zone) + 1]);
            for (other, weight) in (first..).zip(&mut row[first..end]) {
                if weight.abs() > STRONG && *count < strong.len() {
                    strong[*count] = (other as u8, std::mem::take(weight));
                    *count += 1;
                }
            }
        }
    }

    /// By how much the outputs fall short on these rows; a wholly wrong value counts about 1. It gives up above `limit`.
    /// Every cell feels the `stray` field too.
    pub fn error(&self, rows: &Rows, physics: &Physics, schedule: &Schedule, stray: f32, limit: f32) -> f32 {
        let (mut values, mut error) = ([[0.0; LANES]; MAX_CELLS], 0.0);
        for (value, piece) in values.iter_mut().zip(&self.pieces) {
            match piece.role {
                Role::Input(port) => *value = rows.inputs[port],
                Role::Fixed(bit) => *value = [if bit { 1.0 } else { -1.0 }; LANES],
                _ => {}
            }
        }
        let is_output = |piece: &&Piece| matches!(piece.role, Role::Output(_));
        let last = self.pieces.iter().filter(is_output).map(|piece| usize::from(piece.zone)).max().unwrap_or(0);
        let (wanted, halfway) = (physics.min_polarization + MARGIN, (physics.relaxed + physics.held) / 2.0);
        for zone in 0..=last {
            let outputs = || {
                (self.starts[zone]..self.starts[zone + 1]).filter_map(|cell| match self.pieces[cell].role {
                    Role::Output(port) => Some((cell, port)),
                    _ => None,
                })
            };
            let mut leanings = [[0.0; LANES]; MAX_OUTPUTS];
            for (step, levels) in schedule.levels.chunks(schedule.stride).enumerate() {
                for other in (0..3).filter(|&other| other != zone) {
                    settle(
                        self,
                        other,
                        &[if other + 1 == zone { physics.held } else { physics.relaxed }],
                        1,
                        stray,
                        &mut values,
                    );
                }
                let (first, rest) =
                    levels.split_at(usize::from(step == 0 && self.near_miss < 1.0 && outputs().next().is_some()));
                if !first.is_empty() {
                    settle(self, zone, first, schedule.sweeps, stray, &mut values);
                    outputs().for_each(|(cell, port)| leanings[port] = values[cell]);
                }
                settle(self, zone, rest, schedule.sweeps, stray, &mut values);
            }
            settle(self, zone, &[physics.held], 1, stray, &mut values);
            // At mid-hold the zones before and after are halfway.
            for other in (0..3).filter(|other| zone.abs_diff(*other) == 1) {
                settle(self, other, &[halfway], 2, stray, &mut values);
            }
            settle(self, zone, &[physics.held], schedule.sweeps, stray, &mut values);
            for (cell, port) in outputs() {
                let most = leanings[port].iter().fold(f32::MIN_POSITIVE, |most, leaning| leaning.abs().max(most));
                for (lane, sign) in rows.outputs[port].iter().enumerate() {
                    let shortfall = (wanted - values[cell][lane] * sign).max(0.0) / (1.0 + wanted);
                    let lean =
                        if values[cell][lane] * sign < -wanted { leanings[port][lane].abs() / most } else { 1.0 };
                    error += shortfall * (self.near_miss + (1.0 - self.near_miss) * lean);
                }
            }
            if error > limit {
                break;
            }
        }
        error
    }
}
