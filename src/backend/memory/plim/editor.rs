//! A schedule under change: edits are tried, priced from what they touch, and kept or undone.

use super::pressure::PressurePrice;
use super::roles::{Kind, Roles};
use crate::backend::memory::schedule::{Schedule, copy_of, operands, simplified};
use crate::network::window::View;
use crate::network::{Gates, Mig, Node, Signal};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    /// The constant, or a slot that is not in use.
    Vacant,
    Input,
    Gate,
    /// A gate of a searched program, which moves leave alone.
    Frozen,
    /// Reads its first fanin when the program ends.
    Output,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Slot {
    pub fanins: [Signal; 3],
    /// Gates run in the order of their times, which are about 1 apart.
    pub time: f64,
    /// 0 if there is none.
    pub last_reader: Node,
    pub role: Role,
    pub instructions: u8,
    /// Whether an input's cell is taken to hold its complement.
    is_flipped: bool,
    is_touched: bool,
    energy: f32,
}

const VACANT: Slot = Slot {
    fanins: [Signal::FALSE; 3],
    time: 0.0,
    last_reader: 0,
    role: Role::Vacant,
    instructions: 0,
    is_flipped: false,
    is_touched: false,
    energy: 0.0,
};

/// What is made small.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Prices {
    /// In instructions, for holding one value while one gate runs.
    pub pressure: f64,
    /// Whether the surrounding logic takes and gives either polarity at no cost.
    pub free_polarity: bool,
}

#[derive(Clone)]
pub(super) struct ScheduleEditor {
    pub slots: Vec<Slot>,
    pub readers: Vec<Vec<Node>>,
    /// The slot that reads each output.
    pub outputs: Vec<Node>,
    pub prices: Prices,
    /// Without those of constant outputs.
    pub instructions: usize,
    pressure_price: PressurePrice,
    kept: Vec<bool>,
    vacant: Vec<Node>,
    /// The slots that the open edit has touched, as they were.
    saved: Vec<(Node, Slot)>,
    /// The value, the reader, and whether the open edit added or removed it.
    links: Vec<(Node, Node, bool)>,
    orphans: Vec<Node>,
}

impl View for ScheduleEditor {
    #[inline]
    fn operands_of(&self, node: Node) -> &[Signal] {
        if self.is_gate(node) { &self.slot(node).fanins } else { &[] }
    }
}

impl ScheduleEditor {
    pub fn new(schedule: &Schedule, prices: Prices) -> Self {
        let mut editor = Self {
            slots: vec![VACANT; schedule.fanins.len()],
            readers: vec![Vec::new(); schedule.fanins.len()],
            prices,
            instructions: 0,
            pressure_price: PressurePrice::default(),
            kept: schedule.kept.clone(),
            outputs: Vec::new(),
            vacant: Vec::new(),
            saved: Vec::new(),
            links: Vec::new(),
            orphans: Vec::new(),
        };
        (1..=schedule.kept.len()).for_each(|input| editor.touch(input as Node).role = Role::Input);
        for (time, gate) in (1..).zip(schedule.gates()) {
            editor.fill(gate, Role::Gate, schedule.fanins[gate as usize], f64::from(time));
        }
        let mut sinks = rustc_hash::FxHashMap::default();
        let kept_inputs =
            (1..).zip(&schedule.kept).filter(|(_, kept)| **kept).map(|(input, _)| Signal::new(input, false));
        for signal in schedule.outputs.iter().copied().chain(kept_inputs) {
            // Equal outputs share a cell, and so one price. A kept input is held whatever the outputs come to read.
            let is_output = editor.outputs.len() < schedule.outputs.len();
            let sink = *sinks.entry((signal, is_output)).or_insert_with(|| {
                let sink = editor.vacant_slot();
                editor.fill(sink, Role::Output, copy_of(signal), schedule.gates().len() as f64 + 1.0);
                sink
            });
            editor.outputs.extend(is_output.then_some(sink));
        }
        editor.settle(f32::INFINITY);
        editor
    }

    #[inline]
    pub fn slot(&self, node: Node) -> &Slot {
        &self.slots[node as usize]
    }

    #[inline]
    pub fn time(&self, node: Node) -> f64 {
        self.slot(node).time
    }

    pub fn input_count(&self) -> usize {
        self.kept.len()
    }

    #[inline]
    pub fn is_gate(&self, node: Node) -> bool {
        matches!(self.slot(node).role, Role::Gate | Role::Frozen)
    }

    /// When the last of `fanins` is made.
    #[inline]
    pub fn ready_time(&self, [a, b, c]: [Signal; 3]) -> f64 {
        self.time(a.node()).max(self.time(b.node())).max(self.time(c.node()))
    }

    /// When `node` is first read.
    #[inline]
    pub fn due_time(&self, node: Node) -> f64 {
        self.readers[node as usize].iter().map(|&reader| self.time(reader)).fold(f64::INFINITY, f64::min)
    }

    pub fn gates_in_order(&self) -> Vec<Node> {
        let mut gates: Vec<Node> = (0..self.slots.len() as Node).filter(|&node| self.is_gate(node)).collect();
        gates.sort_unstable_by(|&a, &b| self.time(a).total_cmp(&self.time(b)).then(a.cmp(&b)));
        gates
    }

    /// Spaces the times evenly again, and returns the gates in order. The price of register pressure may follow the new peak.
    pub fn respace(&mut self, follows_peak: bool) -> Vec<Node> {
        let gates = self.gates_in_order();
        (1..).zip(&gates).for_each(|(time, &gate)| self.slots[gate as usize].time = f64::from(time));
        let end = gates.len() as f64 + 1.0;
        self.slots.iter_mut().filter(|slot| slot.role == Role::Output).for_each(|slot| slot.time = end);
        if follows_peak {
            self.pressure_price.follow(&self.live_values(gates.len() + 1));
        }
        (0..self.slots.len() as Node).for_each(|node| self.reprice(node));
        gates
    }

    /// How many values are held just after each whole time before `end`.
    fn live_values(&self, end: usize) -> Vec<u32> {
        let mut changes = vec![0; end + 1];
        for slot in self.slots.iter().filter(|slot| slot.last_reader != 0) {
            changes[slot.time as usize] += 1;
            changes[self.time(slot.last_reader) as usize] -= 1;
        }
        let sums = changes[..end].iter().scan(0u32, |live, &change| {
            *live = live.wrapping_add_signed(change);
            Some(*live)
        });
        sums.collect()
    }

    /// Builds the gates in their order. Returns the signal of each slot's input or gate, and the outputs.
    fn replay(&self, mut build: impl FnMut([Signal; 3]) -> Signal) -> (Vec<Signal>, Vec<Signal>) {
        let inputs = (0..).zip(&self.slots[..=self.input_count()]);
        let mut images: Vec<Signal> = inputs.map(|(node, slot)| Signal::new(node, slot.is_flipped)).collect();
        images.resize(self.slots.len(), Signal::FALSE);
        for gate in self.gates_in_order() {
            images[gate as usize] = build(self.slot(gate).fanins.map(|fanin| fanin.through(&images)));
        }
        let outputs = self.outputs.iter().map(|&sink| self.slot(sink).fanins[0].through(&images)).collect();
        (images, outputs)
    }

    pub fn to_schedule(&self) -> Schedule {
        let mut schedule = Schedule::empty(self.kept.clone());
        schedule.outputs = self.replay(|fanins| schedule.push(fanins)).1;
        schedule
    }

    /// The logic, and the signal there of each slot's input or gate.
    pub fn to_mig(&self) -> (Mig, Vec<Signal>) {
        let mut mig = Mig::new(self.input_count());
        let (images, outputs) = self.replay(|[a, b, c]| mig.maj(a, b, c));
        mig.set_outputs(outputs);
        (mig, images)
    }

    #[inline]
    fn touch(&mut self, node: Node) -> &mut Slot {
        let slot = &mut self.slots[node as usize];
        if !slot.is_touched {
            self.saved.push((node, *slot));
            slot.is_touched = true;
        }
        slot
    }

    fn vacant_slot(&mut self) -> Node {
        self.vacant.pop().unwrap_or_else(|| {
            self.slots.push(VACANT);
            self.readers.push(Vec::new());
            self.slots.len() as Node - 1
        })
    }

    fn fill(&mut self, node: Node, role: Role, fanins: [Signal; 3], time: f64) {
        let slot = self.touch(node);
        (slot.role, slot.time) = (role, time);
        self.set_fanins(node, fanins);
    }

    #[inline]
    fn set_last_reader(&mut self, value: Node, reader: Node) {
        let old = std::mem::replace(&mut self.touch(value).last_reader, reader);
        if old != reader {
            self.touch(old);
            self.touch(reader);
        }
    }

    #[inline]
    fn find_last_reader(&mut self, value: Node) {
        let later = |best: Node, &reader: &Node| if self.time(reader) > self.time(best) { reader } else { best };
        self.set_last_reader(value, self.readers[value as usize].iter().fold(0, later));
    }

    #[inline]
    fn offer_last_reader(&mut self, value: Node, reader: Node) {
        if self.time(reader) > self.time(self.slot(value).last_reader) {
            self.set_last_reader(value, reader);
        }
    }

    #[inline]
    fn remove_reader(&mut self, value: Node, reader: Node) {
        let readers = &mut self.readers[value as usize];
        if let Some(position) = readers.iter().rposition(|&other| other == reader) {
            readers.swap_remove(position);
        }
    }

    /// The edit must give the gate a reader.
    pub fn add_gate(&mut self, fanins: [Signal; 3], time: f64) -> Signal {
        let gate = self.vacant_slot();
        self.fill(gate, Role::Gate, fanins, time);
        self.orphans.push(gate);
        Signal::new(gate, false)
    }

    /// No node may stand twice in `fanins`.
    pub fn set_fanins(&mut self, gate: Node, fanins: [Signal; 3]) {
        let old = std::mem::replace(&mut self.touch(gate).fanins, fanins);
        let is_in = |fanins: [Signal; 3], value: Node| fanins.iter().any(|fanin| fanin.node() == value);
        for value in operands(fanins).filter(|&value| !is_in(old, value)) {
            self.readers[value as usize].push(gate);
            self.links.push((value, gate, true));
            self.offer_last_reader(value, gate);
        }
        for value in operands(old).filter(|&value| !is_in(fanins, value)) {
            self.remove_reader(value, gate);
            self.links.push((value, gate, false));
            if self.slot(value).last_reader == gate {
                self.find_last_reader(value);
                self.orphans.extend(self.readers[value as usize].is_empty().then_some(value));
            }
        }
    }

    /// Has `reader` read `stand_in`, which has the same value, where it read `value`.
    pub fn redirect(&mut self, reader: Node, value: Node, stand_in: Signal) {
        let swap = |fanin: Signal| if fanin.node() == value { stand_in ^ fanin.is_complemented() } else { fanin };
        let fanins = self.slot(reader).fanins.map(swap);
        self.set_fanins(reader, if self.slot(reader).role == Role::Output { fanins } else { simplified(fanins) });
    }

    pub fn set_time(&mut self, gate: Node, time: f64) {
        let old = std::mem::replace(&mut self.touch(gate).time, time);
        for value in operands(self.slot(gate).fanins) {
            match self.slot(value).last_reader == gate {
                true if time < old => self.find_last_reader(value),
                true => self.set_last_reader(value, gate),
                false => self.offer_last_reader(value, gate),
            }
        }
    }

    /// Has the cell of `node` hold the complement.
    pub fn flip(&mut self, node: Node) {
        let slot = self.touch(node);
        match slot.role {
            Role::Input => slot.is_flipped ^= true,
            _ => slot.fanins = slot.fanins.map(|fanin| !fanin),
        }
        for position in 0..self.readers[node as usize].len() {
            let reader = self.touch(self.readers[node as usize][position]);
            reader.fanins = reader.fanins.map(|fanin| fanin ^ (fanin.node() == node));
        }
    }

    /// What `reader` would take with these fanins.
    #[inline]
    pub fn instructions_with(&self, reader: Node, fanins: [Signal; 3]) -> u8 {
        match self.slot(reader).role {
            Role::Gate | Role::Frozen => {
                Roles::of(fanins.map(|fanin| Kind::of(fanin, self.slot(fanin.node()).last_reader == reader)))
                    .instructions
            }
            Role::Output if !self.prices.free_polarity => {
                2 * u8::from(Kind::of(fanins[0], false) == Kind::Complemented)
            }
            _ => 0,
        }
    }

    #[inline]
    fn reprice(&mut self, node: Node) {
        let slot = self.slot(node);
        let instructions = self.instructions_with(node, slot.fanins);
        let held = match self.prices.pressure > 0.0 && slot.last_reader != 0 {
            true => self.pressure_price.until(self.time(slot.last_reader)) - self.pressure_price.until(slot.time),
            false => 0.0,
        };
        let slot = &mut self.slots[node as usize];
        self.instructions = self.instructions + usize::from(instructions) - usize::from(slot.instructions);
        (slot.instructions, slot.energy) =
            (instructions, f32::from(instructions) + (held * self.prices.pressure) as f32);
    }

    /// Keeps the open edit if it raises the cost by no more than `allowance`, and else undoes it.
    pub fn settle(&mut self, allowance: f32) -> bool {
        while let Some(node) = self.orphans.pop() {
            if self.is_gate(node) && self.readers[node as usize].is_empty() {
                self.set_fanins(node, VACANT.fanins);
                self.touch(node).role = Role::Vacant;
            }
        }
        let mut rise = 0.0;
        for position in 0..self.saved.len() {
            let (node, Slot { energy, .. }) = self.saved[position];
            self.reprice(node);
            rise += self.slot(node).energy - energy;
        }
        if rise > allowance {
            self.undo();
            return false;
        }
        for (node, _) in self.saved.drain(..) {
            let slot = &mut self.slots[node as usize];
            slot.is_touched = false;
            self.vacant.extend((slot.role == Role::Vacant && node != 0).then_some(node));
        }
        self.links.clear();
        true
    }

    pub fn undo(&mut self) {
        while let Some((value, reader, was_added)) = self.links.pop() {
            if was_added { self.remove_reader(value, reader) } else { self.readers[value as usize].push(reader) }
        }
        for (node, old) in self.saved.drain(..) {
            let new = std::mem::replace(&mut self.slots[node as usize], old);
            self.instructions = self.instructions + usize::from(old.instructions) - usize::from(new.instructions);
            self.vacant.extend((old.role == Role::Vacant && node != 0).then_some(node));
        }
        self.orphans.clear();
    }
}
