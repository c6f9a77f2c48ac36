//! A graph as nets, each from one source to its readers. A register is only a delay on the way.

use crate::network::{Mig, Node, Signal};

#[derive(Clone, Copy, PartialEq)]
pub enum Source {
    Input(usize),
    Gate(usize),
    /// A fixed cell, which has one reader.
    Constant,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Sink {
    Gate(usize),
    Output(usize),
}

#[derive(Clone, Copy)]
pub struct Reader {
    pub sink: Sink,
    pub is_inverted: bool,
    /// It takes the value of so many steps before.
    pub registers: i16,
}

pub struct Net {
    pub source: Source,
    pub readers: Vec<Reader>,
}

/// A net, and a position among its readers.
pub type Connection = (usize, usize);

#[derive(Default)]
pub struct Netlist {
    /// Those of the inputs, of the gates, and of the constants. Without registers, gates are in topological order.
    pub nets: Vec<Net>,
    pub inputs: usize,
    pub outputs: Vec<Connection>,
    /// Of each gate: three of a majority, or one of a buffer. A constant within its gate is not among them.
    pub operands: Vec<Vec<Connection>>,
    pub constants: Vec<Option<bool>>,
}

/// The gates of a graph whose last inputs are registers, with more gates after them.
struct Graph {
    inputs: usize,
    next_states: Vec<Signal>,
    /// By node.
    fanins: Vec<Vec<Signal>>,
}

impl Graph {
    fn register(&self, signal: Signal) -> Option<usize> {
        signal.index().checked_sub(1 + self.inputs).filter(|&register| register < self.next_states.len())
    }

    fn add(&mut self, fanins: Vec<Signal>) -> Signal {
        self.fanins.push(fanins);
        Signal::new(self.fanins.len() as Node - 1, false)
    }

    /// What a signal was before any registers, and their number. `None` in a loop of nothing else.
    fn origin(&self, mut signal: Signal) -> Option<(Signal, i16)> {
        for passed in 0..=self.next_states.len() {
            let Some(register) = self.register(signal) else { return Some((signal, passed as i16)) };
            signal = self.next_states[register] ^ signal.is_complemented();
        }
        None
    }
}

impl Netlist {
    /// The last inputs and outputs of `mig` are those of its `registers`. Where constants lie `within_gates`, a
    /// constant output is `a & !a`, if there is an input.
    pub fn of(mig: &Mig, registers: usize, within_gates: bool) -> Self {
        let inputs = mig.input_count() - registers;
        let (outputs, next_states) = mig.outputs().split_at(mig.outputs().len() - registers);
        let fanins = (0..mig.node_count() as Node).map(|node| mig.is_gate(node).then(|| mig.fanins(node).to_vec()));
        let fanins = fanins.map(Option::unwrap_or_default).collect();
        let mut graph = Graph { inputs, next_states: next_states.to_vec(), fanins };
        for register in 0..registers {
            if graph.origin(graph.next_states[register]).is_none() {
                graph.next_states[register] = graph.add(vec![graph.next_states[register]]);
            }
        }
        let origin = |graph: &Graph, signal| graph.origin(signal).expect("each loop has a gate");
        let mut outputs: Vec<_> = outputs.iter().map(|&output| origin(&graph, output)).collect();
        for output in outputs.iter_mut().filter(|output| output.0.is_constant() && within_gates && inputs > 0) {
            *output = (graph.add(vec![Signal::FALSE, mig.input(0), !mig.input(0)]) ^ output.0.is_complemented(), 0);
        }

        // No output may depend on a register, and then its logic is left out.
        let (mut is_needed, mut open) = (vec![false; graph.fanins.len()], outputs.clone());
        while let Some((signal, _)) = open.pop() {
            if !std::mem::replace(&mut is_needed[signal.index()], true) {
                open.extend(graph.fanins[signal.index()].iter().map(|&fanin| origin(&graph, fanin)));
            }
        }
        let gates: Vec<usize> = (1 + mig.input_count()..is_needed.len()).filter(|&node| is_needed[node]).collect();
        let sources = (0..inputs).map(Source::Input).chain((0..gates.len()).map(Source::Gate));
        let mut nets: Vec<Net> = sources.map(|source| Net { source, readers: Vec::new() }).collect();
        let mut connect = |(signal, registers): (Signal, i16), sink: Sink| {
            nets.extend(signal.is_constant().then(|| Net { source: Source::Constant, readers: Vec::new() }));
            let net = match gates.binary_search(&signal.index()) {
                Ok(gate) => inputs + gate,
                Err(_) if signal.is_constant() => nets.len() - 1,
                Err(_) => signal.index() - 1,
            };
            nets[net].readers.push(Reader { sink, is_inverted: signal.is_complemented(), registers });
            (net, nets[net].readers.len() - 1)
        };
        let mut netlist = Self { inputs, ..Self::default() };
        for (gate, &node) in gates.iter().enumerate() {
            let mut fanins: Vec<_> = graph.fanins[node].iter().map(|&fanin| origin(&graph, fanin)).collect();
            let constant = fanins.iter().position(|fanin| fanin.0.is_constant()).filter(|_| within_gates);
            netlist.constants.push(constant.map(|at| fanins.remove(at).0.is_complemented()));
            netlist.operands.push(fanins.into_iter().map(|fanin| connect(fanin, Sink::Gate(gate))).collect());
        }
        netlist.outputs =
            outputs.iter().enumerate().map(|(port, &output)| connect(output, Sink::Output(port))).collect();
        Self { nets, ..netlist }
    }

    pub fn gates(&self) -> usize {
        self.operands.len()
    }

    pub fn reader(&self, (net, reader): Connection) -> Reader {
        self.nets[net].readers[reader]
    }

    /// Those of one net.
    pub fn connections(&self, net: usize) -> impl Iterator<Item = Connection> + use<> {
        (0..self.nets[net].readers.len()).map(move |reader| (net, reader))
    }

    /// The nets into and out of a gate, which may repeat.
    pub fn nets_at(&self, gate: usize) -> impl Iterator<Item = usize> {
        self.operands[gate].iter().map(|operand| operand.0).chain([self.inputs + gate])
    }
}
