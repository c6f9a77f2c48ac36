//! The instructions of the three machines: their text, and what they do to the cells.

use std::fmt;

use crate::tech::Machine;

/// The address of a cell. In a crossbar it is word × bits + bit, and the register follows the last word.
pub(crate) type Cell = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operand {
    Constant(bool),
    Cell(Cell),
}

/// Z ← M(P, ¬Q, Z): how any resistive switch answers the voltages at its two ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Rm3 {
    pub p: Operand,
    pub q: Operand,
    pub z: Cell,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Instruction {
    Rm3(Rm3),
    Read {
        word: u32,
    },
    /// Each driven bit, in rising order, with its column. An operand's cell is a bit of the register.
    Apply {
        word: u32,
        line: Operand,
        columns: Box<[(u32, Operand)]>,
    },
    /// With one operand it is a NOT.
    Nor {
        a: Cell,
        b: Option<Cell>,
        z: Cell,
    },
    Init(Vec<Cell>),
}

/// The cells of a machine. Only a crossbar has more than one bit in a word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Array {
    pub machine: Machine,
    pub cells: usize,
    pub bits: u32,
}

impl Array {
    pub fn row(machine: Machine, cells: usize) -> Self {
        Self { machine, cells, bits: 1 }
    }

    pub fn words(self) -> usize {
        self.cells / self.bits as usize
    }

    pub fn word(self, word: u32) -> std::ops::Range<Cell> {
        word * self.bits..(word + 1) * self.bits
    }

    pub fn register(self) -> std::ops::Range<Cell> {
        self.word(self.words() as u32)
    }

    /// As an error names it.
    pub fn name(self, cell: Cell) -> String {
        match self.machine {
            Machine::Crossbar if cell as usize >= self.cells => format!("register bit {}", cell % self.bits),
            Machine::Crossbar => format!("word {} bit {}", cell / self.bits, cell % self.bits),
            Machine::Plim | Machine::Magic => format!("@{cell}"),
        }
    }
}

impl Rm3 {
    pub fn setting(z: Cell, value: bool) -> Self {
        Self { p: Operand::Constant(value), q: Operand::Constant(!value), z }
    }

    /// The cells that P and Q name.
    pub fn sources(&self) -> impl Iterator<Item = Cell> + use<> {
        [self.p, self.q].into_iter().filter_map(|operand| match operand {
            Operand::Cell(cell) => Some(cell),
            Operand::Constant(_) => None,
        })
    }

    /// Whether it clears or sets Z, whatever Z held.
    pub fn initialises(&self) -> bool {
        matches!((self.p, self.q), (Operand::Constant(p), Operand::Constant(q)) if p != q)
    }
}

impl Instruction {
    /// What it does, as single switches in turn. This is the meaning of all three machines.
    pub fn switches(&self, array: Array, mut visit: impl FnMut(Rm3)) {
        let zero = Operand::Constant(false);
        let in_register = |operand| match operand {
            Operand::Cell(bit) => Operand::Cell(array.register().start + bit),
            constant => constant,
        };
        match *self {
            Self::Rm3(switch) => visit(switch),
            Self::Read { word } => {
                for (cell, z) in array.word(word).zip(array.register()) {
                    visit(Rm3::setting(z, false));
                    visit(Rm3 { p: Operand::Cell(cell), q: zero, z });
                }
            }
            Self::Apply { word, line, ref columns } => {
                for &(bit, column) in columns {
                    visit(Rm3 { p: in_register(line), q: in_register(column), z: array.word(word).start + bit });
                }
            }
            Self::Nor { a, b, z } => {
                [a].into_iter().chain(b).for_each(|cell| visit(Rm3 { p: zero, q: Operand::Cell(cell), z }));
            }
            Self::Init(ref cells) => cells.iter().for_each(|&cell| visit(Rm3::setting(cell, true))),
        }
    }

    /// The cells of the array that it senses, or that a gate's current flows through.
    pub fn reads(&self, array: Array) -> Vec<Cell> {
        match *self {
            Self::Rm3(switch) => switch.sources().collect(),
            Self::Read { word } => array.word(word).collect(),
            Self::Nor { a, b, .. } => [a].into_iter().chain(b).collect(),
            Self::Apply { .. } | Self::Init(_) => Vec::new(),
        }
    }

    /// The cells of the array that it drives, each with whether it is cleared or set.
    pub fn writes(&self, array: Array) -> Vec<(Cell, bool)> {
        let mut written = Vec::new();
        match *self {
            Self::Read { .. } => {}
            Self::Nor { z, .. } => written.push((z, false)),
            _ => self.switches(array, |switch| written.push((switch.z, switch.initialises()))),
        }
        written
    }
}

impl Operand {
    /// With `prefix` before the number of a cell.
    pub fn text(self, prefix: char) -> String {
        match self {
            Self::Constant(value) => u8::from(value).to_string(),
            Self::Cell(cell) => format!("{prefix}{cell}"),
        }
    }
}

impl fmt::Display for Instruction {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Rm3(Rm3 { p, q, z }) => write!(out, "RM3 {} {} @{z}", p.text('@'), q.text('@')),
            Self::Read { word } => write!(out, "READ {word}"),
            Self::Apply { word, line, columns } => {
                write!(out, "APPLY {word} {}", line.text('r'))?;
                let mut next = 0;
                for &(bit, column) in columns {
                    write!(out, "{} {}", " -".repeat((bit - next) as usize), column.text('r'))?;
                    next = bit + 1;
                }
                Ok(())
            }
            Self::Nor { a, b: Some(b), z } => write!(out, "NOR @{a} @{b} @{z}"),
            Self::Nor { a, b: None, z } => write!(out, "NOT @{a} @{z}"),
            Self::Init(cells) => {
                write!(out, "INIT")?;
                cells.iter().try_for_each(|cell| write!(out, " @{cell}"))
            }
        }
    }
}
