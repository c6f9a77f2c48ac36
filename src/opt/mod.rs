//! Optimisation passes, and the recipes that chain them.

mod basis;
mod job;
mod parts;
mod passes;
pub(crate) mod recipes;
pub(crate) mod resub;
pub(crate) mod script;
#[cfg(test)]
mod tests;
pub(crate) mod wide;

pub(crate) use basis::{in_basis, network_in_basis};
pub(crate) use job::{Job, Pass};
pub(crate) use passes::lut_balance::lut_balance;
pub(crate) use passes::polarity::with_few_inverters;

use crate::network::{Circuit, Mig};
use crate::search::Context;

/// What a graph is optimised for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Aim {
    #[default]
    Size,
    Depth,
}

/// Depth work stops where a level costs too many gates: it minimises depth × size to this power.
pub(crate) fn size_weight(job: &Job) -> f64 {
    job.by_effort([0.33, 0.33, 0.15])
}

/// An equivalent graph in the basis of `context`, no worse for `aim` than `mig` is in that basis.
pub(crate) fn improve(mig: &Mig, aim: Aim, context: &Context) -> Mig {
    let (mig, job) = (&in_basis(mig, context.basis), &mut Job::new(context));
    match aim {
        Aim::Size => recipes::shrink(mig, job),
        Aim::Depth => recipes::flatten(mig, job, size_weight(job)),
    }
}

/// The circuit's logic in the job's basis, with its own don't cares put to use.
pub(crate) fn starting_point(circuit: &Circuit, job: &mut Job) -> Mig {
    let mig = in_basis(&circuit.network.to_mig(), job.context.basis);
    match &circuit.dont_cares {
        Some(dont_cares) => recipes::use_dont_cares(&mig, dont_cares, job),
        None => mig,
    }
}
