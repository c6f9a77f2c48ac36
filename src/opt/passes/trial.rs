//! Building on a graph without changing it, to see what that would take.

use crate::network::{Gates, Mig, Node, Signal};

pub(crate) struct Trial<'a, F> {
    mig: &'a Mig,
    added: usize,
    on_reuse: F,
}

impl<'a> Trial<'a, fn(Node)> {
    /// How many gates `build` would add to `mig`.
    pub fn added_gates(mig: &'a Mig, build: impl FnOnce(&mut Self) -> Signal) -> usize {
        let mut trial = Self::new(mig, |_| ());
        build(&mut trial);
        trial.added
    }
}

impl<'a, F: FnMut(Node)> Trial<'a, F> {
    /// `on_reuse` hears of each existing node that is asked for.
    pub fn new(mig: &'a Mig, on_reuse: F) -> Self {
        Self { mig, added: 0, on_reuse }
    }

    pub fn added(&self) -> usize {
        self.added
    }
}

impl<F: FnMut(Node)> Gates for Trial<'_, F> {
    #[inline]
    fn maj(&mut self, a: Signal, b: Signal, c: Signal) -> Signal {
        let all_exist = a.max(b).max(c).index() < self.mig.node_count();
        if all_exist && let Some(found) = self.mig.find(a, b, c) {
            (self.on_reuse)(found.node());
            return found;
        }
        self.added += 1;
        Signal::new((self.mig.node_count() + self.added) as Node, false)
    }
}
