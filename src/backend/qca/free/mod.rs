//! Layouts of single cells, each cell in a clock zone of its own. Only a sound one is handed back.

mod chain;
mod figures;
mod find;
mod from_tiles;
mod lattice;
mod layout;
mod physics;
mod polish;
mod search;

use std::sync::Arc;

use super::Request;
use super::check::pins_of;
use super::design::{CHARGE, Design};
use super::drawing::{self, Figure, FigureOptions};
use super::netlists::{self, HOPELESS_EXCESS};
use super::pace::Pace;
use super::sim::{Defect, LANES};
use super::soundness::{Judge, Trial};
use crate::backend::{Artefact, Built, Checked, Details, DeviceCost, Job, Recovered};
use crate::base::text::rounded;
use crate::base::{Error, Result};
use crate::network::Mig;
use crate::tech::{FreeLayout, QcaModel};
use figures::Bench;
use find::Finder;
use layout::{Layout, Objective};
use physics::Physics;

/// The most vectors for the coherence-vector engine, which are all changes of four inputs.
const VECTORS: usize = 256;
/// By effort, what the bistable engine may take to try more changes, in cells times cycles of eight runs.
const LONGER_TRIAL: [usize; 3] = [0, 300_000, 2_000_000];
/// Past so many cells times cycles of the hold, a few vectors come first, since most refusals show on those.
const SCREENED_WORK: usize = 20_000;
const SCREENING_VECTORS: usize = 16;
/// Layouts that the engines are asked about, before the call gives up.
const MAX_TRIED: usize = 10;
/// By this factor a layout's margins are raised each time that the engines refuse it, up to the second.
const MENDING: f32 = 2.0;
const MAX_MARGIN: f32 = 4.0;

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
    /// By bridges on a third layer, as tiles do.
    Multilayer,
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

fn judge<'a>(
    source: &Mig,
    job: &Job,
    model: &'a QcaModel,
    free: FreeLayout,
    (pace, vectors): (Pace, usize),
) -> Result<Judge<'a>> {
    let trial = match pace {
        Pace::Steps => Trial::of_steps(source, job.registers(), job.context.seed)?,
        _ => Trial::of_vectors(source, vectors, job.context.seed),
    };
    Ok(Judge::in_both_engines(model, pace, trial, free.temperature))
}

/// Every change of vector, where that is more than the judge has and takes little time.
fn longer_trial(source: &Mig, job: &Job, layout: &Layout, pace: Pace) -> Option<Trial> {
    let most = job.context.by_effort(LONGER_TRIAL) * LANES / (layout.cells.len() * layout.hold_cycles);
    let changes = 1usize.checked_shl(2 * source.input_count() as u32)?;
    (pace != Pace::Steps && (VECTORS + 1..=most).contains(&changes))
        .then(|| Trial::of_vectors(source, most, job.context.seed))
}

pub(super) fn map(job: &Job, model: &QcaModel, free: FreeLayout, request: &Request) -> Result<Built> {
    let (source, mut notes) = (job.circuit.network.to_mig().cleaned(), Vec::new());
    let (inputs, outputs) = (&request.inputs, &request.outputs);
    if outputs.is_empty() {
        return Err(Error::input("the circuit has no output, so there is nothing to lay out"));
    }
    within_limit(inputs.len() + outputs.len() + job.registers(), "pins and registers", free, 1)?;
    within_limit(source.size(), "gates", free, HOPELESS_EXCESS)?;
    let netlists = netlists::candidates(&source, job, model);
    within_limit(netlists.iter().map(|mig| mig.size()).min().unwrap_or(0), "gates", free, 1)?;

    let [screen, judge] =
        [SCREENING_VECTORS, VECTORS].map(|most| judge(&source, job, model, free, (request.pace, most)));
    let (screen, mut judge, context) = (screen?, judge?, job.context.for_checks());
    // What is judged is what a reader of the file gets.
    let judged = |judge: &Judge, layout: &Layout| {
        pins_of(layout.cells(), 1, inputs.len(), outputs.len()).check(&request.pins, false).ok()?;
        let design =
            Design::parse(&Design::on_grid(layout.cells(), request.labels(), &model.geometry).to_qca()).ok()?;
        let strengths = judge.strengths(&design, layout.hold_cycles, &context)?;
        Some((design, strengths))
    };
    let finder = Finder { job, model, request, source: &source, physics: &Physics::new(model, free.temperature) };
    let mut layouts = finder.layouts(&netlists);
    layouts.extend(finder.searched(&|layout| judged(&judge, layout).is_some()));
    // Each comes with the margin at which it is polished again, should the engines refuse it.
    let (mut layouts, mut tried): (Vec<_>, _) = (layouts.into_iter().map(|layout| (layout, MENDING)).collect(), 0);
    let mut sturdier = finder.sturdier(&netlists);
    let (layout, (design, strengths)) = loop {
        if layouts.is_empty() && (1..MAX_TRIED).contains(&tried) {
            layouts.extend(sturdier.next().map(|layout| (layout, MENDING)));
        }
        let score = |at: &usize| Objective(job.goal).score(&layouts[*at].0);
        let best = (0..layouts.len()).min_by(|a, b| score(a).total_cmp(&score(b)));
        let Some((layout, margin)) = best.filter(|_| tried < MAX_TRIED).map(|best| layouts.remove(best)) else {
            return Err(nothing_sound(job, tried, free));
        };
        context.monitor.stage("simulating");
        judge.longer = longer_trial(&source, job, &layout, request.pace);
        let is_screened =
            layout.cells.len() * layout.hold_cycles > SCREENED_WORK && screen.trial.len() < judge.trial.len();
        if (!is_screened || judged(&screen, &layout).is_some())
            && let Some(passed) = judged(&judge, &layout)
        {
            break (layout, passed);
        }
        tried += 1;
        if margin <= MAX_MARGIN {
            layouts.extend(finder.mended(&layout, margin).map(|mended| (mended, MENDING * margin)));
        }
    };

    let bench = Bench { judge: &judge, design: &design, hold: layout.hold_cycles, context: &context };
    let energy_mev = bench.energy().ok_or_else(|| nothing_sound(job, 0, free))?;
    let interval = match request.pace {
        Pace::FullRate => Some(1),
        _ if request.waits_for_outputs => Some(layout.hold_cycles),
        _ => bench.interval(),
    };
    let warm = free.temperature.max(model.coherence.temperature);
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
    let sound = Sound {
        name: job.circuit.name.clone(),
        caption: drawing::caption(cells as u64, area, Some(layout.latency_cycles)),
        style: job.options.figure,
        checks: judge.lines(&strengths).into_iter().chain(request.pins.check_line()).collect(),
        is_exhaustive: judge.trial.is_exhaustive,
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
        let text = if extension == "qca" { self.design.to_qca() } else { drawing::cells(&self.design, &figure, None) };
        Ok(text.into_bytes())
    }

    fn check(&self, _: &Job) -> Result<Checked> {
        Ok(Checked { logic: Recovered::Simulated { is_exhaustive: self.is_exhaustive }, checks: self.checks.clone() })
    }
}
