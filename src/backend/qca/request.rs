//! What a job asks of any QCA layout: its pins, and how vectors follow each other.

use rustc_hash::FxHashSet;

use super::pace::Pace;
use super::pins::PinPlan;
use crate::backend::Job;
use crate::base::{Error, Result};

#[derive(Clone, Default)]
pub(super) struct Request {
    /// The labels of the pins. Registers that are built have none.
    pub inputs: Vec<String>,
    pub outputs: Vec<String>,
    pub pins: PinPlan,
    pub pace: Pace,
    /// A vector needs the outputs of the one before, as those are its state.
    pub waits_for_outputs: bool,
}

impl Request {
    pub fn of(job: &Job, notes: &mut Vec<String>) -> Result<Self> {
        let pace = match (job.registers(), job.options.full_rate) {
            (0, false) => Pace::Held,
            (0, true) => Pace::FullRate,
            (_, false) => Pace::Steps,
            _ => {
                return Err(Error::input(
                    "option `full_rate` and option `sequential` exclude each other, as a step lasts as long as its loops",
                ));
            }
        };
        let mut names = [job.circuit.logic_inputs(), job.circuit.logic_outputs()];
        names.iter_mut().for_each(|names| names.truncate(names.len() - job.registers()));
        let pins = PinPlan::new(&job.options.pins, [&names[0], &names[1]])?;
        let [inputs, outputs] = labels(names, notes);
        if pace == Pace::Steps && job.circuit.latches.iter().any(|latch| latch.initial.is_some()) {
            notes.push("a layout cannot be loaded with a start value; only its inputs can set its registers".into());
        }
        let waits_for_outputs = !job.circuit.latches.is_empty() && pace != Pace::FullRate;
        Ok(Self { inputs, outputs, pins, pace, waits_for_outputs })
    }

    pub fn labels(&self) -> [&[String]; 2] {
        [&self.inputs, &self.outputs]
    }
}

/// A label is one line of a file, and names one cell.
fn labels(names: [Vec<String>; 2], notes: &mut Vec<String>) -> [Vec<String>; 2] {
    let (mut taken, mut renamed) = (FxHashSet::default(), Vec::new());
    let mut label = |name: String| {
        let mut label = name.trim().replace(char::is_control, "_");
        while label.is_empty() || !taken.insert(label.clone()) {
            label.push_str("_out");
        }
        renamed.extend((label != name).then(|| label.clone()));
        label
    };
    let labels = names.map(|names| names.into_iter().map(&mut label).collect());
    if let Some(first) = renamed.first() {
        notes.push(format!(
            "{} pin(s) got another name, as labels must be unique; the first is `{first}`",
            renamed.len()
        ));
    }
    labels
}
