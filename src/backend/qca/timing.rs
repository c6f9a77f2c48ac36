//! How long a vector must stand in a layout of any shape and clocking.

use super::bistable::Simulator;

/// Couplings weaker than this share of a cell's strongest are taken as stray fields.
const LINK_STRENGTH: f32 = 0.15;

/// The cycles after which the slowest path has reached every output. Feedback is followed once round.
pub(super) fn hold_cycles(simulator: &Simulator) -> usize {
    let zones = &simulator.zones;
    let links = |cell: usize| {
        let couplings = &simulator.couplings[cell];
        let strongest = couplings.iter().map(|coupling| coupling.1.abs()).fold(0.0, f32::max);
        couplings
            .iter()
            .filter(move |coupling| coupling.1.abs() > LINK_STRENGTH * strongest)
            .map(|coupling| coupling.0 as usize)
    };
    // A latch is a connected group of cells in one zone.
    let (mut latch_of, mut latch_zones) = (vec![usize::MAX; zones.len()], Vec::new());
    for first in 0..zones.len() {
        if latch_of[first] == usize::MAX {
            let mut stack = vec![first];
            while let Some(cell) = stack.pop() {
                latch_of[cell] = latch_zones.len();
                stack.extend(links(cell).filter(|&other| zones[other] == zones[cell] && latch_of[other] == usize::MAX));
            }
            latch_zones.push(usize::from(zones[first]));
        }
    }
    let mut feeders = vec![Vec::new(); latch_zones.len()];
    for cell in 0..zones.len() {
        let earlier = links(cell).filter(|&other| (zones[other] + 1) % 4 == zones[cell]);
        feeders[latch_of[cell]].extend(earlier.map(|other| latch_of[other]));
    }
    // The quarter cycle in which each latch first has all that it needs.
    let (mut phases, mut seen) = (latch_zones, vec![false; feeders.len()]);
    let mut finished = seen.clone();
    let outputs = || simulator.outputs.iter().map(|pin| latch_of[pin.cells[0]]);
    let mut stack: Vec<usize> = outputs().collect();
    while let Some(&latch) = stack.last() {
        seen[latch] = true;
        if let Some(&feeder) = feeders[latch].iter().find(|&&feeder| !seen[feeder]) {
            stack.push(feeder);
        } else {
            let arrivals = feeders[latch].iter().filter(|&&feeder| finished[feeder]).map(|&feeder| phases[feeder] + 1);
            phases[latch] = arrivals.fold(phases[latch], usize::max);
            finished[latch] = true;
            stack.pop();
        }
    }
    outputs().map(|latch| (phases[latch] + 2) / 4 + 1).max().unwrap_or(1)
}
