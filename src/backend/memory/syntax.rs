//! Reading one instruction, and the addresses in it.

use super::instruction::{Array, Cell, Instruction, Operand, Rm3};
use crate::base::text::shown;
use crate::base::{Error, Result};
use crate::tech::Machine;

pub(super) fn keywords(machine: Machine) -> &'static [&'static str] {
    match machine {
        Machine::Plim => &["RM3"],
        Machine::Crossbar => &["READ", "APPLY"],
        Machine::Magic => &["NOR", "NOT", "INIT"],
    }
}

pub(super) fn number(word: &str, what: &str) -> Result<usize> {
    let digits = word.bytes().all(|byte| byte.is_ascii_digit()).then_some(word);
    (digits.and_then(|digits| digits.parse().ok()))
        .ok_or_else(|| Error::input(format!("expected {what}, but found `{}`", shown(word))))
}

/// The number of one of `count` things, of which `directive` gave the count.
fn index(word: &str, thing: &str, count: usize, directive: &str) -> Result<u32> {
    match number(word, &format!("the number of a {thing}"))? {
        index if index < count => Ok(index as u32),
        index => Err(Error::input(format!("there is no {thing} {index}: `{directive}` gives {count}, counted from 0"))),
    }
}

impl Array {
    fn read_cell(self, word: &str) -> Result<Cell> {
        index(word, "cell", self.cells, ".cells")
    }

    fn read_word(self, word: &str) -> Result<u32> {
        index(word, "word", self.words(), ".size")
    }

    fn read_bit(self, word: &str) -> Result<u32> {
        index(word, "bit", self.bits as usize, ".size")
    }

    /// What follows the name of a port.
    pub(super) fn read_address(self, text: &str) -> Result<Cell> {
        match (self.machine, &text.split_whitespace().take(3).collect::<Vec<_>>()[..]) {
            (Machine::Crossbar, [word, bit]) => Ok(self.word(self.read_word(word)?).start + self.read_bit(bit)?),
            (Machine::Crossbar, _) => Err(Error::input("expected a name, a word and a bit")),
            (_, []) => Err(Error::input("expected a name and the number of a cell")),
            _ => self.read_cell(text.strip_prefix('@').unwrap_or(text)),
        }
    }

    /// `keyword` is one of the machine's.
    pub(super) fn read_instruction(self, keyword: &str, text: &str) -> Result<Instruction> {
        let words: Vec<&str> = text.split_whitespace().collect();
        match (keyword, &words[..]) {
            ("RM3", [p, q, z]) => self.read_rm3([p, q, z]),
            ("RM3", _) => Err(Error::input("RM3 takes three operands: P Q Z")),
            ("READ", [word]) => Ok(Instruction::Read { word: self.read_word(word)? }),
            ("READ", _) => Err(Error::input("READ takes one operand: a word")),
            ("APPLY", [word, line, columns @ ..]) => self.read_apply(word, line, columns),
            ("APPLY", _) => Err(Error::input("APPLY takes a word, its line, and then the columns")),
            ("NOR", [a, b, z]) => self.read_nor(a, Some(b), z),
            ("NOR", _) => Err(Error::input("NOR takes three cells: two operands and the destination")),
            ("NOT", [a, z]) => self.read_nor(a, None, z),
            ("NOT", _) => Err(Error::input("NOT takes two cells: the operand and the destination")),
            (_, []) => Err(Error::input("INIT takes at least one cell")),
            _ => self.read_init(&words),
        }
    }

    fn read_marked_cell(self, word: &str) -> Result<Cell> {
        let refusal = || Error::input(format!("an operand is a cell such as @2, not `{}`", shown(word)));
        self.read_cell(word.strip_prefix('@').ok_or_else(refusal)?)
    }

    fn read_rm3(self, words: [&str; 3]) -> Result<Instruction> {
        let [p, q, z] = words.map(|word| match (word, word.strip_prefix('@')) {
            ("0" | "1", _) => Ok(Operand::Constant(word == "1")),
            (_, Some(address)) => self.read_cell(address).map(Operand::Cell),
            _ => Err(Error::input(format!("an operand is 0, 1 or a cell such as @2, not `{}`", shown(word)))),
        });
        let (p, q, Operand::Cell(z)) = (p?, q?, z?) else {
            return Err(Error::input("the destination Z must be a cell, such as @2"));
        };
        if [p, q].contains(&Operand::Cell(z)) {
            return Err(own_destination(z));
        }
        Ok(Instruction::Rm3(Rm3 { p, q, z }))
    }

    fn read_nor(self, a: &str, b: Option<&str>, z: &str) -> Result<Instruction> {
        let (a, b) = (self.read_marked_cell(a)?, b.map(|b| self.read_marked_cell(b)).transpose()?);
        match self.read_marked_cell(z)? {
            z if z == a || Some(z) == b => Err(own_destination(z)),
            z => Ok(Instruction::Nor { a, b, z }),
        }
    }

    fn read_init(self, words: &[&str]) -> Result<Instruction> {
        let mut cells = words.iter().map(|word| self.read_marked_cell(word)).collect::<Result<Vec<_>>>()?;
        cells.sort_unstable();
        cells.dedup();
        Ok(Instruction::Init(cells))
    }

    fn read_apply(self, word: &str, line: &str, columns: &[&str]) -> Result<Instruction> {
        let operand = |word: &str| match (word, word.strip_prefix('r')) {
            ("0" | "1", _) => Ok(Operand::Constant(word == "1")),
            (_, Some(bit)) => self.read_bit(bit).map(Operand::Cell),
            _ => Err(Error::input(format!("a line is 0, 1 or a register bit such as r2, not `{}`", shown(word)))),
        };
        if columns.len() > self.bits as usize {
            return Err(Error::input(format!("{} columns are given, but a word has {}", columns.len(), self.bits)));
        }
        let (word, line) = (self.read_word(word)?, operand(line)?);
        let driven = (0..).zip(columns).filter(|(_, column)| **column != "-");
        let columns: Box<[_]> = driven.map(|(bit, column)| Ok((bit, operand(column)?))).collect::<Result<_>>()?;
        let is_constant = |operand: &Operand| matches!(operand, Operand::Constant(_));
        let constants = columns.iter().filter(|(_, column)| is_constant(column)).count();
        if constants > 0 && (constants < columns.len() || !is_constant(&line)) {
            return Err(Error::input("a constant column needs the line and all driven columns to be constants"));
        }
        Ok(Instruction::Apply { word, line, columns })
    }
}

fn own_destination(cell: Cell) -> Error {
    Error::input(format!("operand @{cell} is its own destination"))
}
