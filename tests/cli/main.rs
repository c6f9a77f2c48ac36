//! End-to-end tests that need only Rust.

mod cells;
mod clocks;
mod commands;
mod euler;
mod exact;
mod figures;
mod formats;
mod interrupt;
mod libraries;
mod limits;
mod machines;
mod manual;
mod optimiser;
mod placed;
mod qca;
mod qca_free;
mod qca_options;
mod qca_workbench;
mod random;
mod readers;
mod registers;
mod rram;
mod steps;
mod study;
#[path = "../support/mod.rs"]
mod support;
mod timing;
mod variations;
mod wide;
