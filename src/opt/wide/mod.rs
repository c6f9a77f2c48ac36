//! Networks with gates of five and seven inputs: map, then simplify by Ω_n and resubstitute.

mod mapping;
mod palette;
mod resub;
#[cfg(test)]
mod tests;
mod vote;

pub(crate) use palette::{Palette, Price};

use super::Run;
use crate::network::{Mig, Network, Reach, hasten, simplify};
use resub::{Scale, sweep};

// Tuning, set on MCNC and EPFL.

/// Added to the area before it is weighed against the delay, so that a level of a tiny circuit is worth a
/// few gates.
const SPARE_AREA: f64 = 20.0;
/// Added to the delay, so that area still counts where there is none.
const SPARE_DELAY: f64 = 0.1;
/// The windows of a network below [`LARGE`] gates, and of the others: time against area.
const THOROUGH: Scale = Scale { window: [11, 26], steps: 40_000 };
const QUICK: Scale = Scale { window: [9, 16], steps: 10_000 };
const LARGE: usize = 4000;
/// By effort, the visits to gates in all, and the least and the most sweeps.
const WORK: [[usize; 3]; 3] = [[3000, 1, 8], [30_000, 2, 100], [600_000, 12, 2000]];
/// The sweeps from one run of Ω_n to the next, and from one fresh cover to the next; both are slow beside a sweep.
const SWEEPS_A_SCRIPT: usize = 4;
const SWEEPS_A_COVER: usize = 20;

/// Gates of the palette for the function of `mig` and `given`, which are two ways to build it.
///
/// With a `size_weight`, it is `delay × area^size_weight` that is made small; else the area, within the
/// run's bound if that can be met.
pub(crate) fn widen(mig: &Mig, given: &Network, palette: &Palette, size_weight: Option<f64>, run: &mut Run) -> Network {
    let bound = run.bound.map(|levels| levels.saturating_mul(palette.level()));
    let mut starts = vec![mapping::map(mig, palette, run.arrivals, size_weight.map(|_| 0).or(bound))];
    if given.size() <= mig.size() && given.width() > 3 {
        starts.push(palette.fit(given.clone()));
    }
    let delay = starts.iter().map(|start| palette.measure(start, run.arrivals).1).min().unwrap_or(0);
    // The time before the last input that matters arrives is not the circuit's to save.
    let idle = run.arrivals.iter().map(|level| level * palette.level()).filter(|&time| time < delay).max().unwrap_or(0);
    let objective = Objective { palette, arrivals: run.arrivals, bound, size_weight, idle };
    let ends = run.each(&starts, |start, run| objective.improve(start.clone(), run));
    ends.into_iter().reduce(|a, b| objective.better(a, b)).expect("there is a start")
}

struct Objective<'a> {
    palette: &'a Palette,
    arrivals: &'a [u32],
    bound: Option<u32>,
    size_weight: Option<f64>,
    idle: u32,
}

impl Objective<'_> {
    fn delay(&self, network: &Network) -> u32 {
        self.palette.measure(network, self.arrivals).1
    }

    /// By how much it misses the bound, then what is made small.
    fn cost(&self, network: &Network) -> (u32, f64) {
        let (area, delay) = self.palette.measure(network, self.arrivals);
        let weighed =
            |weight| (f64::from(delay.saturating_sub(self.idle)) + SPARE_DELAY) * (area + SPARE_AREA).powf(weight);
        (self.bound.map_or(0, |bound| delay.saturating_sub(bound)), self.size_weight.map_or(area, weighed))
    }

    /// The second, if they are equal.
    fn better(&self, first: Network, second: Network) -> Network {
        if self.cost(&first) < self.cost(&second) { first } else { second }
    }

    fn wants_speed(&self, network: &Network) -> bool {
        self.size_weight.is_some() || self.cost(network).0 > 0
    }

    /// The time that rewrites keep to.
    fn due(&self, network: &Network) -> Option<u32> {
        if self.size_weight.is_some() { Some(self.delay(network)) } else { self.bound }
    }

    /// The script of Ω_n and sweeps of resubstitution, by turns.
    fn settle(&self, mut network: Network, sweeps: usize, run: &mut Run) -> Network {
        let scale = if network.size() < LARGE { THOROUGH } else { QUICK };
        for round in run.context.rounds(sweeps) {
            for may_deepen in [true, false].into_iter().filter(|_| round % SWEEPS_A_SCRIPT == 0) {
                let simpler = self.palette.fit(simplify(&network, Reach { width: self.palette.width(), may_deepen }));
                network = self.better(network, simpler);
            }
            let presses = self.size_weight.is_some() && round % 2 == 0;
            let due = self.due(&network).map(|due| due.saturating_sub(u32::from(presses) * self.palette.level()));
            let swept = sweep(&network, self.palette, scale, due, run);
            network = self.better(network, swept);
        }
        network
    }

    fn improve(&self, start: Network, run: &mut Run) -> Network {
        let [visits, least, most] = run.by_effort(WORK);
        let sweeps = (visits / (start.size() + 1)).clamp(least, most);
        let turn = sweeps.min(SWEEPS_A_COVER);
        let mut best = self.settle(start, turn, run);
        for round in (0..sweeps / turn).take_while(|_| !run.context.should_stop()) {
            // Taking the gates apart and covering them again leaves a plateau that sweeps can't.
            let rival = match self.wants_speed(&best) {
                true if round % 2 == 0 => self.palette.fit(hasten(&best, self.arrivals)),
                true => mapping::map(&best.to_mig(), self.palette, self.arrivals, Some(0)),
                false if round % 2 == 1 => mapping::map(&best.to_mig(), self.palette, self.arrivals, self.bound),
                false => best.clone(),
            };
            best = self.better(best, self.settle(rival, turn, run));
        }
        best
    }
}
