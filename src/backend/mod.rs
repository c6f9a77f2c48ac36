//! Mapping: pick the library's back end, let it build, and check what it built.

pub(crate) mod cells;
mod costs;
mod emitted;
mod job;
pub(crate) mod majority;
mod mapping;
pub(crate) mod memory;
mod options;
pub(crate) mod qca;
mod timing;

use std::time::Instant;

pub(crate) use costs::{CellPower, Costs, Details, Summary};
pub(crate) use job::{Artefact, Built, Checked, Job, Recovered};
pub use mapping::{BlockCost, DeviceCost, Mapping, extensions};
pub use options::MapOptions;

use crate::base::text::shown;
use crate::base::{Error, Result};
use crate::network::{Circuit, History};
use crate::prove::{self, Budget, Outcome, Pairing, Verdict};
use crate::search::Stop;
use crate::step;
use crate::tech::{MapGoal, Model, Tech};

/// Optimises `circuit` for `tech`, maps it, and checks the result against the circuit.
///
/// A result that breaks a rule of the technology, or differs from the circuit, is an error.
///
/// ```
/// use majmap::{Circuit, MapOptions, Tech, Verdict};
///
/// let mapping = majmap::map(&Circuit::read("tt:E8")?, &Tech::load("qca")?, &MapOptions::default())?;
/// assert_eq!(mapping.verdict, Verdict::Equivalent);
/// assert!(mapping.render("qca")?.starts_with(b"[VERSION]"));
/// # Ok::<(), majmap::Error>(())
/// ```
pub fn map(circuit: &Circuit, tech: &Tech, options: &MapOptions) -> Result<Mapping> {
    mappings(&Job::new(circuit, tech, options)?).map(|mut one| one.remove(0))
}

/// The trade of area against delay, from one search: mappings by rising delay and falling area, each checked as by
/// [`map`]. They are the best found. It takes a majority or cell library.
///
/// ```
/// use majmap::{Circuit, MapOptions, Tech};
///
/// let front = majmap::pareto(&Circuit::read("gen:adder:4")?, &Tech::load("swd")?, &MapOptions::default())?;
/// assert!(front.windows(2).all(|pair| pair[0].delay < pair[1].delay && pair[0].area > pair[1].area));
/// # Ok::<(), majmap::Error>(())
/// ```
pub fn pareto(circuit: &Circuit, tech: &Tech, options: &MapOptions) -> Result<Vec<Mapping>> {
    options::check_timed("pareto", tech)?;
    let goal = tech.goal(Some(MapGoal::AreaDelay))?;
    mappings(&Job { wants_front: true, goal, ..Job::new(circuit, tech, options)? })
}

/// The front if the job wants it, and else the one best result.
fn mappings(given: &Job) -> Result<Vec<Mapping>> {
    let (start, &Job { circuit, tech, options, .. }) = (Instant::now(), given);
    if options.crossings.is_some() && !tech.model.has_free_cells() {
        return Err(Error::input("option `crossings` needs a library of free cells, such as `qca-free`"));
    }
    for (option, is_given) in [("pin", !options.pins.is_empty()), ("full_rate", options.full_rate)] {
        if is_given && !matches!(tech.model, Model::Qca(_)) {
            return Err(Error::input(format!("option `{option}` needs a QCA library, such as `qca` or `qca-free`")));
        }
    }
    let (form, form_note) = buildable(circuit, tech, options.sequential)?;
    let job = form.as_ref().map_or_else(|| given.clone(), |form| given.with_circuit(form));
    job.context.monitor.stage("mapping");
    let results = match &tech.model {
        Model::Majority(model) => majority::map(&job, model)?,
        Model::Cells(model) => cells::map(&job, model)?,
        Model::Qca(model) => vec![qca::map(&job, model)?],
        Model::Memory(model) => vec![memory::map(&job, model)?],
    };
    let results = timing::in_time(&job, results)?;
    let chosen = if job.wants_front { timing::front(results) } else { vec![timing::best(job.goal, results)] };
    let remarks: Vec<String> = form_note.into_iter().chain(job.arrivals.note(circuit, tech)).collect();
    chosen.into_iter().map(|built| finished(circuit, &job, built, &remarks, start)).collect()
}

/// Checks a result and works out its figures. `circuit` is as it was given, before the job changed its form.
fn finished(circuit: &Circuit, job: &Job, built: Built, remarks: &[String], start: Instant) -> Result<Mapping> {
    let Job { tech, options, .. } = *job;
    let Built { area, delay, period, energy, mut devices, details, mut notes, artefact, histories } = built;
    let is_checked = !options.no_verify && job.context.for_checks().allows(artefact.checking_time());
    let (verdict, checks) =
        if is_checked { verify(job, &*artefact, histories)? } else { (Verdict::Unchecked, Vec::new()) };
    if !is_checked && !options.no_verify {
        notes.push("the result is too large to be checked within the time limit".into());
    }
    notes.extend_from_slice(remarks);
    if !circuit.latches.is_empty() && !options.sequential {
        notes.push(format!(
            "the figures are for the logic between the {} latch(es), and leave those out; option `sequential` builds them",
            circuit.latches.len()
        ));
    }
    let stop = job.context.stop();
    let time_limit_hit = stop == Stop::TimeLimit;
    if time_limit_hit {
        notes.push("the time limit was hit, so this is the best result found until then".into());
    }
    let units = tech.units().clone();
    let (area, energy) = (units.area.as_ref().map(|_| area), units.energy.as_ref().map(|_| energy));
    for device in &mut devices {
        (device.area, device.energy) = (area.and(device.area), energy.and(device.energy));
    }
    let [delay, period] = [delay, period].map(|time| units.delay.as_ref().map(|_| time));
    let costs = Costs { area, delay, energy, ..Costs::default() }.with_period(period, &units);
    let mut figures = serde_json::json!(details).as_object().cloned().unwrap_or_default();
    figures.insert("throughput_mops".into(), costs.throughput_mops().into());
    Ok(Mapping {
        tech: tech.name().to_owned(),
        kind: tech.kind(),
        goal: job.goal,
        verdict,
        area,
        delay,
        energy,
        power: costs.power(),
        adp: costs.adp(),
        throughput_mops: costs.throughput_mops(),
        registers: options.sequential.then_some(circuit.latches.len()),
        units,
        devices,
        figures,
        checks,
        notes,
        time_limit_hit,
        stop,
        seconds: start.elapsed().as_secs_f64(),
        details,
        extensions: tech.extensions(),
        artefact,
    })
}

/// The circuit in the form that this kind of library can hold, if it has to change, and a note on that.
/// Netlists keep their clocks and resets. Programs and layouts have none, and get logic in their place.
fn buildable(circuit: &Circuit, tech: &Tech, sequential: bool) -> Result<(Option<Circuit>, Option<String>)> {
    let resets = circuit
        .has_resets()
        .then(|| "asynchronous resets are logic here, and act in each step in which they are on".to_owned());
    Ok(match tech.model {
        Model::Majority(_) | Model::Cells(_) => (circuit.has_resets().then(|| circuit.with_resets_first()), None),
        _ if sequential => (
            Some(step::clockless(circuit)?),
            step::step_rule(circuit).into_iter().chain(resets).reduce(|a, b| format!("{a}; {b}")),
        ),
        _ => (circuit.has_resets().then(|| step::synchronised(circuit)).transpose()?, resets),
    })
}

/// The verdict, and a line for each check that ran.
fn verify(job: &Job, artefact: &dyn Artefact, histories: Vec<History>) -> Result<(Verdict, Vec<String>)> {
    job.context.monitor.stage("checking the result");
    let Checked { logic, mut checks } = artefact.check(job)?;
    let budget = Budget::of(&job.context.for_checks());
    let verdict = match logic {
        Recovered::Simulated { is_exhaustive } => {
            let (verdict, line) = match is_exhaustive {
                true if job.registers() > 0 => {
                    (Verdict::Equivalent, "logic: equal to the source on every transition after a reset, by simulation")
                }
                true => (Verdict::Equivalent, "logic: equal to the source on every vector, by simulation"),
                false => (Verdict::Unknown, "logic: simulation agrees with the source; there is no proof"),
            };
            checks.push(line.into());
            checks.extend(job.options.audit.then(|| "audit: not run, as the verdict rests on no proof".into()));
            return Ok((verdict, checks));
        }
        Recovered::Logic(mut logic) => {
            logic.history = History::nearest(histories, &logic);
            prove::verify(job.circuit, &logic, "mapped", &budget)?
        }
        Recovered::Circuit(mut recovered) => {
            recovered.network.history = History::nearest(histories, &recovered.network.to_mig());
            verify_registers(job.circuit, &recovered, &budget)?
        }
    };
    checks.push(match verdict {
        Verdict::Equivalent if job.registers() > 0 => {
            "logic: outputs and next states proved equal to the source".into()
        }
        Verdict::Equivalent => "logic: proved equal to the source".into(),
        _ => "logic: simulation agrees with the source, but the proof ran out of budget".into(),
    });
    checks.extend(job.options.audit.then(|| "audit: the logic was put to CaDiCaL alone".into()));
    Ok((verdict, checks))
}

fn verify_registers(source: &Circuit, recovered: &Circuit, budget: &Budget) -> Result<Verdict> {
    budget.context.monitor.stage("proving");
    let differs = |how: String| Error::rejected(format!("the mapped result differs from the circuit{how}"));
    if source.latches.iter().zip(&recovered.latches).any(|(old, new)| old.initial != new.initial) {
        return Err(differs(" in a start value".into()));
    }
    match prove::check(source, recovered, Pairing::ByPosition, budget) {
        Ok(Outcome::Different { output, .. }) => {
            Err(differs(format!(" at output `{}`", shown(&source.logic_outputs()[output]))))
        }
        Ok(outcome) => Ok(outcome.verdict()),
        Err(error) => Err(differs(format!(": {error}"))),
    }
}
