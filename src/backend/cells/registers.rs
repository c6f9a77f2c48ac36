//! The library's flip-flops and latches around the logic.
//!
//! Each register's output net is the register itself, so a cell that inverts gets the complement of the next state.
//! A clock that is an input comes by an ideal network. Every other pin is one more output of the logic.

use super::netlist::{Feed, Register, Registers};
use crate::backend::Job;
use crate::base::text::shown;
use crate::base::{Error, Result};
use crate::network::{Circuit, Control, Latch, Network, Signal, Trigger};
use crate::step::{self, Runs};
use crate::tech::{CellModel, FlipFlop, RegisterPin};

fn kind_of(latch: &Latch) -> String {
    let kind = match latch.clock {
        Some((Trigger::Asynchronous, _)) => "`as` latch",
        Some((trigger, _)) if trigger.is_level() => "level latch",
        _ => "flip-flop",
    };
    let resets = match latch.resets[..] {
        [] => "",
        [only] if only.value => " with an asynchronous set",
        [_] => " with an asynchronous reset",
        _ => " with an asynchronous set and reset",
    };
    format!("{kind}{resets}")
}

/// The smallest cell that can be `latch`, with its own edge if there is one.
fn cell_for(latch: &Latch, job: &Job, model: &CellModel) -> Result<usize> {
    let trigger = latch.clock.map_or(Trigger::Rising, |clock| clock.0);
    let fits = |cell: &FlipFlop| {
        // The global clock is no input of the logic, and so cannot be inverted.
        let is_same_kind = cell.trigger == trigger || (latch.clock.is_some() && cell.trigger == trigger.inverted());
        is_same_kind && latch.resets.iter().all(|reset| cell.resets[usize::from(reset.value)].is_some())
    };
    let rank = |cell: &FlipFlop| (cell.trigger != trigger, cell.area, cell.arc.delay(model.conditions.nominal_load));
    let fitting = model.flip_flops.iter().enumerate().filter(|(_, cell)| fits(cell));
    let best = fitting.reduce(|best, rival| if rank(rival.1) < rank(best.1) { rival } else { best });
    best.map(|(position, _)| position).ok_or_else(|| {
        let (library, kind, name) = (job.tech.name(), kind_of(latch), shown(&latch.name));
        Error::input(format!(
            "option `sequential`: `{library}` has no {kind}, which `{name}` needs; if one is in another Liberty file, join them by `+`"
        ))
    })
}

/// The registers, and the circuit whose network drives their pins.
pub fn choose(job: &Job, model: &CellModel) -> Result<(Registers, Circuit)> {
    let circuit = job.circuit;
    let mut network = circuit.network.clone();
    let mut outputs = network.outputs()[..circuit.first_control()].to_vec();
    let (mut all, mut sinks) = (Vec::new(), vec![None; outputs.len()]);
    for (next, (latch, pins)) in (circuit.outputs.len()..).zip(circuit.latches.iter().zip(circuit.own_pins())) {
        let position = cell_for(latch, job, model)?;
        let cell = &model.flip_flops[position];
        (outputs[next], sinks[next]) = (pins.next ^ cell.data.is_inverted, Some(cell.data.clone()));
        let mut by_logic = |pin: &RegisterPin, signal: Signal| {
            outputs.push(signal);
            sinks.push(Some(pin.clone()));
            Feed::Logic(outputs.len() - 1)
        };
        let clock = match latch.clock.zip(pins.clock) {
            None => Feed::Clock(None),
            Some(((trigger, Control::Input(input)), _)) if trigger == cell.trigger => Feed::Clock(Some(input)),
            Some((_, (trigger, signal))) => by_logic(&cell.clock, signal ^ (trigger != cell.trigger)),
        };
        let mut feeds = vec![(cell.clock.clone(), clock), (cell.data.clone(), Feed::Logic(next))];
        for (value, pin) in
            [false, true].into_iter().zip(&cell.resets).filter_map(|(value, pin)| Some((value, pin.as_ref()?)))
        {
            let feed = match pins.resets.iter().find(|reset| reset.0 == value) {
                None => Feed::Tied(pin.is_inverted),
                Some(&(_, active)) if cell.prefers_zero => by_logic(pin, active ^ pin.is_inverted),
                Some(_) => by_logic(pin, pins.forces(&mut network, value) ^ pin.is_inverted),
            };
            feeds.push((pin.clone(), feed));
        }
        all.push(Register { cell: position, pins: feeds });
    }
    let is_clock_by_logic = all.iter().any(|register| matches!(register.pins[0].1, Feed::Logic(_)));
    let runs = job.tech.units().energy.as_ref().map(|_| Runs::new(circuit, &job.probabilities, is_clock_by_logic));
    let registers = Registers { all, first_net: 1 + circuit.inputs.len(), sinks, runs: runs.transpose()? };
    Ok((registers, with_outputs(circuit, network, outputs)))
}

fn with_outputs(circuit: &Circuit, mut network: Network, outputs: Vec<Signal>) -> Circuit {
    network.set_outputs(outputs);
    let mut logic = circuit.with_network(network.cleaned());
    if let Some(dont_cares) = &mut logic.dont_cares {
        let mut conditions = dont_cares.outputs()[..circuit.first_control()].to_vec();
        conditions.resize(logic.network.outputs().len(), Signal::FALSE);
        dont_cares.set_outputs(conditions);
    }
    logic
}

impl Registers {
    /// What a reader of the figures should know.
    pub fn notes(&self, circuit: &Circuit, model: &CellModel) -> Vec<String> {
        let mut notes = vec![
            "the delay is the clock period, with clock-to-output and setup times; the clock network is ideal, and hold times are not checked"
                .to_owned(),
        ];
        if !step::has_one_clock(circuit) {
            notes.push(
                "a path between the two edges of a clock input has half a period, and any other a whole one".into(),
            );
        }
        if circuit.latches.iter().any(|latch| latch.initial.is_some()) {
            notes.push("a cell has no start value, so those are only written as the attribute `init`".into());
        }
        if let Some(cell) =
            self.all.iter().map(|register| &model.flip_flops[register.cell]).find(|cell| cell.data.setup == 0.0)
        {
            notes.push(format!("the library gives `{}` no setup time above 0, so 0 is taken", cell.name));
        }
        if let Some(runs) = &self.runs {
            let resets = if runs.has_idle_resets {
                "; reset inputs are idle unless option `probability` names them"
            } else {
                ""
            };
            notes.push(format!(
                "activity is that of 64 runs of {} steps from the start, on random inputs{resets}",
                runs.steps
            ));
        }
        notes
    }
}
