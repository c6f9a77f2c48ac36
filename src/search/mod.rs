//! What every search shares.

pub(crate) mod anneal;
mod context;
mod monitor;

pub(crate) use context::{Context, Proof};
pub use monitor::{Monitor, Progress, Stop};
