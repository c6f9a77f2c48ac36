//! How long outputs take, and how soon the next vector may come, found by trying.

use fastrand::Rng;

use super::paths::Paths;
use super::{Simulator, Trace};

/// Up to this many inputs, every change from one vector to another is tried.
const ALL_CHANGES: usize = 3;
/// Above, this many seeded ones: more may find a slower path, and take longer.
const SEEDED_CHANGES: usize = 128;
/// The cycles that outputs are watched past the time that their paths suggest.
const SPARE_CYCLES: usize = 2;
/// Cells times cycles times vectors; a second or two. Larger layouts get fewer vectors, but at least this many, or
/// else are judged by their paths.
const MAX_WORK: usize = 600_000;
const LEAST_CHANGES: usize = 16;

#[derive(Clone, Debug)]
pub struct Timing {
    /// The cycles for which a vector must stand, if all outputs are to be read in the last.
    pub hold: usize,
    /// Of each output, in cycles.
    pub latencies: Vec<f64>,
    /// The fewest cycles between two vectors at which each output still follows them, if that was simulated.
    pub interval: Option<usize>,
    pub has_feedback: bool,
}

/// Every vector for up to eight inputs, the first input changing slowest; else 256 seeded ones.
pub fn test_vectors(inputs: usize, seed: u64) -> Vec<Vec<bool>> {
    if inputs <= 8 {
        (0..1 << inputs).map(|number| vector(inputs, number)).collect()
    } else {
        seeded(inputs, 256, seed)
    }
}

/// The first input is the most significant bit.
pub fn vector(inputs: usize, number: usize) -> Vec<bool> {
    (0..inputs).rev().map(|input| number >> input & 1 == 1).collect()
}

fn seeded(inputs: usize, count: usize, seed: u64) -> Vec<Vec<bool>> {
    let mut rng = Rng::with_seed(seed);
    (0..count).map(|_| (0..inputs).map(|_| rng.bool()).collect()).collect()
}

/// For few inputs every change of vector, and else seeded ones.
pub fn changes(inputs: usize, seed: u64) -> Vec<Vec<bool>> {
    if inputs > ALL_CHANGES {
        return seeded(inputs, SEEDED_CHANGES, seed);
    }
    all_changes(inputs)
}

/// A de Bruijn sequence, in which every vector follows every other.
pub fn all_changes(inputs: usize) -> Vec<Vec<bool>> {
    let count = 1 << inputs;
    let numbers = (0..count).flat_map(|a| [a].into_iter().chain((a + 1..count).flat_map(move |b| [a, b])));
    numbers.chain([0]).map(|number| vector(inputs, number)).collect()
}

impl Simulator<'_> {
    /// What the couplings suggest, with no simulation.
    pub fn timing_by_paths(&self) -> Timing {
        let Paths { hold, latencies, has_feedback } = Paths::of(self.system);
        Timing { hold, latencies, interval: None, has_feedback }
    }

    /// With `is_tiled`, the paths are known to be right, and only the interval is tried.
    pub fn timing(&self, is_tiled: bool) -> Timing {
        let (by_paths, mut vectors) = (self.timing_by_paths(), changes(self.system.inputs.len(), self.context.seed));
        let watched = by_paths.hold + if is_tiled { 0 } else { SPARE_CYCLES };
        let affordable = MAX_WORK / (self.system.zones.len() * watched).max(1);
        let needed = if self.system.inputs.len() <= ALL_CHANGES { vectors.len() } else { LEAST_CHANGES };
        if affordable < needed || self.system.outputs.is_empty() {
            return by_paths;
        }
        vectors.truncate(affordable);
        let Some(settled) = Simulator { hold: watched, ..self.clone() }.run(&vectors) else { return by_paths };
        let mut timing =
            if is_tiled { None } else { self.measured(&settled, vectors.len(), &by_paths) }.unwrap_or(by_paths);
        let mut too_short = 0;
        let mut enough = timing.hold;
        while too_short + 1 < enough {
            let interval = (too_short + enough) / 2;
            match self.follows(&vectors, interval, timing.hold, &settled) {
                true => enough = interval,
                false => too_short = interval,
            }
        }
        timing.interval = Some(enough).filter(|_| !self.context.should_stop());
        timing
    }

    /// `None` if an output is still changing at the end, as that of a toggling flip-flop is.
    fn measured(&self, settled: &Trace, vectors: usize, by_paths: &Timing) -> Option<Timing> {
        let system = self.system;
        let first_zone = system.inputs.iter().map(|pin| usize::from(system.zones[pin.cells[0]])).min().unwrap_or(0);
        let is_complete = system.inputs.len() <= ALL_CHANGES;
        let mut timing = Timing { hold: if is_complete { 1 } else { by_paths.hold }, ..by_paths.clone() };
        for output in 0..system.outputs.len() {
            // The first vector meets unpolarised cells, which no later one does.
            let is_unsettled = |&cycle: &usize| {
                (1..vectors).any(|vector| {
                    let [now, last] = [vector * settled.hold + cycle, settled.last_cycle(vector)]
                        .map(|cycle| self.logic(settled.reading(output, cycle).polarization));
                    last.is_some() && now != last
                })
            };
            let cycle = (0..settled.hold).rfind(is_unsettled).map_or(0, |cycle| cycle + 1);
            if cycle + 1 == settled.hold {
                return None;
            }
            timing.hold = timing.hold.max(cycle + 1);
            // An output in the n-th zone from the start is at mid-hold n + 1 quarters after it.
            let zones = (4 * cycle + settled.quarter(output)).saturating_sub(first_zone + 1);
            if zones > 0 {
                timing.latencies[output] = zones as f64 / 4.0;
            }
        }
        Some(timing)
    }

    /// Whether, at this interval, each output shows its settled values after some fixed number of cycles.
    fn follows(&self, vectors: &[Vec<bool>], interval: usize, hold: usize, settled: &Trace) -> bool {
        let flush = std::iter::repeat_n(&vectors[vectors.len() - 1], hold.div_ceil(interval));
        let padded: Vec<Vec<bool>> = vectors.iter().chain(flush).cloned().collect();
        let Some(trace) = Simulator { hold: interval, ..self.clone() }.run(&padded) else { return false };
        (0..self.system.outputs.len()).all(|output| {
            let is_right = |vector: usize, lag: usize| {
                let expected = self.logic(settled.reading(output, settled.last_cycle(vector)).polarization);
                expected.is_none()
                    || expected == self.logic(trace.reading(output, vector * interval + lag).polarization)
            };
            (0..hold).any(|lag| (1..vectors.len()).all(|vector| is_right(vector, lag)))
        })
    }
}
