//! DAG-aware cut rewriting: the best replacement of each gate, then a heavy set of them that don't overlap.

use std::collections::BinaryHeap;

use petgraph::graph::{NodeIndex, UnGraph};

use super::trial::Trial;
use crate::base::Basis;
use crate::exact::database::structures;
use crate::network::{Cut, Gates, Mig, Node, Signal, merge_cuts};
use crate::opt::Run;

// Tuning, set on MCNC and EPFL.

/// More cuts find more, at a time that grows with their cube.
const CUTS_KEPT: usize = 12;

/// A cone is followed no further than this.
const MAX_DYING: usize = 64;

/// Where networks for a cut's function come from.
pub(crate) trait Replacements {
    fn cut_size(&self) -> usize;

    /// How many networks there are for `cut`. Only those of fewer than `freed` gates are sure to pay.
    fn count(&mut self, cut: &Cut, freed: usize) -> usize;

    fn build(&self, cut: &Cut, which: usize, host: &mut impl Gates, leaves: &[Signal]) -> Signal;
}

pub(crate) struct Database(pub Basis);

impl Replacements for Database {
    fn cut_size(&self) -> usize {
        4
    }

    fn count(&mut self, cut: &Cut, freed: usize) -> usize {
        let known = structures(cut.table, self.0);
        known.partition_point(|structure| structure.gates.len() <= known[0].gates.len().min(freed + 2))
    }

    fn build(&self, cut: &Cut, which: usize, host: &mut impl Gates, leaves: &[Signal]) -> Signal {
        structures(cut.table, self.0)[which].build(host, leaves)
    }
}

struct Candidate {
    cut: Cut,
    which: usize,
    gain: usize,
    /// The gates that it frees, its root first, and those that it counts on reusing.
    cover: Vec<Node>,
}

pub(crate) fn rewrite(mig: &Mig, run: &mut Run) -> Mig {
    rewrite_from(mig, run, &mut Database(run.context.basis))
}

pub(crate) fn rewrite_from(mig: &Mig, run: &Run, source: &mut impl Replacements) -> Mig {
    let mut readers = mig.reader_counts();
    let mut cuts: Vec<Vec<Cut>> = (0..mig.gates().start).map(|node| vec![Cut::unit(node)]).collect();
    let mut candidates = Vec::new();
    for gate in mig.gates().take_while(|_| !run.should_stop()) {
        let (fanins, mut found) = (mig.fanins(gate), Vec::new());
        merge_cuts(fanins, fanins.map(|fanin| &cuts[fanin.index()][..]), source.cut_size(), &mut found);
        found.sort_by_key(|cut| cut.leaves().len());
        found.truncate(CUTS_KEPT);
        let offers = found.iter().filter_map(|cut| best_for_cut(mig, gate, cut, &mut readers, source));
        candidates.extend(offers.max_by_key(|offer| offer.gain));
        found.push(Cut::unit(gate));
        cuts.push(found);
    }
    let mut chosen = vec![None; mig.node_count()];
    for candidate in independent_set(&candidates, mig.node_count()) {
        chosen[candidate.cover[0] as usize] = Some(candidate);
    }
    mig.rebuilt(|new, gate, images| match chosen[gate as usize] {
        Some(Candidate { cut, which, .. }) => source.build(cut, *which, new, &cut.signals().map(|s| s.through(images))),
        None => new.wide_maj(&mig.fanins(gate).map(|fanin| fanin.through(images))),
    })
}

fn best_for_cut(
    mig: &Mig,
    gate: Node,
    cut: &Cut,
    readers: &mut [u32],
    source: &mut impl Replacements,
) -> Option<Candidate> {
    let (mut dying, mut next) = (vec![gate], 0);
    while let Some(&reader) = dying.get(next) {
        next += 1;
        for node in mig.fanins(reader).map(Signal::node) {
            readers[node as usize] -= 1;
            if readers[node as usize] == 0 && mig.is_gate(node) && !cut.leaves().contains(&node) && next < MAX_DYING {
                dying.push(node);
            }
        }
    }
    dying.iter().flat_map(|&reader| mig.fanins(reader)).for_each(|fanin| readers[fanin.index()] += 1);
    let count = source.count(cut, dying.len());
    let offers = (0..count).filter_map(|which| {
        let mut reused = Vec::new();
        let mut trial = Trial::new(mig, |node| reused.push(node));
        source.build(cut, which, &mut trial, &cut.signals());
        let cost = trial.added() + reused.iter().filter(|node| dying.contains(node)).count();
        (cost < dying.len() && !reused.contains(&gate)).then(|| {
            reused.retain(|node| mig.is_gate(*node) && readers[*node as usize] == 1 && !dying.contains(node));
            Candidate { cut: *cut, which, gain: dying.len() - cost, cover: [&dying[..], &reused].concat() }
        })
    });
    offers.max_by_key(|offer| offer.gain)
}

/// GWMIN: again and again, take the candidate with the most gain for each one that it shuts out.
fn independent_set(candidates: &[Candidate], nodes: usize) -> Vec<&Candidate> {
    let (mut conflicts, mut claimants) = (UnGraph::<(), ()>::default(), vec![Vec::new(); nodes]);
    for candidate in candidates {
        let mut earlier: Vec<NodeIndex> =
            candidate.cover.iter().flat_map(|&node| &claimants[node as usize]).copied().collect();
        earlier.sort_unstable();
        earlier.dedup();
        let this = conflicts.add_node(());
        conflicts.extend_with_edges(earlier.into_iter().map(|rival| (rival, this)));
        candidate.cover.iter().for_each(|&node| claimants[node as usize].push(this));
    }
    let rivals = |index: usize| conflicts.neighbors(NodeIndex::new(index)).map(NodeIndex::index);
    let mut degrees: Vec<usize> = (0..candidates.len()).map(|index| rivals(index).count()).collect();
    let merit = |index: usize, degree: usize| ((candidates[index].gain << 20) / (degree + 1), index);
    let mut queue: BinaryHeap<_> = degrees.iter().enumerate().map(|(index, &degree)| merit(index, degree)).collect();
    let (mut is_out, mut taken) = (vec![false; candidates.len()], Vec::new());
    // Merits only rise, so the first entry of a candidate to come up is its current one.
    while let Some((_, index)) = queue.pop() {
        if std::mem::replace(&mut is_out[index], true) {
            continue;
        }
        taken.push(&candidates[index]);
        for rival in rivals(index) {
            if !std::mem::replace(&mut is_out[rival], true) {
                for freed in rivals(rival).filter(|&freed| !is_out[freed]) {
                    degrees[freed] -= 1;
                    queue.push(merit(freed, degrees[freed]));
                }
            }
        }
    }
    taken
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_light_candidates_beat_the_heavier_one_between_them() {
        let candidate = |gain, cover: &[Node]| Candidate { cut: Cut::default(), which: 0, gain, cover: cover.to_vec() };
        let candidates = [candidate(3, &[1]), candidate(4, &[1, 2]), candidate(3, &[2])];
        assert_eq!(independent_set(&candidates, 3).iter().map(|taken| taken.gain).sum::<usize>(), 6);
    }
}
