//! A rectangle of tiles, and the sides by which they join. x grows east, and y south.

use std::ops::{BitAnd, BitOr, BitOrAssign, Index, IndexMut};

/// A column and a row.
pub(crate) type Spot = (usize, usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Side {
    North,
    West,
    East,
    South,
}

impl Side {
    pub const ALL: [Self; 4] = [Self::North, Self::West, Self::East, Self::South];

    pub fn opposite(self) -> Self {
        match self {
            Self::North => Self::South,
            Self::West => Self::East,
            Self::East => Self::West,
            Self::South => Self::North,
        }
    }

    /// Mirrored in the diagonal that runs south-east.
    pub fn transposed(self) -> Self {
        match self {
            Self::North => Self::West,
            Self::West => Self::North,
            Self::East => Self::South,
            Self::South => Self::East,
        }
    }

    /// The side of one tile on which another lies, if they are neighbours.
    pub fn towards(from: Spot, to: Spot) -> Option<Self> {
        Self::ALL.into_iter().find(|side| side.of(from) == Some(to))
    }

    /// The neighbour on this side, unless it would lie before the first row or column.
    pub fn of(self, (x, y): Spot) -> Option<Spot> {
        Some(match self {
            Self::North => (x, y.checked_sub(1)?),
            Self::West => (x.checked_sub(1)?, y),
            Self::East => (x + 1, y),
            Self::South => (x, y + 1),
        })
    }
}

/// A set of sides, such as `West | East`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Sides(u8);

impl Sides {
    pub const NONE: Self = Self(0);
    pub const ALL: Self = Self(15);

    /// Whether all of `sides` are among these.
    pub fn has(self, sides: impl Into<Self>) -> bool {
        self | sides == self
    }

    pub fn count(self) -> usize {
        self.0.count_ones() as usize
    }

    pub fn iter(self) -> impl Iterator<Item = Side> {
        Side::ALL.into_iter().filter(move |&side| self.has(side))
    }
}

impl From<Side> for Sides {
    fn from(side: Side) -> Self {
        Self(1 << side as u8)
    }
}

impl FromIterator<Side> for Sides {
    fn from_iter<T: IntoIterator<Item = Side>>(sides: T) -> Self {
        sides.into_iter().fold(Self::NONE, Self::bitor)
    }
}

impl<T: Into<Sides>> BitOr<T> for Sides {
    type Output = Self;
    fn bitor(self, other: T) -> Self {
        Self(self.0 | other.into().0)
    }
}

impl BitAnd for Sides {
    type Output = Self;
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl BitOr for Side {
    type Output = Sides;
    fn bitor(self, other: Self) -> Sides {
        Sides::from(self) | other
    }
}

impl BitOrAssign<Side> for Sides {
    fn bitor_assign(&mut self, side: Side) {
        *self = *self | side;
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Grid<T> {
    pub width: usize,
    pub height: usize,
    /// Row by row.
    pub tiles: Vec<T>,
}

impl<T: Copy + Default> Grid<T> {
    pub fn new(width: usize, height: usize) -> Self {
        Self { width, height, tiles: vec![T::default(); width * height] }
    }

    /// Row by row.
    pub fn iter(&self) -> impl Iterator<Item = (Spot, T)> + '_ {
        let rows = self.tiles.chunks(self.width.max(1)).enumerate();
        rows.flat_map(|(y, row)| row.iter().enumerate().map(move |(x, &tile)| ((x, y), tile)))
    }

    /// Only these columns and rows.
    pub fn selected(&self, columns: &[usize], rows: &[usize]) -> Self {
        let tiles = rows.iter().flat_map(|&y| columns.iter().map(move |&x| self[(x, y)])).collect();
        Self { width: columns.len(), height: rows.len(), tiles }
    }
}

impl<T> Index<Spot> for Grid<T> {
    type Output = T;
    fn index(&self, (x, y): Spot) -> &T {
        &self.tiles[y * self.width + x]
    }
}

impl<T> IndexMut<Spot> for Grid<T> {
    fn index_mut(&mut self, (x, y): Spot) -> &mut T {
        &mut self.tiles[y * self.width + x]
    }
}
