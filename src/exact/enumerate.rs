//! Every network of a given size and depth, built from the outputs down.
//!
//! A gate is right on a row if most of its operands are. So operands are chosen one by one, and once
//! too many are wrong on a row, the rest must be right there: each is a smaller problem of the same
//! kind. Operands that exist already come first, then new gates, the smallest cone first.

use super::chain::{Chain, Gate};
use super::problem::{Problem, Target, count_exclusive};
use super::rows::{Rows, Tally};
use crate::network::{Node, Signal};

/// How many operands of a gate differ, and which of them is read twice. Any other gate of up to five
/// inputs equals one of these with more literals.
const PATTERNS: [(u8, u8); 6] = [(3, NONE), (4, 0), (4, 1), (4, 2), (4, 3), (5, NONE)];
const NONE: u8 = u8::MAX;

const STEPS_BETWEEN_CLOCK_READS: u32 = 1 << 14;

#[derive(Clone, Copy)]
struct Built<const W: usize> {
    table: Rows<W>,
    level: usize,
    /// The gates behind it, and itself.
    cone: u64,
    gate: Gate,
}

/// A gate whose operands are being chosen.
#[derive(Clone, Copy)]
struct Open<const W: usize> {
    target: Target<W>,
    /// The highest level that it may have.
    level: usize,
    operands: u8,
    doubled: u8,
    chosen: u8,
    gate: Gate,
    /// Over all rows, so that it gives the gate's table in the end.
    tally: Tally<W>,
}

impl<const W: usize> Open<W> {
    #[inline]
    fn minority(&self) -> usize {
        if self.operands == 3 { 1 } else { 2 }
    }

    /// What the next operand must meet.
    #[inline]
    fn demand(&self) -> Target<W> {
        let votes = self.minority() - usize::from(self.chosen == self.doubled);
        Target { ones: self.target.ones, care: self.tally.at_least(votes) & self.target.care }
    }

    #[inline]
    fn with(mut self, operand: Signal, table: Rows<W>) -> Self {
        for _ in 0..=usize::from(self.chosen == self.doubled) {
            (self.gate, self.tally) = (self.gate.with(operand), self.tally.with(table ^ self.target.ones));
        }
        self.chosen += 1;
        self
    }
}

/// The sibling built before, which the next one may not undercut: the nodes that there were before
/// it, the gates that it took, and a tie-break.
type Order<K> = Option<(usize, (u32, K))>;

type Then<'t, S> = &'t mut dyn FnMut(&mut S, Signal);

/// Hears of a network, and answers whether to go on.
pub type Visitor<'a> = &'a mut dyn FnMut(&Chain) -> bool;

struct Enumeration<'a, const W: usize> {
    problem: &'a Problem<W>,
    depth: usize,
    nodes: Vec<Built<W>>,
    /// Gates that are not yet built or promised.
    spare: usize,
    /// The inputs that must be read and have not been.
    unread: u64,
    /// How many more operands may be anything but a new gate or an unread input.
    slack: isize,
    steps: u32,
    stopped: bool,
    visit: Visitor<'a>,
}

/// Shows `visit` every network of at most `size` gates and `depth` levels, given that none is smaller.
/// Returns whether it got to the end.
pub fn enumerate<const W: usize>(problem: &Problem<W>, size: usize, depth: usize, visit: Visitor) -> bool {
    let plain = problem.wires().filter(|(wire, _)| !wire.is_complemented());
    let nodes = plain.map(|(_, table)| Built { table, level: 0, cone: 0, gate: Gate::default() }).collect();
    let needed = (0..problem.inputs).filter(|&input| problem.gate_targets().any(|target| target.needs(input)));
    let unread: u64 = needed.map(|input| 2 << input).sum();
    let inner = size.saturating_sub(problem.gate_targets().count());
    let slack = (size * problem.fanin - inner) as isize - unread.count_ones() as isize;
    let mut search = Enumeration { problem, depth, nodes, spare: size, unread, slack, steps: 0, stopped: false, visit };
    search.next_output(None);
    !search.stopped
}

impl<const W: usize> Enumeration<'_, W> {
    #[inline]
    fn goes_on(&mut self) -> bool {
        self.steps += 1;
        if self.steps == STEPS_BETWEEN_CLOCK_READS {
            self.steps = 0;
            self.stopped |= self.problem.context.should_stop();
        }
        !self.stopped
    }

    fn signals_for(&self, target: Target<W>) -> impl Iterator<Item = Signal> {
        (0..2 * self.nodes.len() as u32)
            .map(Signal::from_code)
            .filter(move |&s| target.errors(self.table(s)) == Rows::NONE)
    }

    #[inline]
    fn table(&self, signal: Signal) -> Rows<W> {
        self.nodes[signal.index()].table ^ Rows([signal.mask(); W])
    }

    /// The place of `gate` among its siblings, if it comes after the one before.
    #[inline]
    fn placed<K: Ord + Copy>(&self, gate: Signal, before: usize, key: K, order: Order<K>) -> Order<K> {
        let place = |since: usize| ((self.nodes[gate.index()].cone >> since).count_ones(), key);
        order.is_none_or(|(since, last)| place(since) > last).then(|| (before, place(before)))
    }

    fn next_output(&mut self, order: Order<usize>) {
        let targets = &self.problem.targets;
        let unmet: Vec<usize> = (0..targets.len()).filter(|&i| self.signals_for(targets[i]).next().is_none()).collect();
        if unmet.is_empty() {
            let gates = self.nodes[1 + self.problem.inputs..].iter().map(|node| node.gate).collect();
            return self.choose_outputs(&mut Chain { inputs: self.problem.inputs, gates, outputs: Vec::new() });
        }
        let before = self.nodes.len();
        for &output in &unmet {
            let others = unmet.iter().map(|&other| &targets[other]).filter(|other| other.excludes(&targets[output]));
            let promised = count_exclusive(others);
            if self.spare > promised && self.goes_on() {
                self.spare -= promised + 1;
                self.new_gate(targets[output], self.depth, &mut |search, gate| {
                    if let order @ Some(_) = search.placed(gate, before, output, order) {
                        search.spare += promised;
                        search.next_output(order);
                        search.spare -= promised;
                    }
                });
                self.spare += promised + 1;
            }
        }
    }

    /// With don't cares, several signals may serve an output.
    fn choose_outputs(&mut self, chain: &mut Chain) {
        let choices: Vec<Vec<Signal>> = self.problem.targets.iter().map(|&t| self.signals_for(t).collect()).collect();
        let mut picks = vec![0; choices.len()];
        // A constant costs nothing, so it has no rival.
        let counts: Vec<usize> = choices.iter().map(|all| if all[0].is_constant() { 1 } else { all.len() }).collect();
        while self.goes_on() {
            chain.outputs = choices.iter().zip(&picks).map(|(all, &pick)| all[pick]).collect();
            self.stopped |= !(self.visit)(chain);
            let Some(next) = (0..picks.len()).find(|&output| picks[output] + 1 < counts[output]) else { return };
            picks[..next].fill(0);
            picks[next] += 1;
        }
    }

    /// Builds, in every way, a gate that has been promised.
    fn new_gate(&mut self, target: Target<W>, level: usize, then: Then<Self>) {
        for &(operands, doubled) in &PATTERNS[..if self.problem.fanin == 3 { 1 } else { 6 }] {
            let idle = (self.problem.fanin - usize::from(operands)) as isize;
            if self.slack >= idle {
                self.slack -= idle;
                let open =
                    Open { target, level, operands, doubled, chosen: 0, gate: Gate::default(), tally: Tally::EMPTY };
                self.old_operand(&open, 0, then);
                self.slack += idle;
            }
        }
    }

    /// Takes the next operand from the nodes at `first..`, or makes all the rest new gates.
    fn old_operand(&mut self, open: &Open<W>, first: usize, then: Then<Self>) {
        if !self.goes_on() {
            return;
        }
        let (demand, missing) = (open.demand(), usize::from(open.operands - open.chosen));
        let may_be_new = if open.level > 1 { self.spare } else { 0 };
        for node in first..(self.nodes.len() + 1).saturating_sub(missing.saturating_sub(may_be_new).max(1)) {
            let wrong = demand.errors(self.nodes[node].table);
            if wrong != Rows::NONE && wrong != demand.care || self.nodes[node].level >= open.level {
                continue;
            }
            let (unread, slack) = (self.unread, self.slack);
            self.slack -= isize::from(unread >> node & 1 == 0);
            self.unread &= !(1 << node);
            for (complemented, fits) in [(false, wrong == Rows::NONE), (true, wrong == demand.care)] {
                if fits && self.slack >= 0 {
                    let operand = Signal::new(node as Node, complemented);
                    let next = open.with(operand, self.table(operand));
                    if missing == 1 { self.close(&next, then) } else { self.old_operand(&next, node + 1, then) }
                }
            }
            (self.unread, self.slack) = (unread, slack);
        }
        if missing <= may_be_new {
            self.spare -= missing;
            self.new_operand(open, None, then);
            self.spare += missing;
        }
    }

    fn new_operand(&mut self, open: &Open<W>, order: Order<Rows<W>>, then: Then<Self>) {
        let before = self.nodes.len();
        self.new_gate(open.demand(), open.level - 1, &mut |search, gate| {
            let table = search.table(gate);
            if let order @ Some(_) = search.placed(gate, before, table, order) {
                let next = open.with(gate, table);
                if next.chosen == next.operands {
                    search.close(&next, then)
                } else {
                    search.new_operand(&next, order, then)
                }
            }
        });
    }

    fn close(&mut self, open: &Open<W>, then: Then<Self>) {
        let table = open.target.ones ^ open.tally.at_least(open.minority() + 1);
        // No best network computes a function twice.
        if self.nodes.iter().any(|node| node.table == table || node.table == !table) {
            return;
        }
        let node = self.nodes.len();
        let mut built = Built { table, level: 0, cone: 1 << node, gate: open.gate };
        for operand in open.gate.operands().iter().map(|operand| &self.nodes[operand.index()]) {
            (built.level, built.cone) = (built.level.max(operand.level + 1), built.cone | operand.cone);
        }
        self.nodes.push(built);
        then(self, Signal::new(node as Node, false));
        self.nodes.pop();
    }
}
