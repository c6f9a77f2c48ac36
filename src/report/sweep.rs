//! The gain against a device parameter, and where it passes 1.

use super::figure::Figure;
use super::grid::{Grid, Mean, Pair};
use crate::backend::Costs;
use crate::base::Basis;
use crate::study::Role;

pub struct Point {
    pub text: String,
    pub value: Option<f64>,
    pub pair: Pair,
}

pub struct Sweep {
    /// As `LIBRARY.KEY`.
    pub parameter: String,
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

/// The sweeps of a study. One over the baseline's own library is taken against each other technology.
pub fn sweeps(grid: &Grid) -> Vec<Sweep> {
    let (rows, mut sweeps) = (&grid.manifest.rows, Vec::<Sweep>::new());
    for (row, own) in rows.iter().enumerate() {
        let Role::Sweep { key, value } = &own.role else { continue };
        let mains = || (0..rows.len()).filter(|&main| rows[main].role == Role::Main);
        let main =
            mains().find(|&main| (rows[main].library, rows[main].basis) == (own.library, own.basis)).unwrap_or(row);
        let is_rival = |&rival: &usize| {
            rows[rival].library != own.library && (rows[rival].basis == Basis::Maj || own.basis == Basis::And)
        };
        let rivals = mains().filter(is_rival).filter(|_| main == grid.baseline);
        let mut pairs: Vec<_> =
            rivals.map(|rival| (Pair { row: rival, over: main }, Pair { row: rival, over: row })).collect();
        if pairs.is_empty() {
            pairs.push((Pair { row: main, over: grid.baseline }, Pair { row, over: grid.baseline }));
        }
        for (unswept, pair) in pairs {
            let (parameter, subject) =
                (format!("{}.{key}", grid.manifest.library_of(row).label), grid.describe(unswept));
            let point =
                Point { text: value.clone(), value: value.parse().ok().filter(|value: &f64| value.is_finite()), pair };
            match sweeps.iter_mut().find(|sweep| (&sweep.parameter, &sweep.subject) == (&parameter, &subject)) {
                Some(sweep) => sweep.points.push(point),
                None => sweeps.push(Sweep { parameter, subject, points: vec![point] }),
            }
        }
    }
    for sweep in sweeps.iter_mut().filter(|sweep| sweep.is_numeric()) {
        sweep.points.sort_by(|a, b| a.value.unwrap_or(0.0).total_cmp(&b.value.unwrap_or(0.0)));
    }
    sweeps
}

/// The gain in one figure along a sweep, over the circuits that have it at every point.
pub struct Curve {
    pub figure: Figure,
    /// For each point, its value and each circuit's costs in the two rows.
    points: Vec<(Option<f64>, Vec<[Costs; 2]>)>,
}

impl Sweep {
    pub fn is_numeric(&self) -> bool {
        self.points.iter().all(|point| point.value.is_some())
    }

    pub fn curves(&self, grid: &Grid) -> Vec<Curve> {
        let curve = |figure: Figure| {
            let is_whole =
                |&circuit: &usize| self.points.iter().all(|point| grid.gain(point.pair, figure, circuit).is_some());
            let circuits: Vec<usize> = grid.circuits().filter(is_whole).collect();
            let at = |&Point { value, pair, .. }: &Point| {
                let both = |&circuit: &usize| Some([grid.costs(pair.row, circuit)?, grid.costs(pair.over, circuit)?]);
                (value, circuits.iter().filter_map(both).collect())
            };
            (!circuits.is_empty()).then(|| Curve { figure, points: self.points.iter().map(at).collect() })
        };
        Figure::ALL.into_iter().filter_map(curve).collect()
    }
}

impl Curve {
    /// The gain `share` of the way from one point to the next. A netlist's area, delay and energy
    /// are linear in a device's, so those are interpolated, circuit by circuit, and not the gain.
    fn between(&self, point: usize, share: f64) -> Option<Mean> {
        let next = &self.points[(point + 1).min(self.points.len() - 1)].1;
        let gain =
            |(a, b): (&[Costs; 2], &[Costs; 2])| self.figure.gain(a[0].towards(b[0], share), a[1].towards(b[1], share));
        Mean::of(self.points[point].1.iter().zip(next).filter_map(gain))
    }

    pub fn at_points(&self) -> Vec<Mean> {
        (0..self.points.len()).filter_map(|point| self.between(point, 0.0)).collect()
    }

    /// The gain at any value of the parameter within the sweep.
    pub fn at(&self, value: f64) -> Option<f64> {
        let point = self.points.iter().rposition(|point| point.0.is_some_and(|start| start <= value)).unwrap_or(0);
        let (start, end) = (self.points[point].0?, self.points.get(point + 1).and_then(|next| next.0));
        let share = end.map_or(0.0, |end| (value - start) / (end - start));
        self.between(point, share).map(|mean| mean.value)
    }

    pub fn break_evens(&self) -> Vec<BreakEven> {
        let Some(values) = self.points.iter().map(|point| point.0).collect::<Option<Vec<f64>>>() else {
            return Vec::new();
        };
        let wins = |value: f64| self.at(value).is_some_and(|gain| gain > 1.0);
        let bisect = |ends: &[f64]| {
            let (mut low, mut high, wins_below) = (ends[0], ends[1], wins(ends[0]));
            for _ in 0..200 {
                let middle = low.midpoint(high);
                *(if wins(middle) == wins_below { &mut low } else { &mut high }) = middle;
            }
            BreakEven { value: high, wins_below }
        };
        values.windows(2).filter(|ends| wins(ends[0]) != wins(ends[1])).map(bisect).collect()
    }
}
