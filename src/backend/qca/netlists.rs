//! The netlists that compete for a layout. Gates are cheap and wires dear, so the smallest need not win.

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::variants::variants;
use crate::backend::Job;
use crate::base::{Basis, Effort};
use crate::network::{Gates, Mig, Signal};
use crate::opt::{Recipe, improve};
use crate::search::Context;
use crate::tech::{MapGoal, QcaModel};

/// Up to this many gates, optimisation is cheap enough to repeat with other seeds.
const SMALL: usize = 64;
/// By effort, the seeds of such a circuit, and the variants of each result. More netlists leave each less of the
/// placer's work; the figures go with the 20 small netlists of the QCA benchmark.
const SEEDS_AND_VARIANTS: [(u64, usize); 3] = [(1, 0), (2, 40), (8, 150)];

/// `mig` rebuilt gate by gate and output by output.
fn rebuilt(
    mig: &Mig,
    gate: impl Fn(&mut Mig, [Signal; 3]) -> Signal,
    output: impl Fn(&mut Mig, Signal) -> Signal,
) -> Mig {
    let mut new = Mig::with_capacity(mig.input_count(), mig.size());
    let mut images = [vec![Signal::FALSE], new.inputs()].concat();
    for node in mig.gates() {
        images.push(gate(&mut new, mig.fanins(node).map(|fanin| fanin.through(&images))));
    }
    let outputs = mig.outputs().iter().map(|signal| output(&mut new, signal.through(&images))).collect();
    new.set_outputs(outputs);
    new.cleaned()
}

fn without_majorities(mig: &Mig) -> Mig {
    let split = |new: &mut Mig, [a, b, c]: [Signal; 3]| {
        if a.is_constant() {
            return new.maj(a, b, c);
        }
        let (both, either) = (new.and(a, b), new.or(a, b));
        let decided = new.and(either, c);
        new.or(both, decided)
    };
    rebuilt(mig, split, |_, signal| signal)
}

/// Constant outputs made of gates, as `a & b & !a`.
fn without_constants(mig: &Mig) -> Mig {
    let output = |new: &mut Mig, signal: Signal| {
        if !signal.is_constant() || new.input_count() < 2 {
            return signal;
        }
        let both = new.and(new.input(0), new.input(1));
        new.and(both, !new.input(0)) ^ signal.is_complemented()
    };
    rebuilt(mig, |new, [a, b, c]| new.maj(a, b, c), output)
}

/// Graphs equivalent to `source`, all different, in the gates that the job and the library allow.
pub(super) fn candidates(source: &Mig, job: &Job, model: &QcaModel) -> Vec<Mig> {
    let widest = if model.majority_gates { job.context.basis } else { Basis::And };
    let within = |basis, mig: &Mig| if basis == Basis::And { without_majorities(mig) } else { mig.cleaned() };
    let effort = job.context.effort;
    let (seeds, walk) = if source.size() <= SMALL { job.context.by_effort(SEEDS_AND_VARIANTS) } else { (1, 0) };
    let mut recipes = Vec::new();
    if !job.options.no_opt {
        let bases: &[Basis] =
            if widest == Basis::And || effort == Effort::Fast { &[widest] } else { &[Basis::Maj, Basis::And] };
        recipes.extend(bases.iter().flat_map(|&basis| (0..seeds).map(move |seed| (Recipe::Size, basis, seed))));
        if matches!(job.goal, MapGoal::Delay | MapGoal::AreaDelay) {
            recipes.push((Recipe::Depth, widest, 0));
        }
    }
    let optimise = |&(recipe, basis, index): &(Recipe, Basis, u64)| {
        // Further seeds are there for variety, and high effort is better spent on the layout.
        let effort = if index == 0 { effort.min(Effort::Default) } else { Effort::Fast };
        let context = Context { basis, effort, seed: job.context.seed.wrapping_add(index), ..job.context.clone() };
        let optimised = within(basis, &improve(&within(basis, source), recipe, &context));
        let others = variants(&optimised, basis, walk, context.seed);
        [optimised].into_iter().chain(others)
    };
    let optimised: Vec<Mig> = recipes.par_iter().flat_map_iter(optimise).collect();
    let mut seen = FxHashSet::default();
    let is_new =
        |mig: &Mig| seen.insert((mig.outputs().to_vec(), mig.gates().map(|gate| mig.fanins(gate)).collect::<Vec<_>>()));
    let all = optimised.into_iter().chain([within(widest, source)]);
    all.map(|mig| if model.constant_tiles { mig } else { without_constants(&mig) }).filter(is_new).collect()
}
