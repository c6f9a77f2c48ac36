//! What the layouts of all technologies share.

mod clocking;
mod grid;
mod placer;
mod wiring;

pub(crate) use clocking::{Scheme, ZONES};
pub(crate) use grid::{Grid, Side, Sides, Spot};
pub(crate) use placer::{Annealing, Placement, place};
pub(crate) use wiring::{Link, Paths, Role, Wiring};
