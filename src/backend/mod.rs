//! Mapping: pick the library's back end, let it build, and check what it built.

pub(crate) mod cells;
mod job;
pub(crate) mod majority;
mod mapping;
pub(crate) mod memory;
mod options;
pub(crate) mod qca;

use std::time::Instant;

pub(crate) use job::{Artefact, Built, Checked, Job};
pub(crate) use mapping::check_extension;
pub use mapping::{DeviceCost, Mapping, extensions};
pub use options::MapOptions;

use crate::base::text::shown;
use crate::base::{Error, Result};
use crate::network::Circuit;
use crate::prove::{Budget, Outcome, Verdict, equivalence};
use crate::tech::{Model, Tech};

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
    let start = Instant::now();
    let job = Job::new(circuit, tech, options)?;
    let built = match &tech.model {
        Model::Majority(model) => majority::map(&job, model),
        Model::Cells(model) => cells::map(&job, model),
        Model::Qca(model) => qca::map(&job, model),
        Model::Plim(model) => memory::plim::map(&job, model),
    };
    let Built { area, delay, period, energy, mut devices, mut figures, mut notes, artefact } = built?;
    let is_checked = !options.no_verify && job.context.for_checks().allows(artefact.checking_time());
    let (verdict, checks) = if is_checked { verify(&job, &*artefact)? } else { (Verdict::Unchecked, Vec::new()) };
    if !is_checked && !options.no_verify {
        notes.push("the result is too large to be checked within the time limit".into());
    }
    if !circuit.latches.is_empty() {
        notes.push(format!(
            "the figures are for the logic between the {} latch(es), and leave those out",
            circuit.latches.len()
        ));
    }
    let time_limit_hit = job.context.was_stopped();
    if time_limit_hit {
        notes.push("the time limit was hit, so this is the best result found until then".into());
    }
    let units = tech.units().clone();
    let (area, energy) = (units.area.as_ref().map(|_| area), units.energy.as_ref().map(|_| energy));
    for device in &mut devices {
        (device.area, device.energy) = (area.and(device.area), energy.and(device.energy));
    }
    let period = Some(period).filter(|&period| period > 0.0);
    let power = energy.zip(period).map(|(energy, period)| energy / period);
    let is_physical = units.delay.as_deref() == Some("ns");
    figures.push(("throughput_mops", period.filter(|_| is_physical).map(|period| 1000.0 / period).into()));
    Ok(Mapping {
        tech: tech.name().to_owned(),
        kind: tech.kind(),
        goal: job.goal,
        verdict,
        area,
        delay: units.delay.as_ref().map(|_| delay),
        energy,
        power,
        adp: area.zip(power).map(|(area, power)| area * delay * power),
        units,
        devices,
        figures: figures.into_iter().map(|(key, value)| (key.to_owned(), value)).collect(),
        checks,
        notes,
        time_limit_hit,
        seconds: start.elapsed().as_secs_f64(),
        artefact,
    })
}

/// The verdict, and a line for each check that ran.
fn verify(job: &Job, artefact: &dyn Artefact) -> Result<(Verdict, Vec<String>)> {
    let Checked { logic, mut checks } = artefact.check(job)?;
    let (circuit, source) = (job.circuit, job.circuit.network.to_mig());
    if (logic.input_count(), logic.outputs().len()) != (source.input_count(), source.outputs().len()) {
        return Err(Error::rejected("the mapped result does not have the circuit's ports"));
    }
    let budget = Budget::of(&job.context.for_checks());
    let outcome = equivalence(&source, &logic, circuit.dont_cares.as_ref(), &budget);
    checks.push(match outcome {
        Outcome::Equivalent => "logic: proved equal to the source".into(),
        Outcome::Unknown => "logic: simulation agrees with the source, but the proof ran out of budget".into(),
        Outcome::Different { output, .. } => {
            let name = shown(&circuit.logic_outputs()[output]);
            return Err(Error::rejected(format!("the mapped result differs from the circuit at output `{name}`")));
        }
    });
    Ok((outcome.verdict(), checks))
}
