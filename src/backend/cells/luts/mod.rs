//! Fewer look-up tables by a random walk: each table in turn takes other inputs that serve as well under its don't
//! cares, and a table that loses its last reader is gone. A table holds any function, which no gate of a graph does.

mod mirror;
mod support;

use fastrand::Rng;

use super::netlist::{Gate, Net, Netlist};
use crate::logic::word::variable_word;
use crate::opt::resub::Answer;
use crate::search::Context;
use mirror::Mirror;
use support::{Demand, Row, WORDS, conflicts, is_empty, look_up, row, separates, table_for};

// Tuning, set on the control circuits of EPFL and its adder.

/// Up to this many inputs, the patterns are all that there are.
const MAX_EXHAUSTIVE_INPUTS: usize = 6 + WORDS.ilog2() as usize;
/// Under SAT, the most tables through which don't cares are followed: time against tables.
const MAX_REACHED: usize = 12;
/// Visits of one table in a row, if counterexamples refute its offers.
const TRIES: usize = 6;
/// The signals that a new support is chosen from, beyond what a table takes.
const SPARE_SIGNALS: usize = 2;

struct Walk {
    /// Its gates are in the order of `order`, not in their own.
    netlist: Netlist,
    order: Vec<Net>,
    width: usize,
    readers: Vec<u32>,
    is_output: Vec<bool>,
    values: Vec<Row>,
    /// For each net that a flip of the table in hand reaches, its values then.
    flipped: Vec<Row>,
    /// There unless the patterns are exhaustive.
    mirror: Option<Mirror>,
    counterexamples: usize,
    rng: Rng,
}

/// What surrounds one table.
struct Scope {
    net: Net,
    /// The tables that don't depend on it and those that do, each in order.
    apart: Vec<Net>,
    fanout: Vec<Net>,
    /// The tables that a change reaches, and whether it must stop at each.
    reached: Vec<(Net, bool)>,
    demand: Demand,
}

/// The netlist after `sweeps` visits of each table, with no more tables, and none of more than `width` inputs.
pub(super) fn walk(netlist: &Netlist, width: usize, sweeps: usize, seed: u64, context: &Context) -> Netlist {
    let mut walk = Walk::new(netlist.sorted(), width, Rng::with_seed(seed));
    for _ in 0..sweeps {
        walk.mirror.iter_mut().for_each(|mirror| mirror.reflect(&walk.netlist));
        let mut nets = walk.order.clone();
        walk.rng.shuffle(&mut nets);
        for net in nets.into_iter().take_while(|_| !context.should_stop()) {
            (0..TRIES).find(|_| walk.readers[net] == 0 || walk.visit(net));
        }
    }
    without_copies(walk.netlist.sorted())
}

/// A table that only passes its input on is a wire. The gates must be in order.
fn without_copies(mut netlist: Netlist) -> Netlist {
    let mut sources: Vec<Net> = (0..=netlist.input_count).collect();
    for gate in &mut netlist.gates {
        gate.inputs.iter_mut().for_each(|input| *input = sources[*input]);
        let is_copy = gate.inputs.len() == 1 && gate.table & 0b11 == 0b10;
        sources.push(if is_copy { gate.inputs[0] } else { sources.len() });
    }
    netlist.outputs.iter_mut().for_each(|output| *output = sources[*output]);
    netlist.sorted()
}

impl Walk {
    fn new(netlist: Netlist, width: usize, mut rng: Rng) -> Self {
        let (count, is_exhaustive) = (netlist.net_count(), netlist.input_count <= MAX_EXHAUSTIVE_INPUTS);
        let mut values = vec![[0; WORDS]; count];
        for (input, value) in values[1..=netlist.input_count].iter_mut().enumerate() {
            *value = std::array::from_fn(|word| if is_exhaustive { variable_word(input, word) } else { rng.u64(..) });
        }
        let (mut is_output, order) = (vec![false; count], netlist.driven().map(|(net, _)| net).collect());
        netlist.outputs.iter().for_each(|&net| is_output[net] = true);
        let readers = netlist.sinks().iter().map(|sinks| sinks.len() as u32).collect();
        let (flipped, mirror) = (values.clone(), (!is_exhaustive).then(Mirror::default));
        let mut walk =
            Self { netlist, order, width, readers, is_output, values, flipped, mirror, counterexamples: 0, rng };
        for position in 0..walk.order.len() {
            walk.simulate(walk.order[position]);
        }
        walk
    }

    fn inputs(&self, net: Net) -> &[Net] {
        self.netlist.driver(net).map_or(&[], |gate| &gate.inputs)
    }

    fn rows(&self, nets: &[Net]) -> Vec<&Row> {
        nets.iter().map(|&net| &self.values[net]).collect()
    }

    fn simulate(&mut self, net: Net) {
        if let Some(gate) = self.netlist.driver(net) {
            self.values[net] = look_up(gate.table, &self.rows(&gate.inputs));
        }
    }

    fn survey(&mut self, net: Net) -> Scope {
        let max_reached = if self.mirror.is_some() { self.rng.usize(..=MAX_REACHED) } else { usize::MAX };
        let (mut depends, mut passes) = (vec![false; self.values.len()], vec![false; self.values.len()]);
        (depends[net], passes[net]) = (true, !self.is_output[net]);
        self.flipped[net] = row(|word| !self.values[net][word]);
        let (mut apart, mut fanout, mut reached, mut care) = (Vec::new(), Vec::new(), Vec::new(), [0; WORDS]);
        for &other in self.order.iter().filter(|&&other| other != net && self.readers[other] > 0) {
            let Some(gate) = self.netlist.driver(other) else { continue };
            depends[other] = gate.inputs.iter().any(|&input| depends[input]);
            if depends[other] { &mut fanout } else { &mut apart }.push(other);
            if gate.inputs.iter().any(|&input| passes[input]) {
                let source = |&input: &Net| if passes[input] { &self.flipped[input] } else { &self.values[input] };
                self.flipped[other] = look_up(gate.table, &Vec::from_iter(gate.inputs.iter().map(source)));
                passes[other] = !self.is_output[other] && reached.len() < max_reached;
                reached.push((other, !passes[other]));
                if !passes[other] {
                    care = row(|word| care[word] | self.flipped[other][word] ^ self.values[other][word]);
                }
            }
        }
        let care = if reached.is_empty() { [!0; WORDS] } else { care };
        let demand = [!0, 0].map(|flip| row(|word| care[word] & (self.values[net][word] ^ flip)));
        Scope { net, apart, fanout, reached, demand }
    }

    /// How glad a table is to do without `net`: those with few readers may soon have none.
    fn burden(&mut self, net: Net) -> f32 {
        let is_kept_anyway = self.is_output[net] || self.netlist.driver(net).is_none();
        let share = if is_kept_anyway { 0.0 } else { 1.0 / self.readers[net] as f32 };
        share + 0.4 * self.rng.f32()
    }

    /// Other inputs for the table: its own but one, some near signals, and one from anywhere if those don't suffice.
    fn other_support(&mut self, scope: &Scope) -> Option<Vec<Net>> {
        let mut support = self.inputs(scope.net).to_vec();
        let burdens: Vec<f32> = support.clone().into_iter().map(|input| self.burden(input) * self.rng.f32()).collect();
        let dropped = support.swap_remove((0..support.len()).max_by(|&a, &b| burdens[a].total_cmp(&burdens[b]))?);
        let mut near = if self.rng.bool() { self.inputs(dropped).to_vec() } else { Vec::new() };
        for _ in 0..self.rng.usize(..3) {
            let position = self.rng.usize(..self.netlist.input_count + scope.apart.len());
            near.push(
                position.checked_sub(self.netlist.input_count).map_or(position + 1, |position| scope.apart[position]),
            );
        }
        self.rng.shuffle(&mut near);
        for signal in near {
            if signal != dropped && !support.contains(&signal) && support.len() < self.width + SPARE_SIGNALS {
                support.push(signal);
            }
        }
        let mut helpers: Vec<Net> = (1..=self.netlist.input_count).chain(scope.apart.iter().copied()).collect();
        let (mut needs_help, values) = (false, &self.values);
        let can_be_helped = conflicts(&scope.demand, &self.rows(&support), &mut |conflict| {
            needs_help = true;
            helpers.retain(|&helper| helper != dropped && separates(&values[helper], conflict));
            !helpers.is_empty()
        });
        if !can_be_helped {
            return None;
        }
        let mut ranked: Vec<(f32, Net)> = support.into_iter().map(|signal| (self.burden(signal), signal)).collect();
        if needs_help {
            ranked.extend(
                helpers.into_iter().map(|helper| (self.burden(helper), helper)).min_by(|a, b| a.0.total_cmp(&b.0)),
            );
        }
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut support: Vec<Net> = ranked.into_iter().map(|entry| entry.1).collect();
        for position in (0..support.len()).rev() {
            let signal = support.remove(position);
            if !conflicts(&scope.demand, &self.rows(&support), &mut |_| false) {
                support.insert(position, signal);
            }
        }
        (support.len() <= self.width).then_some(support)
    }

    /// Returns false if a counterexample came up, so that another try may do better.
    fn visit(&mut self, net: Net) -> bool {
        let scope = self.survey(net);
        let Some(inputs) = self.other_support(&scope) else { return true };
        let gate = Gate { cell: inputs.len(), table: table_for(&scope.demand, &self.rows(&inputs)), inputs };
        let new = look_up(gate.table, &self.rows(&gate.inputs));
        let changed = row(|word| new[word] ^ self.values[net][word]);
        if let Some(mirror) = &mut self.mirror {
            let stays = |other: Net| {
                is_empty(&row(|word| (self.flipped[other][word] ^ self.values[other][word]) & changed[word]))
            };
            let above = scope
                .reached
                .iter()
                .filter(|_| !is_empty(&changed))
                .map(|&(other, stops)| (other, stops || stays(other)));
            match mirror.refute(&self.netlist, net, &gate, &Vec::from_iter(above)) {
                Answer::Impossible => mirror.define(net, &gate),
                Answer::Unknown => return true,
                Answer::Possible => {
                    self.add_counterexample();
                    return false;
                }
            }
        }
        self.replace(net, gate);
        self.values[net] = new;
        for &(other, _) in scope.reached.iter().filter(|reached| !reached.1) {
            self.values[other] =
                row(|word| self.values[other][word] & !changed[word] | self.flipped[other][word] & changed[word]);
        }
        self.order = [&scope.apart[..], &[net], &scope.fanout].concat();
        true
    }

    fn replace(&mut self, net: Net, gate: Gate) {
        gate.inputs.iter().for_each(|&input| self.readers[input] += 1);
        let mut unread = std::mem::replace(self.netlist.driver_mut(net), gate).inputs;
        while let Some(input) = unread.pop() {
            self.readers[input] -= 1;
            if self.readers[input] == 0 {
                unread.extend(self.inputs(input));
            }
        }
    }

    /// Writes the solver's inputs over the oldest pattern.
    fn add_counterexample(&mut self) {
        let (word, bit) = (self.counterexamples / 64 % WORDS, self.counterexamples % 64);
        self.counterexamples += 1;
        let set = |values: &mut [Row], net: Net, value: u64| {
            values[net][word] = values[net][word] & !(1 << bit) | (value & 1) << bit
        };
        let literals = self.mirror.iter().flat_map(|mirror| mirror.solver.true_signals());
        for literal in literals.filter(|literal| (1..=self.netlist.input_count).contains(&literal.index())) {
            set(&mut self.values, literal.index(), !literal.mask());
        }
        for (net, gate) in self.order.iter().filter_map(|&net| Some((net, self.netlist.driver(net)?))) {
            let address =
                gate.inputs.iter().rev().fold(0, |address, &input| address << 1 | self.values[input][word] >> bit & 1);
            set(&mut self.values, net, gate.table >> address);
        }
    }
}
