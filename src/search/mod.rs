//! What every search shares.

mod context;
mod monitor;

pub(crate) use context::Context;
pub use monitor::{Monitor, Progress, Stop};
