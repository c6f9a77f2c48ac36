//! Majority-inverter graph optimisation and checked technology mapping.

mod base;
mod circuit;
mod logic;
mod majn;
mod mig;
mod opt;
mod tech;

pub use tech::{MapGoal, Reading, Tech, TechKind, Units};
