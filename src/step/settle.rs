//! A step, worked out on signals in place of values.

use super::choose;
use crate::base::{Error, Result};
use crate::network::{Circuit, Gates, Network, Pins, Signal};
use crate::prove::{Budget, Outcome, equivalence};

/// The longest chain of registers that set each other off, as in a ripple counter. Each link copies the logic once.
const MAX_CHAIN: usize = 130;
/// For the proof that a round changed nothing. Without it there is only one more round.
const CONFLICTS: u64 = 10_000;

pub(super) struct Stepper<'a> {
    circuit: &'a Circuit,
    is_clock: Vec<bool>,
    /// If not, only resets act.
    pub follows_clocks: bool,
    /// Its inputs are those of the circuit's network, as the step begins.
    pub host: Network,
    pub state: Vec<Signal>,
}

/// The clock as a signal that acts when it rises or is high.
fn active_clock(pins: &Pins) -> Signal {
    pins.clock.map_or(Signal::FALSE, |(trigger, clock)| clock ^ trigger.is_negative())
}

impl<'a> Stepper<'a> {
    pub fn new(circuit: &'a Circuit, is_clock: Vec<bool>) -> Self {
        let host = Network::with_capacity(circuit.network.input_count(), circuit.network.size());
        let state = host.inputs().split_off(circuit.inputs.len());
        Self { circuit, is_clock, follows_clocks: true, host, state }
    }

    /// The outputs and the pins in the present state. Only the clock pins see the clock inputs at `level`.
    pub fn read(&mut self, level: bool) -> (Vec<Signal>, Vec<Pins>) {
        let circuit = self.circuit;
        let mut inputs = [&self.host.inputs()[..circuit.inputs.len()], &self.state].concat();
        let mut outputs = circuit.network.copy_into(&mut self.host, &inputs);
        let mut pins = circuit.pins(&inputs, &outputs);
        for (input, _) in inputs.iter_mut().zip(&self.is_clock).filter(|(_, is_clock)| **is_clock) {
            *input = Signal::FALSE ^ level;
        }
        let clocked = circuit.pins(&inputs, &circuit.network.copy_into(&mut self.host, &inputs));
        pins.iter_mut().zip(clocked).for_each(|(pins, clocked)| pins.clock = clocked.clock);
        outputs.truncate(circuit.outputs.len());
        (outputs, pins)
    }

    /// Takes the clock inputs from low to high and back.
    pub fn cycle(&mut self) -> Result<()> {
        let ((_, low), (_, high)) = (self.read(false), self.read(true));
        for ((state, low), high) in self.state.iter_mut().zip(&low).zip(&high) {
            let fires = match low.clock {
                Some((trigger, _)) if trigger.is_level() => Signal::FALSE,
                Some((trigger, _)) if trigger.is_edge() => self.host.xor(active_clock(low), active_clock(high)),
                _ => Signal::TRUE,
            };
            let loaded = choose(&mut self.host, fires, low.next, *state);
            *state = low.forced(&mut self.host, loaded);
        }
        self.settle(true, Some(high))?;
        if low.iter().any(|pins| pins.clock.is_some_and(|clock| clock.0.is_level())) {
            self.settle(false, None)?;
        }
        Ok(())
    }

    /// Lets the registers react until none changes, and returns the outputs. `before` are the pins before the last
    /// change of state, if that may have made clock edges; their resets have had their effect.
    pub fn settle(&mut self, level: bool, mut before: Option<Vec<Pins>>) -> Result<Vec<Signal>> {
        for round in 0..=MAX_CHAIN {
            let (outputs, now) = self.read(level);
            let state: Vec<Signal> = (0..now.len())
                .map(|latch| self.react(latch, before.as_ref().map(|pins| &pins[latch]), &now[latch], round == 0))
                .collect();
            if state == self.state || (round > 0 && self.is_present_state(&state)) {
                return Ok(outputs);
            }
            (self.state, before) = (state, Some(now));
        }
        Err(Error::input(format!(
            "latches, resets or derived clocks set each other off without end, or past the limit of {MAX_CHAIN} in a row"
        )))
    }

    /// The new value of one register. Pins that have not changed have had their effect.
    fn react(&mut self, latch: usize, before: Option<&Pins>, now: &Pins, is_first: bool) -> Signal {
        let loads = match (now.clock.filter(|_| self.follows_clocks), before) {
            (Some((trigger, _)), Some(before)) if trigger.is_edge() => {
                self.host.and(active_clock(now), !active_clock(before))
            }
            (Some((trigger, _)), _) if trigger.is_level() && (is_first || before != Some(now)) => active_clock(now),
            _ => Signal::FALSE,
        };
        let loaded = choose(&mut self.host, loads, now.next, self.state[latch]);
        let is_news = loads != Signal::FALSE || before.is_none_or(|before| now.resets != before.resets);
        if is_news { now.forced(&mut self.host, loaded) } else { loaded }
    }

    fn is_present_state(&mut self, state: &[Signal]) -> bool {
        let [new, old] = [state.to_vec(), self.state.clone()].map(|signals| {
            self.host.set_outputs(signals);
            self.host.to_mig()
        });
        equivalence(&new, &old, None, &Budget { conflicts: CONFLICTS, ..Budget::default() }) == Outcome::Equivalent
    }
}
