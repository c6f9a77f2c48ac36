//! What a study found, in sentences.

use super::crossing::{Crossing, crossings};
use super::figure::Figure;
use super::grid::{Grid, Pair};
use super::mean::{Mean, Spread, significant};
use super::sweep::{Curve, Sweep, sweeps};
use super::uncertainty::{Allowed, Sensitivity, allowed, interval, left_out, sensitivities};
use crate::base::text::{counted, rounded};
use crate::prove::Verdict;
use crate::study::Role;

/// A gain this near to 1 is a tie.
const TIE: f64 = 1.005;

/// What a [`Finding`] is about.
///
/// ```
/// use majmap::{StudyOptions, Topic};
/// let folder = tempfile::tempdir().unwrap();
/// let mut options = StudyOptions::default();
/// options.tech = vec!["swd".into(), "nml".into()];
/// assert_eq!(majmap::compare(&["tt:E8"], &folder, &options)?.findings[0].topic, Topic::Technology);
/// # Ok::<(), majmap::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Topic {
    /// A technology against the baseline.
    Technology,
    /// A row from an AIG, or another reading of a library's sources.
    OtherRow,
    /// The uncertain figures.
    Uncertainty,
    /// One swept key, or two that are crossed.
    Sweep,
}

/// One thing that a study found.
///
/// ```
/// use majmap::StudyOptions;
/// let folder = tempfile::tempdir().unwrap();
/// let mut options = StudyOptions::default();
/// options.tech = vec!["swd".into(), "nml".into()];
/// let report = majmap::compare(&["tt:E8"], &folder, &options)?;
/// assert!(report.findings.iter().any(|finding| finding.verdict.contains("nml")));
/// # Ok::<(), majmap::Error>(())
/// ```
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// What it is about.
    pub topic: Topic,
    /// In one sentence.
    pub verdict: String,
    /// The figures behind it.
    pub detail: String,
}

fn is_tie(gain: f64) -> bool {
    gain.max(gain.recip()) < TIE
}

/// By how much the side that is ahead leads.
fn factor(gain: Spread) -> String {
    let turned =
        Spread { median: gain.median.recip(), range: gain.range.map(|[low, high]| [high.recip(), low.recip()]) };
    let lead = if gain.median < 1.0 { turned } else { gain };
    rounded(lead.median, lead.digits()) + "×"
}

/// As "1.6× to 12×", where an end may be open; `None` if the ends look alike.
fn span([low, high]: [f64; 2]) -> Option<String> {
    let [from, to] = [low, high].map(significant);
    match (low > 0.0, high.is_finite()) {
        (true, true) => (from != to).then(|| format!("{from}× to {to}×")),
        (true, false) => Some(format!("{from}× or more")),
        (false, true) => Some(format!("{to}× or less")),
        (false, false) => None,
    }
}

fn verdict(grid: &Grid, pair: Pair, figure: Figure, mean: Mean) -> String {
    let ([own, other], name) = ([pair.row, pair.over].map(|row| grid.manifest.label(row)), figure.name());
    let nominal = [mean.value(); 2];
    let Allowed { as_modelled, in_all } =
        allowed(grid, pair, figure).unwrap_or(Allowed { as_modelled: nominal, in_all: nominal });
    let is_open = |[low, high]: [f64; 2]| low <= 1.0 && high >= 1.0;
    let (is_ahead, leader) = if mean.value() > 1.0 { (true, pair.row) } else { (false, pair.over) };
    if in_all.into_iter().all(is_tie) {
        format!("{own} ties with {other} in {name}.")
    } else if !is_open(in_all) {
        let (outcome, lead) =
            if is_ahead { ("beats", in_all) } else { ("loses to", [in_all[1].recip(), in_all[0].recip()]) };
        let range = span(lead).map(|span| format!("; the assumptions allow {span}")).unwrap_or_default();
        format!("{own} {outcome} {other} by {} in {name}{range}.", factor(mean.spread))
    } else if let Some(span) = span(as_modelled).filter(|_| is_open(as_modelled)) {
        format!(
            "No winner between {own} and {other} in {name}: even as modelled, the assumptions allow a gain of {span}."
        )
    } else {
        let omits = |row: usize| Some((row, left_out(grid, row, figure))).filter(|own| !own.1.is_empty());
        let cause = |(row, all): (usize, Vec<&str>)| {
            format!(", as the model of {} leaves out {}", grid.manifest.library_of(row).label, all.join("; "))
        };
        let cause = omits(leader).or_else(|| omits(pair.row + pair.over - leader)).map(cause).unwrap_or_default();
        let range = span(in_all).filter(|_| in_all[0] > 0.0 && in_all[1].is_finite());
        let range = range.map_or("a lead for either".into(), |span| format!("a gain of {span}"));
        format!("No winner between {own} and {other} in {name}: the assumptions allow {range}{cause}.")
    }
}

fn of_pair(grid: &Grid, pair: Pair, topic: Topic) -> Finding {
    let [own, other] = [pair.row, pair.over].map(|row| grid.manifest.label(row));
    let gain = |figure: Figure| Some((figure, grid.mean_gain(pair, figure)?));
    let Some((figure, mean)) = Figure::DECIDING.into_iter().find_map(gain) else {
        let has_unit = Figure::ALL.into_iter().any(|figure| grid.is_comparable(pair, figure));
        let cause = if has_unit { "No circuit has a result in both." } else { "Their units differ." };
        return Finding {
            topic,
            verdict: format!("{own} is not compared with {other}. {cause}"),
            detail: String::new(),
        };
    };
    let part = |(figure, better, worse): (Figure, &str, &str)| {
        let gain = gain(figure)?.1;
        let word = if gain.value() > 1.0 { better } else { worse };
        let change = if is_tie(gain.value()) { "the same".into() } else { format!("{} {word}", factor(gain.spread)) };
        Some(format!("{} is {change}", figure.name()))
    };
    let parts = [
        (Figure::Area, "smaller", "larger"),
        (Figure::Delay, "shorter", "longer"),
        (Figure::Energy, "lower", "higher"),
        (Figure::Adp, "lower", "higher"),
    ];
    let parts = parts.into_iter().filter_map(part).collect::<Vec<_>>().join(", ");
    let wins = grid.gains(pair, figure).into_iter().filter(|&gain| gain > 1.0 + 1e-9).count();
    let mut detail =
        format!("As modelled, {own} is ahead on {wins} of {}. Its {parts}.", counted(mean.circuits, "circuit"));
    if let Role::Reading { description, .. } = grid.role(pair.row) {
        detail += &format!(" {}.", description.trim_end_matches('.'));
    }
    Finding { topic, verdict: verdict(grid, pair, figure, mean), detail }
}

fn side_of_one(gains: &[f64], noun: &str) -> String {
    match gains.iter().filter(|&&gain| gain > 1.0).count() {
        0 => format!("wins at no {noun}"),
        wins if wins == gains.len() => format!("wins at every {noun}"),
        _ => format!("wins at some {noun}s"),
    }
}

/// Where a curve passes 1, or on which side it stays.
pub fn break_even(curve: &Curve) -> String {
    let crossings = curve.break_evens().into_iter().map(|found| {
        let side = if found.wins_below { "below" } else { "above" };
        format!("breaks even at {} and wins {side} it", significant(found.value))
    });
    crossings.reduce(|a, b| format!("{a}; {b}")).unwrap_or_else(|| side_of_one(&curve.at_points(), "swept value"))
}

/// A sentence for each figure that is plotted, and for ADP.
fn for_each_figure(grid: &Grid, outcomes: Vec<(Figure, String)>) -> String {
    let shown = grid.plotted(|figure| outcomes.iter().any(|own| own.0 == figure));
    let outcomes = outcomes.iter().filter(|own| shown.contains(&own.0) || own.0 == Figure::Adp);
    let sentences = outcomes.map(|(figure, outcome)| format!("In {} it {outcome}.", figure.name()));
    sentences.reduce(|a, b| a + " " + &b).unwrap_or_else(|| "No figure can be compared at every value.".into())
}

pub fn of_sweep(grid: &Grid, sweep: &Sweep) -> Finding {
    Finding {
        topic: Topic::Sweep,
        verdict: format!(
            "Sweep of {}, {}, counting nothing that the models leave out:",
            sweep.parameter.name, sweep.subject
        ),
        detail: for_each_figure(grid, sweep.curves(grid).iter().map(|own| (own.figure, break_even(own))).collect()),
    }
}

pub fn of_crossing(grid: &Grid, crossing: &Crossing) -> Finding {
    let outcomes = crossing.surfaces(grid).into_iter().map(|surface| {
        let point = |[x, y]: [f64; 2]| format!("({}, {})", significant(x), significant(y));
        let gains: Vec<f64> = surface.at_points().concat().into_iter().flatten().map(Mean::value).collect();
        let outcome = match surface.break_evens()[..] {
            [first, .., last] => format!("breaks even on a line from {} to {}", point(first), point(last)),
            _ => side_of_one(&gains, "point"),
        };
        (surface.figure, outcome)
    });
    let ([across, up], subject) =
        (crossing.parameters.each_ref().map(|own| &own.name), grid.describe(crossing.subject));
    Finding {
        topic: Topic::Sweep,
        verdict: format!("Grid of {across} and {up}, {subject}, counting nothing that the models leave out:"),
        detail: for_each_figure(grid, outcomes.collect()),
    }
}

pub fn of_sensitivity(grid: &Grid, Sensitivity { subject, figure, influences }: &Sensitivity) -> Finding {
    let between = |ends: Option<[f64; 2]>, word: &str| {
        ends.map_or("an unknown range".into(), |[a, b]| format!("{}× {word} {}×", significant(a), significant(b)))
    };
    let (first, range) = (&influences[0], between(interval(grid, *subject, *figure), "and"));
    let (name, [(low, _), (high, _)]) = (&first.parameter.name, &first.ends);
    let swing = between(first.gains(grid, *figure), "to");
    Finding {
        topic: Topic::Uncertainty,
        verdict: format!(
            "With the uncertain figures, the modelled gain of {} in {} lies between {range}.",
            grid.describe(*subject),
            figure.name()
        ),
        detail: format!("{name} matters most: from {low} to {high}, it alone moves the gain from {swing}."),
    }
}

/// A finding for each technology, or else for each of the other rows.
pub fn of_rows(grid: &Grid, topic: Topic) -> Vec<Finding> {
    let main = grid.main_pairs();
    let pairs = grid.pairs().into_iter().filter(|pair| main.contains(pair) == (topic == Topic::Technology));
    pairs.map(|pair| of_pair(grid, pair, topic)).collect()
}

pub(crate) fn findings(grid: &Grid) -> Vec<Finding> {
    let mut all = [Topic::Technology, Topic::OtherRow].map(|topic| of_rows(grid, topic)).concat();
    all.extend(sensitivities(grid).iter().map(|own| of_sensitivity(grid, own)));
    all.extend(sweeps(grid).iter().map(|sweep| of_sweep(grid, sweep)));
    all.extend(crossings(grid).iter().map(|crossing| of_crossing(grid, crossing)));
    all
}

/// Why the means may not be the whole truth.
pub(crate) fn caveats(grid: &Grid) -> Vec<String> {
    let summaries = grid.results().filter_map(|(entry, _)| grid.summary(entry.row, entry.circuit, entry.trial));
    let unproved = summaries.filter(|summary| summary.verdict != Verdict::Equivalent);
    let counts = [
        (grid.missing, "Not made yet, and left out of the means"),
        (grid.failures().count(), "Failed, and left out of the means"),
        (unproved.count(), "Simulated but not proved, as the proof ran out of budget"),
    ];
    let all = counted(grid.manifest.entries.len(), "result");
    counts.into_iter().filter(|entry| entry.0 > 0).map(|(count, state)| format!("{state}: {count} of {all}.")).collect()
}
