//! Tiles that the router has placed: under a clock that runs in all four directions, or timed for full rate.

mod tiles;

use std::collections::BTreeMap;
use std::sync::Arc;

use super::cells::SIDE;
use super::check::{follow, pins_of, snap};
use super::cost::{self, Figures};
use super::design::{Design, origin};
use super::drawing::{self, Figure, FigureOptions};
use super::pace::Pace;
use super::place::Objective;
use super::route::{Netlist, Task, route};
use super::soundness::{Judge, Trial};
use super::verify::affordable_vectors;
use super::{Request, SHIFTED_CLOCK, fgl, netlists};
use crate::backend::{Artefact, Built, Checked, Job, Recovered};
use crate::base::{Error, Result};
use crate::io::fgl::{GateLayout, Operation, TileGate};
use crate::layout::{Scheme, Side};
use crate::network::Mig;
use crate::tech::{QcaModel, TileEnergies};
use tiles::{Routed, Tiles};

/// The router's time grows faster than the gates or the pins, and is minutes at this many.
const MAX_GATES: usize = 150;
/// By effort: the routers that start on a small circuit, and their work for each gate and in all.
const ROUTING: [(usize, u64, u64); 3] =
    [(4, 600_000, 60_000_000), (24, 9_000_000, 300_000_000), (32, 24_000_000, 2_000_000_000)];
/// A wire that has to be long enough for a step takes so many times the work.
const STEPS_WORK: u64 = 4;
/// Above this many gates, fewer routers start.
const SMALL_GATES: usize = 12;
/// A majority gate has few tiles to choose from, and counts as this many others when netlists are ranked.
const MAJORITY_WEIGHT: usize = 3;

struct Clocked {
    gates: GateLayout,
    design: Design,
    figures: Figures,
    request: Request,
    model: QcaModel,
    style: FigureOptions,
}

fn within_limit(count: usize, what: &str, scheme: Scheme, excess: usize) -> Result<()> {
    if count <= excess * MAX_GATES {
        return Ok(());
    }
    Err(Error::input(format!(
        "the circuit has {count} {what}, and the {} clock is laid out for at most {MAX_GATES}; 2DDWave takes larger \
         ones, without loops and with inputs north or west and outputs east or south",
        scheme.name
    )))
}

/// `None` if the wires could not be routed in so many `retries`.
pub(super) fn map(
    job: &Job,
    model: &QcaModel,
    request: &Request,
    scheme: Scheme,
    retries: usize,
) -> Result<Option<Built>> {
    let source = job.circuit.network.to_mig().cleaned();
    if request.outputs.is_empty() || request.inputs.is_empty() && job.registers() == 0 {
        return Err(Error::input(format!("a layout on the {} clock needs an input and an output", scheme.name)));
    }
    within_limit(request.inputs.len() + request.outputs.len(), "pins", scheme, 1)?;
    within_limit(source.size() + job.registers(), "gates", scheme, netlists::HOPELESS_EXCESS)?;
    let scheme = if request.pace == Pace::FullRate { scheme.for_inputs_from(0) } else { scheme };
    let fabric = Tiles::new(scheme, Objective(job.goal));
    let majority_gates = model.majority_gates && fabric.holds_majorities();
    let mut netlists = netlists::candidates(&source, job, &QcaModel { majority_gates, ..model.clone() });
    let weight = |mig: &Mig| {
        mig.gates().map(|gate| if mig.fanins(gate)[0].is_constant() { 1 } else { MAJORITY_WEIGHT }).sum::<usize>()
    };
    if netlists.iter().all(|mig| weight(mig) > mig.size()) {
        netlists.extend(netlists::candidates(&source, job, &QcaModel { majority_gates: false, ..model.clone() }));
    }
    netlists.sort_by_cached_key(weight);
    let (gates, least) = (netlists[0].size(), weight(&netlists[0]));
    within_limit(gates, "gates", scheme, 1)?;

    let (starts, a_gate, most) = job.context.by_effort(ROUTING);
    let starts = (starts * SMALL_GATES / gates.max(SMALL_GATES)).max(2);
    let task = |mig: &Mig| {
        let (netlist, pins) = (Netlist::of(mig, job.registers(), true), request.pins.clone());
        Arc::new(Task { netlist, fabric: fabric.clone(), pins, wired: None, pace: request.pace })
    };
    // Majority gates may find no tiles that suit them, so netlists without any always take part.
    let close = |has_majorities: bool| {
        let kind = netlists.iter().filter(move |mig| (weight(mig) > mig.size()) == has_majorities);
        let least = if has_majorities { least } else { kind.clone().next().map_or(0, weight) };
        kind.filter(move |mig| weight(mig) <= least + least / 4 + 1)
    };
    let mixed = close(true).take(starts / 3 + 1).collect::<Vec<_>>();
    let plain = close(false).cycle().take(starts - mixed.len());
    let tasks: Vec<_> = mixed.into_iter().chain(plain).map(task).collect();
    let work = (a_gate * gates.max(2) as u64).min(most) * if request.pace == Pace::Steps { STEPS_WORK } else { 1 };
    let Some(Routed { mut gates, timing: [hold, interval, zones] }) =
        route(&tasks, starts, work, retries, &job.context).into_iter().next()
    else {
        return Ok(None);
    };
    gates.name = job.circuit.name.clone();
    let pins = gates.gates.iter_mut().filter(|gate| matches!(gate.operation, Operation::Input | Operation::Output));
    pins.zip(request.inputs.iter().chain(&request.outputs)).for_each(|(pin, label)| pin.name = label.clone());
    let design = Design::of_gates(&gates, &model.geometry)?;
    let interval = if request.waits_for_outputs { hold } else { interval };
    let census = census(&gates, &model.energies.unwrap_or_default());
    let figures = Figures::new(census, design.cells.len() as u64, [hold, interval, zones], model);
    let (size, request, style) = (gates.size, request.clone(), job.options.figure);
    let clocked = Clocked { gates, design, figures: figures.clone(), request, model: model.clone(), style };
    Ok(Some(Built {
        histories: netlists.iter().map(Mig::as_origin).collect(),
        ..figures.built(size, model, Arc::new(clocked))
    }))
}

fn census(layout: &GateLayout, energies: &TileEnergies) -> Vec<cost::Entry> {
    let (mut tiles, mut readers) = (BTreeMap::<_, Vec<usize>>::new(), vec![Vec::new(); layout.gates.len()]);
    for (position, gate) in layout.gates.iter().enumerate() {
        tiles.entry(gate.spot).or_default().push(position);
        gate.drivers.iter().for_each(|&driver| readers[driver].push(gate.spot));
    }
    let device = |own: &Vec<usize>| {
        let (TileGate { operation, spot, drivers, .. }, readers) = (&layout.gates[own[0]], &readers[own[0]]);
        match operation {
            _ if own.len() > 1 => ("crossing", energies.crossing),
            Operation::Input => ("input", energies.pin),
            Operation::Output => ("output", energies.pin),
            Operation::And => ("and", energies.and_or),
            Operation::Or => ("or", energies.and_or),
            // The library's figure is for this gate and two wires.
            Operation::Majority => ("majority", (energies.majority - 2.0 * energies.wire).max(energies.and_or)),
            Operation::Not
                if Side::towards(layout.gates[drivers[0]].spot, *spot) == Side::towards(*spot, readers[0]) =>
            {
                ("inverter", energies.inverter)
            }
            Operation::Not => ("bent_inverter", energies.bent_inverter),
            _ if readers.len() > 1 => ("fanout", energies.fanout),
            _ => ("wire", energies.wire),
        }
    };
    let entry = |(name, energy), count: usize| cost::Entry { name, energy, devices: count as u64, tiles: count as u64 };
    let empty = Some(layout.size.0 * layout.size.1 - tiles.len()).filter(|&count| count > 0);
    tiles.values().map(|own| entry(device(own), 1)).chain(empty.map(|count| entry(("empty", 0.0), count))).collect()
}

impl Artefact for Clocked {
    fn render(&self, extension: &str, warnings: &mut Vec<String>) -> Result<Vec<u8>> {
        let Self { gates, figures, .. } = self;
        let text = match extension {
            "qca" => self.design.to_qca(),
            "fgl" => {
                warnings.extend((self.request.pace == Pace::FullRate).then(|| SHIFTED_CLOCK.to_owned()));
                let mut text = String::new();
                fgl::write_gates(&mut text, gates).map_err(|error| Error::input(error.to_string()))?;
                text
            }
            _ => {
                let mut caption = vec![format!("{} × {} tiles, {}", gates.size.0, gates.size.1, gates.clock)];
                caption.extend(drawing::caption(figures.cells, figures.area, Some(figures.latency_cycles)));
                drawing::cells(&self.design, &Figure { name: &gates.name, caption, options: self.style }, None)
            }
        };
        Ok(text.into_bytes())
    }

    fn check(&self, job: &Job) -> Result<Checked> {
        let Self { figures, request, model, .. } = self;
        let (design, geometry) = (Design::parse(&self.design.to_qca())?, &model.geometry);
        let cells = snap(&design, geometry, origin(geometry), request.labels())?;
        let (inputs, outputs) = (request.inputs.len(), request.outputs.len());
        let followed = follow(&cells, inputs, outputs, request.pace == Pace::Steps)?;
        let pins = pins_of(cells.iter().copied(), SIDE, inputs, outputs);
        if (pins.size, cells.len() as u64) != (self.gates.size, figures.cells) {
            return Err(Error::rejected("the cells do not have the reported count or bounding box"));
        }
        pins.check(&request.pins, false)?;
        let rules = format!("design rules: hold on all {} cells, read back from the .qca text", cells.len());
        let mut checks = vec![rules + if followed.is_some() { "; the logic was recovered from them" } else { "" }];
        if followed
            .as_ref()
            .is_some_and(|found| found.hold > figures.hold_cycles || found.interval > figures.interval_cycles)
        {
            return Err(Error::rejected("the paths through the cells are slower than reported"));
        }

        let (source, context) = (job.circuit.network.to_mig(), job.context.for_checks());
        context.monitor.stage("simulating");
        let trial = match request.pace {
            Pace::Steps => Trial::of_steps(&source, job.registers(), context.seed)?,
            _ => Trial::of_vectors(&source, affordable_vectors(figures, model, &context).max(1), context.seed),
        };
        let judge = Judge::bistable(model, request.pace, trial);
        let is_exhaustive = match judge.strengths(&design, figures.hold_cycles, &context) {
            Some(strengths) => {
                checks.extend(judge.lines(&strengths));
                judge.trial.is_exhaustive
            }
            None if context.should_stop() => {
                checks.push("bistable simulation: not run, as the time ran out".into());
                false
            }
            None => return Err(Error::rejected("in the bistable model, an output is wrong or too weakly polarised")),
        };
        checks.extend(request.pins.check_line());
        Ok(Checked {
            logic: followed.map_or(Recovered::Simulated { is_exhaustive }, |found| found.logic.into()),
            checks,
        })
    }
}
