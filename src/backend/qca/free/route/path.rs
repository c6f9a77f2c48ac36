//! A* from the tree of a net to one more of its readers, over nodes, zones and polarities.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::board::{Board, Claim, Step};
use super::netlist::{Reader, Source};
use super::wire::{Link, Node, Run, STEP_COST, State, UNREACHABLE, ahead, least_cost};

/// A new pin is tried up to this many nodes further from its reader than the border is.
const PIN_DETOUR: i16 = 4;
/// Estimates count this many eighths. Above 8, paths are found sooner, and may not be the cheapest.
const GREED: i32 = 12;

/// Where a path has to end.
#[derive(Clone, Copy)]
struct Target {
    /// `None` is the border.
    gate: Option<Node>,
    entry: State,
}

impl Target {
    fn of(board: &Board, net: usize, reader: usize) -> Self {
        let (reader, is_inverted) = board.netlist.nets[net].readers[reader];
        let entry = State { heading: 0, zone: 0, run: Run::One, is_inverted };
        match reader {
            Reader::Output(_) => Self { gate: None, entry },
            Reader::Gate(gate) => {
                let gate = board.gates[gate];
                let entry = State { zone: gate.zone, is_inverted: is_inverted ^ gate.is_inverted, ..entry };
                Self { gate: Some(gate.node), entry }
            }
        }
    }

    /// Zero just where the path may end.
    #[inline]
    fn estimate(self, board: &Board, node: Node, state: State) -> i32 {
        match self.gate {
            Some(gate) => least_cost(node, state, gate, self.entry),
            None => STEP_COST * i32::from(board.depth(node).max((state.is_inverted != self.entry.is_inverted).into())),
        }
    }
}

/// The first steps that a net without a tree may have.
fn roots(board: &Board, net: usize, target: Target) -> Vec<Step> {
    let root = |node, state| Step { node, state, link: Link::Side, parent: 0, reader: None };
    let pin = State { heading: 0, zone: 0, run: Run::Pin, is_inverted: false };
    let (width, height) = board.size;
    let rows = (0..width).flat_map(|x| [(x, 0), (x, height - 1)]);
    let border = rows.chain((1..height - 1).flat_map(|y| [(0, y), (width - 1, y)]));
    match (board.netlist.nets[net].source, target.gate) {
        (Source::Gate(gate), _) => {
            let gate = board.gates[gate];
            vec![root(gate.node, State { zone: gate.zone, run: Run::Gate, is_inverted: gate.is_inverted, ..pin })]
        }
        (Source::Input(_), Some(gate)) => {
            let is_near =
                |node: &Node| (node.0 - gate.0).abs() + (node.1 - gate.1).abs() <= board.depth(gate) + PIN_DETOUR;
            border.filter(is_near).map(|node| root(node, pin)).collect()
        }
        (Source::Input(_), None) => border.map(|node| root(node, pin)).collect(),
        (Source::Constant, gate) => {
            let fixed = |node| root(node, State { is_inverted: target.entry.is_inverted, ..pin });
            gate.map_or_else(
                || border.map(fixed).collect(),
                |gate| (0..4).map(|side| fixed(ahead(gate, side))).collect(),
            )
        }
    }
}

/// Calls `take` with each step that may begin a branch, whose parent is a position in `starts`, and its cost.
fn branches(board: &Board, net: usize, starts: &[Step], target: Target, mut take: impl FnMut(Step, i32)) {
    let is_new = board.trees[net].is_empty();
    // Of each step: whether nothing may branch off, whether it feeds a gate, and whether its zone goes on.
    let mut marks = vec![(false, false, false); starts.len()];
    for step in starts.iter().skip(1).filter(|_| !is_new) {
        let (parent, marks) = (starts[step.parent].state, &mut marks[step.parent]);
        marks.0 |= step.link != Link::Side || parent.run == Run::Gate;
        marks.1 |= board.is_in_gate(net, step);
        marks.2 |= step.state.run != Run::One;
    }
    for (parent, (start, (is_closed, feeds_gate, goes_on))) in starts.iter().zip(marks).enumerate() {
        if is_closed || start.reader.is_some() && board.is_in_gate(net, start) {
            continue;
        }
        let is_taken = is_new && start.state.run == Run::Pin || board.places[board.index(start.node)].is_crossing();
        let price = if is_taken && start.state.run != Run::Gate { board.price(start.node, Claim::Solid) } else { 0 };
        start.state.steps(|state, link| {
            let node = ahead(start.node, state.heading);
            // Held cells at both corners of a gate's arm would weaken its vote.
            let weakens = if Some(node) == target.gate { goes_on } else { feeds_gate && state.run != Run::One };
            if link == Link::Side && !weakens && board.depth(node) >= 0 {
                take(Step { node, state, link, parent, reader: None }, price + state.cost());
            }
        });
    }
}

/// About the least that a path to this reader will cost.
pub fn estimate(board: &Board, net: usize, reader: usize) -> i32 {
    let (target, tree, mut least) = (Target::of(board, net, reader), &board.trees[net], UNREACHABLE);
    let roots = if tree.is_empty() { roots(board, net, target) } else { Vec::new() };
    branches(board, net, if tree.is_empty() { &roots } else { tree }, target, |step, cost| {
        least = least.min(cost + target.estimate(board, step.node, step.state));
    });
    least
}

#[derive(Default)]
pub struct Finder {
    /// By node and state: the last search that has been there, and at what cost.
    seen: Vec<(u32, i32)>,
    searches: u32,
    /// Each with whether its parent is among the starts, and not among these.
    steps: Vec<(Step, bool)>,
    /// The estimate of the whole, the cost so far and the step.
    queue: BinaryHeap<(Reverse<i32>, i32, u32)>,
    /// Steps that were tried.
    pub work: u64,
}

impl Finder {
    #[inline]
    fn offer(&mut self, board: &Board, target: Target, bound: i32, step: (Step, bool), mut cost: i32) {
        let Step { node, state, .. } = step.0;
        let rest = target.estimate(board, node, state);
        if rest == 0 && target.gate.is_none() {
            cost += board.price(node, Claim::Solid);
        }
        self.work += 1;
        if cost + rest <= bound {
            let seen = &mut self.seen[board.index(node) * State::COUNT + state.number()];
            if seen.0 != self.searches || cost < seen.1 {
                *seen = (self.searches, cost);
                self.queue.push((Reverse(cost + rest * GREED / 8), cost, self.steps.len() as u32));
                self.steps.push(step);
            }
        }
    }

    /// Adds a branch to the reader, unless none costs at most `bound`.
    pub fn connect(&mut self, board: &mut Board, net: usize, reader: usize, bound: i32) -> bool {
        let (target, mut tree) = (Target::of(board, net, reader), board.trees[net].clone());
        let starts = if tree.is_empty() { roots(board, net, target) } else { tree.clone() };
        self.seen.resize(self.seen.len().max(board.places.len() * State::COUNT), (0, 0));
        self.searches += 1;
        self.steps.clear();
        self.queue.clear();
        branches(board, net, &starts, target, |step, cost| self.offer(board, target, bound, (step, true), cost));
        let is_constant = board.netlist.nets[net].source == Source::Constant;
        let Some(last) = self.search(board, &starts, target, bound, !is_constant) else { return false };
        let earlier = |&(step, is_first): &(Step, bool)| (!is_first).then(|| self.steps[step.parent]);
        let path: Vec<(Step, bool)> = std::iter::successors(Some(self.steps[last]), earlier).collect();
        let mut parent = path[path.len() - 1].0.parent;
        if tree.is_empty() {
            (tree, parent) = (vec![starts[parent]], 0);
        }
        for (left, &(step, _)) in path.iter().enumerate().rev() {
            tree.push(Step { parent, reader: (left == 0).then_some(reader), ..step });
            parent = tree.len() - 1;
        }
        board.set_tree(net, tree);
        true
    }

    /// A bit for each heading that leads from this step back onto its own path, which no price would show.
    fn loops(&self, starts: &[Step], last: usize) -> u8 {
        let ((x, y), mut step, mut headings) = (self.steps[last].0.node, self.steps[last], 0);
        loop {
            let node = if step.1 { starts[step.0.parent].node } else { self.steps[step.0.parent].0.node };
            if (node.0 - x).abs() + (node.1 - y).abs() == 1 {
                headings |= (0..4).fold(0, |bits, heading| bits | u8::from(ahead((x, y), heading) == node) << heading);
            }
            if step.1 {
                return headings;
            }
            step = self.steps[step.0.parent];
        }
    }

    fn search(&mut self, board: &Board, starts: &[Step], target: Target, bound: i32, may_go_on: bool) -> Option<usize> {
        while let Some((_, cost, parent)) = self.queue.pop() {
            let parent = parent as usize;
            let Step { node: from, state: before, .. } = self.steps[parent].0;
            if target.estimate(board, from, before) == 0 {
                return Some(parent);
            }
            if !may_go_on || self.seen[board.index(from) * State::COUNT + before.number()].1 < cost {
                continue;
            }
            let loops = self.loops(starts, parent);
            let mut take = |state: State, link| {
                let node = ahead(from, state.heading);
                if board.depth(node) >= 0 && loops >> state.heading & 1 == 0 {
                    let cost = cost + state.cost() + board.price(from, Claim::of(before, state, link));
                    self.offer(board, target, bound, (Step { node, state, link, parent, reader: None }, false), cost);
                }
            };
            before.steps(&mut take);
            let across = State { run: Run::Weak, ..before };
            if board.crossing_cost.is_some()
                && matches!(board.places[board.index(from)].claims[..], [other] if Claim::of(before, across, Link::Gap).crosses(other))
            {
                take(across, Link::Gap);
            }
        }
        None
    }
}

/// An input that nothing reads still has its pin.
pub fn place_lone_pin(board: &mut Board, net: usize) {
    let anywhere = Target { gate: None, entry: State::numbered(0) };
    let root = roots(board, net, anywhere).into_iter().min_by_key(|root| board.price(root.node, Claim::Solid));
    board.set_tree(net, root.into_iter().collect());
}
