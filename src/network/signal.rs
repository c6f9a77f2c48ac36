//! Edges of a graph.

use std::fmt;
use std::ops::{BitXor, Not};

/// An index into a graph: 0 is the constant, then come the inputs, then the gates.
pub type Node = u32;

/// A node, or its complement.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Signal(u32);

impl Signal {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);

    #[inline]
    pub const fn new(node: Node, complemented: bool) -> Self {
        Self(node << 1 | complemented as u32)
    }

    /// The inverse of [`Self::code`].
    #[inline]
    pub const fn from_code(code: u32) -> Self {
        Self(code)
    }

    /// Twice the node, plus one if complemented.
    #[inline]
    pub const fn code(self) -> u32 {
        self.0
    }

    #[inline]
    pub const fn node(self) -> Node {
        self.0 >> 1
    }

    /// The node, for indexing.
    #[inline]
    pub const fn index(self) -> usize {
        self.node() as usize
    }

    #[inline]
    pub const fn is_complemented(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline]
    pub const fn is_constant(self) -> bool {
        self.0 < 2
    }

    /// The word to XOR onto the node's simulated value.
    #[inline]
    pub const fn mask(self) -> u64 {
        0u64.wrapping_sub((self.0 & 1) as u64)
    }

    /// This edge in another graph, given where each node went.
    #[inline]
    pub fn through(self, images: &[Signal]) -> Self {
        images[self.index()] ^ self.is_complemented()
    }
}

/// Images for [`Signal::through`] under which the first `count` nodes stay where they are.
pub fn unmoved(count: usize) -> Vec<Signal> {
    (0..count as Node).map(|node| Signal::new(node, false)).collect()
}

impl Not for Signal {
    type Output = Self;
    #[inline]
    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// Complements the signal if the flag is set.
impl BitXor<bool> for Signal {
    type Output = Self;
    #[inline]
    fn bitxor(self, complement: bool) -> Self {
        Self(self.0 ^ u32::from(complement))
    }
}

impl fmt::Debug for Signal {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}n{}", if self.is_complemented() { "!" } else { "" }, self.node())
    }
}
