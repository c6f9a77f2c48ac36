//! The figures of a layout.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Request;
use super::cells::{SIDE, pattern};
use super::pace::{Pace, cycle_of};
use super::tile::{Kind, Tile, TileLayout};
use crate::backend::{Artefact, Built, Details, DeviceCost};
use crate::layout::Side::{East, North, South, West};
use crate::layout::Spot;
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

    /// The cycles in which these inputs must all show one vector, under a clock with this shift.
    fn standing_cycles(self, shift: u8) -> usize {
        (cycle(self.last, shift) + 1).saturating_sub(cycle(self.first, shift))
    }
}

/// That in which a diagonal is at mid-hold, which is also the one whose vector an input on it passes on.
fn cycle(diagonal: usize, shift: u8) -> usize {
    cycle_of(diagonal as i32 + i32::from(shift)) as usize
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
    output_origins(layout).iter().map(|(_, origin)| origin.standing_cycles(layout.scheme.shift)).max().unwrap_or(1)
}

/// Tiles of one kind, and the energy of each in a cycle.
pub(super) struct Entry {
    pub name: &'static str,
    pub energy: f64,
    pub devices: u64,
    pub tiles: u64,
}

pub(super) fn figures(layout: &TileLayout, model: &QcaModel, request: &Request) -> Figures {
    let (origins, shift) = (output_origins(layout), layout.scheme.shift);
    let longest_path = origins.iter().map(|(diagonal, origin)| diagonal + 1 - origin.first).max().unwrap_or(1);
    let hold = match request.pace {
        Pace::FullRate => origins.iter().map(|(own, origin)| cycle(*own, shift) + 1 - cycle(origin.first, shift)).max(),
        _ => layout.outputs.iter().map(|&(x, y)| cycle(x + y, shift) + 1).max(),
    };
    let hold = hold.unwrap_or(1);
    let interval = if request.waits_for_outputs { hold } else { standing_cycles(layout) };
    let mut census = rustc_hash::FxHashMap::<Tile, u64>::default();
    layout.tiles.iter().for_each(|&tile| *census.entry(tile).or_default() += 1);
    let census: BTreeMap<Tile, u64> = census.into_iter().collect();
    let cells = census.iter().map(|(&tile, count)| count * pattern(tile).len() as u64).sum();
    let entry = |(tile, tiles): (Tile, u64)| {
        let (name, energy) = device(tile, &model.energies.unwrap_or_default());
        Entry { name, energy, devices: if tile.kind == Kind::MajorityTail { 0 } else { tiles }, tiles }
    };
    Figures::new(census.into_iter().map(entry).collect(), cells, [hold, interval, longest_path], model)
}

impl Figures {
    /// The `census` has every tile of the bounding box.
    pub fn new(
        census: Vec<Entry>,
        cells: u64,
        [hold_cycles, interval_cycles, zones]: [usize; 3],
        model: &QcaModel,
    ) -> Self {
        // Devices, tiles and energy.
        let mut totals = BTreeMap::<&str, (u64, u64, f64)>::new();
        for Entry { name, energy, devices, tiles } in census {
            let total = totals.entry(name).or_default();
            *total = (total.0 + devices, total.1 + tiles, total.2 + (tiles * interval_cycles as u64) as f64 * energy);
        }
        let area = |tiles: u64| tiles as f64 * (SIDE as f64 * model.geometry.pitch).powi(2) / 1e6;
        let cost = |(name, &(count, tiles, energy)): (&&str, &(u64, u64, f64))| DeviceCost {
            name: name.to_string(),
            count,
            area: Some(area(tiles)),
            energy: Some(energy),
        };
        Self {
            area: area(totals.values().map(|total| total.1).sum()),
            energy: totals.values().map(|total| total.2).sum(),
            cells,
            crossings: totals.get("crossing").map_or(0, |total| total.0),
            latency_cycles: zones as f64 / 4.0,
            hold_cycles,
            interval_cycles,
            devices: totals.iter().map(cost).collect(),
        }
    }

    /// With no notes or histories yet.
    pub fn built(self, (width, height): Spot, model: &QcaModel, artefact: Arc<dyn Artefact>) -> Built {
        let Self { area, energy, cells, crossings, latency_cycles, hold_cycles, interval_cycles, devices } = self;
        Built {
            area,
            delay: latency_cycles * model.clock_period,
            period: interval_cycles as f64 * model.clock_period,
            energy,
            devices,
            details: Details::Qca {
                width_tiles: width,
                height_tiles: height,
                tiles: width * height,
                cells,
                crossings,
                latency_cycles,
                hold_cycles,
                interval_cycles: Some(interval_cycles),
            },
            notes: Vec::new(),
            artefact,
            histories: Vec::new(),
        }
    }
}
