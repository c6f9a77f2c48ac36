//! Packing and scheduling together, by annealing the words of the chains and the times of the steps.

use fastrand::Rng;

use super::plan::{Op, Plan};
use super::tally::Tally;
use crate::search::{Context, anneal};

// Tuning, set on MCNC and PRESENT.

/// In instructions.
const LAST_HEAT: f32 = 0.03;
/// Of the moves, those that take a chain to another word, and those that take many steps to another time.
const WORD_MOVES: f32 = 0.4;
const PHASE_MOVES: f32 = 0.02;
/// Of a bundle's moves to another word, those that go to any.
const LEAPS: f32 = 0.05;
/// A step looks at this many READs of its word on either side, and at times this near its own.
const NEAR_PHASES: usize = 6;
const NEAR_TIMES: u32 = 3;
/// A chain with more readers than this moves more rarely, as each of them must find a new time.
const MANY_READERS: usize = 6;
/// The same for a READ that serves more steps than this.
const MANY_STEPS: usize = 512;
const MOVES_A_POLL: usize = 4096;

struct Walk<'a> {
    plan: Plan<'a>,
    tally: Tally,
    /// By source, the chains that take over its cells.
    guests: Vec<Vec<u32>>,
    rng: Rng,
    heat: f32,
    /// The steps of the move in hand as they were, and its chains with their old and new words.
    lifted: Vec<(usize, Op)>,
    moved: Vec<(u32, [u32; 2])>,
}

/// The plan with the fewest instructions in a cooling from `heat`.
pub(super) fn anneal<'a>(plan: Plan<'a>, moves: usize, heat: f32, seed: u64, context: &Context) -> Plan<'a> {
    if plan.ops.is_empty() {
        return plan;
    }
    let mut guests = vec![Vec::new(); plan.chains.sources];
    for (cell, chain) in (0..).zip(&plan.chains.all) {
        chain.home.into_iter().for_each(|home| guests[home as usize].push(cell));
    }
    let (tally, rng) = (Tally::new(&plan), Rng::with_seed(seed));
    let mut best = (tally.instructions, plan.clone());
    let mut walk = Walk { plan, tally, guests, rng, heat, lifted: Vec::new(), moved: Vec::new() };
    let stretch = MOVES_A_POLL.max(walk.plan.ops.len());
    let stretches = moves.div_ceil(stretch);
    for round in 0..stretches {
        walk.heat = heat * (LAST_HEAT / heat).powf((round + 1) as f32 / stretches as f32);
        for _ in (0..stretch).take_while(|turn| turn % MOVES_A_POLL > 0 || !context.should_stop()) {
            let op = walk.rng.usize(..walk.plan.ops.len());
            match walk.rng.f32() {
                draw if draw < PHASE_MOVES => walk.move_phase(op),
                draw if draw < PHASE_MOVES + WORD_MOVES => walk.move_chain(op),
                _ => walk.move_step(op),
            }
        }
        if walk.tally.instructions <= best.0 {
            best.0 = walk.tally.instructions;
            best.1.adopt(&walk.plan);
        }
    }
    best.1
}

impl Walk<'_> {
    fn lift(&mut self, op: usize) {
        if self.lifted.iter().all(|lifted| lifted.0 != op) {
            self.lifted.push((op, self.plan.ops[op]));
            self.tally.remove(&self.plan, op);
        }
    }

    /// Puts a lifted step where it adds least, give or take the heat. An inverter may be of either kind.
    fn place(&mut self, index: usize) {
        let (plan, tally, op) = (&self.plan, &self.tally, self.plan.ops[index]);
        let (window, phases) = (plan.window(index), &tally.phases[plan.words[op.operand as usize] as usize]);
        let middle = phases.partition_point(|phase| phase.time < op.time);
        let near = &phases[middle.saturating_sub(NEAR_PHASES)..phases.len().min(middle + NEAR_PHASES)];
        let drifted = (op.time + self.rng.u32(..=2 * NEAR_TIMES)).saturating_sub(NEAR_TIMES);
        let drifted = drifted.clamp(*window.start(), *window.end());
        let fresh = near.iter().all(|phase| phase.time != drifted).then_some((drifted, None));
        let offers = near.iter().filter(|phase| window.contains(&phase.time)).map(|phase| (phase.time, Some(phase)));
        let is_inverter = plan.ops_of(op.cell).len() == 1;
        let mut best = (f32::INFINITY, op);
        for is_or in [op.is_or, !op.is_or].into_iter().take(1 + usize::from(is_inverter)) {
            let start = if is_inverter { tally.price_of_start(plan, op.cell, !is_or) } else { 0.0 };
            for (time, phase) in offers.clone().chain(fresh) {
                let offer = Op { time, is_or, ..op };
                let price = start + tally.price(plan, offer, phase) - anneal::allowance(self.heat, &mut self.rng);
                best = if price < best.0 { (price, offer) } else { best };
            }
        }
        self.plan.ops[index] = best.1;
        self.tally.add(&self.plan, index);
    }

    fn move_step(&mut self, op: usize) {
        self.tally.remove(&self.plan, op);
        self.place(op);
    }

    /// Takes the steps of one READ, or those of them that work on one word, to a near time as far as they can go.
    fn move_phase(&mut self, op: usize) {
        let (before, Op { cell, operand, time, .. }) = (self.tally.cost, self.plan.ops[op]);
        let (source, word) = (self.plan.words[operand as usize], self.plan.words[cell as usize]);
        let (Ok(position), phases) = (self.tally.find(source, time), &self.tally.phases[source as usize]) else {
            return;
        };
        let steps = phases[position].ops.len();
        if steps > MANY_STEPS && self.rng.usize(..steps) > MANY_STEPS {
            return;
        }
        let step: isize = if self.rng.bool() { 1 } else { -1 };
        let neighbour = phases.get(position.wrapping_add_signed(step)).filter(|_| self.rng.bool());
        let (target, is_whole) =
            (neighbour.map_or(time.saturating_add_signed(step as i32), |phase| phase.time), self.rng.bool());
        for op in phases[position].ops.clone().into_iter().map(|op| op as usize) {
            let is_chosen = is_whole || self.plan.words[self.plan.ops[op].cell as usize] == word;
            if is_chosen && self.plan.window(op).contains(&target) {
                self.lifted.push((op, self.plan.ops[op]));
                self.tally.remove(&self.plan, op);
                self.plan.ops[op].time = target;
                self.tally.add(&self.plan, op);
            }
        }
        self.settle(before);
    }

    /// A chain that is read or built at about the time of `op`, by way of something that the two have in common.
    fn relative(&mut self, op: usize, is_operand: bool) -> u32 {
        let (plan, Op { cell, operand, time, .. }) = (&self.plan, self.plan.ops[op]);
        let source = plan.words[operand as usize];
        let in_phase = |rng: &mut Rng| {
            let phase = self.tally.find(source, time).map(|position| &self.tally.phases[source as usize][position]);
            phase.map_or(op, |phase| phase.ops[rng.usize(..phase.ops.len())] as usize)
        };
        let sibling = |cell: u32, rng: &mut Rng| plan.ops[rng.usize(plan.ops_of(cell))].operand;
        match (is_operand, self.rng.u8(..4)) {
            (true, 0) => cell,
            (true, 1) => sibling(cell, &mut self.rng),
            (true, _) => sibling(plan.ops[in_phase(&mut self.rng)].cell, &mut self.rng),
            (false, 0) => operand,
            (false, _) => plan.ops[in_phase(&mut self.rng)].cell,
        }
    }

    /// Takes the cell or the operand of `op` to the word of a relative, which makes way if that is full.
    fn move_chain(&mut self, op: usize) {
        let (before, is_operand) = (self.tally.cost, self.rng.bool());
        let own = if is_operand { self.plan.ops[op].operand } else { self.plan.ops[op].cell };
        let pair = [own, self.relative(op, is_operand)];
        let [cell, other] = pair.map(|cell| self.plan.chains.all[cell as usize].home.unwrap_or(cell));
        let [from, mut to] = [cell, other].map(|cell| self.plan.words[cell as usize]);
        // Bundles fill a word soon, and no relative leads to one that is empty.
        if self.plan.chains.all[cell as usize].twins > 0 && self.rng.f32() < LEAPS {
            to =
                Some(self.rng.u32(..self.plan.word_count)).filter(|&word| self.plan.has_room(cell, word)).unwrap_or(to);
        }
        let swaps = !self.plan.has_room(cell, to);
        let movers = &[(cell, [from, to]), (other, [to, from])][..1 + usize::from(swaps)];
        let readers: usize = movers.iter().map(|mover| self.plan.readers[mover.0 as usize].len()).sum();
        if from == to || readers > MANY_READERS && self.rng.usize(..readers * readers) > MANY_READERS * MANY_READERS {
            return;
        }
        movers.iter().for_each(|mover| self.plan.leave(mover.0));
        let fits = movers.iter().all(|&(cell, [_, to])| self.plan.has_room(cell, to));
        movers.iter().for_each(|&(cell, [from, _])| self.plan.enter(cell, from));
        if !fits {
            return;
        }
        for &(cell, words) in movers {
            let guests = self.guests.get(cell as usize).cloned().unwrap_or_default();
            for cell in [cell].into_iter().chain(guests) {
                self.moved.push((cell, words));
                self.plan.ops_of(cell).for_each(|op| self.lift(op));
                (0..self.plan.readers[cell as usize].len())
                    .for_each(|at| self.lift(self.plan.readers[cell as usize][at] as usize));
            }
        }
        self.set_words(1);
        (0..self.lifted.len()).for_each(|at| self.place(self.lifted[at].0));
        self.settle(before);
    }

    /// Puts each moved chain, whose steps and readers are lifted, in its old word or its new one.
    fn set_words(&mut self, side: usize) {
        for &(cell, words) in &self.moved {
            let is_constant = self.plan.ops_of(cell).is_empty();
            if is_constant {
                self.tally.remove_start(&self.plan, cell);
            }
            if self.plan.is_guest(cell) {
                self.plan.words[cell as usize] = words[side];
            } else {
                self.plan.leave(cell);
                self.plan.enter(cell, words[side]);
            }
            if is_constant {
                self.tally.add_start(&self.plan, cell);
            }
        }
    }

    /// Keeps the move in hand, or takes it back.
    fn settle(&mut self, before: f64) {
        if !anneal::accepts((self.tally.cost - before) as f32, self.heat, &mut self.rng) {
            self.lifted.iter().for_each(|&(op, _)| self.tally.remove(&self.plan, op));
            self.set_words(0);
            self.lifted.iter().for_each(|&(op, old)| self.plan.ops[op] = old);
            self.lifted.iter().for_each(|&(op, _)| self.tally.add(&self.plan, op));
        }
        self.lifted.clear();
        self.moved.clear();
    }
}
