//! What a routed layout costs.

use rustc_hash::FxHashSet;

use super::design::{Design, Kind};
use crate::backend::{Details, DeviceCost};
use crate::tech::{Cost, LayoutModel, MajorityModel};

const KINDS: [(Kind, &str); 7] = [
    (Kind::Maj3, "maj3"),
    (Kind::Inv, "inv"),
    (Kind::Splitter, "splitter"),
    (Kind::Repeater, "repeater"),
    (Kind::Input, "input"),
    (Kind::Output, "output"),
    (Kind::Register, "register"),
];
const GUIDE: &str = "guide";

/// The energy of one of the devices that a routed result lists under `name`.
pub(crate) fn routed_energy(name: &str, model: &MajorityModel, layout: &LayoutModel) -> Option<f64> {
    let kind = KINDS.iter().find(|kind| kind.1 == name);
    kind.map(|kind| of_device(kind.0, model, layout).energy).or((name == GUIDE).then_some(0.0))
}

/// The delay and the energy of one device, and the area that it needs beside the grid.
pub(super) fn of_device(kind: Kind, model: &MajorityModel, layout: &LayoutModel) -> Cost {
    let (cell, amplifier) = (model.buffer.unwrap_or_default(), model.output.unwrap_or_default());
    let own = match kind {
        Kind::Maj3 => model.maj3,
        Kind::Inv => model.inverter,
        Kind::Splitter => model.splitter.unwrap_or_default(),
        Kind::Repeater => cell,
        Kind::Input => Cost { delay: 0.0, ..cell },
        Kind::Output => {
            return Cost { delay: cell.delay + amplifier.delay, energy: cell.energy + amplifier.energy, ..amplifier };
        }
        // Its own delay begins a step, and is counted once.
        Kind::Register => {
            let register = model.register.unwrap_or_default();
            return Cost { delay: cell.delay, energy: cell.energy + register.energy, ..register };
        }
    };
    Cost { area: 0.0, delay: own.delay + if kind.is_cross() { 2.0 * layout.step_delay } else { 0.0 }, ..own }
}

pub(super) struct LayoutCosts {
    pub total: Cost,
    pub devices: Vec<DeviceCost>,
    /// The guides of the longest path.
    pub critical: Vec<usize>,
}

impl LayoutCosts {
    pub fn new(design: &Design, model: &MajorityModel, layout: &LayoutModel) -> Self {
        let delay_of = |device: usize| of_device(design.devices[device].kind, model, layout).delay;
        let mut times: Vec<(f64, Option<usize>)> = (0..design.devices.len()).map(|own| (delay_of(own), None)).collect();
        let inputs = times.iter_mut().zip(&design.devices).filter(|(_, device)| device.kind == Kind::Input);
        inputs.zip(model.input_times()).for_each(|((time, _), arrival)| time.0 = arrival);
        let is_register = |device: usize| design.devices[device].kind == Kind::Register;
        for (index, guide) in design.guides.iter().enumerate() {
            let start = if is_register(guide.from) { 0.0 } else { times[guide.from].0 };
            let time = start + (guide.path.len() - 1) as f64 * layout.step_delay + delay_of(guide.to);
            if time > times[guide.to].0 {
                times[guide.to] = (time, Some(index));
            }
        }
        let ends = times
            .iter()
            .zip(&design.devices)
            .filter(|(_, device)| matches!(device.kind, Kind::Output | Kind::Register));
        let (delay, last) = ends.map(|end| *end.0).max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
        let before = |&guide: &usize| times[Some(design.guides[guide].from).filter(|&from| !is_register(from))?].1;
        let critical = std::iter::successors(last, before).collect();
        let register = model.register.filter(|_| (0..design.devices.len()).any(is_register));
        let delay = delay + register.map_or(0.0, |own| own.delay);

        let (mut devices, mut free, point) = (Vec::new(), design.width * design.height, layout.point_area());
        for (kind, name) in KINDS.into_iter().filter(|kind| kind.0 != Kind::Register || register.is_some()) {
            let (count, each) =
                (design.devices.iter().filter(|own| own.kind == kind).count(), of_device(kind, model, layout));
            let points = count * if kind.is_cross() { 9 } else { 1 };
            free -= points;
            let [area, energy] =
                [points as f64 * point + count as f64 * each.area, count as f64 * each.energy].map(Some);
            devices.push(DeviceCost { name: name.into(), count: count as u64, area, energy });
        }
        // The guides are charged with all the room between the devices.
        let (count, area) = (design.guides.len() as u64, Some(free as f64 * point));
        devices.push(DeviceCost { name: GUIDE.into(), count, area, energy: Some(0.0) });
        let sum = |figure: fn(&DeviceCost) -> Option<f64>| devices.iter().filter_map(figure).sum();
        Self { total: Cost { area: sum(|own| own.area), delay, energy: sum(|own| own.energy) }, devices, critical }
    }
}

pub(super) fn details(design: &Design, gate_levels: u32) -> Details {
    let between_ends = || {
        design
            .guides
            .iter()
            .enumerate()
            .flat_map(|(index, guide)| guide.path[1..guide.path.len() - 1].iter().map(move |point| (index, *point)))
    };
    let lower: FxHashSet<[usize; 2]> =
        between_ends().filter(|own| own.1[2] == 0).map(|(_, [x, y, _])| [x, y]).collect();
    let crosses = |&(index, [x, y, layer]): &(usize, [usize; 3])| {
        layer == 1 && lower.contains(&[x, y]) && !design.guides[index].path.contains(&[x, y, 0])
    };
    let steps: usize = design.guides.iter().map(|guide| guide.path.len() - 1).sum();
    Details::Routed {
        gate_levels,
        width_points: design.width,
        height_points: design.height,
        guide_length_um: steps as f64 * design.pitch_nm / 1000.0,
        crossings: between_ends().filter(crosses).count(),
    }
}
