//! Symbolic execution: the function that a program's text computes. It shares nothing with the compiler.

use super::instruction::{Cell, Instruction, Operand};
use super::listing::Listing;
use crate::base::text::shown;
use crate::base::{Error, Result};
use crate::logic::word::mask;
use crate::network::{Gates, Mig, Signal};
use crate::prove::{Budget, Outcome, equivalence};
use crate::tech::Machine;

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
        let mut input_in = vec![None; program.array.cells];
        program.inputs.iter().for_each(|port| input_in[port.cell as usize] = Some(port));
        for (instruction, line) in self.instructions() {
            if let Some(port) = instruction.writes(program.array).iter().find_map(|write| input_in[write.0 as usize]) {
                let (name, cell) = (shown(&port.name), program.array.name(port.cell));
                return Err(
                    Error::rejected(format!("input `{name}` in {cell} is overwritten without leave")).at_line(line)
                );
            }
        }
        Ok(())
    }

    fn instructions(&self) -> impl Iterator<Item = (&Instruction, usize)> {
        self.program.instructions.iter().zip(self.instruction_lines.iter().copied())
    }

    /// Rejects a NOR onto a cell that holds no fresh 1, and a loop that spends a first 1 on which it counts.
    fn check_cells_are_fresh(&self) -> Result<()> {
        #[derive(Clone, Copy, PartialEq)]
        enum Content {
            FirstOne,
            Set,
            Port,
            Written(usize),
        }
        let program = &self.program;
        let mut contents = vec![Content::FirstOne; program.array.cells];
        program.sources().for_each(|port| contents[port.cell as usize] = Content::Port);
        let mut counted_on = Vec::new();
        for (instruction, line) in self.instructions() {
            let first_ones = instruction.reads(program.array).into_iter().map(|cell| (cell, line));
            counted_on.extend(first_ones.filter(|&(cell, _)| contents[cell as usize] == Content::FirstOne));
            for (cell, is_set) in instruction.writes(program.array) {
                let holds = match contents[cell as usize] {
                    _ if is_set => None,
                    Content::Port => Some("an input or a register".to_owned()),
                    Content::Written(earlier) => Some(format!("the result of line {earlier}")),
                    Content::FirstOne | Content::Set => None,
                };
                if let Some(holds) = holds {
                    let cause = format!("@{cell} holds {holds}, not a fresh 1; INIT it first");
                    return Err(Error::rejected(cause).at_line(line));
                }
                counted_on.extend((!is_set && contents[cell as usize] == Content::FirstOne).then_some((cell, line)));
                contents[cell as usize] = if is_set { Content::Set } else { Content::Written(line) };
            }
        }
        let is_spent = |&&(cell, _): &&(Cell, usize)| matches!(contents[cell as usize], Content::Written(_));
        match counted_on.iter().find(is_spent).filter(|_| !program.states.is_empty()) {
            Some(&(cell, line)) => {
                let cause = format!("@{cell} must hold a fresh 1 here, but the pass before leaves it written");
                Err(Error::rejected(format!("{cause}; INIT it at the start or the end")).at_line(line))
            }
            None => Ok(()),
        }
    }

    /// The outputs and next states as functions of the inputs and registers. Rejects a program in which they are not that alone.
    pub fn logic(&self, budget: &Budget) -> Result<Mig> {
        let (array, input_count) = (self.program.array, self.program.sources().count());
        let unknowns = match array.machine {
            Machine::Magic => self.check_cells_are_fresh().map(|()| Vec::new())?,
            Machine::Plim | Machine::Crossbar => self.unknowns(),
        };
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
                let cause = format!("{kind} `{name}` depends on the unknown first content of {}", array.name(cell));
                let cure = if (cell as usize) < array.cells { "clear or set the cell" } else { "READ a word" };
                Err(Error::rejected(format!("{cause}; {cure} first")).at_line(line))
            }
            Outcome::Unknown => {
                let Unknown { cell, line } = unknowns[0];
                let cause =
                    format!("the unknown first content of {} is read, and was not proved harmless", array.name(cell));
                Err(Error::rejected(cause).at_line(line))
            }
        }
    }

    /// The cells whose first content is used. A READ only passes it on, to whatever uses that bit of the register.
    fn unknowns(&self) -> Vec<Unknown> {
        let (program, array) = (&self.program, self.program.array);
        // For each cell, the one whose first content it still holds.
        let mut holds: Vec<Option<Cell>> = (0..array.register().end).map(Some).collect();
        program.sources().for_each(|port| holds[port.cell as usize] = None);
        let (mut unknowns, mut is_listed) = (Vec::new(), vec![false; holds.len()]);
        let mut read = |held: Option<Cell>, line: usize| {
            let first = held.filter(|&cell| !std::mem::replace(&mut is_listed[cell as usize], true));
            unknowns.extend(first.map(|cell| Unknown { cell, line }));
        };
        for (instruction, line) in self.instructions() {
            if let Instruction::Read { word } = *instruction {
                let cells = array.word(word);
                holds.copy_within(cells.start as usize..cells.end as usize, array.register().start as usize);
                continue;
            }
            instruction.switches(array, |switch| {
                switch.sources().for_each(|cell| read(holds[cell as usize], line));
                read(holds[switch.z as usize].take().filter(|_| !switch.initialises()), line);
            });
        }
        for (port, &line) in program.outputs.iter().zip(&self.output_lines) {
            read(holds[port.cell as usize], line);
        }
        unknowns
    }

    /// A graph over the inputs, the registers and the unknowns.
    fn execute(&self, unknowns: &[Unknown]) -> Mig {
        let program = &self.program;
        let mut graph = Mig::with_capacity(program.sources().count() + unknowns.len(), program.instructions.len());
        let mut contents = vec![Signal::TRUE; program.array.register().end as usize];
        let given = program.sources().map(|port| port.cell).chain(unknowns.iter().map(|unknown| unknown.cell));
        for (cell, signal) in given.zip(graph.inputs()) {
            contents[cell as usize] = signal;
        }
        for instruction in &program.instructions {
            instruction.switches(program.array, |switch| {
                let [p, q] = [switch.p, switch.q].map(|operand| match operand {
                    Operand::Constant(value) => Signal::FALSE ^ value,
                    Operand::Cell(cell) => contents[cell as usize],
                });
                let z = switch.z as usize;
                contents[z] = graph.maj(p, !q, contents[z]);
            });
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
