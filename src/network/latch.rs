//! Latches and flip-flops, and the signals on their pins.

use std::fmt;

use rustc_hash::FxHashMap;

use super::{Circuit, Gates, Network, Signal};

#[derive(Clone, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Latch {
    pub name: String,
    /// `None` if unknown.
    pub initial: Option<bool>,
    /// What sets it off; `None` for the one global clock.
    pub clock: Option<(Trigger, Control)>,
    /// At most one for each value, the stronger first. A level latch has none.
    pub resets: Vec<Reset>,
}

/// An asynchronous set or reset.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Reset {
    pub value: bool,
    pub is_active_low: bool,
    pub control: Control,
}

/// Where a latch's control pin gets its signal.
#[derive(Clone, Copy, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub(crate) enum Control {
    /// The primary input at this position.
    Input(usize),
    /// This one of the network's outputs after the next states. They are numbered in the order of
    /// their first use, and latches may share one.
    Logic(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub(crate) enum Trigger {
    Rising,
    Falling,
    High,
    Low,
    Asynchronous,
}

impl Trigger {
    /// The one that does the same on the complement of the clock.
    pub fn inverted(self) -> Self {
        match self {
            Self::Rising => Self::Falling,
            Self::Falling => Self::Rising,
            Self::High => Self::Low,
            Self::Low => Self::High,
            Self::Asynchronous => self,
        }
    }

    pub fn is_edge(self) -> bool {
        matches!(self, Self::Rising | Self::Falling)
    }

    pub fn is_level(self) -> bool {
        matches!(self, Self::High | Self::Low)
    }

    pub fn is_negative(self) -> bool {
        matches!(self, Self::Falling | Self::Low)
    }
}

impl Latch {
    pub fn on_global_clock(name: String, initial: Option<bool>) -> Self {
        Self { name, initial, clock: None, resets: Vec::new() }
    }

    /// Each pin that acts on the latch besides its next state, with the pin's name.
    pub fn controls(&self) -> impl Iterator<Item = (&'static str, Control)> {
        let resets = self.resets.iter().map(|reset| (if reset.value { "set" } else { "reset" }, reset.control));
        self.clock.map(|(_, control)| ("clock", control)).into_iter().chain(resets)
    }
}

/// Study folders hold a digest of this text, which names resets only where there are some.
impl fmt::Debug for Latch {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = out.debug_struct("Latch");
        fields.field("name", &self.name).field("initial", &self.initial).field("clock", &self.clock);
        if !self.resets.is_empty() {
            fields.field("resets", &self.resets);
        }
        fields.finish()
    }
}

/// In that text an input is its bare position.
impl fmt::Debug for Control {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Input(position) => write!(out, "{position}"),
            Self::Logic(position) => write!(out, "Logic({position})"),
        }
    }
}

/// The signals that act on a latch.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Pins {
    pub next: Signal,
    pub clock: Option<(Trigger, Signal)>,
    /// Each value with the signal that forces it while it is 1, the strongest first.
    pub resets: Vec<(bool, Signal)>,
}

impl Pins {
    pub fn new(next: Signal, clock: Option<(Trigger, Signal)>) -> Self {
        Self { next, clock, resets: Vec::new() }
    }

    pub fn map(&self, mut image: impl FnMut(Signal) -> Signal) -> Self {
        Self {
            next: image(self.next),
            clock: self.clock.map(|(trigger, clock)| (trigger, image(clock))),
            resets: self.resets.iter().map(|&(value, signal)| (value, image(signal))).collect(),
        }
    }

    /// The value of the latch under its resets, if it would otherwise be `free`.
    pub fn forced(&self, host: &mut impl Gates, free: Signal) -> Signal {
        let force = |rest, &(value, active): &(bool, Signal)| match value {
            true => host.or(active, rest),
            false => host.and(!active, rest),
        };
        self.resets.iter().rev().fold(free, force)
    }

    /// When the resets force `value`, and no stronger one forces the other.
    pub fn forces(&self, host: &mut impl Gates, value: bool) -> Signal {
        self.forced(host, Signal::FALSE ^ !value) ^ !value
    }

    /// The same behaviour with both resets, if there are two, in an order where the one to `value` is the stronger.
    pub fn prefer(&mut self, host: &mut impl Gates, value: bool) {
        if let [first, second] = self.resets[..]
            && second.0 == value
        {
            self.resets = vec![(value, self.forces(host, value)), first];
        }
    }

    /// Brings the resets into the form that a [`Latch`] holds.
    fn simplify(&mut self, host: &mut impl Gates) {
        self.resets.retain(|reset| reset.1 != Signal::FALSE);
        let Some(&(strongest, _)) = self.resets.first() else { return };
        let weaker: Vec<Signal> =
            self.resets.iter().filter(|reset| reset.0 != strongest).map(|reset| reset.1).collect();
        let signals = [self.forces(host, strongest), host.or_all(&weaker)];
        self.resets =
            [strongest, !strongest].into_iter().zip(signals).filter(|reset| reset.1 != Signal::FALSE).collect();
        if let Some((trigger, clock)) = self.clock.filter(|clock| clock.0.is_level()) {
            let is_open = host.or_all(&[clock ^ trigger.is_negative(), signals[0], signals[1]]);
            *self = Self::new(self.forced(host, self.next), Some((Trigger::High, is_open)));
        }
    }
}

impl Circuit {
    /// The pins of each latch, in a copy of the network that has these inputs and outputs.
    pub(crate) fn pins(&self, inputs: &[Signal], outputs: &[Signal]) -> Vec<Pins> {
        let signal = |control| match control {
            Control::Input(position) => inputs[position],
            Control::Logic(position) => outputs[self.first_control() + position],
        };
        let pins = |(latch, &next): (&Latch, &Signal)| Pins {
            next,
            clock: latch.clock.map(|(trigger, control)| (trigger, signal(control))),
            resets: latch
                .resets
                .iter()
                .map(|reset| (reset.value, signal(reset.control) ^ reset.is_active_low))
                .collect(),
        };
        self.latches.iter().zip(&outputs[self.outputs.len()..]).map(pins).collect()
    }

    pub(crate) fn own_pins(&self) -> Vec<Pins> {
        self.pins(&self.network.inputs(), self.network.outputs())
    }

    /// The same ports and latch names around `network`, of which `outputs` and `pins` are signals. It has no don't cares.
    pub(crate) fn with_pins(&self, mut network: Network, outputs: &[Signal], pins: Vec<Pins>) -> Self {
        let (mut latches, mut outputs) = (self.latches.clone(), outputs.to_vec());
        let (mut controls, mut positions) = (Vec::new(), FxHashMap::default());
        // Where a signal comes from, and whether the pin gets the complement of that.
        let mut source = |signal: Signal| {
            if (1..=self.inputs.len()).contains(&signal.index()) {
                return (Control::Input(signal.index() - 1), signal.is_complemented());
            }
            let position = *positions.entry(signal).or_insert(controls.len());
            controls.extend((position == controls.len()).then_some(signal));
            (Control::Logic(position), false)
        };
        for (latch, mut pins) in latches.iter_mut().zip(pins) {
            pins.simplify(&mut network);
            outputs.push(pins.next);
            latch.clock = pins.clock.map(|(trigger, clock)| match source(clock) {
                (control, true) => (trigger.inverted(), control),
                (control, false) => (trigger, control),
            });
            let reset = |(value, signal)| {
                let (control, is_active_low) = source(signal);
                Reset { value, is_active_low, control }
            };
            latch.resets = pins.resets.into_iter().map(reset).collect();
        }
        network.set_outputs([outputs, controls].concat());
        Self { latches, dont_cares: None, hierarchy: self.hierarchy.clone(), ..self.with_network(network.cleaned()) }
    }

    pub(crate) fn has_resets(&self) -> bool {
        self.latches.iter().any(|latch| !latch.resets.is_empty())
    }

    /// The circuit in which no set is stronger than a reset, as in Yosys's flip-flops.
    pub(crate) fn with_resets_first(&self) -> Self {
        if !self.latches.iter().any(|latch| matches!(latch.resets[..], [Reset { value: true, .. }, _])) {
            return self.clone();
        }
        let (mut network, mut pins) = (self.network.clone(), self.own_pins());
        pins.iter_mut().for_each(|pins| pins.prefer(&mut network, false));
        self.with_pins(network, &self.network.outputs()[..self.outputs.len()], pins)
    }

    /// The circuit without the inputs that `is_dropped` picks by their position. Nothing may read those.
    pub(crate) fn without_inputs(&self, is_dropped: impl Fn(usize) -> bool) -> Self {
        let is_kept = |position: &usize| *position >= self.inputs.len() || !is_dropped(*position);
        let kept: Vec<usize> = (0..self.network.input_count()).filter(is_kept).collect();
        let narrowed = |old: &Network| {
            let mut network = Network::with_capacity(kept.len(), old.size());
            let mut inputs = vec![Signal::FALSE; old.input_count()];
            kept.iter().zip(network.inputs()).for_each(|(&position, input)| inputs[position] = input);
            let outputs = old.copy_into(&mut network, &inputs);
            network.set_outputs(outputs);
            network
        };
        let mut circuit = Self { hierarchy: self.hierarchy.clone(), ..self.with_network(narrowed(&self.network)) };
        circuit.dont_cares = self.dont_cares.as_ref().map(|mig| narrowed(&Network::from_mig(mig, |_| false)).to_mig());
        circuit.inputs = kept.iter().filter_map(|&position| self.inputs.get(position).cloned()).collect();
        let mut inputs = 0..;
        circuit.port_is_output.retain(|&is_output| is_output || inputs.next().is_some_and(|input| is_kept(&input)));
        for latch in &mut circuit.latches {
            let clock = latch.clock.iter_mut().map(|clock| &mut clock.1);
            for control in clock.chain(latch.resets.iter_mut().map(|reset| &mut reset.control)) {
                if let Control::Input(position) = control {
                    *position = kept.partition_point(|other| other < position);
                }
            }
        }
        circuit
    }
}
