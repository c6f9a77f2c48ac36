//! The graphs of AND gates that are tried. Few levels suit a narrow circuit, and few gates a wide one.

use super::chains::{Chains, Style};
use super::seams::{Seamed, is_seam, with_seams};
use crate::backend::memory::repeats::{Repeats, Tiled};
use crate::backend::memory::schedule::{Schedule, operands};
use crate::backend::memory::task::Task;
use crate::base::{Basis, Effort};
use crate::network::{Gates, Mig, Signal, unmoved};
use crate::opt::{self, Run, recipes};
use crate::search::Context;

// Tuning, set on MCNC and PRESENT.

/// The weights of size against depth, for a first descent and for one that goes on from its end.
const SIZE_WEIGHTS: [f64; 2] = [1.0, 0.3];
/// Of the optimiser's long search, for each of the two starts.
const SHARE: f64 = 0.4;
/// By effort, how often a function that repeats is optimised: time against instructions.
const TRIES: [usize; 3] = [1, 2, 6];
/// By effort, the further searches that a small circuit gets, and the gates that they may have together. Its plans all
/// cool to their best, so only other graphs help.
const SMALL_TRIES: [usize; 3] = [0, 4, 12];
const GATES_FOR_TRIES: [usize; 3] = [0, 500, 5000];
/// With fewer layers, tiles come out alike anyway, and seams only cost inverters.
const LEAST_SEAMED_LAYERS: u32 = 3;
const TILE_STYLE: Style = Style { max_steps: 5, slack: Some(1.2) };

pub(super) struct Form {
    pub mig: Mig,
    /// By node. Gates of one layer are alike, and start out side by side.
    pub stages: Vec<u32>,
    pub layers: Vec<u32>,
    pub stage_count: u32,
    seamed: Option<Seamed>,
}

impl Form {
    fn flat(mig: Mig) -> Self {
        let zeros = vec![0; mig.node_count()];
        Self { mig, stages: zeros.clone(), layers: zeros, stage_count: 1, seamed: None }
    }

    /// Tiles are in odd layers, and the logic between them in even ones.
    fn tiled(Tiled { schedule, is_searched }: Tiled) -> Self {
        let (mig, origins) = with_plain_xors(schedule).to_mig();
        let mut layers = vec![0; mig.node_count()];
        for gate in mig.gates() {
            let below = operands(mig.fanins(gate)).map(|fanin| layers[fanin as usize]).max().unwrap_or(0);
            layers[gate as usize] = below + u32::from((below % 2 == 1) != is_searched[origins[gate as usize] as usize]);
        }
        Self { layers, ..Self::flat(mig) }
    }

    /// The same for tiles with seams, each of which begins a layer.
    fn seamed(schedule: Schedule, registers: usize) -> Self {
        let schedule = with_plain_xors(schedule);
        let mut mig = Mig::new(schedule.kept.len());
        let (mut images, mut layers) = (unmoved(mig.node_count()), vec![0; mig.node_count()]);
        let mut seams_below = layers.clone();
        for fanins in schedule.gates().map(|gate| schedule.fanins[gate as usize]) {
            let ([a, b, c], below) =
                (fanins.map(|fanin| fanin.through(&images)), fanins.map(|fanin| seams_below[fanin.index()]));
            let layer = below.into_iter().fold(0, u32::max) + u32::from(is_seam(fanins));
            images.push(mig.maj(a, b, c));
            layers.resize(mig.node_count(), layer);
            seams_below.push(layer);
        }
        mig.set_outputs(schedule.outputs.iter().map(|output| output.through(&images)).collect());
        Self { layers, seamed: Some(Seamed::new(&schedule, &images, registers)), ..Self::flat(mig) }
    }

    pub fn chains(&self, registers: usize, style: Style) -> Chains {
        let whole = || Chains::new(&self.mig, &self.stages, registers, style);
        self.seamed.as_ref().map_or_else(whole, |seamed| seamed.chains(registers, style))
    }
}

/// Each XOR as (a ∨ b) ∧ ¬(a ∧ b) on plain nodes, or its complement: two cells, and no inverter. Its gates keep their
/// numbers.
fn with_plain_xors(mut schedule: Schedule) -> Schedule {
    let mut readers = vec![0; schedule.fanins.len()];
    schedule
        .gates()
        .flat_map(|gate| schedule.fanins[gate as usize])
        .chain(schedule.outputs.clone())
        .for_each(|read| readers[read.index()] += 1);
    // As an AND of two signals, and whether the gate is the complement of that.
    let as_and = |mut fanins: [Signal; 3]| {
        fanins.sort_unstable();
        let is_or = fanins[0] == Signal::TRUE;
        (fanins[0].is_constant() && !fanins[1].is_constant()).then_some(([fanins[1] ^ is_or, fanins[2] ^ is_or], is_or))
    };
    for gate in schedule.gates() {
        let Some((halves, is_or)) = as_and(schedule.fanins[gate as usize]) else { continue };
        let inner = halves.map(|half| {
            let is_private = schedule.gates().contains(&half.node()) && readers[half.index()] == 1;
            as_and(schedule.fanins[half.index()])
                .filter(|inner| is_private && inner.1 != half.is_complemented())
                .map(|inner| inner.0)
        });
        let [Some([a, b]), Some(other)] = inner else { continue };
        if other == [!a, !b] && a.is_complemented() != b.is_complemented() {
            let [both, neither] = halves.map(|half| Signal::new(half.node(), false));
            let [a, b] = [a, b].map(|operand| Signal::new(operand.node(), false));
            schedule.fanins[both.index()] = [Signal::FALSE, a, b];
            schedule.fanins[neither.index()] = [Signal::FALSE, !a, !b];
            schedule.fanins[gate as usize] = [Signal::TRUE, both, neither].map(|fanin| fanin ^ is_or);
        }
    }
    schedule
}

/// From the smallest to the shallowest.
fn trade_offs(mig: &Mig, run: &mut Run) -> Vec<Mig> {
    let mut run = Run { share: SHARE * run.share, ..run.fork() };
    let found = run.each(&[true, false], |&is_for_size, run| match is_for_size {
        true => vec![recipes::shrink(mig, run)],
        false => recipes::trade_off(&recipes::flatten(mig, run, SIZE_WEIGHTS[0]), run, SIZE_WEIGHTS[1]),
    });
    let mut found = found.concat();
    found.drain(2..found.len().max(3) - 1);
    found
}

/// By turns the same search again, and one by way of majorities, which finds other shallow graphs.
fn other_trade_offs(smallest: &Mig, turn: usize, run: &mut Run) -> Vec<Mig> {
    let context =
        Context { basis: if turn.is_multiple_of(2) { Basis::Maj } else { Basis::And }, ..run.context.clone() };
    let mut detour = Run { context: &context, share: SHARE * run.share, ..run.fork() };
    let start = opt::in_basis(&recipes::flatten(smallest, &mut detour, SIZE_WEIGHTS[turn / 2 % 2]), Basis::And);
    let mut run = Run { share: SHARE * run.share, ..run.fork() };
    vec![recipes::flatten(&start, &mut run, SIZE_WEIGHTS[0])]
}

/// A form for each way to build the functions that repeat, if those make up much of `mig`.
fn with_tiles(mig: &Mig, registers: usize, run: &mut Run) -> Vec<Form> {
    let Some(repeats) = Repeats::find(mig, run.context) else { return Vec::new() };
    let tries = vec![(); run.by_effort(TRIES)];
    // Each try finds other gates, and is worth more than a longer one.
    let context = Context { effort: run.context.effort.min(Effort::Default), ..run.context.clone() };
    let mut run = Run { context: &context, ..run.fork() };
    let ways: Vec<Vec<Mig>> = repeats
        .classes
        .iter()
        .map(|class| run.each(&tries, |(), run| trade_offs(&class.function, run)).concat())
        .collect();
    let tiled = |way: usize, program: &dyn Fn(&Mig) -> Schedule| {
        repeats.tile(
            vec![true; mig.input_count()],
            &Vec::from_iter(ways.iter().map(|ways| program(&ways[way % ways.len()]))),
        )
    };
    let form = |way: usize| {
        let whole = Form::tiled(tiled(way, &|mig| Schedule::from_mig(mig, vec![true; mig.input_count()])));
        match whole.layers.iter().any(|&layer| layer >= LEAST_SEAMED_LAYERS) {
            true => Form::seamed(tiled(way, &|mig| with_seams(mig, TILE_STYLE)).schedule, registers),
            false => whole,
        }
    };
    (0..ways[0].len()).map(form).collect()
}

pub(super) fn forms(task: &Task) -> Vec<Form> {
    let context = &Context { basis: Basis::And, ..task.job.context.clone() };
    let (run, restructures) = (&mut Run::new(context), !task.job.options.no_opt);
    if let Some(stages) = &task.stages {
        let (schedule, starts) = stages.link(&task.kept, |logic, kept| {
            let logic = opt::in_basis(logic, Basis::And);
            let mut tiled = if restructures { with_tiles(&logic, 0, run) } else { Vec::new() };
            let best = match tiled.len() {
                0 if restructures => recipes::flatten(&logic, run, SIZE_WEIGHTS[0]),
                0 => logic,
                _ => tiled.swap_remove(1).mig,
            };
            Schedule::from_mig(&best, kept)
        });
        let (mig, origins) = with_plain_xors(schedule).to_mig();
        let stages = origins.iter().map(|&gate| starts.partition_point(|&start| start <= gate).max(1) as u32 - 1);
        return vec![Form { stages: stages.collect(), stage_count: starts.len() as u32 - 1, ..Form::flat(mig) }];
    }
    let mig = task.logic(context);
    if !restructures {
        return vec![Form::flat(mig)];
    }
    let mut forms = with_tiles(&mig, task.job.registers(), run);
    // Where repeats are much of the circuit, a quick rival shows whether they can be beaten.
    let quick = Context { effort: Effort::Fast, ..context.clone() };
    let mut run = Run { context: if forms.is_empty() { context } else { &quick }, ..run.fork() };
    let mut found = trade_offs(&mig, &mut run);
    let tries = run.by_effort(SMALL_TRIES).min(run.by_effort(GATES_FOR_TRIES) / (found[0].size() + 1));
    found.extend(run.each(&Vec::from_iter(0..tries), |&turn, run| other_trade_offs(&found[0], turn, run)).concat());
    let plain = |mig: &Mig| with_plain_xors(Schedule::from_mig(mig, task.kept.clone())).to_mig().0.after(mig);
    forms.extend(found.iter().map(plain).map(Form::flat));
    forms
}
