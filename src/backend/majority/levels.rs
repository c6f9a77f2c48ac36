//! The pipeline stage of each gate, chosen so that few buffers are needed.

use std::cell::RefCell;

use arrayvec::ArrayVec;

use super::fanout::{Rules, Tap};
use super::stretch::Stretch;
use crate::io::BlockKind;
use crate::network::{Network, Node, Signal};
use crate::search::{Context, anneal};
use crate::tech::MajorityModel;

// Tuning, set on MCNC.

/// A gate beside a node with more readers than this stays put, since each try costs all of them.
const MAX_READERS: usize = 300;
/// In buffers. A hotter start loses the late schedule, which is already good.
const FIRST_TEMPERATURE: f64 = 0.5;
/// The rounds begin at up to this, so as to leave the schedule that they found.
const SHAKING_TEMPERATURE: f64 = 3.0;
/// The temperature falls this much faster than the sweeps pass, so that the last of them only descend.
const COOLING: f64 = 1.3;
/// One move in so many is a leap of several stages, which crosses the splitters that a step cannot.
const MOVES_A_LEAP: u8 = 4;
const LEAPS: std::ops::Range<i32> = 2..5;

/// By effort, the rounds of moving whole blocks and annealing again: time against buffers. Set on the AQFP records.
const ROUNDS: [usize; 3] = [1, 24, 96];
/// Up to so many gates a network gets all its rounds, and above that fewer in proportion; past the second, none.
const GATES_FOR_ALL_ROUNDS: usize = 1500;
const MAX_GATES_FOR_BLOCKS: usize = 20_000;

/// The widest gate of any library, and its operands.
const MAX_NODES: usize = 8;

/// The gate that reads a node (or none, for an output), whether through an inverter, and the number of that edge:
/// those of gates in order, then the outputs.
type Edge = (Option<Node>, bool, usize);

pub(super) struct Levels<'a> {
    network: &'a Network,
    model: &'a MajorityModel,
    pub rules: Rules,
    readers: Vec<Vec<Edge>>,
    /// Outputs stand at 0, and everything else before them.
    pub levels: Vec<i32>,
    pub edge_count: usize,
    scratch: RefCell<[Vec<i32>; 2]>,
}

impl<'a> Levels<'a> {
    /// Every gate as late as it can be.
    pub fn new(network: &'a Network, model: &'a MajorityModel) -> Self {
        let into_gates = network.gates().flat_map(|gate| network.fanins(gate).iter().map(move |s| (Some(gate), s)));
        let edges = into_gates.chain(network.outputs().iter().map(|output| (None, output)));
        let (mut readers, mut edge_count) = (vec![Vec::new(); network.node_count()], 0);
        for (reader, signal) in edges {
            let inverted = signal.is_complemented() && !(model.free_input_inversion && reader.is_some());
            readers[signal.index()].push((reader, inverted, edge_count));
            edge_count += 1;
        }
        let levels = vec![0; network.node_count()];
        let mut new =
            Self { network, model, rules: Rules::new(model), readers, levels, edge_count, scratch: RefCell::default() };
        for node in (1..network.node_count()).rev() {
            new.levels[node] = new.rules.gather(&mut new.taps(node), 0, &mut |_, _| 0);
        }
        if model.balance_inputs {
            let inputs = &mut new.levels[1..=network.input_count()];
            let start = inputs.iter().copied().min().unwrap_or(0);
            inputs.fill(start);
        }
        new
    }

    /// Each reader of `node`, with the level at which it wants the signal.
    fn wanted(&self, node: usize) -> impl Iterator<Item = (&Edge, i32)> {
        let read = |&(reader, ..): &Edge| reader.map(|gate| self.levels[gate as usize] - 1);
        // An output that need not wait for the others leaves with the node's last reader.
        let leaves = if self.model.balance_outputs { None } else { self.readers[node].iter().filter_map(read).max() };
        self.readers[node].iter().map(move |edge| (edge, read(edge).or(leaves).unwrap_or(0)))
    }

    /// The plain readers of `node` and those that need its inverter.
    pub fn taps(&self, node: usize) -> [Vec<Tap>; 2] {
        let mut taps = [Vec::new(), Vec::new()];
        self.wanted(node).for_each(|(edge, level)| taps[usize::from(edge.1)].push(Tap { level, id: edge.2 }));
        taps
    }

    /// The area between `node` and its readers; infinite if there is no room for it.
    fn tree_area(&self, node: usize) -> f64 {
        let taps = &mut *self.scratch.borrow_mut();
        taps.iter_mut().for_each(Vec::clear);
        self.wanted(node).for_each(|(edge, level)| taps[usize::from(edge.1)].push(level));
        let ([buffers, splitters], reached) = self.rules.count(taps, self.levels[node]);
        let [buffer, splitter] = [self.model.buffer, self.model.splitter].map(|own| own.unwrap_or_default().area);
        if reached == self.levels[node] {
            f64::from(buffers) * buffer + f64::from(splitters) * splitter
        } else {
            f64::INFINITY
        }
    }

    /// Takes these levels, if they leave room for every tree.
    pub fn start_from(&mut self, levels: &[i32]) {
        let own = std::mem::replace(&mut self.levels, levels.to_vec());
        if self.area().is_infinite() {
            self.levels = own;
        }
    }

    fn area(&self) -> f64 {
        (1..self.levels.len()).map(|node| self.tree_area(node)).sum()
    }

    /// The point of a [`Stretch`] at which `node` stands: the inputs share one, and point 0 is that of the outputs.
    fn point(&self, node: usize) -> usize {
        if node <= self.network.input_count() { 1 } else { node }
    }

    /// Ties `node` to its readers through its splitters as they are now, each of which may move.
    fn tie_by_tree(&self, node: usize, stretch: &mut Stretch) {
        let mut taps = self.taps(node);
        // For each tap, the point that it leads to and the levels that that takes.
        let mut ends = Vec::new();
        for (side, taps) in taps.iter_mut().enumerate() {
            for (tap, edge) in taps.iter_mut().zip(self.readers[node].iter().filter(|edge| usize::from(edge.1) == side))
            {
                tap.id = ends.len();
                ends.push(edge.0.map_or((0, 0), |gate| (gate as usize, 1)));
            }
        }
        self.rules.gather(&mut taps, self.levels[node], &mut |kind, readers| {
            if let (BlockKind::Buffer, [reader]) = (kind, readers) {
                return reader.id;
            }
            let point = stretch.add_point(readers[0].level);
            readers.iter().for_each(|tap| stretch.add_arc(point, ends[tap.id].0, ends[tap.id].1, 1));
            ends.push((point, if kind == BlockKind::Inverter { self.rules.inverter_levels } else { 1 }));
            ends.len() - 1
        });
        taps[0].iter().for_each(|tap| stretch.add_arc(self.point(node), ends[tap.id].0, ends[tap.id].1, 1));
    }

    /// Ties `node` to its readers by one chain that all may tap, beyond the room that its splitters need.
    fn tie_by_chain(&self, node: usize, stretch: &mut Stretch) {
        let (taps, level) = (self.taps(node), self.levels[node]);
        let Some(last) = taps.iter().flatten().map(|tap| tap.level).max() else { return };
        let fits = |&most: &i32| {
            let mut near = taps.clone();
            near.iter_mut().flatten().for_each(|tap| tap.level = tap.level.min(most));
            self.rules.gather(&mut near, level, &mut |_, _| 0) == level
        };
        let (room, end) = ((level..last).find(fits).unwrap_or(last) - level, stretch.add_point(last));
        stretch.add_arc(self.point(node), end, 0, 1);
        for &(reader, ..) in &self.readers[node] {
            let (point, own) = reader.map_or((0, 0), |gate| (gate as usize, 1));
            stretch.add_arc(self.point(node), point, own + room.min(stretch.levels[point] - own - level), 0);
            stretch.add_arc(point, end, -own, 0);
        }
    }

    /// Moves all gates at once to where the ties are shortest. The depth stays.
    fn move_blocks(&mut self, tie: fn(&Self, usize, &mut Stretch), context: &Context) {
        let (mut stretch, depth) = (Stretch::new(self.levels.clone()), -self.levels[1]);
        stretch.add_arc(1, 0, depth, 0);
        stretch.add_arc(0, 1, -depth, 0);
        (1..self.levels.len()).for_each(|node| tie(self, node, &mut stretch));
        stretch.solve(context);
        self.network
            .gates()
            .for_each(|gate| self.levels[gate as usize] = stretch.levels[gate as usize] - stretch.levels[0]);
    }

    /// Saves buffers: by turns, whole blocks move by an exact method on a simpler cost, and single gates by annealing.
    pub fn settle(&mut self, sweeps: usize, context: &Context) {
        if sweeps == 0 || context.should_stop() {
            return;
        }
        let (mut rng, size) = (fastrand::Rng::with_seed(0), self.network.size());
        let first = (self.area(), self.levels.clone());
        self.anneal(sweeps, FIRST_TEMPERATURE, &mut rng, context);
        let mut best = self.better_of(first);
        let has_fixed_ends = self.model.balance_inputs && self.model.balance_outputs && self.network.input_count() > 0;
        if !has_fixed_ends || size > MAX_GATES_FOR_BLOCKS {
            return;
        }
        let rounds = (context.by_effort(ROUNDS) * GATES_FOR_ALL_ROUNDS).div_ceil(size.max(GATES_FOR_ALL_ROUNDS));
        for round in (0..rounds).take_while(|_| !context.should_stop()) {
            if round % 2 == 0 {
                self.move_blocks(Self::tie_by_chain, context);
            }
            let heat = if round < 2 { 0.0 } else { rng.f64() };
            self.anneal(
                sweeps,
                FIRST_TEMPERATURE + heat * (SHAKING_TEMPERATURE - FIRST_TEMPERATURE),
                &mut rng,
                context,
            );
            self.move_blocks(Self::tie_by_tree, context);
            best = self.better_of(best);
        }
    }

    /// Goes back to `best`, an area with its levels, unless the present ones are as good.
    fn better_of(&mut self, best: (f64, Vec<i32>)) -> (f64, Vec<i32>) {
        match self.area() {
            area if area <= best.0 => (area, self.levels.clone()),
            _ => {
                self.levels.clone_from(&best.1);
                best
            }
        }
    }

    /// Moves gates a stage at a time, by annealing on the area of the trees around them.
    fn anneal(&mut self, sweeps: usize, first_temperature: f64, rng: &mut fastrand::Rng, context: &Context) {
        let unit = self.model.buffer.map_or(0.0, |buffer| buffer.area);
        let mut areas: Vec<f64> =
            (0..self.levels.len()).map(|n| if n == 0 { 0.0 } else { self.tree_area(n) }).collect();
        for sweep in context.rounds(sweeps) {
            let temperature = first_temperature * unit * (1.0 - COOLING * sweep as f64 / sweeps as f64).max(0.0);
            for gate in self.network.gates().take_while(|gate| gate % 64 > 0 || !context.should_stop()) {
                let fanins = self.network.fanins(gate).iter().copied().map(Signal::index).filter(|&node| node > 0);
                let mut nodes = ArrayVec::<usize, MAX_NODES>::new();
                fanins
                    .chain([gate as usize])
                    .for_each(|node| nodes.extend((nodes.last() != Some(&node)).then_some(node)));
                if nodes.iter().any(|&node| self.readers[node].len() > MAX_READERS) {
                    continue;
                }
                let step =
                    if rng.bool() { 1 } else { -1 } * if rng.u8(..MOVES_A_LEAP) == 0 { rng.i32(LEAPS) } else { 1 };
                self.levels[gate as usize] += step;
                let moved: ArrayVec<f64, MAX_NODES> = nodes.iter().map(|&node| self.tree_area(node)).collect();
                let rise: f64 = nodes.iter().zip(&moved).map(|(&node, area)| area - areas[node]).sum();
                if anneal::accepts(rise as f32, temperature as f32, rng) {
                    nodes.iter().zip(moved).for_each(|(&node, area)| areas[node] = area);
                } else {
                    self.levels[gate as usize] -= step;
                }
            }
        }
    }
}
