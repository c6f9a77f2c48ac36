//! Majority networks as they are built: gates of any odd width, each in a definite polarity.

pub(crate) mod expression;
mod network;
#[cfg(test)]
mod random;
mod simplify;
mod simulate;
mod term;

pub(crate) use network::Network;
#[cfg(test)]
pub(crate) use random::random_network;
pub(crate) use simplify::{Reach, hasten, simplify};
pub use term::Term;

/// The widest majority gate that a result may have.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Fanin {
    /// Three inputs.
    #[default]
    #[value(name = "3")]
    Three,
    /// Five inputs.
    #[value(name = "5")]
    Five,
    /// Seven inputs.
    #[value(name = "7")]
    Seven,
}

impl Fanin {
    pub(crate) fn width(self) -> usize {
        match self {
            Self::Three => 3,
            Self::Five => 5,
            Self::Seven => 7,
        }
    }
}
