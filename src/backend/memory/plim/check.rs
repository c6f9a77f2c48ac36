//! Symbolic execution: the function that a program's text computes. It shares nothing with the compiler.

use super::listing::Listing;
use super::program::{Cell, Operand};
use crate::base::text::shown;
use crate::base::{Error, Result};
use crate::logic::word::mask;
use crate::network::{Gates, Mig, Signal};
use crate::prove::{Budget, Outcome, equivalence};

/// A cell whose first content is read, and the line that reads it.
struct Unknown {
    cell: Cell,
    line: usize,
}

impl Listing {
    /// Rejects a write to the cell of an input, unless the program has leave.
    pub fn check_inputs_are_kept(&self) -> Result<()> {
        let program = &self.program;
        if program.overwrites_inputs {
            return Ok(());
        }
        let mut input_in = vec![None; program.cells];
        program.inputs.iter().for_each(|port| input_in[port.cell as usize] = Some(port));
        for (instruction, &line) in program.instructions.iter().zip(&self.instruction_lines) {
            if let Some(port) = input_in[instruction.z as usize] {
                let cause = format!("input `{}` in @{} is overwritten without leave", shown(&port.name), port.cell);
                return Err(Error::rejected(cause).at_line(line));
            }
        }
        Ok(())
    }

    /// The outputs and next states as functions of the inputs and registers. Rejects a program in which they are not that alone.
    pub fn logic(&self, budget: &Budget) -> Result<Mig> {
        let (unknowns, input_count) = (self.unknowns(), self.program.sources().count());
        let whole = self.execute(&unknowns);
        if unknowns.is_empty() {
            return Ok(whole);
        }
        let with_cleared_cells = |width: usize| {
            let mut graph = Mig::new(width);
            let mut sources = graph.inputs()[..input_count].to_vec();
            sources.resize(whole.input_count(), Signal::FALSE);
            let outputs = whole.copy_into(&mut graph, &sources);
            graph.set_outputs(outputs);
            graph
        };
        match equivalence(&whole, &with_cleared_cells(whole.input_count()), None, budget) {
            Outcome::Equivalent => Ok(with_cleared_cells(input_count)),
            Outcome::Different { inputs, output } => {
                let Unknown { cell, line } = unknowns[culprit(&whole, &inputs, input_count, output) - input_count];
                let kind = if output < self.program.outputs.len() { "output" } else { "the next value of" };
                let name = shown(self.program.sinks().nth(output).map_or("", |port| &port.name));
                let cause = format!("{kind} `{name}` depends on the unknown first content of @{cell}");
                Err(Error::rejected(format!("{cause}; clear or set the cell first")).at_line(line))
            }
            Outcome::Unknown => {
                let Unknown { cell, line } = unknowns[0];
                let cause = format!("the unknown first content of @{cell} is read, and was not proved harmless");
                Err(Error::rejected(cause).at_line(line))
            }
        }
    }

    /// The cells that are read before they are given a value.
    fn unknowns(&self) -> Vec<Unknown> {
        let program = &self.program;
        let mut is_known = vec![false; program.cells];
        for port in program.sources() {
            is_known[port.cell as usize] = true;
        }
        let mut unknowns = Vec::new();
        let mut read = |cell: Cell, line: usize, is_known: &mut [bool]| {
            if !is_known[cell as usize] {
                is_known[cell as usize] = true;
                unknowns.push(Unknown { cell, line });
            }
        };
        for (instruction, &line) in program.instructions.iter().zip(&self.instruction_lines) {
            if instruction.initialises() {
                is_known[instruction.z as usize] = true;
            }
            for cell in instruction.sources().chain([instruction.z]) {
                read(cell, line, &mut is_known);
            }
        }
        for (port, &line) in program.outputs.iter().zip(&self.output_lines) {
            read(port.cell, line, &mut is_known);
        }
        unknowns
    }

    /// A graph over the inputs, the registers and the unknowns.
    fn execute(&self, unknowns: &[Unknown]) -> Mig {
        let program = &self.program;
        let mut graph = Mig::with_capacity(program.sources().count() + unknowns.len(), program.instructions.len());
        let mut contents = vec![Signal::FALSE; program.cells];
        let given = program.sources().map(|port| port.cell).chain(unknowns.iter().map(|unknown| unknown.cell));
        for (cell, signal) in given.zip(graph.inputs()) {
            contents[cell as usize] = signal;
        }
        for instruction in &program.instructions {
            let [p, q] = [instruction.p, instruction.q].map(|operand| match operand {
                Operand::Constant(value) => Signal::FALSE ^ value,
                Operand::Cell(cell) => contents[cell as usize],
            });
            let z = instruction.z as usize;
            contents[z] = graph.maj(p, !q, contents[z]);
        }
        graph.set_outputs(program.sinks().map(|port| contents[port.cell as usize]).collect());
        graph.cleaned()
    }
}

/// An input from `first` on that alone changes `output`, given that clearing them all in `pattern` does.
fn culprit(graph: &Mig, pattern: &[bool], first: usize, output: usize) -> usize {
    let cleared_from = |start: usize| {
        let words: Vec<u64> = pattern.iter().enumerate().map(|(input, &bit)| mask(bit && input < start)).collect();
        graph.simulate(&words)[output]
    };
    let (mut low, mut high, all_cleared) = (first, pattern.len(), cleared_from(first));
    while high - low > 1 {
        let middle = low.midpoint(high);
        if cleared_from(middle) == all_cleared { low = middle } else { high = middle }
    }
    low
}
