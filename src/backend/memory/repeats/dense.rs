//! Dense clusters with few inputs, such as S-boxes, found from the structure alone.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use crate::backend::memory::schedule::operands;
use crate::network::window::Window;
use crate::network::{Cut, MAX_LEAVES, Mig, Node, merge_cuts};
use crate::search::Context;

// Tuning, set on PRESENT.

/// A narrower or sparser cluster gains nothing from a search of its own, and a larger one takes too long.
const MIN_LEAVES: usize = 4;
const MIN_GATES_A_LEAF: usize = 3;
const MAX_GATES: usize = 600;
/// A node keeps this many of its smallest cuts, and as many again of its deepest.
const CUTS: usize = 8;

/// Some leaves, and all the gates that depend on nothing else.
pub(super) struct Cluster {
    pub leaves: Vec<Node>,
    /// In topological order.
    pub gates: Vec<Node>,
    /// The gates that are read from outside.
    pub outputs: Vec<Node>,
    /// For each leaf, whether it is read from outside.
    pub is_shared: Vec<bool>,
}

/// Clusters that share no gate, the densest first. `mig` has no unused gates.
pub(super) fn find_clusters(mig: &Mig, context: &Context) -> Vec<Cluster> {
    let mut readers = vec![Vec::new(); mig.node_count()];
    mig.gates().for_each(|gate| operands(mig.fanins(gate)).for_each(|fanin| readers[fanin as usize].push(gate)));
    let mut window = Window::default();
    let mut candidates: Vec<(Vec<Node>, Vec<Node>)> =
        (shared_cuts(mig, context).into_iter().take_while(|_| !context.should_stop()))
            .filter_map(|leaves| closure(mig, &readers, &leaves, &mut window).map(|gates| (leaves, gates)))
            .filter(|(leaves, gates)| gates.len() >= MIN_GATES_A_LEAF * leaves.len())
            .collect();
    candidates.sort_by_key(|(leaves, gates)| Reverse(60 * gates.len() / (leaves.len() - 1)));
    let reads = mig.reader_counts();
    let (mut is_taken, mut clusters) = (vec![false; mig.node_count()], Vec::new());
    for (leaves, gates) in candidates {
        if gates.iter().any(|&gate| is_taken[gate as usize]) {
            continue;
        }
        gates.iter().for_each(|&gate| is_taken[gate as usize] = true);
        let is_read_outside = |&node: &Node| {
            let inside = readers[node as usize].iter().filter(|reader| gates.binary_search(reader).is_ok());
            inside.count() < reads[node as usize] as usize
        };
        let outputs = gates.iter().copied().filter(is_read_outside).collect();
        clusters.push(Cluster { is_shared: leaves.iter().map(is_read_outside).collect(), outputs, leaves, gates });
    }
    clusters
}

/// The sets of leaves that are a cut of several gates, sorted.
fn shared_cuts(mig: &Mig, context: &Context) -> Vec<Vec<Node>> {
    let (levels, mut unread) = (mig.levels(), mig.reader_counts());
    let mut cuts: Vec<Vec<Cut>> = (0..mig.gates().start).map(|node| vec![Cut::unit(node)]).collect();
    let mut counts: FxHashMap<[Node; MAX_LEAVES], u32> = FxHashMap::default();
    for gate in mig.gates().take_while(|_| !context.should_stop()) {
        let (fanins, mut found) = (mig.fanins(gate), Vec::new());
        merge_cuts(fanins, fanins.map(|fanin| &cuts[fanin.index()][..]), MAX_LEAVES, &mut found);
        let top = |cut: &Cut| cut.leaves().iter().map(|&leaf| levels[leaf as usize]).max();
        found.sort_by_cached_key(|cut| (cut.leaves().len(), top(cut)));
        if let Some(rest) = found.get_mut(CUTS..) {
            rest.sort_by_cached_key(|cut| (top(cut), cut.leaves().len()));
        }
        found.truncate(2 * CUTS);
        for cut in found.iter().filter(|cut| cut.leaves().len() >= MIN_LEAVES) {
            *counts.entry(cut.signals().map(|leaf| leaf.node())).or_default() += 1;
        }
        found.push(Cut::unit(gate));
        cuts.push(found);
        for fanin in operands(fanins) {
            unread[fanin as usize] -= 1;
            if unread[fanin as usize] == 0 {
                cuts[fanin as usize] = Vec::new();
            }
        }
    }
    let shared = counts.into_iter().filter(|&(_, count)| count >= 3);
    let mut sets: Vec<Vec<Node>> =
        shared.map(|(leaves, _)| leaves.into_iter().filter(|&leaf| leaf != 0).collect()).collect();
    sets.sort_unstable();
    sets
}

/// The gates that depend on `leaves` alone, unless they or their readers are too many.
fn closure(mig: &Mig, readers: &[Vec<Node>], leaves: &[Node], window: &mut Window) -> Option<Vec<Node>> {
    let mut is_crowded = false;
    window.start(leaves.iter().copied());
    window.add_side_gates(mig, MAX_GATES + 2, |node| {
        is_crowded |= readers[node as usize].len() > MAX_GATES;
        readers[node as usize].iter().copied().take(if is_crowded { 0 } else { MAX_GATES })
    });
    let mut gates: Vec<Node> = window.gates().collect();
    gates.sort_unstable();
    (!is_crowded && leaves.len() + gates.len() <= MAX_GATES).then_some(gates)
}
