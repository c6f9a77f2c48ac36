//! Majority networks as they are built: gates of any odd width, each in a definite polarity.

pub(crate) mod expression;
mod network;
mod simplify;
mod simulate;
mod term;

pub(crate) use network::Network;
pub(crate) use simplify::{Reach, hasten, simplify};
pub use term::Term;

/// The widest majority gate that a result may have.
///
/// ```
/// use majmap::{Circuit, Fanin, OptOptions};
/// let mut options = OptOptions::default();
/// options.fanin = Fanin::Five;
/// let result = majmap::optimise(&Circuit::read("expr:M(a,b,c,d,e)")?, &options)?;
/// assert_eq!(result.circuit.stats().size, 1);
/// # Ok::<(), majmap::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Fanin {
    /// Three inputs.
    #[default]
    #[cfg_attr(feature = "cli", value(name = "3"))]
    Three,
    /// Five inputs.
    #[cfg_attr(feature = "cli", value(name = "5"))]
    Five,
    /// Seven inputs.
    #[cfg_attr(feature = "cli", value(name = "7"))]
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
