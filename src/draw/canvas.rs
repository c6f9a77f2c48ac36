//! A picture, or one part of it.

use std::fmt::Write;

use svg::Node;
use svg::node::Blob;

use super::palette::{INK, PAPER};
use super::{Shape, element, rect};

#[derive(Clone, Copy)]
pub(crate) enum Font {
    Sans,
    Mono,
}

impl Font {
    /// A generous guess, in multiples of the font size.
    pub fn width(self, text: &str) -> f64 {
        let is_narrow = |c: char| c.is_ascii() && (matches!(self, Self::Mono) || !"MWmw@".contains(c));
        text.chars().map(|c| if is_narrow(c) { 0.62 } else { 1.05 }).sum()
    }

    fn family(self) -> &'static str {
        match self {
            Self::Sans => "Helvetica, Arial, sans-serif",
            Self::Mono => "DejaVu Sans Mono, Menlo, Consolas, monospace",
        }
    }
}

/// Shapes are written out as they come, so a picture of a million takes no more memory than its file.
#[derive(Default)]
pub(crate) struct Canvas(String);

impl Canvas {
    pub fn add(&mut self, shape: Shape) {
        let _ = writeln!(self.0, "{}", shape.0);
    }

    /// All that was drawn, as the children of `parent`.
    pub fn inside(mut self, mut parent: Shape) -> Shape {
        self.0.pop();
        parent.0.append(Blob::new(self.0));
        parent
    }

    /// The file of a white picture of `width` by `height` units, shown at `zoom` pixels a unit.
    pub fn finish(self, title: &str, font: Font, (width, height): (f64, f64), zoom: f64) -> String {
        let (width, height) = (width.ceil(), height.ceil());
        let root = element("svg")
            .set("xmlns", "http://www.w3.org/2000/svg")
            .set("xmlns:xlink", "http://www.w3.org/1999/xlink")
            .set("width", (width * zoom).ceil())
            .set("height", (height * zoom).ceil())
            .set("viewBox", (0, 0, width, height))
            .set("font-family", font.family())
            .size(12.0)
            .fill(INK)
            .titled(title)
            .with(rect(0, 0, width, height).fill(PAPER));
        format!("{}\n", self.inside(root).0)
    }
}

impl Extend<Shape> for Canvas {
    fn extend<T: IntoIterator<Item = Shape>>(&mut self, shapes: T) {
        shapes.into_iter().for_each(|shape| self.add(shape));
    }
}
