//! Running a layout on vectors.

use super::{DefectTolerance, Dissipation, Layout, LayoutOptions};
use crate::api::Values;
use crate::api::values::{assign, or_zero};
use crate::api::vectors::with_settings;
use crate::backend::qca::{QcaEngine, Workbench, test_vectors};
use crate::base::text::{counted, shown};
use crate::base::{Error, Result};
use crate::search::Stop;
use crate::tech::QcaModel;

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
    /// Of each output, in cycles.
    pub latency_cycles: Vec<f64>,
    /// The fewest cycles from one vector to the next, if that could be found.
    pub interval_cycles: Option<usize>,
    /// That of the readings.
    pub engine: QcaEngine,
    /// In kelvin, if the readings or the energy depend on it.
    pub temperature: Option<f64>,
    /// If it was asked for.
    pub energy: Option<Dissipation>,
    /// If they were asked for.
    pub defects: Option<DefectTolerance>,
    /// In kelvin, if it was asked for: up to here every output keeps the value that it has at the library's
    /// temperature.
    pub max_temperature: Option<f64>,
    /// As SVG, if it was asked for.
    pub waveform: Option<String>,
    /// Why the run ended.
    pub stop: Stop,
    /// What had to be assumed, and which outputs are weak.
    pub warnings: Vec<String>,
}

fn stimulus(
    inputs: &[String],
    settings: &[impl AsRef<str>],
    options: &LayoutOptions,
    warnings: &mut Vec<String>,
) -> Result<Vec<Vec<bool>>> {
    let is_judged = options.energy || options.defects.is_some() || options.max_temperature;
    let rows = match &options.vectors {
        Some(_) if options.all => return Err(Error::input("option `all` cannot go with option `vectors`")),
        Some(vectors) => vectors.assign(inputs)?,
        None if options.all || is_judged && settings.is_empty() => return Ok(test_vectors(inputs.len(), options.seed)),
        None => vec![vec![None; inputs.len()]],
    };
    let rows = with_settings(rows, &assign(inputs, settings)?, inputs)?;
    or_zero(inputs, &rows[0], warnings);
    Ok(rows.iter().map(|row| row.iter().map(|&value| value == Some(true)).collect()).collect())
}

impl Layout {
    /// Runs the cells on settings as [`crate::Circuit::simulate`] takes them. With no settings or vectors, energy, defects and
    /// the highest temperature are judged on all vectors.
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
        let (model, context, engine) = (options.model()?, options.context(), options.chosen_engine());
        options.displacement(model.geometry.pitch)?;
        let bench = self.workbench(&model, engine, &context)?;
        if bench.outputs.is_empty() && !options.energy {
            return Err(self.placed(Error::input("the layout has no output cell")));
        }
        let mut warnings = Vec::from_iter(self.broken_rule());
        let vectors = stimulus(&bench.inputs, settings, options, &mut warnings)?;
        let timing = bench.timing();
        let mut run = LayoutRun {
            hold_cycles: options.cycles.map_or(timing.hold, |cycles| cycles.get() as usize),
            latency_cycles: timing.latencies.clone(),
            interval_cycles: timing.interval,
            engine,
            temperature: (engine == QcaEngine::Coherence || options.energy).then_some(model.coherence.temperature),
            warnings,
            ..LayoutRun::default()
        };
        self.measure(&mut run, &bench, &model, &vectors, options).map_err(|error| self.placed(error))?;
        Ok(match context.stop() {
            Stop::Finished => run,
            stop => LayoutRun { hold_cycles: run.hold_cycles, stop, ..LayoutRun::default() },
        })
    }

    /// It leaves `run` unfinished if the time is up.
    fn measure(
        &self,
        run: &mut LayoutRun,
        bench: &Workbench,
        model: &QcaModel,
        vectors: &[Vec<bool>],
        options: &LayoutOptions,
    ) -> Result<()> {
        let (hold, needed) = (run.hold_cycles, bench.timing().hold);
        let Some((table, waveform)) = bench.run(vectors, hold, options.waveform)? else { return Ok(()) };
        let is_weak = |value: f32| f64::from(value.abs()) < model.physics.min_polarization;
        for (position, name) in bench.outputs.iter().enumerate() {
            if table.iter().any(|row| is_weak(row[position])) {
                run.warnings.push(format!("`{}` is too weakly polarised to count as a logic value", shown(name)));
            }
        }
        if hold < needed {
            run.warnings.push(format!(
                "option `cycles = {hold}` is too short: the outputs need {} to settle, and until then show earlier vectors",
                counted(needed, "cycle")
            ));
        }
        let reading = |(vector, row): (&Vec<bool>, Vec<f32>)| LayoutReading {
            inputs: Values::new(bench.inputs.clone(), vector.clone()),
            outputs: Values::new(bench.outputs.clone(), row.iter().map(|&value| value > 0.0).collect()),
            polarization: row.into_iter().map(f64::from).collect(),
        };
        (run.readings, run.waveform) = (vectors.iter().zip(table).map(reading).collect(), waveform);
        if options.energy {
            // QCADesigner-E counts with the first input changing fastest, and the order can matter.
            let mut counted = vectors.to_vec();
            if options.vectors.is_none() && vectors.len() > 1 {
                counted.iter_mut().for_each(|vector| vector.reverse());
            }
            run.energy = bench.heat(&counted)?.map(|heat| self.dissipation(bench, heat, options));
        }
        if let Some(defect) = options.defects {
            let displacement = options.displacement(model.geometry.pitch)?;
            let shares = bench.criticality(defect, displacement, vectors, hold)?;
            run.defects = shares.map(|shares| self.tolerance(bench, (defect, displacement), shares, options));
        }
        if options.max_temperature {
            run.max_temperature = bench.highest_temperature(options.library()?.coherence.temperature, vectors, hold)?;
        }
        Ok(())
    }
}
