//! The rules on where the cells of a file lie, and on what they are called.

use rustc_hash::FxHashMap;

use super::positions::LAYERS;
use crate::backend::qca::cells::{Cell, Role, SIDE};
use crate::backend::qca::design::{Design, Function};
use crate::base::text::shown;
use crate::base::{Error, Result};
use crate::tech::Geometry;

/// The cells of a file on the grid whose first position is at `origin`, in the order that [`super::recover`] takes.
pub fn snap(design: &Design, geometry: &Geometry, origin: f64, labels: [&[String]; 2]) -> Result<Vec<Cell>> {
    let [inputs, outputs] =
        labels.map(|names| names.iter().map(String::as_str).zip(0..).collect::<FxHashMap<_, usize>>());
    let mut cells = Vec::with_capacity(design.cells.len());
    for site in &design.cells {
        let refuse =
            |cause: &str| Error::rejected(format!("design rule broken at x={}, y={}: {cause}", site.x, site.y));
        let line = |length: f64| {
            let steps = (length - origin) / geometry.pitch;
            let is_on_grid = steps > -0.5 && (steps - steps.round()).abs() < 1e-3;
            is_on_grid.then_some(steps.round() as usize).ok_or_else(|| refuse("grid: the cell lies off it"))
        };
        let port = |ports: &FxHashMap<&str, usize>| {
            let unknown = || refuse(&format!("pins: `{}` is no port of the circuit", shown(&site.label)));
            ports.get(site.label.as_str()).copied().ok_or_else(unknown)
        };
        let role = match site.function {
            Function::Normal => Role::Plain,
            Function::Fixed(polarization) if polarization.abs() < 0.99 => {
                return Err(refuse("the cell is fixed at neither +1 nor -1"));
            }
            Function::Fixed(polarization) => Role::Fixed(polarization > 0.0),
            Function::Input => Role::Input(port(&inputs)?),
            Function::Output => Role::Output(port(&outputs)?),
        };
        cells.push(Cell {
            x: line(site.x)?,
            y: line(site.y)?,
            layer: site.layer.min(LAYERS) as u8,
            zone: site.zone,
            role,
        });
    }
    cells.sort_by_key(|cell| (cell.y / SIDE, cell.x / SIDE));
    Ok(cells)
}
