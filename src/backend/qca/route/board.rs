//! Gates and wires on a lattice, where they may clash at a price.

use std::sync::Arc;

use super::Task;
use super::fabric::{Claim, Fabric, Link, Node, Run, State, distance};
use super::netlist::{Connection, Sink, Source};
use crate::backend::qca::pace::Pace;
use crate::backend::qca::pins::along;
use crate::layout::{Side, ZONES};

/// Before a node has a history. Less lets gates pass each other; more ends clashes sooner.
pub const FIRST_CLASH_COST: i32 = 70;
/// A reader with no wire counts as this many clashes.
const MISSING_WIRE: i32 = 3;

#[derive(Clone, Copy)]
pub struct Gate {
    pub node: Node,
    /// The quarter cycle of its zone. Unless the board is timed, only the zone counts.
    pub time: i16,
    /// It takes and gives inverses, which a majority may.
    pub is_inverted: bool,
}

impl Gate {
    pub fn zone(self) -> u8 {
        self.time.rem_euclid(ZONES.into()) as u8
    }

    /// At the nearest time that has this zone.
    pub fn in_zone(self, zone: u8) -> Self {
        Self { time: self.time + (i16::from(zone) - self.time + 2).rem_euclid(4) - 2, ..self }
    }
}

#[derive(Clone, Copy)]
pub struct Step {
    pub node: Node,
    pub state: State,
    pub link: Link,
    /// In quarter cycles, from the net's gate or from the change of its input.
    pub delay: i16,
    /// An earlier step; the first has itself.
    pub parent: u32,
    /// The position, among those of the net, of the reader that it ends in.
    pub reader: Option<u16>,
}

#[derive(Clone, Default)]
pub struct Place {
    pub claims: Vec<Claim>,
    /// What earlier clashes add to the price of one here.
    pub history: i32,
    pub has_clash: bool,
}

impl Place {
    pub fn is_crossing(&self) -> bool {
        self.claims.len() == 2 && !self.has_clash
    }
}

#[derive(Clone)]
pub struct Board<F> {
    pub task: Arc<Task<F>>,
    pub size: Node,
    pub gates: Vec<Gate>,
    /// The steps of each net.
    pub trees: Vec<Vec<Step>>,
    pub places: Vec<Place>,
    /// The inputs, and then the outputs.
    pub pins: Vec<Option<Node>>,
    /// Whether wires have to be in time.
    pub is_timed: bool,
    /// Of a timed board: the cycle in which the outputs are read, from 1 on.
    pub cycles: i16,
    pub clash_cost: i32,
    /// By net: the price of a wire that is a cycle early or late.
    pub urgencies: Vec<i32>,
    /// Of wires and clashes. Only its changes count.
    pub cost: i32,
    pub clashes: i32,
}

impl<F: Fabric> Board<F> {
    pub fn new(task: Arc<Task<F>>, size: Node, gates: Vec<Gate>) -> Self {
        let nets = task.netlist.nets.len();
        let mut board = Self {
            size,
            gates,
            trees: vec![Vec::new(); nets],
            places: vec![Place::default(); size.0 as usize * size.1 as usize],
            pins: vec![None; task.netlist.inputs + task.netlist.outputs.len()],
            is_timed: task.pace == Pace::FullRate,
            cycles: 1,
            clash_cost: FIRST_CLASH_COST,
            urgencies: vec![FIRST_CLASH_COST; nets],
            cost: 0,
            clashes: 0,
            task,
        };
        (0..board.gates.len()).for_each(|gate| board.claim(board.gates[gate].node, Claim::Solid, true));
        board
    }

    /// Forgets the clashes that it has had.
    pub fn cool_down(&mut self) {
        self.clash_cost = FIRST_CLASH_COST;
        self.places.iter_mut().for_each(|place| place.history = 0);
    }

    pub fn place(&self, node: Node) -> &Place {
        &self.places[self.index(node)]
    }

    pub fn index(&self, (x, y): Node) -> usize {
        y as usize * self.size.0 as usize + x as usize
    }

    /// In nodes; negative outside.
    pub fn depth(&self, (x, y): Node) -> i16 {
        x.min(y).min(self.size.0 - 1 - x).min(self.size.1 - 1 - y)
    }

    /// The two ends of the stretch of border on which a pin has to lie, if it has a side. It leaves room for the
    /// rest of its bus, and is empty if the ends are out of order.
    pub fn berth(&self, pin: usize) -> Option<[Node; 2]> {
        let (side, [before, after]) = (self.task.pins.side(pin)?, self.task.pins.neighbours(pin));
        let placed = |(&other, gap): (&usize, i16)| Some((along(side, self.pins[other]?), gap));
        let first = before.iter().rev().zip(1..).find_map(placed).map_or(before.len() as i16, |(at, gap)| at + gap);
        let last = after.iter().zip(1..).find_map(placed).unwrap_or((along(side, self.size) - 1, after.len() as i16));
        Some([first, last.0 - last.1].map(|at| match side {
            Side::North => (at, 0),
            Side::West => (0, at),
            Side::East => (self.size.0 - 1, at),
            Side::South => (at, self.size.1 - 1),
        }))
    }

    /// What one more claim on a node would cost.
    #[inline]
    pub fn price(&self, node: Node, claim: Claim) -> i32 {
        let place = self.place(node);
        let clash = self.clash_cost + place.history;
        match place.claims[..] {
            [] => place.history / 8,
            [other] if let Some(cost) = self.task.fabric.crossing(claim, other) => cost,
            // The other wire can make a crossing of this clash by itself.
            _ if claim != Claim::Solid && !F::IS_TILED => clash * 3 / 4,
            _ => clash,
        }
    }

    fn tally(&mut self, index: usize, sign: i32) {
        let place = &mut self.places[index];
        let (cost, clashes) = match (place.claims.len() as i32, &place.claims[..]) {
            (0, _) => (-place.history / 8, 0),
            (_, &[a, b]) if let Some(cost) = self.task.fabric.crossing(a, b) => (cost, 0),
            (count, _) => ((count - 1) * (self.clash_cost + place.history), count - 1),
        };
        place.has_clash = clashes > 0;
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

    pub fn sink(&self, net: usize, step: &Step) -> Option<Sink> {
        Some(self.task.netlist.reader((net, step.reader?.into())).sink)
    }

    pub fn is_in_gate(&self, net: usize, step: &Step) -> bool {
        step.state.run == Run::Gate || matches!(self.sink(net, step), Some(Sink::Gate(_)))
    }

    fn claim_tree(&mut self, net: usize, tree: &[Step], adds: bool) {
        let mut claims = vec![None; tree.len()];
        for (at, step) in tree.iter().enumerate().rev() {
            if let Some(Sink::Output(port)) = self.sink(net, step) {
                (self.pins[self.task.netlist.inputs + port], claims[at]) = (adds.then_some(step.node), None);
            }
            if !self.is_in_gate(net, step) {
                self.claim(step.node, claims[at].filter(|_| at > 0).unwrap_or(Claim::Solid), adds);
            }
            if at > 0 {
                let parent = step.parent as usize;
                self.cost += if adds { F::cost(step.state) } else { -F::cost(step.state) };
                let own = F::claim(tree[parent].state, step.state, step.link);
                claims[parent] = Some(claims[parent].map_or(own, |_| Claim::Solid));
            } else if net < self.task.netlist.inputs {
                self.pins[net] = adds.then_some(step.node);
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

    /// Returns the gate that it replaces.
    pub fn set_gate(&mut self, gate: usize, new: Gate) -> Gate {
        self.claim(self.gates[gate].node, Claim::Solid, false);
        self.claim(new.node, Claim::Solid, true);
        std::mem::replace(&mut self.gates[gate], new)
    }

    /// The step in which a connection ends, if it has a wire.
    pub fn leaf(&self, (net, reader): Connection) -> Option<&Step> {
        self.trees[net].iter().rfind(|step| step.reader == Some(reader as u16))
    }

    /// The price of a connection that has no wire.
    pub fn missing_price(&self, connection @ (net, _): Connection) -> i32 {
        let (length, disorder) = match (self.task.netlist.nets[net].source, self.task.netlist.reader(connection).sink) {
            (Source::Gate(from), Sink::Gate(to)) => {
                let (from, to) = (self.gates[from].node, self.gates[to].node);
                (distance(from, to), self.task.fabric.disorder(from, to))
            }
            _ => (0, 0),
        };
        self.urgencies[net] * (MISSING_WIRE + i32::from(disorder)) + F::STEP_COST * i32::from(length)
    }

    /// What a net costs beside its wires and clashes, for the readers that it does not reach, or not in time.
    pub fn dues(&self, net: usize) -> i32 {
        let due = |connection| match self.leaf(connection) {
            Some(leaf) => self.urgencies[net] * self.mistiming(connection, leaf.delay).abs(),
            None => self.missing_price(connection),
        };
        let lacks_pin = net < self.task.netlist.inputs && self.trees[net].is_empty();
        self.task.netlist.connections(net).map(due).sum::<i32>() + i32::from(lacks_pin)
    }

    /// The clashes, and the nets that have dues.
    pub fn faults(&self) -> i32 {
        self.clashes + (0..self.trees.len()).filter(|&net| self.dues(net) > 0).count() as i32
    }

    pub fn has_fault(&self, net: usize) -> bool {
        self.trees[net].iter().any(|step| self.place(step.node).has_clash) || self.dues(net) > 0
    }
}

/// A tree with only the branches to the readers that it `keeps`, which is told the position of their last step.
pub fn pruned(tree: &[Step], keeps: impl Fn(usize, usize) -> bool) -> Vec<Step> {
    let reader = |at: usize| tree[at].reader.filter(|&reader| keeps(reader.into(), at));
    let mut is_needed: Vec<bool> = (0..tree.len()).map(|at| reader(at).is_some()).collect();
    (0..tree.len()).rev().for_each(|at| is_needed[tree[at].parent as usize] |= is_needed[at]);
    let (mut kept, mut positions) = (Vec::with_capacity(tree.len()), vec![0; tree.len()]);
    for (at, step) in tree.iter().enumerate().filter(|&(at, _)| is_needed[at]) {
        positions[at] = kept.len() as u32;
        kept.push(Step { parent: positions[step.parent as usize], reader: reader(at), ..*step });
    }
    kept
}
