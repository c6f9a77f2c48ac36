//! Matching a graph to the one that it was made from by local changes.
//!
//! Deep arithmetic has thousands of gates that simulation can't tell apart, and refuting each pair is what makes
//! sweeping slow. Here a new gate is tried only against the old ones next to it.

use rustc_hash::FxHashMap;

use super::Budget;
use super::classes::Classes;
use super::fraig::Solvers;
use super::window::ProofWindow;
use crate::logic::word::majority;
use crate::network::{Gates, Mig, Node, Signal, unmoved};

// Tuning, set on EPFL's `div`, `sqrt`, `log2` and `hyp`.

/// A signature with more old gates is common, and only those that match on the gates around are tried, so many at most.
const MAX_RIVALS: usize = 3;
/// The nodes below a new gate that are simulated, try by try, and the old gates on top of those for each of them.
const NEIGHBOURS: [usize; 3] = [16, 48, 160];
const SIDE_GATES_A_NODE: usize = 3;
/// A node with more readers tells little about where a gate belongs.
const MAX_READERS: usize = 300;
const CONFLICTS: u64 = 300;

type Values = [u64; 4];

/// The gates around a new one, simulated as if what feeds them were inputs. That wakes gates which real inputs never do.
struct Neighbourhood {
    /// In the old graph.
    readers: Vec<Vec<Node>>,
    /// For each node, the last simulation that it was in, and its values then.
    stamps: Vec<u32>,
    values: Vec<Values>,
    stamp: u32,
    nodes: Vec<Node>,
    rng: fastrand::Rng,
}

impl Neighbourhood {
    fn new(old: &Mig, seed: u64) -> Self {
        let mut readers = vec![Vec::new(); old.node_count()];
        old.gates().for_each(|gate| old.fanins(gate).iter().for_each(|fanin| readers[fanin.index()].push(gate)));
        readers.iter_mut().filter(|own| own.len() > MAX_READERS).for_each(Vec::clear);
        let (stamps, values, nodes) = Default::default();
        Self { readers, stamps, values, stamp: 0, nodes, rng: fastrand::Rng::with_seed(seed) }
    }

    fn has(&self, node: Node) -> bool {
        node == 0 || self.stamps[node as usize] == self.stamp
    }

    fn add(&mut self, node: Node) {
        self.stamps[node as usize] = self.stamp;
        self.nodes.push(node);
    }

    /// `None` unless it is a gate with all its operands here.
    fn evaluated(&self, graph: &Mig, node: Node) -> Option<Values> {
        let fanins = graph.fanins(node);
        (graph.is_gate(node) && fanins.iter().all(|fanin| self.has(fanin.node()))).then(|| {
            let of =
                |position: usize, word: usize| self.values[fanins[position].index()][word] ^ fanins[position].mask();
            std::array::from_fn(|word| majority(of(0, word), of(1, word), of(2, word)))
        })
    }

    /// The old signals that behave like `new` on the `limit` nodes that are fewest wires below it.
    fn lookalikes(&mut self, graph: &Mig, new: Signal, limit: usize) -> impl Iterator<Item = Signal> {
        self.stamps.resize(graph.node_count(), 0);
        self.values.resize(graph.node_count(), Values::default());
        self.stamp += 1;
        self.nodes.clear();
        self.add(new.node());
        let mut next = 0;
        while let Some(&node) = self.nodes.get(next).filter(|_| self.nodes.len() < limit) {
            next += 1;
            for fanin in graph.fanins(node).map(Signal::node) {
                if !self.has(fanin) {
                    self.add(fanin);
                }
            }
        }
        self.nodes.sort_unstable();
        for position in 0..self.nodes.len() {
            let node = self.nodes[position];
            self.values[node as usize] =
                self.evaluated(graph, node).unwrap_or_else(|| std::array::from_fn(|_| self.rng.u64(..)));
        }
        next = 0;
        while let Some(&node) = self.nodes.get(next).filter(|_| self.nodes.len() < (1 + SIDE_GATES_A_NODE) * limit) {
            next += 1;
            for position in 0..self.readers.get(node as usize).map_or(0, Vec::len) {
                let reader = self.readers[node as usize][position];
                if let Some(values) = (!self.has(reader)).then(|| self.evaluated(graph, reader)).flatten() {
                    self.values[reader as usize] = values;
                    self.add(reader);
                }
            }
        }
        let values = |signal: Signal| self.values[signal.index()].map(|word| word ^ signal.mask());
        let old = self.nodes.iter().chain([&0]).filter(|&&node| (node as usize) < self.readers.len());
        let wanted = values(new);
        old.flat_map(|&node| [false, true].map(|flip| Signal::new(node, flip)))
            .filter(move |&own| values(own) == wanted)
    }
}

/// A graph that is proved equal to `new`, and is built of the gates of `old` wherever that could be proved.
pub fn aligned(old: &Mig, new: &Mig, budget: &Budget) -> Mig {
    let (mut graph, mut both) = (old.cleaned(), old.cleaned());
    let outputs = new.copy_into(&mut both, &old.inputs());
    let (classes, first_new) = (Classes::new(&both, &[], budget.context.seed), graph.node_count());
    let mut by_signature: FxHashMap<u64, Vec<Node>> = FxHashMap::default();
    (0..first_new as Node).for_each(|node| by_signature.entry(classes.signature(node).0).or_default().push(node));

    let (mut levels, mut neighbourhood) = (graph.levels(), Neighbourhood::new(&graph, budget.context.seed));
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
        let like = |rival: Node| Signal::new(rival, classes.signature(rival).1 != phase);
        let mut is_equal = |rival: Signal, conflicts: u64| {
            window.proves_equal(&graph, &levels, built, rival) || solvers.prove_near(&graph, [built, rival], conflicts)
        };
        let equal = match rivals.len() <= MAX_RIVALS {
            true => rivals.iter().map(|&rival| like(rival)).find(|&rival| is_equal(rival, CONFLICTS)),
            false => NEIGHBOURS.into_iter().take_while(|_| !budget.context.should_stop()).find_map(|limit| {
                let fits = |&own: &Signal| classes.signature(own.node()).0 == signature && own == like(own.node());
                let mut near = neighbourhood.lookalikes(&graph, built, limit).filter(fits).take(MAX_RIVALS);
                near.find(|&rival| is_equal(rival, 0))
            }),
        };
        images.push(equal.unwrap_or(built));
    }
    graph.set_outputs(outputs.iter().map(|output| output.through(&images)).collect());
    graph
}
