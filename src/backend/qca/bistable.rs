//! The bistable model of Walus et al., with full convergence, on several input vectors at once.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use fastrand::Rng;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::design::{CHARGE, Design, Function, Site};
use super::timing::hold_cycles;
use crate::base::{Error, Result};
use crate::search::Context;
use crate::tech::{Physics, QcaModel};

/// The vectors that one thread simulates side by side.
pub(super) const LANES: usize = 8;
/// Up to this many inputs, every vector is tried; above, two to this power of them.
const EXHAUSTIVE_INPUTS: usize = 8;
const VACUUM_PERMITTIVITY: f64 = 8.854_187_8e-12;
const MAX_NEIGHBOURS: usize = 6000;

type Lanes = [f32; LANES];

/// A port, and the cells that carry its label.
pub(super) struct Pin {
    pub name: String,
    pub cells: Vec<usize>,
}

/// A layout, ready to run.
pub(crate) struct Simulator {
    pub(super) physics: Physics,
    pub(super) zones: Vec<u8>,
    /// For each cell that can switch, the cells that act on it, with kink energies over the high clock level.
    pub(super) couplings: Vec<Vec<(u32, f32)>>,
    pub(super) inputs: Vec<Pin>,
    pub(super) outputs: Vec<Pin>,
    fixed: Vec<(usize, f32)>,
    free: Vec<u32>,
    /// The clock cycles for which each vector stands; outputs are read in the last.
    pub hold: usize,
    /// Past this a run stops, and its readings mean nothing.
    pub context: Context,
}

/// In joules.
pub(super) fn kink_energy(a: &Site, b: &Site, model: &QcaModel) -> f64 {
    let height = (a.layer as f64 - b.layer as f64) * model.geometry.layer_gap;
    let mut sum = 0.0;
    for (m, from) in a.dots.iter().enumerate() {
        for (n, to) in b.dots.iter().enumerate() {
            let distance = ((from.0 - to.0).powi(2) + (from.1 - to.1).powi(2) + height * height).sqrt();
            sum += if (m + n) % 2 == 0 { 1e9 } else { -1e9 } / distance;
        }
    }
    -CHARGE * CHARGE / (8.0 * PI * VACUUM_PERMITTIVITY * model.physics.permittivity) * sum
}

/// Every vector for up to eight inputs, the first input changing slowest; else 256 seeded ones.
pub(crate) fn test_vectors(inputs: usize, seed: u64) -> Vec<Vec<bool>> {
    let mut rng = Rng::with_seed(seed);
    let mut bit =
        |index: usize, input: usize| if inputs <= EXHAUSTIVE_INPUTS { index >> input & 1 == 1 } else { rng.bool() };
    (0..1 << inputs.min(EXHAUSTIVE_INPUTS))
        .map(|index| (0..inputs).rev().map(|input| bit(index, input)).collect())
        .collect()
}

/// Inputs with one label are one port; further outputs with a label get a number.
fn pins(design: &Design, function: Function, stem: &str) -> Vec<Pin> {
    let (mut pins, mut positions) = (Vec::<Pin>::new(), FxHashMap::default());
    for (cell, site) in design.cells.iter().enumerate().filter(|(_, site)| site.function == function) {
        let mut name = if site.label.is_empty() { format!("{stem}{}", pins.len()) } else { site.label.clone() };
        while function == Function::Output && positions.contains_key(&name) {
            name = format!("{name}_{}", pins.len());
        }
        let position = *positions.entry(name.clone()).or_insert(pins.len());
        if position == pins.len() {
            pins.push(Pin { name, cells: Vec::new() });
        }
        pins[position].cells.push(cell);
    }
    pins
}

fn couplings(design: &Design, model: &QcaModel) -> Result<Vec<Vec<(u32, f32)>>> {
    let Physics { radius, clock_high, .. } = model.physics;
    let bin = |site: &Site| ((site.x / radius).floor() as i64, (site.y / radius).floor() as i64);
    let mut bins: FxHashMap<_, Vec<u32>> = FxHashMap::default();
    for (site, cell) in design.cells.iter().zip(0..) {
        let bin = bins.entry(bin(site)).or_default();
        bin.push(cell);
        if bin.len() > MAX_NEIGHBOURS {
            return Err(Error::input(format!("more than {MAX_NEIGHBOURS} cells lie within reach of this one"))
                .at_line(site.line));
        }
    }
    let of_cell = |(cell, site): (usize, &Site)| {
        let (x, y) = bin(site);
        let nearby = (0..9).filter_map(|offset| bins.get(&(x + offset % 3 - 1, y + offset / 3 - 1))).flatten();
        let mut found = Vec::new();
        for &other in nearby.filter(|&&other| other as usize != cell) {
            let to = &design.cells[other as usize];
            let height = (site.layer as f64 - to.layer as f64) * model.geometry.layer_gap;
            if (site.x - to.x).powi(2) + (site.y - to.y).powi(2) + height * height < radius * radius {
                let energy = (kink_energy(site, to, model) / clock_high) as f32;
                if !energy.is_finite() {
                    return Err(
                        Error::input(format!("this cell overlaps the one on line {}", to.line)).at_line(site.line)
                    );
                }
                found.push((other, energy));
            }
        }
        Ok(found)
    };
    design.cells.par_iter().enumerate().map(of_cell).collect::<Vec<_>>().into_iter().collect()
}

impl Simulator {
    pub fn new(design: &Design, model: &QcaModel) -> Result<Self> {
        let mut simulator = Self {
            physics: model.physics,
            zones: design.cells.iter().map(|site| site.zone).collect(),
            couplings: couplings(design, model)?,
            inputs: pins(design, Function::Input, "x"),
            outputs: pins(design, Function::Output, "y"),
            fixed: Vec::new(),
            free: Vec::new(),
            hold: 1,
            context: Context::default(),
        };
        for (cell, site) in design.cells.iter().enumerate() {
            match site.function {
                Function::Fixed(polarization) => simulator.fixed.push((cell, polarization as f32)),
                Function::Normal | Function::Output => simulator.free.push(cell as u32),
                Function::Input => {}
            }
        }
        simulator.hold = hold_cycles(&simulator);
        Ok(simulator)
    }

    pub fn input_names(&self) -> Vec<String> {
        self.inputs.iter().map(|pin| pin.name.clone()).collect()
    }

    pub fn output_names(&self) -> Vec<String> {
        self.outputs.iter().map(|pin| pin.name.clone()).collect()
    }

    /// For each vector, the polarisation of each output at its mid-hold in the last cycle.
    pub fn run(&self, vectors: &[Vec<bool>], seed: u64) -> Vec<Vec<f32>> {
        // A lane takes two vectors in turn, so that changes of vector are tried too.
        let run_batch = |batch: &[Vec<bool>]| {
            let mut readings = vec![vec![0.0; self.outputs.len()]; batch.len()];
            let rounds: Vec<&[Vec<bool>]> = batch.chunks(LANES).collect();
            self.play(&rounds, seed, |round, sample, state| {
                for (output, pin) in
                    self.outputs.iter().enumerate().filter(|(_, pin)| sample == self.reading_sample(pin))
                {
                    for (reading, &value) in readings[round * LANES..].iter_mut().zip(&state[pin.cells[0]]) {
                        reading[output] = value;
                    }
                }
            });
            readings
        };
        vectors.par_chunks(2 * LANES).flat_map_iter(run_batch).collect()
    }

    /// The sample, counted from the start of a vector, at which an output is read.
    pub(super) fn reading_sample(&self, output: &Pin) -> usize {
        let quarter = self.physics.samples_per_cycle as usize / 4;
        quarter * (4 * (self.hold - 1) + (2 + usize::from(self.zones[output.cells[0]])) % 4)
    }

    /// The tunnelling energy of a zone, over the high clock level.
    pub(super) fn gamma(&self, zone: usize, sample: usize) -> f32 {
        let Physics { clock_high: high, clock_low: low, clock_amplitude, samples_per_cycle, .. } = self.physics;
        let phase = TAU * sample as f64 / f64::from(samples_per_cycle) - zone as f64 * FRAC_PI_2;
        ((clock_amplitude * (high - low) * phase.cos() + (high + low) / 2.0).clamp(low, high) / high) as f32
    }

    /// Holds the vectors of each round in turn, one to a lane. `watch` sees the round, the sample and all cells.
    pub(super) fn play(&self, rounds: &[&[Vec<bool>]], seed: u64, mut watch: impl FnMut(usize, usize, &[Lanes])) {
        let (mut rng, mut order) = (Rng::with_seed(seed), self.free.clone());
        let mut state = vec![[0.0; LANES]; self.zones.len()];
        for &(cell, polarization) in &self.fixed {
            state[cell] = [polarization; LANES];
        }
        let tolerance = self.physics.tolerance as f32;
        for (round, vectors) in rounds.iter().enumerate() {
            for (input, pin) in self.inputs.iter().enumerate() {
                let lanes = std::array::from_fn(|lane| if vectors[lane % vectors.len()][input] { 1.0 } else { -1.0 });
                pin.cells.iter().for_each(|&cell| state[cell] = lanes);
            }
            let (mut gains, mut movement) = ([0.0; 4], f32::MAX);
            for sample in 0..self.hold * self.physics.samples_per_cycle as usize {
                let before = std::mem::replace(&mut gains, std::array::from_fn(|zone| 0.5 / self.gamma(zone, sample)));
                // While the clock stands still, so does a layout that has come to rest.
                if before != gains || movement > tolerance * 1e-3 {
                    for _ in 0..self.physics.max_sweeps {
                        if self.context.should_stop() {
                            return;
                        }
                        rng.shuffle(&mut order);
                        movement = self.sweep(&order, gains, &mut state);
                        if movement <= tolerance {
                            break;
                        }
                    }
                }
                watch(round, sample, &state);
            }
        }
    }

    /// Updates each cell in place, and returns the largest change.
    fn sweep(&self, order: &[u32], gains: [f32; 4], state: &mut [Lanes]) -> f32 {
        let mut movement = [0.0f32; LANES];
        for &cell in order {
            // Far below any tolerance, and it keeps a fading field from becoming a slow subnormal number.
            let mut field = [1e-15f32; LANES];
            for &(other, energy) in &self.couplings[cell as usize] {
                let other = &state[other as usize];
                for lane in 0..LANES {
                    field[lane] += energy * other[lane];
                }
            }
            let (gain, old) = (gains[usize::from(self.zones[cell as usize]) % 4], state[cell as usize]);
            let mut new = [0.0; LANES];
            for lane in 0..LANES {
                let x = field[lane] * gain;
                new[lane] = x / (1.0 + x * x).sqrt();
                let change = (new[lane] - old[lane]).abs();
                movement[lane] = if change > movement[lane] { change } else { movement[lane] };
            }
            state[cell as usize] = new;
        }
        movement.into_iter().fold(0.0, f32::max)
    }
}
