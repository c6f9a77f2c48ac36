//! End-to-end tests that need only Rust.

mod commands;
mod formats;
mod limits;
#[path = "../support/mod.rs"]
mod support;
