//! The graphs that a graph came from. They are hints to the prover, which trusts none of them.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Gates, Mig, Network, Node, Signal, unmoved};

/// At 12 bytes a gate. Past this a history forgets every other step, which makes its proof harder but no less sound.
const MAX_GATES: usize = 60_000_000;

/// A graph of three-input gates, stored small and in its own numbering.
#[derive(Clone, Debug)]
pub struct Snapshot {
    pub input_count: usize,
    pub gates: Vec<[Signal; 3]>,
    pub outputs: Vec<Signal>,
}

impl Snapshot {
    pub fn of(mig: &Mig) -> Self {
        let gates = mig.gates().map(|gate| mig.fanins(gate)).collect();
        Self { input_count: mig.input_count(), gates, outputs: mig.outputs().to_vec() }
    }

    fn of_network(network: &Network) -> Self {
        if !network.is_ternary() {
            return Self::of(&network.to_mig());
        }
        let gates = network.gates().map(|gate| [0, 1, 2].map(|i| network.fanins(gate)[i])).collect();
        Self { input_count: network.input_count(), gates, outputs: network.outputs().to_vec() }
    }

    pub fn to_mig(&self) -> Mig {
        let (mut mig, mut images) =
            (Mig::with_capacity(self.input_count, self.gates.len()), unmoved(self.input_count + 1));
        for fanins in &self.gates {
            let [a, b, c] = fanins.map(|fanin| fanin.through(&images));
            images.push(mig.maj(a, b, c));
        }
        mig.set_outputs(self.outputs.iter().map(|output| output.through(&images)).collect());
        mig
    }
}

/// New logic for some nodes of a graph, as the same functions of some others.
#[derive(Debug)]
pub struct Piece {
    pub leaves: Vec<Node>,
    pub roots: Vec<Node>,
    pub logic: Snapshot,
    pub history: History,
}

/// What was done to a graph.
#[derive(Debug)]
pub enum Change {
    Untold,
    Pieces(Vec<Piece>),
    /// These gates, in rising order, were replaced by earlier signals of the same function.
    Merges(Vec<(Node, Signal)>),
    /// These gates, in rising order, were replaced by the outputs of a graph on the same inputs.
    Substitutes(Vec<Node>, Snapshot),
    /// The same, though some of the gates may have changed their functions.
    Guesses(Vec<Node>, Snapshot),
    /// Nothing; but these gates, in rising order, were made for the outputs of a graph like the one before.
    Origins(Vec<Node>, Snapshot),
}

impl Change {
    /// Each of these signals of a graph was replaced by a signal of `network`.
    pub fn to_network(network: &Network, pairs: impl Iterator<Item = (Signal, Signal)>) -> Self {
        let mut stock = Mig::with_capacity(network.input_count(), network.size());
        let images = network.images_in(&mut stock, &network.inputs(), |_| true);
        let pairs = pairs.filter(|pair| pair.0.index() > network.input_count());
        let by_gate: BTreeMap<Node, Signal> =
            pairs.map(|(old, new)| (old.node(), new.through(&images) ^ old.is_complemented())).collect();
        stock.set_outputs(by_gate.values().copied().collect());
        Self::Substitutes(by_gate.into_keys().collect(), Snapshot::of(&stock))
    }

    /// Most of these nodes of `old` became those of `new`, in either polarity. Simulation tells which.
    pub fn guessed(old: &Mig, new: &Mig, pairs: impl Iterator<Item = (Node, Node)>) -> Self {
        let [before, after] = [old, new].map(|mig| {
            let (mut rng, mut values) = (fastrand::Rng::with_seed(0), vec![[0; 4]; mig.node_count()]);
            values[1..=mig.input_count()].fill_with(|| std::array::from_fn(|_| rng.u64(..)));
            mig.simulate_blocks(&mut values);
            values
        });
        let alike = pairs.filter(|pair| old.is_gate(pair.0)).filter_map(|(gate, node)| {
            let fits = |own: &Signal| after[own.index()].map(|word| word ^ own.mask()) == before[gate as usize];
            Some((gate, [false, true].map(|flip| Signal::new(node, flip)).into_iter().find(fits)?))
        });
        let (gates, outputs) = alike.collect::<BTreeMap<Node, Signal>>().into_iter().unzip();
        Self::Guesses(gates, Snapshot { outputs, ..Snapshot::of(new) })
    }
}

#[derive(Debug)]
pub struct Step {
    pub graph: Snapshot,
    pub change: Change,
    gates: usize,
}

/// The oldest step first. By default none is kept, which then costs nothing.
#[derive(Clone, Debug, Default)]
pub struct History(Option<Vec<Arc<Step>>>);

impl History {
    /// One with no step yet, which keeps those to come if `is_kept`.
    pub fn begin(is_kept: bool) -> Self {
        Self(is_kept.then(Vec::new))
    }

    pub fn is_kept(&self) -> bool {
        self.0.is_some()
    }

    pub fn steps(&self) -> &[Arc<Step>] {
        self.0.as_deref().unwrap_or_default()
    }

    /// Of several, the one whose last graph has the most gates in common with `result`.
    pub fn nearest(histories: Vec<Self>, result: &Mig) -> Self {
        let missing = |history: &Self| {
            let Some(step) = history.steps().last().filter(|step| step.graph.input_count == result.input_count())
            else {
                return usize::MAX;
            };
            let mut union = step.graph.to_mig();
            result.copy_into(&mut union, &result.inputs());
            union.size().saturating_sub(step.graph.gates.len())
        };
        histories.into_iter().min_by_key(missing).unwrap_or_default()
    }

    fn gates(&self) -> usize {
        self.steps().iter().map(|step| step.gates).sum()
    }

    fn then(&self, step: impl FnOnce() -> (Snapshot, Change)) -> Self {
        Self(self.0.as_ref().map(|steps| {
            let (graph, change) = step();
            let pieces = if let Change::Pieces(pieces) = &change { &pieces[..] } else { &[] };
            let in_pieces: usize = pieces.iter().map(|piece| piece.logic.gates.len() + piece.history.gates()).sum();
            let in_stock = match &change {
                Change::Substitutes(_, stock) | Change::Guesses(_, stock) | Change::Origins(_, stock) => {
                    stock.gates.len()
                }
                _ => 0,
            };
            let kept = steps.iter().step_by(if self.gates() > MAX_GATES { 2 } else { 1 }).cloned();
            kept.chain([Arc::new(Step { gates: graph.gates.len() + in_pieces + in_stock, graph, change })]).collect()
        }))
    }
}

impl Mig {
    /// The history of a graph that is made from this one in one step.
    pub fn as_origin(&self) -> History {
        self.legacy(|| Change::Untold)
    }

    /// The history of a graph that is made from this one by `change`.
    pub fn legacy(&self, change: impl FnOnce() -> Change) -> History {
        self.history.then(|| (Snapshot::of(self), change()))
    }

    /// The history of `new`, in which `images` has what stands for each node of this graph, or a constant if nothing does.
    pub fn legacy_in(&self, new: &Self, images: &[Signal]) -> History {
        self.legacy(|| {
            let gates: Vec<Node> = self.gates().filter(|&gate| !images[gate as usize].is_constant()).collect();
            let outputs = gates.iter().map(|&gate| images[gate as usize]).collect();
            Change::Substitutes(gates, Snapshot { outputs, ..Snapshot::of(new) })
        })
    }

    /// The history of `new`, which may build a function of this graph more than once, as in both polarities. Each
    /// pair is a signal of this graph, and one of `new` that stands for it.
    pub fn legacy_traced(&self, new: &Self, pairs: impl Iterator<Item = (Signal, Signal)>) -> History {
        self.as_origin().then(|| {
            let pairs = pairs.filter(|pair| new.is_gate(pair.1.node()));
            let by_gate: BTreeMap<Node, Signal> =
                pairs.map(|(old, new)| (new.node(), old ^ new.is_complemented())).collect();
            let (gates, outputs) = by_gate.into_iter().unzip();
            (Snapshot::of(new), Change::Origins(gates, Snapshot { outputs, ..Snapshot::of(self) }))
        })
    }

    /// Gives this graph the outputs of `earlier`, and drops the gates that those don't need. `images` is as above.
    pub fn in_place_of(mut self, earlier: &Self, images: &[Signal]) -> Self {
        self.history = earlier.legacy_in(&self, images);
        self.set_outputs(earlier.outputs().iter().map(|output| output.through(images)).collect());
        self.cleaned()
    }

    /// This graph as made from `earlier`, unless it knows its history in finer steps.
    pub fn after(mut self, earlier: &Self) -> Self {
        if !self.history.is_kept() {
            self.history = earlier.as_origin();
        }
        self
    }
}

impl Network {
    /// As [`Mig::legacy`].
    pub fn legacy(&self, change: impl FnOnce() -> Change) -> History {
        self.history.then(|| (Snapshot::of_network(self), change()))
    }

    /// The history of `new`, in which each of these gates has the same function as its signal.
    pub fn legacy_in(&self, new: &Self, images: impl Iterator<Item = (Node, Signal)>) -> History {
        self.history.then(|| {
            let mut old = Mig::with_capacity(self.input_count(), self.size());
            let nodes = self.images_in(&mut old, &self.inputs(), |_| true);
            old.set_outputs(self.outputs().iter().map(|output| output.through(&nodes)).collect());
            (Snapshot::of(&old), Change::to_network(new, images.map(|(gate, image)| (nodes[gate as usize], image))))
        })
    }
}
