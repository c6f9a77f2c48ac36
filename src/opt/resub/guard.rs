//! Rewiring under a circuit's own don't cares.

use super::schedule::NEVER;
use super::window::{Leaf, Root, Window};
use super::{Plan, Prices, walk};
use crate::network::{Gates, Mig, Network, Node, Signal};

/// Records gates as they are asked for, with no simplification.
impl Gates for Window {
    fn maj(&mut self, a: Signal, b: Signal, c: Signal) -> Signal {
        self.gates.push([a, b, c]);
        Signal::new((self.leaves.len() + self.gates.len()) as Node, false)
    }
}

/// A graph that agrees with `mig` on each output wherever that output of `dont_cares` is 0.
///
/// The whole graph is one window, in which a frozen OR gate hides each output on its don't cares.
pub(crate) fn rewire_with_dont_cares(mig: &Mig, dont_cares: &Mig, plan: &Plan, seed: u64) -> Mig {
    let plan = Plan { prices: Prices::default(), ..*plan };
    let arrivals = plan.timing.map_or(&[][..], |timing| timing.arrivals);
    let leaf = |input: usize| Leaf { ready: arrivals.get(input).map_or(0, |&time| time as i32), ..Leaf::default() };
    let mut window = Window { leaves: (0..mig.input_count()).map(leaf).collect(), ..Window::default() };
    let hidden = dont_cares.copy_into(&mut window, &mig.inputs());
    window.frozen.extend(0..window.gates.len());
    let due = plan.timing.map_or(NEVER - 1, |timing| timing.bound + timing.gate);
    for (output, hidden) in mig.copy_into(&mut window, &mig.inputs()).into_iter().zip(hidden) {
        window.frozen.push(window.gates.len());
        let signal = window.maj(output, hidden, Signal::TRUE);
        window.roots.push(Root { origin: 0, signal, read: [true, false], due: [due, NEVER] });
    }
    walk::improve(&mut window, &plan, seed);
    let fanins = [vec![[Signal::FALSE; 3]; 1 + mig.input_count()], window.gates].concat();
    let outputs: Vec<Signal> = window.roots.iter().map(|root| fanins[root.signal.index()][0]).collect();
    let mut rewired = Network::new(mig.input_count());
    let outputs = rewired.build_cones(&fanins, mig.input_count(), &outputs);
    rewired.set_outputs(outputs);
    rewired.to_mig().cleaned()
}
