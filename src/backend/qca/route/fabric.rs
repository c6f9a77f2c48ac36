//! What the router needs to know of the ground that it builds on: single cells, or tiles under some clock.

use super::board::Board;

pub type Node = (i16, i16);

/// East, south, west and north.
pub const HEADINGS: [Node; 4] = [(1, 0), (0, 1), (-1, 0), (0, -1)];
pub const UNREACHABLE: i32 = 1 << 20;

pub fn ahead((x, y): Node, heading: u8) -> Node {
    let (east, south) = HEADINGS[usize::from(heading)];
    (x + east, y + south)
}

pub fn distance(a: Node, b: Node) -> i16 {
    (a.0 - b.0).abs() + (a.1 - b.1).abs()
}

/// How far a wire has come in its zone, in steps. Among tiles it is always one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Run {
    One,
    Two,
    /// Past six cells, stray fields could set the far end of a zone before the signal does.
    Full,
    /// Behind a weak link or a via, which could drive no more.
    Weak,
    /// It climbs to the upper layer here.
    Via,
    Above,
    /// An input or a fixed cell.
    Pin,
    Gate,
}

/// How a step is driven from the node before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Link {
    Plain,
    Inverting,
    /// Straight across another wire, with no cell on that node.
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

impl State {
    /// Of wires; pins and gates have no number.
    pub const COUNT: usize = 192;

    pub fn number(self) -> usize {
        usize::from(self.heading | self.zone << 2 | u8::from(self.is_inverted) << 4 | (self.run as u8) << 5)
    }

    pub fn numbered(number: usize) -> Self {
        let run = [Run::One, Run::Two, Run::Full, Run::Weak, Run::Via, Run::Above][number >> 5];
        Self { heading: number as u8 & 3, zone: number as u8 >> 2 & 3, is_inverted: number & 16 != 0, run }
    }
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
    Above {
        axis: u8,
    },
    /// Through a tile, with a bit for each of its two sides.
    Sides(u8),
}

/// What already leaves a step of a tree.
#[derive(Clone, Copy, Default)]
pub struct Branches {
    /// A bit for each.
    pub headings: u8,
    pub has_weak_link: bool,
    pub feeds_gate: bool,
    pub goes_on_in_zone: bool,
    pub is_output: bool,
}

pub trait Fabric: Clone + Send + Sync {
    type Layout: Clone + Send;

    /// The least that a step costs.
    const STEP_COST: i32;
    /// The most steps that a wire takes in one zone.
    const STEPS_A_ZONE: i32;
    /// The quarter cycle, from the change of the inputs, that an input's first zone stands for.
    const INPUT_PHASES: [i16; 4];
    /// Whether zones are tied to places, and a constant operand lies within its gate.
    const IS_TILED: bool;

    /// `None` if any zone will do.
    fn zone_at(&self, node: Node) -> Option<u8>;

    /// Whether a gate with this many wires into it can stand here, on a board of this `size`.
    fn holds_gate(&self, node: Node, operands: usize, size: Node) -> bool;

    /// Every next step from a node that `others` claim.
    fn steps(&self, node: Node, state: State, others: &[Claim], take: impl FnMut(State, Link));

    /// Whether a branch may leave a step of a tree by `next`, which `enters_gate` or not.
    fn may_branch(from: State, branches: Branches, next: State, link: Link, enters_gate: bool) -> bool;

    /// That of the step which ends in this state.
    fn cost(state: State) -> i32;

    /// What a wire claims of the node between two steps.
    fn claim(from: State, to: State, link: Link) -> Claim;

    /// What it costs that two wires share a node, if they can.
    fn crossing(&self, a: Claim, b: Claim) -> Option<i32>;

    /// About the least cost from `state` at `node` into a gate, which must be entered as `entry` is, from any side.
    fn least_cost(&self, node: Node, state: State, gate: Node, entry: State) -> i32;

    /// The steps that a wire would have to take against the clock, where that has one direction.
    fn disorder(&self, from: Node, to: Node) -> i16;

    /// The layout of a board without faults, and its score, if it is fit for use. Smaller is better.
    fn draw(board: &Board<Self>) -> Option<(f64, Self::Layout)>;
}
