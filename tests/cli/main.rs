//! End-to-end tests that need only Rust.

mod cells;
mod commands;
mod formats;
mod libraries;
mod limits;
mod qca;
mod rram;
mod study;
#[path = "../support/mod.rs"]
mod support;
