//! Routing on two layers by negotiation (McMurchie and Ebeling's PathFinder), in which devices move too.
//!
//! The first layout is roomy. Then seam after seam is taken out of it, and what that breaks is negotiated again.

mod board;
mod moves;
mod path;
mod seam;
mod spread;

use super::Timing;
use super::netlist::Polarities;
use crate::layout::{Paths, Placement, Wiring};
use crate::search::Context;
use board::Board;
pub(super) use board::{Point, Routes};
use path::{MAX_SIDE, Piece};

// Tuning, set on MCNC. Costs are in steps.

/// By effort, the points that searches may pass for each device, with so many devices more: time against area and delay.
const WORK: [f32; 3] = [1000.0, 9000.0, 150000.0];
const FURTHER_DEVICES: f32 = 200.0;
/// The points that are added from slot to slot in each attempt at a first layout.
const WIDENINGS: [usize; 8] = [0, 1, 2, 4, 8, 16, 32, 64];
/// The rounds of a negotiation, and those without a gain after which it is given up.
const ROUNDS: usize = 400;
const PATIENCE: usize = 35;
/// What sharing a point costs at first, and more in each round.
const SHARING: f32 = 4.0;
const SHARING_STEP: f32 = 0.06;
/// What a round in dispute adds to a point's price, and the share of that which lasts to the next negotiation.
const GRUDGE: f32 = 0.7;
const GRUDGE_MEMORY: f32 = 0.5;
/// A guide is found again from so many steps before a fault to as many after it, at the least and at the most.
const MARGINS: [usize; 2] = [3, 20];
/// The moves that a device in dispute tries in a round, and the chance that one at the end of a faulty guide tries one.
const ESCAPES: usize = 2;
const END_CHANCE: f32 = 0.3;
/// Between two negotiations, the moves that each device tries, their temperature, and the price of sharing.
const MOVES: usize = 2;
const TEMPERATURE: f32 = 0.7;
const POLISH_SHARING: f32 = 12.0;
/// The most steps of a guide that are then found again.
const POLISHED_STEPS: usize = 40;
/// The share of a side that is taken out at once at first.
const FIRST_BATCH: f32 = 0.04;
/// The last share of the work only shortens the guides of the best layout.
const LAST_SHARE: f32 = 0.08;
/// A layout that is worse than the best by this logarithm is given up.
const TOLERANCE: f32 = 0.06;
/// The share of a link's urgency that lasts to the next timing, and the most that it may be.
const MEMORY: f32 = 0.75;
const MAX_URGENCY: f32 = 8.0;
/// What an inverter costs beside its time, and on a path that has no room for one.
const INVERTER: f32 = 0.3;
const NO_ROOM: f32 = 1e4;
/// Before there are paths, a link of fewer steps than this is taken to have little room, at this price.
const TIGHT: (f32, f32) = (6.0, 2.0);

impl Board<'_> {
    /// Finds each faulty piece of a guide again. Returns whether there was any; `None` if one has no way.
    fn mend(&mut self, link: usize, round: usize, faults: &mut Vec<usize>, way: &mut Vec<Point>) -> Option<bool> {
        self.find_faults(link, faults);
        self.work += 1 + self.routes.paths[link].len() as u64 / 16;
        let is_faulty = !faults.is_empty();
        while let Some(&last) = faults.last() {
            let margin = self.rng.usize(MARGINS[0]..=(2 * MARGINS[0] + round).min(MARGINS[1]));
            let mut first = last;
            while let Some(next) = faults.pop_if(|next| *next + 2 * margin >= first) {
                first = next;
            }
            let piece = self.piece_around(link, first as isize - margin as isize, last + margin);
            faults.retain(|&fault| piece.cuts[0].is_some_and(|cut| fault < cut));
            self.reroute(piece, way).then_some(())?;
        }
        Some(is_faulty)
    }

    /// Returns whether it ended with no fault.
    fn negotiate(&mut self, context: &Context) -> bool {
        let (mut faults, mut way, mut fewest, mut best_round) = (Vec::new(), Vec::new(), usize::MAX, 0);
        self.spots.iter_mut().for_each(|spot| spot.grudge *= GRUDGE_MEMORY);
        for round in 0..ROUNDS {
            self.sharing = SHARING + SHARING_STEP * round as f32;
            let mut faulty = Vec::new();
            for link in 0..self.routes.paths.len() {
                match (link % 64 > 0 || !context.should_stop()).then(|| self.mend(link, round, &mut faults, &mut way)) {
                    Some(Some(is_faulty)) => faulty.extend(is_faulty.then_some(link)),
                    _ => return false,
                }
            }
            let crowded: Vec<usize> = (0..self.is_cross.len()).filter(|&device| self.is_crowded(device)).collect();
            let count = faulty.len() + crowded.len();
            if count == 0 {
                return true;
            } else if 10 * count < fewest.saturating_mul(9) {
                (fewest, best_round) = (count, round);
            } else if round > best_round + PATIENCE * if fewest < PATIENCE / 2 { 2 } else { 1 } {
                break;
            }
            self.bear_grudges(&faulty, &crowded, &mut faults);
        }
        false
    }

    /// Makes the points in dispute dearer, and lets the devices there move.
    fn bear_grudges(&mut self, links: &[usize], crowded: &[usize], faults: &mut Vec<usize>) {
        let mut disputed: Vec<usize> =
            crowded.iter().flat_map(|&own| self.body(own)).map(|own| self.index(own)).collect();
        let mut movers = crowded.repeat(ESCAPES);
        for &link in links {
            self.find_faults(link, faults);
            disputed.extend(faults.iter().filter_map(|&position| self.claim(link, position)));
            let (ends, length) = (self.wiring.links[link], self.routes.paths[link].len());
            let is_near = [faults.first().copied(), faults.last().map(|last| length - last)];
            for (device, steps) in [ends.from, ends.to].into_iter().zip(is_near) {
                movers.extend(
                    (steps.is_some_and(|steps| steps < 2 * MARGINS[0]) && self.rng.f32() < END_CHANCE)
                        .then_some(device),
                );
            }
        }
        disputed.retain(|&index| self.spots[index].users > 1);
        disputed.sort_unstable();
        disputed.dedup();
        disputed.into_iter().for_each(|index| self.spots[index].grudge += GRUDGE);
        movers.into_iter().for_each(|device| _ = self.try_move(device, 0.0));
    }

    /// Tries each device elsewhere, and each guide on another way. An urgent one may push others aside.
    fn polish(&mut self, context: &Context) {
        self.sharing = POLISH_SHARING;
        for device in (0..self.is_cross.len()).take_while(|device| device % 64 > 0 || !context.should_stop()) {
            (0..MOVES).for_each(|_| _ = self.try_move(device, TEMPERATURE));
        }
        for link in (0..self.routes.paths.len()).take_while(|link| link % 64 > 0 || !context.should_stop()) {
            let piece = match self.routes.paths[link].len() {
                ..=POLISHED_STEPS => Piece { link, cuts: [None; 2] },
                length => {
                    let middle = self.rng.usize(..length);
                    self.piece_around(link, middle as isize - POLISHED_STEPS as isize / 2, middle + POLISHED_STEPS / 2)
                }
            };
            self.try_change(&mut [], &[piece], 0.0);
        }
    }

    /// Sets the urgencies for links that take these times. Returns the longest path.
    fn weigh(&mut self, delays: &[f32], haste: f32, memory: f32) -> f32 {
        let paths = Paths::new(self.wiring, delays);
        let price = haste * delays.iter().sum::<f32>() / paths.longest;
        for ((link, &delay), urgency) in self.wiring.links.iter().zip(delays).zip(&mut self.urgencies) {
            let own = (price * paths.share(link.from, link.to, delay)).min(MAX_URGENCY);
            *urgency = memory * *urgency + (1.0 - memory) * own;
        }
        paths.longest
    }

    fn choose_polarities(&mut self, prices: &[f32]) {
        self.routes.polarities.improve(&self.links_at, self.is_cross, prices, &mut self.rng);
    }

    /// Before there are paths.
    fn guess_urgencies(&mut self, haste: f32) {
        let spans = (0..self.urgencies.len()).map(|link| self.span(Piece { link, cuts: [None; 2] }) as f32);
        let spans: Vec<f32> = spans.collect();
        self.weigh(&spans, haste, 0.0);
        let price = |(&span, urgency): (&f32, &f32)| {
            INVERTER + if span < TIGHT.0 { TIGHT.1 + urgency * self.timing.inverter } else { 0.0 }
        };
        self.choose_polarities(&Vec::from_iter(spans.iter().zip(&self.urgencies).map(price)));
    }

    /// Of a layout with no fault: moves its inverters to where they cost least, and times it.
    /// Returns the logarithm of area × delay to the power `haste`.
    fn review(&mut self, haste: f32, urge: f32) -> f32 {
        let price = |link: usize| match self.has_room(link) {
            true => INVERTER + self.urgencies[link] * (self.delay(link, true) - self.delay(link, false)),
            false => NO_ROOM,
        };
        let links = 0..self.urgencies.len();
        self.choose_polarities(&Vec::from_iter(links.clone().map(price)));
        let delays: Vec<f32> = links.map(|link| self.delay(link, self.routes.polarities.inverts[link])).collect();
        let [width, height] = self.routes.size.map(|side| side as f32);
        self.work += 4 * delays.len() as u64;
        (width * height + self.timing.fixed_points).ln() + haste * self.weigh(&delays, urge, MEMORY).ln()
    }

    /// Takes out up to `count` seams, mostly from the longer side.
    fn shrink(&mut self, count: usize) {
        for _ in 0..count {
            let axis = usize::from(self.routes.size[1] > self.routes.size[0]) ^ usize::from(self.rng.u8(..3) == 0);
            if self.routes.size[axis] > 3 {
                self.remove_seam(axis);
            }
        }
    }

    /// The best layout on the way, from one that has no fault.
    fn compact(&mut self, haste: f32, urge: f32, context: &Context) -> Routes {
        let devices = self.is_cross.len() as f32;
        let (start, budget) =
            (self.work, context.by_effort(WORK) * (devices + FURTHER_DEVICES.min(devices * devices / 10.0)));
        let mut best = (self.review(haste, urge), self.routes.clone());
        let (mut kept, mut batch) =
            (self.routes.clone(), FIRST_BATCH * (self.routes.size[0] + self.routes.size[1]) as f32);
        let (mut is_ending, mut rests) = (false, true);
        while (self.work - start) as f32 <= budget && !context.should_stop() {
            let spent = (self.work - start) as f32 / budget.max(1.0);
            context.monitor.update(|progress| (progress.done, progress.total) = ((100.0 * spent) as usize, 100));
            if spent > 1.0 - LAST_SHARE && !std::mem::replace(&mut is_ending, true) {
                (self.routes, kept) = (best.1.clone(), best.1.clone());
                self.recount();
            }
            let seams = if is_ending || rests { 0 } else { batch.ceil() as usize };
            self.work += 100;
            self.polish(context);
            self.shrink(seams);
            let measure = self.negotiate(context).then(|| self.review(haste, urge));
            match measure.filter(|&measure| measure < best.0 + TOLERANCE) {
                Some(measure) => {
                    (kept, rests) = (self.routes.clone(), false);
                    best = if measure < best.0 { (measure, kept.clone()) } else { best };
                }
                None => {
                    (self.routes, rests) = (kept.clone(), seams > 0);
                    batch /= if seams > 0 { 2.0 } else { 1.0 };
                    batch = batch.max(1.0);
                    self.recount();
                }
            }
        }
        best.1
    }
}

/// What is to be routed.
pub(super) struct Task<'a> {
    pub wiring: &'a Wiring,
    /// Whether each device is a cross, and not one point.
    pub is_cross: &'a [bool],
    pub inverts: &'a [bool],
    pub timing: &'a Timing,
    /// The share of the area, and the share of the wire, that one share of the delay is worth.
    pub haste: f32,
    pub urge: f32,
}

/// `None` if time runs out before the first layout, or no room is enough.
pub(super) fn route(task: &Task, placement: &Placement, context: &Context) -> Option<Routes> {
    // There is no result without routes, so the first may take the time that is kept for checks.
    let (&Task { wiring, is_cross, inverts, timing, haste, urge }, patient) = (task, context.for_checks());
    for more in WIDENINGS.into_iter().take_while(|_| !patient.should_stop()) {
        let (size, centres) = Some(spread::spread(placement, &wiring.links, more))
            .filter(|own| own.0.iter().all(|&side| side < MAX_SIDE / 4))?;
        let polarities = Polarities { inverts: inverts.to_vec(), is_dual: vec![false; centres.len()] };
        let routes = Routes { size, centres, paths: vec![Vec::new(); inverts.len()], polarities };
        let mut board = Board::new(wiring, is_cross, timing, routes, context.seed);
        board.guess_urgencies(urge);
        if board.negotiate(&patient) {
            return Some(board.compact(haste, urge, context));
        }
    }
    None
}
