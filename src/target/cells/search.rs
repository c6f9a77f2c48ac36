//! The search for a netlist: optimised snapshots, covers of each and of their mixtures, and the best of those.

use rayon::prelude::*;

use super::buffering::{limit_fanout, namesakes, separate_ports};
use super::choices::Choices;
use super::cost::{Bill, area_weight};
use super::matcher::Palette;
use super::netlist::{Net, Netlist};
use super::sizing::speed_up;
use crate::base::{Basis, Effort};
use crate::cover::{Options, Timing};
use crate::mig::Mig;
use crate::opt::{self, Settings, recipe};
use crate::prove::Budget;
use crate::target::Job;
use crate::tech::{Cell, CellModel, MapGoal};

/// Past this many gates, fewer snapshots are mixed.
const LARGE: usize = 8000;

struct Search<'a> {
    job: &'a Job<'a>,
    palette: Palette<'a>,
    namesakes: Vec<Option<Net>>,
    is_timed: bool,
}

/// A finished netlist, and its cost under the goal.
type Candidate = (f64, Netlist);

pub fn knob(name: &str, default: f64) -> f64 {
    std::env::var(name).ok().and_then(|text| text.parse().ok()).unwrap_or(default)
}

impl Search<'_> {
    fn candidate(&self, choices: &Choices, timing: Timing, cuts_per_node: usize) -> Candidate {
        let (model, job) = (self.palette.model, self.job);
        let alternatives = &choices.alternatives;
        let options = Options {
            timing,
            alternatives,
            cuts_per_node,
            fresh_cuts: !job.options.no_opt && !alternatives.is_empty(),
            ..Options::default()
        };
        let mut netlist = self.palette.cover(&choices.graph, &options);
        if !model.is_lut {
            separate_ports(&mut netlist, model, &self.namesakes, self.is_timed);
            netlist = limit_fanout(&netlist, model);
        }
        if self.is_timed && model.delay_grows_with_load() {
            netlist = speed_up(netlist, model, job.goal, 15, &job.settings.deadline);
        }
        let needs_energy = matches!(job.goal, MapGoal::Energy | MapGoal::Adp);
        (Bill::new(&netlist, model, needs_energy.then_some(&job.probabilities)).measure(job.goal), netlist)
    }

    fn tightest(&self) -> Timing {
        if self.is_timed { Timing::Within(0.0) } else { Timing::Unbounded }
    }

    /// The delay bounds worth trying.
    fn timings(&self) -> Vec<Timing> {
        match self.job.goal {
            MapGoal::AreaDelay => [1.0, 1.08, 1.2].map(Timing::Relaxed).into(),
            MapGoal::Delay if !self.job.options.no_opt => [1.0, 1.03].map(Timing::Relaxed).into(),
            _ => vec![self.tightest()],
        }
    }

    fn coverable(&self, mig: &Mig) -> Mig {
        opt::in_basis(mig, if self.palette.has_majority() { self.job.settings.basis } else { Basis::And })
    }

    /// Graphs of the circuit's function, optimised in each basis.
    fn snapshots(&self) -> Vec<Mig> {
        let settings = &self.job.settings;
        let bases = if settings.basis == Basis::Maj { &[Basis::And, Basis::Maj][..] } else { &[Basis::And] };
        let in_basis = |&basis: &Basis| {
            let own = Settings { basis, ..settings.clone() };
            let quick = Settings {
                effort: if own.effort == Effort::High { Effort::Default } else { Effort::Fast },
                ..own.clone()
            };
            let start = opt::starting_point(self.job.circuit, &mut opt::Job::new(&own));
            let is_thorough = basis == Basis::And && start.size() < LARGE && knob("TH", 1.0) > 0.0;
            let small = recipe::shrink(&start, &mut opt::Job::new(if is_thorough { &own } else { &quick }));
            if !self.is_timed {
                return vec![small];
            }
            let job = &mut opt::Job::new(&quick);
            let weight = area_weight(self.job.goal).max(0.4);
            let mut found = recipe::trade_off(&small, job, weight);
            found.extend(recipe::trade_off(&found[found.len() - 1], job, weight).into_iter().skip(1).last());
            found.push(recipe::flatten(&start, job, weight));
            found
        };
        let found: Vec<Vec<Mig>> = bases.par_iter().map(in_basis).collect();
        found.iter().flatten().map(|mig| self.coverable(mig)).collect()
    }
}

/// What a cell costs under `goal`, before its activity and its load are known.
fn price(model: &CellModel, goal: MapGoal) -> impl Fn(&Cell) -> f64 {
    let conditions = &model.conditions;
    move |cell| {
        let load: f64 = cell.pins.iter().map(|pin| pin.capacitance + conditions.wire_load).sum();
        let energy = cell.energy + load * conditions.supply.powi(2) / 2.0;
        match goal {
            MapGoal::Energy => energy,
            MapGoal::Adp => (energy * cell.area).sqrt(),
            _ => cell.area,
        }
    }
}

pub fn best_netlist(job: &Job, model: &CellModel) -> Netlist {
    let is_timed = matches!(job.goal, MapGoal::Delay | MapGoal::AreaDelay);
    let palette = Palette::new(model, price(model, job.goal), is_timed);
    let search = Search { job, palette, namesakes: namesakes(job.circuit), is_timed };
    let deadline = &job.settings.deadline;
    let by_cost = |a: &Candidate, b: &Candidate| a.0.total_cmp(&b.0);
    let mut graphs = vec![search.coverable(&job.circuit.network.to_mig())];
    if job.options.no_opt {
        let given = Choices::none(graphs.remove(0));
        let covers =
            search.timings().into_iter().map(|timing| search.candidate(&given, timing, knob("NC", 16.0) as usize));
        return covers.min_by(by_cost).expect("there is always a timing to try").1;
    }
    graphs.extend(search.snapshots());
    // The source is covered whatever the time, so that there is a result.
    let alone = graphs.into_par_iter().enumerate().filter(|(index, _)| *index == 0 || !deadline.expired());
    let mut ranked: Vec<(Candidate, Choices)> = alone
        .map(|(_, graph)| Choices::none(graph))
        .map(|choices| (search.candidate(&choices, search.tightest(), 8), choices))
        .collect();
    ranked.sort_by(|a, b| by_cost(&a.0, &b.0));
    let (mut best, graphs) = (ranked[0].0.clone(), ranked.iter().map(|entry| &entry.1.graph).collect::<Vec<_>>());
    let is_brief = job.settings.effort == Effort::Fast || graphs[0].size() > LARGE;
    let mut counts = if is_brief { vec![3] } else { vec![2, knob("MIX", 6.0) as usize] };
    counts.iter_mut().for_each(|count| *count = graphs.len().min(*count));
    counts.dedup();
    let budget = Budget { seed: job.settings.seed, conflicts: 100_000, ..Budget::until(deadline) };
    let mix = |count: usize| {
        let mut parts: Vec<Mig> = graphs[..count].iter().map(|&graph| graph.clone()).collect();
        parts.extend(variations(graphs[0], job).iter().map(|graph| search.coverable(graph)));
        let choices = Choices::of(&parts.iter().collect::<Vec<_>>(), &budget);
        let timings = search.timings().into_par_iter().filter(|_| !deadline.expired());
        timings.map(|timing| search.candidate(&choices, timing, knob("CUTS", 12.0) as usize)).collect::<Vec<_>>()
    };
    let mixed: Vec<Vec<Candidate>> = counts.into_par_iter().filter(|_| !deadline.expired()).map(mix).collect();
    if knob("V", 0.0) > 0.0 {
        eprintln!(
            "{:?} {:?}",
            ranked.iter().map(|r| (r.1.graph.size(), r.1.graph.depth(), r.0.0 as f32)).collect::<Vec<_>>(),
            mixed.iter().flatten().map(|c| c.0 as f32).collect::<Vec<_>>()
        );
    }
    for rival in mixed.into_iter().flatten() {
        best = std::cmp::min_by(best, rival, by_cost);
    }
    best.1
}

/// Other structures of `mig` that keep most of its inner functions, and so give many choices.
fn variations(mig: &Mig, job: &Job) -> Vec<Mig> {
    let settings = Settings { basis: Basis::And, ..job.settings.clone() };
    let (plain, job) = (opt::in_basis(mig, Basis::And), &mut opt::Job::new(&settings));
    let scripts =
        ["balance", "remap-depth", "rewrite; refactor"].map(|script| opt::script::parse(script).unwrap_or_default());
    job.each(&scripts, |passes, job| job.run(&plain, passes))
}
