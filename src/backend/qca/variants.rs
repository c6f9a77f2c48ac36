//! Other structures for a small function, from the optimiser's random walk.

use crate::base::Basis;
use crate::network::Mig;
use crate::opt::Run;
use crate::opt::resub::Shape;
use crate::search::Context;

/// Each variant costs a layout, so only graphs this small get any.
const SMALL: Shape = Shape { leaves: 6, gates: 20 };

/// The sweeps from one variant to the next, and their first heat. Set on the 20 small QCA circuits.
const SWEEPS: usize = 4;
const HEAT: f32 = 0.5;

/// `count` graphs equivalent to `start`, which may repeat; none if it is too large.
pub(super) fn variants(start: &Mig, basis: Basis, count: usize, seed: u64) -> Vec<Mig> {
    if start.input_count() > SMALL.leaves || start.size() > SMALL.gates {
        return Vec::new();
    }
    let context = Context { basis, seed, ..Context::default() };
    let (mut run, mut current) = (Run::new(&context), start.clone());
    let params = run.params(SMALL, SWEEPS, HEAT);
    let next = |_| {
        current = run.rewire(&current, &params, 1);
        current.clone()
    };
    (0..count).map(next).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::network::random::*;

    #[test]
    fn variants_keep_the_function() {
        let mut resized = 0;
        for_all(40, migs(6, 14), |mig| {
            for variant in variants(&mig, Basis::Maj, 5, 0) {
                assert_eq!(variant.truth_tables(), mig.truth_tables());
                resized += usize::from(variant.size() != mig.size());
            }
        });
        assert!(resized > 0);
    }
}
