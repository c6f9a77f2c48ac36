//! Choices that optimisation and every target share.

/// How hard to search. Counted in work, not in seconds, so that runs repeat.
///
/// ```
/// use majmap::Effort;
/// assert!(Effort::Fast < Effort::default() && Effort::default() < Effort::High);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Effort {
    /// One quick round.
    Fast,
    /// A good result in seconds.
    #[default]
    Default,
    /// A long search for the best result.
    High,
}

/// Which gates a result may use.
///
/// ```
/// use majmap::{Basis, Circuit, OptOptions};
/// let mut options = OptOptions::default();
/// options.basis = Basis::And;
/// let result = majmap::optimise(&Circuit::read("tt:E8")?, &options)?;
/// assert_eq!(result.circuit.stats().size, 4);
/// # Ok::<(), majmap::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Basis {
    /// Any majority gate.
    #[default]
    Maj,
    /// AND and OR gates only: the AIG baseline.
    And,
}
