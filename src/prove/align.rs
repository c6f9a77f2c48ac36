//! Matching a graph to the one that it was made from by local changes.
//!
//! Deep arithmetic has thousands of gates that simulation can't tell apart, and refuting each pair is what makes
//! sweeping slow. Here a new gate is tried only against the old ones next to it.

use rustc_hash::FxHashMap;

use super::classes::Classes;
use super::fraig::Solvers;
use super::window::ProofWindow;
use super::{Answer, Budget};
use crate::network::{Gates, Mig, Node, Signal, unmoved};

// Tuning, set on EPFL's `div`, `sqrt`, `log2` and `hyp`.

/// Where a signature is common, its old gates are looked for among this many around the new gate, and so many tried.
const NEIGHBOURS: usize = 250;
const TRIED: usize = 12;
/// A node with more readers tells little about where a gate belongs.
const MAX_READERS: usize = 24;
/// A signature with more old gates is common, and SAT is asked about no more than the nearest of them.
const MAX_RIVALS: usize = 3;
const CONFLICTS: u64 = 300;
const CONFLICTS_IF_COMMON: u64 = 40;

/// A search outwards from a new gate, through the old graph's wires in both directions.
struct Neighbourhood {
    readers: Vec<Vec<Node>>,
    /// For each node, the last gate from which it was reached.
    reached_from: Vec<Node>,
    queue: Vec<Node>,
}

impl Neighbourhood {
    fn new(old: &Mig) -> Self {
        let mut readers = vec![Vec::new(); old.node_count()];
        old.gates().for_each(|gate| old.fanins(gate).iter().for_each(|fanin| readers[fanin.index()].push(gate)));
        readers.iter_mut().filter(|own| own.len() > MAX_READERS).for_each(Vec::clear);
        Self { readers, reached_from: Vec::new(), queue: Vec::new() }
    }

    /// The old nodes around `start`, the nearest first.
    fn around(&mut self, graph: &Mig, start: Node) -> impl Iterator<Item = Node> {
        self.reached_from.resize(graph.node_count(), 0);
        self.queue.clear();
        self.queue.push(start);
        let mut position = 0;
        while let Some(&node) = self.queue.get(position).filter(|_| self.queue.len() < NEIGHBOURS) {
            position += 1;
            let readers = self.readers.get(node as usize).into_iter().flatten().copied();
            for other in graph.fanins(node).map(Signal::node).into_iter().chain(readers) {
                if std::mem::replace(&mut self.reached_from[other as usize], start) != start {
                    self.queue.push(other);
                }
            }
        }
        self.queue.iter().copied().filter(|&node| (node as usize) < self.readers.len())
    }
}

/// A graph that is proved equal to `new`, and is built of the gates of `old` wherever that could be proved.
pub fn aligned(old: &Mig, new: &Mig, budget: &Budget) -> Mig {
    let (mut graph, mut both) = (old.cleaned(), old.cleaned());
    let outputs = new.copy_into(&mut both, &old.inputs());
    let (classes, first_new) = (Classes::new(&both, &[], budget.context.seed), graph.node_count());
    let mut by_signature: FxHashMap<u64, Vec<Node>> = FxHashMap::default();
    (0..first_new as Node).for_each(|node| by_signature.entry(classes.signature(node).0).or_default().push(node));

    let (mut levels, mut neighbourhood, mut near) = (graph.levels(), Neighbourhood::new(&graph), Vec::new());
    let (mut images, mut window, mut solvers) = (unmoved(first_new), ProofWindow::default(), Solvers::new(budget, 0));
    for node in first_new as Node..both.node_count() as Node {
        let fanins = both.fanins(node).map(|fanin| fanin.through(&images));
        let built = graph.maj(fanins[0], fanins[1], fanins[2]);
        if built.index() == levels.len() {
            levels.push(1 + fanins.iter().fold(0, |level, fanin| level.max(levels[fanin.index()])));
        }
        let (signature, phase) = classes.signature(node);
        let rivals =
            by_signature.get(&signature).filter(|_| built.index() >= first_new).map_or(&[][..], |rivals| rivals);
        near.clear();
        if rivals.len() <= MAX_RIVALS {
            near.extend(rivals);
        } else {
            near.extend(
                neighbourhood
                    .around(&graph, built.node())
                    .filter(|&other| classes.signature(other).0 == signature)
                    .take(TRIED),
            );
        }
        let near = near.iter().map(|&rival| Signal::new(rival, classes.signature(rival).1 != phase));
        let conflicts = if rivals.len() <= MAX_RIVALS { CONFLICTS } else { CONFLICTS_IF_COMMON };
        let is_equal = |&rival: &Signal| {
            !solvers.is_exhausted()
                && solvers.refute(&graph, [built, rival, Signal::FALSE], conflicts) == Answer::Impossible
        };
        let equal = near.clone().find(|&rival| window.proves_equal(&graph, &levels, built, rival));
        images.push(equal.or_else(|| near.take(MAX_RIVALS).find(is_equal)).unwrap_or(built));
    }
    graph.set_outputs(outputs.iter().map(|output| output.through(&images)).collect());
    graph
}
