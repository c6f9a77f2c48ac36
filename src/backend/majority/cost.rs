//! What a netlist costs under a library.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::backend::DeviceCost;
use crate::io::{BlockKind, Blocks};
use crate::network::{Circuit, Network, Signal};
use crate::opt::recipes::NetworkCost;
use crate::opt::wide::{Palette, Price};
use crate::tech::{Cost, MajorityModel, MapGoal};

// Tuning, set on MCNC.

/// Among equals on the goal, the other figures decide, with this weight.
const TIE: f64 = 1e-4;
/// The optimiser counts time in whole units, this many to a gate: finer ones fit a library better, and give fewer ties.
const UNITS_A_GATE: f64 = 8.0;
/// In gates, the most that a wide gate, an inverter's delay and any other device count for, so that sums stay small.
const MAX_GATE_RATIO: f64 = 32.0;
const MAX_INVERTER_DELAY: f64 = 8.0;
const MAX_AREA_RATIO: f64 = 1e3;
/// Where paths are balanced, depth costs area too: about as this power of it.
const BUFFER_EXPONENT: f64 = 0.7;
/// A loop that is this much of a clock cycle too long is so by rounding alone.
const ROUNDING: f64 = 1e-9;

/// The device that a block is, and its cost.
pub(super) fn device(kind: BlockKind, fanins: &[Signal], model: &MajorityModel) -> (&'static str, Cost) {
    let (name, cost) = match (kind, fanins) {
        (BlockKind::Inverter, _) => ("inv", Some(model.inverter)),
        (BlockKind::Buffer, _) => ("buf", model.buffer),
        (BlockKind::Splitter, _) => ("splitter", model.splitter),
        (_, [Signal::FALSE, _, _]) => ("and2", model.and2),
        (_, [Signal::TRUE, _, _]) => ("or2", model.or2),
        (_, [_, _, _, _, _]) => ("maj5", model.maj5),
        (_, [_, _, _, _, _, _, _]) => ("maj7", model.maj7),
        _ => ("maj3", None),
    };
    cost.map_or(("maj3", model.maj3), |cost| (name, cost))
}

/// What becomes of a circuit's latches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum State {
    None,
    /// Their next states are outputs, and their values inputs.
    Cut,
    /// The outputs from `first` on go into `count` registers.
    Built {
        first: usize,
        count: usize,
    },
}

impl State {
    pub fn of(circuit: &Circuit, sequential: bool) -> Self {
        match circuit.latches.len() {
            0 => Self::None,
            count if sequential => Self::Built { first: circuit.outputs.len(), count },
            _ => Self::Cut,
        }
    }

    pub fn registers(self) -> Range<usize> {
        if let Self::Built { first, count } = self { first..first + count } else { 0..0 }
    }
}

#[derive(Clone, Debug)]
pub(super) struct NetlistCosts {
    /// How many there are of each device, and what one costs.
    pub devices: BTreeMap<&'static str, (u64, Cost)>,
    pub total: Cost,
    /// The time from one operation to the next.
    pub period: f64,
}

impl NetlistCosts {
    pub fn new(blocks: &Blocks, model: &MajorityModel, state: State) -> Self {
        let mut devices = BTreeMap::from([("maj3", (0, model.maj3)), ("inv", (0, model.inverter))]);
        let mut times = vec![0.0_f64; blocks.nodes().end as usize];
        times[1..=blocks.input_count()].iter_mut().zip(model.input_times()).for_each(|(own, time)| *own = time);
        for node in blocks.nodes() {
            let (name, cost) = device(blocks.kind(node), blocks.fanins(node), model);
            devices.entry(name).or_insert((0, cost)).0 += 1;
            let start = blocks.fanins(node).iter().map(|fanin| times[fanin.index()]).fold(0.0, f64::max);
            times[node as usize] = start + cost.delay;
        }
        let (registers, port) = (state.registers(), model.output.unwrap_or_default());
        let ports = blocks.outputs.len() - registers.len();
        devices.extend(model.output.filter(|_| ports > 0).map(|cost| ("output", (ports as u64, cost))));
        let end = |(position, output): (usize, &Signal)| {
            times[output.index()] + if registers.contains(&position) { 0.0 } else { port.delay }
        };
        let mut delay = blocks.outputs.iter().enumerate().map(end).fold(0.0, f64::max);
        let stage = devices.values().filter(|device| device.0 > 0).map(|device| device.1.delay).fold(0.0, f64::max);
        if let Some(register) = model.register.filter(|_| !registers.is_empty()) {
            devices.insert("register", (registers.len() as u64, register));
            delay += register.delay;
            // The next step starts at the same phase of the clock.
            let cycle = f64::from(model.clock_phases) * stage.max(model.maj3.delay);
            if model.balance_paths && cycle > 0.0 {
                delay = (delay / cycle - ROUNDING).ceil().max(1.0) * cycle;
            }
        }
        let sum = |figure: fn(&Cost) -> f64| devices.values().map(|(count, cost)| *count as f64 * figure(cost)).sum();
        let total = Cost { area: sum(|cost| cost.area), delay, energy: sum(|cost| cost.energy) };
        // A step cannot start before the last one has delivered its state.
        let is_pipelined = model.balance_inputs && model.balance_outputs && state == State::None;
        let period = if is_pipelined { delay.min(f64::from(model.clock_phases) * stage) } else { delay };
        Self { devices, total, period }
    }

    pub fn measure(&self, goal: MapGoal) -> f64 {
        let Cost { area, delay, energy } = self.total;
        match goal {
            MapGoal::Area | MapGoal::Cells | MapGoal::Crossings => area * (1.0 + delay).powf(TIE),
            MapGoal::Delay => delay * (1.0 + area).powf(TIE),
            MapGoal::AreaDelay => area * delay,
            MapGoal::Energy => energy * (1.0 + area).powf(TIE),
            MapGoal::Adp => area * energy * if self.period > 0.0 { delay / self.period } else { 1.0 },
        }
    }

    pub fn device_costs(&self) -> Vec<DeviceCost> {
        let row = |(name, &(count, cost)): (&&str, &(u64, Cost))| {
            let [area, energy] = [cost.area, cost.energy].map(|one| Some(one * count as f64));
            DeviceCost { name: name.to_string(), count, area, energy }
        };
        let mut rows: Vec<DeviceCost> = self.devices.iter().map(row).collect();
        rows.sort_by_key(|row| !row.name.starts_with("maj"));
        rows
    }
}

/// The library's majority gates, priced against its three-input one.
pub(super) fn palette(model: &MajorityModel, goal: MapGoal) -> Palette {
    let bulk = |cost: Cost| if goal == MapGoal::Energy && model.maj3.energy > 0.0 { cost.energy } else { cost.area };
    let ratio = |own: f64, narrow: f64| if own == narrow { 1.0 } else { (own / narrow).min(MAX_GATE_RATIO) };
    let price = |cost: Cost| Price {
        area: ratio(bulk(cost), bulk(model.maj3)) as f32,
        delay: (UNITS_A_GATE * ratio(cost.delay, model.maj3.delay)).round() as u32,
    };
    Palette([Some(model.maj3), model.maj5, model.maj7].map(|gate| gate.map(price)))
}

/// The goal in the terms that the optimiser searches by.
pub(super) fn approximate<'a>(
    model: &MajorityModel,
    goal: MapGoal,
    circuit: &Circuit,
    state: State,
    exact: &'a (dyn Fn(&Network) -> f64 + Sync),
) -> NetworkCost<'a> {
    let by_energy = goal == MapGoal::Energy && model.maj3.energy > 0.0;
    let in_gates = |cost: Cost| match by_energy {
        true => cost.energy / model.maj3.energy,
        false => (cost.area / model.maj3.area.max(f64::MIN_POSITIVE)).min(MAX_AREA_RATIO),
    };
    let inverter = if model.free_input_inversion { Cost::default() } else { model.inverter };
    let delays = match model.inverter.delay / model.maj3.delay {
        _ if inverter.delay == 0.0 => [1, 0],
        ratio => [1.0, ratio.min(MAX_INVERTER_DELAY)].map(|gates| (UNITS_A_GATE * gates).round().max(1.0) as i32),
    };
    let exponents = match goal {
        MapGoal::Delay => [TIE, 1.0],
        MapGoal::AreaDelay => [1.0, 1.0],
        MapGoal::Adp if model.balance_inputs && model.balance_outputs => [1.0, 1.0],
        _ if model.balance_paths => [1.0, BUFFER_EXPONENT],
        _ => [1.0, 0.0],
    };
    let (registers, ends) = (state.registers().len() as f64, circuit.network.outputs().len() as f64);
    let fixed =
        model.output.map_or(0.0, in_gates) * (ends - registers) + model.register.map_or(0.0, in_gates) * registers;
    NetworkCost { inverter: in_gates(inverter), fixed, delays, exponents, exact }
}
