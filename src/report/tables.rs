//! The tables of a report, apart from how they are shown.

use std::collections::BTreeMap;

use super::answer::break_even;
use super::figure::Figure;
use super::grid::{Grid, Mean, Pair};
use super::sweep::Sweep;
use crate::base::text::rounded;
use crate::prove::Verdict;
use crate::study::Outcome;

#[derive(Clone, Debug)]
pub(crate) enum Cell {
    Text(String),
    /// The library gives no such figure, or it cannot be compared.
    Blank,
    /// With its unit, if that is not the column's.
    Number(f64, Option<String>),
    Count(u64),
    /// With the number of circuits behind it, if some are left out.
    Gain(f64, Option<usize>),
    /// In percent.
    Share(f64),
    Failed(String),
    /// The extension and the path of each file, then why any other is not kept.
    Files(Vec<(String, String)>, Vec<String>),
}

impl Cell {
    pub fn text(&self) -> String {
        match self {
            Self::Text(text) => text.clone(),
            Self::Blank => "–".into(),
            Self::Number(value, None) => rounded(*value, 4),
            Self::Number(value, Some(unit)) => format!("{} {unit}", rounded(*value, 4)),
            Self::Count(count) => count.to_string(),
            Self::Gain(gain, None) => format!("{}×", rounded(*gain, 3)),
            Self::Gain(gain, Some(circuits)) => format!("{}× (n={circuits})", rounded(*gain, 3)),
            Self::Share(share) => format!("{share:.1}%"),
            Self::Failed(_) => "failed".into(),
            Self::Files(..) => String::new(),
        }
    }

    pub fn value(&self) -> Option<f64> {
        match *self {
            Self::Number(value, _) | Self::Gain(value, _) | Self::Share(value) => Some(value),
            Self::Count(count) => Some(count as f64),
            _ => None,
        }
    }
}

pub(crate) struct Table {
    /// Each heading, and the column's unit or nothing.
    pub head: Vec<(String, String)>,
    pub body: Vec<Vec<Cell>>,
    /// Lines that sum the body up, and stay below it.
    pub foot: Vec<Vec<Cell>>,
}

impl Table {
    fn new(head: impl IntoIterator<Item = (String, String)>, body: impl IntoIterator<Item = Vec<Cell>>) -> Self {
        Self { head: head.into_iter().collect(), body: body.into_iter().collect(), foot: Vec::new() }
    }

    pub fn is_numeric(&self, column: usize) -> bool {
        self.body.iter().any(|line| line[column].value().is_some())
    }
}

fn plain(heading: &str) -> (String, String) {
    (heading.to_owned(), String::new())
}

fn line(label: impl Into<String>, cells: impl IntoIterator<Item = Cell>) -> Vec<Cell> {
    [Cell::Text(label.into())].into_iter().chain(cells).collect()
}

/// A figure as a column, with its unit if all rows that have one agree.
struct Column(Figure, Option<String>);

impl Column {
    fn all(grid: &Grid) -> Vec<Self> {
        let column = |figure: Figure| {
            let mut units = grid.rows().into_iter().filter_map(|row| grid.unit(row, figure));
            Self(figure, units.next().filter(|first| units.all(|unit| unit == *first)))
        };
        grid.figures().into_iter().map(column).collect()
    }

    fn head(&self) -> (String, String) {
        (self.0.heading().to_owned(), self.1.clone().unwrap_or_default())
    }

    fn cell(&self, grid: &Grid, row: usize, value: Option<f64>) -> Cell {
        value.map_or(Cell::Blank, |value| Cell::Number(value, grid.unit(row, self.0).filter(|_| self.1.is_none())))
    }
}

fn gain_cell(grid: &Grid, mean: Option<Mean>) -> Cell {
    let shortfall = |circuits: usize| (circuits < grid.circuits().len()).then_some(circuits);
    mean.map_or(Cell::Blank, |mean| Cell::Gain(mean.value, shortfall(mean.circuits)))
}

fn gain_head(first: &str, figures: &[Figure]) -> Vec<(String, String)> {
    [first].into_iter().chain(figures.iter().map(|figure| figure.heading())).map(plain).collect()
}

pub(crate) fn means(grid: &Grid) -> Table {
    let columns = Column::all(grid);
    let means: Vec<Vec<Option<Mean>>> = columns.iter().map(|column| grid.means(column.0)).collect();
    let body = grid.rows().into_iter().enumerate().map(|(position, row)| {
        let cells = columns
            .iter()
            .zip(&means)
            .map(|(column, means)| column.cell(grid, row, means[position].map(|mean| mean.value)));
        line(grid.manifest.label(row), cells)
    });
    let mut table = Table::new([plain("geometric mean")].into_iter().chain(columns.iter().map(Column::head)), body);
    let count =
        |means: &Vec<Option<Mean>>| Cell::Count(means.iter().flatten().next().map_or(0, |mean| mean.circuits as u64));
    table.foot.push(line("circuits in the mean", means.iter().map(count)));
    table
}

pub(crate) fn gains(grid: &Grid) -> Table {
    let figures = grid.figures();
    let of_pair =
        |pair| line(grid.describe(pair), figures.iter().map(|&figure| gain_cell(grid, grid.mean_gain(pair, figure))));
    Table::new(gain_head("gain", &figures), grid.pairs().into_iter().map(of_pair))
}

pub fn gains_by_circuit(grid: &Grid, pair: Pair) -> Table {
    let mut figures = grid.figures();
    figures.retain(|&figure| grid.mean_gain(pair, figure).is_some());
    let cell = |figure, circuit| grid.gain(pair, figure, circuit).map_or(Cell::Blank, |gain| Cell::Gain(gain, None));
    let body =
        grid.circuits().map(|circuit| line(grid.name(circuit), figures.iter().map(|&figure| cell(figure, circuit))));
    let mut table = Table::new(gain_head("circuit", &figures), body);
    table
        .foot
        .push(line("geometric mean", figures.iter().map(|&figure| gain_cell(grid, grid.mean_gain(pair, figure)))));
    table
}

/// A line for each circuit and row; the last column has the files.
pub fn results(grid: &Grid) -> Table {
    let (columns, rows) = (Column::all(grid), grid.rows());
    let result = |circuit: usize, row: usize| {
        let (record, costs) = (grid.record(row, circuit)?, grid.costs(row, circuit));
        let mut cells = line(grid.name(circuit), [Cell::Text(grid.manifest.label(row))]);
        cells.extend(columns.iter().map(|column| column.cell(grid, row, costs.and_then(|costs| column.0.of(costs)))));
        cells.push(match &record.outcome {
            Outcome::Failed(error) => Cell::Failed(error.clone()),
            Outcome::Mapped(summary) => {
                let is_proved = summary.verdict == Verdict::Equivalent;
                Cell::Text(if is_proved { "proved" } else { "simulated" }.into())
            }
        });
        let links = record.files.iter().map(|file| (file.extension().to_owned(), file.path.clone()));
        let reasons = record.withheld.iter().map(|(extension, reason)| format!("no .{extension}: {reason}"));
        cells.push(Cell::Files(links.collect(), reasons.collect()));
        Some(cells)
    };
    let head = ["circuit", "technology"].map(plain).into_iter().chain(columns.iter().map(Column::head));
    let places = grid.circuits().flat_map(|circuit| rows.iter().map(move |&row| (circuit, row)));
    Table::new(head.chain(["check", "files"].map(plain)), places.filter_map(|(circuit, row)| result(circuit, row)))
}

pub fn sweep(grid: &Grid, sweep: &Sweep) -> Table {
    let curves = sweep.curves(grid);
    let gains: Vec<Vec<Mean>> = curves.iter().map(|curve| curve.at_points()).collect();
    let figures: Vec<Figure> = curves.iter().map(|curve| curve.figure).collect();
    let body = sweep.points.iter().enumerate().map(|(position, point)| {
        line(&point.text, gains.iter().map(|gains| gain_cell(grid, gains.get(position).copied())))
    });
    Table::new(gain_head(&sweep.parameter, &figures), body)
}

pub fn break_evens(grid: &Grid, sweep: &Sweep) -> Table {
    let body = sweep.curves(grid).into_iter().map(|curve| line(curve.figure.name(), [Cell::Text(break_even(&curve))]));
    Table::new(["figure", "break-even"].map(plain), body)
}

/// Each device's count and share of the costs, summed over the circuits.
pub fn devices(grid: &Grid, row: usize) -> Table {
    let mut sums: BTreeMap<String, (u64, [f64; 2])> = BTreeMap::new();
    let summaries = grid.circuits().filter_map(|circuit| grid.summary(row, circuit));
    for device in summaries.flat_map(|summary| &summary.device_costs) {
        let (count, [area, energy]) = sums.entry(device.name.clone()).or_default();
        *count = count.saturating_add(device.count);
        *area += device.area.unwrap_or(0.0);
        *energy += device.energy.unwrap_or(0.0);
    }
    let totals = [0, 1].map(|figure| sums.values().map(|sum| sum.1[figure]).sum::<f64>());
    let mut sums: Vec<_> = sums.into_iter().filter(|(_, sum)| sum.0 > 0).collect();
    sums.sort_by(|a, b| b.1.1[0].total_cmp(&a.1.1[0]));
    let body = sums.into_iter().map(|(name, (count, costs))| {
        let share = |figure: usize| {
            if totals[figure] > 0.0 { Cell::Share(100.0 * costs[figure] / totals[figure]) } else { Cell::Blank }
        };
        line(name, [Cell::Count(count), share(0), share(1)])
    });
    Table::new(["device", "count", "area", "energy"].map(plain), body)
}
