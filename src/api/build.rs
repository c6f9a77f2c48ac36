//! Building a circuit gate by gate, and walking the gates of one.

use std::ops::Not;

use rustc_hash::FxHashSet;

use crate::base::text::shown;
use crate::base::{Error, Result};
use crate::network::{Circuit, Gates, Latch, Network, Node, Signal};

/// A constant, an input, a latch or a gate, or its complement, in one [`Builder`] or one [`Circuit`].
///
/// ```
/// use majmap::Wire;
/// assert_eq!(!Wire::constant(false), Wire::constant(true));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Wire(Signal);

impl Wire {
    /// 0 or 1.
    ///
    /// ```
    /// use majmap::Wire;
    /// assert_eq!(Wire::constant(true).node(), 0);
    /// ```
    pub fn constant(value: bool) -> Self {
        Self(Signal::FALSE ^ value)
    }

    /// In a circuit, 0 is the constant 0; then come the inputs, the latches and the gates.
    ///
    /// ```
    /// use majmap::Circuit;
    /// assert_eq!(Circuit::read("expr:a & b")?.output_wires()[0].node(), 3);
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn node(self) -> usize {
        self.0.index()
    }

    /// Whether it is the complement of its node.
    ///
    /// ```
    /// use majmap::Circuit;
    /// assert!(Circuit::read("expr:!a")?.output_wires()[0].is_complemented());
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn is_complemented(self) -> bool {
        self.0.is_complemented()
    }
}

impl Not for Wire {
    type Output = Self;
    fn not(self) -> Self {
        Self(!self.0)
    }
}

/// A majority gate of a circuit. AND and OR have a constant fanin.
///
/// ```
/// use majmap::{Circuit, Wire};
/// let gate = Circuit::read("expr:a & b")?.gates().next().unwrap();
/// assert_eq!(gate.fanins[0], Wire::constant(false));
/// # Ok::<(), majmap::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Gate {
    /// Never complemented.
    pub output: Wire,
    /// An odd number of earlier nodes.
    pub fanins: Vec<Wire>,
}

impl Circuit {
    /// Every gate, each after its fanins.
    ///
    /// ```
    /// use majmap::Circuit;
    /// let adder = Circuit::read("gen:full-adder")?;
    /// let mut levels = vec![0; 1 + adder.inputs().len()];
    /// for gate in adder.gates() {
    ///     levels.push(1 + gate.fanins.iter().map(|fanin| levels[fanin.node()]).max().unwrap());
    /// }
    /// assert_eq!(levels.into_iter().max(), Some(adder.stats().depth));
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn gates(&self) -> impl Iterator<Item = Gate> {
        let gate = |node| Gate {
            output: Wire(Signal::new(node, false)),
            fanins: self.network.fanins(node).iter().copied().map(Wire).collect(),
        };
        self.network.gates().map(gate)
    }

    /// The names of the latches, in order.
    ///
    /// ```
    /// use majmap::{Circuit, Format};
    /// let toggle = Circuit::from_bytes(b"OUTPUT(q)\nq = DFF(n)\nn = NOT(q)", Format::Bench)?;
    /// assert_eq!(toggle.latches(), ["q"]);
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn latches(&self) -> Vec<&str> {
        self.latches.iter().map(|latch| &*latch.name).collect()
    }

    /// What drives each output, and then the next state of each latch.
    ///
    /// ```
    /// use majmap::{Circuit, Format};
    /// let toggle = Circuit::from_bytes(b"OUTPUT(q)\nq = DFF(n)\nn = NOT(q)", Format::Bench)?;
    /// let wires = toggle.output_wires();
    /// assert_eq!(wires[1], !wires[0]);
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn output_wires(&self) -> Vec<Wire> {
        self.network.outputs()[..self.first_control()].iter().copied().map(Wire).collect()
    }
}

#[derive(Clone, Debug)]
enum Item {
    Input(usize),
    Latch(usize),
    Gate(Vec<Wire>),
}

/// A circuit in the making. Mistakes are reported by [`Self::finish`].
///
/// ```
/// use majmap::Builder;
/// let mut builder = Builder::new("vote");
/// let inputs = ["a", "b", "c"].map(|name| builder.input(name));
/// let vote = builder.majority(&inputs);
/// builder.output("y", !vote);
/// assert_eq!(builder.finish()?.stats().size, 1);
/// # Ok::<(), majmap::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Builder {
    name: String,
    /// Node n is item n - 1.
    items: Vec<Item>,
    inputs: Vec<String>,
    outputs: Vec<(String, Wire)>,
    latches: Vec<Latch>,
    /// Each latch's own wire, and its next state.
    next_states: Vec<(Wire, Wire)>,
}

impl Builder {
    /// An empty circuit of that name.
    ///
    /// ```
    /// use majmap::Builder;
    /// assert_eq!(Builder::new("top").finish()?.name(), "top");
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn new(name: impl Into<String>) -> Self {
        let (items, inputs, outputs, latches, next_states) = Default::default();
        Self { name: name.into(), items, inputs, outputs, latches, next_states }
    }

    fn add(&mut self, item: Item) -> Wire {
        self.items.push(item);
        Wire(Signal::new(self.items.len() as Node, false))
    }

    /// A new input. Names such as `a[0]` and `a[1]` make a bus.
    ///
    /// ```
    /// use majmap::Builder;
    /// let mut builder = Builder::new("top");
    /// builder.input("a");
    /// assert_eq!(builder.finish()?.inputs(), ["a"]);
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn input(&mut self, name: impl Into<String>) -> Wire {
        self.inputs.push(name.into());
        self.add(Item::Input(self.inputs.len() - 1))
    }

    /// A new output.
    ///
    /// ```
    /// use majmap::{Builder, Wire};
    /// let mut builder = Builder::new("top");
    /// builder.output("one", Wire::constant(true));
    /// assert_eq!(builder.finish()?.outputs(), ["one"]);
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn output(&mut self, name: impl Into<String>, wire: Wire) {
        self.outputs.push((name.into(), wire));
    }

    /// A new latch on the global clock, with its start value if that is known. It needs [`Self::set_next`].
    ///
    /// ```
    /// use majmap::Builder;
    /// let mut builder = Builder::new("top");
    /// let q = builder.latch("q", Some(false));
    /// builder.set_next(q, !q);
    /// builder.output("y", q);
    /// assert_eq!(builder.finish()?.stats().latches, 1);
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn latch(&mut self, name: impl Into<String>, initial: Option<bool>) -> Wire {
        self.latches.push(Latch::on_global_clock(name.into(), initial));
        self.add(Item::Latch(self.latches.len() - 1))
    }

    /// Gives a latch its next state.
    ///
    /// ```
    /// use majmap::Builder;
    /// let mut builder = Builder::new("top");
    /// let q = builder.latch("q", Some(false));
    /// builder.set_next(q, !q);
    /// builder.output("y", q);
    /// assert_eq!(builder.finish()?.simulate(&["q=0"])?.outputs.get("q_next"), Some(1));
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn set_next(&mut self, latch: Wire, next: Wire) {
        self.next_states.push((latch, next));
    }

    /// The majority of an odd number of wires.
    ///
    /// ```
    /// use majmap::Builder;
    /// let mut builder = Builder::new("top");
    /// let [a, b] = ["a", "b"].map(|name| builder.input(name));
    /// let y = builder.majority(&[a, a, b]);
    /// builder.output("y", y);
    /// assert_eq!(builder.finish()?.simulate(&["a=1", "b=0"])?.outputs.get("y"), Some(1));
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn majority(&mut self, operands: &[Wire]) -> Wire {
        self.add(Item::Gate(operands.to_vec()))
    }

    /// `a & b`.
    ///
    /// ```
    /// use majmap::Builder;
    /// let mut builder = Builder::new("top");
    /// let [a, b] = ["a", "b"].map(|name| builder.input(name));
    /// let y = builder.and(a, b);
    /// builder.output("y", y);
    /// assert_eq!(builder.finish()?.simulate(&["a=1", "b=0"])?.outputs.get("y"), Some(0));
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn and(&mut self, a: Wire, b: Wire) -> Wire {
        self.majority(&[a, b, Wire::constant(false)])
    }

    /// `a | b`.
    ///
    /// ```
    /// use majmap::Builder;
    /// let mut builder = Builder::new("top");
    /// let [a, b] = ["a", "b"].map(|name| builder.input(name));
    /// let y = builder.or(a, b);
    /// builder.output("y", y);
    /// assert_eq!(builder.finish()?.simulate(&["a=1", "b=0"])?.outputs.get("y"), Some(1));
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn or(&mut self, a: Wire, b: Wire) -> Wire {
        self.majority(&[a, b, Wire::constant(true)])
    }

    /// `a ^ b`, in three gates.
    ///
    /// ```
    /// use majmap::Builder;
    /// let mut builder = Builder::new("top");
    /// let [a, b] = ["a", "b"].map(|name| builder.input(name));
    /// let y = builder.xor(a, !b);
    /// builder.output("y", y);
    /// assert_eq!(builder.finish()?.simulate(&["a=1", "b=0"])?.outputs.get("y"), Some(0));
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn xor(&mut self, a: Wire, b: Wire) -> Wire {
        let (either, both) = (self.or(a, b), self.and(a, b));
        self.and(either, !both)
    }

    /// The circuit, without gates that repeat, fold or are unused.
    ///
    /// ```
    /// use majmap::Builder;
    /// let mut builder = Builder::new("top");
    /// builder.latch("q", None);
    /// assert_eq!(builder.finish().unwrap_err().to_string(), "latch `q` has no next state");
    /// ```
    pub fn finish(&self) -> Result<Circuit> {
        let sources = self.inputs.iter().chain(self.latches.iter().map(|latch| &latch.name));
        refuse_repeats(sources)?;
        refuse_repeats(self.outputs.iter().map(|output| &output.0))?;
        let mut network = Network::new(self.inputs.len() + self.latches.len());
        let mut images = vec![Signal::FALSE];
        let image = |wire: &Wire, images: &[Signal]| match wire.node() < images.len() {
            true => Ok(wire.0.through(images)),
            false => Err(Error::input("a wire of another circuit is used")),
        };
        for item in &self.items {
            images.push(match item {
                Item::Input(position) => network.input(*position),
                Item::Latch(position) => network.input(self.inputs.len() + position),
                Item::Gate(operands) if operands.len() % 2 == 0 => {
                    return Err(Error::input("a majority needs an odd number of operands"));
                }
                Item::Gate(operands) => {
                    network.wide_maj(&operands.iter().map(|wire| image(wire, &images)).collect::<Result<Vec<_>>>()?)
                }
            });
        }
        let mut next_states = vec![None; self.latches.len()];
        for (latch, next) in &self.next_states {
            let Some(Item::Latch(position)) = self.items.get(latch.node().wrapping_sub(1)) else {
                return Err(Error::input("a next state is given to something that is no latch"));
            };
            next_states[*position] = Some(image(next, &images)? ^ latch.is_complemented());
        }
        let next_state = |(next, latch): (Option<Signal>, &Latch)| {
            next.ok_or_else(|| Error::input(format!("latch `{}` has no next state", shown(&latch.name))))
        };
        let outputs = self.outputs.iter().map(|output| image(&output.1, &images));
        network.set_outputs(
            outputs.chain(next_states.into_iter().zip(&self.latches).map(next_state)).collect::<Result<_>>()?,
        );
        let names = self.outputs.iter().map(|output| output.0.clone()).collect();
        Ok(Circuit { latches: self.latches.clone(), ..Circuit::new(&self.name, self.inputs.clone(), names, network) })
    }
}

fn refuse_repeats<'a>(mut names: impl Iterator<Item = &'a String>) -> Result<()> {
    let mut seen = FxHashSet::default();
    match names.find(|name| name.is_empty() || !seen.insert(*name)) {
        Some(name) => Err(Error::input(format!("the name `{}` is empty or given twice", shown(name)))),
        None => Ok(()),
    }
}
