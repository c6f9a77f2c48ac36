//! From tiles to cells.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::tile::{Kind, Tile, TileLayout};
use crate::layout::Side::{East, North, South, West};
use crate::layout::{Side, Spot};

/// Cells along the side of a tile.
pub(super) const SIDE: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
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
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Cell {
    pub x: usize,
    pub y: usize,
    pub layer: u8,
    pub zone: u8,
    pub role: Role,
}

/// Rows of `#` cell, `0` and `1` fixed, `i` input, `o` output, `v` via, `^` upper cell, `+` lower and upper cell.
/// Each drawing also serves, transposed, for the other orientation. Most are those of QCA ONE.
const DRAWINGS: &[(Kind, &[Side], &str)] = &[
    (Kind::Wire, &[West, East], "..... ..... ##### ..... ....."),
    (Kind::Wire, &[West, South], "..... ..... ###.. ..#.. ..#.."),
    (Kind::Wire, &[West, East, South], "..... ..... ##### ..#.. ..#.."),
    (Kind::Wire, &[North, West, East, South], "..v.. ..^.. ##+## ..^.. ..v.."),
    (Kind::Bends, &[North, West, East, South], "..v.. ..^.. ##+^v ..#.. ..#.."),
    (Kind::Inverter, &[West, East], "..... .##.. ##.## .##.. ....."),
    (Kind::Inverter, &[West, South], "..... ..... ##... ..#.. ..#.."),
    (Kind::And, &[North, West, East], "..#.. ..#.. ##### ..#.. ..0.."),
    (Kind::Or, &[North, West, East], "..#.. ..#.. ##### ..#.. ..1.."),
    (Kind::MajorityHead, &[North, West, East], "..### ....# ##..# .#... .####"),
    (Kind::MajorityTail, &[North, West, East], "..#.. ..#.. ##### ..#.. ###.."),
    (Kind::Input, &[East], "..... ..... ..i## ..... ....."),
    (Kind::Input, &[], "..... ..... ..i.. ..... ....."),
    (Kind::Output, &[West], "..... ..... ##o.. ..... ....."),
    (Kind::Zero, &[], "..... ..... .0o.. ..... ....."),
    (Kind::One, &[], "..... ..... .1o.. ..... ....."),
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

pub(super) static PATTERNS: LazyLock<FxHashMap<Tile, Vec<Cell>>> = LazyLock::new(|| {
    let mut patterns = FxHashMap::default();
    for &(kind, ports, drawing) in DRAWINGS {
        let (tile, cells) = (Tile { kind, ports: ports.iter().copied().collect() }, drawn(drawing));
        patterns.insert(tile.transposed(), cells.iter().map(|&cell| Cell { x: cell.y, y: cell.x, ..cell }).collect());
        patterns.insert(tile, cells);
    }
    patterns
});

/// The cells of a tile at the origin. One that has no drawing has none, which the checker then finds.
pub(super) fn pattern(tile: Tile) -> &'static [Cell] {
    PATTERNS.get(&tile).map_or(&[], Vec::as_slice)
}

/// The cells of a layout, tile by tile and row by row. All that is written or checked comes from here.
pub(super) fn cells(layout: &TileLayout) -> impl Iterator<Item = Cell> + '_ {
    let ports: FxHashMap<Spot, usize> =
        layout.inputs.iter().copied().zip(0..).chain(layout.outputs.iter().copied().zip(0..)).collect();
    layout.used().flat_map(move |(spot, tile)| {
        // A pin that the layout does not list gets a position that no port has, which the checker then finds.
        let port = if tile.kind.is_pin() { ports.get(&spot).copied().unwrap_or(usize::MAX) } else { 0 };
        let zone = layout.scheme.zone(spot);
        pattern(tile).iter().map(move |cell| {
            let role = match cell.role {
                Role::Input(_) => Role::Input(port),
                Role::Output(_) => Role::Output(port),
                role => role,
            };
            Cell { x: SIDE * spot.0 + cell.x, y: SIDE * spot.1 + cell.y, layer: cell.layer, zone, role }
        })
    })
}
