//! The majority-inverter graph that passes, provers and mappers work on.

pub(crate) mod activity;
mod gates;
mod graph;
#[cfg(test)]
pub(crate) mod random;
mod signal;
mod simulate;

pub(crate) use gates::Gates;
pub(crate) use graph::Mig;
pub(crate) use signal::{Node, Signal};
