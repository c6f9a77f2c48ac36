//! A study's tables, plots and page.

mod answer;
mod figure;
mod files;
mod first_release;
mod grid;
mod page;
mod plots;
mod replace;
mod sweep;
mod tables;
mod text;

pub use answer::Finding;
pub(crate) use answer::{caveats, findings};
pub(crate) use grid::Grid;
pub(crate) use replace::check_replaceable;
pub(crate) use tables::{Table, gains, means};

use crate::base::Result;

pub(crate) const PAGE: &str = "index.html";
const RESULTS: &str = "results.json";
const MAIN_FILES: [&str; 5] = [PAGE, RESULTS, "results.csv", "summary.csv", "results.tex"];

/// The document in `results.json`.
pub(crate) fn document(grid: &Grid) -> serde_json::Value {
    files::json(grid)
}

/// The path and the contents of each file of the report.
pub(crate) fn render(grid: &Grid) -> Result<Vec<(String, String)>> {
    render_with(grid, page::opening(grid))
}

fn render_with(grid: &Grid, opening: maud::Markup) -> Result<Vec<(String, String)>> {
    let plots = plots::Plots::new(grid)?;
    let (page, json) = (page::page(grid, &plots, opening), format!("{:#}\n", document(grid)));
    let texts = [page, json, files::results_csv(grid)?, files::summary_csv(grid)?, files::latex(grid)];
    let mut contents: Vec<_> = MAIN_FILES.map(str::to_owned).into_iter().zip(texts).collect();
    contents.extend(plots.all().map(|plot| (plot.path.clone(), plot.svg.clone())));
    let libraries = grid.manifest.libraries.iter().enumerate();
    contents
        .extend(libraries.map(|(position, library)| (files::library_path(position, library), library.toml.clone())));
    Ok(contents)
}
