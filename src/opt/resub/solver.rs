//! A clause-learning solver for one small question about a circuit that keeps changing.
//!
//! Nothing is encoded beforehand and nothing is kept: a gate joins in when it first gets a
//! value, and the search ends once every such gate is justified by its fanins.

use crate::network::Signal;

pub(crate) enum Answer {
    Possible,
    Impossible,
    Unknown,
}

// Tuning, set on MCNC and EPFL.

/// Decisions choose among this many of the oldest unjustified gates.
const FRONTIER: usize = 8;

/// True signals that force another, or that can't all hold.
#[derive(Clone, Copy, Default)]
enum Cause {
    #[default]
    Decision,
    Gate([Signal; 3]),
    /// The start of a learnt set in `nogoods`.
    Nogood(u32),
}

#[derive(Clone, Copy, Default)]
struct Variable {
    level: u32,
    cause: Cause,
    activity: u32,
    /// The first of the joined gates that read it, as `4 * gate + position`; 0 for none.
    first_reader: u32,
    next_reader: [u32; 3],
    joined: bool,
    seen: bool,
}

#[derive(Default)]
pub(crate) struct Solver {
    /// By signal.
    is_true: Vec<bool>,
    watches: Vec<Vec<u32>>,
    variables: Vec<Variable>,
    joined: Vec<usize>,
    trail: Vec<Signal>,
    /// For each decision, the length of the trail before it, and how much of that was justified.
    decisions: Vec<(usize, usize)>,
    propagated: usize,
    justified: usize,
    /// Sets of signals that are never all true, each after its length. The first two are watched.
    nogoods: Vec<Signal>,
    learnt: Vec<Signal>,
    propagations: u64,
}

impl Solver {
    /// Whether some input makes `goal` true. Nodes up to `leaves` are the constant and the inputs.
    pub fn solve(&mut self, fanins: &[[Signal; 3]], leaves: usize, goal: Signal, max_conflicts: usize) -> Answer {
        self.reset(fanins.len());
        self.assign(Signal::TRUE, Cause::Decision);
        self.assign(goal, Cause::Decision);
        let mut conflicts = 0;
        loop {
            if let Err(conflict) = self.propagate(fanins, leaves) {
                conflicts += 1;
                if self.decisions.is_empty() {
                    return Answer::Impossible;
                } else if conflicts > max_conflicts {
                    return Answer::Unknown;
                }
                self.learn(conflict, conflicts as u32);
            } else if let Some(signal) = self.next_decision(fanins, leaves) {
                self.decisions.push((self.trail.len(), self.justified));
                self.assign(signal, Cause::Decision);
            } else {
                return Answer::Possible;
            }
        }
    }

    /// Of all questions so far, in units of about a nanosecond.
    pub fn work(&self) -> u64 {
        70 * self.propagations
    }

    /// After [`Answer::Possible`]: the inputs among these make the goal true, whatever the rest are.
    pub fn true_signals(&self) -> &[Signal] {
        &self.trail
    }

    fn reset(&mut self, nodes: usize) {
        self.trail.drain(..).for_each(|signal| self.is_true[signal.code() as usize] = false);
        for node in self.joined.drain(..) {
            self.variables[node] = Variable::default();
        }
        let mut start = 0;
        while let Some(length) = self.nogoods.get(start).map(|length| length.code() as usize) {
            self.nogoods[start + 1..start + 3].iter().for_each(|signal| self.watches[signal.code() as usize].clear());
            start += 1 + length;
        }
        if self.variables.len() < nodes {
            self.variables.resize(nodes, Variable::default());
            self.is_true.resize(2 * nodes, false);
            self.watches.resize(2 * nodes, Vec::new());
        }
        self.decisions.clear();
        self.nogoods.clear();
        (self.propagated, self.justified) = (0, 0);
    }

    #[inline]
    fn holds(&self, signal: Signal) -> bool {
        self.is_true[signal.code() as usize]
    }

    #[inline]
    fn assign(&mut self, signal: Signal, cause: Cause) {
        self.is_true[signal.code() as usize] = true;
        let variable = &mut self.variables[signal.index()];
        (variable.level, variable.cause) = (self.decisions.len() as u32, cause);
        self.trail.push(signal);
    }

    /// `a` and `b` hold and force `signal`.
    #[inline]
    fn force(&mut self, a: Signal, b: Signal, signal: Signal) -> Result<(), Cause> {
        let cause = Cause::Gate([a, b, !signal]);
        if self.holds(!signal) {
            return Err(cause);
        } else if !self.holds(signal) {
            self.assign(signal, cause);
        }
        Ok(())
    }

    fn propagate(&mut self, fanins: &[[Signal; 3]], leaves: usize) -> Result<(), Cause> {
        while let Some(&signal) = self.trail.get(self.propagated) {
            (self.propagated, self.propagations) = (self.propagated + 1, self.propagations + 1);
            let node = signal.index();
            if node == 0 {
                continue;
            }
            if !self.variables[node].joined {
                self.join(node, if node > leaves { &fanins[node] } else { &[] });
            }
            if node > leaves {
                let operands = fanins[node].map(|fanin| fanin ^ signal.is_complemented());
                if let Some(i) = (0..3).find(|&i| self.holds(!operands[i])) {
                    self.force(signal, !operands[i], operands[(i + 1) % 3])?;
                    self.force(signal, !operands[i], operands[(i + 2) % 3])?;
                }
            }
            let mut edge = self.variables[node].first_reader as usize;
            while edge != 0 {
                let (gate, position) = (edge / 4, edge % 4);
                // The gate in the polarity that this fanin votes for.
                let dual = fanins[gate][position] != signal;
                let output = Signal::new(gate as u32, dual);
                let others = [1, 2].map(|step| fanins[gate][(position + step) % 3] ^ dual);
                if self.holds(!output) {
                    self.force(signal, !output, !others[0])?;
                    self.force(signal, !output, !others[1])?;
                } else if let Some(&other) = others.iter().find(|&&other| self.holds(other)) {
                    self.force(signal, other, output)?;
                }
                edge = self.variables[gate].next_reader[position] as usize;
            }
            self.visit_nogoods(signal)?;
        }
        Ok(())
    }

    fn join(&mut self, node: usize, fanins: &[Signal]) {
        self.variables[node].joined = true;
        self.joined.push(node);
        for (position, fanin) in fanins.iter().enumerate().filter(|(_, fanin)| !fanin.is_constant()) {
            let edge = (4 * node + position) as u32;
            self.variables[node].next_reader[position] =
                std::mem::replace(&mut self.variables[fanin.index()].first_reader, edge);
            self.joined.push(fanin.index());
        }
    }

    fn visit_nogoods(&mut self, signal: Signal) -> Result<(), Cause> {
        let (code, mut next) = (signal.code() as usize, 0);
        while let Some(&start) = self.watches[code].get(next) {
            let first = start as usize + 1;
            if self.nogoods[first] == signal {
                self.nogoods.swap(first, first + 1);
            }
            let (other, end) = (self.nogoods[first], first + self.nogoods[start as usize].code() as usize);
            if self.holds(!other) {
                next += 1;
            } else if let Some(open) = (first + 2..end).find(|&i| !self.holds(self.nogoods[i])) {
                self.nogoods.swap(first + 1, open);
                self.watches[self.nogoods[first + 1].code() as usize].push(start);
                self.watches[code].swap_remove(next);
            } else if self.holds(other) {
                return Err(Cause::Nogood(start));
            } else {
                self.assign(!other, Cause::Nogood(start));
                next += 1;
            }
        }
        Ok(())
    }

    /// Learns the first unique implication point, and jumps back to where it is forced.
    fn learn(&mut self, mut cause: Cause, weight: u32) {
        let (level, mut open, mut position) = (self.decisions.len() as u32, 0, self.trail.len());
        self.learnt.clear();
        self.learnt.push(Signal::FALSE);
        loop {
            let signals = match &cause {
                Cause::Decision => &[][..],
                Cause::Gate(signals) => signals,
                Cause::Nogood(start) => {
                    &self.nogoods[*start as usize + 1..][..self.nogoods[*start as usize].code() as usize]
                }
            };
            for &signal in signals.iter().filter(|signal| self.is_true[signal.code() as usize]) {
                let variable = &mut self.variables[signal.index()];
                if !variable.seen && variable.level > 0 {
                    (variable.seen, variable.activity) = (true, variable.activity + weight);
                    if variable.level == level { open += 1 } else { self.learnt.push(signal) }
                }
            }
            position = self.trail[..position].iter().rposition(|s| self.variables[s.index()].seen).unwrap_or(0);
            let variable = &mut self.variables[self.trail[position].index()];
            (variable.seen, cause) = (false, variable.cause);
            open -= 1;
            if open == 0 {
                break;
            }
        }
        self.learnt[0] = self.trail[position];
        self.learnt.iter().for_each(|signal| self.variables[signal.index()].seen = false);
        let level_of = |i: usize| self.variables[self.learnt[i].index()].level as usize;
        let start = self.nogoods.len() as u32;
        let mut target = 0;
        if let Some(second) = (1..self.learnt.len()).max_by_key(|&i| level_of(i)) {
            target = level_of(second);
            self.learnt.swap(1, second);
            self.nogoods.push(Signal::from_code(self.learnt.len() as u32));
            self.nogoods.extend_from_slice(&self.learnt);
            self.learnt[..2].iter().for_each(|signal| self.watches[signal.code() as usize].push(start));
        }
        (self.propagated, self.justified) = self.decisions[target];
        self.decisions.truncate(target);
        self.trail.drain(self.propagated..).for_each(|signal| self.is_true[signal.code() as usize] = false);
        self.assign(!self.learnt[0], Cause::Nogood(start));
    }

    fn next_decision(&mut self, fanins: &[[Signal; 3]], leaves: usize) -> Option<Signal> {
        let (mut best, mut looked_at): (Option<(u32, Signal)>, usize) = (None, 0);
        for position in self.justified..self.trail.len() {
            let signal = self.trail[position];
            let operands = fanins[signal.index()].map(|fanin| fanin ^ signal.is_complemented());
            if signal.index() <= leaves || operands.iter().filter(|&&operand| self.holds(operand)).count() >= 2 {
                self.justified += usize::from(looked_at == 0);
                continue;
            }
            for operand in operands.into_iter().filter(|&operand| !self.holds(operand) && !self.holds(!operand)) {
                let activity = self.variables[operand.index()].activity;
                if best.is_none_or(|(most, _)| activity > most) {
                    best = Some((activity, operand));
                }
            }
            looked_at += 1;
            if looked_at == FRONTIER {
                break;
            }
        }
        best.map(|(_, signal)| signal)
    }
}
