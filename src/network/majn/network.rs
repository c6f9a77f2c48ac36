//! The network that readers fill, writers print and figures are counted on.

use std::hash::Hasher;
use std::ops::Range;

use hashbrown::HashTable;
use rustc_hash::FxHasher;

use crate::network::{Gates, History, Mig, Node, Signal};

/// Majority gates of any odd width, in topological order, numbered as in a [`Mig`].
///
/// Unlike a `Mig`, it keeps each gate in the polarity in which it was first built, since
/// that decides where inverters stand. A gate and its dual are still one node.
#[derive(Clone, Debug)]
pub struct Network {
    input_count: usize,
    /// Gate `g`, counted from 0, reads `fanins[starts[g]..starts[g + 1]]`.
    starts: Vec<u32>,
    fanins: Vec<Signal>,
    outputs: Vec<Signal>,
    by_fanins: HashTable<u32>,
    pub history: History,
}

/// The same for a sorted fanin list and its dual.
fn hash_up_to_duality(fanins: &[Signal]) -> u64 {
    let mut hasher = FxHasher::default();
    for &fanin in fanins {
        hasher.write_u32((fanin ^ fanins[0].is_complemented()).code());
    }
    hasher.finish()
}

impl Gates for Network {
    fn maj(&mut self, a: Signal, b: Signal, c: Signal) -> Signal {
        self.wide_maj(&[a, b, c])
    }

    /// One gate, however many operands there are.
    fn wide_maj(&mut self, operands: &[Signal]) -> Signal {
        debug_assert!(operands.len() % 2 == 1);
        let start = self.fanins.len();
        self.fanins.extend_from_slice(operands);
        self.fanins[start..].sort_unstable();
        self.cancel_opposites(start);
        let (older, new) = self.fanins.split_at(start);
        let half = new.len() / 2;
        if let Some(&winner) = (0..=half).find(|&i| new[i] == new[i + half]).map(|i| &new[i]) {
            self.fanins.truncate(start);
            return winner;
        }
        let fanins_of =
            |gate: u32| &older[self.starts[gate as usize] as usize..self.starts[gate as usize + 1] as usize];
        let is_dual = |gate: u32| fanins_of(gate)[0] != new[0];
        let matches = |&gate: &u32| fanins_of(gate).iter().copied().eq(new.iter().map(|&fanin| fanin ^ is_dual(gate)));
        let hash = hash_up_to_duality(new);
        let first_gate = self.input_count as Node + 1;
        if let Some(&gate) = self.by_fanins.find(hash, matches) {
            let found = Signal::new(first_gate + gate, is_dual(gate));
            self.fanins.truncate(start);
            return found;
        }
        let gate = self.starts.len() as u32 - 1;
        self.by_fanins.insert_unique(hash, gate, |&gate| hash_up_to_duality(fanins_of(gate)));
        self.starts.push(self.fanins.len() as u32);
        Signal::new(first_gate + gate, false)
    }
}

impl Network {
    pub fn new(input_count: usize) -> Self {
        Self::with_capacity(input_count, 0)
    }

    pub fn with_capacity(input_count: usize, gates: usize) -> Self {
        let fanins = Vec::with_capacity(3 * gates);
        Self {
            input_count,
            starts: vec![0],
            fanins,
            outputs: Vec::new(),
            by_fanins: HashTable::with_capacity(gates),
            history: History::default(),
        }
    }

    /// The gates of `mig`; those for which `is_dual` holds are built as `!M(!a, !b, !c)`.
    pub fn from_mig(mig: &Mig, is_dual: impl Fn(Node) -> bool) -> Self {
        let mut network = Self::with_capacity(mig.input_count(), mig.size());
        let mut images: Vec<Signal> = (0..=mig.input_count() as Node).map(|node| Signal::new(node, false)).collect();
        for gate in mig.gates() {
            let dual = is_dual(gate);
            images.push(network.wide_maj(&mig.fanins(gate).map(|fanin| fanin.through(&images) ^ dual)) ^ dual);
        }
        network.outputs = mig.outputs().iter().map(|output| output.through(&images)).collect();
        network.history = mig.history.clone();
        network
    }

    /// The same gates; those for which `is_dual` holds are turned into their duals.
    pub fn with_duals(&self, is_dual: impl Fn(Node) -> bool) -> Self {
        let mut network = Self::with_capacity(self.input_count, self.size());
        let (mut images, mut operands) = ([vec![Signal::FALSE], self.inputs()].concat(), Vec::new());
        for gate in self.gates() {
            let dual = is_dual(gate);
            operands.clear();
            operands.extend(self.fanins(gate).iter().map(|fanin| fanin.through(&images) ^ dual));
            images.push(network.wide_maj(&operands) ^ dual);
        }
        network.outputs = self.outputs.iter().map(|output| output.through(&images)).collect();
        network.history = self.history.clone();
        network
    }

    /// Drops each pair `x, !x` from the sorted fanins at `start..`.
    fn cancel_opposites(&mut self, start: usize) {
        let mut end = start;
        for read in start..self.fanins.len() {
            let fanin = self.fanins[read];
            if end > start && self.fanins[end - 1] == !fanin {
                end -= 1;
            } else {
                self.fanins[end] = fanin;
                end += 1;
            }
        }
        self.fanins.truncate(end);
    }

    pub fn input_count(&self) -> usize {
        self.input_count
    }

    pub fn input(&self, position: usize) -> Signal {
        debug_assert!(position < self.input_count);
        Signal::new(position as Node + 1, false)
    }

    pub fn inputs(&self) -> Vec<Signal> {
        (0..self.input_count).map(|position| self.input(position)).collect()
    }

    pub fn outputs(&self) -> &[Signal] {
        &self.outputs
    }

    pub fn set_outputs(&mut self, outputs: Vec<Signal>) {
        self.outputs = outputs;
    }

    pub fn node_count(&self) -> usize {
        self.input_count + self.starts.len()
    }

    /// The number of gates, counting unused ones until [`Self::cleaned`] drops them.
    pub fn size(&self) -> usize {
        self.starts.len() - 1
    }

    /// Whether every gate has three inputs.
    pub fn is_ternary(&self) -> bool {
        self.fanins.len() == 3 * self.size()
    }

    pub fn gates(&self) -> Range<Node> {
        self.input_count as Node + 1..self.node_count() as Node
    }

    /// Sorted, so constants come first. In a gate wider than three, a fanin may repeat.
    #[inline]
    pub fn fanins(&self, gate: Node) -> &[Signal] {
        let position = gate as usize - self.input_count - 1;
        &self.fanins[self.starts[position] as usize..self.starts[position + 1] as usize]
    }

    /// The most inputs that a gate has; 0 if there is no gate.
    pub fn width(&self) -> usize {
        self.starts.windows(2).map(|ends| (ends[1] - ends[0]) as usize).max().unwrap_or(0)
    }

    /// The gate inputs that a primary input feeds.
    pub fn literal_count(&self) -> usize {
        self.fanins.iter().filter(|fanin| (1..=self.input_count).contains(&fanin.index())).count()
    }

    /// For each node, the gates and outputs that read it; a gate that reads it twice counts once.
    pub fn reader_counts(&self) -> Vec<u32> {
        let mut counts = vec![0; self.node_count()];
        let by_gates = self.gates().flat_map(|gate| self.fanins(gate).chunk_by(|a, b| a == b)).map(|run| &run[0]);
        by_gates.chain(&self.outputs).for_each(|signal| counts[signal.index()] += 1);
        counts
    }

    /// The level of each node, given those of the first inputs.
    pub fn levels_from(&self, arrivals: &[u32]) -> Vec<u32> {
        let mut levels = vec![0; self.node_count()];
        levels[1..=self.input_count].iter_mut().zip(arrivals).for_each(|(level, &arrival)| *level = arrival);
        for gate in self.gates() {
            levels[gate as usize] = 1 + self.fanins(gate).iter().map(|fanin| levels[fanin.index()]).max().unwrap_or(0);
        }
        levels
    }

    pub fn depth(&self) -> u32 {
        self.depth_from(&[])
    }

    pub fn depth_from(&self, arrivals: &[u32]) -> u32 {
        let levels = self.levels_from(arrivals);
        self.outputs.iter().map(|output| levels[output.index()]).max().unwrap_or(0)
    }

    /// For each node, whether a gate or an output reads its complement. Constants are free.
    pub fn needs_inverter(&self) -> Vec<bool> {
        let mut needed = vec![false; self.node_count()];
        for signal in self.fanins.iter().chain(&self.outputs) {
            needed[signal.index()] |= signal.is_complemented();
        }
        needed[0] = false;
        needed
    }

    pub fn inverter_count(&self) -> usize {
        self.needs_inverter().iter().filter(|&&needed| needed).count()
    }

    fn used_nodes(&self) -> Vec<bool> {
        let mut used = vec![false; self.node_count()];
        for output in &self.outputs {
            used[output.index()] = true;
        }
        for gate in self.gates().rev() {
            if used[gate as usize] {
                for fanin in self.fanins(gate) {
                    used[fanin.index()] = true;
                }
            }
        }
        used
    }

    /// Builds the gates that `is_wanted` in `host`, on the given inputs, and returns the image of each node.
    pub fn images_in(&self, host: &mut impl Gates, inputs: &[Signal], is_wanted: impl Fn(Node) -> bool) -> Vec<Signal> {
        let mut images = vec![Signal::FALSE; self.node_count()];
        images[1..=self.input_count].copy_from_slice(inputs);
        let mut operands = Vec::new();
        for gate in self.gates().filter(|&gate| is_wanted(gate)) {
            operands.clear();
            operands.extend(self.fanins(gate).iter().map(|fanin| fanin.through(&images)));
            images[gate as usize] = host.wide_maj(&operands);
        }
        images
    }

    /// Builds the used gates in `host`, on the given inputs, and returns the outputs there.
    pub fn copy_into(&self, host: &mut impl Gates, inputs: &[Signal]) -> Vec<Signal> {
        let used = self.used_nodes();
        let images = self.images_in(host, inputs, |gate| used[gate as usize]);
        self.outputs.iter().map(|output| output.through(&images)).collect()
    }

    /// Another network, in which `build` makes each gate from its operands there.
    pub fn rebuilt(&self, mut build: impl FnMut(&mut Self, Node, &[Signal]) -> Signal) -> Self {
        let mut new = Self::with_capacity(self.input_count, self.size());
        let (mut images, mut operands) = ([vec![Signal::FALSE], self.inputs()].concat(), Vec::new());
        for gate in self.gates() {
            operands.clear();
            operands.extend(self.fanins(gate).iter().map(|fanin| fanin.through(&images)));
            images.push(build(&mut new, gate, &operands));
        }
        new.outputs = self.outputs.iter().map(|output| output.through(&images)).collect();
        new.history = self.legacy_in(&new, self.gates().map(|gate| (gate, images[gate as usize])));
        new.cleaned()
    }

    /// The same network without the gates that no output needs.
    pub fn cleaned(self) -> Self {
        if self.used_nodes()[self.input_count + 1..].iter().all(|&used| used) {
            return self;
        }
        let mut clean = Self::with_capacity(self.input_count, self.size());
        clean.outputs = self.copy_into(&mut clean, &self.inputs());
        clean.history = self.history;
        clean
    }

    /// The same function in normal form, with wide gates decomposed.
    pub fn to_mig(&self) -> Mig {
        let mut mig = Mig::with_capacity(self.input_count, self.size());
        let outputs = self.copy_into(&mut mig, &self.inputs());
        mig.set_outputs(outputs);
        mig.history = self.history.clone();
        if self.is_ternary() { mig } else { mig.cleaned() }
    }
}
