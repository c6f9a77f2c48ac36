//! SVG figures: a layout by cells or by tiles, and waveforms.

mod cell_view;
mod labels;
mod page;
mod tile_view;
mod waveform;

pub(super) use cell_view::draw as cells;
pub(super) use tile_view::draw as tiles;
pub(super) use waveform::{waveform_points, waveforms};

use crate::base::text::{counted, rounded};
use crate::draw::palette::{INK, PAPER, ZONES};

/// Browsers get slow beyond this many cells with their dots.
pub(super) const MAX_DETAILED_CELLS: usize = 40_000;

/// The colours of a layout's figure.
///
/// ```
/// assert_eq!(majmap::FigureOptions::default().colours, majmap::Colours::Print);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Colours {
    /// Zones that differ in grey too.
    #[default]
    Print,
    /// Green, magenta, cyan and white zones, blue inputs, yellow outputs and orange fixed cells.
    #[cfg_attr(feature = "cli", value(name = "qcadesigner"))]
    QcaDesigner,
}

/// How to draw a QCA layout. Start from the default and set the fields that matter.
///
/// ```
/// use majmap::{Circuit, Colours, MapOptions, Tech};
/// let mut options = MapOptions::default();
/// (options.figure.layers, options.figure.colours) = (true, Colours::QcaDesigner);
/// let wire = majmap::map(&Circuit::read("expr:y = a")?, &Tech::load("qca")?, &options)?;
/// assert!(String::from_utf8_lossy(&wire.render("svg")?).contains("#00ff00"));
/// # Ok::<(), majmap::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct FigureOptions {
    /// Show the layers side by side, not one above the other.
    pub layers: bool,
    /// Of the zones and pins.
    pub colours: Colours,
}

/// The fill of a cell, and the ink of what is drawn on it.
type Paint = (&'static str, &'static str);

impl Colours {
    fn zone(self, zone: u8) -> Paint {
        match self {
            Self::Print => (ZONES[usize::from(zone)], if zone < 2 { INK } else { PAPER }),
            Self::QcaDesigner => (["#00ff00", "#ff00ff", "#00ffff", "#ffffff"][usize::from(zone)], INK),
        }
    }
}

/// A value for each cell, shown in place of its zone.
pub(super) struct Overlay<'a> {
    pub values: &'a [f64],
    /// The value that gets the darkest colour.
    pub most: f64,
    /// What the legend says of a value.
    pub meaning: &'a dyn Fn(f64) -> String,
}

/// The words around a layout, and the style.
pub(super) struct Figure<'a> {
    pub name: &'a str,
    /// Short phrases, such as `35 cells`.
    pub caption: Vec<String>,
    pub options: FigureOptions,
}

/// `area` is in square micrometres.
pub(super) fn caption(cells: u64, area: f64, latency_cycles: Option<f64>) -> Vec<String> {
    let latency =
        latency_cycles.map(|cycles| format!("latency {cycles} clock cycle{}", if cycles == 1.0 { "" } else { "s" }));
    [counted(cells as usize, "cell"), format!("{} µm²", rounded(area, 4))].into_iter().chain(latency).collect()
}
