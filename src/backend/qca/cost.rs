//! The figures of a layout.

use std::collections::BTreeMap;

use super::cells::{SIDE, pattern};
use super::tile::{Kind, Tile, TileLayout};
use crate::backend::DeviceCost;
use crate::layout::Side::{East, North, South, West};
use crate::tech::{QcaModel, TileEnergies};

#[derive(Clone, Debug)]
pub(super) struct Figures {
    /// Of the bounding box, in square micrometres.
    pub area: f64,
    /// Every tile switches in every cycle of the interval.
    pub energy: f64,
    pub cells: u64,
    /// Tiles that hold two wires.
    pub crossings: u64,
    /// The longest path from an input to an output, at four tiles a cycle.
    pub latency_cycles: f64,
    pub hold_cycles: usize,
    /// From one vector to the next.
    pub interval_cycles: usize,
    /// By kind of tile; `empty` fills up the bounding box.
    pub devices: Vec<DeviceCost>,
}

/// The device that a tile counts as, and its energy.
fn device(tile: Tile, energies: &TileEnergies) -> (&'static str, f64) {
    match tile.kind {
        _ if tile.is_empty() => ("empty", 0.0),
        _ if tile.is_double() => ("crossing", energies.crossing),
        Kind::Wire | Kind::Bends if tile.has(East | South) => ("fanout", energies.fanout),
        Kind::Wire | Kind::Bends => ("wire", energies.wire),
        Kind::Inverter if tile.has(West | East) || tile.has(North | South) => ("inverter", energies.inverter),
        Kind::Inverter => ("bent_inverter", energies.bent_inverter),
        Kind::And => ("and", energies.and_or),
        Kind::Or => ("or", energies.and_or),
        Kind::MajorityHead => ("majority", energies.majority),
        Kind::MajorityTail => ("majority", 0.0),
        Kind::Input => ("input", energies.pin),
        Kind::Output | Kind::Zero | Kind::One => ("output", energies.pin),
    }
}

/// The diagonals of the first and the last input that a signal comes from.
#[derive(Clone, Copy)]
struct Origin {
    first: usize,
    last: usize,
}

impl Origin {
    const CONSTANT: Self = Self { first: usize::MAX, last: 0 };

    fn with(self, other: Self) -> Self {
        Self { first: self.first.min(other.first), last: self.last.max(other.last) }
    }

    /// The cycles in which these inputs must all show one vector. An input on diagonal d is read from
    /// quarter cycle d, and must stand until the next zone has latched it, just after quarter d + 2.
    fn standing_cycles(self) -> usize {
        (self.last + 2) / 4 + 1 - self.first / 4
    }
}

/// The diagonal and the origin of each output that is no constant.
fn output_origins(layout: &TileLayout) -> Vec<(usize, Origin)> {
    // Of the signal that runs south in each column, and east in this row.
    let (mut south, mut east, mut found) = (vec![Origin::CONSTANT; layout.width], Origin::CONSTANT, Vec::new());
    for ((x, y), tile) in layout.used() {
        let entering = |port| match port {
            _ if !tile.has(port) => Origin::CONSTANT,
            North => south[x],
            _ => east,
        };
        let leaving = |exit| match tile.kind {
            Kind::Input => Origin { first: x + y, last: x + y },
            _ if tile.is_double() => entering(tile.entry_for(exit)),
            _ => entering(North).with(entering(West)),
        };
        (south[x], east) = (leaving(South), leaving(East));
        if tile.kind == Kind::Output {
            found.push((x + y, east));
        }
    }
    found
}

/// How long each vector must stand before the next, if that does not wait for its outputs.
pub(super) fn standing_cycles(layout: &TileLayout) -> usize {
    output_origins(layout).iter().map(|(_, origin)| origin.standing_cycles()).max().unwrap_or(1)
}

/// With `has_state`, a vector needs the outputs of the one before.
pub(super) fn figures(layout: &TileLayout, model: &QcaModel, has_state: bool) -> Figures {
    let origins = output_origins(layout);
    let longest_path = origins.iter().map(|(diagonal, origin)| diagonal + 1 - origin.first).max().unwrap_or(1);
    // An output on diagonal d is at mid-hold d + 2 quarter cycles after a vector is applied.
    let hold_cycles = layout.outputs.iter().map(|&(x, y)| (x + y + 2) / 4 + 1).max().unwrap_or(1);
    let interval_cycles = if has_state { hold_cycles } else { standing_cycles(layout) };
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
        *total = (total.0 + devices, total.1 + count, total.2 + (count * interval_cycles as u64) as f64 * energy);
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
        latency_cycles: longest_path as f64 / 4.0,
        hold_cycles,
        interval_cycles,
        devices: totals.iter().map(cost).collect(),
    }
}
