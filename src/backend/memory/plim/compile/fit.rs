//! Making a schedule fit in a given number of cells.

use super::anneal::{Cooling, anneal};
use super::editor::Prices;
use super::recipe::Compiler;
use super::recompute::drop_values;
use super::schedule::{Schedule, Size};
use super::search::{Population, is_searchable};
use crate::base::{Error, Result};

// Tuning, set on EPFL and PRESENT.

/// Recomputing stops when the gates have grown by this factor, and this many more.
const MAX_GROWTH: (usize, usize) = (8, 20_000);
/// It also stops after this many rounds in a row that save no cell.
const PATIENCE: usize = 12;
/// Far below the peak most tries to drop a value fail, so they may be this many gates apart.
const MAX_PAUSE: u32 = 64;
/// Factors on the price of a cell, raised until the limit is met, and the heat of the cooling under each.
const CELL_FACTORS: [f64; 3] = [1.0, 4.0, 16.0];
const HEAT: f32 = 0.3;
/// The same for the schedule that has recomputed values, which more heat would merge again.
const LAST_CELL_FACTOR: f64 = 8.0;
const LAST_HEAT: f32 = 0.15;
/// A small program is searched under each of these prices of register pressure, with this share of the usual work.
const PRESSURE_PRICES: [f64; 3] = [0.01, 0.04, 0.15];
const SEARCH_SHARE: f64 = 0.25;
/// By effort, the gates that recomputing may visit: so many for each gate, and so many more.
const WORK: [(usize, usize); 3] = [(20, 200_000), (60, 500_000), (300, 3_000_000)];
/// A round aims to save at most one such part of the gap, and of the cells: small steps recompute less.
const GAP_PARTS: usize = 4;
const CELL_PARTS: usize = 16;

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
        recompute(compiler, anneal(thrifty.editor(&best.schedule), cooling, compiler.context), &mut best);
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
        let least = best.size.cells;
        return Err(Error::unmet(format!(
            "no program was found that fits in {limit} cells; the least reached is {least}"
        )));
    }
    Ok(best.schedule)
}

/// Drops values round after round, and offers each schedule on the way.
fn recompute(compiler: &Compiler, mut schedule: Schedule, best: &mut Best) {
    let mut rng = fastrand::Rng::with_seed(compiler.context.seed);
    let max_gates = MAX_GROWTH.0 * schedule.gates().len() + MAX_GROWTH.1;
    let (mut least, mut idle) = (usize::MAX, 0);
    let (visits, spare) = compiler.by_effort(WORK);
    let mut work = visits * schedule.gates().len() + spare;
    loop {
        best.offer(Schedule { kept: compiler.kept.clone(), ..schedule.clone() });
        let (cells, peak) = (schedule.size().cells, schedule.peak());
        (least, idle) = if cells < least { (cells, 0) } else { (least, idle + 1) };
        if cells <= best.limit
            || idle > PATIENCE
            || schedule.gates().len() > max_gates
            || compiler.context.should_stop()
        {
            return;
        }
        let Some(left) = work.checked_sub(schedule.gates().len()) else { return };
        work = left;
        let target =
            least.min(peak).saturating_sub((least - best.limit).div_ceil(GAP_PARTS).min(least.div_ceil(CELL_PARTS)));
        match drop_values(&schedule, target, MAX_PAUSE, &mut rng) {
            Some(thinner) => schedule = thinner,
            None => return,
        }
    }
}
