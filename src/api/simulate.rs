//! Running a circuit on one input pattern, or on many at once.

use super::Values;
use super::values::{Ports, assign, buses, or_zero, positions};
use crate::base::text::shown;
use crate::base::{Error, Result};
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

/// What a circuit gave on many patterns; see [`Circuit::simulate_batch`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Batch {
    /// Each output or bus, then `NAME_next` for each latch, laid out as the settings are.
    pub outputs: Vec<(String, Vec<Vec<u64>>)>,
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
        let mut warnings = Vec::new();
        let pattern = self.completed(&assign(&self.logic_inputs(), settings)?, &mut warnings);
        let circuit = crate::step::synchronised(self)?;
        let outputs = Values::new(circuit.logic_outputs(), evaluate(&circuit.network.to_mig(), &pattern));
        Ok(Simulation { outputs, warnings })
    }

    fn completed(&self, values: &[Option<bool>], warnings: &mut Vec<String>) -> Vec<bool> {
        let (inputs, states) = values.split_at(self.inputs.len());
        let mut pattern = or_zero(&self.inputs, inputs, warnings);
        pattern.extend(states.iter().zip(&self.latches).map(|(value, latch)| value.or(latch.initial) == Some(true)));
        pattern
    }

    /// The same on 64 patterns a word. A setting has a row of words for each bit of its input, bus or latch, the
    /// least significant first, and all rows are equally long.
    ///
    /// ```
    /// use majmap::Circuit;
    /// let settings = [("a".into(), vec![vec![0b1100]]), ("b".into(), vec![vec![0b1010]])];
    /// assert_eq!(Circuit::read("expr:a ^ b")?.simulate_batch(&settings)?.outputs[0].1, [[0b0110]]);
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn simulate_batch(&self, settings: &[(String, Vec<Vec<u64>>)]) -> Result<Batch> {
        let (names, length) =
            (self.logic_inputs(), settings.iter().flat_map(|setting| &setting.1).next().map_or(1, Vec::len));
        let (mut ports, mut given, mut warnings) = (Ports::new(&names), vec![None; names.len()], Vec::new());
        for (name, rows) in settings {
            let positions = ports.claim(name)?;
            if rows.len() != positions.len() || rows.iter().any(|row| row.len() != length) {
                return Err(Error::input(format!(
                    "`{}` takes {} rows of {length} words",
                    shown(name),
                    positions.len()
                )));
            }
            positions.into_iter().zip(rows).for_each(|(position, row)| given[position] = Some(row));
        }
        let others = self.completed(&Vec::from_iter(given.iter().map(|row| row.map(|_| false))), &mut warnings);
        let circuit = crate::step::synchronised(self)?;
        let (logic, names) = (circuit.network.to_mig(), circuit.logic_outputs());
        let mut rows = vec![Vec::with_capacity(length); names.len()];
        for word in 0..length {
            let words = given.iter().zip(&others).map(|(row, &other)| row.map_or(mask(other), |row| row[word]));
            rows.iter_mut().zip(logic.simulate(&Vec::from_iter(words))).for_each(|(row, word)| row.push(word));
        }
        let outputs = buses(&names).into_iter().map(|bus| {
            (bus.name.to_owned(), bus.positions.iter().map(|&position| std::mem::take(&mut rows[position])).collect())
        });
        Ok(Batch { outputs: outputs.collect(), warnings })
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
