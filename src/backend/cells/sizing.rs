//! Speeding up a netlist whose delay depends on its loads: drive strengths, and rounds of buffering.

use rustc_hash::FxHashMap;

use super::buffering::{limit_fanout, shield};
use super::cost::{CellCosts, area_weight};
use super::netlist::Netlist;
use super::timing::{Timing, drive, felt_slope};
use crate::search::Context;
use crate::tech::{CellModel, MapGoal};

// Tuning, set on MCNC and EPFL, under `cmos`.

/// The shares of the delay within which a net counts as critical, from many rough changes to a few exact ones.
const WINDOWS: [f64; 5] = [0.2, 0.1, 0.05, 0.02, 0.01];
/// Factors on the price of area, each for one pass through the windows: the cheapest gains are taken first.
const PRICES: [f64; 3] = [2.0, 1.0, 0.5];
/// A round that ends this much worse than the best is taken back; a smaller loss may lead on to a gain.
const TOLERANCE: f64 = 1.03;
/// A gate takes one such part of its slack, as others on its path will want theirs.
const SLACK_SHARES: f64 = 4.0;

/// The cells of each function, by their number of pins and their table.
type Families = FxHashMap<(usize, u64), Vec<usize>>;

fn families(model: &CellModel) -> Families {
    let mut families = Families::default();
    for (index, cell) in model.cells.iter().enumerate().filter(|(_, cell)| cell.half.is_none()) {
        families.entry((cell.pins.len(), cell.table[0])).or_default().push(index);
    }
    families
}

/// Gives gates with less slack than `window` the drive that pays at `price`, and the others the least they need.
fn resize(netlist: &Netlist, model: &CellModel, families: &Families, window: f64, price: f64) -> Netlist {
    let (mut timing, mut result) = (Timing::new(netlist, model), netlist.clone());
    for (net, gate) in netlist.driven().rev().filter(|(_, gate)| model.cells[gate.cell].half.is_none()) {
        let Some(family) = families.get(&(gate.inputs.len(), gate.table)).filter(|own| own.len() > 1) else { continue };
        let delay = |index: usize| {
            let paths = gate.inputs.iter().zip(&model.cells[index].pins).map(|(&input, pin)| {
                let start = timing.edges[input].latest() + drive(netlist, model, input) * pin.capacitance;
                start + pin.intrinsic + felt_slope(pin) * timing.loads[net]
            });
            paths.fold(0.0, f64::max)
        };
        let allowed = delay(gate.cell) + (timing.slack(net) - window).max(0.0) / SLACK_SHARES;
        let floor = if timing.slack(net) > window { allowed } else { 0.0 };
        let cost = |index: usize| delay(index).max(floor) + price * model.cells[index].area;
        let cheaper = |best: usize, &rival: &usize| if cost(rival) < cost(best) { rival } else { best };
        let best = family.iter().fold(gate.cell, cheaper);
        for (pin, &input) in gate.inputs.iter().enumerate() {
            timing.loads[input] +=
                model.cells[best].pins[pin].capacitance - model.cells[gate.cell].pins[pin].capacitance;
        }
        result.driver_mut(net).cell = best;
    }
    result
}

/// The best netlist for `goal` that rounds of buffering and sizing meet.
pub fn speed_up(netlist: Netlist, model: &CellModel, goal: MapGoal, context: &Context) -> Netlist {
    let families = families(model);
    let mut best = (CellCosts::new(&netlist, model, None), netlist.clone());
    let mut current = netlist;
    for round in (0..PRICES.len() * WINDOWS.len()).take_while(|_| !context.should_stop()) {
        let CellCosts { area, delay, .. } = best.0;
        let window = delay * WINDOWS[round % WINDOWS.len()];
        // A gain counts only once it is made on every critical path, and a larger netlist has more of those.
        let paths = (current.gates.len() as f64 / f64::from(current.depth(model).max(1))).sqrt();
        let price = area_weight(goal) * delay / area.max(f64::MIN_POSITIVE) * paths * PRICES[round / WINDOWS.len()];
        current = resize(&shield(&current, model, window, price), model, &families, window, price);
        // A copy of a gate is one more reader of its inputs.
        current = limit_fanout(current, model);
        let costs = CellCosts::new(&current, model, None);
        if costs.measure(goal) < best.0.measure(goal) {
            best = (costs, current.clone());
        } else if (round + 1) % WINDOWS.len() == 0 || costs.measure(goal) > TOLERANCE * best.0.measure(goal) {
            current = best.1.clone();
        }
    }
    best.1
}
