//! What a wire may do from one node of the lattice to the next. A step lays two cells: one between, and one on the node.

use std::sync::LazyLock;

pub type Node = (i16, i16);

/// East, south, west and north.
pub const HEADINGS: [Node; 4] = [(1, 0), (0, 1), (-1, 0), (0, -1)];
/// Costs are in tenths of a cell. A new zone costs a little, which keeps the latency down.
pub const STEP_COST: i32 = 20;
const ZONE_COST: i32 = 2;
/// Least costs are tabulated up to this many nodes from a gate, and extrapolated beyond.
const REACH: i16 = 7;
pub const UNREACHABLE: i32 = 1 << 20;

/// How far a wire has come in its zone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Run {
    One,
    Two,
    /// Past six cells, stray fields could set the far end of a zone before the signal does.
    Full,
    /// Two cells behind a weak link, which could drive no more.
    Weak,
    /// An input or a fixed cell, which drives any zone.
    Pin,
    Gate,
}

/// How a step is driven. Both weak links leave out the cell on the node before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Link {
    Side,
    /// Round a corner, which inverts.
    Diagonal,
    /// Straight across another wire.
    Gap,
}

/// A wire as it arrives at a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct State {
    pub heading: u8,
    pub zone: u8,
    pub run: Run,
    pub is_inverted: bool,
}

pub fn ahead((x, y): Node, heading: u8) -> Node {
    let (east, south) = HEADINGS[usize::from(heading)];
    (x + east, y + south)
}

impl State {
    /// Of wires; pins and gates have no number.
    pub const COUNT: usize = 128;

    pub fn number(self) -> usize {
        usize::from(self.heading | self.zone << 2 | u8::from(self.is_inverted) << 4 | (self.run as u8) << 5)
    }

    pub fn numbered(number: usize) -> Self {
        let run = [Run::One, Run::Two, Run::Full, Run::Weak][number >> 5 & 3];
        Self { heading: number as u8 & 3, zone: number as u8 >> 2 & 3, is_inverted: number & 16 != 0, run }
    }

    /// That of the step which ends in this state.
    pub fn cost(self) -> i32 {
        STEP_COST + if matches!(self.run, Run::One | Run::Weak) { ZONE_COST } else { 0 }
    }

    /// Every next step but those across a gap.
    #[inline(always)]
    pub fn steps(self, mut take: impl FnMut(Self, Link)) {
        let next_zone = (self.zone + 1) % 4;
        for heading in 0..4 {
            let on = Self { heading, ..self };
            match self.run {
                Run::Pin => (0..4).for_each(|zone| take(Self { zone, run: Run::One, ..on }, Link::Side)),
                Run::Gate => take(Self { run: Run::Full, ..on }, Link::Side),
                _ if heading == self.heading ^ 2 => {}
                run => {
                    let (turns, inverse) =
                        (heading != self.heading, Self { run: Run::Weak, is_inverted: !self.is_inverted, ..on });
                    take(Self { zone: next_zone, run: Run::One, ..on }, Link::Side);
                    if matches!(run, Run::One | Run::Two) {
                        take(Self { run: if run == Run::One { Run::Two } else { Run::Full }, ..on }, Link::Side);
                        if turns {
                            take(inverse, Link::Diagonal);
                        }
                    }
                    // After one step, the corner would leave a cell alone in its zone, which holds nothing.
                    if turns && matches!(run, Run::Two | Run::Full) {
                        take(Self { zone: next_zone, ..inverse }, Link::Diagonal);
                    }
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
            state.steps(|next, _| {
                let to = ahead(node, next.heading);
                if to.0.abs().max(to.1.abs()) <= REACH && costs[slot(to, next)] + next.cost() < costs[slot(node, state)]
                {
                    (costs[slot(node, state)], has_changed) = (costs[slot(to, next)] + next.cost(), true);
                }
            });
        }
    }
    costs
});

/// About the least cost from `state` at `node` into a gate, which must be entered as `entry` is, from any side.
#[inline]
pub fn least_cost(node: Node, state: State, gate: Node, entry: State) -> i32 {
    let (x, y) = (node.0 - gate.0, node.1 - gate.1);
    let near = (x.clamp(1 - REACH, REACH - 1), y.clamp(1 - REACH, REACH - 1));
    let relative =
        State { zone: (state.zone + 4 - entry.zone) % 4, is_inverted: state.is_inverted ^ entry.is_inverted, ..state };
    LEAST_COSTS[slot(near, relative)] + (STEP_COST + ZONE_COST) * i32::from((x - near.0).abs() + (y - near.1).abs())
}
