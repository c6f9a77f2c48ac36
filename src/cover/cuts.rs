//! Priority cuts, and the matches of their functions.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::engine::{Engine, Round};
use super::{Match, Matcher};
use crate::network::{Cut, Node, insert_minimal, merge_cuts};

/// The matches of every function met so far.
#[derive(Default)]
pub(super) struct MatchTable {
    pub matches: Vec<Match>,
    /// For each function, its matches and those of its complement.
    spans: Vec<[Range<u32>; 2]>,
    by_table: FxHashMap<u64, u32>,
}

impl MatchTable {
    fn function_of(&mut self, cut: &Cut, matcher: &mut dyn Matcher) -> u32 {
        *self.by_table.entry(cut.table).or_insert_with(|| {
            let phases = if matcher.inverter().is_some() { 2 } else { 1 };
            let mut spans = [0..0, 0..0];
            for (span, table) in spans.iter_mut().zip([cut.table, !cut.table]).take(phases) {
                let start = self.matches.len() as u32;
                matcher.matches(table, cut.leaves().len(), &mut self.matches);
                *span = start..self.matches.len() as u32;
            }
            self.spans.push(spans);
            self.spans.len() as u32 - 1
        })
    }

    pub fn span(&self, function: u32, phase: usize) -> Range<u32> {
        self.spans[function as usize][phase].clone()
    }
}

/// The kept cuts of each node in turn, its unit cut last.
#[derive(Default)]
pub(super) struct CutStore {
    pub cuts: Vec<Cut>,
    pub functions: Vec<u32>,
    ends: Vec<u32>,
    found: Vec<Cut>,
    ranked: Vec<([f32; 2], Cut, u32)>,
}

impl CutStore {
    /// Forgets all but the cuts of the constant and the inputs.
    pub fn restart(&mut self, input_count: usize) {
        self.cuts.clear();
        self.functions.clear();
        self.ends.clear();
        self.ends.push(0);
        (0..=input_count as Node).for_each(|node| self.close(node));
    }

    fn close(&mut self, node: Node) {
        self.cuts.push(Cut::unit(node));
        self.functions.push(0);
        self.ends.push(self.cuts.len() as u32);
    }

    fn with_unit(&self, node: Node) -> Range<usize> {
        self.ends[node as usize] as usize..self.ends[node as usize + 1] as usize
    }

    /// The positions of the cuts that a gate can be built on.
    pub fn of(&self, node: Node) -> Range<usize> {
        let all = self.with_unit(node);
        all.start..all.end - 1
    }
}

impl Engine<'_> {
    /// Finds the cuts of `gate`, the next in order, and keeps the best for this round.
    pub(super) fn enumerate(&mut self, gate: Node, round: Round) {
        let (mut found, mut ranked) = (std::mem::take(&mut self.store.found), std::mem::take(&mut self.store.ranked));
        let fanins = self.mig.fanins(gate);
        let below = fanins.map(|fanin| &self.store.cuts[self.store.with_unit(fanin.node())]);
        found.clear();
        merge_cuts(fanins, below, self.matcher.cut_size(), &mut found);
        if let Some(&Some(twin)) = self.options.alternatives.get(gate as usize) {
            for &(mut cut) in &self.store.cuts[self.store.of(twin.node())] {
                cut.table ^= twin.mask();
                insert_minimal(&mut found, cut);
            }
        }
        ranked.clear();
        for cut in &found {
            let function = self.table.function_of(cut, self.matcher);
            let crowded = found.len() > self.options.cuts_per_node;
            ranked.push((if crowded { self.rank(gate, cut, function, round) } else { [0.0; 2] }, *cut, function));
        }
        if ranked.len() > self.options.cuts_per_node {
            ranked.sort_by(|a, b| a.0[0].total_cmp(&b.0[0]).then(a.0[1].total_cmp(&b.0[1])));
            ranked.truncate(self.options.cuts_per_node);
        }
        let has_match = |table: &MatchTable, function: u32| (0..2).any(|phase| !table.span(function, phase).is_empty());
        if !ranked.iter().any(|&(_, _, function)| has_match(&self.table, function)) {
            // The gate's own fanins are the one cut that is sure to have a match.
            let units = fanins.map(|fanin| [Cut::unit(fanin.node())]);
            found.clear();
            merge_cuts(fanins, [&units[0], &units[1], &units[2]], 3, &mut found);
            ranked.push(([0.0; 2], found[0], self.table.function_of(&found[0], self.matcher)));
        }
        for &(_, cut, function) in &ranked {
            self.store.cuts.push(cut);
            self.store.functions.push(function);
        }
        self.store.close(gate);
        (self.store.found, self.store.ranked) = (found, ranked);
    }

    /// Lower is better. A cut with no match comes last, but may still grow into one that has.
    fn rank(&self, gate: Node, cut: &Cut, function: u32, round: Round) -> [f32; 2] {
        let mut best = [f32::INFINITY, cut.leaves().len() as f32];
        for phase in 0..2 {
            let required = self.slots[2 * gate as usize + phase].required;
            for position in self.table.span(function, phase) {
                let (arrival, flow) = self.arrival_and_flow(gate, cut, &self.table.matches[position as usize]);
                // Of two equal cuts, the one with fewer leaves merges into more.
                let flow = flow * (1.0 + 0.001 * cut.leaves().len() as f32);
                let key = match round {
                    Round::Delay if self.options.narrow_first => {
                        [arrival, cut.leaves().len() as f32 + flow / (1.0 + flow)]
                    }
                    Round::Delay => [arrival, flow],
                    _ => [(arrival - required).max(0.0), flow],
                };
                if key < best {
                    best = key;
                }
            }
        }
        best
    }
}
