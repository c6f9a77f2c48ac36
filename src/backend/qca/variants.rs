//! Other structures for a small function, by a random walk of resubstitutions on truth tables.

use fastrand::Rng;

use crate::base::Basis;
use crate::logic::word::{VARIABLES, majority};
use crate::network::{Gates, Mig, Signal};

/// The walk may pass through graphs this many gates larger than the smallest seen.
const SLACK: usize = 2;
const STEPS_A_VARIANT: usize = 12;
const MAX_GATES: usize = 20;

/// The table of every node, with that of `flipped` complemented.
fn tables(mig: &Mig, flipped: Option<usize>) -> Vec<u64> {
    let mut tables = [&[0], &VARIABLES[..mig.input_count()]].concat();
    for gate in mig.gates() {
        let [a, b, c] = mig.fanins(gate).map(|fanin| tables[fanin.index()] ^ fanin.mask());
        tables.push(if flipped == Some(gate as usize) { !majority(a, b, c) } else { majority(a, b, c) });
    }
    tables
}

/// `mig` with one gate made anew from earlier nodes and, if it may `grow`, one further gate.
fn step(mig: &Mig, basis: Basis, grow: bool, rng: &mut Rng) -> Option<Mig> {
    let target = rng.choice(mig.gates())? as usize;
    let (mut values, changed) = (tables(mig, None), tables(mig, Some(target)));
    let care = mig.outputs().iter().fold(0, |care, output| care | (values[output.index()] ^ changed[output.index()]));
    // The further gate takes the target's number.
    let wanted = values[target];
    let mut pick = |end: usize| Signal::from_code(rng.u32(..2 * end as u32));
    let mut operands = |end: usize| {
        let first = pick(end);
        let is_narrow = basis == Basis::And || pick(1).is_complemented();
        [if is_narrow { pick(1) } else { first }, pick(end), pick(end)]
    };
    let of = |values: &[u64], [a, b, c]: [Signal; 3]| {
        majority(values[a.index()] ^ a.mask(), values[b.index()] ^ b.mask(), values[c.index()] ^ c.mask())
    };
    let (inner, outer) = (0..4000).find_map(|_| {
        let (inner, mut outer) = (operands(target), operands(target));
        if grow {
            values[target] = of(&values, inner);
            outer[2] = Signal::new(target as u32, outer[2].is_complemented());
        }
        ((of(&values, outer) ^ wanted) & care == 0).then_some((inner, outer))
    })?;
    let mut new = Mig::new(mig.input_count());
    let mut images = [vec![Signal::FALSE], new.inputs()].concat();
    for gate in mig.gates() {
        let mut build =
            |fanins: [Signal; 3], images: &[Signal]| new.wide_maj(&fanins.map(|fanin| fanin.through(images)));
        let is_target = gate as usize == target;
        images.push(build(if is_target { inner } else { mig.fanins(gate) }, &images));
        if is_target {
            images[target] = build(outer, &images);
        }
    }
    new.set_outputs(mig.outputs().iter().map(|output| output.through(&images)).collect());
    Some(new.cleaned())
}

/// Up to `count` graphs equivalent to `start`, which may repeat; none if it is too large.
pub(super) fn variants(start: &Mig, basis: Basis, count: usize, seed: u64) -> Vec<Mig> {
    if start.input_count() > VARIABLES.len() || start.size() > MAX_GATES {
        return Vec::new();
    }
    let (mut rng, mut current, mut least) = (Rng::with_seed(seed), start.clone(), start.size());
    let next = |_| {
        let mut smallest: Option<Mig> = None;
        for _ in 0..STEPS_A_VARIANT {
            let grow = current.size() < least + SLACK && rng.u8(..3) == 0;
            if let Some(moved) = step(&current, basis, grow, &mut rng) {
                current = moved;
                least = least.min(current.size());
                if smallest.as_ref().is_none_or(|smallest| current.size() <= smallest.size()) {
                    smallest = Some(current.clone());
                }
            }
        }
        smallest
    };
    (0..count).filter_map(next).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::network::random::random_mig;

    #[test]
    fn variants_keep_the_function() {
        let mut resized = 0;
        for seed in 0..40 {
            let mig = random_mig(seed, 6, 14);
            for variant in variants(&mig, Basis::Maj, 5, seed) {
                assert_eq!(variant.truth_tables(), mig.truth_tables());
                resized += usize::from(variant.size() != mig.size());
            }
        }
        assert!(resized > 0);
    }
}
