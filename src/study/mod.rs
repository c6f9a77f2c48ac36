//! A study: circuits × technologies × sweeps, kept as one file for each result.

mod circuits;
mod digest;
mod ladder;
mod ledger;
mod manifest;
mod merge;
mod migrate;
mod plan;
mod reprice;
mod run;
mod store;
mod variations;

pub(crate) use circuits::{Input, gather};
pub(crate) use ledger::Ledger;
pub(crate) use manifest::{CELL_BOUND, Entry, Library, Manifest, Role, Row, Setting, Swept, is_in_memory, value_at};
pub(crate) use merge::merge;
pub use plan::Shard;
pub(crate) use plan::{Plan, Request};
pub(crate) use run::run;
pub(crate) use store::{Folder, MANIFEST, Outcome, Record, Study};

/// `name` or, if that is taken, the first of `name-2`, `name-3`… that is not.
fn unused(name: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let numbered = (2..).map(|number| format!("{name}-{number}"));
    std::iter::once(name.to_owned()).chain(numbered).find(|name| !is_taken(name)).unwrap_or_default()
}

/// A user's name as part of a file name or a link.
pub(crate) fn slug(name: &str) -> String {
    let plain =
        |(position, c): (usize, char)| if c.is_ascii_alphanumeric() || (c == '-' && position > 0) { c } else { '_' };
    name.chars().take(60).enumerate().map(plain).collect()
}
