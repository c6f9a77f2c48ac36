//! A graph as nets, each from one source to its readers.

use crate::network::{Mig, Signal};

#[derive(Clone, Copy, PartialEq)]
pub enum Source {
    Input(usize),
    Gate(usize),
    /// A fixed cell, which has one reader.
    Constant,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Reader {
    Gate(usize),
    Output(usize),
}

pub struct Net {
    pub source: Source,
    /// Each with whether it takes the inverse.
    pub readers: Vec<(Reader, bool)>,
}

pub struct Netlist {
    /// Those of the inputs, of the gates in topological order, and of the constants.
    pub nets: Vec<Net>,
    pub inputs: usize,
    pub outputs: usize,
    /// Of each gate: the net, and the position among its readers.
    pub operands: Vec<[(usize, usize); 3]>,
}

impl Netlist {
    pub fn of(mig: &Mig) -> Self {
        let sources = (0..mig.input_count()).map(Source::Input).chain((0..mig.size()).map(Source::Gate));
        let mut nets: Vec<Net> = sources.map(|source| Net { source, readers: Vec::new() }).collect();
        let mut connect = |signal: Signal, reader: Reader| {
            nets.extend(signal.is_constant().then(|| Net { source: Source::Constant, readers: Vec::new() }));
            let net = if signal.is_constant() { nets.len() } else { signal.node() as usize } - 1;
            nets[net].readers.push((reader, signal.is_complemented()));
            (net, nets[net].readers.len() - 1)
        };
        let operands = (mig.gates().enumerate())
            .map(|(gate, node)| mig.fanins(node).map(|fanin| connect(fanin, Reader::Gate(gate))))
            .collect();
        mig.outputs().iter().enumerate().for_each(|(port, &signal)| _ = connect(signal, Reader::Output(port)));
        Self { nets, inputs: mig.input_count(), outputs: mig.outputs().len(), operands }
    }
}
