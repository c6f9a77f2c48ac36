//! What the netlist readers fill: modules of named nets and cells, in any order.

use std::borrow::Cow;
use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::network::{Gates, Mig, Node, Pins, Signal};

/// The cells of a library by name, for `.gate` lines and for instances in Verilog.
pub type CellTable = FxHashMap<String, LibraryCell>;

/// A cell: its pins, and logic whose ports are in the same order.
#[derive(Clone, Debug)]
pub struct LibraryCell {
    pub inputs: Vec<String>,
    pub outputs: Vec<String>,
    pub logic: Mig,
    /// With a register, the logic has its state as one more input. Each signal here stands for the output of the logic
    /// that has the position of its node.
    pub register: Option<Pins>,
}

#[derive(Clone, Copy)]
pub enum Function {
    And,
    Or,
    Xor,
    Majority,
    /// Select, value if 1, value if 0.
    Mux,
    /// Rows of `0`, `1` and `-`, back to back in [`Design::rows`].
    Cover {
        start: u32,
        rows: u32,
    },
    /// A truth table in [`Design::rows`], one byte a pattern.
    Table {
        start: u32,
    },
}

/// Here a [`Signal`] is a net or its complement, and net 0 is the constant.
pub struct Cell {
    pub function: Function,
    pub operands: Range<u32>,
    pub output: Signal,
    pub line: u32,
}

#[derive(Clone)]
pub struct Register {
    pub state: Signal,
    pub pins: Pins,
    pub initial: Option<bool>,
    pub line: u32,
}

impl Register {
    pub fn new(state: Signal, pins: Pins, line: u32) -> Self {
        Self { state, pins, initial: None, line }
    }
}

pub struct Instance {
    pub module: usize,
    pub name: String,
    /// Nets of the inner module, each with the outer signal that drives it.
    pub inputs: Vec<(Signal, Signal)>,
    /// Nets of the inner module, each with the outer net that it drives.
    pub outputs: Vec<(Signal, Signal)>,
    pub line: u32,
}

/// An instance of something that is defined nowhere. It is a fault only if a net needs it as a driver.
#[derive(Clone)]
pub struct Stranger {
    pub kind: String,
    pub nets: Vec<Signal>,
    pub line: u32,
}

/// The name of one net, or of a run of them.
struct Label<'a> {
    first: Node,
    name: Cow<'a, str>,
    /// The left and the right index of a bus; `first` is the right one.
    range: Option<(i32, i32)>,
}

#[derive(Default)]
pub struct Module<'a> {
    pub name: String,
    /// Whether it is a cell, whose own nets the file does not name.
    pub is_cell: bool,
    /// Not counting the constant.
    pub net_count: u32,
    labels: Vec<Label<'a>>,
    /// Each with the line that declares it.
    pub inputs: Vec<(Signal, u32)>,
    pub outputs: Vec<(Signal, u32)>,
    pub cells: Vec<Cell>,
    pub operands: Vec<Signal>,
    pub registers: Vec<Register>,
    pub instances: Vec<Instance>,
    pub strangers: Vec<Stranger>,
    /// Nets with the value at which they start, which goes to the register behind each.
    pub starts: Vec<(Signal, bool)>,
}

#[derive(Default)]
pub struct Design<'a> {
    pub modules: Vec<Module<'a>>,
    pub rows: Vec<u8>,
}

impl<'a> Module<'a> {
    /// A scalar, or a bus with the given left and right index. Returns the rightmost net.
    pub fn declare(&mut self, name: impl Into<Cow<'a, str>>, range: Option<(i32, i32)>) -> Signal {
        let first = self.net_count + 1;
        self.net_count += range.map_or(1, |(left, right)| left.abs_diff(right) + 1);
        self.labels.push(Label { first, name: name.into(), range });
        Signal::new(first, false)
    }

    fn label(&self, net: Node) -> Option<&Label<'a>> {
        let label = self.labels[..self.labels.partition_point(|label| label.first <= net)].last()?;
        (net - label.first <= label.range.map_or(0, |(left, right)| left.abs_diff(right))).then_some(label)
    }

    pub fn net_name(&self, net: Node) -> Option<String> {
        let label = self.label(net)?;
        let offset = net - label.first;
        Some(match label.range {
            None => label.name.to_string(),
            Some((left, right)) => format!("{}[{}]", label.name, right + (left - right).signum() * offset as i32),
        })
    }

    pub fn drive(&mut self, output: Signal, function: Function, operands: &[Signal], line: u32) {
        let start = self.operands.len() as u32;
        self.operands.extend_from_slice(operands);
        self.cells.push(Cell { function, operands: start..self.operands.len() as u32, output, line });
    }

    pub fn connect(&mut self, output: Signal, source: Signal, line: u32) {
        self.drive(output, Function::And, &[source], line);
    }

    /// A cell on a new net without a name.
    pub fn gate(&mut self, function: Function, operands: &[Signal], line: u32) -> Signal {
        self.net_count += 1;
        let output = Signal::new(self.net_count, false);
        self.drive(output, function, operands, line);
        output
    }

    pub fn operands_of(&self, cell: &Cell) -> &[Signal] {
        &self.operands[cell.operands.start as usize..cell.operands.end as usize]
    }

    pub fn of_library_cell(name: &str, cell: &'a LibraryCell) -> Self {
        let mut module = Self { name: name.to_owned(), is_cell: true, ..Self::default() };
        let mut inputs: Vec<Signal> = cell.inputs.iter().map(|pin| module.declare(pin, None)).collect();
        module.inputs = inputs.iter().map(|&net| (net, 0)).collect();
        inputs.extend(cell.register.is_some().then(|| module.declare("state", None)));
        let signals = cell.logic.copy_into(&mut module, &inputs);
        if let Some(pins) = &cell.register {
            module.registers.push(Register::new(inputs[cell.inputs.len()], pins.map(|pin| pin.through(&signals)), 0));
        }
        for (pin, source) in cell.outputs.iter().zip(signals) {
            let net = module.declare(pin, None);
            module.connect(net, source, 0);
            module.outputs.push((net, 0));
        }
        module
    }
}

impl Gates for Module<'_> {
    fn maj(&mut self, a: Signal, b: Signal, c: Signal) -> Signal {
        self.gate(Function::Majority, &[a, b, c], 0)
    }
}

/// A module whose nets come into being when they are first named.
#[derive(Default)]
pub struct OpenModule<'a> {
    pub module: Module<'a>,
    pub nets: FxHashMap<&'a str, Signal>,
}

impl<'a> OpenModule<'a> {
    pub fn net(&mut self, name: &'a str) -> Signal {
        *self.nets.entry(name).or_insert_with(|| self.module.declare(name, None))
    }
}
