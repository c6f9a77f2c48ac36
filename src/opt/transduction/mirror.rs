//! Proof by SAT that a change which a sample of patterns allows holds for every input.

use super::net::Net;
use crate::network::{Node, Signal};
use crate::opt::resub::{Answer, Gate, Miter, Solver, Spread};

/// The net in three-input gates. Each node keeps its number, and the gates inside wide ones come after them.
#[derive(Default)]
pub(super) struct Mirror {
    fanins: Vec<[Signal; 3]>,
    pub spread: Spread,
    pub solver: Solver,
}

impl Mirror {
    pub fn reflect(&mut self, net: &Net) {
        self.fanins.clear();
        self.fanins.resize(net.gates.len(), [Signal::FALSE; 3]);
        net.order.iter().for_each(|&node| self.define(node, &net.gates[node as usize]));
    }

    pub fn define(&mut self, node: Node, gate: &Gate) {
        let known = self.fanins.len();
        let top = Miter(&mut self.fanins).build(gate);
        self.fanins[node as usize] = match self.fanins.pop_if(|_| top.index() >= known) {
            Some(fanins) => fanins.map(|fanin| fanin ^ top.is_complemented()),
            None => [Signal::FALSE, Signal::TRUE, top],
        };
    }

    /// Whether the gate that `net` now has at `node`, in the place of `old`, can alter a gate that must stay.
    pub fn refute(&mut self, net: &Net, node: Node, old: &Gate, max_conflicts: usize) -> Answer {
        let known = self.fanins.len();
        let mut miter = Miter(&mut self.fanins);
        let differs = miter.difference(old, &net.gates[node as usize]);
        let escapes = self.spread.escapes(&mut miter, node, differs, |_, other| &net.gates[other as usize]);
        let answer = self.solver.solve(&self.fanins, net.input_count, escapes, max_conflicts);
        self.fanins.truncate(known);
        answer
    }
}
