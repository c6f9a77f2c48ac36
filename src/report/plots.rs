//! The plots of a study as it stands: the ladder, the gains, each circuit's figures, and the fronts.

use super::chart::{At, Axis, Chart, Mark};
use super::figure::Figure;
use super::grid::{Grid, Pair};
use super::text::typeset;
use crate::backend::Summary;

/// In pixels: the height of a plot, and of one line in a plot of named lines.
pub const HEIGHT: f64 = 260.0;
pub const ROW_HEIGHT: f64 = 26.0;
pub const GAIN: &str = "gain (×); above 1 is ahead";
/// Two lines that are everywhere nearer than this share of the axis are drawn as one.
const COINCIDING: f64 = 0.008;

pub struct Plot {
    /// Of its file.
    pub name: String,
    pub caption: String,
    pub chart: Chart,
}

/// A named set of points, and the line through them.
pub struct Series {
    pub name: String,
    pub points: Vec<At>,
    pub line: Vec<At>,
}

/// A chart of lines. Those that would hide each other become one, with both names.
pub fn lines(axes: [Axis; 2], all: Vec<Series>) -> Chart {
    let is_near = |(a, b): (&At, &At)| a.0 == b.0 && (axes[1].share(a.1) - axes[1].share(b.1)).abs() < COINCIDING;
    let mut kept: Vec<Series> = Vec::new();
    for series in all {
        let is_twin =
            |own: &&mut Series| own.line.len() == series.line.len() && own.line.iter().zip(&series.line).all(is_near);
        match kept.iter_mut().find(is_twin) {
            Some(twin) => twin.name += &format!(" ≈ {}", series.name),
            None => kept.push(series),
        }
    }
    let (mut marks, mut legend) = (Vec::new(), Vec::new());
    for (position, Series { name, points, line }) in kept.into_iter().enumerate() {
        marks.extend([Mark::Line(position, line), Mark::Points(position, points)]);
        legend.push(name);
    }
    Chart { axes, height: HEIGHT, marks, legend }
}

/// Gains as lines, with a rule at 1.
pub fn gain_lines(across: Axis, all: Vec<Series>) -> Chart {
    let gains = all.iter().flat_map(|series| series.points.iter().chain(&series.line)).map(|point| point.1);
    let (rule, up) = (Mark::Rule(across.ends.map(|x| (x, 1.0))), Axis::log(GAIN, gains.chain([1.0])));
    let mut chart = lines([across, up], all);
    chart.marks.push(rule);
    chart
}

pub fn ladder(grid: &Grid) -> Option<Plot> {
    let mut figures = grid.plotted(|figure| grid.ladder(figure).iter().flatten().count() > 1);
    // ADP is what the papers compare.
    if grid.manifest.figures.is_empty() && figures.contains(&Figure::Ade) {
        figures.iter_mut().filter(|own| **own == Figure::Energy).for_each(|own| *own = Figure::Adp);
    }
    let series = |&figure: &Figure| {
        let gains = (0..).zip(grid.ladder(figure));
        let points: Vec<At> = gains.filter_map(|(at, mean)| Some((f64::from(at), mean?.value()))).collect();
        Series { name: figure.heading().to_owned(), line: points.clone(), points }
    };
    let names = (1..).zip(&grid.manifest.ladder).map(|(number, step)| format!("{number}. {}", step.name)).collect();
    (!figures.is_empty()).then(|| Plot {
        name: "ladder-1".into(),
        caption: "The gain after each step; the dashed line is break-even.".into(),
        chart: gain_lines(Axis::of_names("step", names, false), figures.iter().map(series).collect()),
    })
}

pub fn gains(grid: &Grid) -> Option<Plot> {
    let pairs = Some(grid.main_pairs()).filter(|main| !main.is_empty()).unwrap_or_else(|| grid.pairs());
    let of_pair =
        |&pair: &Pair| grid.plotted(|own| grid.mean_gain(pair, own).is_some()).into_iter().map(move |own| (pair, own));
    let rows: Vec<(Pair, Figure)> = pairs.iter().flat_map(of_pair).collect();
    let has_several = rows.iter().any(|row| row.0 != rows[0].0);
    let name = |&(pair, figure): &(Pair, Figure)| match has_several {
        true => format!("{}: {}", grid.manifest.library_of(pair.row).label, figure.heading()),
        false => figure.heading().to_owned(),
    };
    let (up, mut marks) = (Axis::of_names("", rows.iter().map(name).collect(), true), Vec::new());
    for (y, &(pair, figure)) in (0..).map(|row| -f64::from(row)).zip(&rows) {
        let jittered = (0..).map(|order| y + (f64::from(order) * 0.618 + 0.5).fract() * 0.5 - 0.25);
        let (ahead, behind) = grid.gains(pair, figure).into_iter().zip(jittered).partition(|dot| dot.0 >= 1.0);
        marks.extend([Mark::Dots(0, ahead), Mark::Dots(1, behind)]);
        marks.extend(
            grid.mean_gain(pair, figure).map(|mean| Mark::Bar([-0.38, 0.38].map(|end| (mean.value(), y + end)))),
        );
    }
    marks.push(Mark::Rule(up.ends.map(|y| (1.0, y))));
    let across = Axis::log(GAIN, rows.iter().flat_map(|&(pair, figure)| grid.gains(pair, figure)).chain([1.0]));
    let mut subjects: Vec<String> = rows.iter().map(|row| grid.describe(row.0)).collect();
    subjects.dedup();
    (!rows.is_empty()).then(|| Plot {
        name: "gain-1".into(),
        caption: format!("The modelled gain of {}: a dot for each circuit, a bar for their mean.", subjects.join("; ")),
        chart: Chart { axes: [across, up], height: ROW_HEIGHT * (rows.len() + 1) as f64, marks, legend: Vec::new() },
    })
}

fn axes(grid: &Grid, row: usize, figures: [Figure; 2], points: &[At]) -> [Axis; 2] {
    let [x, y] = figures.map(|own| format!("{} ({})", own.name(), typeset(&grid.unit(row, own).unwrap_or_default())));
    [Axis::log(&x, points.iter().map(|point| point.0)), Axis::log(&y, points.iter().map(|point| point.1))]
}

/// One figure against another, for the technologies that share the baseline's units.
pub fn scatter(grid: &Grid, figures @ [x, y]: [Figure; 2]) -> Option<Plot> {
    let point = |row: usize, circuit: usize| {
        let [x, y] =
            figures.map(|figure| grid.value(row, circuit, figure).map(|own| own.median).filter(|&own| own > 0.0));
        x.zip(y)
    };
    let points = |row: usize| Vec::from_iter(grid.circuits().filter_map(|circuit| point(row, circuit)));
    let mut rows = grid.technologies();
    rows.retain(|&row| figures.iter().all(|&own| grid.is_comparable(Pair { row, over: grid.baseline }, own)));
    rows.retain(|&row| !points(row).is_empty());
    let ties = rows.iter().skip(1).flat_map(|&row| grid.circuits().map(move |circuit| (row, circuit)));
    let ties =
        ties.filter_map(|(row, own)| Some(Mark::Tie(vec![point(grid.manifest.rival(row), own)?, point(row, own)?])));
    let marks = ties.chain(rows.iter().enumerate().map(|(series, &row)| Mark::Points(series, points(row)))).collect();
    let axes = axes(grid, *rows.first()?, figures, &Vec::from_iter(rows.iter().flat_map(|&row| points(row))));
    Some(Plot {
        name: format!("{}-{}", x.key(), y.key()),
        caption: format!(
            "Each circuit's {} against its {}; a line joins its points. Lower left is better.",
            y.name(),
            x.name()
        ),
        chart: Chart {
            axes,
            height: HEIGHT,
            marks,
            legend: rows.iter().map(|&row| grid.manifest.label(row)).collect(),
        },
    })
}

/// A plot for each circuit, and for each set of units among its fronts.
pub fn fronts(grid: &Grid) -> Vec<Plot> {
    let (figures, mut plots) = ([Figure::Delay, Figure::Area], Vec::new());
    let point = |own: &Summary| Figure::Delay.positive(own.costs()).zip(Figure::Area.positive(own.costs()));
    for circuit in grid.circuits() {
        let mut fronts = grid.fronts(circuit);
        fronts.retain(|front| front.1.iter().any(|own| point(own).is_some()));
        while let Some(&(over, _)) = fronts.first() {
            let alike = fronts.extract_if(.., |&mut (row, _)| {
                row == over || figures.iter().all(|&figure| grid.is_comparable(Pair { row, over }, figure))
            });
            let series = |(row, front): (usize, &[Summary])| {
                let points: Vec<At> = front.iter().filter_map(point).collect();
                Series { name: grid.manifest.library_of(row).label.clone(), line: points.clone(), points }
            };
            let all: Vec<Series> = alike.map(series).collect();
            let axes = axes(grid, over, figures, &Vec::from_iter(all.iter().flat_map(|own| own.points.clone())));
            plots.push(Plot {
                name: format!("front-{}", plots.len() + 1),
                caption: format!("{}: the best trades of area against delay that were found.", grid.name(circuit)),
                chart: lines(axes, all),
            });
        }
    }
    plots
}
