//! What a caller may ask of a mapping.

use std::time::Duration;

use super::qca::FigureOptions;
use crate::base::{Basis, Effort};
use crate::search::Monitor;
use crate::tech::MapGoal;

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
    /// RRAM: the program may destroy its inputs.
    pub overwrite_inputs: bool,
    /// RRAM: the most cells that the program may use.
    pub max_cells: Option<usize>,
    /// RRAM: spread the writes over the cells.
    pub wear_levelling: bool,
    /// QCA: how the `.svg` is drawn.
    pub figure: FigureOptions,
}
