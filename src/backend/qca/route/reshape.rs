//! The first board, and boards of other sizes.

use std::sync::Arc;

use fastrand::Rng;

use super::Task;
use super::board::{Board, Gate, Step, pruned};
use super::fabric::{Fabric, Node, Run, distance};
use super::netlist::{Sink, Source};
use super::start::Start;
use crate::backend::qca::pins::{along, borders};
use crate::layout::{Side, Sides};

/// Gates start one node further apart above each of these counts. Less is smaller, if it can be routed.
const CROWDS: [usize; 3] = [5, 16, 50];
/// Width over height. A router takes the better of two.
const ASPECTS: [f64; 6] = [1.0, 4.0, 0.5, 10.0, 2.0, 0.2];
/// Up to this many tiles, a board may take any smaller shape, and is routed anew.
const SMALL_BOARD: i32 = 160;
/// Faults that last on a board this long are not for want of room.
const MAX_SIDE: i16 = 400;
/// Taking out this many lines leaves every tile in its zone.
const CLOCK_PERIOD: i16 = 4;

/// The nearest node that holds a gate, and if it can be helped no other.
fn settled<F: Fabric>(task: &Task<F>, size: Node, placed: &[Gate], gate: Gate) -> Gate {
    let (operands, reach) = (task.netlist.operands[placed.len()].len(), CLOCK_PERIOD);
    let around = (-reach..=reach).flat_map(|x| (-reach..=reach).map(move |y| (gate.node.0 + x, gate.node.1 + y)));
    let nearest = around
        .filter(|&node| task.fabric.holds_gate(node, operands, size))
        .min_by_key(|&node| distance(node, gate.node) + 2 * i16::from(placed.iter().any(|other| other.node == node)));
    let node = nearest.unwrap_or((gate.node.0.clamp(0, size.0 - 1), gate.node.1.clamp(0, size.1 - 1)));
    Gate { node, ..gate }.in_zone(task.fabric.zone_at(node).unwrap_or(gate.zone()))
}

impl<F: Fabric> Board<F> {
    fn with_gates(task: &Arc<Task<F>>, size: Node, wanted: impl Iterator<Item = Gate>) -> Self {
        let mut gates = Vec::new();
        wanted.for_each(|gate| gates.push(settled(task, size, &gates, gate)));
        Self::new(task.clone(), size, gates)
    }

    /// With no wires yet. `room` is added to the nodes between two gates, and `variety` chooses the shape.
    pub fn first(task: &Arc<Task<F>>, room: i16, variety: usize, rng: &mut Rng) -> Self {
        let gates = task.netlist.gates();
        let spacing =
            room + if F::IS_TILED { 2 } else { 3 } + CROWDS.iter().filter(|&&most| gates > most).count() as i16;
        let [a, b] = [0, 1].map(|next| Start::new(task, ASPECTS[(2 * variety + next) % ASPECTS.len()], rng));
        let start = if a.length <= b.length { a } else { b };
        let pins = task.netlist.inputs + task.netlist.outputs.len();
        let on = |side: Side| (0..pins).filter(|&pin| task.pins.side(pin) == Some(side)).count() as i16;
        let length = |sites: i16, pinned: i16| (5 + room + spacing * (sites - 1)).max((2 + room / 2) * pinned + 1);
        let width = length(start.columns, on(Side::North).max(on(Side::South)));
        let height = length(start.rows, on(Side::West).max(on(Side::East)));
        let size = (width.max(pins as i16 + 2 - height), height);
        let spread = |site: i16, sites: i16, length: i16| {
            (i32::from(2 * site + 1) * i32::from(length) / i32::from(2 * sites)) as i16
        };
        let gate = |&(x, y): &Node| Gate {
            node: (spread(x, start.columns, size.0), spread(y, start.rows, size.1)),
            time: rng.i16(0..4),
            is_inverted: false,
        };
        Self::with_gates(task, size, start.sites[..gates].iter().map(gate))
    }

    /// Whether a step of a net of another board is in its right place on this one.
    fn suits(&self, net: usize, step: &Step) -> bool {
        let Task { netlist, fabric, pins, .. } = &*self.task;
        let is_pin = |pin: usize| {
            let spot = |(x, y): Node| (x as usize, y as usize);
            borders(spot(step.node), spot(self.size)) & pins.sides(pin) != Sides::NONE
                && self.berth(pin).is_none_or(|[first, last]| (first..=last).contains(&step.node))
        };
        self.depth(step.node) >= 0
            && fabric.zone_at(step.node).is_none_or(|zone| zone == step.state.zone)
            && match (self.sink(net, step), netlist.nets[net].source, step.state.run) {
                (Some(Sink::Gate(gate)), ..) | (_, Source::Gate(gate), Run::Gate) => self.gates[gate].node == step.node,
                (Some(Sink::Output(port)), ..) => is_pin(netlist.inputs + port),
                (_, Source::Input(pin), Run::Pin) => is_pin(pin),
                _ => true,
            }
    }

    /// In another size, with the branches that the move does not tear.
    fn moved(&self, size: Node, moved: impl Fn(Node) -> Node) -> Self {
        let gates = self.gates.iter().map(|gate| Gate { node: moved(gate.node), ..*gate });
        let mut board =
            Self { is_timed: self.is_timed, cycles: self.cycles, ..Self::with_gates(&self.task, size, gates) };
        for (net, tree) in self.trees.iter().enumerate() {
            let tree: Vec<Step> = tree.iter().map(|step| Step { node: moved(step.node), ..*step }).collect();
            let mut is_whole = vec![true; tree.len()];
            for (at, step) in tree.iter().enumerate() {
                let is_joined = at == 0 || distance(step.node, tree[step.parent as usize].node) == 1;
                is_whole[at] = is_whole[step.parent as usize] && is_joined && board.suits(net, step);
            }
            board.set_tree(net, pruned(&tree, |_, at| is_whole[at]));
        }
        // The wires that stay have settled their clashes, and should not be driven off again.
        board.clash_cost = board.clash_cost.max(self.clash_cost / 3);
        board
    }

    /// With so many more columns or rows, or fewer, from this `line` on.
    fn cut(&self, side: Side, line: i16, change: i16) -> Self {
        let shifted = |(x, y): Node| match along(side, (x, y)) {
            at if at <= line => (x, y),
            at if side == Side::North => ((at + change).max(line), y),
            at => (x, (at + change).max(line)),
        };
        self.moved(
            if side == Side::North { (self.size.0 + change, self.size.1) } else { (self.size.0, self.size.1 + change) },
            shifted,
        )
    }

    fn scaled(&self, size: Node, rng: &mut Rng) -> Self {
        let shares = (rng.f32(), rng.f32());
        let scaled = |at: i16, old: i16, new: i16, share: f32| {
            ((f32::from(at) + share) * f32::from(new) / f32::from(old)) as i16
        };
        self.moved(size, |(x, y)| (scaled(x, self.size.0, size.0, shares.0), scaled(y, self.size.1, size.1, shares.1)))
    }

    /// The longer side is the likelier.
    fn any_side(&self, rng: &mut Rng) -> Side {
        if rng.i16(0..self.size.0 + self.size.1) < self.size.0 { Side::North } else { Side::West }
    }

    /// With more room where there is a clash.
    pub fn grown(&self, rng: &mut Rng) -> Self {
        let side = self.any_side(rng);
        if along(side, self.size) >= MAX_SIDE {
            return self.scaled(self.size, rng);
        } else if F::IS_TILED {
            let more = 1 + along(side, self.size) / 8;
            return self.scaled(
                if side == Side::North { (self.size.0 + more, self.size.1) } else { (self.size.0, self.size.1 + more) },
                rng,
            );
        }
        let clashes: Vec<Node> =
            self.trees.iter().flatten().map(|step| step.node).filter(|&node| self.place(node).has_clash).collect();
        let line = rng.choice(clashes).map_or_else(|| rng.i16(0..along(side, self.size)), |node| along(side, node));
        self.cut(side, (line - rng.i16(0..2)).clamp(0, along(side, self.size) - 2), 1)
    }

    /// With fewer nodes, unless the size that it draws is hopeless.
    pub fn shrunk(&self, rng: &mut Rng) -> Option<Self> {
        let (side, area) = (self.any_side(rng), i32::from(self.size.0) * i32::from(self.size.1));
        let length = along(side, self.size);
        if F::IS_TILED && area <= SMALL_BOARD {
            let width = (self.size.0 + rng.i16(-2..=2)).max(1);
            let size = (width, ((area - 1) / i32::from(width)) as i16);
            let has_room = size.0 * size.1 >= (self.gates.len() + self.pins.len()) as i16;
            return (has_room && size.1 > 0).then(|| self.scaled(size, rng));
        } else if F::IS_TILED && (length < 3 * CLOCK_PERIOD || rng.bool()) {
            return (length > 2).then(|| self.cut(side, length - 2, -1));
        }
        let lines = if F::IS_TILED { CLOCK_PERIOD } else { 1 };
        if length - lines < 3 {
            return None;
        }
        let gates_on = |line: &i16| {
            self.gates.iter().filter(|gate| (1..=lines).contains(&(along(side, gate.node) - line))).count()
        };
        let sparse = [(); 2].map(|()| rng.i16(0..length - lines)).into_iter().min_by_key(gates_on)?;
        Some(self.cut(side, sparse, -lines))
    }
}
