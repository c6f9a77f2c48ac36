//! Satisfiability of a majority network, with each wide gate as a cardinality constraint.

use super::{Answer, Budget, HardSolver};
use crate::base::{Error, Result};
use crate::network::{Circuit, Gates, Mig, Network, Reach, Signal, simplify};

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Satisfaction {
    /// A value for each input and latch.
    By(Vec<bool>),
    Impossible,
    Unknown,
}

/// Builds a wide gate as the middle wire of Batcher's sorting network: n log² n comparators, on which
/// unit propagation finds all that "at least half of these" implies.
struct Counting(Mig);

impl Counting {
    /// Merges two lists that have their ones first.
    fn merge(&mut self, a: &[Signal], b: &[Signal]) -> Vec<Signal> {
        let mut merged = match (a, b) {
            ([], only) | (only, []) => return only.to_vec(),
            (&[a], &[b]) => return vec![self.or(a, b), self.and(a, b)],
            _ => Vec::with_capacity(a.len() + b.len()),
        };
        let [even, odd] = [0, 1].map(|first| {
            let [a, b] = [a, b].map(|list| list.iter().copied().skip(first).step_by(2).collect::<Vec<_>>());
            self.merge(&a, &b)
        });
        merged.push(even[0]);
        for (&x, &y) in odd.iter().zip(&even[1..]) {
            merged.extend([self.or(x, y), self.and(x, y)]);
        }
        merged.extend(odd.iter().skip(even.len() - 1).chain(even.iter().skip(odd.len() + 1)));
        merged
    }

    fn sorted(&mut self, signals: &[Signal]) -> Vec<Signal> {
        if signals.len() < 2 {
            return signals.to_vec();
        }
        let (low, high) = signals.split_at(signals.len() / 2);
        let (low, high) = (self.sorted(low), self.sorted(high));
        self.merge(&low, &high)
    }
}

impl Gates for Counting {
    fn maj(&mut self, a: Signal, b: Signal, c: Signal) -> Signal {
        self.0.maj(a, b, c)
    }

    fn wide_maj(&mut self, operands: &[Signal]) -> Signal {
        match *operands {
            [a, b, c] => self.maj(a, b, c),
            _ => self.sorted(operands)[operands.len() / 2],
        }
    }
}

/// The outputs on one input, by counting votes.
fn evaluate(network: &Network, inputs: &[bool]) -> Vec<bool> {
    let mut values = [&[false], inputs].concat();
    let value = |signal: &Signal, values: &[bool]| values[signal.index()] != signal.is_complemented();
    for operands in network.gates().map(|gate| network.fanins(gate)) {
        values.push(2 * operands.iter().filter(|operand| value(operand, &values)).count() > operands.len());
    }
    network.outputs().iter().map(|output| value(output, &values)).collect()
}

/// Whether some input makes every primary output 1. Such an input is checked on the circuit as given.
pub(crate) fn satisfy(circuit: &Circuit, budget: &Budget) -> Result<Satisfaction> {
    let simpler = simplify(&circuit.network, Reach { width: 3, may_deepen: true });
    let mut host = Counting(Mig::new(simpler.input_count()));
    let goals = simpler.copy_into(&mut host, &simpler.inputs());
    // Naming the constant makes the solver take in the graph even where there is no output.
    let goals = [&[Signal::TRUE], &goals[..circuit.outputs.len()]].concat();
    let mut solver = HardSolver::new(&budget.context);
    if goals.contains(&Signal::FALSE) {
        return Ok(Satisfaction::Impossible);
    }
    match solver.solve(&host.0, &goals, budget.conflicts) {
        Answer::Impossible => Ok(Satisfaction::Impossible),
        Answer::Undecided => Ok(Satisfaction::Unknown),
        Answer::Satisfiable => {
            let inputs = solver.inputs(&host.0);
            match evaluate(&circuit.network, &inputs)[..circuit.outputs.len()].contains(&false) {
                true => Err(Error::rejected("the solver's assignment does not satisfy the circuit")),
                false => Ok(Satisfaction::By(inputs)),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::network::random::*;

    #[test]
    fn the_sorting_network_gives_the_majority() {
        for width in (1..=15).step_by(2) {
            let (mut sorting, mut counting) = (Counting(Mig::new(width)), Mig::new(width));
            let inputs = counting.inputs();
            let outputs = (sorting.wide_maj(&inputs), counting.wide_maj(&inputs));
            sorting.0.set_outputs(vec![outputs.0]);
            counting.set_outputs(vec![outputs.1]);
            assert_eq!(sorting.0.truth_tables(), counting.truth_tables(), "{width}");
        }
    }

    #[test]
    fn the_answer_is_that_of_the_truth_table() {
        let mut answers = [0; 2];
        for_all(300, networks(5, 12, 9), |network| {
            let is_met = network.to_mig().truth_tables().iter().fold(!0, |all, table| all & table[0]) != 0;
            let circuit = circuit_around(network);
            let answer = satisfy(&circuit, &Budget::default()).unwrap();
            assert!(matches!((&answer, is_met), (Satisfaction::By(_), true) | (Satisfaction::Impossible, false)));
            answers[usize::from(is_met)] += 1;
        });
        assert!(answers.iter().all(|&count| count > 20), "{answers:?}");
    }
}
