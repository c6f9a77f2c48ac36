//! The order in which sizes and depths are ruled out.

use super::chain::{Chain, MAX_NODES};
use super::enumerate::{Visitor, enumerate};
use super::least_depth::least_depth;
use super::problem::{Findings, Priority, Problem, Rank};

/// Shows `visit` networks, among them all of the best size and depth. `bound` rises as others are ruled
/// out. Returns whether it got to the end.
pub fn best_shapes<const W: usize>(problem: &Problem<W>, bound: &mut Rank, visit: &mut dyn FnMut(&Chain)) -> bool {
    let mut size = problem.least_size();
    *bound = problem.priority.rank([size, usize::from(size > 0), 0, 0]);
    let mut depth = least_depth(problem);
    // `None` if the time ran out; else whether there is such a network.
    let mut run = |size: usize, depth: usize, wants_all: bool| {
        let mut found = false;
        let visitor: Visitor = &mut |chain| {
            visit(chain);
            found = true;
            wants_all
        };
        let finished = 1 + problem.inputs + size < MAX_NODES && enumerate(problem, size, depth, visitor);
        (finished || found && !wants_all).then_some(found)
    };
    let mut is_size_settled = false;
    loop {
        *bound = problem.priority.rank([size, depth, 0, 0]);
        match run(size, depth, true) {
            None => return false,
            Some(true) => return true,
            Some(false) if is_size_settled => depth += 1,
            Some(false) if problem.priority == Priority::Size => {
                match if size > depth { run(size, size, false) } else { Some(false) } {
                    None => return false,
                    Some(true) => (is_size_settled, depth) = (true, depth + 1),
                    Some(false) => size += 1,
                }
            }
            Some(false) if size >= largest_size(problem, depth) => (size, depth) = (problem.least_size(), depth + 1),
            Some(false) => size += 1,
        }
    }
}

/// The gates of a full tree for each output.
fn largest_size<const W: usize>(problem: &Problem<W>, depth: usize) -> usize {
    (0..depth as u32).map(|level| problem.fanin.pow(level)).sum::<usize>() * problem.gate_targets().count()
}

/// The best network by a complete search, or what was found before the deadline.
pub fn search<const W: usize>(problem: &Problem<W>) -> Findings {
    let (mut best, mut bound): (Option<(Rank, Chain, u64)>, _) = (None, Rank::default());
    let (mut steps, mut stopped) = (0_u32, false);
    let mut stop = || {
        steps = steps.wrapping_add(1);
        stopped |= steps % (1 << 16) == 0 && problem.context.should_stop();
        stopped
    };
    let finished = best_shapes(problem, &mut bound, &mut |chain| {
        let mut rank = problem.priority.rank([chain.gates.len(), chain.depth(), 0, chain.literals()]);
        let limit = match &best {
            Some((known, ..)) if known[..2] < rank[..2] => 0,
            Some((known, ..)) if known[..2] == rank[..2] => known[2] + usize::from(rank[3] < known[3]),
            _ => usize::MAX,
        };
        if let Some((inverters, duals)) = chain.fewest_inverters(limit, &mut stop) {
            rank[2] = inverters;
            best = Some((rank, chain.clone(), duals));
        }
    });
    Findings {
        bound: best.as_ref().filter(|_| finished && !stopped).map_or(bound, |best| best.0),
        network: best.map(|(_, chain, duals)| chain.to_network(problem.inputs, duals)),
    }
}
