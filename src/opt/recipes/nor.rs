//! Fewest NOR and NOT gates. An AND of two complements is a NOR, so the graph keeps to AND gates, and each node that one
//! of them reads plain, or an output reads complemented, costs a NOT.

use super::shrink;
use crate::network::{Gates, Mig, Network, Signal};
use crate::opt::Run;
use crate::opt::passes::adders::{Adder, find_adders};
use crate::opt::passes::windows::{EXHAUSTIVE, SMALL, sampled};
use crate::opt::resub::{Prices, Shape, rewire_counted};

// Tuning, set on ISCAS'85 and EPFL. Work is in units of about a nanosecond.

/// The windows, sweeps and greatest heat of the walks, which take turns.
const WALKS: [(Shape, usize, f32); 4] =
    [(SMALL, 40, 0.3), (Shape { leaves: 6, gates: 40 }, 80, 0.4), (EXHAUSTIVE, 30, 0.3), (sampled(300), 4, 0.0)];
/// By effort, the work for each gate, and its cap: time against gates. A small graph gets that of so many gates more.
const WORK_A_GATE: [u64; 3] = [0, 1_500_000, 20_000_000];
const MAX_WORK: [u64; 3] = [0, 6_000_000_000, 100_000_000_000];
const SPARE_GATES: u64 = 30;
/// One such part of the work shows which start is better.
const TRIAL_PARTS: u64 = 4;
/// A source with more gates than this factor allows is no rival to its shrunk form.
const MAX_SOURCE_FACTOR: usize = 2;
const FAST_SWEEPS: usize = 8;

fn nor_count(mig: &Mig) -> usize {
    let mut is_inverted = vec![false; mig.node_count()];
    let read = mig.gates().flat_map(|gate| mig.fanins(gate).map(|fanin| !fanin)).chain(mig.outputs().iter().copied());
    read.for_each(|signal| is_inverted[signal.index()] |= signal.is_complemented());
    mig.size() + is_inverted[1..].iter().filter(|&&inverted| inverted).count()
}

/// The four NORs of an XNOR: of both operands, of each with that, and of those two.
fn xnor(new: &mut Mig, a: Signal, b: Signal) -> [Signal; 4] {
    let neither = new.and(!a, !b);
    let [only_b, only_a] = [a, b].map(|operand| new.and(!operand, !neither));
    [neither, only_b, only_a, new.and(!only_a, !only_b)]
}

/// Each XOR as four NORs, and each full adder as nine, in whichever polarities its inputs are at hand. A walk can't get
/// there: along a carry chain, all stages must change at once.
fn with_nor_adders(mig: &Mig) -> Option<Mig> {
    let mut adders: Vec<Option<Adder>> = vec![None; mig.node_count()];
    for adder in find_adders(mig) {
        adder.carry.iter().chain([&adder.sum]).for_each(|output| adders[output.index()] = Some(adder));
    }
    adders.iter().any(Option::is_some).then(|| {
        mig.rebuilt(|new, gate, images| {
            let given = adders[gate as usize].map(|adder| (adder, adder.inputs.map(|input| input.through(images))));
            let Some((adder, mut inputs)) = given.filter(|(_, [a, b, _])| !a.is_constant() && !b.is_constant()) else {
                let [a, b, c] = mig.fanins(gate).map(|fanin| fanin.through(images));
                return new.maj(a, b, c);
            };
            let is_odd = |input: Signal| {
                inputs.iter().filter(|other| other.is_complemented() == input.is_complemented()).count() == 1
            };
            if let Some(odd) = inputs.iter().position(|&input| is_odd(input)).filter(|_| !inputs[2].is_constant()) {
                inputs.swap(odd, 2);
            }
            let ([a, b, c], flips) =
                (inputs.map(|input| input ^ input.is_complemented()), inputs.map(Signal::is_complemented));
            let [neither, .., equal] = xnor(new, a, b);
            let [without_c, with_c, _, sum] = if c.is_constant() { [c, c, c, !equal] } else { xnor(new, equal, c) };
            match adder.sum.node() == gate {
                true => sum ^ (flips[0] ^ flips[1] ^ flips[2] ^ adder.sum.is_complemented()),
                false if c.is_constant() => new.maj(inputs[0], inputs[1], inputs[2]),
                false => new.and(!neither, !if flips[2] == flips[0] { without_c } else { with_c }) ^ flips[0],
            }
        })
    })
}

fn walked(mig: &Mig, work: u64, run: &mut Run) -> Mig {
    let (mut best, mut current, mut spent) = (mig.clone(), mig.clone(), 0);
    for (shape, sweeps, heat) in WALKS.into_iter().cycle().take_while(|_| !run.context.should_stop()) {
        let heat = heat * (1.0 + run.rng.f32()) / 2.0;
        let mut params = run.params(shape, if work == 0 { FAST_SWEEPS } else { sweeps }, heat);
        params.prices = Prices { inverter: 1.0, reads_complements: true, ..Prices::default() };
        let (network, cost) = rewire_counted(&Network::from_mig(&current, |_| false), &params, &mut run.rng);
        (current, spent) = (network.to_mig(), spent + cost);
        if nor_count(&current) <= nor_count(&best) {
            best = current.clone();
        }
        run.context
            .monitor
            .update(|progress| (progress.done, progress.total) = (spent.min(work) as usize, work as usize));
        if spent >= work {
            break;
        }
    }
    best
}

/// The best graphs found, the best first; the others share less, and so may need fewer values at once.
/// `mig` and the run keep to AND gates.
pub(crate) fn fewest_nors(mig: &Mig, run: &mut Run) -> Vec<Mig> {
    let shrunk = shrink(mig, run);
    let work = (run.by_effort(WORK_A_GATE) * (shrunk.size() as u64 + SPARE_GATES)).min(run.by_effort(MAX_WORK));
    let mut starts = vec![shrunk];
    starts.extend((mig.size() <= MAX_SOURCE_FACTOR * starts[0].size()).then(|| mig.clone()));
    starts.extend(Vec::from_iter(starts.iter().filter_map(with_nor_adders)));
    let mut starts = run.each(&starts, |start, run| walked(start, 0, run));
    starts.sort_by_key(nor_count);
    starts.truncate(2);
    let mut found = run.each(&starts, |start, run| walked(start, work / TRIAL_PARTS, run));
    found.sort_by_key(nor_count);
    let further = run.each(&[(); 2], |(), run| walked(&found[0], work / TRIAL_PARTS, run));
    found.splice(..1, further.into_iter().min_by_key(nor_count));
    found.push(mig.clone());
    found
}
