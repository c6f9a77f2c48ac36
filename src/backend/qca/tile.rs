//! Layouts at tile level, on the 2DDWave clock: signals enter from north or west, and leave east or south.

pub(super) const NORTH: u8 = 1;
pub(super) const WEST: u8 = 2;
pub(super) const EAST: u8 = 4;
pub(super) const SOUTH: u8 = 8;

/// A column and a row.
pub(super) type Spot = (usize, usize);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Kind {
    /// By its ports: nothing, a wire, a fan-out or a crossing.
    #[default]
    Wire,
    /// West to south and north to east, one above the other.
    Bends,
    Inverter,
    And,
    Or,
    /// Takes two operands of a majority gate to its tail, the next tile.
    MajorityHead,
    MajorityTail,
    Input,
    Output,
    /// An output that is constant.
    Zero,
    One,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Tile {
    pub kind: Kind,
    pub ports: u8,
}

impl Tile {
    pub fn has(self, ports: u8) -> bool {
        self.ports & ports == ports
    }

    pub fn is_empty(self) -> bool {
        self == Self::default()
    }

    /// Whether it holds two wires, one above the other.
    pub fn is_double(self) -> bool {
        matches!(self.kind, Kind::Wire | Kind::Bends) && self.has(NORTH | WEST)
    }

    /// The port by which the signal came that leaves a wire or an inverter by `exit`.
    pub fn entry_for(self, exit: u8) -> u8 {
        match self.ports & (NORTH | WEST) {
            NORTH => NORTH,
            WEST => WEST,
            _ if (exit == EAST) == (self.kind == Kind::Bends) => NORTH,
            _ => WEST,
        }
    }

    /// Mirrored in the diagonal.
    pub fn transposed(self) -> Self {
        Self { ports: (self.ports & (NORTH | EAST)) << 1 | (self.ports & (WEST | SOUTH)) >> 1, ..self }
    }
}

/// The tile that feeds `entry` of the one at `spot`, and the port by which it does.
pub(super) fn upstream((x, y): Spot, entry: u8) -> (Spot, u8) {
    if entry == NORTH { ((x, y - 1), SOUTH) } else { ((x - 1, y), EAST) }
}

pub(super) fn zone((x, y): Spot) -> u8 {
    ((x + y) % 4) as u8
}

#[derive(Clone, Debug, Default)]
pub(super) struct Layout {
    pub width: usize,
    pub height: usize,
    /// Row by row.
    pub tiles: Vec<Tile>,
    pub inputs: Vec<Spot>,
    pub outputs: Vec<Spot>,
}

impl std::ops::Index<Spot> for Layout {
    type Output = Tile;
    fn index(&self, (x, y): Spot) -> &Tile {
        &self.tiles[y * self.width + x]
    }
}

impl std::ops::IndexMut<Spot> for Layout {
    fn index_mut(&mut self, (x, y): Spot) -> &mut Tile {
        &mut self.tiles[y * self.width + x]
    }
}

impl Layout {
    pub fn new(width: usize, height: usize) -> Self {
        Self { width, height, tiles: vec![Tile::default(); width * height], ..Self::default() }
    }

    /// The tiles in use, row by row, which is also the order of the data flow.
    pub fn used(&self) -> impl Iterator<Item = (Spot, Tile)> + '_ {
        let rows = self.tiles.chunks(self.width.max(1)).enumerate();
        rows.flat_map(|(y, row)| row.iter().enumerate().map(move |(x, &tile)| ((x, y), tile)))
            .filter(|(_, tile)| !tile.is_empty())
    }

    /// Joins the tile at `spot` to the next one in the direction of `exit`.
    pub fn connect(&mut self, (x, y): Spot, exit: u8) {
        self[(x, y)].ports |= exit;
        if exit == EAST {
            self[(x + 1, y)].ports |= WEST;
        } else {
            self[(x, y + 1)].ports |= NORTH;
        }
    }

    /// Without the rows and columns that wires only pass straight through, empty ones included.
    pub fn tightened(&self) -> Self {
        let (mut columns, mut rows) = (vec![false; self.width], vec![false; self.height]);
        for ((x, y), tile) in self.used() {
            let passes = |ports| tile == Tile { kind: Kind::Wire, ports };
            columns[x] |= !passes(WEST | EAST);
            rows[y] |= !passes(NORTH | SOUTH);
        }
        let kept = |needed: &[bool]| (0..needed.len()).filter(|&line| needed[line]).collect::<Vec<_>>();
        let (columns, rows) = (kept(&columns), kept(&rows));
        let moved =
            |&(x, y): &Spot| (columns.partition_point(|&kept| kept < x), rows.partition_point(|&kept| kept < y));
        Self {
            width: columns.len(),
            height: rows.len(),
            tiles: rows.iter().flat_map(|&y| columns.iter().map(move |&x| self[(x, y)])).collect(),
            inputs: self.inputs.iter().map(moved).collect(),
            outputs: self.outputs.iter().map(moved).collect(),
        }
    }
}
