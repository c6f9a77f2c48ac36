//! A proof in steps: each graph of a history is proved equal to the next, and a replaced piece on its own.
//!
//! Pieces are cut out and put in here again, so a false hint can only make the proof fail.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::align::aligned;
use super::fraig::replayed;
use super::miter::are_equal_chains;
use super::{Budget, Outcome, equivalence};
use crate::network::history::{Change, History, Piece, Snapshot, Step};
use crate::network::{Gates, Mig, Node, PostOrder, Signal};
use crate::search::Proof;

// Tuning, set on MCNC, IWLS and EPFL.

/// The attempt that needs no history has these conflicts, and one for so many gates. Control logic ends there, sooner
/// than its steps would.
const DIRECT_CONFLICTS: u64 = 10_000;
const GATES_A_CONFLICT: u64 = 8;
/// A deeper graph is arithmetic, where that attempt is slow and seldom enough.
const MAX_DIRECT_DEPTH: u32 = 200;
/// A piece with no more steps is proved by them at once.
const FEW_STEPS: usize = 10;
/// A smaller graph has too few look-alike gates to slow sweeping down.
const LEAST_ALIGNED_GATES: usize = 1000;
/// For a pair that is said to be equal. One that stays open makes all above it harder, so these get many conflicts, and
/// their step so many times the budget.
const HINTED_CONFLICTS: u64 = 500_000;
const HINTED_BUDGETS: u64 = 16;
/// For a pair that may differ. With none, a few true ones are missed; with more, refuting takes most of the proof.
const GUESSED_CONFLICTS: u64 = 300;

/// As [`equivalence`], for a `result` that may have come from `source` by way of `history`.
pub fn equivalence_by_steps(
    source: &Mig,
    history: &History,
    result: &Mig,
    dont_cares: Option<&Mig>,
    budget: &Budget,
) -> Outcome {
    if !history.steps().is_empty() {
        let conflicts = DIRECT_CONFLICTS + source.size() as u64 / GATES_A_CONFLICT;
        let brief = Budget { conflicts: conflicts.min(budget.conflicts), ..budget.clone() };
        let direct =
            (source.depth_from(&[]) <= MAX_DIRECT_DEPTH).then(|| equivalence(source, result, dont_cares, &brief));
        if let Some(outcome) = direct.filter(|outcome| *outcome != Outcome::Unknown) {
            return outcome;
        }
        let is_chain = budget.context.proof != Proof::Audit && are_equal_chains(source, result, dont_cares, budget);
        if is_chain || every_step_holds(source, history, result, dont_cares, budget) {
            return Outcome::Equivalent;
        }
    }
    equivalence(source, result, dont_cares, budget)
}

fn have_same_ports(a: &Mig, b: &Mig) -> bool {
    (a.input_count(), a.outputs().len()) == (b.input_count(), b.outputs().len())
}

fn is_proved(a: &Mig, b: &Mig, dont_cares: Option<&Mig>, budget: &Budget) -> bool {
    let has_ports = have_same_ports(a, b);
    let is_aligned = has_ports && budget.context.proof != Proof::Audit && a.size() > LEAST_ALIGNED_GATES;
    let aligned = is_aligned.then(|| aligned(a, b, budget));
    has_ports && equivalence(a, aligned.as_ref().unwrap_or(b), dont_cares, budget) == Outcome::Equivalent
}

pub fn every_step_holds(
    source: &Mig,
    history: &History,
    result: &Mig,
    dont_cares: Option<&Mig>,
    budget: &Budget,
) -> bool {
    let steps = history.steps();
    (0..steps.len() + 1).into_par_iter().with_max_len(1).all(|position| {
        let next = steps.get(position).map_or_else(|| result.clone(), |step| traced_back(step, budget));
        match position.checked_sub(1) {
            _ if budget.context.should_stop() => false,
            None => is_proved(source, &next, dont_cares, budget),
            Some(before) => changed(&steps[before], budget).is_some_and(|own| is_proved(&own, &next, None, budget)),
        }
    })
}

fn ample(budget: &Budget) -> Budget {
    Budget { conflicts: budget.conflicts.saturating_mul(HINTED_BUDGETS), ..budget.clone() }
}

/// `graph` with the outputs of `stock` in the place of its `gates`, wherever that can be proved.
fn substituted(graph: &Snapshot, gates: &[Node], stock: &Snapshot, conflicts: u64, budget: &Budget) -> Mig {
    if stock.input_count != graph.input_count || budget.context.proof == Proof::Audit {
        return graph.to_mig();
    }
    let stock = stock.to_mig();
    let mut pairs = gates.iter().copied().zip(stock.outputs().to_vec()).peekable();
    let hint = |gate, _: &[Signal]| pairs.next_if(|pair| pair.0 == gate).map(|pair| pair.1);
    replayed(graph, stock, hint, conflicts, &ample(budget))
}

/// A graph that is proved equal to the step's, and as near to the one before as the hint allows.
pub(super) fn traced_back(Step { graph, change, .. }: &Step, budget: &Budget) -> Mig {
    match change {
        Change::Origins(gates, stock) => substituted(graph, gates, stock, HINTED_CONFLICTS, budget),
        _ => graph.to_mig(),
    }
}

/// A graph that is proved equal to the step's, and as near to the next as the hint allows.
pub(super) fn changed(Step { graph, change, .. }: &Step, budget: &Budget) -> Option<Mig> {
    match change {
        Change::Pieces(pieces) => with_proved_pieces(graph, pieces, budget),
        Change::Merges(merges) if budget.context.proof != Proof::Audit => {
            let mut merges = merges.iter().peekable();
            let earlier = |gate, images: &[Signal]| {
                merges.next_if(|merge| merge.0 == gate && merge.1.node() < gate).map(|merge| merge.1.through(images))
            };
            Some(replayed(graph, Mig::new(graph.input_count), earlier, HINTED_CONFLICTS, &ample(budget)))
        }
        Change::Substitutes(gates, stock) => Some(substituted(graph, gates, stock, HINTED_CONFLICTS, budget)),
        Change::Guesses(gates, stock) => Some(substituted(graph, gates, stock, GUESSED_CONFLICTS, budget)),
        _ => Some(graph.to_mig()),
    }
}

/// The graph with its pieces in place. All nodes keep their functions: the old values satisfy every new gate,
/// and without a loop no others do.
fn with_proved_pieces(graph: &Snapshot, pieces: &[Piece], budget: &Budget) -> Option<Mig> {
    let holds = |piece: &Piece| cut_out(graph, piece).is_some_and(|old| is_right(&old, piece, budget));
    if !pieces.par_iter().all(holds) {
        return None;
    }
    let mut fanins = [&vec![[Signal::FALSE; 3]; graph.input_count + 1][..], &graph.gates].concat();
    for Piece { leaves, roots, logic, .. } in pieces {
        let mut images: Vec<Signal> = [0].iter().chain(leaves).map(|&leaf| Signal::new(leaf, false)).collect();
        for gate in &logic.gates {
            fanins.push(gate.map(|fanin| fanin.through(&images)));
            images.push(Signal::new(fanins.len() as Node - 1, false));
        }
        for (&root, output) in roots.iter().zip(&logic.outputs) {
            fanins[root as usize] = [output.through(&images); 3];
        }
    }
    without_loop(&fanins, graph)
}

fn is_right(old: &Mig, piece: &Piece, budget: &Budget) -> bool {
    let new = piece.logic.to_mig();
    let holds_by_steps = || every_step_holds(old, &piece.history, &new, None, budget);
    match piece.history.steps().len() {
        ..=FEW_STEPS => holds_by_steps(),
        _ => {
            have_same_ports(old, &new)
                && equivalence_by_steps(old, &piece.history, &new, None, budget) == Outcome::Equivalent
        }
    }
}

/// The piece's roots as `graph` builds them on its leaves, if those cut them off from the inputs.
fn cut_out(graph: &Snapshot, piece: &Piece) -> Option<Mig> {
    let mut old = Mig::with_capacity(piece.leaves.len(), piece.logic.gates.len());
    let mut images: FxHashMap<Node, Signal> = piece.leaves.iter().copied().zip(old.inputs()).collect();
    images.insert(0, Signal::FALSE);
    let fanins = |node: Node| graph.gates.get((node as usize).checked_sub(graph.input_count + 1)?).copied();
    let mut walk = PostOrder::default();
    walk.start(piece.roots.iter().copied());
    while let Some(node) =
        walk.next(|node| fanins(node).into_iter().flatten().map(Signal::node), |node| images.contains_key(&node))
    {
        let [a, b, c] = fanins(node)?.map(|fanin| images[&fanin.node()] ^ fanin.is_complemented());
        images.insert(node, old.maj(a, b, c));
    }
    old.set_outputs(piece.roots.iter().map(|root| images[root]).collect());
    Some(old)
}

/// The outputs of `graph` under other `fanins`, unless those form a loop.
fn without_loop(fanins: &[[Signal; 3]], graph: &Snapshot) -> Option<Mig> {
    let mut mig = Mig::with_capacity(graph.input_count, graph.gates.len());
    let mut images: Vec<Option<Signal>> = [Signal::FALSE].into_iter().chain(mig.inputs()).map(Some).collect();
    images.resize(fanins.len(), None);
    for output in &graph.outputs {
        let mut path = vec![output.index()];
        while let Some(&node) = path.last().filter(|_| images[output.index()].is_none()) {
            if let Some(missing) = fanins[node].iter().find(|fanin| images[fanin.index()].is_none()) {
                path.push(missing.index());
            } else {
                let [a, b, c] =
                    fanins[node].map(|fanin| images[fanin.index()].map(|image| image ^ fanin.is_complemented()));
                images[node] = Some(mig.maj(a?, b?, c?));
                path.pop();
            }
            if path.len() > fanins.len() {
                return None;
            }
        }
    }
    let outputs = graph.outputs.iter().map(|output| Some(images[output.index()]? ^ output.is_complemented()));
    mig.set_outputs(outputs.collect::<Option<_>>()?);
    Some(mig)
}
