//! The search for a netlist: covers of each snapshot, of their mixture, and of the best netlist again.

use rayon::prelude::*;

use super::buffering::{limit_fanout, namesakes, separate_ports};
use super::choices::Choices;
use super::cost::Bill;
use super::matcher::Palette;
use super::netlist::{Net, Netlist};
use super::sizing::speed_up;
use super::snapshots::{LARGE, MEDIUM, SMALL, snapshots, variations};
use crate::base::{Basis, Effort};
use crate::cover::{Options, Timing};
use crate::mig::Mig;
use crate::opt;
use crate::prove::Budget;
use crate::target::Job;
use crate::tech::{Cell, CellModel, MapGoal};

struct Search<'a> {
    job: &'a Job<'a>,
    palette: Palette<'a>,
    namesakes: Vec<Option<Net>>,
    is_timed: bool,
}

/// The delay bound of a cover, and the most readers of a net that it reckons with.
type Aim = (Timing, f32);

#[derive(Clone)]
struct Candidate {
    /// Under the goal.
    cost: f64,
    delay: f64,
    netlist: Netlist,
    aim: Aim,
}

fn cheaper(a: Candidate, b: Candidate) -> Candidate {
    if b.cost < a.cost { b } else { a }
}

impl Search<'_> {
    fn candidate(&self, choices: &Choices, aim: Aim, cuts_per_node: usize) -> Candidate {
        let (model, job) = (self.palette.model, self.job);
        let options = Options {
            timing: aim.0,
            alternatives: &choices.alternatives,
            cuts_per_node,
            fresh_cuts: !choices.alternatives.is_empty(),
            most_readers: aim.1,
            narrow_first: model.is_lut,
            ..Options::default()
        };
        let mut netlist = self.palette.cover(&choices.graph, &options);
        if !model.is_lut {
            separate_ports(&mut netlist, model, &self.namesakes, self.is_timed);
            netlist = limit_fanout(netlist, model);
        }
        if self.is_timed && model.delay_grows_with_load() {
            netlist = speed_up(netlist, model, job.goal, &job.settings.deadline);
        }
        let needs_energy = matches!(job.goal, MapGoal::Energy | MapGoal::Adp);
        let bill = Bill::new(&netlist, model, needs_energy.then_some(&job.probabilities));
        Candidate { cost: bill.measure(job.goal), delay: bill.delay, netlist, aim }
    }

    /// The aims worth trying, the likeliest first. Buffers win back much of what a loose bound gives away.
    fn aims(&self) -> Vec<Aim> {
        let model = self.palette.model;
        let aims: &[(f32, f32)] = match (self.job.goal, model.delay_grows_with_load()) {
            (MapGoal::AreaDelay, true) => &[(1.3, 0.0), (1.15, 5.0), (1.45, 5.0)],
            (MapGoal::Delay, true) => &[(1.1, 5.0), (1.0, 5.0), (1.05, 0.0)],
            (MapGoal::AreaDelay, false) => &[(1.08, 0.0), (1.0, 0.0), (1.2, 0.0)],
            (MapGoal::Delay, false) if self.job.options.no_opt || model.is_lut => &[(1.0, 0.0)],
            (MapGoal::Delay, false) => &[(1.02, 0.0), (1.0, 0.0), (1.07, 0.0)],
            _ => return vec![(Timing::Unbounded, 0.0)],
        };
        aims.iter().map(|&(factor, readers)| (Timing::Relaxed(factor), readers)).collect()
    }

    fn coverable(&self, mig: &Mig) -> Mig {
        opt::in_basis(mig, if self.palette.has_majority() { self.job.settings.basis } else { Basis::And })
    }

    /// The best cover of `main`, its variations and `others` together, if there is time for one.
    fn mixed(&self, main: &Mig, others: &[&Mig], aims: &[Aim], round: usize) -> Option<Candidate> {
        let settings = &self.job.settings;
        if settings.deadline.expired() {
            return None;
        }
        let varied: Vec<Mig> =
            variations(main, self.job, self.is_timed, round).iter().map(|graph| self.coverable(graph)).collect();
        let parts: Vec<&Mig> = [main].into_iter().chain(others.iter().copied()).chain(&varied).collect();
        let choices = Choices::of(
            &parts,
            &Budget { seed: settings.seed, conflicts: 100_000, ..Budget::until(&settings.deadline) },
        );
        let aims = aims.par_iter().filter(|_| !settings.deadline.expired());
        aims.map(|&aim| self.candidate(&choices, aim, 10)).reduce_with(cheaper)
    }

    /// How often the best netlist is taken apart and covered again.
    fn rounds(&self, size: usize) -> usize {
        match self.job.settings.effort {
            Effort::Fast => 0,
            Effort::High => {
                if size > LARGE {
                    4
                } else {
                    16
                }
            }
            Effort::Default if size > MEDIUM => usize::from(size <= LARGE || !self.is_timed),
            Effort::Default if size > SMALL && self.is_timed => 1,
            Effort::Default => 4,
        }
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
    let (source, aims) = (search.coverable(&job.circuit.network.to_mig()), search.aims());
    if job.options.no_opt {
        let given = Choices::none(source);
        let covers = aims.into_iter().map(|aim| search.candidate(&given, aim, 16));
        return covers.reduce(cheaper).expect("there is always an aim to try").netlist;
    }
    let mut graphs = vec![source];
    graphs.extend(snapshots(job, is_timed).iter().map(|graph| search.coverable(graph)));
    // The source is covered whatever the time, so that there is a result.
    let alone = graphs.into_par_iter().enumerate().filter(|(index, _)| *index == 0 || !job.settings.deadline.expired());
    let mut ranked: Vec<(Candidate, Choices)> = alone
        .map(|(_, graph)| Choices::none(graph))
        .map(|choices| (search.candidate(&choices, aims[0], 8), choices))
        .collect();
    ranked.sort_by(|a, b| a.0.cost.total_cmp(&b.0.cost));
    let graphs: Vec<&Mig> = ranked.iter().map(|entry| &entry.1.graph).collect();
    let (size, others) = (graphs[0].size(), &graphs[1..graphs.len().min(3)]);
    let aims = if size > LARGE { &aims[..1] } else { &aims[..] };
    let mut best = search.mixed(graphs[0], others, aims, 0).into_iter().fold(ranked[0].0.clone(), cheaper);
    for round in 1..=search.rounds(size) {
        let again = search.coverable(&best.netlist.logic(model).0);
        // Where a cover's delay is the true one, every other round only recovers area.
        let holds_delay = is_timed && round % 2 == 1 && !model.delay_grows_with_load();
        let aim = if holds_delay { (Timing::Within(best.delay as f32), 0.0) } else { best.aim };
        let rival = search.mixed(&again, &[graphs[(round - 1) % graphs.len()]], &[aim], round);
        best = rival.into_iter().fold(best, cheaper);
    }
    best.netlist
}
