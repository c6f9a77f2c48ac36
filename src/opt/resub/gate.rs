//! A gate as AND or as majority, the form in which its wires can be reasoned about one by one.

use arrayvec::ArrayVec;

use crate::network::Signal;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Kind {
    /// Of any width: no fanin is the constant 1, and one is a wire.
    #[default]
    And,
    Majority,
}

/// So many that a gate fills one line of the cache.
pub(crate) type Fanins = ArrayVec<Signal, 14>;

#[derive(Clone, Debug, Default)]
pub(crate) struct Gate {
    pub kind: Kind,
    pub fanins: Fanins,
    pub is_complemented: bool,
}

impl Gate {
    #[inline]
    pub fn and(fanins: &[Signal]) -> Self {
        Self { fanins: fanins.iter().copied().collect(), ..Self::default() }
    }

    #[inline]
    pub fn majority(mut fanins: [Signal; 3]) -> Self {
        fanins.sort_unstable();
        match fanins {
            [Signal::FALSE, b, c] => Self::and(&[b, c]),
            [Signal::TRUE, b, c] => Self { is_complemented: true, ..Self::and(&[!b, !c]) },
            _ => Self { kind: Kind::Majority, ..Self::and(&fanins) },
        }
    }

    /// In three-input gates.
    #[inline]
    pub fn size(&self) -> usize {
        if self.kind == Kind::Majority { 1 } else { self.fanins.len().saturating_sub(1) }
    }
}
