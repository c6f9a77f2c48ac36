//! Running a circuit for many steps.

use std::collections::VecDeque;
use std::ops::Range;
use std::path::Path;
use std::time::Duration;

use super::simulate::evaluate;
use super::values::{assign, buses, or_zero};
use super::vectors::with_settings;
use super::{Values, Vectors};
use crate::base::files::{Rendered, extension, write_rendered};
use crate::base::text::{counted, shown};
use crate::base::{Error, Result};
use crate::io::waveform::{self, Role, Track};
use crate::network::Circuit;
use crate::search::{Context, Monitor, Stop};
use crate::step;

/// Steps times signals, in the part of a run that is kept.
const MAX_KEPT_VALUES: usize = 1 << 30;

/// What to run. Start from the default, which is one step, and set the fields that matter.
///
/// ```
/// use majmap::{Circuit, StepOptions, Vectors};
/// let mut options = StepOptions::default();
/// options.vectors = Some(Vectors::from_bytes(b"a,b\n1,2\n3,0xF")?);
/// assert_eq!(Circuit::read("gen:adder:4")?.run(&options)?.outputs(1).get("s"), Some(18));
/// # Ok::<(), majmap::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct StepOptions {
    /// A row of inputs for each step.
    pub vectors: Option<Vectors>,
    /// Without vectors, how many steps to take.
    pub steps: Option<usize>,
    /// `NAME=VALUE` for inputs that stay as they are, and for the start of registers.
    pub settings: Vec<String>,
    /// Keep only this many of the last steps.
    pub keep: Option<usize>,
    /// Stop after this long.
    pub time_limit: Option<Duration>,
    /// Shows progress, and can cancel the call.
    pub monitor: Monitor,
}

/// The signals of a run, step by step. Steps are counted from 0, and clock inputs are left out.
///
/// ```
/// use majmap::{Circuit, Format, StepOptions};
/// let toggle = Circuit::from_bytes(b"OUTPUT(q)\nq = DFF0(n)\nn = NOT(q)", Format::Bench)?;
/// let mut options = StepOptions::default();
/// options.steps = Some(3);
/// let run = toggle.run(&options)?;
/// assert_eq!((run.outputs(2).get("q"), run.state.get("q")), (Some(0), Some(1)));
/// # Ok::<(), majmap::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Waveform {
    /// The steps that were taken and kept; at least one.
    pub steps: Range<usize>,
    /// The registers after the last step.
    pub state: Values,
    /// What the outputs show then, under the last inputs: those that one more step would give.
    pub outputs_after: Values,
    /// Whether all steps were taken.
    pub stop: Stop,
    /// What had to be assumed.
    pub warnings: Vec<String>,
    title: String,
    /// Of the inputs, the registers and the outputs; a frame has their values in that order.
    names: [Vec<String>; 3],
    frames: VecDeque<Vec<bool>>,
}

const ROLES: [Role; 3] = [Role::Input, Role::Register, Role::Output];

/// The inputs of each row, and the state at the start.
fn stimulus(
    circuit: &Circuit,
    options: &StepOptions,
    warnings: &mut Vec<String>,
) -> Result<(Vec<Vec<bool>>, Vec<bool>)> {
    let mut held = assign(&circuit.logic_inputs(), &options.settings)?;
    let starts = held.split_off(circuit.inputs.len());
    let rows =
        options.vectors.as_ref().map_or(Ok(vec![vec![None; held.len()]]), |rows| rows.assign(&circuit.inputs))?;
    let (mut rows, is_clock) = (with_settings(rows, &held, &circuit.inputs)?, step::clock_inputs(circuit));
    for (input, name) in circuit.inputs.iter().enumerate().filter(|&(input, _)| is_clock[input]) {
        if rows[0][input].is_some() {
            warnings.push(format!("`{}` is a clock, so each step is one cycle of it, whatever its value", shown(name)));
        }
        rows.iter_mut().for_each(|row| row[input] = row[input].or(Some(false)));
    }
    or_zero(&circuit.inputs, &rows[0], warnings);
    let starts: Vec<_> = starts.iter().zip(&circuit.latches).map(|(given, latch)| given.or(latch.initial)).collect();
    if let Some(first) = starts.iter().position(Option::is_none) {
        let (unknown, name) = (starts.iter().filter(|start| start.is_none()).count(), &circuit.latches[first].name);
        let registers = counted(unknown, "register");
        warnings
            .push(format!("no start value is known for {registers}, the first being `{}`; 0 is taken", shown(name)));
    }
    let known = |values: &Vec<Option<bool>>| values.iter().map(|&value| value == Some(true)).collect();
    Ok((rows.iter().map(known).collect(), known(&starts)))
}

impl Circuit {
    /// Runs the circuit step by step. In each the outputs follow from the inputs and the state, and then all registers
    /// change at once. Clock inputs need no values; other inputs without one are 0.
    ///
    /// ```
    /// use majmap::{Circuit, StepOptions};
    /// let mut options = StepOptions::default();
    /// options.settings = vec!["a=1".into(), "b=1".into()];
    /// assert_eq!(Circuit::read("expr:y = a & b")?.run(&options)?.outputs(0).get("y"), Some(1));
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn run(&self, options: &StepOptions) -> Result<Waveform> {
        let count = match (&options.vectors, options.steps) {
            (Some(_), Some(_)) => return Err(Error::input("option `steps` cannot go with option `vectors`")),
            (Some(vectors), None) => vectors.steps(),
            (None, steps) => steps.unwrap_or(1),
        };
        let kept = options.keep.unwrap_or(count).min(count);
        if kept == 0 {
            return Err(Error::input("a run has at least one step"));
        } else if kept.saturating_mul(self.network.input_count() + self.outputs.len() + 64) > MAX_KEPT_VALUES {
            return Err(Error::input(format!("{kept} steps of this circuit are past the limit of what is kept, 1 GB")));
        }
        let (context, mut warnings) = (Context::new(0, options.time_limit, &options.monitor), Vec::new());
        context.monitor.stage("simulating");
        let (rows, mut state) = stimulus(self, options, &mut warnings)?;
        warnings.extend(step::step_rule(self));
        let (logic, is_clock) = (step::stepped(self)?.network.to_mig(), step::clock_inputs(self));
        let data: Vec<usize> = (0..self.inputs.len()).filter(|&input| !is_clock[input]).collect();
        let (mut frames, mut taken) = (VecDeque::new(), 0);
        for _ in [0].into_iter().chain(context.rounds(count - 1)) {
            let row = &rows[taken % rows.len()];
            let mut outputs = evaluate(&logic, &[&row[..], &state].concat());
            let present = std::mem::replace(&mut state, outputs.split_off(self.outputs.len()));
            if frames.len() == kept {
                frames.pop_front();
            }
            frames.push_back(data.iter().map(|&input| row[input]).chain(present).chain(outputs).collect());
            taken += 1;
        }
        let registers: Vec<String> = self.latches.iter().map(|latch| latch.name.clone()).collect();
        let inputs = data.iter().map(|&input| self.inputs[input].clone()).collect();
        let mut after = evaluate(&logic, &[&rows[(taken - 1) % rows.len()][..], &state].concat());
        after.truncate(self.outputs.len());
        Ok(Waveform {
            outputs_after: Values::new(self.outputs.clone(), after),
            steps: taken - frames.len()..taken,
            state: Values::new(registers.clone(), state),
            stop: context.stop(),
            warnings,
            title: if self.name.is_empty() { "top".into() } else { self.name.clone() },
            names: [inputs, registers, self.outputs.clone()],
            frames,
        })
    }
}

impl Waveform {
    fn bits(&self, part: usize, step: usize) -> &[bool] {
        let start: usize = self.names[..part].iter().map(Vec::len).sum();
        &self.frames[step - self.steps.start][start..start + self.names[part].len()]
    }

    /// The inputs in one of [`Self::steps`].
    ///
    /// ```
    /// use majmap::{Circuit, StepOptions};
    /// assert_eq!(Circuit::read("expr:!a")?.run(&StepOptions::default())?.inputs(0).settings(), ["a=0"]);
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn inputs(&self, step: usize) -> Values {
        Values::new(self.names[0].clone(), self.bits(0, step).to_vec())
    }

    /// The registers as one of [`Self::steps`] begins.
    ///
    /// ```
    /// use majmap::{Circuit, Format, StepOptions};
    /// let toggle = Circuit::from_bytes(b"OUTPUT(q)\nq = DFF1(n)\nn = NOT(q)", Format::Bench)?;
    /// assert_eq!(toggle.run(&StepOptions::default())?.registers(0).settings(), ["q=1"]);
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn registers(&self, step: usize) -> Values {
        Values::new(self.names[1].clone(), self.bits(1, step).to_vec())
    }

    /// The outputs in one of [`Self::steps`].
    ///
    /// ```
    /// use majmap::{Circuit, StepOptions};
    /// assert_eq!(Circuit::read("expr:y = !a")?.run(&StepOptions::default())?.outputs(0).settings(), ["y=1"]);
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn outputs(&self, step: usize) -> Values {
        Values::new(self.names[2].clone(), self.bits(2, step).to_vec())
    }

    fn tracks(&self) -> Vec<Track> {
        let mut tracks = Vec::new();
        for (part, role) in ROLES.into_iter().enumerate() {
            for bus in buses(&self.names[part]) {
                let mut changes: Vec<(usize, Vec<bool>)> = Vec::new();
                for step in self.steps.clone() {
                    let bits = bus.positions.iter().map(|&position| self.bits(part, step)[position]);
                    if changes.last().is_none_or(|last| !bits.clone().eq(last.1.iter().copied())) {
                        changes.push((step, bits.collect()));
                    }
                }
                tracks.push(Track { name: bus.name.to_owned(), role, is_bus: bus.is_bus, changes });
            }
        }
        tracks
    }

    /// The file with the extension `svg` or `vcd`.
    ///
    /// ```
    /// use majmap::{Circuit, StepOptions};
    /// let run = Circuit::read("expr:!a")?.run(&StepOptions::default())?;
    /// assert!(run.to_file("vcd")?.bytes.starts_with(b"$comment") && run.to_file("png").is_err());
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn to_file(&self, extension: &str) -> Result<Rendered> {
        Rendered::by(|warnings| match extension {
            "svg" => Ok(waveform::svg(&self.title, &self.tracks(), self.steps.clone(), warnings).into_bytes()),
            "vcd" => Ok(waveform::vcd(&self.title, &self.tracks(), self.steps.clone()).into_bytes()),
            _ => Err(Error::input("waveforms are written as .svg or .vcd")),
        })
    }

    /// Writes each path in the format of its extension, all or none. Returns the warnings, each led by its path.
    ///
    /// ```
    /// use majmap::{Circuit, StepOptions};
    /// let folder = tempfile::tempdir().unwrap();
    /// Circuit::read("expr:!a")?.run(&StepOptions::default())?.write(&[folder.path().join("a.svg")])?;
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn write(&self, paths: &[impl AsRef<Path>]) -> Result<Vec<String>> {
        write_rendered(paths, |path| self.to_file(&extension(path)))
    }
}
