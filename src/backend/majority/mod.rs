//! Netlists of majority devices: spin waves, nanomagnets, AQFP and their like.

mod check;
mod cost;
mod devices;
mod fanout;
mod levels;
mod routed;
mod staging;
mod stretch;
#[cfg(test)]
mod tests;
mod trade_off;

use std::sync::Arc;
use std::time::{Duration, Instant};

use rayon::prelude::*;

use super::{Artefact, Built, Checked, Details, Job};
use crate::base::{Basis, Effort, Error, Result};
use crate::io::{Blocks, Format, render_blocks};
use crate::network::{Circuit, Mig, Network};
use crate::opt::recipes::Smallest;
use crate::opt::wide::widen;
use crate::opt::{self, recipes};
use crate::search::Context;
use crate::tech::{MajorityModel, MapGoal};
use cost::NetlistCosts;
pub(crate) use cost::State;
use levels::Levels;
pub(crate) use routed::routed_energy;

// Tuning, set on MCNC.

/// A larger circuit is searched for its own goal alone, since all goals together take three times as long.
const MAX_POOLED_GATES: usize = 1500;
/// Each of several competing goals gets this share of the long search: time against gates.
const POOLED_SHARE: f64 = 0.5;
/// By effort, the sweeps that move gates between stages: time against buffers.
const STAGE_SWEEPS: [usize; 3] = [8, 48, 240];

struct Netlist {
    circuit: Circuit,
    blocks: Blocks,
    model: MajorityModel,
    costs: NetlistCosts,
}

fn render_netlist(circuit: &Circuit, blocks: &Blocks, extension: &str, warnings: &mut Vec<String>) -> Result<Vec<u8>> {
    let format = match extension {
        "v" => Format::Verilog,
        "svg" => Format::Svg,
        _ => Format::Blif,
    };
    render_blocks(circuit, blocks, format, warnings).map(String::into_bytes)
}

impl Artefact for Netlist {
    fn render(&self, extension: &str, warnings: &mut Vec<String>) -> Result<Vec<u8>> {
        render_netlist(&self.circuit, &self.blocks, extension, warnings)
    }

    fn checking_time(&self) -> Duration {
        Duration::from_micros(3) * self.blocks.nodes().end
    }

    fn check(&self, _: &Job) -> Result<Checked> {
        check::check(&self.render("blif", &mut Vec::new())?, &self.model, &self.costs)
    }
}

/// The gates for which `goal` is least under `model`; searched from `start`, or without one, the given gates.
pub(crate) fn best_network(
    circuit: &Circuit,
    model: &MajorityModel,
    goal: MapGoal,
    state: State,
    start: Option<&Mig>,
    run: &mut opt::Run,
) -> Network {
    best_network_from(circuit, model, goal, state, start.map(|start| (start, None)), run)
}

/// The same, where the start may come with its smallest form.
fn best_network_from(
    circuit: &Circuit,
    model: &MajorityModel,
    goal: MapGoal,
    state: State,
    start: Option<(&Mig, Option<&Smallest>)>,
    run: &mut opt::Run,
) -> Network {
    let context = &run.context;
    let exact =
        |network: &Network| NetlistCosts::new(&devices::build(network, model, 0, context), model, state).measure(goal);
    let cost = cost::approximate(model, goal, circuit, state, &exact);
    let palette = cost::palette(model, goal);
    let Some((start, smallest)) = start else {
        return cost.place_inverters(&palette.fit(opt::network_in_basis(&circuit.network, run.context.basis)), run);
    };
    let narrow = recipes::lower_cost(start, smallest, run, &cost);
    if palette.width() == 3 || run.context.basis != Basis::Maj || run.should_stop() {
        return narrow;
    }
    let [bulk_weight, delay_weight] = cost.exponents;
    let size_weight = cost.is_timed().then(|| bulk_weight / delay_weight);
    let wide = cost.place_inverters(&widen(&narrow.to_mig(), &circuit.network, &palette, size_weight, run), run);
    let is_in_time = run.bound.is_none_or(|bound| wide.depth_from(run.arrivals) <= bound);
    if is_in_time && exact(&wide) < exact(&narrow) { wide } else { narrow }
}

/// The goals whose searches compete: all that the library has and that search differently, where that is affordable.
/// Each goal then ranks the same netlists, and so is never beaten on its own measure by another.
fn searched_goals(job: &Job, model: &MajorityModel) -> Vec<MapGoal> {
    if !job.explores() && (job.context.effort == Effort::Fast || job.circuit.network.size() > MAX_POOLED_GATES) {
        return vec![job.goal];
    }
    // A layout is too dear to make for each goal, so its plan only chooses between a small netlist and a fast one.
    if !job.explores() && model.layout.is_some() {
        return vec![if job.goal == MapGoal::Delay { job.goal } else { MapGoal::AreaDelay }, MapGoal::Area];
    }
    let search = |goal: MapGoal| {
        let cost = cost::approximate(model, goal, job.circuit, State::None, &|_| 0.0);
        (cost.exponents, cost::palette(model, goal).0)
    };
    let mut goals: Vec<MapGoal> = Vec::new();
    for goal in [MapGoal::AreaDelay, MapGoal::Area, MapGoal::Delay, MapGoal::Energy, MapGoal::Adp] {
        let is_new = goals.iter().all(|&known| search(known) != search(goal));
        goals.extend(job.tech.goal(Some(goal)).ok().filter(|_| is_new));
    }
    goals
}

/// The library's rules for a circuit whose registers are built, and a note on them.
/// Feedback is balanced too: inputs leave with the state, and outputs arrive with the next.
fn with_registers(job: &Job, model: &MajorityModel) -> Result<(MajorityModel, String)> {
    if model.register.is_none() {
        let name = job.tech.name();
        return Err(Error::input(format!("option `sequential`: `{name}` has no `[register]` with the cost of one")));
    }
    let mut note = "the delay is the clock period: a register's delay and the longest path".to_owned();
    if model.balance_paths {
        note += &format!(", in whole cycles of {} phase(s); one step is in the loop at a time", model.clock_phases);
    }
    if !crate::step::has_one_clock(job.circuit) {
        note += "; every path has a whole period, whatever its clocks";
    }
    if model.layout.is_some() {
        note += "; no guide leads to a register's clock, set or reset";
    }
    if job.circuit.has_resets() {
        note += "; a register's asynchronous set or reset is taken to cost nothing more";
    }
    Ok((
        MajorityModel { balance_inputs: model.balance_paths, balance_outputs: model.balance_paths, ..model.clone() },
        note,
    ))
}

/// A network with its devices.
struct Candidate {
    network: Network,
    blocks: Blocks,
    costs: NetlistCosts,
}

/// What all candidates of one job share.
struct Search<'a> {
    job: &'a Job<'a>,
    model: &'a MajorityModel,
    state: State,
}

impl Search<'_> {
    fn candidate(&self, goal: MapGoal, start: Option<(&Mig, Option<&Smallest>)>, run: &mut opt::Run) -> Candidate {
        let Self { job, model, state } = *self;
        let network = best_network_from(job.circuit, model, goal, state, start, run);
        let (sweeps, context) = (run.by_effort(STAGE_SWEEPS), &job.context);
        let costed =
            |blocks: Blocks, network| Candidate { costs: NetlistCosts::new(&blocks, model, state), network, blocks };
        let staged = start.and_then(|_| staging::search(&network, model, goal, run)).map(|(network, first)| {
            let mut levels = Levels::new(&network, model);
            levels.start_from(&first);
            levels.settle(sweeps, context);
            costed(devices::at_levels(&network, model, &levels), network)
        });
        let plain =
            costed(devices::build(&network, model, if staged.is_some() { 0 } else { sweeps }, context), network);
        staged.filter(|staged| staged.costs.measure(goal) <= plain.costs.measure(goal)).unwrap_or(plain)
    }
}

/// The best for the job's goal comes first.
fn candidates(job: &Job, model: &MajorityModel) -> Vec<Candidate> {
    let search = Search { job, model, state: State::of(job.circuit, job.options.sequential) };
    let mut run = job.run_in(&job.context);
    let start = (!job.options.no_opt).then(|| opt::starting_point(job.circuit, &mut run));
    let goals = searched_goals(job, model);
    run.share = if goals.len() > 1 { POOLED_SHARE } else { 1.0 };
    let smallest = start.as_ref().filter(|_| goals.len() > 1).map(|start| Smallest::of(start, &mut run.fork()));
    let from = start.as_ref().map(|start| (start, smallest.as_ref()));
    let candidate = |&goal: &MapGoal| search.candidate(goal, from, &mut run.clone());
    let mut candidates: Vec<_> = goals.par_iter().with_max_len(1).map(candidate).collect();
    if job.explores() && start.is_some() {
        trade_off::fill_in(&search, &mut candidates, &mut run);
    }
    candidates.sort_by(|a, b| a.costs.measure(job.goal).total_cmp(&b.costs.measure(job.goal)));
    candidates
}

pub(super) fn map(job: &Job, model: &MajorityModel) -> Result<Vec<Built>> {
    let (rules, note) = (job.registers() > 0).then(|| with_registers(job, model)).transpose()?.unzip();
    let model = &MajorityModel { arrivals: job.arrivals.times.clone(), ..rules.unwrap_or_else(|| model.clone()) };
    if let Some(layout) = model.layout {
        routed::check_size(job.circuit.network.size())?;
        // The first third of the time is for the logic, the second for the plan, and the last for the layout.
        let now = Instant::now();
        let [first, second] = [1, 2].map(|thirds| {
            let deadline = job.context.deadline.map(|end| now + end.saturating_duration_since(now) / 3 * thirds);
            Job { context: Context { deadline, ..job.context.clone() }, ..job.clone() }
        });
        let candidates = candidates(&first, &routed::with_typical_wires(model, &layout));
        return routed::lay_out([&second, job], model, layout, candidates, note.as_slice());
    }
    let mut candidates = candidates(job, model);
    if !job.explores() {
        candidates.truncate(1);
    }
    let built = |Candidate { network, blocks, costs }| Built {
        area: costs.total.area,
        delay: costs.total.delay,
        period: costs.period,
        energy: costs.total.energy,
        devices: costs.device_costs(),
        details: Details::Majority { gate_levels: network.depth() },
        notes: note.iter().cloned().collect(),
        histories: vec![network.to_mig().as_origin()],
        artefact: Arc::new(Netlist { circuit: job.circuit.with_network(network), blocks, model: model.clone(), costs }),
    };
    Ok(candidates.into_iter().map(built).collect())
}
