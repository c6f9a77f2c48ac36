//! The paths through the clock zones of a layout of any shape, judged from its couplings alone.

use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::unionfind::UnionFind;
use petgraph::visit::{DfsPostOrder, EdgeRef};

use super::system::System;
use crate::layout::ZONES;

/// Couplings weaker than this share of a cell's strongest are taken as stray fields. It lies between the diagonal
/// coupling of an inverter (0.22 of a side's) and that of two wires that cross on different layers (0.08).
const LINK_STRENGTH: f32 = 0.15;
/// A wire that crosses another in the plane bridges the gap with 0.03.
const BRIDGE_STRENGTH: f32 = 0.02;

/// When a group of cells has all that it needs.
#[derive(Clone, Copy)]
struct Arrival {
    /// In quarter cycles from the change of the inputs.
    phase: usize,
    /// The most zones on a path from an input, if there is one.
    zones: Option<usize>,
}

pub struct Paths {
    /// The cycles after which the slowest path has reached every output. Feedback is followed once round.
    pub hold: usize,
    /// Of each output, in cycles: the zones on its longest path, at four a cycle.
    pub latencies: Vec<f64>,
    pub has_feedback: bool,
}

impl Paths {
    pub fn of(system: &System) -> Self {
        let zones = &system.zones;
        let steps = |from: usize, to: usize| usize::from((zones[to] + ZONES - zones[from]) % ZONES);
        let (mut is_free, mut is_input) = (vec![false; zones.len()], vec![false; zones.len()]);
        system.free.iter().flatten().for_each(|&cell| is_free[cell as usize] = true);
        system.inputs.iter().flat_map(|pin| &pin.cells).for_each(|&cell| is_input[cell] = true);
        let links = |least: f32| {
            system.free.iter().flatten().map(|&cell| cell as usize).flat_map(move |cell| {
                let strongest = system.strongest[cell];
                let strong = system.couplings(cell).iter().filter(move |coupling| coupling.1.abs() > least * strongest);
                strong.map(move |coupling| (cell, coupling.0 as usize))
            })
        };
        // A latch is a connected group of free cells in one zone; one of them stands for it.
        let mut latches = UnionFind::new(zones.len());
        for (cell, other) in links(LINK_STRENGTH).filter(|&(cell, other)| is_free[other] && steps(other, cell) == 0) {
            latches.union(cell, other);
        }
        let latch = |cell: usize| NodeIndex::new(latches.find(cell));
        // An edge leads from a latch to each latch or input that feeds it.
        let mut needs = DiGraph::<Option<Arrival>, ()>::new();
        zones.iter().for_each(|_| _ = needs.add_node(None));
        // A latch that nothing feeds in the usual way listens across a gap, or else to any zone.
        for (strength, most_steps) in [(LINK_STRENGTH, 1), (BRIDGE_STRENGTH, 1), (LINK_STRENGTH, 3)] {
            let is_fed: Vec<bool> = needs.node_indices().map(|node| needs.neighbors(node).next().is_some()).collect();
            for (cell, other) in links(strength).filter(|&(cell, _)| !is_fed[latch(cell).index()]) {
                let feeds = is_input[other] || is_free[other] && steps(other, cell) <= most_steps;
                if feeds && latch(cell) != latch(other) && !needs.contains_edge(latch(other), latch(cell)) {
                    needs.update_edge(latch(cell), latch(other), ());
                }
            }
        }
        let (mut walk, mut paths) =
            (DfsPostOrder::empty(&needs), Self { hold: 1, latencies: Vec::new(), has_feedback: false });
        for output in system.outputs.iter().map(|pin| latch(pin.cells[0])) {
            walk.move_to(output);
            while let Some(node) = walk.next(&needs) {
                let cell = node.index();
                let mut arrival = Arrival { phase: zones[cell].into(), zones: is_input[cell].then_some(1) };
                for feeder in needs.edges(node).map(|edge| edge.target()) {
                    paths.has_feedback |= needs[feeder].is_none();
                    let (Some(before), steps) = (needs[feeder], steps(feeder.index(), cell)) else { continue };
                    // An input acts at once, whatever its zone.
                    arrival.phase = arrival.phase.max(if is_input[feeder.index()] { 0 } else { before.phase + steps });
                    arrival.zones = arrival.zones.max(before.zones.map(|zones| zones + steps));
                }
                needs[node] = Some(arrival);
            }
            let Arrival { phase, zones } = needs[output].expect("the walk has been here");
            paths.hold = paths.hold.max((phase + 2) / 4 + 1);
            paths.latencies.push(zones.unwrap_or(1) as f64 / f64::from(ZONES));
        }
        paths
    }
}
