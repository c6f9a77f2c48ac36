//! RM3 programs, and their `.plim` text.

use std::fmt;

/// A program with registers has this version, and any other version 1.
pub(super) const LOOP_VERSION: usize = 2;
/// A comment, so that readers which know only the directives can take the file.
pub(super) const OVERWRITE_MARK: &str = "# majmap: overwrite-inputs";

/// With a 0 or a 1 after it, the start value of the register on the line before. It is a comment too.
pub(super) const START_MARK: &str = "# majmap: starts at ";

/// The address of a cell.
pub(crate) type Cell = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operand {
    Constant(bool),
    Cell(Cell),
}

/// Z ← M(P, ¬Q, Z).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Instruction {
    pub p: Operand,
    pub q: Operand,
    pub z: Cell,
}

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

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Program {
    pub cells: usize,
    pub inputs: Vec<Port>,
    pub outputs: Vec<Port>,
    pub states: Vec<State>,
    /// Whether it has leave to write to the cells of its inputs.
    pub overwrites_inputs: bool,
    pub instructions: Vec<Instruction>,
}

pub(crate) fn names(ports: &[Port]) -> Vec<String> {
    ports.iter().map(|port| port.name.clone()).collect()
}

impl Instruction {
    /// The cells that P and Q name.
    pub fn sources(&self) -> impl Iterator<Item = Cell> {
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

impl Program {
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
        let mut writes = vec![0; self.cells];
        self.instructions.iter().for_each(|instruction| writes[instruction.z as usize] += 1);
        writes
    }

    pub fn max_writes(&self) -> u32 {
        self.writes().into_iter().max().unwrap_or(0)
    }
}

impl fmt::Display for Operand {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Constant(value) => write!(out, "{}", u8::from(value)),
            Self::Cell(cell) => write!(out, "@{cell}"),
        }
    }
}

impl fmt::Display for Instruction {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "RM3 {} {} @{}", self.p, self.q, self.z)
    }
}

impl fmt::Display for Port {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { name, cell } = self;
        let ends_a_word = |c: char| c.is_whitespace() || c.is_control() || c == '#';
        if name.is_empty() || name.starts_with('"') || name.contains(ends_a_word) {
            write!(out, "{} {cell}", serde_json::Value::from(name.as_str()))
        } else {
            write!(out, "{name} {cell}")
        }
    }
}

impl fmt::Display for Program {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, ".plim {}\n.cells {}", if self.states.is_empty() { 1 } else { LOOP_VERSION }, self.cells)?;
        if self.overwrites_inputs {
            writeln!(out, "{OVERWRITE_MARK}")?;
        }
        self.inputs.iter().try_for_each(|port| writeln!(out, ".input {port}"))?;
        self.outputs.iter().try_for_each(|port| writeln!(out, ".output {port}"))?;
        for State { port, start } in &self.states {
            writeln!(out, ".state {port}")?;
            start.iter().try_for_each(|&value| writeln!(out, "{START_MARK}{}", u8::from(value)))?;
        }
        self.instructions.iter().try_for_each(|instruction| writeln!(out, "{instruction}"))
    }
}
