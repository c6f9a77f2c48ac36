//! Where the pins of a layout lie, found from its cells alone.

use crate::backend::qca::cells::{Cell, Role};
use crate::backend::qca::pins::{PinPlan, borders};
use crate::base::{Error, Result};
use crate::layout::{Side, Sides, Spot};

/// In squares of some number of cells, from column and row 0 on.
pub struct Pins {
    pub size: Spot,
    /// The inputs, and then the outputs.
    spots: Vec<Option<Spot>>,
    /// The first and the last square in use, of each column and of each row.
    extents: [Vec<(usize, usize)>; 2],
}

pub fn pins_of(cells: impl Iterator<Item = Cell>, side: usize, inputs: usize, outputs: usize) -> Pins {
    let (mut spots, mut extents) = (vec![None; inputs + outputs], [Vec::new(), Vec::new()]);
    for cell in cells {
        let (x, y) = (cell.x / side, cell.y / side);
        for (lines, (line, at)) in extents.iter_mut().zip([(x, y), (y, x)]) {
            lines.resize(lines.len().max(line + 1), (usize::MAX, 0));
            lines[line] = (lines[line].0.min(at), lines[line].1.max(at));
        }
        match cell.role {
            Role::Input(port) if port < inputs => spots[port] = Some((x, y)),
            Role::Output(port) if port < outputs => spots[inputs + port] = Some((x, y)),
            _ => {}
        }
    }
    Pins { size: (extents[0].len(), extents[1].len()), spots, extents }
}

impl Pins {
    /// Those towards which nothing lies between a spot and the border.
    fn open_sides(&self, (x, y): Spot) -> Sides {
        let ((top, bottom), (left, right)) = (self.extents[0][x], self.extents[1][y]);
        let sides =
            [(Side::North, y == top), (Side::South, y == bottom), (Side::West, x == left), (Side::East, x == right)];
        sides.into_iter().filter(|side| side.1).map(|side| side.0).collect()
    }

    /// A pin that `may_be_inside` only has to be open to its side.
    pub fn check(&self, plan: &PinPlan, may_be_inside: bool) -> Result<()> {
        let spots: Option<Vec<Spot>> = self.spots.iter().copied().collect();
        let spots = spots.ok_or_else(|| Error::rejected("design rule broken: an input or output has no cell"))?;
        let sides = |spot| if may_be_inside { self.open_sides(spot) } else { borders(spot, self.size) };
        if spots.iter().enumerate().any(|(pin, &spot)| sides(spot) & plan.sides(pin) == Sides::NONE) {
            return Err(Error::rejected("design rule broken: a pin is not on its side of the border"));
        } else if !plan.is_in_order(|pin| spots[pin]) {
            return Err(Error::rejected("design rule broken: a bus is out of order"));
        }
        Ok(())
    }
}
