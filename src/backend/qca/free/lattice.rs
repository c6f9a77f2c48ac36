//! Single cells as the router sees them, on a lattice of twice their pitch. A step lays two cells: one between, and
//! one on the node. A gate is a cross of five, and a wire inverts by cutting a corner.

use std::sync::LazyLock;

use super::Crossings;
use super::layout::{Layout, Objective, Timed};
use crate::backend::qca::cells::{Cell, Role};
use crate::backend::qca::pace::Pace;
use crate::backend::qca::route::{
    Board, Branches, Claim, Fabric, Link, Node, Run, Sink, Source, State, UNREACHABLE, ahead,
};

/// Costs are in tenths of a cell. A new zone costs a little, which keeps the latency down.
const ZONE_COST: i32 = 2;
/// The upper cells of the two vias of a bridge.
const BRIDGE_COST: i32 = 40;
const UPPER_LAYER: u8 = 2;
/// Least costs are tabulated up to this many nodes from a gate, and extrapolated beyond.
const REACH: i16 = 7;

#[derive(Clone)]
pub struct Lattice {
    pub crossings: Crossings,
    pub crossing_cost: i32,
    pub objective: Objective,
    /// An input may then not drive zone 2, which is held when the input changes.
    pub is_timed: bool,
}

/// Every next step on the lowest layer, but those across a gap.
#[inline(always)]
pub fn plain_steps(state: State, mut take: impl FnMut(State, Link)) {
    let next_zone = (state.zone + 1) % 4;
    for heading in 0..4 {
        let on = State { heading, ..state };
        match state.run {
            Run::Pin => (0..4).for_each(|zone| take(State { zone, run: Run::One, ..on }, Link::Plain)),
            Run::Gate => take(State { run: Run::Full, ..on }, Link::Plain),
            _ if heading == state.heading ^ 2 => {}
            run => {
                let (turns, inverse) =
                    (heading != state.heading, State { run: Run::Weak, is_inverted: !state.is_inverted, ..on });
                take(State { zone: next_zone, run: Run::One, ..on }, Link::Plain);
                if matches!(run, Run::One | Run::Two) {
                    take(State { run: if run == Run::One { Run::Two } else { Run::Full }, ..on }, Link::Plain);
                    if turns {
                        take(inverse, Link::Inverting);
                    }
                }
                // After one step, the corner would leave a cell alone in its zone, which holds nothing.
                if turns && matches!(run, Run::Two | Run::Full) {
                    take(State { zone: next_zone, ..inverse }, Link::Inverting);
                }
            }
        }
    }
}

fn slot((x, y): Node, state: State) -> usize {
    ((y + REACH) * (2 * REACH + 1) + x + REACH) as usize * State::COUNT + state.number()
}

/// On an empty lattice, into a gate at the origin that is in zone 0 and takes the signal as it is.
static LEAST_COSTS: LazyLock<Vec<i32>> = LazyLock::new(|| {
    let mut nodes: Vec<Node> = (-REACH..=REACH).flat_map(|y| (-REACH..=REACH).map(move |x| (x, y))).collect();
    let mut costs = vec![UNREACHABLE; nodes.len() * State::COUNT];
    nodes.sort_by_key(|(x, y)| x.abs() + y.abs());
    (0..4).for_each(|heading| costs[slot((0, 0), State::numbered(heading))] = 0);
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for (&node, state) in nodes[1..].iter().flat_map(|node| (0..State::COUNT).map(move |state| (node, state))) {
            let state = State::numbered(state);
            plain_steps(state, |next, _| {
                let to = ahead(node, next.heading);
                if to.0.abs().max(to.1.abs()) <= REACH
                    && costs[slot(to, next)] + Lattice::cost(next) < costs[slot(node, state)]
                {
                    (costs[slot(node, state)], has_changed) = (costs[slot(to, next)] + Lattice::cost(next), true);
                }
            });
        }
    }
    costs
});

impl Fabric for Lattice {
    type Layout = Layout;

    const STEP_COST: i32 = 20;
    const STEPS_A_ZONE: i32 = 3;
    const INPUT_PHASES: [i16; 4] = [0, 1, 2, -1];
    const IS_TILED: bool = false;

    fn zone_at(&self, _: Node) -> Option<u8> {
        None
    }

    fn holds_gate(&self, (x, y): Node, _: usize, size: Node) -> bool {
        (1..size.0 - 1).contains(&x) && (1..size.1 - 1).contains(&y)
    }

    /// Each step of a bridge has a zone of its own, so that what passes below cannot outweigh its signal.
    #[inline(always)]
    fn steps(&self, _: Node, state: State, others: &[Claim], mut take: impl FnMut(State, Link)) {
        let onward = |heading, run| State { heading, zone: (state.zone + 1) % 4, run, ..state };
        let headings = (0..4).filter(|&heading| heading != state.heading ^ 2);
        match state.run {
            Run::Via => return headings.for_each(|heading| take(onward(heading, Run::Above), Link::Plain)),
            Run::Above => {
                return [Run::Above, Run::Weak]
                    .into_iter()
                    .for_each(|run| take(onward(state.heading, run), Link::Plain));
            }
            Run::Pin if self.is_timed => {
                return plain_steps(state, |next, link| {
                    if next.zone != 2 {
                        take(next, link)
                    }
                });
            }
            Run::Pin | Run::Gate => return plain_steps(state, take),
            _ => plain_steps(state, &mut take),
        }
        let across = State { run: Run::Weak, ..state };
        if self.crossings == Crossings::Multilayer {
            headings.for_each(|heading| take(onward(heading, Run::Via), Link::Plain));
        } else if matches!(*others, [other] if self.crossing(Self::claim(state, across, Link::Gap), other).is_some()) {
            take(across, Link::Gap);
        }
    }

    /// Held cells at both corners of a gate's arm would weaken its vote.
    fn may_branch(from: State, branches: Branches, next: State, link: Link, enters_gate: bool) -> bool {
        let weakens =
            if enters_gate { branches.goes_on_in_zone } else { branches.feeds_gate && next.zone == from.zone };
        link == Link::Plain && !matches!(from.run, Run::Via | Run::Above) && (!weakens || from.run == Run::Pin)
    }

    fn cost(state: State) -> i32 {
        Self::STEP_COST
            + match state.run {
                Run::Via => ZONE_COST + BRIDGE_COST,
                Run::One | Run::Weak | Run::Above => ZONE_COST,
                _ => 0,
            }
    }

    #[inline]
    fn claim(from: State, to: State, link: Link) -> Claim {
        match from.run {
            Run::Above => Claim::Above { axis: from.heading % 2 },
            Run::One | Run::Two if (from.heading, from.zone) == (to.heading, to.zone) => {
                Claim::Through { axis: from.heading % 2, zone: from.zone, has_gap: link == Link::Gap }
            }
            _ => Claim::Solid,
        }
    }

    /// In the plane, two zones apart, each wire is relaxed while the other switches.
    #[inline]
    fn crossing(&self, a: Claim, b: Claim) -> Option<i32> {
        let crosses = match (a, b) {
            (Claim::Through { axis, zone, has_gap }, Claim::Through { .. }) => {
                self.crossings == Crossings::Coplanar
                    && b == Claim::Through { axis: axis ^ 1, zone: zone ^ 2, has_gap: !has_gap }
            }
            (Claim::Above { axis }, Claim::Through { axis: below, .. })
            | (Claim::Through { axis: below, .. }, Claim::Above { axis }) => axis != below,
            _ => false,
        };
        crosses.then_some(self.crossing_cost)
    }

    #[inline]
    fn least_cost(&self, node: Node, state: State, gate: Node, entry: State) -> i32 {
        let (x, y) = (node.0 - gate.0, node.1 - gate.1);
        let near = (x.clamp(1 - REACH, REACH - 1), y.clamp(1 - REACH, REACH - 1));
        let relative = State {
            zone: (state.zone + 4 - entry.zone) % 4,
            is_inverted: state.is_inverted ^ entry.is_inverted,
            ..state
        };
        LEAST_COSTS[slot(near, relative)]
            + (Self::STEP_COST + ZONE_COST) * i32::from((x - near.0).abs() + (y - near.1).abs())
    }

    fn disorder(&self, _: Node, _: Node) -> i16 {
        0
    }

    fn draw(board: &Board<Self>) -> Option<(f64, Layout)> {
        let ([hold, _, zones], crossings) =
            (board.timing(), board.places.iter().filter(|place| place.is_crossing()).count());
        let layout = Layout::new(cells_of(board), crossings, hold, zones);
        Some((board.task.fabric.objective.score(&layout), layout))
    }
}

fn cells_of(board: &Board<Lattice>) -> Vec<Timed> {
    let times: Vec<i16> = match board.task.pace {
        Pace::Held => {
            let [spans, _] = board.spans();
            spans
                .iter()
                .zip(&board.gates)
                .map(|(span, gate)| span.map_or(gate.time, |span| span.latest as i16))
                .collect()
        }
        _ => board.gates.iter().map(|gate| gate.time).collect(),
    };
    let mut cells = Vec::new();
    let mut lay = |(x, y): Node, layer, phase: i16, role| {
        let zone = if matches!(role, Role::Input(_) | Role::Fixed(_)) { 0 } else { phase.rem_euclid(4) as u8 };
        cells.push(Timed { cell: Cell { x: x as usize, y: y as usize, layer, zone, role }, phase });
    };
    board
        .gates
        .iter()
        .zip(&times)
        .for_each(|(gate, &time)| lay((2 * gate.node.0, 2 * gate.node.1), 0, time, Role::Plain));
    for (number, (net, tree)) in board.task.netlist.nets.iter().zip(&board.trees).enumerate() {
        let start = if let Source::Gate(gate) = net.source { times[gate] } else { 0 };
        for (at, step) in tree.iter().enumerate() {
            let (parent, sink) = (&tree[step.parent as usize], board.sink(number, step));
            let phase = if let Some(Sink::Gate(gate)) = sink { times[gate] } else { start + step.delay };
            let is_aloft = matches!(parent.state.run, Run::Via | Run::Above);
            if at > 0 {
                let between = (step.node.0 + parent.node.0, step.node.1 + parent.node.1);
                lay(between, if is_aloft { UPPER_LAYER } else { 0 }, phase, Role::Plain);
            }
            let is_via = step.state.run == Run::Via || is_aloft && step.state.run != Run::Above;
            let role = match (sink, net.source) {
                (Some(Sink::Output(port)), _) => Role::Output(port),
                (_, Source::Input(port)) if at == 0 => Role::Input(port),
                (_, Source::Constant) if at == 0 => Role::Fixed(step.state.is_inverted),
                _ if is_via => Role::Via,
                _ => Role::Plain,
            };
            let (node, is_crossing) = ((2 * step.node.0, 2 * step.node.1), board.place(step.node).is_crossing());
            let skips = |link| link == Link::Inverting || link == Link::Gap && is_crossing;
            if !board.is_in_gate(number, step)
                && !tree[at..].iter().any(|next| next.parent as usize == at && skips(next.link))
            {
                lay(node, if step.state.run == Run::Above { UPPER_LAYER } else { 0 }, phase, role);
            }
            (1..=UPPER_LAYER).filter(|_| is_via).for_each(|layer| lay(node, layer, phase, Role::Via));
        }
    }
    cells
}
