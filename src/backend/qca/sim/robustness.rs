//! What a layout survives: defects, and warmth.

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::batch::Batch;
use super::coherence::Purpose;
use super::lanes::LANES;
use super::system::{Kinks, System};
use super::{QcaEngine, Simulator, Trace};
use crate::backend::qca::design::{Design, Site};

/// North, west, east and south.
const DIRECTIONS: [(f64, f64); 4] = [(0.0, -1.0), (-1.0, 0.0), (1.0, 0.0), (0.0, 1.0)];
/// The highest temperature is found to this share of itself.
const TEMPERATURE_PRECISION: f64 = 0.01;
/// Doublings of the temperature, before a layout counts as working at any; one with no free cell does.
const MAX_DOUBLINGS: usize = 20;

/// A fault in one cell.
///
/// ```
/// assert_eq!(majmap::LayoutOptions::default().defects, None::<majmap::Defect>);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Defect {
    /// The cell is not there.
    Missing,
    /// It lies a little to the north, west, east or south.
    Displaced,
}

/// What a sound layout gives on a sequence. A value that is `None` is not judged.
pub struct Expectation<'a> {
    pub vectors: &'a [Vec<bool>],
    pub rows: Vec<Vec<Option<bool>>>,
}

/// The cells within reach of any place that a defect can move a cell to.
pub struct Surroundings<'a> {
    pub design: &'a Design,
    pub neighbours: &'a System,
    /// At the radius of the simulation.
    pub kinks: &'a Kinks,
    /// In nanometres.
    pub displacement: f64,
}

impl Surroundings<'_> {
    /// Adds to one lane what the defect changes, for the cell and for its neighbours.
    fn damage(&self, batch: &mut Batch, lane: usize, cell: usize, direction: Option<(f64, f64)>) {
        let site = &self.design.cells[cell];
        let moved = direction.map(|(east, south)| {
            let moved = |(x, y): (f64, f64)| (x + east * self.displacement, y + south * self.displacement);
            let (x, y) = moved((site.x, site.y));
            Site { x, y, dots: site.dots.map(moved), ..site.clone() }
        });
        for &(other, _) in self.neighbours.couplings(cell) {
            let neighbour = &self.design.cells[other as usize];
            // A cell pushed onto the dots of another couples to nothing that makes sense.
            let now = moved.as_ref().map(|moved| self.kinks.between(moved, neighbour)).filter(|now| now.is_finite());
            batch.cells.change_coupling(
                cell,
                other as usize,
                lane,
                now.unwrap_or(0.0) - self.kinks.between(site, neighbour),
            );
        }
    }
}

impl Simulator<'_> {
    /// The strong values of a run, from the vector at `first` on.
    pub fn expectation<'a>(&self, vectors: &'a [Vec<bool>], first: usize) -> Option<Expectation<'a>> {
        let trace = self.run(vectors)?;
        let row =
            |vector| trace.row(vector).into_iter().map(|value| self.logic(value).filter(|_| vector >= first)).collect();
        Some(Expectation { vectors, rows: (0..vectors.len()).map(row).collect() })
    }

    fn meets(&self, expectation: &Expectation, trace: &Trace, vector: usize) -> bool {
        let mut pairs = expectation.rows[vector].iter().zip(trace.row(vector));
        pairs.all(|(&expected, found)| expected.is_none() || expected == self.logic(found))
    }

    /// For each cell, the share of its defects that break the layout. Each lane has one defect, and a batch ends
    /// once all of its lanes have failed. `None` if the run was cut short.
    pub fn criticality(&self, defect: Defect, around: &Surroundings, expectation: &Expectation) -> Option<Vec<f64>> {
        let directions = if defect == Defect::Missing { vec![None] } else { DIRECTIONS.map(Some).to_vec() };
        let cells = self.system.zones.len();
        let trials: Vec<_> = (0..cells).flat_map(|cell| directions.iter().map(move |&way| (cell, way))).collect();
        let done = AtomicUsize::new(0);
        let run = |some: &[(usize, Option<(f64, f64)>)]| {
            let mut has_failed = vec![false; some.len()];
            if self.context.should_stop() {
                return has_failed;
            }
            let (mut batch, mut traces) = (Batch::new(self, Purpose::Readings), vec![Trace::new(self); some.len()]);
            some.iter().enumerate().for_each(|(lane, &(cell, way))| around.damage(&mut batch, lane, cell, way));
            for (number, vector) in expectation.vectors.iter().enumerate() {
                batch.hold(|_| vector, &mut traces, || {});
                if self.context.should_stop() {
                    break;
                }
                has_failed
                    .iter_mut()
                    .zip(&traces)
                    .for_each(|(failed, trace)| *failed |= !self.meets(expectation, trace, number));
                if !has_failed.contains(&false) {
                    break;
                }
            }
            let done = done.fetch_add(some.len(), Ordering::Relaxed);
            self.context.monitor.update(|progress| (progress.done, progress.total) = (done, trials.len()));
            has_failed
        };
        let failures: Vec<bool> = trials.par_chunks(LANES).flat_map_iter(run).collect();
        let share = |own: &[bool]| own.iter().filter(|&&failed| failed).count() as f64 / own.len() as f64;
        (!self.context.should_stop()).then(|| failures.chunks(directions.len()).map(share).collect())
    }

    /// The temperature up to which the layout meets what it gives at this simulator's: by doubling until it fails, and
    /// then by bisection. `None` if it never fails, or the run was cut short.
    pub fn highest_temperature(&self, expectation: &Expectation) -> Option<f64> {
        let works = |temperature: f64| {
            let mut warm = Simulator { engine: QcaEngine::Coherence, ..self.clone() };
            warm.coherence.temperature = temperature;
            let trace = warm.run(expectation.vectors)?;
            Some((0..expectation.vectors.len()).all(|vector| self.meets(expectation, &trace, vector)))
        };
        let mut doubled = (1..=MAX_DOUBLINGS).map(|times| self.coherence.temperature * (1 << times) as f64);
        let mut fails = doubled.find(|&temperature| works(temperature) != Some(true))?;
        let mut holds = fails / 2.0;
        while fails - holds > TEMPERATURE_PRECISION * holds {
            let between = (holds + fails) / 2.0;
            *(if works(between)? { &mut holds } else { &mut fails }) = between;
        }
        Some(holds)
    }
}
