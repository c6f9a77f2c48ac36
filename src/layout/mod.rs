//! What the layouts of all technologies share.

mod clocking;
mod grid;

pub(crate) use clocking::{Scheme, ZONES};
pub(crate) use grid::{Grid, Side, Sides, Spot};
