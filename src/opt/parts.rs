//! Running a pass on stretches of a large graph, in parallel.

use std::ops::Range;

use super::Run;
use crate::network::history::{Change, History, Piece, Snapshot};
use crate::network::{Mig, Node, Signal, unmoved};

/// Some gates as a graph of their own.
pub(crate) struct Part {
    pub logic: Mig,
    inputs: Vec<Node>,
    outputs: Vec<Node>,
}

impl Part {
    /// `gates` are in rising order, and `outputs` are among them.
    pub fn cut_out(mig: &Mig, gates: &[Node], outputs: Vec<Node>) -> Self {
        let read = gates.iter().flat_map(|&gate| mig.fanins(gate)).map(Signal::node);
        let mut inputs: Vec<Node> = read.filter(|node| *node != 0 && gates.binary_search(node).is_err()).collect();
        inputs.sort_unstable();
        inputs.dedup();
        let plain = |nodes: &[Node]| nodes.iter().map(|&node| Signal::new(node, false)).collect::<Vec<_>>();
        let mut logic = mig.extract(&plain(&inputs), gates, &plain(&outputs));
        logic.history = History::begin(mig.history.is_kept());
        Self { logic, inputs, outputs }
    }

    fn of_stretch(mig: &Mig, stretch: Range<Node>, last_readers: &[Node]) -> Self {
        let outputs = stretch.clone().filter(|&gate| last_readers[gate as usize] >= stretch.end).collect();
        Self::cut_out(mig, &Vec::from_iter(stretch), outputs)
    }
}

fn last_readers(mig: &Mig) -> Vec<Node> {
    let mut last_readers = vec![0; mig.node_count()];
    mig.gates().for_each(|gate| mig.fanins(gate).iter().for_each(|fanin| last_readers[fanin.index()] = gate));
    mig.outputs().iter().for_each(|output| last_readers[output.index()] = Node::MAX);
    last_readers
}

/// So many stretches of at most so many gates, spread evenly, to try something on. They keep no history.
pub(crate) fn samples(mig: &Mig, count: usize, gates: usize) -> Vec<Mig> {
    let (last_readers, stride) = (last_readers(mig), (mig.size() / count) as Node);
    let length = stride.min(gates as Node);
    let sample = |position: Node| {
        let start = mig.gates().start + position * stride + (stride - length) / 2;
        let mut logic = Part::of_stretch(mig, start..start + length, &last_readers).logic;
        logic.history = History::default();
        logic
    };
    (0..count as Node).map(sample).collect()
}

/// Cuts `mig` into stretches of about `gates` gates and puts what `work` makes of each in its place.
/// The parts know no times, so a graph under a depth bound stays whole.
pub(crate) fn in_parts(mig: &Mig, run: &mut Run, gates: usize, work: impl Fn(&Mig, &mut Run) -> Mig + Sync) -> Mig {
    if run.should_stop() {
        return mig.clone();
    } else if mig.size() < 3 * gates / 2 || run.bound.is_some() {
        return work(mig, run);
    }
    let last_readers = last_readers(mig);
    // An even number of parts suits two cores, and shifting the cuts heals the seams of the last run.
    let count = mig.size().div_ceil(gates).next_multiple_of(2);
    let (length, first) = (mig.size() / count, mig.gates().start);
    let cuts = (1..count).map(|part| first + (part * length - length / 8 + run.rng.usize(..=length / 4)) as Node);
    let cuts: Vec<Node> = [first].into_iter().chain(cuts).chain([mig.gates().end]).collect();
    let stretches: Vec<_> = cuts.windows(2).map(|ends| ends[0]..ends[1]).collect();
    let parts = Run { arrivals: &[], probabilities: &[], ..run.fork() }.each(&stretches, |stretch, run| {
        let part = Part::of_stretch(mig, stretch.clone(), &last_readers);
        Part { logic: work(&part.logic, run), ..part }
    });
    joined(mig, parts)
}

/// The outputs of `mig`, built of `parts` alone; each reads only inputs and the outputs of earlier ones.
pub(crate) fn joined(mig: &Mig, parts: Vec<Part>) -> Mig {
    let mut joined = Mig::with_capacity(mig.input_count(), mig.size());
    let mut images = unmoved(mig.node_count());
    for part in &parts {
        let inputs: Vec<Signal> = part.inputs.iter().map(|&node| images[node as usize]).collect();
        for (&node, image) in part.outputs.iter().zip(part.logic.copy_into(&mut joined, &inputs)) {
            images[node as usize] = image;
        }
    }
    joined.set_outputs(mig.outputs().iter().map(|output| output.through(&images)).collect());
    let piece = |Part { logic, inputs, outputs }| Piece {
        leaves: inputs,
        roots: outputs,
        logic: Snapshot::of(&logic),
        history: logic.history,
    };
    joined.history = mig.legacy(|| Change::Pieces(parts.into_iter().map(piece).collect()));
    joined.cleaned()
}
