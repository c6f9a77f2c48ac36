//! AIGER 1.9, ASCII and binary.

mod read;
mod write;

pub(super) use read::read;
pub(super) use write::write;
