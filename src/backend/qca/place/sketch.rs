//! A layout as a list of strokes: its size is known before any tile is stored.

use crate::backend::qca::tile::{Kind, TileLayout};
use crate::layout::Side::{East, South};
use crate::layout::Spot;
use crate::network::Signal;

#[derive(Clone, Debug, Default)]
pub(super) struct Sketch {
    pub width: usize,
    pub height: usize,
    /// A column, and the first and last row of a wire in it.
    pub verticals: Vec<(usize, usize, usize)>,
    /// A row, and the first and last column of a wire in it.
    pub horizontals: Vec<(usize, usize, usize)>,
    pub devices: Vec<(Spot, Kind)>,
    /// Pins that nothing is wired to get their spot when the sketch is drawn.
    pub inputs: Vec<Option<Spot>>,
    pub outputs: Vec<Option<Spot>>,
}

impl Sketch {
    /// Stands for the last column until the width is known.
    pub const EAST_BORDER: usize = usize::MAX;

    pub fn new(inputs: usize, outputs: usize) -> Self {
        Self { inputs: vec![None; inputs], outputs: vec![None; outputs], ..Self::default() }
    }

    /// Grows whenever something is added.
    pub fn events(&self) -> usize {
        self.verticals.len() + self.horizontals.len()
    }

    /// Adds the column of the east outputs, and rows until the north and west borders have room for loose pins.
    pub fn finish(&mut self, columns: usize, rows: usize) {
        let loose_outputs = self.outputs.iter().filter(|spot| spot.is_none()).count();
        self.width = columns + 1;
        self.height = rows.max((self.inputs.len() + loose_outputs + 1).saturating_sub(self.width));
        let ends = self.horizontals.iter_mut().map(|wire| &mut wire.2);
        for column in ends.chain(self.outputs.iter_mut().flatten().map(|spot| &mut spot.0)) {
            *column = columns.min(*column);
        }
        for spot in self.outputs.iter_mut().flatten().filter(|spot| spot.0 < columns && rows < self.height) {
            self.verticals.push((spot.0, spot.1, self.height - 1));
            spot.1 = self.height - 1;
        }
    }

    pub fn wire_length(&self) -> usize {
        self.verticals.iter().chain(&self.horizontals).map(|&(_, from, to)| to - from).sum()
    }

    /// `outputs` gives the value of the constant ones.
    pub fn draw(&self, outputs: &[Signal]) -> TileLayout {
        let mut layout = TileLayout::new(self.width, self.height);
        for &(x, from, to) in &self.verticals {
            (from..to).for_each(|y| layout.connect((x, y), South));
        }
        for &(y, from, to) in &self.horizontals {
            (from..to).for_each(|x| layout.connect((x, y), East));
        }
        for &(spot, kind) in &self.devices {
            layout[spot].kind = kind;
        }
        let border = (1..self.height).map(|y| (0, y)).chain((0..self.width).map(|x| (x, 0)));
        let mut spare = border.filter(|&spot| layout[spot].is_empty()).collect::<Vec<_>>().into_iter();
        let mut pin = |spot: Option<Spot>, kind| {
            let spot = spot.or_else(|| spare.next()).expect("`finish` leaves room for every pin");
            layout[spot].kind = kind;
            spot
        };
        let kind_of = |signal| match signal {
            Signal::FALSE => Kind::Zero,
            Signal::TRUE => Kind::One,
            _ => Kind::Output,
        };
        let inputs = self.inputs.iter().map(|&spot| pin(spot, Kind::Input)).collect();
        let outputs = self.outputs.iter().zip(outputs).map(|(&spot, &signal)| pin(spot, kind_of(signal))).collect();
        TileLayout { inputs, outputs, ..layout }.tightened()
    }
}
