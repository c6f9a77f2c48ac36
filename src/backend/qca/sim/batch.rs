//! Eight runs of one layout, which an engine takes through time together.

use super::bistable::Bistable;
use super::cells::Cells;
use super::coherence::{Coherence, Purpose};
use super::lanes::LANES;
use super::{QcaEngine, Simulator, Trace};

/// Two states are the same if no cell differs by more. It is well above the engines' errors, and far below a bit.
pub const SAME_STATE: f32 = 0.02;
/// Fewer cycles than this are simulated all the same.
const LEAST_REPEATED: usize = 4;

enum Stepper {
    Bistable(Bistable),
    Coherence(Box<Coherence>),
}

pub struct Batch<'a> {
    simulator: &'a Simulator<'a>,
    pub cells: Cells,
    stepper: Stepper,
}

impl<'a> Batch<'a> {
    pub fn new(simulator: &'a Simulator, purpose: Purpose) -> Self {
        let cells = Cells::new(simulator.system, simulator.context.seed);
        let stepper = match simulator.engine {
            QcaEngine::Bistable => Stepper::Bistable(Bistable::default()),
            QcaEngine::Coherence => Stepper::Coherence(Box::new(Coherence::new(simulator, &cells, purpose))),
        };
        Self { simulator, cells, stepper }
    }

    pub fn set_purpose(&mut self, purpose: Purpose) {
        if let Stepper::Coherence(coherence) = &mut self.stepper {
            coherence.purpose = purpose;
        }
    }

    fn restart(&mut self) {
        match &mut self.stepper {
            Stepper::Bistable(bistable) => bistable.is_at_rest = false,
            Stepper::Coherence(coherence) => coherence.restart(),
        }
    }

    /// Sets one input cell, in each lane.
    pub fn drive(&mut self, cell: usize, value: impl Fn(usize) -> f32) {
        self.cells.polarizations[self.cells.slots[cell]] = std::array::from_fn(value);
        self.restart();
    }

    /// Times are in cycles, from 0 to 1.
    pub fn advance(&mut self, from: f64, to: f64) {
        match &mut self.stepper {
            Stepper::Bistable(bistable) => bistable.advance(self.simulator, &mut self.cells, from, to),
            Stepper::Coherence(coherence) => coherence.advance(self.simulator, &mut self.cells, from, to),
        }
    }

    /// Holds a vector in each lane, and adds the outputs of the first lanes to `traces`. The clock is periodic, so
    /// once a cycle ends as it began, in all cells and lanes, the remaining ones repeat it.
    pub fn hold<'v>(
        &mut self,
        vector: impl Fn(usize) -> &'v [bool],
        traces: &mut [Trace],
        mut each_cycle: impl FnMut(),
    ) {
        let Simulator { system, hold, ref context, .. } = *self.simulator;
        for (input, pin) in system.inputs.iter().enumerate() {
            pin.cells.iter().for_each(|&cell| self.drive(cell, |lane| if vector(lane)[input] { 1.0 } else { -1.0 }));
        }
        let mut repeats = false;
        for left in (0..hold).rev().take_while(|_| !context.should_stop()) {
            if repeats {
                traces.iter_mut().for_each(Trace::repeat_cycle);
            } else {
                let before = (left >= LEAST_REPEATED).then(|| self.memory().flatten().map(|value| *value).collect());
                self.cycle(traces);
                repeats = before.is_some_and(|before: Vec<f32>| {
                    self.memory().flatten().zip(before).all(|(now, before)| (*now - before).abs() <= SAME_STATE)
                });
            }
            each_cycle();
        }
    }

    fn cycle(&mut self, traces: &mut [Trace]) {
        let Simulator { system, points_a_cycle: points, .. } = *self.simulator;
        for point in 0..points {
            self.advance(point as f64 / points as f64, (point + 1) as f64 / points as f64);
            for (trace, lane) in traces.iter_mut().zip(0..LANES) {
                trace.record(
                    system.outputs.iter().map(|pin| self.cells.polarizations[self.cells.slots[pin.cells[0]]][lane]),
                );
            }
        }
    }

    /// All that the cells remember, in rows that take the lanes in turn.
    fn memory(&mut self) -> impl Iterator<Item = &mut [f32]> {
        let axes = match &mut self.stepper {
            Stepper::Bistable(_) => &mut [][..],
            Stepper::Coherence(coherence) => &mut coherence.axes[..],
        };
        axes.iter_mut().map(|axis| &mut axis.now[..]).chain([self.cells.polarizations.as_flattened_mut()])
    }

    fn memory_of(&mut self, lane: usize) -> impl Iterator<Item = &mut f32> {
        self.memory().flat_map(move |values| values.iter_mut().skip(lane).step_by(LANES))
    }

    pub fn state(&mut self, lane: usize) -> Vec<f32> {
        self.memory_of(lane).map(|value| *value).collect()
    }

    pub fn set_state(&mut self, lane: usize, state: &[f32]) {
        self.memory_of(lane).zip(state).for_each(|(value, new)| *value = *new);
        self.restart();
    }

    /// Adds to each cell's sum what it has given to the bath since the last call, in the lanes that `count`, and over
    /// the high clock level.
    pub fn take_heat(&mut self, sums: &mut [f64], counts: impl Fn(usize) -> bool) {
        let Stepper::Coherence(coherence) = &mut self.stepper else { return };
        for (sum, &slot) in sums.iter_mut().zip(&self.cells.slots) {
            let lanes =
                (0..LANES).filter(|&lane| counts(lane)).filter_map(|lane| coherence.heat.get(LANES * slot + lane));
            *sum += lanes.map(|&heat| f64::from(heat)).sum::<f64>();
        }
        coherence.heat.fill(0.0);
    }
}
