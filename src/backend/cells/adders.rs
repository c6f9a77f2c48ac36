//! Half and full adders: cut out of a graph before it is covered, and put back into the netlist as cells.

use super::netlist::{Gate, Netlist};
use crate::network::{Gates, Mig, Node, Signal, unmoved};
use crate::opt::{Adder, find_adders};
use crate::search::anneal;
use crate::tech::{AdderCell, CellModel};

// Tuning, set on multipliers and MCNC, under ASAP7.

/// Dropping an adder of which one output is unread may leave others so; this often at most.
const MAX_PRUNINGS: usize = 16;
/// The sweeps that turn full adders into their duals, and their first temperature in inverters.
const SWEEPS: usize = 40;
const FIRST_TEMPERATURE: f32 = 0.6;
/// In inverters, what an AND or OR costs more than a NAND or NOR.
const SECOND_STAGE: f32 = 0.6;

struct Found {
    cell: AdderCell,
    /// What its pins read; a half adder's last is the constant 0.
    inputs: [Signal; 3],
    /// What its carry pin and its sum pin give.
    outputs: [Signal; 2],
}

impl Found {
    fn new(Adder { inputs, sum, carry }: Adder, model: &CellModel) -> Option<Self> {
        let width = inputs.iter().filter(|input| !input.is_constant()).count();
        let fitting = model.adders.iter().filter(|cell| cell.inputs == width);
        let cell = *fitting.min_by(|a, b| model.cells[a.cell].area.total_cmp(&model.cells[b.cell].area))?;
        let mut found = Self { cell, inputs, outputs: [carry? ^ cell.inverts[0], sum ^ cell.inverts[1]] };
        if inputs[2] == Signal::TRUE {
            found.turn();
        }
        Some(found)
    }

    /// Complements all its signals.
    fn turn(&mut self) {
        self.inputs.iter_mut().chain(&mut self.outputs).for_each(|signal| *signal = !*signal);
    }

    fn operands(&self) -> &[Signal] {
        &self.inputs[..self.cell.inputs]
    }
}

/// For each node, the position of the adder that gives it.
fn givers(mig: &Mig, adders: &[Found]) -> Vec<Option<usize>> {
    let mut givers = vec![None; mig.node_count()];
    for (position, adder) in adders.iter().enumerate() {
        adder.outputs.iter().for_each(|output| givers[output.index()] = Some(position));
    }
    givers
}

/// Drops the adders of which an output is unread; false if there were none.
fn prune(mig: &Mig, adders: &mut Vec<Found>) -> bool {
    let (givers, mut is_read, before) = (givers(mig, adders), vec![false; mig.node_count()], adders.len());
    mig.outputs().iter().for_each(|output| is_read[output.index()] = true);
    for gate in mig.gates().rev() {
        if is_read[gate as usize] {
            let operands = givers[gate as usize].map_or(mig.fanins(gate), |adder| adders[adder].inputs);
            operands.iter().for_each(|operand| is_read[operand.index()] = true);
        }
    }
    adders.retain(|adder| adder.outputs.iter().all(|output| is_read[output.index()]));
    adders.len() < before
}

/// How often adders and outputs read each signal, and what it costs that they do.
struct Demand {
    readers: Vec<u32>,
    prices: Vec<f32>,
}

impl Demand {
    fn of_node(&self, node: usize) -> f32 {
        match [2 * node, 2 * node + 1].map(|code| self.readers[code] > 0) {
            [true, true] => 1.0,
            [false, false] => 0.0,
            [_, is_complemented] => self.prices[2 * node + usize::from(is_complemented)],
        }
    }

    fn around(&self, adder: &Found) -> f32 {
        adder.inputs.iter().chain(&adder.outputs).map(|signal| self.of_node(signal.index())).sum()
    }

    fn count(&mut self, adder: &Found, step: i32) {
        for input in adder.operands() {
            self.readers[input.code() as usize] = self.readers[input.code() as usize].wrapping_add_signed(step);
        }
        for output in adder.outputs {
            (self.prices[output.code() as usize], self.prices[(!output).code() as usize]) = (0.0, 1.0);
        }
    }

    fn turn(&mut self, adder: &mut Found) {
        self.count(adder, -1);
        adder.turn();
        self.count(adder, 1);
    }
}

/// A full adder is its own dual, so each is built in the polarity that needs few inverters.
fn choose_polarities(mig: &Mig, adders: &mut [Found]) {
    let mut demand = Demand { readers: vec![0; 2 * mig.node_count()], prices: vec![0.0; 2 * mig.node_count()] };
    mig.inputs().into_iter().for_each(|input| demand.prices[(!input).code() as usize] = 1.0);
    for gate in mig.gates() {
        let [first, a, b] = mig.fanins(gate);
        if first.is_constant() && a.is_complemented() == b.is_complemented() {
            demand.prices[Signal::new(gate, a.is_complemented()).code() as usize] = SECOND_STAGE;
        }
    }
    mig.outputs().iter().for_each(|output| demand.readers[output.code() as usize] += 1);
    adders.iter().for_each(|adder| demand.count(adder, 1));
    let mut rng = fastrand::Rng::with_seed(0);
    for sweep in (0..SWEEPS).rev() {
        for adder in adders.iter_mut().filter(|adder| adder.cell.inputs == 3) {
            let before = demand.around(adder);
            demand.turn(adder);
            let temperature = FIRST_TEMPERATURE * sweep as f32 / SWEEPS as f32;
            if !anneal::accepts(demand.around(adder) - before, temperature, &mut rng) {
                demand.turn(adder);
            }
        }
    }
}

/// A graph without its adders.
pub struct Remainder {
    /// The outputs of the adders are its last inputs, and their operands its last outputs.
    pub graph: Mig,
    adders: Vec<Found>,
}

impl Remainder {
    /// One without the full adders and one without the half adders too, as far as graph and library have them.
    pub fn all(mig: &Mig, model: &CellModel) -> Vec<Self> {
        let found = if model.adders.is_empty() { Vec::new() } else { find_adders(mig) };
        let without = |least_inputs: usize| {
            let usable = found.iter().filter_map(|&adder| Found::new(adder, model));
            let mut adders: Vec<Found> = usable.filter(|adder| adder.cell.inputs >= least_inputs).collect();
            let is_settled = (0..MAX_PRUNINGS).any(|_| !prune(mig, &mut adders));
            (is_settled && adders.iter().any(|adder| adder.cell.inputs == least_inputs)).then(|| Self::new(mig, adders))
        };
        [3, 2].into_iter().filter_map(without).collect()
    }

    fn new(mig: &Mig, mut adders: Vec<Found>) -> Self {
        choose_polarities(mig, &mut adders);
        let (mut graph, givers) = (Mig::new(mig.input_count() + 2 * adders.len()), givers(mig, &adders));
        let mut images = unmoved(mig.node_count());
        for (node, output) in (mig.input_count() as Node + 1..).zip(adders.iter().flat_map(|adder| adder.outputs)) {
            images[output.index()] = Signal::new(node, output.is_complemented());
        }
        for gate in mig.gates().filter(|&gate| givers[gate as usize].is_none()) {
            let [a, b, c] = mig.fanins(gate).map(|fanin| fanin.through(&images));
            images[gate as usize] = graph.maj(a, b, c);
        }
        let outputs = mig.outputs().iter().chain(adders.iter().flat_map(Found::operands));
        graph.set_outputs(outputs.map(|output| output.through(&images)).collect());
        Self { graph: graph.cleaned(), adders }
    }

    /// A cover of the graph, with the adders in it again.
    pub fn completed(&self, mut cover: Netlist, model: &CellModel) -> Netlist {
        let operands: usize = self.adders.iter().map(|adder| adder.cell.inputs).sum();
        let mut operands = cover.outputs.split_off(cover.outputs.len() - operands).into_iter();
        let mut netlist = Netlist { input_count: cover.input_count - 2 * self.adders.len(), ..Netlist::default() };
        for &AdderCell { cell, inputs, .. } in self.adders.iter().map(|adder| &adder.cell) {
            let mut inputs: Vec<_> = operands.by_ref().take(inputs).collect();
            inputs.push(netlist.add(Gate { cell, table: model.cells[cell].table[0], inputs: inputs.clone() }));
            netlist.add(Gate { cell: cell + 1, table: model.cells[cell + 1].table[0], inputs });
        }
        netlist.gates.append(&mut cover.gates);
        Netlist { outputs: cover.outputs, ..netlist }.sorted()
    }
}
