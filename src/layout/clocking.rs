//! Clocking schemes: which zone each tile is in. Data moves from a zone to the next, and from the last to the first.

use super::Spot;

/// The zones of a clock, each a quarter cycle behind the one before.
pub(crate) const ZONES: u8 = 4;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Scheme {
    /// Diagonal stripes: signals run east and south, so there is no feedback.
    #[default]
    TwoDDWave,
    /// Rows and columns run in alternate directions.
    Use,
    /// This and the next have tiles with three incoming sides.
    Res,
    Esr,
}

impl Scheme {
    pub const ALL: [Self; 4] = [Self::TwoDDWave, Self::Use, Self::Res, Self::Esr];

    /// As fiction spells it.
    pub fn name(self) -> &'static str {
        match self {
            Self::TwoDDWave => "2DDWAVE",
            Self::Use => "USE",
            Self::Res => "RES",
            Self::Esr => "ESR",
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|scheme| scheme.name().eq_ignore_ascii_case(name))
    }

    /// Rows from the top; the pattern repeats.
    fn pattern(self) -> &'static [[u8; 4]; 4] {
        match self {
            Self::TwoDDWave => &[[0, 1, 2, 3], [1, 2, 3, 0], [2, 3, 0, 1], [3, 0, 1, 2]],
            Self::Use => &[[0, 1, 2, 3], [3, 2, 1, 0], [2, 3, 0, 1], [1, 0, 3, 2]],
            Self::Res => &[[3, 0, 1, 2], [0, 1, 0, 3], [1, 2, 3, 0], [0, 3, 2, 1]],
            Self::Esr => &[[3, 0, 1, 2], [0, 1, 2, 3], [1, 2, 3, 0], [0, 3, 2, 1]],
        }
    }

    pub fn zone(self, (x, y): Spot) -> u8 {
        self.pattern()[y % 4][x % 4]
    }

    /// Whether the clock lets a signal pass from one tile to another.
    pub fn passes(self, from: Spot, to: Spot) -> bool {
        (self.zone(from) + 1) % ZONES == self.zone(to)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::layout::Side;

    #[test]
    fn only_res_and_esr_have_tiles_with_three_incoming_sides() {
        let most_entries = |scheme: Scheme| {
            let entries =
                |spot| Side::ALL.into_iter().filter(|side| scheme.passes(side.of(spot).unwrap(), spot)).count();
            (4..8).flat_map(|x| (4..8).map(move |y| (x, y))).map(entries).max().unwrap()
        };
        assert_eq!(Scheme::ALL.map(most_entries), [2, 2, 3, 3]);
        assert_eq!(Scheme::named("2DDWave"), Some(Scheme::TwoDDWave));
    }
}
