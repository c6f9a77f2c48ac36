//! Other gates that could stand at the surveyed node, as far as the patterns tell.

use fastrand::Rng;

use super::net::Net;
use super::values::{Block, Values, block, is_empty};
use crate::network::{Node, Signal};
use crate::opt::resub::Gate;

// Tuning, set on MCNC.

/// The most wires that one visit adds. More take longer to remove than they gain.
const MAX_ADDED: usize = 3;
/// How often a wire that others read too is swapped for one that serves as well. Swaps open ways, and cost a proof each.
const SWAP_CHANCE: f32 = 0.5;
/// The second operands that are tried for a majority, and the third ones for each.
const PARTNERS: usize = 4;
/// Where few patterns matter, nearly every signal seems to fit. Only so many are looked at, which bounds a visit.
const MAX_CANDIDATES: usize = 150;

/// Lists that are reused from gate to gate.
#[derive(Default)]
pub(super) struct Lists {
    patterns: Vec<Block>,
    needed: Vec<Block>,
    candidates: Vec<Signal>,
    fitting: Vec<Signal>,
    /// Comparisons of a signal with some patterns, over all visits so far.
    pub comparisons: u64,
}

pub(super) struct Offers<'a> {
    pub net: &'a mut Net,
    pub node: Node,
    pub values: &'a Values,
    pub lists: &'a mut Lists,
    pub rng: &'a mut Rng,
}

impl Offers<'_> {
    fn gate(&self) -> &Gate {
        &self.net.gates[self.node as usize]
    }

    /// The plain AND of the gate's fanins.
    fn conjunction(&self) -> Signal {
        Signal::new(self.node, self.gate().is_complemented)
    }

    /// Takes the cared-for patterns on which two signals differ; false if there are none.
    #[inline(always)]
    fn select(&mut self, a: Signal, b: Signal) -> bool {
        self.lists.patterns.resize(self.values.blocks, Block::default());
        let mut any = false;
        for (index, slot) in self.lists.patterns.iter_mut().enumerate() {
            let (a, b, care) = (self.values.of(a, index), self.values.of(b, index), &self.values.care[index]);
            *slot = block(|word| (a[word] ^ b[word]) & care[word]);
            any |= !is_empty(*slot);
        }
        any
    }

    /// Lists the signals that equal `target` on the selected patterns.
    #[inline(always)]
    fn find_candidates(&mut self, target: Signal) {
        let Lists { patterns, candidates, comparisons, .. } = self.lists;
        *comparisons += self.values.agreeing(self.net, target, patterns, candidates);
        while candidates.len() > MAX_CANDIDATES {
            candidates.swap_remove(self.rng.usize(..candidates.len()));
        }
    }

    /// Lists the signals that the AND gate could read as well; false if it is never seen to be 1.
    #[inline(always)]
    fn find_implied(&mut self) -> bool {
        if !self.select(self.conjunction(), Signal::FALSE) {
            return false;
        }
        self.find_candidates(Signal::TRUE);
        let fanins = &self.net.gates[self.node as usize].fanins;
        self.lists.candidates.retain(|candidate| !candidate.is_constant() && !fanins.contains(candidate));
        true
    }

    /// The AND gate with a few redundant wires more.
    #[inline(always)]
    pub fn expanded(&mut self) -> Option<Gate> {
        if !self.find_implied() {
            return None;
        }
        let mut gate = self.gate().clone();
        let width = (gate.fanins.len() + self.rng.usize(1..=MAX_ADDED)).min(gate.fanins.capacity());
        while gate.fanins.len() < width && !self.lists.candidates.is_empty() {
            let candidate = self.lists.candidates.swap_remove(self.rng.usize(..self.lists.candidates.len()));
            let is_admitted = self.net.slots.admits(self.node, &gate.fanins)(candidate);
            gate.fanins.extend(is_admitted.then_some(candidate));
        }
        (gate.fanins.len() > self.gate().fanins.len()).then_some(gate)
    }

    /// Lists the candidates that are 0 wherever `fanins` alone would wrongly give 1; false if they never would.
    #[inline(always)]
    fn find_blockers(&mut self, fanins: &[Signal], is_wanted: bool) -> bool {
        let Lists { patterns, needed, candidates, fitting, comparisons } = self.lists;
        needed.clone_from(patterns);
        let mut is_needed = false;
        for (index, needed) in needed.iter_mut().enumerate() {
            for &other in fanins {
                let other = self.values.of(other, index);
                *needed = block(|word| needed[word] & other[word]);
            }
            is_needed |= !is_empty(*needed);
        }
        fitting.clear();
        if is_needed && is_wanted {
            *comparisons += candidates.len() as u64;
            let admits = self.net.slots.admits(self.node, fanins);
            for &other in candidates.iter() {
                if self.values.agrees(other, Signal::FALSE, needed) && admits(other) {
                    fitting.push(other);
                }
            }
        }
        is_needed
    }

    /// The AND gate without the wires that it can spare, and if it `may_swap`, with some swapped for others.
    #[inline(always)]
    pub fn reduced(&mut self, may_swap: bool) -> Option<Gate> {
        let mut gate = self.gate().clone();
        if !self.find_implied() {
            return Some(Gate { is_complemented: gate.is_complemented, ..Gate::and(&[Signal::FALSE]) });
        }
        self.select(self.conjunction(), Signal::TRUE);
        self.find_blockers(&[], true);
        if let Some(&equal) = self.lists.fitting.first() {
            return Some(Gate { is_complemented: gate.is_complemented, ..Gate::and(&[equal]) });
        }
        // Those with few readers go first, as they may take their gates with them.
        let readers =
            |net: &Net, fanin: Signal| if net.is_gate(fanin.node()) { net.readers[fanin.index()].min(3) } else { 3 };
        self.rng.shuffle(&mut gate.fanins);
        gate.fanins.sort_by_key(|&fanin| std::cmp::Reverse(readers(self.net, fanin)));
        let mut is_changed = false;
        for position in (0..gate.fanins.len()).rev() {
            let fanin = gate.fanins.swap_remove(position);
            let swaps = may_swap && (readers(self.net, fanin) == 1 || self.rng.f32() < SWAP_CHANCE);
            let is_needed = self.find_blockers(&gate.fanins, swaps);
            gate.fanins.extend(is_needed.then(|| self.rng.choice(&self.lists.fitting).copied().unwrap_or(fanin)));
            is_changed |= !is_needed || !self.lists.fitting.is_empty();
        }
        is_changed.then_some(gate)
    }

    /// A signal up to three steps below the gate, in the polarity in which it counts towards it.
    fn below(&mut self) -> Signal {
        let mut signal = Signal::new(self.node, false);
        for _ in 0..[1, 1, 2, 2, 3][self.rng.usize(..5)] {
            let gate = &self.net.gates[signal.index()];
            let flips = signal.is_complemented() != gate.is_complemented;
            signal = self.rng.choice(&gate.fanins).map_or(signal, |&fanin| fanin ^ flips);
        }
        signal
    }

    /// The smallest found of the majorities of three signals of which no two share an error, and what it adds.
    #[inline(always)]
    pub fn majority(&mut self) -> Option<(Gate, isize)> {
        let (node, pivot) = (self.node, self.below());
        let target = Signal::new(node, false);
        if pivot.node() == node {
            return None;
        } else if !self.select(pivot, target) {
            return Some((Gate::and(&[pivot]), -1));
        }
        self.find_candidates(target);
        self.lists.candidates.retain(|&candidate| self.net.slots.is_before(candidate, node));
        let mut best: Option<(Gate, isize)> = None;
        for attempt in 1..=PARTNERS {
            let near = Some(self.below()).filter(|near| attempt < PARTNERS && self.lists.candidates.contains(near));
            let second = near.or_else(|| self.rng.choice(&self.lists.candidates).copied())?;
            if !self.select(second, target) {
                return Some((Gate::and(&[second]), -1));
            }
            let Lists { patterns, candidates, fitting, comparisons, .. } = self.lists;
            *comparisons += candidates.len() as u64;
            fitting.clear();
            for &third in candidates.iter() {
                if self.values.agrees(third, target, patterns) {
                    fitting.push(third);
                }
            }
            self.rng.shuffle(fitting);
            for &third in fitting.iter().take(PARTNERS) {
                if pivot.node() == second.node() || [pivot.node(), second.node()].contains(&third.node()) {
                    continue;
                }
                let (old, growth) = self.net.replace(node, Gate::majority([pivot, second, third]));
                let is_new = self.net.gates[node as usize].fanins.iter().any(|fanin| !old.fanins.contains(fanin));
                let gate = self.net.replace(node, old).0;
                if (is_new || growth < 0) && best.as_ref().is_none_or(|best| growth < best.1) {
                    best = Some((gate, growth));
                }
            }
        }
        best
    }
}
