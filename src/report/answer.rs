//! What a study found, in sentences.

use super::figure::Figure;
use super::grid::{Grid, Pair};
use super::sweep::{Curve, Sweep, sweeps};
use crate::backend::Costs;
use crate::base::Basis;
use crate::base::text::{counted, rounded};
use crate::prove::Verdict;
use crate::study::Role;

/// The figures that a verdict may rest on, the fullest first.
const DECIDING: [Figure; 6] =
    [Figure::Ade, Figure::Edp, Figure::Energy, Figure::AreaDelay, Figure::Area, Figure::Delay];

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
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Finding {
    /// In one sentence.
    pub verdict: String,
    /// The figures behind it.
    pub detail: String,
}

fn factor(gain: f64) -> String {
    rounded(gain.max(gain.recip()), 3)
}

fn is_tie(gain: f64) -> bool {
    factor(gain) == "1"
}

/// What the model that is ahead leaves out, if that could make up the whole of `gain`.
/// An omission only flatters, so those of the model that is behind cannot turn the result.
fn doubt(grid: &Grid, pair: Pair, figure: Figure, gain: f64) -> Option<String> {
    let [own, other] = [pair.row, pair.over].map(|row| grid.manifest.rows[row].library);
    let leader = if gain > 1.0 { own } else { other };
    let effects = grid.omissions(leader).iter().filter_map(|omission| {
        let [area, delay, energy] = [omission.area, omission.delay, omission.energy].map(Some);
        Some((
            &*omission.what,
            figure.of(Costs { area, delay, energy, ..Costs::default() }).filter(|&most| most > 1.0)?,
        ))
    });
    let (causes, factors): (Vec<&str>, Vec<f64>) = effects.unzip();
    let could_decide = own != other && !is_tie(gain) && factors.iter().product::<f64>() >= gain.max(gain.recip());
    could_decide
        .then(|| format!("the model of {} leaves out {}", grid.manifest.libraries[leader].label, causes.join("; ")))
}

fn finding(grid: &Grid, pair: Pair) -> Finding {
    let (own, other) = (grid.manifest.label(pair.row), grid.manifest.label(pair.over));
    let gain = |figure: Figure| Some((figure, grid.mean_gain(pair, figure)?));
    let Some((figure, mean)) = DECIDING.into_iter().find_map(gain) else {
        let has_unit = Figure::ALL.into_iter().any(|figure| grid.is_comparable(pair, figure));
        let detail = if has_unit { "No circuit has a result in both." } else { "Their units differ." };
        return Finding { verdict: format!("{own} is not compared with {other}."), detail: detail.into() };
    };
    let doubt = doubt(grid, pair, figure, mean.value);
    let (name, outcome) = (figure.name(), if mean.value > 1.0 { "beats" } else { "loses to" });
    let verdict = match &doubt {
        Some(doubt) => format!("No winner between {own} and {other} in {name}: {doubt}."),
        None if is_tie(mean.value) => format!("{own} ties with {other} in {name}."),
        None => format!("{own} {outcome} {other} by {}× in {name}.", factor(mean.value)),
    };
    let part = |(figure, better, worse): (Figure, &str, &str)| {
        let gain = gain(figure)?.1.value;
        let change = if is_tie(gain) {
            "the same".into()
        } else {
            format!("{}× {}", factor(gain), if gain > 1.0 { better } else { worse })
        };
        Some(format!("{} is {change}", figure.name()))
    };
    let parts = [
        (Figure::Area, "smaller", "larger"),
        (Figure::Delay, "shorter", "longer"),
        (Figure::Energy, "lower", "higher"),
        (Figure::Adp, "lower", "higher"),
    ];
    let parts: Vec<String> = parts.into_iter().filter_map(part).collect();
    let wins = grid.gains(pair, figure).into_iter().filter(|&gain| gain > 1.0 + 1e-9).count();
    let lead =
        if doubt.is_some() { format!("That could decide it. As modelled, {own}") } else { "As modelled, it".into() };
    let mut detail =
        format!("{lead} is ahead on {wins} of {}. Its {}.", counted(mean.circuits, "circuit"), parts.join(", "));
    if let Role::Reading { description, .. } = grid.role(pair.row) {
        detail += &format!(" {}.", description.trim_end_matches('.'));
    }
    Finding { verdict, detail }
}

/// Where a curve passes 1, or on which side it stays.
pub fn break_even(curve: &Curve) -> String {
    let crossings = curve.break_evens().into_iter().map(|found| {
        format!(
            "breaks even at {} and wins {} it",
            rounded(found.value, 3),
            if found.wins_below { "below" } else { "above" }
        )
    });
    let (crossings, gains) = (crossings.collect::<Vec<_>>(), curve.at_points());
    match gains.iter().filter(|gain| gain.value > 1.0).count() {
        _ if !crossings.is_empty() => crossings.join("; "),
        0 => "wins at no swept value".into(),
        wins if wins == gains.len() => "wins at every swept value".into(),
        _ => "wins at some swept values".into(),
    }
}

fn sweep_finding(grid: &Grid, sweep: &Sweep) -> Finding {
    let curves = sweep.curves(grid);
    let shown = curves.iter().filter(|curve| DECIDING.contains(&curve.figure) || curve.figure == Figure::Adp);
    let parts: Vec<String> =
        shown.map(|curve| format!("In {} it {}.", curve.figure.name(), break_even(curve))).collect();
    let detail = if parts.is_empty() { "No figure can be compared at every value.".into() } else { parts.join(" ") };
    Finding {
        verdict: format!(
            "Sweep of {}, {}, counting nothing that the models leave out:",
            sweep.parameter, sweep.subject
        ),
        detail,
    }
}

/// A finding for each technology; then those for AIG rows, other readings and sweeps.
pub(crate) fn findings(grid: &Grid) -> [Vec<Finding>; 2] {
    let rows = &grid.manifest.rows;
    let has_mig = |library| rows.iter().any(|row| row.library == library && row.basis == Basis::Maj);
    let is_main = |pair: &Pair| {
        let row = &rows[pair.row];
        pair.over == grid.baseline && row.role == Role::Main && (row.basis == Basis::Maj || !has_mig(row.library))
    };
    let (main, further): (Vec<Pair>, Vec<Pair>) = grid.pairs().into_iter().partition(is_main);
    let [main, mut further] =
        [main, further].map(|pairs| pairs.into_iter().map(|pair| finding(grid, pair)).collect::<Vec<_>>());
    further.extend(sweeps(grid).iter().map(|sweep| sweep_finding(grid, sweep)));
    [main, further]
}

/// Why the means may not be the whole truth.
pub(crate) fn caveats(grid: &Grid) -> Vec<String> {
    let summaries = grid.results().filter_map(|(circuit, row, _)| grid.summary(row, circuit));
    let unproved = summaries.filter(|summary| summary.verdict != Verdict::Equivalent);
    let counts = [
        (grid.missing, "Not made yet, and left out of the means"),
        (grid.failures().count(), "Failed, and left out of the means"),
        (unproved.count(), "Simulated but not proved, as the proof ran out of budget"),
    ];
    let all = counted(grid.manifest.entries.len(), "result");
    counts.into_iter().filter(|entry| entry.0 > 0).map(|(count, state)| format!("{state}: {count} of {all}.")).collect()
}
