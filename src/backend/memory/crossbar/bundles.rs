//! Chains that are built alike and stand side by side, as the S-boxes of a round do, taken as one.
//!
//! Moving one of sixteen twins only loses, so a walk over single chains hardly finds the way in which they all run at once.

use std::hash::{BuildHasher, Hash};

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::chains::{Chain, Chains, Step};
use super::epochs::{Demands, Epochs};

// Tuning, set on PRESENT.

/// How far a difference between two chains is followed to their neighbours.
const REFINEMENTS: usize = 10;
/// Bundles are of use if they leave one such part of the steps, or less.
const LEFT_PARTS: usize = 3;

pub(super) struct Bundles {
    pub chains: Chains,
    pub epochs: Epochs,
    pub layers: Vec<u32>,
    /// For each single chain, and for each of their steps in turn.
    pub of_chains: Vec<u32>,
    pub of_ops: Vec<u32>,
}

/// Twins are looked for within one of these: the epoch and the layer. The sources come before all.
type Zone = Option<(u32, u32)>;

fn hashed(value: impl Hash) -> u64 {
    FxBuildHasher.hash_one(value)
}

/// The same for chains that look the same from anywhere in their zone, and are alike in whether they outlast the next.
fn colours(chains: &Chains, zones: &[Zone]) -> Vec<u64> {
    let mut in_order = zones.to_vec();
    in_order.sort_unstable();
    in_order.dedup();
    let ranks: Vec<usize> = zones.iter().map(|zone| in_order.partition_point(|other| other < zone)).collect();
    let mut colours: Vec<u64> = zones.iter().map(|&zone| hashed((zone, false))).collect();
    for (cell, chain) in chains.all.iter().enumerate() {
        for operand in
            chain.steps.iter().map(|step| step.operand as usize).filter(|&operand| ranks[operand] + 1 < ranks[cell])
        {
            colours[operand] = hashed((zones[operand], true));
        }
    }
    for _ in 0..REFINEMENTS {
        let mut next: Vec<u64> = colours.iter().map(hashed).collect();
        for (cell, chain) in chains.all.iter().enumerate() {
            for (run, steps) in chain.steps.chunk_by(|a, b| a.is_or == b.is_or).enumerate() {
                for operand in
                    steps.iter().map(|step| step.operand as usize).filter(|&operand| zones[operand] == zones[cell])
                {
                    next[cell] = next[cell].wrapping_add(hashed((false, run, colours[operand])));
                    next[operand] = next[operand].wrapping_add(hashed((true, run, colours[cell])));
                }
            }
        }
        colours = next;
    }
    colours
}

/// The chains of each bundle, each bundle after all that it reads.
fn members(chains: &Chains, zones: &[Zone], bits: u32) -> Vec<Vec<u32>> {
    let (colours, mut depths) = (colours(chains, zones), vec![0; zones.len()]);
    let (mut open, mut members, mut of_chains) = (FxHashMap::default(), Vec::<Vec<u32>>::new(), Vec::new());
    for (cell, chain) in chains.all.iter().enumerate() {
        let inside =
            chain.steps.iter().map(|step| step.operand as usize).filter(|&operand| zones[operand] == zones[cell]);
        depths[cell] = inside.map(|operand| depths[operand] + 1).max().unwrap_or(0);
        let shape = (Vec::from_iter(chain.steps.iter().map(|step| step.is_or)), chain.constant);
        let key = (zones[cell], depths[cell], colours[cell], shape, chain.home.map(|home| of_chains[home as usize]));
        let bundle = open.entry(key).or_insert(members.len());
        if members.get(*bundle).is_none_or(|members| members.len() == bits as usize) {
            *bundle = members.len();
            members.push(Vec::new());
        }
        members[*bundle].push(cell as u32);
        of_chains.push(*bundle);
    }
    members.sort_by_key(|members| (zones[members[0] as usize], depths[members[0] as usize]));
    members
}

impl Bundles {
    /// `None` if too few chains are alike. Cells must not be used again under `epochs`.
    pub fn find(single: &Chains, epochs: &Epochs, layers: &[u32], stage_count: u32, bits: u32) -> Option<Self> {
        let zone = |cell: usize| (cell >= single.sources).then(|| (epochs.first[cell], layers[cell]));
        let zones: Vec<Zone> = (0..single.all.len()).map(zone).collect();
        let (members, mut of_chains) = (members(single, &zones, bits), vec![0; zones.len()]);
        (0..)
            .zip(&members)
            .for_each(|(bundle, cells)| cells.iter().for_each(|&cell| of_chains[cell as usize] = bundle));
        // For each step of a chain: which it is of its bundle's, and the bundle that it reads. A run may go in any order.
        let slots = |cell: u32| {
            let steps = &single.all[cell as usize].steps;
            let (mut order, mut slots) = (Vec::from_iter(0..steps.len()), vec![(0, 0); steps.len()]);
            let read = |step: usize| of_chains[steps[step].operand as usize];
            order
                .chunk_by_mut(|&a, &b| steps[a].is_or == steps[b].is_or)
                .for_each(|run| run.sort_by_key(|&step| read(step)));
            order.into_iter().enumerate().for_each(|(slot, step)| slots[step] = (slot, read(step)));
            slots
        };
        let (mut all, mut ops, mut count) = (Vec::new(), vec![Vec::new(); zones.len()], 0);
        for cells in &members {
            let (first, each) = (&single.all[cells[0] as usize], Vec::from_iter(cells.iter().map(|&cell| slots(cell))));
            let mut distinct = each.concat();
            distinct.sort_unstable();
            distinct.dedup();
            for (&cell, slots) in cells.iter().zip(&each) {
                ops[cell as usize] =
                    slots.iter().map(|slot| (count + distinct.partition_point(|other| other < slot)) as u32).collect();
            }
            let steps = distinct.iter().enumerate().map(|(position, &(slot, operand))| Step {
                operand,
                is_or: first.steps[slot].is_or,
                is_twin: position > 0 && distinct[position - 1].0 == slot,
            });
            let (home, twins) = (first.home.map(|home| of_chains[home as usize]), cells.len() as u32 - 1);
            all.push(Chain { steps: steps.collect(), home, twins, ..first.clone() });
            count += distinct.len();
        }
        let of_ops = ops.concat();
        if LEFT_PARTS * count >= of_ops.len() {
            return None;
        }
        let firsts = || members.iter().map(|cells| cells[0] as usize);
        let chains =
            Chains { sources: firsts().filter(|&cell| cell < single.sources).count(), all, outputs: Vec::new() };
        let stages: Vec<u32> = firsts().map(|cell| epochs.stages[epochs.first[cell] as usize]).collect();
        let (layers, kept) = (Vec::from_iter(firsts().map(|cell| layers[cell])), vec![true; chains.sources]);
        let epochs =
            Epochs::new(&chains, &Demands { kept: &kept, stages: &stages, stage_count }, &layers, None).ok()?;
        Some(Self { chains, epochs, layers, of_chains, of_ops })
    }
}
