//! A small conflict-driven solver that works on the graph itself.
//!
//! It looks only at gates that a query gives a value, and decides only fanins that such a gate still
//! needs. So an easy query costs what it touches, however large the graph, and its answer leaves
//! most inputs free.

use super::Answer;
use super::order::Order;
use crate::network::{Mig, Node, Signal};

/// Learnt clauses are dropped between queries once they hold this many literals.
const KEPT_LITERALS: usize = 20_000;
const KEPT_NODES: usize = 3_000;
const RESTART_CONFLICTS: u64 = 100;
const VISITS_PER_CONFLICT: u64 = 800;
const END: u32 = u32::MAX;

#[derive(Clone, Copy)]
enum Reason {
    Decision,
    /// A gate's clause, by its two other literals, both false.
    Gate(Signal, Signal),
    /// Where a learnt clause starts and ends.
    Clause(u32, u32),
}

#[derive(Clone, Copy)]
struct Variable {
    level: u32,
    reason: Reason,
    /// The first link in the list of attached gates that read this node.
    readers: u32,
    /// Whether it has had a value since the last reset; such a gate is attached to its fanins.
    attached: bool,
    touched: bool,
    seen: bool,
}

const FRESH: Variable =
    Variable { level: 0, reason: Reason::Decision, readers: END, attached: false, touched: false, seen: false };

#[derive(Clone, Copy)]
struct Watch {
    start: u32,
    end: u32,
    blocker: Signal,
}

/// Answers many easy queries about one graph, which may grow between them but not change.
#[derive(Default)]
pub struct LightSolver {
    /// By literal: 1 true, -1 false, 0 open.
    values: Vec<i8>,
    variables: Vec<Variable>,
    /// A reader, and the next link.
    links: Vec<(Node, u32)>,
    touched: Vec<Node>,
    trail: Vec<Signal>,
    level_starts: Vec<usize>,
    propagated: usize,
    literals: Vec<Signal>,
    /// By literal: the clauses to visit when it becomes false.
    watches: Vec<Vec<Watch>>,
    order: Order,
    learnt: Vec<Signal>,
    marked: Vec<Node>,
    conflicts: u64,
    gate_visits: u64,
}

impl LightSolver {
    /// The work of all queries so far, in the units of a budget.
    pub fn work(&self) -> u64 {
        self.conflicts + self.gate_visits / VISITS_PER_CONFLICT
    }

    /// After a satisfiable query, the input literals that it made true. Any values do for the rest.
    pub fn needed_inputs<'a>(&'a self, mig: &'a Mig) -> impl Iterator<Item = Signal> + 'a {
        self.trail.iter().copied().filter(|literal| !mig.is_gate(literal.node()))
    }

    /// Whether all of `goals` can be 1 at once.
    pub fn solve(&mut self, mig: &Mig, goals: &[Signal], max_conflicts: u64) -> Answer {
        self.prepare(mig);
        // All goals share level 1, so a conflict there is a refutation.
        self.level_starts.push(0);
        for &goal in goals {
            match self.value(goal) {
                0 => self.assign(goal, Reason::Decision),
                -1 => return Answer::Impossible,
                _ => {}
            }
        }
        let first_conflict = self.conflicts;
        loop {
            if let Some((literal, reason)) = self.propagate(mig) {
                if self.level_starts.len() == 1 {
                    return Answer::Impossible;
                }
                self.conflicts += 1;
                let spent = self.conflicts - first_conflict;
                if spent > max_conflicts {
                    return Answer::Undecided;
                }
                self.learn(literal, reason, spent.is_multiple_of(RESTART_CONFLICTS));
            } else if let Some(decision) = self.decide(mig) {
                self.level_starts.push(self.trail.len());
                self.assign(decision, Reason::Decision);
            } else {
                return Answer::Satisfiable;
            }
        }
    }

    fn prepare(&mut self, mig: &Mig) {
        for literal in self.trail.drain(..) {
            self.values[literal.code() as usize & !1..][..2].fill(0);
        }
        self.level_starts.clear();
        self.propagated = 0;
        self.values.resize(2 * mig.node_count(), 0);
        self.values[..2].copy_from_slice(&[-1, 1]);
        self.variables.resize(mig.node_count(), FRESH);
        self.watches.resize_with(2 * mig.node_count(), Vec::new);
        self.order.grow(mig.node_count());
        self.order.clear();
        if self.literals.len() > KEPT_LITERALS || !(1..KEPT_NODES).contains(&self.touched.len()) {
            self.order.reset(&self.touched);
            for node in self.touched.drain(..) {
                self.variables[node as usize] = FRESH;
                self.watches[2 * node as usize..][..2].iter_mut().for_each(Vec::clear);
            }
            self.links.clear();
            self.literals.clear();
        }
    }

    #[inline]
    fn value(&self, literal: Signal) -> i8 {
        self.values[literal.code() as usize]
    }

    #[inline]
    fn assign(&mut self, literal: Signal, reason: Reason) {
        self.values[literal.code() as usize] = 1;
        self.values[(!literal).code() as usize] = -1;
        let variable = &mut self.variables[literal.index()];
        if !std::mem::replace(&mut variable.touched, true) {
            self.touched.push(literal.node());
        }
        (variable.level, variable.reason) = (self.level_starts.len() as u32, reason);
        self.trail.push(literal);
    }

    fn attach(&mut self, mig: &Mig, node: Node) {
        self.variables[node as usize].attached = true;
        for fanin in mig.fanins(node).into_iter().filter(|fanin| !fanin.is_constant()) {
            let variable = &mut self.variables[fanin.index()];
            if !std::mem::replace(&mut variable.touched, true) {
                self.touched.push(fanin.node());
            }
            self.links.push((node, std::mem::replace(&mut variable.readers, self.links.len() as u32)));
        }
    }

    /// Returns a false literal that a reason would make true, if there is one.
    fn propagate(&mut self, mig: &Mig) -> Option<(Signal, Reason)> {
        while let Some(&literal) = self.trail.get(self.propagated) {
            self.propagated += 1;
            if !self.variables[literal.index()].attached {
                self.attach(mig, literal.node());
            }
            if mig.is_gate(literal.node()) {
                if let Some(conflict) = self.visit_gate(mig, literal.node()) {
                    return Some(conflict);
                }
                let fanins = mig.fanins(literal.node()).map(|fanin| fanin ^ literal.is_complemented());
                if fanins.iter().map(|&fanin| self.value(fanin).max(0)).sum::<i8>() < 2 {
                    for fanin in fanins.into_iter().filter(|fanin| self.values[fanin.code() as usize] == 0) {
                        self.order.insert(fanin.node());
                    }
                }
            }
            let mut link = self.variables[literal.index()].readers;
            while let Some(&(reader, next)) = self.links.get(link as usize) {
                if let Some(conflict) = self.visit_gate(mig, reader) {
                    return Some(conflict);
                }
                link = next;
            }
            if let Some(conflict) = self.visit_clauses(!literal) {
                return Some(conflict);
            }
        }
        None
    }

    #[inline]
    fn visit_gate(&mut self, mig: &Mig, gate: Node) -> Option<(Signal, Reason)> {
        self.gate_visits += 1;
        let [a, b, c] = mig.fanins(gate);
        let (x, y, z) = (self.value(a), self.value(b), self.value(c));
        let own = self.value(Signal::new(gate, false));
        if own == 0 {
            let (first, second, vote) = match () {
                () if x != 0 && x == y => (a, b, x),
                () if x != 0 && x == z => (a, c, x),
                () if y != 0 && y == z => (b, c, y),
                () => return None,
            };
            self.assign(Signal::new(gate, vote < 0), Reason::Gate(first ^ (vote > 0), second ^ (vote > 0)));
            return None;
        }
        // One fanin against the gate's value forces the other two.
        let (against, others) = match -own {
            vote if x == vote => (a, [b, c]),
            vote if y == vote => (b, [a, c]),
            vote if z == vote => (c, [a, b]),
            _ => return None,
        };
        let reason = Reason::Gate(Signal::new(gate, own > 0), against ^ (own < 0));
        for forced in others.map(|other| other ^ (own < 0)) {
            match self.value(forced) {
                0 => self.assign(forced, reason),
                -1 => return Some((forced, reason)),
                _ => {}
            }
        }
        None
    }

    fn visit_clauses(&mut self, falsified: Signal) -> Option<(Signal, Reason)> {
        let list = falsified.code() as usize;
        let mut position = 0;
        while let Some(&Watch { start, end, blocker }) = self.watches[list].get(position) {
            position += 1;
            if self.value(blocker) > 0 {
                continue;
            }
            let clause = &mut self.literals[start as usize..end as usize];
            if clause[0] == falsified {
                clause.swap(0, 1);
            }
            let (first, value) = (clause[0], |literal: Signal| self.values[literal.code() as usize]);
            if value(first) > 0 {
                self.watches[list][position - 1].blocker = first;
            } else if let Some(open) = (2..clause.len()).find(|&index| value(clause[index]) >= 0) {
                clause.swap(1, open);
                self.watches[clause[1].code() as usize].push(Watch { start, end, blocker: first });
                position -= 1;
                self.watches[list].swap_remove(position);
            } else if value(first) < 0 {
                return Some((first, Reason::Clause(start, end)));
            } else {
                self.assign(first, Reason::Clause(start, end));
            }
        }
        None
    }

    /// A literal that some gate with a value still needs.
    fn decide(&mut self, mig: &Mig) -> Option<Signal> {
        while let Some(node) = self.order.pop() {
            let mut link =
                if self.value(Signal::new(node, false)) == 0 { self.variables[node as usize].readers } else { END };
            while let Some(&(reader, next)) = self.links.get(link as usize) {
                let (own, fanins) = (self.value(Signal::new(reader, false)), mig.fanins(reader));
                if own != 0 && fanins.iter().filter(|&&fanin| self.value(fanin) == own).count() < 2 {
                    return fanins.into_iter().find(|fanin| fanin.node() == node).map(|fanin| fanin ^ (own < 0));
                }
                link = next;
            }
        }
        None
    }

    /// The false literal at `position` in a reason.
    #[inline]
    fn antecedent(&self, reason: Reason, position: u32) -> Option<Signal> {
        match reason {
            Reason::Decision => None,
            Reason::Gate(first, second) => [first, second].get(position as usize).copied(),
            Reason::Clause(start, end) => {
                (start + 1 + position < end).then(|| self.literals[(start + 1 + position) as usize])
            }
        }
    }

    /// Notes a false literal of the clause being learnt; returns whether it is new and of this level.
    fn mark(&mut self, literal: Signal) -> bool {
        let variable = &mut self.variables[literal.index()];
        if literal.is_constant() || std::mem::replace(&mut variable.seen, true) {
            return false;
        }
        self.marked.push(literal.node());
        self.order.bump(literal.node());
        let is_current = variable.level as usize == self.level_starts.len();
        if !is_current {
            self.learnt.push(literal);
        }
        is_current
    }

    /// Whether the marked literals imply this one, looking `depth` reasons back.
    fn is_implied(&mut self, literal: Signal, depth: u32) -> bool {
        let reason = self.variables[literal.index()].reason;
        let mut position = 0;
        while let Some(cause) = self.antecedent(reason, position) {
            position += 1;
            if !cause.is_constant() && !self.variables[cause.index()].seen {
                if depth == 0 || !self.is_implied(cause, depth - 1) {
                    return false;
                }
                self.variables[cause.index()].seen = true;
                self.marked.push(cause.node());
            }
        }
        position > 0
    }

    /// Learns the first-UIP clause of a conflict, and jumps back to where it applies.
    fn learn(&mut self, conflicting: Signal, mut reason: Reason, restart: bool) {
        self.learnt.clear();
        let (mut open, mut earlier) = (usize::from(self.mark(conflicting)), self.trail.len());
        let asserted = loop {
            let mut position = 0;
            while let Some(literal) = self.antecedent(reason, position) {
                open += usize::from(self.mark(literal));
                position += 1;
            }
            earlier =
                self.trail[..earlier].iter().rposition(|literal| self.variables[literal.index()].seen).unwrap_or(0);
            open -= 1;
            if open == 0 {
                break !self.trail[earlier];
            }
            reason = self.variables[self.trail[earlier].index()].reason;
        };
        let start = self.literals.len();
        self.literals.push(asserted);
        for position in 0..self.learnt.len() {
            if !self.is_implied(self.learnt[position], 6) {
                self.literals.push(self.learnt[position]);
            }
        }
        self.marked.drain(..).for_each(|node| self.variables[node as usize].seen = false);
        let level_at = |position: usize| self.variables[self.literals[position].index()].level as usize;
        let (end, latest) =
            (self.literals.len(), (start + 1..self.literals.len()).max_by_key(|&position| level_at(position)));
        let level = latest.map_or(1, level_at);
        self.order.decay(&self.touched);
        let reason = match latest {
            Some(latest) => {
                self.literals.swap(start + 1, latest);
                for (watched, blocker) in [(asserted, self.literals[start + 1]), (self.literals[start + 1], asserted)] {
                    self.watches[watched.code() as usize].push(Watch { start: start as u32, end: end as u32, blocker });
                }
                Reason::Clause(start as u32, end as u32)
            }
            None => Reason::Gate(Signal::FALSE, Signal::FALSE),
        };
        if restart && level > 1 {
            self.backtrack(1);
        } else {
            self.backtrack(level);
            self.assign(asserted, reason);
        }
    }

    fn backtrack(&mut self, level: usize) {
        self.propagated = self.level_starts[level];
        self.level_starts.truncate(level);
        for literal in self.trail.drain(self.propagated..) {
            self.values[literal.code() as usize & !1..][..2].fill(0);
            self.order.insert(literal.node());
        }
    }
}
