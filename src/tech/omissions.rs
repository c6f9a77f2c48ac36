//! What a library's model leaves out, and how far that could move its figures.

use super::TechKind;
use super::section::Section;
use crate::base::Result;

const FIGURES: [&str; 3] = ["area", "delay", "energy"];

/// A cost that a library does not count, so that its results look better than a real circuit would.
///
/// ```
/// let qca = majmap::Tech::load("qca")?;
/// assert!(qca.omissions().iter().any(|omission| omission.what.contains("cooling") && omission.energy.is_infinite()));
/// # Ok::<(), majmap::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Omission {
    /// In words that can follow "leaves out".
    pub what: String,
    /// The most that it could multiply the area by: 1 if it has no bearing, infinite if no bound is known.
    pub area: f64,
    /// The same for the delay.
    pub delay: f64,
    /// The same for the energy.
    pub energy: f64,
}

impl std::fmt::Display for Omission {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let factors = FIGURES.into_iter().zip([self.area, self.delay, self.energy]).filter(|entry| entry.1 > 1.0);
        let effect = |(figure, factor): (&str, f64)| match factor.is_finite() {
            true => format!("{figure}, taken to be at most {factor}×"),
            false => figure.to_owned(),
        };
        write!(out, "{} ({})", self.what, factors.map(effect).collect::<Vec<_>>().join("; "))
    }
}

/// Reads `[omissions]`. A physical library without it is taken to leave out what its back end never counts.
pub(super) fn read(root: &Section, kind: TechKind, is_abstract: bool) -> Result<Vec<Omission>> {
    let Some(all) = root.open_table("omissions")? else {
        let (what, area, delay) = match kind {
            TechKind::Majority if !is_abstract => ("wires and the clock network", f64::INFINITY, f64::INFINITY),
            TechKind::Qca => ("the clock network and cooling", 1.0, 1.0),
            TechKind::Plim if !is_abstract => ("reads and the controller", f64::INFINITY, 1.0),
            TechKind::Crossbar | TechKind::Magic if !is_abstract => ("the controller", f64::INFINITY, 1.0),
            _ => return Ok(Vec::new()),
        };
        return Ok(vec![Omission { what: what.into(), area, delay, energy: f64::INFINITY }]);
    };
    let read = |name| {
        let table = all.required_table(name, &["what", "figures", "at_most"])?;
        let (figures, most) = (table.require("figures", Section::texts)?, table.figure("at_most")?);
        if figures.is_empty() || !figures.iter().all(|figure| FIGURES.contains(figure)) {
            return Err(table.error("figures", "must list some of area, delay and energy"));
        }
        if most.is_some_and(|most| most <= 1.0) {
            return Err(table.error("at_most", "is a factor, and must be more than 1"));
        }
        let [area, delay, energy] =
            FIGURES.map(|figure| if figures.contains(&figure) { most.unwrap_or(f64::INFINITY) } else { 1.0 });
        let what = table.require("what", Section::text)?.replace(char::is_control, " ");
        Ok(Omission { what, area, delay, energy })
    };
    all.keys().map(read).collect()
}
