//! Simulated annealing of a program of any size, gate by gate and window by window.

use super::board::{Board, Role};
use super::moves::Walk;
use super::plan::Plan;
use super::resub::Rebuilder;
use crate::search::Context;

/// One cooling.
#[derive(Clone, Copy)]
pub(super) struct Cooling {
    pub sweeps: usize,
    /// The first temperature, in instructions.
    pub heat: f32,
    /// Whether gates may be rebuilt, and not only flipped and moved.
    pub restructures: bool,
}

pub(super) fn anneal(board: Board, cooling: Cooling, context: &Context) -> Plan {
    let seed = context.seed ^ u64::from(cooling.heat.to_bits()) << 32;
    let (mut walk, mut rebuilder) = (Walk::new(board, seed), Rebuilder::<4>::new(context.basis));
    for sweep in (0..cooling.sweeps).take_while(|_| !context.should_stop()) {
        let left = (cooling.sweeps - 1 - sweep) as f32 / cooling.sweeps as f32;
        walk.temperature = if left < 0.03 { 0.0 } else { cooling.heat * (0.3 + 0.7 * left) };
        let mut gates = walk.board.respace(true);
        if sweep % 2 == 1 {
            gates.reverse();
        }
        for gate in gates.into_iter().take_while(|gate| gate % 64 > 0 || !context.should_stop()) {
            if walk.board.slot(gate).role != Role::Gate {
                continue;
            }
            walk.flip(gate);
            walk.shift(gate);
            walk.reroute(gate);
            if cooling.restructures && walk.rng.u8(..8) == 0 && walk.board.is_gate(gate) {
                rebuilder.window.surround(&walk.board, gate, &mut walk.rng);
                rebuilder.stir(&mut walk, 2 * rebuilder.window.members.len(), |_| ());
            }
        }
        for output in 0..walk.board.outputs.len() {
            walk.reroute(walk.board.outputs[output]);
        }
    }
    walk.board.to_plan()
}
