//! What every floor shares: errors, effort levels and deadlines.

mod budget;
mod choices;
mod error;
pub(crate) mod files;
pub(crate) mod text;

pub(crate) use budget::Deadline;
pub use budget::Effort;
pub use choices::Basis;
pub(crate) use error::nearest;
pub use error::{Error, ErrorKind, Result};
