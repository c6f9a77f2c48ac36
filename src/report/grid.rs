//! A study's results by circuit and row, and the means and gains over them.

use std::sync::OnceLock;

use super::figure::Figure;
use crate::backend::{Costs, Summary};
use crate::base::Basis;
use crate::study::{Manifest, Outcome, Record, Role, Study};
use crate::tech::{Omission, Tech, TechKind};

/// A geometric mean.
#[derive(Clone, Copy, Debug, serde::Serialize)]
pub(crate) struct Mean {
    pub value: f64,
    pub circuits: usize,
}

impl Mean {
    pub fn of(values: impl IntoIterator<Item = f64>) -> Option<Self> {
        let (sum, circuits) = values.into_iter().fold((0.0, 0), |(sum, count), value| (sum + value.ln(), count + 1));
        (circuits > 0).then(|| Self { value: (sum / circuits as f64).exp(), circuits })
    }
}

/// A row, and the one that it is measured against.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Pair {
    pub row: usize,
    pub over: usize,
}

pub(crate) struct Grid<'a> {
    pub manifest: &'a Manifest,
    /// By row, then by circuit.
    records: Vec<Vec<Option<&'a Record>>>,
    /// The row that the others are measured against.
    pub baseline: usize,
    /// How many results have not been made.
    pub missing: usize,
    /// By library, read from its text when first asked for.
    omissions: Vec<OnceLock<Vec<Omission>>>,
}

impl<'a> Grid<'a> {
    pub fn new(Study { manifest, records }: &'a Study) -> Self {
        let mut placed = vec![vec![None; manifest.circuits.len()]; manifest.rows.len()];
        for (entry, record) in manifest.entries.iter().zip(records) {
            placed[entry.row][entry.circuit] = record.as_ref();
        }
        let rank = |&row: &usize| {
            let library = manifest.library_of(row);
            let is_cells = library.kind == TechKind::Cells;
            let is_physical = library.units.delay.as_deref() == Some("ns");
            (manifest.rows[row].role != Role::Main, !is_cells, is_cells && !is_physical)
        };
        let baseline = (0..manifest.rows.len()).min_by_key(rank).unwrap_or(0);
        let missing = records.iter().filter(|record| record.is_none()).count();
        Self {
            manifest,
            records: placed,
            baseline,
            missing,
            omissions: vec![OnceLock::new(); manifest.libraries.len()],
        }
    }

    pub fn omissions(&self, library: usize) -> &[Omission] {
        let own = &self.manifest.libraries[library];
        let read = || Tech::from_toml(&own.toml, &own.label).map(|tech| tech.omissions().to_vec()).unwrap_or_default();
        self.omissions[library].get_or_init(read)
    }

    pub fn circuits(&self) -> std::ops::Range<usize> {
        0..self.manifest.circuits.len()
    }

    pub fn name(&self, circuit: usize) -> &'a str {
        &self.manifest.circuits[circuit].name
    }

    pub fn role(&self, row: usize) -> &'a Role {
        &self.manifest.rows[row].role
    }

    /// The baseline, then the other rows that are no points of a sweep.
    pub fn rows(&self) -> Vec<usize> {
        let is_shown = |&row: &usize| row != self.baseline && !matches!(self.role(row), Role::Sweep { .. });
        [self.baseline].into_iter().chain((0..self.records.len()).filter(is_shown)).collect()
    }

    /// Every result that has been made, with its circuit and its row.
    pub fn results(&self) -> impl Iterator<Item = (usize, usize, &'a Record)> {
        self.manifest
            .entries
            .iter()
            .filter_map(|entry| Some((entry.circuit, entry.row, self.record(entry.row, entry.circuit)?)))
    }

    pub fn failures(&self) -> impl Iterator<Item = (usize, usize, &'a str)> {
        self.results().filter_map(|(circuit, row, record)| match &record.outcome {
            Outcome::Failed(error) => Some((circuit, row, &**error)),
            Outcome::Mapped(_) => None,
        })
    }

    pub fn record(&self, row: usize, circuit: usize) -> Option<&'a Record> {
        self.records[row][circuit]
    }

    pub fn summary(&self, row: usize, circuit: usize) -> Option<&'a Summary> {
        if let Outcome::Mapped(summary) = &self.record(row, circuit)?.outcome { Some(summary) } else { None }
    }

    pub fn costs(&self, row: usize, circuit: usize) -> Option<Costs> {
        self.summary(row, circuit).map(Summary::costs)
    }

    pub fn unit(&self, row: usize, figure: Figure) -> Option<String> {
        figure.unit(&self.manifest.library_of(row).units)
    }

    /// The figures that some result has.
    pub fn figures(&self) -> Vec<Figure> {
        let is_given = |figure: &Figure| {
            self.results()
                .any(|(circuit, row, _)| self.costs(row, circuit).and_then(|costs| figure.of(costs)).is_some())
        };
        Figure::ALL.into_iter().filter(is_given).collect()
    }

    /// For each of [`Self::rows`], the mean over the circuits that all of them have a figure for.
    pub fn means(&self, figure: Figure) -> Vec<Option<Mean>> {
        let value = |row: usize, circuit: usize| figure.positive(self.costs(row, circuit)?);
        let mut rivals = self.rows();
        rivals.retain(|&row| self.circuits().any(|circuit| value(row, circuit).is_some()));
        let shared: Vec<usize> =
            self.circuits().filter(|&circuit| rivals.iter().all(|&row| value(row, circuit).is_some())).collect();
        self.rows().into_iter().map(|row| Mean::of(shared.iter().filter_map(|&circuit| value(row, circuit)))).collect()
    }

    /// Each row over the baseline, then each MIG over its AIG.
    pub fn pairs(&self) -> Vec<Pair> {
        let mut pairs: Vec<Pair> = self.rows()[1..].iter().map(|&row| Pair { row, over: self.baseline }).collect();
        let rows = &self.manifest.rows;
        let mains =
            |basis| (0..rows.len()).filter(move |&row| rows[row].role == Role::Main && rows[row].basis == basis);
        for row in mains(Basis::Maj) {
            let over = mains(Basis::And).find(|&over| over != self.baseline && rows[over].library == rows[row].library);
            pairs.extend(over.map(|over| Pair { row, over }));
        }
        pairs
    }

    pub fn describe(&self, pair: Pair) -> String {
        format!("{} over {}", self.manifest.label(pair.row), self.manifest.label(pair.over))
    }

    /// Figures in different units are never divided.
    pub fn is_comparable(&self, pair: Pair, figure: Figure) -> bool {
        self.unit(pair.row, figure).is_some_and(|unit| Some(unit) == self.unit(pair.over, figure))
    }

    pub fn gain(&self, pair: Pair, figure: Figure, circuit: usize) -> Option<f64> {
        let gain = figure.gain(self.costs(pair.row, circuit)?, self.costs(pair.over, circuit)?);
        gain.filter(|_| self.is_comparable(pair, figure))
    }

    pub fn gains(&self, pair: Pair, figure: Figure) -> Vec<f64> {
        self.circuits().filter_map(|circuit| self.gain(pair, figure, circuit)).collect()
    }

    pub fn mean_gain(&self, pair: Pair, figure: Figure) -> Option<Mean> {
        Mean::of(self.gains(pair, figure))
    }
}
