//! A study's tables, plots and page.

mod answer;
mod chart;
mod counts;
mod crossing;
mod figure;
mod files;
mod first_release;
mod grid;
mod latex;
mod mean;
mod page;
mod parameter;
mod plots;
mod replace;
mod sweep;
mod tables;
mod text;
mod uncertainty;
mod variation_plots;

pub use answer::{Finding, Topic};
pub(crate) use answer::{caveats, findings};
pub(crate) use figure::figure_key;
pub(crate) use grid::Grid;
pub(crate) use replace::{check_replaceable, remove_stale_plots};
pub(crate) use tables::{Table, main_tables, overview};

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
    let (page, plots) = page::page(grid)?;
    let [results, summary] = [files::results_csv(grid), files::summary_csv(grid)].map(|lines| files::csv(&lines));
    let texts = [page, format!("{:#}\n", document(grid)), results?, summary?, latex::document(grid)];
    let main = MAIN_FILES.map(str::to_owned).into_iter().zip(texts);
    Ok(main.chain(plots).chain(files::libraries(grid.manifest)).collect())
}
