//! The gain over two device parameters, and the line on which it is 1.

use super::figure::Figure;
use super::grid::{Grid, Pair};
use super::mean::Mean;
use super::parameter::Parameter;
use super::sweep::{bracket, break_evens, subjects, with_variant};
use crate::study::{Role, Swept};

pub struct Crossing {
    /// Across, then up.
    pub parameters: [Parameter; 2],
    pub values: [Vec<f64>; 2],
    pub subject: Pair,
    /// By the value across, then by the one up.
    pairs: Vec<Vec<Pair>>,
}

/// One for each pair of technologies that the two keys bear on.
pub fn crossings(grid: &Grid) -> Vec<Crossing> {
    let manifest = grid.manifest;
    let Some(both @ [across, up]) = &manifest.crossing else { return Vec::new() };
    let [Some(first), Some(second)] = [across, up].map(|own| manifest.main_of(own.library)) else { return Vec::new() };
    let row =
        |library: usize, role: Role| manifest.rows.iter().position(|own| own.library == library && own.role == role);
    let alone = |own: &Swept, value: &str| row(own.library, Role::Sweep { key: own.key.clone(), value: value.into() });
    let crossing = |subject: Pair| {
        let pair = |x: &String, y: &String| {
            if first != second {
                return Some(with_variant(with_variant(subject, first, alone(across, x)?), second, alone(up, y)?));
            }
            let role = Role::Crossed(vec![(across.key.clone(), x.clone()), (up.key.clone(), y.clone())]);
            Some(with_variant(subject, first, row(across.library, role)?))
        };
        let numbers = |own: &Swept| own.values.iter().map(|value| value.parse().ok()).collect::<Option<Vec<f64>>>();
        let values = [numbers(across)?, numbers(up)?];
        let pairs =
            across.values.iter().map(|x| up.values.iter().map(|y| pair(x, y)).collect()).collect::<Option<_>>()?;
        let parameters = both.each_ref().map(|own| Parameter::new(grid, own.library, &own.key));
        values.iter().all(|own| own.len() > 1).then_some(Crossing { parameters, values, subject, pairs })
    };
    let has_both = |pair: &Pair| [pair.row, pair.over].contains(&second);
    subjects(grid, first).into_iter().filter(has_both).filter_map(crossing).collect()
}

/// The gain in one figure, over the circuits that have it at every point.
pub struct Surface<'a> {
    grid: &'a Grid<'a>,
    crossing: &'a Crossing,
    pub figure: Figure,
    circuits: Vec<usize>,
}

impl Crossing {
    pub fn surfaces<'a>(&'a self, grid: &'a Grid) -> Vec<Surface<'a>> {
        let surface = |figure: Figure| {
            let circuits = grid.common_circuits(&self.pairs.concat(), figure);
            (!circuits.is_empty()).then_some(Surface { grid, crossing: self, figure, circuits })
        };
        Figure::ALL.into_iter().filter_map(surface).collect()
    }

    /// That of the figure on which a verdict rests.
    pub fn deciding<'a>(&'a self, grid: &'a Grid) -> Option<Surface<'a>> {
        let rank = |surface: &Surface| Figure::DECIDING.iter().position(|&own| own == surface.figure);
        self.surfaces(grid).into_iter().filter(|surface| rank(surface).is_some()).min_by_key(rank)
    }
}

impl Surface<'_> {
    /// By the value across, then by the one up.
    pub fn at_points(&self) -> Vec<Vec<Option<Mean>>> {
        let gain = |&pair: &Pair| self.grid.mean_gain_on(self.circuits.iter().copied(), pair, self.figure);
        self.crossing.pairs.iter().map(|column| column.iter().map(gain).collect()).collect()
    }

    /// Each circuit's costs are interpolated along both keys, as in a sweep.
    pub fn at(&self, at: [f64; 2]) -> Option<f64> {
        let [(xs, across), (ys, up)] = [0, 1].map(|axis| bracket(&self.crossing.values[axis], at[axis]));
        let gain = |circuit, trial| {
            let side = |pick: fn(Pair) -> usize| {
                let costs = |x: usize, y: usize| self.grid.costs(pick(self.crossing.pairs[x][y]), circuit, trial);
                let column = |x: usize| Some(costs(x, ys[0])?.towards(costs(x, ys[1])?, up));
                Some(column(xs[0])?.towards(column(xs[1])?, across))
            };
            self.figure.gain(side(|pair| pair.row)?, side(|pair| pair.over)?)
        };
        Mean::of(self.circuits.iter().copied(), self.grid.trials, &gain).map(Mean::value)
    }

    /// Where the gain is 1 on the lines through the mapped points, by the value across.
    pub fn break_evens(&self) -> Vec<[f64; 2]> {
        let ([xs, ys], wins) = (&self.crossing.values, |at| self.at(at).is_some_and(|gain| gain > 1.0));
        let up = xs.iter().flat_map(|&x| break_evens(ys, |y| wins([x, y])).into_iter().map(move |own| [x, own.value]));
        let across =
            ys.iter().flat_map(|&y| break_evens(xs, |x| wins([x, y])).into_iter().map(move |own| [own.value, y]));
        let mut all: Vec<[f64; 2]> = up.chain(across).collect();
        all.sort_by(|a, b| a[0].total_cmp(&b[0]));
        all
    }
}
