//! The schedule of a program, cycle by cycle.

use std::fmt::Write;

use super::program::{Instruction, Operand, Program};
use crate::tech::PlimModel;

/// What the machine does in one cycle: read or write, which part of the instruction, and where.
type Access = (&'static str, &'static str, Option<Operand>);

/// The last cycle writes Z, the two before it read P and Q, and any earlier ones fetch the instruction.
/// With fewer than three cycles, accesses share the first.
fn accesses(instruction: &Instruction, cycles: u64) -> impl Iterator<Item = (u64, Access)> {
    let fetches = (0..cycles.saturating_sub(3)).map(|cycle| (cycle, ("read", "instruction", None)));
    fetches.chain([
        (cycles.saturating_sub(3), ("read", "P", Some(instruction.p))),
        (cycles.saturating_sub(2), ("read", "Q", Some(instruction.q))),
        (cycles - 1, ("write", "Z", Some(Operand::Cell(instruction.z)))),
    ])
}

/// One row for each access. It holds numbers and fixed words only, so nothing needs quoting.
pub(super) fn csv(program: &Program, model: &PlimModel) -> String {
    let cycles = u64::from(model.cycles_per_instruction);
    let mut text = String::from("cycle,instruction,access,operand,cell,constant\n");
    for (index, instruction) in (0..).zip(&program.instructions) {
        for (offset, (access, part, operand)) in accesses(instruction, cycles) {
            let _ = write!(text, "{},{},{access},{part},", index * cycles + offset + 1, index + 1);
            let _ = match operand {
                Some(Operand::Cell(cell)) => writeln!(text, "{cell},"),
                Some(constant) => writeln!(text, ",{constant}"),
                None => writeln!(text, ","),
            };
        }
    }
    text
}
