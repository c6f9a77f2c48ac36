//! The polarisation of every cell in every lane, and the sweeps by which both engines find the next.
//!
//! Cells are kept in the order of a sweep: zone by zone, and within a zone in seeded blocks of cells that are not close
//! to each other. A block is updated at once. The inputs and fixed cells come last.

use std::ops::Range;

use fastrand::Rng;

use super::clock::Levels;
use super::lanes::{Aligned, LANES, Lanes, vectorised};
use super::system::System;

/// Far below any stray field. It keeps a fading field from becoming a slow subnormal number.
const LEAST_FIELD: f32 = 1e-9;
/// Two cells are close if their coupling is above this share of the strongest that either has. It takes in diagonal
/// neighbours; updating those at once could make them swing.
const CLOSE: f32 = 0.1;
/// The most by which a zone under a steady clock follows a change next door: the coupling of two neighbours over
/// twice the high clock level. Held cells follow less.
const STEADY_RESPONSE: f32 = 0.125;

/// Four of the cells that act on one. A block is a flat list of these, so its loop has no branch to guess.
#[derive(Clone, Copy, Default)]
struct Four {
    slot: u32,
    others: [u32; 4],
    energies: [f32; 4],
}

struct Block {
    slots: Range<usize>,
    couplings: Vec<Four>,
}

/// When sweeps end.
#[derive(Clone, Copy)]
pub struct Convergence {
    pub tolerance: f32,
    pub max_sweeps: u32,
}

pub struct Cells {
    /// Where each cell of the system is kept.
    pub slots: Vec<usize>,
    pub polarizations: Aligned,
    /// Of the free cells: the sum of their neighbours' polarisations, each times its kink energy, at the last sweep.
    pub fields: Aligned,
    /// The slots of each zone, and of each of its blocks.
    pub zones: [Range<usize>; 4],
    blocks: [Vec<Block>; 4],
    /// The strongest coupling between two zones.
    contact: [[f32; 4]; 4],
    /// By zone, what defects add: the cell, the one that acts on it, the lane and the change of kink energy.
    changes: [Vec<(usize, usize, usize, f32)>; 4],
}

/// The `cells`, each with the number of its block.
fn coloured(system: &System, cells: &[u32], colours: &mut [u32], rng: &mut Rng) -> Vec<(u32, usize)> {
    let mut order: Vec<usize> = cells.iter().map(|&cell| cell as usize).collect();
    rng.shuffle(&mut order);
    for &cell in &order {
        let is_close = |&&(other, energy): &&(u32, f32)| {
            energy.abs() > CLOSE * system.strongest[cell].min(system.strongest[other as usize])
        };
        let close = system.couplings(cell).iter().filter(is_close).map(|coupling| coupling.0 as usize);
        let rivals = close.filter(|&other| system.zones[other] == system.zones[cell]);
        colours[cell] = (1..).find(|&colour| rivals.clone().all(|other| colours[other] != colour)).unwrap_or(0);
    }
    order.sort_by_key(|&cell| colours[cell]);
    order.into_iter().map(|cell| (colours[cell], cell)).collect()
}

vectorised! {
    fn gather(block: &Block, values: &[Lanes], fields: &mut [Lanes]) {
        fields[block.slots.clone()].fill([LEAST_FIELD; LANES]);
        for &Four { slot, others: [a, b, c, d], energies: [p, q, r, s] } in &block.couplings {
            let (a, b, c, d) = (&values[a as usize], &values[b as usize], &values[c as usize], &values[d as usize]);
            let field = &mut fields[slot as usize];
            for lane in 0..LANES {
                field[lane] += (a[lane] * p + b[lane] * q) + (c[lane] * r + d[lane] * s);
            }
        }
    }
}

impl Cells {
    /// Unpolarised but for the fixed cells.
    pub fn new(system: &System, seed: u64) -> Self {
        let count = system.zones.len();
        let (mut rng, mut colours, mut order) = (Rng::with_seed(seed), vec![0; count], Vec::new());
        let (mut zones, mut blocks): ([Range<usize>; 4], [Vec<_>; 4]) = Default::default();
        for (zone, cells) in system.free.iter().enumerate() {
            zones[zone] = order.len()..order.len() + cells.len();
            for block in coloured(system, cells, &mut colours, &mut rng).chunk_by(|a, b| a.0 == b.0) {
                blocks[zone].push(Block { slots: order.len()..order.len() + block.len(), couplings: Vec::new() });
                order.extend(block.iter().map(|member| member.1));
            }
        }
        let (free, mut slots) = (order.len(), vec![0; count]);
        order.extend((0..count).filter(|&cell| colours[cell] == 0));
        order.iter().enumerate().for_each(|(slot, &cell)| slots[cell] = slot);
        let mut contact = [[0.0f32; 4]; 4];
        for (blocks, contact) in blocks.iter_mut().zip(&mut contact) {
            for Block { slots: own, couplings } in blocks {
                // Each cell's first four, then each one's second, so that no sum waits for the one before.
                let fours =
                    |slot: usize| system.couplings(order[slot]).chunks(4).enumerate().map(move |four| (four, slot));
                let mut fours: Vec<_> = own.clone().flat_map(fours).collect();
                fours.sort_by_key(|&((round, _), _)| round);
                for ((_, some), slot) in fours {
                    let mut four = Four { slot: slot as u32, ..Four::default() };
                    for (at, &(other, energy)) in some.iter().enumerate() {
                        (four.others[at], four.energies[at]) = (slots[other as usize] as u32, energy);
                        let contact = &mut contact[usize::from(system.zones[other as usize])];
                        *contact = contact.max(energy.abs());
                    }
                    couplings.push(four);
                }
            }
        }
        let mut polarizations = Aligned::zeros(count);
        system.fixed.iter().for_each(|&(cell, value)| polarizations[slots[cell]] = [value; LANES]);
        let (fields, changes) = (Aligned::zeros(free), Default::default());
        Self { slots, polarizations, fields, zones, blocks, contact, changes }
    }

    /// Adds to the kink energy of two cells, in one lane.
    pub fn change_coupling(&mut self, a: usize, b: usize, lane: usize, change: f32) {
        for (slot, other) in [(self.slots[a], self.slots[b]), (self.slots[b], self.slots[a])] {
            if let Some(zone) = self.zones.iter().position(|zone| zone.contains(&slot)) {
                let changes = &mut self.changes[zone];
                changes.insert(changes.partition_point(|earlier| earlier.0 <= slot), (slot, other, lane, change));
            }
        }
    }

    /// Returns the largest change.
    fn sweep(&mut self, zone: usize, respond: &mut impl FnMut(usize, Range<usize>, &[f32], &mut [f32]) -> f32) -> f32 {
        let (mut movement, mut changes) = (0.0f32, self.changes[zone].iter().peekable());
        for block in &self.blocks[zone] {
            let Range { start, end } = block.slots;
            gather(block, &self.polarizations, &mut self.fields);
            while let Some(&(slot, other, lane, change)) = changes.next_if(|change| change.0 < end) {
                self.fields[slot][lane] += change * self.polarizations[other][lane];
            }
            let (fields, values) =
                (self.fields[start..end].as_flattened(), self.polarizations[start..end].as_flattened_mut());
            movement = movement.max(respond(zone, LANES * start..LANES * end, fields, values));
        }
        movement
    }

    /// Sweeps every zone once, and then those that may still move by more than the tolerance, while the clock goes
    /// from `before` to `now`. Returns the largest change in any sweep, and whether all came to rest.
    ///
    /// `respond` is given a zone, and the place, the fields and the polarisations of a block, lane by lane. It sets
    /// the polarisations, and returns their largest change.
    pub fn settle(
        &mut self,
        (before, now): (Levels, Levels),
        convergence: Convergence,
        mut respond: impl FnMut(usize, Range<usize>, &[f32], &mut [f32]) -> f32,
    ) -> (f32, bool) {
        // No cell follows its field by more than one over twice its clock's energy.
        let ceilings = [0, 1, 2, 3].map(|zone| if before[zone] == now[zone] { STEADY_RESPONSE } else { 1.0 });
        let (mut unrest, mut most) = ([f32::INFINITY; 4], 0.0f32);
        for _ in 0..convergence.max_sweeps {
            for zone in 0..4 {
                if unrest[zone] > convergence.tolerance {
                    let movement = self.sweep(zone, &mut respond);
                    for other in 0..4 {
                        unrest[other] += movement * ceilings[other].min(self.contact[other][zone] / (2.0 * now[other]));
                    }
                    (unrest[zone], most) = (movement, most.max(movement));
                }
            }
            if unrest.iter().all(|&unrest| unrest <= convergence.tolerance) {
                return (most, true);
            }
        }
        (most, false)
    }
}
