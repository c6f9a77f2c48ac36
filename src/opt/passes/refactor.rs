//! Refactoring: collapse a large cone into a sum of products, and factor that.

use super::cone;
use super::decompose::by_factoring;
use crate::network::window::Window;
use crate::network::{Editor, Mig, Signal};
use crate::opt::Run;

// Tuning, set on MCNC and EPFL.

/// A larger cone or cover gains more, at a time that doubles with each leaf.
const LEAVES: usize = 10;
const MAX_CUBES: usize = 40;

/// With fewer gates to free, a factored form seldom wins.
const LEAST_FREED: usize = 4;

pub(crate) fn refactor(mig: &Mig, run: &mut Run) -> Mig {
    let window = &mut Window::default();
    Editor::sweep(mig, run.arrivals, |editor, gate| {
        let dying = editor.dying_cone(gate, &[], 64);
        if dying.len() < LEAST_FREED || run.should_stop() {
            return;
        }
        cone::open(window, editor, gate, LEAVES, |node| dying.contains(&node));
        let leaves: Vec<Signal> = window.leaves().map(|leaf| Signal::new(leaf, false)).collect();
        window.simulate(editor, 1 << leaves.len().saturating_sub(6));
        let table = window.table(gate);
        let build =
            |host: &mut Editor| by_factoring(host, table, &leaves, MAX_CUBES).unwrap_or(Signal::new(gate, false));
        editor.attempt(gate, build, |offer| offer.gain() > 0 && run.keeps_depth(offer, gate));
    })
}
