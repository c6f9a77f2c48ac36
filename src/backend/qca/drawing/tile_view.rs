//! A large layout: wires as lines and gates as marks, on shading that shows how full each part is.

use std::collections::BTreeMap;
use std::fmt::Write;

use super::labels::Pin;
use super::page::Scene;
use super::{Colours, Figure};
use crate::backend::qca::Placed;
use crate::backend::qca::tile::{Kind, Tile, TileLayout};
use crate::draw::legend::Key;
use crate::draw::palette::{BLUE, INK, PAPER, PURPLE, VERMILION, YELLOW};
use crate::draw::{Canvas, element, group, path, rect};
use crate::layout::Side::{East, North, South, West};
use crate::layout::{Grid, Spot, ZONES};

const TILE: usize = super::page::TILE as usize;
/// Zones are only a background.
const ZONE_OPACITY: f64 = 0.25;

/// Past this many tiles a side, wires are too thin to see in the whole, so shading shows where they are.
const MAX_UNSHADED_SIDE: usize = 500;

/// Each takes under 100 bytes with its wires, which keeps a file below 20 MB.
const MAX_MARKS: usize = 120_000;
const DENSITY_BLOCKS: usize = 150;

/// The name, colour and outline of each mark, centred in a tile of 20 units.
const MARKS: [(&str, &str, &str); 7] = [
    ("input", PAPER, "m-7-7h14v14h-14z"),
    ("output", VERMILION, "m-7-7h14v14h-14z"),
    ("AND gate", BLUE, "m-7-7h7a7 7 0 0 1 0 14h-7z"),
    ("OR gate", YELLOW, "m-7 0a7 7 0 0 1 14 0a7 7 0 0 1-14 0z"),
    ("majority gate", PURPLE, "m0-9l9 9l-9 9l-9-9z"),
    ("inverter", PAPER, "m-5-5l10 5l-10 5z"),
    ("fan-out", INK, "m-3 0a3 3 0 0 1 6 0a3 3 0 0 1-6 0z"),
];

fn is_plain(tile: Tile) -> bool {
    tile.kind == Kind::Wire && [North | South, West | East, North | South | West | East].contains(&tile.ports)
}

fn is_shaded(layout: &TileLayout) -> bool {
    layout.width.max(layout.height) > MAX_UNSHADED_SIDE || marks(layout).count() > MAX_MARKS
}

/// The tiles that wires do not just pass straight through.
fn marks(layout: &TileLayout) -> impl Iterator<Item = (Spot, Tile)> {
    layout.used().filter(|&(_, tile)| !is_plain(tile))
}

fn keys(layout: &TileLayout, colours: Colours) -> Vec<Key> {
    let swatch = |fill: &str| rect(-10.0, -10.0, 20, 20).fill(fill).set("opacity", ZONE_OPACITY);
    let zones = (0..ZONES).map(|zone| (swatch(colours.zone(zone).0), format!("clock zone {zone}")));
    let marks =
        MARKS.map(|(name, fill, outline)| (path(format!("M0 0{outline}")).fill(fill).stroke(INK, 1.0), name.into()));
    let crossing = (path("M-10 0h20M0-10v20").stroke(INK, 1.5), "crossing".into());
    let shading = is_shaded(layout).then(|| (swatch(INK), "darker: fuller".into()));
    zones.chain(marks).chain([crossing]).chain(shading).collect()
}

pub(in crate::backend::qca) fn draw(placed: &Placed, figure: &Figure) -> String {
    let (layout, colours) = (&placed.layout, figure.options.colours);
    let mut clock = element("pattern").set("id", "clock").set("patternUnits", "userSpaceOnUse");
    for ((x, y), ()) in Grid::new(4, 4).iter() {
        let fill = colours.zone(layout.scheme.zone((x, y))).0;
        clock = clock.with(rect(TILE * x, TILE * y, TILE, TILE).fill(fill).set("opacity", ZONE_OPACITY));
    }
    let (mut definitions, mut canvas) = (Canvas::default(), Canvas::default());
    definitions.add(clock.set("width", 4 * TILE).set("height", 4 * TILE));
    let size = ((TILE * layout.width) as f64, (TILE * layout.height) as f64);
    canvas.add(rect(0, 0, size.0, size.1).fill("url(#clock)"));
    if is_shaded(layout) {
        canvas.add(density(layout).inside(group().set("shape-rendering", "crispEdges")));
    }
    if marks(layout).count() <= MAX_MARKS {
        canvas.add(wires_and_marks(layout).inside(group().placed(0.0, 0.0, 5.0).set("stroke", INK)));
    }
    let pin = |(&(x, y), name): (&Spot, &String)| {
        let borders = [(West, x == 0), (East, x + 1 == layout.width), (North, y == 0)];
        let side = borders.into_iter().find(|border| border.1).map_or(South, |border| border.0);
        let [x, y] = [x, y].map(|line| (TILE * line + TILE / 2) as f64);
        Pin { x, y, layer: 0, name: name.clone(), side }
    };
    let pins =
        layout.inputs.iter().zip(&placed.request.inputs).chain(layout.outputs.iter().zip(&placed.request.outputs));
    let (pins, views, keys) = (pins.map(pin).collect(), vec![(None, canvas)], keys(layout, colours));
    Scene { size, nanometres_a_unit: placed.model.geometry.pitch / 20.0, definitions, views, pins, keys }.page(figure)
}

/// Wires are drawn from each mark to the next, a row of marks to a path.
fn wires_and_marks(layout: &TileLayout) -> Canvas {
    let mut outlines = BTreeMap::<usize, String>::new();
    let mut wires = BTreeMap::<usize, String>::new();
    for ((x, y), tile) in marks(layout) {
        let (centre, path) = (format!("M{} {}", 20 * x + 10, 20 * y + 10), wires.entry(y).or_default());
        for (exit, (right, down), stroke) in
            [(East, (1, 0), 'h'), (South, (0, 1), 'v')].into_iter().filter(|way| tile.has(way.0))
        {
            let at = |step: usize| layout[(x + right * step, y + down * step)];
            let steps = (1..).find(|&step| !is_plain(at(step))).unwrap_or(1);
            // Two bends in one tile cut their corners, so that they do not look like a crossing.
            let length = 20 * steps - 10 * usize::from(at(steps).kind == Kind::Bends);
            let _ = match (tile.kind, exit) {
                (Kind::Bends, East) => write!(path, "{centre}m0-10l10 10h{}", length - 10),
                (Kind::Bends, _) => write!(path, "{centre}m-10 0l10 10v{}", length - 10),
                _ => write!(path, "{centre}{stroke}{length}"),
            };
        }
        let mark = match tile.kind {
            Kind::Input => 0,
            Kind::Output | Kind::Zero | Kind::One => 1,
            Kind::And => 2,
            Kind::Or => 3,
            Kind::MajorityHead | Kind::MajorityTail => 4,
            Kind::Inverter => 5,
            Kind::Wire if tile.has(East | South) => 6,
            Kind::Wire | Kind::Bends => continue,
        };
        let _ = write!(outlines.entry(mark).or_default(), "{centre}{}", MARKS[mark].2);
    }
    let mut canvas = Canvas::default();
    canvas.extend(wires.into_values().map(|wires| path(wires).outline(INK, 1.5)));
    canvas.extend(outlines.into_iter().map(|(mark, outlines)| path(outlines).fill(MARKS[mark].1)));
    canvas
}

/// Blocks of tiles, each as dark as it is full.
fn density(layout: &TileLayout) -> Canvas {
    let (wide, high) = (layout.width.div_ceil(DENSITY_BLOCKS), layout.height.div_ceil(DENSITY_BLOCKS));
    let mut counts = BTreeMap::<_, usize>::new();
    layout.used().for_each(|((x, y), _)| *counts.entry((x / wide * wide, y / high * high)).or_default() += 1);
    let mut canvas = Canvas::default();
    for ((x, y), count) in counts {
        let (width, height) = (wide.min(layout.width - x), high.min(layout.height - y));
        let share = 0.3 * count as f64 / (width * height) as f64;
        canvas.add(rect(TILE * x, TILE * y, TILE * width, TILE * height).set("fill-opacity", format!("{share:.2}")));
    }
    canvas
}
