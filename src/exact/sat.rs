//! One function from a given number of three-input gates, as a SAT problem under a conflict limit.

use super::chain::{Chain, Gate};
use crate::base::Basis;
use crate::network::{Node, Signal};

struct Operand {
    /// For each earlier node, whether it is the one read.
    reads: Vec<i32>,
    complemented: i32,
}

struct Formula {
    solver: cadical::Solver,
    variables: i32,
}

impl Formula {
    fn fresh(&mut self) -> i32 {
        self.variables += 1;
        self.variables
    }

    fn add(&mut self, clause: &[i32]) {
        self.solver.add_clause(clause.iter().copied());
    }

    /// Three operands among `nodes`, in rising order. Under the AND basis the first is the constant.
    fn operands(&mut self, nodes: usize, basis: Basis) -> [Operand; 3] {
        let operands =
            [(); 3].map(|()| Operand { reads: (0..nodes).map(|_| self.fresh()).collect(), complemented: self.fresh() });
        for operand in &operands {
            self.add(&operand.reads);
        }
        for pair in operands.windows(2) {
            for (low, high) in (0..nodes).flat_map(|low| (0..=low).map(move |high| (low, high))) {
                self.add(&[-pair[0].reads[low], -pair[1].reads[high]]);
            }
        }
        if basis == Basis::And {
            self.add(&[operands[0].reads[0]]);
        }
        // By Ω.I, any gate can be turned so that one operand is plain.
        self.add(&[-operands[0].complemented]);
        operands
    }

    /// The output of a gate, given the value of each earlier node on one row.
    fn majority(&mut self, operands: &[Operand; 3], values: &[i32]) -> i32 {
        let [a, b, c] = operands.each_ref().map(|operand| {
            let (plain, seen, flipped) = (self.fresh(), self.fresh(), operand.complemented);
            for (&reads, &value) in operand.reads.iter().zip(values) {
                self.add(&[-reads, -value, plain]);
                self.add(&[-reads, value, -plain]);
            }
            for (x, y) in [(1, 1), (1, -1), (-1, 1), (-1, -1)] {
                self.add(&[x * plain, y * flipped, -x * y * seen]);
            }
            seen
        });
        let output = self.fresh();
        for (x, y) in [(a, b), (a, c), (b, c)] {
            self.add(&[output, -x, -y]);
            self.add(&[-output, x, y]);
        }
        output
    }
}

/// A network of exactly `size` gates for `table`, which depends on all of its `inputs`, if one is
/// found within `conflicts`.
pub fn find_chain(table: u64, inputs: usize, size: usize, basis: Basis, conflicts: i32) -> Option<Chain> {
    let mut formula = Formula { solver: cadical::Solver::new(), variables: 0 };
    let (truth, flipped) = (formula.fresh(), formula.fresh());
    formula.add(&[truth]);
    let gates: Vec<[Operand; 3]> = (0..size).map(|gate| formula.operands(1 + inputs + gate, basis)).collect();
    for node in 1..inputs + size {
        let readers: Vec<i32> = gates.iter().flatten().filter_map(|operand| operand.reads.get(node).copied()).collect();
        formula.add(&readers);
    }
    for row in 0..1 << inputs {
        let bits = (0..=inputs).map(|node| if row << 1 >> node & 1 == 1 { truth } else { -truth });
        let mut values: Vec<i32> = bits.collect();
        for operands in &gates {
            let output = formula.majority(operands, &values);
            values.push(output);
        }
        let right = if table >> row & 1 == 1 { values[inputs + size] } else { -values[inputs + size] };
        formula.add(&[right, flipped]);
        formula.add(&[-right, -flipped]);
    }
    let mut solver = formula.solver;
    solver.set_limit("conflicts", conflicts).expect("CaDiCaL has a conflict limit");
    solver.solve().filter(|&found| found)?;
    let holds = |variable: i32| solver.value(variable) == Some(true);
    let signal = |operand: &Operand| {
        let node = operand.reads.iter().position(|&reads| holds(reads))?;
        Some(Signal::new(node as Node, holds(operand.complemented)))
    };
    let gates = gates.iter().map(|operands| operands.iter().map(signal).collect()).collect::<Option<Vec<Gate>>>()?;
    Some(Chain { inputs, gates, outputs: vec![Signal::new((inputs + size) as Node, holds(flipped))] })
}
