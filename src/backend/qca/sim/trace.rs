//! The outputs against time, and how they are read.

use super::Simulator;

/// An output has faded by mid-hold if it is less than this share of its peak there.
const FADED: f32 = 0.9;

#[derive(Clone)]
pub struct Trace {
    /// Of each output.
    zones: Vec<u8>,
    pub points_a_cycle: usize,
    /// The cycles for which each vector stood.
    pub hold: usize,
    /// Point by point, output by output, from the end of the first interval on.
    values: Vec<f32>,
}

/// One look at an output.
#[derive(Clone, Copy)]
pub struct Sample {
    /// In points from the start.
    pub time: usize,
    pub polarization: f32,
}

impl Trace {
    pub(super) fn new(simulator: &Simulator) -> Self {
        let Simulator { system, hold, points_a_cycle, .. } = *simulator;
        let zones = system.outputs.iter().map(|pin| system.zones[pin.cells[0]]).collect();
        Self { zones, points_a_cycle, hold, values: Vec::new() }
    }

    pub(super) fn record(&mut self, outputs: impl Iterator<Item = f32>) {
        self.values.extend(outputs);
    }

    pub(super) fn repeat_cycle(&mut self) {
        self.values.extend_from_within(self.values.len() - self.points_a_cycle * self.zones.len()..);
    }

    pub(super) fn append(&mut self, later: &Self) {
        self.values.extend(&later.values);
    }

    /// Zero at the start.
    pub fn at(&self, output: usize, time: usize) -> Sample {
        let polarization = time.checked_sub(1).map_or(0.0, |point| self.values[point * self.zones.len() + output]);
        Sample { time, polarization }
    }

    /// The quarter of a cycle at which an output is at mid-hold.
    pub fn quarter(&self, output: usize) -> usize {
        (2 + usize::from(self.zones[output])) % 4
    }

    pub fn mid_hold(&self, output: usize, cycle: usize) -> Sample {
        self.at(output, (4 * cycle + self.quarter(output)) * self.points_a_cycle / 4)
    }

    /// As a user reads a waveform: at mid-hold, unless the output peaks in the first or last part of its hold. One
    /// that is alone in its zone has no neighbour to hold it, and fades when its driver relaxes.
    pub fn reading(&self, output: usize, cycle: usize) -> Sample {
        let (middle, eighth) = (self.mid_hold(output, cycle), self.points_a_cycle / 8);
        let [early, late] =
            [middle.time.saturating_sub(eighth), middle.time + eighth].map(|time| self.at(output, time));
        let stronger = |a: Sample, b: Sample| if a.polarization.abs() < FADED * b.polarization.abs() { b } else { a };
        stronger(stronger(middle, early), late)
    }

    /// The cycle in which the outputs of a vector are read.
    pub fn last_cycle(&self, vector: usize) -> usize {
        (vector + 1) * self.hold - 1
    }

    /// The reading of each output for a vector.
    pub fn row(&self, vector: usize) -> Vec<f32> {
        (0..self.zones.len()).map(|output| self.reading(output, self.last_cycle(vector)).polarization).collect()
    }
}
