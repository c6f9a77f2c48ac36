//! Runs a sequence of vectors as if one after another, but in many lanes and on many threads.
//!
//! The sequence is cut into stretches. Each lane guesses the state at the start of its stretch by playing the vectors
//! just before it. A guess is then compared, cell by cell, with the state in which the stretch before really ended,
//! and a stretch that began wrong is run again from there. Without feedback every guess is right.

use rayon::prelude::*;

use super::batch::{Batch, SAME_STATE};
use super::coherence::Purpose;
use super::lanes::LANES;
use super::{Simulator, Trace};

/// More batches use more threads, but each pays for its guesses. Their number must not depend on the threads.
const MAX_BATCHES: usize = 8;
const LEAST_LENGTH_A_GUESS: usize = 4;

struct Stretch {
    start: Vec<f32>,
    end: Vec<f32>,
    trace: Trace,
}

struct Sequence<'a> {
    simulator: &'a Simulator<'a>,
    vectors: &'a [Vec<bool>],
    /// In vectors: of a stretch, and of what is played before it.
    length: usize,
    lead: usize,
}

impl Sequence<'_> {
    /// Runs the stretches with these numbers, from the `known` states or else from guesses.
    fn play(&self, numbers: &[usize], known: Option<Vec<&[f32]>>) -> Vec<Stretch> {
        let Self { simulator, vectors, length, .. } = *self;
        let (mut batch, lead) = (Batch::new(simulator, Purpose::Guess), if known.is_some() { 0 } else { self.lead });
        let position = |lane: usize, step: usize| (numbers[lane % numbers.len()] * length + step).checked_sub(lead);
        let vector = |lane, step| &vectors[position(lane, step).unwrap_or(0).min(vectors.len() - 1)][..];
        let mut cycles = simulator.context.rounds((lead + length) * simulator.hold);
        let mut show_progress = || _ = (numbers[0] == 0).then(|| cycles.next());
        let (blank, mut starts) = (batch.state(0), Vec::new());
        let mut traces = vec![Trace::new(simulator); numbers.len()];
        for step in (0..lead + length).take_while(|_| !simulator.context.should_stop()) {
            for lane in 0..LANES {
                match &known {
                    Some(states) if step == 0 => batch.set_state(lane, states[lane % states.len()]),
                    None if step > 0 && position(lane, step) == Some(0) => batch.set_state(lane, &blank),
                    _ => {}
                }
            }
            if step == lead {
                batch.set_purpose(Purpose::Readings);
                starts = (0..numbers.len()).map(|lane| batch.state(lane)).collect();
            }
            batch.hold(|lane| vector(lane, step), if step < lead { &mut [] } else { &mut traces }, &mut show_progress);
        }
        let stretch = |(lane, (start, trace))| Stretch { start, end: batch.state(lane), trace };
        starts.into_iter().zip(traces).enumerate().map(stretch).collect()
    }
}

impl Simulator<'_> {
    /// Runs up to eight sequences of one length side by side, each from unpolarised cells.
    pub fn run_each(&self, sequences: &[&[Vec<bool>]]) -> Option<Vec<Trace>> {
        let (mut batch, mut traces) = (Batch::new(self, Purpose::Readings), vec![Trace::new(self); sequences.len()]);
        for step in self.context.rounds(sequences.first()?.len()) {
            batch.hold(|lane| &sequences[lane % sequences.len()][step], &mut traces, || {});
        }
        (!self.context.should_stop()).then_some(traces)
    }

    /// Holds each vector in turn, from unpolarised cells. `None` if the run was cut short.
    pub fn run(&self, vectors: &[Vec<bool>]) -> Option<Trace> {
        let (count, lead) = (vectors.len(), self.depth.div_ceil(self.hold));
        let batches = (count / (LANES * LEAST_LENGTH_A_GUESS * lead)).clamp(1, MAX_BATCHES);
        let (length, lead) = match count.div_ceil(LANES * batches) {
            length if length + lead < count => (length, lead),
            _ => (count.max(1), 0),
        };
        let sequence = Sequence { simulator: self, vectors, length, lead };
        let numbers: Vec<usize> = (0..count.div_ceil(length)).collect();
        let mut stretches: Vec<Stretch> = match batches {
            1 => numbers.chunks(LANES).flat_map(|numbers| sequence.play(numbers, None)).collect(),
            _ => numbers.par_chunks(LANES).flat_map_iter(|numbers| sequence.play(numbers, None)).collect(),
        };
        while !self.context.should_stop() {
            let began_wrong = |&number: &usize| {
                let (guess, truth) = (&stretches[number].start, &stretches[number - 1].end);
                guess.iter().zip(truth).any(|(guess, truth)| (guess - truth).abs() > SAME_STATE)
            };
            let wrong: Vec<usize> = (1..stretches.len()).filter(began_wrong).take(LANES).collect();
            if wrong.is_empty() {
                let mut trace = Trace::new(self);
                stretches.iter().for_each(|stretch| trace.append(&stretch.trace));
                return Some(trace);
            }
            let states = wrong.iter().map(|&number| &stretches[number - 1].end[..]).collect();
            for (&number, stretch) in wrong.iter().zip(sequence.play(&wrong, Some(states))) {
                stretches[number] = stretch;
            }
        }
        None
    }
}
