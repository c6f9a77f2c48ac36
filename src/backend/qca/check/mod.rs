//! The checker: design rules on cells, and the logic that the cells compute.
//!
//! Signals run east and south, so it traces the tiles in reading order, and holds two rows of them at a time.

mod any_clock;
mod flow;
mod pins;
mod positions;
mod snap;

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::cells::{Cell, Role, SIDE};
use crate::base::Error;
use crate::layout::{Spot, ZONES};
use crate::network::{Gates, Mig, Signal};
pub(super) use any_clock::follow;
use flow::{Breach, Flow, Pattern, Value};
pub(super) use pins::pins_of;
use positions::{LAYERS, Move, Position, Positions};
pub(super) use snap::snap;

/// From a tile's first column or row to its last.
const ACROSS: isize = SIDE as isize - 1;
/// From a cell on the border of a tile to the one beside it, which lies on the far border of the next tile.
const TO_WEST: Move = Move::by((ACROSS, 0, 0));
const TO_NORTH: Move = Move::by((0, ACROSS, 0));
/// Likewise to the cells at its corners, each with the tile that holds it: so many to the east, and to the south.
const TO_CORNERS: [(Move, (isize, isize)); 6] = [
    (Move::by((ACROSS, -1, 0)), (-1, 0)),
    (Move::by((ACROSS, 1, 0)), (-1, 0)),
    (Move::by((-1, ACROSS, 0)), (0, -1)),
    (Move::by((1, ACROSS, 0)), (0, -1)),
    (Move::by((ACROSS, ACROSS, 0)), (-1, -1)),
    (Move::by((-ACROSS, ACROSS, 0)), (1, -1)),
];
const TWO_LAYERS_DOWN: Move = Move::by((0, 0, -2));
const ONE_LAYER_DOWN: Move = Move::by((0, 0, -1));
const ONE_LAYER_UP: Move = Move::by((0, 0, 1));

/// What the cells turned out to be.
#[derive(Debug)]
pub(super) struct Recovered {
    pub logic: Mig,
    /// The bounding box in tiles.
    pub size: (usize, usize),
    pub cells: u64,
    /// The complaint about the first pin that is not on the border.
    pub inner_pin: Option<Error>,
}

/// A tile whose signals are known.
#[derive(Default)]
struct Traced {
    cells: Positions,
    zone: u8,
    flow: Option<Rc<Flow>>,
    signals: Vec<Signal>,
    /// Ends of wires that no later tile has taken up yet.
    loose: Positions,
}

impl Traced {
    fn resolve(&self, value: Value) -> Signal {
        self.signals[value.signal] ^ value.inverted
    }

    fn signal_at(&self, at: Position) -> Option<Signal> {
        Some(self.resolve(self.flow.as_ref()?.value(at)?))
    }
}

#[derive(Default)]
struct Checker {
    flows: FxHashMap<Pattern, Rc<Flow>>,
    /// The tile being traced.
    spot: Spot,
    /// The row before and the current one, each with an empty tile at both ends.
    rows: [Vec<Traced>; 2],
    /// The signal of each input, until its cell is found.
    unseen_inputs: Vec<Option<Signal>>,
    outputs: Vec<Option<Signal>>,
    pins: Vec<(Spot, Position)>,
    size: (usize, usize),
}

fn rejection((x, y): Spot, (at, rule): Breach) -> Error {
    let (column, row, layer) = (SIDE * x + at.x, SIDE * y + at.y, at.layer);
    Error::rejected(format!("design rule broken at cell column {column}, row {row}, layer {layer}: {rule}"))
}

fn position(cell: &Cell) -> Position {
    Position { x: cell.x % SIDE, y: cell.y % SIDE, layer: cell.layer.into() }
}

/// Checks cells that come tile by tile and row by row.
pub(super) fn recover(cells: impl Iterator<Item = Cell>, inputs: usize, outputs: usize) -> Result<Recovered, Error> {
    let mut logic = Mig::new(inputs);
    let unseen_inputs = logic.inputs().into_iter().map(Some).collect();
    let mut checker = Checker { unseen_inputs, outputs: vec![None; outputs], ..Checker::default() };
    let (mut tile, mut count) = (Vec::new(), 0);
    cells.into_iter().try_for_each(|cell| -> Result<(), Error> {
        let spot = (cell.x / SIDE, cell.y / SIDE);
        if spot != checker.spot {
            checker.trace(&tile, &mut logic).map_err(|breach| rejection(checker.spot, breach))?;
            checker.move_to(spot)?;
            tile.clear();
        }
        count += 1;
        tile.push(cell);
        Ok(())
    })?;
    checker.trace(&tile, &mut logic).map_err(|breach| rejection(checker.spot, breach))?;
    checker.move_to((0, checker.spot.1 + 2))?;

    let Checker { unseen_inputs, outputs, pins, size: size @ (width, height), .. } = checker;
    let is_inside = |(x, y): Spot| x > 0 && y > 0 && x + 1 < width && y + 1 < height;
    let inner_pin = pins.iter().find(|pin| is_inside(pin.0));
    let inner_pin = inner_pin.map(|&(spot, at)| rejection(spot, (at, "pins: this one is not on the border")));
    if unseen_inputs.iter().any(Option::is_some) || outputs.contains(&None) {
        return Err(Error::rejected("design rule broken: an input or output has no cell"));
    }
    logic.set_outputs(outputs.into_iter().flatten().collect());
    Ok(Recovered { logic: logic.cleaned(), size, cells: count, inner_pin })
}

/// The cells of a tile, with the inputs and fixed ones as driven.
fn pattern_of(cells: &[Cell], zone: u8) -> Result<Pattern, Breach> {
    let mut pattern = Pattern::default();
    for cell in cells {
        let at = position(cell);
        if at.layer >= LAYERS || pattern.cells.has(at) {
            return Err((at, "overlap: two cells lie here, or one above the third layer"));
        } else if cell.zone != zone {
            return Err((at, "clock: the cells of this tile are not all in one zone"));
        }
        pattern.cells = pattern.cells.with(at);
        match cell.role {
            Role::Input(_) => pattern.inputs = pattern.inputs.with(at),
            Role::Output(_) => pattern.outputs = pattern.outputs.with(at),
            Role::Fixed(_) => pattern.driven = pattern.driven.with(at),
            Role::Plain | Role::Via => {}
        }
    }
    pattern.driven = pattern.driven | pattern.inputs;
    Ok(pattern)
}

/// The cells of `pattern` that take up a wire of `feeder`, which lies the way `to` says.
fn take_up(pattern: &Pattern, zone: u8, feeder: &mut Traced, to: Move) -> Result<Positions, Breach> {
    // Two vias side by side pass one signal, which is counted on the lowest layer.
    let touching = pattern.cells.leading_to(feeder.cells, to);
    let via_tops = touching.leading_to(touching, ONE_LAYER_DOWN).leading_to(touching, TWO_LAYERS_DOWN);
    let entries = touching - via_tops - touching.leading_to(via_tops, ONE_LAYER_UP);
    for at in entries.iter() {
        if (feeder.zone + 1) % ZONES != zone {
            return Err((at, "clock order: this zone does not follow that of the tile before"));
        }
        match at.moved(to.step) {
            Some(end) if feeder.loose.has(end) && !pattern.driven.has(at) => feeder.loose = feeder.loose.without(end),
            _ => return Err((at, "spacing: this cell touches the next tile where no wire passes")),
        }
    }
    Ok(entries)
}

impl Checker {
    /// A row is dropped once nothing can take up its wires any more.
    fn move_to(&mut self, spot: Spot) -> Result<(), Error> {
        for row in self.spot.1..spot.1 {
            for (index, tile) in self.rows[0].iter_mut().enumerate() {
                if let Some(at) = tile.loose.first() {
                    return Err(rejection((index - 1, row - 1), (at, "connection: a wire ends here, unused")));
                }
                (tile.cells, tile.flow) = (Positions::NONE, None);
            }
            self.rows.swap(0, 1);
        }
        self.spot = spot;
        Ok(())
    }

    /// The tile so many to the east and to the south of the one being traced.
    fn tile(&mut self, (east, south): (isize, isize)) -> &mut Traced {
        &mut self.rows[(1 + south) as usize][(self.spot.0 + 1).wrapping_add_signed(east)]
    }

    fn trace(&mut self, cells: &[Cell], logic: &mut Mig) -> Result<(), Breach> {
        let Some(zone) = cells.first().map(|cell| cell.zone) else { return Ok(()) };
        self.size = (self.size.0.max(self.spot.0 + 1), self.spot.1 + 1);
        self.rows.iter_mut().for_each(|row| row.resize_with(self.size.0 + 2, Traced::default));
        let mut pattern = pattern_of(cells, zone)?;
        let from_west = take_up(&pattern, zone, self.tile((-1, 0)), TO_WEST)?;
        pattern.driven = pattern.driven | from_west;
        let from_north = take_up(&pattern, zone, self.tile((0, -1)), TO_NORTH)?;
        pattern.driven = pattern.driven | from_north;
        let flow = match self.flows.get(&pattern) {
            Some(flow) => flow.clone(),
            None => self.flows.entry(pattern).or_insert(Rc::new(Flow::through(&pattern)?)).clone(),
        };

        let mut tile = std::mem::take(self.tile((0, 0)));
        tile.signals.clear();
        for at in pattern.driven.iter() {
            let signal = if from_west.has(at) {
                self.signal_beyond(at, TO_WEST, (-1, 0))
            } else if from_north.has(at) {
                self.signal_beyond(at, TO_NORTH, (0, -1))
            } else {
                cells.iter().find(|cell| position(cell) == at).and_then(|cell| self.own_signal(cell))
            };
            tile.signals.push(signal.ok_or((at, "pins: this input's label is not unique"))?);
        }
        for vote in &flow.votes {
            let [a, b, c] = vote.map(|value| tile.resolve(value));
            tile.signals.push(logic.maj(a, b, c));
        }
        (tile.cells, tile.zone, tile.loose, tile.flow) = (pattern.cells, zone, flow.ends, Some(flow));
        self.check_corners(&tile)?;
        self.note_pin(&tile, &pattern, cells)?;
        *self.tile((0, 0)) = tile;
        Ok(())
    }

    fn signal_beyond(&mut self, at: Position, to: Move, neighbour: (isize, isize)) -> Option<Signal> {
        self.tile(neighbour).signal_at(at.moved(to.step)?)
    }

    /// That of a fixed cell, or of an input that no other cell has claimed.
    fn own_signal(&mut self, cell: &Cell) -> Option<Signal> {
        match cell.role {
            Role::Fixed(value) => Some(Signal::FALSE ^ value),
            Role::Input(port) => self.unseen_inputs.get_mut(port)?.take(),
            Role::Plain | Role::Via | Role::Output(_) => None,
        }
    }

    fn check_corners(&mut self, tile: &Traced) -> Result<(), Breach> {
        for (to, neighbour) in TO_CORNERS {
            for at in tile.cells.leading_to(self.tile(neighbour).cells, to).iter() {
                if self.signal_beyond(at, to, neighbour) != tile.signal_at(at) {
                    return Err((at, "spacing: two different signals touch at a corner"));
                }
            }
        }
        Ok(())
    }

    fn note_pin(&mut self, tile: &Traced, pattern: &Pattern, cells: &[Cell]) -> Result<(), Breach> {
        let pins = pattern.inputs | pattern.outputs;
        let Some(at) = pins.first() else { return Ok(()) };
        if pins.len() > 1 || tile.signals.len() > 1 {
            return Err((at, "pins: this one has no tile of its own"));
        }
        self.pins.push((self.spot, at));
        for cell in cells {
            if let Role::Output(port) = cell.role {
                match self.outputs.get_mut(port) {
                    Some(slot @ None) => *slot = tile.signal_at(at),
                    _ => return Err((at, "pins: this output's label is not unique")),
                }
            }
        }
        Ok(())
    }
}
