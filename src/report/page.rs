//! The HTML page: one file that needs no network.

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::answer::{self, Finding, Topic, caveats};
use super::counts::Count;
use super::crossing::crossings;
use super::figure::Figure;
use super::files::library_path;
use super::grid::{Grid, Pair};
use super::plots::{self, Plot};
use super::sweep::sweeps;
use super::tables::{self, CHIEF, Cell, Table};
use super::text::typeset;
use super::uncertainty::sensitivities;
use super::variation_plots;
use crate::base::Result;
use crate::base::text::counted;
use crate::study::{Library, Role};

/// The plots of further fronts are folded away.
const MAX_OPEN_FRONTS: usize = 4;
/// A longer library is only linked.
const MAX_SHOWN_BYTES: usize = 32 << 10;

fn cell(cell: &Cell, is_numeric: bool) -> Markup {
    let [low, high] = if let Cell::Gain(gain, _) = cell { gain.ends() } else { [1.0; 2] };
    let (wins, loses) = (low >= 1.005, high <= 0.995);
    html! {
        td.number[is_numeric].wins[wins].loses[loses] data-value=[cell.value()] {
            @match cell {
                Cell::Failed(error) => span.failed title=(error) { (cell.text()) },
                Cell::Share(share) => span.bar style=(format!("background-size:{share:.1}% 100%")) { (cell.text()) },
                Cell::Files(links, reasons) => {
                    @for (extension, path) in links { a href=(path) { "." (extension) } " " }
                    @for reason in reasons { small { (reason) } }
                }
                Cell::Number(..) | Cell::Gain(..) => {
                    @let text = cell.text_with(typeset);
                    @let (figure, brackets) = text.split_at(text.find(" (").unwrap_or(text.len()));
                    (figure) @if !brackets.is_empty() { small { (brackets) } }
                }
                _ => (cell.text_with(typeset)),
            }
        }
    }
}

fn table(table: &Table) -> Markup {
    let is_numeric: Vec<bool> = (0..table.head.len()).map(|column| table.is_numeric(column)).collect();
    let lines = |lines: &[Vec<Cell>]| {
        html! {
            @for line in lines { tr { @for (own, &is_numeric) in line.iter().zip(&is_numeric) { (cell(own, is_numeric)) } } }
        }
    };
    html! {
        @if !table.body.is_empty() { div.scroll tabindex="0" { table {
            thead { tr {
                @for ((heading, unit), &is_numeric) in table.head.iter().zip(&is_numeric) {
                    th.number[is_numeric] scope="col" { button type="button" { (heading) } @if !unit.is_empty() { small { (typeset(unit)) } } }
                }
            } }
            tbody { (lines(&table.body)) }
            @if !table.foot.is_empty() { tfoot { (lines(&table.foot)) } }
        } } }
    }
}

/// The path and the SVG of each plot that the page shows.
#[derive(Default)]
struct Gallery(Vec<(String, String)>);

impl Gallery {
    fn show(&mut self, plot: Option<Plot>) -> Result<Markup> {
        let Some(Plot { name, caption, chart }) = plot else { return Ok(html! {}) };
        let (path, svg) = (format!("plots/{name}.svg"), chart.to_svg()?);
        let shown = html! {
            figure {
                div role="img" aria-label=(caption) { (PreEscaped(&svg)) }
                figcaption { (caption) " " a href=(path) { "SVG" } }
            }
        };
        self.0.push((path, svg));
        Ok(shown)
    }
}

fn stated(finding: &Finding) -> Markup {
    html! { strong { (finding.verdict) } " " span { (finding.detail) } }
}

/// A sentence for each technology, and nothing else, so that it fits the first screen of a phone.
fn opening(grid: &Grid) -> Markup {
    let (caveats, mut answers) = (caveats(grid), answer::of_rows(grid, Topic::Technology));
    if answers.is_empty() {
        answers = answer::of_rows(grid, Topic::OtherRow);
    }
    html! {
        @for caveat in &caveats { p.caveat { (caveat) } }
        ul #answer { @for finding in &answers { li { (finding.verdict) } } }
        p.note {
            "All figures are geometric means over the circuits"
            @if grid.trials > 1 { ", as the median of " (grid.trials) " seeds with the range in brackets" }
            ". What the assumptions allow takes in the seeds, the readings, the uncertain figures, and "
            a href="#omissions" { "what each model leaves out" } ". "
            @if caveats.is_empty() { "Every result is proved equal to its source." }
        }
    }
}

fn ladder(grid: &Grid, gallery: &mut Gallery) -> Result<Markup> {
    let steps = (1..).zip(&grid.manifest.ladder);
    Ok(html! {
        @if grid.manifest.ladder.iter().any(|step| step.rows.is_some()) {
            h2 #ladder { "The ladder: one thing at a time" }
            div.cards {
                div {
                    (table(&tables::ladder(grid, &tables::given(grid, &CHIEF))))
                    ul.note { @for (number, step) in steps { li {
                        "Step " (number) " is "
                        @if let Some([row, over]) = step.rows {
                            (grid.describe_briefly(Pair { row, over }))
                            @for own in &grid.manifest.rows[row].overrides { ", " code { (own) } }
                        } @else {
                            (step.what) "; it was not mapped, which " code { "--ladder" } " does"
                        }
                        "."
                    } } }
                }
                (gallery.show(plots::ladder(grid))?)
            }
        }
    })
}

fn as_modelled(grid: &Grid, gallery: &mut Gallery) -> Result<Markup> {
    let ([means, gains], rows) = (tables::main_tables(grid), &grid.manifest.rows);
    let first_rows =
        (0..grid.manifest.libraries.len()).filter_map(|own| rows.iter().position(|row| row.library == own));
    Ok(html! {
        h2 #omissions { "What the models leave out" }
        dl { @for row in first_rows {
            dt { (grid.manifest.library_of(row).label) }
            dd { ul {
                @for own in grid.omissions(row) { li { (own) } }
                @if grid.omissions(row).is_empty() { li { "nothing that it lists" } }
            } }
        } }
        h2 #means { "The figures as modelled" }
        @for finding in answer::of_rows(grid, Topic::Technology) { p { (finding.detail) } }
        (table(&gains))
        (table(&means))
        (table(&tables::counts(grid, &grid.rows())))
        p.note {
            "A gain above 1 favours the first row, but counts nothing that its model leaves out. "
            "Energy is that of one operation, and power is energy × throughput. Without pipelining ADP, "
            "area × delay × power, is therefore area × energy: it hides delay. "
            "AD is area × delay, EDP is energy × delay, and ADE is area × delay × energy. "
            "Wear is the most writes to one cell in a run. "
            "A dash marks a figure that a library lacks, or has in other units. "
            "Circuits whose figure is missing or zero are in no mean; n counts the rest."
        }
        div.cards #plots {
            (gallery.show(plots::gains(grid))?)
            @for across in [Figure::Area, Figure::Energy] { (gallery.show(plots::scatter(grid, [across, Figure::Delay]))?) }
        }
    })
}

/// What was asked for beyond the comparison.
fn variations(grid: &Grid, gallery: &mut Gallery) -> Result<Markup> {
    let mut fronts = plots::fronts(grid);
    let folded = fronts.split_off(fronts.len().min(MAX_OPEN_FRONTS));
    Ok(html! {
        @for (number, own) in (1..).zip(&sensitivities(grid)) {
            h2 { "Uncertain figures: " (grid.describe_briefly(own.subject)) }
            p { (stated(&answer::of_sensitivity(grid, own))) }
            div.cards { (gallery.show(variation_plots::sensitivity(grid, number, own))?) }
            (table(&tables::uncertainty(grid, own, &grid.figures())))
        }
        @let sweeps = sweeps(grid);
        @for (position, sweep) in sweeps.iter().enumerate() {
            @let is_first = sweeps[..position].iter().all(|other| other.parameter.name != sweep.parameter.name);
            h2 { "Sweep of " (sweep.parameter.name) }
            p { (stated(&answer::of_sweep(grid, sweep))) }
            div.cards {
                (gallery.show(variation_plots::cycles(grid, position + 1, sweep).filter(|_| is_first))?)
                (gallery.show(variation_plots::sweep(grid, position + 1, sweep))?)
                (table(&tables::break_evens(grid, sweep)))
            }
            (table(&tables::sweep(grid, sweep)))
            p.note { "Between two values, each circuit's area, delay and energy are interpolated linearly." }
            @if is_first { (table(&tables::swept_counts(grid, sweep))) }
        }
        @for (number, crossing) in (1..).zip(&crossings(grid)) {
            h2 { "Break-even over two keys" }
            p { (stated(&answer::of_crossing(grid, crossing))) }
            div.cards {
                (gallery.show(variation_plots::crossing(grid, number, crossing))?)
                @if let Some(surface) = crossing.deciding(grid) { (table(&tables::crossing(grid, crossing, &surface))) }
            }
        }
        @if !fronts.is_empty() {
            h2 #fronts { "Pareto fronts: area against delay" }
            div.cards { @for plot in fronts { (gallery.show(Some(plot))?) } }
            @if !folded.is_empty() {
                details { summary { "The other circuits" } div.cards { @for plot in folded { (gallery.show(Some(plot))?) } } }
            }
            details { summary { "Each point" } (table(&tables::fronts(grid))) }
        }
    })
}

fn library(grid: &Grid, position: usize, library: &Library) -> Markup {
    let (rows, settings) = (&grid.manifest.rows, &library.settings);
    let is_own = |row: usize| rows[row].library == position && rows[row].role == Role::Main;
    let entries = grid.results().map(|result| result.0).filter(|entry| is_own(entry.row));
    let summaries = entries.filter_map(|entry| grid.summary(entry.row, entry.circuit, entry.trial));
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
            @if !library.assumptions.is_empty() { dt { "assumed or derived" } dd { ul { @for line in &library.assumptions { li { (line) } } } } }
            @if !notes.is_empty() { dt { "notes on results" } dd { ul { @for note in &notes { li { (note) } } } } }
            dt { "mapping" }
            dd {
                "goal " (settings.goal) ", effort " (settings.effort) @if settings.no_opt { ", not optimised" }
                @if settings.sequential { ", with registers: an operation is one step, and the delay its period" }
                @if let Some(bound) = settings.max_delay { ", delay at most " (bound) }
                @for (name, time) in &settings.arrivals { ", " (name) " arrives at " (time) }
                @if settings.overwrite_inputs { ", inputs may be overwritten" }
                @if settings.wear_levelling { ", writes spread over the cells" }
                @if let Some(bound) = settings.max_cells { ", at most " (bound) " cells" }
                ", seed " (settings.seed) @if grid.trials > 1 { " and the next " (grid.trials - 1) } ", majmap " (settings.version)
            }
            dt { "file" } dd { a href=(library_path(position, library)) { (library_path(position, library)) } }
        }
        @if library.toml.len() <= MAX_SHOWN_BYTES { details.text { summary { "The library's text" } pre { (library.toml) } } }
    }
}

fn details(grid: &Grid) -> Markup {
    let (failures, rows) = (grid.failures().collect::<Vec<_>>(), grid.rows());
    let others = answer::of_rows(grid, Topic::OtherRow);
    html! {
        @if !others.is_empty() {
            h2 #further { "Other rows and readings" }
            ul { @for finding in &others { li { (stated(finding)) } } }
        }
        h2 #circuits { "Each circuit" }
        @if !failures.is_empty() {
            ul #failures {
                @for (circuit, row, error) in failures { li { span.failed { (grid.name(circuit)) ", " (grid.manifest.label(row)) } ": " (error) } }
            }
        }
        div #results { (table(&tables::results(grid, &rows, &grid.figures(), &Count::among(grid, &rows)))) }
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

/// The page, and the path and the SVG of each of its plots.
pub fn page(grid: &Grid) -> Result<(String, Vec<(String, String)>)> {
    let (manifest, mut gallery) = (grid.manifest, Gallery::default());
    let compared = manifest.libraries.iter().enumerate().filter(|own| manifest.main_of(own.0).is_some());
    let labels: Vec<&str> = compared.map(|(_, library)| &*library.label).collect();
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
                    (opening(grid))
                    (ladder(grid, &mut gallery)?)
                    (as_modelled(grid, &mut gallery)?)
                    (variations(grid, &mut gallery)?)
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
    Ok((page.into_string(), gallery.0))
}
