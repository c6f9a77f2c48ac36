//! End-to-end tests that need only Rust.

mod commands;
mod formats;
mod libraries;
mod limits;
mod qca;
#[path = "../support/mod.rs"]
mod support;
