//! Property tests: their runner, and random graphs that shrink gate by gate when a test fails.

use std::cell::RefCell;

pub use proptest::collection::vec;
pub use proptest::prelude::{Strategy, any};
pub use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

use super::{Circuit, Gates, Mig, Network, Signal, numbered, unmoved};

/// Runs `test` on the same `cases` values every time, and reports the simplest on which it panics.
pub fn for_all<S: Strategy>(cases: u32, strategy: S, test: impl FnMut(S::Value)) {
    let config = Config { cases, max_shrink_iters: 2000, failure_persistence: None, ..Config::default() };
    let mut runner = TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::XorShift));
    let test = RefCell::new(test);
    let outcome = runner.run(&strategy, |value| {
        test.borrow_mut()(value);
        Ok(())
    });
    outcome.unwrap_or_else(|failure| panic!("{failure}"));
}

/// Whether an operand is one of the latest signals, which makes graphs deep; which; and whether it is complemented.
type Pick = (bool, Index, bool);

fn picked(pool: &[Signal], latest: usize, (is_late, index, is_complemented): Pick) -> Signal {
    *index.get(&pool[if is_late { pool.len().saturating_sub(latest) } else { 0 }..]) ^ is_complemented
}

/// Graphs of up to `max_inputs` inputs and about `max_gates` gates. Constant, repeated and
/// pass-through outputs, unused inputs and graphs with no gates all occur.
pub fn migs(max_inputs: usize, max_gates: usize) -> impl Strategy<Value = Mig> {
    let (gates, outputs) = (vec((0..8, any::<[Pick; 3]>()), 0..=max_gates), vec(any::<Pick>(), 1..=6));
    (1..=max_inputs, gates, outputs).prop_map(|(inputs, gates, outputs)| {
        let (mut mig, mut pool) = (Mig::new(inputs), unmoved(1 + inputs));
        for (kind, picks) in gates {
            let [a, b, c] = picks.map(|pick| picked(&pool, 6, pick));
            pool.push(match kind {
                0..4 => mig.maj(a, b, c),
                4..7 => mig.and(a, b),
                _ => mig.xor(a, b),
            });
        }
        mig.set_outputs(outputs.into_iter().map(|pick| picked(&pool, 6, pick)).collect());
        mig.cleaned()
    })
}

/// Gates of up to `width` inputs often take most of them from the gate before, so that the axioms find matches.
pub fn networks(inputs: usize, max_gates: usize, width: usize) -> impl Strategy<Value = Network> {
    let gate = (1..=width / 2, any::<[Index; 2]>(), vec(any::<Pick>(), width));
    (vec(gate, max_gates / 2..=max_gates), any::<[bool; 3]>()).prop_map(move |(gates, signs)| {
        let (mut network, mut operands) = (Network::new(inputs), vec![Signal::FALSE]);
        for (half, [turn, kept], picks) in gates {
            let (count, pool, turn) = (2 * half + 1, unmoved(network.node_count()), turn.index(operands.len()));
            operands.rotate_left(turn);
            operands.truncate(kept.index(count));
            operands.extend(picks[operands.len()..count].iter().map(|&pick| picked(&pool, 3, pick)));
            network.wide_maj(&operands);
        }
        let latest = unmoved(network.node_count()).into_iter().rev();
        network.set_outputs(latest.zip(signs).map(|(signal, sign)| signal ^ sign).collect());
        network.cleaned()
    })
}

/// Ports `x…` and `y…` around `network`.
pub fn circuit_around(network: Network) -> Circuit {
    Circuit::new("test", numbered("x", network.input_count()), numbered("y", network.outputs().len()), network)
}

pub fn circuit_of(mig: &Mig) -> Circuit {
    circuit_around(Network::from_mig(mig, |_| false))
}
