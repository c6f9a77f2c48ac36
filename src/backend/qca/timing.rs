//! How long a vector must stand in a layout of any shape and clocking.

use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::unionfind::UnionFind;
use petgraph::visit::DfsPostOrder;

use super::bistable::Simulator;
use crate::layout::ZONES;

/// Couplings weaker than this share of a cell's strongest are taken as stray fields. It lies between the
/// diagonal coupling of an inverter (0.17 of a via's) and that of the next cell but one (0.03).
const LINK_STRENGTH: f32 = 0.15;

/// The cycles after which the slowest path has reached every output. Feedback is followed once round.
pub(super) fn hold_cycles(simulator: &Simulator) -> usize {
    let zones = &simulator.zones;
    let mut links = Vec::new();
    for (cell, couplings) in simulator.couplings.iter().enumerate() {
        let strongest = couplings.iter().map(|coupling| coupling.1.abs()).fold(0.0, f32::max);
        let strong = couplings.iter().filter(|coupling| coupling.1.abs() > LINK_STRENGTH * strongest);
        links.extend(strong.map(|coupling| (cell, coupling.0 as usize)));
    }
    // A latch is a connected group of cells in one zone; one of them stands for it.
    let mut latches = UnionFind::new(zones.len());
    for &(cell, other) in links.iter().filter(|link| zones[link.0] == zones[link.1]) {
        latches.union(cell, other);
    }
    let latch = |cell: usize| NodeIndex::new(latches.find(cell));
    // An edge leads to each feeder. A node holds the quarter cycle in which it first has all that it needs.
    let mut needs = DiGraph::<Option<usize>, ()>::new();
    zones.iter().for_each(|_| _ = needs.add_node(None));
    let feeds = links.iter().filter(|&&(cell, feeder)| (zones[feeder] + 1) % ZONES == zones[cell]);
    needs.extend_with_edges(feeds.map(|&(cell, feeder)| (latch(cell), latch(feeder))));
    let (mut walk, mut last) = (DfsPostOrder::empty(&needs), 0);
    for output in simulator.outputs.iter().map(|pin| latch(pin.cells[0])) {
        walk.move_to(output);
        while let Some(node) = walk.next(&needs) {
            let arrivals = needs.neighbors(node).filter_map(|feeder| Some(needs[feeder]? + 1));
            needs[node] = Some(arrivals.fold(usize::from(zones[node.index()]), usize::max));
        }
        last = last.max(needs[output].unwrap_or(0));
    }
    (last + 2) / 4 + 1
}
