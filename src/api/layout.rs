//! Reading and simulating a QCA layout.

use std::path::Path;
use std::time::Duration;

use super::Values;
use super::values::{assign, or_zero};
use crate::backend::qca::{Design, Simulator, test_vectors, waveforms};
use crate::base::text::{decode, read_bytes, shown};
use crate::base::{Error, Result};
use crate::search::{Context, Monitor, Stop};
use crate::tech::{Model, Tech};

const MAX_FILE_BYTES: u64 = 1 << 30;

/// A QCADesigner layout.
///
/// ```
/// use majmap::{Circuit, Layout, LayoutOptions, MapOptions, Tech};
/// let wire = majmap::map(&Circuit::read("expr:y = a")?, &Tech::load("qca")?, &MapOptions::default())?;
/// let layout = Layout::from_bytes(&wire.render("qca")?)?;
/// let run = layout.simulate(&["a=1"], &LayoutOptions::default())?;
/// assert!(run.warnings.is_empty());
/// # Ok::<(), majmap::Error>(())
/// ```
pub struct Layout {
    design: Design,
    /// The file that errors name.
    origin: Option<String>,
}

/// How to simulate a layout. Start from the default and set the fields that matter.
///
/// ```
/// use majmap::{Circuit, Layout, LayoutOptions, MapOptions, Tech};
/// let wire = majmap::map(&Circuit::read("expr:y = a")?, &Tech::load("qca")?, &MapOptions::default())?;
/// let layout = Layout::from_bytes(&wire.render("qca")?)?;
/// let mut options = LayoutOptions::default();
/// options.all = true;
/// assert_eq!(layout.simulate(&[""; 0], &options)?.readings.len(), 2);
/// # Ok::<(), majmap::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct LayoutOptions {
    /// The library that gives the physics; by default `qca`.
    pub tech: Option<Tech>,
    /// Run every input vector, or 256 seeded ones above 8 inputs, instead of the settings.
    pub all: bool,
    /// Hold each vector this many clock cycles; by default as long as the slowest path needs.
    pub cycles: Option<std::num::NonZeroU32>,
    /// Draw the inputs, outputs and clocks against time.
    pub waveform: bool,
    /// Of the vectors and of the order in which cells are swept.
    pub seed: u64,
    /// Give up after this long.
    pub time_limit: Option<Duration>,
    /// Shows progress, and can cancel the call.
    pub monitor: Monitor,
}

/// What a layout gave on one vector.
///
/// ```
/// use majmap::{Circuit, Layout, LayoutOptions, MapOptions, Tech};
/// let wire = majmap::map(&Circuit::read("expr:y = a")?, &Tech::load("qca")?, &MapOptions::default())?;
/// let layout = Layout::from_bytes(&wire.render("qca")?)?;
/// let run = layout.simulate(&["a=1"], &LayoutOptions::default())?;
/// assert!(run.readings[0].polarization[0] > 0.9);
/// # Ok::<(), majmap::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LayoutReading {
    /// The vector.
    pub inputs: Values,
    /// The sign of each polarisation.
    pub outputs: Values,
    /// Of each output, from -1 to 1.
    pub polarization: Vec<f64>,
}

/// The outcome of [`Layout::simulate`].
///
/// ```
/// use majmap::{Circuit, Layout, LayoutOptions, MapOptions, Stop, Tech};
/// let wire = majmap::map(&Circuit::read("expr:y = a")?, &Tech::load("qca")?, &MapOptions::default())?;
/// let layout = Layout::from_bytes(&wire.render("qca")?)?;
/// let run = layout.simulate(&["a=1"], &LayoutOptions::default())?;
/// assert_eq!((run.hold_cycles, run.stop), (1, Stop::Finished));
/// # Ok::<(), majmap::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct LayoutRun {
    /// One for each vector; none if the run was cut short.
    pub readings: Vec<LayoutReading>,
    /// The clock cycles for which each vector stood.
    pub hold_cycles: usize,
    /// As SVG, if it was asked for.
    pub waveform: Option<String>,
    /// Why the run ended.
    pub stop: Stop,
    /// What had to be assumed, and which outputs are weak.
    pub warnings: Vec<String>,
}

impl Layout {
    /// Reads a `.qca` file.
    ///
    /// ```
    /// use majmap::{Circuit, Layout, MapOptions, Tech};
    /// let wire = majmap::map(&Circuit::read("expr:y = a")?, &Tech::load("qca")?, &MapOptions::default())?;
    /// let folder = tempfile::tempdir().unwrap();
    /// wire.write(&[folder.path().join("wire.qca")])?;
    /// assert!(Layout::read(folder.path().join("wire.qca")).is_ok());
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let origin = path.as_ref().display().to_string();
        let layout =
            Self::from_bytes(&read_bytes(path.as_ref(), MAX_FILE_BYTES)?).map_err(|error| error.in_file(&origin))?;
        Ok(Self { origin: Some(origin), ..layout })
    }

    /// Reads the contents of a `.qca` file.
    ///
    /// ```
    /// use majmap::Layout;
    /// assert!(Layout::from_bytes(b"no layout").is_err());
    /// ```
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        Ok(Self { design: Design::parse(&decode(bytes))?, origin: None })
    }

    /// Runs the cells in the bistable model, on settings as [`crate::Circuit::simulate`] takes them.
    ///
    /// ```
    /// use majmap::{Circuit, Layout, LayoutOptions, MapOptions, Tech};
    /// let wire = majmap::map(&Circuit::read("expr:y = a")?, &Tech::load("qca")?, &MapOptions::default())?;
    /// let layout = Layout::from_bytes(&wire.render("qca")?)?;
    /// let run = layout.simulate(&["a=1"], &LayoutOptions::default())?;
    /// assert_eq!(run.readings[0].outputs.get("y"), Some(1));
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn simulate(&self, settings: &[impl AsRef<str>], options: &LayoutOptions) -> Result<LayoutRun> {
        let context = Context::new(options.seed, options.time_limit, &options.monitor);
        context.monitor.stage("simulating");
        let tech = options.tech.clone().map_or_else(|| Tech::load("qca"), Ok)?;
        let Model::Qca(model) = &tech.model else {
            return Err(Error::input(format!(
                "a layout needs a library of kind `qca`, and `{}` is not one",
                tech.name()
            )));
        };
        let placed = |error| self.origin.iter().fold(error, Error::in_file);
        let mut simulator = Simulator::new(&self.design, model).map_err(placed)?;
        simulator.hold = options.cycles.map_or(simulator.hold, |cycles| cycles.get() as usize);
        simulator.context = context;
        let (inputs, outputs, mut warnings) = (simulator.input_names(), simulator.output_names(), Vec::new());
        if outputs.is_empty() {
            return Err(placed(Error::input("the layout has no output cell")));
        }
        let vectors = match options.all {
            true => test_vectors(inputs.len(), options.seed),
            false => vec![or_zero(&inputs, &assign(&inputs, settings)?, &mut warnings)],
        };
        let waveform = options.waveform.then(|| waveforms(&simulator, &vectors, options.seed)).transpose()?;
        let (rows, hold_cycles, stop) =
            (simulator.run(&vectors, options.seed), simulator.hold, simulator.context.stop());
        if stop != Stop::Finished {
            return Ok(LayoutRun { hold_cycles, stop, warnings, ..LayoutRun::default() });
        }
        for (position, name) in outputs.iter().enumerate() {
            if rows.iter().any(|row| f64::from(row[position].abs()) < model.physics.min_polarization) {
                warnings.push(format!("`{}` is too weakly polarised to count as a logic value", shown(name)));
            }
        }
        let reading = |(vector, row): (Vec<bool>, Vec<f32>)| LayoutReading {
            inputs: Values::new(inputs.clone(), vector),
            outputs: Values::new(outputs.clone(), row.iter().map(|&value| value > 0.0).collect()),
            polarization: row.into_iter().map(f64::from).collect(),
        };
        Ok(LayoutRun {
            readings: vectors.into_iter().zip(rows).map(reading).collect(),
            hold_cycles,
            waveform,
            stop,
            warnings,
        })
    }
}
