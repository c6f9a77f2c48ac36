//! What the genlib and Liberty readers fill in.

use toml::{Table, Value};

use super::function;
use crate::base::text::shown;

/// The cells of some files. Of two with one name, the first stays.
#[derive(Default)]
pub struct Imported {
    pub cells: Table,
    pub adders: Table,
    /// The combinational cells that mapping leaves out.
    pub unmapped: Table,
    pub registers: Table,
    /// As `NAME (reason)`.
    pub skipped: Vec<String>,
    /// What was dropped, assumed or replaced, each with the cells that it concerns.
    doubts: Vec<(&'static str, Vec<String>)>,
}

impl Imported {
    pub fn has(&self, name: &str) -> bool {
        [&self.cells, &self.adders, &self.unmapped, &self.registers].iter().any(|cells| cells.contains_key(name))
    }

    pub fn skip(&mut self, name: &str, reason: &str) {
        self.skipped.push(format!("{} ({reason})", shown(name)));
    }

    /// Each half is read as a cell; what the two share is kept with the carry.
    pub fn add_adder(&mut self, name: &str, carry: Table, mut sum: Table) {
        sum.retain(|key, _| !matches!(key, "area" | "leakage"));
        for (_, pin) in sum.get_mut("pins").and_then(Value::as_table_mut).into_iter().flatten() {
            pin.as_table_mut().map(|pin| pin.remove("capacitance"));
        }
        self.adders.insert(name.to_owned(), table([("carry", carry.into()), ("sum", sum.into())]).into());
    }

    /// Keeps a cell for netlists that name it. `outputs` are pins with their functions.
    pub fn keep_unmapped(&mut self, name: &str, inputs: Vec<String>, outputs: &[(&str, String)]) {
        let outputs: Table = outputs.iter().map(|(pin, text)| (pin.to_string(), text.as_str().into())).collect();
        self.unmapped.insert(name.to_owned(), table([("inputs", inputs.into()), ("outputs", outputs.into())]).into());
    }

    /// Records a warning about one cell or, without one, about the whole library.
    pub fn warn(&mut self, doubt: &'static str, cell: Option<&str>) {
        let position = self.doubts.iter().position(|known| known.0 == doubt).unwrap_or_else(|| {
            self.doubts.push((doubt, Vec::new()));
            self.doubts.len() - 1
        });
        let cells = &mut self.doubts[position].1;
        cells.extend(cell.map(shown).filter(|cell| cells.last() != Some(cell)));
    }

    pub fn warnings(&self) -> Vec<String> {
        let line = |(doubt, cells): &(&str, Vec<String>)| match cells.is_empty() {
            true => doubt.to_string(),
            false => format!("{doubt}: {}", first_few(cells)),
        };
        self.doubts.iter().map(line).collect()
    }
}

pub const NAMED_TWICE: &str = "of cells with one name, only the first is kept";
pub const NO_DELAYS: &str = "the library gives no delays, so results have an area and no delay";

/// As `A, B, C and 4 more`.
pub fn first_few(names: &[String]) -> String {
    let more = if names.len() > 3 { format!(" and {} more", names.len() - 3) } else { String::new() };
    names[..names.len().min(3)].join(", ") + &more
}

/// Whether these are the two outputs of a tie cell: one is always 0, the other always 1.
pub fn are_opposite_constants(outputs: &[(&str, String)]) -> bool {
    let constant = |text: &str| {
        let parsed = function::parse(text, &[]).ok().filter(|parsed| parsed.pins.is_empty())?;
        Some(parsed.logic.outputs()[0])
    };
    matches!(outputs, [a, b] if constant(&a.1).zip(constant(&b.1)).is_some_and(|(a, b)| a != b))
}

pub fn table<const N: usize>(entries: [(&str, Value); N]) -> Table {
    entries.into_iter().map(|(key, value)| (key.to_owned(), value)).collect()
}

/// Seven significant digits, which hides the noise of converting units.
pub fn number(value: f64) -> Value {
    Value::Float(format!("{value:.6e}").parse().unwrap_or(value))
}
