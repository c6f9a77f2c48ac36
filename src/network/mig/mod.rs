//! The majority-inverter graph that passes, provers and mappers work on.

pub(crate) mod activity;
mod bdd;
mod cut;
mod edit;
mod graph;
mod reorder;
mod simulate;

pub(crate) use bdd::Bdd;
pub(crate) use cut::{Cut, MAX_LEAVES, insert_minimal, merge_cuts};
pub(crate) use edit::{Editor, Offer};
pub(crate) use graph::Mig;
pub(crate) use reorder::Diagram;
