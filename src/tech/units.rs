//! The units that a library is written in, and those that results are given in.

use super::section::Section;
use crate::base::Result;

/// Femtojoules in an electronvolt.
const ELECTRONVOLT: f64 = 1.602_176_634e-4;

/// Each unit, with how many um^2, ns or fJ it is.
const AREAS: &[(&str, f64)] = &[("nm^2", 1e-6), ("um^2", 1.0), ("µm^2", 1.0), ("mm^2", 1e6)];
const DELAYS: &[(&str, f64)] =
    &[("fs", 1e-6), ("ps", 1e-3), ("ns", 1.0), ("us", 1e3), ("µs", 1e3), ("ms", 1e6), ("s", 1e9)];
const ENERGIES: &[(&str, f64)] = &[
    ("meV", 1e-3 * ELECTRONVOLT),
    ("eV", ELECTRONVOLT),
    ("zJ", 1e-6),
    ("aJ", 1e-3),
    ("fJ", 1.0),
    ("pJ", 1e3),
    ("nJ", 1e6),
    ("J", 1e15),
];

/// The unit of each figure of a mapping; `None` where the library gives no such figure.
///
/// A physical library reports in `um^2`, `ns`, `fJ` and `uW`. A unit model names its own units.
///
/// ```
/// use majmap::Tech;
/// assert_eq!(Tech::load("aqfp")?.units().area.as_deref(), Some("JJ"));
/// # Ok::<(), majmap::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Units {
    /// Of area.
    pub area: Option<String>,
    /// Of delay.
    pub delay: Option<String>,
    /// Of the energy of one operation.
    pub energy: Option<String>,
    /// Of energy × throughput.
    pub power: Option<String>,
    /// Of area × delay × power.
    pub adp: Option<String>,
}

impl Units {
    pub(crate) fn new(area: Option<&str>, delay: &str, energy: Option<&str>) -> Self {
        let power = energy
            .map(|energy| if (energy, delay) == ("fJ", "ns") { "uW".into() } else { format!("{energy}/{delay}") });
        let adp = area.zip(power.as_ref()).map(|(area, power)| format!("{area}*{delay}*{power}"));
        Self { area: area.map(Into::into), delay: Some(delay.into()), energy: energy.map(Into::into), power, adp }
    }
}

/// What a library's figures are multiplied by to be in its [`Units`]; `None` if it has no such figures.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scales {
    pub area: Option<f64>,
    pub delay: Option<f64>,
    pub energy: Option<f64>,
    pub is_abstract: bool,
}

/// Reads `[units]`.
pub(super) fn read(root: &Section) -> Result<(Scales, Units)> {
    let table = root.required_table("units", &["abstract", "area", "delay", "energy"])?;
    let is_abstract = table.flag("abstract")?.unwrap_or(false);
    let read = |key: &str, known: &[(&str, f64)], standard: &'static str| -> Result<(Option<f64>, Option<&str>)> {
        if is_abstract {
            let name = table.text(key)?;
            Ok((name.map(|_| 1.0), name))
        } else {
            let scale = table.choice(key, known)?;
            Ok((scale, scale.map(|_| standard)))
        }
    };
    let (area, delay, energy) =
        (read("area", AREAS, "um^2")?, read("delay", DELAYS, "ns")?, read("energy", ENERGIES, "fJ")?);
    let units = Units::new(area.1, delay.1.unwrap_or("ns"), energy.1);
    Ok((Scales { area: area.0, delay: delay.0, energy: energy.0, is_abstract }, units))
}

/// The figure at `key` times `scale`. It must be there exactly when `[units]` gives its `quantity` a unit.
pub(super) fn scaled(table: &Section, key: &str, quantity: &str, scale: Option<f64>) -> Result<Option<f64>> {
    match (table.figure(key)?, scale) {
        (Some(figure), Some(scale)) => Ok(Some(figure * scale)),
        (None, None) => Ok(None),
        (Some(_), None) => Err(table.error(key, &format!("has no unit: give `units.{quantity}`"))),
        (None, Some(_)) => Err(table.error(key, "is missing")),
    }
}

/// Refuses a library whose `[units]` lacks `quantity`.
pub(super) fn demand(root: &Section, quantity: &str, scale: Option<f64>) -> Result<f64> {
    let table = root.require("units", Section::open_table)?;
    scale.ok_or_else(|| table.error(quantity, "is missing"))
}
