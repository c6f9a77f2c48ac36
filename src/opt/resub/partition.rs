//! Cutting a network into disjoint regions, differently each time.

use std::collections::VecDeque;

use super::region::{Leaf, Region, Root};
use super::schedule::{NEVER, Schedule};
use super::{Params, Shape};
use crate::logic::word::{majority, mask};
use crate::network::{Network, Node, Signal};

// Tuning, set on MCNC and EPFL.

/// Words of real input patterns on which activity is measured.
pub(super) const SAMPLE_WORDS: usize = 16;

/// A node with more readers than this offers only some of them to a region.
const READERS_TRIED: usize = 48;

/// A region of fewer gates has no move that pays for setting it up.
const SMALLEST_WINDOW: usize = 3;

/// Seeds are shuffled in stretches of this many, which keeps the work in the cache.
const STRETCH: usize = 8192;

pub(super) fn partition(network: &Network, params: &Params, rng: &mut fastrand::Rng) -> Vec<Region> {
    let mut grower = Grower::new(network);
    let mut regions: Vec<Vec<Node>> = Vec::new();
    if network.size() <= params.shape.gates && network.input_count() <= params.shape.leaves {
        regions.push(network.gates().collect());
    } else {
        let mut seeds: Vec<Node> = network.gates().collect();
        seeds.chunks_mut(STRETCH).for_each(|stretch| rng.shuffle(stretch));
        regions.extend(seeds.into_iter().filter_map(|seed| grower.grow(seed, params.shape, rng)));
    }
    let mut cutter = Cutter::new(network, params, rng);
    regions.iter().map(|gates| cutter.cut_out(gates)).collect()
}

#[derive(Clone, Copy, Default)]
struct Visit {
    /// The seed of the last region that held this node, as a leaf or a gate.
    held_by: Node,
    taken: bool,
}

struct Grower<'a> {
    network: &'a Network,
    reader_starts: Vec<u32>,
    readers: Vec<Node>,
    visits: Vec<Visit>,
    /// Gates next to the region, by how many leaves they would add; fanins before readers.
    offers: [VecDeque<Node>; 8],
    seed: Node,
}

impl<'a> Grower<'a> {
    fn new(network: &'a Network) -> Self {
        let edges = || network.gates().flat_map(|gate| network.fanins(gate).iter().map(move |fanin| (fanin, gate)));
        let mut reader_starts = vec![0_u32; network.node_count() + 2];
        edges().for_each(|(fanin, _)| reader_starts[fanin.index() + 2] += 1);
        (1..reader_starts.len()).for_each(|i| reader_starts[i] += reader_starts[i - 1]);
        let mut readers = vec![0; 3 * network.size()];
        for (fanin, gate) in edges() {
            readers[reader_starts[fanin.index() + 1] as usize] = gate;
            reader_starts[fanin.index() + 1] += 1;
        }
        let visits = vec![Visit::default(); network.node_count()];
        Self { network, reader_starts, readers, visits, offers: Default::default(), seed: 0 }
    }

    fn holds(&self, node: Node) -> bool {
        node == 0 || self.visits[node as usize].held_by == self.seed
    }

    fn added_leaves(&self, gate: Node) -> isize {
        let missing = self.network.fanins(gate).iter().filter(|fanin| !self.holds(fanin.node())).count();
        missing as isize - isize::from(self.holds(gate))
    }

    fn offer(&mut self, node: Node) {
        if node as usize > self.network.input_count() && !self.visits[node as usize].taken {
            let rank = 2 * (self.added_leaves(node) + 1) as usize + usize::from(!self.holds(node));
            self.offers[rank.min(7)].push_back(node);
        }
    }

    fn hold(&mut self, node: Node, rng: &mut fastrand::Rng) {
        self.visits[node as usize].held_by = self.seed;
        self.offer(node);
        let (start, end) = (self.reader_starts[node as usize] as usize, self.reader_starts[node as usize + 1] as usize);
        let first = if end - start > READERS_TRIED { rng.usize(start..=end - READERS_TRIED) } else { start };
        for position in first..end.min(first + READERS_TRIED) {
            self.offer(self.readers[position]);
        }
    }

    /// The gates of a new region around `seed`, in rising order.
    fn grow(&mut self, seed: Node, shape: Shape, rng: &mut fastrand::Rng) -> Option<Vec<Node>> {
        if self.visits[seed as usize].taken {
            return None;
        }
        self.seed = seed;
        self.offers.iter_mut().for_each(VecDeque::clear);
        self.offer(seed);
        let (mut gates, mut leaves) = (Vec::new(), 0);
        while gates.len() < shape.gates
            && let Some(gate) = self.offers.iter_mut().find_map(VecDeque::pop_front)
        {
            if self.visits[gate as usize].taken {
                continue;
            }
            leaves += self.added_leaves(gate);
            if leaves > shape.leaves as isize {
                break;
            }
            self.visits[gate as usize].taken = true;
            gates.push(gate);
            for node in self.network.fanins(gate).iter().map(|fanin| fanin.node()).chain([gate]) {
                if !self.holds(node) {
                    self.hold(node, rng);
                }
            }
        }
        gates.sort_unstable();
        (gates.len() >= SMALLEST_WINDOW).then_some(gates)
    }
}

struct Cutter<'a> {
    network: &'a Network,
    params: &'a Params<'a>,
    schedule: Schedule,
    /// By signal: how many gates read it, and whether an output does.
    readers: Vec<u32>,
    is_output: Vec<bool>,
    /// Each node of the region in hand, in its own numbering; the constant for the rest.
    images: Vec<Signal>,
    samples: Vec<[u64; SAMPLE_WORDS]>,
}

impl<'a> Cutter<'a> {
    fn new(network: &'a Network, params: &'a Params<'a>, rng: &mut fastrand::Rng) -> Self {
        let mut readers = vec![0; 2 * network.node_count()];
        let read = network.gates().flat_map(|gate| network.fanins(gate));
        read.for_each(|&fanin| readers[(fanin ^ params.prices.reads_complements).code() as usize] += 1);
        let mut is_output = vec![false; readers.len()];
        network.outputs().iter().for_each(|output| is_output[output.code() as usize] = true);
        let schedule = Schedule::new(network, params.timing, rng.i64(0..=256));
        let samples = params.prices.probabilities.map_or_else(Vec::new, |chances| sample(network, chances, rng));
        Self {
            network,
            params,
            schedule,
            readers,
            is_output,
            images: vec![Signal::FALSE; network.node_count()],
            samples,
        }
    }

    fn cut_out(&mut self, gates: &[Node]) -> Region {
        let (network, params) = (self.network, self.params);
        let edges = || gates.iter().flat_map(|&gate| network.fanins(gate));
        let reads = edges().map(|&fanin| (fanin ^ params.prices.reads_complements).code() as usize);
        reads.clone().for_each(|code| self.readers[code] -= 1);
        gates.iter().for_each(|&gate| self.images[gate as usize] = Signal::TRUE);
        let mut region = Region::default();
        for origin in edges().map(|fanin| fanin.node()) {
            if origin != 0 && self.images[origin as usize] == Signal::FALSE {
                region.leaves.push(self.leaf(origin));
                self.images[origin as usize] = Signal::new(region.leaves.len() as Node, false);
            }
        }
        for &gate in gates {
            region.gates.push([0, 1, 2].map(|i| network.fanins(gate)[i].through(&self.images)));
            self.images[gate as usize] = Signal::new((region.leaves.len() + region.gates.len()) as Node, false);
            region.roots.extend(self.root(gate));
        }
        for node in gates.iter().copied().chain(region.leaves.iter().map(|leaf| leaf.origin)) {
            self.images[node as usize] = Signal::FALSE;
        }
        reads.for_each(|code| self.readers[code] += 1);
        region
    }

    fn is_read(&self, code: usize) -> bool {
        self.readers[code] > 0 || self.is_output[code]
    }

    fn leaf(&self, origin: Node) -> Leaf {
        let node = origin as usize;
        let samples = self.samples.get(node).map_or_else(Vec::new, |words| words.to_vec());
        Leaf { origin, ready: self.schedule.ready[node], inverted: self.is_read(2 * node + 1), samples }
    }

    fn root(&self, origin: Node) -> Option<Root> {
        let codes = [2 * origin as usize, 2 * origin as usize + 1];
        let read = codes.map(|code| self.is_read(code));
        let due = if codes.iter().any(|&code| self.readers[code] > 0) {
            let due = self.schedule.due[origin as usize];
            [due, due + self.params.timing.map_or(0, |timing| timing.inverter)]
        } else {
            let bound = self.params.timing.map_or(NEVER - 1, |timing| timing.bound);
            read.map(|read| if read { bound } else { NEVER })
        };
        read.contains(&true).then_some(Root { origin, signal: self.images[origin as usize], read, due })
    }
}

fn sample(network: &Network, chances: &[f64], rng: &mut fastrand::Rng) -> Vec<[u64; SAMPLE_WORDS]> {
    let mut values = vec![[0; SAMPLE_WORDS]];
    for input in 0..network.input_count() {
        let chance = chances.get(input).copied().unwrap_or(0.5);
        values.push(std::array::from_fn(|_| (0..64).fold(0, |word, bit| word | mask(rng.f64() < chance) & 1 << bit)));
    }
    for gate in network.gates() {
        let word = |i: usize, fanin: Signal| values[fanin.index()][i] ^ fanin.mask();
        let fanins = network.fanins(gate);
        values.push(std::array::from_fn(|i| majority(word(i, fanins[0]), word(i, fanins[1]), word(i, fanins[2]))));
    }
    values
}
