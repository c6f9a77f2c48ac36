//! The rounds of covering, and the state that they share.

use super::cuts::{CutStore, MatchTable};
use super::{Instance, Inverter, Match, Matcher, Options, Timing};
use crate::network::{Cut, Mig, Node, Signal};

/// What a round minimises, within the required times.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Round {
    Delay,
    Flow,
    Exact,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) enum Driver {
    /// An input, a constant, or nothing yet.
    #[default]
    Free,
    Inverter,
    /// A cut, and a position in the match table.
    Gate(Cut, u32),
}

/// One polarity of one node, at the index [`Signal::code`].
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Slot {
    pub arrival: f32,
    /// By its readers, the node's own inverter aside.
    pub required: f32,
    /// Each reader's share of the area behind it.
    pub flow: f32,
    pub readers: u32,
}

pub(super) struct Engine<'a> {
    pub mig: &'a Mig,
    pub matcher: &'a mut dyn Matcher,
    pub options: &'a Options<'a>,
    pub inverter: Option<Inverter>,
    pub table: MatchTable,
    pub store: CutStore,
    pub slots: Vec<Slot>,
    pub drivers: Vec<Driver>,
    /// For each node, how many readers it is likely to have in the final cover.
    pub expected_readers: Vec<f32>,
    /// For each node, the readers beyond the second that its delay is reckoned with.
    pub loads: Vec<f32>,
    /// The slots that the exact-area count in progress has marked.
    pub counted: Vec<usize>,
}

/// The slots that a match reads.
pub(super) fn operands(cut: &Cut, complemented: u8) -> impl Iterator<Item = usize> {
    cut.leaves().iter().enumerate().map(move |(i, &leaf)| 2 * leaf as usize + usize::from(complemented >> i & 1))
}

impl<'a> Engine<'a> {
    pub fn new(mig: &'a Mig, matcher: &'a mut dyn Matcher, options: &'a Options<'a>) -> Self {
        let inverter = matcher.inverter();
        let expected_readers: Vec<f32> = mig.reader_counts().iter().map(|&count| count.max(1) as f32).collect();
        let mut slots = vec![Slot { required: f32::INFINITY, ..Slot::default() }; 2 * mig.node_count()];
        let mut drivers = vec![Driver::Free; slots.len()];
        for node in 1..=mig.input_count() {
            let arrival = options.arrivals.get(node - 1).copied().unwrap_or(0.0);
            slots[2 * node].arrival = arrival;
            if let Some(inverter) = inverter {
                slots[2 * node + 1].arrival = arrival + inverter.delay;
                slots[2 * node + 1].flow = inverter.area / expected_readers[node];
                drivers[2 * node + 1] = Driver::Inverter;
            }
        }
        let (table, store) = Default::default();
        let (loads, counted) = (vec![0.0; mig.node_count()], Vec::new());
        Self { mig, matcher, options, inverter, table, store, slots, drivers, expected_readers, loads, counted }
    }

    pub fn run(mut self) -> Vec<Instance> {
        let mut bound = f32::INFINITY;
        let slack = match self.options.timing {
            Timing::Unbounded => None,
            Timing::Within(wanted) => Some((wanted, 1.0)),
            Timing::Relaxed(factor) => Some((0.0, factor)),
        };
        if let Some((wanted, factor)) = slack {
            if self.options.most_readers > 0.0 {
                // A first cover tells how many readers each node will have.
                self.expect_loads();
                self.round(Round::Flow, true);
                self.trace_back(bound);
                self.expect_loads();
            }
            self.round(Round::Delay, true);
            bound = self.output_slots().map(|slot| self.slots[slot].arrival).fold(wanted, f32::max) * factor;
            self.trace_back(bound);
        }
        for round in 0..self.options.flow_rounds.max(1) {
            self.round(Round::Flow, round == 0 || self.options.fresh_cuts);
            self.trace_back(bound);
        }
        for _ in 0..self.options.exact_rounds {
            self.round(Round::Exact, false);
            self.trace_back(bound);
        }
        self.instances()
    }

    fn expect_loads(&mut self) {
        for (load, readers) in self.loads.iter_mut().zip(&self.expected_readers) {
            *load = readers.min(self.options.most_readers) - 2.0;
        }
    }

    fn round(&mut self, round: Round, new_cuts: bool) {
        if new_cuts {
            self.store.restart(self.mig.input_count());
        }
        for gate in self.mig.gates() {
            if new_cuts {
                self.enumerate(gate, round);
            }
            self.select(gate, round);
        }
    }

    fn output_slots(&self) -> impl Iterator<Item = usize> + use<'a> {
        let phases = usize::from(self.inverter.is_some());
        self.mig.outputs().iter().map(move |output| 2 * output.index() + (output.code() as usize & phases))
    }

    #[inline]
    pub fn arrival_and_flow(&self, gate: Node, cut: &Cut, found: &Match) -> (f32, f32) {
        let (mut arrival, mut flow) = (0.0, found.area);
        for (slot, delay) in operands(cut, found.complemented).zip(found.delays) {
            let through = self.slots[slot].arrival + delay;
            arrival = if through > arrival { through } else { arrival };
            flow += self.slots[slot].flow;
        }
        (arrival + found.per_reader * self.loads[gate as usize], flow)
    }

    /// Counts readers and sets required times, from the outputs down.
    fn trace_back(&mut self, bound: f32) {
        for slot in &mut self.slots {
            (slot.readers, slot.required) = (0, f32::INFINITY);
        }
        for slot in self.output_slots() {
            self.slots[slot].readers += 1;
            self.slots[slot].required = bound;
        }
        let inverter_delay = self.inverter.map_or(0.0, |inverter| inverter.delay);
        for node in (1..self.mig.node_count()).rev() {
            let readers = self.slots[2 * node].readers + self.slots[2 * node + 1].readers;
            self.expected_readers[node] = (self.expected_readers[node] + 2.0 * readers.max(1) as f32) / 3.0;
            for slot in [2 * node, 2 * node + 1] {
                let mut required = self.slots[slot].required;
                if matches!(self.drivers[slot ^ 1], Driver::Inverter) && self.slots[slot ^ 1].readers > 0 {
                    self.slots[slot].readers += 1;
                    required = required.min(self.slots[slot ^ 1].required - inverter_delay);
                }
                if let (Driver::Gate(cut, position), 1..) = (&self.drivers[slot], self.slots[slot].readers) {
                    let found = &self.table.matches[*position as usize];
                    required -= found.per_reader * self.loads[node];
                    for (operand, delay) in operands(cut, found.complemented).zip(found.delays) {
                        self.slots[operand].readers += 1;
                        self.slots[operand].required = self.slots[operand].required.min(required - delay);
                    }
                }
            }
        }
    }

    fn instances(&self) -> Vec<Instance> {
        let mut instances = Vec::new();
        for node in 1..self.mig.node_count() {
            let first = 2 * node + usize::from(matches!(self.drivers[2 * node], Driver::Inverter));
            for slot in [first, first ^ 1].into_iter().filter(|&slot| self.slots[slot].readers > 0) {
                let output = Signal::from_code(slot as u32);
                match self.drivers[slot] {
                    Driver::Free => {}
                    Driver::Inverter => instances.push(Instance { output, gate: None }),
                    Driver::Gate(mut cut, position) => {
                        cut.table ^= output.mask();
                        instances.push(Instance { output, gate: Some((cut, self.table.matches[position as usize])) });
                    }
                }
            }
        }
        instances
    }
}
