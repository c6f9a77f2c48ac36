//! Means over circuits, medians over seeds, and the digits of them that mean something.

use serde_json::{Value, json};

use crate::base::text::rounded;

/// Without seeds to tell, a search is taken to vary by this share.
const USUAL_SCATTER: f64 = 0.05;

/// A figure over the seeds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Spread {
    pub median: f64,
    /// The least and the most, if there are several seeds.
    pub range: Option<[f64; 2]>,
}

impl Spread {
    /// `None` unless every seed has a value.
    pub fn of(values: impl Iterator<Item = Option<f64>>) -> Option<Self> {
        let mut values: Vec<f64> = values.collect::<Option<_>>()?;
        values.sort_by(f64::total_cmp);
        let last = values.len().checked_sub(1)?;
        let median = values[last / 2].midpoint(values[last.div_ceil(2)]);
        Some(Self { median, range: (last > 0).then(|| [values[0], values[last]]) })
    }

    pub fn ends(self) -> [f64; 2] {
        self.range.unwrap_or([self.median; 2])
    }

    /// Down to the first digit that the seeds leave in doubt: two or three.
    pub fn digits(self) -> usize {
        let doubt = self.range.map_or(USUAL_SCATTER * self.median, |[low, high]| (high - low) / 2.0);
        let places = self.median.log10().floor() - doubt.log10().floor();
        if places <= 1.0 { 2 } else { 3 }
    }

    /// The median and then `unit`, and the range if it shows at that many digits.
    pub fn text(self, digits: usize, unit: &str) -> String {
        let [median, low, high] = [self.median, self.ends()[0], self.ends()[1]].map(|value| rounded(value, digits));
        if low == high { format!("{median}{unit}") } else { format!("{median}{unit} ({low}–{high})") }
    }

    pub fn to_json(self) -> Value {
        json!({ "median": self.median, "min": self.ends()[0], "max": self.ends()[1] })
    }
}

impl From<f64> for Spread {
    fn from(median: f64) -> Self {
        Self { median, range: None }
    }
}

/// A figure with the digits that mean something, where no seeds tell.
pub fn significant(value: f64) -> String {
    rounded(value, Spread::from(value).digits())
}

/// A geometric mean over circuits, taken for each seed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mean {
    pub spread: Spread,
    pub circuits: usize,
}

impl Mean {
    /// Over those of `circuits` that have a `value` for each of the `trials`.
    pub fn of(
        circuits: impl IntoIterator<Item = usize>,
        trials: usize,
        value: &dyn Fn(usize, usize) -> Option<f64>,
    ) -> Option<Self> {
        let of_circuit = |circuit| (0..trials).map(|trial| value(circuit, trial)).collect::<Option<Vec<f64>>>();
        let all: Vec<Vec<f64>> = circuits.into_iter().filter_map(of_circuit).collect();
        let of_trial = |trial: usize| {
            (!all.is_empty()).then(|| (all.iter().map(|own| own[trial].ln()).sum::<f64>() / all.len() as f64).exp())
        };
        Some(Self { spread: Spread::of((0..trials).map(of_trial))?, circuits: all.len() })
    }

    pub fn value(self) -> f64 {
        self.spread.median
    }

    pub fn to_json(self) -> Value {
        let mut entry = if self.spread.range.is_some() { self.spread.to_json() } else { json!({}) };
        (entry["value"], entry["circuits"]) = (self.value().into(), self.circuits.into());
        entry
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn digits_end_where_the_seeds_differ() {
        let text = |values: &[f64]| {
            let spread = Spread::of(values.iter().copied().map(Some)).unwrap();
            spread.text(spread.digits(), "×")
        };
        assert_eq!([text(&[8.314]), text(&[1.0812]), text(&[8.314, 8.314])], ["8.3×", "1.08×", "8.31×"]);
        assert_eq!(text(&[8.91, 8.02, 8.33]), "8.3× (8–8.9)");
        assert_eq!(text(&[8.31, 8.35]), "8.33× (8.31–8.35)");
    }
}
