//! A program for any of the machines, and its text.

use std::fmt;

use super::instruction::{Array, Cell, Instruction};
use crate::tech::Machine;

/// A `.plim` program with registers has this version, and any other program version 1.
pub(super) const PLIM_LOOP_VERSION: usize = 2;
/// A comment, so that readers which know only the directives can take the file.
pub(super) const OVERWRITE_MARK: &str = "# majmap: overwrite-inputs";

/// With a 0 or a 1 after it, the start value of the register on the line before. It is a comment too.
pub(super) const START_MARK: &str = "# majmap: starts at ";

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Port {
    pub name: String,
    pub cell: Cell,
}

/// A register: its cell holds the present value before a pass, and the next value after it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct State {
    pub port: Port,
    pub start: Option<bool>,
}

/// The instructions from `start` up to the next block's work for one instance of the circuit.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Block {
    pub name: String,
    pub module: String,
    pub start: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Program {
    pub array: Array,
    pub inputs: Vec<Port>,
    pub outputs: Vec<Port>,
    pub states: Vec<State>,
    /// Whether it has leave to write to the cells of its inputs.
    pub overwrites_inputs: bool,
    pub instructions: Vec<Instruction>,
    /// In the text they are comments, and are not read back.
    pub blocks: Vec<Block>,
}

/// What a compiler hands back: a program without names.
pub(super) struct Code {
    pub array: Array,
    pub instructions: Vec<Instruction>,
    /// The cells of the inputs and then the registers; and those of the outputs.
    pub sources: Vec<Cell>,
    pub outputs: Vec<Cell>,
    /// The first instruction of each stage, and then of what closes a loop.
    pub starts: Vec<usize>,
}

pub(crate) fn names(ports: &[Port]) -> Vec<String> {
    ports.iter().map(|port| port.name.clone()).collect()
}

impl Program {
    pub fn empty(array: Array) -> Self {
        let (inputs, outputs, states, instructions, blocks) = Default::default();
        Self { array, inputs, outputs, states, overwrites_inputs: false, instructions, blocks }
    }

    /// The cells that hold a value before a pass: the inputs, then the registers.
    pub fn sources(&self) -> impl Iterator<Item = &Port> {
        self.inputs.iter().chain(self.states.iter().map(|state| &state.port))
    }

    /// The cells that hold a result after it: the outputs, then the registers.
    pub fn sinks(&self) -> impl Iterator<Item = &Port> {
        self.outputs.iter().chain(self.states.iter().map(|state| &state.port))
    }

    /// How often each cell is written in one run.
    pub fn writes(&self) -> Vec<u32> {
        let mut writes = vec![0; self.array.cells];
        for (cell, _) in self.instructions.iter().flat_map(|instruction| instruction.writes(self.array)) {
            writes[cell as usize] += 1;
        }
        writes
    }

    pub fn max_writes(&self) -> u32 {
        self.writes().into_iter().max().unwrap_or(0)
    }

    /// Each block with its instructions.
    pub fn spans(&self) -> impl Iterator<Item = (&Block, std::ops::Range<usize>)> {
        let ends = self.blocks.iter().skip(1).map(|block| block.start).chain([self.instructions.len()]);
        self.blocks.iter().zip(ends).map(|(block, end)| (block, block.start..end))
    }

    fn write_port(&self, out: &mut fmt::Formatter<'_>, directive: &str, Port { name, cell }: &Port) -> fmt::Result {
        match self.array.machine {
            Machine::Crossbar => {
                writeln!(out, ".{directive} {} {} {}", quoted(name), cell / self.array.bits, cell % self.array.bits)
            }
            Machine::Plim | Machine::Magic => writeln!(out, ".{directive} {} {cell}", quoted(name)),
        }
    }
}

/// The name as one word.
fn quoted(name: &str) -> String {
    let ends_a_word = |c: char| c.is_whitespace() || c.is_control() || c == '#';
    match name.is_empty() || name.starts_with('"') || name.contains(ends_a_word) {
        true => serde_json::Value::from(name).to_string(),
        false => name.to_owned(),
    }
}

impl fmt::Display for Program {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Array { machine, cells, bits } = self.array;
        let version = if machine == Machine::Plim && !self.states.is_empty() { PLIM_LOOP_VERSION } else { 1 };
        writeln!(out, ".{} {version}", machine.extension())?;
        match machine {
            Machine::Crossbar => writeln!(out, ".size {} {bits}", self.array.words())?,
            Machine::Plim | Machine::Magic => writeln!(out, ".cells {cells}")?,
        }
        if self.overwrites_inputs {
            writeln!(out, "{OVERWRITE_MARK}")?;
        }
        self.inputs.iter().try_for_each(|port| self.write_port(out, "input", port))?;
        self.outputs.iter().try_for_each(|port| self.write_port(out, "output", port))?;
        for State { port, start } in &self.states {
            self.write_port(out, "state", port)?;
            start.iter().try_for_each(|&value| writeln!(out, "{START_MARK}{}", u8::from(value)))?;
        }
        let mut spans = self.spans().filter(|(_, span)| !span.is_empty()).peekable();
        for (position, instruction) in self.instructions.iter().enumerate() {
            if let Some((block, _)) = spans.next_if(|(_, span)| span.start == position) {
                writeln!(out, "# block {} ({})", quoted(&block.name), quoted(&block.module))?;
            }
            writeln!(out, "{instruction}")?;
        }
        Ok(())
    }
}
