//! Finding the full and half adders in a graph.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::logic::word::{VARIABLES, majority, mask};
use crate::network::{Cut, Mig, Node, Signal, merge_cuts};

// Tuning, set on EPFL's arithmetic, and on adders.

/// More cuts find adders in stranger forms, and take longer.
const CUTS_KEPT: usize = 10;

/// `inputs[0] + inputs[1] + inputs[2] = sum + 2 × carry`, which also holds with all of them complemented.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Adder {
    /// A half adder's last is a constant.
    pub inputs: [Signal; 3],
    pub sum: Signal,
    /// `None` if nothing needs it.
    pub carry: Option<Signal>,
}

/// The operand tables of a cut, with the constant in place of a third leaf that it lacks.
fn operands(cut: &Cut) -> [u64; 3] {
    [VARIABLES[0], VARIABLES[1], if cut.leaves().len() == 3 { VARIABLES[2] } else { 0 }]
}

/// An adder for each XOR gate, in topological order.
pub(crate) fn find_adders(mig: &Mig) -> Vec<Adder> {
    let readers = mig.reader_counts();
    let mut cuts: Vec<Vec<Cut>> = (0..mig.gates().start).map(|node| vec![Cut::unit(node)]).collect();
    let mut sums: Vec<(Signal, Cut)> = Vec::new();
    let mut carries: FxHashMap<[Signal; 6], Vec<(Node, [bool; 3])>> = FxHashMap::default();
    for gate in mig.gates() {
        let (fanins, mut found) = (mig.fanins(gate), Vec::new());
        merge_cuts(fanins, fanins.map(|fanin| &cuts[fanin.index()][..]), 3, &mut found);
        found.truncate(CUTS_KEPT);
        for cut in found.iter().filter(|cut| cut.leaves().len() > 1) {
            let [a, b, c] = operands(cut);
            let flipped = cut.table & 1 == 1;
            sums.extend((cut.table ^ mask(flipped) == a ^ b ^ c).then_some((Signal::new(gate, flipped), *cut)));
            let mut polarities = (0..8).map(|bits| [1, 2, 4].map(|bit| bits & bit != 0));
            let votes = |&[x, y, z]: &[bool; 3]| majority(a ^ mask(x), b ^ mask(y), c ^ mask(z)) == cut.table;
            if let Some(flips) = polarities.find(votes) {
                carries.entry(cut.signals()).or_default().push((gate, flips));
            }
        }
        found.push(Cut::unit(gate));
        cuts.push(found);
    }
    let adder = |(sum, cut): &(Signal, Cut)| {
        // A majority that only the sum reads is a part of the sum.
        let is_inner = |gate: Node| mig.fanins(sum.node()).iter().any(|fanin| fanin.node() == gate);
        let outside = |gate: Node| readers[gate as usize] - u32::from(is_inner(gate));
        let rivals = carries.get(&cut.signals()).into_iter().flatten().filter(|found| outside(found.0) > 0);
        let carry = rivals.max_by_key(|found| outside(found.0));
        let flips = carry.map_or([false; 3], |found| found.1);
        let inputs = [0, 1, 2].map(|i| cut.signals()[i] ^ flips[i]);
        Adder { inputs, sum: *sum ^ (flips[0] ^ flips[1] ^ flips[2]), carry: carry.map(|c| Signal::new(c.0, false)) }
    };
    let best = |options: &[(Signal, Cut)]| {
        options.iter().map(adder).max_by_key(|adder| (adder.carry.is_some(), !adder.inputs[2].is_constant()))
    };
    let mut adders: Vec<Adder> = sums.chunk_by(|a, b| a.0.node() == b.0.node()).filter_map(best).collect();
    // A full adder of AND gates holds a half adder, which is no adder of its own.
    let pairs = |[a, b, c]: [Signal; 3]| [[a, b], [a, c], [b, c]].map(|pair| pair.map(Signal::node));
    let full = adders.iter().filter(|adder| !adder.inputs[2].is_constant());
    let inside: FxHashSet<[Node; 2]> = full.flat_map(|adder| pairs(adder.inputs)).collect();
    adders.retain(|adder| !adder.inputs[2].is_constant() || !inside.contains(&pairs(adder.inputs)[0]));
    // Over two cuts one gate can be the carry of two adders, but it holds only one bit.
    let mut outputs: FxHashSet<Node> = adders.iter().map(|adder| adder.sum.node()).collect();
    adders.iter_mut().for_each(|adder| adder.carry = adder.carry.filter(|carry| outputs.insert(carry.node())));
    adders
}
