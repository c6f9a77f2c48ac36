//! The Metropolis rule: a move that raises the cost by `rise` is kept with the chance `exp(-rise / temperature)`.

use fastrand::Rng;

/// Keeps the logarithm finite.
const LEAST_DRAW: f32 = 1e-9;

/// A rise of more temperatures than this has a chance of 6 in a million, which is not worth a draw.
const HOPELESS: f32 = 12.0;

/// The most that the next move may add to the cost. Drawn first, it lets a dear move be given up half made.
#[inline]
pub(crate) fn allowance(temperature: f32, rng: &mut Rng) -> f32 {
    -temperature * rng.f32().max(LEAST_DRAW).ln()
}

/// Whether to keep a move whose rise is known.
#[inline]
pub(crate) fn accepts(rise: f32, temperature: f32, rng: &mut Rng) -> bool {
    rise <= 0.0 || rise <= HOPELESS * temperature && rise <= allowance(temperature, rng)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rise_is_kept_as_often_as_boltzmann_says() {
        let mut rng = Rng::with_seed(0);
        for (rise, temperature, chance) in [(0.0, 0.0, 1.0), (1.0, 0.0, 0.0), (1.0, 1.0, 0.368), (1.0, 0.5, 0.135)] {
            let kept = (0..20_000).filter(|_| accepts(rise, temperature, &mut rng)).count();
            assert!((kept as f32 / 20_000.0 - chance).abs() < 0.01, "{rise} at {temperature}: {kept}");
        }
    }
}
