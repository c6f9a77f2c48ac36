//! The checks that `map` runs on a layout.

use super::check::{Recovered, pins_of, recover, snap};
use super::cost::Figures;
use super::design::{Design, origin};
use super::pace::Pace;
use super::sim::{Kinks, LANES, QcaEngine, Simulator, System, test_vectors};
use super::{Placed, cells};
use crate::backend::Checked;
use crate::base::text::shown;
use crate::base::{Effort, Error, Result};
use crate::logic::word::mask;
use crate::network::Mig;
use crate::search::Context;
use crate::tech::QcaModel;

/// Larger layouts are checked on the cells that the writer is given, as their text would take gigabytes.
const MAX_CELLS_AS_TEXT: u64 = 20_000;

/// The cells times samples times rounds of vectors that a simulation may take.
fn simulation_work(effort: Effort) -> u64 {
    match effort {
        Effort::Fast => 2_000_000,
        Effort::Default => 6_000_000,
        Effort::High => 400_000_000,
    }
}

/// The vectors that a layout of tiles can be simulated on at this effort.
pub(super) fn affordable_vectors(figures: &Figures, model: &QcaModel, context: &Context) -> usize {
    let samples = figures.hold_cycles as u64 * u64::from(model.physics.samples_per_cycle);
    LANES * (simulation_work(context.effort) / (figures.cells * samples).max(1)) as usize
}

pub(super) fn verify(placed: &Placed, context: &Context) -> Result<Checked> {
    let design =
        (placed.figures.cells <= MAX_CELLS_AS_TEXT).then(|| Design::parse(&placed.text("qca")?)).transpose()?;
    let logic = design_rules(placed, design.as_ref())?;
    let source = if design.is_some() { "read back from the .qca text" } else { "as emitted" };
    let rules = format!(
        "design rules: hold on all {} cells, {source}; the logic was recovered from them",
        placed.figures.cells
    );

    let mut vectors = test_vectors(placed.request.inputs.len(), context.seed);
    let affordable = affordable_vectors(&placed.figures, &placed.model, context);
    if affordable < vectors.len() {
        fastrand::Rng::with_seed(context.seed).shuffle(&mut vectors);
        vectors.truncate(affordable);
    }
    let context = context.for_checks();
    context.monitor.stage("simulating");
    let design = design.filter(|_| !vectors.is_empty());
    let weakest = design.map(|design| simulate(placed, &design, &logic, &vectors, &context));
    let simulation = match weakest.transpose()?.flatten() {
        Some(weakest) => {
            let is_all = placed.request.inputs.len() < 32 && vectors.len() == 1 << placed.request.inputs.len();
            let which = if is_all { format!("all {}", vectors.len()) } else { format!("{} seeded", vectors.len()) };
            let rate = if placed.request.pace == Pace::FullRate { ", at one a cycle" } else { "" };
            format!("bistable simulation: right on {which} vectors{rate}, with polarisation at least {weakest:.3}")
        }
        None => "bistable simulation: not run, as it would take too long; `majmap sim` runs it on a .qca file".into(),
    };
    Ok(Checked {
        logic: logic.into(),
        checks: [rules, simulation].into_iter().chain(placed.request.pins.check_line()).collect(),
    })
}

/// The logic of cells that keep the rules and match the reported figures.
pub(super) fn design_rules(placed: &Placed, design: Option<&Design>) -> Result<Mig> {
    let (inputs, outputs, geometry) =
        (placed.request.inputs.len(), placed.request.outputs.len(), &placed.model.geometry);
    let Recovered { logic, size, cells, inner_pin } = match design {
        Some(design) => {
            recover(snap(design, geometry, origin(geometry), placed.request.labels())?.into_iter(), inputs, outputs)
        }
        None => recover(cells::cells(&placed.layout), inputs, outputs),
    }?;
    if (size, cells) != ((placed.layout.width, placed.layout.height), placed.figures.cells) {
        return Err(Error::rejected("the cells do not have the reported count or bounding box"));
    }
    let (plan, has_staircase) = (&placed.request.pins, placed.request.pace == Pace::FullRate);
    if !plan.is_empty() || has_staircase {
        pins_of(cells::cells(&placed.layout), cells::SIDE, inputs, outputs).check(plan, has_staircase)?;
    }
    inner_pin.filter(|_| !has_staircase).map_or(Ok(logic), Err)
}

/// Holds each vector for the reported time, or at full rate for a cycle. Returns the weakest polarisation if all outputs agree with `logic`;
/// `None` if the deadline came first.
pub(super) fn simulate(
    placed: &Placed,
    design: &Design,
    logic: &Mig,
    vectors: &[Vec<bool>],
    context: &Context,
) -> Result<Option<f32>> {
    let system = System::new(design, &mut Kinks::new(&placed.model, placed.model.physics.radius))?;
    let hold = placed.figures.hold_cycles;
    let interval = if placed.request.pace == Pace::FullRate { 1 } else { hold };
    let simulator =
        Simulator { depth: hold, ..Simulator::new(&system, &placed.model, QcaEngine::Bistable, interval, context) };
    let pins = system.inputs.iter().chain(&system.outputs).map(|pin| &pin.name);
    if system.inputs.len() != placed.request.inputs.len()
        || !pins.eq(placed.request.inputs.iter().chain(&placed.request.outputs))
    {
        return Err(Error::rejected("the .qca text does not list the pins in the order of the ports"));
    }
    let (least, mut weakest) = (placed.model.physics.min_polarization, 1.0f32);
    let flushed: Vec<Vec<bool>> = vectors.iter().cycle().take(vectors.len() + hold / interval - 1).cloned().collect();
    let Some(trace) = simulator.run(&flushed) else { return Ok(None) };
    for (number, vector) in vectors.iter().enumerate() {
        let readings = (0..placed.request.outputs.len())
            .map(|output| trace.mid_hold(output, number * interval + hold - 1).polarization);
        let expected = logic.simulate(&vector.iter().map(|&value| mask(value)).collect::<Vec<_>>());
        for ((name, word), reading) in placed.request.outputs.iter().zip(expected).zip(readings) {
            let strength = if word == 0 { -reading } else { reading };
            if strength.is_nan() || f64::from(strength) < least {
                let bits: String = vector.iter().map(|&value| if value { '1' } else { '0' }).collect();
                return Err(Error::rejected(format!(
                    "in the bistable model, output `{}` has polarisation {reading:+.3} on inputs {bits}, where it should be logic {}, \
                     at a strength of {least} or more",
                    shown(name),
                    word & 1
                )));
            }
            weakest = weakest.min(strength);
        }
    }
    Ok(Some(weakest))
}
