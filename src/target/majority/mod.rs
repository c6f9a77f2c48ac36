//! Netlists of majority devices: spin waves, nanomagnets, AQFP and their like.

mod check;
mod cost;
mod devices;
mod fanout;
mod levels;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use super::{Artefact, Built, Checked, Job};
use crate::base::Result;
use crate::circuit::Circuit;
use crate::io::{Blocks, Format, render_blocks};
use crate::majn::Network;
use crate::opt::{self, recipe};
use crate::tech::{MajorityModel, MapGoal};
use cost::Bill;

struct Netlist {
    circuit: Circuit,
    blocks: Blocks,
    model: MajorityModel,
    bill: Bill,
}

impl Artefact for Netlist {
    fn render(&self, extension: &str) -> Result<Vec<u8>> {
        let format = match extension {
            "v" => Format::Verilog,
            "svg" => Format::Svg,
            _ => Format::Blif,
        };
        render_blocks(&self.circuit, &self.blocks, format, &mut Vec::new()).map(String::into_bytes)
    }

    fn check(&self, _: &Job) -> Result<Checked> {
        check::check(&self.render("blif")?, &self.model, &self.bill)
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
    let exact = |network: &Network| Bill::new(&devices::build(network, model, 0), model).measure(goal);
    let cost = cost::approximate(model, goal, circuit, &exact);
    if no_opt {
        return cost.place_inverters(&opt::network_in_basis(&circuit.network, job.settings.basis), job);
    }
    recipe::lower_cost(&opt::starting_point(circuit, job), job, &cost)
}

pub(super) fn map(job: &Job, model: &MajorityModel) -> Result<Built> {
    let search = &mut opt::Job::new(&job.settings);
    let network = best_network(job.circuit, model, job.goal, job.options.no_opt, search);
    let blocks = devices::build(&network, model, search.by_effort([2, 12, 60]));
    let bill = Bill::new(&blocks, model);
    let is_physical = job.tech.units().delay.as_deref() == Some("ns");
    let throughput = (is_physical && bill.period > 0.0).then(|| 1000.0 / bill.period);
    Ok(Built {
        area: bill.total.area,
        delay: bill.total.delay,
        energy: bill.total.energy,
        devices: bill.device_costs(),
        figures: vec![("gate_levels", network.depth().into()), ("throughput_mops", throughput.into())],
        notes: Vec::new(),
        artefact: Arc::new(Netlist { circuit: job.circuit.with_network(network), blocks, model: model.clone(), bill }),
    })
}
