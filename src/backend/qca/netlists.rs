//! The netlists that compete for a layout. Gates are cheap and wires dear, so the smallest need not win.

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::variants::variants;
use crate::backend::Job;
use crate::base::{Basis, Effort};
use crate::network::{Gates, Mig};
use crate::opt::{Recipe, improve, in_basis};
use crate::search::Context;
use crate::tech::{MapGoal, QcaModel};

/// Optimisation is not expected to shrink a circuit by more than this.
pub(super) const HOPELESS_EXCESS: usize = 4;
/// Up to this many gates, optimisation is cheap enough to repeat with other seeds.
const SMALL: usize = 64;
/// By effort, the seeds of such a circuit, and the variants of each result. More netlists leave each less of the
/// placer's work; the figures go with the 20 small netlists of the QCA benchmark.
const SEEDS_AND_VARIANTS: [(u64, usize); 3] = [(1, 0), (2, 40), (8, 150)];

/// Constant outputs made of gates, as `a & b & !a`.
fn without_constants(mut mig: Mig) -> Mig {
    let mut outputs = mig.outputs().to_vec();
    for output in outputs.iter_mut().filter(|output| output.is_constant()) {
        if mig.input_count() >= 2 {
            let both = mig.and(mig.input(0), mig.input(1));
            *output = mig.and(both, !mig.input(0)) ^ output.is_complemented();
        }
    }
    mig.set_outputs(outputs);
    mig
}

/// Graphs equivalent to `source`, all different, in the gates that the job and the library allow.
pub(super) fn candidates(source: &Mig, job: &Job, model: &QcaModel) -> Vec<Mig> {
    let widest = if model.majority_gates { job.context.basis } else { Basis::And };
    let within = |basis, mig: &Mig| in_basis(mig, basis).cleaned();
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
    all.map(|mig| if model.constant_tiles { mig } else { without_constants(mig) }).filter(is_new).collect()
}
