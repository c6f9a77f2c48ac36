//! A file for each thing that a user does.

mod build;
mod check;
mod exact;
mod files;
mod layout;
mod optimise;
mod program;
mod simulate;
mod steps;
mod study;
mod values;
mod vectors;

pub use build::{Builder, Gate, Wire};
pub use check::{CheckOptions, Counterexample, Equivalence, Satisfiability, check, sat};
pub use exact::{Engine, Exact, ExactOptions, Measure, exact};
pub use files::ReadOptions;
pub use layout::{
    CellValue, DefectTolerance, Dissipation, Layout, LayoutOptions, LayoutReading, LayoutRun, LayoutStats,
};
pub use optimise::{Goal, OptOptions, Optimised, optimise, passes};
pub use program::{Program, TraceStep};
pub use simulate::{Batch, Simulation};
pub use steps::{StepOptions, Waveform};
pub use study::{Report, StudyOptions, compare, merge_studies};
pub use values::Values;
pub use vectors::Vectors;
