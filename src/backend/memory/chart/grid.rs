//! The plotting area: a bin for so many instructions by so many cells, and no row shared by two groups.

use std::ops::Range;

use super::rows::Group;
use crate::backend::memory::instruction::Cell;

pub(super) struct Grid {
    pub left: f64,
    pub top: f64,
    pub columns: usize,
    /// Instructions in a column, and the most cells in a row.
    pub bin: (usize, usize),
    /// The width of a column, and the height of a row.
    pub pitch: (f64, f64),
    /// The cells of each row, the row of each cell that is shown, and the rows of each group.
    pub rows: Vec<Vec<Cell>>,
    pub row_of: Vec<Option<usize>>,
    pub groups: Vec<(String, Range<usize>)>,
}

fn tenths(value: f64) -> f64 {
    (value * 10.0).round() / 10.0
}

impl Grid {
    /// At the origin, with bins of size 1.
    pub fn new(groups: Vec<Group>, cells: usize, length: usize, bin: (usize, usize)) -> Self {
        let (mut rows, mut row_of, mut spans) = (Vec::new(), vec![None; cells], Vec::new());
        for Group { name, cells } in groups {
            let first = rows.len();
            for row in cells.chunks(cells.len().div_ceil(cells.len().div_ceil(bin.1))) {
                row.iter().for_each(|&cell| row_of[cell as usize] = Some(rows.len()));
                rows.push(row.to_vec());
            }
            spans.push((name, first..rows.len()));
        }
        let columns = length.div_ceil(bin.0).max(1);
        Self { left: 0.0, top: 0.0, columns, bin, pitch: (1.0, 1.0), rows, row_of, groups: spans }
    }

    pub fn x(&self, instructions: f64) -> f64 {
        tenths(self.left + instructions / self.bin.0 as f64 * self.pitch.0)
    }

    pub fn y(&self, rows: f64) -> f64 {
        tenths(self.top + rows * self.pitch.1)
    }

    pub fn right(&self) -> f64 {
        self.left + self.columns as f64 * self.pitch.0
    }

    pub fn bottom(&self) -> f64 {
        self.y(self.rows.len() as f64)
    }
}
