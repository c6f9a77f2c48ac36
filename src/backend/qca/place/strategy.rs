//! The choices that steer the row placer, and the search for good ones.

use fastrand::Rng;

use super::graph::IndexedMig;
use super::rows::{Unplaced, place_rows};
use super::sketch::Sketch;
use super::{Border, Objective};
use crate::network::{Mig, Node};
use crate::search::Context;

/// A search starts with this many random strategies, and then changes the best: breadth against depth.
const FRESH_STRATEGIES: usize = 24;
/// The windows of the first tries, which decide whether a netlist fits at all: a middling, a narrow and a wide one.
const FIRST_WINDOWS: [usize; 4] = [32, 8, 128, 32];
/// A wider window makes fuller rows, but costs time in each.
const MAX_WINDOW: usize = 2000;
/// The levels by which a fresh order may stray from the deepest-first one.
const ORDER_NOISE: [f32; 3] = [0.0, 1.0, 4.0];
/// What a fresh strategy may take for `north_uses`: from all inputs to none.
const NORTH_USES: [u32; 6] = [1, 2, 3, 4, 8, u32::MAX];
/// A change touches up to one in this many nodes, and a regrouping one in that many: longer steps are kept less often.
const NODES_A_CHANGE: usize = 30;
const NODES_AN_EXCHANGE: usize = 200;
/// How far a change moves a key or a bias, in levels.
const CHANGE_REACH: i16 = 8;
/// The random gates tried for each wanted exchange, as most have none.
const TRIES_AN_EXCHANGE: usize = 20;
/// Fifths of the trials that regroup gates rather than change the strategy.
const REGROUPING_FIFTHS: u8 = 2;

#[derive(Clone)]
pub(super) struct Strategy {
    /// How far past the most urgent gate, in the order, others may be placed: width against height.
    pub window: usize,
    /// Outputs keep their column down to the south border.
    pub outputs_south: bool,
    /// An input that finds no free column enters from the north.
    pub late_north: bool,
    /// Inputs with at least this many readers enter from the north.
    north_uses: u32,
    /// A gate that is the last reader of an operand follows at once.
    eager: bool,
    /// By node: the walk from the outputs visits the larger keys first.
    keys: Vec<f32>,
    /// By node: added to its height when it contends for a column.
    biases: Vec<i16>,
}

impl Strategy {
    fn random(graph: &IndexedMig, rng: &mut Rng) -> Self {
        let noise = ORDER_NOISE[rng.usize(..ORDER_NOISE.len())];
        let mut keys: Vec<f32> = graph.levels.iter().map(|&level| level as f32 + noise * rng.f32()).collect();
        let root_order = rng.u8(..4);
        for (position, output) in graph.outputs.iter().enumerate() {
            let level = graph.levels[output.index()] as f32;
            if graph.readers[output.index()].is_empty() {
                keys[output.index()] = [level, -level, position as f32, -(position as f32)][usize::from(root_order)];
            }
        }
        Self {
            window: (2.0 * (keys.len().min(MAX_WINDOW / 2) as f32).powf(rng.f32())) as usize,
            outputs_south: rng.u8(..4) == 0,
            north_uses: NORTH_USES[rng.usize(..NORTH_USES.len())],
            late_north: rng.u8(..4) > 0,
            eager: rng.u8(..4) > 0,
            biases: vec![0; keys.len()],
            keys,
        }
    }

    fn mutated(&self, graph: &IndexedMig, rng: &mut Rng) -> Self {
        let mut strategy = self.clone();
        let nodes = strategy.keys.len();
        let changes = 1 + rng.usize(..=nodes / NODES_A_CHANGE);
        // Most changes go to the order and the biases, which have the most to vary.
        match rng.u8(..20) {
            0 | 1 => {
                strategy.window =
                    ((strategy.window as f32 * (0.6 + 0.9 * rng.f32())) as usize + rng.usize(..2)).clamp(1, MAX_WINDOW)
            }
            2 => strategy.north_uses = rng.u32(1..12),
            3..7 if !graph.outputs.is_empty() => {
                let [a, b] = [(); 2].map(|()| graph.outputs[rng.usize(..graph.outputs.len())].index());
                strategy.keys[a] = strategy.keys[b] + rng.f32() - 0.5;
            }
            7..14 => (0..changes)
                .for_each(|_| strategy.keys[rng.usize(..nodes)] += f32::from(CHANGE_REACH) * (rng.f32() - 0.5)),
            _ => (0..2 * changes)
                .for_each(|_| strategy.biases[rng.usize(..nodes)] = rng.i16(-CHANGE_REACH..=CHANGE_REACH)),
        }
        strategy
    }

    fn height(&self, graph: &IndexedMig, node: Node) -> i64 {
        i64::from(graph.heights[node as usize]) + i64::from(self.biases[node as usize])
    }

    /// Breaks the tie between a gate and its dual.
    pub fn prefers_dual(&self, gate: Node) -> bool {
        self.biases[gate as usize] % 2 != 0
    }

    /// Whether `gate` gets its host's column, which the `others` also read, while the host moves east.
    /// The longer chain of gates stays west, or every link would widen the layout.
    pub fn takes_column(&self, graph: &IndexedMig, gate: Node, others: impl Iterator<Item = Node>) -> bool {
        others.map(|other| self.height(graph, other)).all(|height| height < self.height(graph, gate))
    }

    /// The gates in topological order, and the inputs on the north border from west to east.
    pub fn orders(&self, graph: &IndexedMig) -> (Vec<Node>, Vec<Node>) {
        let by_key = |a: &Node, b: &Node| self.keys[*a as usize].total_cmp(&self.keys[*b as usize]);
        let is_gate = |node: &Node| *node as usize > graph.input_count;
        let is_root = |node: &Node| is_gate(node) && graph.readers[*node as usize].is_empty();
        let mut stack: Vec<Node> = graph.outputs.iter().map(|output| output.node()).filter(is_root).collect();
        stack.sort_by(by_key);
        let (mut done, mut unread) = (vec![false; self.keys.len()], graph.uses.clone());
        let (mut order, mut north) = (Vec::with_capacity(done.len()), Vec::new());
        while let Some(&gate) = stack.last() {
            let missing = |gate: Node, done: &[bool]| {
                let operands = graph.operands[gate as usize].iter().map(|operand| operand.node());
                operands.filter(|node| is_gate(node) && !done[*node as usize]).max_by(by_key)
            };
            if let Some(operand) = missing(gate, &done) {
                stack.push(operand);
                continue;
            }
            stack.pop();
            if std::mem::replace(&mut done[gate as usize], true) {
                continue;
            }
            order.push(gate);
            for operand in graph.operands[gate as usize].iter().map(|operand| operand.index()) {
                unread[operand] -= 1;
                if !std::mem::replace(&mut done[operand], true) && graph.uses[operand] >= self.north_uses {
                    north.push(operand as Node);
                }
            }
            if self.eager {
                let operands = graph.operands[gate as usize].iter().map(|operand| operand.index());
                for node in operands.filter(|&node| unread[node] == 1).chain([gate as usize]) {
                    stack.extend(graph.readers[node].iter().filter(|&&reader| {
                        let operands = &graph.operands[reader as usize];
                        !done[reader as usize]
                            && operands.iter().all(|operand| done[operand.index()])
                            && operands.iter().any(|operand| unread[operand.index()] == 1)
                    }));
                }
            }
        }
        north.sort_by_key(|&input| -self.height(graph, input));
        (order, north)
    }
}

/// A hill climb over strategies, which can be taken up again.
pub(super) struct StrategySearch<'a> {
    border: &'a Border,
    pub graph: IndexedMig,
    pub sketch: Sketch,
    pub score: f64,
    strategy: Strategy,
    rng: Rng,
    trials: usize,
}

impl<'a> StrategySearch<'a> {
    /// Fails with the estimated size if the first few strategies all pass `max_tiles`.
    pub fn new(
        mig: &Mig,
        border: &'a Border,
        objective: Objective,
        seed: u64,
        max_tiles: u64,
        context: &Context,
    ) -> Result<Self, Unplaced> {
        let (graph, mut rng) = (IndexedMig::new(mig), Rng::with_seed(seed));
        let mut least = Unplaced::CutShort;
        for window in FIRST_WINDOWS {
            let strategy = Strategy { window, ..Strategy::random(&graph, &mut rng) };
            match place_rows(&graph, &strategy, max_tiles, &mut 0, context) {
                Ok(sketch) => {
                    return Ok(Self {
                        border,
                        score: objective.of_sketch(&sketch, border),
                        graph,
                        sketch,
                        strategy,
                        rng,
                        trials: 0,
                    });
                }
                Err(Unplaced::CutShort) => return Err(Unplaced::CutShort),
                Err(estimate) => least = least.min(estimate),
            }
        }
        Err(least)
    }

    /// Tries strategies, and other groupings of gates if it may `regroup`, until the row placer has taken `work` more steps.
    pub fn climb(&mut self, work: u64, regroup: bool, objective: Objective, context: &Context) {
        let (mut steps, nodes) = (0, self.graph.operands.len());
        while steps < work && !context.should_stop() {
            self.trials += 1;
            let mut exchanges = Vec::new();
            if regroup && self.trials > FRESH_STRATEGIES && self.rng.u8(..5) < REGROUPING_FIFTHS {
                let wanted = 1 + self.rng.usize(..=nodes / NODES_AN_EXCHANGE + 1);
                for _ in 0..TRIES_AN_EXCHANGE * wanted {
                    if let Some(exchange) = self
                        .graph
                        .find_exchange(self.rng.usize(..nodes), &mut self.rng)
                        .filter(|_| exchanges.len() < wanted)
                    {
                        self.graph.exchange(exchange);
                        exchanges.push(exchange);
                    }
                }
            }
            let strategy = if self.trials <= FRESH_STRATEGIES {
                Strategy::random(&self.graph, &mut self.rng)
            } else if exchanges.is_empty() {
                self.strategy.mutated(&self.graph, &mut self.rng)
            } else {
                self.strategy.clone()
            };
            let limit = objective.slack() * (self.sketch.width * self.sketch.height) as u64;
            let placed = place_rows(&self.graph, &strategy, limit, &mut steps, context)
                .map(|sketch| (objective.of_sketch(&sketch, self.border), sketch));
            match placed.ok().filter(|(score, _)| *score <= self.score) {
                Some((score, sketch)) => (self.strategy, self.sketch, self.score) = (strategy, sketch, score),
                None => exchanges.into_iter().rev().for_each(|exchange| self.graph.exchange(exchange)),
            }
        }
    }
}
