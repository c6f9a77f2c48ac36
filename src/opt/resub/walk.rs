//! The walk over one window.

use super::Plan;
use super::board::{Board, Words};
use super::moves::{Lists, Move, Search, TYPICAL_ACTIVITY, activity};
use super::partition::SAMPLE_WORDS;
use super::scope::Scope;
use super::validate::{Outcome, Validator};
use super::window::Window;
use crate::logic::word::variable_word;
use crate::network::{Node, Signal};

pub(super) fn improve(window: &mut Window, plan: &Plan, seed: u64) {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("popcnt") {
        // SAFETY: the processor has both features.
        return unsafe { walk_with_avx2(window, plan, seed) };
    }
    walk(window, plan, seed);
}

/// The same code on wider registers; all that it calls in its inner loops is inlined into it.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,popcnt")]
fn walk_with_avx2(window: &mut Window, plan: &Plan, seed: u64) {
    walk(window, plan, seed);
}

#[inline(always)]
fn walk(window: &mut Window, plan: &Plan, seed: u64) {
    let rng = fastrand::Rng::with_seed(seed);
    match (window.leaves.len(), plan.prices.probabilities) {
        (_, Some(_)) => Walk::<32>::new(window, plan, rng).run(window),
        (..=6, _) => Walk::<1>::new(window, plan, rng).run(window),
        (..=8, _) => Walk::<4>::new(window, plan, rng).run(window),
        (11..=12, _) => Walk::<64>::new(window, plan, rng).run(window),
        _ => Walk::<16>::new(window, plan, rng).run(window),
    }
}

struct Walk<'a, const W: usize> {
    board: Board<W>,
    scope: Scope<W>,
    lists: Lists,
    /// There unless the patterns are exhaustive.
    validator: Option<Validator>,
    plan: &'a Plan<'a>,
    rng: fastrand::Rng,
    /// The cost of what the window holds.
    stored_cost: f32,
    /// Whether the board has gone downhill since it was last compared with that.
    fell: bool,
}

impl<'a, const W: usize> Walk<'a, W> {
    fn new(window: &Window, plan: &'a Plan<'a>, mut rng: fastrand::Rng) -> Self {
        let first_free = if plan.prices.probabilities.is_some() { SAMPLE_WORDS } else { 0 };
        let exhaustive = window.leaves.len() <= 6 + (W - first_free).ilog2() as usize;
        let patterns = |(variable, leaf): (usize, &super::window::Leaf)| -> Words<W> {
            // Scrambling the high variables makes each word a fair sample of the table.
            let scramble = if variable < 6 { 0 } else { rng.u64(..) };
            std::array::from_fn(|word| match word.checked_sub(first_free) {
                None => leaf.samples[word],
                Some(index) if exhaustive => variable_word(variable, index) ^ scramble,
                Some(_) => rng.u64(..),
            })
        };
        let board = Board::new(window, window.leaves.iter().enumerate().map(patterns).collect(), plan.timing);
        let validator = (!exhaustive).then(|| Validator::new(first_free));
        let (scope, lists) = (Scope::new(), Lists::default());
        let mut walk = Self { board, scope, lists, validator, plan, rng, stored_cost: 0.0, fell: false };
        walk.stored_cost = walk.cost();
        walk
    }

    #[inline(always)]
    fn run(mut self, window: &mut Window) {
        let mut gates: Vec<Node> = Vec::new();
        for sweep in 0..self.plan.sweeps {
            if self.plan.context.should_stop() {
                break;
            }
            let heat = self.plan.heat * (1.0 - 1.25 * sweep as f32 / self.plan.sweeps as f32);
            gates.clone_from(&self.board.order);
            for &gate in &gates {
                for _ in 0..=self.plan.retries {
                    if self.visit(gate, heat, window) != Outcome::Refuted {
                        break;
                    }
                }
            }
        }
        self.keep_if_best(window);
    }

    fn cost(&self) -> f32 {
        let (board, prices) = (&self.board, self.plan.prices);
        let mut cost = prices.gate * board.order.len() as f32;
        if prices.inverter > 0.0 {
            cost += prices.inverter * board.inverter_count() as f32;
        }
        if prices.lateness > 0.0 {
            let late = |signal: Signal, due: i32| (board.time_of(signal) - due).max(0);
            let roots =
                board.roots.iter().map(|root| late(root.signal, root.due[0]).max(late(!root.signal, root.due[1])));
            cost += 4.0 * prices.lateness * roots.sum::<i32>() as f32;
        }
        if prices.probabilities.is_some() {
            cost +=
                board.order.iter().map(|&gate| activity(&board.values[gate as usize])).sum::<f32>() / TYPICAL_ACTIVITY;
        }
        cost
    }

    fn keep_if_best(&mut self, window: &mut Window) {
        let cost = self.cost();
        if cost <= self.stored_cost {
            self.stored_cost = cost;
            self.board.store(window);
        }
        self.fell = false;
    }

    #[inline(always)]
    fn visit(&mut self, gate: Node, heat: f32, window: &mut Window) -> Outcome {
        if self.board.frozen[gate as usize] || self.board.reader_count(gate) == 0 {
            return Outcome::Unknown;
        }
        let position = self.board.order.iter().position(|&other| other == gate).unwrap_or_default();
        let reach = if self.validator.is_some() { self.rng.u8(1..=self.plan.reach) } else { 100 };
        self.scope.survey(&mut self.board, position, reach);
        let allowance = if heat > 0.0 { self.rng.f32().max(1e-9).ln() / heat.ln() } else { 0.0 };
        let (board, scope, plan) = (&self.board, &self.scope, self.plan);
        let choice = Search { board, scope, plan, rng: &mut self.rng, allowance, best: None }.run(&mut self.lists);
        self.scope.restore(&mut self.board);
        let Some(choice) = choice else { return Outcome::Unknown };
        if let Some(validator) = &mut self.validator {
            let outcome = validator.validate(&mut self.board, &self.scope, choice);
            if outcome != Outcome::Proved {
                return outcome;
            }
        }
        if choice.rise > 0.0 && self.fell {
            self.keep_if_best(window);
        }
        self.fell |= choice.rise < 0.0;
        self.apply(choice.change);
        Outcome::Proved
    }

    #[inline(always)]
    fn apply(&mut self, change: Move) {
        let (gate, board, scope) = (self.scope.gate, &mut self.board, &mut self.scope);
        match change {
            Move::Wire(signal) => board.redirect(gate, signal, &scope.fanout),
            Move::Gate(fanins) => board.reconnect(gate, fanins),
            Move::Pair([a, b], inner, dual) => {
                let inner = board.add_gate(inner.map(|fanin| fanin ^ dual));
                scope.apart.push(inner);
                board.reconnect(gate, [a, b, Signal::new(inner, dual)]);
            }
            Move::Dual => {
                board.reconnect(gate, board.fanins[gate as usize].map(|fanin| !fanin));
                board.redirect(gate, Signal::new(gate, true), &scope.fanout);
            }
        }
        scope.apart.push(gate);
        if !scope.doomed.is_empty() || board.reader_count(gate) == 0 {
            scope.apart.retain(|&gate| board.reader_count(gate) > 0);
        }
        std::mem::swap(&mut board.order, &mut scope.apart);
        board.order.extend_from_slice(&scope.fanout);
        for &(reader, stops) in &scope.reached {
            if !stops {
                board.simulate(reader);
            }
        }
        scope.fanout.iter().for_each(|&reader| board.retime(reader));
    }
}
