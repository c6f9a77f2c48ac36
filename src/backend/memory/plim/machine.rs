//! Running a program on one input pattern.

use super::program::{Operand, Program};

/// What a cell holds; `None` while that rests on an unknown first content.
pub(crate) type Bit = Option<bool>;

/// The values that one instruction reads, and the one that it writes.
pub(crate) struct Step {
    pub p: Bit,
    pub q: Bit,
    pub z: Bit,
    pub result: Bit,
}

impl Program {
    /// Every step of a run on `inputs`, after which come the registers.
    pub fn trace(&self, inputs: &[bool]) -> Vec<Step> {
        let mut contents: Vec<Bit> = vec![None; self.cells];
        self.sources().zip(inputs).for_each(|(port, &value)| contents[port.cell as usize] = Some(value));
        let steps = self.instructions.iter().map(|instruction| {
            let [p, q, z] = [instruction.p, instruction.q, Operand::Cell(instruction.z)].map(|operand| match operand {
                Operand::Constant(value) => Some(value),
                Operand::Cell(cell) => contents[cell as usize],
            });
            let votes = [p, q.map(|q| !q), z];
            let wins = |value: &bool| votes.iter().filter(|&&vote| vote == Some(*value)).count() >= 2;
            let result = [false, true].into_iter().find(wins);
            contents[instruction.z as usize] = result;
            Step { p, q, z, result }
        });
        steps.collect()
    }
}
