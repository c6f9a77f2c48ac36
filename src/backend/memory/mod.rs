//! Machines that compute inside a memory.

pub(crate) mod plim;
