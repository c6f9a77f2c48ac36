//! Majority-inverter graph optimisation and checked technology mapping.

mod base;
mod circuit;
#[doc(hidden)]
pub mod cli;
mod cover;
mod exact;
mod generate;
mod io;
mod logic;
mod majn;
mod mig;
mod opt;
mod optimise;
mod prove;
mod report;
mod rewire;
mod study;
mod target;
mod tech;

pub use base::{Basis, Effort, Error, ErrorKind, Result};
pub use circuit::{Circuit, Stats};
pub use io::Format;
pub use optimise::{Goal, OptOptions, Optimised, optimise};
pub use prove::Verdict;
pub use target::{DeviceCost, MapOptions, Mapping, extensions, map};
pub use tech::{MapGoal, Reading, Tech, TechKind, Units};
