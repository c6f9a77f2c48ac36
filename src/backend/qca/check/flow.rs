//! Follows the signals through the cells of one tile, by adjacency alone: it knows no tile drawings.

use super::positions::{POSITIONS, Position, Positions, Step};

/// The most cells that a signal may pass in one zone; longer wires lose their polarisation.
const MAX_RUN: u8 = 12;
/// One cell alone cannot hold a value.
const MIN_RUN: u8 = 2;
const VIA_LAYER: usize = 1;

const SIDES: &[Step] = &[(1, 0, 0), (0, 1, 0), (-1, 0, 0), (0, -1, 0)];
const STACKED: &[Step] = &[(0, 0, 1), (0, 0, -1)];
const CORNERS: &[Step] = &[(1, 1, 0), (1, -1, 0), (-1, 1, 0), (-1, -1, 0)];

/// A cell, and the rule that it breaks.
pub(super) type Breach = (Position, &'static str);

/// The cells of one tile.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Pattern {
    pub cells: Positions,
    /// Inputs, fixed cells, and cells that touch the tile before.
    pub driven: Positions,
    pub inputs: Positions,
    pub outputs: Positions,
}

impl Pattern {
    fn near(&self, at: Position, steps: &[Step]) -> Vec<Position> {
        steps.iter().filter_map(|&step| at.moved(step)).filter(|&other| self.cells.has(other)).collect()
    }

    /// Whether the cell is the middle of a cross.
    fn is_voter(&self, at: Position) -> bool {
        self.near(at, SIDES).len() == SIDES.len()
    }

    fn share_a_voter(&self, a: Position, b: Position) -> bool {
        self.near(a, SIDES).into_iter().any(|middle| self.is_voter(middle) && self.near(b, SIDES).contains(&middle))
    }
}

/// A signal of the tile, or its complement. The driven cells are numbered first, then the votes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Value {
    pub signal: usize,
    pub inverted: bool,
}

pub(super) struct Flow {
    values: [Option<Value>; POSITIONS],
    /// The cells that each signal has passed in this tile.
    runs: [u8; POSITIONS],
    /// The operands of each majority.
    pub votes: Vec<[Value; 3]>,
    /// Cells that pass their signal to nothing in this tile, and are no pins.
    pub ends: Positions,
}

/// A cell that takes its value from its `drivers`.
struct Coupling {
    cell: Position,
    drivers: Vec<Position>,
    inverts: bool,
}

impl Flow {
    pub fn through(pattern: &Pattern) -> Result<Self, Breach> {
        let ends = pattern.cells - pattern.outputs;
        let mut flow = Self { values: [None; POSITIONS], runs: [1; POSITIONS], votes: Vec::new(), ends };
        for (signal, at) in pattern.driven.iter().enumerate() {
            flow.values[at.index()] = Some(Value { signal, inverted: false });
        }
        while let Some(coupling) = flow.strongest_coupling(pattern) {
            flow.follow(pattern, coupling)?;
        }
        if let Some(breach) = pattern.cells.iter().find_map(|at| Some((at, flow.broken_rule(pattern, at)?))) {
            return Err(breach);
        }
        flow.ends = flow.ends - pattern.inputs;
        Ok(flow)
    }

    pub fn value(&self, at: Position) -> Option<Value> {
        self.values[at.index()]
    }

    /// Of the cells that have no value yet. A cell listens to a diagonal one only if nothing else reaches it.
    fn strongest_coupling(&self, pattern: &Pattern) -> Option<Coupling> {
        let waiting = |steps: &'static [Step], inverts: bool| {
            pattern.cells.iter().filter(|&cell| self.value(cell).is_none()).map(move |cell| {
                let drivers = pattern.near(cell, steps).into_iter().filter(|&other| self.value(other).is_some());
                Coupling { cell, drivers: drivers.collect(), inverts }
            })
        };
        let wire = |steps, inverts| {
            let heard = waiting(steps, inverts).filter(|next| !pattern.is_voter(next.cell) && !next.drivers.is_empty());
            heard.min_by_key(|next| self.runs[next.drivers[0].index()])
        };
        let vote = || waiting(SIDES, false).find(|next| pattern.is_voter(next.cell) && next.drivers.len() == 3);
        wire(SIDES, false).or_else(|| wire(STACKED, true)).or_else(vote).or_else(|| wire(CORNERS, true))
    }

    fn follow(&mut self, pattern: &Pattern, Coupling { cell, drivers, inverts }: Coupling) -> Result<(), Breach> {
        let heard: Vec<Value> = drivers.iter().filter_map(|&driver| self.value(driver)).collect();
        let value = if pattern.is_voter(cell) {
            let signal = pattern.driven.len() + self.votes.len();
            self.votes.push([heard[0], heard[1], heard[2]]);
            Value { signal, inverted: false }
        } else if heard.iter().all(|&value| value == heard[0]) {
            Value { signal: heard[0].signal, inverted: heard[0].inverted != inverts }
        } else {
            return Err((cell, "spacing: two different signals drive this cell"));
        };
        self.values[cell.index()] = Some(value);
        for driver in drivers {
            self.ends = self.ends.without(driver);
            self.runs[cell.index()] = self.runs[cell.index()].max(self.runs[driver.index()] + 1);
        }
        Ok(())
    }

    fn broken_rule(&self, pattern: &Pattern, at: Position) -> Option<&'static str> {
        let signal = |at: Position| self.value(at).map(|value| value.signal);
        let (sides, run) = (pattern.near(at, SIDES), self.runs[at.index()]);
        let is_full_stack = pattern.near(at, STACKED).len() == STACKED.len();
        let differs_at_side = |&other: &Position| !pattern.is_voter(other) && self.value(other) != self.value(at);
        let differs_at_corner = |&other: &Position| signal(other) != signal(at) && !pattern.share_a_voter(at, other);
        let is_last = self.ends.has(at) || pattern.outputs.has(at);
        let is_lone_input = pattern.cells.len() == 1 && pattern.inputs.has(at);
        if at.layer == VIA_LAYER && !(is_full_stack && sides.is_empty()) {
            Some("via: it is not a full stack of three cells")
        } else if self.value(at).is_none() {
            Some("connection: no signal reaches this cell")
        } else if at.layer > 0 && !self.votes.is_empty() {
            Some("crossing: a wire runs above a gate")
        } else if !pattern.is_voter(at) && sides.iter().any(differs_at_side) {
            Some("spacing: two different signals touch")
        } else if pattern.near(at, CORNERS).iter().any(differs_at_corner) {
            Some("spacing: two different signals touch at a corner")
        } else if run > MAX_RUN {
            Some("zone length: a signal passes more than 12 cells in one zone")
        } else if run < MIN_RUN && is_last && !is_lone_input {
            Some("zone length: a signal passes only one cell in this zone")
        } else {
            None
        }
    }
}
