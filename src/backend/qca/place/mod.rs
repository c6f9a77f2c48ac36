//! Place and route on the 2DDWave clock: place each candidate netlist in rows, compact the layouts, and give the
//! best ones more work.
//!
//! The tuning constants of this folder are judged together, on the 20 small and 17 large netlists of the QCA
//! benchmark in `docs/benchmarks.md`. No sweep of any single one is on record.

mod anneal;
mod border;
mod compaction;
mod convert;
mod floorplan;
mod graph;
mod route;
mod rows;
mod seam;
mod sketch;
mod strategy;

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use rayon::prelude::*;

use super::cells::pattern;
use super::cost::standing_cycles;
use super::tile::TileLayout;
use crate::base::{Effort, Error, Result};
use crate::network::Mig;
use crate::search::Context;
use crate::tech::MapGoal;
pub(super) use border::Border;
use compaction::Compactor;
use rows::Unplaced;
use sketch::Sketch;
use strategy::StrategySearch;

/// Up to this many gates, luck in compaction matters more than a good start, so there are many finalists.
const SMALL_GATES: u64 = 80;
/// The layouts that share the last round of compaction: one for each of two cores.
const LAST_ROUND: usize = 2;
/// Drawing a sketch and working out its figures cannot be interrupted, and take about this long for each tile.
const NANOSECONDS_A_TILE: u64 = 20;

/// Work that grows with the gates, up to a ceiling. More trades time for area.
#[derive(Clone, Copy)]
struct Work {
    a_gate: u64,
    most: u64,
}

struct Budget {
    /// In steps of the row placer.
    placing: Work,
    /// In tiles swept by the router.
    compacting: Work,
    /// The layouts that are compacted: more give variety, fewer give each more work.
    finalists: usize,
}

impl Budget {
    fn of(effort: Effort, gates: u64) -> Self {
        let work = |a_gate, most| Work { a_gate, most };
        let fixed = |most| work(u64::MAX, most);
        let (placing, compacting, finalists) = match (effort, gates <= SMALL_GATES) {
            (Effort::Fast, _) => (work(5_000, 1_000_000), work(100_000, 2_000_000), 1),
            (Effort::Default, true) => (work(400_000, 6_000_000), work(10_000_000, 80_000_000), 32),
            (Effort::Default, false) => (work(150_000, 40_000_000), fixed(60_000_000), 2),
            (Effort::High, true) => (work(1_000_000, 30_000_000), work(30_000_000, 400_000_000), 64),
            (Effort::High, false) => (work(1_500_000, 600_000_000), fixed(2_000_000_000), 4),
        };
        Self { placing, compacting, finalists }
    }
}

/// A goal in terms of what is known of a layout while it is searched. Smaller is better.
#[derive(Clone, Copy)]
pub(super) struct Objective(pub MapGoal);

impl Objective {
    /// No path is longer than half the perimeter, and energy goes with the length of the wires.
    pub fn score(self, width: usize, height: usize, wires: usize) -> f64 {
        let (area, delay, energy) = ((width * height) as f64, (width + height) as f64, wires as f64 + 1.0);
        match self.0 {
            MapGoal::Area => area + energy / (4.0 * area + 4.0),
            MapGoal::Delay => delay + area / (delay * delay + 1.0),
            MapGoal::AreaDelay => area * delay,
            MapGoal::Energy | MapGoal::Cells | MapGoal::Crossings => energy,
            MapGoal::Adp => area * delay * energy,
        }
    }

    fn of_box(self, width: usize, height: usize) -> f64 {
        self.score(width, height, width * height)
    }

    fn of_sketch(self, sketch: &Sketch, border: &Border) -> f64 {
        // Long wires count too: the fewer there are, the more compaction gains.
        let strays = border.strays(sketch);
        let wires = sketch.wire_length() + strays * (sketch.width + sketch.height) / 2;
        self.score(sketch.width + strays / 2, sketch.height + strays.div_ceil(2), wires)
            * (wires as f64 + 1.0).sqrt().sqrt()
    }

    fn of_layout(self, layout: &TileLayout) -> f64 {
        let wires = layout.tiles.iter().map(|tile| tile.ports.count()).sum::<usize>() / 2;
        if matches!(self.0, MapGoal::Area | MapGoal::Cells) {
            let cells = layout.used().map(|(_, tile)| pattern(tile).len()).sum::<usize>() as f64;
            let area = layout.tiles.len() as f64;
            let (first, second) = if self.0 == MapGoal::Area { (area, cells) } else { (cells, area) };
            return first + second / (second + first + 1.0);
        }
        // Tiles switch in every cycle until the next vector may come.
        let cycles = if self.0 == MapGoal::Energy { standing_cycles(layout) } else { 1 };
        self.score(layout.width, layout.height, wires) * cycles as f64
    }

    /// How many times the best area so far a better sketch may have. Less gives up on bad ones sooner.
    fn slack(self) -> u64 {
        if self.0 == MapGoal::Area { 2 } else { 4 }
    }
}

pub(super) fn tournament_rounds(entrants: usize, finalists: usize) -> u64 {
    u64::from(entrants.div_ceil(finalists).next_power_of_two().ilog2()) + 1
}

/// Shares `work` out over rounds, in each of which the worse half of the entrants drops out.
pub(super) fn tournament<T: Send>(
    entrants: &mut Vec<T>,
    finalists: usize,
    work: u64,
    context: &Context,
    score: impl Fn(&T) -> f64,
    train: impl Fn(&mut T, u64) + Sync,
) {
    let rounds = tournament_rounds(entrants.len(), finalists);
    for _ in context.rounds(rounds as usize) {
        let share = work / rounds / entrants.len() as u64;
        entrants.par_iter_mut().with_max_len(1).for_each(|entrant| train(entrant, share));
        entrants.sort_by(|a, b| score(a).total_cmp(&score(b)));
        entrants.truncate(entrants.len().div_ceil(2).max(finalists));
    }
    entrants.sort_by(|a, b| score(a).total_cmp(&score(b)));
}

pub(super) fn too_large(estimate: u64, max_tiles: u64) -> Error {
    Error::input(format!(
        "the layout would have about {estimate} tiles, and the limit is {max_tiles}; \
         option `set = layout.max_tiles=N` raises it, at about 6 bytes of memory a tile"
    ))
}

pub(super) fn out_of_time() -> Error {
    Error::unmet("the time ran out before there was a first layout")
}

/// Roughly the tiles that `mig` needs, if that is found to be more than `max_tiles`.
pub(super) fn excess(mig: &Mig, max_tiles: u64, context: &Context) -> Option<u64> {
    match StrategySearch::new(mig, &Border::default(), Objective(MapGoal::Area), 0, max_tiles, context) {
        Err(Unplaced::TooLarge(estimate)) => Some(estimate),
        _ => None,
    }
}

/// The best layout found for any of the `netlists`, which are equivalent and have no unused gates.
/// With `regroup`, their gates may be regrouped by associativity.
pub(super) fn place(
    netlists: &[Mig],
    goal: MapGoal,
    regroup: bool,
    border: &Border,
    context: &Context,
    max_tiles: u64,
) -> Result<TileLayout> {
    let (objective, context) = (Objective(goal), &context);
    let seed = |index: usize| context.seed.wrapping_mul(0x9E37_79B9_7F4A_7C15).wrapping_add(index as u64);
    let gates = netlists.iter().map(Mig::size).min().unwrap_or(0) as u64;
    let Budget { placing, compacting, finalists } = Budget::of(context.effort, gates);
    let [placing, compacting] = [placing, compacting].map(|work| work.a_gate.saturating_mul(gates).min(work.most));
    context.monitor.stage("placing rows");
    // With no time left, the first netlist that fits is the only entrant, and may use the time for checks.
    let (has_entrant, overtime) = (AtomicBool::new(false), context.for_checks());
    let start = |index: usize| {
        let is_needless =
            has_entrant.load(Ordering::Relaxed) && context.should_stop() || index > 0 && overtime.should_stop();
        let netlist = (!is_needless).then(|| &netlists[index % netlists.len()])?;
        let search = StrategySearch::new(netlist, border, objective, seed(index), max_tiles, &overtime);
        has_entrant.fetch_or(search.is_ok(), Ordering::Relaxed);
        Some(search)
    };
    let starts: Vec<_> = (0..netlists.len().max(finalists)).into_par_iter().filter_map(start).collect();
    let estimate = starts.iter().filter_map(|start| start.as_ref().err()).copied().min();
    let mut searches: Vec<StrategySearch> = starts.into_iter().flatten().collect();
    if searches.is_empty() {
        return Err(match estimate {
            Some(Unplaced::TooLarge(estimate)) => too_large(estimate, max_tiles),
            _ => out_of_time(),
        });
    }
    let climb = |search: &mut StrategySearch, work| search.climb(work, regroup, objective, context);
    tournament(&mut searches, finalists, placing, context, |search| search.score, climb);
    searches.truncate(if context.should_stop() { 1 } else { finalists });
    let tiles = (searches[0].sketch.width * searches[0].sketch.height) as u64;
    if !overtime.allows(Duration::from_nanos(NANOSECONDS_A_TILE * tiles)) {
        return Err(out_of_time());
    }

    context.monitor.stage("compacting");
    let start = |(index, search): (usize, &StrategySearch)| {
        Compactor::new(border.applied(search.sketch.draw(&search.graph.outputs)), objective, seed(index))
    };
    let mut compactors: Vec<Compactor> = searches.iter().enumerate().map(start).collect();
    let compact = |compactor: &mut Compactor, work| compactor.compact(work, objective, &border.plan, context);
    tournament(&mut compactors, finalists.min(LAST_ROUND), compacting, context, |compactor| compactor.score, compact);
    let layout = compactors.swap_remove(0).layout;
    match layout.tiles.len() as u64 {
        tiles if tiles > max_tiles => Err(too_large(tiles, max_tiles)),
        _ => Ok(layout),
    }
}
