//! The figures of a layout.

use std::collections::BTreeMap;

use super::cells::{SIDE, pattern};
use super::tile::{EAST, Kind, Layout, NORTH, SOUTH, Tile, WEST};
use crate::target::DeviceCost;
use crate::tech::{QcaModel, TileEnergies};

#[derive(Clone, Debug)]
pub(super) struct Figures {
    /// Of the bounding box, in square micrometres.
    pub area: f64,
    pub energy: f64,
    pub cells: u64,
    /// Tiles that hold two wires.
    pub crossings: u64,
    /// The longest path from an input to an output, at four tiles a cycle.
    pub latency_cycles: f64,
    pub hold_cycles: usize,
    /// By kind of tile; `empty` fills up the bounding box.
    pub devices: Vec<DeviceCost>,
}

/// The device that a tile counts as, and its energy.
fn device(tile: Tile, energies: &TileEnergies) -> (&'static str, f64) {
    match tile.kind {
        _ if tile.is_empty() => ("empty", 0.0),
        _ if tile.is_double() => ("crossing", energies.crossing),
        Kind::Wire | Kind::Bends if tile.has(EAST | SOUTH) => ("fanout", energies.fanout),
        Kind::Wire | Kind::Bends => ("wire", energies.wire),
        Kind::Inverter if tile.has(WEST | EAST) || tile.has(NORTH | SOUTH) => ("inverter", energies.inverter),
        Kind::Inverter => ("bent_inverter", energies.bent_inverter),
        Kind::And => ("and", energies.and_or),
        Kind::Or => ("or", energies.and_or),
        Kind::MajorityHead => ("majority", energies.majority),
        Kind::MajorityTail => ("majority", 0.0),
        Kind::Input => ("input", energies.pin),
        Kind::Output | Kind::Zero | Kind::One => ("output", energies.pin),
    }
}

/// The tiles on the longest path.
fn latency(layout: &Layout) -> usize {
    // The longest path to the signal that runs south in each column, and east in this row.
    let (mut south, mut east, mut longest) = (vec![0; layout.width], 0, 0);
    for ((x, _), tile) in layout.used() {
        let entering = |port| {
            if !tile.has(port) {
                0
            } else if port == NORTH {
                south[x]
            } else {
                east
            }
        };
        let leaving = |exit| {
            1 + if tile.is_double() { entering(tile.entry_for(exit)) } else { entering(NORTH).max(entering(WEST)) }
        };
        (south[x], east) = (leaving(SOUTH), leaving(EAST));
        if tile.kind >= Kind::Output {
            longest = longest.max(east);
        }
    }
    longest
}

pub(super) fn figures(layout: &Layout, model: &QcaModel) -> Figures {
    let tile_area = (SIDE as f64 * model.geometry.pitch).powi(2);
    let mut census = rustc_hash::FxHashMap::<Tile, u64>::default();
    layout.tiles.iter().for_each(|&tile| *census.entry(tile).or_default() += 1);
    let energies = model.energies.unwrap_or_default();
    // Devices, tiles and energy.
    let (mut totals, mut cells) = (BTreeMap::<&str, (u64, u64, f64)>::new(), 0);
    for (tile, count) in census.into_iter().collect::<BTreeMap<_, _>>() {
        let (name, energy) = device(tile, &energies);
        let total = totals.entry(name).or_default();
        let devices = if tile.kind == Kind::MajorityTail { 0 } else { count };
        *total = (total.0 + devices, total.1 + count, total.2 + count as f64 * energy);
        cells += count * pattern(tile).len() as u64;
    }
    let area = |tiles: u64| tiles as f64 * tile_area / 1e6;
    let cost = |(name, &(count, tiles, energy)): (&&str, &(u64, u64, f64))| DeviceCost {
        name: name.to_string(),
        count,
        area: Some(area(tiles)),
        energy: Some(energy),
    };
    Figures {
        area: area(layout.tiles.len() as u64),
        energy: totals.values().map(|total| total.2).sum(),
        cells,
        crossings: totals.get("crossing").map_or(0, |total| total.0),
        latency_cycles: latency(layout) as f64 / 4.0,
        // An output on diagonal d is at mid-hold d + 2 quarter cycles after a vector is applied.
        hold_cycles: layout.outputs.iter().map(|&(x, y)| (x + y + 2) / 4 + 1).max().unwrap_or(1),
        devices: totals.iter().map(cost).collect(),
    }
}
