//! Reduced ordered binary decision diagrams with complemented edges, within a bound on the work.

use rustc_hash::FxHashMap;

use super::Mig;
use super::graph::{Normal, normalise};
use crate::network::{Gates, Node, PostOrder, Signal};
use crate::search::Context;

/// Steps between two looks at the time limit.
const STEPS_A_POLL: usize = 1024;

/// A node decides on the variable at its level; level 0 is on top.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Decision {
    pub level: u32,
    /// Never complemented in a stored node.
    pub low: Signal,
    pub high: Signal,
}

enum Task {
    Split([Signal; 3]),
    /// Joins the last two results as the majority of these operands, complemented if the flag is set.
    Join([Signal; 3], bool, u32),
}

/// Equal functions are equal signals, until the work runs out; from then on results mean nothing.
pub struct Bdd {
    nodes: Vec<Decision>,
    unique: FxHashMap<Decision, Node>,
    majorities: FxHashMap<[Signal; 3], Signal>,
    work_left: usize,
    context: Option<Context>,
    tasks: Vec<Task>,
    results: Vec<Signal>,
}

impl Gates for Bdd {
    fn maj(&mut self, a: Signal, b: Signal, c: Signal) -> Signal {
        self.tasks.push(Task::Split([a, b, c]));
        while let Some(task) = self.tasks.pop().filter(|_| self.work_left > 0) {
            match task {
                Task::Split(operands) => self.split(operands),
                Task::Join(operands, flip, level) => {
                    let [low, high] = [(); 2].map(|()| self.results.pop().unwrap_or_default());
                    let joined = self.decide(level, low, high);
                    self.majorities.insert(operands, joined);
                    self.results.push(joined ^ flip);
                }
            }
        }
        self.results.pop().unwrap_or_default()
    }
}

impl Bdd {
    /// `max_work` bounds the nodes too.
    pub fn new(max_work: usize) -> Self {
        let constant = Decision { level: u32::MAX, low: Signal::FALSE, high: Signal::FALSE };
        let (unique, majorities, tasks, results) = Default::default();
        Self { nodes: vec![constant], unique, majorities, work_left: max_work, context: None, tasks, results }
    }

    /// Its work also runs out when `context` stops.
    pub fn watching(max_work: usize, context: &Context) -> Self {
        Self { context: Some(context.clone()), ..Self::new(max_work) }
    }

    /// The outputs of `mig`, with its inputs from the top down in `order`; `None` if the work runs out.
    pub fn build(&mut self, mig: &Mig, order: &[usize]) -> Option<Vec<Signal>> {
        let variables = self.variables(order);
        let outputs = mig.copy_into(self, &variables);
        self.is_whole().then_some(outputs)
    }

    /// The function of each input, with all of them from the top down in `order`.
    pub fn variables(&mut self, order: &[usize]) -> Vec<Signal> {
        let mut variables = vec![Signal::FALSE; order.len()];
        for (level, &input) in (0..).zip(order) {
            variables[input] = self.decide(level, Signal::FALSE, Signal::TRUE);
        }
        variables
    }

    /// A node comes after its cofactors.
    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    /// Whether the work has not run out.
    pub fn is_whole(&self) -> bool {
        self.work_left > 0
    }

    /// The top decision of `function`, with its cofactors in that polarity.
    pub fn top(&self, function: Signal) -> Decision {
        let Decision { level, low, high } = self.nodes[function.index()];
        Decision { level, low: low ^ function.is_complemented(), high: high ^ function.is_complemented() }
    }

    fn decide(&mut self, level: u32, low: Signal, high: Signal) -> Signal {
        if low == high {
            return low;
        }
        let flip = low.is_complemented();
        let decision = Decision { level, low: low ^ flip, high: high ^ flip };
        let node = *self.unique.entry(decision).or_insert_with(|| {
            self.nodes.push(decision);
            self.nodes.len() as Node - 1
        });
        Signal::new(node, flip)
    }

    fn split(&mut self, [a, b, c]: [Signal; 3]) {
        let (operands, flip) = match normalise(a, b, c) {
            Normal::Trivial(signal) => return self.results.push(signal),
            Normal::Gate(operands, flip) => (operands, flip),
        };
        if let Some(&known) = self.majorities.get(&operands) {
            return self.results.push(known ^ flip);
        }
        self.work_left -= 1;
        if self.work_left.is_multiple_of(STEPS_A_POLL) && self.context.as_ref().is_some_and(Context::should_stop) {
            self.work_left = 0;
        }
        let tops = operands.map(|operand| self.top(operand));
        let level = tops[0].level.min(tops[1].level).min(tops[2].level);
        let cofactors = |half: fn(Decision) -> Signal| {
            Task::Split(std::array::from_fn(|i| if tops[i].level == level { half(tops[i]) } else { operands[i] }))
        };
        self.tasks.extend([Task::Join(operands, flip, level), cofactors(|top| top.low), cofactors(|top| top.high)]);
    }
}

impl Mig {
    /// The inputs as a walk from the deepest output meets them, shallow fanins first. A chain or an adder then has
    /// its last inputs on top, so that each link adds a few nodes above the diagram of the one before.
    pub fn depth_first_inputs(&self) -> Vec<usize> {
        let levels = self.levels();
        let mut roots: Vec<usize> = self.outputs().iter().map(|output| output.index()).collect();
        roots.sort_by_key(|&node| levels[node]);
        let (mut walk, mut is_seen, mut order) = (PostOrder::default(), vec![false; self.node_count()], Vec::new());
        walk.start((1..=self.input_count()).chain(roots));
        let operands = |node: usize| {
            let mut fanins = self.fanins(node as Node).map(Signal::index);
            fanins.sort_by_key(|&fanin| (levels[fanin], std::cmp::Reverse(fanin)));
            fanins
        };
        while let Some(node) = walk.next(operands, |node| node == 0 || is_seen[node]) {
            is_seen[node] = true;
            order.extend((!self.is_gate(node as Node)).then(|| node - 1));
        }
        order
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::network::random::*;

    #[test]
    fn signals_are_equal_exactly_if_their_functions_are() {
        for_all(100, migs(5, 60), |mut mig| {
            mig.set_outputs(mig.gates().flat_map(|gate| [false, true].map(|flip| Signal::new(gate, flip))).collect());
            let functions = Bdd::new(100_000).build(&mig, &mig.depth_first_inputs()).unwrap();
            let pairs: Vec<_> = functions.into_iter().zip(mig.truth_tables()).collect();
            assert!(pairs.iter().all(|a| pairs.iter().all(|b| (a.0 == b.0) == (a.1 == b.1))));
            assert!(mig.size() < 3 || Bdd::new(2).build(&mig, &mig.depth_first_inputs()).is_none());
        });
    }
}
