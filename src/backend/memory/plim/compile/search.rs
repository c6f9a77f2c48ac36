//! Searching the programs of a small function, by annealing a population of them.

use rayon::prelude::*;

use super::editor::{Prices, ScheduleEditor};
use super::moves::Walk;
use super::resub::Rebuilder;
use super::schedule::Schedule;
use crate::network::Node;
use crate::search::Context;

const MAX_GATES: usize = 100;
const LANES: usize = 8;
const ROUNDS: usize = 8;
/// In instructions. A program this small still visits its minima at such a heat, and freezes below it.
const LAST_HEAT: f32 = 0.36;
const MOVES_A_SWEEP: usize = 400;

pub(super) fn is_searchable(schedule: &Schedule) -> bool {
    schedule.kept.len() <= Rebuilder::<4>::LEAVES && schedule.gates().len() <= MAX_GATES
}

pub(super) struct Population<'a> {
    pub context: &'a Context,
    pub moves: usize,
    pub prices: Prices,
    pub max_cells: Option<usize>,
}

/// The cells past the limit, and then the instructions.
type Rank = (usize, usize);

impl Population<'_> {
    /// The shortest program that was found for the function of `schedule`, which has few inputs.
    pub fn run(&self, schedule: &Schedule) -> Schedule {
        let cool = if schedule.kept.len() <= Rebuilder::<1>::LEAVES { Self::cool::<1> } else { Self::cool::<4> };
        let editor = ScheduleEditor::new(schedule, self.prices);
        let mut best = (self.rank(&editor), editor);
        let mut lanes = vec![best.clone(); LANES];
        let mut rng = fastrand::Rng::with_seed(self.context.seed);
        for round in 0..ROUNDS {
            let heat = if round == 0 { 0.7 } else { 0.52 };
            let walks: Vec<Walk> = lanes.into_iter().map(|(_, editor)| Walk::new(editor, rng.u64(..))).collect();
            lanes = walks.into_par_iter().with_max_len(1).map(|walk| cool(self, walk, heat)).collect();
            lanes.sort_by_key(|lane| lane.0);
            if lanes[0].0 <= best.0 {
                best = lanes[0].clone();
            }
            // The worst make way for copies of the best.
            lanes.truncate(LANES - LANES / 4);
            lanes.extend_from_within(..LANES / 4);
        }
        best.1.to_schedule()
    }

    fn rank(&self, editor: &ScheduleEditor) -> Rank {
        (self.max_cells.map_or(0, |limit| editor.to_schedule().size().cells.saturating_sub(limit)), editor.instructions)
    }

    /// The best editor of one cooling. Its start counts only if nothing else is found, so that a lane moves on.
    fn cool<const WORDS: usize>(&self, mut walk: Walk, heat: f32) -> (Rank, ScheduleEditor) {
        let mut rebuilder = Rebuilder::<WORDS>::new(self.context.basis);
        let sweeps = self.moves / (LANES * ROUNDS * MOVES_A_SWEEP) + 1;
        let (start, mut best) = (walk.editor.clone(), None::<(Rank, ScheduleEditor)>);
        let ceiling = start.instructions + start.instructions / 2 + 8;
        for sweep in (0..sweeps).take_while(|_| !self.context.should_stop()) {
            let cooled = heat + (LAST_HEAT - heat) * (sweep + 1) as f32 / sweeps as f32;
            // Left hot, a program would grow without end.
            walk.temperature = if walk.editor.instructions > ceiling { cooled / 2.0 } else { cooled };
            let gates = walk.editor.respace(false);
            rebuilder.window.start(1..=walk.editor.input_count() as Node);
            gates.into_iter().for_each(|gate| rebuilder.window.add(gate, false));
            let mut changes = 0;
            rebuilder.stir(&mut walk, MOVES_A_SWEEP, |Walk { editor, .. }| {
                changes += 1;
                let record = best.as_ref().map_or((usize::MAX, 0), |best| best.0);
                let has_moved_on = sweep >= sweeps / 4 || editor.instructions < start.instructions;
                // Counting cells is slow, so it is done for only some of the schedules.
                let is_due = self.max_cells.is_none() || changes % 8 == 0;
                if has_moved_on && is_due && (0, editor.instructions) < record {
                    let rank = self.rank(editor);
                    best = if rank < record { Some((rank, editor.clone())) } else { best.take() };
                }
            });
        }
        best.unwrap_or_else(|| (self.rank(&start), start))
    }
}
