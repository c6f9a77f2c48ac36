//! Running a program on one input pattern.

use super::instruction::{Cell, Instruction, Operand, Rm3};
use super::program::Program;
use crate::tech::Machine;

/// What a cell holds; `None` while that rests on an unknown first content.
pub(crate) type Bit = Option<bool>;

/// What one instruction found and left.
pub(crate) struct Step {
    /// For RM3 and NOR, the two operands and the destination before it ran.
    pub operands: [Bit; 3],
    /// Afterwards: the register or the word of a crossbar, or else the cells that were written.
    pub contents: Vec<Bit>,
}

fn value(contents: &[Bit], operand: Operand) -> Bit {
    match operand {
        Operand::Constant(value) => Some(value),
        Operand::Cell(cell) => contents[cell as usize],
    }
}

impl Program {
    /// Every step of a run on `inputs`, after which come the registers.
    pub fn trace(&self, inputs: &[bool]) -> Vec<Step> {
        let array = self.array;
        let mut contents = vec![(array.machine == Machine::Magic).then_some(true); array.register().end as usize];
        self.sources().zip(inputs).for_each(|(port, &value)| contents[port.cell as usize] = Some(value));
        let steps = self.instructions.iter().map(|instruction| {
            let operands = match *instruction {
                Instruction::Rm3(Rm3 { p, q, z }) => [p, q, Operand::Cell(z)].map(|operand| value(&contents, operand)),
                Instruction::Nor { a, b, z } => [a, b.unwrap_or(a), z].map(|cell| contents[cell as usize]),
                _ => [None; 3],
            };
            instruction.switches(array, |Rm3 { p, q, z }| {
                let votes = [value(&contents, p), value(&contents, q).map(|q| !q), contents[z as usize]];
                let wins = |value: &bool| votes.iter().filter(|&&vote| vote == Some(*value)).count() >= 2;
                contents[z as usize] = [false, true].into_iter().find(wins);
            });
            let shown: Vec<Cell> = match *instruction {
                Instruction::Read { .. } => array.register().collect(),
                Instruction::Apply { word, .. } => array.word(word).collect(),
                _ => instruction.writes(array).into_iter().map(|(cell, _)| cell).collect(),
            };
            Step { operands, contents: shown.into_iter().map(|cell| contents[cell as usize]).collect() }
        });
        steps.collect()
    }
}
