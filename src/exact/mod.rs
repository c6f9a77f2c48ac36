//! Best networks for small functions.

pub(crate) mod database;
#[cfg(test)]
mod database_search;
