//! The plots, as SVG.

use plotters::coord::Shift;
use plotters::coord::ranged1d::{AsRangedCoord, ValueFormatter};
use plotters::prelude::*;

use super::figure::Figure;
use super::grid::{Grid, Pair};
use super::sweep::{Curve, Sweep, sweeps};
use crate::base::text::rounded;
use crate::base::text::shown;
use crate::base::{Error, Result};

/// Narrow enough for the text to stay legible on a phone.
const WIDTH: u32 = 480;
const FONT: (&str, u32) = ("sans-serif", 17);
const LEGEND_LINE: u32 = 19;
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

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn = std::result::Result<(), DrawingAreaErrorKind<std::io::Error>>;

pub struct Plot {
    pub path: String,
    pub caption: String,
    pub svg: String,
}

pub struct Plots {
    pub overview: Vec<Plot>,
    /// One for each sweep, unless it has nothing to draw.
    pub sweeps: Vec<Option<Plot>>,
}

fn plot(name: String, caption: String, height: u32, draw: impl FnOnce(&Area) -> Drawn) -> Result<Plot> {
    let mut svg = String::new();
    let drawn = {
        let area = SVGBackend::with_string(&mut svg, (WIDTH, height)).into_drawing_area();
        area.fill(&WHITE).and_then(|()| draw(&area)).and_then(|()| area.present())
    };
    drawn.map_err(|error| Error::input(format!("cannot draw a plot: {error}")))?;
    Ok(Plot { path: format!("plots/{name}.svg"), caption, svg })
}

fn colour(series: usize) -> RGBColor {
    COLOURS[series % COLOURS.len()]
}

/// Ticks at 1, 2 and 5 where the span is short, and else at a few powers of ten; they enclose all `values`.
fn log_ticks(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let (low, high) =
        values.fold((f64::MAX, f64::MIN_POSITIVE), |(low, high), value| (low.min(value), high.max(value)));
    let (low, high) = (low.clamp(1e-280, 1e280), high.clamp(1e-280, 1e280));
    let high = if high < 1.01 * low { 1.01 * low } else { high };
    let (first, last) = (low.log10().floor() as i32, high.log10().ceil() as i32);
    let (step, leads) =
        if high / low < 60.0 { (1, &[1.0, 2.0, 5.0][..]) } else { ((last - first) / 6 + 1, &[1.0][..]) };
    let powers = (first.div_euclid(step)..=last.div_euclid(step) + 1).map(|power| 10_f64.powi(power * step));
    let all: Vec<f64> = powers.flat_map(|power| leads.iter().map(move |lead| lead * power)).collect();
    let start = all.iter().rposition(|&tick| tick <= low).unwrap_or(0);
    all[start..=all.iter().position(|&tick| tick >= high).unwrap_or(all.len() - 1)].to_vec()
}

fn log_axis(ticks: &[f64]) -> impl AsRangedCoord<Value = f64, CoordDescType: ValueFormatter<f64>> + use<> {
    (ticks[0]..ticks[ticks.len() - 1]).log_scale().with_key_points(ticks.to_vec())
}

fn tick(value: &f64) -> String {
    if *value >= 1e5 { format!("{value:.0e}") } else { rounded(*value, 3) }
}

/// Shapes differ as well as colours, for print.
fn marker<'a, At: Clone + 'static>(series: usize, at: At) -> DynElement<'static, SVGBackend<'a>, At> {
    let style = colour(series).mix(0.85);
    match (series + series / COLOURS.len()) % 4 {
        0 => Circle::new(at, 3, style.filled()).into_dyn(),
        1 => TriangleMarker::new(at, 5, style.filled()).into_dyn(),
        2 => Cross::new(at, 3, style.stroke_width(2)).into_dyn(),
        _ => Circle::new(at, 4, style.stroke_width(2)).into_dyn(),
    }
}

/// Draws the names at the foot of `area`, and returns the rest of it.
fn legend<'a>(
    area: &Area<'a>,
    names: &[String],
    columns: usize,
) -> std::result::Result<Area<'a>, DrawingAreaErrorKind<std::io::Error>> {
    let (rest, foot) =
        area.split_vertically(area.dim_in_pixel().1 - LEGEND_LINE * names.len().div_ceil(columns) as u32 - 4);
    for (series, name) in names.iter().enumerate() {
        let (x, y) =
            (20 + (series % columns * WIDTH as usize / columns) as i32, (series / columns) as i32 * LEGEND_LINE as i32);
        foot.draw(&marker(series, (x, y + 8)))?;
        foot.draw(&Text::new(shown(name), (x + 12, y + 2), FONT))?;
    }
    Ok(rest)
}

fn draw_gains(area: &Area, grid: &Grid, pair: Pair, figures: &[Figure]) -> Drawn {
    let ticks = log_ticks(figures.iter().flat_map(|&figure| grid.gains(pair, figure)).chain([1.0]));
    let (top, bottom) = (0.6, 0.4 - figures.len() as f64);
    let mut chart = ChartBuilder::on(area)
        .caption(shown(&grid.describe(pair)), FONT)
        .margin(8)
        .margin_right(28)
        .x_label_area_size(44)
        .y_label_area_size(90)
        .build_cartesian_2d(log_axis(&ticks), bottom..top)?;
    let name = |y: &f64| {
        figures.get(-y as usize).filter(|_| y.fract() == 0.0).map_or("", |figure| figure.heading()).to_owned()
    };
    (chart.configure_mesh().label_style(FONT).light_line_style(TRANSPARENT).bold_line_style(BLACK.mix(0.12)))
        .x_label_formatter(&tick)
        .y_labels(figures.len() + 1)
        .y_label_formatter(&name)
        .x_desc("gain: loses left of 1, wins right of it")
        .draw()?;
    chart.draw_series(LineSeries::new([(1.0, bottom), (1.0, top)], BLACK))?;
    for (position, &figure) in figures.iter().enumerate() {
        let y = -(position as f64);
        let dot = |(order, gain): (usize, f64)| {
            let scatter = (order as f64 * 0.618 + 0.5).fract() * 0.5 - 0.25;
            Circle::new((gain, y + scatter), 3, colour(usize::from(gain < 1.0)).mix(0.55).filled())
        };
        chart.draw_series(grid.gains(pair, figure).into_iter().enumerate().map(dot))?;
        let bar = grid.mean_gain(pair, figure).map(|mean| [(mean.value, y - 0.38), (mean.value, y + 0.38)]);
        chart.draw_series(bar.map(|ends| PathElement::new(ends, BLACK.stroke_width(3))))?;
    }
    Ok(())
}

/// A named set of points, and the line through them.
struct Series {
    name: String,
    points: Vec<(f64, f64)>,
    line: Vec<(f64, f64)>,
}

fn draw_series<X>(area: &Area, x_axis: X, titles: [&str; 2], all: &[Series], level: Option<[f64; 2]>) -> Drawn
where
    X: AsRangedCoord<Value = f64, CoordDescType: ValueFormatter<f64>>,
{
    let names: Vec<String> = all.iter().map(|series| series.name.clone()).collect();
    let area = legend(area, &names, if level.is_some() { 4 } else { 1 })?;
    let ticks = log_ticks(all.iter().flat_map(|series| &series.points).map(|point| point.1).chain(level.map(|_| 1.0)));
    let mut chart = ChartBuilder::on(&area)
        .margin(10)
        .margin_right(28)
        .x_label_area_size(44)
        .y_label_area_size(70)
        .build_cartesian_2d(x_axis, log_axis(&ticks))?;
    (chart.configure_mesh().label_style(FONT).light_line_style(TRANSPARENT).bold_line_style(BLACK.mix(0.12)))
        .x_labels(8)
        .x_label_formatter(&tick)
        .y_label_formatter(&tick)
        .x_desc(shown(titles[0]))
        .y_desc(shown(titles[1]))
        .draw()?;
    chart.draw_series(level.map(|ends| PathElement::new(ends.map(|x| (x, 1.0)), BLACK.stroke_width(2))))?;
    for (position, series) in all.iter().enumerate() {
        chart.draw_series(LineSeries::new(series.line.iter().copied(), colour(position).stroke_width(2)))?;
        series.points.iter().try_for_each(|&point| chart.plotting_area().draw(&marker(position, point)))?;
    }
    Ok(())
}

/// One figure against another, for the rows that share the baseline's units.
fn scatter(grid: &Grid, x: Figure, y: Figure) -> Result<Option<Plot>> {
    let series = |row: usize| {
        let point = |circuit| grid.costs(row, circuit).and_then(|costs| Some((x.positive(costs)?, y.positive(costs)?)));
        Series { name: grid.manifest.label(row), points: grid.circuits().filter_map(point).collect(), line: Vec::new() }
    };
    let is_comparable =
        |&row: &usize| [x, y].iter().all(|&figure| grid.is_comparable(Pair { row, over: grid.baseline }, figure));
    let all: Vec<Series> =
        grid.rows().into_iter().filter(is_comparable).map(series).filter(|series| !series.points.is_empty()).collect();
    let draw = |area: &Area| {
        let ticks = log_ticks(all.iter().flat_map(|series| &series.points).map(|point| point.0));
        let [x, y] = [x, y]
            .map(|figure| format!("{} ({})", figure.name(), grid.unit(grid.baseline, figure).unwrap_or_default()));
        draw_series(area, log_axis(&ticks), [&x, &y], &all, None)
    };
    let caption = format!("Each circuit's {} against its {}; lower left is better.", y.name(), x.name());
    let height = 300 + LEGEND_LINE * all.len() as u32;
    (!all.is_empty()).then(|| plot(format!("{}-{}", x.key(), y.key()), caption, height, draw)).transpose()
}

fn sweep_plot(grid: &Grid, number: usize, sweep: &Sweep) -> Result<Option<Plot>> {
    const STEPS: usize = 96;
    let (values, curves): (Vec<f64>, _) =
        (sweep.points.iter().filter_map(|point| point.value).collect(), sweep.curves(grid));
    let (&[low, .., high], true) = (&values[..], sweep.is_numeric() && !curves.is_empty()) else { return Ok(None) };
    let is_log = low > 0.0 && high / low >= 20.0;
    let along = |step: usize| {
        let share = step as f64 / STEPS as f64;
        if is_log { low * (high / low).powf(share) } else { low + share * (high - low) }
    };
    let series = |curve: &Curve| {
        let point = |value: f64| Some((value, curve.at(value)?));
        let (points, line) =
            (values.iter().copied().filter_map(point).collect(), (0..=STEPS).map(along).filter_map(point).collect());
        Series { name: curve.figure.heading().to_owned(), points, line }
    };
    let (all, titles): (Vec<Series>, _) = (curves.iter().map(series).collect(), [&*sweep.parameter, "gain"]);
    let draw = |area: &Area| match is_log {
        true => draw_series(area, log_axis(&log_ticks(values.iter().copied())), titles, &all, Some([low, high])),
        false => draw_series(area, low..high, titles, &all, Some([low, high])),
    };
    let caption = format!("The gain of {}. Marks are mapped results; the black line is break-even.", sweep.subject);
    (low < high).then(|| plot(format!("sweep-{number}"), caption, 380, draw)).transpose()
}

impl Plots {
    pub fn new(grid: &Grid) -> Result<Self> {
        let mut overview = Vec::new();
        for (position, pair) in grid.pairs().into_iter().enumerate() {
            let figures: Vec<Figure> =
                Figure::ALL.into_iter().filter(|&figure| grid.mean_gain(pair, figure).is_some()).collect();
            let caption = format!("The gain of {}: a dot for each circuit, a bar for their mean.", grid.describe(pair));
            let draw = |area: &Area| draw_gains(area, grid, pair, &figures);
            if !figures.is_empty() {
                overview.push(plot(format!("gain-{}", position + 1), caption, 95 + 28 * figures.len() as u32, draw)?);
            }
        }
        overview.extend(scatter(grid, Figure::Area, Figure::Delay)?);
        overview.extend(scatter(grid, Figure::Energy, Figure::Delay)?);
        let all = sweeps(grid);
        let sweeps = all.iter().zip(1..).map(|(sweep, number)| sweep_plot(grid, number, sweep));
        Ok(Self { overview, sweeps: sweeps.collect::<Result<_>>()? })
    }

    pub fn all(&self) -> impl Iterator<Item = &Plot> {
        self.overview.iter().chain(self.sweeps.iter().flatten())
    }
}
