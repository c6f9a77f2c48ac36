//! One step: visit gates in turn, and take each offer that is proved right.

use fastrand::Rng;

use super::mirror::Mirror;
use super::net::Net;
use super::offers::{Lists, Offers};
use super::share::share;
use super::slots::Slots;
use super::tables::{self, Tables};
use super::values::{BLOCK_INPUTS, Values};
use crate::base::Basis;
use crate::network::{Mig, Node};
use crate::opt::Run;
use crate::opt::resub::{Answer, Gate, Kind, Outcome};
use crate::search::Context;

// Tuning, set on MCNC.

/// Blocks of patterns. Up to 11 inputs they are all; past that, fewer are refuted too often and more are slow.
const MAX_BLOCKS: usize = 4;
/// Under SAT, the most levels, and gates for each, through which don't cares are followed: time against gates.
const REACH: (u8, usize) = (8, 8);
/// The conflicts of a proof, and as many again for each gate that the change saves, up to so many.
const CONFLICTS: usize = 60;
const MAX_COUNTED_GAIN: isize = 30;
/// Visits of one gate in a row, if counterexamples refute its offers.
const TRIES: usize = 4;
/// How often an AND gate that can't be reduced is tried as a majority.
const MAJORITY_CHANCE: f32 = 0.5;

/// What proves a change that holds on the patterns.
enum Judge {
    /// They are all the patterns that there are.
    None,
    Tables(Tables),
    Solver(Box<Mirror>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Expand,
    Reduce,
    /// With don't cares from so many levels up.
    Prune(u8),
}

/// It keeps its counterexamples from step to step, so it serves graphs of one function best.
pub(crate) struct Transducer {
    pub(super) values: Values,
    judge: Judge,
    lists: Lists,
    context: Context,
    rng: Rng,
    work: u64,
}

impl Transducer {
    pub fn new(input_count: usize, run: &mut Run) -> Self {
        let blocks = MAX_BLOCKS.min(1 << input_count.saturating_sub(BLOCK_INPUTS).min(MAX_BLOCKS));
        let judge = match input_count {
            _ if input_count <= BLOCK_INPUTS + blocks.ilog2() as usize => Judge::None,
            ..=tables::MAX_INPUTS => Judge::Tables(Tables::new(input_count)),
            _ => Judge::Solver(Box::default()),
        };
        let (values, context) = (Values::new(input_count, blocks, &mut run.rng), run.context.clone());
        Self { values, judge, lists: Lists::default(), context, rng: run.rng.fork(), work: 0 }
    }

    /// Of all steps so far, in units of about a nanosecond.
    pub fn work(&self) -> u64 {
        let proofs = match &self.judge {
            Judge::None => 0,
            Judge::Tables(tables) => 20 * tables.evaluations,
            Judge::Solver(mirror) => mirror.solver.work(),
        };
        self.work + proofs + 12 * self.lists.comparisons
    }

    /// Adds `growth` wires for each gate, shares, and reduces. The result keeps to the run's bound if `mig` does.
    pub fn step(&mut self, mig: &Mig, growth: f32, run: &Run) -> Mig {
        let mut net = self.net(mig, run);
        self.sweep(&mut net, Phase::Expand, (growth * mig.size() as f32) as usize + 1);
        share(&mut net, &mut self.rng);
        self.sweep(&mut net, Phase::Reduce, usize::MAX);
        share(&mut net, &mut self.rng);
        net.to_mig(run.arrivals).after(mig)
    }

    /// Only removes wires and gates, from the outputs down, so that what remains keeps its structure.
    pub fn prune(&mut self, mig: &Mig, reach: u8, run: &Run) -> Mig {
        let mut net = self.net(mig, run);
        self.sweep(&mut net, Phase::Prune(reach), usize::MAX);
        net.sort();
        share(&mut net, &mut self.rng);
        net.to_mig(run.arrivals).after(mig)
    }

    fn net(&mut self, mig: &Mig, run: &Run) -> Net {
        self.context.basis = run.context.basis;
        let mut net = Net::new(mig);
        net.slots = run.bound.map_or_else(Slots::default, |bound| Slots::new(&net, run.arrivals, bound, &mut self.rng));
        net
    }

    fn sweep(&mut self, net: &mut Net, phase: Phase, quota: usize) {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("popcnt") {
            // SAFETY: the processor has both features.
            return unsafe { self.sweep_with_avx2(net, phase, quota) };
        }
        self.inlined_sweep(net, phase, quota);
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2,popcnt")]
    fn sweep_with_avx2(&mut self, net: &mut Net, phase: Phase, quota: usize) {
        self.inlined_sweep(net, phase, quota);
    }

    #[inline(always)]
    pub(super) fn begin(&mut self, net: &Net) {
        self.values.simulate(net);
        match &mut self.judge {
            Judge::None => {}
            Judge::Tables(tables) => tables.simulate(net),
            Judge::Solver(mirror) => mirror.reflect(net),
        }
        self.work += 2000 + 400 * net.order.len() as u64;
    }

    /// Gives the unread `node` a gate that the surveyed one may then read.
    pub(super) fn define(&mut self, net: &mut Net, node: Node, gate: Gate) {
        self.values.evaluate(&gate, node as usize);
        self.values.apart.push(node);
        net.gates[node as usize] = gate;
        match &mut self.judge {
            Judge::None => {}
            Judge::Tables(tables) => tables.define(net, node),
            Judge::Solver(mirror) => mirror.define(node, &net.gates[node as usize]),
        }
    }

    /// Visits each gate, or as many as it takes to add `quota` wires.
    #[inline(always)]
    fn inlined_sweep(&mut self, net: &mut Net, phase: Phase, mut quota: usize) {
        self.begin(net);
        let mut nodes = net.order.clone();
        if matches!(phase, Phase::Prune(_)) {
            nodes.reverse()
        } else {
            self.rng.shuffle(&mut nodes)
        }
        for (count, node) in nodes.into_iter().enumerate() {
            let Gate { kind, fanins, .. } = &net.gates[node as usize];
            if quota == 0 || count % 32 == 31 && self.context.should_stop() {
                break;
            } else if net.readers[node as usize] == 0 || phase == Phase::Expand && *kind == Kind::Majority {
                continue;
            }
            let width = fanins.len();
            for _ in 0..TRIES {
                if self.visit(net, node, phase) != Outcome::Refuted {
                    break;
                }
            }
            quota = quota.saturating_sub(net.gates[node as usize].fanins.len().saturating_sub(width));
        }
    }

    #[inline(always)]
    pub(super) fn survey(&mut self, net: &Net, node: Node, levels: Option<u8>) {
        let (levels, max_reached) = match (&self.judge, levels) {
            (Judge::Solver(_), Some(levels)) => (levels, REACH.1 * usize::from(levels)),
            (Judge::Solver(_), _) => (self.rng.u8(1..=REACH.0), REACH.1 * usize::from(REACH.0)),
            _ => (u8::MAX - 1, usize::MAX),
        };
        self.values.survey(net, node, levels, max_reached);
        self.work += (500 + 10 * net.order.len() + 15 * (self.values.reached.len() + 12) * self.values.blocks) as u64;
    }

    #[inline(always)]
    fn visit(&mut self, net: &mut Net, node: Node, phase: Phase) -> Outcome {
        self.survey(net, node, if let Phase::Prune(levels) = phase { Some(levels) } else { None });
        let is_and = net.gates[node as usize].kind == Kind::And;
        let offer = match phase {
            _ if !is_and => None,
            Phase::Expand => self.offers(net, node).expanded(),
            _ => self.offers(net, node).reduced(phase == Phase::Reduce),
        };
        let outcome = match offer {
            Some(gate) => self.attempt(net, node, gate, phase == Phase::Expand),
            None => Outcome::Unknown,
        };
        let may_vote = phase == Phase::Reduce && self.context.basis == Basis::Maj && self.rng.f32() < MAJORITY_CHANCE;
        if outcome == Outcome::Unknown
            && (!is_and || may_vote)
            && let Some((gate, growth)) = self.offers(net, node).majority()
            // A majority gate can't be expanded, so an AND becomes one only for a gain.
            && (growth < 0 || !is_and)
        {
            return self.attempt(net, node, gate, false);
        }
        outcome
    }

    #[inline(always)]
    fn offers<'a>(&'a mut self, net: &'a mut Net, node: Node) -> Offers<'a> {
        Offers { net, node, values: &self.values, lists: &mut self.lists, rng: &mut self.rng }
    }

    /// Takes `gate` for the surveyed `node`, if it is in time and proved right.
    #[inline(always)]
    pub(super) fn attempt(&mut self, net: &mut Net, node: Node, gate: Gate, may_grow: bool) -> Outcome {
        let fits = net.slots.fits(node, &gate);
        let (old, growth) = net.replace(node, gate);
        let outcome = if fits && (may_grow || growth <= 0) {
            self.prove(net, node, old.clone(), growth)
        } else {
            Outcome::Unknown
        };
        if outcome == Outcome::Proved {
            self.values.commit(node);
            net.order.clone_from(&self.values.apart);
            net.order.push(node);
            net.order.extend(&self.values.fanout);
        } else {
            net.replace(node, old);
        }
        if outcome == Outcome::Refuted {
            self.values.simulate_counterexample(net);
            self.work += 15 * net.order.len() as u64;
        }
        outcome
    }

    #[inline(always)]
    fn prove(&mut self, net: &Net, node: Node, old: Gate, growth: isize) -> Outcome {
        let needs_dont_cares = self.values.preview(net, node);
        match &mut self.judge {
            Judge::None => {}
            Judge::Tables(tables) => {
                if let Err(pattern) = tables.change(net, node, &self.values.reached) {
                    self.values.add_counterexample(tables::literals(pattern, net.input_count), &mut self.rng);
                    return Outcome::Refuted;
                }
            }
            Judge::Solver(mirror) => {
                mirror.spread.above.clear();
                if needs_dont_cares {
                    self.values.find_dying_points(node, &mut mirror.spread.above);
                }
                match mirror.refute(net, node, &old, CONFLICTS * (1 + (-growth).clamp(0, MAX_COUNTED_GAIN) as usize)) {
                    Answer::Impossible => mirror.define(node, &net.gates[node as usize]),
                    Answer::Unknown => return Outcome::Unknown,
                    Answer::Possible => {
                        let literals = mirror.solver.true_signals().iter().copied();
                        self.values.add_counterexample(
                            literals.filter(|literal| (1..=net.input_count).contains(&literal.index())),
                            &mut self.rng,
                        );
                        return Outcome::Refuted;
                    }
                }
            }
        }
        Outcome::Proved
    }
}
