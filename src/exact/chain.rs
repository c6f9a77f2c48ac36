//! A small network as the searches hold it, and the polarities that leave it the fewest inverters.

use crate::network::{Gates, Network, Node, Signal};

/// Nodes are bits of one word.
pub const MAX_NODES: usize = 64;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Gate {
    operands: [Signal; 5],
    width: u8,
}

impl Gate {
    #[inline]
    pub fn with(mut self, operand: Signal) -> Self {
        self.operands[usize::from(self.width)] = operand;
        self.width += 1;
        self
    }

    #[inline]
    pub fn operands(&self) -> &[Signal] {
        &self.operands[..usize::from(self.width)]
    }
}

impl FromIterator<Signal> for Gate {
    fn from_iter<I: IntoIterator<Item = Signal>>(operands: I) -> Self {
        operands.into_iter().fold(Self::default(), Self::with)
    }
}

/// Numbered as a [`Network`] is.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Chain {
    pub inputs: usize,
    pub gates: Vec<Gate>,
    pub outputs: Vec<Signal>,
}

/// The nodes that `signals` read, and those that they read complemented. Constants are left out.
fn reads(signals: &[Signal]) -> [u64; 2] {
    let nodes = |wanted: fn(&&Signal) -> bool| signals.iter().filter(wanted).fold(0, |set, s| set | 1 << s.node()) & !1;
    [nodes(|_| true), nodes(|signal| signal.is_complemented())]
}

impl Chain {
    /// `None` if it is too large.
    pub fn of(network: &Network) -> Option<Self> {
        (network.node_count() <= MAX_NODES).then(|| Self {
            inputs: network.input_count(),
            gates: network.gates().map(|gate| network.fanins(gate).iter().copied().collect()).collect(),
            outputs: network.outputs().to_vec(),
        })
    }

    pub fn literals(&self) -> usize {
        let operands = self.gates.iter().flat_map(Gate::operands);
        operands.filter(|operand| (1..=self.inputs).contains(&operand.index())).count()
    }

    /// The most gates on a path from each node to an output.
    pub fn distances(&self) -> Vec<usize> {
        let mut distances = vec![0; 1 + self.inputs + self.gates.len()];
        for (position, gate) in self.gates.iter().enumerate().rev() {
            for operand in gate.operands() {
                distances[operand.index()] = distances[operand.index()].max(distances[1 + self.inputs + position] + 1);
            }
        }
        distances
    }

    pub fn depth(&self) -> usize {
        self.distances().into_iter().max().unwrap_or(0)
    }

    /// The same gates on other inputs: input `i` becomes `wires[i]`.
    pub fn wired(&self, wires: &[Signal], complemented: bool) -> Self {
        let wire = |signal: &Signal| match signal.index().checked_sub(1).and_then(|input| wires.get(input)) {
            Some(&wire) => wire ^ signal.is_complemented(),
            None => *signal,
        };
        Self {
            inputs: self.inputs,
            gates: self.gates.iter().map(|gate| gate.operands().iter().map(wire).collect()).collect(),
            outputs: self.outputs.iter().map(|output| wire(output) ^ complemented).collect(),
        }
    }

    /// The fewest inverters, if that is below `limit`, and the set of gates to build as their duals.
    pub fn fewest_inverters(&self, limit: usize, stop: &mut dyn FnMut() -> bool) -> Option<(usize, u64)> {
        let mut descent = Descent { chain: self, limit, duals: None, stop };
        descent.choose(0, 0, 0);
        descent.duals.map(|duals| (descent.limit, duals))
    }

    /// Builds it on `leaves`, with the gates in `duals` as their duals, and returns the outputs.
    pub fn build(&self, host: &mut impl Gates, leaves: &[Signal], duals: u64) -> Vec<Signal> {
        let mut images = [&[Signal::FALSE], leaves].concat();
        images.resize(1 + self.inputs, Signal::FALSE);
        for gate in &self.gates {
            let is_dual = duals >> images.len() & 1 == 1;
            let placed: Gate = gate.operands().iter().map(|operand| operand.through(&images) ^ is_dual).collect();
            images.push(host.wide_maj(placed.operands()) ^ is_dual);
        }
        self.outputs.iter().map(|output| output.through(&images)).collect()
    }

    /// A network of `inputs` inputs, which may be fewer than its own if it reads no others.
    pub fn to_network(&self, inputs: usize, duals: u64) -> Network {
        let mut network = Network::new(inputs);
        let leaves = network.inputs();
        let outputs = self.build(&mut network, &leaves, duals);
        network.set_outputs(outputs);
        network
    }
}

/// Branch and bound over the polarity of each gate in turn.
struct Descent<'a> {
    chain: &'a Chain,
    limit: usize,
    duals: Option<u64>,
    stop: &'a mut dyn FnMut() -> bool,
}

impl Descent<'_> {
    fn choose(&mut self, position: usize, duals: u64, mut inverted: u64) {
        let Some(gate) = self.chain.gates.get(position) else {
            for output in self.chain.outputs.iter().filter(|output| !output.is_constant()) {
                inverted |= 1 << output.node() & (duals ^ output.mask());
            }
            if (inverted.count_ones() as usize) < self.limit {
                (self.limit, self.duals) = (inverted.count_ones() as usize, Some(duals));
            }
            return;
        };
        let [read, complemented] = reads(gate.operands());
        let node = (1 + self.chain.inputs + position) as Node;
        for (own, flipped) in [(0, 0), (1 << node, !0)] {
            let inverted = inverted | read & (complemented ^ duals ^ flipped);
            if (inverted.count_ones() as usize) < self.limit && !(self.stop)() {
                self.choose(position + 1, duals | own, inverted);
            }
        }
    }
}
