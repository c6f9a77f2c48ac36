//! Making a plan fit in a given number of cells.

use super::anneal::{Cooling, anneal};
use super::board::Prices;
use super::plan::{Plan, Size};
use super::recipe::Compiler;
use super::recompute::drop_values;
use super::search::{Search, is_searchable};
use crate::base::{Error, Result};

/// Recomputing stops when the gates have grown by this factor, and this many more.
const MAX_GROWTH: (usize, usize) = (8, 20_000);
/// It also stops after this many rounds in a row that save no cell.
const PATIENCE: usize = 12;
/// Far below the peak most tries to drop a value fail, so they may be this many gates apart.
const MAX_PAUSE: u32 = 64;

/// The best plan so far: the shortest that fits, or else the one in fewest cells.
struct Best {
    limit: usize,
    plan: Plan,
    size: Size,
}

impl Best {
    fn offer(&mut self, plan: Plan) {
        let size = plan.size();
        if size.rank(self.limit) < self.size.rank(self.limit) {
            (self.plan, self.size) = (plan, size);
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

/// A plan for the same function in at most `limit` cells.
pub(super) fn fit(compiler: &Compiler, plan: Plan, limit: usize) -> Result<Plan> {
    let mut best = Best { limit, size: plan.size(), plan: plan.clone() };
    if best.fits() {
        return Ok(plan);
    }
    // Cells grow dearer until the limit is met.
    let mut start = plan;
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
        recompute(compiler, Plan { kept: vec![true; start.kept.len()], ..start.clone() }, &mut best);
    }
    for restructures in [false, compiler.restructures] {
        if !best.is_near() {
            break;
        }
        let thrifty = Compiler { cell_weight: 8.0 * compiler.cell_weight, ..compiler.clone() };
        let cooling = Cooling { sweeps: compiler.sweeps(&best.plan) / 2, heat: 0.15, restructures };
        recompute(compiler, anneal(thrifty.board(&best.plan), cooling, compiler.context), &mut best);
    }
    if compiler.restructures && is_searchable(&start) {
        for holding in [0.01, 0.04, 0.15] {
            let prices = Prices { holding, ..Prices::default() };
            let found = Search { prices, max_cells: Some(limit), ..compiler.search(&start, 0.25) }.run(&start);
            recompute(compiler, found, &mut best);
        }
    }
    if !best.fits() {
        let least = best.size.cells;
        return Err(Error::unmet(format!(
            "no program was found that fits in {limit} cells; the least reached is {least}"
        )));
    }
    Ok(best.plan)
}

/// Drops values round after round, and offers each plan on the way.
fn recompute(compiler: &Compiler, mut plan: Plan, best: &mut Best) {
    let mut rng = fastrand::Rng::with_seed(compiler.context.seed);
    let max_gates = MAX_GROWTH.0 * plan.gates().len() + MAX_GROWTH.1;
    let (mut least, mut idle) = (usize::MAX, 0);
    let mut work =
        compiler.by_effort([20, 60, 300]) * plan.gates().len() + compiler.by_effort([200_000, 500_000, 3_000_000]);
    loop {
        best.offer(Plan { kept: compiler.kept.clone(), ..plan.clone() });
        let (cells, peak) = (plan.size().cells, plan.peak());
        (least, idle) = if cells < least { (cells, 0) } else { (least, idle + 1) };
        if cells <= best.limit || idle > PATIENCE || plan.gates().len() > max_gates || compiler.context.should_stop() {
            return;
        }
        let Some(left) = work.checked_sub(plan.gates().len()) else { return };
        work = left;
        let target = least.min(peak).saturating_sub((least - best.limit).div_ceil(4).min(least.div_ceil(16)));
        match drop_values(&plan, target, MAX_PAUSE, &mut rng) {
            Some(thinner) => plan = thinner,
            None => return,
        }
    }
}
