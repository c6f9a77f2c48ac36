//! Searching the programs of a small function, by annealing a population of them.

use rayon::prelude::*;

use super::editor::{Prices, ScheduleEditor};
use super::moves::Walk;
use super::resub::Rebuilder;
use crate::backend::memory::schedule::Schedule;
use crate::network::Node;
use crate::search::Context;

// Tuning, set on PRESENT's S-box.

/// A larger program gains more from the sweeps of `anneal`.
const MAX_GATES: usize = 100;
/// The programs of the population, and how often each is cooled. More of either leaves each cooling fewer moves.
const MEMBERS: usize = 8;
const ROUNDS: usize = 8;
/// After each round this many of the worst make way for copies of the best: speed against variety.
const REPLACED: usize = 2;
/// In instructions. The first cooling forgets the start, and the later ones keep some of it.
const FIRST_HEAT: f32 = 0.7;
const LATER_HEAT: f32 = 0.52;
/// A program this small still visits its minima at such a heat, and freezes below it.
const LAST_HEAT: f32 = 0.36;
/// Between sweeps the window is built anew, which takes time and brings in the new gates.
const MOVES_A_SWEEP: usize = 400;
/// Left hot, a program would grow without end, so past half as long again and this margin it gets half the heat.
const GROWTH_MARGIN: usize = 8;
/// Counting cells is slow, so it is done for one schedule in so many.
const CHANGES_A_COUNT: usize = 8;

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
        let mut members = vec![best.clone(); MEMBERS];
        let mut rng = fastrand::Rng::with_seed(self.context.seed);
        for round in self.context.rounds(ROUNDS) {
            let heat = if round == 0 { FIRST_HEAT } else { LATER_HEAT };
            let walks: Vec<Walk> = members.into_iter().map(|(_, editor)| Walk::new(editor, rng.u64(..))).collect();
            members = walks.into_par_iter().with_max_len(1).map(|walk| cool(self, walk, heat)).collect();
            members.sort_by_key(|member| member.0);
            if members[0].0 <= best.0 {
                best = members[0].clone();
            }
            members.truncate(MEMBERS - REPLACED);
            members.extend_from_within(..REPLACED);
        }
        best.1.to_schedule()
    }

    fn rank(&self, editor: &ScheduleEditor) -> Rank {
        (self.max_cells.map_or(0, |limit| editor.to_schedule().size().cells.saturating_sub(limit)), editor.instructions)
    }

    /// The best editor of one cooling. Its start counts only if nothing else is found, so that a member moves on.
    fn cool<const WORDS: usize>(&self, mut walk: Walk, heat: f32) -> (Rank, ScheduleEditor) {
        let mut rebuilder = Rebuilder::<WORDS>::new(self.context.basis);
        let sweeps = self.moves / (MEMBERS * ROUNDS * MOVES_A_SWEEP) + 1;
        let (start, mut best) = (walk.editor.clone(), None::<(Rank, ScheduleEditor)>);
        let ceiling = start.instructions + start.instructions / 2 + GROWTH_MARGIN;
        for sweep in (0..sweeps).take_while(|_| !self.context.should_stop()) {
            let cooled = heat + (LAST_HEAT - heat) * (sweep + 1) as f32 / sweeps as f32;
            walk.temperature = if walk.editor.instructions > ceiling { cooled / 2.0 } else { cooled };
            let gates = walk.editor.respace(false);
            rebuilder.window.start(1..=walk.editor.input_count() as Node);
            gates.into_iter().for_each(|gate| rebuilder.window.add(gate, false));
            let mut changes = 0;
            rebuilder.stir(&mut walk, MOVES_A_SWEEP, |Walk { editor, .. }| {
                changes += 1;
                let record = best.as_ref().map_or((usize::MAX, 0), |best| best.0);
                let has_moved_on = sweep >= sweeps / 4 || editor.instructions < start.instructions;
                let is_due = self.max_cells.is_none() || changes % CHANGES_A_COUNT == 0;
                if has_moved_on && is_due && (0, editor.instructions) < record {
                    let rank = self.rank(editor);
                    best = if rank < record { Some((rank, editor.clone())) } else { best.take() };
                }
            });
        }
        best.unwrap_or_else(|| (self.rank(&start), start))
    }
}
