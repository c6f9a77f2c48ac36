//! The methods that find layouts, and the work that each gets.

use std::sync::Arc;
use std::time::Instant;

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::chain::{self, Slice};
use super::from_tiles::from_tiles;
use super::lattice::Lattice;
use super::physics::Physics;
use super::polish::{self, Links, Polisher};
use super::search::{self, Search};
use super::{Crossings, Layout, Objective};
use crate::backend::Job;
use crate::backend::qca::pace::Pace;
use crate::backend::qca::pins::PinPlan;
use crate::backend::qca::place::{self, Border, tournament, tournament_rounds};
use crate::backend::qca::route::{self, Netlist, RETRIES, ROUTED_GATES};
use crate::backend::qca::{Request, netlists};
use crate::base::Effort;
use crate::layout::{Side, Sides};
use crate::network::Mig;
use crate::search::Context;
use crate::tech::{MapGoal, QcaModel};

/// By effort: the routers that start, and their work for each gate and in all. A million take about 0.1 s.
const ROUTING: [(usize, u64, u64); 3] =
    [(2, 3_000_000, 100_000_000), (6, 10_000_000, 150_000_000), (12, 40_000_000, 1_500_000_000)];
/// A layout with registers is neither polished nor searched, so its routers get so many times the starts and the work.
const STEPS_WORK: u64 = 3;
/// By effort: the polishers that start, and their work for each cell and in all. A million take about 1.5 s.
const POLISHING: [(usize, u64, u64); 3] = [(1, 5_000, 2_000_000), (2, 40_000, 6_000_000), (4, 200_000, 40_000_000)];
/// The part of the polisher's cooling that is left for a layout which is close to its best.
const TOUCHING_UP: f32 = 0.4;
/// By effort: the searches, and their work in all. A million take about 0.4 s.
const SEARCHING: [(usize, u64); 3] = [(2, 500_000), (2, 12_000_000), (8, 240_000_000)];
/// With no more pins a search nearly always succeeds, and gets twice the work.
const FEW_PINS: usize = 4;
/// In tenths of a cell: what a crossing costs, and what it does where crossings are the goal.
const CROSSING_COSTS: [i32; 2] = [10, 60];
/// The new cells between two slices, in the order in which they are tried.
const JOINTS: [usize; 4] = [1, 2, 3, 4];
/// A slice that works alone may be too frail to work beside another. It is then made again with more margin.
const SLICE_MARGINS: [f32; 3] = [1.0, 2.0, 4.0];
/// A circuit of fewer gates is routed whole, even if it could be sliced.
const SLICED_GATES: usize = 9;
/// Far more than the gates of any allowed circuit need, and few enough for the lattice's coordinates.
const MAX_TILES: u64 = 100_000;
/// Two finalists keep two threads busy.
const FINALISTS: usize = 2;

/// With a share of the time that is left, as the engines need the rest.
fn hurried(context: &Context, share: f64) -> Context {
    let now = Instant::now();
    let deadline = context.deadline.map(|deadline| now + deadline.saturating_duration_since(now).mul_f64(share));
    Context { deadline, ..context.clone() }
}

fn least_gates(netlists: &[Mig]) -> usize {
    netlists.iter().map(Mig::size).min().unwrap_or(0)
}

pub struct Finder<'a> {
    pub job: &'a Job<'a>,
    pub model: &'a QcaModel,
    pub request: &'a Request,
    pub source: &'a Mig,
    pub physics: &'a Physics,
}

impl Finder<'_> {
    fn crossings(&self) -> Crossings {
        self.job.options.crossings.unwrap_or(Crossings::Coplanar)
    }

    fn may_polish(&self) -> bool {
        !self.job.options.no_opt && self.request.pace != Pace::Steps
    }

    fn is_plain(&self) -> bool {
        self.request.pace == Pace::Held && self.crossings() == Crossings::Coplanar
    }

    fn may_slice(&self, netlists: &[Mig]) -> bool {
        self.is_plain() && self.may_polish() && least_gates(netlists) >= SLICED_GATES
    }

    /// Rows of slices with ever more margin, for when the engines have refused all else.
    pub fn sturdier(&self, netlists: &[Mig]) -> impl Iterator<Item = Layout> {
        SLICE_MARGINS[1..].iter().filter_map(move |&margin| self.chained(netlists, &[margin]))
    }

    /// Layouts of any of the `netlists`, none of them simulated yet.
    pub fn layouts(&self, netlists: &[Mig]) -> Vec<Layout> {
        let (gates, pins) = (least_gates(netlists), &self.request.pins);
        let mut layouts = Vec::from_iter(self.chained(netlists, &SLICE_MARGINS));
        if self.job.context.effort == Effort::High && self.may_slice(netlists) {
            // Longer polishing leaves frailer slices, which the engines may refuse.
            let context = Context { effort: Effort::Default, ..self.job.context.clone() };
            let job = &Job { context, ..self.job.clone() };
            let netlists = netlists::candidates(self.source, job, self.model);
            layouts.extend(Finder { job, ..*self }.chained(&netlists, &SLICE_MARGINS));
        }
        let (inputs, outputs) = (self.request.inputs.len(), self.request.outputs.len());
        let downstream = pins.downstream(inputs, outputs).filter(|_| self.is_plain());
        if !layouts.is_empty() {
            return layouts;
        } else if gates <= ROUTED_GATES || downstream.is_none() {
            let retries = if downstream.is_some() { 1 } else { RETRIES };
            layouts = self.routed(netlists, || pins.clone(), None, retries);
        }
        if let Some(downstream) = downstream.filter(|_| layouts.is_empty()) {
            layouts.extend(self.tiled(&Border::new(if pins.is_empty() { pins.clone() } else { downstream }, inputs)));
        }
        [self.polished(&layouts, &self.task(self.source, pins), 1.0), layouts].concat()
    }

    /// The best of each router first. Each netlist gets its `pins`; the input that is `wired` can drive only one wire.
    fn routed(
        &self,
        netlists: &[Mig],
        mut pins: impl FnMut() -> PinPlan,
        wired: Option<usize>,
        retries: usize,
    ) -> Vec<Layout> {
        let (Self { job, request, .. }, least) = (self, least_gates(netlists));
        let context = &hurried(&job.context, 0.3);
        let (starts, a_gate, most) = context.by_effort(ROUTING);
        let more = if request.pace == Pace::Steps { STEPS_WORK } else { 1 };
        let (starts, wanted) = (more as usize * starts, more * a_gate * least.max(1) as u64);
        let starts = (starts as u64 * wanted.min(most) / wanted) as usize;
        let mut small: Vec<&Mig> = netlists.iter().filter(|mig| mig.size() <= least + least / 4).collect();
        small.sort_by_key(|mig| mig.size());
        let fabric = Lattice {
            crossings: self.crossings(),
            crossing_cost: CROSSING_COSTS[usize::from(job.goal == MapGoal::Crossings)],
            objective: Objective(job.goal),
            is_timed: request.pace != Pace::Held,
        };
        let task = |mig: &Mig| {
            let netlist = Netlist::of(mig, job.registers(), false);
            Arc::new(route::Task { netlist, fabric: fabric.clone(), pins: pins(), wired, pace: request.pace })
        };
        let tasks: Vec<_> = small.into_iter().cycle().take(starts.max(FINALISTS)).map(task).collect();
        route::route(&tasks, starts, wanted.min(most), retries, context)
    }

    /// The placer's effort is fixed: less would cost the engines more than it saves.
    fn tiled(&self, border: &Border) -> Option<Layout> {
        let (job, context) = (self.job, &Context { effort: Effort::Default, ..hurried(&self.job.context, 0.3) });
        let netlists =
            netlists::candidates(self.source, job, &QcaModel { majority_gates: false, ..self.model.clone() });
        let tiles = place::place(&netlists, MapGoal::Area, !job.options.no_opt, border, context, MAX_TILES).ok()?;
        from_tiles(&tiles, &self.request.pins, &job.context)
    }

    fn task<'a>(&'a self, source: &'a Mig, pins: &'a PinPlan) -> polish::Task<'a> {
        polish::Task {
            source,
            physics: self.physics,
            objective: Objective(self.job.goal),
            pins,
            pace: self.request.pace,
            links: Links::default(),
            may_cross: self.crossings() == Crossings::Coplanar,
            margin: 1.0,
        }
    }

    /// The first of these layouts, made smaller cell by cell in the last `share` of the cooling; the best first.
    fn polished(&self, layouts: &[Layout], task: &polish::Task, share: f32) -> Vec<Layout> {
        let Some(first) = layouts.first().filter(|_| self.may_polish()) else { return Vec::new() };
        let context = &hurried(&self.job.context, 0.3);
        context.monitor.stage("polishing");
        let (starts, a_cell, most) = context.by_effort(POLISHING);
        let wanted = a_cell * first.cells.len() as u64;
        let starts = ((starts as u64 * wanted.min(most) / wanted) as f32 * share).max(1.0) as usize;
        let start = |index: usize| {
            let seed = context.seed.wrapping_mul(starts as u64).wrapping_add(index as u64);
            Some((Polisher::new(task, &layouts[index % layouts.len()], seed)?, 1.0 - share))
        };
        let mut polishers: Vec<_> = (0..starts.max(layouts.len())).filter_map(start).take(starts).collect();
        if polishers.is_empty() {
            return Vec::new();
        }
        let step = share / tournament_rounds(polishers.len(), FINALISTS) as f32;
        let cool = |(polisher, done): &mut (Polisher, f32), work| {
            polisher.cool([*done, *done + step], work, context);
            *done += step;
        };
        tournament(
            &mut polishers,
            FINALISTS,
            (wanted.min(most) as f32 * share) as u64,
            context,
            |own| own.0.score,
            cool,
        );
        polishers.into_iter().filter_map(|(polisher, _)| polisher.best).collect()
    }

    /// A layout that the engines refused, with each latch brought to so many times its usual margin if it can be.
    pub fn mended(&self, layout: &Layout, margin: f32) -> Option<Layout> {
        let task = polish::Task { margin, ..self.task(self.source, &self.request.pins) };
        let mended = self.polished(std::slice::from_ref(layout), &task, TOUCHING_UP).into_iter().next()?;
        (!mended.cells().eq(layout.cells())).then_some(mended)
    }

    /// Its links lie west and east, and its other pins north or south, unless no slice lies beside them.
    fn slice_sides(&self, slice: &Slice) -> Option<Vec<Sides>> {
        let beside = if slice.inputs.contains(&None) { Sides::NONE } else { Side::West.into() };
        let open = beside | Side::North | Side::South;
        let port = |pin: usize| Some(self.request.pins.sides(pin) & open).filter(|&sides| sides != Sides::NONE);
        let inputs = slice.inputs.iter().map(|own| own.map_or(Some(Side::West.into()), port));
        let outputs = slice.outputs.iter().enumerate().map(|(at, own)| {
            let pin = own.map(|port| self.request.inputs.len() + port);
            let may_link = at + 1 == slice.outputs.len();
            match pin {
                Some(pin) if !may_link || !self.request.pins.sides(pin).has(Side::East) => port(pin),
                _ => Some(Side::East.into()),
            }
        });
        inputs.chain(outputs).collect()
    }

    fn slice_layout(&self, slice: &Slice, sides: &[Sides], margin: f32) -> Option<Layout> {
        let (mut rng, wired) = (Rng::with_seed(self.job.context.seed), slice.inputs.contains(&None).then_some(0));
        let mut one_side = |sides: &Sides| rng.choice(sides.iter().collect::<Vec<_>>()).map_or(*sides, Sides::from);
        let pins = || PinPlan::on(sides.iter().map(&mut one_side).collect());
        let routed = self.routed(&netlists::candidates(&slice.logic, self.job, self.model), pins, wired, 1);
        let (pins, exit) = (PinPlan::on(sides.to_vec()), slice.outputs.contains(&None).then_some(sides.len() - 1));
        let task = polish::Task { links: Links { entry: wired, exit }, margin, ..self.task(&slice.logic, &pins) };
        self.polished(&routed, &task, 1.0).into_iter().next()
    }

    /// `None` unless some netlist is a row of slices, of which at least one repeats.
    fn chained(&self, netlists: &[Mig], margins: &[f32]) -> Option<Layout> {
        self.may_slice(netlists).then_some(())?;
        let key = |slice: &Slice| Some((slice.logic.truth_tables(), self.slice_sides(slice)?));
        let with_keys = |slices: Vec<Slice>| {
            let keys: Vec<_> = slices.iter().map(key).collect::<Option<_>>()?;
            let distinct = (0..keys.len()).filter(|&at| !keys[..at].contains(&keys[at])).count();
            (distinct < slices.len()).then_some((slices, keys, distinct))
        };
        let gates = |slices: &[Slice]| slices.iter().map(|slice| slice.logic.size()).sum::<usize>();
        let chains = netlists.iter().filter_map(chain::slices).filter_map(with_keys);
        let (slices, keys, _) = chains.min_by_key(|(slices, _, distinct)| (gates(slices), *distinct))?;
        (gates(&slices) <= least_gates(netlists) * 5 / 4).then_some(())?;
        margins.iter().find_map(|&margin| self.joined(&slices, &keys, margin))
    }

    /// Slices with one key share a layout.
    fn joined(&self, slices: &[Slice], keys: &[(Vec<Vec<u64>>, Vec<Sides>)], margin: f32) -> Option<Layout> {
        let mut known = FxHashMap::default();
        for (slice, key) in slices.iter().zip(keys) {
            if !known.contains_key(key) {
                known.insert(key, self.slice_layout(slice, &key.1, margin)?);
            }
        }
        let parts: Vec<(&Slice, &Layout)> = slices.iter().zip(keys.iter().map(|key| &known[key])).collect();
        let joined: Vec<Layout> = JOINTS.into_iter().filter_map(|joint| chain::joined(&parts, joint)).collect();
        self.polished(&joined, &self.task(self.source, &self.request.pins), TOUCHING_UP).into_iter().next()
    }

    /// Sound layouts of a small function, whatever its gates.
    pub fn searched(&self, is_sound: &(dyn Fn(&Layout) -> bool + Sync)) -> Vec<Layout> {
        let Self { job, source, .. } = *self;
        if !self.may_polish()
            || source.input_count() > search::MAX_INPUTS
            || source.outputs().len() > search::MAX_OUTPUTS
        {
            return Vec::new();
        }
        let context = &hurried(&job.context, 0.7);
        context.monitor.stage("searching on cells");
        let task = search::Task {
            inputs: source.input_count(),
            tables: source.truth_tables().iter().map(|table| table[0]).collect(),
            physics: self.physics,
            objective: Objective(job.goal),
            pins: &self.request.pins,
            is_sound,
        };
        let (starts, work) = context.by_effort(SEARCHING);
        let work = if task.inputs + task.tables.len() <= FEW_PINS { 2 * work } else { work };
        let start = |index| Search::new(&task, context.seed.wrapping_mul(starts as u64).wrapping_add(index));
        let mut searches: Vec<Search> = (0..starts as u64).map(start).collect();
        tournament(&mut searches, FINALISTS, work, context, Search::score, |search, work| {
            search.improve(work, context)
        });
        searches.into_iter().flat_map(|search| search.found.into_iter().take(1)).collect()
    }
}
