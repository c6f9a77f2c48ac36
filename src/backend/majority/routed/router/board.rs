//! The grid, with devices and guides that may still overlap, and what each of them pays for its points.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::RangeInclusive;

use super::super::Timing;
use super::super::netlist::Polarities;
use crate::layout::Wiring;

// Tuning, set on MCNC. Costs are in steps.

/// What a step across a layer's own direction adds: order against freedom.
pub const ACROSS: f32 = 0.5;
/// So many times a point's grudge is due even if nobody else is there.
const LINGERING: f32 = 1.2;

/// Column, row and layer.
pub type Point = [i32; 3];
/// In place of a layer: the right to end a guide at a cross's port.
pub const PORT: i32 = 2;
pub const NOBODY: u32 = u32::MAX;

#[derive(Clone, Copy, Default)]
pub struct Spot {
    pub users: u16,
    /// It grows while the point is in dispute.
    pub grudge: f32,
}

/// The best way to a point that a search has found.
#[derive(Clone, Copy, Default)]
pub struct Label {
    pub search: u32,
    pub cost: f32,
    /// The steps since the last repeater, and the points on the upper layer in a row.
    pub run: u16,
    pub aloft: u16,
    /// The step that led here.
    pub step: u8,
    /// Whether there is room for an inverter on the way.
    pub has_room: bool,
}

/// All that a layout is.
#[derive(Clone)]
pub struct Routes {
    pub size: [i32; 2],
    pub centres: Vec<[i32; 2]>,
    /// For each link, from port to port.
    pub paths: Vec<Vec<Point>>,
    pub polarities: Polarities,
}

pub struct Board<'a> {
    pub wiring: &'a Wiring,
    pub links_at: Vec<Vec<usize>>,
    pub is_cross: &'a [bool],
    pub timing: &'a Timing,
    pub routes: Routes,
    /// What each step of a link's delay costs.
    pub urgencies: Vec<f32>,
    /// What it costs to share a point with another.
    pub sharing: f32,
    /// The width that the arrays were made for; a board only shrinks.
    stride: i32,
    pub spots: Vec<Spot>,
    pub labels: Vec<Label>,
    /// By column and row, a device that was put there.
    pub tenants: Vec<u32>,
    pub search: u32,
    pub queue: BinaryHeap<Reverse<u64>>,
    /// In points that a search has passed.
    pub work: u64,
    pub rng: fastrand::Rng,
}

pub fn is_step(a: Point, b: Point) -> bool {
    (a[0] - b[0]).abs() + (a[1] - b[1]).abs() + (a[2] - b[2]).abs() == 1
}

impl<'a> Board<'a> {
    pub fn new(wiring: &'a Wiring, is_cross: &'a [bool], timing: &'a Timing, routes: Routes, seed: u64) -> Self {
        let (points, stride) = (routes.size[0] as usize * routes.size[1] as usize, routes.size[0]);
        let mut board = Self {
            wiring,
            links_at: wiring.links_at(),
            is_cross,
            timing,
            routes,
            urgencies: vec![0.0; wiring.links.len()],
            sharing: 0.0,
            stride,
            spots: vec![Spot::default(); 3 * points],
            labels: vec![Label::default(); 3 * points],
            tenants: vec![NOBODY; points],
            search: 0,
            queue: BinaryHeap::new(),
            work: 0,
            rng: fastrand::Rng::with_seed(seed),
        };
        board.recount();
        board
    }

    #[inline]
    pub fn index(&self, [x, y, layer]: Point) -> usize {
        (3 * (x + y * self.stride) + layer) as usize
    }

    #[inline]
    pub fn price(&self, index: usize) -> f32 {
        let Spot { users, grudge } = self.spots[index];
        LINGERING * grudge + f32::from(users) * (self.sharing + grudge)
    }

    /// How far its ports are from its centre.
    pub fn arm(&self, device: usize) -> i32 {
        self.is_cross[device].into()
    }

    pub fn is_port_of(&self, device: usize, [x, y, layer]: Point) -> bool {
        let centre = self.routes.centres[device];
        layer == 0 && (x - centre[0]).abs() + (y - centre[1]).abs() == self.arm(device)
    }

    pub fn body(&self, device: usize) -> impl Iterator<Item = Point> + use<> {
        let ([x, y], arm) = (self.routes.centres[device], self.arm(device));
        (y - arm..=y + arm).flat_map(move |y| (x - arm..=x + arm).map(move |x| [x, y, 0]))
    }

    /// The spot that a path takes at this position. Any number of guides may end on a device of one point.
    #[inline]
    pub fn claim(&self, link: usize, position: usize) -> Option<usize> {
        let (path, ends) = (&self.routes.paths[link], &self.wiring.links[link]);
        let [x, y, layer] = path[position];
        if position > 0 && position + 1 < path.len() {
            return Some(self.index([x, y, layer]));
        }
        self.is_cross[if position == 0 { ends.from } else { ends.to }].then(|| self.index([x, y, PORT]))
    }

    /// Takes a spot or leaves it. Returns its price beside the others who are there.
    #[inline]
    fn take(&mut self, index: usize, takes: bool) -> f32 {
        self.spots[index].users -= u16::from(!takes);
        let price = self.price(index);
        self.spots[index].users += u16::from(takes);
        price
    }

    pub fn take_body(&mut self, device: usize, takes: bool) -> f32 {
        let body = self.body(device);
        let take = |point: Point| {
            let index = self.index(point);
            self.tenants[index / 3] = if takes { device as u32 } else { NOBODY };
            self.take(index, takes)
        };
        body.map(take).sum()
    }

    /// Takes or leaves some positions of a path. Returns their cost, without that of their time.
    pub fn take_path(&mut self, link: usize, positions: RangeInclusive<usize>, takes: bool) -> f32 {
        let (first, mut cost) = (*positions.start(), 0.0);
        for position in positions.take(self.routes.paths[link].len()) {
            cost += self.claim(link, position).map_or(0.0, |index| self.take(index, takes));
            if position > first {
                let [before, own] = [position - 1, position].map(|own| self.routes.paths[link][own]);
                let across = 1 - own[2] as usize;
                cost += 1.0 + if before[across] != own[across] { ACROSS } else { 0.0 };
            }
        }
        cost
    }

    pub fn whole(&self, link: usize) -> RangeInclusive<usize> {
        0..=self.routes.paths[link].len().saturating_sub(1)
    }

    /// After the routes were replaced.
    pub fn recount(&mut self) {
        self.spots.iter_mut().for_each(|spot| spot.users = 0);
        self.tenants.fill(NOBODY);
        (0..self.is_cross.len()).for_each(|device| _ = self.take_body(device, true));
        (0..self.routes.paths.len()).for_each(|link| _ = self.take_path(link, self.whole(link), true));
        self.work += self.spots.len() as u64 / 32;
    }

    /// The time of a link's path with its repeaters, and with an inverter if it `inverts`.
    pub fn delay(&self, link: usize, inverts: bool) -> f32 {
        let (path, Timing { reach, repeater, inverter, step, .. }) = (&self.routes.paths[link], self.timing);
        let (mut last, mut ground, mut repeaters) = (0, 0, 0);
        for (position, point) in path.iter().enumerate() {
            if position - last > *reach {
                (last, repeaters) = (if ground > last { ground } else { position - 1 }, repeaters + 1);
            }
            ground = if point[2] == 0 { position } else { ground };
        }
        let devices =
            if inverts { inverter + repeater * (repeaters - 1).max(0) as f32 } else { repeater * repeaters as f32 };
        step * path.len().saturating_sub(1) as f32 + devices
    }

    /// Whether a path has a point between its ends on which an inverter can stand.
    pub fn has_room(&self, link: usize) -> bool {
        let path = &self.routes.paths[link];
        path.len() > 2 && path[1..path.len() - 1].iter().any(|point| point[2] == 0)
    }

    /// Lists the positions at which a path is broken, or shares a point.
    pub fn find_faults(&self, link: usize, faults: &mut Vec<usize>) {
        let (path, ends, mut aloft) = (&self.routes.paths[link], &self.wiring.links[link], 0);
        faults.clear();
        if path.len() < 2 || self.routes.polarities.inverts[link] && !self.has_room(link) {
            return faults.extend(self.whole(link));
        }
        for (position, &point) in path.iter().enumerate() {
            aloft = if point[2] == 1 { aloft + 1 } else { 0 };
            let is_joined =
                if position == 0 { self.is_port_of(ends.from, point) } else { is_step(path[position - 1], point) };
            let falls_short = position + 1 == path.len() && !self.is_port_of(ends.to, point);
            let is_shared = self.claim(link, position).is_some_and(|index| self.spots[index].users > 1);
            if !is_joined || falls_short || is_shared || aloft >= self.timing.reach {
                faults.push(position);
            }
        }
    }

    pub fn is_crowded(&self, device: usize) -> bool {
        self.body(device).any(|point| self.spots[self.index(point)].users > 1)
    }
}
