//! The opening of the page as release 0.1.0 worded it. It is never shown: it serves to know that release's files
//! as majmap's own, so it must not change.

use maud::{Markup, html};

use super::answer::{break_even, caveats};
use super::figure::Figure::{self, Ade, Adp, Area, AreaDelay, Delay, Edp, Energy};
use super::grid::{Grid, Pair};
use super::page::table;
use super::sweep::{Sweep, sweeps};
use super::tables;
use crate::base::text::{counted, rounded};
use crate::study::Role;

/// The factor of a gain, and which of two words fits it; `None` for a tie.
fn worded(gain: f64, better: &'static str, worse: &'static str) -> Option<(String, &'static str)> {
    Some((rounded(gain.max(gain.recip()), 3), if gain > 1.0 { better } else { worse })).filter(|own| own.0 != "1")
}

fn of_pair(grid: &Grid, pair: Pair) -> [String; 2] {
    let [own, other] = [pair.row, pair.over].map(|row| grid.manifest.label(row));
    let mut gains = [Ade, Edp, Energy, AreaDelay, Area, Delay].into_iter();
    let Some((figure, mean)) = gains.find_map(|figure| Some((figure, grid.mean_gain(pair, figure)?))) else {
        let why = match Figure::ALL.into_iter().any(|figure| grid.is_comparable(pair, figure)) {
            true => "No circuit has a result in both.",
            false => "Their units differ.",
        };
        return [format!("{own} is not compared with {other}."), why.into()];
    };
    let outcome = worded(mean.value, "beats", "loses to")
        .map_or_else(|| format!("ties with {other}"), |(factor, word)| format!("{word} {other} by {factor}×"));
    let words = [
        (Area, "smaller", "larger"),
        (Delay, "shorter", "longer"),
        (Energy, "lower", "higher"),
        (Adp, "lower", "higher"),
    ];
    let parts = words.into_iter().filter_map(|(figure, better, worse)| {
        let change = worded(grid.mean_gain(pair, figure)?.value, better, worse);
        let change = change.map_or_else(|| "the same".into(), |(factor, word)| format!("{factor}× {word}"));
        Some(format!("{} is {change}", figure.name()))
    });
    let (parts, circuits) = (parts.collect::<Vec<_>>().join(", "), counted(mean.circuits, "circuit"));
    let wins = grid.gains(pair, figure).iter().filter(|&&gain| gain > 1.0 + 1e-9).count();
    let reading = match grid.role(pair.row) {
        Role::Reading { description, .. } => format!(" {}.", description.trim_end_matches('.')),
        _ => String::new(),
    };
    [
        format!("{own} {outcome} in {}.", figure.name()),
        format!("It wins on {wins} of {circuits}. Its {parts}.{reading}"),
    ]
}

fn of_sweep(grid: &Grid, sweep: &Sweep) -> [String; 2] {
    let curves =
        sweep.curves(grid).into_iter().filter(|curve| !matches!(curve.figure, Figure::Power | Figure::Throughput));
    let detail = curves
        .map(|curve| format!("In {} it {}.", curve.figure.name(), break_even(&curve)))
        .reduce(|a, b| a + " " + &b);
    let detail = detail.unwrap_or_else(|| "No figure can be compared at every value.".into());
    [format!("Sweep of {}, {}:", sweep.parameter, sweep.subject), detail]
}

pub fn opening(grid: &Grid) -> Markup {
    let (caveats, gains) = (caveats(grid), tables::gains(grid));
    let mut findings: Vec<_> = grid.pairs().into_iter().map(|pair| of_pair(grid, pair)).collect();
    findings.extend(sweeps(grid).iter().map(|sweep| of_sweep(grid, sweep)));
    html! {
        @for caveat in &caveats { p.caveat { (caveat) } }
        ul #answer {
            @for [verdict, detail] in findings { li { strong { (verdict) } " " span { (detail) } } }
        }
        p {
            "These are geometric means, under the " a href="#libraries" { "assumptions of each library" } ". "
            @if caveats.is_empty() { "Every result is proved equal to its source." }
        }
        @if !gains.body.is_empty() { (table(&gains)) }
        (table(&tables::means(grid)))
        p.note {
            "A gain above 1 is a win. Energy is that of one operation, and power is energy over delay. So ADP, "
            "area × delay × power, is area × energy: it hides delay, and a slower circuit shows less power. "
            "AD is area × delay, EDP is energy × delay, and ADE is area × delay × energy. "
            "A dash stands where a library has no such figure, or where two libraries' units differ. "
            "A mean leaves out circuits whose figure is missing or zero; n counts the rest."
        }
    }
}
