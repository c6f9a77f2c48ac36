//! The pipeline stage of each gate, chosen so that few buffers are needed.

use super::fanout::{Rules, Tap};
use crate::io::BlockKind;
use crate::network::{Network, Node, Signal};
use crate::search::{Context, anneal};
use crate::tech::MajorityModel;

// Tuning, set on MCNC.

/// A gate beside a node with more readers than this stays put, since each try costs all of them.
const MAX_READERS: usize = 300;
/// In buffers. A hotter start loses the late schedule, which is already good.
const FIRST_TEMPERATURE: f64 = 0.5;
/// The temperature falls this much faster than the sweeps pass, so that the last of them only descend.
const COOLING: f64 = 1.3;
/// One move in so many is a leap of several stages, which crosses the splitters that a step cannot.
const MOVES_A_LEAP: u8 = 4;
const LEAPS: std::ops::Range<i32> = 2..5;

pub(super) struct Levels<'a> {
    network: &'a Network,
    model: &'a MajorityModel,
    pub rules: Rules,
    /// For each node, the gates that read it (or none, for an output), whether through an inverter,
    /// and the number of that edge: those of gates in order, then the outputs.
    readers: Vec<Vec<(Option<Node>, bool, usize)>>,
    /// Outputs stand at 0, and everything else before them.
    pub levels: Vec<i32>,
    pub edge_count: usize,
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
        let mut new = Self { network, model, rules: Rules::new(model), readers, levels, edge_count };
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

    /// The plain readers of `node` and those that need its inverter.
    pub fn taps(&self, node: usize) -> [Vec<Tap>; 2] {
        let mut taps = [Vec::new(), Vec::new()];
        let read = |&(reader, ..): &(Option<Node>, bool, usize)| reader.map(|gate| self.levels[gate as usize] - 1);
        // An output that need not wait for the others leaves with the node's last reader.
        let leaves = self.readers[node].iter().filter_map(read).max().filter(|_| !self.model.balance_outputs);
        for edge in &self.readers[node] {
            taps[usize::from(edge.1)].push(Tap { level: read(edge).or(leaves).unwrap_or(0), id: edge.2 });
        }
        taps
    }

    /// The area between `node` and its readers; infinite if there is no room for it.
    fn tree_area(&self, node: usize) -> f64 {
        let mut area = 0.0;
        let reached = self.rules.gather(&mut self.taps(node), self.levels[node], &mut |kind, _| {
            let device = if kind == BlockKind::Splitter { self.model.splitter } else { self.model.buffer };
            area += device.map_or(0.0, |cost| cost.area);
            0
        });
        if reached == self.levels[node] { area } else { f64::INFINITY }
    }

    /// Moves gates a stage at a time, by annealing on the area of the trees around them.
    pub fn settle(&mut self, sweeps: usize, context: &Context) {
        if sweeps == 0 || context.should_stop() {
            return;
        }
        let mut rng = fastrand::Rng::with_seed(0);
        let unit = self.model.buffer.map_or(0.0, |buffer| buffer.area);
        let mut areas: Vec<f64> =
            (0..self.levels.len()).map(|n| if n == 0 { 0.0 } else { self.tree_area(n) }).collect();
        let mut best = (areas.iter().sum::<f64>(), self.levels.clone());
        for sweep in context.rounds(sweeps) {
            let temperature = FIRST_TEMPERATURE * unit * (1.0 - COOLING * sweep as f64 / sweeps as f64).max(0.0);
            for gate in self.network.gates().take_while(|gate| gate % 64 > 0 || !context.should_stop()) {
                let fanins = self.network.fanins(gate).iter().copied().map(Signal::index).filter(|&node| node > 0);
                let mut nodes: Vec<usize> = fanins.chain([gate as usize]).collect();
                nodes.dedup();
                if nodes.iter().any(|&node| self.readers[node].len() > MAX_READERS) {
                    continue;
                }
                let step =
                    if rng.bool() { 1 } else { -1 } * if rng.u8(..MOVES_A_LEAP) == 0 { rng.i32(LEAPS) } else { 1 };
                self.levels[gate as usize] += step;
                let moved: Vec<f64> = nodes.iter().map(|&node| self.tree_area(node)).collect();
                let rise: f64 = nodes.iter().zip(&moved).map(|(&node, area)| area - areas[node]).sum();
                if anneal::accepts(rise as f32, temperature as f32, &mut rng) {
                    nodes.iter().zip(moved).for_each(|(&node, area)| areas[node] = area);
                } else {
                    self.levels[gate as usize] -= step;
                }
            }
            if areas.iter().sum::<f64>() < best.0 {
                best = (areas.iter().sum(), self.levels.clone());
            }
        }
        self.levels = best.1;
    }
}
