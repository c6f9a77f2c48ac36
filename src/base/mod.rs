//! What every floor shares: errors, choices, text and files.

mod choices;
pub(crate) mod cursor;
mod error;
pub(crate) mod files;
pub(crate) mod text;

pub use choices::{Basis, Effort};
pub(crate) use error::nearest;
pub use error::{Error, ErrorKind, Result};
