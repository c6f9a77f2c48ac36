//! Fresh starts from a circuit's function alone: its decision diagram, and counters for its symmetric inputs.

use super::polynomial::add_up;
use crate::network::{Bdd, Diagram, Gates, Mig, Signal};
use crate::opt::Run;

/// Steps of building a diagram, for each gate and besides, and as many of sifting it. Most of MCNC fits, and a
/// multiplier is given up within a few milliseconds.
const WORK: [usize; 2] = [60, 40_000];
const MAX_WORK: usize = 400_000;

/// A diagram with more nodes than this for each gate of the source has never won on MCNC.
const MAX_NODES_PER_GATE: usize = 3;

/// With few inputs any order will do to begin with, and each leads sifting to another result.
const MAX_SHUFFLED: usize = 16;

/// Fewer symmetric inputs are a matter for local rewriting.
const LEAST_COUNTED: usize = 5;

fn work(mig: &Mig) -> usize {
    (WORK[0] * mig.size() + WORK[1]).min(MAX_WORK)
}

/// The sifted diagram, built of multiplexers, unless it is too large.
pub(crate) fn diagram(mig: &Mig, run: &mut Run) -> Option<Mig> {
    if run.should_stop() {
        return None;
    }
    let mut order = mig.depth_first_inputs();
    if order.len() <= MAX_SHUFFLED {
        run.rng.shuffle(&mut order);
    }
    let mut diagram = Diagram::of(mig, order, work(mig)).filter(|_| !run.should_stop())?;
    diagram.sift(4 * work(mig), &mut run.rng);
    let flip = run.rng.bool();
    let decide = |new: &mut Mig, [select, low, high]: [Signal; 3]| match (low, high) {
        (Signal::FALSE, _) | (_, Signal::TRUE) => new.maj(select, low, high),
        (Signal::TRUE, _) | (_, Signal::FALSE) => new.maj(!select, low, high),
        _ => new.mux(select, high ^ flip, low ^ flip) ^ flip,
    };
    (diagram.size() <= MAX_NODES_PER_GATE * mig.size()).then(|| diagram.to_mig(decide).after(mig))
}

/// The ones among each group of symmetric inputs are counted, and a diagram on the counts does the rest.
pub(crate) fn symmetric(mig: &Mig, run: &mut Run) -> Option<Mig> {
    let groups = symmetric_groups(mig, run)?;
    // `outer` reads the count's digits in the places of a group's first inputs.
    let (mut outer, mut new) = (Mig::new(mig.input_count()), Mig::new(mig.input_count()));
    let (mut sorted, mut digits) = (outer.inputs(), new.inputs());
    for group in &groups {
        let count = add_up(&mut new, vec![group.clone()], run);
        let places: Vec<Signal> = group[..count.len()].iter().map(|member| Signal::new(member.node(), false)).collect();
        places.iter().zip(count).for_each(|(place, digit)| digits[place.index() - 1] = digit);
        for (rank, member) in group.iter().enumerate() {
            let exceeds =
                |above, (bit, &digit): (usize, &Signal)| outer.maj(above, digit, Signal::TRUE ^ (rank >> bit & 1 == 1));
            sorted[member.index() - 1] =
                places.iter().enumerate().fold(Signal::FALSE, exceeds) ^ member.is_complemented();
        }
    }
    let outputs = mig.copy_into(&mut outer, &sorted);
    outer.set_outputs(outputs);
    let outputs = diagram(&outer.cleaned(), run)?.copy_into(&mut new, &digits);
    new.set_outputs(outputs);
    Some(new.cleaned().after(mig))
}

/// Literals that can be exchanged at will. Simulation proposes each pair, and decision diagrams prove it.
fn symmetric_groups(mig: &Mig, run: &mut Run) -> Option<Vec<Vec<Signal>>> {
    /// Every pair is simulated.
    const MAX_INPUTS: usize = 64;
    if mig.input_count() > MAX_INPUTS {
        return None;
    }
    let mut bdd = Bdd::new(8 * work(mig));
    let variables = bdd.variables(&mig.depth_first_inputs());
    let functions = mig.copy_into(&mut bdd, &variables);
    let patterns: Vec<u64> = variables.iter().map(|_| run.rng.u64(..)).collect();
    let (values, mut groups) = (mig.simulate(&patterns), Vec::<Vec<Signal>>::new());
    for input in mig.inputs() {
        let mut is_symmetric = |first: Signal, literal: Signal| {
            let (mut words, mut swapped) = (patterns.clone(), variables.clone());
            let (i, j) = (first.index() - 1, literal.index() - 1);
            (words[i], words[j]) = (patterns[j] ^ literal.mask(), patterns[i] ^ literal.mask());
            (swapped[i], swapped[j]) =
                (variables[j] ^ literal.is_complemented(), variables[i] ^ literal.is_complemented());
            bdd.is_whole()
                && mig.simulate(&words) == values
                && mig.copy_into(&mut bdd, &swapped) == functions
                && bdd.is_whole()
        };
        let mut places = (0..groups.len()).flat_map(|group| [(group, input), (group, !input)]);
        match places.find(|&(group, literal)| is_symmetric(groups[group][0], literal)) {
            Some((group, literal)) => groups[group].push(literal),
            None => groups.push(vec![input]),
        }
    }
    groups.retain(|group| group.len() >= LEAST_COUNTED);
    (!groups.is_empty()).then_some(groups)
}
