//! What is measured on a sound layout. A figure that would take too long for the effort is left out.

use crate::backend::qca::design::Design;
use crate::backend::qca::pace::Pace;
use crate::backend::qca::sim::{Defect, Kinks, LANES, QcaEngine, Simulator, Surroundings, System, test_vectors};
use crate::backend::qca::soundness::{Judge, Rhythm};
use crate::search::Context;

/// By effort, what one figure may take, in cells times cycles of eight bistable runs. A million take about 15 s.
const WORK: [usize; 3] = [40_000, 500_000, 10_000_000];
/// How much slower the coherence-vector engine is.
const COHERENCE_WORK: usize = 5;
/// The highest temperature is found to this share of itself, in about this many runs.
const TEMPERATURE_PRECISION: f64 = 0.02;
const TEMPERATURE_RUNS: usize = 8;
/// In kelvin. A layout with no free cell works at any temperature.
const HOTTEST: f64 = 1e4;
/// In pitches.
const DISPLACEMENT: f64 = 0.1;

#[derive(Clone, Copy)]
pub struct Bench<'a> {
    pub judge: &'a Judge<'a>,
    pub design: &'a Design,
    pub hold: usize,
    pub context: &'a Context,
}

impl Bench<'_> {
    /// Whether there is time to hold this many vectors.
    fn affords(&self, stage: &str, vectors: usize) -> Option<()> {
        self.context.monitor.stage(stage);
        (self.design.cells.len() * self.hold * vectors / LANES <= self.context.by_effort(WORK)).then_some(())
    }

    /// The fewest cycles between two vectors at which the layout is as sound, by bisection.
    pub fn interval(&self) -> Option<usize> {
        let Self { judge, design, hold, context } = *self;
        self.affords("timing", judge.trial.len() * COHERENCE_WORK)?;
        let (mut too_short, mut enough) = (0, hold);
        while too_short + 1 < enough {
            let interval = (too_short + enough) / 2;
            let passes = judge.passes(design, Rhythm { interval, hold, is_aligned: false }, context).is_some();
            *(if passes { &mut enough } else { &mut too_short }) = interval;
        }
        Some(enough)
    }

    /// In kelvin, by doubling from a temperature at which it `works`, and then by bisection.
    pub fn highest_temperature(&self, mut works: f64) -> Option<f64> {
        self.affords("warming", self.judge.trial.len() * COHERENCE_WORK * TEMPERATURE_RUNS)?;
        let mut fails = f64::INFINITY;
        while fails - works > TEMPERATURE_PRECISION * works {
            let between = Some((2.0 * works).min((works + fails) / 2.0)).filter(|&between| between < HOTTEST)?;
            let weakest = self.judge.weakest(
                self.design,
                (QcaEngine::Coherence, between),
                Rhythm::held(self.hold),
                self.context,
            )?;
            *(if self.judge.is_enough(weakest) { &mut works } else { &mut fails }) = between;
        }
        Some(works)
    }

    fn vectors(&self) -> Vec<Vec<bool>> {
        test_vectors(self.judge.trial.sequences[0].vectors[0].len(), self.context.seed)
    }

    /// In meV a cycle, with the first input changing fastest, as in QCADesigner-E.
    pub fn energy(&self) -> Option<f64> {
        self.context.monitor.stage("measuring energy");
        let (system, mut vectors) = (self.judge.system(self.design, QcaEngine::Coherence).ok()?, self.vectors());
        vectors.iter_mut().for_each(|vector| vector.reverse());
        let mut simulator = Simulator::new(&system, self.judge.model, QcaEngine::Coherence, 1, self.context);
        simulator.depth = self.hold;
        Some(simulator.heat(&vectors)?.iter().sum())
    }

    /// The share of single defects that change no output, in the bistable engine.
    pub fn tolerated(&self, defect: Defect) -> Option<f64> {
        let (Self { judge, design, hold, context }, sequence) = (*self, &self.judge.trial.sequences[0]);
        let (vectors, first) =
            (if judge.pace == Pace::Steps { sequence.vectors.clone() } else { self.vectors() }, sequence.known?);
        self.affords(
            "trying defects",
            vectors.len() * design.cells.len() * if defect == Defect::Missing { 1 } else { 4 },
        )?;
        let (model, system) = (judge.model, judge.system(design, QcaEngine::Bistable).ok()?);
        let (radius, displacement) = (model.physics.radius, DISPLACEMENT * model.geometry.pitch);
        let neighbours = System::new(design, &mut Kinks::new(model, radius + displacement)).ok()?;
        let around = Surroundings { design, neighbours: &neighbours, kinks: &Kinks::new(model, radius), displacement };
        let simulator = Simulator::new(&system, model, QcaEngine::Bistable, hold, context);
        let shares = simulator.criticality(defect, &around, &simulator.expectation(&vectors, first)?)?;
        Some(1.0 - shares.iter().sum::<f64>() / shares.len() as f64)
    }
}
