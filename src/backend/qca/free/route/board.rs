//! Gates and wires on a lattice of twice the cells' pitch, where they may clash at a price.

use std::sync::Arc;

use super::netlist::{Netlist, Reader, Source};
use super::wire::{Link, Node, Run, State};
use crate::backend::qca::cells::{Cell, Role};
use crate::backend::qca::free::Layout;

/// In tenths of a cell, before a node has a history. Less lets gates pass each other; more ends clashes sooner.
const FIRST_CLASH_COST: i32 = 70;

#[derive(Clone, Copy)]
pub struct Gate {
    pub node: Node,
    pub zone: u8,
    /// It takes and gives inverses, which a majority may.
    pub is_inverted: bool,
}

#[derive(Clone, Copy)]
pub struct Step {
    pub node: Node,
    pub state: State,
    pub link: Link,
    /// An earlier step; the first has itself.
    pub parent: usize,
    /// The position, among those of the net, of the reader that it ends in.
    pub reader: Option<usize>,
}

/// How a wire, a pin or a gate takes a node.
#[derive(Clone, Copy, PartialEq)]
pub enum Claim {
    Solid,
    /// Straight, and in one zone.
    Through {
        axis: u8,
        zone: u8,
        has_gap: bool,
    },
}

impl Claim {
    pub fn of(from: State, to: State, link: Link) -> Self {
        match (from.heading, from.zone) == (to.heading, to.zone) && matches!(from.run, Run::One | Run::Two) {
            true => Self::Through { axis: from.heading % 2, zone: from.zone, has_gap: link == Link::Gap },
            false => Self::Solid,
        }
    }

    /// Two zones apart, each wire is relaxed while the other switches.
    pub fn crosses(self, other: Self) -> bool {
        matches!(self, Self::Through { axis, zone, has_gap }
            if other == Self::Through { axis: axis ^ 1, zone: zone ^ 2, has_gap: !has_gap })
    }
}

#[derive(Clone, Default)]
pub struct Place {
    pub claims: Vec<Claim>,
    /// What earlier clashes add to the price of one here.
    pub history: i32,
}

impl Place {
    pub fn is_crossing(&self) -> bool {
        matches!(self.claims[..], [a, b] if a.crosses(b))
    }

    pub fn has_clash(&self) -> bool {
        self.claims.len() > 1 && !self.is_crossing()
    }
}

#[derive(Clone)]
pub struct Board {
    pub netlist: Arc<Netlist>,
    pub size: Node,
    pub gates: Vec<Gate>,
    /// The steps of each net.
    pub trees: Vec<Vec<Step>>,
    pub places: Vec<Place>,
    /// `None` forbids crossings.
    pub crossing_cost: Option<i32>,
    pub clash_cost: i32,
    /// Only its changes count.
    pub cost: i32,
    pub clashes: i32,
}

impl Board {
    pub fn new(netlist: Arc<Netlist>, size: Node, gates: Vec<Gate>, crossing_cost: Option<i32>) -> Self {
        let (trees, places) =
            (vec![Vec::new(); netlist.nets.len()], vec![Place::default(); size.0 as usize * size.1 as usize]);
        let mut board = Self {
            netlist,
            size,
            gates,
            trees,
            places,
            crossing_cost,
            clash_cost: FIRST_CLASH_COST,
            cost: 0,
            clashes: 0,
        };
        (0..board.gates.len()).for_each(|gate| board.claim(board.gates[gate].node, Claim::Solid, true));
        board
    }

    pub fn index(&self, (x, y): Node) -> usize {
        y as usize * self.size.0 as usize + x as usize
    }

    /// In nodes; negative outside.
    pub fn depth(&self, (x, y): Node) -> i16 {
        x.min(y).min(self.size.0 - 1 - x).min(self.size.1 - 1 - y)
    }

    /// What one more claim on a node would cost.
    #[inline]
    pub fn price(&self, node: Node, claim: Claim) -> i32 {
        let place = &self.places[self.index(node)];
        match (&place.claims[..], self.crossing_cost) {
            ([], _) => place.history / 8,
            (&[other], Some(cost)) if claim.crosses(other) => cost,
            // The other wire can make a crossing of this clash by itself.
            _ if claim != Claim::Solid => (self.clash_cost + place.history) * 3 / 4,
            _ => self.clash_cost + place.history,
        }
    }

    fn tally(&mut self, index: usize, sign: i32) {
        let place = &self.places[index];
        let (cost, clashes) = match (place.claims.len() as i32, self.crossing_cost) {
            (0, _) => return,
            (_, Some(cost)) if place.is_crossing() => (cost, 0),
            (count, _) => ((count - 1) * (self.clash_cost + place.history), count - 1),
        };
        self.cost += sign * (cost + place.history / 8);
        self.clashes += sign * clashes;
    }

    fn claim(&mut self, node: Node, claim: Claim, adds: bool) {
        let index = self.index(node);
        self.tally(index, -1);
        let claims = &mut self.places[index].claims;
        if adds {
            claims.push(claim);
        } else if let Some(at) = claims.iter().position(|&other| other == claim) {
            claims.swap_remove(at);
        }
        self.tally(index, 1);
    }

    pub fn is_in_gate(&self, net: usize, step: &Step) -> bool {
        let is_read = |reader: usize| matches!(self.netlist.nets[net].readers[reader].0, Reader::Gate(_));
        step.state.run == Run::Gate || step.reader.is_some_and(is_read)
    }

    fn claim_tree(&mut self, net: usize, tree: &[Step], adds: bool) {
        let mut claims = vec![None; tree.len()];
        for (at, step) in tree.iter().enumerate().rev() {
            if !self.is_in_gate(net, step) {
                self.claim(step.node, claims[at].unwrap_or(Claim::Solid), adds);
            }
            if at > 0 {
                self.cost += if adds { step.state.cost() } else { -step.state.cost() };
                let own = Claim::of(tree[step.parent].state, step.state, step.link);
                claims[step.parent] = Some(claims[step.parent].map_or(own, |_| Claim::Solid));
            }
        }
    }

    /// Returns the tree that it replaces.
    pub fn set_tree(&mut self, net: usize, tree: Vec<Step>) -> Vec<Step> {
        let old = std::mem::take(&mut self.trees[net]);
        self.claim_tree(net, &old, false);
        self.claim_tree(net, &tree, true);
        self.trees[net] = tree;
        old
    }

    pub fn set_gate(&mut self, gate: usize, new: Gate) {
        self.claim(self.gates[gate].node, Claim::Solid, false);
        self.claim(new.node, Claim::Solid, true);
        self.gates[gate] = new;
    }

    /// The tree of a net without the branch that only this reader needs.
    pub fn pruned(&self, net: usize, reader: usize) -> Vec<Step> {
        let tree = &self.trees[net];
        let mut is_needed: Vec<bool> = tree.iter().map(|step| step.reader.is_some_and(|own| own != reader)).collect();
        (0..tree.len()).rev().for_each(|at| is_needed[tree[at].parent] |= is_needed[at]);
        let (mut kept, mut positions) = (Vec::with_capacity(tree.len()), vec![0; tree.len()]);
        for (at, step) in tree.iter().enumerate().filter(|&(at, _)| is_needed[at]) {
            positions[at] = kept.len();
            kept.push(Step {
                parent: positions[step.parent],
                reader: step.reader.filter(|&own| own != reader),
                ..*step
            });
        }
        kept
    }

    /// The cells of a board without clashes.
    pub fn layout(&self) -> Layout {
        let cell = |(x, y): Node, zone, role| Cell { x: x as usize, y: y as usize, layer: 0, zone, role };
        let on_node = |(x, y): Node, zone, role| cell((2 * x, 2 * y), zone, role);
        let mut cells: Vec<Cell> = self.gates.iter().map(|gate| on_node(gate.node, gate.zone, Role::Plain)).collect();
        // In quarter cycles: when a gate's zone has its value, and the longest path to it.
        let (mut arrivals, mut last) = (vec![(0, 0); self.gates.len()], (0, 0));
        for (number, (net, tree)) in self.netlist.nets.iter().zip(&self.trees).enumerate() {
            let mut times = vec![if let Source::Gate(gate) = net.source { arrivals[gate] } else { (0, 0) }; tree.len()];
            for (at, step) in tree.iter().enumerate() {
                let (parent, zone) = (&tree[step.parent], step.state.zone);
                let (phase, path) = times[step.parent];
                let later = usize::from(zone != parent.state.zone);
                if at > 0 {
                    times[at] =
                        if parent.state.run == Run::Pin { (zone.into(), 1) } else { (phase + later, path + later) };
                    cells.push(cell((step.node.0 + parent.node.0, step.node.1 + parent.node.1), zone, Role::Plain));
                }
                let reader = step.reader.map(|reader| net.readers[reader].0);
                if let Some(reader) = reader {
                    let latest = if let Reader::Gate(gate) = reader { &mut arrivals[gate] } else { &mut last };
                    *latest = (latest.0.max(times[at].0), latest.1.max(times[at].1));
                }
                let role = match (reader, net.source) {
                    (Some(Reader::Output(port)), _) => Role::Output(port),
                    (_, Source::Input(port)) if at == 0 => Role::Input(port),
                    (_, Source::Constant) if at == 0 => Role::Fixed(step.state.is_inverted),
                    _ => Role::Plain,
                };
                let is_crossing = self.places[self.index(step.node)].is_crossing();
                let skips = |next: &Step| next.link == Link::Diagonal || next.link == Link::Gap && is_crossing;
                if !self.is_in_gate(number, step) && !tree.iter().any(|next| next.parent == at && skips(next)) {
                    cells.push(on_node(step.node, zone, role));
                }
            }
        }
        Layout::new(cells, self.places.iter().filter(|place| place.is_crossing()).count(), last.0, last.1)
    }
}
