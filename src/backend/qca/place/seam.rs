//! A line through a board from border to border, along which it loses or gains one tile.

use fastrand::Rng;

use super::board::{Board, Path};
use crate::backend::qca::tile::Spot;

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
    pub fn gap(board: &Board, is_row: bool, rng: &mut Rng) -> Self {
        let (length, breadth) = turned(is_row, (board.width, board.height));
        Self { is_row, grows: true, lines: vec![rng.usize(..=breadth); length] }
    }

    /// A seam that winds so as to disturb little, with some noise so that no two are alike.
    pub fn cheapest(board: &Board, is_row: bool, rng: &mut Rng) -> Self {
        let (length, breadth) = turned(is_row, (board.width, board.height));
        let index = |spot: Spot| turned(is_row, spot).0 * breadth + turned(is_row, spot).1;
        // How much each tile holds besides a wire across the seam, and whether a wire leaves it along the seam.
        let (mut load, mut runs_on) = (vec![0u32; (length + 1) * breadth], vec![false; length * breadth]);
        for path in &board.paths {
            for (step, &(edge, inverted)) in path.iter().enumerate() {
                let tile = index(board.spot_of(edge));
                if (edge % 2 == 0) == is_row {
                    runs_on[tile] = true;
                    load[tile] |= 1;
                    load[tile + breadth] |= 1;
                }
                load[tile] |= 2 * u32::from(step > 0 && path[step - 1].1 != inverted);
            }
        }
        for node in 0..board.places.len() {
            load[index(board.places[node].spot)] |= 4;
            load[index(board.tail(node))] |= 4;
        }
        // A wire that the seam crosses needs a jog if the seam then lies later, and has to go back if earlier.
        let (jog, setback) = (10, 60);
        let noise = if board.places.len() < 60 { 60 } else { rng.u32(2..12) };
        let (mut costs, mut origins) = (vec![0; breadth], vec![0; length * breadth]);
        for along in 0..length {
            let (load, origins) = (&load[along * breadth..], &mut origins[along * breadth..][..breadth]);
            origins.iter_mut().zip(0..).for_each(|(origin, line)| *origin = line);
            if along > 0 {
                let runs_on = &runs_on[(along - 1) * breadth..];
                let later = (2..breadth).map(|line| (line - 1, line, jog));
                for (from, to, price) in later.chain((2..breadth).rev().map(|line| (line, line - 1, setback))) {
                    let cost = costs[from] + price * u32::from(runs_on[from.min(to)]);
                    if cost < costs[to] {
                        (costs[to], origins[to]) = (cost, origins[from]);
                    }
                }
            }
            for line in 1..breadth {
                costs[line] += 8 * load[line] * load[line - 1] + rng.u32(..noise);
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

    /// A path of the `old` board on the `new` one, unless the seam tears it.
    pub fn carry(&self, path: &Path, old: &Board, new: &Board) -> Option<Path> {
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
