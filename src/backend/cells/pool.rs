//! Finished netlists, and each goal's choice among them.

use super::cost::CellCosts;
use super::netlist::Netlist;
use crate::cover::Timing;
use crate::network::History;
use crate::tech::MapGoal;

/// The delay bound of a cover, and the most readers of a net that it reckons with.
pub type Constraints = (Timing, f32);

pub struct Candidate {
    pub costs: CellCosts,
    pub netlist: Netlist,
    pub constraints: Constraints,
    pub history: History,
}

/// The candidates that no other matches in area, delay and energy at once.
#[derive(Default)]
pub struct Pool(Vec<Candidate>);

fn figures(costs: &CellCosts) -> [f64; 3] {
    [costs.area, costs.delay, costs.energy()]
}

/// The figure that a goal is named after.
fn own_figure(costs: &CellCosts, goal: MapGoal) -> f64 {
    match goal {
        MapGoal::Area | MapGoal::Cells | MapGoal::Crossings => costs.area,
        MapGoal::Delay => costs.delay,
        MapGoal::AreaDelay => costs.area * costs.delay,
        MapGoal::Energy => costs.energy(),
        MapGoal::Adp => costs.area * costs.energy(),
    }
}

fn least<'a>(among: impl Iterator<Item = &'a Candidate>, key: impl Fn(&CellCosts) -> [f64; 2]) -> &'a Candidate {
    let least = among.reduce(|best, rival| if key(&rival.costs) < key(&best.costs) { rival } else { best });
    least.expect("the source is always covered")
}

impl Pool {
    pub fn extend(&mut self, offers: impl IntoIterator<Item = Candidate>) {
        let matches =
            |a: &Candidate, b: &Candidate| figures(&a.costs).iter().zip(figures(&b.costs)).all(|(a, b)| *a <= b);
        for offer in offers {
            if !self.0.iter().any(|kept| matches(kept, &offer)) {
                self.0.retain(|kept| !matches(&offer, kept));
                self.0.push(offer);
            }
        }
    }

    pub fn with_costs(self, costs: impl Fn(&Netlist) -> CellCosts) -> Self {
        Self(self.0.into_iter().map(|own| Candidate { costs: costs(&own.netlist), ..own }).collect())
    }

    pub fn join(mut self, other: Self) -> Self {
        self.extend(other.0);
        self
    }

    pub fn into_all(self) -> Vec<Candidate> {
        self.0
    }

    /// The smallest that keeps to `bound`, or else the fastest.
    pub fn smallest_within(&self, bound: f64) -> &Candidate {
        least(self.0.iter(), |costs| [costs.delay.max(bound), costs.area])
    }

    /// The one that a search for `goal` goes on from.
    pub fn most_promising(&self, goal: MapGoal) -> &Candidate {
        least(self.0.iter(), |costs| [costs.measure(goal), costs.area])
    }

    /// The one with the least of the figure that `goal` is named after.
    pub fn least(&self, goal: MapGoal) -> &Candidate {
        least(self.0.iter(), |costs| [own_figure(costs, goal), costs.measure(goal)])
    }

    /// The result of `goal`, one of `goals`. The goal `delay` weighs area too, but is never slower than another.
    pub fn winner(&self, goal: MapGoal, goals: &[MapGoal]) -> &Candidate {
        if goal != MapGoal::Delay {
            return self.least(goal);
        }
        let others = goals.iter().filter(|&&other| other != goal);
        let bound = others.map(|&other| self.least(other).costs.delay).fold(f64::INFINITY, f64::min);
        least(self.0.iter().filter(|own| own.costs.delay <= bound), |costs| [costs.measure(goal), costs.area])
    }
}
