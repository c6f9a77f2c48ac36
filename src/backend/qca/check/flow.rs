//! Follows the signals through the cells of one tile, by adjacency alone: it knows no tile drawings.

/// Cells as a bit set: 25 bits a layer, row by row.
pub(super) type Mask = u128;

pub(super) const POSITIONS: usize = 75;
/// The most cells that a signal may pass in one zone; longer wires lose their polarisation.
const MAX_RUN: u8 = 12;

pub(super) fn position(x: usize, y: usize, layer: usize) -> usize {
    25 * layer + 5 * y + x
}

pub(super) fn members(mut mask: Mask) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let first = (mask != 0).then(|| mask.trailing_zeros() as usize)?;
        mask &= mask - 1;
        Some(first)
    })
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Shape {
    pub cells: Mask,
    /// Inputs, fixed cells, and cells that touch the tile before.
    pub driven: Mask,
    pub inputs: Mask,
    pub outputs: Mask,
}

/// A signal of the tile, or its complement. The driven cells are numbered first, then the votes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Value {
    pub signal: u8,
    pub inverted: bool,
}

pub(super) struct Flow {
    pub values: [Option<Value>; POSITIONS],
    /// The operands of each majority.
    pub votes: Vec<[Value; 3]>,
    /// Cells that pass their signal to nothing in this tile, and are no outputs.
    pub ends: Mask,
}

const SIDES: [(isize, isize, isize); 4] = [(1, 0, 0), (0, 1, 0), (-1, 0, 0), (0, -1, 0)];
const STACKED: [(isize, isize, isize); 2] = [(0, 0, 1), (0, 0, -1)];
const CORNERS: [(isize, isize, isize); 4] = [(1, 1, 0), (1, -1, 0), (-1, 1, 0), (-1, -1, 0)];

fn around(cells: Mask, at: usize, steps: &[(isize, isize, isize)]) -> Vec<usize> {
    let within = |at: usize, step: isize, end: usize| at.checked_add_signed(step).filter(|&moved| moved < end);
    let neighbour = |&(x, y, z): &(isize, isize, isize)| {
        Some(position(within(at % 5, x, 5)?, within(at / 5 % 5, y, 5)?, within(at / 25, z, 3)?))
    };
    steps.iter().filter_map(neighbour).filter(|&other| cells >> other & 1 == 1).collect()
}

/// The flow through a tile, or the position of a cell and the rule that it breaks.
pub(super) fn follow(shape: &Shape) -> Result<Flow, (usize, &'static str)> {
    let near = |at: usize, steps: &[_]| around(shape.cells, at, steps);
    let is_voter = |at: usize| near(at, &SIDES).len() == 4;
    let flipped = |value: Value| Value { inverted: !value.inverted, ..value };
    let mut flow = Flow { values: [None; POSITIONS], votes: Vec::new(), ends: shape.cells & !shape.outputs };
    let mut runs = [1; POSITIONS];
    for (signal, at) in members(shape.driven).enumerate() {
        flow.values[at] = Some(Value { signal: signal as u8, inverted: false });
    }
    // Strong couplings decide first: a cell listens to a diagonal one only if nothing else reaches it.
    for _ in 0..POSITIONS {
        let known = |at: usize, steps: &[_]| -> Vec<usize> {
            near(at, steps).into_iter().filter(|&other| flow.values[other].is_some()).collect()
        };
        let waiting = || members(shape.cells).filter(|&at| flow.values[at].is_none());
        let coupled = |steps: &[_], inverts: bool| {
            let heard = waiting().filter(|&at| !is_voter(at)).map(|at| (at, known(at, steps), inverts));
            heard.filter(|heard| !heard.1.is_empty()).min_by_key(|heard| runs[heard.1[0]])
        };
        let vote = || {
            waiting()
                .filter(|&at| is_voter(at))
                .map(|at| (at, known(at, &SIDES), false))
                .find(|heard| heard.1.len() == 3)
        };
        let next = coupled(&SIDES, false)
            .or_else(|| coupled(&STACKED, true))
            .or_else(vote)
            .or_else(|| coupled(&CORNERS, true));
        let Some((at, drivers, inverts)) = next else { break };
        let heard: Vec<Value> = drivers.iter().filter_map(|&driver| flow.values[driver]).collect();
        flow.values[at] = Some(if is_voter(at) {
            flow.votes.push([heard[0], heard[1], heard[2]]);
            Value { signal: (shape.driven.count_ones() as usize + flow.votes.len() - 1) as u8, inverted: false }
        } else if heard.iter().any(|&value| value != heard[0]) {
            return Err((at, "spacing: two different signals drive this cell"));
        } else if inverts {
            flipped(heard[0])
        } else {
            heard[0]
        });
        for driver in drivers {
            flow.ends &= !(1 << driver);
            runs[at] = runs[at].max(runs[driver] + 1);
        }
    }
    for at in members(shape.cells) {
        let stack = near(at, &STACKED).len();
        let is_lone_input = shape.cells == shape.inputs && shape.cells == 1 << at;
        let signal = |at: usize| flow.values[at].map(|value| value.signal);
        let shares_voter = |other: usize| {
            near(at, &SIDES).into_iter().any(|middle| is_voter(middle) && near(other, &SIDES).contains(&middle))
        };
        let complaint = if at / 25 == 1 && (stack != 2 || !near(at, &SIDES).is_empty()) {
            "via: it is not a full stack of three cells"
        } else if flow.values[at].is_none() {
            "connection: no signal reaches this cell"
        } else if at >= 25 && !flow.votes.is_empty() {
            "crossing: a wire runs above a gate"
        } else if !is_voter(at)
            && near(at, &SIDES).iter().any(|&other| !is_voter(other) && flow.values[other] != flow.values[at])
        {
            "spacing: two different signals touch"
        } else if near(at, &CORNERS).into_iter().any(|other| signal(other) != signal(at) && !shares_voter(other)) {
            "spacing: two different signals touch at a corner"
        } else if runs[at] > MAX_RUN {
            "zone length: a signal passes more than 12 cells in one zone"
        } else if runs[at] < 2 && (flow.ends | shape.outputs) >> at & 1 == 1 && !is_lone_input {
            "zone length: a signal passes only one cell in this zone"
        } else {
            continue;
        };
        return Err((at, complaint));
    }
    flow.ends &= !shape.inputs;
    Ok(flow)
}
