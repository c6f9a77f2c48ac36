//! Chains of adders rebuilt as one carry-save tree, so that only one carry has to ripple.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::adders::{Adder, find_adders};
use crate::base::Basis;
use crate::network::{Gates, Mig, Node, Signal};
use crate::opt::Run;

// Tuning, set on MCNC and EPFL.

/// A taller tree, as in a multiplier, could no longer be proved equal to its source.
const MAX_HEIGHT: usize = 6;

/// The bits of one weight that enter a group of adders, and those that leave it.
#[derive(Default)]
struct Column {
    inputs: Vec<Signal>,
    outputs: Vec<Signal>,
    has_dropped_carry: bool,
}

/// A wire from the sum or carry of one adder to an input of another.
#[derive(Clone, Copy)]
struct Link {
    other: usize,
    /// How much the other's weight is above this one's, and whether their polarities differ.
    rise: i32,
    flips: bool,
}

struct Wiring {
    adders: Vec<Adder>,
    links: Vec<Vec<Link>>,
    /// For each linked node, the adder that takes it in.
    taken_by: FxHashMap<Node, usize>,
}

impl Wiring {
    fn new(adders: Vec<Adder>) -> Self {
        let mut made: FxHashMap<Node, (usize, Signal, i32)> = FxHashMap::default();
        for (index, adder) in adders.iter().enumerate() {
            made.insert(adder.sum.node(), (index, adder.sum, 0));
            made.extend(adder.carry.map(|carry| (carry.node(), (index, carry, 1))));
        }
        let (mut links, mut taken_by) = (vec![Vec::new(); adders.len()], FxHashMap::default());
        for (index, adder) in adders.iter().enumerate() {
            for input in adder.inputs {
                let Some(&(source, signal, rise)) = made.get(&input.node()) else { continue };
                // A plain XOR on a sum bit is other logic, not the top of the addition.
                let is_foreign = adder.carry.is_none() && rise == 0 && adders[source].carry.is_some();
                if !is_foreign && *taken_by.entry(input.node()).or_insert(index) == index {
                    links[source].push(Link { other: index, rise, flips: signal != input });
                    links[index].push(Link { other: source, rise: -rise, flips: signal != input });
                }
            }
        }
        Self { adders, links, taken_by }
    }

    /// The columns of the group around `first`, if its outputs are the binary digits of its inputs' sum.
    fn columns(&self, first: usize, places: &mut [Option<(i32, bool)>]) -> Option<Vec<Column>> {
        let (mut members, mut next, mut is_consistent) = (vec![first], 0, true);
        places[first] = Some((0, false));
        while let Some(&index) = members.get(next) {
            next += 1;
            let (weight, flipped) = places[index]?;
            for link in &self.links[index] {
                let place = (weight + link.rise, flipped ^ link.flips);
                members.extend(places[link.other].is_none().then_some(link.other));
                is_consistent &= *places[link.other].get_or_insert(place) == place;
            }
        }
        let mut columns: BTreeMap<i32, Column> = BTreeMap::new();
        for &index in &members {
            let (adder, (weight, flipped)) = (self.adders[index], places[index]?);
            let fed = adder.inputs.into_iter().filter(|input| self.taken_by.get(&input.node()) != Some(&index));
            let column = columns.entry(weight).or_default();
            column.inputs.extend(fed.map(|input| input ^ flipped).filter(|&input| input != Signal::FALSE));
            column.has_dropped_carry |= adder.carry.is_none();
            for (output, rise) in [(adder.sum, 0)].into_iter().chain(adder.carry.map(|carry| (carry, 1))) {
                let leaves = !self.taken_by.contains_key(&output.node());
                columns.entry(weight + rise).or_default().outputs.extend(leaves.then_some(output ^ flipped));
            }
        }
        let columns: Vec<Column> = columns.into_values().collect();
        let is_sum = columns.iter().all(|column| column.outputs.len() == 1)
            && columns.iter().rev().skip(1).all(|column| !column.has_dropped_carry);
        let height = columns.iter().map(|column| column.inputs.len()).max()?;
        (is_consistent && is_sum && members.len() > columns.len() + 1 && height <= MAX_HEIGHT).then_some(columns)
    }
}

/// Gates in any order, with their levels.
struct Draft {
    fanins: Vec<[Signal; 3]>,
    levels: Vec<u32>,
}

impl Gates for Draft {
    fn maj(&mut self, a: Signal, b: Signal, c: Signal) -> Signal {
        self.levels.push(1 + self.levels[a.index()].max(self.levels[b.index()]).max(self.levels[c.index()]));
        self.fanins.push([a, b, c]);
        Signal::new(self.fanins.len() as Node - 1, false)
    }
}

impl Draft {
    /// Each digit reads only bits of its own weight and below, as it did before, so no loop can form.
    fn add_up(&mut self, columns: Vec<Column>) {
        let (mut saved, mut ripple) = (Vec::new(), Signal::FALSE);
        for column in columns {
            let mut bits = [column.inputs, std::mem::take(&mut saved)].concat();
            while bits.len() > 2 {
                bits.sort_by_key(|bit| self.levels[bit.index()]);
                let (sum, carry) = self.full_adder(bits[0], bits[1], bits[2]);
                bits.splice(..3, [sum]);
                saved.push(carry);
            }
            bits.resize(2, Signal::FALSE);
            let (digit, carry) = self.full_adder(bits[0], bits[1], ripple);
            ripple = carry;
            self.fanins[column.outputs[0].index()] = [digit ^ column.outputs[0].is_complemented(); 3];
        }
    }
}

pub(crate) fn carry_save(mig: &Mig, run: &mut Run) -> Mig {
    if run.context.basis == Basis::And {
        return mig.clone();
    }
    let wiring = Wiring::new(find_adders(mig));
    let fanins = (0..mig.node_count() as Node).map(|node| mig.fanins(node)).collect();
    let mut draft = Draft { fanins, levels: mig.levels_from(run.arrivals) };
    let mut places = vec![None; wiring.adders.len()];
    for first in 0..places.len() {
        if places[first].is_none()
            && let Some(columns) = wiring.columns(first, &mut places)
        {
            draft.add_up(columns);
        }
    }
    let mut new = Mig::new(mig.input_count());
    let outputs = new.build_cones(&draft.fanins, mig.input_count(), mig.outputs());
    new.set_outputs(outputs);
    new.cleaned()
}
