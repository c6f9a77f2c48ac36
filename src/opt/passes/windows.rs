//! The passes that rewire windows, and SAT sweeping.

use crate::network::Mig;
use crate::opt::Run;
use crate::opt::resub::Shape;
use crate::prove::{self, Budget};

// Tuning, set on MCNC and EPFL.

/// Simulated on all patterns, so moves are cheap.
pub(crate) const EXHAUSTIVE: Shape = Shape { leaves: 12, gates: 200 };

/// A quarter of the patterns, and still most of the gain.
pub(crate) const SMALL: Shape = Shape { leaves: 10, gates: 100 };

/// Simulated on samples, with each move proved by SAT.
pub(crate) const fn sampled(gates: usize) -> Shape {
    Shape { leaves: usize::MAX / 2, gates }
}

/// A window that SAT serves between two exhaustive ones, which tidy up before and after it.
pub(crate) const MIXED_SHAPES: [Shape; 3] = [EXHAUSTIVE, sampled(300), EXHAUSTIVE];

/// The work of the passes `rewire` and `rewire-sat`, and by effort the conflicts a gate of `sweep`: time against gates.
const EXHAUSTIVE_SWEEPS: usize = 4;
const EXHAUSTIVE_ROUNDS: usize = 2;
const SAMPLED: Shape = sampled(500);
const SAMPLED_SWEEPS: usize = 20;
const CONFLICTS_A_GATE: [u64; 3] = [1, 4, 50];

pub(crate) fn rewire_exhaustive(mig: &Mig, run: &mut Run) -> Mig {
    run.rewire(mig, &run.params(EXHAUSTIVE, EXHAUSTIVE_SWEEPS, 0.0), EXHAUSTIVE_ROUNDS)
}

pub(crate) fn rewire_sampled(mig: &Mig, run: &mut Run) -> Mig {
    run.rewire(mig, &run.params(SAMPLED, SAMPLED_SWEEPS, 0.0), 1)
}

pub(crate) fn fraig(mig: &Mig, run: &mut Run) -> Mig {
    let conflicts = run.by_effort(CONFLICTS_A_GATE) * mig.size() as u64;
    prove::fraig(mig, &Budget { conflicts, ..Budget::of(run.context) })
}
