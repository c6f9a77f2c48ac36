//! Names, latches and don't cares around a network.

use std::sync::Arc;

use crate::base::{Error, Result};
use crate::network::{Control, Hierarchy, Latch, Mig, Network, activity};

/// A circuit: named ports, latches, and the majority logic between them.
///
/// ```
/// let adder = majmap::Circuit::read("gen:full-adder")?;
/// assert_eq!(adder.inputs(), ["a", "b", "cin"]);
/// assert_eq!(adder.stats().size, 3);
/// # Ok::<(), majmap::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Circuit {
    pub(crate) name: String,
    pub(crate) inputs: Vec<String>,
    pub(crate) outputs: Vec<String>,
    /// Whether each port in turn is an output, where the source mixes the two kinds; else empty.
    pub(crate) port_is_output: Vec<bool>,
    pub(crate) latches: Vec<Latch>,
    /// Reads the inputs, then the latches; drives the outputs, then the next states, then each [`Control::Logic`].
    /// It has no unused gates.
    pub(crate) network: Network,
    /// Ports as in `network`; an output is 1 where that output's value does not matter.
    pub(crate) dont_cares: Option<Mig>,
    /// Of a state machine.
    pub(crate) state_codes: Vec<(String, u64)>,
    /// When inputs switch, by name, as the file states it; the rest do at 0.
    pub(crate) arrivals: Vec<(String, f64)>,
    /// For as long as the logic is what was read.
    pub(crate) hierarchy: Option<Arc<Hierarchy>>,
    pub(crate) warnings: Vec<String>,
}

/// The figures of a circuit as it is built.
///
/// ```
/// use majmap::Circuit;
/// let majmap::Stats { size, depth, .. } = Circuit::read("gen:full-adder")?.stats();
/// assert_eq!((size, depth), (3, 2));
/// # Ok::<(), majmap::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Stats {
    /// The circuit's name.
    pub name: String,
    /// Primary inputs.
    pub inputs: usize,
    /// Primary outputs.
    pub outputs: usize,
    /// Latches and flip-flops.
    pub latches: usize,
    /// Majority gates, AND and OR among them.
    pub size: usize,
    /// Gates on the longest path.
    pub depth: u32,
    /// Signals needed in complemented form.
    pub inverters: usize,
    /// The sum over gates of 2p(1-p), p being the probability of a 1.
    pub activity: f64,
    /// Whether `activity` counts every input pattern, and not a random sample.
    pub activity_exact: bool,
}

impl Circuit {
    /// A combinational circuit without don't cares.
    pub(crate) fn new(name: impl Into<String>, inputs: Vec<String>, outputs: Vec<String>, network: Network) -> Self {
        let (port_is_output, latches) = (Vec::new(), Vec::new());
        Self {
            name: name.into(),
            inputs,
            outputs,
            port_is_output,
            latches,
            network: network.cleaned(),
            dont_cares: None,
            state_codes: Vec::new(),
            arrivals: Vec::new(),
            hierarchy: None,
            warnings: Vec::new(),
        }
    }

    /// The same ports and latches around other logic.
    pub(crate) fn with_network(&self, mut network: Network) -> Self {
        // It has served its proof, and can be far larger than the circuit.
        network.history = super::History::default();
        Self {
            name: self.name.clone(),
            inputs: self.inputs.clone(),
            outputs: self.outputs.clone(),
            port_is_output: self.port_is_output.clone(),
            latches: self.latches.clone(),
            network,
            dont_cares: self.dont_cares.clone(),
            state_codes: self.state_codes.clone(),
            arrivals: self.arrivals.clone(),
            hierarchy: None,
            warnings: self.warnings.clone(),
        }
    }

    /// The name of the model or module, or else of the file.
    ///
    /// ```
    /// use majmap::Circuit;
    /// assert_eq!(Circuit::read("gen:adder:4")?.name(), "adder_4");
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The names of the primary inputs, in order.
    ///
    /// ```
    /// use majmap::Circuit;
    /// assert_eq!(Circuit::read("expr:a & b")?.inputs(), ["a", "b"]);
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn inputs(&self) -> &[String] {
        &self.inputs
    }

    /// The names of the primary outputs, in order.
    ///
    /// ```
    /// use majmap::Circuit;
    /// assert_eq!(Circuit::read("expr:y = a & b")?.outputs(), ["y"]);
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn outputs(&self) -> &[String] {
        &self.outputs
    }

    /// What its reader had to drop, assume or replace.
    ///
    /// ```
    /// use majmap::{Circuit, Format};
    /// let circuit = Circuit::from_bytes(b".i 1\n.o 1\n.p 2\n1 1\n", Format::Pla)?;
    /// assert_eq!(circuit.warnings().len(), 1);
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// For a state machine, the value of the registers `state[]` in each state, the first being where it starts.
    ///
    /// ```
    /// use majmap::{Circuit, Format};
    /// let parity = Circuit::from_bytes(b".i 1\n.o 1\n1 even odd 1\n1 odd even 0", Format::Kiss)?;
    /// assert_eq!(parity.state_codes()[1], ("odd".to_owned(), 1));
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn state_codes(&self) -> &[(String, u64)] {
        &self.state_codes
    }

    /// A name for each input of the network: the primary inputs, then the latches.
    pub(crate) fn logic_inputs(&self) -> Vec<String> {
        self.inputs.iter().chain(self.latches.iter().map(|latch| &latch.name)).cloned().collect()
    }

    /// A name for each output of the network: the primary outputs, then `NAME_next` for each latch,
    /// then `NAME_clock`, `NAME_set` or `NAME_reset` for each control, after the first latch that it acts on.
    pub(crate) fn logic_outputs(&self) -> Vec<String> {
        let next_states = self.latches.iter().map(|latch| format!("{}_next", latch.name));
        let mut names: Vec<String> = self.outputs.iter().cloned().chain(next_states).collect();
        for latch in &self.latches {
            for (pin, control) in latch.controls() {
                if control == Control::Logic(names.len() - self.first_control()) {
                    names.push(format!("{}_{pin}", latch.name));
                }
            }
        }
        names
    }

    /// The position of `Control::Logic(0)` among the network's outputs.
    pub(crate) fn first_control(&self) -> usize {
        self.outputs.len() + self.latches.len()
    }

    /// The figures, with every input 1 half of the time.
    ///
    /// ```
    /// use majmap::Circuit;
    /// assert_eq!(Circuit::read("expr:a & b")?.stats().activity, 0.375);
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn stats(&self) -> Stats {
        self.figures(&[])
    }

    /// One for each input and latch, given those of the first; the rest are 1 half of the time.
    pub(crate) fn all_probabilities(&self, given: &[f64]) -> Result<Vec<f64>> {
        if given.len() > self.network.input_count() {
            return Err(Error::input("there are more probabilities than inputs and latches"));
        } else if !given.iter().all(|probability| (0.0..=1.0).contains(probability)) {
            return Err(Error::input("a probability must lie between 0 and 1"));
        }
        Ok(given.iter().copied().chain(std::iter::repeat(0.5)).take(self.network.input_count()).collect())
    }

    /// The figures, given how often each of the first inputs, and then of the latches, is 1.
    ///
    /// ```
    /// use majmap::Circuit;
    /// assert_eq!(Circuit::read("expr:a & b")?.stats_with(&[0.0])?.activity, 0.0);
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn stats_with(&self, probabilities: &[f64]) -> Result<Stats> {
        self.all_probabilities(probabilities).map(|all| self.figures(&all))
    }

    fn figures(&self, probabilities: &[f64]) -> Stats {
        let network = &self.network;
        let ones = network.one_probabilities(probabilities);
        Stats {
            name: self.name.clone(),
            inputs: self.inputs.len(),
            outputs: self.outputs.len(),
            latches: self.latches.len(),
            size: network.size(),
            depth: network.depth(),
            inverters: network.inverter_count(),
            activity: activity::total(&ones[network.input_count() + 1..]),
            activity_exact: activity::is_exact(network.input_count(), network.node_count()),
        }
    }
}

/// `stem0`, `stem1`…: the names of unnamed ports.
pub(crate) fn numbered(stem: &str, count: usize) -> Vec<String> {
    (0..count).map(|index| format!("{stem}{index}")).collect()
}

/// The bus and the index of a name such as `a[3]`.
pub(crate) fn bus_bit(name: &str) -> Option<(&str, i32)> {
    let (bus, digits) = name.strip_suffix(']')?.rsplit_once('[')?;
    let index: i32 = digits.parse().ok()?;
    (!bus.is_empty() && index.to_string() == digits).then_some((bus, index))
}
