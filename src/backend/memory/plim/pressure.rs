//! What it costs to hold a value. Only the peak decides the number of cells, so time near it is dear.

// Tuning, set on EPFL and PRESENT.

/// The part of the price that is the same at all times.
const EVEN_SHARE: f64 = 0.25;
/// The price falls by a factor of e for each such share of the peak that is not in use.
const PEAK_WIDTH: f64 = 0.06;
/// How fast the price follows the pressure; slowly, so that the peak does not just move elsewhere.
const RESPONSE: f64 = 0.3;

/// A price for each unit of time, 1 on average.
#[derive(Clone, Default)]
pub(super) struct PressurePrice {
    /// Before each whole time: the sum of the prices, and the next price. Empty for an even price.
    steps: Vec<(f64, f64)>,
}

impl PressurePrice {
    /// The cost of holding a value from the start until `time`.
    #[inline]
    pub fn until(&self, time: f64) -> f64 {
        let whole = (time as usize).min(self.steps.len().wrapping_sub(1));
        self.steps.get(whole).map_or(time, |(sum, price)| sum + price * (time - whole as f64))
    }

    /// Moves the prices towards those for `live`, the number of values that are held at each time.
    pub fn follow(&mut self, live: &[u32]) {
        let peak = f64::from(live.iter().copied().max().unwrap_or(0));
        let width = 1.0 + peak * PEAK_WIDTH;
        let weights: Vec<f64> = live.iter().map(|&held| ((f64::from(held) - peak) / width).exp()).collect();
        let mean = weights.iter().sum::<f64>() / weights.len() as f64;
        let mut sum = 0.0;
        let steps = weights.iter().enumerate().map(|(time, weight)| {
            let old = self.steps.get(time * self.steps.len() / live.len()).map_or(1.0, |step| step.1);
            let price = old + RESPONSE * (EVEN_SHARE + (1.0 - EVEN_SHARE) * weight / mean - old);
            sum += price;
            (sum - price, price)
        });
        self.steps = steps.collect();
    }
}
