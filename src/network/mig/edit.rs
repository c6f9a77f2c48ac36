//! A graph that is changed in place, with fanout lists, reader counts and levels.

use std::collections::hash_map::Entry;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::Mig;
use super::graph::{Normal, normalise};
use crate::network::history::{Change, Snapshot};
use crate::network::window::View;
use crate::network::{Gates, Node, Signal};

/// An edge is `3 * reader + position`. The constant reads nothing, so 0 ends a list.
type Edge = u32;

#[derive(Clone, Copy, Default)]
struct Slot {
    fanins: [Signal; 3],
    /// Gates and outputs.
    readers: u32,
    level: u32,
    first_edge: Edge,
    /// For each fanin, the previous and the next edge in that fanin's list.
    links: [[Edge; 2]; 3],
    replaced_by: Option<Signal>,
}

/// Nodes keep the numbers that they had in the [`Mig`]; new gates get higher ones.
pub struct Editor {
    input_count: usize,
    slots: Vec<Slot>,
    outputs: Vec<Signal>,
    by_fanins: FxHashMap<[Signal; 3], Signal>,
    /// The gate for which a substitute is being built, until that substitute turns out to read it.
    target: Option<Node>,
}

/// A substitute that is built but not yet read, and what taking it would change.
pub struct Offer<'a> {
    pub editor: &'a Editor,
    pub level: u32,
    pub added: Vec<Node>,
    pub freed: Vec<Node>,
}

impl Offer<'_> {
    pub fn gain(&self) -> isize {
        self.freed.len() as isize - self.added.len() as isize
    }
}

impl Gates for Editor {
    fn maj(&mut self, a: Signal, b: Signal, c: Signal) -> Signal {
        let gate = self.slots.len() as Node;
        let signal = self.register(gate, [a, b, c]).unwrap_or_else(|| {
            self.slots.push(Slot { fanins: [a, b, c], ..Slot::default() });
            (3 * gate..3 * gate + 3).for_each(|edge| self.link(edge));
            [a, b, c].iter().for_each(|fanin| self.slots[fanin.index()].readers += 1);
            self.refresh_level(gate);
            Signal::new(gate, false)
        });
        self.target.take_if(|target| *target == signal.node());
        signal
    }
}

impl View for Editor {
    #[inline]
    fn operands_of(&self, node: Node) -> &[Signal] {
        if self.is_gate(node) { &self.slots[node as usize].fanins } else { &[] }
    }
}

impl Editor {
    pub fn new(mig: &Mig, arrivals: &[u32]) -> Self {
        let mut slots = vec![Slot::default(); 1 + mig.input_count()];
        slots[1..].iter_mut().zip(arrivals).for_each(|(slot, &level)| slot.level = level);
        let (input_count, outputs) = (mig.input_count(), mig.outputs().to_vec());
        let mut editor = Self { input_count, slots, outputs, by_fanins: FxHashMap::default(), target: None };
        for [a, b, c] in mig.gates().map(|gate| mig.fanins(gate)) {
            editor.maj(a, b, c);
        }
        mig.outputs().iter().for_each(|output| editor.slots[output.index()].readers += 1);
        editor
    }

    /// Calls `visit` on each gate of `mig` that is still in use when its turn comes, in topological order.
    pub fn sweep(mig: &Mig, arrivals: &[u32], mut visit: impl FnMut(&mut Self, Node)) -> Mig {
        let mut editor = Self::new(mig, arrivals);
        for gate in mig.gates() {
            if editor.reader_count(gate) > 0 {
                editor.refresh_level(gate);
                visit(&mut editor, gate);
            }
        }
        let fanins: Vec<[Signal; 3]> =
            editor.slots.iter().map(|slot| slot.fanins.map(|fanin| editor.resolve(fanin))).collect();
        let outputs: Vec<Signal> = editor.outputs.iter().map(|&output| editor.resolve(output)).collect();
        let mut edited = Mig::with_capacity(mig.input_count(), mig.size());
        let outputs = edited.build_cones(&fanins, mig.input_count(), &outputs);
        edited.set_outputs(outputs);
        edited.history = mig.legacy(|| {
            // Gates that stay are named too, or one substitute that was replaced in turn would unsettle all above it.
            let is_known =
                |&gate: &Node| editor.reader_count(gate) > 0 || editor.slots[gate as usize].replaced_by.is_some();
            let gates: Vec<Node> = mig.gates().filter(is_known).collect();
            let substitutes: Vec<Signal> = gates.iter().map(|&gate| editor.resolve(Signal::new(gate, false))).collect();
            let mut stock = Mig::new(mig.input_count());
            let outputs = stock.build_cones(&fanins, mig.input_count(), &substitutes);
            stock.set_outputs(outputs);
            Change::Substitutes(gates, Snapshot::of(&stock))
        });
        edited.cleaned()
    }

    pub fn node_count(&self) -> usize {
        self.slots.len()
    }

    pub fn is_gate(&self, node: Node) -> bool {
        node as usize > self.input_count
    }

    /// The operands whose majority is `signal`, in no particular order.
    pub fn operands(&self, signal: Signal) -> [Signal; 3] {
        self.slots[signal.index()].fanins.map(|fanin| fanin ^ signal.is_complemented())
    }

    pub fn fanins(&self, gate: Node) -> [Signal; 3] {
        self.slots[gate as usize].fanins
    }

    pub fn level(&self, node: Node) -> u32 {
        self.slots[node as usize].level
    }

    pub fn reader_count(&self, node: Node) -> u32 {
        self.slots[node as usize].readers
    }

    /// The gates that read `node`.
    pub fn fanout(&self, node: Node) -> impl Iterator<Item = Node> {
        let first = Some(self.slots[node as usize].first_edge);
        let edges =
            std::iter::successors(first, |&edge| Some(self.slots[edge as usize / 3].links[edge as usize % 3][1]));
        edges.take_while(|&edge| edge != 0).map(|edge| edge / 3)
    }

    /// `root`, and the gates that only it needs, down to `leaves`. It stops once it has `limit` of them.
    pub fn dying_cone(&mut self, root: Node, leaves: &[Node], limit: usize) -> Vec<Node> {
        let (mut cone, mut next) = (vec![root], 0);
        while let Some(&gate) = cone.get(next) {
            next += 1;
            for node in self.fanins(gate).map(Signal::node) {
                self.slots[node as usize].readers -= 1;
                if self.reader_count(node) == 0 && self.is_gate(node) && cone.len() < limit && !leaves.contains(&node) {
                    cone.push(node);
                }
            }
        }
        for &gate in &cone {
            self.fanins(gate).iter().for_each(|fanin| self.slots[fanin.index()].readers += 1);
        }
        cone
    }

    /// Builds a substitute for `gate` from nodes that don't depend on it, and takes it if `accept` says so.
    pub fn attempt(
        &mut self,
        gate: Node,
        build: impl FnOnce(&mut Self) -> Signal,
        accept: impl FnOnce(&Offer) -> bool,
    ) -> bool {
        const COUNTED: usize = 256;
        let first_new = self.slots.len() as Node;
        self.target = Some(gate);
        let substitute = build(self);
        let is_sound = self.target.take().is_some() && substitute.node() != gate;
        self.slots[substitute.index()].readers += 1;
        let new: Range<Node> = first_new..self.slots.len() as Node;
        let unused: Vec<Node> = new.clone().filter(|&node| self.reader_count(node) == 0).collect();
        unused.into_iter().for_each(|node| self.remove(node));
        let taken = is_sound && {
            let added = new.filter(|&node| self.reader_count(node) > 0).collect();
            let freed = self.dying_cone(gate, &[], COUNTED);
            accept(&Offer { editor: self, level: self.level(substitute.node()), added, freed })
        };
        if taken {
            self.replace(gate, substitute);
        } else {
            self.release(substitute.node());
            self.slots.truncate(first_new as usize);
        }
        taken
    }

    /// Moves the readers of `gate` to `substitute`, and merges those that then fold or repeat.
    /// Each pending substitute is held by one reader count.
    fn replace(&mut self, gate: Node, substitute: Signal) {
        let mut pending = vec![(gate, substitute)];
        while let Some((old, new)) = pending.pop() {
            let new = self.resolve(new);
            if self.reader_count(old) > 0 && new.node() != old {
                self.slots[new.index()].readers += std::mem::take(&mut self.slots[old as usize].readers);
                self.slots[old as usize].replaced_by = Some(new);
                while let edge @ 1.. = self.slots[old as usize].first_edge {
                    let reader = edge / 3;
                    self.unregister(reader);
                    self.unlink(edge);
                    let fanin = &mut self.slots[reader as usize].fanins[edge as usize % 3];
                    *fanin = new ^ fanin.is_complemented();
                    self.link(edge);
                    self.refresh_level(reader);
                    if let Some(twin) = self.register(reader, self.fanins(reader)) {
                        let twin = self.resolve(twin);
                        self.slots[twin.index()].readers += 1;
                        pending.push((reader, twin));
                    }
                }
                self.remove(old);
            }
            self.release(new.node());
        }
    }

    fn resolve(&self, mut signal: Signal) -> Signal {
        while let Some(next) = self.slots[signal.index()].replaced_by {
            signal = next ^ signal.is_complemented();
        }
        signal
    }

    fn refresh_level(&mut self, gate: Node) {
        let [a, b, c] = self.fanins(gate).map(|fanin| self.level(fanin.node()));
        self.slots[gate as usize].level = a.max(b).max(c) + 1;
    }

    /// Enters `gate` under `fanins`, unless they come to an existing signal, which is returned.
    fn register(&mut self, gate: Node, [a, b, c]: [Signal; 3]) -> Option<Signal> {
        match normalise(a, b, c) {
            Normal::Trivial(signal) => Some(signal),
            Normal::Gate(key, flip) => match self.by_fanins.entry(key) {
                Entry::Occupied(entry) => Some(*entry.get() ^ flip),
                Entry::Vacant(entry) => {
                    entry.insert(Signal::new(gate, flip));
                    None
                }
            },
        }
    }

    fn unregister(&mut self, gate: Node) {
        let [a, b, c] = self.fanins(gate);
        if let Normal::Gate(key, _) = normalise(a, b, c)
            && self.by_fanins.get(&key).is_some_and(|entered| entered.node() == gate)
        {
            self.by_fanins.remove(&key);
        }
    }

    fn release(&mut self, node: Node) {
        self.slots[node as usize].readers -= 1;
        if self.is_gate(node) && self.reader_count(node) == 0 {
            self.remove(node);
        }
    }

    /// Takes out a gate that nothing reads, and then those that only it read.
    fn remove(&mut self, gate: Node) {
        let mut unread = vec![gate];
        while let Some(gate) = unread.pop() {
            self.unregister(gate);
            for (edge, node) in (3 * gate..).zip(self.fanins(gate).map(Signal::node)) {
                self.unlink(edge);
                self.slots[node as usize].readers -= 1;
                unread.extend((self.is_gate(node) && self.reader_count(node) == 0).then_some(node));
            }
        }
    }

    fn links(&mut self, edge: Edge) -> &mut [Edge; 2] {
        &mut self.slots[edge as usize / 3].links[edge as usize % 3]
    }

    fn first_edge_beside(&mut self, edge: Edge) -> &mut Edge {
        let source = self.fanins(edge / 3)[edge as usize % 3];
        &mut self.slots[source.index()].first_edge
    }

    fn link(&mut self, edge: Edge) {
        let next = std::mem::replace(self.first_edge_beside(edge), edge);
        *self.links(edge) = [0, next];
        self.links(next)[0] = edge;
    }

    fn unlink(&mut self, edge: Edge) {
        let [previous, next] = *self.links(edge);
        self.links(next)[0] = previous;
        *if previous == 0 { self.first_edge_beside(edge) } else { &mut self.links(previous)[1] } = next;
    }
}
