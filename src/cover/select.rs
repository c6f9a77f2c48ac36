//! The choice of a driver for each polarity of one node.

use super::Inverter;
use super::engine::{Driver, Engine, Round, operands};
use crate::network::{Cut, Node};

/// Exact area looks this many gates deep, which keeps a long chain linear.
const EXACT_REACH: u32 = 10;

/// Sums of delays that differ by less than this share are the same time.
const TOLERANCE: f32 = 1e-5;

/// Where paths reconverge, area flow can grow by a factor with each level. It must stay finite, as infinity is "no match".
const MAX_FLOW: f32 = 1e30;

#[derive(Clone, Copy)]
struct Pick {
    driver: Driver,
    arrival: f32,
    /// Area flow, or exact area, as the round has it.
    cost: f32,
    flow: f32,
}

impl Pick {
    const NONE: Self = Self { driver: Driver::Free, arrival: f32::INFINITY, cost: f32::INFINITY, flow: f32::INFINITY };

    /// Lower is better.
    fn key(&self, required: f32, round: Round) -> [f32; 3] {
        match round {
            Round::Delay => [self.arrival, self.cost, 0.0],
            _ => [lateness(self.arrival, required), self.cost, self.arrival],
        }
    }

    fn inverted(&self, inverter: Inverter) -> Self {
        let (cost, flow) = (self.cost + inverter.area, self.flow + inverter.area);
        Self { driver: Driver::Inverter, arrival: self.arrival + inverter.delay, cost, flow }
    }
}

fn lateness(arrival: f32, required: f32) -> f32 {
    if arrival <= required + required.abs() * TOLERANCE { 0.0 } else { arrival - required }
}

impl Engine<'_> {
    pub(super) fn select(&mut self, gate: Node, round: Round) {
        let pair = [2 * gate as usize, 2 * gate as usize + 1];
        let readers = pair.map(|slot| self.slots[slot].readers.saturating_sub(self.inverts_to_used(slot).into()));
        let used = pair.into_iter().zip(readers).filter(|&(_, count)| count > 0 && round == Round::Exact);
        for (slot, _) in used.clone() {
            self.slots[slot].readers = self.slots[slot].readers.min(1 + u32::from(self.inverts_to_used(slot)));
            self.release(slot, EXACT_REACH);
        }
        let picks = match self.inverter {
            None => [self.best_gates(gate, 0, [self.slots[pair[0]].required; 2], round)[0], Pick::NONE],
            Some(inverter) => self.best_pair(gate, inverter, readers.map(|count| count > 0), round),
        };
        for (slot, pick) in pair.into_iter().zip(picks) {
            self.drivers[slot] = pick.driver;
            self.slots[slot].arrival = pick.arrival;
            self.slots[slot].flow = (pick.flow / self.expected_readers[gate as usize]).min(MAX_FLOW);
        }
        for (slot, count) in used {
            self.claim(slot, EXACT_REACH);
            self.slots[slot].readers += count - 1;
        }
    }

    fn inverts_to_used(&self, slot: usize) -> bool {
        matches!(self.drivers[slot ^ 1], Driver::Inverter) && self.slots[slot ^ 1].readers > 0
    }

    /// Two gates, or one gate and an inverter.
    fn best_pair(&mut self, gate: Node, inverter: Inverter, used: [bool; 2], round: Round) -> [Pick; 2] {
        let required = [0, 1].map(|phase| self.slots[2 * gate as usize + phase].required);
        let [[plain, plain_early], [dual, dual_early]] = [0, 1].map(|phase| {
            let early = required[phase].min(required[phase ^ 1] - inverter.delay);
            self.best_gates(gate, phase, [required[phase], early], round)
        });
        let ways =
            [[plain, dual], [plain_early, plain_early.inverted(inverter)], [dual_early.inverted(inverter), dual_early]];
        let key = |picks: &[Pick; 2]| {
            let [a, b] = [0, 1].map(|phase| picks[phase].key(required[phase], round));
            let shares_a_gate = picks.iter().any(|pick| matches!(pick.driver, Driver::Inverter));
            let cost = match used {
                _ if a[1].is_infinite() || b[1].is_infinite() => return [f32::INFINITY; 3],
                [true, true] if shares_a_gate => a[1].max(b[1]),
                // Area flow counts the leaves in both gates, though the second finds them built.
                [true, true] if round == Round::Flow => a[1].max(b[1]) + self.own_area(picks),
                [true, false] => a[1],
                [false, true] => b[1],
                _ => a[1] + b[1],
            };
            [a[0] + b[0], cost, a[1] + b[1]]
        };
        ways.into_iter().reduce(|best, way| if key(&way) < key(&best) { way } else { best }).unwrap_or(ways[0])
    }

    /// The area of the smaller of two gates.
    fn own_area(&self, picks: &[Pick; 2]) -> f32 {
        let area = |pick: &Pick| match pick.driver {
            Driver::Gate(_, position) => self.table.matches[position as usize].area,
            _ => 0.0,
        };
        area(&picks[0]).min(area(&picks[1]))
    }

    /// The best gate for one polarity, under each of two required times.
    fn best_gates(&mut self, gate: Node, phase: usize, required: [f32; 2], round: Round) -> [Pick; 2] {
        let mut best = [Pick::NONE; 2];
        // New cuts may not hold the last choice, which is the one known to be in time.
        if let Driver::Gate(cut, position) = self.drivers[2 * gate as usize + phase] {
            self.offer(gate, &cut, position, required, round, &mut best);
        }
        for index in self.store.of(gate) {
            let cut = self.store.cuts[index];
            for position in self.table.span(self.store.functions[index], phase) {
                self.offer(gate, &cut, position, required, round, &mut best);
            }
        }
        best
    }

    #[inline]
    fn offer(&mut self, gate: Node, cut: &Cut, position: u32, required: [f32; 2], round: Round, best: &mut [Pick; 2]) {
        let found = &self.table.matches[position as usize];
        let (arrival, flow) = self.arrival_and_flow(gate, cut, found);
        let mut cost = flow;
        if round == Round::Exact {
            let (area, complemented) = (found.area, found.complemented);
            let hopeless = |i: usize| {
                let bound = [lateness(arrival, required[i]), area, arrival];
                best[i].cost.is_finite() && bound >= best[i].key(required[i], round)
            };
            if hopeless(0) && hopeless(1) {
                return;
            }
            cost = area + operands(cut, complemented).map(|slot| self.unclaimed_area(slot)).sum::<f32>();
            self.restore();
        }
        let pick = Pick { driver: Driver::Gate(*cut, position), arrival, cost, flow };
        for (best, required) in best.iter_mut().zip(required) {
            if best.cost.is_infinite() || pick.key(required, round) < best.key(required, round) {
                *best = pick;
            }
        }
    }

    /// The area that a new reader of `slot` would add. It marks what it counts until [`Self::restore`].
    fn unclaimed_area(&mut self, slot: usize) -> f32 {
        let (mut area, mut next) = (0.0, self.counted.len());
        self.count(slot);
        while let Some(&slot) = self.counted.get(next) {
            next += 1;
            if next > 4 * EXACT_REACH as usize {
                area += self.slots[slot].flow;
                continue;
            }
            match self.drivers[slot] {
                Driver::Free => {}
                Driver::Inverter => {
                    area += self.inverter.map_or(0.0, |inverter| inverter.area);
                    self.count(slot ^ 1);
                }
                Driver::Gate(cut, position) => {
                    let found = self.table.matches[position as usize];
                    area += found.area;
                    operands(&cut, found.complemented).for_each(|operand| self.count(operand));
                }
            }
        }
        area
    }

    fn count(&mut self, slot: usize) {
        if self.slots[slot].readers == 0 {
            self.slots[slot].readers = 1;
            self.counted.push(slot);
        }
    }

    fn restore(&mut self) {
        for slot in self.counted.drain(..) {
            self.slots[slot].readers = 0;
        }
    }

    fn claim(&mut self, slot: usize, reach: u32) {
        self.slots[slot].readers += 1;
        if self.slots[slot].readers == 1 && reach > 0 {
            self.for_each_operand(slot, |engine, operand| engine.claim(operand, reach - 1));
        }
    }

    fn release(&mut self, slot: usize, reach: u32) {
        let readers = self.slots[slot].readers;
        self.slots[slot].readers = readers.saturating_sub(1);
        if readers == 1 && reach > 0 {
            self.for_each_operand(slot, |engine, operand| engine.release(operand, reach - 1));
        }
    }

    fn for_each_operand(&mut self, slot: usize, mut visit: impl FnMut(&mut Self, usize)) {
        match self.drivers[slot] {
            Driver::Free => {}
            Driver::Inverter => visit(self, slot ^ 1),
            Driver::Gate(cut, position) => {
                let complemented = self.table.matches[position as usize].complemented;
                operands(&cut, complemented).for_each(|operand| visit(self, operand));
            }
        }
    }
}
