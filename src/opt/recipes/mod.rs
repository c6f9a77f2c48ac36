//! The chains of passes behind each goal.

mod activity;
mod cost;
mod depth;
mod search;
mod size;

pub(crate) use activity::lower_activity;
pub(crate) use cost::{NetworkCost, fewest_inverters, lower_cost};
pub(crate) use depth::{flatten, trade_off};
pub(crate) use size::{shrink, use_dont_cares};
