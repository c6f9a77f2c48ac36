//! Netlists of majority devices: spin waves, nanomagnets, AQFP and their like.

mod check;
mod cost;
mod devices;
mod fanout;
mod levels;
#[cfg(test)]
mod tests;

use std::sync::Arc;
use std::time::Duration;

use rayon::prelude::*;

use super::{Artefact, Built, Checked, Job};
use crate::base::{Basis, Effort, Result};
use crate::io::{Blocks, Format, render_blocks};
use crate::network::{Circuit, Network};
use crate::opt::wide::widen;
use crate::opt::{self, recipes};
use crate::tech::{MajorityModel, MapGoal};
use cost::Bill;

/// A larger circuit is searched for its own goal alone, since all goals together take three times as long.
const MAX_POOLED_GATES: usize = 1500;

struct Netlist {
    circuit: Circuit,
    blocks: Blocks,
    model: MajorityModel,
    bill: Bill,
}

impl Artefact for Netlist {
    fn render(&self, extension: &str, warnings: &mut Vec<String>) -> Result<Vec<u8>> {
        let format = match extension {
            "v" => Format::Verilog,
            "svg" => Format::Svg,
            _ => Format::Blif,
        };
        render_blocks(&self.circuit, &self.blocks, format, warnings).map(String::into_bytes)
    }

    fn checking_time(&self) -> Duration {
        Duration::from_micros(3) * self.blocks.nodes().end
    }

    fn check(&self, _: &Job) -> Result<Checked> {
        check::check(&self.render("blif", &mut Vec::new())?, &self.model, &self.bill)
    }
}

/// The gates for which `goal` is least under `model`; the given ones, if `no_opt`.
pub(crate) fn best_network(
    circuit: &Circuit,
    model: &MajorityModel,
    goal: MapGoal,
    no_opt: bool,
    job: &mut opt::Job,
) -> Network {
    let has_state = !circuit.latches.is_empty();
    let context = &job.context;
    let exact =
        |network: &Network| Bill::new(&devices::build(network, model, 0, context), model, has_state).measure(goal);
    let cost = cost::approximate(model, goal, circuit, &exact);
    let palette = cost::palette(model, goal);
    if no_opt {
        return cost.place_inverters(&palette.fit(opt::network_in_basis(&circuit.network, job.context.basis)), job);
    }
    let narrow = recipes::lower_cost(&opt::starting_point(circuit, job), job, &cost);
    if palette.width() == 3 || job.context.basis != Basis::Maj || job.should_stop() {
        return narrow;
    }
    let [bulk_weight, delay_weight] = cost.exponents;
    let size_weight = (delay_weight >= 0.01).then(|| bulk_weight / delay_weight);
    let wide = cost.place_inverters(&widen(&narrow.to_mig(), &circuit.network, &palette, size_weight, job), job);
    let is_in_time = job.bound.is_none_or(|bound| wide.depth_from(job.arrivals) <= bound);
    if is_in_time && exact(&wide) < exact(&narrow) { wide } else { narrow }
}

/// The goals whose searches compete: all that the library has and that search differently, where that is affordable.
/// Each goal then ranks the same netlists, and so is never beaten on its own measure by another.
fn searched_goals(job: &Job, model: &MajorityModel) -> Vec<MapGoal> {
    if job.context.effort == Effort::Fast || job.circuit.network.size() > MAX_POOLED_GATES {
        return vec![job.goal];
    }
    let search = |goal: MapGoal| {
        let cost = cost::approximate(model, goal, job.circuit, &|_| 0.0);
        (cost.exponents, cost::palette(model, goal).0)
    };
    let mut goals: Vec<MapGoal> = Vec::new();
    for goal in [MapGoal::AreaDelay, MapGoal::Area, MapGoal::Delay, MapGoal::Energy, MapGoal::Adp] {
        let is_new = goals.iter().all(|&known| search(known) != search(goal));
        goals.extend(job.tech.goal(Some(goal)).ok().filter(|_| is_new));
    }
    goals
}

pub(super) fn map(job: &Job, model: &MajorityModel) -> Result<Built> {
    let candidate = |&goal: &MapGoal| {
        let search = &mut opt::Job::new(&job.context);
        let network = best_network(job.circuit, model, goal, job.options.no_opt, search);
        let blocks = devices::build(&network, model, search.by_effort([2, 12, 60]), &job.context);
        (Bill::new(&blocks, model, !job.circuit.latches.is_empty()), network, blocks)
    };
    let candidates: Vec<_> = searched_goals(job, model).par_iter().with_max_len(1).map(candidate).collect();
    let best = candidates.into_iter().min_by(|a, b| a.0.measure(job.goal).total_cmp(&b.0.measure(job.goal)));
    let (bill, network, blocks) = best.expect("some goal is searched");
    Ok(Built {
        area: bill.total.area,
        delay: bill.total.delay,
        period: bill.period,
        energy: bill.total.energy,
        devices: bill.device_costs(),
        figures: vec![("gate_levels", network.depth().into())],
        notes: Vec::new(),
        artefact: Arc::new(Netlist { circuit: job.circuit.with_network(network), blocks, model: model.clone(), bill }),
    })
}
