//! Takes a latch through its switch and its hold, on all values of its operands. Outcomes are remembered, since an
//! annealer meets the same few cells again and again.

use rustc_hash::FxHashMap;

use super::super::physics::{Physics, add, response};
use super::latch::{Latch, MAX_CELLS};
use crate::backend::qca::sim::{LANES, Lanes, vectorised};

/// A cell that is polarised less holds no signal.
const FIRM: f32 = 0.4;
/// Strengths are rounded down to such parts of 1, so that outcomes repeat.
const STRENGTH_STEPS: f32 = 40.0;
/// Doubt while a latch holds, beside its own: for what inputs pass through relaxed cells, and the next zone's pull.
const HOLDING_DOUBT: f32 = 0.05;
/// Two cells side by side may hold opposite values only if one has a lasting field this strong. Elsewhere such a wall
/// creeps along the latch, and the engines disagree on how far.
const PINNING: f32 = 0.5;
/// About 20 MB.
const MAX_REMEMBERED: usize = 200_000;

/// The clock's energy on its way down, over the coupling of two cells side by side, and the sweeps at each step.
#[derive(Clone, Copy)]
struct Schedule(&'static [f32], usize);

const ROUGH: Schedule = Schedule(&[1.12, 0.83, 0.6, 0.35], 2);
const QUICK: Schedule = Schedule(&[1.35, 1.12, 0.96, 0.83, 0.71, 0.6, 0.48, 0.35], 2);
/// Only a vote needs it: which of two signals wins may depend on the speed of the clock.
const SLOW: Schedule = Schedule(&[1.4, 1.25, 1.12, 1.02, 0.94, 0.86, 0.78, 0.7, 0.62, 0.54, 0.45, 0.35, 0.25], 7);

type Values = [Lanes; MAX_CELLS];

/// What one cell comes to. All but the strength have a bit for each lane.
#[derive(Clone, Copy, Default)]
pub struct Outcome {
    pub ones: u8,
    /// It holds no signal even without doubt.
    pub weak: u8,
    /// It does, but not against the doubt.
    pub failed: u8,
    strength: u8,
}

impl Outcome {
    /// The least polarisation in the other lanes.
    pub fn strength(self) -> f32 {
        f32::from(self.strength) / STRENGTH_STEPS
    }
}

#[derive(Default)]
pub struct Switcher {
    known: FxHashMap<u64, [Outcome; MAX_CELLS]>,
}

fn lanes(holds: impl Fn(usize) -> bool) -> u8 {
    (0..LANES).fold(0, |bits, lane| bits | u8::from(holds(lane)) << lane)
}

impl Switcher {
    /// `margin` times the doubt works against the value that each cell takes without it.
    pub fn outcomes(&mut self, latch: &Latch, physics: &Physics, margin: f32) -> [Outcome; MAX_CELLS] {
        if self.known.len() == MAX_REMEMBERED {
            self.known.clear();
        }
        *self.known.entry(latch.fingerprint(margin)).or_insert_with(|| simulated(latch, physics, margin))
    }
}

fn simulated(latch: &Latch, physics: &Physics, margin: f32) -> [Outcome; MAX_CELLS] {
    let (count, mut outer) = (latch.cells.len(), [[[0.0; LANES]; MAX_CELLS]; 2]);
    // The first operand is false in every lane.
    for (operand, field) in latch.fields.iter().enumerate() {
        let signs: Lanes = std::array::from_fn(|lane| if lane << 1 >> operand & 1 == 1 { 1.0 } else { -1.0 });
        for (outer, weights) in outer.iter_mut().zip([&field.switching, &field.lasting]) {
            outer[..count].iter_mut().zip(weights).for_each(|(sum, &weight)| add(sum, &signs, weight));
        }
    }
    let (nominal, lasting) = (switch(latch, &outer, &ROUGH, physics.held), outer[1]);
    let mut outcomes = [Outcome::default(); MAX_CELLS];
    for cell in 0..count {
        let (own, against) = (&nominal[cell], nominal[cell].map(|value| 1.0f32.copysign(-value)));
        let (ones, weak) = (lanes(|lane| own[lane] > 0.0), lanes(|lane| own[lane].abs() < FIRM));
        outcomes[cell] = Outcome { ones, weak, failed: 0, strength: STRENGTH_STEPS as u8 };
        add(&mut outer[0][cell], &against, margin * latch.doubt[cell]);
        add(&mut outer[1][cell], &against, margin * HOLDING_DOUBT);
    }
    for (a, b) in (0..count).flat_map(|a| (0..a).map(move |b| (a, b))).filter(|&(a, b)| latch.holding[a][b] > PINNING) {
        let is_loose = lanes(|lane| lasting[a][lane].abs().max(lasting[b][lane].abs()) < PINNING);
        let wall = (outcomes[a].ones ^ outcomes[b].ones) & is_loose;
        outcomes.iter_mut().for_each(|outcome| outcome.failed |= wall & !outcome.weak);
    }
    for schedule in [&QUICK, &SLOW].into_iter().take(latch.fields.len()) {
        let strained = switch(latch, &outer, schedule, physics.held);
        for (cell, outcome) in outcomes[..count].iter_mut().enumerate() {
            let kept: Lanes = std::array::from_fn(|lane| strained[cell][lane] * 1.0f32.copysign(nominal[cell][lane]));
            outcome.failed |= lanes(|lane| kept[lane] < FIRM) & !outcome.weak;
            let least = kept.into_iter().filter(|&strength| strength >= FIRM).fold(1.0, f32::min);
            outcome.strength = outcome.strength.min((least * STRENGTH_STEPS + 0.5) as u8);
        }
    }
    outcomes
}

vectorised! {
    /// The polarisations once the zone before has let go. The `outer` fields are those before that and after.
    fn switch(latch: &Latch, outer: &[Values; 2], schedule: &Schedule, held: f32) -> Values {
        let (count, Schedule(levels, sweeps)) = (latch.cells.len().min(MAX_CELLS), *schedule);
        let (mut values, mut is_backwards) = ([[0.0; LANES]; MAX_CELLS], false);
        for step in 0..levels.len() + 3 {
            let level = if step < levels.len() { levels[step] } else { held };
            let (inner, outer) = if step <= levels.len() { (&latch.switching, &outer[0]) } else { (&latch.holding, &outer[1]) };
            for _ in 0..sweeps {
                // Or else sweeps would favour the cell that they begin with.
                is_backwards = !is_backwards;
                for turn in 0..count {
                    let cell = if is_backwards { count - 1 - turn } else { turn };
                    let mut field = outer[cell];
                    for other in 0..count {
                        add(&mut field, &values[other], inner[cell][other]);
                    }
                    values[cell] = response(field, level);
                }
            }
        }
        values
    }
}
