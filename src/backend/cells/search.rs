//! The search for netlists: covers of each snapshot, of their mixture, and of the best netlist again.
//!
//! What is searched does not depend on the goal, which only chooses from the pool. So no goal's result beats
//! another's on that one's own figure.

use std::sync::Arc;

use rayon::prelude::*;

use super::adders::Remainder;
use super::buffering::{limit_fanout, namesakes, separate_ports};
use super::choices::Choices;
use super::cost::CellCosts;
use super::luts;
use super::matcher::{Cover, Palette};
use super::netlist::{Net, Netlist, Register, Registers};
use super::pool::{Candidate, Constraints, Pool};
use super::sizing::speed_up;
use super::snapshots::{LARGE, MEDIUM, SMALL, Shrunk, variations};
use crate::backend::Job;
use crate::base::{Basis, Effort};
use crate::cover::{Options, Timing};
use crate::network::{History, Mig};
use crate::opt;
use crate::prove::Budget;
use crate::tech::{Cell, CellModel, MapGoal};

// Tuning, set on MCNC and EPFL, under `cmos`.

/// Delay bounds as factors on the least, each with the most readers of a net that it reckons with (0 for all), the
/// likeliest first. Where delay grows with load they are looser, since buffers win back much of what that gives away.
const AREA_DELAY_LOADED: &[(f32, f32)] = &[(1.3, 0.0), (1.15, 5.0), (1.45, 5.0)];
const DELAY_LOADED: &[(f32, f32)] = &[(1.1, 5.0), (1.0, 5.0), (1.05, 0.0)];
const AREA_DELAY_FIXED: &[(f32, f32)] = &[(1.08, 0.0), (1.2, 0.0)];
const DELAY_FIXED: &[(f32, f32)] = &[(1.02, 0.0), (1.0, 0.0)];
/// Where delay grows with load a cover only estimates it, so a user's bound is aimed at by these factors.
const BOUND_SHARES: &[f32] = &[1.2, 1.1, 1.0, 0.9, 0.8];
/// Cuts a node, for ranking snapshots, for covering their mixture, and for a given structure: time against quality.
const CUTS_TO_RANK: usize = 8;
const CUTS_TO_MIX: usize = 10;
const CUTS_AS_GIVEN: usize = 16;
/// The snapshots in a mixture, and the conflicts for finding their equal nodes: time against choices.
const SNAPSHOTS_MIXED: usize = 3;
const CHOICE_CONFLICTS: u64 = 100_000;
/// Rounds of covering again, where time is ample and where it is not.
const MANY_ROUNDS: usize = 16;
const FEW_ROUNDS: usize = 4;
/// By effort, the visits to look-up tables in a round's walk, and the most tables that are walked: time against tables.
const LUT_VISITS: [usize; 3] = [0, 3000, 40_000];
const MAX_WALKED_LUTS: [usize; 3] = [0, 600, 3000];

/// The goals of each of the two searches; the first of them leads it.
const UNTIMED: [MapGoal; 3] = [MapGoal::Area, MapGoal::Energy, MapGoal::Adp];
const TIMED: [MapGoal; 2] = [MapGoal::AreaDelay, MapGoal::Delay];

/// One search for goals that want the same structures, so that it builds each set of choices only once.
struct CoverSearch<'a> {
    job: &'a Job<'a>,
    model: &'a CellModel,
    goals: Vec<MapGoal>,
    /// One for each goal, or one for all.
    palettes: Vec<Palette<'a>>,
    namesakes: Vec<Option<Net>>,
    is_timed: bool,
    registers: Option<&'a Arc<Registers>>,
    /// Roughly when each input of the logic switches.
    arrivals: Vec<f32>,
}

/// A cover to make: the position of its goal, and its constraints.
type Trial = (usize, Constraints);

impl<'a> CoverSearch<'a> {
    fn new(job: &'a Job, model: &'a CellModel, goals: Vec<MapGoal>, registers: Option<&'a Arc<Registers>>) -> Self {
        let is_timed = TIMED.contains(&goals[0]);
        let priced = if is_timed { &goals[..1] } else { &goals[..] };
        let palettes = priced.par_iter().map(|&goal| Palette::new(model, price(model, goal), is_timed)).collect();
        let arrival =
            |register: &Register| model.flip_flops[register.cell].arc.delay(model.conditions.nominal_load) as f32;
        let inputs =
            (0..job.circuit.inputs.len()).map(|input| model.arrivals.get(input).map_or(0.0, |&time| time as f32));
        let arrivals = inputs.chain(registers.iter().flat_map(|own| own.all.iter().map(arrival)));
        Self {
            job,
            model,
            goals,
            palettes,
            namesakes: namesakes(job.circuit),
            is_timed,
            registers,
            arrivals: arrivals.collect(),
        }
    }

    fn palette(&self, position: usize) -> &Palette<'a> {
        &self.palettes[position % self.palettes.len()]
    }

    fn cover(&self, choices: &Choices, (position, constraints): Trial, cuts_per_node: usize) -> Cover {
        let options = Options {
            timing: constraints.0,
            alternatives: &choices.alternatives,
            arrivals: &self.arrivals,
            cuts_per_node,
            fresh_cuts: !choices.alternatives.is_empty(),
            most_readers: constraints.1,
            narrow_first: self.model.is_lut,
            ..Options::default()
        };
        self.palette(position).cover(&choices.graph, &options)
    }

    fn candidate(&self, choices: &Choices, trial: Trial, cuts_per_node: usize) -> Candidate {
        let cover = self.cover(choices, trial, cuts_per_node);
        // Hints take time, and are of use only if there is some left for a proof.
        let history = if self.has_time() { choices.history_of(&cover, self.model) } else { choices.bare_history() };
        self.finished(cover.netlist.sorted(), trial, history)
    }

    /// The covers of `mig` in which the library's adders stand for its own.
    fn with_adders(&self, mig: &Mig) -> Vec<Candidate> {
        if !self.has_time() {
            return Vec::new();
        }
        let mut candidates = Vec::new();
        for remainder in Remainder::all(mig, self.model) {
            // When the adders' outputs switch is not known yet, so the rest is only made small.
            let choices = Choices::none(remainder.graph.clone());
            for (position, constraints) in self.trials(1).into_iter().filter(|_| self.has_time()) {
                let cover = self.cover(&choices, (position, (Timing::Unbounded, 0.0)), CUTS_AS_GIVEN);
                let netlist = remainder.completed(cover.netlist.sorted(), self.model);
                candidates.push(self.finished(netlist, (position, constraints), mig.as_origin()));
            }
        }
        candidates
    }

    /// A cover with its buffers, its sizes and its costs.
    fn finished(&self, mut netlist: Netlist, (position, constraints): Trial, history: History) -> Candidate {
        let (model, job, palette) = (self.model, self.job, self.palette(position));
        (netlist.port_count, netlist.registers) = (self.namesakes.len(), self.registers.cloned());
        if !model.is_lut {
            separate_ports(&mut netlist, palette, &self.namesakes, self.is_timed);
            netlist = limit_fanout(netlist, model);
        }
        if self.is_timed && model.delay_grows_with_load() {
            netlist = speed_up(netlist, model, self.goals[position], &job.context);
        }
        // Simulation is slow, so a timed search leaves it until few of its netlists remain.
        let costs = CellCosts::new(&netlist, model, probabilities(job).filter(|_| !self.is_timed));
        Candidate { costs, netlist, constraints, history }
    }

    /// Up to `count` for each goal, the likeliest first.
    fn trials(&self, count: usize) -> Vec<Trial> {
        let constraint_sets = |goal: MapGoal| -> Vec<Constraints> {
            let constraint_sets: &[(f32, f32)] = match (goal, self.model.delay_grows_with_load()) {
                (MapGoal::AreaDelay, true) => AREA_DELAY_LOADED,
                (MapGoal::Delay, true) => DELAY_LOADED,
                (MapGoal::AreaDelay, false) => AREA_DELAY_FIXED,
                (MapGoal::Delay, false) if self.job.options.no_opt || self.model.is_lut => &[(1.0, 0.0)],
                (MapGoal::Delay, false) => DELAY_FIXED,
                _ => return vec![(Timing::Unbounded, 0.0)],
            };
            constraint_sets.iter().take(count).map(|&(factor, readers)| (Timing::Relaxed(factor), readers)).collect()
        };
        let of_goal = |position: usize| {
            constraint_sets(self.goals[position]).into_iter().map(move |constraints| (position, constraints))
        };
        (0..self.goals.len()).flat_map(of_goal).collect()
    }

    fn coverable(&self, mig: &Mig) -> Mig {
        opt::in_basis(mig, if self.palettes[0].has_majority() { self.job.context.basis } else { Basis::And })
    }

    /// The logic of a netlist, to be covered again.
    fn graph_of(&self, candidate: &Candidate) -> Mig {
        let mut graph = candidate.netlist.logic(self.model).0;
        graph.history = candidate.history.clone();
        self.coverable(&graph)
    }

    fn has_time(&self) -> bool {
        !self.job.context.should_stop()
    }

    /// The covers of `main`, its variations and `others` together that there is time for.
    fn mixed(&self, main: &Mig, others: &[&Mig], trials: &[Trial], round: usize) -> Vec<Candidate> {
        let context = &self.job.context;
        if !self.has_time() {
            return Vec::new();
        }
        let varied: Vec<Mig> =
            variations(main, self.job, self.is_timed, round).iter().map(|graph| self.coverable(graph)).collect();
        let parts: Vec<&Mig> = [main].into_iter().chain(others.iter().copied()).chain(&varied).collect();
        let choices = Choices::of(&parts, &Budget { conflicts: CHOICE_CONFLICTS, ..Budget::of(context) });
        trials
            .par_iter()
            .filter(|_| self.has_time())
            .map(|&trial| self.candidate(&choices, trial, CUTS_TO_MIX))
            .collect()
    }

    /// How often the best netlist is taken apart and covered again.
    fn rounds(&self, size: usize) -> usize {
        match self.job.context.effort {
            Effort::Fast => 0,
            Effort::High if size > LARGE => FEW_ROUNDS,
            Effort::High => MANY_ROUNDS,
            Effort::Default if size > MEDIUM => usize::from(size <= LARGE || !self.is_timed),
            Effort::Default if size > SMALL && self.is_timed => 1,
            Effort::Default => FEW_ROUNDS,
        }
    }

    fn again(&self, pool: &Pool, snapshot: &Mig, round: usize) -> Vec<Candidate> {
        let bests: Vec<&Candidate> = self.goals.iter().map(|&goal| pool.most_promising(goal)).collect();
        // The smallest structure also takes the least energy, or nearly, but the fastest is another.
        let leader = if self.is_timed { (round - 1) / 2 % bests.len() } else { 0 };
        let main = self.graph_of(bests[leader]);
        // Where a cover's delay is the true one, every other round only recovers area.
        let holds_delay = self.is_timed && round % 2 == 1 && !self.model.delay_grows_with_load();
        let constraints = |best: &&Candidate| {
            if holds_delay { (Timing::Within(best.costs.delay as f32), 0.0) } else { best.constraints }
        };
        let trials: Vec<Trial> = bests.iter().map(constraints).enumerate().collect();
        self.mixed(&main, &[snapshot], &trials, round)
    }

    /// The smallest netlist of look-up tables after a walk, and a fresh cover after another; none if they are too large.
    fn walked(&self, pool: &Pool, covers: &[Candidate], round: usize) -> Vec<Candidate> {
        let (context, best) = (&self.job.context, pool.most_promising(self.goals[0]));
        let size = best.netlist.gates.len();
        if !self.model.is_lut || self.is_timed || size > context.by_effort(MAX_WALKED_LUTS) {
            return Vec::new();
        }
        let sweeps = (context.by_effort(LUT_VISITS) / (size + 1)).clamp(1, 1 + size * size);
        let walked = |(position, start): (usize, &Candidate)| {
            let seed = context.seed.wrapping_add((2 * round + position) as u64);
            let netlist = luts::walk(&start.netlist, self.model.cells.len() - 1, sweeps, seed, context);
            let mut before = start.netlist.logic(self.model).0;
            before.history = start.history.clone();
            let costs = CellCosts::new(&netlist, self.model, probabilities(self.job));
            Candidate { costs, netlist, constraints: start.constraints, history: before.as_origin() }
        };
        Vec::from_iter([best].into_iter().chain(covers.first())).into_par_iter().enumerate().map(walked).collect()
    }

    /// Covers that spend the slack under `bound` on area, from the netlists of `pool` on either side of it.
    fn within(&self, pool: &Pool, bound: f64) -> Vec<Candidate> {
        let shares = if self.model.delay_grows_with_load() { BOUND_SHARES } else { &[1.0] };
        let trials: Vec<Trial> = shares.iter().map(|share| (0, (Timing::Within(bound as f32 * share), 0.0))).collect();
        if self.job.options.no_opt {
            let given = Choices::none(self.coverable(&self.job.circuit.network.to_mig()));
            let trials = trials.into_iter().filter(|_| self.has_time());
            return trials.map(|trial| self.candidate(&given, trial, CUTS_AS_GIVEN)).collect();
        }
        let [in_time, smallest] =
            [pool.smallest_within(bound), pool.least(MapGoal::Area)].map(|own| self.graph_of(own));
        self.mixed(&in_time, &[&smallest], &trials, 0)
    }

    /// Without `shrunk`, only the structure as given is covered. It is covered whatever the time, so that there is a result.
    fn run(&self, shrunk: Option<&Shrunk>) -> Pool {
        let (mut pool, source) =
            (Pool::default(), opt::with_history(self.coverable(&self.job.circuit.network.to_mig()), &self.job.context));
        let Some(shrunk) = shrunk else {
            let (given, trials) = (Choices::none(source), self.trials(usize::MAX));
            let trials = trials.par_iter().enumerate().filter(|(index, _)| *index == 0 || self.has_time());
            pool.extend(trials.map(|(_, &trial)| self.candidate(&given, trial, CUTS_AS_GIVEN)).collect::<Vec<_>>());
            pool.extend(self.with_adders(&given.graph));
            return pool;
        };
        let mut graphs = vec![source];
        graphs.extend(shrunk.snapshots(self.job, self.is_timed).iter().map(|graph| self.coverable(graph)));
        let (first, alone) = (self.trials(1)[0], graphs.into_par_iter().enumerate());
        let mut ranked: Vec<(Candidate, Mig)> = (alone.filter(|(index, _)| *index == 0 || self.has_time()))
            .map(|(_, graph)| Choices::none(graph))
            .map(|choices| (self.candidate(&choices, first, CUTS_TO_RANK), choices.graph))
            .collect();
        ranked.sort_by(|a, b| a.0.costs.measure(self.goals[0]).total_cmp(&b.0.costs.measure(self.goals[0])));
        // Where goals want different structures, the best one for the last goal is among the choices too.
        let last = self.goals[self.goals.len() - 1];
        let measure = |index: &usize| ranked[*index].0.costs.measure(last);
        let rival = (0..ranked.len()).min_by(|a, b| measure(a).total_cmp(&measure(b)));
        let (candidates, graphs): (Vec<Candidate>, Vec<Mig>) = ranked.into_iter().unzip();
        pool.extend(candidates);
        let others = (1..graphs.len().min(SNAPSHOTS_MIXED)).chain(rival.filter(|&index| index >= SNAPSHOTS_MIXED));
        let (size, others) = (graphs[0].size(), others.map(|index| &graphs[index]).collect::<Vec<_>>());
        pool.extend(self.mixed(&graphs[0], &others, &self.trials(if size > LARGE { 1 } else { usize::MAX }), 0));
        for round in self.job.context.rounds(self.rounds(size)) {
            let covers = self.again(&pool, &graphs[round % graphs.len()], round + 1);
            let walked = self.walked(&pool, &covers, round);
            pool.extend(covers.into_iter().chain(walked));
        }
        // Last, since a netlist with adders is a poor start for a round that knows none.
        if !self.model.adders.is_empty() {
            let best = self.graph_of(pool.most_promising(self.goals[0]));
            pool.extend(graphs.iter().chain([&best]).flat_map(|graph| self.with_adders(graph)));
        }
        pool
    }
}

/// Those of the inputs, if the library gives energies.
fn probabilities<'a>(job: &'a Job) -> Option<&'a [f64]> {
    job.tech.units().energy.as_ref().map(|_| &job.probabilities[..])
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

/// The best netlist for the goal or, for a job that explores, all that no other matches in every figure.
pub fn best_netlists(job: &Job, model: &CellModel, registers: Option<&Arc<Registers>>) -> Vec<(Netlist, History)> {
    let size = job.circuit.network.size();
    // Where a cover's delay is the true one, the fastest cover of a given structure needs no search.
    let wants_fastest =
        !job.explores() && job.options.no_opt && job.goal == MapGoal::Delay && !model.delay_grows_with_load();
    let is_offered = |goal: &MapGoal| match wants_fastest && size > SMALL {
        true => *goal == job.goal,
        false => job.tech.goal(Some(*goal)).is_ok(),
    };
    let goals: Vec<MapGoal> = UNTIMED.into_iter().chain(TIMED).filter(is_offered).collect();
    let (own, mut other): (Vec<_>, Vec<_>) =
        goals.iter().partition(|goal| TIMED.contains(goal) == TIMED.contains(&job.goal));
    // Lowering the depth of a large circuit can take minutes, which a small netlist should not wait for.
    if size > LARGE && !job.explores() {
        other.clear();
    }
    let shrunk = (!job.options.no_opt).then(|| Shrunk::new(job));
    let run = |goals: Vec<MapGoal>| {
        let search = CoverSearch::new(job, model, goals, registers);
        let pool = search.run(shrunk.as_ref());
        match probabilities(job).filter(|_| search.is_timed && size <= LARGE) {
            Some(probabilities) => pool.with_costs(|netlist| CellCosts::new(netlist, model, Some(probabilities))),
            None => pool,
        }
    };
    // Under a time limit the goal's own search comes first.
    let (own, other) = rayon::join(
        || run(own),
        || if other.is_empty() || job.context.should_stop() { Pool::default() } else { run(other) },
    );
    let pool = if TIMED.contains(&job.goal) { other.join(own) } else { own.join(other) };
    if job.explores() {
        let search = CoverSearch::new(job, model, vec![MapGoal::AreaDelay], registers);
        let bounded = job.options.max_delay.map(|bound| search.within(&pool, bound)).unwrap_or_default();
        return pool.into_all().into_iter().chain(bounded).map(|own| (own.netlist, own.history)).collect();
    }
    let best = if wants_fastest { pool.least(job.goal) } else { pool.winner(job.goal, &goals) };
    vec![(best.netlist.clone(), best.history.clone())]
}
