//! A study's tables, plots and page.

mod answer;
mod figure;
mod files;
mod grid;
mod page;
mod plots;
mod sweep;
mod tables;
mod text;

pub(crate) use answer::{caveats, findings};
pub(crate) use grid::Grid;
pub(crate) use tables::{Table, gains, means};

use crate::base::Result;

pub(crate) const PAGE: &str = "index.html";

/// The document in `results.json`.
pub(crate) fn document(grid: &Grid) -> serde_json::Value {
    files::json(grid)
}

/// The path and the contents of each file of the report.
pub(crate) fn render(grid: &Grid) -> Result<Vec<(String, String)>> {
    let plots = plots::Plots::new(grid)?;
    let mut contents = vec![
        (PAGE.to_owned(), page::page(grid, &plots)),
        ("results.json".to_owned(), format!("{:#}\n", document(grid))),
        ("results.csv".to_owned(), files::results_csv(grid)?),
        ("summary.csv".to_owned(), files::summary_csv(grid)?),
        ("results.tex".to_owned(), files::latex(grid)),
    ];
    contents.extend(plots.all().map(|plot| (plot.path.clone(), plot.svg.clone())));
    let libraries = grid.manifest.libraries.iter().enumerate();
    contents
        .extend(libraries.map(|(position, library)| (files::library_path(position, library), library.toml.clone())));
    Ok(contents)
}
