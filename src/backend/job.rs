//! The shape of a back end: `fn map(&Job, &ItsModel) -> Result<Built>`.

use std::sync::Arc;
use std::time::Duration;

use super::timing::Arrivals;
use super::{Details, DeviceCost, MapOptions};
use crate::base::Result;
use crate::network::{Circuit, History, Mig};
use crate::opt::Run;
use crate::search::{Context, Proof};
use crate::tech::{MapGoal, Tech};

/// What a back end is asked to build.
#[derive(Clone)]
pub(crate) struct Job<'a> {
    pub circuit: &'a Circuit,
    pub tech: &'a Tech,
    /// The library has the figures that this needs.
    pub goal: MapGoal,
    pub options: &'a MapOptions,
    pub context: Context,
    /// How often each input of the circuit's network is 1.
    pub probabilities: Vec<f64>,
    pub arrivals: Arrivals,
    /// Whether every trade of area against delay is wanted.
    pub wants_front: bool,
}

/// What a back end hands back, not yet checked. Figures are in the library's units.
pub(crate) struct Built {
    /// Ignored, like `energy`, if the library has no unit for it.
    pub area: f64,
    pub delay: f64,
    /// The least time from one operation to the next.
    pub period: f64,
    /// All that is spent in one period.
    pub energy: f64,
    pub devices: Vec<DeviceCost>,
    pub details: Details,
    pub notes: Vec<String>,
    pub artefact: Arc<dyn Artefact>,
    /// Hints for the proof: those of the graphs that the artefact may have been built from.
    pub histories: Vec<History>,
}

/// A mapped result that can be written out and read back.
pub(crate) trait Artefact: Send + Sync {
    /// The file with one of the extensions that [`super::extensions`] lists for its kind.
    /// Whatever that format cannot hold gets a warning.
    fn render(&self, extension: &str, warnings: &mut Vec<String>) -> Result<Vec<u8>>;

    /// Roughly how long [`Self::check`] takes, on the slow side.
    fn checking_time(&self) -> Duration {
        Duration::ZERO
    }

    /// Holds what is emitted against the rules of the technology, and recovers its logic.
    fn check(&self, job: &Job) -> Result<Checked>;
}

/// What a checker found in an artefact that broke no rule.
pub(crate) struct Checked {
    pub logic: Recovered,
    /// One line for each check that ran.
    pub checks: Vec<String>,
}

pub(crate) enum Recovered {
    /// With the ports of the circuit's network, in their order.
    Logic(Mig),
    /// With the circuit's ports and latches in their order, and its own clocks and resets.
    Circuit(Box<Circuit>),
    /// No logic, but a simulation that agreed with the circuit.
    Simulated { is_exhaustive: bool },
}

impl From<Mig> for Recovered {
    fn from(logic: Mig) -> Self {
        Self::Logic(logic)
    }
}

impl From<Circuit> for Recovered {
    fn from(circuit: Circuit) -> Self {
        if circuit.latches.is_empty() { Self::Logic(circuit.network.to_mig()) } else { Self::Circuit(circuit.into()) }
    }
}

impl<'a> Job<'a> {
    /// The same job on another form of its circuit, which may lack some inputs.
    pub fn with_circuit(&self, circuit: &'a Circuit) -> Self {
        let mut old = self.circuit.logic_inputs().into_iter().zip(&self.probabilities);
        let probability = |name: String| old.find(|old| old.0 == name).map_or(0.5, |old| *old.1);
        Self { circuit, probabilities: circuit.logic_inputs().into_iter().map(probability).collect(), ..self.clone() }
    }

    /// A run of the optimiser that knows which inputs are late.
    pub fn run_in<'b>(&'b self, context: &'b Context) -> Run<'b> {
        Run { arrivals: &self.arrivals.levels, ..Run::new(context) }
    }

    /// Whether the back end hands back all its results that are worth having, and not just the best for the goal.
    pub fn explores(&self) -> bool {
        self.wants_front || self.options.max_delay.is_some()
    }

    /// How many registers are to be built.
    pub fn registers(&self) -> usize {
        if self.options.sequential { self.circuit.latches.len() } else { 0 }
    }

    pub fn new(circuit: &'a Circuit, tech: &'a Tech, options: &'a MapOptions) -> Result<Self> {
        let context = Context {
            effort: options.effort,
            basis: options.basis,
            proof: Proof::of(options.no_verify, options.audit),
            ..Context::new(options.seed, options.time_limit, &options.monitor)
        };
        let probabilities = circuit.all_probabilities(&options.probabilities)?;
        let (goal, arrivals) = (options.checked_goal(tech)?, Arrivals::new(circuit, tech, options)?);
        Ok(Self { circuit, tech, goal, options, context, probabilities, arrivals, wants_front: false })
    }
}
