//! Hard queries about a graph, put to CaDiCaL.

use super::Answer;
use crate::network::{Mig, PostOrder, Signal};
use crate::search::Context;

/// Stops the solver at the deadline, and counts its conflicts by the clauses that it learns.
struct Watch {
    context: Context,
    conflicts: u64,
}

impl cadical::Callbacks for Watch {
    fn terminate(&mut self) -> bool {
        self.context.should_stop()
    }

    fn max_length(&self) -> i32 {
        i32::MAX
    }

    fn learn(&mut self, _clause: &[i32]) {
        self.conflicts += 1;
    }
}

/// An incremental solver that takes in the cones of the signals that it is asked about.
pub struct HardSolver {
    solver: cadical::Solver<Watch>,
    /// For each node; 0 if it is not loaded.
    variables: Vec<i32>,
    variable_count: i32,
}

impl HardSolver {
    pub fn new(context: &Context) -> Self {
        let mut solver = cadical::Solver::new();
        solver.set_callbacks(Some(Watch { context: context.clone(), conflicts: 0 }));
        solver.add_clause([-1]);
        Self { solver, variables: vec![1], variable_count: 1 }
    }

    fn literal(&self, signal: Signal) -> i32 {
        if signal.is_complemented() { -self.variables[signal.index()] } else { self.variables[signal.index()] }
    }

    fn load(&mut self, mig: &Mig, root: Signal) {
        self.variables.resize(mig.node_count(), 0);
        let (mut walk, operands) = (PostOrder::default(), |node| mig.fanins(node).map(Signal::node));
        walk.start([root.node()]);
        while let Some(node) = walk.next(operands, |node| self.variables[node as usize] != 0) {
            let fanins = mig.fanins(node);
            self.variable_count += 1;
            self.variables[node as usize] = self.variable_count;
            let (gate, [a, b, c]) = (self.variable_count, fanins.map(|fanin| self.literal(fanin)));
            if !mig.is_gate(node) {
                self.solver.reserve(gate);
            } else if fanins[0].is_constant() {
                for clause in [&[-gate, b][..], &[-gate, c], &[gate, -b, -c]] {
                    self.solver.add_clause(clause.iter().copied());
                }
            } else {
                for (x, y) in [(a, b), (a, c), (b, c)] {
                    self.solver.add_clause([gate, -x, -y]);
                    self.solver.add_clause([-gate, x, y]);
                }
            }
        }
    }

    /// Whether all of `goals` can be 1 at once. `mig` may have grown since the last call.
    pub fn solve(&mut self, mig: &Mig, goals: &[Signal], max_conflicts: u64) -> Answer {
        for &goal in goals {
            self.load(mig, goal);
        }
        let literals: Vec<i32> = goals.iter().map(|&goal| self.literal(goal)).collect();
        let limit = i32::try_from(max_conflicts).unwrap_or(i32::MAX);
        self.solver.set_limit("conflicts", limit).expect("CaDiCaL has a conflict limit");
        match self.solver.solve_with(literals.iter().copied()) {
            Some(true) => Answer::Satisfiable,
            Some(false) => {
                self.solver.add_clause(literals.iter().map(|literal| -literal));
                Answer::Impossible
            }
            None => Answer::Undecided,
        }
    }

    /// After a satisfiable query, the value of each input; those outside its cones are 0.
    pub fn inputs(&self, mig: &Mig) -> Vec<bool> {
        let value = |&variable: &i32| variable != 0 && self.solver.value(variable) == Some(true);
        self.variables[1..=mig.input_count()].iter().map(value).collect()
    }

    /// What one conflict counts for in a budget; it takes longer in a larger formula.
    pub fn conflict_weight(&self) -> u64 {
        1 + self.variable_count as u64 / 1500
    }

    pub fn conflicts(&mut self) -> u64 {
        self.solver.get_callbacks().map_or(0, |watch| watch.conflicts)
    }
}
