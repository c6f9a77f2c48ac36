//! The HTML page: one file that needs no network.

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::answer::{Finding, caveats, findings};
use super::files::library_path;
use super::grid::Grid;
use super::plots::{Plot, Plots};
use super::sweep::sweeps;
use super::tables::{self, Cell, Table};
use crate::base::text::counted;
use crate::study::{Library, Role};

/// A longer library is only linked.
const MAX_SHOWN_BYTES: usize = 32 << 10;

fn cell(cell: &Cell, is_numeric: bool) -> Markup {
    let (wins, loses) = if let Cell::Gain(gain, _) = cell { (*gain >= 1.005, *gain <= 0.995) } else { (false, false) };
    html! {
        td.number[is_numeric].wins[wins].loses[loses] data-value=[cell.value()] {
            @match cell {
                Cell::Failed(error) => span.failed title=(error) { (cell.text()) },
                Cell::Share(share) => span.bar style=(format!("background-size:{share:.1}% 100%")) { (cell.text()) },
                Cell::Files(links, reasons) => {
                    @for (extension, path) in links { a href=(path) { "." (extension) } " " }
                    @for reason in reasons { small { (reason) } }
                }
                _ => (cell.text()),
            }
        }
    }
}

pub fn table(table: &Table) -> Markup {
    let is_numeric: Vec<bool> = (0..table.head.len()).map(|column| table.is_numeric(column)).collect();
    let lines = |lines: &[Vec<Cell>]| {
        html! {
            @for line in lines { tr { @for (own, &is_numeric) in line.iter().zip(&is_numeric) { (cell(own, is_numeric)) } } }
        }
    };
    html! {
        div.scroll tabindex="0" { table {
            thead { tr {
                @for ((heading, unit), &is_numeric) in table.head.iter().zip(&is_numeric) {
                    th.number[is_numeric] scope="col" { button type="button" { (heading) } @if !unit.is_empty() { small { (unit) } } }
                }
            } }
            tbody { (lines(&table.body)) }
            @if !table.foot.is_empty() { tfoot { (lines(&table.foot)) } }
        } }
    }
}

fn figure(plot: &Plot) -> Markup {
    html! {
        figure {
            div role="img" aria-label=(plot.caption) { (PreEscaped(&plot.svg)) }
            figcaption { (plot.caption) " " a href=(plot.path) { "SVG" } }
        }
    }
}

fn listed(findings: &[Finding]) -> Markup {
    html! { @for finding in findings { li { strong { (finding.verdict) } " " span { (finding.detail) } } } }
}

/// A sentence for each technology, what the models leave out, the means, and then all other findings.
pub fn opening(grid: &Grid) -> Markup {
    let ([main, further], gains, caveats) = (findings(grid), tables::gains(grid), caveats(grid));
    let libraries = grid.manifest.libraries.iter().enumerate();
    let partial: Vec<_> =
        libraries.map(|(at, own)| (&own.label, grid.omissions(at))).filter(|own| !own.1.is_empty()).collect();
    html! {
        @for caveat in &caveats { p.caveat { (caveat) } }
        ul #answer { (listed(&main)) }
        p {
            "All figures are geometric means, under the " a href="#libraries" { "assumptions of each library" } ". "
            @if caveats.is_empty() { "Every result is proved equal to its source." }
        }
        @if !partial.is_empty() {
            h2 #omissions { "What the models leave out" }
            dl { @for (label, omissions) in partial { dt { (label) } dd { ul { @for own in omissions { li { (own) } } } } } }
        }
        h2 #means { "The figures as modelled" }
        @if !gains.body.is_empty() { (table(&gains)) }
        (table(&tables::means(grid)))
        p.note {
            "A gain above 1 favours the first row, but counts nothing that its model leaves out. "
            "Energy is that of one operation, and power is energy × throughput. Without pipelining ADP, "
            "area × delay × power, is therefore area × energy: it hides delay. "
            "AD is area × delay, EDP is energy × delay, and ADE is area × delay × energy. "
            "A dash marks a figure that a library lacks, or has in other units. "
            "Circuits whose figure is missing or zero are in no mean; n counts the rest."
        }
        @if !further.is_empty() { h2 #further { "Other rows and readings" } ul { (listed(&further)) } }
    }
}

fn library(grid: &Grid, position: usize, library: &Library) -> Markup {
    let (rows, settings) = (&grid.manifest.rows, &library.settings);
    let is_own = |row: usize| rows[row].library == position && rows[row].role == Role::Main;
    let summaries =
        grid.results().filter(|result| is_own(result.1)).filter_map(|(circuit, row, _)| grid.summary(row, circuit));
    let notes = summaries.flat_map(|summary| &summary.notes).map(String::as_str);
    let notes: std::collections::BTreeSet<&str> = notes.collect();
    let overrides =
        (0..rows.len()).find(|&row| is_own(row)).map(|row| rows[row].overrides.join(" ")).unwrap_or_default();
    html! {
        h3 { (library.label) }
        dl {
            @if !library.description.is_empty() { dt { "model" } dd { (library.description) } }
            dt { "source" } dd { (library.source) }
            @if !overrides.is_empty() { dt { "overrides" } dd { code { (overrides) } } }
            @if !library.assumptions.is_empty() { dt { "assumptions" } dd { ul { @for line in &library.assumptions { li { (line) } } } } }
            @if !notes.is_empty() { dt { "notes on results" } dd { ul { @for note in &notes { li { (note) } } } } }
            dt { "mapping" }
            dd {
                "goal " (settings.goal) ", effort " (settings.effort) @if settings.no_opt { ", not optimised" }
                @if settings.sequential { ", with registers: an operation is one step, and the delay its period" }
                @if let Some(bound) = settings.max_delay { ", delay at most " (bound) }
                @for (name, time) in &settings.arrivals { ", " (name) " arrives at " (time) }
                ", seed " (settings.seed) ", majmap " (settings.version)
            }
            dt { "file" } dd { a href=(library_path(position, library)) { (library_path(position, library)) } }
        }
        @if library.toml.len() <= MAX_SHOWN_BYTES { details.text { summary { "The library's text" } pre { (library.toml) } } }
    }
}

fn details(grid: &Grid) -> Markup {
    let failures: Vec<_> = grid.failures().collect();
    html! {
        h2 #circuits { "Each circuit" }
        @if !failures.is_empty() {
            ul #failures {
                @for (circuit, row, error) in failures { li { span.failed { (grid.name(circuit)) ", " (grid.manifest.label(row)) } ": " (error) } }
            }
        }
        div #results { (table(&tables::results(grid))) }
        @for pair in grid.pairs() {
            @let gains = tables::gains_by_circuit(grid, pair);
            @if gains.head.len() > 1 { details { summary { "The gain of " (grid.describe(pair)) } (table(&gains)) } }
        }
        h2 #devices { "Cost by device" }
        p.note { "Counts and shares are of the sum over all circuits." }
        div.cards {
            @for row in grid.rows() { section { h3 { (grid.manifest.label(row)) } (table(&tables::devices(grid, row))) } }
        }
    }
}

pub fn page(grid: &Grid, plots: &Plots, opening: Markup) -> String {
    let manifest = grid.manifest;
    let labels: Vec<&str> = manifest.libraries.iter().map(|library| &*library.label).collect();
    let title = format!("{} on {}", labels.join(", "), counted(manifest.circuits.len(), "circuit"));
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (title) " · majmap" }
                style { (PreEscaped(include_str!("page.css"))) }
            }
            body {
                main {
                    h1 { (title) }
                    (opening)
                    @if !plots.overview.is_empty() {
                        h2 #plots { "Plots" }
                        div.cards { @for plot in &plots.overview { (figure(plot)) } }
                    }
                    @for (sweep, plot) in sweeps(grid).iter().zip(&plots.sweeps) {
                        h2 { "Sweep of " (sweep.parameter) }
                        div.cards { @if let Some(plot) = plot { (figure(plot)) } (table(&tables::break_evens(grid, sweep))) }
                        (table(&tables::sweep(grid, sweep)))
                        p.note { "Gains of " (sweep.subject) ". Between two values, each circuit's area, delay and energy are interpolated linearly." }
                    }
                    (details(grid))
                    h2 #libraries { "Libraries and assumptions" }
                    @for (position, own) in manifest.libraries.iter().enumerate() { (library(grid, position, own)) }
                    h2 #origin { "How this was made" }
                    pre { (manifest.commands.join("\n")) }
                    p {
                        "Report by majmap " (env!("CARGO_PKG_VERSION")) ". The data:"
                        @for file in ["results.csv", "summary.csv", "results.json", "results.tex"] { " " a href=(file) { (file) } }
                    }
                }
                script { (PreEscaped(include_str!("page.js"))) }
            }
        }
    };
    page.into_string()
}
