//! Layouts at tile level, in which signals enter a tile from north or west, and leave east or south.

use crate::layout::Side::{East, North, South, West};
use crate::layout::{Grid, Scheme, Side, Sides, Spot};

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

impl Kind {
    pub fn is_output(self) -> bool {
        matches!(self, Self::Output | Self::Zero | Self::One)
    }

    /// Empty unless it is a gate of one tile.
    pub fn gate_name(self) -> &'static str {
        match self {
            Self::And => "AND",
            Self::Or => "OR",
            Self::Inverter => "NOT",
            _ => "",
        }
    }

    pub fn is_pin(self) -> bool {
        self == Self::Input || self.is_output()
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Tile {
    pub kind: Kind,
    pub ports: Sides,
}

impl Tile {
    pub fn has(self, ports: impl Into<Sides>) -> bool {
        self.ports.has(ports)
    }

    pub fn is_empty(self) -> bool {
        self == Self::default()
    }

    /// Whether it holds two wires, one above the other.
    pub fn is_double(self) -> bool {
        matches!(self.kind, Kind::Wire | Kind::Bends) && self.has(North | West)
    }

    /// The port by which the signal came that leaves a wire or an inverter by `exit`.
    pub fn entry_for(self, exit: Side) -> Side {
        match (self.has(North), self.has(West)) {
            (true, false) => North,
            (false, true) => West,
            _ if (exit == East) == (self.kind == Kind::Bends) => North,
            _ => West,
        }
    }

    /// Mirrored in the diagonal.
    pub fn transposed(self) -> Self {
        Self { ports: self.ports.iter().map(Side::transposed).collect(), ..self }
    }
}

/// The tile that feeds `entry` of the one at `spot`, and the port by which it does.
pub(super) fn upstream(spot: Spot, entry: Side) -> (Spot, Side) {
    (entry.of(spot).expect("no port faces the border"), entry.opposite())
}

#[derive(Clone, Debug, Default)]
pub(super) struct TileLayout {
    pub grid: Grid<Tile>,
    pub scheme: Scheme,
    pub inputs: Vec<Spot>,
    pub outputs: Vec<Spot>,
}

impl std::ops::Deref for TileLayout {
    type Target = Grid<Tile>;
    fn deref(&self) -> &Grid<Tile> {
        &self.grid
    }
}

impl std::ops::DerefMut for TileLayout {
    fn deref_mut(&mut self) -> &mut Grid<Tile> {
        &mut self.grid
    }
}

impl TileLayout {
    /// Empty, and on the 2DDWave clock.
    pub fn new(width: usize, height: usize) -> Self {
        Self { grid: Grid::new(width, height), ..Self::default() }
    }

    /// The tiles in use, row by row, which is also the order of the data flow.
    pub fn used(&self) -> impl Iterator<Item = (Spot, Tile)> + '_ {
        self.grid.iter().filter(|(_, tile)| !tile.is_empty())
    }

    /// Joins the tile at `spot` to the next one in the direction of `exit`.
    pub fn connect(&mut self, spot: Spot, exit: Side) {
        let (next, entry) = upstream(spot, exit);
        self[spot].ports |= exit;
        self[next].ports |= entry;
    }

    /// Without the rows and columns that wires only pass straight through, empty ones included.
    pub fn tightened(&self) -> Self {
        let (mut columns, mut rows) = (vec![false; self.width], vec![false; self.height]);
        for ((x, y), tile) in self.used() {
            let passes = |ports| tile == Tile { kind: Kind::Wire, ports };
            columns[x] |= !passes(West | East);
            rows[y] |= !passes(North | South);
        }
        let kept = |needed: &[bool]| (0..needed.len()).filter(|&line| needed[line]).collect::<Vec<_>>();
        let (columns, rows) = (kept(&columns), kept(&rows));
        let moved =
            |&(x, y): &Spot| (columns.partition_point(|&kept| kept < x), rows.partition_point(|&kept| kept < y));
        Self {
            grid: self.grid.selected(&columns, &rows),
            scheme: self.scheme,
            inputs: self.inputs.iter().map(moved).collect(),
            outputs: self.outputs.iter().map(moved).collect(),
        }
    }
}
