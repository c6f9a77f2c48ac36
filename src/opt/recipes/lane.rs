//! One line of search: transduction and walks by turns, each for as long as it pays, and a jump when all stall.

use crate::base::Basis;
use crate::network::{Mig, Network};
use crate::opt::passes::balance::balance;
use crate::opt::passes::collapse::collapse;
use crate::opt::passes::cut_resub::resub;
use crate::opt::passes::refactor::refactor;
use crate::opt::passes::remap::remap;
use crate::opt::passes::rewrite::rewrite;
use crate::opt::passes::windows::{EXHAUSTIVE, rewire_exhaustive, sampled};
use crate::opt::resub::{Shape, rewire_counted};
use crate::opt::transduction::Transducer;
use crate::opt::{Pass, Run, in_basis};
use crate::search::{Context, anneal};

// Tuning, set on MCNC and the IWLS contest's functions. Work is in units of about a nanosecond.

/// Ways to another structure, from the farthest to the nearest, and the sweeps' worth of work that one counts for.
const JUMPS: [&[Pass]; 4] = [
    &[collapse, rewrite, remap],
    &[collapse, balance, refactor, resub, remap],
    &[balance, refactor, rewrite, remap],
    &[remap],
];
const JUMP_SWEEPS: u64 = 10;
/// Instead of a jump, a stalled lane goes over to AND gates with this chance.
const NARROWING_CHANCE: f32 = 0.3;
/// The sweeps' worth of work without a gain after which a lane jumps, and one on AND gates takes majorities again.
const STALL_SWEEPS: u64 = 300;
const NARROW_STALL_SWEEPS: u64 = 60;

/// The most wires for each gate that a step of transduction adds. More make fewer steps, and undo what was gained.
const MAX_GROWTH: f32 = 0.3;
/// The sweeps of a cold walk, a hot one and one under SAT; the greatest heat; and the window that SAT serves.
const SWEEPS: [usize; 3] = [6, 40, 2];
const MAX_HEAT: f32 = 0.6;
const WINDOW: usize = 500;
/// Up to this many inputs transduction sees all patterns, and a walk under SAT adds nothing.
const FEW_INPUTS: usize = 16;
/// In gates, for a graph of 100; it grows with the root of the size, as the spread of a step's results does.
const TEMPERATURE: f32 = 0.5;
/// What remains of a move's record after each use: less follows the search more closely, but also its luck.
const MEMORY: f32 = 0.9;
/// A move that gains less than this in a sweep's work earns no more time by it.
const SLIGHT_GAIN: f32 = 0.002;

#[derive(Clone, Copy)]
enum Move {
    Transduce,
    Walk,
    HotWalk,
    SampledWalk,
}

/// Each move, and its share of the work while nothing gains. The one that gains fastest gets 1 more.
const MOVES: [(Move, f32); 4] =
    [(Move::Transduce, 0.3), (Move::Walk, 0.15), (Move::HotWalk, 0.1), (Move::SampledWalk, 0.03)];

#[derive(Clone, Copy, Default)]
struct Record {
    gain: f32,
    work: f32,
    /// The move with the least goes next.
    wait: f32,
}

impl Record {
    fn rate(&self) -> f32 {
        self.gain / (self.work + 1.0)
    }
}

pub(super) struct Lane {
    pub best: Mig,
    current: Mig,
    /// That of `current`. Only AND gates take more wires, so a lane may keep to them though its results need not.
    basis: Basis,
    transducer: Transducer,
    records: [Record; MOVES.len()],
    /// The least size since the last jump, the work since that was reached, and all work.
    low: usize,
    stalled: u64,
    age: u64,
    /// What the second half of the last advance gained.
    pace: usize,
}

/// About what it takes to visit each gate once.
pub(super) fn sweep_work(mig: &Mig) -> u64 {
    (mig.size() as u64 * (1200 + 5 * mig.size().min(400) as u64)).max(1)
}

fn walk(mig: &Mig, shape: Shape, sweeps: usize, heat: f32, run: &mut Run) -> (Mig, u64) {
    let (walked, work) =
        rewire_counted(&Network::from_mig(mig, |_| false), &run.params(shape, sweeps, heat), &mut run.rng);
    (walked.to_mig(), work)
}

/// Four AND gates stand for each majority at first, of which most need two.
fn narrowed(mig: &Mig, run: &mut Run) -> Mig {
    let context = Context { basis: Basis::And, ..run.context.clone() };
    Run { context: &context, ..run.fork() }.apply(&in_basis(mig, Basis::And), &[rewrite, rewire_exhaustive])
}

impl Lane {
    pub fn new(start: Mig, basis: Basis, run: &mut Run) -> Self {
        let (transducer, current) = (
            Transducer::new(start.input_count(), run),
            if basis == run.context.basis { start.clone() } else { narrowed(&start, run) },
        );
        Self {
            low: current.size(),
            best: start,
            current,
            basis,
            transducer,
            records: Default::default(),
            stalled: 0,
            age: 0,
            pace: 0,
        }
    }

    fn go_to(&mut self, mig: Mig, basis: Basis) {
        (self.low, self.stalled, self.pace, self.basis, self.current) = (mig.size(), 0, 0, basis, mig);
    }

    pub fn follow(&mut self, leader: &Self) {
        self.best = leader.best.clone();
        self.go_to(leader.current.clone(), leader.basis);
    }

    /// Goes on with all the gates that the run allows.
    pub fn widen(&mut self, run: &Run) {
        if self.basis != run.context.basis {
            self.go_to(self.best.clone(), run.context.basis);
        }
    }

    pub fn jump(&mut self, run: &mut Run) {
        let passes = JUMPS[run.rng.usize(..JUMPS.len())];
        let jumped = run.apply(&self.best, passes);
        // No move wins a level back.
        let is_in_time = run.rank(&jumped).0 <= run.rank(&self.best).0;
        self.go_to(if is_in_time { jumped } else { self.best.clone() }, run.context.basis);
        self.age += JUMP_SWEEPS * sweep_work(&self.current);
    }

    /// The size that it would reach after so many more advances, if it kept its pace.
    pub fn prospect(&self, advances: usize) -> usize {
        self.best.size().min(self.low.saturating_sub(2 * advances * self.pace))
    }

    pub fn advance(&mut self, work: u64, run: &mut Run) {
        self.pace = 0;
        let (end, widest) = (self.age + work, run.context.basis);
        while self.age < end && self.best.size() > 0 && !run.should_stop() {
            let context = Context { basis: self.basis, ..run.context.clone() };
            let gain = self.take_turn(work, &mut Run { context: &context, ..run.fork() });
            self.pace += if self.age + work / 2 > end { gain } else { 0 };
            let idle_sweeps = self.stalled / sweep_work(&self.current);
            if self.basis != widest && idle_sweeps > NARROW_STALL_SWEEPS {
                self.go_to(self.current.clone(), widest);
            } else if idle_sweeps > STALL_SWEEPS {
                match widest == Basis::Maj && run.bound.is_none() && run.rng.f32() < NARROWING_CHANCE {
                    true => self.go_to(narrowed(&self.best, run), Basis::And),
                    false => self.jump(run),
                }
            }
        }
        if self.basis != widest {
            let voted = walk(&run.apply(&self.current, &[remap]), EXHAUSTIVE, SWEEPS[0], 0.0, run).0;
            run.keep_smaller(&mut self.best, voted);
        }
    }

    /// One move, out of `work` in all. Returns the gates that it gained.
    fn take_turn(&mut self, work: u64, run: &mut Run) -> usize {
        let sweep = sweep_work(&self.current);
        let is_open = |&kind: &usize| match MOVES[kind].0 {
            Move::SampledWalk => self.current.input_count() > FEW_INPUTS,
            Move::HotWalk => self.age.min(2 * work) > SWEEPS[1] as u64 * sweep,
            _ => true,
        };
        let wait = |kind: usize| self.records[kind].wait;
        let kind = (0..MOVES.len()).filter(is_open).min_by(|&a, &b| wait(a).total_cmp(&wait(b))).unwrap_or(0);
        let waited = wait(kind);
        self.records.iter_mut().for_each(|record| record.wait = (record.wait - waited).max(0.0));

        let (next, cost) = self.make(MOVES[kind].0, run);
        let (gain, record) = (self.low.saturating_sub(next.size()), &mut self.records[kind]);
        (record.gain, record.work) = (MEMORY * record.gain + gain as f32, MEMORY * record.work + cost as f32);
        let fastest = self.records.iter().map(Record::rate).fold(0.0, f32::max) + SLIGHT_GAIN / sweep as f32;
        self.records[kind].wait = cost as f32 / (MOVES[kind].1 + self.records[kind].rate() / fastest);
        (self.low, self.stalled, self.age) =
            (self.low - gain, if gain > 0 { 0 } else { self.stalled + cost }, self.age + cost);

        let temperature = TEMPERATURE * (self.current.size() as f32 / 100.0).sqrt();
        if anneal::accepts(next.size() as f32 - self.current.size() as f32, temperature, &mut run.rng) {
            self.current = next;
            if run.rank(&self.current) < run.rank(&self.best) {
                self.best = self.current.clone();
            }
        }
        gain
    }

    /// The graph after a move, and the work that it took.
    fn make(&mut self, kind: Move, run: &mut Run) -> (Mig, u64) {
        let mig = &self.current;
        match kind {
            Move::Transduce => {
                let before = self.transducer.work();
                let next = self.transducer.step(mig, MAX_GROWTH * run.rng.f32(), run);
                (next, self.transducer.work() - before)
            }
            Move::Walk => walk(mig, EXHAUSTIVE, SWEEPS[0], 0.0, run),
            Move::HotWalk => walk(mig, EXHAUSTIVE, SWEEPS[1], MAX_HEAT * run.rng.f32(), run),
            Move::SampledWalk => walk(mig, sampled(WINDOW), SWEEPS[2], 0.0, run),
        }
    }
}
