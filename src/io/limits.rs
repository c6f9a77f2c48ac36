//! The limits on input; docs/formats.md states them.

use crate::base::{Error, Result};

pub const FILE_BYTES: u64 = 1 << 30;
/// Gates, or signals of a netlist once its hierarchy is expanded.
pub const NODES: usize = 1 << 25;
/// Inputs, outputs or latches.
pub const PORTS: usize = 1 << 21;
pub const BUS_WIDTH: usize = 1 << 16;
/// Brackets in an expression, and levels of hierarchy.
pub const NESTING: usize = 1000;
pub const MAJORITY_WIDTH: usize = 1001;

/// Refuses a `count` of `what` that is past `limit`.
pub fn within(count: usize, limit: usize, what: &str) -> Result<usize> {
    if count <= limit { Ok(count) } else { Err(Error::input(format!("{what}: {count} is past the limit of {limit}"))) }
}
