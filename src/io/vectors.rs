//! Reading a table of input vectors: CSV, as spreadsheets save it.

use crate::base::text::{counted, shown};
use crate::base::{Error, Result};

const SEPARATORS: [char; 3] = [',', ';', '\t'];

#[derive(Clone, Debug)]
pub(crate) struct Row {
    pub line: usize,
    pub cells: Vec<String>,
}

/// Every row has a cell for each name of the header, and no cell is empty.
#[derive(Clone, Debug)]
pub(crate) struct VectorTable {
    pub header: Row,
    pub rows: Vec<Row>,
}

/// The one that a first line `sep=;` names, or else the one that parts the header into most names.
fn separator(text: &str) -> char {
    let first = text.lines().find(|line| line.contains(char::is_alphanumeric)).unwrap_or_default();
    let unquoted: String = first.split('"').step_by(2).collect();
    let count = |separator: &char| unquoted.matches(*separator).count();
    SEPARATORS.into_iter().rev().max_by_key(count).unwrap_or(SEPARATORS[0])
}

/// The rows that are not blank, without the empty cells at their ends.
fn rows(text: &str) -> Result<Vec<Row>> {
    let mut builder = csv::ReaderBuilder::new();
    builder.has_headers(false).flexible(true).trim(csv::Trim::All).delimiter(separator(text) as u8);
    let mut rows = Vec::new();
    for record in builder.from_reader(text.as_bytes()).records() {
        let record = record.map_err(|error| Error::input(error.to_string()))?;
        let (line, start) = record.position().map_or((1, 0), |at| (at.line() as usize, at.byte() as usize));
        // A record's position is that of the empty lines before it.
        let line = line + text.as_bytes()[start..].iter().take_while(|&&byte| byte == b'\n').count();
        let mut cells: Vec<String> = record.iter().map(str::to_owned).collect();
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        let names_separator = rows.is_empty() && cells == ["sep="];
        rows.extend((!cells.is_empty() && !names_separator).then_some(Row { line, cells }));
    }
    Ok(rows)
}

pub(crate) fn read(text: &str) -> Result<VectorTable> {
    let mut rows = rows(text)?;
    let is_used = |column: usize| rows.iter().any(|row| row.cells.get(column).is_some_and(|cell| !cell.is_empty()));
    let used: Vec<bool> = (0..rows.first().map_or(0, |header| header.cells.len())).map(is_used).collect();
    for row in &mut rows {
        let mut used = used.iter();
        row.cells.retain(|_| used.next() != Some(&false));
    }
    let mut rows = rows.into_iter();
    let header = rows.next().ok_or_else(|| Error::input("the file is empty: expected a header of input names"))?;
    if let Some(column) = header.cells.iter().position(String::is_empty) {
        return Err(
            Error::input(format!("the header has no name for value {} of a row", column + 1)).at_line(header.line)
        );
    }
    let (names, rows): (_, Vec<Row>) = (&header.cells, rows.collect());
    for Row { line, cells } in &rows {
        let cause = match (0..names.len()).find(|&column| cells.get(column).is_none_or(String::is_empty)) {
            Some(column) => format!("the row has no value for `{}`", shown(&names[column])),
            None if cells.len() == names.len() => continue,
            None => format!(
                "the row has {}, but the header {}",
                counted(cells.len(), "value"),
                counted(names.len(), "name")
            ),
        };
        return Err(Error::input(cause).at_line(*line));
    }
    if rows.is_empty() {
        return Err(Error::input("no row of values follows the header").at_line(header.line));
    }
    Ok(VectorTable { header, rows })
}
