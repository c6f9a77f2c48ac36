//! Fraiging (SAT sweeping): rebuilds a graph from the inputs up, merging each node into an earlier equal one.

use super::classes::{Claim, Classes};
use super::hard::HardSolver;
use super::light::LightSolver;
use super::window::ProofWindow;
use super::{Answer, Budget, wide_window};
use crate::network::history::{Change, Snapshot};
use crate::network::{Gates, Mig, Node, Signal, unmoved};

/// The light solver never gets more; it has no clause deletion.
const LIGHT_CONFLICTS: u64 = 1000;
const HARD_QUERIES: usize = 100;
/// A counterexample is simulated on this many gates in the time of one conflict.
const GATES_PER_CONFLICT: u64 = 10_000;

/// Both solvers over one growing graph, and the budget that they share.
pub struct Solvers<'a> {
    budget: &'a Budget,
    light: LightSolver,
    hard: Option<HardSolver>,
    hard_queries: usize,
    /// Work so far, that of earlier rounds included.
    pub spent: u64,
    /// After a satisfiable query, input literals that make it so.
    pub witness: Vec<Signal>,
}

impl<'a> Solvers<'a> {
    pub fn new(budget: &'a Budget, spent: u64) -> Self {
        Self { budget, light: LightSolver::default(), hard: None, hard_queries: 0, spent, witness: Vec::new() }
    }

    pub fn is_exhausted(&self) -> bool {
        self.spent >= self.budget.conflicts || self.budget.context.should_stop()
    }

    /// Whether the two signals of `claim` can differ where it matters.
    pub fn refute(&mut self, mig: &Mig, [left, right, free]: Claim, max_conflicts: u64) -> Answer {
        match self.solve(mig, &[left, !right, !free], max_conflicts) {
            Answer::Impossible => self.solve(mig, &[!left, right, !free], max_conflicts),
            answer => answer,
        }
    }

    /// Whether two signals are proved equal on the gates near them, or else on the whole graph in so many conflicts.
    pub fn prove_near(&mut self, mig: &Mig, pair @ [left, right]: [Signal; 2], max_conflicts: u64) -> bool {
        if self.is_exhausted() {
            return false;
        }
        let (is_proved, spent) = wide_window::proves_equal(mig, pair);
        self.spent += spent;
        is_proved
            || max_conflicts > 0 && self.refute(mig, [left, right, Signal::FALSE], max_conflicts) == Answer::Impossible
    }

    fn solve(&mut self, mig: &Mig, goals: &[Signal], max_conflicts: u64) -> Answer {
        let max_conflicts = max_conflicts.min(self.budget.conflicts.saturating_sub(self.spent));
        let before = self.light.work();
        let answer = self.light.solve(mig, goals, max_conflicts.min(LIGHT_CONFLICTS));
        self.spent += self.light.work() - before;
        self.witness.clear();
        if answer == Answer::Satisfiable {
            self.witness.extend(self.light.needed_inputs(mig));
        }
        if answer != Answer::Undecided || max_conflicts <= LIGHT_CONFLICTS {
            return answer;
        }
        self.hard_queries += 1;
        if self.hard_queries.is_multiple_of(HARD_QUERIES) {
            self.hard = None;
        }
        let hard = self.hard.get_or_insert_with(|| HardSolver::new(&self.budget.context));
        let before = hard.conflicts();
        let left = self.budget.conflicts.saturating_sub(self.spent) / hard.conflict_weight();
        let answer = hard.solve(mig, goals, max_conflicts.min(left + 1));
        self.spent += (hard.conflicts() - before) * hard.conflict_weight();
        if answer == Answer::Satisfiable {
            self.witness.extend(mig.inputs().into_iter().zip(hard.inputs(mig)).map(|(input, value)| input ^ !value));
        }
        answer
    }
}

pub struct Fraiged {
    /// It has no outputs, and holds unused gates.
    pub graph: Mig,
    /// Where each node of the source went.
    pub images: Vec<Signal>,
    /// A pattern that breaks one of the claims, and which; fraiging stops there.
    pub broken: Option<(Vec<bool>, usize)>,
}

/// In tests, sweeping under this seed takes simulation for proof.
pub const FAULTY_SEED: u64 = 0xBAD_5EED;

fn has_planted_fault(budget: &Budget) -> bool {
    cfg!(test) && budget.context.seed == FAULTY_SEED
}

/// One pass, with at most `max_conflicts` for each query.
pub fn fraig_once(source: &Mig, claims: &[Claim], max_conflicts: u64, solvers: &mut Solvers) -> Fraiged {
    let mut classes = Classes::new(source, claims, solvers.budget.context.seed ^ solvers.spent);
    let mut graph = Mig::with_capacity(source.input_count(), source.size());
    let mut images: Vec<Signal> = (0..=source.input_count() as Node).map(|node| Signal::new(node, false)).collect();
    images.iter().for_each(|image| classes.keep(image.node()));
    // For each node of `graph`: what it was merged into, or itself; and how many undecided pairs lie below it.
    let (mut merged, mut levels, mut doubts) = (images.clone(), vec![0; images.len()], vec![0u8; images.len()]);
    let (mut window, mut is_late) = (ProofWindow::default(), false);
    for node in source.gates() {
        if classes.broken.is_some() {
            break;
        }
        let [a, b, c] = source.fanins(node).map(|fanin| fanin.through(&images));
        let built = graph.maj(a, b, c);
        if built.index() < merged.len() {
            images.push(built.through(&merged));
            classes.remove(node);
            continue;
        }
        levels.push(1 + levels[a.index()].max(levels[b.index()]).max(levels[c.index()]));
        let mut doubt = doubts[a.index()].max(doubts[b.index()]).max(doubts[c.index()]);
        let (mut equal, mut tried) = (None, None);
        is_late = is_late || node % 16 == 0 && solvers.budget.context.should_stop();
        while !is_late && let Some(candidate) = classes.candidate(node, tried.is_some()) {
            let other = candidate.through(&images);
            if window.proves_equal(&graph, &levels, built, other) || has_planted_fault(solvers.budget) {
                equal = Some(other);
                break;
            }
            // The waiting counterexamples cost a walk of the cone, so they are consulted only now.
            if tried.replace(candidate).is_none() && classes.candidate(node, true) != Some(candidate) {
                continue;
            }
            if solvers.is_exhausted() {
                break;
            }
            // Above an undecided pair, others tend to be as hard.
            match solvers.refute(&graph, [built, other, Signal::FALSE], max_conflicts >> (2 * doubt.min(3))) {
                Answer::Satisfiable => {
                    classes.add_counterexample(&solvers.witness, node);
                    solvers.spent += source.size() as u64 / GATES_PER_CONFLICT;
                    continue;
                }
                Answer::Impossible => equal = Some(other),
                Answer::Undecided => doubt = doubt.saturating_add(1),
            }
            break;
        }
        if equal.is_some() {
            classes.remove(node)
        } else {
            classes.keep(node)
        }
        images.push(equal.unwrap_or(built));
        merged.push(equal.unwrap_or(built) ^ built.is_complemented());
        doubts.push(doubt);
    }
    if !claims.is_empty() {
        classes.refine(0);
    }
    Fraiged { graph, images, broken: classes.broken }
}

/// An equivalent graph in which nodes that could be proved equal are one. Its depth may grow.
pub fn fraig(mig: &Mig, budget: &Budget) -> Mig {
    let mut fraiged = fraig_once(mig, &[], LIGHT_CONFLICTS, &mut Solvers::new(budget, 0));
    let merges = || (0..).zip(fraiged.earlier_nodes()).filter_map(|(node, earlier)| Some((node, earlier?))).collect();
    fraiged.graph.history = mig.legacy(|| Change::Merges(merges()));
    fraiged.graph.set_outputs(mig.outputs().iter().map(|output| output.through(&fraiged.images)).collect());
    fraiged.graph.cleaned()
}

/// For each node, unused ones too, the earliest signal that was proved equal to it, if there is an earlier one.
pub fn equivalent_nodes(mig: &Mig, budget: &Budget) -> Vec<Option<Signal>> {
    fraig_once(mig, &[], LIGHT_CONFLICTS, &mut Solvers::new(budget, 0)).earlier_nodes()
}

impl Fraiged {
    fn earlier_nodes(&self) -> Vec<Option<Signal>> {
        let mut earliest: Vec<Option<Signal>> = vec![None; self.graph.node_count()];
        let earlier = |(node, image): (Node, &Signal)| {
            let first = *earliest[image.index()].get_or_insert(Signal::new(node, image.is_complemented()));
            (first.node() != node).then(|| first ^ image.is_complemented())
        };
        (0..).zip(&self.images).map(earlier).collect()
    }
}

/// `source` with each gate replaced by what `hint` names for it, if that can be proved, which spares the search for it.
/// `hint` is given the gate and the images of the earlier nodes, and may name any signal of `graph`.
pub fn replayed(
    source: &Snapshot,
    mut graph: Mig,
    mut hint: impl FnMut(Node, &[Signal]) -> Option<Signal>,
    max_conflicts: u64,
    budget: &Budget,
) -> Mig {
    let (mut images, mut levels, mut merged) =
        (unmoved(source.input_count + 1), graph.levels(), unmoved(graph.node_count()));
    let (mut window, mut solvers) = (ProofWindow::default(), Solvers::new(budget, 0));
    for fanins in &source.gates {
        let [a, b, c] = fanins.map(|fanin| fanin.through(&images));
        let built = graph.maj(a, b, c);
        if built.index() == merged.len() {
            levels.push(1 + levels[a.index()].max(levels[b.index()]).max(levels[c.index()]));
            merged.push(Signal::new(built.node(), false));
        }
        let mut own = built.through(&merged);
        if let Some(other) = hint(images.len() as Node, &images).filter(|&other| other != own)
            && (window.proves_equal(&graph, &levels, own, other)
                || solvers.prove_near(&graph, [own, other], max_conflicts))
        {
            (own, merged[built.index()]) = (other, other ^ built.is_complemented());
        }
        images.push(own);
    }
    graph.set_outputs(source.outputs.iter().map(|output| output.through(&images)).collect());
    graph.cleaned()
}
