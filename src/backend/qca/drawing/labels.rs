//! The names of pins, in the margins of a panel.

use rustc_hash::FxHashMap;

use crate::draw::palette::GREY;
use crate::draw::{Canvas, Font, path, shortened, text};
use crate::layout::Side;

/// Longer names would leave the layout too small a part of the page.
const MAX_LETTERS: usize = 16;
/// In font sizes: from a panel to its labels, and from one label to the next.
const GAP: f64 = 0.4;
const PITCH: f64 = 1.1;

#[derive(Clone)]
pub(super) struct Pin {
    pub x: f64,
    pub y: f64,
    pub layer: usize,
    pub name: String,
    /// The margin that holds its name.
    pub side: Side,
}

/// Cuts long names short, keeps them distinct, and returns each short form with the whole name.
pub(super) fn shorten(pins: &mut [Pin]) -> Vec<(String, String)> {
    let (mut uses, mut key) = (FxHashMap::<String, usize>::default(), Vec::new());
    for pin in pins.iter_mut().filter(|pin| pin.name.chars().count() > MAX_LETTERS) {
        let short = shortened(&pin.name, MAX_LETTERS);
        let count = *uses.entry(short.clone()).and_modify(|count| *count += 1).or_insert(1);
        let short = if count > 1 { format!("{short} ({count})") } else { short };
        key.push((short.clone(), std::mem::replace(&mut pin.name, short)));
    }
    key
}

/// The names on one side of a panel whose corner is the origin.
pub(super) struct Margin<'a> {
    side: Side,
    /// Each with where its name stands along the side.
    pins: Vec<(&'a Pin, f64)>,
    /// The names run up the page.
    is_turned: bool,
    font: f64,
}

impl<'a> Margin<'a> {
    pub fn new(pins: &'a [Pin], side: Side, font: f64) -> Self {
        let is_level = matches!(side, Side::North | Side::South);
        let on_side = pins.iter().filter(|pin| pin.side == side);
        let mut pins: Vec<_> = on_side.map(|pin| (pin, if is_level { pin.x } else { pin.y })).collect();
        pins.sort_by(|a, b| a.1.total_cmp(&b.1));
        let half = |pin: &Pin| (Font::Sans.width(&pin.name) + GAP) * font / 2.0;
        let is_turned = is_level && pins.windows(2).any(|two| two[1].1 - two[0].1 < half(two[0].0) + half(two[1].0));
        for next in 1..pins.len() {
            pins[next].1 = pins[next].1.max(pins[next - 1].1 + PITCH * font);
        }
        Self { side, pins, is_turned, font }
    }

    /// How far the names reach past this side, and past its start and its end, if it is `length` long.
    pub fn reach(&self, length: f64) -> [f64; 3] {
        let lies_along = matches!(self.side, Side::North | Side::South) && !self.is_turned;
        self.pins.iter().fold([0.0; 3], |[out, before, after], &(pin, at)| {
            let width = Font::Sans.width(&pin.name) * self.font;
            let (across, along) = if lies_along { (self.font, width) } else { (width, self.font) };
            [out.max(across + GAP * self.font), before.max(along / 2.0 - at), after.max(at + along / 2.0 - length)]
        })
    }

    /// A dotted line leads from each pin to its name; `clearance` keeps it off the pin's own cell.
    pub fn draw(&self, canvas: &mut Canvas, (width, height): (f64, f64), clearance: f64) {
        let (gap, drop) = (GAP * self.font, 0.35 * self.font);
        for &(pin, at) in &self.pins {
            let (from, to, (x, y), anchor) = match (self.side, self.is_turned) {
                (Side::West, _) => ((pin.x - clearance, pin.y), (0.0, at), (-gap, at + drop), "end"),
                (Side::East, _) => ((pin.x + clearance, pin.y), (width, at), (width + gap, at + drop), "start"),
                (Side::North, true) => ((pin.x, pin.y - clearance), (at, 0.0), (at + drop, -gap), "start"),
                (Side::North, false) => ((pin.x, pin.y - clearance), (at, 0.0), (at, -gap), "middle"),
                (Side::South, true) => ((pin.x, pin.y + clearance), (at, height), (at + drop, height + gap), "end"),
                (Side::South, false) => ((pin.x, pin.y + clearance), (at, height), (at, height + self.font), "middle"),
            };
            let leader = path(format!("M{:.1} {:.1}L{:.1} {:.1}", from.0, from.1, to.0, to.1));
            canvas.add(leader.outline(GREY, 1.2).set("stroke-dasharray", "2 3"));
            let name = text(x, y, &pin.name).set("text-anchor", anchor).size(self.font).bold();
            canvas.add(if self.is_turned { name.set("transform", format!("rotate(-90 {x:.1} {y:.1})")) } else { name });
        }
    }
}
