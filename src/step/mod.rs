//! What one step of a circuit with registers is, for whatever has no clocks of its own: a simulation, AIGER, a program.
//!
//! A step is one cycle of every clock input. The outputs are read while the clocks are low. Then each flip-flop whose
//! clock moves in that cycle takes its next state, all at once. Whatever follows from the new state follows at once too:
//! asynchronous resets, open latches, and flip-flops that other registers clock.

mod activity;
mod clocks;
mod settle;

pub(crate) use activity::Runs;
pub(crate) use clocks::{clock_inputs, has_one_clock, step_rule};
use settle::Stepper;

use crate::base::Result;
use crate::network::{Circuit, Control, Gates, Latch, Network, Pins, Signal};

/// The circuit whose latches all take their next state in every step, on the global clock and with no resets.
pub(crate) fn stepped(circuit: &Circuit) -> Result<Circuit> {
    let is_plain = |latch: &Latch| match latch.clock {
        Some((trigger, control)) => !trigger.is_level() && matches!(control, Control::Input(_)),
        None => true,
    };
    if !circuit.has_resets() && circuit.latches.iter().all(is_plain) {
        let mut plain = circuit.clone();
        plain.latches.iter_mut().for_each(|latch| latch.clock = None);
        return Ok(plain);
    }
    let mut stepper = Stepper::new(circuit, clock_inputs(circuit));
    let outputs = stepper.settle(false, None)?;
    stepper.cycle()?;
    let pins = stepper.state.iter().map(|&next| Pins::new(next, None)).collect();
    Ok(circuit.with_pins(stepper.host, &outputs, pins))
}

/// The same, without the clock inputs that no logic reads: what a program or a layout runs.
pub(crate) fn clockless(circuit: &Circuit) -> Result<Circuit> {
    let (is_clock, stepped) = (clock_inputs(circuit), stepped(circuit)?);
    let readers = stepped.network.reader_counts();
    Ok(stepped.without_inputs(|input| is_clock[input] && readers[1 + input] == 0))
}

/// The circuit with its clocks, and logic in place of its asynchronous resets. That forces both what a register
/// shows and what it takes next, so only a reset that ends before the next clock edge is lost.
pub(crate) fn synchronised(circuit: &Circuit) -> Result<Circuit> {
    if !circuit.has_resets() {
        return Ok(circuit.clone());
    }
    if has_one_clock(circuit) {
        let mut stepped = stepped(circuit)?;
        stepped.latches.iter_mut().zip(&circuit.latches).for_each(|(new, old)| new.clock = old.clock);
        return Ok(stepped);
    }
    let mut stepper = Stepper::new(circuit, vec![false; circuit.inputs.len()]);
    stepper.follows_clocks = false;
    let outputs = stepper.settle(false, None)?;
    let (_, pins) = stepper.read(false);
    let pins = pins.iter().map(|pins| Pins::new(pins.forced(&mut stepper.host, pins.next), pins.clock)).collect();
    Ok(circuit.with_pins(stepper.host, &outputs, pins))
}

/// `result`, but with the gates that drive clocks and resets in `source`: the same function in other gates may glitch.
pub(crate) fn with_source_controls(source: &Network, mut result: Network, first_control: usize) -> Network {
    let inputs = result.inputs();
    let controls = source.copy_into(&mut result, &inputs).split_off(first_control);
    result.set_outputs([&result.outputs()[..first_control], &controls].concat());
    result.cleaned()
}

/// A multiplexer, unless both choices are the same.
fn choose(host: &mut Network, select: Signal, high: Signal, low: Signal) -> Signal {
    if high == low { high } else { host.mux(select, high, low) }
}
