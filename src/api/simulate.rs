//! Running a circuit on one input pattern.

use super::Values;
use super::values::{assign, or_zero, positions};
use crate::base::Result;
use crate::logic::word::mask;
use crate::network::{Circuit, Mig};

/// What a circuit or a program gave.
///
/// ```
/// use majmap::Circuit;
/// let run = Circuit::read("expr:a & b")?.simulate(&["a=1"])?;
/// assert!(run.warnings[0].contains("`b`"));
/// # Ok::<(), majmap::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Simulation {
    /// The outputs, then `NAME_next` for each latch.
    pub outputs: Values,
    /// What had to be assumed.
    pub warnings: Vec<String>,
}

pub(super) fn evaluate(logic: &Mig, pattern: &[bool]) -> Vec<bool> {
    let words: Vec<u64> = pattern.iter().copied().map(mask).collect();
    logic.simulate(&words).into_iter().map(|word| word != 0).collect()
}

impl Circuit {
    /// Runs the circuit on `NAME=VALUE` settings of inputs, buses and latches, in decimal, `0x` hex or `0b` binary.
    /// Other inputs are 0, and other latches as they start.
    ///
    /// ```
    /// use majmap::Circuit;
    /// let run = Circuit::read("gen:present-sbox")?.simulate(&["x=0x5"])?;
    /// assert_eq!(run.outputs.get("y"), Some(0x0));
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn simulate(&self, settings: &[impl AsRef<str>]) -> Result<Simulation> {
        let (values, mut warnings) = (assign(&self.logic_inputs(), settings)?, Vec::new());
        let (inputs, states) = values.split_at(self.inputs.len());
        let mut pattern = or_zero(&self.inputs, inputs, &mut warnings);
        pattern.extend(states.iter().zip(&self.latches).map(|(value, latch)| value.or(latch.initial) == Some(true)));
        let circuit = crate::step::synchronised(self)?;
        let outputs = Values::new(circuit.logic_outputs(), evaluate(&circuit.network.to_mig(), &pattern));
        Ok(Simulation { outputs, warnings })
    }

    /// Where an input, a latch or each bit of a bus stands among the inputs and then the latches, as options count them.
    ///
    /// ```
    /// use majmap::Circuit;
    /// assert_eq!(Circuit::read("gen:adder:2")?.input_positions("b")?, [2, 3]);
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn input_positions(&self, name: &str) -> Result<Vec<usize>> {
        positions(&self.logic_inputs(), name)
    }
}
