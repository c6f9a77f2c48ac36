//! Clusters with the same function, up to the order and the polarity of their inputs and outputs.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::dense::Cluster;
use crate::logic::word::{VARIABLES, flip, mask, swap};
use crate::network::{Mig, Node, Signal};

// Tuning, set on PRESENT.

/// A function must stand this often to be searched for on its own.
const MIN_INSTANCES: usize = 4;
/// Finding a normal form tries every order and polarity, so only so many tries are made in all.
const MAX_TRIES: usize = 20_000_000;

/// A cluster, with its ports in the order and the polarity of its class.
pub(in crate::backend::memory) struct Instance {
    pub inputs: Vec<Signal>,
    pub outputs: Vec<Signal>,
    pub gates: Vec<Node>,
}

pub(in crate::backend::memory) struct Class {
    pub function: Mig,
    /// For each input, whether most instances have other readers for it.
    pub is_shared: Vec<bool>,
    /// Whether most of its ports are the circuit's too. The function then has those in the polarity that they must have.
    pub is_pinned: bool,
    pub instances: Vec<Instance>,
}

impl Class {
    pub fn covered_gates(&self) -> usize {
        self.instances.iter().map(|instance| instance.gates.len()).sum()
    }

    /// `plain` has, for each node that is a port of the circuit, the signal that its cell holds.
    pub(super) fn pin(&mut self, plain: &[Option<Signal>]) {
        let (width, function) = (self.function.input_count(), &self.function);
        let mut votes = vec![[0; 2]; width + function.outputs().len()];
        for instance in &self.instances {
            for (vote, &port) in votes.iter_mut().zip(instance.inputs.iter().chain(&instance.outputs)) {
                plain[port.index()].into_iter().for_each(|held| vote[usize::from(held != port)] += 1);
            }
        }
        self.is_pinned = 4 * votes.iter().flatten().sum::<usize>() > 3 * votes.len() * self.instances.len();
        let flips: Vec<bool> = votes.iter().map(|[kept, flipped]| self.is_pinned && flipped > kept).collect();
        let turn = |ports: &mut [Signal], flips: &[bool]| {
            ports.iter_mut().zip(flips).for_each(|(port, &flip)| *port = *port ^ flip)
        };
        self.function = function.with_ports_flipped(|port| flips[port]);
        for instance in &mut self.instances {
            turn(&mut instance.inputs, &flips);
            turn(&mut instance.outputs, &flips[width..]);
        }
    }
}

/// The position of a cluster's leaf or output, and whether it is complemented.
type Pick = (usize, bool);

/// The number of inputs, and a truth table for each output.
type Function = (usize, Vec<u64>);

struct NormalForm {
    tables: Vec<u64>,
    inputs: Vec<Pick>,
    outputs: Vec<Pick>,
}

/// The least sorted list of tables over every order and polarity of `width` inputs.
fn normal_form(mut tables: Vec<u64>, width: usize) -> NormalForm {
    let mut inputs: Vec<Pick> = (0..width).map(|position| (position, false)).collect();
    let (mut best, mut sorted): (Option<NormalForm>, Vec<(u64, Pick)>) = (None, Vec::new());
    // Heap's algorithm gives the orders, and a Gray code the polarities.
    let mut counters = vec![0; width];
    loop {
        for step in 1..=1usize << width {
            sorted.clear();
            sorted.extend(
                (0..).zip(&tables).map(|(position, table)| (table ^ mask(table & 1 == 1), (position, table & 1 == 1))),
            );
            sorted.sort_unstable();
            if best.as_ref().is_none_or(|best| sorted.iter().map(|entry| &entry.0).lt(&best.tables)) {
                let (tables, outputs) = sorted.iter().copied().unzip();
                best = Some(NormalForm { tables, inputs: inputs.clone(), outputs });
            }
            let variable = (step.trailing_zeros() as usize).min(width - 1);
            tables.iter_mut().for_each(|table| *table = flip(*table, variable));
            inputs[variable].1 ^= true;
        }
        let Some(high) = (1..width).find(|&high| counters[high] < high) else { break };
        let low = if high % 2 == 0 { 0 } else { counters[high] };
        tables.iter_mut().for_each(|table| *table = swap(*table, low, high));
        inputs.swap(low, high);
        counters[high] += 1;
        counters[..high].fill(0);
    }
    best.expect("at least one form is tried")
}

/// The functions that repeat among `clusters`, those that cover most gates first.
pub(super) fn classify(mig: &Mig, clusters: Vec<Cluster>) -> Vec<Class> {
    let plain = |nodes: &[Node]| nodes.iter().map(|&node| Signal::new(node, false)).collect::<Vec<_>>();
    let mut forms: FxHashMap<Function, NormalForm> = FxHashMap::default();
    let mut members: FxHashMap<Function, Vec<(Instance, Vec<bool>)>> = FxHashMap::default();
    let mut tries = 0;
    for Cluster { leaves, gates, outputs, is_shared } in clusters {
        let width = leaves.len();
        let key = (width, mig.extract(&plain(&leaves), &gates, &plain(&outputs)).simulate(&VARIABLES[..width]));
        if !forms.contains_key(&key) && tries < MAX_TRIES {
            tries += ((1..=width).product::<usize>() << width) * outputs.len();
            forms.insert(key.clone(), normal_form(key.1.clone(), width));
        }
        let Some(form) = forms.get(&key) else { continue };
        let picked =
            |nodes: &[Node], picks: &[Pick]| picks.iter().map(|&(at, flip)| Signal::new(nodes[at], flip)).collect();
        let instance =
            Instance { inputs: picked(&leaves, &form.inputs), outputs: picked(&outputs, &form.outputs), gates };
        let is_shared = form.inputs.iter().map(|&(position, _)| is_shared[position]).collect();
        members.entry((width, form.tables.clone())).or_default().push((instance, is_shared));
    }
    let class = |members: Vec<(Instance, Vec<bool>)>| {
        let first = &members[0].0;
        let function = mig.extract(&first.inputs, &first.gates, &first.outputs);
        let is_mostly_shared =
            |input: usize| 2 * members.iter().filter(|member| member.1[input]).count() > members.len();
        let is_shared = (0..first.inputs.len()).map(is_mostly_shared).collect();
        Class { function, is_shared, is_pinned: false, instances: members.into_iter().map(|member| member.0).collect() }
    };
    let mut classes: Vec<Class> =
        members.into_values().filter(|members| members.len() >= MIN_INSTANCES).map(class).collect();
    classes.sort_by_key(|class| (Reverse(class.covered_gates()), class.instances[0].gates[0]));
    classes
}
