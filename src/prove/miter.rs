use super::hard::HardSolver;
use super::{Answer, Budget, Outcome};
use crate::mig::{Gates, Mig};

/// Whether two graphs with ports in the same order agree wherever `dont_cares` is 0.
pub fn equivalence(a: &Mig, b: &Mig, dont_cares: Option<&Mig>, budget: &Budget) -> Outcome {
    let mut miter = Mig::new(a.input_count());
    let inputs = miter.inputs();
    let (left, right) = (a.copy_into(&mut miter, &inputs), b.copy_into(&mut miter, &inputs));
    let free = dont_cares.map(|free| free.copy_into(&mut miter, &inputs));
    let mut solver = HardSolver::new(&budget.deadline);
    for output in 0..left.len() {
        let mut goals = vec![miter.xor(left[output], right[output])];
        goals.extend(free.as_ref().map(|free| !free[output]));
        let left = budget.conflicts.saturating_sub(solver.conflicts());
        match solver.solve(&miter, &goals, left) {
            Answer::Impossible => {}
            Answer::Satisfiable => return Outcome::Different { inputs: solver.inputs(&miter), output },
            Answer::Undecided => return Outcome::Unknown,
        }
    }
    Outcome::Equivalent
}
