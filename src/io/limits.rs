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

/// Several times what the deepest reader takes at [`NESTING`] levels.
const STACK_BYTES: usize = 32 << 20;

/// Runs a recursive reader on a stack of its own, since the caller's may be as small as 1 MB.
pub fn with_room_to_nest<T: Send>(read: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    std::thread::scope(|scope| {
        let reader = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, read);
        let reader = reader.map_err(|error| Error::input(format!("cannot start a thread to read it: {error}")))?;
        reader.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
