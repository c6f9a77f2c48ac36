//! Simulated annealing of a program of any size, gate by gate and window by window.

use super::editor::{Role, ScheduleEditor};
use super::moves::Walk;
use super::resub::Rebuilder;
use crate::backend::memory::schedule::Schedule;
use crate::network::History;
use crate::network::history::Change;
use crate::search::Context;

// Tuning, set on EPFL and PRESENT.

/// The temperature falls to this share of the heat, below which little moves; the last share of the sweeps only descends.
const LAST_HEAT_SHARE: f32 = 0.3;
const DESCENT_SHARE: f32 = 0.03;
/// One gate in so many has its window rebuilt, which is the slow move.
const GATES_A_WINDOW: u8 = 8;
/// A larger program is proved sweep by sweep, since a whole cooling leaves too few gates as they were.
const MAX_GATES_IN_ONE_STEP: usize = 3000;

/// One cooling.
#[derive(Clone, Copy)]
pub(super) struct Cooling {
    pub sweeps: usize,
    /// The first temperature, in instructions.
    pub heat: f32,
    /// Whether gates may be rebuilt, and not only flipped and moved.
    pub restructures: bool,
}

pub(super) fn anneal(editor: ScheduleEditor, cooling: Cooling, mut history: History, context: &Context) -> Schedule {
    let seed = context.seed ^ u64::from(cooling.heat.to_bits()) << 32;
    let (mut walk, mut rebuilder) = (Walk::new(editor, seed), Rebuilder::<4>::new(context.basis));
    let is_stepped = history.is_kept() && cooling.restructures && walk.editor.slots.len() > MAX_GATES_IN_ONE_STEP;
    let mut logic = is_stepped.then(|| walk.editor.to_mig());
    for sweep in context.rounds(cooling.sweeps) {
        let left = (cooling.sweeps - 1 - sweep) as f32 / cooling.sweeps as f32;
        walk.temperature =
            if left < DESCENT_SHARE { 0.0 } else { cooling.heat * (LAST_HEAT_SHARE + (1.0 - LAST_HEAT_SHARE) * left) };
        let mut gates = walk.editor.respace(true);
        if sweep % 2 == 1 {
            gates.reverse();
        }
        for gate in gates.into_iter().take_while(|gate| gate % 64 > 0 || !context.should_stop()) {
            if walk.editor.slot(gate).role != Role::Gate {
                continue;
            }
            walk.flip(gate);
            walk.shift(gate);
            walk.reroute(gate);
            if cooling.restructures && walk.rng.u8(..GATES_A_WINDOW) == 0 && walk.editor.is_gate(gate) {
                rebuilder.surround(&walk.editor, gate, &mut walk.rng);
                rebuilder.stir(&mut walk, 2 * rebuilder.window.members.len(), |_| ());
            }
        }
        for output in 0..walk.editor.outputs.len() {
            walk.reroute(walk.editor.outputs[output]);
        }
        if let Some((mut old, before)) = logic.take() {
            let (new, after) = logic.insert(walk.editor.to_mig());
            let slots = before.iter().zip(after).map(|(old, new)| (old.node(), new.node()));
            old.history = history;
            history = old.legacy(|| Change::guessed(&old, new, slots));
        }
    }
    Schedule { history, ..walk.editor.to_schedule() }
}
