//! Choices that optimisation and every target share.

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
