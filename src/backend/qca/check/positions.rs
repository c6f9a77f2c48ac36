//! The places that a cell can have in a tile, and sets of them.

use std::ops::{BitAnd, BitOr, Sub};

use crate::backend::qca::cells::SIDE;

pub(super) const LAYERS: usize = 3;
pub(super) const POSITIONS: usize = SIDE * SIDE * LAYERS;

/// Columns east, rows south and layers up.
pub(super) type Step = (isize, isize, isize);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Position {
    pub x: usize,
    pub y: usize,
    pub layer: usize,
}

impl Position {
    /// Below [`POSITIONS`].
    pub const fn index(self) -> usize {
        (self.layer * SIDE + self.y) * SIDE + self.x
    }

    const fn with_index(index: usize) -> Self {
        Self { x: index % SIDE, y: index / SIDE % SIDE, layer: index / (SIDE * SIDE) }
    }

    /// `None` if the step leaves the tile.
    pub const fn moved(self, (east, south, up): Step) -> Option<Self> {
        let (x, y) = (self.x.wrapping_add_signed(east), self.y.wrapping_add_signed(south));
        let layer = self.layer.wrapping_add_signed(up);
        if x < SIDE && y < SIDE && layer < LAYERS { Some(Self { x, y, layer }) } else { None }
    }
}

/// One step, ready to be taken by a whole set at once.
#[derive(Clone, Copy)]
pub(super) struct Move {
    pub step: Step,
    /// The positions that it keeps within the tile.
    staying: Positions,
}

impl Move {
    pub const fn by(step: Step) -> Self {
        let (mut staying, mut index) = (Positions::NONE, 0);
        while index < POSITIONS {
            let position = Position::with_index(index);
            if position.moved(step).is_some() {
                staying = staying.with(position);
            }
            index += 1;
        }
        Self { step, staying }
    }
}

/// A set, with a bit for each position, since the largest layouts have hundreds of millions of cells.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Positions(u128);

impl Positions {
    pub const NONE: Self = Self(0);

    pub const fn with(self, position: Position) -> Self {
        Self(self.0 | 1 << position.index())
    }

    pub fn without(self, position: Position) -> Self {
        self - Self::NONE.with(position)
    }

    pub fn has(self, position: Position) -> bool {
        self.with(position) == self
    }

    pub fn is_empty(self) -> bool {
        self == Self::NONE
    }

    pub fn len(self) -> usize {
        self.0.count_ones() as usize
    }

    pub fn first(self) -> Option<Position> {
        (!self.is_empty()).then(|| Position::with_index(self.0.trailing_zeros() as usize))
    }

    pub fn iter(mut self) -> impl Iterator<Item = Position> {
        std::iter::from_fn(move || self.first().inspect(|&first| self = self.without(first)))
    }

    /// Those from which `by` leads to one of `targets`.
    #[inline(always)]
    pub fn leading_to(self, targets: Self, by: Move) -> Self {
        let (east, south, up) = by.step;
        let distance = (up * SIDE as isize + south) * SIDE as isize + east;
        let sources = if distance < 0 { targets.0 << -distance } else { targets.0 >> distance };
        self & by.staying & Self(sources)
    }
}

impl BitOr for Positions {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitAnd for Positions {
    type Output = Self;
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl Sub for Positions {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_set_moves_as_its_members_do() {
        let all = || (0..POSITIONS).map(Position::with_index);
        let full = all().fold(Positions::NONE, Positions::with);
        for (from, to) in all().flat_map(|from| all().map(move |to| (from, to))) {
            let way = |from: usize, to: usize| to as isize - from as isize;
            let by = Move::by((way(from.x, to.x), way(from.y, to.y), way(from.layer, to.layer)));
            assert_eq!(full.leading_to(Positions::NONE.with(to), by).iter().collect::<Vec<_>>(), [from]);
            assert!(full.leading_to(full, by).iter().eq(all().filter(|at| at.moved(by.step).is_some())));
        }
    }
}
