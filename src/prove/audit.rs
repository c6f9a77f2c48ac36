//! A second prover, which shares no code with the first or with the optimiser: it only reads the two graphs' gates.
//!
//! Two gates become one only if they have the same operands, or if CaDiCaL has refuted both ways for them to differ.
//! Simulation merely chooses which pairs to ask about.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};

use super::{Budget, Outcome};
use crate::network::{Mig, Signal};
use crate::search::Context;

/// A variable's number, negative for its complement, as CaDiCaL takes it. Variable 1 is the constant 1.
type Literal = i32;
const TRUE: Literal = 1;

/// Words of random patterns.
const RANDOM_WORDS: usize = 16;
/// The conflicts of a query in the first pass, and their factor once a pass has learnt no new pattern.
const FIRST_CONFLICTS: i32 = 200;
const GROWTH: i32 = 6;
/// A solver is replaced once it has this many variables and has answered this many queries: each answer takes time
/// with all that it holds. Set on IWLS.
const STALE_VARIABLES: usize = 1500;
const STALE_QUERIES: usize = 40;

/// Variables 2 to `input_count + 1` are the inputs, and majority gates follow.
struct Graph {
    input_count: usize,
    gates: Vec<[Literal; 3]>,
    known: HashMap<[Literal; 3], Literal>,
}

/// The image of `literal`, given that of each variable.
fn image(images: &[Literal], literal: Literal) -> Literal {
    images[literal.unsigned_abs() as usize] * literal.signum()
}

impl Graph {
    fn new(input_count: usize) -> Self {
        Self { input_count, gates: Vec::new(), known: HashMap::new() }
    }

    fn first_gate(&self) -> usize {
        self.input_count + 2
    }

    fn operands(&self, variable: Literal) -> Option<[Literal; 3]> {
        Some(self.gates[(variable as usize).checked_sub(self.first_gate())?])
    }

    fn majority(&mut self, mut operands: [Literal; 3]) -> Literal {
        operands.sort_by_key(|literal| literal.abs());
        let [a, b, c] = operands;
        if a == b || b == c {
            return b;
        } else if a == -b {
            return c;
        } else if b == -c {
            return a;
        }
        let (sign, next) = (a.signum(), (self.first_gate() + self.gates.len()) as Literal);
        let key = operands.map(|literal| literal * sign);
        let variable = *self.known.entry(key).or_insert(next);
        if variable == next {
            self.gates.push(key);
        }
        variable * sign
    }

    /// Adds the gates of `mig`, and returns its outputs.
    fn read(&mut self, mig: &Mig) -> Vec<Literal> {
        let mut nodes: Vec<Literal> = [-TRUE].into_iter().chain(2..self.first_gate() as Literal).collect();
        let literal =
            |nodes: &[Literal], signal: Signal| nodes[signal.index()] * if signal.is_complemented() { -1 } else { 1 };
        for gate in mig.gates() {
            nodes.push(self.majority(mig.fanins(gate).map(|fanin| literal(&nodes, fanin))));
        }
        mig.outputs().iter().map(|&output| literal(&nodes, output)).collect()
    }

    /// Whether each variable lies below one of `roots`.
    fn cones(&self, roots: impl Iterator<Item = Literal>) -> Vec<bool> {
        let mut is_used = vec![false; self.first_gate() + self.gates.len()];
        roots.for_each(|root| is_used[root.unsigned_abs() as usize] = true);
        for (position, operands) in self.gates.iter().enumerate().rev() {
            if is_used[self.first_gate() + position] {
                operands.iter().for_each(|operand| is_used[operand.unsigned_abs() as usize] = true);
            }
        }
        is_used
    }

    /// For each variable, a digest of its values up to complement, and its sign on the first pattern.
    fn signatures(&self, patterns: &[Vec<u64>]) -> Vec<(u64, Literal)> {
        let mut signatures = vec![(0, 0); self.first_gate() + self.gates.len()];
        for inputs in patterns {
            let mut values = [&[0, !0], &inputs[..]].concat();
            for operands in &self.gates {
                let [a, b, c] =
                    operands.map(|operand| values[operand.unsigned_abs() as usize] ^ if operand < 0 { !0 } else { 0 });
                values.push(a & b | a & c | b & c);
            }
            for ((digest, sign), value) in signatures.iter_mut().zip(values) {
                if *sign == 0 {
                    *sign = if value & 1 == 1 { 1 } else { -1 };
                }
                let mut hasher = DefaultHasher::new();
                (*digest, if *sign > 0 { value } else { !value }).hash(&mut hasher);
                *digest = hasher.finish();
            }
        }
        signatures
    }
}

/// Stops the solver at the deadline.
struct Deadline(Context);

impl cadical::Callbacks for Deadline {
    fn terminate(&mut self) -> bool {
        self.0.should_stop()
    }
}

/// CaDiCaL, with the clauses of the gates that it has been asked about.
struct Oracle {
    solver: cadical::Solver<Deadline>,
    /// The solver's number for each variable that it holds.
    numbers: HashMap<Literal, Literal>,
    queries: usize,
}

enum Reply {
    Equal,
    /// On these values of some inputs, whatever the rest are.
    Differ(Vec<(usize, bool)>),
    Undecided,
}

impl Oracle {
    fn new(context: &Context) -> Self {
        let mut solver = cadical::Solver::new();
        solver.set_callbacks(Some(Deadline(context.clone())));
        solver.add_clause([TRUE]);
        Self { solver, numbers: HashMap::from([(TRUE, TRUE)]), queries: 0 }
    }

    /// The solver's literal for `root`, whose cone it then holds.
    fn load(&mut self, graph: &Graph, root: Literal) -> Literal {
        let mut unwritten = Vec::new();
        let mut number = |literal: Literal, unwritten: &mut Vec<(Literal, Literal)>| {
            let next = self.numbers.len() as Literal + 1;
            let own = *self.numbers.entry(literal.abs()).or_insert(next);
            if own == next {
                unwritten.push((literal.abs(), own));
            }
            own * literal.signum()
        };
        let loaded = number(root, &mut unwritten);
        while let Some((variable, gate)) = unwritten.pop() {
            let Some(operands) = graph.operands(variable) else { continue };
            let [a, b, c] = operands.map(|operand| number(operand, &mut unwritten));
            for (x, y) in [(a, b), (a, c), (b, c)] {
                self.solver.add_clause([gate, -x, -y]);
                self.solver.add_clause([-gate, x, y]);
            }
        }
        loaded
    }

    /// Whether `a` and `b` can differ while `free` is 0.
    fn compare(&mut self, graph: &Graph, literals: [Literal; 3], conflicts: i32, context: &Context) -> Reply {
        if self.numbers.len() > STALE_VARIABLES && self.queries > STALE_QUERIES {
            *self = Self::new(context);
        }
        self.queries += 1;
        let [a, b, free] = literals.map(|literal| self.load(graph, literal));
        for assumptions in [[a, -b, -free], [-a, b, -free]] {
            self.solver.set_limit("conflicts", conflicts).expect("CaDiCaL has a conflict limit");
            match self.solver.solve_with(assumptions) {
                Some(false) => self.solver.add_clause(assumptions.map(|literal| -literal)),
                None => return Reply::Undecided,
                Some(true) => {
                    let inputs = self
                        .numbers
                        .iter()
                        .filter(|(variable, _)| (2..graph.first_gate()).contains(&(**variable as usize)));
                    let value = |(&variable, &own): (&Literal, &Literal)| {
                        (variable as usize - 2, self.solver.value(own) == Some(true))
                    };
                    return Reply::Differ(inputs.map(value).collect());
                }
            }
        }
        Reply::Equal
    }
}

/// Each counterexample takes a bit for every input, and one often parts many pairs. So once a round has found this many,
/// it asks about ever fewer of its pairs, and leaves the rest to the next.
const FULL_ROUND_COUNTEREXAMPLES: usize = 256;

struct Audit<'a> {
    graph: Graph,
    /// For each output that is not yet proved: its position, both its forms, and where they may differ.
    claims: Vec<(usize, [Literal; 3])>,
    /// Words of values for each input: random ones, then with a counterexample in each bit.
    patterns: Vec<Vec<u64>>,
    counterexamples: usize,
    /// The conflicts of one query, and of all that were left undecided; a counterexample counts as one.
    conflicts: i32,
    wasted: u64,
    rng: fastrand::Rng,
    budget: &'a Budget,
}

impl Audit<'_> {
    fn is_exhausted(&self) -> bool {
        self.wasted >= self.budget.conflicts || self.budget.context.should_stop()
    }

    fn add_random_word(&mut self) {
        self.patterns.push((0..self.graph.input_count).map(|_| self.rng.u64(..)).collect());
    }

    fn remember(&mut self, values: &[(usize, bool)]) {
        let (word, bit) = (RANDOM_WORDS + self.counterexamples / 64, self.counterexamples % 64);
        if bit == 0 {
            self.add_random_word();
        }
        (self.counterexamples, self.wasted) = (self.counterexamples + 1, self.wasted + 1);
        for &(input, value) in values {
            self.patterns[word][input] = self.patterns[word][input] & !(1 << bit) | u64::from(value) << bit;
        }
    }

    /// Builds the open claims' logic again, with each gate replaced by the first that is proved equal to it.
    /// Returns false if it passed over some pairs.
    fn merge(&mut self) -> bool {
        let (known, mut is_full) = (self.counterexamples, true);
        let old = std::mem::replace(&mut self.graph, Graph::new(0));
        self.graph.input_count = old.input_count;
        let (is_used, signatures) =
            (old.cones(self.claims.iter().flat_map(|claim| claim.1)), old.signatures(&self.patterns));
        let (mut images, mut first_of_kind, mut oracle) = (vec![0], HashMap::new(), Oracle::new(&self.budget.context));
        let mut replaced: HashMap<Literal, Literal> = HashMap::new();
        for (variable, &(digest, sign)) in signatures.iter().enumerate().skip(1) {
            let mut own = match old.operands(variable as Literal) {
                Some(_) if !is_used[variable] => TRUE,
                Some(operands) => self.graph.majority(operands.map(|operand| image(&images, operand))),
                None => variable as Literal,
            };
            own = replaced.get(&own.abs()).map_or(own, |other| other * own.signum());
            if is_used[variable] || variable < old.first_gate() {
                let first = *first_of_kind.entry(digest).or_insert(own * sign) * sign;
                if first != own && self.rng.usize(..=self.counterexamples - known) > FULL_ROUND_COUNTEREXAMPLES {
                    is_full = false;
                } else if first != own && !self.is_exhausted() {
                    match oracle.compare(&self.graph, [own, first, -TRUE], self.conflicts, &self.budget.context) {
                        Reply::Equal => {
                            replaced.insert(own.abs(), first * own.signum());
                            own = first;
                        }
                        Reply::Differ(values) => self.remember(&values),
                        Reply::Undecided => self.wasted += self.conflicts as u64,
                    }
                }
            }
            images.push(own);
        }
        self.claims.iter_mut().for_each(|(_, claim)| *claim = claim.map(|literal| image(&images, literal)));
        is_full
    }

    /// Drops the claims that can be proved, or returns one that is false.
    fn settle(&mut self) -> Option<Outcome> {
        let mut oracle = Oracle::new(&self.budget.context);
        for (output, claim) in std::mem::take(&mut self.claims).into_iter().filter(|(_, claim)| claim[0] != claim[1]) {
            let reply = match self.is_exhausted() {
                true => Reply::Undecided,
                false => oracle.compare(&self.graph, claim, self.conflicts, &self.budget.context),
            };
            match reply {
                Reply::Equal => {}
                Reply::Differ(values) => {
                    let mut inputs = vec![false; self.graph.input_count];
                    values.into_iter().for_each(|(input, value)| inputs[input] = value);
                    return Some(Outcome::Different { inputs, output });
                }
                Reply::Undecided => {
                    self.wasted += self.conflicts as u64;
                    self.claims.push((output, claim));
                }
            }
        }
        None
    }
}

/// Whether two graphs with ports in the same order agree wherever `dont_cares` is 0.
pub fn audit(a: &Mig, b: &Mig, dont_cares: Option<&Mig>, budget: &Budget) -> Outcome {
    let mut graph = Graph::new(a.input_count());
    let (left, right) = (graph.read(a), graph.read(b));
    let free = dont_cares.map_or_else(|| vec![-TRUE; left.len()], |free| graph.read(free));
    let differ = (0..left.len()).filter(|&output| left[output] != right[output]);
    let claims = differ.map(|output| (output, [left[output], right[output], free[output]])).collect();
    let (patterns, rng) = (Vec::new(), fastrand::Rng::with_seed(budget.context.seed));
    let mut audit =
        Audit { graph, claims, patterns, counterexamples: 0, conflicts: FIRST_CONFLICTS, wasted: 0, rng, budget };
    (0..RANDOM_WORDS).for_each(|_| audit.add_random_word());
    while !audit.claims.is_empty() {
        if audit.is_exhausted() {
            return Outcome::Unknown;
        }
        let known = audit.counterexamples;
        if let Some(outcome) = audit.merge().then(|| audit.settle()).flatten() {
            return outcome;
        } else if audit.counterexamples == known {
            audit.conflicts = audit.conflicts.saturating_mul(GROWTH);
        }
    }
    Outcome::Equivalent
}
