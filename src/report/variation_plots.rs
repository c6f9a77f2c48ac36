//! The plots in which keys of a library move: sweeps, their crossing, and the uncertain figures.

use super::chart::{At, Axis, Chart, Mark};
use super::counts::Count;
use super::crossing::{Crossing, Surface};
use super::grid::Grid;
use super::mean::significant;
use super::parameter::Parameter;
use super::plots::{GAIN, HEIGHT, Plot, ROW_HEIGHT, Series, gain_lines, lines};
use super::sweep::{Curve, Sweep};
use super::uncertainty::{Influence, Sensitivity};
use crate::base::text::rounded;

/// The pieces of a curve, and of each side of a grid: smoothness against the size of the file.
const CURVE_STEPS: usize = 96;
const GRID_STEPS: usize = 48;
/// With more mapped values along a side, their gains are not written out.
const MAX_LABELLED: usize = 6;

/// It takes in the nominal value, so that this can be marked.
fn key_axis(parameter: &Parameter, values: &[f64]) -> Axis {
    Axis::for_key(&parameter.title(), values.iter().copied().chain(parameter.nominal))
}

fn mark_nominal(chart: &mut Chart, parameter: &Parameter) {
    if let Some(x) = parameter.nominal {
        let ends = chart.axes[1].ends.map(|y| (x, y));
        let inset = chart.axes[0].steps(chart.axes[0].ends, 10);
        let label = Mark::Label((x.clamp(inset[1], inset[9]), ends[1].1), format!("nominal: {}", rounded(x, 4)));
        chart.marks.extend([Mark::Rule(ends), label]);
    }
}

pub fn sweep(grid: &Grid, number: usize, sweep: &Sweep) -> Option<Plot> {
    let mut curves = sweep.curves(grid);
    let shown = grid.plotted(|figure| curves.iter().any(|curve| curve.figure == figure));
    curves.retain(|curve| shown.contains(&curve.figure) && matches!(curve.values()[..], [low, .., high] if low < high));
    let across = key_axis(&sweep.parameter, &curves.first()?.values());
    let series = |curve: &Curve| {
        let (values, point) = (curve.values(), |value: f64| Some((value, curve.at(value)?)));
        let mut steps = [across.steps([values[0], values[values.len() - 1]], CURVE_STEPS), values.clone()].concat();
        steps.sort_by(f64::total_cmp);
        let [points, line] = [values, steps].map(|own| own.into_iter().filter_map(point).collect());
        Series { name: curve.figure.heading().to_owned(), points, line }
    };
    let all = curves.iter().map(series).collect();
    let mut chart = gain_lines(across, all);
    mark_nominal(&mut chart, &sweep.parameter);
    let caption =
        format!("The gain of {}. Marks are mapped results; the level dashed line is break-even.", sweep.subject);
    Some(Plot { name: format!("sweep-{number}"), caption, chart })
}

/// The cycles of an in-memory machine's programs against a swept key.
pub fn cycles(grid: &Grid, number: usize, sweep: &Sweep) -> Option<Plot> {
    let means = sweep.points.iter().zip(Count::Cycles.means(grid, &sweep.rows()));
    let points: Vec<At> = means.filter_map(|(point, mean)| Some((point.value?, mean?.value()))).collect();
    let (values, cycles): (Vec<f64>, Vec<f64>) = points.iter().copied().unzip();
    let name = grid.manifest.library_of(sweep.points.first().filter(|_| points.len() > 1)?.row).label.clone();
    let axes = [key_axis(&sweep.parameter, &values), Axis::log("cycles (geometric mean)", cycles)];
    let mut chart = lines(axes, vec![Series { name, line: points.clone(), points }]);
    mark_nominal(&mut chart, &sweep.parameter);
    let caption = format!("The cycles of a program against {}.", sweep.parameter.name);
    Some(Plot { name: format!("cycles-{number}"), caption, chart })
}

/// The logarithm of the gain on a lattice, by column.
fn sampled(surface: &Surface, [xs, ys]: &[Vec<f64>; 2]) -> Vec<Vec<f64>> {
    xs.iter().map(|&x| ys.iter().map(|&y| surface.at([x, y]).map_or(f64::NAN, f64::ln)).collect()).collect()
}

/// The lines on which `levels` pass 0, by marching squares.
fn contours(levels: &[Vec<f64>], [xs, ys]: &[Vec<f64>; 2]) -> Vec<Vec<At>> {
    let passing = |[(i, j), (k, l)]: [(usize, usize); 2]| {
        let share = levels[i][j] / (levels[i][j] - levels[k][l]);
        let at = (xs[i] + share * (xs[k] - xs[i]), ys[j] + share * (ys[l] - ys[j]));
        ((levels[i][j] > 0.0) != (levels[k][l] > 0.0) && share.is_finite()).then_some(at)
    };
    let mut pieces: Vec<[At; 2]> = Vec::new();
    for (i, j) in (1..xs.len()).flat_map(|i| (1..ys.len()).map(move |j| (i, j))) {
        let [a, b, c, d] = [(i - 1, j - 1), (i, j - 1), (i - 1, j), (i, j)];
        pieces.extend(Vec::from_iter([[a, b], [b, d], [c, d], [a, c]].into_iter().filter_map(passing)).as_chunks().0);
    }
    let mut lines = Vec::new();
    while let Some(first) = pieces.pop() {
        let mut line = first.to_vec();
        for _ in 0..2 {
            while let Some(next) = pieces.iter().position(|piece| piece.contains(&line[line.len() - 1])) {
                let [a, b] = pieces.swap_remove(next);
                line.push(if a == line[line.len() - 1] { b } else { a });
            }
            line.reverse();
        }
        lines.push(line);
    }
    lines
}

/// Boxes that cover the part of each column in which `levels` are above 0.
fn shading(levels: &[Vec<f64>], [xs, ys]: &[Vec<f64>; 2]) -> Vec<Mark> {
    let edge = |all: &[f64], at: usize| all[at.saturating_sub(1)].midpoint(all[at.min(all.len() - 1)]);
    let mut boxes = Vec::new();
    for (i, column) in levels.iter().enumerate() {
        let mut start = 0;
        for run in column.chunk_by(|a, b| (*a > 0.0) == (*b > 0.0)) {
            let corners = [(edge(xs, i), edge(ys, start + run.len())), (edge(xs, i + 1), edge(ys, start))];
            boxes.extend((run[0] > 0.0).then_some(Mark::Box(5, 0.18, corners)));
            start += run.len();
        }
    }
    boxes
}

pub fn crossing(grid: &Grid, number: usize, crossing: &Crossing) -> Option<Plot> {
    let (Crossing { parameters, values, .. }, deciding) = (crossing, crossing.deciding(grid)?);
    let axes = [0, 1].map(|axis| key_axis(&parameters[axis], &values[axis]));
    let lattice =
        [0, 1].map(|axis| axes[axis].steps([values[axis][0], values[axis][values[axis].len() - 1]], GRID_STEPS));
    let (mut marks, mut legend) = (shading(&sampled(&deciding, &lattice), &lattice), Vec::new());
    let surfaces = crossing.surfaces(grid);
    let shown = grid.plotted(|figure| surfaces.iter().any(|surface| surface.figure == figure));
    for surface in surfaces.iter().rev().filter(|surface| shown.contains(&surface.figure)) {
        let all = contours(&sampled(surface, &lattice), &lattice);
        if let Some(first) = all.first() {
            marks.push(Mark::Points(legend.len(), vec![first[0], first[first.len() - 1]]));
            marks.extend(all.into_iter().map(|line| Mark::Line(legend.len(), line)));
            legend.push(format!("break-even in {}", surface.figure.heading()));
        }
    }
    for (&x, column) in values[0].iter().zip(deciding.at_points()) {
        for (&y, gain) in values[1].iter().zip(column) {
            marks.push(Mark::Dots(7, vec![(x, y)]));
            let gain = gain.filter(|_| values.iter().all(|own| own.len() <= MAX_LABELLED));
            marks.extend(gain.map(|gain| Mark::Label((x, y), significant(gain.value()))));
        }
    }
    if let [Some(x), Some(y)] = parameters.each_ref().map(|own| own.nominal) {
        marks.push(Mark::Points(legend.len(), vec![(x, y)]));
        marks.extend([Mark::Rule(axes[0].ends.map(|x| (x, y))), Mark::Rule(axes[1].ends.map(|y| (x, y)))]);
        legend.push("nominal".into());
    }
    let (subject, name) = (grid.describe(crossing.subject), deciding.figure.name());
    Some(Plot {
        name: format!("grid-{number}"),
        caption: format!(
            "The gain of {subject} in {name} at each mapped point. It is above 1 where the ground is shaded."
        ),
        chart: Chart { axes, height: 1.2 * HEIGHT, marks, legend },
    })
}

/// A bar for each uncertain figure, from the nominal gain to that at either end.
pub fn sensitivity(
    grid: &Grid,
    number: usize,
    Sensitivity { subject, figure, influences }: &Sensitivity,
) -> Option<Plot> {
    let nominal = grid.mean_gain(*subject, *figure)?.value();
    let bars: Vec<(&Influence, [f64; 2])> =
        influences.iter().filter_map(|own| Some((own, own.gains(grid, *figure)?))).collect();
    let up = Axis::of_names("", bars.iter().map(|bar| bar.0.parameter.name.clone()).collect(), true);
    let across = Axis::log(&format!("{} {GAIN}", figure.heading()), bars.iter().flat_map(|bar| bar.1).chain([nominal]));
    let mut marks = Vec::new();
    for (y, (influence, gains)) in (0..).map(|row| -f64::from(row)).zip(&bars) {
        let is_wide = (across.share(gains[0]) - across.share(gains[1])).abs() > 0.15;
        for (end, &gain) in gains.iter().enumerate() {
            marks.push(Mark::Box(end, 0.8, [(nominal.min(gain), y + 0.15), (nominal.max(gain), y - 0.15)]));
            marks.extend(is_wide.then(|| Mark::Label((gain, y + 0.1), influence.ends[end].0.clone())));
        }
    }
    marks.extend([
        Mark::Tie(up.ends.map(|y| (nominal, y)).into()),
        Mark::Label((nominal, up.ends[1]), "nominal".into()),
    ]);
    marks.extend((across.ends[0]..across.ends[1]).contains(&1.0).then(|| Mark::Rule(up.ends.map(|y| (1.0, y)))));
    let legend = ["at its low end", "at its high end"].map(str::to_owned).into();
    Some(Plot {
        name: format!("uncertainty-{number}"),
        caption: format!("Which figure matters most to the gain of {}: each is moved alone.", grid.describe(*subject)),
        chart: Chart { axes: [across, up], height: ROW_HEIGHT * (1.7 * bars.len() as f64 + 0.5), marks, legend },
    })
}
