//! Optimisation passes, and the recipes that chain them.

mod adders;
mod algebraic;
mod axioms;
mod balance;
mod basis;
mod carry_save;
mod collapse;
mod cone;
mod diagram;
mod exact_rewrite;
mod job;
mod lut_balance;
mod parity;
mod parts;
mod polarity;
mod prefix;
pub(crate) mod recipe;
mod refactor;
mod remap;
mod resub;
mod rewrite;
mod safe_errors;
pub(crate) mod script;
mod sop_balance;
mod speedup;
mod synthesis;
#[cfg(test)]
mod tests;
mod trial;
pub(crate) mod wide;
mod windows;

pub(crate) use basis::{in_basis, network_in_basis};
pub(crate) use job::{Job, Pass, Settings};
pub(crate) use lut_balance::lut_balance;
pub(crate) use polarity::with_few_inverters;

use crate::circuit::Circuit;
use crate::mig::Mig;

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

/// An equivalent graph in the basis of `settings`, no worse for `aim` than `mig` is in that basis.
pub(crate) fn improve(mig: &Mig, aim: Aim, settings: &Settings) -> Mig {
    let (mig, job) = (&in_basis(mig, settings.basis), &mut Job::new(settings));
    match aim {
        Aim::Size => recipe::shrink(mig, job),
        Aim::Depth => recipe::flatten(mig, job, size_weight(job)),
    }
}

/// The circuit's logic in the job's basis, with its own don't cares put to use.
pub(crate) fn starting_point(circuit: &Circuit, job: &mut Job) -> Mig {
    let mig = in_basis(&circuit.network.to_mig(), job.settings.basis);
    match &circuit.dont_cares {
        Some(dont_cares) => recipe::use_dont_cares(&mig, dont_cares, job),
        None => mig,
    }
}
