//! The axioms Ω_n applied to a whole network.
//!
//! The constructor of a network applies Ω.C, Ω.I and Ω.M, so every gate is as narrow as it can be.

use super::Network;
use crate::network::{Gates, Signal};

/// Matching takes time with the square of the width, so wider gates are left as they are.
const MAX_WIDTH: usize = 31;

/// What a simplification may cost.
#[derive(Clone, Copy)]
pub struct Reach {
    /// A gate may grow to this width, where that saves another.
    pub width: usize,
    pub may_deepen: bool,
}

/// Ω.M: sorted, and without opposite pairs.
fn reduced(operands: impl IntoIterator<Item = Signal>) -> Vec<Signal> {
    let mut all: Vec<Signal> = operands.into_iter().collect();
    all.sort_unstable();
    let mut kept: Vec<Signal> = Vec::with_capacity(all.len());
    for operand in all {
        if kept.pop_if(|last| *last == !operand).is_none() {
            kept.push(operand);
        }
    }
    kept
}

/// Ω.M: the operand that makes up most of a reduced list.
fn winner(operands: &[Signal]) -> Option<Signal> {
    operands.chunk_by(|a, b| a == b).find(|run| 2 * run.len() > operands.len()).map(|run| run[0])
}

/// Ω.I: the operands of a gate that computes `signal`.
fn operands_of(network: &Network, signal: Signal) -> Option<impl Iterator<Item = Signal>> {
    let fanins = network.gates().contains(&signal.node()).then(|| network.fanins(signal.node()))?;
    (fanins.len() <= MAX_WIDTH).then(|| fanins.iter().map(move |&fanin| fanin ^ signal.is_complemented()))
}

/// What the gate `signal` reads beyond `shared`, once it is inflated by each of those and its complement.
fn beyond(network: &Network, signal: Signal, shared: &[Signal]) -> Option<Vec<Signal>> {
    Some(reduced(operands_of(network, signal)?.chain(shared.iter().map(|&operand| !operand))))
}

fn except(operands: &[Signal], position: usize) -> Vec<Signal> {
    [&operands[..position], &operands[position + 1..]].concat()
}

struct Step<'a> {
    network: &'a mut Network,
    /// By node: whether only one gate reads it.
    is_private: &'a [bool],
    reach: Reach,
}

impl Step<'_> {
    fn frees(&self, signal: Signal) -> bool {
        self.is_private.get(signal.index()) == Some(&true)
    }

    /// Inflate, Ω.A, reduce: `M(z…,M(z…,u,v,w)) = M(z…,u,v,M(z…,w))`, where Ω.M removes the new inner gate.
    fn associate(&self, operands: &[Signal]) -> Option<Vec<Signal>> {
        (0..operands.len()).find_map(|position| {
            let shared = except(operands, position);
            let extra = beyond(self.network, operands[position], &shared).filter(|extra| extra.len() == 3)?;
            let allowed = if self.frees(operands[position]) { self.reach.width } else { 0 }.max(operands.len());
            (0..3).find_map(|staying| {
                let inner = winner(&reduced(shared.iter().copied().chain([extra[staying]])))?;
                let outer = reduced([&shared[..], &except(&extra, staying), &[inner]].concat());
                (outer.len() <= allowed || winner(&outer).is_some()).then_some(outer)
            })
        })
    }

    /// Ω.D from right to left, where most operands are gates that differ in one input. Either all of them
    /// become one gate on top, or those beyond a bare majority are dropped.
    fn collect(&mut self, operands: &[Signal]) -> Option<Vec<Signal>> {
        let gates = operands.iter().filter_map(|&operand| operands_of(self.network, operand));
        let lists: Vec<Vec<Signal>> = gates.map(Iterator::collect).collect();
        let needed = operands.len() / 2 + 1;
        for shared in
            lists.iter().filter(|_| lists.len() >= needed).flat_map(|list| (0..list.len()).map(|at| except(list, at)))
        {
            let last = |&operand: &Signal| {
                beyond(self.network, operand, &shared).filter(|rest| rest.len() == 1).map(|rest| rest[0])
            };
            let lasts: Vec<Option<Signal>> = operands.iter().map(last).collect();
            let matched = lasts.iter().flatten().count();
            let freed: Vec<usize> =
                (0..operands.len()).filter(|&at| lasts[at].is_some() && self.frees(operands[at])).collect();
            let mut unwrapped = operands.to_vec();
            if matched >= needed && freed.len() > 1 && self.reach.may_deepen {
                unwrapped.iter_mut().zip(&lasts).for_each(|(operand, last)| *operand = last.unwrap_or(*operand));
                return Some(reduced(shared.iter().copied().chain([self.network.wide_maj(&unwrapped)])));
            } else if matched > needed && !freed.is_empty() {
                freed.iter().take(matched - needed).for_each(|&at| unwrapped[at] = lasts[at].unwrap_or(operands[at]));
                return Some(reduced(unwrapped));
            }
        }
        None
    }
}

/// One round of the paper's script on each gate: inflate, simplify by Ω.A, Ω.D and Ω.M, reduce.
pub fn simplify(network: &Network, reach: Reach) -> Network {
    let (readers, mut is_private) = (network.reader_counts(), Vec::new());
    network.rebuilt(|new, gate, operands| {
        let mut operands = reduced(operands.iter().copied());
        let mut step = Step { network: new, is_private: &is_private, reach };
        for _ in 0..4 {
            let is_open = operands.len() <= MAX_WIDTH && winner(&operands).is_none();
            match is_open.then(|| step.collect(&operands).or_else(|| step.associate(&operands))).flatten() {
                Some(simpler) => operands = simpler,
                None => break,
            }
        }
        let known = new.node_count();
        let image = new.wide_maj(&operands);
        is_private.resize(new.node_count(), false);
        is_private[image.index()] = image.index() >= known && readers[gate as usize] == 1;
        image
    })
}

/// Ω.D from left to right on the longest paths, wherever it lets a late signal skip a level.
pub fn hasten(network: &Network, arrivals: &[u32]) -> Network {
    let old_levels = network.levels_from(arrivals);
    let (mut is_critical, depth) = (vec![false; network.node_count()], network.depth_from(arrivals));
    network.outputs().iter().for_each(|output| is_critical[output.index()] = old_levels[output.index()] == depth);
    for gate in network.gates().rev() {
        for fanin in network.fanins(gate) {
            is_critical[fanin.index()] |=
                is_critical[gate as usize] && old_levels[fanin.index()] + 1 == old_levels[gate as usize];
        }
    }
    let mut levels = old_levels[..=network.input_count()].to_vec();
    network.rebuilt(|new, gate, operands| {
        let level = |signal: &Signal| levels[signal.index()];
        let late = operands.iter().copied().max_by_key(level).unwrap_or(Signal::FALSE);
        let mut inner: Vec<Signal> = operands_of(new, late).into_iter().flatten().collect();
        inner.sort_by_key(level);
        let others = operands.iter().filter(|&&operand| operand != late).chain(inner.get(inner.len() / 2));
        let image = if is_critical[gate as usize]
            && !inner.is_empty()
            && others.map(level).all(|other| other + 2 <= level(&late))
        {
            for early in 0..=inner.len() / 2 {
                let around: Vec<Signal> =
                    operands.iter().map(|&other| if other == late { inner[early] } else { other }).collect();
                inner[early] = new.wide_maj(&around);
            }
            new.wide_maj(&inner)
        } else {
            new.wide_maj(operands)
        };
        for built in levels.len()..new.node_count() {
            levels.push(1 + new.fanins(built as u32).iter().map(|fanin| levels[fanin.index()]).max().unwrap_or(0));
        }
        image
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::network::random::*;

    #[test]
    fn simplifying_and_hastening_keep_the_function() {
        let mut changed = [0; 2];
        let cases =
            select(&[3, 5, 7, 9]).prop_flat_map(|width| networks(6, 25, width).prop_map(move |own| (width, own)));
        for_all(1500, (cases, any::<bool>()), |((width, network), may_deepen)| {
            let reach = Reach { width, may_deepen };
            let results = [simplify(&network, reach), hasten(&network, &[0, 4])];
            assert!(reach.may_deepen || results[0].depth() <= network.depth());
            for (result, changed) in results.iter().zip(&mut changed) {
                assert_eq!(result.to_mig().truth_tables(), network.to_mig().truth_tables());
                assert!(result.width() <= width);
                *changed += usize::from(result.size() != network.size());
            }
        });
        assert!(changed.iter().all(|&count| count > 100), "{changed:?}");
    }

    #[test]
    fn the_five_gates_of_the_paper_become_four_at_the_same_depth_for_h_or_else_two() {
        let mut network = Network::new(7);
        let inputs = network.inputs();
        let mut operands: Vec<Signal> = inputs[2..6].iter().map(|&x| network.maj(inputs[0], inputs[1], x)).collect();
        operands.push(inputs[6]);
        let output = network.wide_maj(&operands);
        network.set_outputs(vec![output]);
        assert_eq!([false, true].map(|may_deepen| simplify(&network, Reach { width: 5, may_deepen }).size()), [4, 2]);
    }
}
