//! Input vectors from a spreadsheet.

use std::path::Path;

use super::values::{Ports, bits_for};
use crate::base::text::{decode, read_text, shown};
use crate::base::{Error, Result};
use crate::io::vectors::{self, VectorTable};

/// The table is held in memory, at some 30 times the size of its file.
const MAX_FILE_BYTES: u64 = 64 << 20;
/// Rows times inputs.
const MAX_VALUES: usize = 1 << 30;

/// A CSV table: a header of inputs and buses, then a row of values for each step.
///
/// Commas, semicolons or tabs part the cells, and blank rows and columns are skipped. A value is decimal, `0x` hex or `0b` binary.
///
/// ```
/// let vectors = majmap::Vectors::from_bytes(b"\xEF\xBB\xBFa;b\r\n1;0x1F\r\n;\r\n0;200\r\n")?;
/// assert_eq!((vectors.names().len(), vectors.steps()), (2, 2));
/// # Ok::<(), majmap::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Vectors {
    table: VectorTable,
    /// The file that errors name.
    origin: Option<String>,
}

impl Vectors {
    /// Reads a file, or standard input for `-`.
    ///
    /// ```
    /// assert!(majmap::Vectors::read("missing.csv").is_err());
    /// ```
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let (text, origin) = (read_text(path.as_ref(), MAX_FILE_BYTES)?, path.as_ref().display().to_string());
        Ok(Self { table: vectors::read(&text).map_err(|error| error.in_file(&origin))?, origin: Some(origin) })
    }

    /// Reads the contents of a file.
    ///
    /// ```
    /// assert_eq!(majmap::Vectors::from_bytes(b"a,b\n\n1\n").unwrap_err().line(), Some(3));
    /// ```
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        Ok(Self { table: vectors::read(&decode(bytes))?, origin: None })
    }

    /// The header.
    ///
    /// ```
    /// assert_eq!(majmap::Vectors::from_bytes(b"a,b\n1,0")?.names(), ["a", "b"]);
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn names(&self) -> &[String] {
        &self.table.header.cells
    }

    /// How many rows of values there are; at least one.
    ///
    /// ```
    /// assert_eq!(majmap::Vectors::from_bytes(b"a,b\n1,0")?.steps(), 1);
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn steps(&self) -> usize {
        self.table.rows.len()
    }

    /// For each row, a value for each of `inputs`; `None`, in every row, for those that no column gives.
    pub(super) fn assign(&self, inputs: &[String]) -> Result<Vec<Vec<Option<bool>>>> {
        let placed = |error: Error, line| self.origin.iter().fold(error.at_line(line), Error::in_file);
        let VectorTable { header, rows } = &self.table;
        if rows.len().saturating_mul(inputs.len()) > MAX_VALUES {
            let cause = format!("rows times inputs are past the limit of {MAX_VALUES}");
            return Err(placed(Error::input(cause), header.line));
        }
        let mut ports = Ports::new(inputs);
        let columns: Result<Vec<Vec<usize>>> = header.cells.iter().map(|name| ports.claim(name)).collect();
        let columns = columns.map_err(|error| placed(error, header.line))?;
        let mut patterns = vec![vec![None; inputs.len()]; rows.len()];
        for (row, pattern) in rows.iter().zip(&mut patterns) {
            for ((cell, name), positions) in row.cells.iter().zip(&header.cells).zip(&columns) {
                let refuse = |cause| Error::input(format!("`{}` for `{}`: {cause}", shown(cell), shown(name)));
                let bits = bits_for(cell, positions.len()).map_err(|cause| placed(refuse(cause), row.line))?;
                positions.iter().zip(bits).for_each(|(&position, bit)| pattern[position] = Some(bit));
            }
        }
        Ok(patterns)
    }
}

/// The rows, with the inputs that are `held` at one value throughout.
pub(super) fn with_settings(
    mut rows: Vec<Vec<Option<bool>>>,
    held: &[Option<bool>],
    inputs: &[String],
) -> Result<Vec<Vec<Option<bool>>>> {
    for (input, name) in inputs.iter().enumerate().filter(|&(input, _)| held[input].is_some()) {
        if rows[0][input].is_some() {
            return Err(Error::input(format!("`{}` is given twice: as a setting, and in the vectors", shown(name))));
        }
        rows.iter_mut().for_each(|row| row[input] = held[input]);
    }
    Ok(rows)
}
