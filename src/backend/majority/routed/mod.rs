//! Majority devices placed on a grid, and joined by guides with repeaters.

mod check;
mod cost;
mod design;
mod estimate;
mod figure;
mod floorplan;
mod netlist;
mod router;
#[cfg(test)]
mod tests;

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use super::{Candidate, State, render_netlist};
use crate::backend::{Artefact, Built, Checked, Job};
use crate::base::{Error, Result};
use crate::io::Blocks;
use crate::layout::{Annealing, Link, place};
use crate::network::{Circuit, Network};
use crate::opt::{self, Run, Web};
use crate::search::Context;
use crate::tech::{Cost, LayoutModel, MajorityModel, MapGoal};
use cost::LayoutCosts;
pub(crate) use cost::routed_energy;
use design::{Design, Device, Guide, Kind};
use floorplan::{Aim, Floorplan};
use netlist::Netlist;

// Tuning, set on MCNC.

/// By effort, how often the placer moves each device at each temperature: time against wire.
const SWEEPS: [usize; 3] = [4, 30, 300];
/// The share of a plan's work that each rival netlist gets before one is chosen.
const RIVAL_SHARE: f32 = 0.2;
/// By effort, up to so many gates all rivals are laid out, the given structure too, as plans tell them apart poorly.
const MAX_GATES_FOR_ALL_RIVALS: [usize; 3] = [0, 60, 300];
/// What a connection typically takes, in steps of guide and in points of the grid.
const LINK_STEPS: f64 = 9.0;
const LINK_POINTS: f64 = 14.0;
/// The share of the area that one share of the delay is worth: for the goal `delay`, and for those that leave it out.
const HASTES: [f32; 2] = [5.0, 0.1];
/// For each of those, the share of the wire that it is worth to the placer, and to the router.
const PLACER_URGE: f32 = 1.0;
const ROUTER_URGE: f32 = 1.0;
/// The fewest layouts that a front or a bound chooses from.
const LEAST_TRADES: usize = 6;
/// Routing more would take hours.
const MAX_DEVICES: usize = 30_000;

/// A library's times in steps of a long guide, each with its share of a repeater.
struct Timing {
    reach: usize,
    splitter_fanout: usize,
    /// A bare step.
    step: f32,
    gate: f32,
    splitter: f32,
    repeater: f32,
    inverter: f32,
    output: f32,
    arrivals: Vec<f32>,
    /// The outputs of the network that go into registers. Their values are its last inputs.
    registers: Range<usize>,
    /// The area beside the grid, in its points.
    fixed_points: f32,
}

impl Timing {
    fn new(circuit: &Circuit, state: State, model: &MajorityModel, layout: &LayoutModel) -> Self {
        let (steps, of) =
            (|time: f64| (time / step_delay(model, layout)) as f32, |kind| cost::of_device(kind, model, layout));
        let (registers, ends) = (state.registers(), circuit.network.outputs().len());
        let fixed =
            of(Kind::Output).area * (ends - registers.len()) as f64 + of(Kind::Register).area * registers.len() as f64;
        Self {
            reach: layout.reach,
            splitter_fanout: model.splitter_fanout as usize,
            step: steps(layout.step_delay),
            gate: steps(of(Kind::Maj3).delay),
            splitter: steps(of(Kind::Splitter).delay),
            repeater: steps(of(Kind::Repeater).delay),
            inverter: steps(of(Kind::Inv).delay),
            output: steps(of(Kind::Output).delay),
            arrivals: model.arrivals.iter().copied().map(steps).collect(),
            registers,
            fixed_points: (fixed / layout.point_area()) as f32,
        }
    }

    fn arrival(&self, input: usize) -> f32 {
        self.arrivals.get(input).copied().unwrap_or(0.0)
    }

    /// The input and the output of the network at each register.
    fn register_ends(&self, input_count: usize) -> impl Iterator<Item = (usize, usize)> {
        (input_count - self.registers.len()..).zip(self.registers.clone())
    }

    fn ports(&self, web: &Web) -> usize {
        web.input_count + web.outputs().len() - 2 * self.registers.len()
    }
}

/// The time of one step of a long guide, with its share of a repeater.
fn step_delay(model: &MajorityModel, layout: &LayoutModel) -> f64 {
    layout.step_delay + model.buffer.unwrap_or_default().delay / layout.reach as f64
}

/// The library as the optimiser should see it: each device with the typical guides that lead to it, and an inverter
/// in the place of one of their repeaters.
pub(super) fn with_typical_wires(model: &MajorityModel, layout: &LayoutModel) -> MajorityModel {
    let repeaters = model.buffer.unwrap_or_default().energy * LINK_STEPS / layout.reach as f64;
    let wired = |cost: Cost, links: f64| Cost {
        area: cost.area + links * LINK_POINTS * layout.point_area(),
        delay: cost.delay + LINK_STEPS * step_delay(model, layout),
        energy: cost.energy + links * repeaters,
    };
    let [and2, or2] = [Some(wired(model.maj3, 2.0)); 2];
    let (maj3, splitter) = (wired(model.maj3, 3.0), model.splitter.map(|own| wired(own, 1.0)));
    MajorityModel { maj3, and2, or2, inverter: Cost::default(), free_input_inversion: true, splitter, ..model.clone() }
}

/// Adds the guides along `path`, each as long as it may be, with a repeater between two.
/// If it `inverts`, the first of those is an inverter, and there is at least one.
fn add_guides(design: &mut Design, link: Link, path: &[router::Point], mut inverts: bool, reach: usize) {
    let path: Vec<[usize; 3]> = path.iter().map(|point| point.map(|own| own as usize)).collect();
    let (mut from, mut rest) = (link.from, &path[..]);
    while inverts || rest.len() > reach + 1 {
        let Some(last) = (1..=reach.min(rest.len() - 2)).rfind(|&step| rest[step][2] == 0) else { break };
        let (to, [x, y, _]) = (design.devices.len(), rest[last]);
        let kind = if std::mem::take(&mut inverts) { Kind::Inv } else { Kind::Repeater };
        design.devices.push(Device { kind, name: None, x, y, constant: None });
        design.guides.push(Guide { from, to, path: rest[..=last].to_vec() });
        (from, rest) = (to, &rest[last..]);
    }
    design.guides.push(Guide { from, to: link.to, path: rest.to_vec() });
}

/// What all layouts of one job share.
struct Site<'a> {
    circuit: &'a Circuit,
    model: &'a MajorityModel,
    layout: LayoutModel,
    timing: Timing,
}

struct Routed {
    circuit: Circuit,
    /// Without the repeaters.
    blocks: Blocks,
    design: Design,
    model: MajorityModel,
    layout: LayoutModel,
    registers: Range<usize>,
    costs: LayoutCosts,
}

impl Routed {
    /// One share of the delay is worth `haste` of the area.
    fn new(site: &Site, plan: Floorplan, haste: f32, context: &Context) -> Option<Self> {
        let &Site { circuit, model, layout, ref timing } = site;
        let mut netlist = Netlist::new(circuit, &plan, timing);
        let is_cross: Vec<bool> = netlist.devices.iter().map(|device| device.kind.is_cross()).collect();
        let mut in_slots = netlist.wiring.clone();
        let pitch = plan.estimate.side / (is_cross.iter().filter(|&&own| own).count().max(1) as f32).sqrt();
        in_slots.delays.iter_mut().for_each(|delay| *delay /= pitch);
        context.monitor.stage("placing");
        let annealing =
            Annealing { sweeps: context.by_effort(SWEEPS), haste: PLACER_URGE * haste, start: Some(&netlist.places) };
        let placement = place(&mut in_slots, &annealing, context);
        netlist.wiring.links = in_slots.links;

        context.monitor.stage("routing");
        let (wiring, inverts, urge) = (&netlist.wiring, &netlist.inverts, ROUTER_URGE * haste);
        let task = router::Task { wiring, is_cross: &is_cross, inverts, timing, haste, urge };
        let router::Routes { size, centres, paths, polarities } = router::route(&task, &placement, context)?;
        for ((device, centre), is_dual) in netlist.devices.iter_mut().zip(centres).zip(polarities.is_dual) {
            [device.x, device.y] = centre.map(|own| own as usize);
            device.constant = device.constant.map(|bit| bit ^ u8::from(is_dual));
        }
        let (blocks, [width, height]) = (netlist.blocks(&polarities.inverts), size.map(|side| side as usize));
        let (devices, guides) = (netlist.devices, Vec::new());
        let mut design = Design { format: design::FORMAT, pitch_nm: layout.pitch_nm, width, height, devices, guides };
        for link in netlist.wiring.in_order() {
            add_guides(&mut design, netlist.wiring.links[link], &paths[link], polarities.inverts[link], layout.reach);
        }
        let (costs, circuit) = (LayoutCosts::new(&design, model, &layout), circuit.with_network(plan.network));
        Some(Self { circuit, blocks, design, model: model.clone(), layout, registers: timing.registers.clone(), costs })
    }

    fn check_design(&self, json: &[u8]) -> Result<Checked> {
        check::check(json, &self.circuit, self.registers.clone(), &self.model, &self.layout, self.costs.total)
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
        self.check_design(&self.render("json", &mut Vec::new())?)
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

/// The plans to lay out, each with its haste: for a front one for each candidate, and else the most promising ones.
fn plans(job: &Job, site: &Site, mut candidates: Vec<Candidate>) -> Vec<(Floorplan, f32)> {
    let ([most, least], mut run) = (HASTES, job.run_in(&job.context));
    let plan = |network: &Network, haste: f32, share: f32, run: &mut Run| {
        (floorplan::plan(network, &site.timing, Aim { haste, may_change: !job.options.no_opt, share }, run), haste)
    };
    job.context.monitor.stage("planning");
    if job.explores() {
        candidates.sort_by(|a, b| a.costs.total.delay.total_cmp(&b.costs.total.delay));
        let count = candidates.len().max(LEAST_TRADES);
        return run.each(&Vec::from_iter(0..count), |&step, run| {
            let haste = most * (least / most).powf(step as f32 / (count - 1) as f32);
            plan(&candidates[step * candidates.len() / count].network, haste, 1.0, run)
        });
    }
    let haste = match job.goal {
        MapGoal::Delay => most,
        MapGoal::AreaDelay => 1.0,
        _ => least,
    };
    let mut networks: Vec<Network> = candidates.iter().map(|own| own.network.clone()).collect();
    if job.options.no_opt {
        return vec![plan(&networks[0], haste, 1.0, &mut run)];
    } else if networks[0].size() <= job.context.by_effort(MAX_GATES_FOR_ALL_RIVALS) {
        let given = opt::starting_point(job.circuit, &mut run).cleaned();
        networks.extend((given.size() <= 2 * networks[0].size()).then(|| Network::from_mig(&given, |_| false)));
        return run.each(&networks, |network, run| plan(network, haste, 1.0, run));
    }
    let rivals = run.each(&networks, |network, run| plan(network, haste, RIVAL_SHARE, run).0);
    let best = rivals.iter().min_by(|a, b| a.estimate.measure(haste).total_cmp(&b.estimate.measure(haste)));
    vec![plan(best.map_or(&candidates[0].network, |best| &best.network), haste, 1.0, &mut run)]
}

/// Lays out the best of `candidates` or, for a job that explores, all of them. The plans keep to the time of `early`.
pub(super) fn lay_out(
    [early, job]: [&Job; 2],
    model: &MajorityModel,
    layout: LayoutModel,
    mut candidates: Vec<Candidate>,
    notes: &[String],
) -> Result<Vec<Built>> {
    let devices = |candidate: &Candidate| candidate.blocks.nodes().end as usize;
    check_size(devices(&candidates[0]))?;
    candidates.retain(|candidate| devices(candidate) <= MAX_DEVICES);
    let timing = Timing::new(job.circuit, State::of(job.circuit, job.options.sequential), model, &layout);
    let site = Site { circuit: job.circuit, model, layout, timing };
    let built = |(plan, haste): (Floorplan, f32)| {
        let (gate_levels, histories) = (plan.network.depth(), vec![plan.network.to_mig().as_origin()]);
        let routed = Routed::new(&site, plan, haste, &job.context)?;
        let Cost { area, delay, energy } = routed.costs.total;
        let (devices, details) = (routed.costs.devices.clone(), cost::details(&routed.design, gate_levels));
        let (notes, artefact) = (notes.to_vec(), Arc::new(routed));
        Some(Built { area, delay, period: delay, energy, devices, details, notes, histories, artefact })
    };
    let results: Vec<Built> =
        plans(early, &site, candidates).into_par_iter().with_max_len(1).filter_map(built).collect();
    match results.is_empty() {
        true if job.context.was_stopped() => Err(Error::unmet("the search was stopped before the guides were routed")),
        true => Err(Error::unmet("no way to route the guides was found")),
        false => Ok(results),
    }
}
