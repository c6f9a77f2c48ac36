//! Annealing of the logic under a caller's own costs, such as those of buffers or of wires.
//!
//! A gate is rebuilt on other signals that serve as well under its don't cares, as one gate or as two. The caller
//! prices each such change where the gates stand, and moves them between sweeps.

use arrayvec::ArrayVec;
use fastrand::Rng;

use super::net::Net;
use super::step::Transducer;
use super::values::{Block, block, is_empty};
use super::web::Web;
use crate::base::Basis;
use crate::network::history::Change;
use crate::network::{History, Network, Node, Signal};
use crate::opt::Run;
use crate::opt::resub::{Gate, Outcome};
use crate::search::{Context, anneal};

// Tuning, set on MCNC.

/// The first operands that a visit tries, the second ones for each, and the third ones for each of those.
const PIVOTS: usize = 2;
const PARTNERS: usize = 2;
const THIRDS: usize = 3;
/// Where few patterns matter, nearly every signal seems to fit. Only so many are looked at.
const MAX_CANDIDATES: usize = 48;
/// How often two gates are tried in the place of one: if that frees a gate, and if not.
const PAIR_CHANCES: [f32; 2] = [1.0, 0.6];
/// Visits of one gate in a row, if counterexamples refute its offers.
const TRIES: usize = 3;

/// What a network costs where its gates stand.
pub(crate) trait Steering {
    /// Of an input or a gate that has readers, with all that lies between it and them.
    fn cost(&mut self, web: &Web, node: Node) -> f32;

    /// What the way in which `gate` reads its operands adds to that.
    fn lateness(&self, _: &Web, _gate: Node) -> f32 {
        0.0
    }

    /// Whether it is worth a try that `gate` reads `operand`.
    fn admits(&self, _operand: Node, _gate: Node) -> bool {
        true
    }

    /// Finds a place for the new gate `inner`, which `outer` is about to read.
    fn admit(&mut self, web: &Web, inner: Node, outer: Node);
}

type Patterns = ArrayVec<Block, 4>;

#[derive(Clone, Copy)]
struct Offer {
    /// With an inner gate, one of them is the spare node.
    fanins: [Signal; 3],
    inner: Option<[Signal; 3]>,
}

pub(crate) struct Rewirer {
    pub web: Web,
    /// The same gates, for the transducer's patterns and proofs.
    net: Net,
    transducer: Transducer,
    history: History,
    context: Context,
    rng: Rng,
    costs: Vec<f32>,
    spares: Vec<Node>,
    offers: Vec<Offer>,
    touched: Vec<Node>,
}

fn net_of(web: &Web) -> Net {
    let gate = |node: Node| if web.is_gate(node) { Gate::majority(web.fanins[node as usize]) } else { Gate::default() };
    let outputs = web.outputs().map(|output| web.fanins[output as usize][2]).collect();
    Net::of_gates(web.input_count, (0..web.first_output).map(gate).collect(), outputs)
}

/// Sorted; `None` unless they are three nodes.
fn distinct(mut fanins: [Signal; 3]) -> Option<[Signal; 3]> {
    fanins.sort_unstable();
    (fanins[0].node() != fanins[1].node() && fanins[1].node() != fanins[2].node()).then_some(fanins)
}

impl Rewirer {
    /// `network` has only three-input gates.
    pub fn new(network: &Network, run: &mut Run) -> Self {
        let (web, transducer) = (Web::new(network), Transducer::new(network.input_count(), run));
        let (costs, spares, offers, touched) = Default::default();
        let (history, context, rng) = (network.history.clone(), run.context.clone(), run.rng.fork());
        Self { net: net_of(&web), web, transducer, history, context, rng, costs, spares, offers, touched }
    }

    /// Goes on from another network of the same function.
    pub fn restart(&mut self, network: &Network) {
        self.web = Web::new(network);
        self.spares.clear();
        (self.net, self.history) = (net_of(&self.web), network.history.clone());
    }

    /// The network as it is now, and for each of its nodes the site that `sites` gives it in the web.
    pub fn network<T: Copy>(&self, sites: &[T]) -> (Network, Vec<T>) {
        let (mut network, images) = self.web.to_network();
        let mut moved = vec![sites[0]; network.node_count()];
        images.iter().zip(sites).for_each(|(image, &site)| image.iter().for_each(|image| moved[image.index()] = site));
        network.history = self.history.clone();
        (network, moved)
    }

    /// Visits each gate once.
    pub fn sweep(&mut self, steering: &mut impl Steering, temperature: f32) {
        if self.history.is_kept() {
            self.history = self.network(&[()]).0.legacy(|| Change::Untold);
        }
        self.net.sort();
        self.transducer.begin(&self.net);
        self.costs = (0..self.web.first_output).map(|node| self.cost(steering, node)).collect();
        let mut gates = self.net.order.clone();
        self.rng.shuffle(&mut gates);
        for (count, gate) in gates.into_iter().enumerate() {
            if count % 32 == 0 && self.context.should_stop() {
                break;
            }
            for _ in 0..TRIES {
                if self.net.readers[gate as usize] == 0 || self.visit(gate, steering, temperature) != Outcome::Refuted {
                    break;
                }
            }
        }
    }

    fn cost(&self, steering: &mut impl Steering, node: Node) -> f32 {
        if self.web.readers[node as usize].is_empty() { 0.0 } else { steering.cost(&self.web, node) }
    }

    fn visit(&mut self, gate: Node, steering: &mut impl Steering, temperature: f32) -> Outcome {
        self.spares.pop_if(|spare| self.net.readers[*spare as usize] > 0);
        if self.spares.is_empty() {
            let all = self.web.input_count as Node + 1..self.web.first_output;
            self.spares = all.filter(|&node| self.net.readers[node as usize] == 0).collect();
        }
        self.transducer.survey(&self.net, gate, None);
        self.offers.clear();
        (0..PIVOTS).for_each(|_| self.add_offers(gate, steering));
        let (before, mut best) = (steering.lateness(&self.web, gate), None);
        let mut least = anneal::allowance(temperature, &mut self.rng);
        for position in 0..self.offers.len() {
            let offer = self.offers[position];
            let old = self.apply(gate, offer, steering);
            let changes = self.touched.iter().map(|&node| self.cost(steering, node) - self.costs[node as usize]);
            let rise = changes.sum::<f32>() + steering.lateness(&self.web, gate) - before;
            self.web.connect(gate, old, &mut self.touched);
            if rise < least {
                (least, best) = (rise, Some(offer));
            }
        }
        let Some(offer) = best else { return Outcome::Unknown };
        if let Some((inner, &spare)) = offer.inner.zip(self.spares.last()) {
            self.transducer.define(&mut self.net, spare, Gate::majority(inner));
        }
        let outcome = self.transducer.attempt(&mut self.net, gate, Gate::majority(offer.fanins), true);
        if outcome == Outcome::Proved {
            self.apply(gate, offer, steering);
            for &node in &self.touched {
                self.costs[node as usize] = self.cost(steering, node);
            }
        }
        outcome
    }

    /// Changes the web alone. Returns the gate's old fanins, and lists the nodes whose costs may have changed.
    fn apply(&mut self, gate: Node, offer: Offer, steering: &mut impl Steering) -> [Signal; 3] {
        if let Some((inner, &spare)) = offer.inner.zip(self.spares.last()) {
            self.web.fanins[spare as usize] = inner;
            steering.admit(&self.web, spare, gate);
        }
        self.touched.clear();
        self.touched.push(gate);
        let old = self.web.connect(gate, offer.fanins, &mut self.touched);
        self.touched.sort_unstable();
        self.touched.dedup();
        old
    }

    /// A signal up to `steps` below the gate, in the polarity in which it counts towards it.
    fn below(&mut self, gate: Node, steps: usize) -> Signal {
        let mut signal = Signal::new(gate, false);
        for _ in 0..self.rng.usize(1..=steps) {
            if self.web.is_gate(signal.node()) {
                signal = self.web.fanins[signal.index()][self.rng.usize(..3)] ^ signal.is_complemented();
            }
        }
        signal
    }

    /// Those of `care` on which `signal` differs from the gate; `None` if there are none.
    fn errors(&self, signal: Signal, gate: Node, care: &[Block]) -> Option<Patterns> {
        let (values, mut errors) = (&self.transducer.values, Patterns::new());
        for (index, care) in care.iter().enumerate() {
            let (own, wanted) = (values.of(signal, index), values.of(Signal::new(gate, false), index));
            errors.push(block(|word| (own[word] ^ wanted[word]) & care[word]));
        }
        errors.iter().any(|&block| !is_empty(block)).then_some(errors)
    }

    /// Lists majorities with `pivot` that equal the gate on `care`: no two of their signals share an error.
    /// Returns the last two of them that were tried, with the patterns that those leave to the third.
    fn majorities(
        &mut self,
        (gate, pivot): (Node, Signal),
        care: &[Block],
        steering: &impl Steering,
        found: &mut Vec<[Signal; 3]>,
    ) -> Option<(Signal, Patterns)> {
        let (errors, target, mut candidates) = (self.errors(pivot, gate, care)?, Signal::new(gate, false), Vec::new());
        self.transducer.values.agreeing(&self.net, target, &errors, &mut candidates);
        candidates.retain(|own| own.is_constant() || steering.admits(own.node(), gate));
        self.rng.shuffle(&mut candidates);
        let mut last = None;
        for attempt in 0..PARTNERS.min(candidates.len()) {
            let near = [1, 2].map(|steps| self.below(gate, steps)).into_iter().find(|near| candidates.contains(near));
            let second = near.filter(|_| attempt == 0 || self.rng.bool()).unwrap_or(candidates[attempt]);
            let Some(mut open) = self.errors(second, gate, care) else { continue };
            let thirds = candidates.iter().take(MAX_CANDIDATES);
            let thirds = thirds.filter(|&&third| self.transducer.values.agrees(third, target, &open));
            let gates = thirds.filter_map(|&third| distinct([pivot, second, third]));
            let keeps_basis = |fanins: &[Signal; 3]| self.context.basis == Basis::Maj || fanins[0].is_constant();
            found.extend(gates.filter(|&fanins| keeps_basis(&fanins) && !self.web.has(fanins)).take(THIRDS));
            open.iter_mut().zip(&errors).for_each(|(open, errors)| *open = block(|word| open[word] | errors[word]));
            last = Some((second, open));
        }
        last
    }

    fn add_offers(&mut self, gate: Node, steering: &impl Steering) {
        let (care, mut found) = (Patterns::from_iter(self.transducer.values.care.iter().copied()), Vec::new());
        let steps = self.rng.usize(1..=2);
        let pivot = self.below(gate, steps);
        let pair = self.majorities((gate, pivot), &care, steering, &mut found);
        self.offers.extend(found.drain(..).map(|fanins| Offer { fanins, inner: None }));
        let frees = self.web.operands(gate).any(|own| self.web.is_gate(own) && self.net.readers[own as usize] == 1);
        let is_tried = self.rng.f32() < PAIR_CHANCES[usize::from(!frees)];
        let Some(((second, open), &spare)) = pair.zip(self.spares.last()).filter(|_| is_tried) else { return };
        if self.context.basis == Basis::And && !pivot.is_constant() && !second.is_constant() {
            return;
        }
        let inner_pivot = self.below(gate, 3);
        self.majorities((gate, inner_pivot), &open, steering, &mut found);
        for inner in found {
            let is_dual = inner.iter().filter(|own| own.is_complemented() && !own.is_constant()).count() > 1;
            let inner = Some(inner.map(|fanin| fanin ^ is_dual));
            self.offers
                .extend(distinct([pivot, second, Signal::new(spare, is_dual)]).map(|fanins| Offer { fanins, inner }));
        }
    }
}
