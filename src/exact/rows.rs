//! Sets of rows of a truth table.

use std::ops::{BitAnd, BitOr, BitXor, Not};

use crate::logic::word::variable_word;

/// One bit for each of `64 * W` rows. A shorter table repeats.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Rows<const W: usize>(pub [u64; W]);

macro_rules! by_word {
    ($operator:ident, $method:ident) => {
        impl<const W: usize> $operator for Rows<W> {
            type Output = Self;
            #[inline]
            fn $method(self, other: Self) -> Self {
                Self(std::array::from_fn(|word| self.0[word].$method(other.0[word])))
            }
        }
    };
}
by_word!(BitAnd, bitand);
by_word!(BitOr, bitor);
by_word!(BitXor, bitxor);

impl<const W: usize> Not for Rows<W> {
    type Output = Self;
    #[inline]
    fn not(self) -> Self {
        Self(self.0.map(|word| !word))
    }
}

impl<const W: usize> Rows<W> {
    pub const NONE: Self = Self([0; W]);

    pub fn variable(variable: usize) -> Self {
        Self(std::array::from_fn(|word| variable_word(variable, word)))
    }

    pub fn from_fn(holds: impl Fn(usize) -> bool) -> Self {
        Self(std::array::from_fn(|word| (0..64).map(|bit| u64::from(holds(64 * word + bit)) << bit).sum()))
    }

    pub fn has(self, row: usize) -> bool {
        self.0[row / 64] >> (row % 64) & 1 == 1
    }

    #[inline]
    pub fn meets(self, other: Self) -> bool {
        self & other != Self::NONE
    }

    pub fn count(self) -> u32 {
        self.0.iter().map(|word| word.count_ones()).sum()
    }

    /// The first `W` words of a longer table.
    pub fn shortened<const V: usize>(self) -> Rows<V> {
        Rows(std::array::from_fn(|word| self.0[word]))
    }
}

/// The rows on which at least one, two and three of a gate's operands are wrong.
#[derive(Clone, Copy)]
pub struct Tally<const W: usize>([Rows<W>; 3]);

impl<const W: usize> Tally<W> {
    pub const EMPTY: Self = Self([Rows::NONE; 3]);

    #[inline]
    pub fn with(self, wrong: Rows<W>) -> Self {
        let [one, two, three] = self.0;
        Self([one | wrong, two | one & wrong, three | two & wrong])
    }

    #[inline]
    pub fn at_least(&self, votes: usize) -> Rows<W> {
        self.0[votes - 1]
    }
}
