//! Shares the work between the router and the search on cells.

use std::sync::Arc;
use std::time::Instant;

use super::lattice::Lattice;
use super::search::{self, Physics, REACH, Search, Task};
use super::{Crossings, Layout, Objective};
use crate::backend::Job;
use crate::backend::qca::Request;
use crate::backend::qca::cells::{Cell, Role};
use crate::backend::qca::design::Site;
use crate::backend::qca::pace::Pace;
use crate::backend::qca::place::tournament;
use crate::backend::qca::route::{self, Netlist, RETRIES};
use crate::backend::qca::sim::{BOLTZMANN, Kinks};
use crate::network::Mig;
use crate::search::Context;
use crate::tech::{MapGoal, QcaModel};

/// By effort: the routers that start, and their work for each gate and in all. A million take about 0.1 s.
const ROUTING: [(usize, u64, u64); 3] =
    [(2, 3_000_000, 300_000_000), (4, 20_000_000, 500_000_000), (16, 300_000_000, 6_000_000_000)];
/// By effort: the searches, and their work in all. A million take about 0.4 s.
const SEARCHING: [(usize, u64); 3] = [(2, 500_000), (2, 24_000_000), (8, 1_000_000_000)];
/// In tenths of a cell: what a crossing costs, and what it does where crossings are the goal.
const CROSSING_COSTS: [i32; 2] = [10, 60];
/// Two finalists keep two threads busy.
const FINALISTS: usize = 2;

/// With a share of the time that is left, as the engines need the rest.
fn hurried(context: &Context, share: f64) -> Context {
    let now = Instant::now();
    let deadline = context.deadline.map(|deadline| now + deadline.saturating_duration_since(now).mul_f64(share));
    Context { deadline, ..context.clone() }
}

/// Layouts of any of the `netlists`, the best first, none of them simulated yet.
pub fn routed(netlists: &[Mig], job: &Job, request: &Request) -> Vec<Layout> {
    let context = &hurried(&job.context, 0.4);
    let least = netlists.iter().map(Mig::size).min().unwrap_or(0);
    let (starts, a_gate, most) = context.by_effort(ROUTING);
    let wanted = a_gate * least.max(1) as u64;
    let starts = (starts as u64 * wanted.min(most) / wanted) as usize;
    let mut small: Vec<&Mig> = netlists.iter().filter(|mig| mig.size() <= least + least / 4).collect();
    small.sort_by_key(|mig| mig.size());
    let fabric = Lattice {
        crossings: job.options.crossings.unwrap_or(Crossings::Coplanar),
        crossing_cost: CROSSING_COSTS[usize::from(job.goal == MapGoal::Crossings)],
        objective: Objective(job.goal),
        is_timed: request.pace != Pace::Held,
    };
    let task = |mig: &Mig| {
        let (netlist, pins) = (Netlist::of(mig, job.registers(), false), request.pins.clone());
        Arc::new(route::Task { netlist, fabric: fabric.clone(), pins, pace: request.pace })
    };
    route::route(&small.into_iter().map(task).collect::<Vec<_>>(), starts, wanted.min(most), RETRIES, context)
}

/// What the search's model needs of the library; it has to work up to the temperature `warm`.
fn physics(model: &QcaModel, warm: f64) -> Physics {
    let site =
        |x, y| Site::on_grid(&Cell { x, y, layer: 0, zone: 0, role: Role::Plain }, String::new(), &model.geometry);
    let kinks = Kinks::new(model, model.physics.radius);
    let energy =
        |x, y| if (x, y) == (0, 0) || x.max(y) == REACH { 0.0 } else { kinks.between(&site(0, 0), &site(x, y)) };
    let (side, low) = (energy(1, 0), model.physics.clock_low);
    Physics {
        couplings: std::array::from_fn(|x| std::array::from_fn(|y| energy(x, y) / side)),
        relaxed: side.recip(),
        held: (low / model.physics.clock_high / (low / (BOLTZMANN * warm)).tanh()) as f32 / side,
        min_polarization: model.physics.min_polarization as f32,
    }
}

/// Sound layouts of a small function, whatever its gates.
pub fn searched(
    source: &Mig,
    job: &Job,
    model: &QcaModel,
    warm: f64,
    request: &Request,
    is_sound: &(dyn Fn(&Layout) -> bool + Sync),
) -> Vec<Layout> {
    if source.input_count() > search::MAX_INPUTS || source.outputs().len() > search::MAX_OUTPUTS {
        return Vec::new();
    }
    let context = &hurried(&job.context, 0.7);
    context.monitor.stage("searching on cells");
    let tables = source.truth_tables().iter().map(|table| table[0]).collect();
    let task = Task {
        inputs: source.input_count(),
        tables,
        physics: physics(model, warm),
        objective: Objective(job.goal),
        pins: &request.pins,
        is_sound,
    };
    let (starts, work) = context.by_effort(SEARCHING);
    let start = |index| Search::new(&task, context.seed.wrapping_mul(starts as u64).wrapping_add(index));
    let mut searches: Vec<Search> = (0..starts as u64).map(start).collect();
    tournament(&mut searches, FINALISTS, work, context, Search::score, |search, work| search.improve(work, context));
    searches.into_iter().flat_map(|search| search.found.into_iter().take(1)).collect()
}
