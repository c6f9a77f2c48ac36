//! Scheduling: an order of the gates in which few values are alive at once.
//!
//! A list of targets is worked off depth first. In between, a gate runs as soon as it frees a cell,
//! and so does any small group of gates that frees as many cells as it takes.

use std::cmp::Reverse;

use rayon::prelude::*;

use super::schedule::{FOREVER, Schedule, operands};
use crate::network::Node;
use crate::search::Context;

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
/// that it is the last to read, it stays the last. Groups have up to `reach` gates.
pub(super) fn best_order(
    schedule: &Schedule,
    stays_last: impl Fn(Node, usize) -> bool,
    reaches: &[usize],
    context: &Context,
) -> Vec<Node> {
    if context.should_stop() {
        return schedule.gates().collect();
    }
    let precedence = Precedence::new(schedule, stays_last);
    let lists = precedence.target_lists();
    let tries: Vec<(&Vec<Node>, usize)> =
        lists.iter().flat_map(|list| reaches.iter().map(move |&reach| (list, reach))).collect();
    let runs =
        tries.into_par_iter().filter_map(|(targets, reach)| Run::new(&precedence, reach).finish(targets, context));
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
struct Run<'a> {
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
    stack: Vec<(Node, usize)>,
    live: i64,
    /// The most values alive at once, and their sum over time.
    load: (i64, i64),
}

impl<'a> Run<'a> {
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
            stack: Vec::new(),
            live: graph.reads[1..first_gate].iter().filter(|&&reads| reads > 0).count() as i64,
            load: (0, 0),
        }
    }

    fn finish(mut self, targets: &[Node], context: &Context) -> Option<((i64, i64), Vec<Node>)> {
        let mut group = Vec::new();
        for target in targets.iter().copied().chain(self.graph.schedule.gates().rev()) {
            self.stack.push((target, 0));
            while let Some(gate) = self.next_missing() {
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

    /// The next gate of the depth-first search on the stack that waits for no other.
    fn next_missing(&mut self) -> Option<Node> {
        while let Some((gate, next)) = self.stack.pop() {
            if !self.is_done[gate as usize] {
                let Some(&earlier) = self.graph.before[gate as usize].get(next) else { return Some(gate) };
                self.stack.extend([(gate, next + 1), (earlier, 0)]);
            }
        }
        None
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
        let outer = self.stack.len();
        let (mut change, mut next, mut retiring, mut steps) = (0, 0, value, 8 * self.reach);
        let is_found = 'search: loop {
            let readers = &graph.readers[retiring as usize];
            if (1..=self.reach).contains(&(self.unread[retiring as usize] as usize)) {
                self.stack.extend(
                    readers.iter().filter(|&&reader| !self.is_done[reader as usize]).map(|&reader| (reader, 0)),
                );
            }
            while self.stack.len() > outer {
                let Some((gate, position)) = self.stack.pop().filter(|_| steps > 0 && group.len() < self.reach) else {
                    break 'search false;
                };
                steps -= 1;
                match graph.before[gate as usize].get(position) {
                    _ if self.is_done[gate as usize] => {}
                    Some(&earlier) => self.stack.extend([(gate, position + 1), (earlier, 0)]),
                    None => {
                        change += self.mark(gate);
                        group.push(gate);
                        if change <= 0 {
                            break 'search true;
                        }
                    }
                }
            }
            let Some(&made) = group.get(next) else { break false };
            (retiring, next) = (made, next + 1);
        };
        self.stack.truncate(outer);
        for &gate in group.iter() {
            self.is_done[gate as usize] = false;
            operands(graph.schedule.fanins[gate as usize]).for_each(|value| self.unread[value as usize] += 1);
        }
        is_found
    }
}
