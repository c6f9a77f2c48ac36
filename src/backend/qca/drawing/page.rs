//! Sets a drawn layout on a page: in panels, with the names of its pins, a legend and a caption.

use super::Figure;
use super::labels::{Margin, Pin, shorten};
use crate::draw::legend::{Key, legend, scale_bar};
use crate::draw::palette::GREY;
use crate::draw::{Canvas, Font, element, group, rect, shortened, symbol, text};
use crate::layout::Side;

/// The side of a tile, in drawing units; a cell has a fifth.
pub(super) const TILE: f64 = 100.0;
/// A layout longer than this, and so many times longer than broad, is cut into pieces that stand side by side.
const MAX_UNCUT_LENGTH: f64 = 1600.0;
const MAX_ASPECT: f64 = 3.0;
const MAX_PIECES: usize = 40;
/// Letters are this part of the page's longer side: 8 points, when that is 17 cm.
const LETTERS_A_PAGE: f64 = 60.0;
const MIN_FONT: f64 = 14.0;
const MIN_WIDTH: f64 = 420.0;
const MAX_PIXELS: f64 = 1800.0;
const MAX_LABELS: usize = 20_000;
const MAX_LISTED_NAMES: usize = 24;

/// A layout as drawn, with its corner at the origin.
pub(super) struct Scene {
    pub size: (f64, f64),
    pub nanometres_a_unit: f64,
    pub definitions: Canvas,
    /// One for the whole, or one for each layer with its number.
    pub views: Vec<(Option<usize>, Canvas)>,
    pub pins: Vec<Pin>,
    /// With marks 20 units wide.
    pub keys: Vec<Key>,
}

/// A window on one view.
struct Panel {
    view: usize,
    corner: (f64, f64),
    size: (f64, f64),
    heading: String,
    pins: Vec<Pin>,
}

impl Scene {
    /// The length of a piece, in whole tiles, that makes the page about square.
    fn piece_length(&self) -> f64 {
        let (long, short) = (self.size.0.max(self.size.1), self.size.0.min(self.size.1));
        let breadth = (short + 3.0 * TILE) * self.views.len() as f64;
        if long <= MAX_UNCUT_LENGTH || long <= MAX_ASPECT * short {
            return long;
        }
        (long / (long / breadth).sqrt().round().clamp(1.0, MAX_PIECES as f64) / TILE).ceil() * TILE
    }

    fn panels(&self) -> Vec<Panel> {
        let ((width, height), length) = (self.size, self.piece_length());
        let pieces = (width.max(height) / length).ceil() as usize;
        let mut panels = Vec::new();
        for piece in 0..pieces {
            let start = piece as f64 * length;
            let (corner, size) = match width > height {
                true => ((start, 0.0), (length.min(width - start), height)),
                false => ((0.0, start), (width, length.min(height - start))),
            };
            for (view, (layer, _)) in self.views.iter().enumerate() {
                let moved = self.pins.iter().map(|pin| Pin { x: pin.x - corner.0, y: pin.y - corner.1, ..pin.clone() });
                let is_shown = |pin: &Pin| {
                    (0.0..size.0).contains(&pin.x)
                        && (0.0..size.1).contains(&pin.y)
                        && layer.is_none_or(|layer| layer == pin.layer)
                };
                let part = (pieces > 1).then(|| format!("part {} of {pieces}", piece + 1));
                let heading: Vec<String> = part.into_iter().chain(layer.map(|n| format!("layer {n}"))).collect();
                let pins = moved.filter(is_shown).collect();
                panels.push(Panel { view, corner, size, heading: heading.join(", "), pins });
            }
        }
        panels
    }

    pub fn page(mut self, figure: &Figure) -> String {
        self.pins.truncate(MAX_LABELS);
        let long_names = shorten(&mut self.pins);
        let panels = self.panels();
        let (first, count) = (panels[0].size, panels.len() as f64);
        let is_column = first.0 > 2.0 * first.1;
        let extent = if is_column { first.0.max(count * first.1) } else { first.1.max(count * first.0) };
        let font = (1.3 * extent / LETTERS_A_PAGE).max(MIN_FONT);

        let mut canvas = Canvas::default();
        for (view, (_, drawn)) in self.views.into_iter().enumerate() {
            self.definitions.add(drawn.inside(group().set("id", format!("view{view}"))));
        }
        canvas.add(self.definitions.inside(element("defs")));
        let (mut width, mut bottom) = (MIN_WIDTH, 0.0f64);
        let mut next = (0.0, 0.0);
        for (panel, [above, left, right, below]) in panels.iter().zip(margins(&panels, font, is_column)) {
            let corner = (next.0 + left, next.1 + above);
            let mut drawn = panel.draw(font);
            drawn.extend((!panel.heading.is_empty()).then(|| text(0, 1.3 * font - above, &panel.heading).size(font)));
            canvas.add(drawn.inside(group().placed(corner.0, corner.1, 1.0)));
            let end = (corner.0 + panel.breadth(font) + right, corner.1 + panel.size.1 + below);
            (width, bottom) = (width.max(end.0), bottom.max(end.1));
            next = if is_column { (0.0, end.1) } else { (end.0, 0.0) };
        }

        // The notes are set in letters of the least size, and enlarged as a whole.
        let scale = (width.max(bottom) / LETTERS_A_PAGE / MIN_FONT).max(1.0);
        let width = width.max(MIN_WIDTH * scale);
        let room = width / scale - 2.0 * MIN_FONT;
        let (keys, mut y) = legend(self.keys, Font::Sans, MIN_FONT, room);
        let mut notes = Canvas::default();
        notes.add(keys);
        y += 1.5 * MIN_FONT;
        notes.add(scale_bar(self.nanometres_a_unit * scale, 150.0).placed(0.0, y, 1.0));
        let mut lines = wrapped(&figure.caption, room / MIN_FONT);
        for (short, whole) in long_names.iter().take(MAX_LISTED_NAMES) {
            let letters: Vec<char> = format!("{short} is {}", shortened(whole, 200)).chars().collect();
            lines.extend(letters.chunks((room / MIN_FONT / 0.62) as usize).map(String::from_iter));
        }
        if long_names.len() > MAX_LISTED_NAMES {
            lines.push(format!("{} more names are cut short", long_names.len() - MAX_LISTED_NAMES));
        }
        for line in lines {
            y += 1.5 * MIN_FONT;
            notes.add(text(0, y, line));
        }
        canvas.add(notes.inside(group().size(MIN_FONT).placed(MIN_FONT * scale, bottom, scale)));
        let size = (width, bottom + (y + MIN_FONT) * scale);
        let zoom = (MAX_PIXELS / size.0.max(size.1)).min(1.5);
        canvas.finish(&format!("QCA layout of {}", figure.name), Font::Sans, size, zoom)
    }
}

/// The phrases, on lines of at most `width` font sizes.
fn wrapped(phrases: &[String], width: f64) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for phrase in phrases {
        match lines.last_mut().filter(|line| Font::Sans.width(line) + Font::Sans.width(phrase) + 1.0 <= width) {
            Some(line) => *line += &format!(", {phrase}"),
            None => lines.push(phrase.clone()),
        }
    }
    lines
}

/// The room around each panel, in the order of [`Side::ALL`]. Panels in a column or a row are aligned.
fn margins(panels: &[Panel], font: f64, is_column: bool) -> Vec<[f64; 4]> {
    let of = |panel: &Panel| {
        let [north, west, east, south] = panel.margins(font);
        let [north, south] = [north, south].map(|margin| margin.reach(panel.size.0));
        let [west, east] = [west, east].map(|margin| margin.reach(panel.size.1));
        let heading = if panel.heading.is_empty() { 0.0 } else { 1.3 * font };
        [
            north[0].max(west[1]).max(east[1]) + heading,
            west[0].max(north[1]).max(south[1]),
            east[0].max(north[2]).max(south[2]),
            south[0].max(west[2]).max(east[2]),
        ]
        .map(|reach| reach + 0.7 * font)
    };
    let mut margins: Vec<[f64; 4]> = panels.iter().map(of).collect();
    let aligned = usize::from(is_column);
    let widest = margins.iter().map(|margin| margin[aligned]).fold(0.0, f64::max);
    margins.iter_mut().for_each(|margin| margin[aligned] = widest);
    margins
}

impl Panel {
    /// Names stay small enough for a pin on every tile.
    fn margins(&self, font: f64) -> [Margin<'_>; 4] {
        Side::ALL.map(|side| Margin::new(&self.pins, side, font.min(0.8 * TILE)))
    }

    fn breadth(&self, font: f64) -> f64 {
        self.size.0.max(Font::Sans.width(&self.heading) * font)
    }

    fn draw(&self, font: f64) -> Canvas {
        let ((x, y), (width, height), mut canvas) = (self.corner, self.size, Canvas::default());
        let window = element("svg").set("width", width).set("height", height).set("viewBox", (x, y, width, height));
        canvas.add(window.with(symbol(&format!("view{}", self.view))));
        canvas.add(rect(0, 0, width, height).outline(GREY, font / 25.0));
        self.margins(font).iter().for_each(|margin| margin.draw(&mut canvas, self.size, TILE / 9.0));
        canvas
    }
}
