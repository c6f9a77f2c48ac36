//! Optimisation passes, and the recipes that chain them.

mod basis;
mod parts;
mod passes;
pub(crate) mod recipes;
pub(crate) mod resub;
mod run;
pub(crate) mod script;
#[cfg(test)]
mod tests;
mod transduction;
pub(crate) mod wide;

pub(crate) use basis::{in_basis, network_in_basis};
pub(crate) use passes::adders::{Adder, find_adders};
pub(crate) use passes::lut_balance::lut_balance;
pub(crate) use passes::polarity::with_few_inverters;
pub(crate) use run::{Pass, Run};
pub(crate) use transduction::{Rewirer, Steering, Web};

use crate::network::{Circuit, History, Mig};
use crate::search::{Context, Proof};

/// What a graph is optimised for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Recipe {
    #[default]
    Size,
    Depth,
}

/// Depth work stops where a level costs too many gates: by effort, it minimises depth × size to this power.
/// Set on MCNC and EPFL.
pub(crate) const SIZE_WEIGHTS: [f64; 3] = [0.33, 0.33, 0.15];
/// The same where a bound on depth must be met, at almost any size.
pub(crate) const LAST_SIZE_WEIGHT: f64 = 0.01;

/// Up to either of these, every result on MCNC is proved in one step within milliseconds.
const MAX_EASY_INPUTS: usize = 16;
const MAX_EASY_GATES: usize = 300;

/// An equivalent graph in the basis of `context`, no worse in the recipe's measure than `mig` is in that basis.
pub(crate) fn improve(mig: &Mig, recipe: Recipe, context: &Context) -> Mig {
    let (mig, run) = (&in_basis(mig, context.basis), &mut Run::new(context));
    match recipe {
        Recipe::Size => recipes::shrink(mig, run),
        Recipe::Depth => recipes::flatten(mig, run, run.by_effort(SIZE_WEIGHTS)),
    }
}

/// The circuit's logic in the run's basis, with its own don't cares put to use.
pub(crate) fn starting_point(circuit: &Circuit, run: &mut Run) -> Mig {
    let mig = in_basis(&circuit.network.to_mig(), run.context.basis);
    let mig = match &circuit.dont_cares {
        Some(dont_cares) => recipes::use_dont_cares(&mig, dont_cares, run),
        None => mig,
    };
    with_history(mig, run.context)
}

/// Begins a history, if a proof is to come that may need one.
pub(crate) fn with_history(mut mig: Mig, context: &Context) -> Mig {
    let may_be_hard = mig.input_count() > MAX_EASY_INPUTS && mig.size() > MAX_EASY_GATES;
    mig.history = History::begin(may_be_hard && context.proof != Proof::Unaided);
    mig
}
