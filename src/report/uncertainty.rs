//! How far a gain can move: with the seed, the readings, the uncertain figures, and what the models leave out.

use super::figure::Figure;
use super::grid::{Grid, Pair};
use super::parameter::Parameter;
use super::sweep::with_variant;
use crate::backend::Costs;
use crate::study::Role;
use crate::tech::Omission;

/// `row` and, if it is a main one, the other rows of its library and basis whose role `counts`.
fn variants(grid: &Grid, row: usize, counts: fn(&Role) -> bool) -> Vec<usize> {
    let (rows, own) = (&grid.manifest.rows, &grid.manifest.rows[row]);
    let is_variant = |&other: &usize| {
        own.role == Role::Main
            && (rows[other].library, rows[other].basis) == (own.library, own.basis)
            && counts(&rows[other].role)
    };
    [row].into_iter().chain((0..rows.len()).filter(is_variant)).collect()
}

fn is_varied(role: &Role) -> bool {
    matches!(role, Role::Varied(_))
}

/// Two rows of one library share its figures and its omissions.
fn is_within_a_library(grid: &Grid, pair: Pair) -> bool {
    grid.manifest.rows[pair.row].library == grid.manifest.rows[pair.over].library
}

/// The least and the most gain over all seeds and variants of both sides. `slack` is by how much a row may be worse.
fn extremes(
    grid: &Grid,
    pair: Pair,
    figure: Figure,
    counts: fn(&Role) -> bool,
    slack: &dyn Fn(usize) -> f64,
) -> Option<[f64; 2]> {
    let rows = variants(grid, pair.row, counts);
    let overs = if pair.over == pair.row { vec![pair.over] } else { variants(grid, pair.over, counts) };
    let pairs = rows.iter().flat_map(|&row| overs.iter().map(move |&over| Pair { row, over }));
    let ends = |pair: Pair| {
        let [low, high] = grid.mean_gain(pair, figure)?.spread.ends();
        Some([low / slack(pair.row), high * slack(pair.over)])
    };
    pairs.filter_map(ends).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
}

/// The gain as modelled, with the uncertain figures anywhere at the ends of their ranges; `None` if neither side has any.
pub fn interval(grid: &Grid, pair: Pair, figure: Figure) -> Option<[f64; 2]> {
    let is_certain = [pair.row, pair.over].iter().all(|&row| variants(grid, row, is_varied).len() == 1);
    // Only one basis is varied, so the other would stand for a certain library.
    let is_left_out = |row: usize| grid.manifest.main_of(grid.manifest.rows[row].library) != Some(row);
    if is_certain || is_left_out(pair.row) || is_left_out(pair.over) {
        return None;
    }
    extremes(grid, pair, figure, is_varied, &|_| 1.0)
}

/// The most by which an omission could multiply a figure.
fn effect(omission: &Omission, figure: Figure) -> f64 {
    let [area, delay, energy] = [omission.area, omission.delay, omission.energy].map(Some);
    figure.of(Costs { area, delay, energy, ..Costs::default() }).unwrap_or(1.0)
}

/// What the model of `row` leaves out of `figure`.
pub fn left_out<'a>(grid: &'a Grid, row: usize, figure: Figure) -> Vec<&'a str> {
    grid.omissions(row).iter().filter(|own| effect(own, figure) > 1.0).map(|own| &*own.what).collect()
}

/// The gains that all assumptions allow, in one of [`Figure::DECIDING`].
#[derive(Clone, Copy, Debug)]
pub struct Allowed {
    /// Over the seeds, the readings and the uncertain figures.
    pub as_modelled: [f64; 2],
    /// With what the models leave out too: from 0, or to infinity, where that has no bound.
    pub in_all: [f64; 2],
}

pub fn allowed(grid: &Grid, pair: Pair, figure: Figure) -> Option<Allowed> {
    if is_within_a_library(grid, pair) {
        let ends = grid.mean_gain(pair, figure)?.spread.ends();
        return Some(Allowed { as_modelled: ends, in_all: ends });
    }
    let counts = |role: &Role| matches!(role, Role::Varied(_) | Role::Reading { .. });
    // An omission only flatters its own side.
    let slack = |row: usize| grid.omissions(row).iter().map(|own| effect(own, figure)).product();
    Some(Allowed {
        as_modelled: extremes(grid, pair, figure, counts, &|_| 1.0)?,
        in_all: extremes(grid, pair, figure, counts, &slack)?,
    })
}

/// One uncertain figure, moved alone.
pub struct Influence {
    pub parameter: Parameter,
    /// Each of its ends, with the rows that are then compared.
    pub ends: [(String, Pair); 2],
}

impl Influence {
    pub fn gains(&self, grid: &Grid, figure: Figure) -> Option<[f64; 2]> {
        let [low, high] = self.ends.each_ref().map(|end| grid.mean_gain(end.1, figure).map(|mean| mean.value()));
        Some([low?, high?])
    }
}

/// A pair of technologies that has uncertain figures.
pub struct Sensitivity {
    pub subject: Pair,
    /// The one on which the verdict rests.
    pub figure: Figure,
    /// The one that moves it most comes first.
    pub influences: Vec<Influence>,
}

pub fn sensitivities(grid: &Grid) -> Vec<Sensitivity> {
    let of_side = |subject: Pair, main: usize| {
        let alone = |row: usize| <[_; 1]>::try_from(grid.role(row).settings()).ok().map(|[setting]| (row, setting));
        let ends: Vec<_> = variants(grid, main, is_varied).into_iter().filter_map(alone).collect();
        let influence = |two: &[(usize, (String, String))]| Influence {
            parameter: Parameter::new(grid, grid.manifest.rows[main].library, &two[0].1.0),
            ends: [&two[0], &two[two.len() - 1]].map(|(row, own)| (own.1.clone(), with_variant(subject, main, *row))),
        };
        ends.chunk_by(|a, b| a.1.0 == b.1.0).map(influence).collect::<Vec<_>>()
    };
    let sensitivity = |subject: Pair| {
        let figure = Figure::DECIDING.into_iter().find(|&figure| grid.mean_gain(subject, figure).is_some())?;
        let mut influences = of_side(subject, subject.row);
        if subject.over != subject.row {
            influences.extend(of_side(subject, subject.over));
        }
        let swing = |own: &Influence| own.gains(grid, figure).map_or(0.0, |[a, b]| (a / b).ln().abs());
        influences.sort_by(|a, b| swing(b).total_cmp(&swing(a)));
        (!influences.is_empty()).then_some(Sensitivity { subject, figure, influences })
    };
    let pairs = grid.main_pairs();
    // A technology on its own is measured against its nominal figures.
    let alone = pairs.is_empty().then(|| grid.technologies().first().map(|&row| Pair { row, over: row })).flatten();
    pairs.into_iter().chain(alone).filter_map(sensitivity).collect()
}
