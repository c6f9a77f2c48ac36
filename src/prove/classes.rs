//! Classes of nodes that simulation has not told apart, refined by counterexamples.

use rustc_hash::FxHashMap;

use crate::logic::word::{majority, mask};
use crate::network::{Mig, Node, PostOrder, Signal};

const WORDS: usize = 4;
type Block = [u64; WORDS];
const RANDOM_BLOCKS: usize = 12;
/// For each further block, an input differs from the one before it once in two to this power.
const RUNS: [usize; 4] = [3, 4, 5, 6];

/// Two signals that should be equal wherever a third is 0.
pub type Claim = [Signal; 3];

pub struct Classes<'a> {
    mig: &'a Mig,
    claims: &'a [Claim],
    /// An input pattern that breaks a claim, and which.
    pub broken: Option<(Vec<bool>, usize)>,
    rng: fastrand::Rng,
    values: Vec<Block>,
    /// Each node's value on one pattern; signatures are taken in the polarity that makes it 0.
    phases: Vec<bool>,
    signatures: Vec<u64>,
    /// Whether another node has the same signature, as of the last refinement.
    shared: Vec<bool>,
    /// The shared nodes that have not been merged away.
    active: Vec<Node>,
    /// The active nodes that have been kept, by signature, in rising order.
    kept: FxHashMap<u64, Vec<Node>>,
    /// Counterexamples wait in word 0 of the inputs, one a bit; the other words hold near misses.
    waiting: u32,
    /// Word 0 of a gate is up to date if its stamp is the current one.
    stamps: Vec<u32>,
    stamp: u32,
    walk: PostOrder,
}

impl<'a> Classes<'a> {
    pub fn new(mig: &'a Mig, claims: &'a [Claim], seed: u64) -> Self {
        let count = mig.node_count();
        let mut classes = Self {
            mig,
            claims,
            broken: None,
            rng: fastrand::Rng::with_seed(seed),
            values: vec![[0; WORDS]; count],
            phases: Vec::new(),
            signatures: vec![0; count],
            shared: vec![true; count],
            active: (0..count as Node).collect(),
            kept: FxHashMap::default(),
            waiting: 0,
            stamps: vec![0; count],
            stamp: 1,
            walk: PostOrder::default(),
        };
        for block in 0..RANDOM_BLOCKS {
            classes.randomise_inputs(block % 4);
            classes.simulate();
        }
        for rarity in RUNS {
            classes.fill_with_runs(rarity);
            classes.simulate();
        }
        classes.regroup(0);
        classes
    }

    /// With `skew`, half of the patterns lean to 0 and half to 1, which wakes wide ANDs and ORs.
    fn randomise_inputs(&mut self, skew: usize) {
        for value in &mut self.values[1..=self.mig.input_count()] {
            *value = std::array::from_fn(|word| {
                (0..=skew * skew / 2).fold(!0, |bits, _| bits & self.rng.u64(..)) ^ mask(word % 2 == 1)
            });
        }
    }

    /// Long runs of equal bits make short numbers and long carries, which wake the far ends of arithmetic.
    fn fill_with_runs(&mut self, rarity: usize) {
        let mut run: Block = std::array::from_fn(|_| self.rng.u64(..));
        for value in &mut self.values[1..=self.mig.input_count()] {
            run = run.map(|word| word ^ (0..rarity).fold(!0, |flips, _| flips & self.rng.u64(..)));
            *value = run;
        }
    }

    /// A digest of the node's values up to complement, and which of the two it has.
    pub fn signature(&self, node: Node) -> (u64, bool) {
        (self.signatures[node as usize], self.phases[node as usize])
    }

    fn simulate(&mut self) {
        self.mig.simulate_blocks(&mut self.values);
        if self.phases.is_empty() {
            self.phases = self.values.iter().map(|value| value[0] & 1 == 1).collect();
        }
        for node in self.active.iter().map(|&node| node as usize) {
            let mix = |hash: u64, word: &u64| {
                let product = u128::from(hash ^ word ^ mask(self.phases[node])) * 0x9E37_79B9_7F4A_7C15;
                (product >> 64) as u64 ^ product as u64
            };
            self.signatures[node] = self.values[node].iter().fold(self.signatures[node], mix);
        }
        for (position, claim) in self.claims.iter().enumerate() {
            for word in 0..WORDS {
                let [left, right, free] = claim.map(|signal| self.values[signal.index()][word] ^ signal.mask());
                let wrong = (left ^ right) & !free;
                if wrong != 0 && self.broken.is_none() {
                    let inputs = self.values[1..=self.mig.input_count()].iter();
                    self.broken =
                        Some((inputs.map(|value| value[word] >> wrong.trailing_zeros() & 1 == 1).collect(), position));
                }
            }
        }
    }

    /// Drops the nodes that now stand alone, and lists those before `current` as kept.
    fn regroup(&mut self, current: Node) {
        let mut is_shared: FxHashMap<u64, bool> =
            FxHashMap::with_capacity_and_hasher(self.active.len(), Default::default());
        self.active.retain(|&node| self.shared[node as usize]);
        for &node in &self.active {
            is_shared.entry(self.signatures[node as usize]).and_modify(|shared| *shared = true).or_insert(false);
        }
        self.kept.clear();
        self.active.retain(|&node| {
            let signature = self.signatures[node as usize];
            self.shared[node as usize] = is_shared[&signature];
            if self.shared[node as usize] && node < current {
                self.kept.entry(signature).or_default().push(node);
            }
            self.shared[node as usize]
        });
        self.randomise_inputs(0);
        self.waiting = 0;
    }

    /// `node` stays, as a candidate for later nodes.
    pub fn keep(&mut self, node: Node) {
        if self.shared[node as usize] {
            self.kept.entry(self.signatures[node as usize]).or_default().push(node);
        }
    }

    /// `node` is merged into an earlier one.
    pub fn remove(&mut self, node: Node) {
        self.shared[node as usize] = false;
    }

    /// The first kept signal that equals `node` on every pattern so far, or only on those
    /// already simulated in full unless `recent`.
    pub fn candidate(&mut self, node: Node, recent: bool) -> Option<Signal> {
        let signature = self.shared[node as usize].then(|| self.signatures[node as usize])?;
        for position in 0.. {
            let other = *self.kept.get(&signature)?.get(position)?;
            let flipped = self.phases[node as usize] != self.phases[other as usize];
            if !recent || self.waiting == 0 || self.recent_word(node) == self.recent_word(other) ^ mask(flipped) {
                return Some(Signal::new(other, flipped));
            }
        }
        None
    }

    /// The node's value on the waiting counterexamples, simulating only its cone.
    fn recent_word(&mut self, root: Node) -> u64 {
        self.walk.start([root]);
        let (mig, operands) = (self.mig, |gate| self.mig.fanins(gate).map(Signal::node));
        while let Some(gate) =
            self.walk.next(operands, |node| !mig.is_gate(node) || self.stamps[node as usize] == self.stamp)
        {
            let [a, b, c] = mig.fanins(gate).map(|fanin| self.values[fanin.index()][0] ^ fanin.mask());
            (self.values[gate as usize][0], self.stamps[gate as usize]) = (majority(a, b, c), self.stamp);
        }
        self.values[root as usize][0]
    }

    /// Adds the pattern in which `literals` of inputs are true, found while at node `current`.
    pub fn add_counterexample(&mut self, literals: &[Signal], current: Node) {
        let bit = 1 << self.waiting;
        for literal in literals {
            for word in &mut self.values[literal.index()] {
                *word = *word & !bit | !literal.mask() & bit;
            }
        }
        for word in (1..WORDS).filter(|_| !literals.is_empty()) {
            self.values[literals[self.rng.usize(..literals.len())].index()][word] ^= bit;
        }
        self.stamp += 1;
        self.waiting += 1;
        if self.waiting == u64::BITS {
            self.refine(current);
        }
    }

    /// Simulates the waiting counterexamples in full.
    pub fn refine(&mut self, current: Node) {
        if self.waiting > 0 {
            self.simulate();
            self.regroup(current);
        }
    }
}
