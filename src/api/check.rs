//! Proving two circuits equal, and satisfying one.

use std::time::Duration;

use super::Values;
use crate::base::text::distinct;
use crate::base::{Error, ErrorKind, Result};
use crate::network::Circuit;
use crate::prove::{self, Budget, Outcome, Pairing, Satisfaction, Verdict};
use crate::search::{Context, Monitor, Proof, Stop};
use crate::step;

/// Some minutes of work, where no time limit bounds it.
const DEFAULT_CONFLICTS: u64 = 20_000_000;

/// How long to try. Start from the default and set the fields that matter.
///
/// ```
/// use majmap::{CheckOptions, Circuit, Verdict};
/// let mut options = CheckOptions::default();
/// options.by_position = true;
/// let outcome = majmap::check(&Circuit::read("tt:8")?, &Circuit::read("expr:p & q")?, &options)?;
/// assert_eq!(outcome.verdict, Verdict::Equivalent);
/// # Ok::<(), majmap::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CheckOptions {
    /// Pair ports by position, not by name.
    pub by_position: bool,
    /// Let a program write to its input cells, though its text does not say that it does.
    pub overwrite_inputs: bool,
    /// Prove with CaDiCaL alone, through no code that the optimiser runs.
    pub audit: bool,
    /// Give up after this many SAT conflicts; by default 20 million, or no bound with a time limit.
    pub conflicts: Option<u64>,
    /// Give up after this long.
    pub time_limit: Option<Duration>,
    /// Of the random patterns.
    pub seed: u64,
    /// Shows progress, and can cancel the call.
    pub monitor: Monitor,
}

impl CheckOptions {
    pub(super) fn budget(&self, stage: &str) -> Budget {
        self.monitor.stage(stage);
        let conflicts = self.conflicts.unwrap_or(if self.time_limit.is_some() { u64::MAX } else { DEFAULT_CONFLICTS });
        let proof = Proof::of(false, self.audit);
        Budget { conflicts, context: Context { proof, ..Context::new(self.seed, self.time_limit, &self.monitor) } }
    }
}

/// The limit that left a question open, if one did.
fn stop(budget: &Budget, is_decided: bool) -> Stop {
    match budget.context.stop() {
        _ if is_decided => Stop::Finished,
        Stop::Finished => Stop::ConflictLimit,
        stop => stop,
    }
}

/// An input on which two circuits differ.
///
/// ```
/// use majmap::{CheckOptions, Circuit};
/// let outcome = majmap::check(&Circuit::read("expr:y = a & b")?, &Circuit::read("expr:y = a | b")?, &CheckOptions::default())?;
/// let found = outcome.counterexample.unwrap();
/// assert_ne!(found.inputs.get("a"), found.inputs.get("b"));
/// # Ok::<(), majmap::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Counterexample {
    /// The first circuit's inputs and latches.
    pub inputs: Values,
    /// An output of the first circuit that differs.
    pub output: String,
}

/// The outcome of [`check`].
///
/// ```
/// use majmap::{CheckOptions, Circuit, Stop, Verdict};
/// let outcome = majmap::check(&Circuit::read("tt:8")?, &Circuit::read("tt:8")?, &CheckOptions::default())?;
/// assert_eq!((outcome.verdict, outcome.stop), (Verdict::Equivalent, Stop::Finished));
/// # Ok::<(), majmap::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Equivalence {
    /// Never [`Verdict::Unchecked`].
    pub verdict: Verdict,
    /// There if the logic differs.
    pub counterexample: Option<Counterexample>,
    /// There if something else differs, such as a clock or a start value.
    pub reason: Option<String>,
    /// How a layout was simulated, if the verdict rests on that and is no proof.
    pub simulation: Option<String>,
    /// What left the verdict unknown.
    pub stop: Stop,
    /// What had to be assumed.
    pub warnings: Vec<String>,
}

/// Proves two circuits equal outside their don't cares, or finds where they differ. Ports that can't be paired are an error.
///
/// ```
/// use majmap::{CheckOptions, Circuit, Verdict};
/// let outcome = majmap::check(&Circuit::read("expr:y = M(a,b,c)")?, &Circuit::read("expr:y = a & b | c & (a ^ b)")?, &CheckOptions::default())?;
/// assert_eq!(outcome.verdict, Verdict::Equivalent);
/// # Ok::<(), majmap::Error>(())
/// ```
pub fn check(a: &Circuit, b: &Circuit, options: &CheckOptions) -> Result<Equivalence> {
    let (budget, pairing) =
        (options.budget("proving"), if options.by_position { Pairing::ByPosition } else { Pairing::ByName });
    let unknown_starts = |circuit: &Circuit| circuit.latches.iter().filter(|latch| latch.initial.is_none()).count();
    let assumed = "some latches have a start value in only one circuit; it is assumed for the other too";
    let mut warnings = Vec::from_iter((unknown_starts(a) != unknown_starts(b)).then(|| assumed.to_owned()));
    let converted;
    let [a, b] = if a.has_resets() == b.has_resets() || a.latches.len() != b.latches.len() {
        [a, b]
    } else {
        warnings.push("only one circuit has asynchronous resets; they are taken to last until a clock edge".into());
        converted = [step::synchronised(a)?, step::synchronised(b)?];
        converted.each_ref()
    };
    let (verdict, counterexample, reason) = match prove::check(a, b, pairing, &budget) {
        Ok(Outcome::Different { inputs, output }) => {
            let (inputs, output) = (Values::new(a.logic_inputs(), inputs), a.logic_outputs().swap_remove(output));
            (Verdict::Different, Some(Counterexample { inputs, output }), None)
        }
        Ok(outcome) => (outcome.verdict(), None, None),
        Err(error) if error.kind() == ErrorKind::Rejected => (Verdict::Different, None, Some(error.to_string())),
        Err(error) => return Err(error),
    };
    Ok(Equivalence {
        verdict,
        counterexample,
        reason,
        simulation: None,
        stop: stop(&budget, verdict != Verdict::Unknown),
        warnings,
    })
}

/// The outcome of [`sat`].
///
/// ```
/// use majmap::{CheckOptions, Circuit};
/// let outcome = majmap::sat(&Circuit::read("expr:a & b & !a")?, &CheckOptions::default())?;
/// assert_eq!(outcome.satisfiable, Some(false));
/// # Ok::<(), majmap::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Satisfiability {
    /// `None` if a limit was hit first. A no is proved.
    pub satisfiable: Option<bool>,
    /// Inputs and latches on which every output is 1.
    pub assignment: Option<Values>,
    /// What left the question open.
    pub stop: Stop,
}

/// Finds an input that makes every output 1, or proves that none does. Latches count as inputs.
///
/// ```
/// use majmap::{CheckOptions, Circuit};
/// let outcome = majmap::sat(&Circuit::read("expr:a & !b")?, &CheckOptions::default())?;
/// assert_eq!(outcome.assignment.unwrap().settings(), ["a=1", "b=0"]);
/// # Ok::<(), majmap::Error>(())
/// ```
pub fn sat(circuit: &Circuit, options: &CheckOptions) -> Result<Satisfiability> {
    let budget = options.budget("solving");
    let (satisfiable, assignment) = match prove::satisfy(circuit, &budget)? {
        Satisfaction::By(inputs) => (Some(true), Some(Values::new(circuit.logic_inputs(), inputs))),
        Satisfaction::Impossible => (Some(false), None),
        Satisfaction::Unknown => (None, None),
    };
    Ok(Satisfiability { satisfiable, assignment, stop: stop(&budget, satisfiable.is_some()) })
}

impl Circuit {
    /// Whether `other` computes the same function, with ports paired by name. The proof has a
    /// counted budget; the verdict is [`Verdict::Unknown`] if that runs out.
    ///
    /// ```
    /// use majmap::{Circuit, Verdict};
    /// assert_eq!(Circuit::read("tt:8")?.check(&Circuit::read("expr:y0 = x1 & x0")?)?, Verdict::Equivalent);
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn check(&self, other: &Self) -> Result<Verdict> {
        let options = CheckOptions { conflicts: Some(Budget::default().conflicts), ..CheckOptions::default() };
        let outcome = check(self, other, &options)?;
        outcome.reason.map_or(Ok(outcome.verdict), |reason| Err(Error::rejected(reason)))
    }

    /// The logic between the latches, with a port for each side of one: what a program or a layout computes.
    ///
    /// ```
    /// use majmap::{Circuit, Format};
    /// let toggle = Circuit::from_bytes(b"OUTPUT(q)\nq = DFF(n)\nn = NOT(q)", Format::Bench)?;
    /// assert_eq!(toggle.without_latches().outputs(), ["q", "q_next"]);
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn without_latches(&self) -> Self {
        let circuit = step::synchronised(self).unwrap_or_else(|_| self.clone());
        let (inputs, outputs) = (distinct(&circuit.logic_inputs()), distinct(&circuit.logic_outputs()));
        Self { inputs, outputs, port_is_output: Vec::new(), latches: Vec::new(), ..circuit }
    }

    /// The circuit as a looping program runs it: all registers change in each step, resets and clock gates are logic, and
    /// there are no clock inputs. Its warnings are what that had to assume.
    ///
    /// ```
    /// use majmap::{Circuit, Format};
    /// let text = b"module m(input clk, d, output reg q); always @(posedge clk) q <= d; endmodule";
    /// assert_eq!(Circuit::from_bytes(text, Format::Verilog)?.without_clocks()?.inputs(), ["d"]);
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn without_clocks(&self) -> Result<Self> {
        Ok(Self { warnings: step::step_rule(self).into_iter().collect(), ..step::clockless(self)? })
    }
}
