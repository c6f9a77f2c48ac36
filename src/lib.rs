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
mod synthesise;
mod target;
mod tech;

pub use base::{Basis, Effort, Error, ErrorKind, Result};
pub use circuit::{Circuit, Stats};
pub use exact::Priority;
pub use io::Format;
pub use majn::{Fanin, Term};
pub use optimise::{Goal, OptOptions, Optimised, optimise};
pub use prove::Verdict;
pub use synthesise::{Engine, Exact, ExactOptions, Measure, exact};
pub use target::{DeviceCost, MapOptions, Mapping, extensions, map};
pub use tech::{MapGoal, Reading, Tech, TechKind, Units};
