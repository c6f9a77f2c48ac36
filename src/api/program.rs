//! Reading, checking and running a program for a resistive memory.

use std::path::Path;

use super::values::assign;
use super::{CheckOptions, Simulation, StepOptions, Waveform};
use crate::backend::memory::{Listing, names, picture};
use crate::base::text::decode;
use crate::base::{Error, Result};
use crate::network::{Circuit, Latch, Mig, Network};
use crate::tech::{Machine, TechKind};

/// A `.plim`, `.xbar` or `.magic` program.
///
/// ```
/// use majmap::{Circuit, MapOptions, Program, Tech};
/// let text = majmap::map(&Circuit::read("tt:8")?, &Tech::load("rram")?, &MapOptions::default())?.render("plim")?;
/// assert_eq!(Program::from_bytes(&text)?.cells(), 3);
/// # Ok::<(), majmap::Error>(())
/// ```
#[derive(Debug)]
pub struct Program {
    listing: Listing,
    /// The file that errors name.
    origin: Option<String>,
}

/// What one instruction reads and writes; `None` where that rests on a cell's unknown first content.
///
/// ```
/// use majmap::Program;
/// let program = Program::from_bytes(b".plim 1\n.cells 2\n.input a 0\n.output y 1\nRM3 0 1 @1\nRM3 1 @0 @1")?;
/// let first = &program.trace(&["a=1"])?[0];
/// assert_eq!((first.line, first.operands[2], first.result), (5, None, Some(false)));
/// # Ok::<(), majmap::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TraceStep {
    /// Its line in the text, counted from 1.
    pub line: usize,
    /// As it is written.
    pub instruction: String,
    /// P, Q and Z before it runs, or a NOR's operands and destination; all `None` for other instructions.
    pub operands: [Option<bool>; 3],
    /// The first of `contents`, which is Z afterwards.
    pub result: Option<bool>,
    /// Afterwards, from bit 0 on: a crossbar's register if it reads, or its word. Else the cells that it writes.
    pub contents: Vec<Option<bool>>,
}

impl Program {
    /// Reads a file.
    ///
    /// ```
    /// use majmap::Program;
    /// assert!(Program::read(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/xor.plim"))?.cells() > 2);
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Ok(Self { listing: Listing::read(path.as_ref())?, origin: Some(path.as_ref().display().to_string()) })
    }

    /// Reads the contents of a file.
    ///
    /// ```
    /// use majmap::Program;
    /// assert!(Program::from_bytes(b".plim 1").is_err(), "it does not count its cells");
    /// ```
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        Ok(Self { listing: Listing::parse(&decode(bytes))?, origin: None })
    }

    /// How many cells it uses, those of its inputs among them.
    ///
    /// ```
    /// use majmap::Program;
    /// let program = Program::from_bytes(b".plim 1\n.cells 2\n.input a 0\n.output y 1\nRM3 0 1 @1\nRM3 1 @0 @1")?;
    /// assert_eq!(program.cells(), 2);
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn cells(&self) -> usize {
        self.listing.program.array.cells
    }

    /// The kind of library whose machine runs it.
    ///
    /// ```
    /// use majmap::{Program, TechKind};
    /// assert_eq!(Program::from_bytes(b".xbar 1\n.size 1 4")?.kind(), TechKind::Crossbar);
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn kind(&self) -> TechKind {
        match self.listing.program.array.machine {
            Machine::Plim => TechKind::Plim,
            Machine::Crossbar => TechKind::Crossbar,
            Machine::Magic => TechKind::Magic,
        }
    }

    /// A picture of its cells against time.
    ///
    /// ```
    /// assert!(majmap::Program::from_bytes(b".magic 1\n.cells 1")?.to_svg().starts_with("<svg"));
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn to_svg(&self) -> String {
        picture(self.origin.as_deref().unwrap_or("program"), &self.listing.program)
    }

    /// The circuit that it computes, found by symbolic execution. A broken rule of the machine is an error.
    ///
    /// ```
    /// use majmap::{CheckOptions, Program};
    /// let program = Program::from_bytes(b".plim 1\n.cells 2\n.input a 0\n.output y 1\nRM3 0 1 @1\nRM3 1 @0 @1")?;
    /// assert_eq!(program.to_circuit(&CheckOptions::default())?.stats().inverters, 1);
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn to_circuit(&self, options: &CheckOptions) -> Result<Circuit> {
        if !options.overwrite_inputs {
            self.check_inputs_are_kept()?;
        }
        let (program, network) = (&self.listing.program, Network::from_mig(&self.logic(options)?, |_| false));
        let stem = self.origin.as_ref().and_then(|path| Path::new(path).file_stem()).unwrap_or_default();
        let latches =
            program.states.iter().map(|state| Latch::on_global_clock(state.port.name.clone(), state.start)).collect();
        Ok(Circuit {
            latches,
            ..Circuit::new(stem.to_string_lossy(), names(&program.inputs), names(&program.outputs), network)
        })
    }

    /// Runs it on settings as [`Circuit::simulate`] takes them. `options` bound the proof that no output
    /// rests on an unknown first content.
    ///
    /// ```
    /// use majmap::{CheckOptions, Program};
    /// let program = Program::from_bytes(b".plim 1\n.cells 2\n.input a 0\n.output y 1\nRM3 0 1 @1\nRM3 1 @0 @1")?;
    /// assert_eq!(program.simulate(&["a=0"], &CheckOptions::default())?.outputs.get("y"), Some(1));
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn simulate(&self, settings: &[impl AsRef<str>], options: &CheckOptions) -> Result<Simulation> {
        let mut run =
            self.to_circuit(&CheckOptions { overwrite_inputs: true, ..options.clone() })?.simulate(settings)?;
        run.warnings.splice(..0, self.check_inputs_are_kept().err().map(|error| error.to_string()));
        Ok(run)
    }

    /// Runs it once for each step, as [`Circuit::run`] does a circuit.
    ///
    /// ```
    /// use majmap::{Program, StepOptions};
    /// let program = Program::from_bytes(b".plim 1\n.cells 2\n.input a 0\n.output y 1\nRM3 0 1 @1\nRM3 1 @0 @1")?;
    /// assert_eq!(program.run(&StepOptions::default())?.outputs(0).get("y"), Some(1));
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn run(&self, options: &StepOptions) -> Result<Waveform> {
        let (time_limit, monitor) = (options.time_limit, options.monitor.clone());
        let checking = CheckOptions { overwrite_inputs: true, time_limit, monitor, ..CheckOptions::default() };
        let mut run = self.to_circuit(&checking)?.run(options)?;
        run.warnings.extend(self.check_inputs_are_kept().err().map(|error| error.to_string()));
        Ok(run)
    }

    /// Every instruction of one run.
    ///
    /// ```
    /// use majmap::Program;
    /// let program = Program::from_bytes(b".plim 1\n.cells 2\n.input a 0\n.output y 1\nRM3 0 1 @1\nRM3 1 @0 @1")?;
    /// assert_eq!(program.trace(&["a=1"])?.len(), 2);
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn trace(&self, settings: &[impl AsRef<str>]) -> Result<Vec<TraceStep>> {
        let Listing { program, instruction_lines, .. } = &self.listing;
        let steps = program.trace(&self.pattern(settings)?).into_iter().zip(&program.instructions);
        let steps = steps.zip(instruction_lines).map(|((step, instruction), &line)| TraceStep {
            line,
            instruction: instruction.to_string(),
            operands: step.operands,
            result: step.contents.first().copied().flatten(),
            contents: step.contents,
        });
        Ok(steps.collect())
    }

    fn pattern(&self, settings: &[impl AsRef<str>]) -> Result<Vec<bool>> {
        let program = &self.listing.program;
        let given = assign(&program.sources().map(|port| port.name.clone()).collect::<Vec<_>>(), settings)?;
        let starts = program.inputs.iter().map(|_| None).chain(program.states.iter().map(|state| state.start));
        Ok(given.into_iter().zip(starts).map(|(given, start)| given.or(start) == Some(true)).collect())
    }

    fn logic(&self, options: &CheckOptions) -> Result<Mig> {
        self.listing.logic(&options.budget("executing")).map_err(|error| self.placed(error))
    }

    fn check_inputs_are_kept(&self) -> Result<()> {
        self.listing.check_inputs_are_kept().map_err(|error| self.placed(error))
    }

    fn placed(&self, error: Error) -> Error {
        self.origin.iter().fold(error, Error::in_file)
    }
}
