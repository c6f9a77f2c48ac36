//! Making a board one point narrower or lower, along the line where that breaks least.

use super::board::{Board, NOBODY};

// Tuning, set on MCNC. Costs are in disputes.

/// What it costs to shorten a device, and what shortening a guide gains.
const THROUGH_DEVICE: f32 = 1.5;
const ALONG_GUIDE: f32 = 0.1;
/// A step aside, and each taken point that it passes.
const BEND: [f32; 2] = [0.2, 0.7];
/// Chance, so that a seam which failed is not taken again; and the weight of past disputes.
const NOISE: f32 = 0.3;
const GRUDGE: f32 = 0.1;

impl Board<'_> {
    /// For each line across `axis`, the place that the next one falls onto.
    fn cheapest_seam(&mut self, axis: usize) -> Vec<i32> {
        let (places, lines) = (self.routes.size[axis] as usize - 1, self.routes.size[1 - axis] as usize);
        let mut is_joined = vec![false; self.spots.len()];
        for pair in self.routes.paths.iter().flat_map(|path| path.windows(2)).filter(|two| two[0][axis] != two[1][axis])
        {
            is_joined[self.index(pair[0].min(pair[1]))] = true;
        }
        let index = |own: &Self, place: usize, line: usize| {
            own.index(if axis == 0 { [place as i32, line as i32, 0] } else { [line as i32, place as i32, 0] })
        };
        let (mut costs, mut before) = (vec![0.0_f32; places], vec![0; places * lines]);
        let noise: Vec<f32> = (0..places).map(|_| NOISE * self.rng.f32()).collect();
        for line in 0..lines {
            let taken =
                |place: usize| (0..2).filter(|layer| self.spots[index(self, place, line) + layer].users > 0).count();
            let cost = |place: usize| {
                let bend = |other: usize| BEND[0] + BEND[1] * taken(place.max(other)) as f32;
                let sides = [place.wrapping_sub(1), place + 1].into_iter().filter(|&other| other < places);
                let ways = sides.map(|other| (costs[other] + bend(other), other));
                let (cost, other) =
                    ways.fold((costs[place], place), |best, way| if way.0 < best.0 { way } else { best });
                before[line * places + place] = other;
                let [near, far] = [place, place + 1].map(|place| index(self, place, line));
                let clash = |layer: usize| match [near, far].map(|index| self.spots[index + layer]) {
                    _ if is_joined[near + layer] => -ALONG_GUIDE,
                    [a, b] if a.users == 0 || b.users == 0 => GRUDGE * a.grudge,
                    _ if layer == 0 && self.tenants[near / 3] != NOBODY => THROUGH_DEVICE,
                    [a, _] => 1.0 + GRUDGE * a.grudge,
                };
                cost + clash(0) + clash(1) + noise[place]
            };
            costs = (0..places).map(cost).collect();
        }
        let (mut place, mut seam) =
            ((0..places).min_by(|&a, &b| costs[a].total_cmp(&costs[b])).unwrap_or(0), vec![0; lines]);
        for line in (0..lines).rev() {
            (seam[line], place) = (place as i32, before[line * places + place]);
        }
        self.work += (places * lines / 4) as u64;
        seam
    }

    /// What then overlaps or is broken is left to the negotiation.
    pub fn remove_seam(&mut self, axis: usize) {
        let seam = self.cheapest_seam(axis);
        let shift = |point: &mut [i32]| point[axis] -= i32::from(point[axis] > seam[point[1 - axis] as usize]);
        self.routes.size[axis] -= 1;
        for path in &mut self.routes.paths {
            path.iter_mut().for_each(|point| shift(point));
            path.dedup();
        }
        for device in 0..self.routes.centres.len() {
            shift(&mut self.routes.centres[device]);
            self.routes.centres[device] = self.allowed(device, self.routes.centres[device]);
        }
        self.recount();
    }
}
