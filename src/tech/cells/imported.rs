//! What the genlib and Liberty readers fill in.

use toml::{Table, Value};

/// The cells of some files. Of two with one name, the first stays.
#[derive(Default)]
pub struct Imported {
    pub cells: Table,
    /// As `NAME (reason)`.
    pub skipped: Vec<String>,
}

pub fn table<const N: usize>(entries: [(&str, Value); N]) -> Table {
    entries.into_iter().map(|(key, value)| (key.to_owned(), value)).collect()
}

/// Seven significant digits, which hides the noise of converting units.
pub fn number(value: f64) -> Value {
    Value::Float(format!("{value:.6e}").parse().unwrap_or(value))
}
