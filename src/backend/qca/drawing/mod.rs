//! SVG figures: a layout by cells or by tiles, and waveforms.

mod cell_view;
mod tile_view;
mod waveform;

use std::fmt::{self, Write};

use super::Placed;
use crate::base::text::shown;
use crate::layout::Spot;

pub(crate) use waveform::waveforms;

/// Each zone is darker than the one before, so they differ without colour too.
const ZONE_COLOURS: [&str; 4] = ["#fdeea6", "#86cfa5", "#3a86b4", "#43307a"];
const INK: &str = "#1a1a1a";
/// The side of a tile, in drawing units.
const TILE: usize = 100;
/// Browsers get slow beyond this.
const MAX_DRAWN_CELLS: u64 = 40_000;
const MAX_LABELS: usize = 20_000;

/// `text` as XML character data.
pub(super) fn escaped(text: &str) -> String {
    let valid: String =
        text.chars().map(|c| if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') { '?' } else { c }).collect();
    maud::html! { (valid) }.into_string()
}

/// A generous guess, in multiples of the font size.
fn text_width(text: &str) -> f64 {
    shown(text).chars().map(|c| if c.is_ascii() && !"MWmw@".contains(c) { 0.62 } else { 1.0 }).sum()
}

/// Opens a white picture of `width` by `height` units, shown at `zoom` pixels a unit.
fn open(out: &mut String, title: &str, (width, height): (f64, f64), zoom: f64) -> fmt::Result {
    writeln!(
        out,
        "<svg xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\" width=\"{:.0}\" height=\"{:.0}\" \
         viewBox=\"0 0 {width:.0} {height:.0}\" font-family=\"Helvetica, Arial, sans-serif\" fill=\"{INK}\">\n\
         <title>{}</title>\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>",
        width * zoom,
        height * zoom,
        escaped(&shown(title))
    )
}

/// The layout as a figure: by cells if it is small enough, else by tiles.
pub(super) fn layout(out: &mut String, placed: &Placed) -> fmt::Result {
    let layout = &placed.layout;
    let by_cells = placed.figures.cells <= MAX_DRAWN_CELLS;
    let (width, height) = ((TILE * layout.width) as f64, (TILE * layout.height) as f64);
    // The legend grows with the layout, so that it can be read when the whole is in view.
    let scale = (width.max(height) / 1400.0).max(1.0);
    let font = (22.0 * scale).min(80.0);
    let side = |(x, y): Spot, is_input: bool| {
        let sides = [x == 0, y == 0, x + 1 == layout.width, y + 1 == layout.height];
        (0..4).map(|turn| (turn + 2 * usize::from(!is_input)) % 4).find(|&side| sides[side]).unwrap_or(0)
    };
    let inputs = layout.inputs.iter().zip(&placed.inputs).map(|(&spot, name)| (spot, name, side(spot, true)));
    let outputs = layout.outputs.iter().zip(&placed.outputs).map(|(&spot, name)| (spot, name, side(spot, false)));
    let pins: Vec<_> = inputs.chain(outputs).take(MAX_LABELS).collect();
    let is_turned = |name: &str, side: usize| side % 2 == 1 && text_width(name) * font > 95.0;
    let mut margins = [20.0 * scale; 4];
    for &(_, name, side) in &pins {
        let reach = if side % 2 == 0 || is_turned(name, side) { text_width(name) } else { 1.0 };
        margins[side] = margins[side].max(reach * font + 20.0 * scale);
    }
    let keys = if by_cells { cell_view::KEYS } else { tile_view::keys(layout) };
    let legend_left = margins[0] + width + margins[2] + 10.0 * scale;
    let legend_height = 32.0 * (keys.len() + 4) as f64 + 130.0;
    let size = (legend_left + 200.0 * scale, margins[1] + (height + margins[3]).max(legend_height * scale));
    open(out, &format!("QCA layout of {}", placed.name), size, (1800.0 / size.0.max(size.1)).min(1.0))?;
    writeln!(out, "<g transform=\"translate({:.0} {:.0})\">", margins[0], margins[1])?;
    if by_cells {
        cell_view::draw(out, placed)?
    } else {
        tile_view::draw(out, layout)?
    }
    writeln!(out, "<g font-size=\"{font:.0}\" font-weight=\"bold\">")?;
    for ((x, y), name, side) in pins {
        let (across, down) = ((TILE * x) as f64 + 50.0, (TILE * y) as f64 + 50.0);
        let (turned, gap, drop) = (is_turned(name, side), 8.0, 0.35 * font);
        let (x, y, anchor) = match side {
            0 => (-gap, down + drop, "end"),
            2 => (width + gap, down + drop, "start"),
            1 if turned => (across + drop, -gap, "start"),
            1 => (across, -gap, "middle"),
            _ if turned => (across + drop, height + gap, "end"),
            _ => (across, height + font, "middle"),
        };
        let turn = if turned { " rotate(-90)" } else { "" };
        writeln!(
            out,
            "<text transform=\"translate({x:.0} {y:.0}){turn}\" text-anchor=\"{anchor}\">{}</text>",
            escaped(&shown(name))
        )?;
    }
    writeln!(
        out,
        "</g></g>\n<g transform=\"translate({legend_left:.0} {:.0}) scale({scale:.4})\" font-size=\"17\">",
        margins[1]
    )?;
    legend(out, placed, keys, scale)?;
    out.write_str("</g>\n</svg>\n")
}

/// `keys` are the symbols of the view, 20 units wide, with what they mean.
fn legend(out: &mut String, placed: &Placed, keys: &[(&str, &str)], scale: f64) -> fmt::Result {
    let zones = (0..4).map(|zone| (format!("zone{zone}"), format!("clock zone {zone}")));
    let mut y = 0;
    for (symbol, meaning) in zones.chain(keys.iter().map(|key| (key.0.to_owned(), key.1.to_owned()))) {
        writeln!(out, "<use xlink:href=\"#{symbol}\" transform=\"translate(14 {}) scale(1.25)\"/>", y + 14)?;
        writeln!(out, "<text x=\"38\" y=\"{}\">{meaning}</text>", y + 20)?;
        y += 32;
    }
    // The longest round length that fits.
    let nanometres_a_unit = scale * placed.model.geometry.pitch / 20.0;
    let decade = 10f64.powi((150.0 * nanometres_a_unit).log10().floor() as i32);
    let length = [5.0, 2.0]
        .map(|step| step * decade)
        .into_iter()
        .find(|&length| length <= 150.0 * nanometres_a_unit)
        .unwrap_or(decade);
    let caption = if length >= 1000.0 { format!("{} µm", length / 1000.0) } else { format!("{} nm", length as f32) };
    writeln!(
        out,
        "<path d=\"M2 {}v8h{:.2}v-8\" fill=\"none\" stroke=\"{INK}\" stroke-width=\"2\"/>",
        y + 10,
        length / nanometres_a_unit
    )?;
    let (layout, figures) = (&placed.layout, &placed.figures);
    let size = format!("{} × {} tiles", layout.width, layout.height);
    for (line, drop) in [
        (caption, 38),
        (size, 70),
        (format!("{} cells", figures.cells), 92),
        (format!("{} µm²", (figures.area * 1e6).round() / 1e6), 114),
    ] {
        writeln!(out, "<text x=\"2\" y=\"{}\">{line}</text>", y + drop)?;
    }
    Ok(())
}
