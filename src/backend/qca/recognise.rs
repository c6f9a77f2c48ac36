//! Finds the tiles of a design that is made of nothing else, as the files that `map` writes are.

use rustc_hash::FxHashMap;

use super::cells::{Cell, PATTERNS, Role, SIDE};
use super::check::{recover, snap};
use super::design::{Design, Site, origin};
use super::tile::{Tile, TileLayout};
use crate::layout::ZONES;
use crate::network::Mig;
use crate::tech::QcaModel;

/// In nanometres; files round their numbers.
const DOT_TOLERANCE: f64 = 1e-3;

/// A tile's cells in a fixed order, without what differs from one use to the next.
fn normal(cells: &[Cell]) -> Vec<Cell> {
    let plain = |cell: &Cell| {
        let role = match cell.role {
            Role::Via => Role::Plain,
            Role::Input(_) => Role::Input(0),
            Role::Output(_) => Role::Output(0),
            role => role,
        };
        Cell { x: cell.x % SIDE, y: cell.y % SIDE, layer: cell.layer, zone: 0, role }
    };
    let mut cells: Vec<Cell> = cells.iter().map(plain).collect();
    cells.sort_by_key(|cell| (cell.layer, cell.y, cell.x));
    cells
}

/// The tiles and their logic, if every tile has one of the known drawings, the clock is 2DDWave, and the design rules
/// hold. Only then do those rules prove the function, since all pairs of these drawings have been simulated.
pub(super) fn tiles(design: &Design, model: &QcaModel, labels: [&[String]; 2]) -> Option<(TileLayout, Mig)> {
    let geometry = &model.geometry;
    let is_upright = |site: &Site| {
        let on_grid = Site::dots_around(site.x, site.y, geometry);
        site.dots.iter().zip(on_grid).all(|(dot, place)| (dot.0 - place.0).hypot(dot.1 - place.1) < DOT_TOLERANCE)
    };
    design.cells.iter().all(is_upright).then_some(())?;
    let cells = snap(design, geometry, origin(geometry), labels).ok()?;
    let spot = |cell: &Cell| (cell.x / SIDE, cell.y / SIDE);
    let (width, height) = (cells.iter().map(|cell| spot(cell).0).max()? + 1, spot(cells.last()?).1 + 1);
    // Every row and column of such a layout holds something.
    if width.max(height) > cells.len() || width.checked_mul(height)? as u64 > model.max_tiles {
        return None;
    }
    let known: FxHashMap<Vec<Cell>, Tile> = PATTERNS.iter().map(|(&tile, cells)| (normal(cells), tile)).collect();
    let mut layout = TileLayout::new(width, height);
    layout.scheme.shift = (ZONES + cells[0].zone - layout.scheme.zone(spot(&cells[0]))) % ZONES;
    (layout.inputs, layout.outputs) = (vec![(0, 0); labels[0].len()], vec![(0, 0); labels[1].len()]);
    for own in cells.chunk_by(|a, b| spot(a) == spot(b)) {
        let spot = spot(&own[0]);
        layout[spot] = *known.get(&normal(own)).filter(|_| own[0].zone == layout.scheme.zone(spot))?;
        for cell in own {
            match cell.role {
                Role::Input(port) => layout.inputs[port] = spot,
                Role::Output(port) => layout.outputs[port] = spot,
                _ => {}
            }
        }
    }
    Some((layout, recover(cells.into_iter(), labels[0].len(), labels[1].len()).ok()?.logic))
}
