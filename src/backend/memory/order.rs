//! Scheduling: an order of the gates in which few values are alive at once.
//!
//! A list of targets is worked off depth first. In between, a gate runs as soon as it frees a cell,
//! and so does any small group of gates that frees as many cells as it takes.

use std::cmp::Reverse;

use rayon::prelude::*;

use super::schedule::{FOREVER, Schedule, operands};
use crate::network::{Node, PostOrder};
use crate::search::Context;

// Tuning, set on EPFL and PRESENT.

/// By effort, the most gates in a group, for each of the orderings: time against cells.
const REACHES: [&[usize]; 3] = [&[0], &[0, 8, 40], &[0, 8, 20, 60]];
/// The search for a group may take this many steps for each gate that the group may have.
const STEPS_A_GATE: usize = 8;

/// Who must wait for whom.
struct Precedence<'a> {
    schedule: &'a Schedule,
    /// The gates that each gate waits for, the deepest first.
    before: Vec<Vec<Node>>,
    after: Vec<Vec<Node>>,
    readers: Vec<Vec<Node>>,
    /// The readers of each value, and one more if it outlasts the program.
    reads: Vec<u32>,
    levels: Vec<u32>,
}

/// The best order that was found. Where `stays_last` holds for a gate and the position of an operand
/// that it is the last to read, it stays the last.
pub(super) fn best_order(
    schedule: &Schedule,
    stays_last: impl Fn(Node, usize) -> bool,
    context: &Context,
) -> Vec<Node> {
    if context.should_stop() {
        return schedule.gates().collect();
    }
    let precedence = Precedence::new(schedule, stays_last);
    let reaches = context.by_effort(REACHES);
    let lists = precedence.target_lists();
    let tries: Vec<(&Vec<Node>, usize)> =
        lists.iter().flat_map(|list| reaches.iter().map(move |&reach| (list, reach))).collect();
    let runs = tries
        .into_par_iter()
        .filter_map(|(targets, reach)| ListScheduler::new(&precedence, reach).finish(targets, context));
    let runs: Vec<_> = runs.collect();
    runs.into_iter().min_by_key(|run| run.0).map_or_else(|| schedule.gates().collect(), |run| run.1)
}

impl<'a> Precedence<'a> {
    fn new(schedule: &'a Schedule, stays_last: impl Fn(Node, usize) -> bool) -> Self {
        let (count, last) = (schedule.fanins.len(), schedule.last_readers());
        let [mut before, mut after, mut readers] = [(); 3].map(|()| vec![Vec::new(); count]);
        let mut levels = vec![0; count];
        for gate in schedule.gates() {
            let mut awaited: Vec<Node> = Vec::new();
            for (position, fanin) in
                schedule.fanins[gate as usize].iter().enumerate().filter(|(_, fanin)| !fanin.is_constant())
            {
                awaited.extend(schedule.gates().contains(&fanin.node()).then_some(fanin.node()));
                if last[fanin.index()] == gate && stays_last(gate, position) {
                    awaited.extend(&readers[fanin.index()]);
                }
                readers[fanin.index()].push(gate);
            }
            awaited.sort_unstable_by_key(|&other| (Reverse(levels[other as usize]), other));
            awaited.dedup();
            awaited.iter().for_each(|&other| after[other as usize].push(gate));
            levels[gate as usize] = 1 + awaited.first().map_or(0, |&deepest| levels[deepest as usize]);
            before[gate as usize] = awaited;
        }
        let reads = readers.iter().zip(&last).map(|(readers, &last)| readers.len() as u32 + u32::from(last == FOREVER));
        Self { schedule, reads: reads.collect(), before, after, readers, levels }
    }

    fn awaited(&self, gate: Node) -> impl Iterator<Item = Node> {
        self.before[gate as usize].iter().copied()
    }

    /// Orders to work in: as given, output by output from either end, and level by level, early or late.
    fn target_lists(&self) -> Vec<Vec<Node>> {
        let gates: Vec<Node> = self.schedule.gates().collect();
        let outputs: Vec<Node> = self.schedule.outputs.iter().map(|output| output.node()).collect();
        let mut heights = vec![0; self.levels.len()];
        for &gate in gates.iter().rev() {
            heights[gate as usize] =
                self.after[gate as usize].iter().map(|&later| heights[later as usize] + 1).max().unwrap_or(0);
        }
        let sorted = |nodes: &[Node], key: &dyn Fn(usize) -> i64| {
            let mut nodes = nodes.to_vec();
            nodes.sort_by_key(|&node| key(node as usize));
            nodes
        };
        let level = |node: usize| i64::from(self.levels[node]);
        vec![
            self.last_reads(&gates),
            self.last_reads(&sorted(&gates, &level)),
            self.last_reads(&sorted(&gates, &|node| -heights[node])),
            sorted(&outputs, &level),
            outputs.iter().rev().copied().collect(),
            outputs,
            gates,
        ]
    }

    /// The gates of `order` that are the last in it to read some gate. The others can wait until they are needed.
    fn last_reads(&self, order: &[Node]) -> Vec<Node> {
        let mut unread = self.reads.clone();
        let frees = |&gate: &Node| {
            operands(self.schedule.fanins[gate as usize]).fold(false, |frees, value| {
                unread[value as usize] -= 1;
                frees | (unread[value as usize] == 0)
            })
        };
        order.iter().copied().filter(frees).collect()
    }
}

/// One pass of list scheduling.
struct ListScheduler<'a> {
    graph: &'a Precedence<'a>,
    reach: usize,
    order: Vec<Node>,
    is_done: Vec<bool>,
    waiting: Vec<u32>,
    unread: Vec<u32>,
    /// Gates that may have come to free a cell.
    eager: Vec<Node>,
    /// Values that were lately made or read.
    recent: Vec<Node>,
    group_walk: PostOrder,
    live: i64,
    /// The most values alive at once, and their sum over time.
    load: (i64, i64),
}

impl<'a> ListScheduler<'a> {
    fn new(graph: &'a Precedence, reach: usize) -> Self {
        let first_gate = graph.schedule.gates().start as usize;
        Self {
            graph,
            reach,
            order: Vec::with_capacity(graph.reads.len()),
            is_done: (0..graph.reads.len()).map(|node| node < first_gate).collect(),
            waiting: graph.before.iter().map(|before| before.len() as u32).collect(),
            unread: graph.reads.clone(),
            eager: graph.schedule.gates().rev().filter(|&gate| graph.before[gate as usize].is_empty()).collect(),
            recent: Vec::new(),
            group_walk: PostOrder::default(),
            live: graph.reads[1..first_gate].iter().filter(|&&reads| reads > 0).count() as i64,
            load: (0, 0),
        }
    }

    fn finish(mut self, targets: &[Node], context: &Context) -> Option<((i64, i64), Vec<Node>)> {
        let (graph, mut group, mut walk) = (self.graph, Vec::new(), PostOrder::default());
        for target in targets.iter().copied().chain(self.graph.schedule.gates().rev()) {
            walk.start([target]);
            while let Some(gate) = walk.next(|gate| graph.awaited(gate), |gate| self.is_done[gate as usize]) {
                self.run(gate);
                while let Some(value) = self.recent.pop() {
                    if value % 256 == 0 && context.should_stop() {
                        return None;
                    }
                    if self.reach > 0 && self.find_group(value, &mut group) {
                        group.iter().for_each(|&gate| self.run(gate));
                    }
                }
            }
        }
        Some((self.load, self.order))
    }

    /// Runs a gate that waits for no other, and then all that free a cell.
    fn run(&mut self, gate: Node) {
        if !self.is_done[gate as usize] {
            self.record(gate);
        }
        while let Some(gate) = self.eager.pop() {
            let frees =
                operands(self.graph.schedule.fanins[gate as usize]).any(|value| self.unread[value as usize] == 1);
            if frees && !self.is_done[gate as usize] && self.waiting[gate as usize] == 0 {
                self.record(gate);
            }
        }
    }

    fn record(&mut self, gate: Node) {
        let graph = self.graph;
        self.order.push(gate);
        self.live += self.mark(gate);
        self.load = (self.load.0.max(self.live), self.load.1 + self.live);
        for value in operands(graph.schedule.fanins[gate as usize]) {
            if self.unread[value as usize] == 1 {
                self.eager.extend(graph.readers[value as usize].iter().find(|&&reader| !self.is_done[reader as usize]));
            }
            self.recent.push(value);
        }
        self.recent.push(gate);
        for &later in &graph.after[gate as usize] {
            self.waiting[later as usize] -= 1;
            self.eager.extend((self.waiting[later as usize] == 0).then_some(later));
        }
    }

    /// Takes `gate` as done, and returns the change in live values.
    fn mark(&mut self, gate: Node) -> i64 {
        self.is_done[gate as usize] = true;
        operands(self.graph.schedule.fanins[gate as usize]).fold(1, |change, value| {
            self.unread[value as usize] -= 1;
            change - i64::from(self.unread[value as usize] == 0)
        })
    }

    /// Whether a few gates, beginning with the readers of `value`, free as many cells as they take.
    fn find_group(&mut self, value: Node, group: &mut Vec<Node>) -> bool {
        let graph = self.graph;
        group.clear();
        let (mut change, mut next, mut retiring) = (0, 0, value);
        let (mut steps, mut is_spent) = (STEPS_A_GATE * self.reach, false);
        let is_found = 'search: loop {
            let is_near = (1..=self.reach).contains(&(self.unread[retiring as usize] as usize));
            let readers = if is_near { &graph.readers[retiring as usize][..] } else { &[] };
            self.group_walk.start(readers.iter().copied().filter(|&reader| !self.is_done[reader as usize]));
            loop {
                let is_skipped = |gate: Node| {
                    (is_spent, steps) = (steps == 0 || group.len() >= self.reach, steps.saturating_sub(1));
                    is_spent || self.is_done[gate as usize]
                };
                let Some(gate) = self.group_walk.next(|gate| graph.awaited(gate), is_skipped) else { break };
                change += self.mark(gate);
                group.push(gate);
                if change <= 0 {
                    break 'search true;
                }
            }
            let Some(&made) = group.get(next).filter(|_| !is_spent) else { break false };
            (retiring, next) = (made, next + 1);
        };
        for &gate in group.iter() {
            self.is_done[gate as usize] = false;
            operands(graph.schedule.fanins[gate as usize]).for_each(|value| self.unread[value as usize] += 1);
        }
        is_found
    }
}
