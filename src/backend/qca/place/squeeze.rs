//! Compaction: take a row or column out of a layout, repair what that breaks, and go on.

use super::Objective;
use super::anneal::Annealer;
use super::board::{Board, MAX_NODES, Path, Place};
use super::convert::{draw, lift};
use super::seam::Seam;
use crate::backend::qca::tile::Layout;
use crate::search::Context;

/// Up to this many nodes, a box may also grow one way to shrink more in the other.
const RESHAPED_NODES: usize = 150;
/// Past this many tiles, routes take too long to find for compaction to pay.
const MAX_TILES: usize = 400_000;

pub(super) struct Squeezer {
    pub layout: Layout,
    pub score: f64,
    annealer: Annealer,
    /// The work that one repair may take; it grows with each failure.
    patience: f64,
}

impl Squeezer {
    pub fn new(layout: Layout, objective: Objective, seed: u64) -> Self {
        let patience = 50_000.0 + 30.0 * layout.tiles.len() as f64;
        Self { score: objective.of_layout(&layout), layout, annealer: Annealer::new(seed), patience }
    }

    /// Goes on for about `work` swept tiles.
    pub fn squeeze(&mut self, work: u64, objective: Objective, context: &Context) {
        if self.layout.tiles.len() > MAX_TILES || context.should_stop() {
            return;
        }
        let Some((netlist, places, paths)) = lift(&self.layout) else { return };
        if netlist.links.is_empty() || places.len() > MAX_NODES {
            return;
        }
        let mut board = Board { paths, ..Board::new(&netlist, self.layout.width, self.layout.height, places) };
        (0..netlist.kinds.len()).for_each(|node| board.stake_node(node, true));
        (0..netlist.links.len()).for_each(|link| board.stake_link(link, true));
        let end = self.annealer.router.work + work;
        // The last part goes to shortening wires, which saves cells and energy.
        let last_part = work / 16;
        while self.annealer.router.work + last_part < end && !context.should_stop() {
            let start = self.annealer.router.work;
            self.annealer.router.work += 100;
            let Some(mut smaller) = self.reshaped(&board, objective) else { continue };
            if self.annealer.repair(&mut smaller, (end - last_part).min(start + self.patience as u64)) {
                board = smaller;
                self.keep(&board, objective);
            } else {
                self.patience *= 1.1;
            }
        }
        if !context.should_stop() {
            self.annealer.relax(&mut board, end);
            self.keep(&board, objective);
        }
    }

    fn keep(&mut self, board: &Board, objective: Objective) {
        let layout = draw(board);
        let score = objective.of_layout(&layout);
        if score <= self.score {
            (self.layout, self.score) = (layout, score);
        }
    }

    /// The board in a better box, with faults.
    fn reshaped<'a>(&mut self, board: &Board<'a>, objective: Objective) -> Option<Board<'a>> {
        let rng = &mut self.annealer.rng;
        let (width, height) = (board.width, board.height);
        let is_small = board.places.len() <= RESHAPED_NODES;
        let is_row = if is_small { rng.bool() } else { rng.usize(..width + height) < height };
        let (long, short) = if is_row { (height, width) } else { (width, height) };
        // Half of the time, the other side grows as far as the loss of one line pays for.
        let affordable = short.saturating_sub(1) / (long - 1).max(1);
        let growth = if is_small { [0, 1, 2, affordable, affordable, affordable][rng.usize(..6)] } else { 0 };
        let shrunk =
            (1..long).rev().find(|&side| objective.of_box(side, short + growth) < objective.of_box(long, short))?;
        if shrunk * (short + growth) < board.places.len() || shrunk.max(short + growth) < 2 {
            return None;
        }
        let mut changed: Option<Board> = None;
        for grows in (0..growth).map(|_| true).chain((shrunk..long).map(|_| false)) {
            let from = changed.as_ref().unwrap_or(board);
            let rng = &mut self.annealer.rng;
            let seam = if grows { Seam::gap(from, !is_row, rng) } else { Seam::cheapest(from, is_row, rng) };
            self.annealer.router.work += 2 * from.edges.len() as u64;
            changed = Some(self.resized(from, &seam)?);
        }
        changed
    }

    fn resized<'a>(&mut self, old: &Board<'a>, seam: &Seam) -> Option<Board<'a>> {
        let (width, height) = seam.resize((old.width, old.height));
        let mut board = Board::new(old.netlist, width, height, old.places.clone());
        for (node, place) in old.places.iter().enumerate() {
            board.places[node] = self.annealer.settle(&board, node, Place { spot: seam.apply(place.spot), ..*place });
            board.has_room(node).then(|| board.stake_node(node, true))?;
        }
        let mut broken = Vec::new();
        for (link, old_path) in old.paths.iter().enumerate() {
            let path = seam.carry(old_path, old, &board).unwrap_or_default();
            if fits(&board, link, &path) {
                board.paths[link] = path;
                board.stake_link(link, true);
            } else {
                broken.push(link);
            }
        }
        for link in broken {
            self.annealer.router.route(&mut board, link, self.annealer.rng.u64(..));
            board.stake_link(link, true);
        }
        Some(board)
    }
}

/// Whether `path` still leads from the link's source to its sink, over edges that have room.
fn fits(board: &Board, link: usize, path: &Path) -> bool {
    let (Some(&first), Some(&last)) = (path.first(), path.last()) else { return false };
    let link = board.netlist.links[link];
    let source = board.places[link.source];
    board.spot_of(first.0) == board.tail(link.source)
        && (!board.is_wide(link.source) || source.vertical == (first.0 % 2 == 1))
        && first.1 == source.dual
        && last.1 == link.inverted ^ board.places[link.sink].dual
        && board.entries(link.sink).any(|(spot, south)| board.edge(spot, south) == last.0)
        && path.iter().all(|step| [step.0, step.0 ^ 1].iter().all(|&edge| board.edges[edge as usize].distinct < 4))
}
