//! Transduction, after Muroga: add redundant wires, share what gates then have in common, and remove other wires.
//!
//! It works on wide AND gates, so one step regroups whole products and sums, which no move of one gate can.

mod mirror;
mod net;
mod offers;
mod share;
mod slots;
mod steered;
mod step;
mod tables;
#[cfg(test)]
mod tests;
mod values;
mod web;

pub(crate) use steered::{Rewirer, Steering};
pub(crate) use step::Transducer;
pub(crate) use web::Web;

use super::Run;
use crate::network::Mig;

/// The steps of the pass, and the wires for each gate that one adds; as in the search on MCNC.
const STEPS: usize = 20;
const GROWTH: f32 = 0.15;

/// The smallest graph of a short walk.
pub(crate) fn transduce(mig: &Mig, run: &mut Run) -> Mig {
    let (mut transducer, mut current, mut best) = (Transducer::new(mig.input_count(), run), mig.clone(), mig.clone());
    for _ in run.context.rounds(STEPS) {
        current = transducer.step(&current, GROWTH, run);
        run.keep_smaller(&mut best, current.clone());
    }
    best
}
