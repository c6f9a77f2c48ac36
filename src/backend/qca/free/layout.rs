//! A layout of single cells that is not simulated yet, and how such are ranked.

use crate::backend::qca::cells::Cell;
use crate::tech::MapGoal;

/// A cell, and the quarter cycle from the change of the inputs for which its zone stands.
#[derive(Clone, Copy)]
pub struct Timed {
    pub cell: Cell,
    pub phase: i16,
}

#[derive(Clone)]
pub struct Layout {
    /// From column and row 0 on.
    pub cells: Vec<Timed>,
    pub crossings: usize,
    pub hold_cycles: usize,
    pub latency_cycles: f64,
}

impl Layout {
    /// The longest path passes `zones` zones.
    pub fn new(mut cells: Vec<Timed>, crossings: usize, hold_cycles: usize, zones: usize) -> Self {
        let (left, top) =
            cells.iter().fold((usize::MAX, usize::MAX), |(x, y), own| (x.min(own.cell.x), y.min(own.cell.y)));
        cells.iter_mut().for_each(|Timed { cell, .. }| (cell.x, cell.y) = (cell.x - left, cell.y - top));
        Self { cells, crossings, hold_cycles, latency_cycles: zones as f64 / 4.0 }
    }

    pub fn cells(&self) -> impl Iterator<Item = Cell> {
        self.cells.iter().map(|own| own.cell)
    }

    /// Its columns and rows.
    pub fn size(&self) -> (usize, usize) {
        self.cells().fold((0, 0), |(x, y), cell| (x.max(cell.x + 1), y.max(cell.y + 1)))
    }
}

/// A goal in terms of what is known of a layout before it is simulated. Smaller is better.
#[derive(Clone, Copy)]
pub struct Objective(pub MapGoal);

impl Objective {
    pub fn score(self, layout: &Layout) -> f64 {
        let (area, cells, delay) =
            ((layout.size().0 * layout.size().1) as f64, layout.cells.len() as f64, layout.latency_cycles);
        let tie = |figure: f64| figure / (figure + 1.0) / 4.0;
        match self.0 {
            MapGoal::Cells => cells + tie(area),
            MapGoal::Area => area + tie(cells),
            MapGoal::Crossings => layout.crossings as f64 + tie(cells),
            MapGoal::Delay => delay + tie(cells),
            MapGoal::AreaDelay => area * delay,
            MapGoal::Energy => cells * layout.hold_cycles as f64,
            MapGoal::Adp => area * delay * cells,
        }
    }
}
