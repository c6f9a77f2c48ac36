//! Balancing of AND and OR trees.

use super::speedup::Speedup;
use crate::network::{Mig, Node, Signal};
use crate::opt::Run;

// Tuning, set on MCNC and EPFL.

/// A longer tree is balanced in pieces.
const MAX_OPERANDS: usize = 256;

/// The two signals whose AND is `signal`.
fn conjuncts(mig: &Mig, signal: Signal) -> Option<[Signal; 2]> {
    let [first, a, b] = mig.fanins(signal.node());
    (mig.is_gate(signal.node()) && first.is_constant() && !signal.is_complemented()).then_some([a, b])
}

pub(crate) fn balance(mig: &Mig, run: &mut Run) -> Mig {
    let readers = mig.reader_counts();
    // The size of the tree of single-reader ANDs under each gate, and whether a larger one takes it in.
    let (mut widths, mut absorbed) = (vec![1; mig.node_count()], vec![false; mig.node_count()]);
    for gate in mig.gates() {
        for operand in conjuncts(mig, Signal::new(gate, false)).into_iter().flatten() {
            let node = operand.index();
            absorbed[node] = readers[node] == 1 && conjuncts(mig, operand).is_some() && 2 * widths[node] < MAX_OPERANDS;
            widths[gate as usize] += if absorbed[node] { widths[node] } else { 0 };
        }
    }
    let operands_of = |gate: Node| {
        let (mut open, mut operands) = (conjuncts(mig, Signal::new(gate, false))?.to_vec(), Vec::new());
        while let Some(signal) = open.pop() {
            match conjuncts(mig, signal).filter(|_| absorbed[signal.index()]) {
                Some(below) => open.extend(below),
                None => operands.push(signal),
            }
        }
        Some(operands)
    };
    let bound = run.bound.take();
    let balanced = Speedup::run(mig, run, |speedup, gate, images| {
        let operands = if absorbed[gate as usize] { None } else { operands_of(gate) }?;
        let mut operands: Vec<Signal> = operands.iter().map(|operand| operand.through(images)).collect();
        operands.sort_unstable();
        operands.dedup();
        let clash = operands.windows(2).any(|pair| pair[0] == !pair[1]);
        Some(if clash { Signal::FALSE } else { speedup.early_and(operands) })
    });
    run.bound = bound;
    balanced
}
