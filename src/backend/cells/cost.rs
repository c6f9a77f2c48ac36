//! What a netlist costs under a library.

use super::netlist::{Feed, Net, Netlist};
use super::timing::{Timing, period};
use crate::backend::DeviceCost;
use crate::network::activity::{self, Block};
use crate::tech::{CellModel, MapGoal, RegisterPin};

// Tuning, set on MCNC and EPFL, under `cmos`.

/// Among equals on the goal, the other figures decide, with this weight.
const TIE: f64 = 1e-3;
/// The goal `delay` gives up 1% of it to save 5% of the area.
const AREA_IN_DELAY: f64 = 0.2;

#[derive(Clone, Debug, Default)]
pub struct CellCosts {
    pub area: f64,
    pub delay: f64,
    /// The energy of one operation without leakage, in fJ.
    pub switching: f64,
    /// In uW.
    pub leakage: f64,
    pub devices: Vec<DeviceCost>,
}

/// How often each net toggles in one operation, from simulation.
fn toggles(netlist: &Netlist, model: &CellModel, probabilities: &[f64]) -> Vec<f64> {
    let (graph, signals) = netlist.logic(model);
    if let Some(runs) = netlist.registers.as_ref().and_then(|registers| registers.runs.as_ref()) {
        let toggles = runs.toggles(&graph);
        return signals.iter().map(|signal| toggles[signal.index()]).collect();
    }
    let simulate = |values: &mut [Block]| graph.simulate_blocks(values);
    let ones = activity::estimate(netlist.input_count, graph.node_count(), probabilities, simulate);
    signals.iter().map(|signal| activity::switching(ones[signal.index()]).max(0.0)).collect()
}

/// What a register spends in a step: on its output, and inside it for each pin. An ideal clock has no driver to pay for its load.
fn register_energy(netlist: &Netlist, model: &CellModel, net: Net, load: f64, toggles: &[f64]) -> f64 {
    let Some(register) = netlist.register(net) else { return 0.0 };
    let charging = |load: f64| load * model.conditions.supply.powi(2) / 2.0;
    let on_pin = |(pin, feed): &(RegisterPin, Feed)| match *feed {
        Feed::Clock(_) => 2.0 * (pin.energy + charging(pin.capacitance + model.conditions.wire_load)),
        Feed::Logic(output) => toggles[netlist.outputs[output]] * pin.energy,
        Feed::Tied(_) => 0.0,
    };
    toggles[net] * (charging(load) + model.flip_flops[register.cell].energy)
        + register.pins.iter().map(on_pin).sum::<f64>()
}

impl CellCosts {
    /// Switching is simulated only if there are `probabilities` for the inputs.
    pub fn new(netlist: &Netlist, model: &CellModel, probabilities: Option<&[f64]>) -> Self {
        let timing = Timing::new(netlist, model);
        let toggles = probabilities.map(|probabilities| toggles(netlist, model, probabilities));
        let mut uses = vec![(0, 0.0); model.cells.len() + model.flip_flops.len()];
        for (net, gate) in netlist.driven() {
            let each = timing.loads[net] * model.conditions.supply.powi(2) / 2.0 + model.cells[gate.cell].energy;
            // A sum is booked with its carry.
            let is_sum = model.cells[gate.cell].is_sum();
            let used: &mut (u64, f64) = &mut uses[gate.cell - usize::from(is_sum)];
            used.0 += u64::from(!is_sum);
            used.1 += toggles.as_ref().map_or(0.0, |toggles| toggles[net] * each);
        }
        for (net, register) in netlist.built_registers() {
            let used = &mut uses[model.cells.len() + register.cell];
            used.0 += 1;
            used.1 += toggles
                .as_ref()
                .map_or(0.0, |toggles| register_energy(netlist, model, net, timing.loads[net], toggles));
        }
        let gates = model.cells.iter().map(|cell| (&cell.name, cell.area, cell.leakage));
        let cells = gates.chain(model.flip_flops.iter().map(|cell| (&cell.name, cell.area, cell.leakage)));
        let mut costs = Self { delay: period(netlist, model, &timing), ..Self::default() };
        for ((name, area, leakage), &(count, switching)) in cells.zip(&uses).filter(|(_, used)| used.0 > 0) {
            let (area, leakage) = (area * count as f64, leakage * count as f64);
            costs.area += area;
            costs.switching += switching;
            costs.leakage += leakage;
            let energy = Some(switching + leakage * costs.delay);
            let mut device = DeviceCost { name: name.clone(), count, area: Some(area), energy };
            // The two outputs of a tie cell are one kind of device.
            if let Some(twin) = costs.devices.pop_if(|last| last.name == *name) {
                device.count += twin.count;
                device.area = twin.area.map(|own| own + area);
                device.energy = twin.energy.zip(energy).map(|(a, b)| a + b);
            }
            costs.devices.push(device);
        }
        costs.devices.sort_by_key(|device| std::cmp::Reverse(device.count));
        if let Some(floor) = &netlist.floor {
            let free = floor.size[0] * floor.size[1] - costs.area;
            costs.devices.push(DeviceCost { name: "free space".into(), count: 1, area: Some(free), energy: Some(0.0) });
            costs.area += free;
        }
        costs
    }

    pub fn energy(&self) -> f64 {
        self.switching + self.leakage * self.delay
    }

    pub fn measure(&self, goal: MapGoal) -> f64 {
        match goal {
            MapGoal::Energy => self.energy() * (1.0 + self.area).powf(TIE),
            MapGoal::Adp => self.area * self.energy(),
            MapGoal::Area | MapGoal::Cells | MapGoal::Crossings => self.area * (1.0 + self.delay).powf(TIE),
            MapGoal::Delay | MapGoal::AreaDelay => self.delay * self.area.powf(area_weight(goal)),
        }
    }
}

/// The share of delay that one share of area is worth.
pub fn area_weight(goal: MapGoal) -> f64 {
    if goal == MapGoal::Delay { AREA_IN_DELAY } else { 1.0 }
}
