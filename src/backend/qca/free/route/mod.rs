//! Placing and routing on single cells: five-cell majority gates, diagonal inverters and crossings in the plane.
//!
//! Annealing moves gates and routes their wires anew, while the price of each clash rises. A board without clashes
//! is kept and loses a row or column; one whose clashes last gains one.

mod board;
mod netlist;
mod path;
mod start;
mod wire;

use std::sync::Arc;

use fastrand::Rng;

use super::{Layout, Objective};
use crate::network::Mig;
use crate::search::Context;
use board::{Board, Gate, Step};
use netlist::Netlist;
use path::{Finder, estimate, place_lone_pin};
use wire::{Node, UNREACHABLE};

// These were set on adders, and on random graphs of 8 and 30 gates. Costs are in tenths of a cell.
/// Gates start three nodes apart, and one more above each of these counts. Less is smaller, if it can be routed.
const CROWDS: [usize; 3] = [5, 16, 50];
/// Moves in a round for each gate at a clash; without clashes, every gate gets eight times as many.
const MOVES_A_ROUND: usize = 5;
/// Passes over the nets with clashes, in a round.
const UNTANGLINGS: usize = 2;
const HEAT: f32 = 12.0;
/// The percentage of its price that a clash adds to its node in a pass, and the part of all such that fades.
const HISTORY: i32 = 60;
const FADING: i32 = 16;
/// The price of any clash grows to this percentage in a pass, or else a clash would only slide along a wire.
const CLASH_GROWTH: i32 = 120;
const MAX_CLASH_COST: i32 = 500;
/// Rounds with no fewer clashes, after which a board is taken to be too small.
const PATIENCE: usize = 14;
/// What a move counts as, beside the steps that it tries.
const WORK_OF_A_MOVE: u64 = 150;
/// The best layouts that are kept, in case the very best proves unsound.
const KEPT: usize = 4;

pub struct Router {
    board: Board,
    finder: Finder,
    rng: Rng,
    objective: Objective,
    /// The best board without clashes.
    best: Option<Board>,
    /// The fewest clashes at this size, and the rounds since.
    fewest: (i32, usize),
    /// The best first.
    pub found: Vec<Layout>,
}

impl Router {
    /// `room` is added to the nodes between two gates at the start.
    pub fn new(mig: &Mig, objective: Objective, crossing_cost: Option<i32>, room: i16, seed: u64) -> Self {
        let (netlist, mut rng) = (Arc::new(Netlist::of(mig)), Rng::with_seed(seed));
        let spacing = room + 3 + CROWDS.iter().filter(|&&gates| mig.size() > gates).count() as i16;
        let (size, gates) = start::place(&netlist, spacing, [1.0, 2.0, 4.0][seed as usize % 3], &mut rng);
        let (board, finder) = (Board::new(netlist, size, gates, crossing_cost), Finder::default());
        let mut router = Self { board, finder, rng, objective, best: None, fewest: (i32::MAX, 0), found: Vec::new() };
        router.complete();
        router
    }

    /// Smaller is better.
    pub fn score(&self) -> f64 {
        let unfinished = 1e30 * (1.0 + f64::from(self.fewest.0));
        self.found.first().map_or(unfinished, |layout| self.objective.score(layout))
    }

    /// Routes every net that has no tree. One that fails counts as a clash until it is routed.
    fn complete(&mut self) {
        for net in 0..self.board.trees.len() {
            if self.board.trees[net].is_empty() && !self.route(net, self.board.cost + UNREACHABLE / 2) {
                self.board.set_tree(net, Vec::new());
            }
        }
    }

    /// Routes a net that has no tree, unless the board would then cost more than `limit`.
    fn route(&mut self, net: usize, limit: i32) -> bool {
        let mut readers: Vec<usize> = (0..self.board.netlist.nets[net].readers.len()).collect();
        if readers.is_empty() {
            place_lone_pin(&mut self.board, net);
        }
        self.rng.shuffle(&mut readers);
        readers.into_iter().all(|reader| self.connect(net, reader, limit))
    }

    fn connect(&mut self, net: usize, reader: usize, limit: i32) -> bool {
        let bound = limit - self.board.cost;
        self.finder.connect(&mut self.board, net, reader, bound)
    }

    fn limit(&mut self, heat: f32) -> i32 {
        self.board.cost - (heat * self.rng.f32().max(1e-6).ln()) as i32
    }

    fn reroute(&mut self, net: usize, heat: f32) {
        let (limit, readers) = (self.limit(heat), self.board.netlist.nets[net].readers.len());
        let one =
            (readers > 1 && self.rng.bool() && !self.board.trees[net].is_empty()).then(|| self.rng.usize(..readers));
        let old = self.board.set_tree(net, one.map_or_else(Vec::new, |reader| self.board.pruned(net, reader)));
        let is_routed = if let Some(reader) = one { self.connect(net, reader, limit) } else { self.route(net, limit) };
        if !is_routed || self.board.cost > limit {
            self.board.set_tree(net, old);
        }
    }

    /// Routes anew, at any cost, the branches of a net that lie behind a clash.
    fn untangle(&mut self, net: usize) {
        let (tree, mut readers) = (&self.board.trees[net], Vec::new());
        let mut is_behind = vec![false; tree.len()];
        for (at, step) in tree.iter().enumerate() {
            let has_clash =
                !self.board.is_in_gate(net, step) && self.board.places[self.board.index(step.node)].has_clash();
            is_behind[at] = is_behind[step.parent] || has_clash;
            readers.extend(step.reader.filter(|_| is_behind[at]));
        }
        self.rng.shuffle(&mut readers);
        readers.iter().for_each(|&reader| _ = self.board.set_tree(net, self.board.pruned(net, reader)));
        if !readers.into_iter().all(|reader| self.connect(net, reader, self.board.cost + UNREACHABLE / 2)) {
            self.board.set_tree(net, Vec::new());
        }
    }

    fn move_gate(&mut self, gate: usize, heat: f32) {
        let (old, netlist, limit) = (self.board.gates[gate], self.board.netlist.clone(), self.limit(heat));
        let reach = [0, 1, 1, 1, 2, 3][self.rng.usize(..6)];
        let node = (old.node.0 + self.rng.i16(-reach..=reach), old.node.1 + self.rng.i16(-reach..=reach));
        let (mut operands, own) = (netlist.operands[gate], netlist.inputs + gate);
        if self.board.depth(node) < 1 || operands.iter().any(|operand| self.board.trees[operand.0].is_empty()) {
            return;
        }
        self.rng.shuffle(&mut operands);
        let mut saved = vec![(own, self.board.set_tree(own, Vec::new()))];
        saved.extend(operands.map(|(net, reader)| (net, self.board.set_tree(net, self.board.pruned(net, reader)))));
        let zone = if self.rng.u8(..3) == 0 { old.zone } else { self.rng.u8(..4) };
        self.board.set_gate(gate, Gate { node, zone, is_inverted: old.is_inverted ^ (self.rng.u8(..3) == 0) });
        let needs = operands.map(|(net, reader)| estimate(&self.board, net, reader));
        let own_need = (0..netlist.nets[own].readers.len()).map(|reader| estimate(&self.board, own, reader)).max();
        let mut rest = needs.iter().sum::<i32>() + own_need.unwrap_or(0);
        let is_routed = self.board.cost + rest <= limit
            && operands.into_iter().zip(needs).all(|((net, reader), need)| {
                rest -= need;
                self.connect(net, reader, limit - rest)
            })
            && self.route(own, limit);
        if !is_routed || self.board.cost > limit {
            self.board.set_gate(gate, old);
            saved.into_iter().for_each(|(net, tree)| _ = self.board.set_tree(net, tree));
        }
    }

    /// Adds a row or column, or with a `change` of -1 takes one out, and routes anew the nets that it cuts.
    fn resize(&mut self, change: i16) {
        let old = &self.board;
        let is_column = self.rng.i16(0..old.size.0 + old.size.1) < old.size.0;
        let along = |node: Node| if is_column { node.0 } else { node.1 };
        let shifted = |(x, y): Node| if is_column { (x + change, y) } else { (x, y + change) };
        let side = along(old.size);
        if side + change < 3 {
            return;
        }
        let clashes = || old.trees.iter().flatten().filter(|step| old.places[old.index(step.node)].has_clash());
        let crowded = clashes().nth(self.rng.usize(..clashes().count().max(1))).map(|step| along(step.node));
        let gates_on = |line: &i16| old.gates.iter().filter(|gate| along(gate.node) == *line).count();
        let sparse = [(); 2].map(|()| self.rng.i16(1..side - 1)).into_iter().min_by_key(gates_on);
        let line = crowded.filter(|_| change > 0).or(sparse).unwrap_or(1).clamp(1, side - 2);
        let moves = |node: Node| along(node) > line || along(node) == line && line == side - 2;
        let moved = |node: Node| if moves(node) { shifted(node) } else { node };
        let gates = old.gates.iter().map(|gate| Gate { node: moved(gate.node), ..*gate }).collect();
        let mut board = Board::new(old.netlist.clone(), shifted(old.size), gates, old.crossing_cost);
        for (net, tree) in old.trees.iter().enumerate() {
            if tree.iter().all(|step| along(step.node) < line) || tree.iter().all(|step| along(step.node) > line) {
                board.set_tree(net, tree.iter().map(|step| Step { node: moved(step.node), ..*step }).collect());
            }
        }
        // The wires that stay have settled their clashes, and should not be driven off again.
        board.clash_cost = board.clash_cost.max(old.clash_cost / 3);
        (self.board, self.fewest) = (board, (i32::MAX, 0));
    }

    /// Returns whether the board is the best so far.
    fn record(&mut self) -> bool {
        if self.board.clashes > 0 || self.board.trees.iter().any(Vec::is_empty) {
            return false;
        }
        let layout = self.board.layout();
        let is_best = self.objective.score(&layout) < self.score();
        if is_best {
            self.found.insert(0, layout);
            self.found.truncate(KEPT);
            self.best = Some(self.board.clone());
        }
        is_best
    }

    /// The gates at either end of a net that has a clash.
    fn troubled(&self) -> Vec<usize> {
        let Board { netlist, trees, places, .. } = &self.board;
        let clashes = |net: usize| trees[net].iter().any(|step| places[self.board.index(step.node)].has_clash());
        let is_troubled = |&gate: &usize| {
            clashes(netlist.inputs + gate) || netlist.operands[gate].iter().any(|operand| clashes(operand.0))
        };
        (0..netlist.operands.len()).filter(is_troubled).collect()
    }

    fn round(&mut self, context: &Context) {
        self.complete();
        let (gates, troubled, heat) = (self.board.gates.len(), self.troubled(), HEAT);
        let moves = MOVES_A_ROUND * if troubled.is_empty() { 8 * gates } else { troubled.len() };
        for _ in (0..moves).take_while(|_| !context.should_stop()) {
            let gate = self.rng.choice(&troubled).filter(|_| self.rng.u8(..4) > 0).copied();
            let gate = gate.unwrap_or_else(|| self.rng.usize(..gates));
            self.move_gate(gate, heat);
            self.finder.work += WORK_OF_A_MOVE;
        }
        let is_legal = self.board.clashes == 0;
        for net in (0..self.board.trees.len()).take_while(|_| !context.should_stop()) {
            if is_legal || self.rng.u8(..4) == 0 {
                self.reroute(net, heat);
            }
            self.finder.work += WORK_OF_A_MOVE;
        }
        for _ in 0..UNTANGLINGS {
            (0..self.board.trees.len()).take_while(|_| !context.should_stop()).for_each(|net| self.untangle(net));
            self.complete();
            self.raise_prices();
        }
    }

    fn raise_prices(&mut self) {
        let risen = (self.board.clash_cost * CLASH_GROWTH / 100).min(MAX_CLASH_COST);
        self.board.clash_cost = if self.board.clashes > 0 { risen } else { self.board.clash_cost };
        let rise = self.board.clash_cost * HISTORY / 100;
        for place in &mut self.board.places {
            place.history += if place.has_clash() { rise } else { -(place.history + FADING - 1) / FADING };
        }
    }

    pub fn improve(&mut self, work: u64, context: &Context) {
        let end = self.finder.work + work;
        while self.finder.work < end && !context.should_stop() {
            self.round(context);
            let clashes = self.board.clashes;
            self.fewest = if clashes < self.fewest.0 { (clashes, 0) } else { (self.fewest.0, self.fewest.1 + 1) };
            if self.record() {
                continue;
            }
            if clashes == 0 && self.board.trees.iter().all(|tree| !tree.is_empty()) {
                self.resize(-1);
            } else if self.fewest.1 >= PATIENCE {
                match self.best.clone().filter(|_| self.rng.bool()) {
                    Some(best) => (self.board, self.fewest) = (best, (i32::MAX, 0)),
                    None => (0..=clashes / 8).for_each(|_| self.resize(1)),
                }
            }
        }
    }
}
