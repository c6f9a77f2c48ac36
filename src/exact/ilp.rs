//! The integer programs of Ferraz's 3MS method: choose primitives to feed a fixed shape of gates.
//!
//! The thesis weighs the operands of inner gates into one sum, which is not always a true majority.
//! Here each inner gate has a binary variable for each row, and shapes may share gates.

use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use microlp::{ComparisonOp, Error, OptimizationDirection, SolveOptions, Variable};

use super::chain::Chain;
use super::primitives::{Primitive, primitives};
use super::problem::{Findings, Priority, Problem};
use super::rows::Rows;
use crate::network::{Gates, Network, Node, Signal};

/// The gates above the primitives, the output last: for each, the earlier ones that it reads.
type Shape = Vec<Vec<Signal>>;

/// Branch-and-bound nodes spent on inverters and literals, once a model is known to have a solution.
const POLISHING_NODES: u64 = 400;

/// The levels of each gate of `shape`, with primitives on the first.
fn levels(shape: &Shape) -> Vec<usize> {
    let mut levels: Vec<usize> = Vec::new();
    for links in shape {
        levels.push(1 + links.iter().map(|link| levels[link.index()]).max().unwrap_or(1));
    }
    levels
}

fn depth_of(shape: &Shape) -> usize {
    levels(shape).pop().unwrap_or(0)
}

/// Every shape of `count` gates in which all lead to the last.
fn shapes(count: usize, fanin: usize) -> Vec<Shape> {
    let mut shapes = vec![Shape::new()];
    for gate in 0..count {
        let grown = |shape: Shape| {
            let mut lists = vec![Vec::new()];
            for earlier in (0..gate as Node).map(|node| Signal::new(node, false)) {
                // The first reader of a gate decides which of it and its dual is meant.
                let signs = 1 + usize::from(shape.iter().flatten().any(|link| link.node() == earlier.node()));
                let reads = (1..=fanin / 2)
                    .flat_map(|times| [vec![earlier; times], vec![!earlier; times]].into_iter().take(signs));
                let longer: Vec<_> =
                    reads.flat_map(|read| lists.iter().map(move |list| [&list[..], &read].concat())).collect();
                lists.extend(longer.into_iter().filter(|list| list.len() <= fanin));
            }
            lists.into_iter().map(move |links| [&shape[..], &[links]].concat())
        };
        shapes = shapes.into_iter().flat_map(grown).filter(|shape| levels(shape).is_sorted()).collect();
    }
    shapes.retain(|shape| (1..count).all(|gate| shape.iter().flatten().any(|link| link.index() == gate - 1)));
    shapes
}

/// The time ran out, or the solver gave up.
struct Undecided;

/// The solver reads the clock seldom in a large model, so it is left to wind down by itself if it is late.
fn run_until(
    model: &Arc<microlp::Problem>,
    mip_gap: f64,
    node_limit: Option<u64>,
    end: Option<Instant>,
) -> Result<Option<microlp::Solution>, Error> {
    let mut options = SolveOptions::default();
    let time_limit = end.map(|end| end.saturating_duration_since(Instant::now()));
    (options.mip_gap, options.node_limit, options.time_limit) = (mip_gap, node_limit, time_limit);
    let (model, (sender, receiver)) = (Arc::clone(model), mpsc::channel());
    std::thread::spawn(move || _ = sender.send(model.solve_with(options).map(|outcome| outcome.into_solution().ok())));
    receiver.recv_timeout(time_limit.unwrap_or(Duration::MAX)).unwrap_or(Ok(None))
}

struct IlpSearch<'a> {
    problem: &'a Problem<4>,
    primitives: Vec<Primitive<4>>,
    end: Option<Instant>,
    findings: Findings,
}

/// For each gate of the shape and each primitive, how often it and its complement are read.
type Reads = Vec<Vec<[Variable; 2]>>;

impl IlpSearch<'_> {
    fn model(&self, shape: &Shape, most_gates: usize) -> (microlp::Problem, Reads) {
        let (fanin, target) = (self.problem.fanin as f64, self.problem.targets[0]);
        let minority = (fanin - 1.0) / 2.0;
        let mut model = microlp::Problem::new(OptimizationDirection::Minimize);
        let mut reads = vec![Vec::new(); shape.len()];
        let mut used = Vec::new();
        for primitive in &self.primitives {
            let literals = primitive.literals() as f64;
            let is_used = primitive.is_gate().then(|| model.add_binary_var(200.0 + literals));
            used.extend(is_used.map(|variable| (variable, 1.0)));
            for reads in &mut reads {
                let cost =
                    |sign| 10.0 * primitive.inverters(sign) as f64 + if is_used.is_some() { 0.0 } else { literals };
                let pair = [false, true].map(|sign| model.add_integer_var(cost(sign), (0.0, minority)));
                if let Some(is_used) = is_used {
                    model.add_constraint([(pair[0], 1.0), (pair[1], 1.0), (is_used, -minority)], ComparisonOp::Le, 0.0);
                }
                reads.push(pair);
            }
        }
        model.add_constraint(used, ComparisonOp::Le, most_gates as f64);
        for (links, reads) in shape.iter().zip(&reads) {
            let all: Vec<_> = reads.iter().flatten().map(|&read| (read, 1.0)).collect();
            model.add_constraint(all, ComparisonOp::Eq, fanin - links.len() as f64);
        }
        for row in (0..1 << self.problem.inputs).filter(|&row| target.care.has(row)) {
            // Whether each gate agrees with the target on this row; the last must.
            let agrees: Vec<Variable> = (1..shape.len()).map(|_| model.add_binary_var(0.0)).collect();
            for (gate, (links, reads)) in shape.iter().zip(&reads).enumerate() {
                let agreeing = |(primitive, pair): (&Primitive<4>, &[Variable; 2])| {
                    (pair[usize::from(primitive.table.has(row) != target.ones.has(row))], 1.0)
                };
                let mut votes: Vec<_> = self.primitives.iter().zip(reads).map(agreeing).collect();
                let sign = |link: Signal| if link.is_complemented() { -1.0 } else { 1.0 };
                votes.extend(
                    links.chunk_by(|a, b| a == b).map(|run| (agrees[run[0].index()], sign(run[0]) * run.len() as f64)),
                );
                let given = links.iter().filter(|link| link.is_complemented()).count() as f64;
                let Some(&own) = agrees.get(gate) else {
                    model.add_constraint(votes, ComparisonOp::Ge, minority + 1.0 - given);
                    continue;
                };
                votes.push((own, -minority - 1.0));
                model.add_constraint(votes.clone(), ComparisonOp::Ge, -given);
                model.add_constraint(votes, ComparisonOp::Le, minority - given);
            }
        }
        (model, reads)
    }

    fn network(&self, shape: &Shape, reads: &Reads, solution: &microlp::Solution) -> Network {
        let mut network = Network::new(self.problem.inputs);
        let mut gates: Vec<Signal> = Vec::new();
        for (links, reads) in shape.iter().zip(reads) {
            let mut operands: Vec<Signal> = links.iter().map(|link| link.through(&gates)).collect();
            for (primitive, pair) in self.primitives.iter().zip(reads) {
                for (&read, sign) in pair.iter().zip([false, true]) {
                    let times = solution.var_value(read).round() as usize;
                    operands.extend((0..times).map(|_| network.wide_maj(primitive.gate.operands()) ^ sign));
                }
            }
            gates.push(network.wide_maj(&operands));
        }
        network.set_outputs(gates.last().copied().into_iter().collect());
        network.cleaned()
    }

    fn offer(&mut self, network: Network) {
        let polished = |chain: Chain| {
            let (_, duals) = chain.fewest_inverters(usize::MAX, &mut || false)?;
            Some(chain.to_network(chain.inputs, duals))
        };
        let rivals = [self.findings.network.take(), Chain::of(&network).and_then(polished)];
        self.findings.network = rivals.into_iter().flatten().min_by_key(|rival| self.problem.priority.rank_of(rival));
    }

    /// Whether `shape` has a solution in which at most `most_gates` primitives are gates.
    fn solves(&mut self, shape: &Shape, most_gates: usize) -> Result<bool, Undecided> {
        if self.problem.context.should_stop() {
            return Err(Undecided);
        }
        let (model, reads) = self.model(shape, most_gates);
        let (model, end) = (Arc::new(model), self.end);
        let run = |mip_gap, node_limit| run_until(&model, mip_gap, node_limit, end);
        match run(1.0, None) {
            Ok(Some(first)) => {
                let better = run(0.0, Some(POLISHING_NODES)).ok().flatten();
                for solution in better.iter().chain([&first]) {
                    self.offer(self.network(shape, &reads, solution));
                }
                Ok(true)
            }
            Err(Error::Infeasible) => Ok(false),
            _ => Err(Undecided),
        }
    }

    /// The least depth up to 3, or else 4, by the models of two and three levels.
    fn least_depth(&mut self) -> Result<usize, Undecided> {
        for children in 0..=self.problem.fanin {
            let mut shape = vec![Vec::new(); children];
            shape.push((0..children as Node).map(|child| Signal::new(child, false)).collect());
            self.findings.bound = [depth_of(&shape), 2, 0, 0];
            if self.solves(&shape, self.problem.fanin.pow(2))? {
                return Ok(depth_of(&shape));
            }
        }
        Ok(4)
    }

    fn run(&mut self) -> Result<(), Undecided> {
        let Problem { fanin, priority, .. } = *self.problem;
        let target = self.problem.targets[0];
        let signed = self.primitives.iter().flat_map(|primitive| [(primitive, false), (primitive, true)]);
        let meets = |&(primitive, sign): &(&Primitive<4>, bool)| {
            target.errors(if sign { !primitive.table } else { primitive.table }) == Rows::NONE
        };
        for (operands, sign) in signed.filter(meets).map(|(primitive, sign)| (primitive.gate, sign)).collect::<Vec<_>>()
        {
            let mut network = Network::new(self.problem.inputs);
            let output = network.wide_maj(operands.operands()) ^ sign;
            network.set_outputs(vec![output]);
            self.offer(network);
        }
        if let Some(network) = &self.findings.network {
            self.findings.bound = priority.rank_of(network);
            return Ok(());
        }
        let least = if priority == Priority::Depth { self.least_depth()? } else { 2 };
        // Beyond this there are more shapes than could ever be solved.
        for size in 2..=if fanin == 3 { 7 } else { 5 } {
            let mut all: Vec<Shape> = (1..size).flat_map(|count| shapes(count, fanin)).collect();
            all.retain(|shape| priority == Priority::Size || depth_of(shape) <= least);
            all.sort_by_key(depth_of);
            for shape in &all {
                self.findings.bound = priority.rank([size, depth_of(shape).max(least), 0, 0]);
                let is_met = |network: &Network| priority.rank_of(network)[..2] == self.findings.bound[..2];
                if self.findings.network.as_ref().is_some_and(is_met) || self.solves(shape, size - shape.len())? {
                    return Ok(());
                }
            }
        }
        Ok(())
    }
}

/// For a problem of one output. Size and depth are settled; inverters and literals only made small.
pub fn solve(problem: &Problem<4>, end: Option<Instant>) -> Findings {
    let mut search = IlpSearch { problem, primitives: primitives(problem), end, findings: Findings::default() };
    // Whatever was settled before the solver stopped still stands.
    let _ = search.run();
    search.findings
}
