//! Making a schedule fit in a given number of cells.

use super::anneal::{Cooling, anneal};
use super::editor::Prices;
use super::emit::Size;
use super::recipe::Compiler;
use super::search::{Population, is_searchable};
use crate::backend::memory::recompute::thin_to;
use crate::backend::memory::schedule::Schedule;
use crate::backend::memory::task::no_fit;
use crate::base::Result;

// Tuning, set on EPFL and PRESENT.

/// Factors on the price of a cell, raised until the limit is met, and the heat of the cooling under each.
const CELL_FACTORS: [f64; 3] = [1.0, 4.0, 16.0];
const HEAT: f32 = 0.3;
/// The same for the schedule that has recomputed values, which more heat would merge again.
const LAST_CELL_FACTOR: f64 = 8.0;
const LAST_HEAT: f32 = 0.15;
/// A small program is searched under each of these prices of register pressure, with this share of the usual work.
const PRESSURE_PRICES: [f64; 3] = [0.01, 0.04, 0.15];
const SEARCH_SHARE: f64 = 0.25;

/// The best schedule so far: the shortest that fits, or else the one in fewest cells.
struct Best {
    limit: usize,
    schedule: Schedule,
    size: Size,
}

impl Best {
    fn offer(&mut self, schedule: Schedule) {
        let size = schedule.size();
        if size.rank(self.limit) < self.size.rank(self.limit) {
            (self.schedule, self.size) = (schedule, size);
        }
    }

    fn fits(&self) -> bool {
        self.size.cells <= self.limit
    }

    /// Whether more annealing could close the gap.
    fn is_near(&self) -> bool {
        self.size.cells - self.size.cells / 3 <= self.limit
    }
}

/// A schedule for the same function in at most `limit` cells.
pub(super) fn fit(compiler: &Compiler, schedule: Schedule, limit: usize) -> Result<Schedule> {
    let mut best = Best { limit, size: schedule.size(), schedule: schedule.clone() };
    if best.fits() {
        return Ok(schedule);
    }
    // Cells grow dearer until the limit is met.
    let mut start = schedule;
    for factor in CELL_FACTORS {
        let thrifty = Compiler { cell_weight: factor * compiler.cell_weight, ..compiler.clone() };
        if factor > 1.0 {
            start = thrifty.cooled(start, HEAT);
        }
        recompute(compiler, start.clone(), &mut best);
        if best.fits() && factor > 1.0 || !best.is_near() {
            break;
        }
    }
    if !best.fits() && start.kept.contains(&false) {
        // A value cannot be made again from inputs that are gone.
        recompute(compiler, Schedule { kept: vec![true; start.kept.len()], ..start.clone() }, &mut best);
    }
    for restructures in [false, compiler.restructures] {
        if !best.is_near() {
            break;
        }
        let thrifty = Compiler { cell_weight: LAST_CELL_FACTOR * compiler.cell_weight, ..compiler.clone() };
        let cooling = Cooling { sweeps: compiler.sweeps(&best.schedule) / 2, heat: LAST_HEAT, restructures };
        recompute(
            compiler,
            anneal(thrifty.editor(&best.schedule), cooling, Default::default(), compiler.context),
            &mut best,
        );
    }
    if compiler.restructures && is_searchable(&start) {
        for pressure in PRESSURE_PRICES {
            let prices = Prices { pressure, ..Prices::default() };
            let found =
                Population { prices, max_cells: Some(limit), ..compiler.search(&start, SEARCH_SHARE) }.run(&start);
            recompute(compiler, found, &mut best);
        }
    }
    if !best.fits() {
        return Err(no_fit(limit, best.size.cells));
    }
    Ok(best.schedule)
}

/// Offers each schedule on the way to fewer cells.
fn recompute(compiler: &Compiler, schedule: Schedule, best: &mut Best) {
    thin_to(best.limit, schedule, compiler.context, |schedule| {
        best.offer(Schedule { kept: compiler.kept.clone(), ..schedule.clone() });
        (schedule.size().cells, schedule.pressure())
    });
}
