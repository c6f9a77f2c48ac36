//! Placing and routing in all four directions, on single cells or on tiles, with pins and timing as they are asked for.
//!
//! Annealing moves gates and routes their wires anew, while the price of each fault rises: a clash, or a wire that is
//! missing, early or late. A board without faults is kept and made smaller; one whose faults last is made larger.

mod board;
mod fabric;
mod netlist;
mod path;
mod reshape;
mod start;
mod timing;

use std::sync::Arc;

use fastrand::Rng;
use rayon::prelude::*;

use super::pace::Pace;
use super::pins::PinPlan;
use super::place::tournament;
use crate::search::Context;
use crate::search::anneal::allowance;
pub(super) use board::Board;
use board::{FIRST_CLASH_COST, Gate, Step, pruned};
pub(super) use fabric::{Branches, Claim, Fabric, Link, Node, Run, State, UNREACHABLE, ahead, distance};
use netlist::Connection;
pub(super) use netlist::{Netlist, Sink, Source};
use path::{Finder, estimate, place_lone_pin};

// These were set on adders, on the small QCA benchmarks, and on random graphs of 8 to 100 gates. A cell costs 10.
/// Moves in a round for each gate at a fault; without faults, every gate gets eight times as many.
const MOVES_A_ROUND: usize = 5;
/// The nodes that a move tries, until one holds its gate.
const SITES_A_MOVE: usize = 8;
/// Rounds without faults, after which a board with registers is timed. Short wires make a short step.
const UNTIMED_ROUNDS: usize = 6;
/// Passes over the nets with faults, in a round.
const UNTANGLINGS: usize = 2;
const HEAT: f32 = 12.0;
/// The percentage of its price that a clash adds to its node in a pass, and the part of all such that fades.
const HISTORY: i32 = 60;
const FADING: i32 = 16;
/// The price of any clash grows to this percentage in a pass, or else a clash would only slide along a wire.
const CLASH_GROWTH: i32 = 120;
const MAX_CLASH_COST: i32 = 500;
const MAX_URGENCY: i32 = 4000;
/// Rounds with no fewer faults, after which a board is taken to be too small.
const PATIENCE: usize = 14;
/// What a move counts as, beside the steps that it tries.
const WORK_OF_A_MOVE: u64 = 150;
/// The best layouts that are kept, in case the very best proves unsound.
const KEPT: usize = 4;
/// Two finalists keep two threads busy.
const FINALISTS: usize = 2;

/// On tiles, the least work of a first retry; each further one adds as much.
const LEAST_RETRY: u64 = 10_000_000;

/// Above this many gates the router seldom ends its clashes, and runs only where no other method can.
pub(super) const ROUTED_GATES: usize = 40;
/// For a caller that has no other way to a layout.
pub(super) const RETRIES: usize = 4;

pub(super) struct Task<F> {
    pub netlist: Netlist,
    pub fabric: F,
    pub pins: PinPlan,
    /// An input that stands for the end of a wire from the west, and so can drive only one, to the east.
    pub wired: Option<usize>,
    pub pace: Pace,
}

/// Layouts of any of the `tasks`, the best of each router first, from so many `starts` that share the `work`. A million take about 0.1 s.
/// While there is none, and `retries` are left, the best router gets more work, beside a new one with more room.
pub(super) fn route<F: Fabric>(
    tasks: &[Arc<Task<F>>],
    starts: usize,
    work: u64,
    retries: usize,
    context: &Context,
) -> Vec<F::Layout> {
    context.monitor.stage("placing and routing");
    let start = |index: usize, room: usize| {
        let seed = context.seed.wrapping_mul(0x9E37_79B9_7F4A_7C15).wrapping_add(index as u64);
        let router = || Router::new(&tasks[index % tasks.len()], room as i16, index, seed, context);
        (!context.should_stop()).then(router)
    };
    let starts = starts.max(FINALISTS);
    let mut routers: Vec<Router<F>> = (0..starts).into_par_iter().filter_map(|index| start(index, index % 2)).collect();
    for retry in 0..=retries {
        if routers.first().is_none_or(|best| !best.found.is_empty()) {
            break;
        } else if retry > 0 {
            routers.truncate(1);
            routers.extend(start((retry + 1) * starts - 1, 1 + retry));
        }
        let work = if F::IS_TILED { work.max(LEAST_RETRY * retry as u64) } else { work };
        tournament(&mut routers, FINALISTS, work, context, Router::score, |router, work| router.improve(work, context));
    }
    let mut found: Vec<_> = routers.into_iter().flat_map(|router| router.found.into_iter().enumerate()).collect();
    found.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.0.total_cmp(&b.1.0)));
    found.into_iter().map(|(_, (_, layout))| layout).collect()
}

struct Router<F: Fabric> {
    board: Board<F>,
    finder: Finder,
    rng: Rng,
    /// The best board without faults.
    best: Option<Board<F>>,
    /// The fewest faults at this size, and the rounds since.
    fewest: (i32, usize),
    untimed_rounds: usize,
    /// With their scores, the best first.
    found: Vec<(f64, F::Layout)>,
}

impl<F: Fabric> Router<F> {
    fn new(task: &Arc<Task<F>>, room: i16, variety: usize, seed: u64, context: &Context) -> Self {
        let mut rng = Rng::with_seed(seed);
        let board = Board::first(task, room, variety, &mut rng);
        let mut router = Self {
            board,
            finder: Finder::default(),
            rng,
            best: None,
            fewest: (i32::MAX, 0),
            untimed_rounds: 0,
            found: Vec::new(),
        };
        router.retime(0, context);
        router
    }

    /// Smaller is better.
    fn score(&self) -> f64 {
        self.found.first().map_or(1e30 * (1.0 + f64::from(self.fewest.0)), |found| found.0)
    }

    /// Lays the wires that are missing as if time did not count, and then times the gates for them.
    fn retime(&mut self, saved: i16, context: &Context) {
        self.board.urgencies.fill(0);
        self.complete(context);
        self.board.urgencies.fill(FIRST_CLASH_COST);
        self.board.schedule(saved, &mut self.rng);
    }

    /// Lays every wire that is missing, at any cost.
    fn complete(&mut self, context: &Context) {
        for net in (0..self.board.trees.len()).take_while(|_| !context.should_stop()) {
            self.complete_net(net);
        }
    }

    fn complete_net(&mut self, net: usize) {
        let netlist = &self.board.task.netlist;
        let mut missing: Vec<Connection> =
            netlist.connections(net).filter(|&own| self.board.leaf(own).is_none()).collect();
        self.rng.shuffle(&mut missing);
        if netlist.nets[net].readers.is_empty() && net < netlist.inputs {
            self.board.set_tree(net, Vec::new());
            place_lone_pin(&mut self.board, net);
        }
        if !self.connect_all(&missing) && F::IS_TILED {
            // Under a clock with one direction, the wires so far may all lie past a reader.
            let mut all: Vec<Connection> = self.board.task.netlist.connections(net).collect();
            self.rng.shuffle(&mut all);
            self.board.set_tree(net, Vec::new());
            self.finder.is_wary = true;
            self.connect_all(&all);
            self.finder.is_wary = false;
        }
    }

    /// Returns whether each has got its wire.
    fn connect_all(&mut self, connections: &[Connection]) -> bool {
        let fails = |&&connection: &&Connection| !self.finder.connect(&mut self.board, connection, UNREACHABLE / 2);
        connections.iter().filter(fails).count() == 0
    }

    /// Moves gates and routes these connections anew, and takes all that back unless the Metropolis rule keeps it.
    fn attempt(&mut self, moves: &[(usize, Gate)], connections: &[Connection]) {
        let board = &mut self.board;
        let mut nets: Vec<usize> = connections.iter().map(|connection| connection.0).collect();
        nets.sort_unstable();
        nets.dedup();
        let dues = |board: &Board<F>| nets.iter().map(|&net| board.dues(net)).sum::<i32>();
        let limit = board.cost + dues(board) + allowance(HEAT, &mut self.rng) as i32;
        let prune = |&net: &usize| {
            board.set_tree(net, pruned(&board.trees[net], |reader, _| !connections.contains(&(net, reader))))
        };
        let trees: Vec<Vec<Step>> = nets.iter().map(prune).collect();
        let gates: Vec<Gate> = moves.iter().map(|&(gate, new)| board.set_gate(gate, new)).collect();
        // The readers of one net can share their way, so only the first has its estimate counted.
        let is_first = |at: usize| connections[..at].iter().all(|earlier| earlier.0 != connections[at].0);
        let needs: Vec<i32> =
            (0..connections.len()).map(|at| if is_first(at) { estimate(board, connections[at]) } else { 0 }).collect();
        let mut rest: i32 = needs.iter().sum();
        let is_routed = board.cost + rest <= limit
            && connections.iter().zip(needs).all(|(&connection, need)| {
                rest -= need;
                let bound = limit - rest - board.cost;
                if !self.finder.connect(board, connection, bound) {
                    rest += board.missing_price(connection);
                }
                board.cost + rest <= limit
            });
        if !is_routed || board.cost + dues(board) > limit {
            moves.iter().zip(gates).for_each(|(&(gate, _), old)| _ = board.set_gate(gate, old));
            nets.iter().for_each(|&net| _ = board.set_tree(net, Vec::new()));
            nets.iter().zip(trees).for_each(|(&net, tree)| _ = board.set_tree(net, tree));
        }
        self.finder.work += WORK_OF_A_MOVE;
    }

    fn reroute(&mut self, net: usize) {
        let mut connections: Vec<Connection> = self.board.task.netlist.connections(net).collect();
        self.rng.shuffle(&mut connections);
        connections.truncate(if self.rng.bool() { 1 } else { usize::MAX });
        self.attempt(&[], &connections);
    }

    /// Routes anew, at any cost, the branches of a net that lie behind a clash or are out of time.
    fn untangle(&mut self, net: usize) {
        let (board, tree) = (&self.board, &self.board.trees[net]);
        let mut is_behind = vec![false; tree.len()];
        for (at, step) in tree.iter().enumerate() {
            is_behind[at] =
                is_behind[step.parent as usize] || !board.is_in_gate(net, step) && board.place(step.node).has_clash;
        }
        let kept = pruned(tree, |reader, at| !is_behind[at] && board.mistiming((net, reader), tree[at].delay) == 0);
        self.board.set_tree(net, kept);
        self.complete_net(net);
    }

    /// A gate at another node, in the zone that it must have there or else in any.
    fn placed(&mut self, gate: usize, node: Node) -> Option<(usize, Gate)> {
        let (task, old, rng) = (&self.board.task, self.board.gates[gate], &mut self.rng);
        let zone = task.fabric.zone_at(node).unwrap_or(if rng.u8(..3) == 0 { old.zone() } else { rng.u8(..4) });
        let mut new = Gate { node, is_inverted: old.is_inverted ^ (rng.u8(..3) == 0), ..old }.in_zone(zone);
        if task.pace != Pace::Held && rng.u8(..4) == 0 {
            new.time += if new.time < old.time || new.time == old.time && rng.bool() { 4 } else { -4 };
        }
        task.fabric.holds_gate(node, task.netlist.operands[gate].len(), self.board.size).then_some((gate, new))
    }

    /// Another gate that stands in the way changes places with it.
    fn move_gate(&mut self, gate: usize) {
        let (old, task) = (self.board.gates[gate], self.board.task.clone());
        let is_majority = F::IS_TILED && task.netlist.operands[gate].len() == 3;
        let site = |_| {
            // A tile that holds a majority gate may be a whole period of the clock away.
            let reach = if is_majority && self.rng.bool() { 4 } else { [0, 1, 1, 1, 2, 3][self.rng.usize(..6)] };
            let node = (old.node.0 + self.rng.i16(-reach..=reach), old.node.1 + self.rng.i16(-reach..=reach));
            self.placed(gate, node)
        };
        let Some(first @ (_, Gate { node, .. })) = (0..SITES_A_MOVE).find_map(site) else { return };
        let other = (0..self.board.gates.len()).find(|&other| other != gate && self.board.gates[other].node == node);
        let moves: Vec<_> = [first].into_iter().chain(other.and_then(|other| self.placed(other, old.node))).collect();
        let mut connections = Vec::new();
        for &(gate, _) in &moves {
            connections.extend(
                task.netlist.operands[gate].iter().copied().chain(task.netlist.connections(task.netlist.inputs + gate)),
            );
        }
        connections.sort_unstable();
        connections.dedup();
        self.rng.shuffle(&mut connections);
        self.attempt(&moves, &connections);
    }

    fn round(&mut self, context: &Context) {
        self.complete(context);
        let (task, gates, nets) = (self.board.task.clone(), self.board.gates.len(), self.board.trees.len());
        let has_fault: Vec<bool> = (0..nets).map(|net| self.board.has_fault(net)).collect();
        let troubled: Vec<usize> =
            (0..gates).filter(|&gate| task.netlist.nets_at(gate).any(|net| has_fault[net])).collect();
        let moves = MOVES_A_ROUND * if troubled.is_empty() { 8 * gates } else { troubled.len() };
        for _ in (0..moves).take_while(|_| !context.should_stop()) {
            let gate = self.rng.choice(&troubled).filter(|_| self.rng.u8(..4) > 0).copied();
            let gate = gate.unwrap_or_else(|| self.rng.usize(..gates));
            self.move_gate(gate);
        }
        for net in (0..nets).take_while(|_| !context.should_stop()) {
            if troubled.is_empty() || self.rng.u8(..4) == 0 {
                self.reroute(net);
            }
        }
        for _ in 0..UNTANGLINGS {
            self.board.ease(&mut self.rng);
            for net in (0..nets).take_while(|_| !context.should_stop()) {
                if self.board.has_fault(net) {
                    self.untangle(net);
                }
            }
            self.raise_prices();
        }
        self.finder.work += WORK_OF_A_MOVE;
    }

    fn raise_prices(&mut self) {
        let board = &mut self.board;
        let risen = (board.clash_cost * CLASH_GROWTH / 100).min(MAX_CLASH_COST);
        board.clash_cost = if board.clashes > 0 { risen } else { board.clash_cost };
        let rise = board.clash_cost * HISTORY / 100;
        for place in &mut board.places {
            place.history += if place.has_clash { rise } else { -(place.history + FADING - 1) / FADING };
        }
        for net in 0..board.trees.len() {
            let urgency = board.urgencies[net];
            let change = if board.dues(net) > 0 { rise } else { (board.clash_cost - urgency) / FADING };
            board.urgencies[net] = (urgency + change).clamp(board.clash_cost, MAX_URGENCY);
        }
    }

    /// Returns whether a board without faults is the best so far.
    fn record(&mut self) -> bool {
        let Some(found) = F::draw(&self.board).filter(|found| found.0 < self.score()) else { return false };
        self.found.insert(0, found);
        self.found.truncate(KEPT);
        self.best = Some(self.board.clone());
        true
    }

    fn adopt(&mut self, board: Option<Board<F>>) {
        if let Some(board) = board {
            (self.board, self.fewest) = (board, (i32::MAX, 0));
        }
    }

    fn improve(&mut self, work: u64, context: &Context) {
        let end = self.finder.work + work;
        while self.finder.work < end && !context.should_stop() {
            self.round(context);
            let faults = self.board.faults();
            self.fewest = if faults < self.fewest.0 { (faults, 0) } else { (self.fewest.0, self.fewest.1 + 1) };
            if self.board.task.pace == Pace::Steps && !self.board.is_timed && faults == 0 {
                self.untimed_rounds += 1;
                self.board.is_timed = self.untimed_rounds >= UNTIMED_ROUNDS;
                self.board.cool_down();
                self.fewest = (i32::MAX, 0);
                self.retime(0, context);
                continue;
            } else if faults == 0 && self.record() {
                continue;
            }
            if faults == 0 {
                self.best.get_or_insert_with(|| self.board.clone());
                let smaller = self.board.shrunk(&mut self.rng);
                self.adopt(smaller);
                if self.board.task.pace != Pace::Held && self.rng.bool() {
                    let saved = self.rng.i16(0..2);
                    self.retime(saved, context);
                }
            } else if self.fewest.1 >= PATIENCE && self.best.is_some() && (F::IS_TILED || self.rng.bool()) {
                self.adopt(self.best.clone());
            } else if self.fewest.1 >= PATIENCE {
                for _ in 0..=if F::IS_TILED { 0 } else { faults / 8 } {
                    let larger = self.board.grown(&mut self.rng);
                    self.adopt(Some(larger));
                }
                if self.board.task.pace != Pace::Held {
                    self.retime(0, context);
                }
            }
        }
    }
}
