//! A network of wide AND gates and majority gates, in which a wire can be added or removed on its own.

use super::slots::Slots;
use crate::network::{Gates, Mig, Node, Signal, unmoved};
use crate::opt::passes::speedup::Speedup;
use crate::opt::resub::{Gate, Kind};

/// The most fanins that a tree of AND gates is merged to, which leaves room to add some. Set on MCNC.
const MAX_WIDTH: usize = 8;

/// Nodes are numbered as in a [`Mig`], but only `order` is topological.
pub(super) struct Net {
    pub input_count: usize,
    pub gates: Vec<Gate>,
    /// It may hold gates that have lost their last reader.
    pub order: Vec<Node>,
    pub outputs: Vec<Signal>,
    pub readers: Vec<u32>,
    pub is_output: Vec<bool>,
    pub slots: Slots,
    open: Vec<Signal>,
}

impl Net {
    /// Trees of AND gates become one gate.
    pub fn new(mig: &Mig) -> Self {
        let mig_readers = mig.reader_counts();
        let mut gates = vec![Gate::default(); mig.gates().start as usize];
        for node in mig.gates() {
            let mut gate = Gate::majority(mig.fanins(node));
            if gate.kind == Kind::And {
                for fanin in gate.fanins.take() {
                    let below = &gates[fanin.index()];
                    let is_inner = mig.is_gate(fanin.node()) && below.kind == Kind::And && !fanin.is_complemented();
                    let has_room = gate.fanins.len().max(1) + below.fanins.len() <= MAX_WIDTH;
                    let merges = is_inner && has_room && mig_readers[fanin.index()] == 1;
                    for &operand in if merges { &below.fanins[..] } else { std::slice::from_ref(&fanin) } {
                        if !gate.fanins.contains(&operand) {
                            gate.fanins.push(operand);
                        }
                    }
                }
            }
            gates.push(gate);
        }
        Self::of_gates(mig.input_count(), gates, mig.outputs().to_vec())
    }

    pub fn of_gates(input_count: usize, gates: Vec<Gate>, outputs: Vec<Signal>) -> Self {
        let (order, readers, is_output, slots, open) = Default::default();
        let mut net = Self { input_count, gates, order, outputs, readers, is_output, slots, open };
        net.sort();
        net
    }

    pub fn is_gate(&self, node: Node) -> bool {
        node as usize > self.input_count
    }

    /// Orders the gates that the outputs need, and counts their readers.
    pub fn sort(&mut self) {
        self.readers = vec![0; self.gates.len()];
        self.is_output = vec![false; self.gates.len()];
        self.order.clear();
        let mut stack = Vec::new();
        for output in &self.outputs {
            self.is_output[output.index()] = true;
            stack.push((output.node(), false));
            while let Some((node, is_ready)) = stack.pop() {
                if is_ready {
                    self.order.push(node);
                    continue;
                }
                self.readers[node as usize] += 1;
                if self.readers[node as usize] == 1 && node as usize > self.input_count {
                    stack.push((node, true));
                    stack.extend(self.gates[node as usize].fanins.iter().map(|fanin| (fanin.node(), false)));
                }
            }
        }
    }

    /// Puts `gate` in the place of `node`. Returns the old gate, and by how much the size has grown.
    pub fn replace(&mut self, node: Node, gate: Gate) -> (Gate, isize) {
        let gained = self.count_reads(&gate, 1);
        let old = std::mem::replace(&mut self.gates[node as usize], gate);
        let lost = self.count_reads(&old, -1);
        (old, gained as isize - lost as isize)
    }

    /// Adds or removes the reads of `gate`, and of each gate that this brings into or out of use. Returns their size.
    fn count_reads(&mut self, gate: &Gate, step: i32) -> usize {
        let (mut size, open) = (gate.size(), &mut self.open);
        open.extend_from_slice(&gate.fanins);
        while let Some(signal) = open.pop() {
            let readers = &mut self.readers[signal.index()];
            *readers = readers.wrapping_add_signed(step);
            if *readers == u32::from(step > 0) {
                size += self.gates[signal.index()].size();
                open.extend_from_slice(&self.gates[signal.index()].fanins);
            }
        }
        size
    }

    /// The fanins of a wide gate are joined the earliest first.
    pub fn to_mig(&self, arrivals: &[u32]) -> Mig {
        let mut graph = Speedup::on_inputs(self.input_count, self.gates.len(), arrivals);
        let mut images = unmoved(self.gates.len());
        for &node in self.order.iter().filter(|&&node| self.readers[node as usize] > 0) {
            let gate = &self.gates[node as usize];
            let operand = |position: usize| gate.fanins[position].through(&images);
            let plain = match (gate.kind, gate.fanins.len()) {
                (Kind::Majority, _) => graph.maj(operand(0), operand(1), operand(2)),
                (Kind::And, 2) => graph.and(operand(0), operand(1)),
                (Kind::And, width) => graph.early_and((0..width).map(operand).collect()),
            };
            images[node as usize] = plain ^ gate.is_complemented;
        }
        graph.mig.set_outputs(self.outputs.iter().map(|output| output.through(&images)).collect());
        graph.mig.cleaned()
    }
}
