//! Fewer cells for more instructions: a value is dropped while it is not needed, and made again.

use std::collections::BTreeSet;

use super::schedule::{FOREVER, Schedule, operands};
use crate::network::Node;
use crate::search::Context;

// Tuning, set on EPFL and PRESENT.

/// The most gates that are run again for one value.
const MAX_CONE: usize = 96;
/// How many of the values that are needed last are weighed against each other.
const CANDIDATES: usize = 48;
/// Holding an operand for longer costs as much as this many gates run again.
const PROLONGING_PRICE: usize = 4;
/// The noise on a value's worth, so that another round drops others.
const NOISE: f64 = 0.3;
/// [`thin_to`] stops when the gates have grown by this factor, and this many more.
const MAX_GROWTH: (usize, usize) = (8, 20_000);
/// It also stops after this many rounds in a row that save no cell.
const PATIENCE: usize = 12;
/// Far below the peak most tries to drop a value fail, so they may be this many gates apart.
const MAX_PAUSE: u32 = 64;
/// By effort, the gates that it may visit: so many for each gate, and so many more.
const WORK: [(usize, usize); 3] = [(20, 200_000), (60, 500_000), (300, 3_000_000)];
/// A round aims to save at most one such part of the gap, and of the cells: small steps recompute less.
const GAP_PARTS: usize = 4;
const CELL_PARTS: usize = 16;

/// Drops values round after round, towards `limit` cells. `offer` sees each schedule on the way, and answers with the
/// cells that it needs and its pressure.
pub(super) fn thin_to(
    limit: usize,
    mut schedule: Schedule,
    context: &Context,
    mut offer: impl FnMut(&Schedule) -> (usize, Vec<usize>),
) {
    let mut rng = fastrand::Rng::with_seed(context.seed);
    let max_gates = MAX_GROWTH.0 * schedule.gates().len() + MAX_GROWTH.1;
    let (mut least, mut idle) = (usize::MAX, 0);
    let (visits, spare) = context.by_effort(WORK);
    let mut work = visits * schedule.gates().len() + spare;
    loop {
        let (cells, pressure) = offer(&schedule);
        (least, idle) = if cells < least { (cells, 0) } else { (least, idle + 1) };
        if cells <= limit || idle > PATIENCE || schedule.gates().len() > max_gates || context.should_stop() {
            return;
        }
        let Some(left) = work.checked_sub(schedule.gates().len()) else { return };
        work = left;
        let peak = least.min(pressure.iter().copied().max().unwrap_or(0));
        let target = peak.saturating_sub((least - limit).div_ceil(GAP_PARTS).min(least.div_ceil(CELL_PARTS)));
        match drop_values(&schedule, pressure, target, MAX_PAUSE, &mut rng) {
            Some(thinner) => schedule = thinner,
            None => return,
        }
    }
}

/// Gates to run again just before gate `at`; the last is the dropped value.
struct Rerun {
    at: Node,
    cone: Vec<Node>,
}

struct Liveness<'a> {
    schedule: &'a Schedule,
    /// When each value is read, in order; the end of the program counts as one more gate.
    reads: Vec<Vec<Node>>,
    /// Until when each value is dropped.
    back_at: Vec<Node>,
    /// The values in cells, by when they are next read.
    held: BTreeSet<(Node, Node)>,
}

/// The schedule with values dropped wherever its `pressure` is more than `cells`, unless none can be.
/// The gates that are run again take cells too, so one call may not be enough.
/// After a try that finds nothing to drop, up to `max_pause` gates pass before the next.
pub(super) fn drop_values(
    schedule: &Schedule,
    pressure: Vec<usize>,
    cells: usize,
    max_pause: Node,
    rng: &mut fastrand::Rng,
) -> Option<Schedule> {
    let (mut liveness, end) = (Liveness::new(schedule), schedule.gates().end);
    let (mut reruns, mut returning, mut dropped) = (Vec::new(), vec![0; end as usize + 1], 0);
    // Where nothing can be dropped, little changes from gate to gate, so the tries grow rarer.
    let (mut next_try, mut pause) = (0, 0);
    for (now, pressure) in schedule.gates().zip(pressure) {
        dropped -= returning[now as usize];
        while let Some(&(_, value)) = liveness.held.first().filter(|next| next.0 <= now) {
            liveness.held.pop_first();
            liveness.hold(value, now);
        }
        while pressure > cells + dropped && now >= next_try {
            let Some(rerun) = liveness.drop_one(now, rng) else {
                pause = max_pause.min(pause + 1);
                next_try = now + pause;
                break;
            };
            pause /= 2;
            returning[rerun.at as usize] += 1;
            dropped += 1;
            reruns.push(rerun);
        }
        liveness.hold(now, now);
    }
    (!reruns.is_empty()).then(|| with_reruns(schedule, reruns))
}

impl<'a> Liveness<'a> {
    fn new(schedule: &'a Schedule) -> Self {
        let mut reads = vec![Vec::new(); schedule.fanins.len()];
        schedule.gates().for_each(|gate| {
            operands(schedule.fanins[gate as usize]).for_each(|value| reads[value as usize].push(gate))
        });
        for (reads, last) in reads.iter_mut().zip(schedule.last_readers()) {
            reads.extend((last == FOREVER).then_some(schedule.gates().end));
        }
        Self { schedule, back_at: vec![0; reads.len()], reads, held: BTreeSet::new() }
    }

    fn next_read(&self, value: Node, now: Node) -> Option<Node> {
        let reads = &self.reads[value as usize];
        reads.get(reads.partition_point(|&read| read <= now)).copied()
    }

    fn hold(&mut self, value: Node, now: Node) {
        self.held.extend(self.next_read(value, now).map(|read| (read, value)));
    }

    /// What must run at `at` to make `value` again, and how many values must be held longer for it.
    fn cone(&self, value: Node, now: Node, at: Node) -> Option<(Vec<Node>, usize)> {
        let (mut cone, mut next, mut prolonged) = (vec![value], 0, 0);
        while let Some(&gate) = cone.get(next) {
            for fanin in operands(self.schedule.fanins[gate as usize]) {
                let last_read = self.reads[fanin as usize].last().copied().unwrap_or(0);
                if last_read > now && self.back_at[fanin as usize] <= at {
                    prolonged += usize::from(last_read < at);
                } else if !self.schedule.gates().contains(&fanin) || cone.len() == MAX_CONE {
                    return None;
                } else if !cone.contains(&fanin) {
                    cone.push(fanin);
                }
            }
            next += 1;
        }
        cone.sort_unstable();
        Some((cone, prolonged))
    }

    /// Drops the value that frees a cell longest for the least work.
    fn drop_one(&mut self, now: Node, rng: &mut fastrand::Rng) -> Option<Rerun> {
        let is_idle = |value: Node| {
            self.back_at[value as usize] <= now && self.reads[value as usize].binary_search(&now).is_err()
        };
        let idle = self.held.iter().rev().filter(|&&(_, value)| is_idle(value)).take(4 * CANDIDATES);
        let offers = idle.filter_map(|&(at, value)| {
            let (cone, prolonged) = self.cone(value, now, at)?;
            let worth = f64::from(at - now).sqrt() / (cone.len() + PROLONGING_PRICE * prolonged) as f64;
            Some((worth * (1.0 + NOISE * rng.f64()), Rerun { at, cone }))
        });
        let (_, rerun) = offers.take(CANDIDATES).max_by(|a, b| a.0.total_cmp(&b.0))?;
        self.back_at[*rerun.cone.last()? as usize] = rerun.at;
        let fanins = rerun.cone.iter().flat_map(|&gate| operands(self.schedule.fanins[gate as usize]));
        for source in fanins.filter(|fanin| rerun.cone.binary_search(fanin).is_err()) {
            let was_held = self.next_read(source, now).is_some_and(|read| self.held.remove(&(read, source)));
            if let Err(place) = self.reads[source as usize].binary_search(&rerun.at) {
                self.reads[source as usize].insert(place, rerun.at);
            }
            if was_held {
                self.hold(source, now);
            }
        }
        Some(rerun)
    }
}

fn with_reruns(schedule: &Schedule, mut reruns: Vec<Rerun>) -> Schedule {
    reruns.sort_by_key(|rerun| (rerun.at, rerun.cone.last().copied()));
    let (mut reruns, mut order) = (reruns.into_iter().peekable(), Vec::new());
    for now in schedule.gates().start..=schedule.gates().end {
        while let Some(rerun) = reruns.next_if(|rerun| rerun.at == now) {
            order.extend(rerun.cone);
        }
        order.extend(schedule.gates().contains(&now).then_some(now));
    }
    schedule.reordered(order).cleaned()
}
