//! The vectors that a layout is tried on, and what it has to answer.

use fastrand::Rng;

use crate::backend::qca::sim::{all_changes, test_vectors};
use crate::logic::word::mask;
use crate::network::Mig;

/// Up to this many inputs, all vectors are tried in turn and then shuffled. It makes no more than 256 either way.
const TWO_ORDERS: usize = 7;

/// It begins on blank cells.
pub struct Sequence {
    pub vectors: Vec<Vec<bool>>,
    /// The first vector whose outputs are judged, and the first that meets a known state.
    pub first: usize,
    pub known: Option<usize>,
    /// The outputs for each vector. Where the first state is chance there are several such, and one has to fit.
    pub answers: Vec<Vec<Vec<bool>>>,
}

pub struct Trial {
    /// At most eight, all equally long.
    pub sequences: Vec<Sequence>,
    /// In words.
    pub coverage: String,
    pub is_exhaustive: bool,
}

impl Trial {
    /// The most thorough one that has at most `most` vectors.
    pub fn of_vectors(source: &Mig, most: usize, seed: u64) -> Self {
        let (inputs, in_turn) = (source.input_count(), test_vectors(source.input_count(), seed));
        let (count, mut shuffled) = (in_turn.len(), in_turn.clone());
        Rng::with_seed(seed).shuffle(&mut shuffled);
        shuffled.truncate(most);
        let is_exhaustive = inputs <= 8 && count <= most;
        let (vectors, coverage) = match inputs {
            _ if !is_exhaustive => (shuffled, format!("{} seeded vectors", count.min(most))),
            _ if count * count <= most => (all_changes(inputs), format!("all {count} vectors, each after every other")),
            ..=TWO_ORDERS if 2 * count <= most => {
                ([in_turn, shuffled].concat(), format!("all {count} vectors, in two orders"))
            }
            _ => (shuffled, format!("all {count} vectors, in a seeded order")),
        };
        let row = |vector: &Vec<bool>| {
            let words: Vec<u64> = vector.iter().map(|&value| mask(value)).collect();
            source.simulate(&words).into_iter().map(|word| word != 0).collect()
        };
        let answers = vec![vectors.iter().map(row).collect()];
        Self { sequences: vec![Sequence { vectors, first: 0, known: Some(0), answers }], coverage, is_exhaustive }
    }

    /// The vectors that one lane of an engine is taken through, times the eight lanes.
    pub fn len(&self) -> usize {
        self.sequences.iter().map(|sequence| sequence.vectors.len()).sum()
    }
}
