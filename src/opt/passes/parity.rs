//! XOR trees rebuilt from three-input XORs, which take three gates and two levels, just as two-input ones do.

use std::cmp::Reverse;

use super::adders::{Adder, find_adders};
use super::speedup::Speedup;
use crate::base::Basis;
use crate::network::{Gates, Mig, Signal};
use crate::opt::Run;

/// `mig` itself, unless the result is smaller and keeps to the bound.
pub(crate) fn parity(mig: &Mig, run: &mut Run) -> Mig {
    if run.context.basis == Basis::And {
        return mig.clone();
    }
    let mut xors: Vec<Option<Adder>> = vec![None; mig.node_count()];
    for adder in find_adders(mig).into_iter().filter(|adder| adder.carry.is_none()) {
        xors[adder.sum.index()] = Some(adder);
    }
    // Counted with each XOR as one gate. A reader that is no XOR counts twice, so that 1 marks the inside of a tree.
    let mut readers = vec![0_u32; mig.node_count()];
    mig.outputs().iter().for_each(|output| readers[output.index()] = 2);
    for gate in mig.gates().rev() {
        let (operands, weight) = xors[gate as usize].map_or((mig.fanins(gate), 2), |xor| (xor.inputs, 1));
        if readers[gate as usize] > 0 {
            operands.iter().for_each(|operand| readers[operand.index()] += weight);
        }
    }
    let inner = |signal: Signal| xors[signal.index()].filter(|_| readers[signal.index()] == 1);
    let (mut new, mut images) = (Speedup::new(mig, run), [vec![Signal::FALSE], mig.inputs()].concat());
    for gate in mig.gates() {
        let [a, b, c] = mig.fanins(gate).map(|fanin| fanin.through(&images));
        let is_root = |xor: &Adder| readers[gate as usize] > 1 && xor.inputs.into_iter().any(|s| inner(s).is_some());
        let Some(root) = xors[gate as usize].filter(is_root) else {
            images.push(new.maj(a, b, c));
            continue;
        };
        let (mut open, mut leaves, mut flipped) = (root.inputs.to_vec(), Vec::new(), root.sum.is_complemented());
        while let Some(signal) = open.pop() {
            if let Some(xor) = inner(signal) {
                open.extend(xor.inputs);
                flipped ^= signal != xor.sum;
            } else {
                leaves.push(signal.through(&images));
            }
        }
        images.push(early_xor(&mut new, leaves) ^ flipped);
    }
    let rebuilt = new.mig.in_place_of(mig, &images);
    let is_in_time = run.bound.is_none_or(|bound| run.depth(&rebuilt) <= bound.max(run.depth(mig)));
    if rebuilt.size() < mig.size() && is_in_time { rebuilt } else { mig.clone() }
}

/// Joins the earliest operands first, three at a time.
fn early_xor(graph: &mut Speedup, mut operands: Vec<Signal>) -> Signal {
    let flipped = operands.iter().filter(|&&operand| operand == Signal::TRUE).count() % 2 == 1;
    operands.retain(|operand| !operand.is_constant());
    operands.sort_unstable_by_key(|&operand| Reverse((graph.level(operand), operand)));
    operands.extend(operands.len().is_multiple_of(2).then_some(Signal::FALSE));
    while let [.., a, b, c] = operands[..] {
        operands.truncate(operands.len() - 3);
        let sum = graph.full_adder(a, b, c).0;
        operands.insert(operands.partition_point(|&other| graph.level(other) >= graph.level(sum)), sum);
    }
    operands[0] ^ flipped
}
