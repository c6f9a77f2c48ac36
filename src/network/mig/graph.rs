//! The flat, hashed, topologically ordered graph.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::network::window::View;
use crate::network::{Gates, History, Node, Signal};

/// A majority-inverter graph in normal form.
///
/// A gate's fanins are earlier, distinct nodes in rising order, and the first is never
/// complemented, so an AND or OR gate is always stored as `M(0, a, b)`.
#[derive(Clone, Debug)]
pub struct Mig {
    fanins: Vec<[Signal; 3]>,
    input_count: usize,
    outputs: Vec<Signal>,
    by_fanins: FxHashMap<[Signal; 3], Node>,
    pub history: History,
}

/// What three operands of a majority come to.
pub(super) enum Normal {
    Trivial(Signal),
    /// The fanins, and whether the majority is the complement of that gate.
    Gate([Signal; 3], bool),
}

/// Sorts the operands, applies Ω.M and normalises the polarity.
#[inline]
pub(super) fn normalise(a: Signal, b: Signal, c: Signal) -> Normal {
    let (low, high) = (a.min(b), a.max(b));
    let (a, b, c) = (low.min(c), low.max(high.min(c)), high.max(c));
    if a.node() == b.node() {
        Normal::Trivial(if a == b { a } else { c })
    } else if b.node() == c.node() {
        Normal::Trivial(if b == c { b } else { a })
    } else {
        let flip = a.is_complemented();
        Normal::Gate([a ^ flip, b ^ flip, c ^ flip], flip)
    }
}

impl Gates for Mig {
    #[inline]
    fn maj(&mut self, a: Signal, b: Signal, c: Signal) -> Signal {
        match normalise(a, b, c) {
            Normal::Trivial(signal) => signal,
            Normal::Gate(fanins, flip) => {
                let node = *self.by_fanins.entry(fanins).or_insert_with(|| {
                    self.fanins.push(fanins);
                    self.fanins.len() as Node - 1
                });
                Signal::new(node, flip)
            }
        }
    }
}

impl View for Mig {
    #[inline]
    fn operands_of(&self, node: Node) -> &[Signal] {
        if self.is_gate(node) { &self.fanins[node as usize] } else { &[] }
    }
}

impl Mig {
    pub fn new(input_count: usize) -> Self {
        Self::with_capacity(input_count, 0)
    }

    pub fn with_capacity(input_count: usize, gates: usize) -> Self {
        let mut fanins = Vec::with_capacity(1 + input_count + gates);
        fanins.resize(1 + input_count, [Signal::FALSE; 3]);
        let by_fanins = FxHashMap::with_capacity_and_hasher(gates, Default::default());
        Self { fanins, input_count, outputs: Vec::new(), by_fanins, history: History::default() }
    }

    /// The majority of three signals, if it takes no new gate.
    #[inline]
    pub fn find(&self, a: Signal, b: Signal, c: Signal) -> Option<Signal> {
        match normalise(a, b, c) {
            Normal::Trivial(signal) => Some(signal),
            Normal::Gate(fanins, flip) => self.by_fanins.get(&fanins).map(|&node| Signal::new(node, flip)),
        }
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

    /// The constant, the inputs and the gates.
    pub fn node_count(&self) -> usize {
        self.fanins.len()
    }

    /// The number of gates, counting unused ones until [`Self::cleaned`] drops them.
    pub fn size(&self) -> usize {
        self.fanins.len() - 1 - self.input_count
    }

    /// In topological order.
    pub fn gates(&self) -> Range<Node> {
        self.input_count as Node + 1..self.fanins.len() as Node
    }

    #[inline]
    pub fn is_gate(&self, node: Node) -> bool {
        node as usize > self.input_count
    }

    #[inline]
    pub fn fanins(&self, gate: Node) -> [Signal; 3] {
        self.fanins[gate as usize]
    }

    /// The level of every node; inputs are at 0.
    pub fn levels(&self) -> Vec<u32> {
        self.levels_from(&[])
    }

    /// The level of every node, when the first inputs arrive at the given levels.
    pub fn levels_from(&self, arrivals: &[u32]) -> Vec<u32> {
        let mut levels = vec![0; self.node_count()];
        levels[1..=arrivals.len()].copy_from_slice(arrivals);
        for gate in self.gates() {
            let [a, b, c] = self.fanins(gate).map(|fanin| levels[fanin.index()]);
            levels[gate as usize] = 1 + a.max(b).max(c);
        }
        levels
    }

    #[cfg(test)]
    pub fn depth(&self) -> u32 {
        self.depth_from(&[])
    }

    pub fn depth_from(&self, arrivals: &[u32]) -> u32 {
        let levels = self.levels_from(arrivals);
        self.outputs.iter().map(|output| levels[output.index()]).max().unwrap_or(0)
    }

    /// How many outputs and used gates read each node.
    pub fn reader_counts(&self) -> Vec<u32> {
        let mut readers = vec![0; self.node_count()];
        for output in &self.outputs {
            readers[output.index()] += 1;
        }
        for gate in self.gates().rev() {
            if readers[gate as usize] > 0 {
                for fanin in self.fanins(gate) {
                    readers[fanin.index()] += 1;
                }
            }
        }
        readers
    }

    /// Builds the used gates in `host`, on the given inputs, and returns the outputs there.
    pub fn copy_into(&self, host: &mut impl Gates, inputs: &[Signal]) -> Vec<Signal> {
        let readers = self.reader_counts();
        let mut images = vec![Signal::FALSE; self.node_count()];
        images[1..=self.input_count].copy_from_slice(inputs);
        for gate in self.gates().filter(|&gate| readers[gate as usize] > 0) {
            let [a, b, c] = self.fanins(gate).map(|fanin| fanin.through(&images));
            images[gate as usize] = host.maj(a, b, c);
        }
        self.outputs.iter().map(|output| output.through(&images)).collect()
    }

    /// The same logic with some ports complemented. Ports are numbered through the inputs and then the outputs.
    pub fn with_ports_flipped(&self, flips: impl Fn(usize) -> bool) -> Self {
        let turn = |ports: Vec<Signal>, first: usize| (first..).zip(ports).map(|(at, port)| port ^ flips(at)).collect();
        let mut turned = Self::new(self.input_count);
        let inputs: Vec<Signal> = turn(self.inputs(), 0);
        turned.outputs = turn(self.copy_into(&mut turned, &inputs), self.input_count);
        turned
    }

    /// The logic of `gates`, in rising order, from `inputs` to `outputs`, as a graph of its own.
    pub fn extract(&self, inputs: &[Signal], gates: &[Node], outputs: &[Signal]) -> Self {
        let mut part = Self::with_capacity(inputs.len(), gates.len());
        let mut images = FxHashMap::from_iter([(0, Signal::FALSE)]);
        images
            .extend(inputs.iter().zip(part.inputs()).map(|(input, own)| (input.node(), own ^ input.is_complemented())));
        let image =
            |images: &FxHashMap<Node, Signal>, signal: Signal| images[&signal.node()] ^ signal.is_complemented();
        for &gate in gates {
            let [a, b, c] = self.fanins(gate).map(|fanin| image(&images, fanin));
            images.insert(gate, part.maj(a, b, c));
        }
        part.set_outputs(outputs.iter().map(|&output| image(&images, output)).collect());
        part
    }

    /// A graph in which each gate is whatever `build` makes of it, given the images of earlier nodes.
    pub fn rebuilt(&self, mut build: impl FnMut(&mut Self, Node, &[Signal]) -> Signal) -> Self {
        let mut new = Self::with_capacity(self.input_count, self.size());
        let mut images = [vec![Signal::FALSE], self.inputs()].concat();
        for gate in self.gates() {
            images.push(build(&mut new, gate, &images));
        }
        new.in_place_of(self, &images)
    }

    /// The same graph without the gates that no output needs.
    pub fn cleaned(&self) -> Self {
        let mut clean = Self::with_capacity(self.input_count, self.size());
        clean.outputs = self.copy_into(&mut clean, &self.inputs());
        clean.history = self.history.clone();
        clean
    }
}
