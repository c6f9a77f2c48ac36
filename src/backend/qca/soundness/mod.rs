//! Whether a layout is sound, judged by the full engines alone.

mod steps;
mod trial;

use super::design::Design;
use super::pace::Pace;
use super::sim::{Kinks, QcaEngine, Simulator, System, Trace};
use crate::base::Result;
use crate::base::text::rounded;
use crate::search::Context;
use crate::tech::QcaModel;
use trial::Sequence;
pub(super) use trial::Trial;

/// An engine, and its temperature in kelvin if it has one.
pub(super) type Condition = (QcaEngine, f64);

/// When vectors come, and when their outputs are read.
#[derive(Clone, Copy)]
pub(super) struct Rhythm {
    pub interval: usize,
    pub hold: usize,
    /// All outputs are read in the last of `hold` cycles, and not each after its own delay.
    pub is_aligned: bool,
}

impl Rhythm {
    pub fn held(hold: usize) -> Self {
        Self { interval: hold, hold, is_aligned: true }
    }
}

pub(super) struct Judge<'a> {
    pub model: &'a QcaModel,
    pub pace: Pace,
    /// The quickest first.
    conditions: Vec<Condition>,
    pub trial: Trial,
    /// A longer one for the bistable engine, which is the quicker.
    pub longer: Option<Trial>,
}

impl<'a> Judge<'a> {
    pub fn bistable(model: &'a QcaModel, pace: Pace, trial: Trial) -> Self {
        Self { model, pace, conditions: vec![(QcaEngine::Bistable, model.coherence.temperature)], trial, longer: None }
    }

    /// In the coherence-vector engine too, at the library's temperature and at a `warm` one.
    pub fn in_both_engines(model: &'a QcaModel, pace: Pace, trial: Trial, warm: f64) -> Self {
        let mut judge = Self::bistable(model, pace, trial);
        judge.conditions.extend([warm, model.coherence.temperature].map(|kelvin| (QcaEngine::Coherence, kelvin)));
        judge.conditions.dedup();
        judge
    }

    fn trial_for(&self, engine: QcaEngine) -> &Trial {
        self.longer.as_ref().filter(|_| engine == QcaEngine::Bistable).unwrap_or(&self.trial)
    }

    pub fn system(&self, design: &Design, engine: QcaEngine) -> Result<System> {
        System::new(design, &mut Kinks::new(self.model, engine.radius(self.model)))
    }

    /// The weakest that any output is at its mid-hold; negative if it is wrong, and `None` if the run was cut short.
    pub fn weakest(
        &self,
        design: &Design,
        (engine, temperature): Condition,
        rhythm: Rhythm,
        context: &Context,
    ) -> Option<f32> {
        let (system, Rhythm { interval, hold, is_aligned }) = (self.system(design, engine).ok()?, rhythm);
        let mut simulator = Simulator::new(&system, self.model, engine, interval, context);
        (simulator.depth, simulator.coherence.temperature) = (hold, temperature);
        let sequences = &self.trial_for(engine).sequences;
        let traces = match &sequences[..] {
            [Sequence { vectors, .. }] => {
                let flush = std::iter::repeat_n(vectors.last()?, hold.div_ceil(interval) - 1);
                vec![simulator.run(&vectors.iter().chain(flush).cloned().collect::<Vec<_>>())?]
            }
            _ => simulator.run_each(&sequences.iter().map(|sequence| &sequence.vectors[..]).collect::<Vec<_>>())?,
        };
        let lags = if is_aligned { hold - 1..hold } else { 0..hold };
        let strength = |(sequence, trace): (&Sequence, &Trace)| {
            let against = |rows: &Vec<Vec<bool>>| {
                let best = |output| {
                    lags.clone().map(|lag| least(trace, sequence.first, rows, output, lag)).fold(-1.0, f32::max)
                };
                (0..system.outputs.len()).map(best).fold(1.0, f32::min)
            };
            sequence.answers.iter().map(against).fold(-1.0, f32::max)
        };
        Some(sequences.iter().zip(&traces).map(strength).fold(1.0, f32::min))
    }

    pub fn is_enough(&self, weakest: f32) -> bool {
        f64::from(weakest) >= self.model.physics.min_polarization
    }

    /// The weakest output under each condition, if it is strong enough under all.
    pub fn passes(&self, design: &Design, rhythm: Rhythm, context: &Context) -> Option<Vec<f32>> {
        let under =
            |&condition| self.weakest(design, condition, rhythm, context).filter(|&weakest| self.is_enough(weakest));
        self.conditions.iter().map(under).collect()
    }

    /// The same with each vector held, and at full rate also with a new one in every cycle.
    pub fn strengths(&self, design: &Design, hold: usize, context: &Context) -> Option<Vec<f32>> {
        let streamed = match self.pace {
            Pace::FullRate if hold > 1 => self.passes(design, Rhythm { interval: 1, ..Rhythm::held(hold) }, context)?,
            _ => vec![1.0; self.conditions.len()],
        };
        Some(
            self.passes(design, Rhythm::held(hold), context)?
                .into_iter()
                .zip(streamed)
                .map(|(a, b)| a.min(b))
                .collect(),
        )
    }

    /// One for each condition, for the list of checks.
    pub fn lines(&self, strengths: &[f32]) -> Vec<String> {
        let line = |(&(engine, temperature), weakest): (&Condition, &f32)| {
            let how = match engine {
                QcaEngine::Bistable => "bistable simulation".to_owned(),
                QcaEngine::Coherence => format!("coherence-vector simulation at {} K", rounded(temperature, 4)),
            };
            let rate = if self.pace == Pace::FullRate { ", held and at one a cycle" } else { "" };
            format!(
                "{how}: right on {}{rate}, with polarisation at least {weakest:.3}",
                self.trial_for(engine).coverage
            )
        };
        self.conditions.iter().zip(strengths).map(line).collect()
    }
}

/// The least polarisation of an output, `lag` cycles after each vector from the `first` on; negative if it is wrong.
fn least(trace: &Trace, first: usize, rows: &[Vec<bool>], output: usize, lag: usize) -> f32 {
    let signed =
        |(number, row): (usize, &Vec<bool>)| match trace.mid_hold(output, number * trace.hold + lag).polarization {
            reading if reading.is_nan() => -1.0,
            reading if row[output] => reading,
            reading => -reading,
        };
    rows.iter().enumerate().skip(first).map(signed).fold(1.0, f32::min)
}
