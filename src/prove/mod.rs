//! Equivalence checking.

mod align;
mod audit;
mod chain;
mod classes;
mod exhaustive;
mod fraig;
mod hard;
mod light;
mod miter;
mod order;
mod ports;
mod satisfy;
#[cfg(test)]
mod tests;
mod wide_window;
mod window;

pub(crate) use chain::equivalence_by_steps;
pub(crate) use fraig::{equivalent_nodes, fraig};
pub(crate) use hard::HardSolver;
pub(crate) use miter::equivalence;
pub(crate) use ports::{Pairing, check, verify};
pub(crate) use satisfy::{Satisfaction, satisfy};

use crate::search::Context;

/// What is known about whether two circuits are equal.
///
/// ```
/// use majmap::{CheckOptions, Circuit, Verdict};
/// let outcome = majmap::check(&Circuit::read("tt:8")?, &Circuit::read("tt:E")?, &CheckOptions::default())?;
/// assert_eq!(outcome.verdict, Verdict::Different);
/// # Ok::<(), majmap::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Verdict {
    /// Proved equal.
    Equivalent,
    /// They differ on some input.
    Different,
    /// Simulation agrees, and the proof ran out of budget.
    Unknown,
    /// No check was run.
    Unchecked,
}

impl std::fmt::Display for Verdict {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.pad(match self {
            Self::Equivalent => "equivalent",
            Self::Different => "different",
            Self::Unknown => "unknown",
            Self::Unchecked => "unchecked",
        })
    }
}

/// The answer of a check.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    Equivalent,
    /// A value for each input, and the position of an output that then differs.
    Different {
        inputs: Vec<bool>,
        output: usize,
    },
    Unknown,
}

impl Outcome {
    pub fn verdict(&self) -> Verdict {
        match self {
            Self::Equivalent => Verdict::Equivalent,
            Self::Different { .. } => Verdict::Different,
            Self::Unknown => Verdict::Unknown,
        }
    }
}

/// How long a proof may try.
#[derive(Clone, Debug)]
pub(crate) struct Budget {
    /// SAT conflicts in all. Long propagations and simulations count too, by the time that they take.
    pub conflicts: u64,
    pub context: Context,
}

impl Default for Budget {
    fn default() -> Self {
        Self::of(&Context::default())
    }
}

impl Budget {
    /// Enough for all but the hardest arithmetic, in about a minute.
    const DEFAULT_CONFLICTS: u64 = 2_000_000;

    pub fn of(context: &Context) -> Self {
        Self { conflicts: Self::DEFAULT_CONFLICTS, context: context.clone() }
    }
}

/// The answer to one SAT query.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Answer {
    Satisfiable,
    Impossible,
    Undecided,
}
