//! The checker: design rules on cells, and the logic that the cells compute. It holds two rows of tiles at a time.

mod flow;

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::cells::{Cell, Role, SIDE};
use super::design::{Design, Function};
use crate::base::text::shown;
use crate::base::{Error, Result};
use crate::network::{Gates, Mig, Signal};
use crate::tech::Geometry;
use flow::{Flow, Mask, Shape, Value, follow, members, position};

const LAYERS: Mask = 1 | 1 << 25 | 1 << 50;
const FIRST_ROW: Mask = 0b11111 * LAYERS;
const FIRST_COLUMN: Mask = 0b1_00001_00001_00001_00001 * LAYERS;

/// What the cells turned out to be.
#[derive(Debug)]
pub(super) struct Recovered {
    pub logic: Mig,
    /// The bounding box in tiles.
    pub size: (usize, usize),
    pub cells: u64,
}

/// A tile whose signals are known.
#[derive(Default)]
struct Traced {
    cells: Mask,
    zone: u8,
    flow: Option<Rc<Flow>>,
    signals: Vec<Signal>,
    /// Ends of wires that no later tile has taken up yet.
    loose: Mask,
}

impl Traced {
    fn resolve(&self, value: Value) -> Signal {
        self.signals[usize::from(value.signal)] ^ value.inverted
    }

    fn signal_at(&self, at: usize) -> Option<Signal> {
        Some(self.resolve(self.flow.as_ref()?.values[at]?))
    }
}

struct Checker {
    logic: Mig,
    flows: FxHashMap<Shape, Rc<Flow>>,
    /// The row before and the current one. Tile `x` is at index `x + 1`.
    rows: [Vec<Traced>; 2],
    row: usize,
    seen_inputs: Vec<bool>,
    outputs: Vec<Option<Signal>>,
    pins: Vec<(usize, usize)>,
    size: (usize, usize),
}

fn breach((x, y): (usize, usize), at: usize, complaint: &str) -> Error {
    let (column, row, layer) = (SIDE * x + at % 5, SIDE * y + at / 5 % 5, at / 25);
    Error::rejected(format!("design rule broken at cell column {column}, row {row}, layer {layer}: {complaint}"))
}

/// The `touching` cells by which signals enter. Two vias side by side pass one signal, counted on the lowest layer.
fn entries(touching: Mask) -> Mask {
    let vias = touching & touching >> 25 & touching >> 50;
    touching & !(vias << 25 | vias << 50)
}

/// Checks cells that come tile by tile and row by row.
pub(super) fn recover(cells: impl Iterator<Item = Cell>, inputs: usize, outputs: usize) -> Result<Recovered> {
    let mut checker = Checker {
        logic: Mig::new(inputs),
        flows: FxHashMap::default(),
        rows: [Vec::new(), Vec::new()],
        row: 0,
        seen_inputs: vec![false; inputs],
        outputs: vec![None; outputs],
        pins: Vec::new(),
        size: (0, 0),
    };
    let tile_of = |cell: &Cell| (cell.x / SIDE, cell.y / SIDE);
    let (mut group, mut count) = (Vec::new(), 0);
    let mut spot = (0, 0);
    cells.into_iter().try_for_each(|cell| -> Result<()> {
        if tile_of(&cell) != spot {
            checker.trace(spot, &group)?;
            group.clear();
            spot = tile_of(&cell);
        }
        count += 1;
        group.push(cell);
        Ok(())
    })?;
    checker.trace(spot, &group)?;
    checker.advance_to(checker.row + 2)?;
    let Checker { mut logic, seen_inputs, outputs, pins, size, .. } = checker;
    let is_inside = |&&(x, y): &&(usize, usize)| x > 0 && y > 0 && x + 1 < size.0 && y + 1 < size.1;
    if let Some(&pin) = pins.iter().find(is_inside) {
        return Err(breach(pin, position(2, 2, 0), "pins: this one is not on the border"));
    }
    let outputs = outputs.into_iter().collect::<Option<_>>().filter(|_| !seen_inputs.contains(&false));
    logic.set_outputs(outputs.ok_or_else(|| Error::rejected("design rule broken: an input or output has no cell"))?);
    Ok(Recovered { logic: logic.cleaned(), size, cells: count })
}

impl Checker {
    fn advance_to(&mut self, row: usize) -> Result<()> {
        while self.row < row {
            for (index, tile) in self.rows[0].iter_mut().enumerate() {
                if let Some(at) = members(tile.loose).next() {
                    return Err(breach((index - 1, self.row - 1), at, "connection: a wire ends here, unused"));
                }
                (tile.cells, tile.flow) = (0, None);
            }
            self.rows.swap(0, 1);
            self.row += 1;
        }
        Ok(())
    }

    fn trace(&mut self, spot: (usize, usize), cells: &[Cell]) -> Result<()> {
        let Some(zone) = cells.first().map(|cell| cell.zone) else { return Ok(()) };
        self.advance_to(spot.1)?;
        self.size = (self.size.0.max(spot.0 + 1), spot.1 + 1);
        for row in self.rows.iter_mut().filter(|row| row.len() < spot.0 + 3) {
            row.resize_with(spot.0 + 3, Traced::default);
        }
        let place = |cell: &Cell| position(cell.x % SIDE, cell.y % SIDE, cell.layer.into());
        let mut shape = Shape::default();
        for cell in cells {
            let at = place(cell);
            if cell.layer > 2 || shape.cells >> at & 1 == 1 {
                return Err(breach(spot, at, "overlap: two cells lie here, or one above the third layer"));
            } else if cell.zone != zone {
                return Err(breach(spot, at, "clock: the cells of this tile are not all in one zone"));
            }
            shape.cells |= 1 << at;
            match cell.role {
                Role::Input(_) => shape.inputs |= 1 << at,
                Role::Output(_) => shape.outputs |= 1 << at,
                Role::Fixed(_) => shape.driven |= 1 << at,
                Role::Plain | Role::Via => {}
            }
        }
        let ([before, current], index) = (&mut self.rows, spot.0 + 1);
        let (west, tile) = current.split_at_mut(index);
        let (west, tile) = (&mut west[index - 1], &mut tile[0]);
        let from_west = entries(west.cells >> 4 & shape.cells & FIRST_COLUMN);
        let from_north = entries(before[index].cells >> 20 & shape.cells & FIRST_ROW);
        let own = shape.driven | shape.inputs;
        for (feeder, entries, shift) in [(&mut *west, from_west, 4), (&mut before[index], from_north, 20)] {
            let first = entries.trailing_zeros() as usize;
            if entries != 0 && (feeder.zone + 1) % 4 != zone {
                return Err(breach(spot, first, "clock order: this zone does not follow that of the tile before"));
            } else if entries << shift & !feeder.loose != 0 || entries & own != 0 || from_west & from_north != 0 {
                return Err(breach(spot, first, "spacing: this cell touches the next tile where no wire passes"));
            }
            feeder.loose &= !(entries << shift);
        }
        shape.driven = own | from_west | from_north;
        let flow = match self.flows.get(&shape) {
            Some(flow) => flow.clone(),
            None => {
                let flow = Rc::new(follow(&shape).map_err(|(at, complaint)| breach(spot, at, complaint))?);
                self.flows.entry(shape).or_insert(flow).clone()
            }
        };
        tile.signals.clear();
        for at in members(shape.driven) {
            let signal = if from_west >> at & 1 == 1 {
                west.signal_at(at + 4)
            } else if from_north >> at & 1 == 1 {
                before[index].signal_at(at + 20)
            } else {
                match cells.iter().find(|cell| place(cell) == at).map(|cell| cell.role) {
                    Some(Role::Fixed(value)) => Some(Signal::FALSE ^ value),
                    Some(Role::Input(port)) if self.seen_inputs.get(port) == Some(&false) => {
                        self.seen_inputs[port] = true;
                        Some(self.logic.input(port))
                    }
                    _ => None,
                }
            };
            tile.signals.push(signal.ok_or_else(|| breach(spot, at, "pins: this input's label is not unique"))?);
        }
        for vote in &flow.votes {
            let [a, b, c] = vote.map(|value| tile.resolve(value));
            tile.signals.push(self.logic.maj(a, b, c));
        }
        (tile.cells, tile.zone, tile.loose, tile.flow) = (shape.cells, zone, flow.ends, Some(flow));

        // Each neighbour, the cells here that have one of its cells at a corner, and how far on that one is numbered.
        let (top, left, north) = (shape.cells & FIRST_ROW, shape.cells & FIRST_COLUMN, &before[index]);
        let corners: [(&Traced, Mask, isize); 6] = [
            (west, left & !FIRST_ROW & west.cells << 1, -1),
            (west, left & !(FIRST_ROW << 20) & west.cells >> 9, 9),
            (north, top & !FIRST_COLUMN & north.cells >> 19, 19),
            (north, top & !(FIRST_COLUMN << 4) & north.cells >> 21, 21),
            (&before[index - 1], top & left & before[index - 1].cells >> 24, 24),
            (&before[index + 1], top & FIRST_COLUMN << 4 & before[index + 1].cells >> 16, 16),
        ];
        for (neighbour, touching, step) in corners {
            let differs = |&at: &usize| neighbour.signal_at(at.wrapping_add_signed(step)) != tile.signal_at(at);
            if let Some(at) = members(touching).find(differs) {
                return Err(breach(spot, at, "spacing: two different signals touch at a corner"));
            }
        }
        let pins = shape.inputs | shape.outputs;
        if pins != 0 {
            self.pins.push(spot);
            let output =
                cells.iter().find_map(|cell| if let Role::Output(port) = cell.role { Some(port) } else { None });
            let at = pins.trailing_zeros() as usize;
            if pins.count_ones() > 1 || tile.signals.len() > 1 {
                return Err(breach(spot, at, "pins: this one has no tile of its own"));
            } else if let Some(port) = output {
                let slot = self.outputs.get_mut(port).filter(|slot| slot.is_none());
                *slot.ok_or_else(|| breach(spot, at, "pins: this output's label is not unique"))? = tile.signal_at(at);
            }
        }
        Ok(())
    }
}

/// The cells of a file on the grid whose first position is at `origin`, in the order that [`recover`] takes.
pub(super) fn snap(design: &Design, geometry: &Geometry, origin: f64, labels: [&[String]; 2]) -> Result<Vec<Cell>> {
    let [inputs, outputs] =
        labels.map(|names| names.iter().map(String::as_str).zip(0..).collect::<FxHashMap<_, usize>>());
    let mut cells = Vec::with_capacity(design.cells.len());
    for site in &design.cells {
        let refuse =
            |cause: &str| Error::rejected(format!("design rule broken at x={}, y={}: {cause}", site.x, site.y));
        let line = |length: f64| {
            let steps = (length - origin) / geometry.pitch;
            let is_on_grid = steps > -0.5 && (steps - steps.round()).abs() < 1e-3;
            is_on_grid.then_some(steps.round() as usize).ok_or_else(|| refuse("grid: the cell lies off it"))
        };
        let port = |ports: &FxHashMap<&str, usize>| {
            let unknown = || refuse(&format!("pins: `{}` is no port of the circuit", shown(&site.label)));
            ports.get(site.label.as_str()).copied().ok_or_else(unknown)
        };
        let role = match site.function {
            Function::Normal => Role::Plain,
            Function::Fixed(polarization) if polarization.abs() < 0.99 => {
                return Err(refuse("the cell is fixed at neither +1 nor -1"));
            }
            Function::Fixed(polarization) => Role::Fixed(polarization > 0.0),
            Function::Input => Role::Input(port(&inputs)?),
            Function::Output => Role::Output(port(&outputs)?),
        };
        cells.push(Cell { x: line(site.x)?, y: line(site.y)?, layer: site.layer.min(3) as u8, zone: site.zone, role });
    }
    cells.sort_by_key(|cell| (cell.y / SIDE, cell.x / SIDE));
    Ok(cells)
}
