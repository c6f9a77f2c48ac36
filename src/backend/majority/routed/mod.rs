//! Majority devices placed on a grid, and joined by guides with repeaters.

mod check;
mod cost;
mod design;
mod figure;
mod router;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use rayon::prelude::*;

use super::{Candidate, render_netlist};
use crate::backend::{Artefact, Built, Checked, Job};
use crate::base::{Error, Result};
use crate::io::{BlockKind, Blocks};
use crate::layout::{Link, Wiring, place};
use crate::network::{Circuit, Signal};
use crate::search::Context;
use crate::tech::{Cost, LayoutModel, MajorityModel};
use cost::LayoutCosts;
pub(crate) use cost::routed_energy;
use design::{Design, Device, Guide, Kind};

// Tuning, set on MCNC.

/// By effort, how often the placer moves each device at each temperature: time against wire.
const SWEEPS: [usize; 3] = [4, 20, 100];
/// By effort, the most devices of a netlist whose rivals are laid out too: time against the best choice.
const MAX_DEVICES_FOR_RIVALS: [usize; 3] = [0, 400, 4000];
/// What a connection typically takes, in steps of guide and in points of the grid; and the steps from slot to slot.
const LINK_STEPS: f64 = 12.0;
const LINK_POINTS: f64 = 18.0;
const SLOT_STEPS: f64 = 5.0;
/// Routing more would take hours.
const MAX_DEVICES: usize = 30_000;

/// The time of one step of a long guide, with its share of a repeater.
fn step_delay(model: &MajorityModel, layout: &LayoutModel) -> f64 {
    layout.step_delay + model.buffer.unwrap_or_default().delay / layout.reach as f64
}

/// The library as the optimiser should see it: each device with the typical guides that lead to it.
pub(super) fn with_typical_wires(model: &MajorityModel, layout: &LayoutModel) -> MajorityModel {
    let repeaters = model.buffer.unwrap_or_default().energy * LINK_STEPS / layout.reach as f64;
    let wired = |cost: Cost, links: f64| Cost {
        area: cost.area + links * LINK_POINTS * (layout.pitch_nm / 1000.0).powi(2),
        delay: cost.delay + LINK_STEPS * step_delay(model, layout),
        energy: cost.energy + links * repeaters,
    };
    let [and2, or2] = [Some(wired(model.maj3, 2.0)); 2];
    let (maj3, inverter, splitter) =
        (wired(model.maj3, 3.0), wired(model.inverter, 1.0), model.splitter.map(|own| wired(own, 1.0)));
    MajorityModel { maj3, and2, or2, inverter, splitter, ..model.clone() }
}

/// The inputs, the blocks and the outputs as devices that have no place yet, and the links between them.
fn unplaced(circuit: &Circuit, blocks: &Blocks) -> (Vec<Device>, Vec<Link>) {
    let inputs = circuit.logic_inputs().into_iter().map(|name| (Kind::Input, Some(name), &[][..]));
    let inner = blocks.nodes().map(|node| {
        let kind = match blocks.kind(node) {
            BlockKind::Majority => Kind::Maj3,
            BlockKind::Inverter => Kind::Inv,
            BlockKind::Buffer => Kind::Repeater,
            BlockKind::Splitter => Kind::Splitter,
        };
        (kind, None, blocks.fanins(node))
    });
    let outputs = circuit.logic_outputs().into_iter().zip(blocks.outputs.chunks(1));
    let (mut devices, mut links, mut signals) = (Vec::new(), Vec::new(), Vec::new());
    for (to, (kind, name, fanins)) in
        inputs.chain(inner).chain(outputs.map(|(name, own)| (Kind::Output, Some(name), own))).enumerate()
    {
        let constant = fanins.iter().find(|fanin| fanin.is_constant()).map(|fanin| u8::from(fanin.is_complemented()));
        devices.push(Device { kind, name, x: 0, y: 0, constant });
        let drivers = fanins.iter().filter(|fanin| !fanin.is_constant()).map(|fanin| fanin.index() - 1);
        links.extend(drivers.map(|from| Link { from, to, signal: signals[from] }));
        signals.push(if kind == Kind::Splitter { signals[fanins[0].index() - 1] } else { to });
    }
    (devices, links)
}

/// `blocks` as the placer has joined them; `links` are in the order of [`unplaced`].
fn rejoined(blocks: &Blocks, links: &[Link]) -> Blocks {
    let mut drivers = links.iter().map(|link| Signal::new(link.from as u32 + 1, false));
    let mut driver = |old: &Signal| if old.is_constant() { *old } else { drivers.next().unwrap_or(*old) };
    let mut new = Blocks::new(blocks.input_count());
    for node in blocks.nodes() {
        new.push(blocks.kind(node), &blocks.fanins(node).iter().map(&mut driver).collect::<Vec<_>>());
    }
    new.outputs = blocks.outputs.iter().map(driver).collect();
    new
}

/// Adds the guides along `path`, each as long as it may be, with a repeater between two.
fn add_guides(design: &mut Design, link: &Link, mut path: &[router::Point], reach: usize) {
    let mut from = link.from;
    while let Some(last) = path.get(..reach + 2).and_then(|near| (1..=reach).rfind(|&step| near[step][2] == 0)) {
        let (to, [x, y, _]) = (design.devices.len(), path[last]);
        design.devices.push(Device { kind: Kind::Repeater, name: None, x, y, constant: None });
        design.guides.push(Guide { from, to, path: path[..=last].to_vec() });
        (from, path) = (to, &path[last..]);
    }
    design.guides.push(Guide { from, to: link.to, path: path.to_vec() });
}

struct Routed {
    circuit: Circuit,
    /// Without the repeaters.
    blocks: Blocks,
    design: Design,
    model: MajorityModel,
    layout: LayoutModel,
    costs: LayoutCosts,
}

impl Routed {
    fn new(
        circuit: Circuit,
        blocks: &Blocks,
        model: &MajorityModel,
        layout: LayoutModel,
        context: &Context,
    ) -> Option<Self> {
        let (mut devices, links) = unplaced(&circuit, blocks);
        let slot_delay = SLOT_STEPS * step_delay(model, &layout);
        let mut arrivals = model.input_times();
        let mut delay = |kind| {
            if kind == Kind::Input {
                arrivals.next().unwrap_or(0.0)
            } else {
                cost::of_device(kind, model, &layout).delay
            }
        };
        let delays = devices.iter().map(|device| (delay(device.kind) / slot_delay) as f32).collect();
        let mut wiring =
            Wiring { is_port: devices.iter().map(|device| device.name.is_some()).collect(), delays, links };
        context.monitor.stage("placing");
        let placement = place(&mut wiring, context.by_effort(SWEEPS), context);
        context.monitor.stage("routing");
        let is_cross: Vec<bool> = devices.iter().map(|device| device.kind.is_cross()).collect();
        // There is no result without routes, so they may take the time that is kept for checks.
        let routes = router::route(&placement, &wiring.links, &is_cross, layout.reach, &context.for_checks())?;
        devices.iter_mut().zip(routes.centres).for_each(|(device, centre)| [device.x, device.y] = centre);
        let [width, height] = routes.size;
        let mut design =
            Design { format: design::FORMAT, pitch_nm: layout.pitch_nm, width, height, devices, guides: Vec::new() };
        wiring
            .links
            .iter()
            .zip(&routes.paths)
            .for_each(|(link, path)| add_guides(&mut design, link, path, layout.reach));
        let costs = LayoutCosts::new(&design, model, &layout);
        Some(Self { circuit, blocks: rejoined(blocks, &wiring.links), design, model: model.clone(), layout, costs })
    }
}

impl Artefact for Routed {
    fn render(&self, extension: &str, warnings: &mut Vec<String>) -> Result<Vec<u8>> {
        match extension {
            "json" => serde_json::to_vec(&self.design).map_err(|error| Error::input(error.to_string())),
            "svg" => Ok(figure::draw(&self.design, &self.costs.critical, self.circuit.name()).into_bytes()),
            _ => render_netlist(&self.circuit, &self.blocks, extension, warnings),
        }
    }

    fn check(&self, _: &Job) -> Result<Checked> {
        check::check(&self.render("json", &mut Vec::new())?, &self.circuit, &self.model, &self.layout, self.costs.total)
    }
}

/// Refuses a netlist that would take too long to route.
pub(super) fn check_size(devices: usize) -> Result<()> {
    match devices <= MAX_DEVICES {
        true => Ok(()),
        false => Err(Error::input(format!(
            "the circuit needs {devices} devices or more, and at most {MAX_DEVICES} are routed"
        ))),
    }
}

/// Lays out the first of `candidates`, and the others too where that is affordable or asked for.
pub(super) fn lay_out(
    job: &Job,
    model: &MajorityModel,
    layout: LayoutModel,
    mut candidates: Vec<Candidate>,
) -> Result<Vec<Built>> {
    let devices = |candidate: &Candidate| candidate.blocks.nodes().end as usize;
    check_size(devices(&candidates[0]))?;
    if !job.explores() && devices(&candidates[0]) > job.context.by_effort(MAX_DEVICES_FOR_RIVALS) {
        candidates.truncate(1);
    }
    candidates.retain(|candidate| devices(candidate) <= MAX_DEVICES);
    let built = |Candidate { network, blocks, .. }| {
        let (gate_levels, histories) = (network.depth(), vec![network.to_mig().as_origin()]);
        let routed = Routed::new(job.circuit.with_network(network), &blocks, model, layout, &job.context)?;
        let Cost { area, delay, energy } = routed.costs.total;
        let (devices, details) = (routed.costs.devices.clone(), cost::details(&routed.design, gate_levels));
        Some(Built {
            area,
            delay,
            period: delay,
            energy,
            devices,
            details,
            notes: Vec::new(),
            histories,
            artefact: Arc::new(routed),
        })
    };
    let results: Vec<Built> = candidates.into_par_iter().with_max_len(1).filter_map(built).collect();
    match results.is_empty() {
        true if job.context.was_stopped() => Err(Error::unmet("the search was stopped before the guides were routed")),
        true => Err(Error::unmet("no way to route the guides was found")),
        false => Ok(results),
    }
}
