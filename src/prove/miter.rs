//! The equivalence proof: rounds of sweeping, exhaustive simulation and SAT, each with more effort.

use super::audit::audit;
use super::classes::Claim;
use super::exhaustive::Cone;
use super::fraig::{Solvers, fraig_once};
use super::{Answer, Budget, Outcome};
use crate::network::{Bdd, Gates, Mig, Signal};
use crate::search::Proof;

/// Conflicts for each inner pair in the first round, and the factor from round to round.
const FIRST_CONFLICTS: u64 = 300;
const GROWTH: u64 = 8;
/// An output may take this many times the conflicts of an inner pair.
const OUTPUT_FACTOR: u64 = 3;
/// About this many blocks of gates are simulated in the time of one conflict.
const BLOCKS_PER_CONFLICT: u64 = 4000;

/// Steps of a decision diagram for each gate, and at most. A chain against its prefix tree needs about 10.
const DIAGRAM_WORK: [usize; 2] = [24, 4_000_000];
/// After a round of sweeping, diagrams may take about as long as that did.
const DIAGRAM_WORK_A_CONFLICT: u64 = 200;
/// Below this depth sweeping is no slower than diagrams.
const LEAST_DIAGRAM_DEPTH: u32 = 200;

/// Both circuits in one graph, with three outputs for each claim that is still open.
struct Miter {
    graph: Mig,
    /// The output of the circuits that each claim is about.
    positions: Vec<usize>,
}

impl Miter {
    /// Keeps the claims that are not plainly true, and the logic that they need.
    fn of(mut graph: Mig, claims: impl Iterator<Item = (Claim, usize)>) -> Self {
        let (open, positions): (Vec<Claim>, _) =
            claims.filter(|([left, right, free], _)| left != right && *free != Signal::TRUE).unzip();
        graph.set_outputs(open.concat());
        Self { graph: graph.cleaned(), positions }
    }

    fn new(a: &Mig, b: &Mig, dont_cares: Option<&Mig>) -> Self {
        let mut graph = Mig::with_capacity(a.input_count(), a.size() + b.size());
        let inputs = graph.inputs();
        let (left, right) = (a.copy_into(&mut graph, &inputs), b.copy_into(&mut graph, &inputs));
        let free =
            dont_cares.map_or_else(|| vec![Signal::FALSE; left.len()], |free| free.copy_into(&mut graph, &inputs));
        Self::of(graph, (0..left.len()).map(|output| ([left[output], right[output], free[output]], output)))
    }

    fn claims(&self) -> &[Claim] {
        self.graph.outputs().as_chunks().0
    }

    /// Long chains have small decision diagrams, while each SAT query about them takes time with their length.
    fn is_proved_by_diagrams(&self, order: &[usize], max_work: usize, budget: &Budget) -> bool {
        let mut diagrams = Bdd::watching(max_work.min(DIAGRAM_WORK[1]), &budget.context);
        diagrams.build(&self.graph, order).is_some_and(|functions| {
            let holds = |&[left, right, free]: &Claim| diagrams.or(left, free) == diagrams.or(right, free);
            functions.as_chunks().0.iter().all(holds) && diagrams.is_whole()
        })
    }

    /// Tries every pattern on all claims at once, if that takes at most `max_work`.
    fn exhaust(&self, max_work: u64, budget: &Budget) -> Option<Outcome> {
        Some(match Cone::within(&self.graph, self.claims(), max_work)?.decide(self.graph.input_count(), budget) {
            Outcome::Different { inputs, output } => Outcome::Different { inputs, output: self.positions[output] },
            outcome => outcome,
        })
    }
}

/// Whether `a` is deep, and small diagrams prove it equal to `b`. A no proves nothing.
pub(super) fn are_equal_chains(a: &Mig, b: &Mig, dont_cares: Option<&Mig>, budget: &Budget) -> bool {
    if a.depth_from(&[]) < LEAST_DIAGRAM_DEPTH || budget.context.should_stop() {
        return false;
    }
    let miter = Miter::new(a, b, dont_cares);
    miter.is_proved_by_diagrams(&a.depth_first_inputs(), DIAGRAM_WORK[0] * miter.graph.size(), budget)
}

/// Whether two graphs with ports in the same order agree wherever `dont_cares` is 0.
pub fn equivalence(a: &Mig, b: &Mig, dont_cares: Option<&Mig>, budget: &Budget) -> Outcome {
    assert_eq!(
        (a.input_count(), a.outputs().len()),
        (b.input_count(), b.outputs().len()),
        "ports must be paired first"
    );
    if budget.context.proof == Proof::Audit {
        return audit(a, b, dont_cares, budget);
    }
    if are_equal_chains(a, b, dont_cares, budget) {
        return Outcome::Equivalent;
    }
    let mut miter = Miter::new(a, b, dont_cares);
    let (mut spent, mut conflicts) = (0, FIRST_CONFLICTS);
    loop {
        if let Some(outcome) = miter.exhaust(256 * miter.graph.size() as u64, budget) {
            return outcome;
        }
        let mut solvers = Solvers::new(budget, spent);
        let fraiged = fraig_once(&miter.graph, miter.claims(), conflicts, &mut solvers);
        if let Some((inputs, claim)) = fraiged.broken {
            return Outcome::Different { inputs, output: miter.positions[claim] };
        }
        let claims = miter.claims().iter().map(|claim| claim.map(|signal| signal.through(&fraiged.images)));
        miter = Miter::of(fraiged.graph, claims.zip(miter.positions.iter().copied()));
        // A result that was built afresh from a diagram has few gates in common with its source.
        if !miter.claims().is_empty()
            && [a, b].iter().any(|own| {
                miter.is_proved_by_diagrams(
                    &own.depth_first_inputs(),
                    (solvers.spent * DIAGRAM_WORK_A_CONFLICT) as usize,
                    budget,
                )
            })
        {
            return Outcome::Equivalent;
        }
        // Simulation may take about as long as the next round would.
        let max_work = (solvers.spent * GROWTH + conflicts).min(budget.conflicts).saturating_mul(BLOCKS_PER_CONFLICT);
        if let Some(outcome) = miter.exhaust(max_work, budget) {
            return outcome;
        }
        let mut solvers = Solvers::new(budget, solvers.spent);
        let (mut open, mut failures) = (Vec::new(), 0);
        for (&claim, &output) in miter.claims().iter().zip(&miter.positions) {
            let limit = (conflicts * OUTPUT_FACTOR) >> (failures / 2).min(6);
            match settle(&miter.graph, claim, limit, &mut solvers, budget) {
                Outcome::Equivalent => {}
                Outcome::Different { inputs, .. } => return Outcome::Different { inputs, output },
                Outcome::Unknown => {
                    open.push((claim, output));
                    failures += 1;
                }
            }
        }
        if open.is_empty() {
            return Outcome::Equivalent;
        }
        (spent, conflicts) = (solvers.spent, (conflicts * GROWTH).min(1 << 40));
        miter = Miter::of(miter.graph, open.into_iter());
        if solvers.is_exhausted() {
            return Outcome::Unknown;
        }
    }
}

/// Decides one claim by simulation or SAT.
fn settle(graph: &Mig, claim: Claim, max_conflicts: u64, solvers: &mut Solvers, budget: &Budget) -> Outcome {
    if solvers.is_exhausted() {
        return Outcome::Unknown;
    }
    match solvers.refute(graph, claim, max_conflicts) {
        Answer::Impossible => Outcome::Equivalent,
        Answer::Satisfiable => {
            let mut inputs = vec![false; graph.input_count()];
            solvers.witness.iter().for_each(|literal| inputs[literal.index() - 1] = !literal.is_complemented());
            Outcome::Different { inputs, output: 0 }
        }
        Answer::Undecided => {
            Cone::within(graph, &[claim], max_conflicts.min(budget.conflicts) * GROWTH * BLOCKS_PER_CONFLICT)
                .map_or(Outcome::Unknown, |cone| cone.decide(graph.input_count(), budget))
        }
    }
}
