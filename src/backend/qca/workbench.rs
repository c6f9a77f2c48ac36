//! All that can be asked of a design, whoever drew it.

use std::collections::BTreeSet;
use std::sync::OnceLock;

use super::behaviour::{Behaviour, simulated};
use super::design::{Design, DrawnTile, Function, origin};
use super::drawing::{self, Figure, FigureOptions, Overlay};
use super::sim::{Defect, Expectation, Kinks, QcaEngine, Simulator, Surroundings, System, Timing, pins};
use super::tile::TileLayout;
use super::{cost, qca_file, recognise};
use crate::base::text::rounded;
use crate::base::{Error, Result};
use crate::network::{Circuit, Mig, Network};
use crate::search::Context;
use crate::tech::QcaModel;

/// Of the outputs over one run, at 4 bytes each.
const MAX_RECORDED: usize = 1 << 28;

/// Its methods give `None` if they were cut short.
pub(crate) struct Workbench<'a> {
    design: Design,
    model: &'a QcaModel,
    engine: QcaEngine,
    context: &'a Context,
    system: System,
    /// If the design is all tiles, and keeps their rules.
    tiled: Option<(TileLayout, Mig)>,
    timing: OnceLock<Timing>,
    pub inputs: Vec<String>,
    pub outputs: Vec<String>,
}

/// The reading of each output for each vector.
pub(crate) type Table = Vec<Vec<f32>>;

impl Design {
    /// The cells, the square micrometres of their bounding box, and the layers that hold any.
    pub fn size(&self) -> (usize, f64, usize) {
        let [left, top, right, bottom] = self.bounds();
        let layers: BTreeSet<usize> = self.cells.iter().map(|site| site.layer).collect();
        (self.cells.len(), (right - left) * (bottom - top) / 1e6, layers.len())
    }

    pub fn to_qca(&self) -> String {
        let mut text = String::new();
        let _ = qca_file::write(&mut text, self);
        text
    }
}

impl<'a> Workbench<'a> {
    pub fn new(mut design: Design, model: &'a QcaModel, engine: QcaEngine, context: &'a Context) -> Result<Self> {
        let system = System::new(&design, &mut Kinks::new(model, engine.radius(model)))?;
        let [inputs, outputs] = [Function::Input, Function::Output].map(|function| {
            let pins = pins(&design, function);
            pins.iter().for_each(|pin| pin.cells.iter().for_each(|&cell| design.cells[cell].label = pin.name.clone()));
            pins.into_iter().map(|pin| pin.name).collect::<Vec<_>>()
        });
        let tiled = recognise::tiles(&design, model, [&inputs, &outputs]);
        if let Some((layout, _)) = tiled.as_ref().filter(|_| design.tiles.is_empty()) {
            let tiles = layout.used().map(|(spot, tile)| DrawnTile::new(spot, layout.scheme.zone(spot), tile));
            design.note_tiles(tiles, origin(&model.geometry), model.geometry.pitch);
        }
        Ok(Self { design, model, engine, context, system, tiled, timing: OnceLock::new(), inputs, outputs })
    }

    pub fn design(&self) -> &Design {
        &self.design
    }

    /// In the bistable engine, whichever was chosen: it is the quicker, and warmth cannot blur it.
    pub fn timing(&self) -> &Timing {
        self.timing.get_or_init(|| {
            self.context.monitor.stage("timing");
            let kinks = || Kinks::new(self.model, self.model.physics.radius);
            let other =
                (self.engine != QcaEngine::Bistable).then(|| System::new(&self.design, &mut kinks()).ok()).flatten();
            let system = other.as_ref().unwrap_or(&self.system);
            let simulator = Simulator::by_paths(system, self.model, QcaEngine::Bistable, self.context);
            match &self.tiled {
                Some((layout, _)) => {
                    Timing { interval: Some(cost::standing_cycles(layout)), ..simulator.timing_by_paths() }
                }
                None => simulator.timing(!self.design.tiles.is_empty()),
            }
        })
    }

    /// Of the slowest output, in cycles.
    pub fn latency(&self) -> Option<f64> {
        self.timing().latencies.iter().copied().reduce(f64::max)
    }

    fn simulator(&self, hold: usize, stage: &str) -> Simulator<'_> {
        let mut simulator = Simulator::new(&self.system, self.model, self.engine, hold, self.context);
        simulator.depth = self.timing().hold;
        self.context.monitor.stage(stage);
        simulator
    }

    /// Holds each vector in turn. The waveform, if one is asked for, is of this very run.
    pub fn run(&self, vectors: &[Vec<bool>], hold: usize, draws: bool) -> Result<Option<(Table, Option<String>)>> {
        let mut simulator = self.simulator(hold, "simulating");
        let cycles = vectors.len().saturating_mul(hold);
        if draws {
            simulator.points_a_cycle = drawing::waveform_points(&self.system, cycles)?;
        }
        if cycles.saturating_mul(simulator.points_a_cycle * self.outputs.len()) > MAX_RECORDED {
            return Err(Error::input(format!("the outputs of {cycles} cycles would take over 1 GB; run fewer")));
        }
        let Some(trace) = simulator.run(vectors) else { return Ok(None) };
        let waveform = draws.then(|| drawing::waveforms(&simulator, vectors, &trace));
        Ok(Some(((0..vectors.len()).map(|vector| trace.row(vector)).collect(), waveform)))
    }

    /// The logic of tiles is read from their cells, unless it `must_simulate`.
    pub fn behaviour(&self, must_simulate: bool) -> Option<Behaviour> {
        let Some((_, logic)) = self.tiled.as_ref().filter(|_| !must_simulate) else {
            return simulated(&self.simulator(self.timing().hold, "simulating"), &self.inputs, &self.outputs);
        };
        let circuit = Circuit::new("", self.inputs.clone(), self.outputs.clone(), Network::from_mig(logic, |_| false));
        Some(Behaviour { circuit, vectors: None, flaw: None })
    }

    /// Of each cell, in meV a cycle. It is always found in the coherence-vector engine.
    pub fn heat(&self, vectors: &[Vec<bool>]) -> Result<Option<Vec<f64>>> {
        let system = System::new(&self.design, &mut Kinks::new(self.model, self.model.coherence.radius))?;
        Ok(Simulator { system: &system, ..self.simulator(1, "measuring energy") }.heat(vectors))
    }

    /// Calls `judge` with what the sound layout gives. One with feedback is run twice, and judged on the second pass,
    /// since its first state is chance.
    fn judged<T>(
        &self,
        simulator: &Simulator,
        vectors: &[Vec<bool>],
        judge: impl FnOnce(&Expectation) -> Option<T>,
    ) -> Result<Option<T>> {
        let lead = if self.timing().has_feedback { vectors } else { &[] };
        let all = [lead, vectors].concat();
        match simulator.expectation(&all, lead.len()) {
            Some(sound) if sound.rows.iter().flatten().all(Option::is_none) => {
                Err(Error::rejected("no output has a logic value even in the sound layout, so nothing can spoil it"))
            }
            sound => Ok(sound.and_then(|sound| judge(&sound))),
        }
    }

    /// For each cell, the share of its defects that change an output. `displacement` is in nanometres.
    pub fn criticality(
        &self,
        defect: Defect,
        displacement: f64,
        vectors: &[Vec<bool>],
        hold: usize,
    ) -> Result<Option<Vec<f64>>> {
        let (simulator, radius) = (self.simulator(hold, "trying defects"), self.engine.radius(self.model));
        let neighbours = System::new(&self.design, &mut Kinks::new(self.model, radius + displacement))?;
        let kinks = Kinks::new(self.model, radius);
        let around = Surroundings { design: &self.design, neighbours: &neighbours, kinks: &kinks, displacement };
        self.judged(&simulator, vectors, |sound| simulator.criticality(defect, &around, sound))
    }

    /// In kelvin: up to where the coherence-vector engine gives what it gives at the temperature `cold`.
    pub fn highest_temperature(&self, cold: f64, vectors: &[Vec<bool>], hold: usize) -> Result<Option<f64>> {
        let system = System::new(&self.design, &mut Kinks::new(self.model, self.model.coherence.radius))?;
        let mut simulator =
            Simulator { system: &system, engine: QcaEngine::Coherence, ..self.simulator(hold, "warming") };
        simulator.coherence.temperature = cold;
        self.judged(&simulator, vectors, |sound| simulator.highest_temperature(sound))
    }

    fn draw(&self, name: &str, options: FigureOptions, finding: Option<String>, overlay: Option<&Overlay>) -> String {
        let (cells, area, _) = self.design.size();
        let caption = finding.into_iter().chain(drawing::caption(cells as u64, area, self.latency())).collect();
        drawing::cells(&self.design, &Figure { name, caption, options }, overlay)
    }

    pub fn figure(&self, name: &str, options: FigureOptions) -> String {
        self.draw(name, options, None, None)
    }

    pub fn heat_map(&self, name: &str, options: FigureOptions, heat: &[f64]) -> String {
        let (total, most) = (heat.iter().sum(), heat.iter().copied().fold(f64::MIN_POSITIVE, f64::max));
        let finding = format!("{} meV a cycle at {} K", rounded(total, 3), self.model.coherence.temperature);
        let meaning = |value| format!("{} meV", rounded(value, 2));
        self.draw(name, options, Some(finding), Some(&Overlay { values: heat, most, meaning: &meaning }))
    }

    pub fn defect_map(
        &self,
        name: &str,
        options: FigureOptions,
        defect: Defect,
        shares: &[f64],
        finding: String,
    ) -> String {
        let meaning = |share: f64| match defect {
            _ if share == 0.0 => "tolerated".to_owned(),
            Defect::Missing if share < 1.0 => String::new(),
            Defect::Missing => "critical".to_owned(),
            Defect::Displaced => format!("critical in {} of 4 directions", 4.0 * share),
        };
        self.draw(name, options, Some(finding), Some(&Overlay { values: shares, most: 1.0, meaning: &meaning }))
    }

    /// The centre in nanometres, and the layer, of each cell.
    pub fn places(&self) -> impl Iterator<Item = (f64, f64, usize)> {
        self.design.cells.iter().map(|site| (site.x, site.y, site.layer))
    }
}
