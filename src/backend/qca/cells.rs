//! From tiles to cells.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::tile::{EAST, Kind, Layout, NORTH, SOUTH, Spot, Tile, WEST, zone};

/// Cells along the side of a tile.
pub(super) const SIDE: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Plain,
    /// One of a stack of three.
    Via,
    Fixed(bool),
    /// With the position of the port.
    Input(usize),
    Output(usize),
}

/// A cell on the grid.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Cell {
    pub x: usize,
    pub y: usize,
    pub layer: u8,
    pub zone: u8,
    pub role: Role,
}

const MEETING: u8 = NORTH | WEST | EAST;

/// Rows of `#` cell, `0` and `1` fixed, `i` input, `o` output, `v` via, `^` upper cell, `+` lower and upper cell.
/// Each drawing also serves, transposed, for the other orientation. Most are those of QCA ONE.
const DRAWINGS: &[(Kind, u8, &str)] = &[
    (Kind::Wire, WEST | EAST, "..... ..... ##### ..... ....."),
    (Kind::Wire, WEST | SOUTH, "..... ..... ###.. ..#.. ..#.."),
    (Kind::Wire, WEST | EAST | SOUTH, "..... ..... ##### ..#.. ..#.."),
    (Kind::Wire, MEETING | SOUTH, "..v.. ..^.. ##+## ..^.. ..v.."),
    (Kind::Bends, MEETING | SOUTH, "..v.. ..^.. ##+^v ..#.. ..#.."),
    (Kind::Inverter, WEST | EAST, "..... .##.. ##.## .##.. ....."),
    (Kind::Inverter, WEST | SOUTH, "..... ..... ##... ..#.. ..#.."),
    (Kind::And, MEETING, "..#.. ..#.. ##### ..#.. ..0.."),
    (Kind::Or, MEETING, "..#.. ..#.. ##### ..#.. ..1.."),
    (Kind::MajorityHead, MEETING, "..### ....# ##..# .#... .####"),
    (Kind::MajorityTail, MEETING, "..#.. ..#.. ##### ..#.. ###.."),
    (Kind::Input, EAST, "..... ..... ..i## ..... ....."),
    (Kind::Input, 0, "..... ..... ..i.. ..... ....."),
    (Kind::Output, WEST, "..... ..... ##o.. ..... ....."),
    (Kind::Zero, 0, "..... ..... .0o.. ..... ....."),
    (Kind::One, 0, "..... ..... .1o.. ..... ....."),
];

fn drawn(drawing: &str) -> Vec<Cell> {
    let mut cells = Vec::new();
    for (y, row) in drawing.split(' ').enumerate() {
        for (x, symbol) in row.chars().enumerate() {
            let (layers, role): (&[u8], _) = match symbol {
                '#' => (&[0], Role::Plain),
                '^' => (&[2], Role::Plain),
                '+' => (&[0, 2], Role::Plain),
                'v' => (&[0, 1, 2], Role::Via),
                '0' | '1' => (&[0], Role::Fixed(symbol == '1')),
                'i' => (&[0], Role::Input(0)),
                'o' => (&[0], Role::Output(0)),
                _ => continue,
            };
            cells.extend(layers.iter().map(|&layer| Cell { x, y, layer, zone: 0, role }));
        }
    }
    cells
}

static PATTERNS: LazyLock<FxHashMap<Tile, Vec<Cell>>> = LazyLock::new(|| {
    let mut patterns = FxHashMap::default();
    for &(kind, ports, drawing) in DRAWINGS {
        let (tile, cells) = (Tile { kind, ports }, drawn(drawing));
        patterns.insert(tile.transposed(), cells.iter().map(|&cell| Cell { x: cell.y, y: cell.x, ..cell }).collect());
        patterns.insert(tile, cells);
    }
    patterns
});

/// Every tile that has a drawing.
#[cfg(test)]
pub(super) fn all_tiles() -> Vec<Tile> {
    let mut tiles: Vec<Tile> = PATTERNS.keys().copied().collect();
    tiles.sort();
    tiles
}

/// The cells of a tile at the origin. One that has no drawing has none, which the checker then finds.
pub(super) fn pattern(tile: Tile) -> &'static [Cell] {
    PATTERNS.get(&tile).map_or(&[], Vec::as_slice)
}

/// The cells of a layout, tile by tile and row by row. All that is written or checked comes from here.
pub(super) fn cells(layout: &Layout) -> impl Iterator<Item = Cell> + '_ {
    let ports: FxHashMap<Spot, usize> =
        layout.inputs.iter().copied().zip(0..).chain(layout.outputs.iter().copied().zip(0..)).collect();
    layout.used().flat_map(move |(spot, tile)| {
        let port = if tile.kind >= Kind::Input { ports.get(&spot).copied().unwrap_or(usize::MAX) } else { 0 };
        pattern(tile).iter().map(move |cell| {
            let role = match cell.role {
                Role::Input(_) => Role::Input(port),
                Role::Output(_) => Role::Output(port),
                role => role,
            };
            Cell { x: SIDE * spot.0 + cell.x, y: SIDE * spot.1 + cell.y, layer: cell.layer, zone: zone(spot), role }
        })
    })
}
