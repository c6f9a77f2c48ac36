//! Simulated annealing of programs: a large one window by window, a small one as a whole.

use rayon::prelude::*;

use super::board::{Board, Prices, Role};
use super::knob;
use super::moves::Walk;
use super::plan::Plan;
use super::resub::Rebuilder;
use super::window::Window;
use crate::mig::Node;
use crate::opt::Settings;

/// Programs of up to this many inputs can be searched as a whole.
pub(super) const MAX_SEARCH_INPUTS: usize = Window::<4>::LEAVES;

/// One cooling.
#[derive(Clone, Copy)]
pub(super) struct Cooling {
    pub sweeps: usize,
    /// The first temperature, in instructions.
    pub heat: f32,
    /// Whether gates may be rebuilt, and not only flipped and moved.
    pub restructures: bool,
}

/// Cools a board of any size.
pub(super) fn anneal(board: Board, cooling: Cooling, settings: &Settings, seed: u64) -> Plan {
    let (mut walk, mut rebuilder) = (Walk::new(board, seed), Rebuilder::<4>::new(settings.basis));
    for sweep in (0..cooling.sweeps).take_while(|_| !settings.deadline.expired()) {
        let left = (cooling.sweeps - 1 - sweep) as f32 / cooling.sweeps as f32;
        walk.temperature = if left < 0.03 { 0.0 } else { cooling.heat * (0.3 + 0.7 * left) };
        let mut gates = walk.board.respace();
        if sweep % 2 == 1 {
            gates.reverse();
        }
        for gate in gates {
            if walk.board.slot(gate).role != Role::Gate {
                continue;
            }
            walk.flip(gate);
            walk.shift(gate);
            walk.reroute(gate);
            if cooling.restructures && walk.rng.u8(..8) == 0 && walk.board.is_gate(gate) {
                rebuilder.window.surround(&walk.board, gate, &mut walk.rng);
                rebuilder.stir(&mut walk, knob(1, 2.0) as usize * rebuilder.window.members.len(), |_| ());
            }
        }
        let outputs = (0..walk.board.slots.len() as Node).filter(|&node| walk.board.slot(node).role == Role::Output);
        for output in outputs.collect::<Vec<_>>() {
            walk.reroute(output);
        }
    }
    walk.board.to_plan()
}

/// The shortest program that `moves` random moves find for the function of a small plan.
pub(super) fn search(plan: &Plan, prices: Prices, moves: usize, settings: &Settings, seed: u64) -> Plan {
    let run = if plan.kept.len() <= Window::<1>::LEAVES { cool_whole::<1> } else { cool_whole::<4> };
    // A population: after each round the longer half makes way for copies of the shorter.
    let (lanes, rounds) = (knob(2, 8.0) as usize, knob(3, 8.0) as usize);
    let mut boards = vec![Board::new(plan, prices); lanes];
    let mut best = boards[0].clone();
    let mut rng = fastrand::Rng::with_seed(seed);
    for round in 0..rounds {
        let heat = if round == 0 { knob(4, 0.7) } else { knob(5, 0.5) };
        let seeded: Vec<(Board, u64)> = boards.into_iter().map(|board| (board, rng.u64(..))).collect();
        let cool = |(board, seed)| run(Walk::new(board, seed), heat, moves / (lanes * rounds), settings);
        boards = seeded.into_par_iter().with_max_len(1).map(cool).collect();
        boards.sort_by_key(|board| board.instructions);
        if std::env::var("V").is_ok() {
            eprintln!("{:?}", boards.iter().map(|b| b.instructions).collect::<Vec<_>>());
        }
        if boards[0].instructions <= best.instructions {
            best = boards[0].clone();
        }
        let survivors = lanes - lanes / 4;
        boards.truncate(survivors);
        boards.extend_from_within(..lanes - survivors);
    }
    best.to_plan()
}

/// The best board of the later, cooler part of one cooling.
fn cool_whole<const WORDS: usize>(mut walk: Walk, heat: f32, moves: usize, settings: &Settings) -> Board {
    const MOVES_A_SWEEP: usize = 400;
    let mut rebuilder = Rebuilder::<WORDS>::new(settings.basis);
    let (sweeps, mut best) = (moves / MOVES_A_SWEEP, None::<Board>);
    let start = walk.board.clone();
    let ceiling = start.instructions + start.instructions / 2 + 8;
    for sweep in (0..sweeps).take_while(|_| !settings.deadline.expired()) {
        let cooled = heat + (knob(6, 0.25) - heat) * sweep as f32 / sweeps as f32;
        // Left hot, a program would grow without end.
        walk.temperature = if walk.board.instructions > ceiling { cooled / 2.0 } else { cooled };
        let gates = walk.board.respace();
        rebuilder.window.cover(&walk.board, &gates);
        rebuilder.stir(&mut walk, MOVES_A_SWEEP, |Walk { board, .. }| {
            let record = best.as_ref().map_or(usize::MAX, |best| best.instructions);
            if board.instructions < record && (sweep >= sweeps / 4 || board.instructions < start.instructions) {
                best = Some(board.clone());
            }
        });
    }
    best.unwrap_or(start)
}
