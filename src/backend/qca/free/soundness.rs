//! Whether a layout is sound, judged by the full engines alone.

use fastrand::Rng;

use crate::backend::qca::design::Design;
use crate::backend::qca::sim::{Kinks, QcaEngine, Simulator, System, Trace, test_vectors, vector};
use crate::base::Result;
use crate::logic::word::mask;
use crate::network::Mig;
use crate::search::Context;
use crate::tech::QcaModel;

/// Up to this many inputs, every vector is tried after every other.
const ALL_CHANGES: usize = 4;
/// Up to this many, all vectors are tried in turn and then shuffled. It makes no more than 256 either way.
const TWO_ORDERS: usize = 7;

/// An engine, and its temperature in kelvin if it has one.
pub type Condition = (QcaEngine, f64);

pub struct Judge<'a> {
    pub model: &'a QcaModel,
    /// The quickest first.
    pub conditions: Vec<Condition>,
    /// The first meets blank cells.
    pub vectors: Vec<Vec<bool>>,
    /// What the outputs must be for each.
    pub rows: Vec<Vec<bool>>,
}

fn sequence(inputs: usize, seed: u64) -> Vec<Vec<bool>> {
    if inputs <= ALL_CHANGES {
        let count = 1 << inputs;
        let numbers = (0..count).flat_map(|a| [a].into_iter().chain((a + 1..count).flat_map(move |b| [a, b])));
        return numbers.chain([0]).map(|number| vector(inputs, number)).collect();
    }
    let mut shuffled = test_vectors(inputs, seed);
    let in_turn = if inputs <= TWO_ORDERS { shuffled.clone() } else { Vec::new() };
    Rng::with_seed(seed).shuffle(&mut shuffled);
    [in_turn, shuffled].concat()
}

impl<'a> Judge<'a> {
    pub fn new(source: &Mig, model: &'a QcaModel, warm: f64, seed: u64) -> Self {
        let vectors = sequence(source.input_count(), seed);
        let row = |vector: &Vec<bool>| {
            let words: Vec<u64> = vector.iter().map(|&value| mask(value)).collect();
            source.simulate(&words).into_iter().map(|word| word != 0).collect()
        };
        let cold = model.coherence.temperature;
        let mut conditions =
            vec![(QcaEngine::Bistable, cold), (QcaEngine::Coherence, warm), (QcaEngine::Coherence, cold)];
        conditions.dedup();
        Self { model, conditions, rows: vectors.iter().map(row).collect(), vectors }
    }

    /// Which vectors are tried, in words.
    pub fn coverage(&self) -> String {
        match self.vectors[0].len() {
            inputs @ ..=ALL_CHANGES => format!("all {} vectors, each after every other", 1 << inputs),
            inputs @ ..=TWO_ORDERS => format!("all {} vectors, in two orders", 1 << inputs),
            8 => "all 256 vectors, in a seeded order".into(),
            _ => "256 seeded vectors".into(),
        }
    }

    pub fn is_exhaustive(&self) -> bool {
        self.vectors[0].len() <= 8
    }

    pub fn system(&self, design: &Design, engine: QcaEngine) -> Result<System> {
        System::new(design, &mut Kinks::new(self.model, engine.radius(self.model)))
    }

    /// The least polarisation of an output, at its mid-hold `lag` cycles after each vector came; negative if it is wrong.
    fn strength(&self, trace: &Trace, output: usize, lag: usize) -> f32 {
        let signed = |(number, row): (usize, &Vec<bool>)| {
            let reading = trace.mid_hold(output, number * trace.hold + lag).polarization;
            if reading.is_nan() {
                -1.0
            } else if row[output] {
                reading
            } else {
                -reading
            }
        };
        self.rows.iter().enumerate().map(signed).fold(1.0, f32::min)
    }

    /// The weakest that any output is when a vector comes every `interval` cycles; `None` if the run was cut short.
    /// At an interval of `hold` outputs are read in the last cycle, and at a shorter one each after its own delay.
    pub fn weakest(
        &self,
        design: &Design,
        (engine, temperature): Condition,
        [interval, hold]: [usize; 2],
        context: &Context,
    ) -> Option<f32> {
        let system = self.system(design, engine).ok()?;
        let mut simulator = Simulator::new(&system, self.model, engine, interval, context);
        (simulator.depth, simulator.coherence.temperature) = (hold, temperature);
        let flush = std::iter::repeat_n(self.vectors.last()?, hold.div_ceil(interval) - 1);
        let trace = simulator.run(&self.vectors.iter().chain(flush).cloned().collect::<Vec<_>>())?;
        let lags = if interval == hold { hold - 1..hold } else { 0..hold };
        let best = |output| lags.clone().map(|lag| self.strength(&trace, output, lag)).fold(-1.0, f32::max);
        Some((0..system.outputs.len()).map(best).fold(1.0, f32::min))
    }

    pub fn is_enough(&self, weakest: f32) -> bool {
        f64::from(weakest) >= self.model.physics.min_polarization
    }

    /// The weakest output under each condition, if it is strong enough under all.
    pub fn passes(&self, design: &Design, timing: [usize; 2], context: &Context) -> Option<Vec<f32>> {
        let under =
            |&condition| self.weakest(design, condition, timing, context).filter(|&weakest| self.is_enough(weakest));
        self.conditions.iter().map(under).collect()
    }
}
