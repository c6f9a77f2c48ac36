//! The cheapest single gate, of any width, that computes a function from given signals.
//!
//! The search runs on a sample of up to 64 rows, which grows by each row that refutes a guess.

use crate::logic::word::{NO_VOTES, Votes, majority_of, with_vote};
use crate::network::Signal;

// Tuning, set on MCNC and EPFL.

/// The rows sampled at the start, half of them ones.
const FIRST_ROWS: u32 = 36;
/// Trying a guess on all rows takes as long as this many steps of the search.
const STEPS_A_GUESS: usize = 20;

/// A signal that the gate may read.
#[derive(Clone, Copy)]
pub(super) struct Divisor<'a> {
    pub signal: Signal,
    /// Of its node.
    pub table: &'a [u64],
    /// The gates that would go if it were not read, as a set of positions in `OperandSearch::areas`.
    pub keeps: u64,
    /// What it costs to read, beyond those.
    pub read_price: f32,
    pub time: u32,
}

#[derive(Clone, Copy)]
struct Voter<'a> {
    divisor: Divisor<'a>,
    /// The sampled rows on which it is wrong, and how many of the first ones those are.
    errors: u64,
    first_errors: u32,
}

pub(super) struct OperandSearch<'a> {
    target: &'a [u64],
    care: &'a [u64],
    areas: &'a [f32],
    voters: Vec<Voter<'a>>,
    rows: u32,
    /// Lists of voters, one for each operand being chosen.
    lists: Vec<u8>,
    chosen: Vec<u8>,
    width: usize,
    steps: usize,
    /// Only a gate that costs less than this is wanted.
    limit: f32,
    pub best: Option<Vec<Signal>>,
}

fn random_row(rng: &mut fastrand::Rng, words: usize, word: impl Fn(usize) -> u64) -> Option<usize> {
    let (first, turn) = (rng.usize(..words), rng.u32(..64));
    let at = (0..words).map(|step| (first + step) % words).find(|&at| word(at) != 0)?;
    Some(64 * at + ((word(at).rotate_right(turn).trailing_zeros() + turn) % 64) as usize)
}

pub(super) fn area_of(mut set: u64, areas: &[f32]) -> f32 {
    let mut area = 0.0;
    while set != 0 {
        area += areas[set.trailing_zeros() as usize];
        set &= set - 1;
    }
    area
}

impl<'a> OperandSearch<'a> {
    /// `divisors` are at most 128, and may be read in either polarity.
    pub fn new(
        [target, care]: [&'a [u64]; 2],
        divisors: &[Divisor<'a>],
        areas: &'a [f32],
        limit: f32,
        rng: &mut fastrand::Rng,
    ) -> Self {
        let signed = divisors.iter().flat_map(|&plain| [plain, Divisor { signal: !plain.signal, ..plain }]);
        let voters = signed.map(|divisor| Voter { divisor, errors: 0, first_errors: 0 }).collect();
        let (lists, chosen) = Default::default();
        let mut search =
            Self { target, care, areas, voters, rows: 0, lists, chosen, width: 0, steps: 0, limit, best: None };
        for side in (0..FIRST_ROWS).map(|row| if row % 2 == 0 { 0 } else { !0 }) {
            if let Some(row) = random_row(rng, care.len(), |at| care[at] & (target[at] ^ side)) {
                search.sample(row);
            }
        }
        search.rows = FIRST_ROWS;
        search.voters.iter_mut().for_each(|voter| voter.first_errors = voter.errors.count_ones());
        search.voters.sort_by_key(|voter| voter.first_errors);
        search
    }

    fn sample(&mut self, row: usize) {
        for Voter { divisor, errors, .. } in &mut self.voters {
            let wrong = divisor.table[row / 64] ^ divisor.signal.mask() ^ self.target[row / 64];
            *errors |= (wrong >> (row % 64) & 1) << self.rows;
        }
        self.rows += 1;
    }

    /// Looks for a gate of `width` inputs and `area` on operands that are there by `latest`.
    pub fn search(&mut self, width: usize, area: f32, latest: u32, steps: usize) {
        (self.width, self.steps) = (width, steps);
        self.lists.clear();
        self.lists
            .extend((0..self.voters.len()).filter(|&at| self.voters[at].divisor.time <= latest).map(|at| at as u8));
        self.descend(0, NO_VOTES, (width / 2) as u32 * FIRST_ROWS, 0, area);
    }

    /// Takes the next operand from `lists[start..]`. The rest may be wrong `spare` more times on the first rows.
    fn descend(&mut self, start: usize, wrong: Votes, spare: u32, keeps: u64, cost: f32) {
        let (end, missing, minority) = (self.lists.len(), self.width - self.chosen.len(), self.width / 2);
        for position in start..end {
            let at = self.lists[position];
            let Voter { divisor, errors, first_errors } = self.voters[usize::from(at)];
            if missing as u32 * first_errors > spare || self.steps == 0 {
                return;
            }
            let is_repeat = self.chosen.last() == Some(&at);
            let cost =
                cost + area_of(divisor.keeps & !keeps, self.areas) + if is_repeat { 0.0 } else { divisor.read_price };
            if cost >= self.limit || errors & wrong[minority] != 0 {
                continue;
            }
            self.chosen.push(at);
            if missing == 1 {
                self.steps = self.steps.saturating_sub(STEPS_A_GUESS);
                self.confirm(cost);
            } else {
                self.steps = self.steps.saturating_sub(end - position);
                let wrong = with_vote(wrong, errors);
                for later in position..end {
                    let other = &self.voters[usize::from(self.lists[later])];
                    if other.errors & wrong[minority] == 0 && other.divisor.signal != !divisor.signal {
                        self.lists.push(self.lists[later]);
                    }
                }
                if self.lists.len() > end {
                    self.descend(end, wrong, spare - first_errors, keeps | divisor.keeps, cost);
                    self.lists.truncate(end);
                }
            }
            self.chosen.pop();
        }
    }

    /// Tries the chosen operands on every row.
    fn confirm(&mut self, cost: f32) {
        let voters = || self.chosen.iter().map(|&at| &self.voters[usize::from(at)]);
        if majority_of(voters().map(|voter| voter.errors)) != 0 {
            return;
        }
        let refuting = (0..self.care.len()).find_map(|at| {
            let value = majority_of(voters().map(|Voter { divisor, .. }| divisor.table[at] ^ divisor.signal.mask()));
            let wrong = (value ^ self.target[at]) & self.care[at];
            (wrong != 0).then(|| 64 * at + wrong.trailing_zeros() as usize)
        });
        match refuting {
            None => (self.limit, self.best) = (cost, Some(voters().map(|voter| voter.divisor.signal).collect())),
            Some(row) if self.rows < 64 => self.sample(row),
            Some(_) => {}
        }
    }
}
