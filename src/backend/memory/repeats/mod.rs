//! Small functions that stand many times in flat logic, so that each is searched for once and put in everywhere.

mod classes;
mod dense;
mod tile;

use super::schedule::Schedule;
use crate::network::Mig;
use crate::search::Context;
pub(super) use classes::Class;
pub(super) use tile::Tiled;

// Tuning, set on EPFL and PRESENT.

/// The most functions that are searched for in one circuit.
const MAX_CLASSES: usize = 16;
/// Tiling is tried if repeats are more than one such part of the gates.
const TILED_PARTS: usize = 3;

pub(super) struct Repeats<'a> {
    mig: &'a Mig,
    pub classes: Vec<Class>,
}

impl<'a> Repeats<'a> {
    /// `None` unless they make up much of `mig`, which has no unused gates.
    pub fn find(mig: &'a Mig, context: &Context) -> Option<Self> {
        let mut classes = classes::classify(mig, dense::find_clusters(mig, context));
        classes.truncate(MAX_CLASSES);
        let mut plain = vec![None; mig.node_count()];
        mig.outputs().iter().chain(&mig.inputs()).for_each(|&port| plain[port.index()] = Some(port));
        classes.iter_mut().for_each(|class| class.pin(&plain));
        Some(Self { mig, classes }).filter(|repeats| TILED_PARTS * repeats.covered_gates() > mig.size())
    }

    fn covered_gates(&self) -> usize {
        self.classes.iter().map(Class::covered_gates).sum()
    }

    /// A class's part of all the gates that repeat.
    pub fn share(&self, class: &Class) -> f64 {
        class.covered_gates() as f64 / self.covered_gates() as f64
    }

    /// The graph with each class's program in the place of its instances.
    pub fn tile(&self, kept: Vec<bool>, programs: &[Schedule]) -> Tiled {
        tile::tile(self.mig, kept, &self.classes, programs)
    }
}
