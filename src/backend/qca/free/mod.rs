//! Layouts of single cells on one layer, each cell in a clock zone of its own. Only a sound one is handed back.

mod figures;
mod find;
mod route;
mod search;
mod soundness;

use std::sync::Arc;

use super::cells::{Cell, Role};
use super::design::{CHARGE, Design};
use super::drawing::{self, Figure, FigureOptions};
use super::sim::{Defect, QcaEngine};
use super::{netlists, pin_labels};
use crate::backend::{Artefact, Built, Checked, Details, DeviceCost, Job, Recovered};
use crate::base::text::rounded;
use crate::base::{Error, Result};
use crate::tech::{FreeLayout, MapGoal, QcaModel};
use figures::Bench;
use soundness::Judge;

/// Optimisation is not expected to shrink a circuit by more than this.
const HOPELESS_EXCESS: usize = 4;
/// Layouts that the engines are asked about, before the call gives up.
const MAX_TRIED: usize = 8;

/// How the wires of a `qca-free` layout may cross.
///
/// ```
/// assert_eq!(majmap::MapOptions::default().crossings, None::<majmap::Crossings>);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Crossings {
    /// On one layer, two clock zones apart.
    Coplanar,
    /// Not at all.
    None,
}

#[derive(Clone)]
struct Layout {
    /// From column and row 0 on.
    cells: Vec<Cell>,
    crossings: usize,
    hold_cycles: usize,
    latency_cycles: f64,
}

impl Layout {
    /// The last output has its value in the zone that is relaxed `phase` quarter cycles after the inputs change, and
    /// the longest path passes `zones` zones.
    fn new(mut cells: Vec<Cell>, crossings: usize, phase: usize, zones: usize) -> Self {
        let (left, top) = cells.iter().fold((usize::MAX, usize::MAX), |(x, y), cell| (x.min(cell.x), y.min(cell.y)));
        cells.iter_mut().for_each(|cell| (cell.x, cell.y) = (cell.x - left, cell.y - top));
        Self { cells, crossings, hold_cycles: (phase + 2) / 4 + 1, latency_cycles: zones as f64 / 4.0 }
    }

    /// The last column and row.
    fn corner(&self) -> (usize, usize) {
        self.cells.iter().fold((0, 0), |(x, y), cell| (x.max(cell.x), y.max(cell.y)))
    }

    fn has_pins_on_border(&self) -> bool {
        let (right, bottom) = self.corner();
        let mut pins = self.cells.iter().filter(|cell| matches!(cell.role, Role::Input(_) | Role::Output(_)));
        pins.all(|pin| pin.x == 0 || pin.y == 0 || pin.x == right || pin.y == bottom)
    }
}

/// A goal in terms of what is known of a layout before it is simulated. Smaller is better.
#[derive(Clone, Copy)]
struct Objective(MapGoal);

impl Objective {
    fn score(self, layout: &Layout) -> f64 {
        let (right, bottom) = layout.corner();
        let (area, cells, delay) =
            (((right + 1) * (bottom + 1)) as f64, layout.cells.len() as f64, layout.latency_cycles);
        let tie = |figure: f64| figure / (figure + 1.0) / 4.0;
        match self.0 {
            MapGoal::Cells => cells + tie(area),
            MapGoal::Area => area + tie(cells),
            MapGoal::Crossings => layout.crossings as f64 + tie(cells),
            MapGoal::Delay => delay + tie(cells),
            MapGoal::AreaDelay => area * delay,
            MapGoal::Energy => cells * layout.hold_cycles as f64,
            MapGoal::Adp => area * delay * cells,
        }
    }
}

/// A layout that the engines have passed.
struct Sound {
    design: Design,
    name: String,
    caption: Vec<String>,
    style: FigureOptions,
    checks: Vec<String>,
    is_exhaustive: bool,
}

fn within_limit(count: usize, what: &str, free: FreeLayout, excess: usize) -> Result<()> {
    if count <= excess * free.max_gates {
        return Ok(());
    }
    Err(Error::input(format!(
        "the circuit has {count} {what}, and free cells are laid out for at most {}; the library `qca` takes larger ones",
        free.max_gates
    )))
}

pub(super) fn map(job: &Job, model: &QcaModel, free: FreeLayout) -> Result<Built> {
    let (source, mut notes) = (job.circuit.network.to_mig().cleaned(), Vec::new());
    if source.outputs().is_empty() {
        return Err(Error::input("the circuit has no output, so there is nothing to lay out"));
    }
    within_limit(source.input_count() + source.outputs().len(), "pins", free, 1)?;
    within_limit(source.size(), "gates", free, HOPELESS_EXCESS)?;
    let netlists = netlists::candidates(&source, job, model);
    within_limit(netlists.iter().map(|mig| mig.size()).min().unwrap_or(0), "gates", free, 1)?;

    let [inputs, outputs] = pin_labels(job.circuit, &mut notes);
    let (judge, context) = (Judge::new(&source, model, free.temperature, job.context.seed), job.context.for_checks());
    // What is judged is what a reader of the file gets.
    let judged = |layout: &Layout| {
        let design = Design::on_grid(layout.cells.iter().copied(), [&inputs, &outputs], &model.geometry);
        let design = Design::parse(&design.to_qca()).ok().filter(|_| layout.has_pins_on_border())?;
        let strengths = judge.passes(&design, [layout.hold_cycles; 2], &context);
        Some((design, strengths?))
    };
    let mut layouts = find::routed(&netlists, job);
    let score = |layout: &Layout| Objective(job.goal).score(layout);
    layouts.sort_by(|a, b| score(a).total_cmp(&score(b)));
    layouts.truncate(MAX_TRIED);
    if !job.options.no_opt {
        layouts.extend(find::searched(&source, job, model, free.temperature, &|layout| judged(layout).is_some()));
        layouts.sort_by(|a, b| score(a).total_cmp(&score(b)));
    }
    context.monitor.stage("simulating");
    let Some((layout, (design, strengths))) = layouts.iter().find_map(|layout| Some((layout, judged(layout)?))) else {
        return Err(nothing_sound(job, layouts.len(), free));
    };

    let bench = Bench { judge: &judge, design: &design, hold: layout.hold_cycles, context: &context };
    let energy_mev = bench.energy().ok_or_else(|| nothing_sound(job, 0, free))?;
    let (interval, warm) = (bench.interval(), free.temperature.max(model.coherence.temperature));
    let max_temperature_k = bench.highest_temperature(warm);
    let [tolerated_missing, tolerated_displaced] =
        [Defect::Missing, Defect::Displaced].map(|defect| bench.tolerated(defect));
    notes.extend(
        interval.is_none().then(|| "the interval is `hold_cycles`; no shorter one was tried at this effort".into()),
    );
    if [max_temperature_k, tolerated_missing, tolerated_displaced].contains(&None) {
        notes.push("the highest temperature or a tolerance of defects was not measured; `majmap sim` finds them from the .qca file".into());
    }
    let ((cells, area, layers), interval_cycles) = (design.size(), interval.unwrap_or(layout.hold_cycles));
    let energy = energy_mev * interval_cycles as f64 * CHARGE * 1e12;
    let line = |(&(engine, temperature), weakest): (&(QcaEngine, f64), f32)| {
        let engine = match engine {
            QcaEngine::Bistable => "bistable simulation".to_owned(),
            QcaEngine::Coherence => format!("coherence-vector simulation at {} K", rounded(temperature, 4)),
        };
        format!("{engine}: right on {}, with polarisation at least {weakest:.3}", judge.coverage())
    };
    let sound = Sound {
        name: job.circuit.name.clone(),
        caption: drawing::caption(cells as u64, area, Some(layout.latency_cycles)),
        style: job.options.figure,
        checks: judge.conditions.iter().zip(strengths).map(line).collect(),
        is_exhaustive: judge.is_exhaustive(),
        design,
    };
    Ok(Built {
        area,
        delay: layout.latency_cycles * model.clock_period,
        period: interval_cycles as f64 * model.clock_period,
        energy,
        devices: vec![DeviceCost { name: "cell".into(), count: cells as u64, area: Some(area), energy: Some(energy) }],
        details: Details::FreeQca {
            cells,
            layers,
            inputs: inputs.len(),
            outputs: outputs.len(),
            crossings: layout.crossings,
            latency_cycles: layout.latency_cycles,
            hold_cycles: layout.hold_cycles,
            interval_cycles,
            energy_mev,
            max_temperature_k,
            tolerated_missing,
            tolerated_displaced,
        },
        notes,
        artefact: Arc::new(sound),
        histories: Vec::new(),
    })
}

fn nothing_sound(job: &Job, tried: usize, free: FreeLayout) -> Error {
    let cause = match tried {
        _ if job.context.was_stopped() => "in the time given".into(),
        0 if job.options.crossings == Some(Crossings::None) => "without crossings".into(),
        0 => "as the wires could not be routed".into(),
        _ => format!("that works up to {} K", rounded(free.temperature, 4)),
    };
    Error::rejected(format!(
        "no sound layout was found {cause}; another `seed` or more `effort` may find one, or else the library `qca`"
    ))
}

impl Artefact for Sound {
    fn render(&self, extension: &str, _: &mut Vec<String>) -> Result<Vec<u8>> {
        let figure = Figure { name: &self.name, caption: self.caption.clone(), options: self.style };
        match extension {
            "qca" => Ok(self.design.to_qca().into_bytes()),
            "svg" => Ok(drawing::cells(&self.design, &figure, None).into_bytes()),
            _ => Err(Error::input("an .fgl file holds tiles, and free cells have none; write .qca or .svg")),
        }
    }

    fn check(&self, _: &Job) -> Result<Checked> {
        Ok(Checked { logic: Recovered::Simulated { is_exhaustive: self.is_exhaustive }, checks: self.checks.clone() })
    }
}
