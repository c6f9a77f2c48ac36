//! Decision diagrams whose variables can change places, and Rudell's sifting on them.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::{Bdd, Mig};
use crate::network::{Node, Signal};

/// A variable moves on while the diagram is at most this many fifths of the smallest met. CUDD's default.
const GROWTH_FIFTHS: usize = 6;

#[derive(Clone, Copy, Default)]
struct Branch {
    input: usize,
    /// The low one is never complemented.
    children: [Signal; 2],
    readers: u32,
}

/// The outputs of a graph as one shared diagram.
#[derive(Clone)]
pub struct Diagram {
    branches: Vec<Branch>,
    /// For each input, its nodes by their children.
    rows: Vec<FxHashMap<[Signal; 2], Node>>,
    /// The inputs from the top down.
    order: Vec<usize>,
    outputs: Vec<Signal>,
    free: Vec<Node>,
    /// The nodes that swaps have visited.
    work: usize,
}

impl Diagram {
    /// `None` if building it in `order` takes more than `max_work`.
    pub fn of(mig: &Mig, order: Vec<usize>, max_work: usize) -> Option<Self> {
        let mut bdd = Bdd::new(max_work);
        let roots = bdd.build(mig, &order)?;
        let (branches, rows) = (vec![Branch::default()], vec![FxHashMap::default(); order.len()]);
        let mut diagram = Self { branches, rows, order, outputs: Vec::new(), free: Vec::new(), work: 0 };
        let mut is_used = vec![false; bdd.node_count()];
        roots.iter().for_each(|root| is_used[root.index()] = true);
        let top = |node: usize| bdd.top(Signal::new(node as Node, false));
        for node in (1..is_used.len()).rev() {
            if is_used[node] {
                (is_used[top(node).low.index()], is_used[top(node).high.index()]) = (true, true);
            }
        }
        let mut images = vec![Signal::FALSE; is_used.len()];
        for node in (1..is_used.len()).filter(|&node| is_used[node]) {
            let children = [top(node).low, top(node).high].map(|child| child.through(&images));
            images[node] = diagram.branch(diagram.order[top(node).level as usize], children);
            diagram.branches[images[node].index()].readers -= 1;
        }
        diagram.outputs = roots.iter().map(|root| root.through(&images)).collect();
        diagram.outputs.iter().for_each(|output| diagram.branches[output.index()].readers += 1);
        Some(diagram)
    }

    pub fn size(&self) -> usize {
        self.branches.len() - 1 - self.free.len()
    }

    /// The function with these cofactors, which gains a reader.
    fn branch(&mut self, input: usize, [low, high]: [Signal; 2]) -> Signal {
        let children = [low, high].map(|child| child ^ low.is_complemented());
        let found = match self.rows[input].get(&children) {
            _ if low == high => low,
            Some(&node) => Signal::new(node, low.is_complemented()),
            None => {
                let node = self.free.pop().unwrap_or_else(|| {
                    self.branches.push(Branch::default());
                    self.branches.len() as Node - 1
                });
                self.branches[node as usize] = Branch { input, children, readers: 0 };
                self.rows[input].insert(children, node);
                children.iter().for_each(|child| self.branches[child.index()].readers += 1);
                Signal::new(node, low.is_complemented())
            }
        };
        self.branches[found.index()].readers += 1;
        found
    }

    /// Exchanges the variables at `level` and below it. Every node keeps its function.
    fn swap(&mut self, level: usize) {
        let (upper, lower) = (self.order[level], self.order[level + 1]);
        self.order.swap(level, level + 1);
        self.work += 1 + self.rows[upper].len();
        let reads_lower =
            |branches: &[Branch], child: &Signal| !child.is_constant() && branches[child.index()].input == lower;
        let moves =
            |children: &[Signal; 2], _: &mut Node| children.iter().any(|child| reads_lower(&self.branches, child));
        let moved: Vec<_> = self.rows[upper].extract_if(moves).collect();
        for (old, node) in moved {
            let [low, high] = old.map(|child| match reads_lower(&self.branches, &child) {
                true => self.branches[child.index()].children.map(|below| below ^ child.is_complemented()),
                false => [child; 2],
            });
            let children = [0, 1].map(|value| self.branch(upper, [low[value], high[value]]));
            (self.branches[node as usize].input, self.branches[node as usize].children) = (lower, children);
            self.rows[lower].insert(children, node);
            // Only a node of the lower row can lose its last reader, as the new nodes read what it read.
            for child in old {
                self.branches[child.index()].readers -= 1;
                let Branch { children, readers, .. } = self.branches[child.index()];
                if readers == 0 && !child.is_constant() {
                    self.rows[lower].remove(&children);
                    children.iter().for_each(|below| self.branches[below.index()].readers -= 1);
                    self.free.push(child.node());
                }
            }
        }
    }

    /// Moves each variable to its best place, in random turn, until nothing is gained or `max_work` is spent.
    pub fn sift(&mut self, max_work: usize, rng: &mut Rng) {
        let (end, mut before) = (self.work + max_work, usize::MAX);
        while self.size() < before {
            before = self.size();
            let mut inputs = self.order.clone();
            rng.shuffle(&mut inputs);
            for input in inputs {
                if self.work < end && !self.rows[input].is_empty() {
                    self.sift_one(input);
                }
            }
        }
    }

    fn sift_one(&mut self, input: usize) {
        let mut level = self.order.iter().position(|&other| other == input).unwrap_or_default();
        let (start, mut best) = (level, (self.size(), level));
        let is_near = |size: usize, least: usize| 5 * size <= GROWTH_FIFTHS * least + 10;
        while level + 1 < self.order.len() && is_near(self.size(), best.0) {
            self.swap(level);
            level += 1;
            best = std::cmp::min_by_key((self.size(), level), best, |place| place.0);
        }
        while level > 0 && (level > start || is_near(self.size(), best.0)) {
            level -= 1;
            self.swap(level);
            best = std::cmp::min_by_key(best, (self.size(), level), |place| place.0);
        }
        (level..best.1).for_each(|level| self.swap(level));
    }

    /// Builds each node by `decide(graph, [input, low, high])`, from the bottom up.
    pub fn to_mig(&self, mut decide: impl FnMut(&mut Mig, [Signal; 3]) -> Signal) -> Mig {
        let (mut mig, mut images) = (Mig::new(self.order.len()), vec![Signal::FALSE; self.branches.len()]);
        for &input in self.order.iter().rev() {
            for (children, &node) in &self.rows[input] {
                let operands = [mig.input(input), children[0].through(&images), children[1].through(&images)];
                images[node as usize] = decide(&mut mig, operands);
            }
        }
        mig.set_outputs(self.outputs.iter().map(|output| output.through(&images)).collect());
        mig.cleaned()
    }
}
