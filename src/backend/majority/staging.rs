//! Logic and clock stages annealed together, where paths are balanced: a gate is worth more if it spares buffers.

use fastrand::Rng;

use super::cost::device;
use super::fanout::Rules;
use super::levels::Levels;
use crate::io::BlockKind;
use crate::network::{Network, Node};
use crate::opt::{Rewirer, Run, Steering, Web};
use crate::search::anneal;
use crate::tech::{Cost, MajorityModel, MapGoal};

// Tuning, set on the AQFP records. Costs are in buffers.

/// By effort, the sweeps over the logic, and the gates up to which there are so many: time against area.
const SWEEPS: [usize; 3] = [0, 500, 6000];
const GATES_FOR_ALL_SWEEPS: f32 = 200.0;
/// Past that they fall as this power of the size, since a visit takes longer too.
const SWEEP_EXPONENT: f32 = 1.1;
/// With fewer sweeps than this a search gains nothing.
const LEAST_SWEEPS: usize = 10;
/// A try at one stage less takes this share of the sweeps; there are so many at most, and so many that fail.
const PRESSING_SHARE: f32 = 0.1;
const MAX_PRESSINGS: usize = 10;
const MAX_FAILURES: usize = 2;
/// How often each gate tries another stage, for each sweep over the logic.
const STAGE_SWEEPS: usize = 8;
/// A longer search may begin hotter: by this much for each factor e of its sweeps.
const HEAT: f32 = 0.44;
/// At the end of a try at one stage less, and of the whole.
const PRESSED_TEMPERATURE: f32 = 0.8;
const LAST_TEMPERATURE: f32 = 0.25;
/// For the goal `delay`, a share of the stages weighs as much as so many shares of the area.
const DELAY_FIRST: f32 = 20.0;
/// A tree that lacks room is fined, in each run from the first to the last of these for a stage, and this much more for
/// each sweep that it has lacked it. Passing through such states opens many ways.
const FIRST_FINE: f32 = 15.0;
const LAST_FINE: f32 = 80.0;
const FINE_STEP: f32 = 8.0;
/// The share of that addition that lasts through a sweep with room.
const FINE_MEMORY: f32 = 0.98;
/// Any lack counts as this much of a stage.
const LEAST_LACK: f32 = 0.4;
/// A gate beside a node with more readers than this stays in its stage, since each try costs all of them.
const MAX_READERS: usize = 300;
/// Keeps the powers of a splitter's fan-out finite.
const MAX_POWER: i32 = 5;

struct Stages<'a> {
    model: &'a MajorityModel,
    rules: Rules,
    /// What a device costs, in buffers.
    price: &'a dyn Fn(Cost) -> f32,
    /// As in [`Levels`], for each node of the web.
    levels: Vec<i32>,
    fine: f32,
    added_fines: Vec<f32>,
    taps: [Vec<i32>; 2],
}

impl Stages<'_> {
    /// The cost of the devices between `node` and its readers, and by about how many stages they lack room.
    fn tree(&mut self, web: &Web, node: Node) -> (f32, f32) {
        self.taps.iter_mut().for_each(Vec::clear);
        for &reader in &web.readers[node as usize] {
            let is_free = self.model.free_input_inversion && reader < web.first_output;
            let inverts =
                !is_free && web.fanins[reader as usize].iter().any(|own| own.node() == node && own.is_complemented());
            self.taps[usize::from(inverts)].push(self.levels[reader as usize] - 1);
        }
        let level = self.levels[node as usize];
        let ([buffers, splitters], reached) = self.rules.count(&mut self.taps, level);
        let inverter = if self.taps[1].is_empty() { 0.0 } else { (self.price)(self.model.inverter) };
        let cost = buffers as f32 + splitters as f32 * (self.price)(self.model.splitter.unwrap_or_default()) + inverter;
        if reached == level {
            return (cost, 0.0);
        }
        // By Kraft's inequality, which also tells how near the tree is to fitting.
        let width = self.rules.splitter_fanout as f32;
        let load: f32 = self.taps[0].iter().map(|tap| width.powi((level - tap).min(MAX_POWER))).sum();
        let least = (level - reached - 1) as f32;
        (cost, LEAST_LACK + (load / self.rules.fanout as f32).log(width).max(least))
    }

    /// Tries each gate in another stage.
    fn shift_gates(&mut self, web: &Web, costs: &mut [f32], temperature: f32, rng: &mut Rng) {
        for gate in web.gates() {
            let nodes = web.operands(gate).chain([gate]);
            if nodes.clone().any(|node| web.readers[node as usize].len() > MAX_READERS) {
                continue;
            }
            let (step, mut moved, mut rise) = ([-2, -1, -1, -1, 1, 1, 1, 2][rng.usize(..8)], [0.0; 4], 0.0);
            self.levels[gate as usize] += step;
            for (node, cost) in nodes.clone().zip(&mut moved) {
                *cost = self.cost(web, node);
                rise += *cost - costs[node as usize];
            }
            match anneal::accepts(rise, temperature, rng) {
                true => nodes.zip(moved).for_each(|(node, cost)| costs[node as usize] = cost),
                false => self.levels[gate as usize] -= step,
            }
        }
    }

    /// Raises the fines of the trees that lack room. Returns the whole cost if there are none.
    fn review(&mut self, web: &Web) -> Option<f32> {
        let mut total = Some(0.0);
        for node in web.drivers() {
            let has_room = self.tree(web, node).1 == 0.0;
            let fine = &mut self.added_fines[node as usize];
            *fine = if has_room { *fine * FINE_MEMORY } else { *fine + FINE_STEP };
            total = total.filter(|_| has_room).map(|total| total + self.cost(web, node));
        }
        total
    }
}

impl Steering for Stages<'_> {
    fn cost(&mut self, web: &Web, node: Node) -> f32 {
        let ((tree, lack), gate) =
            (self.tree(web, node), device(BlockKind::Majority, &web.fanins[node as usize], self.model));
        tree + lack * (self.fine + self.added_fines[node as usize])
            + if web.is_gate(node) { (self.price)(gate.1) } else { 0.0 }
    }

    fn admits(&self, operand: Node, gate: Node) -> bool {
        self.levels[operand as usize] < self.levels[gate as usize]
    }

    /// As late as it can be without making an operand's tree longer, but with room for a splitter.
    fn admit(&mut self, web: &Web, inner: Node, outer: Node) {
        let level = |node: &Node| self.levels[*node as usize];
        let last_reader = |operand: Node| web.readers[operand as usize].iter().map(level).max().unwrap_or(0);
        let earliest = |operand: Node| level(&operand) + 1 + i32::from(web.readers[operand as usize].len() > 1);
        let wish = web.operands(inner).map(last_reader).min().max(web.operands(inner).map(earliest).max());
        (self.levels[inner as usize], self.added_fines[inner as usize]) =
            (wish.unwrap_or(0).min(level(&outer) - 1), 0.0);
    }
}

/// A network, the level of each of its nodes, and what it costs in buffers.
#[derive(Clone)]
struct Staged {
    network: Network,
    levels: Vec<i32>,
    cost: f32,
}

struct Search<'a> {
    rewirer: Rewirer,
    stages: Stages<'a>,
    first_temperature: f32,
}

impl Search<'_> {
    /// Goes on from `start`, with all that stands at `cut` or before it one stage later.
    fn restart(&mut self, start: &Staged, cut: Option<i32>) {
        self.rewirer.restart(&start.network);
        let (web, Stages { levels, added_fines, .. }) = (&self.rewirer.web, &mut self.stages);
        *levels = start.levels.iter().map(|&level| level + i32::from(Some(level) <= cut)).collect();
        levels.resize(web.fanins.len(), 1);
        *added_fines = vec![0.0; levels.len()];
    }

    /// The cheapest state on the way in which every tree has room.
    fn anneal(&mut self, sweeps: usize, last_temperature: f32, run: &mut Run) -> Option<Staged> {
        let (Self { rewirer, stages, first_temperature }, mut best) = (self, None::<Staged>);
        for sweep in run.context.rounds(sweeps) {
            let progress = (sweep + 1) as f32 / sweeps as f32;
            let temperature = *first_temperature + (last_temperature - *first_temperature) * progress;
            stages.fine = FIRST_FINE * (LAST_FINE / FIRST_FINE).powf(progress);
            rewirer.sweep(stages, temperature);
            let (web, mut costs) = (&rewirer.web, vec![0.0; stages.levels.len()]);
            web.drivers().for_each(|node| costs[node as usize] = stages.cost(web, node));
            (0..STAGE_SWEEPS).for_each(|_| stages.shift_gates(web, &mut costs, temperature, &mut run.rng));
            if let Some(cost) = stages.review(web).filter(|&cost| best.as_ref().is_none_or(|best| cost < best.cost)) {
                let (network, levels) = rewirer.network(&stages.levels);
                best = Some(Staged { network, levels, cost });
            }
        }
        best
    }
}

/// A network with the levels of its nodes, which has no more stages than `network` and is likely to cost less.
/// `None` if the rules or the effort leave nothing to search.
pub(super) fn search(
    network: &Network,
    model: &MajorityModel,
    goal: MapGoal,
    run: &mut Run,
) -> Option<(Network, Vec<i32>)> {
    let bulk = |cost: Cost| if goal == MapGoal::Energy { cost.energy } else { cost.area };
    let buffer = Some(bulk(model.buffer?)).filter(|&buffer| buffer > 0.0)?;
    let share = (GATES_FOR_ALL_SWEEPS / network.size() as f32).min(1.0).powf(SWEEP_EXPONENT);
    let mut sweeps =
        ((run.by_effort(SWEEPS) as f32 * run.share as f32 * share) as usize).min(network.size().pow(2) / 2);
    if !(model.balance_inputs && model.balance_outputs && network.is_ternary())
        || sweeps < LEAST_SWEEPS
        || run.should_stop()
    {
        return None;
    }
    let (price, mut first) = (|cost: Cost| (bulk(cost) / buffer) as f32, Levels::new(network, model));
    first.settle(STAGE_SWEEPS, run.context);
    let (levels, added_fines, taps) = Default::default();
    let stages = Stages { model, rules: Rules::new(model), price: &price, levels, fine: LAST_FINE, added_fines, taps };
    let mut search =
        Search { rewirer: Rewirer::new(network, run), stages, first_temperature: HEAT * (sweeps as f32).ln() };
    let mut kept = Staged { network: network.clone(), levels: first.levels, cost: 0.0 };
    search.restart(&kept, None);
    kept.cost = search.stages.review(&search.rewirer.web)?;

    let delay_weight = match goal {
        MapGoal::Delay => DELAY_FIRST,
        MapGoal::AreaDelay | MapGoal::Adp => 1.0,
        _ => 0.0,
    };
    let is_better = |new: &Staged, old: &Staged| {
        new.cost * (new.levels[1] as f32 / old.levels[1] as f32).powf(delay_weight) < old.cost
    };
    let (period, mut failures) = ((sweeps as f32 * PRESSING_SHARE).ceil() as usize, 0);
    for pressing in 0..=MAX_PRESSINGS {
        let depth = -kept.levels[1];
        if failures == MAX_FAILURES || depth < 2 || sweeps < 2 * period {
            break;
        }
        search.restart(&kept, (pressing > 0).then(|| run.rng.i32(-depth..0)));
        sweeps -= period;
        match search.anneal(period, PRESSED_TEMPERATURE, run).filter(|found| is_better(found, &kept)) {
            Some(found) => (kept, failures) = (found, 0),
            None => failures += usize::from(pressing > 0),
        }
    }
    search.restart(&kept, None);
    let best = search.anneal(sweeps, LAST_TEMPERATURE, run).filter(|found| is_better(found, &kept)).unwrap_or(kept);
    Some((best.network, best.levels))
}
