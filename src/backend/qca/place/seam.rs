//! A line through a floorplan from border to border, along which it loses or gains one tile.

use fastrand::Rng;

use super::floorplan::{Floorplan, Path};
use crate::layout::Spot;

/// What a seam pays for crossing a wire: the wire needs a jog if the seam then lies later, and has to go back if
/// earlier. Higher prices give straighter seams.
const JOG_PRICE: u32 = 10;
const SETBACK_PRICE: u32 = 60;
/// The price of pushing two tiles together, times the load of each.
const LOAD_PRICE: u32 = 8;
/// Random prices trade cheap seams for different ones. Small layouts have few seams, and time to try bad ones.
const SMALL_NODES: usize = 60;
const SMALL_NOISE: u32 = 60;
const LARGE_NOISE: std::ops::Range<u32> = 2..12;

pub(super) struct Seam {
    /// It runs from west to east, and changes the height.
    is_row: bool,
    grows: bool,
    /// At each position along it, the first tile that moves.
    lines: Vec<usize>,
}

/// A spot as its position along a seam and across it; its own inverse.
fn turned(is_row: bool, (x, y): Spot) -> Spot {
    if is_row { (x, y) } else { (y, x) }
}

impl Seam {
    /// A new, straight row or column anywhere.
    pub fn gap(floorplan: &Floorplan, is_row: bool, rng: &mut Rng) -> Self {
        let (length, breadth) = turned(is_row, (floorplan.width, floorplan.height));
        Self { is_row, grows: true, lines: vec![rng.usize(..=breadth); length] }
    }

    /// A seam that winds so as to disturb little, with some noise so that no two are alike.
    pub fn cheapest(floorplan: &Floorplan, is_row: bool, rng: &mut Rng) -> Self {
        let (length, breadth) = turned(is_row, (floorplan.width, floorplan.height));
        let index = |spot: Spot| turned(is_row, spot).0 * breadth + turned(is_row, spot).1;
        // How much each tile holds besides a wire across the seam, and whether a wire leaves it along the seam.
        let (mut load, mut runs_on) = (vec![0u32; (length + 1) * breadth], vec![false; length * breadth]);
        for path in &floorplan.paths {
            for (step, &(edge, inverted)) in path.iter().enumerate() {
                let tile = index(floorplan.spot_of(edge));
                if (edge % 2 == 0) == is_row {
                    runs_on[tile] = true;
                    load[tile] |= 1;
                    load[tile + breadth] |= 1;
                }
                load[tile] |= 2 * u32::from(step > 0 && path[step - 1].1 != inverted);
            }
        }
        for node in 0..floorplan.places.len() {
            load[index(floorplan.places[node].spot)] |= 4;
            load[index(floorplan.tail(node))] |= 4;
        }
        let noise = if floorplan.places.len() < SMALL_NODES { SMALL_NOISE } else { rng.u32(LARGE_NOISE) };
        let (mut costs, mut origins) = (vec![0; breadth], vec![0; length * breadth]);
        for along in 0..length {
            let (load, origins) = (&load[along * breadth..], &mut origins[along * breadth..][..breadth]);
            origins.iter_mut().zip(0..).for_each(|(origin, line)| *origin = line);
            if along > 0 {
                let runs_on = &runs_on[(along - 1) * breadth..];
                let later = (2..breadth).map(|line| (line - 1, line, JOG_PRICE));
                for (from, to, price) in later.chain((2..breadth).rev().map(|line| (line, line - 1, SETBACK_PRICE))) {
                    let cost = costs[from] + price * u32::from(runs_on[from.min(to)]);
                    if cost < costs[to] {
                        (costs[to], origins[to]) = (cost, origins[from]);
                    }
                }
            }
            for line in 1..breadth {
                costs[line] += LOAD_PRICE * load[line] * load[line - 1] + rng.u32(..noise);
            }
        }
        let mut lines = vec![(1..breadth).min_by_key(|&line| costs[line]).unwrap_or(1); length];
        for along in (1..length).rev() {
            lines[along - 1] = origins[along * breadth + lines[along]];
        }
        Self { is_row, grows: false, lines }
    }

    fn shifted(&self, across: usize) -> usize {
        if self.grows { across + 1 } else { across - 1 }
    }

    pub fn resize(&self, size: Spot) -> Spot {
        let (length, breadth) = turned(self.is_row, size);
        turned(self.is_row, (length, self.shifted(breadth)))
    }

    pub fn apply(&self, spot: Spot) -> Spot {
        let (along, across) = turned(self.is_row, spot);
        turned(self.is_row, (along, if across >= self.lines[along] { self.shifted(across) } else { across }))
    }

    /// A path of the `old` floorplan on the `new` one, unless the seam tears it.
    pub fn carry(&self, path: &Path, old: &Floorplan, new: &Floorplan) -> Option<Path> {
        let mut carried = Path::with_capacity(path.len() + 1);
        for &(edge, inverted) in path {
            let ((x, y), south) = (old.spot_of(edge), edge % 2 == 1);
            let (from, to) = (self.apply((x, y)), self.apply((x + usize::from(!south), y + usize::from(south))));
            let (right, down) = (to.0.checked_sub(from.0)?, to.1.checked_sub(from.1)?);
            if right > 0 && down > 0 {
                return None;
            }
            carried.extend((0..right).map(|step| (new.edge((from.0 + step, from.1), false), inverted)));
            carried.extend((0..down).map(|step| (new.edge((from.0, from.1 + step), true), inverted)));
        }
        Some(carried)
    }
}
