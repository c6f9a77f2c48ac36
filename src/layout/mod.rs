//! What the layouts of all technologies share.

mod clocking;
mod grid;
mod placer;

pub(crate) use clocking::{Scheme, ZONES};
pub(crate) use grid::{Grid, Side, Sides, Spot};
pub(crate) use placer::{Link, Placement, Wiring, place};
