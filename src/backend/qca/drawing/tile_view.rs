//! A large layout: wires as lines and gates as marks, on shading that shows how full each part is.

use std::collections::BTreeMap;
use std::fmt::{self, Write};

use super::{INK, TILE, ZONE_COLOURS};
use crate::backend::qca::tile::{Kind, Tile, TileLayout};
use crate::layout::Side::{East, North, South, West};
use crate::layout::Spot;

const KEYS: &[(&str, &str)] = &[
    ("input", "input"),
    ("output", "output"),
    ("and", "AND gate"),
    ("or", "OR gate"),
    ("majority", "majority gate"),
    ("inverter", "inverter"),
    ("fanout", "fan-out"),
    ("crossing", "crossing"),
    ("full", "darker: fuller"),
];

/// Past this many tiles a side, wires are too thin to see in the whole, so shading shows where they are.
const MAX_UNSHADED_SIDE: usize = 500;

/// Each takes under 100 bytes with its wires, which keeps a file below 20 MB.
const MAX_MARKS: usize = 120_000;
const DENSITY_BLOCKS: usize = 150;

/// The name, colour and outline of each mark, centred in a tile of 20 units.
const MARKS: [(&str, &str, &str); 7] = [
    ("input", "white", "m-7-7h14v14h-14z"),
    ("output", "#d55e00", "m-7-7h14v14h-14z"),
    ("and", "#0072b2", "m-7-7h7a7 7 0 0 1 0 14h-7z"),
    ("or", "#f0e442", "m-7 0a7 7 0 0 1 14 0a7 7 0 0 1-14 0z"),
    ("majority", "#cc79a7", "m0-9l9 9l-9 9l-9-9z"),
    ("inverter", "white", "m-5-5l10 5l-10 5z"),
    ("fanout", INK, "m-3 0a3 3 0 0 1 6 0a3 3 0 0 1-6 0z"),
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

pub(super) fn keys(layout: &TileLayout) -> &'static [(&'static str, &'static str)] {
    &KEYS[..KEYS.len() - usize::from(!is_shaded(layout))]
}

pub(super) fn draw(out: &mut String, layout: &TileLayout) -> fmt::Result {
    writeln!(out, r#"<defs><pattern id="clock" width="400" height="400" patternUnits="userSpaceOnUse">"#)?;
    for (x, y) in (0..16).map(|index| (index % 4, index / 4)) {
        let colour = ZONE_COLOURS[(x + y) % 4];
        writeln!(
            out,
            r#"<rect x="{}" y="{}" width="100" height="100" fill="{colour}" opacity="0.25"/>"#,
            TILE * x,
            TILE * y
        )?;
    }
    writeln!(out, r#"</pattern><rect id="full" x="-10" y="-10" width="20" height="20" opacity="0.3"/>"#)?;
    for (zone, colour) in ZONE_COLOURS.iter().enumerate() {
        writeln!(
            out,
            r#"<rect id="zone{zone}" x="-10" y="-10" width="20" height="20" fill="{colour}" opacity="0.25"/>"#
        )?;
    }
    for (name, colour, outline) in MARKS {
        writeln!(out, r#"<path id="{name}" d="M0 0{outline}" fill="{colour}" stroke="{INK}"/>"#)?;
    }
    writeln!(out, r#"<path id="crossing" d="M-10 0h20M0-10v20" stroke="{INK}" stroke-width="1.5"/></defs>"#)?;
    let (width, height) = (TILE * layout.width, TILE * layout.height);
    let frame = width.max(height) / 1400 + 1;
    writeln!(
        out,
        r##"<rect width="{width}" height="{height}" fill="url(#clock)" stroke="#999" stroke-width="{frame}"/>"##
    )?;
    if is_shaded(layout) {
        density(out, layout)?;
    }
    if marks(layout).count() > MAX_MARKS {
        return Ok(());
    }
    // Wires are drawn from each mark to the next, a row of marks to a path.
    writeln!(out, r#"<g transform="scale(5)" stroke="{INK}"><g fill="none" stroke-width="1.5">"#)?;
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
            match (tile.kind, exit) {
                (Kind::Bends, East) => write!(path, "{centre}m0-10l10 10h{}", length - 10)?,
                (Kind::Bends, _) => write!(path, "{centre}m-10 0l10 10v{}", length - 10)?,
                _ => write!(path, "{centre}{stroke}{length}")?,
            }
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
        write!(outlines.entry(mark).or_default(), "{centre}{}", MARKS[mark].2)?;
    }
    wires.values().try_for_each(|path| writeln!(out, r#"<path d="{path}"/>"#))?;
    out.push_str("</g>\n");
    outlines.iter().try_for_each(|(&mark, path)| writeln!(out, r#"<path fill="{}" d="{path}"/>"#, MARKS[mark].1))?;
    out.write_str("</g>\n")
}

/// Blocks of tiles, each as dark as it is full.
fn density(out: &mut String, layout: &TileLayout) -> fmt::Result {
    let (wide, high) = (layout.width.div_ceil(DENSITY_BLOCKS), layout.height.div_ceil(DENSITY_BLOCKS));
    let mut counts = BTreeMap::<_, usize>::new();
    layout.used().for_each(|((x, y), _)| *counts.entry((x / wide * wide, y / high * high)).or_default() += 1);
    out.push_str("<g shape-rendering=\"crispEdges\">\n");
    for ((x, y), count) in counts {
        let (width, height) = (wide.min(layout.width - x), high.min(layout.height - y));
        let share = 0.3 * count as f64 / (width * height) as f64;
        let [x, y, width, height] = [x, y, width, height].map(|tiles| TILE * tiles);
        writeln!(out, r#"<rect x="{x}" y="{y}" width="{width}" height="{height}" fill-opacity="{share:.2}"/>"#)?;
    }
    out.write_str("</g>\n")
}
