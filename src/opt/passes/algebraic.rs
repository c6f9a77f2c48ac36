//! Algebraic optimisation for size, depth and switching activity: Algorithms 1 and 2 of Amarù et al.

use super::axioms::Rule;
use crate::network::{Editor, Mig, Node, Offer};
use crate::opt::Run;

const RESHAPING: [Rule; 4] = [Rule::Associativity, Rule::Complementary, Rule::Relevance, Rule::Substitution];

/// At each gate, takes the first rewrite that `accept` passes.
fn apply(mig: &Mig, run: &Run, rules: &[Rule], mut accept: impl FnMut(&Offer, Node) -> bool) -> Mig {
    Editor::sweep(mig, run.arrivals, |editor, gate| {
        let rewrites: Vec<_> = rules.iter().flat_map(|rule| rule.matches(editor, gate)).collect();
        for rewrite in rewrites.into_iter().take_while(|_| !run.should_stop()) {
            let allowed = |offer: &Offer| run.keeps_basis(offer) && accept(offer, gate);
            if editor.attempt(gate, |host| rewrite.build(host), allowed) {
                break;
            }
        }
    })
}

fn eliminate(mig: &Mig, run: &Run) -> Mig {
    let rules = [&[Rule::Collect][..], &RESHAPING].concat();
    apply(mig, run, &rules, |offer, gate| offer.gain() > 0 && run.keeps_depth(offer, gate))
}

/// Moves that cost neither a gate nor a level.
pub(crate) fn reshape(mig: &Mig, run: &mut Run) -> Mig {
    let mut rng = run.rng.fork();
    apply(mig, run, &RESHAPING, |offer, gate| {
        offer.level <= offer.editor.level(gate) && offer.gain() >= isize::from(rng.bool())
    })
}

pub(crate) fn size(mig: &Mig, run: &mut Run) -> Mig {
    let reshaped = reshape(&eliminate(mig, run), run);
    eliminate(&reshaped, run)
}

/// Whether each node lies on a longest path.
pub(crate) fn critical_nodes(mig: &Mig, run: &Run) -> Vec<bool> {
    let (levels, depth) = (mig.levels_from(run.arrivals), run.depth(mig));
    let mut critical = vec![false; mig.node_count()];
    mig.outputs().iter().for_each(|output| critical[output.index()] = levels[output.index()] == depth);
    for gate in mig.gates().rev() {
        for fanin in mig.fanins(gate) {
            critical[fanin.index()] |= critical[gate as usize] && levels[fanin.index()] + 1 == levels[gate as usize];
        }
    }
    critical
}

fn push_up(mig: &Mig, run: &Run) -> Mig {
    let critical = critical_nodes(mig, run);
    let rules = [&RESHAPING[..], &[Rule::Distribute]].concat();
    apply(mig, run, &rules, |offer, gate| {
        offer.level < offer.editor.level(gate) && offer.gain() >= if critical[gate as usize] { -2 } else { 0 }
    })
}

pub(crate) fn depth(mig: &Mig, run: &mut Run) -> Mig {
    let reshaped = reshape(&push_up(mig, run), run);
    push_up(&reshaped, run)
}

/// Takes the rewrites that lower the activity, reckoned as if each gate's fanins were independent.
pub(crate) fn activity(mig: &Mig, run: &mut Run) -> Mig {
    let mut chances = vec![0.5; 1 + mig.input_count()];
    chances[0] = 0.0;
    chances[1..=run.probabilities.len()].copy_from_slice(run.probabilities);
    apply(mig, run, &RESHAPING, |offer, gate| {
        let first_new = offer.added.first().map_or(usize::MAX, |&node| node as usize);
        chances.truncate(first_new);
        for node in chances.len()..offer.editor.node_count() {
            let [a, b, c] = offer.editor.fanins(node as Node).map(|fanin| {
                let chance = chances.get(fanin.index()).copied().unwrap_or(0.5);
                if fanin.is_complemented() { 1.0 - chance } else { chance }
            });
            chances.push(a * b + a * c + b * c - 2.0 * a * b * c);
        }
        let total =
            |gates: &[Node]| gates.iter().map(|&gate| chances[gate as usize]).map(|p| p * (1.0 - p)).sum::<f64>();
        total(&offer.added) + 1e-9 < total(&offer.freed) && run.keeps_depth(offer, gate)
    })
}
