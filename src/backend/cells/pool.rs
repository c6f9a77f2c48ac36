//! Finished netlists, and each goal's choice among them.

use super::cost::Bill;
use super::netlist::Netlist;
use crate::cover::Timing;
use crate::tech::MapGoal;

/// The delay bound of a cover, and the most readers of a net that it reckons with.
pub type Aim = (Timing, f32);

pub struct Candidate {
    pub bill: Bill,
    pub netlist: Netlist,
    pub aim: Aim,
}

/// The candidates that no other matches in area, delay and energy at once.
#[derive(Default)]
pub struct Pool(Vec<Candidate>);

fn figures(bill: &Bill) -> [f64; 3] {
    [bill.area, bill.delay, bill.energy()]
}

/// The figure that a goal is named after.
fn own_figure(bill: &Bill, goal: MapGoal) -> f64 {
    match goal {
        MapGoal::Area => bill.area,
        MapGoal::Delay => bill.delay,
        MapGoal::AreaDelay => bill.area * bill.delay,
        MapGoal::Energy => bill.energy(),
        MapGoal::Adp => bill.area * bill.energy(),
    }
}

fn least<'a>(among: impl Iterator<Item = &'a Candidate>, key: impl Fn(&Bill) -> [f64; 2]) -> &'a Candidate {
    let least = among.reduce(|best, rival| if key(&rival.bill) < key(&best.bill) { rival } else { best });
    least.expect("the source is always covered")
}

impl Pool {
    pub fn extend(&mut self, offers: impl IntoIterator<Item = Candidate>) {
        let matches =
            |a: &Candidate, b: &Candidate| figures(&a.bill).iter().zip(figures(&b.bill)).all(|(a, b)| *a <= b);
        for offer in offers {
            if !self.0.iter().any(|kept| matches(kept, &offer)) {
                self.0.retain(|kept| !matches(&offer, kept));
                self.0.push(offer);
            }
        }
    }

    pub fn with_bills(self, bill: impl Fn(&Netlist) -> Bill) -> Self {
        Self(self.0.into_iter().map(|own| Candidate { bill: bill(&own.netlist), ..own }).collect())
    }

    pub fn join(mut self, other: Self) -> Self {
        self.extend(other.0);
        self
    }

    /// The one that a search for `goal` goes on from.
    pub fn most_promising(&self, goal: MapGoal) -> &Candidate {
        least(self.0.iter(), |bill| [bill.measure(goal), bill.area])
    }

    /// The one with the least of the figure that `goal` is named after.
    pub fn least(&self, goal: MapGoal) -> &Candidate {
        least(self.0.iter(), |bill| [own_figure(bill, goal), bill.measure(goal)])
    }

    /// The result of `goal`, one of `goals`. The goal `delay` weighs area too, but is never slower than another.
    pub fn winner(&self, goal: MapGoal, goals: &[MapGoal]) -> &Candidate {
        if goal != MapGoal::Delay {
            return self.least(goal);
        }
        let others = goals.iter().filter(|&&other| other != goal);
        let bound = others.map(|&other| self.least(other).bill.delay).fold(f64::INFINITY, f64::min);
        least(self.0.iter().filter(|own| own.bill.delay <= bound), |bill| [bill.measure(goal), bill.area])
    }
}
