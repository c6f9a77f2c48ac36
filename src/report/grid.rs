//! A study's results by circuit, row and seed, and the means and gains over them.

use std::sync::OnceLock;

use super::figure::Figure;
use super::mean::{Mean, Spread};
use crate::backend::{Costs, Summary};
use crate::base::Basis;
use crate::study::{Entry, Manifest, Outcome, Record, Role, Study};
use crate::tech::Omission;

/// A row, and the one that it is measured against.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Pair {
    pub row: usize,
    pub over: usize,
}

pub(crate) struct Grid<'a> {
    pub manifest: &'a Manifest,
    /// By row, by circuit, and by seed.
    records: Vec<Vec<Vec<Option<&'a Record>>>>,
    /// How many seeds there are.
    pub trials: usize,
    /// The row that the others are measured against.
    pub baseline: usize,
    /// How many results have not been made.
    pub missing: usize,
    /// By row, read from its library's text when first asked for.
    omissions: Vec<OnceLock<Vec<Omission>>>,
}

impl<'a> Grid<'a> {
    pub fn new(Study { manifest, records }: &'a Study) -> Self {
        let mut placed = vec![vec![vec![None]; manifest.circuits.len()]; manifest.rows.len()];
        for (entry, record) in manifest.entries.iter().zip(records) {
            let own = &mut placed[entry.row][entry.circuit];
            own.resize(own.len().max(entry.trial + 1), None);
            own[entry.trial] = record.as_ref();
        }
        Self {
            manifest,
            records: placed,
            trials: manifest.entries.iter().map(|entry| entry.trial + 1).max().unwrap_or(1),
            baseline: manifest.baseline(),
            missing: records.iter().filter(|record| record.is_none()).count(),
            omissions: vec![OnceLock::new(); manifest.rows.len()],
        }
    }

    pub fn omissions(&self, row: usize) -> &[Omission] {
        let (rows, own) = (&self.manifest.rows, &self.manifest.rows[row]);
        let changes_them = own.overrides.iter().any(|own| own.starts_with("omissions"));
        let first = rows.iter().position(|other| other.library == own.library && other.overrides.is_empty());
        let row = first.filter(|_| !changes_them).unwrap_or(row);
        let read = || self.manifest.tech(row).map(|tech| tech.omissions().to_vec()).unwrap_or_default();
        self.omissions[row].get_or_init(read)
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

    /// The baseline, then the other main rows and the readings.
    pub fn rows(&self) -> Vec<usize> {
        let is_shown =
            |&row: &usize| row != self.baseline && matches!(self.role(row), Role::Main | Role::Reading { .. });
        [self.baseline].into_iter().chain((0..self.records.len()).filter(is_shown)).collect()
    }

    /// One row for each technology, the baseline's first.
    pub fn technologies(&self) -> Vec<usize> {
        let is_main = |&row: &usize| self.manifest.main_of(self.manifest.rows[row].library) == Some(row);
        self.rows().into_iter().filter(is_main).collect()
    }

    /// Every result that has been made.
    pub fn results(&self) -> impl Iterator<Item = (&'a Entry, &'a Record)> {
        self.manifest.entries.iter().filter_map(|own| Some((own, self.record(own.row, own.circuit, own.trial)?)))
    }

    /// With their circuits and rows. Nobody asked for the rows of the ladder, so it only leaves those circuits out.
    pub fn failures(&self) -> impl Iterator<Item = (usize, usize, &'a str)> {
        self.results().filter_map(|(entry, record)| match (&record.outcome, self.role(entry.row)) {
            (_, Role::Rung(_)) => None,
            (Outcome::Failed(error), _) => Some((entry.circuit, entry.row, &**error)),
            _ => None,
        })
    }

    /// A result that has fewer seeds than others, as in merged studies, repeats them.
    pub fn record(&self, row: usize, circuit: usize, trial: usize) -> Option<&'a Record> {
        let own = &self.records[row][circuit];
        own[trial % own.len()]
    }

    pub fn summary(&self, row: usize, circuit: usize, trial: usize) -> Option<&'a Summary> {
        if let Outcome::Mapped(summary) = &self.record(row, circuit, trial)?.outcome { Some(summary) } else { None }
    }

    /// Each row of fronts that has one for `circuit`, with its points.
    pub fn fronts(&self, circuit: usize) -> Vec<(usize, &'a [Summary])> {
        let front = |row: usize| match &self.record(row, circuit, 0)?.outcome {
            Outcome::Front(points) => Some((row, &points[..])),
            _ => None,
        };
        (0..self.records.len()).filter_map(front).collect()
    }

    pub fn costs(&self, row: usize, circuit: usize, trial: usize) -> Option<Costs> {
        self.summary(row, circuit, trial).map(Summary::costs)
    }

    /// What `value` gives for each seed.
    pub fn spread(&self, value: impl Fn(usize) -> Option<f64>) -> Option<Spread> {
        Spread::of((0..self.trials).map(value))
    }

    pub fn value(&self, row: usize, circuit: usize, figure: Figure) -> Option<Spread> {
        self.spread(|trial| figure.of(self.costs(row, circuit, trial)?))
    }

    pub fn unit(&self, row: usize, figure: Figure) -> Option<String> {
        figure.unit(self.manifest.units(row))
    }

    /// The figures that some result has.
    pub fn figures(&self) -> Vec<Figure> {
        let is_given = |figure: &Figure| {
            let own = self.results().filter(|(entry, _)| !self.role(entry.row).is_auxiliary());
            own.filter_map(|(own, _)| self.costs(own.row, own.circuit, own.trial)).any(|own| figure.of(own).is_some())
        };
        Figure::ALL.into_iter().filter(is_given).collect()
    }

    /// The figures to plot, among those that `is_given`: the ones asked for, or else three and the fullest product.
    pub fn plotted(&self, is_given: impl Fn(Figure) -> bool) -> Vec<Figure> {
        let (asked, deciding) = (&self.manifest.figures, Figure::DECIDING.into_iter().find(|&own| is_given(own)));
        let is_wanted = |&figure: &Figure| match asked.is_empty() {
            true => matches!(figure, Figure::Area | Figure::Delay | Figure::Energy) || Some(figure) == deciding,
            false => asked.iter().any(|key| key == figure.key()),
        };
        Figure::ALL.into_iter().filter(is_wanted).filter(|&figure| is_given(figure)).collect()
    }

    /// For each of [`Self::rows`], the mean over the circuits that all of them have a figure for.
    pub fn means(&self, figure: Figure) -> Vec<Option<Mean>> {
        let value = |row: usize, circuit: usize, trial: usize| figure.positive(self.costs(row, circuit, trial)?);
        let has = |row: usize, circuit: usize| (0..self.trials).all(|trial| value(row, circuit, trial).is_some());
        let mut rivals = self.rows();
        rivals.retain(|&row| self.circuits().any(|circuit| has(row, circuit)));
        let shared: Vec<usize> = self.circuits().filter(|&own| rivals.iter().all(|&row| has(row, own))).collect();
        let mean = |row| Mean::of(shared.iter().copied(), self.trials, &|circuit, trial| value(row, circuit, trial));
        self.rows().into_iter().map(mean).collect()
    }

    /// `row` and the one by which it is judged.
    pub fn against_rival(&self, row: usize) -> Pair {
        Pair { row, over: self.manifest.rival(row) }
    }

    /// Each technology but the baseline's, over its rival.
    pub fn main_pairs(&self) -> Vec<Pair> {
        self.technologies().into_iter().filter(|&row| row != self.baseline).map(|row| self.against_rival(row)).collect()
    }

    /// Each row over the baseline, each layout over its rival, then each MIG over its AIG.
    pub fn pairs(&self) -> Vec<Pair> {
        let (rows, others) = (&self.manifest.rows, self.rows().split_off(1));
        let mut pairs: Vec<Pair> = others.iter().map(|&row| Pair { row, over: self.baseline }).collect();
        pairs.extend(others.iter().map(|&row| self.against_rival(row)).filter(|pair| pair.over != self.baseline));
        let mains = |basis| self.manifest.mains().filter(move |&row| rows[row].basis == basis);
        for row in mains(Basis::Maj) {
            let over = mains(Basis::And).find(|&over| over != self.baseline && rows[over].library == rows[row].library);
            pairs.extend(over.map(|over| Pair { row, over }));
        }
        pairs
    }

    pub fn describe(&self, pair: Pair) -> String {
        format!("{} over {}", self.manifest.label(pair.row), self.manifest.label(pair.over))
    }

    /// The same by the names of the libraries alone.
    pub fn describe_briefly(&self, pair: Pair) -> String {
        format!("{} over {}", self.manifest.library_of(pair.row).label, self.manifest.library_of(pair.over).label)
    }

    /// Figures in different units are never divided.
    pub fn is_comparable(&self, pair: Pair, figure: Figure) -> bool {
        self.unit(pair.row, figure).is_some_and(|unit| Some(unit) == self.unit(pair.over, figure))
    }

    fn ratio(&self, pair: Pair, figure: Figure, circuit: usize, trial: usize) -> Option<f64> {
        figure.gain(self.costs(pair.row, circuit, trial)?, self.costs(pair.over, circuit, trial)?)
    }

    pub fn gain(&self, pair: Pair, figure: Figure, circuit: usize) -> Option<Spread> {
        self.spread(|trial| self.ratio(pair, figure, circuit, trial)).filter(|_| self.is_comparable(pair, figure))
    }

    /// Each circuit's median.
    pub fn gains(&self, pair: Pair, figure: Figure) -> Vec<f64> {
        self.circuits().filter_map(|circuit| Some(self.gain(pair, figure, circuit)?.median)).collect()
    }

    pub fn mean_gain(&self, pair: Pair, figure: Figure) -> Option<Mean> {
        self.mean_gain_on(self.circuits(), pair, figure)
    }

    pub fn mean_gain_on(&self, circuits: impl IntoIterator<Item = usize>, pair: Pair, figure: Figure) -> Option<Mean> {
        let mean = Mean::of(circuits, self.trials, &|circuit, trial| self.ratio(pair, figure, circuit, trial));
        mean.filter(|_| self.is_comparable(pair, figure))
    }

    /// The circuits that have a gain in every one of `pairs`.
    pub fn common_circuits(&self, pairs: &[Pair], figure: Figure) -> Vec<usize> {
        self.circuits().filter(|&own| pairs.iter().all(|&pair| self.gain(pair, figure, own).is_some())).collect()
    }

    /// The gain at each rung of the ladder, over the circuits that all mapped rungs have.
    pub fn ladder(&self, figure: Figure) -> Vec<Option<Mean>> {
        let pairs = self.manifest.ladder.iter().map(|step| step.rows.map(|[row, over]| Pair { row, over }));
        let has_gain = |&pair: &Pair| self.mean_gain(pair, figure).is_some();
        let circuits = self.common_circuits(&Vec::from_iter(pairs.clone().flatten().filter(has_gain)), figure);
        pairs.map(|pair| self.mean_gain_on(circuits.iter().copied(), pair?, figure)).collect()
    }
}
