//! The same rules for tiles under any clock. Signals may run any way and in loops, so it holds all tiles at once.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::flow::{Flow, Value};
use super::positions::{Position, Positions};
use super::{pattern_of, position, rejection};
use crate::backend::qca::cells::{Cell, Role, SIDE};
use crate::backend::qca::pace::{Span, cycle_of};
use crate::base::{Error, Result};
use crate::layout::{Side, Spot, ZONES};
use crate::network::{Gates, Mig, Signal};

/// What cells without a loop compute, how long a vector must stand for its outputs, and how long before the next.
pub struct Followed {
    pub logic: Mig,
    pub hold: usize,
    pub interval: usize,
}

/// What drives a cell from outside its tile's flow.
enum Drive {
    Own(Cell),
    Tile(Spot, Position),
}

struct Traced {
    flow: Flow,
    drives: Vec<Drive>,
    /// Of the driven cells, and then of the votes, as far as they are known. A constant has no span.
    signals: Vec<Option<(Signal, Option<Span>)>>,
}

impl Traced {
    fn resolve(&self, value: Value) -> Option<(Signal, Option<Span>)> {
        self.signals[value.signal].map(|(signal, span)| (signal ^ value.inverted, span))
    }
}

fn spot(cell: &Cell) -> Spot {
    (cell.x / SIDE, cell.y / SIDE)
}

type Places<'a> = FxHashMap<(usize, usize, u8), &'a Cell>;

/// The cell of the tile before that passes its signal to this one, if any does.
fn feeder<'a>(cell: &Cell, places: &Places<'a>) -> Result<Option<&'a Cell>> {
    let refuse = |rule| Err(rejection(spot(cell), (position(cell), rule)));
    let beyond = |(x, y): Spot, layer| places.get(&(x, y, layer)).copied().filter(|other| spot(other) != spot(cell));
    let corners = [Side::North, Side::South]
        .into_iter()
        .flat_map(|up| [Side::West, Side::East].map(|side| side.of(up.of((cell.x, cell.y))?)));
    if corners.flatten().any(|corner| beyond(corner, cell.layer).is_some()) {
        return refuse("spacing: two tiles touch at a corner");
    }
    let Some(other) = Side::ALL.into_iter().find_map(|side| beyond(side.of((cell.x, cell.y))?, cell.layer)) else {
        return Ok(None);
    };
    match [cell, other].map(|own| matches!(own.role, Role::Fixed(_))) {
        [true, true] => Ok(None),
        [true, _] | [_, true] => refuse("spacing: this cell touches the next tile where no wire passes"),
        // Two vias side by side pass one signal, which is counted on the lowest layer.
        _ if cell.layer > 0 && beyond((other.x, other.y), 0).is_some() && places.contains_key(&(cell.x, cell.y, 0)) => {
            Ok(None)
        }
        _ if (other.zone + 1) % ZONES == cell.zone => Ok(Some(other)),
        _ if (cell.zone + 1) % ZONES == other.zone => Ok(None),
        _ => refuse("clock order: this zone neither follows nor precedes that of the next tile"),
    }
}

fn traced(cells: &[Cell]) -> Result<BTreeMap<Spot, Traced>> {
    let places: Places = cells.iter().map(|cell| ((cell.x, cell.y, cell.layer), cell)).collect();
    let (mut tiles, mut taken) = (BTreeMap::new(), FxHashMap::<Spot, Positions>::default());
    for own in cells.chunk_by(|a, b| spot(a) == spot(b)) {
        let refuse = |breach| rejection(spot(&own[0]), breach);
        let (mut pattern, mut drives) = (pattern_of(own, own[0].zone).map_err(refuse)?, BTreeMap::new());
        for cell in own {
            let at = position(cell);
            if let Some(other) = feeder(cell, &places)? {
                let taken = taken.entry(spot(other)).or_default();
                (pattern.driven, *taken) = (pattern.driven.with(at), taken.with(position(other)));
                drives.insert(at.index(), Drive::Tile(spot(other), position(other)));
            } else if pattern.driven.has(at) {
                drives.insert(at.index(), Drive::Own(*cell));
            }
        }
        let flow = Flow::through(&pattern).map_err(refuse)?;
        let (pins, signals) = (pattern.inputs | pattern.outputs, vec![None; drives.len() + flow.votes.len()]);
        if let Some(at) = pins.first().filter(|_| pins.len() > 1 || signals.len() > 1) {
            return Err(refuse((at, "pins: this one has no tile of its own")));
        }
        tiles.insert(spot(&own[0]), Traced { flow, drives: drives.into_values().collect(), signals });
    }
    for (&spot, tile) in &tiles {
        let taken = taken.get(&spot).copied().unwrap_or_default();
        if let Some(at) = (tile.flow.ends - taken).first() {
            return Err(rejection(spot, (at, "connection: a wire ends here, unused")));
        } else if let Some(at) = (taken - tile.flow.ends).first() {
            return Err(rejection(spot, (at, "spacing: this cell touches the next tile where no wire passes")));
        }
    }
    Ok(tiles)
}

/// Checks cells that come tile by tile. If they `may_loop`, only the rules are checked.
pub fn follow(cells: &[Cell], inputs: usize, outputs: usize, may_loop: bool) -> Result<Option<Followed>> {
    let (mut tiles, mut logic) = (traced(cells)?, Mig::new(inputs));
    let pins = || cells.iter().filter(|cell| matches!(cell.role, Role::Input(_) | Role::Output(_)));
    if pins().count() != inputs + outputs {
        return Err(Error::rejected("design rule broken: an input or output has no cell, or several"));
    } else if may_loop {
        return Ok(None);
    }
    let mut open: Vec<(Spot, usize)> =
        tiles.iter().flat_map(|(&spot, tile)| (0..tile.signals.len()).map(move |signal| (spot, signal))).collect();
    while !open.is_empty() {
        let before = open.len();
        open.retain(|&(spot, signal)| {
            let tile = &tiles[&spot];
            let found = match tile.drives.get(signal) {
                Some(&Drive::Own(Cell { role: Role::Input(port), zone, .. })) => {
                    Some((logic.input(port), Some(Span::of_input((i32::from(zone) + 2) % 4 - 2))))
                }
                Some(Drive::Own(cell)) => Some((Signal::FALSE ^ (cell.role == Role::Fixed(true)), None)),
                Some(&Drive::Tile(from, at)) => (tiles[&from].flow.value(at))
                    .and_then(|value| tiles[&from].resolve(value))
                    .map(|(signal, span)| (signal, span.map(|span| span.after(1)))),
                None => match tile.flow.votes[signal - tile.drives.len()].map(|value| tile.resolve(value)) {
                    [Some(a), Some(b), Some(c)] => {
                        Some((logic.maj(a.0, b.0, c.0), [a.1, b.1, c.1].into_iter().flatten().reduce(Span::with)))
                    }
                    _ => None,
                },
            };
            tiles.entry(spot).and_modify(|tile| tile.signals[signal] = found);
            found.is_none()
        });
        if open.len() == before {
            let (x, y) = open[0].0;
            return Err(Error::rejected(format!(
                "design rule broken: the tile at column {x}, row {y} lies in or behind a loop"
            )));
        }
    }
    let (mut signals, mut hold, mut interval) = (vec![Signal::FALSE; outputs], 1, 1);
    for cell in pins() {
        let tile = &tiles[&spot(cell)];
        let found = tile.flow.value(position(cell)).and_then(|value| tile.resolve(value));
        if let (Role::Output(port), Some((signal, span))) = (cell.role, found) {
            signals[port] = signal;
            hold = hold.max(span.map_or(0, |span| cycle_of(span.latest) + 1));
            interval = interval.max(span.map_or(0, Span::interval));
        }
    }
    logic.set_outputs(signals);
    Ok(Some(Followed { logic: logic.cleaned(), hold: hold as usize, interval: interval as usize }))
}
