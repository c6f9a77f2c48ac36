//! The netlist that the row placer works on.

use fastrand::Rng;

use crate::network::{Mig, Node, Signal};

/// A graph with the indexes that placement needs; the vectors go by node.
pub(super) struct IndexedMig {
    pub input_count: usize,
    /// Two for an AND gate, three for a majority, none for an input.
    pub operands: Vec<Vec<Signal>>,
    /// How many of the operands are gates.
    pub gate_operands: Vec<u8>,
    pub readers: Vec<Vec<Node>>,
    /// The positions of the outputs that a node drives.
    pub exits: Vec<Vec<usize>>,
    pub uses: Vec<u32>,
    pub outputs: Vec<Signal>,
    pub levels: Vec<u32>,
    /// The most gates on a path to an output.
    pub heights: Vec<u32>,
}

impl IndexedMig {
    /// `mig` must have no unused gates.
    pub fn new(mig: &Mig) -> Self {
        let nodes = mig.node_count();
        let mut graph = Self {
            input_count: mig.input_count(),
            operands: vec![Vec::new(); nodes],
            gate_operands: vec![0; nodes],
            readers: vec![Vec::new(); nodes],
            exits: vec![Vec::new(); nodes],
            uses: mig.reader_counts(),
            outputs: mig.outputs().to_vec(),
            levels: mig.levels(),
            heights: vec![0; nodes],
        };
        for gate in mig.gates().rev() {
            for fanin in mig.fanins(gate).into_iter().filter(|fanin| !fanin.is_constant()) {
                graph.operands[gate as usize].push(fanin);
                graph.gate_operands[gate as usize] += u8::from(mig.is_gate(fanin.node()));
                graph.readers[fanin.index()].push(gate);
                graph.heights[fanin.index()] = graph.heights[fanin.index()].max(graph.heights[gate as usize] + 1);
            }
        }
        for (position, output) in mig.outputs().iter().enumerate() {
            graph.exits[output.index()].push(position);
        }
        graph
    }

    /// A random use of associativity at `outer`, if it has one: `M(x, u, M(y, u, z)) = M(z, u, M(y, u, x))`.
    pub fn find_exchange(&self, outer: usize, rng: &mut Rng) -> Option<Exchange> {
        let outers = &self.operands[outer];
        let inner_signal = *rng.choice(outers)?;
        let (inner, flipped) = (inner_signal.index(), inner_signal.is_complemented());
        let inners = &self.operands[inner];
        if self.uses[inner] != 1 || inners.len() != outers.len() {
            return None;
        }
        let shared = match outers.len() {
            2 => Some(Signal::FALSE).filter(|_| !flipped)?,
            _ => *outers.iter().find(|&&operand| inners.contains(&(operand ^ flipped)))?,
        };
        let outer_slot = outers.iter().position(|&operand| operand != shared && operand != inner_signal)?;
        let inner_slot = Some(rng.usize(..inners.len())).filter(|&slot| inners[slot].node() != shared.node())?;
        let repeats = inners.iter().any(|operand| operand.node() == outers[outer_slot].node());
        (!repeats).then_some(Exchange { ends: [(outer, outer_slot), (inner, inner_slot)], flipped })
    }

    /// Made twice, it changes nothing. Levels and heights stay as they were, being only hints.
    pub fn exchange(&mut self, Exchange { ends, flipped }: Exchange) {
        let old = ends.map(|(gate, slot)| self.operands[gate][slot]);
        for ((gate, slot), (from, to)) in ends.into_iter().zip([(old[0], old[1]), (old[1], old[0])]) {
            self.operands[gate][slot] = to ^ flipped;
            self.readers[from.index()].retain(|&reader| reader as usize != gate);
            let readers = &mut self.readers[to.index()];
            readers.insert(readers.partition_point(|&reader| (reader as usize) > gate), gate as Node);
            self.gate_operands[gate] += u8::from(to.index() > self.input_count);
            self.gate_operands[gate] -= u8::from(from.index() > self.input_count);
        }
    }
}

/// Two operands, each as a gate and a slot, that can trade places with no change to any output.
#[derive(Clone, Copy)]
pub(super) struct Exchange {
    ends: [(usize, usize); 2],
    flipped: bool,
}
