//! Sequences for a circuit with registers. A layout starts in a state of its own choosing, so each sequence first
//! narrows down the states that it can be in, and then seeks out the transitions that none has taken yet.

use fastrand::Rng;
use rustc_hash::{FxHashMap, FxHashSet};

use super::trial::{Sequence, Trial};
use crate::backend::qca::sim::{LANES, vector};
use crate::base::{Error, Result};
use crate::network::Mig;

type Bits = Vec<bool>;

/// Up to this many registers every first state is followed, and above a sample of that size.
const ALL_STATES: usize = 10;
/// Up to this many inputs every vector is a candidate for the next step, and above a sample of that size.
const ALL_VECTORS: usize = 5;
/// The steps of a sequence. The last few are there to show the state that the others led to.
const LENGTHS: std::ops::RangeInclusive<usize> = 8..=40;
const SHOWING_STEPS: usize = 3;

struct Tour<'a> {
    source: &'a Mig,
    inputs: usize,
    rng: Rng,
    taken: FxHashSet<(Bits, Bits)>,
    /// Of the states that were reached for certain.
    visits: FxHashMap<Bits, usize>,
}

/// A sequence in the making, and where each first state has come to.
struct Walk {
    sequence: Sequence,
    states: Vec<Bits>,
}

fn all_or_some(bits: usize, most: usize, rng: &mut Rng) -> Vec<Bits> {
    let one = |number| if bits <= most { vector(bits, number) } else { (0..bits).map(|_| rng.bool()).collect() };
    (0..1 << bits.min(most)).map(one).collect()
}

fn distinct(states: impl Iterator<Item = Bits>) -> Vec<Bits> {
    let mut states: Vec<Bits> = states.collect();
    states.sort_unstable();
    states.dedup();
    states
}

impl Tour<'_> {
    /// The outputs and the next state, from each of these states.
    fn step(&self, vector: &[bool], states: &[Bits]) -> Vec<(Bits, Bits)> {
        let chunk = |states: &[Bits]| {
            let word = |bit: usize| {
                let value = |state: &Bits| if bit < self.inputs { vector[bit] } else { state[bit - self.inputs] };
                states.iter().rev().fold(0, |word, state| word << 1 | u64::from(value(state)))
            };
            let words = self.source.simulate(&(0..self.source.input_count()).map(word).collect::<Vec<_>>());
            let (outputs, next) = words.split_at(words.len() - states[0].len());
            let lane = |lane: usize, words: &[u64]| words.iter().map(|word| word >> lane & 1 == 1).collect();
            (0..states.len()).map(|at| (lane(at, outputs), lane(at, next))).collect::<Vec<_>>()
        };
        states.chunks(64).flat_map(chunk).collect()
    }

    fn is_complete(&self) -> bool {
        self.inputs <= ALL_VECTORS && !self.visits.is_empty() && self.taken.len() == self.visits.len() << self.inputs
    }

    fn extend(&mut self, Walk { sequence, states }: &mut Walk) {
        let (mut candidates, possible) =
            (all_or_some(self.inputs, ALL_VECTORS, &mut self.rng), distinct(states.iter().cloned()));
        self.rng.shuffle(&mut candidates);
        let rank = |vector: &Bits| {
            let next = distinct(self.step(vector, &possible).into_iter().map(|step| step.1));
            (
                next.len(),
                self.taken.contains(&(possible[0].clone(), vector.clone())),
                self.visits.get(&next[0]).copied(),
            )
        };
        let vector = candidates.into_iter().min_by_key(rank).unwrap_or_default();
        let (rows, next): (Vec<Bits>, Vec<Bits>) = self.step(&vector, states).into_iter().unzip();
        if let [state] = &possible[..] {
            sequence.known.get_or_insert(sequence.vectors.len());
            self.visits.entry(state.clone()).or_default();
            *self.visits.entry(next[0].clone()).or_default() += 1;
            self.taken.insert((state.clone(), vector.clone()));
        }
        // Blank cells may settle on different values for one register, so the first step can lead to any state,
        // unless it sets them all.
        if !sequence.vectors.is_empty() || next.iter().all(|state| *state == next[0]) {
            *states = next;
        }
        sequence.answers.iter_mut().zip(rows).for_each(|(answer, row)| answer.push(row));
        sequence.vectors.push(vector);
    }
}

impl Trial {
    /// The last inputs and outputs of `source` are those of its `registers`.
    pub fn of_steps(source: &Mig, registers: usize, seed: u64) -> Result<Self> {
        let (inputs, mut rng) = (source.input_count() - registers, Rng::with_seed(seed));
        let states = all_or_some(registers, ALL_STATES, &mut rng);
        let mut tour = Tour { source, inputs, rng, taken: FxHashSet::default(), visits: FxHashMap::default() };
        let walk = |_| {
            let sequence =
                Sequence { vectors: Vec::new(), first: 1, known: None, answers: vec![Vec::new(); states.len()] };
            Walk { sequence, states: states.clone() }
        };
        let (mut walks, mut length): (Vec<Walk>, _) = ((0..LANES).map(walk).collect(), 0);
        while length < *LENGTHS.start() || length < *LENGTHS.end() && !tour.is_complete() {
            walks.iter_mut().for_each(|walk| tour.extend(walk));
            length += 1;
        }
        let is_exhaustive = tour.is_complete();
        (0..SHOWING_STEPS).for_each(|_| walks.iter_mut().for_each(|walk| tour.extend(walk)));
        let mut sequences: Vec<Sequence> = walks.into_iter().map(|walk| walk.sequence).collect();
        for sequence in &mut sequences {
            if registers > ALL_STATES {
                sequence.first = sequence.known.ok_or_else(|| {
                    Error::input(format!(
                        "no inputs were found that set all {registers} registers, so their layout could not be checked; \
                         a layout has no start value, and above {ALL_STATES} registers it needs a reset"
                    ))
                })?;
            }
            sequence.answers.sort_unstable();
            sequence.answers.dedup();
        }
        let steps = LANES * (length + SHOWING_STEPS - 1);
        let coverage = match is_exhaustive {
            true => format!(
                "{steps} steps, with all {} transitions from the states that a reset leads to",
                tour.taken.len()
            ),
            false => format!("{steps} seeded steps"),
        };
        Ok(Self { sequences, coverage, is_exhaustive })
    }
}
