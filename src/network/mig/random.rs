//! Seeded random graphs for property tests.

use super::Mig;
use crate::network::{Gates, Signal};

/// A graph of up to `max_inputs` inputs and about `max_gates` gates. Constant, repeated and
/// pass-through outputs, unused inputs and graphs with no gates all occur.
pub fn random_mig(seed: u64, max_inputs: usize, max_gates: usize) -> Mig {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut mig = Mig::new(rng.usize(1..=max_inputs));
    let mut pool = vec![Signal::FALSE];
    pool.extend(mig.inputs());
    let pick = |pool: &[Signal], rng: &mut fastrand::Rng| {
        let recent = if rng.bool() { pool.len().saturating_sub(6) } else { 0 };
        pool[rng.usize(recent..pool.len())] ^ rng.bool()
    };
    for _ in 0..rng.usize(0..=max_gates) {
        let [a, b, c] = [(); 3].map(|()| pick(&pool, &mut rng));
        pool.push(match rng.u8(..8) {
            0 => mig.xor(a, b),
            1..4 => mig.and(a, b),
            _ => mig.maj(a, b, c),
        });
    }
    mig.set_outputs((0..rng.usize(1..=6)).map(|_| pick(&pool, &mut rng)).collect());
    mig.cleaned()
}
