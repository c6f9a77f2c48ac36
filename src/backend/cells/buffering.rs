//! Buffers: for ports that need a driver of their own, for the fan-out limit, and for speed.

use super::matcher::Palette;
use super::netlist::{Gate, Net, Netlist, Sink};
use super::timing::{Timing, drive, felt_slope, sink_load};
use super::wiring::Constants;
use crate::logic::word::VARIABLES;
use crate::network::Circuit;
use crate::tech::{Cell, CellModel, Pin};

// Tuning, set on MCNC and EPFL, under `cmos`.

/// Buffers are ranked at this many nominal loads: small ones against strong ones.
const RANKING_LOADS: f64 = 4.0;
/// The kinds of buffer, and the numbers side by side, that are tried on a net: time against delay.
const KINDS_TRIED: usize = 4;
const COUNTS_TRIED: [usize; 6] = [1, 2, 3, 4, 8, 16];

/// The cells with that one-input function, the smallest first.
fn repeaters(model: &CellModel, table: u64) -> Vec<(usize, &Cell)> {
    let mut cells: Vec<_> = model.cells.iter().enumerate().filter(|(_, cell)| cell.computes(1, table)).collect();
    let bulk = |cell: &Cell| cell.area * cell.pins[0].delay(RANKING_LOADS * model.conditions.nominal_load).sqrt();
    cells.sort_by(|a, b| bulk(a.1).total_cmp(&bulk(b.1)).then(a.1.area.total_cmp(&b.1.area)));
    cells
}

fn add_buffer(netlist: &mut Netlist, cell: usize, net: Net) -> Net {
    netlist.add(Gate { cell, table: VARIABLES[0], inputs: vec![net] })
}

/// Half an adder has no copy.
fn copyable_driver<'a>(netlist: &'a Netlist, model: &CellModel, net: Net) -> Option<&'a Gate> {
    netlist.driver(net).filter(|gate| model.cells[gate.cell].half.is_none())
}

/// For each primary output, the input that bears its name, if one does: those two may be one net.
pub fn namesakes(circuit: &Circuit) -> Vec<Option<Net>> {
    let names = circuit.logic_inputs();
    let nets: rustc_hash::FxHashMap<&String, Net> = names.iter().zip(1..).collect();
    circuit.outputs.iter().map(|name| nets.get(name).copied()).collect()
}

/// Gives each primary output a net of its own, by a buffer or a second copy of its gate.
pub fn separate_ports(netlist: &mut Netlist, palette: &Palette, namesakes: &[Option<Net>], is_timed: bool) {
    let (model, constants) = (palette.model, &mut Constants::default());
    let timing = Timing::new(netlist, model);
    let buffers = repeaters(model, VARIABLES[0]);
    let mut is_named = vec![false; netlist.net_count()];
    for (position, &namesake) in namesakes.iter().enumerate() {
        let net = netlist.outputs[position];
        let driver = copyable_driver(netlist, model, net).cloned();
        let can_be_named = netlist.driver(net).is_some() || netlist.register(net).is_some();
        if namesake == Some(net) || (can_be_named && !std::mem::replace(&mut is_named[net], true)) {
            continue;
        }
        let copy_is_better = |gate: &Gate, buffer: &Cell| {
            let is_late =
                timing.edges[net].latest() + buffer.pins[0].delay(model.conditions.output_load) > timing.delay;
            model.cells[gate.cell].area <= buffer.area || (is_timed && is_late)
        };
        netlist.outputs[position] = match (driver, buffers.first()) {
            (Some(gate), buffer) if buffer.is_none_or(|buffer| copy_is_better(&gate, buffer.1)) => netlist.add(gate),
            (_, Some(buffer)) => add_buffer(netlist, buffer.0, net),
            _ => (0..2).fold(net, |net, _| palette.add_inverter(netlist, net, constants)),
        };
    }
}

/// The sinks of `net` that a buffer may take over, each with its path to an output, the longest first.
fn by_urgency(netlist: &Netlist, model: &CellModel, timing: &Timing, net: Net, sinks: &[Sink]) -> Vec<(f64, Sink)> {
    // A port on the net of an input shares its name, and must stay there.
    let is_port = |sink: &Sink| matches!(sink, Sink::Output(position) if *position < netlist.port_count);
    let fixed = sinks.iter().position(is_port).filter(|_| netlist.driver(net).is_none());
    let movable = sinks.iter().enumerate().filter(|(position, _)| Some(*position) != fixed).map(|(_, sink)| sink);
    let mut timed: Vec<_> = movable.map(|&sink| (timing.remaining_from(netlist, model, net, sink), sink)).collect();
    timed.sort_by(|a, b| b.0.total_cmp(&a.0));
    timed
}

/// Puts the least urgent sinks of each crowded net behind buffers, until the library's limit holds.
pub fn limit_fanout(netlist: Netlist, model: &CellModel) -> Netlist {
    let is_exceeded = |limit: &usize| {
        let mut readers = vec![0; netlist.net_count()];
        netlist
            .instances(model)
            .flat_map(|(_, gate)| &gate.inputs)
            .chain(&netlist.outputs)
            .for_each(|&net| readers[net] += 1);
        readers.iter().any(|count| count > limit)
    };
    let Some(limit) = model.conditions.max_fanout.filter(is_exceeded) else { return netlist };
    // Two inverters do for a buffer.
    let stages = [(VARIABLES[0], 1), (!VARIABLES[0], 2)].into_iter();
    let mut stages = stages.filter_map(|(table, count)| Some((repeaters(model, table).first()?.0, table, count)));
    let Some((cell, table, count)) = stages.next() else { return netlist };
    let (netlist, mut result, timing) = (&netlist, netlist.clone(), Timing::new(&netlist, model));
    for (net, sinks) in
        netlist.sinks_among(netlist.instances(model)).iter().enumerate().filter(|(_, sinks)| sinks.len() > limit)
    {
        // Taking the least urgent first and queueing each buffer last gives a tree of least height.
        let urgent = by_urgency(netlist, model, &timing, net, sinks);
        let room = limit.saturating_sub(sinks.len() - urgent.len()).max(1);
        let mut queue: std::collections::VecDeque<Sink> = urgent.into_iter().rev().map(|timed| timed.1).collect();
        while queue.len() > room {
            let first = result.net_count();
            let buffered = (0..count).fold(net, |net, _| result.add(Gate { cell, table, inputs: vec![net] }));
            queue.drain(..limit.min(queue.len())).for_each(|sink| result.connect(sink, buffered));
            queue.push_back(Sink::Pin(first, 0));
        }
    }
    result.settled(model)
}

/// On each net with less slack than `window`, moves sinks behind buffers, or to a copy of the driver, if
/// that saves more time than `price` for each unit of area.
pub fn shield(netlist: &Netlist, model: &CellModel, window: f64, price: f64) -> Netlist {
    let (timing, mut result) = (Timing::new(netlist, model), netlist.clone());
    let buffers = repeaters(model, VARIABLES[0]);
    for (net, sinks) in netlist.sinks_among(netlist.instances(model)).iter().enumerate() {
        if sinks.len() < 2 || timing.slack(net) > window {
            continue;
        }
        let (sinks, drive) = (by_urgency(netlist, model, &timing, net, sinks), drive(netlist, model, net));
        let total_load: f64 = sinks.iter().map(|sink| sink_load(netlist, model, sink.1)).sum();
        let copy_cost = copyable_driver(netlist, model, net).map(|gate| {
            let cell = &model.cells[gate.cell];
            let burden = |(&input, pin): (&Net, &Pin)| {
                let added =
                    super::timing::drive(netlist, model, input) * (pin.capacitance + model.conditions.wire_load);
                added - (timing.slack(input) - timing.slack(net)).max(0.0) / 2.0
            };
            gate.inputs.iter().zip(&cell.pins).map(burden).fold(0.0, f64::max) + price * cell.area
        });
        let mut moved_load = 0.0;
        let mut best = (0.0, None);
        for kept in (0..sinks.len()).rev() {
            moved_load += sink_load(netlist, model, sinks[kept].1);
            if let Some(cost) = copy_cost.filter(|_| kept > 0) {
                let of_moved = drive * (total_load - moved_load) + sinks[0].0 - sinks[kept].0;
                let gain = (drive * moved_load).min(of_moved) - cost;
                if gain > best.0 {
                    best = (gain, Some((kept, None, 1)));
                }
            }
            for &(index, cell) in buffers.iter().take(KINDS_TRIED) {
                let pin = &cell.pins[0];
                for count in COUNTS_TRIED.into_iter().take_while(|&count| count <= sinks.len() - kept) {
                    let relief = drive * (moved_load - count as f64 * (pin.capacitance + model.conditions.wire_load));
                    let behind = sinks[kept].0 + pin.intrinsic + felt_slope(pin) * moved_load / count as f64;
                    let gain = relief - (behind - sinks[0].0).max(0.0) - price * cell.area * count as f64;
                    if gain > best.0 {
                        best = (gain, Some((kept, Some(index), count)));
                    }
                }
            }
        }
        let Some((kept, cell, count)) = best.1 else { continue };
        for group in sinks[kept..].chunks((sinks.len() - kept).div_ceil(count)) {
            let buffered = match cell {
                Some(cell) => add_buffer(&mut result, cell, net),
                None => result.add_copy(net),
            };
            group.iter().for_each(|&(_, sink)| result.connect(sink, buffered));
        }
    }
    result.settled(model)
}
