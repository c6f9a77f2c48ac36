//! A file for each thing that a user does.

mod exact;
mod optimise;

pub use exact::{Engine, Exact, ExactOptions, Measure, exact};
pub use optimise::{Goal, OptOptions, Optimised, optimise};
