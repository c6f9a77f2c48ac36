//! The ways to connect a cell to the leaves of a cut.

use super::netlist::{Gate, Net, Netlist};
use crate::logic::word::{VARIABLES, mask, swap};
use crate::network::MAX_LEAVES;
use crate::tech::{Cell, CellModel};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Source {
    Leaf(u8),
    Constant(bool),
}

/// A cell, what each of its pins reads, and the function of the leaves that this gives.
#[derive(Clone, Copy)]
pub struct Wiring {
    pub cell: usize,
    pub sources: [Source; MAX_LEAVES],
    pub table: u64,
}

/// The nets that hold 0 and 1 for tied pins, once they are needed.
pub type Constants = [Option<Net>; 2];

/// Adds the smallest cell that gives `value`.
pub fn add_constant(netlist: &mut Netlist, model: &CellModel, value: bool) -> Net {
    let fitting = model.cells.iter().enumerate().filter(|(_, cell)| cell.computes(0, mask(value)));
    let smallest = fitting.min_by(|a, b| a.1.area.total_cmp(&b.1.area).then(a.1.leakage.total_cmp(&b.1.leakage)));
    netlist.add(Gate { cell: smallest.map_or(0, |found| found.0), table: mask(value), inputs: Vec::new() })
}

impl Wiring {
    /// Each pin on the leaf of its own number.
    pub fn straight(index: usize, cell: &Cell) -> Self {
        Self { cell: index, sources: std::array::from_fn(|pin| Source::Leaf(pin as u8)), table: cell.table[0] }
    }

    /// Each pin on a leaf of its own, in every order.
    pub fn permutations(index: usize, cell: &Cell) -> Vec<Self> {
        let mut all = vec![Self::straight(index, cell)];
        for high in 1..cell.pins.len() {
            for wiring in all.clone() {
                all.extend((0..high).map(|low| {
                    let (a, b) = (Source::Leaf(low as u8), Source::Leaf(high as u8));
                    let exchanged =
                        |source| [(a, b), (b, a)].iter().find(|pair| pair.0 == source).map_or(source, |pair| pair.1);
                    Self { cell: index, sources: wiring.sources.map(exchanged), table: swap(wiring.table, low, high) }
                }));
            }
        }
        all
    }

    /// Each pin on one of two leaves or on a constant, in every way.
    pub fn ties(index: usize, cell: &Cell) -> impl Iterator<Item = Self> {
        const CHOICES: [(Source, u64); 4] = [
            (Source::Leaf(0), VARIABLES[0]),
            (Source::Leaf(1), VARIABLES[1]),
            (Source::Constant(false), 0),
            (Source::Constant(true), !0),
        ];
        let (width, own) = (cell.pins.len(), cell.table[0]);
        (0..1_usize << (2 * width)).map(move |code| {
            let chosen: [_; MAX_LEAVES] = std::array::from_fn(|pin| CHOICES[code >> (2 * pin) & 3]);
            let minterm =
                |row: usize| (0..width).fold(!0, |all, pin| all & (chosen[pin].1 ^ mask(row >> pin & 1 == 0)));
            let table = (0..1 << width).filter(|row| own >> row & 1 == 1).fold(0, |any, row| any | minterm(row));
            Self { cell: index, sources: chosen.map(|choice| choice.0), table }
        })
    }

    pub fn reads_a_constant(&self) -> bool {
        self.sources.iter().any(|source| matches!(source, Source::Constant(_)))
    }

    pub fn add_to(&self, netlist: &mut Netlist, model: &CellModel, leaves: &[Net], constants: &mut Constants) -> Net {
        let cell = &model.cells[self.cell];
        let net = |source: &Source| match *source {
            Source::Leaf(leaf) => leaves[usize::from(leaf)],
            Source::Constant(value) => {
                *constants[usize::from(value)].get_or_insert_with(|| add_constant(netlist, model, value))
            }
        };
        let inputs = self.sources[..cell.pins.len()].iter().map(net).collect();
        netlist.add(Gate { cell: self.cell, table: cell.table[0], inputs })
    }
}
