//! The walk over one region.

use super::Params;
use super::editor::{RegionEditor, Words};
use super::moves::{Lists, Move, MoveFinder, TYPICAL_ACTIVITY, activity};
use super::partition::SAMPLE_WORDS;
use super::region::Region;
use super::scope::Scope;
use super::validate::{Outcome, Validator};
use crate::logic::word::variable_word;
use crate::network::{Node, Signal};
use crate::search::anneal;

// Tuning, set on MCNC and EPFL.

/// The heat falls this much faster than the sweeps pass, so that the last fifth of them only descends.
const COOLING: f32 = 1.25;
/// A late output of the region weighs as much as this many late gates: depth against size.
const LATE_ROOT_WEIGHT: f32 = 4.0;
/// Without SAT don't cares cost little, so they are followed as far as a window goes.
const EXHAUSTIVE_REACH: u8 = 100;
const VISITS_A_POLL: usize = 64;

/// Returns the work that it took.
pub(super) fn improve(region: &mut Region, params: &Params, seed: u64) -> u64 {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("popcnt") {
        // SAFETY: the processor has both features.
        return unsafe { walk_with_avx2(region, params, seed) };
    }
    walk(region, params, seed)
}

/// The same code on wider registers; all that it calls in its inner loops is inlined into it.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,popcnt")]
fn walk_with_avx2(region: &mut Region, params: &Params, seed: u64) -> u64 {
    walk(region, params, seed)
}

#[inline(always)]
fn walk(region: &mut Region, params: &Params, seed: u64) -> u64 {
    let rng = fastrand::Rng::with_seed(seed);
    match (region.leaves.len(), params.prices.probabilities) {
        (_, Some(_)) => Walk::<32>::new(region, params, rng).run(region),
        (..=6, _) => Walk::<1>::new(region, params, rng).run(region),
        (..=8, _) => Walk::<4>::new(region, params, rng).run(region),
        (11..=12, _) => Walk::<64>::new(region, params, rng).run(region),
        _ => Walk::<16>::new(region, params, rng).run(region),
    }
}

struct Walk<'a, const W: usize> {
    editor: RegionEditor<W>,
    scope: Scope<W>,
    lists: Lists,
    /// There unless the patterns are exhaustive.
    validator: Option<Validator>,
    params: &'a Params<'a>,
    rng: fastrand::Rng,
    /// The cost of what the region holds.
    stored_cost: f32,
    /// Whether the editor has gone downhill since it was last compared with that.
    fell: bool,
    work: u64,
}

impl<'a, const W: usize> Walk<'a, W> {
    fn new(region: &Region, params: &'a Params<'a>, mut rng: fastrand::Rng) -> Self {
        let first_free = if params.prices.probabilities.is_some() { SAMPLE_WORDS } else { 0 };
        let exhaustive = region.leaves.len() <= 6 + (W - first_free).ilog2() as usize;
        let patterns = |(variable, leaf): (usize, &super::region::Leaf)| -> Words<W> {
            // Scrambling the high variables makes each word a fair sample of the table.
            let scramble = if variable < 6 { 0 } else { rng.u64(..) };
            std::array::from_fn(|word| match word.checked_sub(first_free) {
                None => leaf.samples[word],
                Some(index) if exhaustive => variable_word(variable, index) ^ scramble,
                Some(_) => rng.u64(..),
            })
        };
        let editor = RegionEditor::new(region, region.leaves.iter().enumerate().map(patterns).collect(), params);
        let validator = (!exhaustive).then(|| Validator::new(first_free));
        let (scope, lists) = (Scope::new(), Lists::default());
        let mut walk = Self { editor, scope, lists, validator, params, rng, stored_cost: 0.0, fell: false, work: 0 };
        walk.stored_cost = walk.cost();
        walk
    }

    #[inline(always)]
    fn run(mut self, region: &mut Region) -> u64 {
        let mut gates: Vec<Node> = Vec::new();
        for sweep in 0..self.params.sweeps {
            if self.params.context.should_stop() {
                break;
            }
            let heat = self.params.heat * (1.0 - COOLING * sweep as f32 / self.params.sweeps as f32);
            gates.clone_from(&self.editor.order);
            if self.params.from_outputs {
                gates.reverse();
            }
            for (count, &gate) in gates.iter().enumerate() {
                if count % VISITS_A_POLL == VISITS_A_POLL - 1 && self.params.context.should_stop() {
                    break;
                }
                for _ in 0..=self.params.retries {
                    if self.visit(gate, heat, region) != Outcome::Refuted {
                        break;
                    }
                }
            }
        }
        self.keep_if_best(region);
        self.work + self.validator.map_or(0, |validator| validator.solver.work())
    }

    fn cost(&self) -> f32 {
        let (editor, prices) = (&self.editor, self.params.prices);
        let mut cost = prices.gate * editor.order.len() as f32;
        if prices.inverter > 0.0 {
            cost += prices.inverter * editor.inverter_count() as f32;
        }
        if prices.lateness > 0.0 {
            let late = |signal: Signal, due: i32| (editor.time_of(signal) - due).max(0);
            let roots =
                editor.roots.iter().map(|root| late(root.signal, root.due[0]).max(late(!root.signal, root.due[1])));
            cost += LATE_ROOT_WEIGHT * prices.lateness * roots.sum::<i32>() as f32;
        }
        if prices.probabilities.is_some() {
            cost += editor.order.iter().map(|&gate| activity(&editor.values[gate as usize])).sum::<f32>()
                / TYPICAL_ACTIVITY;
        }
        cost
    }

    fn keep_if_best(&mut self, region: &mut Region) {
        let cost = self.cost();
        if cost <= self.stored_cost {
            self.stored_cost = cost;
            self.editor.store(region);
        }
        self.fell = false;
    }

    #[inline(always)]
    fn visit(&mut self, gate: Node, heat: f32, region: &mut Region) -> Outcome {
        if self.editor.frozen[gate as usize] || self.editor.reader_count(gate) == 0 {
            return Outcome::Unknown;
        }
        let position = self.editor.order.iter().position(|&other| other == gate).unwrap_or_default();
        let reach = if self.validator.is_some() { self.rng.u8(1..=self.params.reach) } else { EXHAUSTIVE_REACH };
        self.scope.survey(&mut self.editor, position, reach);
        self.work += (600 + 10 * self.editor.order.len() + W * (25 + self.scope.reached.len())) as u64;
        let allowance = if heat > 0.0 { anneal::allowance(-1.0 / heat.ln(), &mut self.rng) } else { 0.0 };
        let (editor, scope, params) = (&self.editor, &self.scope, self.params);
        let choice =
            MoveFinder { editor, scope, params, rng: &mut self.rng, allowance, best: None }.run(&mut self.lists);
        self.scope.restore(&mut self.editor);
        let Some(choice) = choice else { return Outcome::Unknown };
        if let Some(validator) = &mut self.validator {
            let outcome = validator.validate(&mut self.editor, &self.scope, choice);
            if outcome != Outcome::Proved {
                return outcome;
            }
        }
        if choice.rise > 0.0 && self.fell {
            self.keep_if_best(region);
        }
        self.fell |= choice.rise < 0.0;
        self.apply(choice.change);
        Outcome::Proved
    }

    #[inline(always)]
    fn apply(&mut self, change: Move) {
        let (gate, editor, scope) = (self.scope.gate, &mut self.editor, &mut self.scope);
        match change {
            Move::Wire(signal) => editor.redirect(gate, signal, &scope.fanout),
            Move::Gate(fanins) => editor.reconnect(gate, fanins),
            Move::Pair([a, b], inner, dual) => {
                let inner = editor.add_gate(inner.map(|fanin| fanin ^ dual));
                scope.apart.push(inner);
                editor.reconnect(gate, [a, b, Signal::new(inner, dual)]);
            }
            Move::Dual => {}
        }
        if change.turns(editor.reads_complements) {
            editor.reconnect(gate, editor.fanins[gate as usize].map(|fanin| !fanin));
            editor.redirect(gate, Signal::new(gate, true), &scope.fanout);
        }
        scope.apart.push(gate);
        if !scope.dying.is_empty() || editor.reader_count(gate) == 0 {
            scope.apart.retain(|&gate| editor.reader_count(gate) > 0);
        }
        std::mem::swap(&mut editor.order, &mut scope.apart);
        editor.order.extend_from_slice(&scope.fanout);
        for &(reader, stops) in &scope.reached {
            if !stops {
                editor.simulate(reader);
            }
        }
        scope.fanout.iter().for_each(|&reader| editor.retime(reader));
    }
}
