//! A chart of lines, points and boxes over two axes, drawn as SVG.

use std::ops::Range;

use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint};
use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::base::text::rounded;
use crate::base::{Error, Result};
use crate::draw::shortened;

/// Narrow enough for the text to stay legible on a phone.
const WIDTH: f64 = 480.0;
/// Plotters rounds to whole units, which makes steps of a slanted line, so a pixel has this many.
const UNITS_A_PIXEL: f64 = 20.0;
/// In pixels: the size of the text, the width of a typical character, and a line of the legend.
const TEXT: f64 = 17.0;
const CHARACTER: f64 = 7.6;
const LINE: f64 = 20.0;
const MAX_LABEL: usize = 30;
const MAX_TITLE: usize = 56;
/// Mostly Okabe and Ito's colours, which colour-blind readers can tell apart; black is kept for break-even.
const COLOURS: [RGBColor; 8] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(90, 40, 130),
    RGBColor(130, 130, 130),
];

pub type At = (f64, f64);

fn units(pixels: f64) -> i32 {
    (pixels * UNITS_A_PIXEL).round() as i32
}

#[derive(Clone)]
pub struct Axis {
    pub title: String,
    pub ends: [f64; 2],
    is_log: bool,
    ticks: Vec<(f64, String)>,
}

fn extremes(values: impl IntoIterator<Item = f64>) -> [f64; 2] {
    values.into_iter().fold([f64::MAX, f64::MIN], |[low, high], value| [low.min(value), high.max(value)])
}

impl Axis {
    fn numbered(title: &str, ends: [f64; 2], is_log: bool, ticks: impl Iterator<Item = f64>) -> Self {
        let label = |value: f64| if value >= 1e5 { format!("{value:.0e}") } else { rounded(value, 4) };
        let ticks = ticks.filter(|tick| (ends[0]..=ends[1]).contains(tick)).map(|tick| (tick, label(tick)));
        Self { title: title.into(), ends, is_log, ticks: ticks.collect() }
    }

    fn log_between(title: &str, ends @ [low, high]: [f64; 2]) -> Self {
        let (first, last) = (low.log10().floor() as i32, high.log10().ceil() as i32);
        let (step, leads) = match high / low {
            ..3.0 => (1, &[1.0, 1.2, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 8.0][..]),
            ..40.0 => (1, &[1.0, 2.0, 5.0][..]),
            ..500.0 => (1, &[1.0, 3.0][..]),
            _ => ((last - first) / 7 + 1, &[1.0][..]),
        };
        let powers = (first..=last).filter(|power| power % step == 0).map(|power| 10_f64.powi(power));
        Self::numbered(title, ends, true, powers.flat_map(|power| leads.iter().map(move |lead| lead * power)))
    }

    /// A logarithmic axis with some room around `values`, which are positive.
    pub fn log(title: &str, values: impl IntoIterator<Item = f64>) -> Self {
        let [low, high] = extremes(values).map(|end| end.clamp(1e-140, 1e140));
        let room = (high / low).powf(0.06).max(1.15 * (1.3 * low / high).max(1.0).sqrt());
        Self::log_between(title, [low / room, high * room])
    }

    /// An axis around the values of a key: logarithmic if they are spread widely.
    pub fn for_key(title: &str, values: impl IntoIterator<Item = f64>) -> Self {
        let [low, high] = extremes(values);
        if low > 0.0 && high / low >= 8.0 {
            return Self::log(title, [low, high]);
        }
        let span = if high > low { high - low } else { high.abs().max(1.0) };
        let (step, room) = (crate::draw::legend::round_below(span / 3.0), 0.05 * span);
        let ticks = (0..12).map(|tick| ((low / step).floor() + f64::from(tick)) * step);
        Self::numbered(title, [low - room, high + room], false, ticks)
    }

    /// Name `i` stands at `i`; with `is_downward`, at `-i`.
    pub fn of_names(title: &str, names: Vec<String>, is_downward: bool) -> Self {
        let (last, sign) = (names.len() as f64 - 0.4, if is_downward { -1.0 } else { 1.0 });
        let ticks = (0..).zip(names).map(|(at, name)| (sign * f64::from(at), shortened(&name, MAX_LABEL))).collect();
        Self { title: title.into(), ends: if is_downward { [-last, 0.6] } else { [-0.6, last] }, is_log: false, ticks }
    }

    /// How far along the axis `value` is, from 0 to 1.
    pub fn share(&self, value: f64) -> f64 {
        let [low, high, value] =
            [self.ends[0], self.ends[1], value].map(|own| if self.is_log { own.ln() } else { own });
        (value - low) / (high - low)
    }

    /// `count` + 1 values from `low` to `high`, evenly spaced on the axis.
    pub fn steps(&self, [low, high]: [f64; 2], count: usize) -> Vec<f64> {
        let along = |share: f64| if self.is_log { low * (high / low).powf(share) } else { low + share * (high - low) };
        (0..=count).map(|step| along(step as f64 / count as f64).clamp(low, high)).collect()
    }

    fn label(&self, value: &f64) -> String {
        self.ticks.iter().find(|tick| tick.0 == *value).map(|tick| tick.1.clone()).unwrap_or_default()
    }
}

impl Ranged for Axis {
    type FormatOption = DefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (start, end): (i32, i32)) -> i32 {
        start + (self.share(*value).clamp(0.0, 1.0) * f64::from(end - start)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, _: Hint) -> Vec<f64> {
        self.ticks.iter().map(|tick| tick.0).collect()
    }

    fn range(&self) -> Range<f64> {
        self.ends[0]..self.ends[1]
    }
}

/// A series has a colour and a shape by its number.
pub enum Mark {
    /// Each later series is thinner, so that none hides another.
    Line(usize, Vec<At>),
    Points(usize, Vec<At>),
    /// Points that may crowd.
    Dots(usize, Vec<At>),
    /// With how opaque it is.
    Box(usize, f64, [At; 2]),
    /// A thin grey line.
    Tie(Vec<At>),
    /// A thick black one.
    Bar([At; 2]),
    /// A dashed black one.
    Rule([At; 2]),
    /// Centred above a point.
    Label(At, String),
}

pub struct Chart {
    pub axes: [Axis; 2],
    /// Of the part between the axes, in pixels.
    pub height: f64,
    pub marks: Vec<Mark>,
    /// The name of each series.
    pub legend: Vec<String>,
}

type Area<'a> = DrawingArea<SVGBackend<'a>, plotters::coord::Shift>;
type Drawn = std::result::Result<(), DrawingAreaErrorKind<std::io::Error>>;

fn colour(series: usize) -> RGBColor {
    COLOURS[series % COLOURS.len()]
}

fn stroke(colour: impl Color, pixels: f64) -> ShapeStyle {
    colour.stroke_width(units(pixels) as u32)
}

fn font(scale: f64) -> TextStyle<'static> {
    ("sans-serif", units(TEXT * scale)).into()
}

/// Shapes differ as well as colours, for print.
fn draw_point(area: &Area, series: usize, at: (i32, i32)) -> Drawn {
    let style = colour(series).mix(0.85);
    match (series + series / COLOURS.len()) % 4 {
        0 => area.draw(&Circle::new(at, units(3.2), style.filled())),
        1 => area.draw(&TriangleMarker::new(at, units(5.0), style.filled())),
        2 => area.draw(&Cross::new(at, units(3.2), stroke(style, 1.8))),
        _ => area.draw(&Circle::new(at, units(4.2), stroke(style, 1.6))),
    }
}

fn draw_mark(area: &Area, mark: &Mark, place: &dyn Fn(&At) -> (i32, i32)) -> Drawn {
    let line = |points: &[At], style| area.draw(&PathElement::new(Vec::from_iter(points.iter().map(place)), style));
    match mark {
        Mark::Line(series, points) => line(points, stroke(colour(*series), (3.4 - 0.7 * *series as f64).max(1.3))),
        Mark::Points(series, points) => points.iter().try_for_each(|at| draw_point(area, *series, place(at))),
        Mark::Dots(series, points) => points
            .iter()
            .try_for_each(|at| area.draw(&Circle::new(place(at), units(3.0), colour(*series).mix(0.55).filled()))),
        Mark::Box(series, opacity, corners) => {
            area.draw(&Rectangle::new(corners.each_ref().map(place), colour(*series).mix(*opacity).filled()))
        }
        Mark::Tie(points) => line(points, stroke(BLACK.mix(0.25), 0.8)),
        Mark::Bar(ends) => line(ends, stroke(BLACK, 3.0)),
        Mark::Rule(ends) => {
            area.draw(&DashedPathElement::new(ends.each_ref().map(place), units(6.0), units(4.0), stroke(BLACK, 1.2)))
        }
        Mark::Label(at, text) => {
            let ((x, y), style) = (place(at), font(0.85).pos(Pos::new(HPos::Center, VPos::Bottom)));
            area.draw(&Text::new(shortened(text, MAX_LABEL), (x, y - units(5.0)), style))
        }
    }
}

impl Chart {
    /// Where each name of the legend begins, and in which line.
    fn legend_places(&self) -> Vec<(f64, f64)> {
        let (mut next, mut line) = (0.0, 0.0);
        let place = |name: &String| {
            let width = 30.0 + CHARACTER * name.chars().count().min(MAX_TITLE) as f64;
            if next > 0.0 && next + width > WIDTH - 20.0 {
                (next, line) = (0.0, line + 1.0);
            }
            next += width;
            (20.0 + next - width, line)
        };
        self.legend.iter().map(place).collect()
    }

    fn draw(&self, area: &Area, top_of_legend: f64) -> Drawn {
        area.fill(&WHITE)?;
        for (series, (name, (x, line))) in self.legend.iter().zip(self.legend_places()).enumerate() {
            let y = top_of_legend + LINE * line;
            draw_point(area, series, (units(x), units(y + 8.0)))?;
            area.draw(&Text::new(shortened(name, MAX_TITLE), (units(x + 10.0), units(y + 2.0)), font(1.0)))?;
        }
        let ([x, y], upper) = (&self.axes, area.split_vertically(units(top_of_legend)).0);
        let widest = y.ticks.iter().map(|tick| tick.1.chars().count()).max().unwrap_or(0) as f64;
        let mut chart = ChartBuilder::on(&upper)
            .margin(units(6.0))
            .margin_top(units(22.0))
            .margin_right(units(22.0))
            .x_label_area_size(units(42.0))
            .y_label_area_size(units(12.0 + CHARACTER * widest + if y.title.is_empty() { 0.0 } else { LINE }))
            .build_cartesian_2d(x.clone(), y.clone())?;
        (chart
            .configure_mesh()
            .label_style(font(1.0))
            .axis_style(stroke(BLACK, 1.0))
            .set_all_tick_mark_size(units(4.0)))
        .light_line_style(TRANSPARENT)
        .bold_line_style(stroke(BLACK.mix(0.1), 1.0))
        .x_label_formatter(&|value| x.label(value))
        .y_label_formatter(&|value| y.label(value))
        .x_desc(shortened(&x.title, MAX_TITLE))
        .y_desc(shortened(&y.title, MAX_TITLE))
        .draw()?;
        self.marks.iter().try_for_each(|mark| draw_mark(area, mark, &|at| chart.backend_coord(at)))?;
        area.present()
    }

    pub fn to_svg(&self) -> Result<String> {
        let top_of_legend = (self.height + 72.0).round();
        let height = top_of_legend + self.legend_places().last().map_or(0.0, |last| LINE * (last.1 + 1.0));
        let (mut svg, size) = (String::new(), (units(WIDTH) as u32, units(height) as u32));
        let drawn = self.draw(&SVGBackend::with_string(&mut svg, size).into_drawing_area(), top_of_legend);
        drawn.map_err(|error| Error::input(format!("cannot draw a plot: {error}")))?;
        let stated = format!("width=\"{}\" height=\"{}\"", size.0, size.1);
        Ok(svg.replacen(&stated, &format!("width=\"{WIDTH}\" height=\"{height}\""), 1))
    }
}
