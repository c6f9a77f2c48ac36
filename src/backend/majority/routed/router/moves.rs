//! Changes to a board: a piece of a guide on another way, or devices in other places with the guides near them.

use std::ops::RangeInclusive;

use super::board::{Board, NOBODY, Point};
use super::path::Piece;
use crate::layout::Role;
use crate::search::anneal;

// Tuning, set on MCNC.

/// When a device moves, about so many steps of each of its guides are found again.
const NEAR: usize = 9;
/// How far a device or a port goes at most, if it goes further than one point.
const LEAP: i32 = 4;
const PORT_LEAP: i32 = 8;
/// A move is not tried if it makes the straight ways dearer by more than this share of what they now waste.
const HOPE: f32 = 0.7;

impl Board<'_> {
    /// The least piece that holds these positions; they may lie past its ends.
    pub fn piece_around(&self, link: usize, first: isize, last: usize) -> Piece {
        let path = &self.routes.paths[link];
        let (is_ground, inner) = (|&position: &usize| path[position][2] == 0, path.len().saturating_sub(1));
        Piece {
            link,
            cuts: [(1..inner.min((first + 1).max(0) as usize)).rfind(is_ground), (last.max(1)..inner).find(is_ground)],
        }
    }

    fn positions(&self, Piece { link, cuts }: Piece) -> RangeInclusive<usize> {
        cuts[0].unwrap_or(0)..=cuts[1].unwrap_or(*self.whole(link).end())
    }

    /// Takes or leaves some positions. Returns their cost, with that of the time which the rest of the path does not explain.
    fn take_timed(&mut self, link: usize, positions: RangeInclusive<usize>, takes: bool) -> f32 {
        let others = self.whole(link).end() - (positions.end() - positions.start());
        let time = self.delay(link, self.routes.polarities.inverts[link]) - others as f32;
        self.take_path(link, positions, takes) + self.urgencies[link] * time
    }

    /// Puts `way` in the place of a piece that was left, and returns its positions.
    fn splice(&mut self, piece: Piece, way: &[Point]) -> RangeInclusive<usize> {
        let (old, path) = (self.positions(piece), &mut self.routes.paths[piece.link]);
        path.splice(*old.start()..path.len().min(old.end() + 1), way.iter().copied());
        *old.start()..=old.start() + way.len() - 1
    }

    /// Finds a piece again, whatever that costs; false if there is no way at all.
    pub fn reroute(&mut self, piece: Piece, way: &mut Vec<Point>) -> bool {
        self.take_path(piece.link, self.positions(piece), false);
        let is_found = self.find(piece, f32::INFINITY, way);
        let positions = if is_found { self.splice(piece, way) } else { self.positions(piece) };
        self.take_path(piece.link, positions, true);
        is_found
    }

    fn least_cost(&self, piece: Piece) -> f32 {
        (1.0 + self.urgencies[piece.link]) * self.span(piece) as f32
    }

    fn swap_centres(&mut self, moves: &mut [(usize, [i32; 2])]) {
        moves.iter_mut().for_each(|(device, centre)| std::mem::swap(&mut self.routes.centres[*device], centre));
    }

    /// Moves devices and finds `pieces` again, if that costs no more than `allowance`.
    pub fn try_change(&mut self, moves: &mut [(usize, [i32; 2])], pieces: &[Piece], allowance: f32) -> bool {
        self.work += 4 * (1 + pieces.len() as u64);
        let bodies =
            |own: &mut Self, moves: &[(usize, _)], takes| moves.iter().map(|m| own.take_body(m.0, takes)).sum::<f32>();
        let least_before: f32 = pieces.iter().map(|&piece| self.least_cost(piece)).sum();
        let guides: f32 = pieces.iter().map(|&piece| self.take_timed(piece.link, self.positions(piece), false)).sum();
        let mut budget = allowance + guides + bodies(self, moves, false);
        self.swap_centres(moves);
        budget -= bodies(self, moves, true) + pieces.iter().map(|&piece| self.least_cost(piece)).sum::<f32>();
        let is_hopeful = moves.is_empty() || budget >= (1.0 - HOPE) * (guides - least_before);
        let (mut laid, mut way) = (Vec::new(), Vec::new());
        for &piece in pieces.iter().filter(|_| is_hopeful) {
            budget += self.least_cost(piece);
            // The search spreads repeaters evenly over the steps, so it may be wrong by one.
            if budget < 0.0 || !self.find(piece, budget + self.urgencies[piece.link] * self.timing.repeater, &mut way) {
                break;
            }
            let (old, positions) = (self.routes.paths[piece.link].clone(), self.splice(piece, &way));
            budget -= self.take_timed(piece.link, positions.clone(), true);
            laid.push((piece.link, old, positions));
        }
        if is_hopeful && laid.len() == pieces.len() && budget >= 0.0 {
            return true;
        }
        for (link, old, positions) in laid {
            self.take_path(link, positions, false);
            self.routes.paths[link] = old;
        }
        bodies(self, moves, false);
        self.swap_centres(moves);
        bodies(self, moves, true);
        pieces.iter().for_each(|&piece| _ = self.take_path(piece.link, self.positions(piece), true));
        false
    }

    /// The nearest place that `device` may have: a port's is on the border.
    pub fn allowed(&self, device: usize, wish: [i32; 2]) -> [i32; 2] {
        let (size, arm) = (self.routes.size, self.arm(device));
        let mut at = [0, 1].map(|axis| wish[axis].clamp(arm, size[axis] - 1 - arm));
        if self.wiring.roles[device] == Role::Port {
            let [x, y] = [0, 1].map(|axis| at[axis].min(size[axis] - 1 - at[axis]));
            let axis = usize::from(y < x);
            at[axis] = if 2 * at[axis] < size[axis] { 0 } else { size[axis] - 1 };
        }
        at
    }

    /// Tries `device` a little way off, or in the place of a neighbour that then takes its own.
    pub fn try_move(&mut self, device: usize, temperature: f32) -> bool {
        let (home, is_port) = (self.routes.centres[device], self.wiring.roles[device] == Role::Port);
        let reach = if self.rng.bool() { 1 } else { [LEAP, PORT_LEAP][usize::from(is_port)] };
        let wish = home.map(|own| own + self.rng.i32(-reach..=reach));
        let at @ [x, y] = self.allowed(device, wish);
        let tenant =
            Some(self.tenants[self.index([x, y, 0]) / 3]).filter(|&own| own != NOBODY && own as usize != device);
        let is_alike =
            |&other: &usize| (self.wiring.roles[other] == Role::Port, self.arm(other)) == (is_port, self.arm(device));
        let mut moves = match tenant.map(|own| own as usize).filter(is_alike) {
            Some(other) => vec![(device, self.routes.centres[other]), (other, home)],
            None if at == home => return false,
            None => vec![(device, at)],
        };
        let mut links: Vec<usize> = moves.iter().flat_map(|own| &self.links_at[own.0]).copied().collect();
        links.sort_unstable();
        links.dedup();
        self.rng.shuffle(&mut links);
        let piece = |link: usize| {
            let (ends, length) = (self.wiring.links[link], self.routes.paths[link].len());
            let [from, to] = [ends.from, ends.to].map(|end| moves.iter().any(|own| own.0 == end));
            let first = if from { -1 } else { length as isize - 1 - NEAR as isize };
            self.piece_around(link, first, if to { length } else { NEAR })
        };
        let (pieces, allowance) =
            (Vec::from_iter(links.into_iter().map(piece)), anneal::allowance(temperature, &mut self.rng));
        self.try_change(&mut moves, &pieces, allowance)
    }
}
