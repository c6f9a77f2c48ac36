//! Compaction: take a row or column out of a layout, repair what that breaks, and go on.

use super::Objective;
use super::anneal::{Annealer, knob};
use super::board::{Board, MAX_NODES, Path, Place};
use super::convert::{draw, lift};
use crate::base::Deadline;
use crate::target::qca::tile::{Layout, Spot};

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

/// A change to one side of the box: from `line` on, everything moves by one.
#[derive(Clone, Copy)]
struct Cut {
    is_row: bool,
    line: usize,
    grows: bool,
}

impl Cut {
    fn across(self, (x, y): Spot) -> usize {
        if self.is_row { y } else { x }
    }

    fn apply(self, (x, y): Spot) -> Spot {
        let moved = |at: usize| match at >= self.line {
            true if self.grows => at + 1,
            true => at - 1,
            false => at,
        };
        if self.is_row { (x, moved(y)) } else { (moved(x), y) }
    }
}

impl Squeezer {
    pub fn new(layout: Layout, objective: Objective, seed: u64) -> Self {
        let patience = knob(8, 300.0) * layout.tiles.len() as f64;
        Self { score: objective.of_layout(&layout), layout, annealer: Annealer::new(seed), patience }
    }

    /// Goes on for about `work` swept tiles.
    pub fn squeeze(&mut self, work: u64, objective: Objective, deadline: &Deadline) {
        if self.layout.tiles.len() > MAX_TILES {
            return;
        }
        let (netlist, places, paths) = lift(&self.layout);
        if netlist.links.is_empty() || places.len() > MAX_NODES {
            return;
        }
        let mut board = Board { paths, ..Board::new(&netlist, self.layout.width, self.layout.height, places) };
        (0..netlist.kinds.len()).for_each(|node| board.stake_node(node, true));
        (0..netlist.links.len()).for_each(|link| board.stake_link(link, true));
        let end = self.annealer.router.work + work;
        // The last part goes to shortening wires, which saves cells and energy.
        let last_part = work / 16;
        while self.annealer.router.work + last_part < end && !deadline.expired() {
            let start = self.annealer.router.work;
            self.annealer.router.work += board.edges.len() as u64;
            let Some(mut smaller) = self.reshaped(&board, objective) else { continue };
            if self.annealer.repair(&mut smaller, (end - last_part).min(start + self.patience as u64)) {
                board = smaller;
                self.keep(&board, objective);
            } else {
                self.patience *= knob(9, 1.1);
            }
        }
        if !deadline.expired() {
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
        let growth = if is_small { [0, 0, 1, 2][rng.usize(..4)] } else { 0 };
        let (long, short) = if is_row { (height, width) } else { (width, height) };
        let other_growth = if is_small && rng.bool() {
            (short * long - 1) / (long - 1).max(1) - short.min((short * long - 1) / (long - 1).max(1))
        } else {
            growth
        };
        let shrunk = (1..long)
            .rev()
            .find(|&side| objective.of_box(side, short + other_growth) < objective.of_box(long, short))?;
        if shrunk * (short + other_growth) < board.places.len() || shrunk.max(short + other_growth) < 2 {
            return None;
        }
        let mut changed: Option<Board> = None;
        for grows in (0..other_growth).map(|_| true).chain((shrunk..long).map(|_| false)) {
            let from = changed.as_ref().unwrap_or(board);
            let cut = self.choose_cut(from, is_row ^ grows, grows);
            changed = Some(self.resized(from, cut)?);
        }
        changed
    }

    /// Of a few random lines, the one whose loss disturbs the fewest nodes.
    fn choose_cut(&mut self, board: &Board, is_row: bool, grows: bool) -> Cut {
        let lines = if is_row { board.height } else { board.width };
        let cut = |line| Cut { is_row, line, grows };
        if grows {
            return cut(self.annealer.rng.usize(..=lines));
        }
        let mut load = vec![0; lines];
        for step in board.paths.iter().flatten().filter(|step| (step.0 % 2 == 1) != is_row) {
            load[cut(0).across(board.spot_of(step.0))] += 1;
        }
        let draws = (0..=lines / 4).map(|_| self.annealer.rng.usize(1..lines));
        cut(draws.min_by_key(|&line| load[line].min(load[line - 1])).unwrap_or(1))
    }

    fn resized<'a>(&mut self, old: &Board<'a>, cut: Cut) -> Option<Board<'a>> {
        let (width, height) = cut.apply((old.width, old.height));
        let mut board = Board::new(old.netlist, width, height, old.places.clone());
        for (node, place) in old.places.iter().enumerate() {
            board.places[node] = self.annealer.settle(&board, node, Place { spot: cut.apply(place.spot), ..*place });
            board.has_room(node).then(|| board.stake_node(node, true))?;
        }
        let mut broken = Vec::new();
        for (link, old_path) in old.paths.iter().enumerate() {
            let mut path = Path::with_capacity(old_path.len() + 1);
            for &(edge, inverted) in old_path {
                let (spot, south) = (old.spot_of(edge), edge % 2 == 1);
                let is_on_cut = south == cut.is_row && cut.across(spot) + 1 == cut.line;
                let (x, y) = cut.apply(spot);
                if cut.grows || !is_on_cut {
                    path.push((board.edge((x, y), south), inverted));
                }
                if cut.grows && is_on_cut {
                    path.push((board.edge((x + usize::from(!south), y + usize::from(south)), south), inverted));
                }
            }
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
