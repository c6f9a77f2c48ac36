//! Rewiring under a circuit's own don't cares.

use super::region::{Leaf, Region, Root};
use super::schedule::NEVER;
use super::{Params, Prices, walk};
use crate::network::{Gates, Mig, Network, Node, Signal};

/// Records gates as they are asked for, with no simplification.
impl Gates for Region {
    fn maj(&mut self, a: Signal, b: Signal, c: Signal) -> Signal {
        self.gates.push([a, b, c]);
        Signal::new((self.leaves.len() + self.gates.len()) as Node, false)
    }
}

/// A graph that agrees with `mig` on each output wherever that output of `dont_cares` is 0.
///
/// The whole graph is one region, in which a frozen OR gate hides each output on its don't cares.
pub(crate) fn rewire_with_dont_cares(mig: &Mig, dont_cares: &Mig, params: &Params, seed: u64) -> Mig {
    let params = Params { prices: Prices::default(), ..*params };
    let arrivals = params.timing.map_or(&[][..], |timing| timing.arrivals);
    let leaf = |input: usize| Leaf { ready: arrivals.get(input).map_or(0, |&time| time as i32), ..Leaf::default() };
    let mut region = Region { leaves: (0..mig.input_count()).map(leaf).collect(), ..Region::default() };
    let hidden = dont_cares.copy_into(&mut region, &mig.inputs());
    region.frozen.extend(0..region.gates.len());
    let due = params.timing.map_or(NEVER - 1, |timing| timing.bound + timing.gate);
    for (output, hidden) in mig.copy_into(&mut region, &mig.inputs()).into_iter().zip(hidden) {
        region.frozen.push(region.gates.len());
        let signal = region.maj(output, hidden, Signal::TRUE);
        region.roots.push(Root { origin: 0, signal, read: [true, false], due: [due, NEVER] });
    }
    walk::improve(&mut region, &params, seed);
    let fanins = [vec![[Signal::FALSE; 3]; 1 + mig.input_count()], region.gates].concat();
    let outputs: Vec<Signal> = region.roots.iter().map(|root| fanins[root.signal.index()][0]).collect();
    let mut rewired = Network::new(mig.input_count());
    let outputs = rewired.build_cones(&fanins, mig.input_count(), &outputs);
    rewired.set_outputs(outputs);
    rewired.to_mig().cleaned()
}
