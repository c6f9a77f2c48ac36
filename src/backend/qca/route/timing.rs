//! When each gate switches. Times are quarter cycles from the change of the inputs.
//!
//! With registers, a loop is as many cycles long as a step, so it holds that many waves. Only one of them is the
//! state: the one that meets the step's inputs and reaches the outputs in its last cycle. Gates are timed for that one.

use fastrand::Rng;

use super::board::Board;
use super::fabric::Fabric;
use super::netlist::{Connection, Sink, Source};
use crate::backend::qca::pace::{Pace, Span, cycle_of};

/// A late wire counts as this many early ones, since it is easier to make one longer.
const LATENESS: i32 = 3;
/// Beyond any layout that the engines could check.
const MAX_CYCLES: i16 = 200;

impl<F: Fabric> Board<F> {
    fn step_cycles(&self) -> i16 {
        if self.task.pace == Pace::Steps { self.cycles } else { 1 }
    }

    /// The least and the greatest delay that a connection may have, if it is timed.
    pub fn window(&self, connection @ (net, _): Connection) -> Option<[i16; 2]> {
        if !self.is_timed {
            return None;
        }
        let reader = self.task.netlist.reader(connection);
        let [first, last] = match reader.sink {
            Sink::Gate(gate) => [self.gates[gate].time; 2],
            Sink::Output(_) => [4 * self.cycles - 6, 4 * self.cycles - 3],
        }
        .map(|time| time.saturating_add((4 * self.step_cycles()).saturating_mul(reader.registers)));
        match self.task.netlist.nets[net].source {
            Source::Gate(gate) => Some([first, last].map(|time| time.saturating_sub(self.gates[gate].time))),
            // It can be read in any cycle of its step.
            Source::Input(_) => Some([first - 4 * (self.step_cycles() - 1), last]),
            Source::Constant => None,
        }
    }

    /// The cycles by which a wire of this delay is late; negative if it is early.
    pub fn mistiming(&self, connection: Connection, delay: i16) -> i32 {
        self.window(connection).map_or(0, |window| cycles_off(window, delay))
    }

    fn offset(&self, connection: Connection) -> i32 {
        self.leaf(connection).map_or(0, |leaf| self.mistiming(connection, leaf.delay))
    }

    fn strain(&self, nets: impl Iterator<Item = usize>) -> i32 {
        let of = |connection: Connection| {
            let offset = self.offset(connection);
            self.urgencies[connection.0] * (LATENESS * offset).max(-offset)
        };
        nets.flat_map(|net| self.task.netlist.connections(net)).map(of).sum()
    }

    pub fn is_late(&self) -> bool {
        (0..self.trees.len()).flat_map(|net| self.task.netlist.connections(net)).any(|own| self.offset(own) > 0)
    }

    /// Gives each gate the earliest time that its wires allow. Returns whether none is then late.
    fn hasten(&mut self) -> bool {
        let task = self.task.clone();
        self.gates.iter_mut().for_each(|gate| gate.time = i16::from(gate.zone()) - 4 * self.cycles);
        for _ in 0..=self.gates.len() {
            let mut has_changed = false;
            for (gate, operands) in task.netlist.operands.iter().enumerate() {
                let late = operands.iter().map(|&operand| self.offset(operand)).fold(0, i32::max) as i16;
                self.gates[gate].time += 4 * late;
                has_changed |= late > 0;
                if self.gates[gate].time > 8 * MAX_CYCLES {
                    return false;
                }
            }
            if !has_changed {
                break;
            }
        }
        !self.is_late()
    }

    /// Times the gates afresh for their wires, in as few cycles as those allow, less the ones that are `saved`.
    pub fn schedule(&mut self, saved: i16, rng: &mut Rng) {
        if !self.is_timed {
            return;
        }
        self.cycles = 1;
        while !self.hasten() && self.cycles < MAX_CYCLES {
            self.cycles += 1;
        }
        self.cycles = (self.cycles - saved).max(1);
        (0..=self.gates.len().isqrt()).for_each(|_| self.ease(rng));
    }

    /// Moves each gate by a cycle if that suits its wires no worse, and at full rate the outputs too.
    pub fn ease(&mut self, rng: &mut Rng) {
        let task = self.task.clone();
        for gate in (0..self.gates.len()).rev().filter(|_| task.pace != Pace::Held) {
            let before = self.strain(task.netlist.nets_at(gate));
            for change in [4, -4].into_iter().filter(|_| before > 0) {
                self.gates[gate].time += change;
                if self.strain(task.netlist.nets_at(gate)) < before + i32::from(rng.bool()) {
                    break;
                }
                self.gates[gate].time -= change;
            }
        }
        if task.pace == Pace::FullRate {
            let outputs = || task.netlist.outputs.iter().map(|output| output.0);
            let choices = [self.cycles, self.cycles + 1, (self.cycles - 1).max(1)];
            let strain = |&cycles: &i16| {
                self.cycles = cycles;
                self.strain(outputs())
            };
            self.cycles = choices.into_iter().min_by_key(strain).unwrap_or(1);
        }
    }

    /// Of a board without faults or registers: when the inputs reach each gate, and each output.
    pub fn spans(&self) -> [Vec<Option<Span>>; 2] {
        let netlist = &self.task.netlist;
        let arrival = |gates: &[Option<Span>], connection @ (net, _): Connection| {
            let (leaf, tree) = (self.leaf(connection)?, &self.trees[net]);
            match netlist.nets[net].source {
                Source::Gate(gate) => Some(gates[gate]?.after(leaf.delay.into())),
                Source::Input(_) => {
                    let mut path = std::iter::successors(Some(leaf), |step| Some(&tree[step.parent as usize]));
                    let first = if F::IS_TILED { &tree[0] } else { path.find(|step| step.parent == 0)? };
                    Some(Span::of_input(first.delay.into()).after((leaf.delay - first.delay).into()))
                }
                Source::Constant => None,
            }
        };
        let mut gates = Vec::new();
        for operands in &netlist.operands {
            gates.push(operands.iter().filter_map(|&operand| arrival(&gates, operand)).reduce(Span::with));
        }
        let outputs = netlist.outputs.iter().map(|&output| arrival(&gates, output)).collect();
        [gates, outputs]
    }

    /// Of a board without faults: the cycles that a vector is held, those between two, and the zones on the longest path.
    pub fn timing(&self) -> [usize; 3] {
        if self.task.pace == Pace::Steps {
            return [1, 1, 4].map(|factor| factor * self.cycles as usize);
        }
        let [_, outputs] = self.spans();
        let most = |figure: fn(&Span) -> i32| outputs.iter().flatten().map(figure).fold(1, i32::max) as usize;
        [most(|span| cycle_of(span.latest) + 1), most(|span| span.interval()), most(|span| span.zones)]
    }
}

/// The cycles by which a delay lies after a window; negative if it lies before.
pub fn cycles_off([first, last]: [i16; 2], delay: i16) -> i32 {
    let cycles = |quarters: i16| (i32::from(quarters.max(0)) + 3) / 4;
    cycles(delay.saturating_sub(last)) - cycles(first.saturating_sub(delay))
}
