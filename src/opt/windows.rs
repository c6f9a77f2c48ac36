//! The passes that rewire windows, and SAT sweeping.

use super::Job;
use crate::mig::Mig;
use crate::prove::{self, Budget};
use crate::rewire::Shape;

/// Simulated on all patterns, so moves are cheap.
pub(super) const NARROW: Shape = Shape { leaves: 12, gates: 200 };

/// A quarter of the patterns, and still most of the gain.
pub(super) const SMALL: Shape = Shape { leaves: 10, gates: 100 };

/// Simulated on samples, with each move proved by SAT.
pub(super) const fn wide(gates: usize) -> Shape {
    Shape { leaves: usize::MAX / 2, gates }
}

pub(super) fn rewire_narrow(mig: &Mig, job: &mut Job) -> Mig {
    job.rewire(mig, &job.plan(NARROW, 4, 0.0), 2)
}

pub(super) fn rewire_wide(mig: &Mig, job: &mut Job) -> Mig {
    job.rewire(mig, &job.plan(wide(500), 20, 0.0), 1)
}

pub(super) fn sat_sweep(mig: &Mig, job: &mut Job) -> Mig {
    let conflicts = job.by_effort([1, 4, 50]) * mig.size() as u64;
    prove::sweep(mig, &Budget { conflicts, seed: job.settings.seed, ..Budget::until(&job.settings.deadline) })
}
