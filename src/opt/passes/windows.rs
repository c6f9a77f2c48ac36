//! The passes that rewire windows, and SAT sweeping.

use crate::network::Mig;
use crate::opt::Run;
use crate::opt::resub::Shape;
use crate::prove::{self, Budget};

/// Simulated on all patterns, so moves are cheap.
pub(crate) const EXHAUSTIVE: Shape = Shape { leaves: 12, gates: 200 };

/// A quarter of the patterns, and still most of the gain.
pub(crate) const SMALL: Shape = Shape { leaves: 10, gates: 100 };

/// Simulated on samples, with each move proved by SAT.
pub(crate) const fn sampled(gates: usize) -> Shape {
    Shape { leaves: usize::MAX / 2, gates }
}

pub(crate) fn rewire_exhaustive(mig: &Mig, run: &mut Run) -> Mig {
    run.rewire(mig, &run.params(EXHAUSTIVE, 4, 0.0), 2)
}

pub(crate) fn rewire_sampled(mig: &Mig, run: &mut Run) -> Mig {
    run.rewire(mig, &run.params(sampled(500), 20, 0.0), 1)
}

pub(crate) fn fraig(mig: &Mig, run: &mut Run) -> Mig {
    let conflicts = run.by_effort([1, 4, 50]) * mig.size() as u64;
    prove::fraig(mig, &Budget { conflicts, ..Budget::of(&run.context) })
}
