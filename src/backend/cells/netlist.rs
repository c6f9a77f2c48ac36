//! Cells and the nets between them.

use std::sync::Arc;

use crate::logic::word::{cofactor, mask};
use crate::network::{Gates, MAX_LEAVES, Mig, PostOrder, Signal};
use crate::step::Runs;
use crate::tech::{CellModel, RegisterPin};

/// Numbered as the nodes of a graph: 0 is unused, then come the inputs, then one net for each gate.
pub type Net = usize;

#[derive(Clone, Debug)]
pub struct Gate {
    pub cell: usize,
    /// The cell's function, or the contents of a LUT.
    pub table: u64,
    /// In the order of the cell's pins; at most [`MAX_LEAVES`]. The sum of an adder is a gate of its own, which reads
    /// what its carry does, and last that carry.
    pub inputs: Vec<Net>,
}

/// What a net drives.
#[derive(Clone, Copy, Debug)]
pub enum Sink {
    /// The gate that drives this net, and one of its pins.
    Pin(Net, usize),
    Output(usize),
}

/// What drives a register's pin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Feed {
    /// The ideal network of this input, or without one, of the global clock.
    Clock(Option<usize>),
    /// The output of the logic at this position.
    Logic(usize),
    /// A supply.
    Tied(bool),
}

#[derive(Debug)]
pub struct Register {
    /// A position among the library's flip-flops.
    pub cell: usize,
    /// The clock first.
    pub pins: Vec<(RegisterPin, Feed)>,
}

#[derive(Debug)]
pub struct Registers {
    /// One for each latch.
    pub all: Vec<Register>,
    /// The net of the first.
    pub first_net: Net,
    /// For each output of the logic, the pin that it drives; `None` for a port.
    pub sinks: Vec<Option<RegisterPin>>,
    /// There if the library gives energies.
    pub runs: Option<Runs>,
}

/// A cell or a port.
#[derive(Clone, Debug)]
pub struct Part {
    /// The net that it drives or, for an output, reads.
    pub net: Net,
    /// `None` for a port.
    pub width: Option<f64>,
    /// Its centre.
    pub at: [f64; 2],
    /// The sum of an adder only marks a pin: it stands where its carry does.
    pub is_sum: bool,
}

/// In um.
#[derive(Clone, Debug)]
pub struct Floor {
    pub size: [f64; 2],
    /// What drives each net from 1 on, then the output ports.
    pub parts: Vec<Part>,
}

#[derive(Clone, Debug, Default)]
pub struct Netlist {
    pub input_count: usize,
    /// In topological order, except between an edit and [`Self::sorted`].
    pub gates: Vec<Gate>,
    pub outputs: Vec<Net>,
    /// How many of the outputs are ports; the rest are next states.
    pub port_count: usize,
    /// There if they are built.
    pub registers: Option<Arc<Registers>>,
    /// The length of the first nets, from a placement. They outlast edits, as estimates.
    pub wires: Vec<f64>,
    /// The placement of just these gates.
    pub floor: Option<Arc<Floor>>,
}

fn expand(graph: &mut Mig, table: u64, operands: &[Signal]) -> Signal {
    let Some((&top, rest)) = operands.split_last().filter(|_| table != 0 && table != !0) else {
        return Signal::FALSE ^ (table == mask(true));
    };
    let [low, high] = [false, true].map(|value| expand(graph, cofactor(table, rest.len(), value), rest));
    if low == high { low } else { graph.mux(top, high, low) }
}

impl Netlist {
    /// The logic, with each cell in the form that its library writes it, and the signal of each net.
    pub fn logic(&self, model: &CellModel) -> (Mig, Vec<Signal>) {
        let (mut graph, mut forms) = (Mig::new(self.input_count), vec![None; model.cells.len()]);
        let mut signals = [vec![Signal::FALSE], graph.inputs()].concat();
        for gate in &self.gates {
            let operands: Vec<Signal> = gate.inputs.iter().map(|&net| signals[net]).collect();
            signals.push(if model.is_lut {
                expand(&mut graph, gate.table, &operands)
            } else {
                let form = forms[gate.cell].get_or_insert_with(|| model.cells[gate.cell].logic());
                form.copy_into(&mut graph, &operands[..form.input_count()])[0]
            });
        }
        graph.set_outputs(self.outputs.iter().map(|&net| signals[net]).collect());
        (graph, signals)
    }

    /// Each register that is built, with the net that it drives.
    pub fn built_registers(&self) -> impl Iterator<Item = (Net, &Register)> {
        self.registers.iter().flat_map(|registers| (registers.first_net..).zip(&registers.all))
    }

    pub fn register(&self, net: Net) -> Option<&Register> {
        self.registers.as_ref().and_then(|registers| registers.all.get(net.checked_sub(registers.first_net)?))
    }

    /// The pin of a register that the output at this position drives.
    pub fn register_pin(&self, output: usize) -> Option<&RegisterPin> {
        self.registers.as_ref()?.sinks[output].as_ref()
    }

    pub fn wire(&self, net: Net) -> f64 {
        self.wires.get(net).copied().unwrap_or(0.0)
    }

    pub fn net_count(&self) -> usize {
        1 + self.input_count + self.gates.len()
    }

    pub fn add(&mut self, gate: Gate) -> Net {
        debug_assert!(gate.inputs.len() <= MAX_LEAVES);
        self.gates.push(gate);
        self.net_count() - 1
    }

    /// A second gate like the one that drives `net`.
    pub fn add_copy(&mut self, net: Net) -> Net {
        let gate = self.driver_mut(net).clone();
        self.add(gate)
    }

    pub fn driver(&self, net: Net) -> Option<&Gate> {
        self.gates.get(net.checked_sub(1 + self.input_count)?)
    }

    pub fn driver_mut(&mut self, net: Net) -> &mut Gate {
        &mut self.gates[net - 1 - self.input_count]
    }

    /// Each gate, with the net that it drives.
    pub fn driven(&self) -> impl DoubleEndedIterator<Item = (Net, &Gate)> {
        (1 + self.input_count..self.net_count()).zip(&self.gates)
    }

    /// The same without the sums of adders: one gate for each cell that is built.
    pub fn instances<'a>(&'a self, model: &'a CellModel) -> impl Iterator<Item = (Net, &'a Gate)> {
        self.driven().filter(|(_, gate)| !model.cells[gate.cell].is_sum())
    }

    /// The net of the carry, if `net` is the sum of an adder.
    pub fn carry_beside(&self, net: Net, model: &CellModel) -> Option<Net> {
        self.driver(net).filter(|gate| model.cells[gate.cell].is_sum())?.inputs.last().copied()
    }

    pub fn sinks(&self) -> Vec<Vec<Sink>> {
        self.sinks_among(self.driven())
    }

    /// What each net drives among `gates` and the outputs.
    pub fn sinks_among<'a>(&self, gates: impl Iterator<Item = (Net, &'a Gate)>) -> Vec<Vec<Sink>> {
        let mut sinks = vec![Vec::new(); self.net_count()];
        for (net, gate) in gates {
            gate.inputs.iter().enumerate().for_each(|(pin, &input)| sinks[input].push(Sink::Pin(net, pin)));
        }
        self.outputs.iter().enumerate().for_each(|(position, &net)| sinks[net].push(Sink::Output(position)));
        sinks
    }

    /// After pins of instances were connected anew: each sum follows its carry, and the gates are sorted.
    pub fn settled(mut self, model: &CellModel) -> Self {
        for net in 1 + self.input_count..self.net_count() {
            if let Some(carry) = self.carry_beside(net, model) {
                self.driver_mut(net).inputs = [&self.driver_mut(carry).inputs[..], &[carry]].concat();
            }
        }
        self.sorted()
    }

    pub fn connect(&mut self, sink: Sink, net: Net) {
        match sink {
            Sink::Pin(reader, pin) => self.driver_mut(reader).inputs[pin] = net,
            Sink::Output(position) => self.outputs[position] = net,
        }
    }

    pub fn depth(&self, model: &CellModel) -> u32 {
        let mut levels = vec![0; self.net_count()];
        for (net, gate) in self.driven() {
            let deepest = || gate.inputs.iter().map(|&input| levels[input] + 1).max().unwrap_or(0);
            levels[net] = self.carry_beside(net, model).map_or_else(deepest, |carry| levels[carry]);
        }
        levels.into_iter().max().unwrap_or(0)
    }

    /// The gates that the outputs need, in topological order.
    pub fn sorted(&self) -> Self {
        let mut sorted = Self {
            input_count: self.input_count,
            port_count: self.port_count,
            registers: self.registers.clone(),
            ..Self::default()
        };
        let mut images: Vec<Net> = (0..=self.input_count).collect();
        images.resize(self.net_count(), 0);
        let (mut walk, gate) = (PostOrder::default(), |net: Net| &self.gates[net - 1 - self.input_count]);
        walk.start(self.outputs.iter().rev().copied());
        while let Some(net) = walk.next(|net| gate(net).inputs.iter().copied(), |net| net == 0 || images[net] != 0) {
            let inputs = gate(net).inputs.iter().map(|&input| images[input]).collect();
            images[net] = sorted.add(Gate { inputs, ..*gate(net) });
        }
        sorted.outputs = self.outputs.iter().map(|&net| images[net]).collect();
        if !self.wires.is_empty() {
            sorted.wires = vec![0.0; sorted.net_count()];
            images.iter().zip(&self.wires).filter(|own| *own.0 > 0).for_each(|(&net, &wire)| sorted.wires[net] = wire);
        }
        sorted
    }
}
