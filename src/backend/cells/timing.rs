//! Static timing of a netlist.

use std::collections::BTreeSet;

use super::netlist::{Feed, Net, Netlist, Register, Sink};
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
        let mut loads: Vec<f64> =
            (0..netlist.net_count()).map(|net| model.wire_capacitance(netlist.wire(net))).collect();
        for (_, gate) in netlist.instances(model) {
            for (&input, pin) in gate.inputs.iter().zip(&model.cells[gate.cell].pins) {
                loads[input] += pin.capacitance + model.conditions.wire_load;
            }
        }
        let outputs = || netlist.outputs.iter().copied().enumerate();
        outputs().for_each(|(position, net)| loads[net] += sink_load(netlist, model, Sink::Output(position)));
        let wired = |edges: Edges, net: Net| model.after_wire(edges, netlist.wire(net), loads[net]);
        // Net 0 is no input, and has no arrival.
        let input = |net: Net| wired(model.arriving_edges(net.wrapping_sub(1), loads[net]), net);
        let mut edges: Vec<Edges> = (0..=netlist.input_count).map(input).collect();
        for (net, register) in netlist.built_registers() {
            edges[net] = wired(model.flip_flops[register.cell].arc.pass(&model.clock_edges(), loads[net]), net);
        }
        let mut arcs = Vec::new();
        for (net, gate) in netlist.driven() {
            let mut worst = Edges::default();
            for (&input, pin) in gate.inputs.iter().zip(&model.cells[gate.cell].pins) {
                let caused = pin.pass(&edges[input], loads[net]);
                arcs.push((input, net, caused.latest() - edges[input].latest()));
                worst = worst.worst(caused);
            }
            edges.push(wired(worst, net));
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

/// The input whose edge clocks each flip-flop, where it is one, and whether that edge falls.
fn clock_edges(netlist: &Netlist, model: &CellModel) -> Vec<Option<(usize, bool)>> {
    let inputs = netlist.registers.as_ref().map_or(0..0, |registers| 1..registers.first_net);
    let mut signals = None;
    let edge = |(_, register): (Net, &Register)| {
        let trigger = Some(model.flip_flops[register.cell].trigger).filter(|trigger| trigger.is_edge())?;
        let (net, is_inverted) = match register.pins[0].1 {
            Feed::Clock(input) => (1 + input?, false),
            Feed::Logic(output) => {
                let signal = signals.get_or_insert_with(|| netlist.logic(model).1)[netlist.outputs[output]];
                (signal.index(), signal.is_complemented())
            }
            Feed::Tied(_) => return None,
        };
        inputs.contains(&net).then_some((net, trigger.is_negative() != is_inverted))
    };
    netlist.built_registers().map(edge).collect()
}

/// The delay, or twice that of a path from one edge of a clock to its other edge, if that is more.
pub fn period(netlist: &Netlist, model: &CellModel, timing: &Timing) -> f64 {
    let clocks = clock_edges(netlist, model);
    let all: BTreeSet<(usize, bool)> = clocks.iter().flatten().copied().collect();
    let half = |&(input, falls): &(usize, bool)| {
        let on = |falls| netlist.built_registers().zip(&clocks).filter(move |(_, own)| **own == Some((input, falls)));
        // Set off a whole delay late, these paths stand out from all others.
        let mut edges = timing.edges.clone();
        on(falls).for_each(|((net, _), _)| edges[net].times = edges[net].times.map(|time| time + timing.delay));
        for (net, gate) in netlist.driven() {
            let pins = gate.inputs.iter().zip(&model.cells[gate.cell].pins);
            let caused = pins.map(|(&input, pin)| pin.pass(&edges[input], timing.loads[net]));
            edges[net] =
                model.after_wire(caused.fold(Edges::default(), Edges::worst), netlist.wire(net), timing.loads[net]);
        }
        let outputs =
            on(!falls).map(|((net, _), _)| netlist.port_count + net - (1 + netlist.input_count - clocks.len()));
        outputs
            .map(|output| edges[netlist.outputs[output]].latest() + setup(netlist, output) - timing.delay)
            .fold(0.0, f64::max)
    };
    all.iter()
        .filter(|(input, falls)| all.contains(&(*input, !falls)))
        .map(|edge| 2.0 * half(edge))
        .fold(timing.delay, f64::max)
}
