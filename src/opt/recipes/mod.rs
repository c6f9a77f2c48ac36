//! The chains of passes behind each goal.

mod activity;
mod cones;
mod cost;
mod depth;
mod lane;
mod nor;
mod search;
mod size;

pub(crate) use activity::lower_activity;
#[cfg(test)]
pub(crate) use cones::cone_by_cone;
pub(crate) use cost::{NetworkCost, Smallest, fewest_inverters, lower_cost};
pub(crate) use depth::{explore_in_time, flatten, is_hopelessly_deep, is_much_smaller, trade_off};
pub(crate) use nor::fewest_nors;
pub(crate) use size::{explore, settle, shrink, use_dont_cares};
