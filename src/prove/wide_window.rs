//! Proofs by SAT on the gates near two signals, where a truth table would be too wide.
//!
//! Given the whole graph, a solver strays into the arithmetic below a late operand, though any value of it would do.

use rustc_hash::FxHashSet;

use super::Answer;
use super::light::LightSolver;
use crate::network::{Mig, Node, Signal};

// Tuning, set on EPFL's `div` and `sqrt`.

/// The gates of each window that is tried, and the conflicts of a query.
const WINDOWS: [usize; 3] = [16, 60, 250];
const CONFLICTS: u64 = 300;

/// The two signals as outputs of the `limit` gates that are fewest wires below them.
fn window(mig: &Mig, pair: [Signal; 2], limit: usize) -> Mig {
    let (mut gates, mut reached, mut seen) = (Vec::new(), Vec::new(), FxHashSet::from_iter([0]));
    reached.extend(pair.map(Signal::node).into_iter().filter(|&node| seen.insert(node)));
    let (mut leaves, mut next) = (Vec::new(), 0);
    while let Some(&node) = reached.get(next) {
        next += 1;
        if mig.is_gate(node) && gates.len() < limit {
            gates.push(node);
            reached.extend(mig.fanins(node).map(Signal::node).into_iter().filter(|&node: &Node| seen.insert(node)));
        } else {
            leaves.push(Signal::new(node, false));
        }
    }
    gates.sort_unstable();
    mig.extract(&leaves, &gates, &pair)
}

/// Whether the two are the same function of some cut, and the work that it took. A no proves nothing.
pub fn proves_equal(mig: &Mig, pair: [Signal; 2]) -> (bool, u64) {
    let mut spent = 0;
    for limit in WINDOWS {
        let (window, mut solver) = (window(mig, pair, limit), LightSolver::default());
        let [a, b] = [window.outputs()[0], window.outputs()[1]];
        let answer = match solver.solve(&window, &[a, !b], CONFLICTS) {
            Answer::Impossible => solver.solve(&window, &[!a, b], CONFLICTS),
            answer => answer,
        };
        spent += solver.work();
        if answer != Answer::Satisfiable {
            return (answer == Answer::Impossible, spent);
        }
    }
    (false, spent)
}
