//! Single SVG elements. Their text and attributes are escaped when they are written.

use std::fmt;

use svg::Node;
use svg::node::element::Element;
use svg::node::{Text, Value};

use super::text::printable;

#[derive(Clone)]
pub(crate) struct Shape(pub(super) Element);

/// A coordinate in drawing units.
pub(crate) trait Length {
    /// Hundredths are finer than any picture needs, and keep files short.
    fn rounded(self) -> f64;
}

impl Length for f64 {
    fn rounded(self) -> f64 {
        (self * 100.0).round() / 100.0
    }
}

impl Length for usize {
    fn rounded(self) -> f64 {
        self as f64
    }
}

pub(crate) fn element(name: &str) -> Shape {
    Shape(Element::new(name))
}

pub(crate) fn group() -> Shape {
    element("g")
}

pub(crate) fn rect(x: impl Length, y: impl Length, width: impl Length, height: impl Length) -> Shape {
    element("rect").at(x, y).set("width", width.rounded()).set("height", height.rounded())
}

pub(crate) fn circle(x: impl Length, y: impl Length, radius: f64) -> Shape {
    element("circle").set("cx", x.rounded()).set("cy", y.rounded()).set("r", radius.rounded())
}

pub(crate) fn path(data: impl Into<String>) -> Shape {
    element("path").set("d", data.into())
}

/// `y` is the baseline.
pub(crate) fn text(x: impl Length, y: impl Length, words: impl fmt::Display) -> Shape {
    element("text").at(x, y).saying(words)
}

/// A copy of the shape whose `id` is given.
pub(crate) fn symbol(id: &str) -> Shape {
    element("use").set("xlink:href", format!("#{id}"))
}

impl Shape {
    pub fn set(mut self, attribute: &str, value: impl Into<Value>) -> Self {
        self.0.assign(attribute, value);
        self
    }

    pub fn at(self, x: impl Length, y: impl Length) -> Self {
        self.set("x", x.rounded()).set("y", y.rounded())
    }

    pub fn fill(self, colour: &str) -> Self {
        self.set("fill", colour)
    }

    pub fn stroke(self, colour: &str, width: f64) -> Self {
        self.set("stroke", colour).set("stroke-width", width.rounded())
    }

    /// A stroke with no fill.
    pub fn outline(self, colour: &str, width: f64) -> Self {
        self.fill("none").stroke(colour, width)
    }

    /// Scales the shape, then moves its origin to `x`, `y`.
    pub fn placed(self, x: f64, y: f64, scale: f64) -> Self {
        self.set("transform", format!("translate({} {}) scale({})", x.rounded(), y.rounded(), scale as f32))
    }

    pub fn size(self, font_size: f64) -> Self {
        self.set("font-size", font_size.rounded())
    }

    pub fn bold(self) -> Self {
        self.set("font-weight", "bold")
    }

    pub fn centred(self) -> Self {
        self.set("text-anchor", "middle")
    }

    pub fn right_aligned(self) -> Self {
        self.set("text-anchor", "end")
    }

    pub fn with(mut self, child: Self) -> Self {
        self.0.append(child.0);
        self
    }

    pub fn saying(mut self, words: impl fmt::Display) -> Self {
        self.0.append(Text::new(printable(&words.to_string())));
        self
    }

    /// What a browser shows under the pointer.
    pub fn titled(self, words: impl fmt::Display) -> Self {
        self.with(element("title").saying(words))
    }
}
