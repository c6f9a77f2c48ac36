//! Fewer levels of 6-input LUTs, within a bound on the levels of gates.
//!
//! A late gate's cone is split on its latest leaves. If few distinct cofactors remain, those leaves and the
//! cofactors fit one LUT, and the cofactors are worked out while the late leaves are still on their way.

use super::sop_balance::Covers;
use super::speedup::Speedup;
use crate::logic::word::{VARIABLES, fill, mask};
use crate::network::window::Window;
use crate::network::{Cut, Gates, MAX_LEAVES, Mig, Node, Signal, merge_cuts};
use crate::opt::Run;

// Tuning, set on IWLS and EPFL.

/// More cuts and larger cones take more levels off, and more time.
const CUTS_KEPT: usize = 8;
const MAX_CONE_LEAVES: usize = 12;
const MAX_CONE_GATES: usize = 60;

/// Once the scratch graph is this many times the source, plus the margin, the remaining gates stay as they are.
const MAX_GROWTH: usize = 20;
const GROWTH_MARGIN: usize = 1000;
/// Gates that are timed between two looks at the time limit.
const GATES_A_POLL: usize = 256;

/// The level of a node's best LUT, then the inputs that it has: the fewer, the more can join it.
type Time = (u32, usize);

/// The LUT times of a graph that may grow.
#[derive(Default)]
struct Clock {
    times: Vec<Time>,
    cuts: Vec<Vec<Cut>>,
}

impl Clock {
    fn time(&mut self, mig: &Mig, signal: Signal) -> Time {
        for node in self.times.len() as Node..=signal.node() {
            let (mut found, fanins) = (Vec::new(), mig.fanins(node));
            if mig.is_gate(node) {
                merge_cuts(fanins, fanins.map(|fanin| &self.cuts[fanin.index()][..]), MAX_LEAVES, &mut found);
            }
            let time = |cut: &Cut| {
                let latest = cut.leaves().iter().map(|&leaf| self.times[leaf as usize].0).max();
                (latest.map_or(0, |level| level + 1), cut.leaves().len())
            };
            found.sort_by_cached_key(time);
            found.truncate(CUTS_KEPT);
            self.times.push(found.first().map_or((0, 0), time));
            found.push(Cut::unit(node));
            found.shrink_to_fit();
            self.cuts.push(found);
        }
        self.times[signal.index()]
    }

    /// `None` if the run was cut short.
    fn depth(&mut self, mig: &Mig, run: &Run) -> Option<u32> {
        for gate in mig.gates().step_by(GATES_A_POLL) {
            (!run.should_stop()).then(|| self.time(mig, Signal::new(gate, false)))?;
        }
        Some(mig.outputs().iter().map(|&output| self.time(mig, output).0).max().unwrap_or(0))
    }
}

/// Takes off level after level, until two tries in a row fail or the graph has doubled.
pub(crate) fn lut_balance(mig: &Mig, run: &mut Run) -> Mig {
    let Some(mut levels) = Clock::default().depth(mig, run) else { return mig.clone() };
    let (mut best, mut current, mut failures) = (mig.clone(), mig.clone(), 0);
    while levels > 1 && failures < 2 && current.size() <= 2 * mig.size() {
        let Some(lowered) = lower(&current, run, levels - levels.div_ceil(8)) else { break };
        let Some(reached) = Clock::default().depth(&lowered, run) else { break };
        current = lowered;
        failures += 1;
        if reached < levels {
            (best, levels, failures) = (current.clone(), reached, 0);
        }
    }
    best
}

/// Aims at `target` LUT levels. `None` if the run was cut short.
fn lower(mig: &Mig, run: &Run, target: u32) -> Option<Mig> {
    let mut before = Clock::default();
    before.depth(mig, run)?;
    // For each node: the LUT level and the gate level by which it is needed.
    let mut due = vec![(u32::MAX, u32::MAX); mig.node_count()];
    let bound = run.bound.map_or(u32::MAX, |bound| bound.max(run.depth(mig)));
    mig.outputs().iter().for_each(|output| due[output.index()] = (target, bound));
    for gate in mig.gates().rev().map(|gate| gate as usize) {
        for fanin in mig.fanins(gate as Node).map(Signal::index) {
            let step = u32::from(before.times[fanin].0 < before.times[gate].0);
            due[fanin] = (due[fanin].0.min(due[gate].0.saturating_sub(step)), due[fanin].1.min(due[gate].1 - 1));
        }
    }
    let (graph, covers) = (Speedup::new(mig, run), Covers::new(run.context.basis));
    let mut splitter = Splitter { graph, covers, clock: Clock::default(), window: Window::default() };
    let mut images = [vec![Signal::FALSE], mig.inputs()].concat();
    for gate in mig.gates() {
        (!run.should_stop()).then_some(())?;
        let [a, b, c] = mig.fanins(gate).map(|fanin| fanin.through(&images));
        let (plain, (lut_due, level_due)) = (splitter.graph.maj(a, b, c), due[gate as usize]);
        let has_room = splitter.graph.mig.size() < MAX_GROWTH * mig.size() + GROWTH_MARGIN;
        let is_late = has_room && splitter.time(plain).0 > lut_due;
        images.push(if is_late { splitter.hasten(plain, level_due) } else { plain });
    }
    Some(splitter.graph.mig.in_place_of(mig, &images))
}

struct Splitter {
    graph: Speedup,
    clock: Clock,
    covers: Covers,
    window: Window,
}

impl Splitter {
    fn time(&mut self, signal: Signal) -> Time {
        self.clock.time(&self.graph.mig, signal)
    }

    /// The earliest form found of `root` that stands no higher than `level_due`.
    fn hasten(&mut self, root: Signal, level_due: u32) -> Signal {
        let (mut leaves, mut gates, mut best) = (vec![root.node()], Vec::new(), root);
        let mut tried_leaves = 2;
        while gates.len() < MAX_CONE_GATES && leaves.first().is_some_and(|&leaf| self.graph.mig.is_gate(leaf)) {
            let gate = leaves.remove(0);
            gates.push(gate);
            for node in self.graph.mig.fanins(gate).map(Signal::node) {
                if node != 0 && !leaves.contains(&node) && !gates.contains(&node) {
                    leaves.push(node);
                }
            }
            if leaves.len() > MAX_CONE_LEAVES {
                break;
            }
            leaves.sort_by_key(|&leaf| std::cmp::Reverse((self.clock.times[leaf as usize].0, leaf)));
            let has_sunk = self.clock.times[leaves[0] as usize].0 < self.clock.times[gate as usize].0;
            if !has_sunk && leaves.len() < tried_leaves + 2 {
                continue;
            }
            tried_leaves = leaves.len();
            gates.sort_unstable();
            let mut ordered = leaves.clone();
            ordered.sort_by_key(|&leaf| self.clock.times[leaf as usize]);
            self.window.start(ordered.iter().copied());
            gates.iter().for_each(|&gate| self.window.add(gate, false));
            self.window.simulate(&self.graph.mig, 1 << ordered.len().saturating_sub(6));
            let table = self.window.table(root.node()).to_vec();
            for late in 1..MAX_LEAVES.min(ordered.len() - 1) {
                let Some(rival) = self.split(&gates, &ordered, &table, late) else { continue };
                if self.graph.level(rival) <= level_due && self.time(rival) < self.time(best) {
                    best = rival ^ root.is_complemented();
                }
            }
        }
        best
    }

    /// The cone as a function of its last `late` leaves and of its cofactors, if those fit one LUT.
    fn split(&mut self, gates: &[Node], leaves: &[Node], table: &[u64], late: usize) -> Option<Signal> {
        let early = leaves.len() - late;
        let (mut cofactors, mut top) = (Vec::<(Vec<u64>, usize)>::new(), 0);
        for row in 0..1_usize << late {
            let mut words = match early.checked_sub(6) {
                Some(shift) => table[row << shift..][..1 << shift].to_vec(),
                None => vec![fill(table[(row << early) / 64] >> ((row << early) % 64), early)],
            };
            let flip = mask(words[0] & 1 == 1);
            words.iter_mut().for_each(|word| *word ^= flip);
            let mut value = flip;
            if words.iter().any(|&word| word != 0) {
                let known = cofactors.iter().position(|cofactor| cofactor.0 == words).unwrap_or(cofactors.len());
                if late + known >= MAX_LEAVES || known + 1 >= early {
                    return None;
                } else if known == cofactors.len() {
                    cofactors.push((words, row));
                }
                value ^= VARIABLES[late + known];
            }
            top |= (0..late).fold(value, |bits, i| bits & (VARIABLES[i] ^ mask(row >> i & 1 == 0)));
        }
        let mut operands = [Signal::FALSE; MAX_LEAVES];
        for (operand, &leaf) in operands.iter_mut().zip(&leaves[early..]) {
            *operand = Signal::new(leaf, false);
        }
        for (operand, (words, row)) in operands[late..].iter_mut().zip(&cofactors) {
            let is_flipped = table[(row << early) / 64] >> ((row << early) % 64) & 1 == 1;
            let mut signals = [Signal::FALSE; MAX_LEAVES];
            signals.iter_mut().zip(&leaves[..early]).for_each(|(signal, &leaf)| *signal = Signal::new(leaf, false));
            let copied = self.cofactor(gates, &leaves[early..], *row) ^ is_flipped;
            let fresh = (early <= MAX_LEAVES).then(|| self.covers.earliest(&mut self.graph, words[0], signals, early));
            *operand =
                fresh.flatten().filter(|&fresh| self.graph.level(fresh) < self.graph.level(copied)).unwrap_or(copied);
        }
        self.covers.earliest(&mut self.graph, top, operands, late + cofactors.len())
    }

    /// A copy of the cone with the bits of `row` in the place of `fixed`.
    fn cofactor(&mut self, gates: &[Node], fixed: &[Node], row: usize) -> Signal {
        let constant = |(bit, &leaf): (usize, &Node)| (leaf, Signal::FALSE ^ (row >> bit & 1 == 1));
        let mut images: Vec<(Node, Signal)> = fixed.iter().enumerate().map(constant).collect();
        for &gate in gates {
            let [a, b, c] = self.graph.mig.fanins(gate).map(|fanin| {
                let image = images.iter().find(|image| image.0 == fanin.node());
                image.map_or(fanin, |image| image.1 ^ fanin.is_complemented())
            });
            images.push((gate, self.graph.maj(a, b, c)));
        }
        images[images.len() - 1].1
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::Context;

    fn multiplexers() -> Mig {
        let mut mig = Mig::new(15);
        let inputs = mig.inputs();
        let end = inputs[1..].chunks(2).fold(inputs[0], |chain, pair| mig.mux(pair[0], pair[1], chain));
        mig.set_outputs(vec![end]);
        mig
    }

    #[test]
    fn no_cut_is_worked_out_once_the_time_is_over() {
        let context = Context { deadline: Some(std::time::Instant::now()), ..Context::default() };
        let (mig, run, mut clock) = (multiplexers(), &mut Run::new(&context), Clock::default());
        assert_eq!((clock.depth(&mig, run), clock.cuts.len()), (None, 0));
        assert_eq!(lut_balance(&mig, run).outputs(), mig.outputs());
    }

    #[test]
    fn a_chain_of_multiplexers_loses_lut_levels() {
        let (mig, context) = (multiplexers(), Context::default());
        let run = &mut Run::new(&context);
        let balanced = lut_balance(&mig, run);
        assert_eq!(balanced.truth_tables(), mig.truth_tables());
        assert_eq!([&mig, &balanced].map(|graph| Clock::default().depth(graph, run)), [Some(3), Some(2)]);
    }
}
