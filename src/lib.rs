//! Majority-inverter graph optimisation and checked technology mapping.
//!
//! [`Circuit::read`] reads a circuit, [`optimise()`] optimises it, and [`map`] maps it to the technology of a
//! [`Tech`] library and works out its costs. Each result is checked against its source, and says so in a [`Verdict`].
//!
//! ```
//! use majmap::{Circuit, MapOptions, OptOptions, Tech, Verdict};
//!
//! let circuit = Circuit::read("gen:adder:4")?;
//! let optimised = majmap::optimise(&circuit, &OptOptions::default())?.circuit;
//! let mapping = majmap::map(&optimised, &Tech::load("swd")?, &MapOptions::default())?;
//! assert_eq!(mapping.verdict, Verdict::Equivalent);
//! println!("{:?} um^2, {:?} ns, {:?} fJ", mapping.area, mapping.delay, mapping.energy);
//! # Ok::<(), majmap::Error>(())
//! ```

#![warn(missing_docs)]

mod api;
mod backend;
mod base;
#[doc(hidden)]
pub mod cli;
mod cover;
mod exact;
mod generate;
mod io;
mod logic;
mod network;
mod opt;
mod prove;
mod report;
mod search;
mod study;
mod tech;

pub use api::{Engine, Exact, ExactOptions, Goal, Measure, OptOptions, Optimised, exact, optimise};
pub use backend::{DeviceCost, MapOptions, Mapping, extensions, map};
pub use base::{Basis, Effort, Error, ErrorKind, Result};
pub use exact::Priority;
pub use io::Format;
pub use network::{Circuit, Fanin, Stats, Term};
pub use prove::Verdict;
pub use search::{Monitor, Progress, Stop};
pub use tech::{MapGoal, Reading, Tech, TechKind, Units};
