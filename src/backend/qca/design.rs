//! A layout at cell level, as a `.qca` file has it: cells anywhere, on any number of layers.

use super::cells::{Cell, Role, SIDE};
use super::tile::{Kind, Tile};
use crate::layout::{Side, Spot};
use crate::tech::Geometry;

/// In coulombs, as QCADesigner has it.
pub(super) const CHARGE: f64 = 1.602_176e-19;
/// East and south of the centre, in the order of a file. The first and third are charged at logic 1.
const DOTS: [(f64, f64); 4] = [(1.0, -1.0), (1.0, 1.0), (-1.0, 1.0), (-1.0, -1.0)];

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Function {
    #[default]
    Normal,
    Input,
    Output,
    Fixed(f64),
}

/// A cell of a design. Lengths are in nanometres.
#[derive(Clone, Debug, Default)]
pub(super) struct Site {
    pub x: f64,
    pub y: f64,
    pub layer: usize,
    pub zone: u8,
    pub function: Function,
    pub label: String,
    pub dots: [(f64, f64); 4],
    /// These three only say how it is drawn.
    pub size: f64,
    pub dot_diameter: f64,
    pub is_via: bool,
    /// In the file, if there is one.
    pub line: usize,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Bus {
    pub name: String,
    pub is_output: bool,
    /// Positions among the input cells or the output cells, the most significant first.
    pub pins: Vec<usize>,
}

/// Left, top, right and bottom, in nanometres.
pub(super) type Area = [f64; 4];

pub(super) struct DrawnTile {
    pub spot: Spot,
    pub zone: u8,
    /// The name of a gate of one tile, if it holds one.
    pub gate: &'static str,
    /// The other tile of the majority gate that begins here.
    pub tail: Option<Spot>,
}

impl DrawnTile {
    /// A tile whose signals leave east or south.
    pub fn new(spot: Spot, zone: u8, tile: Tile) -> Self {
        let exit = if tile.has(Side::East) { Side::East } else { Side::South };
        let tail = exit.of(spot).filter(|_| tile.kind == Kind::MajorityHead);
        Self { spot, zone, gate: tile.kind.gate_name(), tail }
    }
}

/// What a figure shows behind the cells of a tiled layout.
#[derive(Clone, Debug)]
pub(super) struct TileNote {
    pub area: Area,
    /// `None` for the outline of a gate of two tiles.
    pub zone: Option<u8>,
    pub gate: &'static str,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Design {
    /// In the order of their layers.
    pub(super) cells: Vec<Site>,
    /// Those that a file defines.
    pub(super) buses: Vec<Bus>,
    pub(super) tiles: Vec<TileNote>,
}

/// Where the first column and row of the grid lie, in nanometres.
pub(super) fn origin(geometry: &Geometry) -> f64 {
    SIDE as f64 * geometry.pitch
}

fn around(areas: impl Iterator<Item = Area>) -> Area {
    areas.reduce(|a, b| [a[0].min(b[0]), a[1].min(b[1]), a[2].max(b[2]), a[3].max(b[3])]).unwrap_or_default()
}

impl Site {
    pub fn dots_around(x: f64, y: f64, geometry: &Geometry) -> [(f64, f64); 4] {
        DOTS.map(|(east, south)| (x + east * geometry.dot_offset, y + south * geometry.dot_offset))
    }

    pub fn on_grid(cell: &Cell, label: String, geometry: &Geometry) -> Self {
        let [x, y] = [cell.x, cell.y].map(|line| origin(geometry) + geometry.pitch * line as f64);
        let function = match cell.role {
            Role::Plain | Role::Via => Function::Normal,
            Role::Fixed(value) => Function::Fixed(if value { 1.0 } else { -1.0 }),
            Role::Input(_) => Function::Input,
            Role::Output(_) => Function::Output,
        };
        Self {
            x,
            y,
            layer: cell.layer.into(),
            zone: cell.zone,
            function,
            label,
            dots: Self::dots_around(x, y, geometry),
            size: geometry.cell_size,
            dot_diameter: geometry.dot_diameter,
            is_via: cell.role == Role::Via,
            line: 0,
        }
    }
}

impl Design {
    /// Pins go first and in port order, which is how simulators then list them.
    pub(super) fn on_grid(
        cells: impl Iterator<Item = Cell>,
        [inputs, outputs]: [&[String]; 2],
        geometry: &Geometry,
    ) -> Self {
        let mut cells: Vec<Cell> = cells.collect();
        cells.sort_by_key(|cell| match cell.role {
            Role::Input(port) => (cell.layer, 0, port),
            Role::Output(port) => (cell.layer, 1, port),
            _ => (cell.layer, 2, 0),
        });
        let label = |cell: &Cell| match cell.role {
            Role::Input(port) => inputs[port].clone(),
            Role::Output(port) => outputs[port].clone(),
            _ => String::new(),
        };
        Self { cells: cells.iter().map(|cell| Site::on_grid(cell, label(cell), geometry)).collect(), ..Self::default() }
    }

    /// Records the tiles that the cells lie in. The first cell of the grid is at `origin`.
    pub(super) fn note_tiles(&mut self, tiles: impl Iterator<Item = DrawnTile>, origin: f64, pitch: f64) {
        let area = |(x, y): Spot| [x, y, x + 1, y + 1].map(|line| origin + pitch * ((SIDE * line) as f64 - 0.5));
        for DrawnTile { spot, zone, gate, tail } in tiles {
            self.tiles.push(TileNote { area: area(spot), zone: Some(zone), gate });
            if let Some(tail) = tail {
                self.tiles.push(TileNote {
                    area: around([area(spot), area(tail)].into_iter()),
                    zone: None,
                    gate: "MAJ",
                });
            }
        }
    }

    /// The bounding box of the cells.
    pub(super) fn bounds(&self) -> Area {
        let area = |Site { x, y, size, .. }: &Site| [x - size / 2.0, y - size / 2.0, x + size / 2.0, y + size / 2.0];
        around(self.cells.iter().map(area))
    }

    /// That of the cells and the tiles.
    pub(super) fn frame(&self) -> Area {
        around(self.tiles.iter().map(|tile| tile.area).chain([self.bounds()]))
    }
}
