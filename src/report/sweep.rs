//! The gain against a device parameter, and where it passes 1.

use super::figure::Figure;
use super::grid::{Grid, Pair};
use super::mean::Mean;
use super::parameter::Parameter;
use crate::base::Basis;
use crate::study::Role;

pub struct Point {
    pub text: String,
    pub value: Option<f64>,
    pub pair: Pair,
    /// The one of the two that is swept.
    pub row: usize,
}

pub struct Sweep {
    pub parameter: Parameter,
    /// Which two rows are compared.
    pub subject: String,
    /// In rising order, if all are numbers.
    pub points: Vec<Point>,
}

/// The parameter's value at which a gain is 1.
#[derive(Clone, Copy, Debug, serde::Serialize)]
pub struct BreakEven {
    pub value: f64,
    pub wins_below: bool,
}

/// The pairs that a variant of the main row `main` bears on: each technology that is judged by it, or else itself
/// over its rival.
pub fn subjects(grid: &Grid, main: usize) -> Vec<Pair> {
    let (manifest, own) = (grid.manifest, &grid.manifest.rows[main]);
    let is_judged = |&other: &usize| {
        let row = &manifest.rows[other];
        row.library != own.library
            && (row.basis == Basis::Maj || own.basis == Basis::And)
            && manifest.rival(other) == main
    };
    let judged: Vec<Pair> = manifest.mains().filter(is_judged).map(|row| Pair { row, over: main }).collect();
    if judged.is_empty() { vec![grid.against_rival(main)] } else { judged }
}

/// `subject` with `variant` in the place of `main`.
pub fn with_variant(subject: Pair, main: usize, variant: usize) -> Pair {
    if subject.row == main { Pair { row: variant, ..subject } } else { Pair { over: variant, ..subject } }
}

pub fn sweeps(grid: &Grid) -> Vec<Sweep> {
    let (manifest, mut sweeps) = (grid.manifest, Vec::<Sweep>::new());
    for (row, own) in manifest.rows.iter().enumerate() {
        let Role::Sweep { key, value } = &own.role else { continue };
        let is_own =
            |&main: &usize| (manifest.rows[main].library, manifest.rows[main].basis) == (own.library, own.basis);
        let (main, name) =
            (manifest.mains().find(is_own).unwrap_or(row), format!("{}.{key}", manifest.library_of(row).label));
        for unswept in subjects(grid, main) {
            let (subject, number) = (grid.describe(unswept), value.parse().ok().filter(|own: &f64| own.is_finite()));
            let point = Point { text: value.clone(), value: number, pair: with_variant(unswept, main, row), row };
            match sweeps.iter_mut().find(|sweep| (&sweep.parameter.name, &sweep.subject) == (&name, &subject)) {
                Some(sweep) => sweep.points.push(point),
                None => sweeps.push(Sweep {
                    parameter: Parameter::new(grid, own.library, key),
                    subject,
                    points: vec![point],
                }),
            }
        }
    }
    for sweep in sweeps.iter_mut().filter(|sweep| sweep.is_numeric()) {
        sweep.points.sort_by(|a, b| a.value.unwrap_or(0.0).total_cmp(&b.value.unwrap_or(0.0)));
    }
    sweeps
}

/// The gain in one figure along a sweep, over the circuits that have it at every point.
pub struct Curve<'a> {
    grid: &'a Grid<'a>,
    pub figure: Figure,
    /// Without those at which no circuit has a result, such as a bound that is too tight.
    points: Vec<&'a Point>,
    circuits: Vec<usize>,
}

impl Sweep {
    pub fn is_numeric(&self) -> bool {
        self.points.iter().all(|point| point.value.is_some())
    }

    pub fn rows(&self) -> Vec<usize> {
        self.points.iter().map(|point| point.row).collect()
    }

    pub fn curves<'a>(&'a self, grid: &'a Grid) -> Vec<Curve<'a>> {
        let curve = |figure: Figure| {
            let points: Vec<&Point> =
                self.points.iter().filter(|own| grid.mean_gain(own.pair, figure).is_some()).collect();
            let circuits = grid.common_circuits(&Vec::from_iter(points.iter().map(|point| point.pair)), figure);
            (!points.is_empty() && !circuits.is_empty()).then_some(Curve { grid, figure, points, circuits })
        };
        Figure::ALL.into_iter().filter_map(curve).collect()
    }
}

/// The two of the rising `values` that `value` lies between, and its share of the way.
pub fn bracket(values: &[f64], value: f64) -> ([usize; 2], f64) {
    let low = values.iter().rposition(|&start| start <= value).unwrap_or(0);
    let high = (low + 1).min(values.len() - 1);
    ([low, high], if low == high { 0.0 } else { (value - values[low]) / (values[high] - values[low]) })
}

/// Where `wins` changes between each two of the rising `values`.
pub fn break_evens(values: &[f64], wins: impl Fn(f64) -> bool) -> Vec<BreakEven> {
    let bisect = |ends: &[f64]| {
        let (mut low, mut high, wins_below) = (ends[0], ends[1], wins(ends[0]));
        while low < low.midpoint(high) && low.midpoint(high) < high && high - low > 1e-14 * high.abs() {
            let middle = low.midpoint(high);
            *(if wins(middle) == wins_below { &mut low } else { &mut high }) = middle;
        }
        BreakEven { value: high, wins_below }
    };
    values.windows(2).filter(|ends| wins(ends[0]) != wins(ends[1])).map(bisect).collect()
}

impl Curve<'_> {
    pub fn at_point(&self, point: &Point) -> Option<Mean> {
        self.grid.mean_gain_on(self.circuits.iter().copied(), point.pair, self.figure)
    }

    pub fn at_points(&self) -> Vec<f64> {
        self.points.iter().filter_map(|point| self.at_point(point)).map(Mean::value).collect()
    }

    /// Those of its points; none unless all are numbers.
    pub fn values(&self) -> Vec<f64> {
        self.points.iter().map(|point| point.value).collect::<Option<_>>().unwrap_or_default()
    }

    /// The gain at any value of the parameter within the sweep. A netlist's area, delay and energy are linear in a
    /// device's, so those are interpolated, circuit by circuit, and not the gain.
    pub fn at(&self, value: f64) -> Option<f64> {
        let (ends, share) = bracket(&Some(self.values()).filter(|values| !values.is_empty())?, value);
        let (grid, [a, b]) = (self.grid, ends.map(|end| self.points[end].pair));
        let gain = |circuit, trial| {
            let between = |a, b| Some(grid.costs(a, circuit, trial)?.towards(grid.costs(b, circuit, trial)?, share));
            self.figure.gain(between(a.row, b.row)?, between(a.over, b.over)?)
        };
        Mean::of(self.circuits.iter().copied(), grid.trials, &gain).map(Mean::value)
    }

    pub fn break_evens(&self) -> Vec<BreakEven> {
        break_evens(&self.values(), |value| self.at(value).is_some_and(|gain| gain > 1.0))
    }
}
