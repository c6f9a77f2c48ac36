//! Every cell of a design, with its dots. A cell is 18 drawing units wide.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use super::labels::Pin;
use super::page::Scene;
use super::{Colours, Figure, MAX_DETAILED_CELLS, Overlay, Paint};
use crate::backend::qca::design::{Design, Function, Site};
use crate::draw::legend::Key;
use crate::draw::palette::{self, BLUE, FAINT, GREY, INK, PAPER, VERMILION};
use crate::draw::{Canvas, Shape, circle, group, path, rect, symbol, text};
use crate::layout::{Side, ZONES};

const CELL: f64 = 18.0;
/// Around cells that lie in no tiles.
const BORDER: f64 = 8.0;
/// Up to this many cells, the line to a pin's name goes round the others if it can.
const MAX_AVOIDED_CELLS: usize = 5_000;
/// A cell in the way of that line counts as this much length.
const OBSTACLE: f64 = 200.0;

/// What is drawn on a cell.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Mark {
    Input,
    Output,
    /// With the sign of its polarisation.
    Fixed(i8),
    Via,
    Upper,
    Dots,
}

/// Cells that look alike but for their fill share a symbol. Lengths are in tenths of a unit.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Look {
    mark: Mark,
    ink: &'static str,
    side: i32,
    dot_radius: i32,
    dots: [(i32, i32); 4],
}

impl Look {
    fn shape(self) -> Shape {
        let [side, radius] = [self.side, self.dot_radius].map(|tenths| f64::from(tenths) / 10.0);
        let is_pin = matches!(self.mark, Mark::Input | Mark::Output);
        let square = rect(-side / 2.0, -side / 2.0, side, side).set("rx", 1.5);
        let rim = if self.mark == Mark::Input && self.ink == BLUE { BLUE } else { INK };
        let cell = group().with(square.stroke(rim, if is_pin { 3.0 } else { 0.7 }));
        let dot = |(x, y): (i32, i32)| circle(f64::from(x) / 10.0, f64::from(y) / 10.0, radius).outline(self.ink, 0.8);
        match self.mark {
            Mark::Input | Mark::Output | Mark::Dots => self.dots.map(dot).into_iter().fold(cell, Shape::with),
            Mark::Fixed(sign) => cell
                .with(text(0, 4.2, ["−1", "0", "+1"][(sign + 1) as usize]).centred().bold().size(12.0).fill(self.ink)),
            Mark::Via => {
                cell.with(circle(0, 0, side / 3.0).fill(PAPER).stroke(INK, 1.2)).with(circle(0, 0, 2.0).fill(INK))
            }
            Mark::Upper => cell.with(path("M-6-6L6 6M6-6L-6 6").stroke(self.ink, 1.6)),
        }
    }
}

struct Painter<'a> {
    design: &'a Design,
    colours: Colours,
    overlay: Option<&'a Overlay<'a>>,
    /// In nanometres.
    corner: (f64, f64),
    units_a_nanometre: f64,
    symbols: BTreeMap<Look, usize>,
    /// A cell of each kind that the legend explains.
    examples: BTreeMap<Mark, Shape>,
}

impl Painter<'_> {
    fn at(&self, x: f64, y: f64) -> (f64, f64) {
        ((x - self.corner.0) * self.units_a_nanometre, (y - self.corner.1) * self.units_a_nanometre)
    }

    fn paint(&self, cell: usize) -> Paint {
        let site = &self.design.cells[cell];
        match (self.overlay, site.function, self.colours) {
            (Some(overlay), ..) => palette::heat(overlay.values[cell] / overlay.most),
            (_, Function::Normal, colours) => colours.zone(site.zone),
            (_, Function::Input, Colours::Print) => (PAPER, BLUE),
            (_, Function::Output, Colours::Print) => (VERMILION, PAPER),
            (_, Function::Fixed(_), Colours::Print) => (INK, PAPER),
            (_, Function::Input, Colours::QcaDesigner) => ("#0000ff", PAPER),
            (_, Function::Output, Colours::QcaDesigner) => ("#ffff00", INK),
            (_, Function::Fixed(_), Colours::QcaDesigner) => ("#ff8000", INK),
        }
    }

    fn look(&self, site: &Site, is_upper: bool, ink: &'static str) -> Look {
        let tenths = |length: f64| (10.0 * length * self.units_a_nanometre).round() as i32;
        let mark = match site.function {
            Function::Input => Mark::Input,
            Function::Output => Mark::Output,
            Function::Fixed(polarization) => Mark::Fixed(i8::from(polarization > 0.0) - i8::from(polarization < 0.0)),
            Function::Normal if site.is_via => Mark::Via,
            Function::Normal if is_upper => Mark::Upper,
            Function::Normal => Mark::Dots,
        };
        let dots = site.dots.map(|(x, y)| (tenths(x - site.x), tenths(y - site.y)));
        Look { mark, ink, side: tenths(site.size), dot_radius: tenths(site.dot_diameter / 2.0), dots }
    }

    /// The zones of the tiles, and the names of their gates.
    fn tiles(&self, canvas: &mut Canvas, with_gates: bool) {
        let mut gates = Vec::new();
        for tile in self.design.tiles.iter().filter(|_| self.design.cells.len() <= MAX_DETAILED_CELLS) {
            let ((left, top), (right, bottom)) =
                (self.at(tile.area[0], tile.area[1]), self.at(tile.area[2], tile.area[3]));
            if let Some(zone) = tile.zone {
                let fill = if self.overlay.is_some() { PAPER } else { self.colours.zone(zone).0 };
                let square = rect(left, top, right - left, bottom - top);
                canvas.add(square.fill(fill).set("fill-opacity", 0.14).stroke(FAINT, 1.0));
                canvas.add(text(left + 5.0, top + 15.0, zone).fill(GREY));
            } else {
                let outline = rect(left + 1.0, top + 1.0, right - left - 2.0, bottom - top - 2.0);
                gates.push(outline.set("rx", 6).set("class", "gate").outline(INK, 2.0));
            }
            // The corner that a gate's cells leave free.
            let baseline = if tile.zone.is_none() && right - left > bottom - top { top + 15.0 } else { bottom - 5.0 };
            gates
                .extend((!tile.gate.is_empty()).then(|| text(right - 4.0, baseline, tile.gate).right_aligned().bold()));
        }
        canvas.extend(gates.into_iter().filter(|_| with_gates));
    }

    /// With `is_upper`, the cells lie on a deck that hides what passes below.
    fn layer(&mut self, canvas: &mut Canvas, layer: usize, is_upper: bool) {
        let cells = || self.design.cells.iter().enumerate().filter(|(_, site)| site.layer == layer);
        if self.design.cells.len() > MAX_DETAILED_CELLS {
            let mut squares = BTreeMap::<&str, String>::new();
            for (cell, site) in cells() {
                let (x, y) = self.at(site.x, site.y);
                let _ = write!(squares.entry(self.paint(cell).0).or_default(), "M{:.0} {y:.0}h18", x - CELL / 2.0);
            }
            return canvas.extend(squares.into_iter().map(|(fill, squares)| path(squares).stroke(fill, CELL)));
        }
        for (colour, side) in [(INK, 27.0), (PAPER, 24.0)].into_iter().filter(|_| is_upper) {
            let decks = cells().filter(|(_, site)| !site.is_via).map(|(_, site)| self.at(site.x, site.y));
            let decks: String = decks.map(|(x, y)| format!("M{:.1} {y:.1}h{side}", x - side / 2.0)).collect();
            canvas.extend((!decks.is_empty()).then(|| path(decks).stroke(colour, side)));
        }
        for (cell, site) in cells() {
            let ((fill, ink), (x, y), count) = (self.paint(cell), self.at(site.x, site.y), self.symbols.len());
            let look = self.look(site, is_upper, ink);
            let shape = symbol(&format!("cell{}", self.symbols.entry(look).or_insert(count))).fill(fill);
            self.examples.entry(look.mark).or_insert_with(|| shape.clone());
            canvas.add(shape.at(x, y));
        }
    }

    /// The nearest border to which a line crosses the fewest cells.
    fn pin(&self, site: &Site, (width, height): (f64, f64)) -> Pin {
        let (x, y) = self.at(site.x, site.y);
        let others = if self.design.cells.len() <= MAX_AVOIDED_CELLS { &self.design.cells[..] } else { &[] };
        let cost = |&side: &Side| {
            // How far a point lies towards that border, and beside the line.
            let seen = |(east, south): (f64, f64)| match side {
                Side::North => (y - south, east - x),
                Side::West => (x - east, south - y),
                Side::East => (east - x, south - y),
                Side::South => (south - y, east - x),
            };
            let points = others.iter().map(|other| seen(self.at(other.x, other.y)));
            let in_the_way = points.filter(|(ahead, beside)| *ahead > 1.0 && beside.abs() < CELL / 2.0).count();
            (seen((0.0, 0.0)).0.max(seen((width, height)).0) + OBSTACLE * in_the_way as f64).round() as u64
        };
        let sides = [Side::West, Side::East, Side::North, Side::South];
        let side = sides.into_iter().min_by_key(cost).unwrap_or(Side::West);
        Pin { x, y, layer: site.layer, name: site.label.clone(), side }
    }

    fn keys(self) -> Vec<Key> {
        let swatch = |fill: &str| rect(-9.0, -9.0, CELL, CELL).fill(fill).stroke(INK, 0.7);
        let mut keys: Vec<Key> = match self.overlay {
            Some(overlay) => {
                let key = |share: f64| (swatch(palette::heat(share).0), (overlay.meaning)(share * overlay.most));
                [0.0, 0.25, 0.5, 0.75, 1.0].map(key).into_iter().filter(|key| !key.1.is_empty()).collect()
            }
            None => (0..ZONES).map(|zone| (swatch(self.colours.zone(zone).0), format!("clock zone {zone}"))).collect(),
        };
        for (mark, example) in self.examples.into_iter().filter(|_| self.overlay.is_none()) {
            let meaning = match mark {
                Mark::Input => "input",
                Mark::Output => "output",
                Mark::Fixed(-1) => "fixed at logic 0",
                Mark::Fixed(0) => "fixed at no value",
                Mark::Fixed(_) => "fixed at logic 1",
                Mark::Via => "via",
                Mark::Upper => "upper layer",
                Mark::Dots => continue,
            };
            keys.push((example, meaning.to_owned()));
        }
        keys
    }
}

/// An `overlay` sets the layers side by side, so that no cell is hidden.
pub(in crate::backend::qca) fn draw(design: &Design, figure: &Figure, overlay: Option<&Overlay>) -> String {
    let units_a_nanometre = design.cells.first().map_or(1.0, |site| CELL / site.size);
    let border = if design.tiles.is_empty() { BORDER / units_a_nanometre } else { 0.0 };
    let [left, top, right, bottom] = design.frame();
    let (corner, colours) = ((left - border, top - border), figure.options.colours);
    let (symbols, examples) = Default::default();
    let mut painter = Painter { design, colours, overlay, corner, units_a_nanometre, symbols, examples };
    let size = painter.at(right + border, bottom + border);
    let layers: BTreeSet<usize> = design.cells.iter().map(|site| site.layer).collect();
    let is_split = (figure.options.layers || overlay.is_some()) && layers.len() > 1;
    let shown = if is_split { layers.iter().copied().map(Some).collect() } else { vec![None] };
    let mut views = Vec::new();
    for only in shown {
        let mut canvas = Canvas::default();
        painter.tiles(&mut canvas, views.is_empty());
        for (rank, &layer) in layers.iter().filter(|&&layer| only.is_none_or(|only| only == layer)).enumerate() {
            painter.layer(&mut canvas, layer, rank > 0);
        }
        views.push((only, canvas));
    }
    let is_pin = |site: &&Site| matches!(site.function, Function::Input | Function::Output);
    let pins = design.cells.iter().filter(is_pin).map(|site| painter.pin(site, size)).collect();
    let mut definitions = Canvas::default();
    definitions.extend(painter.symbols.iter().map(|(look, number)| look.shape().set("id", format!("cell{number}"))));
    Scene { size, nanometres_a_unit: 1.0 / units_a_nanometre, definitions, views, pins, keys: painter.keys() }
        .page(figure)
}
