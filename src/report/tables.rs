//! The tables of a report, apart from how they are shown.

use std::collections::BTreeMap;

use super::answer::break_even;
use super::counts::Count;
use super::crossing::{Crossing, Surface};
use super::figure::Figure;
use super::grid::{Grid, Pair};
use super::mean::{Mean, Spread, significant};
use super::sweep::Sweep;
use super::uncertainty::{Sensitivity, interval};
use crate::backend::Summary;
use crate::base::text::rounded;
use crate::prove::Verdict;
use crate::study::{Outcome, is_in_memory};

/// The figures of a table that must be narrow.
pub const CHIEF: [Figure; 5] = [Figure::Area, Figure::Delay, Figure::Energy, Figure::Adp, Figure::Ade];

#[derive(Clone, Debug)]
pub(crate) enum Cell {
    Text(String),
    /// The library gives no such figure, or it cannot be compared.
    Blank,
    /// With its unit, if that is not the column's.
    Number(Spread, Option<String>),
    Count(u64),
    /// With the number of circuits behind it, if some are left out.
    Gain(Spread, Option<usize>),
    /// Two gains.
    Interval([f64; 2]),
    /// In percent.
    Share(f64),
    Failed(String),
    /// The extension and the path of each file, then why any other is not kept.
    Files(Vec<(String, String)>, Vec<String>),
}

impl Cell {
    pub fn text(&self) -> String {
        self.text_with(str::to_owned)
    }

    /// With its unit as `typeset` gives it.
    pub fn text_with(&self, typeset: fn(&str) -> String) -> String {
        match self {
            Self::Text(text) => text.clone(),
            Self::Blank => "–".into(),
            // One result's figure is exact, so only seeds take its third digit away.
            Self::Number(own, unit) => {
                let unit = unit.as_ref().map(|unit| format!(" {}", typeset(unit))).unwrap_or_default();
                own.text(if own.range.is_some() { own.digits() } else { 3 }, &unit)
            }
            Self::Count(count) => count.to_string(),
            Self::Gain(gain, None) => gain.text(gain.digits(), "×"),
            Self::Gain(gain, Some(circuits)) => format!("{} (n={circuits})", gain.text(gain.digits(), "×")),
            Self::Interval(ends) => match ends.map(significant) {
                [from, to] if from == to => from + "×",
                [from, to] => format!("{from}× to {to}×"),
            },
            Self::Share(share) => format!("{share:.1}%"),
            Self::Failed(_) => "failed".into(),
            Self::Files(..) => String::new(),
        }
    }

    pub fn value(&self) -> Option<f64> {
        match *self {
            Self::Number(own, _) | Self::Gain(own, _) => Some(own.median),
            Self::Share(value) | Self::Interval([value, _]) => Some(value),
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

    pub fn with_only(&self, columns: &[usize]) -> Self {
        let lines = |lines: &[Vec<Cell>]| {
            lines.iter().map(|line| columns.iter().map(|&column| line[column].clone()).collect()).collect()
        };
        let head = columns.iter().map(|&column| self.head[column].clone()).collect();
        Self { head, body: lines(&self.body), foot: lines(&self.foot) }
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
    fn all(grid: &Grid, rows: &[usize], figures: &[Figure]) -> Vec<Self> {
        let column = |&figure: &Figure| {
            let mut units = rows.iter().filter_map(|&row| grid.unit(row, figure));
            Self(figure, units.next().filter(|first| units.all(|unit| unit == *first)))
        };
        figures.iter().map(column).collect()
    }

    fn head(&self) -> (String, String) {
        (self.0.heading().to_owned(), self.1.clone().unwrap_or_default())
    }

    fn cell(&self, grid: &Grid, row: usize, value: Option<Spread>) -> Cell {
        value.map_or(Cell::Blank, |value| Cell::Number(value, grid.unit(row, self.0).filter(|_| self.1.is_none())))
    }
}

fn count_head(count: &Count) -> (String, String) {
    (count.names()[1].to_owned(), count.names()[2].to_owned())
}

fn gain_cell(grid: &Grid, mean: Option<Mean>) -> Cell {
    let shortfall = |circuits: usize| (circuits < grid.circuits().len()).then_some(circuits);
    mean.map_or(Cell::Blank, |mean| Cell::Gain(mean.spread, shortfall(mean.circuits)))
}

fn gain_head(first: &str, figures: &[Figure]) -> Vec<(String, String)> {
    [first].into_iter().chain(figures.iter().map(|figure| figure.heading())).map(plain).collect()
}

/// Those of `wanted` that some result has.
pub fn given(grid: &Grid, wanted: &[Figure]) -> Vec<Figure> {
    grid.figures().into_iter().filter(|figure| wanted.contains(figure)).collect()
}

pub fn means(grid: &Grid, figures: &[Figure]) -> Table {
    let columns = Column::all(grid, &grid.rows(), figures);
    let means: Vec<Vec<Option<Mean>>> = columns.iter().map(|column| grid.means(column.0)).collect();
    let body = grid.rows().into_iter().enumerate().map(|(position, row)| {
        let cell = |(column, means): (&Column, &Vec<Option<Mean>>)| {
            column.cell(grid, row, means[position].map(|mean| mean.spread))
        };
        line(grid.manifest.label(row), columns.iter().zip(&means).map(cell))
    });
    let mut table = Table::new([plain("geometric mean")].into_iter().chain(columns.iter().map(Column::head)), body);
    let count =
        |means: &Vec<Option<Mean>>| Cell::Count(means.iter().flatten().next().map_or(0, |mean| mean.circuits as u64));
    table.foot.push(line("circuits in the mean", means.iter().map(count)));
    table
}

/// The means of what only some technologies have, for `rows` under `labels`.
fn counts_of(grid: &Grid, first: &str, rows: &[usize], labels: impl Iterator<Item = String>) -> Table {
    let counts = Count::among(grid, rows);
    let means: Vec<_> = counts.iter().map(|count| count.means(grid, rows)).collect();
    let body = labels.enumerate().map(|(position, label)| {
        line(label, means.iter().map(|own| own[position].map_or(Cell::Blank, |mean| Cell::Number(mean.spread, None))))
    });
    Table::new([plain(first)].into_iter().chain(counts.iter().map(count_head)), body.filter(|_| !counts.is_empty()))
}

pub fn counts(grid: &Grid, rows: &[usize]) -> Table {
    counts_of(grid, "geometric mean", rows, rows.iter().map(|&row| grid.manifest.label(row)))
}

pub fn swept_counts(grid: &Grid, sweep: &Sweep) -> Table {
    counts_of(grid, &sweep.parameter.title(), &sweep.rows(), sweep.points.iter().map(|point| point.text.clone()))
}

pub fn gains(grid: &Grid, figures: &[Figure]) -> Table {
    let of_pair =
        |pair| line(grid.describe(pair), figures.iter().map(|&figure| gain_cell(grid, grid.mean_gain(pair, figure))));
    Table::new(gain_head("gain", figures), grid.pairs().into_iter().map(of_pair))
}

pub fn ladder(grid: &Grid, figures: &[Figure]) -> Table {
    let gains: Vec<_> = figures.iter().map(|&figure| grid.ladder(figure)).collect();
    let mapped = grid.manifest.ladder.iter().enumerate().filter(|(_, step)| step.rows.is_some());
    let body = mapped.map(|(position, step)| {
        let label = format!("{}. {}", position + 1, step.what);
        line(label, gains.iter().map(|gains| gain_cell(grid, gains[position])))
    });
    Table::new(gain_head("gain after each step", figures), body)
}

pub(crate) fn main_tables(grid: &Grid) -> [Table; 2] {
    [means(grid, &grid.figures()), gains(grid, &grid.figures())]
}

pub(crate) fn overview(grid: &Grid) -> [Table; 3] {
    let mut programs = grid.technologies();
    programs.retain(|&row| is_in_memory(grid.manifest.library_of(row).kind));
    let figures = given(grid, &[Figure::Area, Figure::Delay, Figure::Power, Figure::Energy, Figure::Adp]);
    [means(grid, &figures), counts(grid, &programs), ladder(grid, &given(grid, &CHIEF))]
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

/// A line for each circuit and each of `rows`. The last two columns have the check and the first seed's files.
pub fn results(grid: &Grid, rows: &[usize], figures: &[Figure], counts: &[Count]) -> Table {
    let columns = Column::all(grid, rows, figures);
    let result = |circuit: usize, row: usize| {
        let first = grid.record(row, circuit, 0)?;
        let mut cells = line(grid.name(circuit), [Cell::Text(grid.manifest.label(row))]);
        cells.extend(columns.iter().map(|column| column.cell(grid, row, grid.value(row, circuit, column.0))));
        cells.extend(counts.iter().map(|count| match count.value(grid, row, circuit) {
            Some(own) if own.ends()[0] == own.ends()[1] => Cell::Count(own.median as u64),
            own => own.map_or(Cell::Blank, |own| Cell::Number(own, None)),
        }));
        let doubt = |trial: usize| match &grid.record(row, circuit, trial)?.outcome {
            Outcome::Failed(error) => Some(Cell::Failed(error.clone())),
            Outcome::Mapped(summary) if summary.verdict == Verdict::Equivalent => None,
            _ => Some(Cell::Text("simulated".into())),
        };
        cells.push((0..grid.trials).find_map(doubt).unwrap_or(Cell::Text("proved".into())));
        let links = first.files.iter().map(|file| (file.extension().to_owned(), file.path.clone()));
        let reasons = first.withheld.iter().map(|(extension, reason)| format!("no .{extension}: {reason}"));
        cells.push(Cell::Files(links.collect(), reasons.collect()));
        Some(cells)
    };
    let head = ["circuit", "technology"].map(plain).into_iter().chain(columns.iter().map(Column::head));
    let head = head.chain(counts.iter().map(count_head)).chain(["check", "files"].map(plain));
    let places = grid.circuits().flat_map(|circuit| rows.iter().map(move |&row| (circuit, row)));
    Table::new(head, places.filter_map(|(circuit, row)| result(circuit, row)))
}

pub fn sweep(grid: &Grid, sweep: &Sweep) -> Table {
    let curves = sweep.curves(grid);
    let figures: Vec<Figure> = curves.iter().map(|curve| curve.figure).collect();
    let body =
        sweep.points.iter().map(|own| line(&own.text, curves.iter().map(|curve| gain_cell(grid, curve.at_point(own)))));
    Table::new(gain_head(&sweep.parameter.title(), &figures), body)
}

pub fn break_evens(grid: &Grid, sweep: &Sweep) -> Table {
    let body = sweep.curves(grid).into_iter().map(|curve| line(curve.figure.name(), [Cell::Text(break_even(&curve))]));
    Table::new(["figure", "break-even"].map(plain), body)
}

/// A line for each value of the first key, and a column for each of the second.
pub fn crossing(grid: &Grid, Crossing { parameters, values, .. }: &Crossing, surface: &Surface) -> Table {
    let corner = plain(&format!("{} down, {} across", parameters[0].title(), parameters[1].title()));
    let body = values[0].iter().zip(surface.at_points());
    let body = body.map(|(&value, gains)| line(rounded(value, 6), gains.into_iter().map(|gain| gain_cell(grid, gain))));
    Table::new([corner].into_iter().chain(values[1].iter().map(|&value| plain(&rounded(value, 6)))), body)
}

/// The interval of each gain, then the gains at the two ends of each uncertain figure alone.
pub fn uncertainty(grid: &Grid, Sensitivity { subject, influences, .. }: &Sensitivity, figures: &[Figure]) -> Table {
    let figures: Vec<Figure> = figures.iter().copied().filter(|&own| grid.mean_gain(*subject, own).is_some()).collect();
    let cells = |ends: &dyn Fn(Figure) -> Option<[f64; 2]>| {
        figures.iter().map(|&figure| ends(figure).map_or(Cell::Blank, Cell::Interval)).collect::<Vec<_>>()
    };
    let each = influences.iter().map(|own| {
        let label = format!("{} from {} to {}", own.parameter.title(), own.ends[0].0, own.ends[1].0);
        line(label, cells(&|figure| own.gains(grid, figure)))
    });
    let all = line("all together", cells(&|figure| interval(grid, *subject, figure)));
    Table::new(gain_head(&format!("gain of {}", grid.describe(*subject)), &figures), [all].into_iter().chain(each))
}

/// A line for each point of each front.
pub fn fronts(grid: &Grid) -> Table {
    let mut body = Vec::new();
    for (circuit, (row, points)) in
        grid.circuits().flat_map(|own| grid.fronts(own).into_iter().map(move |all| (own, all)))
    {
        let cell = |point: &Summary, figure: Figure| {
            figure.of(point.costs()).map_or(Cell::Blank, |value| Cell::Number(value.into(), grid.unit(row, figure)))
        };
        body.extend(points.iter().map(|point| {
            let cells = [Figure::Delay, Figure::Area, Figure::Energy].map(|figure| cell(point, figure));
            line(grid.name(circuit), [Cell::Text(grid.manifest.library_of(row).label.clone())].into_iter().chain(cells))
        }));
    }
    Table::new(["circuit", "technology", "delay", "area", "energy"].map(plain), body)
}

/// Each device's count and share of the costs, summed over the circuits.
pub fn devices(grid: &Grid, row: usize) -> Table {
    let mut sums: BTreeMap<String, (u64, [f64; 2])> = BTreeMap::new();
    let summaries = grid.circuits().filter_map(|circuit| grid.summary(row, circuit, 0));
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
