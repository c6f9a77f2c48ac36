//! Signals, the two kinds of graph, and the circuit around one.

mod circuit;
mod gates;
mod hierarchy;
pub(crate) mod history;
mod latch;
mod majn;
mod mig;
#[cfg(test)]
pub(crate) mod random;
mod signal;
mod traversal;
pub(crate) mod window;

pub use circuit::{Circuit, Stats};
pub(crate) use circuit::{bus_bit, numbered};
pub(crate) use gates::{Gates, add_column};
pub(crate) use hierarchy::{Hierarchy, Instance};
pub(crate) use history::History;
pub(crate) use latch::{Control, Latch, Pins, Trigger};
pub use majn::{Fanin, Term};
pub(crate) use majn::{Network, Reach, expression, hasten, simplify};
pub(crate) use mig::{Bdd, Cut, Diagram, Editor, MAX_LEAVES, Mig, Offer, activity, insert_minimal, merge_cuts};
pub(crate) use signal::{Node, Signal, unmoved};
pub(crate) use traversal::PostOrder;
