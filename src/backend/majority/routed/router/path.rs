//! The search for the cheapest way of one guide, or of a piece of it.

use std::cmp::Reverse;

use super::board::{ACROSS, Board, Label, PORT, Point};

// Tuning, set on MCNC.

/// Each step still to go is taken to cost this many times its least; above 1 a search is quicker, and strays a little.
const GREED: f32 = 1.35;

const STEPS: [Point; 6] = [[1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, -1, 0], [0, 0, 1], [0, 0, -1]];
/// In place of a step: the search began here.
const START: u8 = 6;
/// The bits of a column or a row in an entry of the queue.
const BITS: u32 = 15;
pub const MAX_SIDE: i32 = 1 << BITS;

/// A part of a link: between two positions of its path on the lower layer, or from or to any port of its device.
#[derive(Clone, Copy)]
pub struct Piece {
    pub link: usize,
    pub cuts: [Option<usize>; 2],
}

/// Where a piece begins or ends: on the lower layer, so many steps from a centre.
#[derive(Clone, Copy)]
struct End {
    centre: [i32; 2],
    arm: i32,
}

impl End {
    #[inline]
    fn steps_from(self, x: i32, y: i32) -> i32 {
        (x - self.centre[0]).abs() + (y - self.centre[1]).abs() - self.arm
    }
}

impl Board<'_> {
    fn ends(&self, Piece { link, cuts }: Piece) -> [End; 2] {
        let (devices, path) = ([self.wiring.links[link].from, self.wiring.links[link].to], &self.routes.paths[link]);
        [0, 1].map(|side| match cuts[side] {
            Some(cut) => End { centre: [path[cut][0], path[cut][1]], arm: 0 },
            None => End { centre: self.routes.centres[devices[side]], arm: self.arm(devices[side]) },
        })
    }

    /// The fewest steps that a piece can have.
    pub fn span(&self, piece: Piece) -> i32 {
        let [start, end] = self.ends(piece);
        (end.steps_from(start.centre[0], start.centre[1]) - start.arm).max(0)
    }

    #[inline]
    fn offer(&mut self, point @ [x, y, layer]: Point, label: Label, estimate: f32) {
        let index = self.index(point);
        if self.labels[index].search != self.search || label.cost < self.labels[index].cost {
            self.labels[index] = label;
            let place = ((y as u64) << BITS | x as u64) << 1 | layer as u64;
            self.queue.push(Reverse(u64::from(estimate.to_bits()) << 32 | place));
        }
    }

    /// Writes the cheapest way found to `way`, with both its ends; false if that would cost more than `bound`.
    /// It touches the lower layer at least once in each reach.
    pub fn find(&mut self, piece: Piece, bound: f32, way: &mut Vec<Point>) -> bool {
        let ([start, end], urgency, [width, height]) = (self.ends(piece), self.urgencies[piece.link], self.routes.size);
        let (reach, step_cost) = (self.timing.reach.min(usize::from(u16::MAX) - 1) as u16, 1.0 + urgency);
        // A repeater that comes early wastes the rest of its reach.
        let waste = urgency * self.timing.repeater / f32::from(reach);
        let port_price =
            |own: &Self, end: End, x, y| if end.arm > 0 { own.price(own.index([x, y, PORT])) } else { 0.0 };
        let has_room = !self.routes.polarities.inverts[piece.link] || piece.cuts != [None; 2];
        self.search += 1;
        self.queue.clear();
        for [x, y, _] in STEPS[..4].iter().map(|step| [0, 1, 0].map(|axis| start.centre[axis] + start.arm * step[axis]))
        {
            let cost = port_price(self, start, x, y);
            let label = Label { search: self.search, cost, run: 0, aloft: 0, step: START, has_room };
            self.offer([x, y, 0], label, cost + GREED * step_cost * end.steps_from(x, y).max(0) as f32);
        }
        while let Some(Reverse(entry)) = self.queue.pop() {
            let [x, y] = [1, 1 + BITS].map(|shift| (entry >> shift) as i32 & (MAX_SIDE - 1));
            let (layer, index) = (entry as i32 & 1, self.index([x, y, entry as i32 & 1]));
            let own = self.labels[index];
            if own.cost < 0.0 {
                continue;
            } else if layer == 0 && end.steps_from(x, y) == 0 && own.has_room {
                self.trace([x, y, 0], way);
                return true;
            }
            // No later offer may change the way here, as the points beyond count their steps from it.
            self.labels[index].cost = -1.0;
            self.work += 1;
            let (run, wasted) =
                if own.run < reach { (own.run + 1, 0.0) } else { (own.aloft + 1, waste * f32::from(own.aloft)) };
            for step in [0, 1, 2, 3, 4 + layer as usize] {
                let next @ [x, y, layer] = [x + STEPS[step][0], y + STEPS[step][1], layer + STEPS[step][2]];
                let (aloft, left) = (if layer == 1 { own.aloft + 1 } else { 0 }, end.steps_from(x, y));
                let is_end = layer == 0 && left == 0;
                if x < 0 || y < 0 || x >= width || y >= height || aloft >= reach || is_end && !own.has_room {
                    continue;
                }
                let price = if is_end { port_price(self, end, x, y) } else { self.price(self.index(next)) };
                let across = if step / 2 == 1 - layer as usize { ACROSS } else { 0.0 };
                let (cost, rest) =
                    (own.cost + step_cost + across + wasted + price, step_cost * (left.abs() + layer) as f32);
                if cost + rest <= bound {
                    let has_room = own.has_room || layer == 0;
                    let label = Label { search: self.search, cost, run, aloft, step: step as u8, has_room };
                    self.offer(next, label, cost + GREED * rest);
                }
            }
        }
        false
    }

    fn trace(&self, end: Point, way: &mut Vec<Point>) {
        let before = |point: &Point| {
            let step = STEPS.get(usize::from(self.labels[self.index(*point)].step))?;
            Some([0, 1, 2].map(|axis| point[axis] - step[axis]))
        };
        way.clear();
        way.extend(std::iter::successors(Some(end), before));
        way.reverse();
    }
}
