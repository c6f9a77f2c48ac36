//! The choices that steer the loom, and the search for good ones.

use fastrand::Rng;

use super::Objective;
use super::graph::Graph;
use super::loom::weave;
use super::sketch::Sketch;
use crate::network::{Mig, Node};
use crate::search::Context;

/// A search starts with this many random plans, and then changes the best.
const FRESH_PLANS: usize = 24;

#[derive(Clone)]
pub(super) struct Plan {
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

impl Plan {
    fn random(graph: &Graph, rng: &mut Rng) -> Self {
        let noise = [0.0, 1.0, 4.0][rng.usize(..3)];
        let mut keys: Vec<f32> = graph.levels.iter().map(|&level| level as f32 + noise * rng.f32()).collect();
        let root_order = rng.u8(..4);
        for (position, output) in graph.outputs.iter().enumerate() {
            let level = graph.levels[output.index()] as f32;
            if graph.readers[output.index()].is_empty() {
                keys[output.index()] = [level, -level, position as f32, -(position as f32)][usize::from(root_order)];
            }
        }
        Self {
            window: (2.0 * (keys.len().min(1000) as f32).powf(rng.f32())) as usize,
            outputs_south: rng.u8(..4) == 0,
            north_uses: [1, 2, 3, 4, 8, u32::MAX][rng.usize(..6)],
            late_north: rng.u8(..4) > 0,
            eager: rng.u8(..4) > 0,
            biases: vec![0; keys.len()],
            keys,
        }
    }

    fn mutated(&self, graph: &Graph, rng: &mut Rng) -> Self {
        let mut plan = self.clone();
        let nodes = plan.keys.len();
        let changes = 1 + rng.usize(..=nodes / 30);
        match rng.u8(..20) {
            0 | 1 => {
                plan.window = ((plan.window as f32 * (0.6 + 0.9 * rng.f32())) as usize + rng.usize(..2)).clamp(1, 2000)
            }
            2 => plan.north_uses = rng.u32(1..12),
            3..7 if !graph.outputs.is_empty() => {
                let [a, b] = [(); 2].map(|()| graph.outputs[rng.usize(..graph.outputs.len())].index());
                plan.keys[a] = plan.keys[b] + rng.f32() - 0.5;
            }
            7..14 => (0..changes).for_each(|_| plan.keys[rng.usize(..nodes)] += 8.0 * (rng.f32() - 0.5)),
            _ => (0..2 * changes).for_each(|_| plan.biases[rng.usize(..nodes)] = rng.i16(-8..=8)),
        }
        plan
    }

    fn height(&self, graph: &Graph, node: Node) -> i64 {
        i64::from(graph.heights[node as usize]) + i64::from(self.biases[node as usize])
    }

    /// Breaks the tie between a gate and its dual.
    pub fn prefers_dual(&self, gate: Node) -> bool {
        self.biases[gate as usize] % 2 != 0
    }

    /// Whether `gate` gets its host's column, which the `others` also read, while the host moves east.
    /// The longer chain of gates stays west, or every link would widen the layout.
    pub fn takes_column(&self, graph: &Graph, gate: Node, others: impl Iterator<Item = Node>) -> bool {
        others.map(|other| self.height(graph, other)).all(|height| height < self.height(graph, gate))
    }

    /// The gates in topological order, and the inputs on the north border from west to east.
    pub fn orders(&self, graph: &Graph) -> (Vec<Node>, Vec<Node>) {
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

/// A hill climb over plans, which can be taken up again.
pub(super) struct PlanSearch {
    pub graph: Graph,
    pub sketch: Sketch,
    pub score: f64,
    plan: Plan,
    rng: Rng,
    trials: usize,
}

impl PlanSearch {
    /// Fails with the estimated size if the first few plans all pass `max_tiles`.
    pub fn new(mig: &Mig, objective: Objective, seed: u64, max_tiles: u64) -> Result<Self, u64> {
        let (graph, mut rng) = (Graph::new(mig), Rng::with_seed(seed));
        let mut least = u64::MAX;
        for window in [32, 8, 128, 32] {
            let plan = Plan { window, ..Plan::random(&graph, &mut rng) };
            match weave(&graph, &plan, max_tiles, &mut 0) {
                Ok(sketch) => {
                    return Ok(Self { score: objective.of_sketch(&sketch), graph, sketch, plan, rng, trials: 0 });
                }
                Err(estimate) => least = least.min(estimate),
            }
        }
        Err(least)
    }

    /// Tries plans, and other groupings of gates if it may `regroup`, until the loom has taken `work` more steps.
    pub fn climb(&mut self, work: u64, regroup: bool, objective: Objective, context: &Context) {
        let (mut steps, nodes) = (0, self.graph.operands.len());
        while steps < work && !context.should_stop() {
            self.trials += 1;
            let mut exchanges = Vec::new();
            if regroup && self.trials > FRESH_PLANS && self.rng.u8(..5) < 2 {
                let wanted = 1 + self.rng.usize(..=nodes / 200 + 1);
                for _ in 0..20 * wanted {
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
            let plan = if self.trials <= FRESH_PLANS {
                Plan::random(&self.graph, &mut self.rng)
            } else if exchanges.is_empty() {
                self.plan.mutated(&self.graph, &mut self.rng)
            } else {
                self.plan.clone()
            };
            let limit = objective.slack() * (self.sketch.width * self.sketch.height) as u64;
            let woven =
                weave(&self.graph, &plan, limit, &mut steps).map(|sketch| (objective.of_sketch(&sketch), sketch));
            match woven.ok().filter(|(score, _)| *score <= self.score) {
                Some((score, sketch)) => (self.plan, self.sketch, self.score) = (plan, sketch, score),
                None => exchanges.into_iter().rev().for_each(|exchange| self.graph.exchange(exchange)),
            }
        }
    }
}
