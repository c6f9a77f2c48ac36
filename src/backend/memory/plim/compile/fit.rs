//! Making a schedule fit in a given number of cells.

use super::anneal::{Cooling, anneal};
use super::editor::Prices;
use super::recipe::Compiler;
use super::recompute::drop_values;
use super::schedule::{Schedule, Size};
use super::search::{Population, is_searchable};
use crate::base::{Error, Result};

/// Recomputing stops when the gates have grown by this factor, and this many more.
const MAX_GROWTH: (usize, usize) = (8, 20_000);
/// It also stops after this many rounds in a row that save no cell.
const PATIENCE: usize = 12;
/// Far below the peak most tries to drop a value fail, so they may be this many gates apart.
const MAX_PAUSE: u32 = 64;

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
    for factor in [1.0, 4.0, 16.0] {
        let thrifty = Compiler { cell_weight: factor * compiler.cell_weight, ..compiler.clone() };
        if factor > 1.0 {
            start = thrifty.cooled(start, 0.3);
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
        let thrifty = Compiler { cell_weight: 8.0 * compiler.cell_weight, ..compiler.clone() };
        let cooling = Cooling { sweeps: compiler.sweeps(&best.schedule) / 2, heat: 0.15, restructures };
        recompute(compiler, anneal(thrifty.editor(&best.schedule), cooling, compiler.context), &mut best);
    }
    if compiler.restructures && is_searchable(&start) {
        for holding in [0.01, 0.04, 0.15] {
            let prices = Prices { holding, ..Prices::default() };
            let found = Population { prices, max_cells: Some(limit), ..compiler.search(&start, 0.25) }.run(&start);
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
    let mut work =
        compiler.by_effort([20, 60, 300]) * schedule.gates().len() + compiler.by_effort([200_000, 500_000, 3_000_000]);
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
        let target = least.min(peak).saturating_sub((least - best.limit).div_ceil(4).min(least.div_ceil(16)));
        match drop_values(&schedule, target, MAX_PAUSE, &mut rng) {
            Some(thinner) => schedule = thinner,
            None => return,
        }
    }
}
