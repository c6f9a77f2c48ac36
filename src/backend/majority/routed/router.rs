//! Routing on two layers by negotiation (McMurchie and Ebeling's PathFinder), in channels that widen until all fits.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::layout::{Link, Placement};
use crate::search::Context;

// Tuning, set on MCNC.

/// The points from one slot to the next, at the least: a cross and one more.
const LEAST_PITCH: usize = 4;
/// The share of the free points that guides are first taken to fill: area against failed attempts.
const FILL: f32 = 0.5;
/// The run of slots over which that is judged; guides find their way around a shorter jam.
const BUSY_SLOTS: usize = 12;
/// The rounds of negotiation in one attempt, and those without a gain after which it is given up.
const ROUNDS: usize = 150;
const PATIENCE: usize = 8;
/// What a step costs, what one across a layer's own direction adds, and what each round in dispute adds for good.
const STEP: u32 = 10;
const ACROSS: u32 = 10;
const GRUDGE: u32 = 3;
/// What sharing a point costs in the first round, and more in each further one.
const SHARING: u32 = 4;
/// The search takes each step still to go to cost this much; above `STEP` it is quicker, and strays a little.
const GUESS: u32 = 20;
/// Past this many points from slot to slot, more room will not help.
const MAX_PITCH: usize = 64;

/// Column, row and layer.
pub(super) type Point = [usize; 3];

pub(super) struct Routes {
    pub size: [usize; 2],
    pub centres: Vec<[usize; 2]>,
    /// For each link, from port to port.
    pub paths: Vec<Vec<Point>>,
}

#[derive(Clone, Copy, Default)]
struct Spot {
    is_device: bool,
    /// Any number of guides may end on a device of one point.
    is_shared: bool,
    /// The points on the upper layer that the best path has passed in a row.
    aloft: u16,
    users: u16,
    grudge: u32,
    /// The search that `cost` and `before` belong to.
    search: u32,
    cost: u32,
    before: u32,
}

struct Board<'a> {
    size: [usize; 2],
    centres: Vec<[usize; 2]>,
    is_cross: &'a [bool],
    spots: Vec<Spot>,
    /// The most steps between two points on the lower layer, where repeaters stand.
    reach: usize,
    search: u32,
    queue: BinaryHeap<Reverse<u64>>,
}

/// The coordinate of each half slot, and the size of the whole.
fn coordinates(pitches: &[usize]) -> (Vec<usize>, usize) {
    let (mut all, mut start) = (vec![0], 1);
    for pitch in pitches {
        all.extend([start + pitch / 2 - 2, start + pitch / 2]);
        start += pitch;
    }
    all.extend([start, start]);
    (all, start + 1)
}

impl<'a> Board<'a> {
    fn new(placement: &Placement, pitches: &[Vec<usize>; 2], is_cross: &'a [bool], reach: usize) -> Self {
        let [(xs, width), (ys, height)] = pitches.each_ref().map(|own| coordinates(own));
        let centres: Vec<_> = placement.at.iter().map(|&[x, y]| [xs[x as usize], ys[y as usize]]).collect();
        let mut spots = vec![Spot::default(); 2 * width * height];
        for (&[x, y], &is_cross) in centres.iter().zip(is_cross) {
            let arm = usize::from(is_cross);
            for at in (y - arm..=y + arm).flat_map(|y| (x - arm..=x + arm).map(move |x| 2 * (x + y * width))) {
                (spots[at].is_device, spots[at].is_shared) = (true, !is_cross);
            }
        }
        Self { size: [width, height], centres, is_cross, spots, reach, search: 0, queue: BinaryHeap::new() }
    }

    fn point(&self, at: usize) -> Point {
        [at / 2 % self.size[0], at / 2 / self.size[0], at % 2]
    }

    fn ports(&self, device: usize) -> [usize; 4] {
        let ([x, y], row, arm) = (self.centres[device], 2 * self.size[0], usize::from(self.is_cross[device]));
        let centre = 2 * x + y * row;
        [centre - 2 * arm, centre + 2 * arm, centre - row * arm, centre + row * arm]
    }

    fn is_disputed(&self, at: usize) -> bool {
        self.spots[at].users > 1 && !self.spots[at].is_shared
    }

    /// Enters `at` from `before`, if that is the cheapest way so far. `away` steps are left at the least.
    fn offer(&mut self, at: usize, before: usize, cost: u32, aloft: u16, away: usize, sharing: u32) {
        let spot = &mut self.spots[at];
        let cost = cost + spot.grudge + if spot.is_shared { 0 } else { sharing * u32::from(spot.users) };
        if spot.search != self.search || cost < spot.cost {
            *spot = Spot { search: self.search, cost, before: before as u32, aloft, ..*spot };
            self.queue.push(Reverse(u64::from(cost + GUESS * away as u32) << 32 | at as u64));
        }
    }

    /// The cheapest path found, from its end to its start.
    fn find(&mut self, link: &Link, sharing: u32) -> Option<Vec<usize>> {
        let (goal, ends, [width, height]) = (self.centres[link.to], self.ports(link.to), self.size);
        let away = |x: usize, y: usize| x.abs_diff(goal[0]) + y.abs_diff(goal[1]);
        self.search += 1;
        self.queue.clear();
        for port in self.ports(link.from) {
            let [x, y, _] = self.point(port);
            self.offer(port, port, 0, 0, away(x, y), sharing);
        }
        while let Some(Reverse(entry)) = self.queue.pop() {
            let at = entry as u32 as usize;
            let (Spot { cost, aloft, .. }, [x, y, layer]) = (self.spots[at], self.point(at));
            if (entry >> 32) as u32 != cost + GUESS * away(x, y) as u32 {
                continue;
            } else if ends.contains(&at) {
                let before = |&at: &usize| Some(self.spots[at].before as usize).filter(|&before| before != at);
                return Some(std::iter::successors(Some(at), before).collect());
            }
            // No later offer may change the way here, as the points beyond count their steps aloft from it.
            self.spots[at].cost = 0;
            let [sideways, upright] = if layer == 0 { [0, ACROSS] } else { [ACROSS, 0] };
            let (left, up) = (x.wrapping_sub(1), y.wrapping_sub(1));
            let steps = [
                (left, y, layer, sideways),
                (x + 1, y, layer, sideways),
                (x, up, layer, upright),
                (x, y + 1, layer, upright),
                (x, y, 1 - layer, 0),
            ];
            for (x, y, layer, more) in steps.into_iter().filter(|step| step.0 < width && step.1 < height) {
                let (next, aloft) = (2 * (x + y * width) + layer, if layer == 1 { aloft + 1 } else { 0 });
                if usize::from(aloft) < self.reach && (!self.spots[next].is_device || ends.contains(&next)) {
                    self.offer(next, at, cost + STEP + more, aloft, away(x, y), sharing);
                }
            }
        }
        None
    }

    /// Paths that share no point, or else the points that stayed in dispute.
    fn negotiate(&mut self, links: &[Link], context: &Context) -> Result<Vec<Vec<usize>>, Vec<usize>> {
        let (mut paths, mut disputed) = (vec![Vec::new(); links.len()], Vec::new());
        let (mut fewest, mut best_round) = (usize::MAX, 0);
        for round in 0..ROUNDS {
            for (link, path) in links.iter().zip(&mut paths) {
                if path.is_empty() || path.iter().any(|&at| self.is_disputed(at)) {
                    path.iter().for_each(|&at| self.spots[at].users -= 1);
                    let found = (!context.should_stop()).then(|| self.find(link, SHARING * (1 + round as u32)));
                    *path = found.flatten().ok_or_else(Vec::new)?;
                    path.iter().for_each(|&at| self.spots[at].users += 1);
                }
            }
            disputed = (0..self.spots.len()).filter(|&at| self.is_disputed(at)).collect();
            disputed.iter().for_each(|&at| self.spots[at].grudge += GRUDGE + round as u32 / 2);
            if disputed.is_empty() {
                return Ok(paths);
            } else if 10 * disputed.len() < fewest.saturating_mul(9) {
                (fewest, best_round) = (disputed.len(), round);
            } else if round > best_round + PATIENCE * if fewest < PATIENCE { 4 } else { 1 } {
                break;
            }
        }
        Err(disputed)
    }
}

/// Pitches by which the links in the busiest part of each column, and of each row, would fill their share of its points.
fn first_pitches(placement: &Placement, links: &[Link]) -> [Vec<usize>; 2] {
    let [columns, rows] = placement.slots;
    // Each link's length is spread evenly over the slots between its ends.
    let mut lengths = vec![0.0_f32; columns * rows];
    for link in links {
        let [xs, ys] = [0, 1].map(|axis| {
            let [a, b] = [link.from, link.to]
                .map(|end| ((placement.at[end][axis] - 1).max(0) as usize / 2).min(placement.slots[axis] - 1));
            a.min(b)..a.max(b) + 1
        });
        let share = placement.length(link) / (xs.len() * ys.len()) as f32;
        ys.for_each(|y| xs.clone().for_each(|x| lengths[x + y * columns] += share));
    }
    let pitch = |line: Vec<f32>| {
        let mean = |run: &[f32]| run.iter().sum::<f32>() / run.len() as f32;
        let load = line.windows(BUSY_SLOTS.min(line.len())).map(mean).fold(0.0, f32::max) / FILL;
        // A slot of pitch p has 2p² - 9 free points, and each link through it takes p of them.
        (((load + (load * load + 72.0).sqrt()) / 4.0).round() as usize).clamp(LEAST_PITCH, MAX_PITCH)
    };
    let of_columns = (0..columns).map(|x| pitch(lengths[x..].iter().step_by(columns).copied().collect()));
    [of_columns.collect(), lengths.chunks(columns).map(|row| pitch(row.to_vec())).collect()]
}

/// Joins the placed devices, each a cross or one point. A path touches the lower layer at least every `reach` steps.
/// `None` if time runs out, or no width of the channels is enough.
pub(super) fn route(
    placement: &Placement,
    links: &[Link],
    is_cross: &[bool],
    reach: usize,
    context: &Context,
) -> Option<Routes> {
    let mut pitches = first_pitches(placement, links);
    while !context.should_stop() && pitches.iter().flatten().all(|&pitch| pitch <= MAX_PITCH) {
        let mut board = Board::new(placement, &pitches, is_cross, reach);
        let disputed = match board.negotiate(links, context) {
            Ok(paths) => {
                let paths = paths.iter().map(|path| path.iter().rev().map(|&at| board.point(at)).collect()).collect();
                return Some(Routes { size: board.size, centres: board.centres, paths });
            }
            Err(disputed) => disputed,
        };
        for (axis, pitches) in pitches.iter_mut().enumerate() {
            let slot_at: Vec<usize> = (0..pitches.len()).flat_map(|slot| vec![slot; pitches[slot]]).collect();
            let mut disputes = vec![0; pitches.len()];
            disputed.iter().for_each(|&at| disputes[slot_at[board.point(at)[axis].clamp(1, slot_at.len()) - 1]] += 1);
            let count = pitches.len();
            pitches
                .iter_mut()
                .zip(disputes)
                .for_each(|(pitch, own)| *pitch += usize::from(own * count >= disputed.len()));
        }
    }
    None
}
