//! Static timing of a netlist.

use super::netlist::{Net, Netlist, Sink};
use crate::tech::{CellModel, Edges, Pin};

// Tuning, set on MCNC and EPFL, under `cmos`.

/// Where slews are tracked, a load also slows the next gate, by about half as much again.
const SLEW_FACTOR: f64 = 1.5;

pub struct Timing {
    pub loads: Vec<f64>,
    pub edges: Vec<Edges>,
    /// The longest path from each net to an output.
    pub remaining: Vec<f64>,
    pub delay: f64,
}

pub fn sink_load(netlist: &Netlist, model: &CellModel, sink: Sink) -> f64 {
    match sink {
        Sink::Output(position) => match netlist.register_pin(position) {
            Some(pin) => pin.capacitance + model.conditions.wire_load,
            None => model.conditions.output_load,
        },
        Sink::Pin(net, pin) => {
            let own = netlist.driver(net).map_or(0.0, |gate| model.cells[gate.cell].pins[pin].capacitance);
            own + model.conditions.wire_load
        }
    }
}

fn setup(netlist: &Netlist, output: usize) -> f64 {
    netlist.register_pin(output).map_or(0.0, |pin| pin.setup)
}

impl Timing {
    pub fn new(netlist: &Netlist, model: &CellModel) -> Self {
        let mut loads = vec![0.0; netlist.net_count()];
        for gate in &netlist.gates {
            for (&input, pin) in gate.inputs.iter().zip(&model.cells[gate.cell].pins) {
                loads[input] += pin.capacitance + model.conditions.wire_load;
            }
        }
        let outputs = || netlist.outputs.iter().copied().enumerate();
        outputs().for_each(|(position, net)| loads[net] += sink_load(netlist, model, Sink::Output(position)));
        let mut edges: Vec<Edges> = loads[..=netlist.input_count].iter().map(|&load| model.input_edges(load)).collect();
        for (net, register) in netlist.built_registers() {
            edges[net] = model.flip_flops[register.cell].arc.pass(&model.clock_edges(), loads[net]);
        }
        let mut arcs = Vec::new();
        for (net, gate) in netlist.driven() {
            let mut worst = Edges::default();
            for (&input, pin) in gate.inputs.iter().zip(&model.cells[gate.cell].pins) {
                let caused = pin.pass(&edges[input], loads[net]);
                arcs.push((input, net, caused.latest() - edges[input].latest()));
                worst = worst.worst(caused);
            }
            edges.push(worst);
        }
        let mut remaining = vec![0.0_f64; loads.len()];
        outputs().for_each(|(position, net)| remaining[net] = remaining[net].max(setup(netlist, position)));
        for &(input, net, delay) in arcs.iter().rev() {
            remaining[input] = remaining[input].max(delay + remaining[net]);
        }
        let delay = outputs().map(|(position, net)| edges[net].latest() + setup(netlist, position)).fold(0.0, f64::max);
        Self { loads, edges, remaining, delay }
    }

    pub fn slack(&self, net: Net) -> f64 {
        self.delay - self.edges[net].latest() - self.remaining[net]
    }

    /// The longest path from `sink`, a sink of `net`, to an output.
    pub fn remaining_from(&self, netlist: &Netlist, model: &CellModel, net: Net, sink: Sink) -> f64 {
        let (reader, pin) = match sink {
            Sink::Pin(reader, pin) => (reader, pin),
            Sink::Output(position) => return setup(netlist, position),
        };
        let Some(gate) = netlist.driver(reader) else { return 0.0 };
        let caused = model.cells[gate.cell].pins[pin].pass(&self.edges[net], self.loads[reader]);
        caused.latest() - self.edges[net].latest() + self.remaining[reader]
    }
}

/// How much later the readers of `net` switch for each further fF on it.
pub fn drive(netlist: &Netlist, model: &CellModel, net: Net) -> f64 {
    if let Some(register) = netlist.register(net) {
        return felt_slope(&model.flip_flops[register.cell].arc);
    }
    let Some(gate) = netlist.driver(net) else { return model.conditions.input_slope };
    model.cells[gate.cell].pins.iter().map(felt_slope).fold(0.0, f64::max)
}

pub fn felt_slope(pin: &Pin) -> f64 {
    if pin.grids.is_some() { SLEW_FACTOR * pin.slope } else { pin.slope }
}
