//! Choices that optimisation and every target share.

/// How hard to search. Counted in work, not in seconds, so that runs repeat.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, clap::ValueEnum)]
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
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Basis {
    /// Any majority gate.
    #[default]
    Maj,
    /// AND and OR gates only: the AIG baseline.
    And,
}
