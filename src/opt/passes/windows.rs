//! The passes that rewire windows, and SAT sweeping.

use crate::network::Mig;
use crate::opt::Job;
use crate::opt::resub::Shape;
use crate::prove::{self, Budget};

/// Simulated on all patterns, so moves are cheap.
pub(crate) const NARROW: Shape = Shape { leaves: 12, gates: 200 };

/// A quarter of the patterns, and still most of the gain.
pub(crate) const SMALL: Shape = Shape { leaves: 10, gates: 100 };

/// Simulated on samples, with each move proved by SAT.
pub(crate) const fn wide(gates: usize) -> Shape {
    Shape { leaves: usize::MAX / 2, gates }
}

pub(crate) fn rewire_narrow(mig: &Mig, job: &mut Job) -> Mig {
    job.rewire(mig, &job.plan(NARROW, 4, 0.0), 2)
}

pub(crate) fn rewire_wide(mig: &Mig, job: &mut Job) -> Mig {
    job.rewire(mig, &job.plan(wide(500), 20, 0.0), 1)
}

pub(crate) fn sat_sweep(mig: &Mig, job: &mut Job) -> Mig {
    let conflicts = job.by_effort([1, 4, 50]) * mig.size() as u64;
    prove::sweep(mig, &Budget { conflicts, ..Budget::of(&job.context) })
}
