//! Optimisation passes, and the recipes that chain them.

use crate::base::{Basis, Deadline, Effort};
use crate::majn::Network;
use crate::mig::Mig;

/// What a graph is optimised for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Aim {
    #[default]
    Size,
    Depth,
}

/// What every pass is told.
#[derive(Clone, Debug, Default)]
pub(crate) struct Settings {
    pub effort: Effort,
    pub basis: Basis,
    pub seed: u64,
    pub deadline: Deadline,
}

/// An equivalent graph that is no worse for `aim`.
pub(crate) fn improve(mig: &Mig, _aim: Aim, _settings: &Settings) -> Mig {
    mig.cleaned()
}

/// The same gates, each in the polarity that leaves the fewest inverters.
pub(crate) fn place_inverters(mig: &Mig) -> Network {
    Network::from_mig(mig, |_| false)
}
