//! The figures that only some technologies have.

use super::grid::Grid;
use super::mean::{Mean, Spread};
use crate::backend::{Details, Summary};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Count {
    Gates,
    Levels,
    Tiles,
    Instructions,
    Cycles,
    Cells,
    Wear,
}

impl Count {
    pub const ALL: [Self; 7] =
        [Self::Gates, Self::Levels, Self::Tiles, Self::Instructions, Self::Cycles, Self::Cells, Self::Wear];

    /// Its name in CSV and JSON, and at the head of a column with its unit.
    pub fn names(self) -> [&'static str; 3] {
        match self {
            Self::Gates => ["gates", "gates", ""],
            Self::Levels => ["gate_levels", "levels", ""],
            Self::Tiles => ["tiles", "tiles", ""],
            Self::Instructions => ["instructions", "instructions", ""],
            Self::Cycles => ["cycles", "cycles", ""],
            Self::Cells => ["cells", "cells", ""],
            Self::Wear => ["max_writes", "wear", "max writes"],
        }
    }

    pub fn of(self, summary: &Summary) -> Option<u64> {
        use Details::{Cells, FreeQca, Majority, Program, Qca, Routed};
        let is_gate = |name: &str| name.starts_with("maj") || matches!(name, "and2" | "or2");
        let gates = summary.device_costs.iter().filter(|device| is_gate(&device.name));
        Some(match (self, &summary.details) {
            (Self::Gates, Majority { .. } | Routed { .. }) => gates.fold(0, |sum, own| own.count.saturating_add(sum)),
            (Self::Gates, &(Cells { cell_count: count, .. } | Program { gates: Some(count), .. }))
            | (Self::Tiles, &Qca { tiles: count, .. })
            | (Self::Cells, &FreeQca { cells: count, .. }) => count as u64,
            (
                Self::Levels,
                &(Majority { gate_levels, .. } | Routed { gate_levels, .. } | Cells { gate_levels, .. }),
            ) => gate_levels.into(),
            (Self::Instructions, &Program { instructions: count, .. })
            | (Self::Cycles, &Program { cycles: count, .. })
            | (Self::Cells, &(Program { cells: count, .. } | Qca { cells: count, .. })) => count,
            (Self::Wear, &Program { max_writes, .. }) => max_writes.into(),
            _ => return None,
        })
    }

    fn at(self, grid: &Grid, row: usize, circuit: usize, trial: usize) -> Option<f64> {
        self.of(grid.summary(row, circuit, trial)?).map(|count| count as f64)
    }

    pub fn value(self, grid: &Grid, row: usize, circuit: usize) -> Option<Spread> {
        grid.spread(|trial| self.at(grid, row, circuit, trial))
    }

    /// Those that one of `rows` has.
    pub fn among(grid: &Grid, rows: &[usize]) -> Vec<Self> {
        let has = |count: Self, row: usize| grid.circuits().any(|circuit| count.at(grid, row, circuit, 0).is_some());
        Self::ALL.into_iter().filter(|&count| rows.iter().any(|&row| has(count, row))).collect()
    }

    /// For each of `rows`, over the circuits for which it is above zero in all rows that have it.
    pub fn means(self, grid: &Grid, rows: &[usize]) -> Vec<Option<Mean>> {
        let value = |row, circuit, trial| self.at(grid, row, circuit, trial).filter(|&count| count > 0.0);
        let has = |row: usize, circuit: usize| grid.spread(|trial| value(row, circuit, trial)).is_some();
        let rivals: Vec<usize> = rows.iter().copied().filter(|&row| grid.circuits().any(|own| has(row, own))).collect();
        let shared: Vec<usize> = grid.circuits().filter(|&own| rivals.iter().all(|&row| has(row, own))).collect();
        let mean = |&row| Mean::of(shared.iter().copied(), grid.trials, &|circuit, trial| value(row, circuit, trial));
        rows.iter().map(mean).collect()
    }
}
