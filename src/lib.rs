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

// The command line names this crate as any other user does.
#[cfg(feature = "cli")]
extern crate self as majmap;

mod api;
mod backend;
mod base;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod cover;
mod draw;
mod exact;
mod generate;
mod io;
mod layout;
mod logic;
mod network;
mod opt;
mod prove;
mod report;
mod search;
mod step;
mod study;
mod tech;

pub use api::{Batch, CellValue, DefectTolerance, Dissipation, LayoutStats};
pub use api::{
    Builder, CheckOptions, Counterexample, Engine, Equivalence, Exact, ExactOptions, Gate, Goal, Layout, LayoutOptions,
    LayoutReading, LayoutRun, Measure, OptOptions, Optimised, Program, ReadOptions, Report, Satisfiability, Simulation,
    StepOptions, StudyOptions, TraceStep, Values, Vectors, Waveform, Wire, check, compare, exact, merge_studies,
    optimise, passes, sat,
};
pub use backend::qca::{Colours, Crossings, Defect, FigureOptions, PinSide, QcaEngine};
pub use backend::{BlockCost, DeviceCost, MapOptions, Mapping, extensions, map, pareto};
pub use base::files::{Rendered, abandon_writes, write_all};
pub use base::text::{rounded, shown};
pub use base::{Basis, Effort, Error, ErrorKind, Result};
pub use exact::Priority;
pub use io::{Format, Undriven};
pub use network::{Circuit, Fanin, Stats, Term};
pub use prove::Verdict;
pub use report::{Finding, Topic};
pub use search::{Monitor, Progress, Stop};
pub use study::Shard;
pub use tech::{MapGoal, Omission, Reading, Tech, TechKind, Units};
