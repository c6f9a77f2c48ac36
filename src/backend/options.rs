//! What a caller may ask of a mapping.

use std::time::Duration;

use super::qca::{Crossings, FigureOptions, PinSide};
use crate::base::{Basis, Effort, Error, Result};
use crate::search::Monitor;
use crate::tech::{MapGoal, Tech, TechKind};

/// How to map. Start from the default and set the fields that matter.
///
/// ```
/// use majmap::{Circuit, MapGoal, MapOptions, Tech};
/// let mut options = MapOptions::default();
/// options.goal = Some(MapGoal::Area);
/// assert_eq!(majmap::map(&Circuit::read("tt:E8")?, &Tech::load("swd")?, &options)?.goal, MapGoal::Area);
/// # Ok::<(), majmap::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct MapOptions {
    /// What to make small; `None` is the library's own goal.
    pub goal: Option<MapGoal>,
    /// How hard to search.
    pub effort: Effort,
    /// Which gates the result may use.
    pub basis: Basis,
    /// Results depend on this, and never on the number of threads.
    pub seed: u64,
    /// When to stop searching and keep the best result so far.
    pub time_limit: Option<Duration>,
    /// Shows progress, and can cancel the call.
    pub monitor: Monitor,
    /// Map the structure as given.
    pub no_opt: bool,
    /// Skip the checks; the verdict is then `unchecked`.
    pub no_verify: bool,
    /// Prove the logic with CaDiCaL alone, through no code that the optimiser runs.
    pub audit: bool,
    /// How often each input, and then each latch, is 1; those left out are 1 half of the time.
    pub probabilities: Vec<f64>,
    /// Build the registers too. The delay is then the shortest clock period, and an operation is one step.
    pub sequential: bool,
    /// Majority and cell libraries: the most delay that the result may have, in the unit of [`crate::Tech::units`].
    /// The goal is then area, unless one is given.
    pub max_delay: Option<f64>,
    /// Majority and cell libraries: when inputs or buses switch, in the same unit. They overrule the circuit's own.
    pub arrivals: Vec<(String, f64)>,
    /// RRAM: the program may destroy its inputs.
    pub overwrite_inputs: bool,
    /// RRAM: the most cells that the program may use.
    pub max_cells: Option<usize>,
    /// RRAM: spread the writes over the cells.
    pub wear_levelling: bool,
    /// RRAM: compile each top-level instance on its own, and give its costs in [`crate::Mapping::blocks`].
    pub blocks: bool,
    /// `qca-free`: how wires may cross; `None` is in the plane.
    pub crossings: Option<Crossings>,
    /// QCA: the side on which a port or a bus lies. A bus keeps its order, from west to east or from north to south.
    pub pins: Vec<(String, PinSide)>,
    /// QCA: take a new vector in every cycle, with all inputs applied at once.
    pub full_rate: bool,
    /// QCA: how the `.svg` is drawn.
    pub figure: FigureOptions,
}

impl MapOptions {
    /// The goal under `tech`. Refuses times that make no sense, or that the library cannot keep to.
    pub(crate) fn checked_goal(&self, tech: &Tech) -> Result<MapGoal> {
        let bound = self.max_delay.map(|time| ("max_delay", time));
        for (option, time) in bound.into_iter().chain(self.arrivals.iter().map(|arrival| ("arrival", arrival.1))) {
            check_timed(option, tech)?;
            if !(0.0..=MAX_TIME).contains(&time) {
                return Err(Error::input(format!("option `{option}` takes a time from 0 to {MAX_TIME:e}")));
            }
        }
        tech.goal(self.goal.or(self.max_delay.and(tech.units().area.as_ref()).map(|_| MapGoal::Area)))
    }
}

/// Later times would swamp the delays of gates in the sums of a search.
pub(super) const MAX_TIME: f64 = 1e9;

/// Refuses `option` for a library whose delay is not that of a path through a netlist.
pub(super) fn check_timed(option: &str, tech: &Tech) -> Result<()> {
    match matches!(tech.kind(), TechKind::Majority | TechKind::Cells) && tech.units().delay.is_some() {
        true => Ok(()),
        false => Err(Error::input(format!(
            "option `{option}` needs a majority or cell library with delays, which `{}` is not",
            tech.name()
        ))),
    }
}
