//! A lower bound on depth, whatever the size.
//!
//! A gate is wrong where most of its operands are. So it is enough to know, level by level, the
//! smallest sets of rows on which some network is wrong.

use rustc_hash::FxHashSet;

use super::problem::{Problem, Target};
use super::rows::{Rows, Tally};

/// The most operand lists that are tried to fill a level, and to test the one above.
const WORK: [usize; 2] = [2_000_000, 400_000_000];

pub fn least_depth<const W: usize>(problem: &Problem<W>) -> usize {
    problem.gate_targets().map(|target| least_for(problem, target)).max().unwrap_or(0)
}

fn least_for<const W: usize>(problem: &Problem<W>, target: &Target<W>) -> usize {
    let by_support = (1..).find(|&depth| problem.fanin.pow(depth) >= problem.support(target)).unwrap_or(1) as usize;
    let mut errors: Vec<Rows<W>> = problem.wires().map(|(_, table)| target.errors(table)).collect();
    let mut depth = 1;
    loop {
        errors.sort_unstable_by_key(|&rows| (rows.count(), rows));
        let mut work = WORK[1];
        let lists = (0..problem.fanin).fold(1.0, |lists, i| lists * (errors.len() + i) as f64 / (i + 1) as f64);
        if may_agree(problem, &errors, Tally::EMPTY, problem.fanin, &mut work) {
            return depth.max(by_support);
        } else if lists > WORK[0] as f64 || problem.context.should_stop() {
            return (depth + 1).max(by_support);
        }
        let mut next = FxHashSet::default();
        each_gate(&errors, Tally::EMPTY, problem.fanin, &mut |tally| {
            _ = next.insert(tally.at_least(problem.fanin / 2 + 1))
        });
        let mut all: Vec<Rows<W>> = next.into_iter().collect();
        all.sort_unstable_by_key(|&rows| (rows.count(), rows));
        errors.clear();
        depth += 1;
        for rows in all {
            if problem.context.should_stop() {
                return depth.max(by_support);
            } else if errors.iter().all(|smaller| smaller.meets(!rows)) {
                errors.push(rows);
            }
        }
    }
}

fn each_gate<const W: usize>(errors: &[Rows<W>], tally: Tally<W>, missing: usize, visit: &mut impl FnMut(Tally<W>)) {
    if missing == 0 {
        return visit(tally);
    }
    (0..errors.len()).for_each(|first| each_gate(&errors[first..], tally.with(errors[first]), missing - 1, visit));
}

/// False only if no `missing` more operands make a gate that is never wrong.
fn may_agree<const W: usize>(
    problem: &Problem<W>,
    errors: &[Rows<W>],
    tally: Tally<W>,
    missing: usize,
    work: &mut usize,
) -> bool {
    if missing == 0 || *work < errors.len() || missing > 2 && problem.context.should_stop() {
        return true;
    }
    *work -= errors.len();
    let fitting: Vec<Rows<W>> =
        errors.iter().copied().filter(|rows| !rows.meets(tally.at_least(problem.fanin / 2))).collect();
    (0..fitting.len()).any(|first| may_agree(problem, &fitting[first..], tally.with(fitting[first]), missing - 1, work))
}
