//! The one SVG layer: every schematic, layout and chart is a [`Canvas`] of [`Shape`]s.

mod canvas;
pub(crate) mod legend;
pub(crate) mod palette;
mod shape;
mod text;

pub(crate) use canvas::{Canvas, Font};
pub(crate) use shape::{Shape, circle, element, group, path, rect, symbol, text};
pub(crate) use text::{escaped, shortened};
