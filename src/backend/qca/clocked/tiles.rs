//! Tiles under a clock, as the router sees them, and the gates and wires of a finished board.

use crate::backend::qca::place::Objective;
use crate::backend::qca::route::{
    Board, Branches, Claim, Fabric, Link, Node, Run, Sink, Source, State, UNREACHABLE, ahead, distance,
};
use crate::io::fgl::{GateLayout, Operation, TileGate};
use crate::layout::{Scheme, ZONES};

const CROSSING_COST: i32 = 2;
const WEST: u8 = 2;
const NORTH: u8 = 3;

#[derive(Clone)]
pub struct Tiles {
    scheme: Scheme,
    objective: Objective,
    /// By column and row within the pattern.
    zones: [[u8; 4]; 4],
    /// The most tiles that a signal can go west, and north, where that is bounded.
    most_backwards: [Option<i16>; 2],
}

#[derive(Clone)]
pub struct Routed {
    /// Its pins have no names yet.
    pub gates: GateLayout,
    /// The cycles that a vector is held, those between two, and the zones on the longest path.
    pub timing: [usize; 3],
}

impl Tiles {
    /// The scheme must repeat after four tiles.
    pub fn new(scheme: Scheme, objective: Objective) -> Self {
        let zones = std::array::from_fn(|x| std::array::from_fn(|y| scheme.zone((x, y))));
        let mut tiles = Self { scheme, objective, zones, most_backwards: [None; 2] };
        tiles.most_backwards = [WEST, NORTH].map(|heading| tiles.most_steps(heading));
        tiles
    }

    /// How far a signal can get in one direction, by any way. `None` if that is two periods of the clock or more.
    fn most_steps(&self, heading: u8) -> Option<i16> {
        const FAR: i16 = 8;
        let furthest = |start: Node| {
            let (mut reached, mut done) = (vec![start], 0);
            while let Some(&from) = reached.get(done) {
                for to in (0..4).map(|heading| ahead(from, heading)) {
                    let is_near = (to.0 - start.0).abs().max((to.1 - start.1).abs()) <= FAR;
                    reached.extend((is_near && self.feeds(from, to) && !reached.contains(&to)).then_some(to));
                }
                done += 1;
            }
            let (east, south) = ahead((0, 0), heading);
            reached.iter().map(|to| (to.0 - start.0) * east + (to.1 - start.1) * south).max()
        };
        (0..16).filter_map(|at| furthest((FAR + at % 4, FAR + at / 4))).max().filter(|&steps| steps < FAR)
    }

    fn zone(&self, (x, y): Node) -> u8 {
        self.zones[x as usize % 4][y as usize % 4]
    }

    fn feeds(&self, from: Node, to: Node) -> bool {
        (self.zone(from) + 1) % ZONES == self.zone(to)
    }

    /// Whether some tile has three incoming sides.
    pub fn holds_majorities(&self) -> bool {
        (1..5).any(|x| (1..5).any(|y| self.holds_gate((x, y), 3, (6, 6))))
    }
}

impl Fabric for Tiles {
    type Layout = Routed;

    const STEP_COST: i32 = 10;
    const STEPS_A_ZONE: i32 = 1;
    const INPUT_PHASES: [i16; 4] = [0, 1, -2, -1];
    const IS_TILED: bool = true;

    fn zone_at(&self, node: Node) -> Option<u8> {
        Some(self.zone(node))
    }

    fn holds_gate(&self, node: Node, operands: usize, size: Node) -> bool {
        let is_inside = |&(x, y): &Node| (0..size.0).contains(&x) && (0..size.1).contains(&y);
        let around = || (0..4).map(|heading| ahead(node, heading)).filter(is_inside);
        is_inside(&node)
            && around().filter(|&other| self.feeds(other, node)).count() >= operands
            && around().any(|other| self.feeds(node, other))
    }

    #[inline(always)]
    fn steps(&self, node: Node, state: State, _: &[Claim], mut take: impl FnMut(State, Link)) {
        for heading in (0..4).filter(|&heading| self.feeds(node, ahead(node, heading))) {
            let next = State { heading, zone: (state.zone + 1) % ZONES, run: Run::One, ..state };
            take(next, Link::Plain);
            if state.run == Run::One {
                take(State { is_inverted: !state.is_inverted, ..next }, Link::Inverting);
            }
        }
    }

    /// Only a plain wire becomes a fan-out, and only of two.
    fn may_branch(from: State, branches: Branches, _: State, link: Link, _: bool) -> bool {
        !branches.is_output && link == Link::Plain && branches.headings.count_ones() == u32::from(from.run == Run::One)
    }

    fn cost(_: State) -> i32 {
        Self::STEP_COST
    }

    fn claim(from: State, to: State, link: Link) -> Claim {
        if link == Link::Plain { Claim::Sides(1 << (from.heading ^ 2) | 1 << to.heading) } else { Claim::Solid }
    }

    fn crossing(&self, a: Claim, b: Claim) -> Option<i32> {
        matches!((a, b), (Claim::Sides(a), Claim::Sides(b)) if a & b == 0).then_some(CROSSING_COST)
    }

    #[inline]
    fn least_cost(&self, node: Node, state: State, gate: Node, entry: State) -> i32 {
        let is_past = |most: Option<i16>, steps: i16| most.is_some_and(|most| steps > most);
        if is_past(self.most_backwards[0], node.0 - gate.0)
            || is_past(self.most_backwards[1], node.1 - gate.1)
            || node == gate && state.is_inverted != entry.is_inverted
        {
            return UNREACHABLE;
        }
        let steps = i32::from(distance(node, gate));
        Self::STEP_COST * (steps + (i32::from(entry.zone) - i32::from(state.zone) - steps).rem_euclid(4))
    }

    fn disorder(&self, from: Node, to: Node) -> i16 {
        // Where one way back is closed, the other is a long way round.
        if self.most_backwards == [None; 2] { 0 } else { (from.0 - to.0).max(0) + (from.1 - to.1).max(0) }
    }

    /// A layout whose first row or column is empty is of no use, since the clock is tied to that corner.
    fn draw(board: &Board<Self>) -> Option<(f64, Routed)> {
        let (gates, fabric) = (gates_of(board), &board.task.fabric);
        let size = gates.iter().fold((0, 0), |size, gate| (size.0.max(gate.spot.0 + 1), size.1.max(gate.spot.1 + 1)));
        let is_cornered = gates.iter().any(|gate| gate.spot.0 == 0) && gates.iter().any(|gate| gate.spot.1 == 0);
        let (score, clock) = (fabric.objective.score(size.0, size.1, gates.len()), fabric.scheme.name.to_owned());
        let gates = GateLayout { name: String::new(), size, clock, zones: ZONES, is_cartesian: true, gates };
        is_cornered.then(|| (score, Routed { gates, timing: board.timing() }))
    }
}

/// The inputs, then each gate and its wires, and then the outputs.
fn gates_of(board: &Board<Tiles>) -> Vec<TileGate> {
    let netlist = &board.task.netlist;
    let tile = |operation, node: Node, level| {
        let (spot, zone) = ((node.0 as usize, node.1 as usize), board.task.fabric.zone(node));
        TileGate { operation, spot, level, zone, ..TileGate::default() }
    };
    let mut gates: Vec<TileGate> =
        board.trees[..netlist.inputs].iter().map(|tree| tile(Operation::Input, tree[0].node, 0)).collect();
    let (mut positions, mut operands) = (Vec::new(), Vec::new());
    let mut outputs = vec![TileGate::default(); netlist.outputs.len()];
    for (net, tree) in board.trees.iter().enumerate() {
        let mut own = vec![net; tree.len()];
        if let Source::Gate(gate) = netlist.nets[net].source {
            let operation = match netlist.constants[gate].map(|value| value ^ board.gates[gate].is_inverted) {
                Some(false) => Operation::And,
                Some(true) => Operation::Or,
                None if netlist.operands[gate].len() == 1 => Operation::Wire,
                None => Operation::Majority,
            };
            own[0] = gates.len();
            positions.push(gates.len());
            gates.push(tile(operation, tree[0].node, 0));
        }
        for (at, step) in tree.iter().enumerate().skip(1) {
            let driver = own[step.parent as usize];
            match (board.sink(net, step), tree[at..].iter().find(|next| next.parent as usize == at)) {
                (Some(Sink::Gate(gate)), _) => operands.push((gate, driver)),
                (Some(Sink::Output(port)), _) => {
                    outputs[port] = TileGate { drivers: vec![driver], ..tile(Operation::Output, step.node, 0) };
                }
                (None, Some(next)) => {
                    let operation = if next.link == Link::Plain { Operation::Wire } else { Operation::Not };
                    let is_lower = [step.state.heading ^ 2, next.state.heading].contains(&WEST);
                    let level = usize::from(board.place(step.node).is_crossing() && !is_lower);
                    own[at] = gates.len();
                    gates.push(TileGate { drivers: vec![driver], ..tile(operation, step.node, level) });
                }
                (None, None) => unreachable!("every branch ends in a reader"),
            }
        }
    }
    operands.into_iter().for_each(|(gate, driver)| gates[positions[gate]].drivers.push(driver));
    [gates, outputs].concat()
}
