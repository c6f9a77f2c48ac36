//! Clocking schemes: which zone each tile is in. Data moves from a zone to the next, and from the last to the first.

use super::Spot;

/// The zones of the usual clock, each a quarter cycle behind the one before.
pub(crate) const ZONES: u8 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Scheme {
    /// As fiction spells it.
    pub name: &'static str,
    pub zones: u8,
    /// Rows from the top; the pattern repeats.
    rows: &'static [&'static [u8]],
    /// Added to every zone.
    pub shift: u8,
}

impl Default for Scheme {
    fn default() -> Self {
        Self::TWO_DD_WAVE
    }
}

impl Scheme {
    /// Diagonal stripes: signals run east and south, so there is no feedback.
    pub const TWO_DD_WAVE: Self = Self::new("2DDWAVE", 4, &[b"0123", b"1230", b"2301", b"3012"]);

    /// Rows and columns that run in turn one way and the other.
    pub const USE: Self = Self::new("USE", 4, &[b"0123", b"3210", b"2301", b"1032"]);

    const ALL: [Self; 13] = [
        Self::TWO_DD_WAVE,
        Self::USE,
        Self::new("RES", 4, &[b"3012", b"0103", b"1230", b"0321"]),
        Self::new("ESR", 4, &[b"3012", b"0123", b"1230", b"0321"]),
        Self::new("CFE", 4, &[b"01", b"32"]),
        Self::new("RIPPLE", 4, &[b"0123", b"3210"]),
        Self::new("SRS", 4, &[b"1032", b"2301", b"3230", b"0121"]),
        Self::new("COLUMNAR", 4, &[b"0123"]),
        Self::new("ROW", 4, &[b"0", b"1", b"2", b"3"]),
        Self::new("2DDWAVE3", 3, &[b"012", b"120", b"201"]),
        Self::new("COLUMNAR3", 3, &[b"012"]),
        Self::new("ROW3", 3, &[b"0", b"1", b"2"]),
        Self::new("BANCS", 3, &[b"012", b"210", b"201", b"102", b"120", b"021"]),
    ];

    const fn new(name: &'static str, zones: u8, rows: &'static [&'static [u8]]) -> Self {
        Self { name, zones, rows, shift: 0 }
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|scheme| scheme.name.eq_ignore_ascii_case(name))
    }

    pub fn zone(self, (x, y): Spot) -> u8 {
        let row = self.rows[y % self.rows.len()];
        let zone = row[x % row.len()] - b'0' + self.shift;
        if zone < self.zones { zone } else { zone - self.zones }
    }

    /// Shifted so that this zone of the pattern and the three after it read inputs of one cycle, when all inputs
    /// change at once. Those are zones 2, 3, 0 and 1.
    pub fn for_inputs_from(self, zone: usize) -> Self {
        Self { shift: (ZONES + 2 - (zone % usize::from(ZONES)) as u8) % ZONES, ..self }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::layout::Side;

    #[test]
    fn res_and_esr_have_tiles_with_three_incoming_sides() {
        let most_entries = |name: &str| {
            let scheme = Scheme::named(name).unwrap();
            let feeds = |side: &Side, spot| (scheme.zone(side.of(spot).unwrap()) + 1) % ZONES == scheme.zone(spot);
            let entries = |spot| Side::ALL.into_iter().filter(|side| feeds(side, spot)).count();
            (4..8).flat_map(|x| (4..8).map(move |y| (x, y))).map(entries).max().unwrap()
        };
        assert_eq!(["2DDWave", "use", "res", "esr"].map(most_entries), [2, 2, 3, 3]);
    }
}
