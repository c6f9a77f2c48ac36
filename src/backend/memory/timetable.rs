//! The schedule of a program, cycle by cycle. It holds numbers and fixed words only, so nothing needs quoting.

use std::fmt::Write;

use super::instruction::{Array, Instruction, Operand, Rm3};
use super::program::Program;
use crate::tech::{Machine, MemoryModel};

fn header(machine: Machine) -> &'static str {
    match machine {
        Machine::Plim => "access,operand,cell,constant",
        Machine::Crossbar => "operation,word,line,bits,columns",
        Machine::Magic => "operation,reads,writes",
    }
}

fn listed(items: impl Iterator<Item = impl ToString>) -> String {
    items.map(|item| item.to_string()).collect::<Vec<_>>().join(" ")
}

/// What the machine does in each of the instruction's last cycles.
fn accesses(instruction: &Instruction, array: Array) -> Vec<String> {
    let place = |operand| match operand {
        Operand::Cell(cell) => format!("{cell},"),
        constant => format!(",{}", constant.text('@')),
    };
    let gate = |name| {
        let written = instruction.writes(array).into_iter().map(|(cell, _)| cell);
        vec![format!("{name},{},{}", listed(instruction.reads(array).into_iter()), listed(written))]
    };
    match instruction {
        &Instruction::Rm3(Rm3 { p, q, z }) => {
            vec![format!("read,P,{}", place(p)), format!("read,Q,{}", place(q)), format!("write,Z,{z},")]
        }
        Instruction::Read { word } => vec![format!("READ,{word},,,")],
        Instruction::Apply { word, line, columns } => {
            let bits = listed(columns.iter().map(|(bit, _)| bit));
            let columns = listed(columns.iter().map(|(_, column)| column.text('r')));
            vec![format!("APPLY,{word},{},{bits},{columns}", line.text('r'))]
        }
        Instruction::Nor { b: Some(_), .. } => gate("NOR"),
        Instruction::Nor { b: None, .. } => gate("NOT"),
        Instruction::Init(_) => gate("INIT"),
    }
}

/// One row for each access. Earlier cycles fetch the instruction; if there are too few, accesses share the first.
pub(super) fn csv(program: &Program, model: &MemoryModel) -> String {
    let (cycles, machine) = (u64::from(model.cycles_per_instruction), program.array.machine);
    let fetch = match machine {
        Machine::Plim => "read,instruction,,",
        Machine::Crossbar => "fetch,,,,",
        Machine::Magic => "fetch,,",
    };
    let mut text = format!("cycle,instruction,{}\n", header(machine));
    for (index, instruction) in (0..).zip(&program.instructions) {
        let accesses = accesses(instruction, program.array);
        let fetches = (0..cycles.saturating_sub(accesses.len() as u64)).map(|cycle| (cycle, fetch));
        let left = (1..=accesses.len() as u64).rev();
        for (offset, row) in fetches.chain(left.zip(&accesses).map(|(left, row)| (cycles.saturating_sub(left), &**row)))
        {
            let _ = writeln!(text, "{},{},{row}", index * cycles + offset + 1, index + 1);
        }
    }
    text
}
