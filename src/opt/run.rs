//! What every pass is given.

use rayon::prelude::*;

use crate::base::Basis;
use crate::network::{Mig, Network, Node, Offer};
use crate::opt::resub::{Params, Prices, Shape, Timing, rewire};
use crate::search::Context;

// Tuning, set on MCNC and EPFL.

/// [`Params::retries`] and [`Params::reach`]: more of either finds more moves, and makes each visit slower.
const QUICK_PROOFS: (usize, u8) = (2, 4);
pub(super) const THOROUGH_PROOFS: (usize, u8) = (6, 10);

/// A pass keeps the function, and to the basis if its input does.
pub(crate) type Pass = fn(&Mig, &mut Run) -> Mig;

/// One run of the optimiser.
#[derive(Clone)]
pub(crate) struct Run<'a> {
    pub context: &'a Context,
    pub rng: fastrand::Rng,
    /// The levels at which the first inputs arrive.
    pub arrivals: &'a [u32],
    /// The depth that passes keep to, or come as near to as they can.
    pub bound: Option<u32>,
    /// How often the first inputs are 1.
    pub probabilities: &'a [f64],
    /// Of the effort's work for the long search; less than 1 where several runs compete.
    pub share: f64,
}

impl<'a> Run<'a> {
    pub fn new(context: &'a Context) -> Self {
        Self {
            context,
            rng: fastrand::Rng::with_seed(context.seed),
            arrivals: &[],
            bound: None,
            probabilities: &[],
            share: 1.0,
        }
    }

    /// The same run with a random stream of its own, for work that runs beside it.
    pub fn fork(&mut self) -> Self {
        Self { rng: self.rng.fork(), ..*self }
    }

    pub fn with_bound(&mut self, bound: Option<u32>) -> Self {
        Self { bound, ..self.fork() }
    }

    pub fn depth(&self, mig: &Mig) -> u32 {
        mig.depth_from(self.arrivals)
    }

    pub fn should_stop(&self) -> bool {
        self.context.should_stop()
    }

    /// Under a bound, passes that know no required times let no gate rise.
    pub fn keeps_depth(&self, offer: &Offer, gate: Node) -> bool {
        self.bound.is_none() || offer.level <= offer.editor.level(gate)
    }

    pub fn keeps_basis(&self, offer: &Offer) -> bool {
        let has_constant = |&gate: &Node| offer.editor.fanins(gate).iter().any(|fanin| fanin.is_constant());
        self.context.basis == Basis::Maj || offer.added.iter().all(has_constant)
    }

    /// By how far a graph is past the bound, then its size.
    pub fn rank(&self, mig: &Mig) -> (u32, usize) {
        (self.bound.map_or(0, |bound| self.depth(mig).saturating_sub(bound)), mig.size())
    }

    /// Replaces `best` with `rival` if that is no larger, and within the bound or no deeper.
    pub fn keep_smaller(&self, best: &mut Mig, rival: Mig) {
        if self.rank(&rival) <= self.rank(best) {
            *best = rival;
        }
    }

    pub fn timing(&self) -> Option<Timing<'a>> {
        self.bound.map(|bound| Timing::levels(bound, self.arrivals))
    }

    /// A round of rewiring for size, within the bound.
    pub fn params(&self, shape: Shape, sweeps: usize, heat: f32) -> Params<'a> {
        let (retries, reach) = self.by_effort([QUICK_PROOFS, QUICK_PROOFS, THOROUGH_PROOFS]);
        Params {
            shape,
            sweeps,
            from_outputs: false,
            heat,
            retries,
            reach,
            prices: Prices::default(),
            timing: self.timing(),
            context: self.context,
        }
    }

    /// Several rounds of `params`, each on other windows.
    pub fn rewire(&mut self, mig: &Mig, params: &Params, rounds: usize) -> Mig {
        if self.should_stop() {
            return mig.clone();
        }
        let mut network = Network::from_mig(mig, |_| false);
        for _ in (0..rounds).take_while(|_| !params.context.should_stop()) {
            network = rewire(&network, params, &mut self.rng);
        }
        network.to_mig()
    }

    /// Runs the passes in turn.
    pub fn apply(&mut self, mig: &Mig, passes: &[Pass]) -> Mig {
        let mut current = None;
        for pass in passes.iter().take_while(|_| !self.context.should_stop()) {
            let before = current.as_ref().unwrap_or(mig);
            current = Some(pass(before, self).after(before));
        }
        current.unwrap_or_else(|| mig.clone())
    }

    /// Does `work` on every item in parallel, each with a random stream of its own.
    pub fn each<T: Sync, R: Send>(&mut self, items: &[T], work: impl Fn(&T, &mut Self) -> R + Sync) -> Vec<R> {
        let runs: Vec<Self> = items.iter().map(|_| self.fork()).collect();
        items.par_iter().zip(runs).with_max_len(1).map(|(item, mut run)| work(item, &mut run)).collect()
    }

    pub fn by_effort<T>(&self, choices: [T; 3]) -> T {
        self.context.by_effort(choices)
    }
}
