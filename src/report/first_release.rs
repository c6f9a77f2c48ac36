//! The report of release 0.1.0, which kept no list of its files. Nothing here is shown: it serves to know those
//! files as majmap's own, and `tests/stored/report-1` holds it to them.

use rustc_hash::FxHashSet;

use super::grid::Grid;
use super::tables::{self, Cell, Table};
use super::text::latex_text;
use super::{MAIN_FILES, files};
use crate::base::text::rounded;

/// How many columns `results.csv` and `summary.csv` had.
const COLUMNS: [usize; 2] = [23, 6];
/// The CRC-32 of the page's style and of its script.
const FIXED_PARTS: [(&str, u32); 2] = [("style", 0x9625_691d), ("script", 0x12ef_55ed)];
/// The words of three letters or more that its page and its plots could show, besides those of the study.
const WORDS: &str = "\
    above ade adp against aig all amp and apos are area assumptions bar beats below better between black both \
    break breaks budget but can check circuit circuits compared cost count counts csv dash data delay device \
    differ dot each edp effort energy equal even every failed figure file files for from gain gains geometric \
    goal has hides higher how interpolated its json larger leaves left less libraries library line linearly \
    longer loses lower made majmap mapped mapping marks mean means mig missing model mop not notes one operation \
    optimised out over overrides plots power proof proved quot ran reading report rest result results right same \
    seed shares shorter shows simulated slower smaller some source stands such sum summary svg sweep swept \
    technology tex text the their these this throughput ties toml two under units value values was where whose \
    win wins with yet zero";

fn tabular(table: &Table, columns: usize) -> String {
    let text = |cell: &Cell| match cell {
        Cell::Number(own, unit) => {
            rounded(own.median, 4) + &String::from_iter(unit.iter().map(|unit| format!(" {unit}")))
        }
        Cell::Gain(own, n) => rounded(own.median, 3) + "×" + &String::from_iter(n.map(|n| format!(" (n={n})"))),
        _ => cell.text(),
    };
    let line = |cells: Vec<String>| {
        cells[..columns].iter().map(|cell| latex_text(cell)).collect::<Vec<_>>().join(" & ") + " \\\\\n"
    };
    let lines = |part: &[Vec<Cell>]| -> String {
        let text: String = part.iter().map(|cells| line(cells.iter().map(text).collect())).collect();
        if text.is_empty() { text } else { text + "\\hline\n" }
    };
    let (headings, units): (Vec<String>, Vec<String>) = table.head.iter().cloned().unzip();
    let units = if units.concat().is_empty() { String::new() } else { line(units) };
    let alignment: String = (0..columns).map(|column| if table.is_numeric(column) { 'r' } else { 'l' }).collect();
    let (headings, body, foot) = (line(headings), lines(&table.body), lines(&table.foot));
    format!("\\begin{{tabular}}{{{alignment}}}\n\\hline\n{headings}{units}\\hline\n{body}{foot}\\end{{tabular}}\n")
}

fn latex(grid: &Grid) -> String {
    let [means, gains] = tables::main_tables(grid);
    let parts = [
        ("Geometric means", means, 0),
        ("Gains; above 1 the first row wins", gains, 0),
        ("Each circuit", tables::results(grid, &grid.rows(), &grid.figures(), &[]), 1),
    ];
    let filled = parts.iter().filter(|(_, table, _)| !table.body.is_empty());
    let texts =
        filled.map(|(title, table, left_out)| format!("% {title}\n{}", tabular(table, table.head.len() - left_out)));
    texts.collect::<Vec<_>>().join("\n")
}

/// The path and the contents of each file but the page and the plots.
pub fn data_files(grid: &Grid) -> Vec<(String, String)> {
    let tables = [files::results_csv(grid), files::summary_csv(grid)].into_iter().zip(COLUMNS);
    let tables = tables.map(|(mut lines, columns)| {
        lines.iter_mut().for_each(|line| line.truncate(columns));
        files::csv(&lines).unwrap_or_default()
    });
    let texts = [format!("{:#}\n", files::figures_json(grid))].into_iter().chain(tables).chain([latex(grid)]);
    MAIN_FILES[1..].iter().map(|&path| path.to_owned()).zip(texts).chain(files::libraries(grid.manifest)).collect()
}

/// What stands between the tags of a page or a plot; `None` if its frame is not that release's.
pub fn shown_text(text: &str) -> Option<String> {
    let mut text = text.to_owned();
    if text.starts_with("<!DOCTYPE html><html lang=\"en\">") && text.ends_with("</script></body></html>") {
        for (tag, expected) in FIXED_PARTS {
            let (before, rest) = text.split_once(&format!("<{tag}>"))?;
            let ((inside, after), mut sum) = (rest.split_once(&format!("</{tag}>"))?, flate2::Crc::new());
            sum.update(inside.as_bytes());
            text = (sum.sum() == expected).then(|| [before, after].concat())?;
        }
    } else if !text.starts_with("<svg width=\"480\" ") || !text.ends_with("</svg>\n") {
        return None;
    }
    let pieces = text.split('<').filter_map(|piece| Some(piece.split_once('>')?.1));
    (!text.contains("<!--")).then(|| pieces.collect::<Vec<_>>().join(" "))
}

/// Whether each word of `shown` is one of that release, or stands in the study's `data`.
pub fn has_only_known_words(shown: &str, data: &str) -> bool {
    let (shown, data) = (shown.to_ascii_lowercase(), data.to_ascii_lowercase());
    let words: FxHashSet<&str> =
        shown.split(|c: char| !c.is_ascii_alphabetic()).filter(|word| word.len() > 2).collect();
    words.iter().all(|&word| WORDS.split(' ').any(|known| known == word) || data.contains(word))
}
