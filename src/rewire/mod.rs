//! Boolean resubstitution as a random walk.
//!
//! A network is cut into disjoint windows. In each, gate after gate is rebuilt on other signals
//! that serve as well under its don't cares. Most moves cost nothing and gain nothing, but they
//! open the way to those that do. Windows run in parallel and are joined in a fixed order.

mod board;
mod guard;
mod moves;
mod partition;
mod schedule;
mod scope;
mod solver;
mod validate;
mod walk;
mod window;

use rayon::prelude::*;

use crate::base::{Basis, Deadline};
use crate::majn::Network;
pub(crate) use guard::rewire_with_dont_cares;
pub(crate) use schedule::{Timing, delay};

/// What a network costs, in units of about one gate.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Prices<'a> {
    pub gate: f32,
    pub inverter: f32,
    /// For each unit of time by which a gate is late.
    pub lateness: f32,
    /// If given, a gate also costs its switching activity under these input probabilities.
    pub probabilities: Option<&'a [f64]>,
}

impl Default for Prices<'_> {
    fn default() -> Self {
        Self { gate: 1.0, inverter: 0.0, lateness: 0.0, probabilities: None }
    }
}

/// How large a window may grow.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shape {
    /// Up to 12, a window is simulated exhaustively. Past that, SAT confirms each move.
    pub leaves: usize,
    pub gates: usize,
}

/// One round of rewiring.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Plan<'a> {
    pub shape: Shape,
    /// How often each gate is visited.
    pub sweeps: usize,
    /// The chance, at first, that a move may add a gate. It falls to 0.
    pub heat: f32,
    pub prices: Prices<'a>,
    pub timing: Option<Timing<'a>>,
    pub basis: Basis,
    pub deadline: &'a Deadline,
}

/// An equivalent network of three-input gates. No output ends later than both its old time and the bound.
pub(crate) fn rewire(network: &Network, plan: &Plan, rng: &mut fastrand::Rng) -> Network {
    let mut windows = partition::partition(network, plan, rng);
    let seed = rng.u64(..);
    windows.par_iter_mut().with_max_len(16).enumerate().for_each(|(index, window)| {
        walk::improve(window, plan, seed.wrapping_add(index as u64));
    });
    window::stitch(network, &windows)
}
