//! QCA layouts, and the engines that simulate them.

use std::path::PathBuf;

use majmap::{LayoutOptions, LayoutReading};
use pyo3::prelude::*;
use serde_json::{Value, json};

use crate::call::Call;
use crate::circuit::{Circuit, File, file};
use crate::keywords::Keywords;
use crate::search::equivalence;

#[pyclass(frozen)]
pub struct Layout(majmap::Layout);

fn prepared<'py>(keywords: &Keywords<'py>) -> PyResult<(Call<'py>, LayoutOptions)> {
    let (call, mut options) = (Call::new(keywords)?, LayoutOptions::default());
    (options.tech, options.vectors, options.cycles) =
        (keywords.tech("tech")?, keywords.vectors()?, keywords.get("cycles")?);
    (options.engine, options.temperature) = (keywords.choice("engine")?, keywords.get("temperature")?);
    (options.defects, options.displacement) = (keywords.choice("defects")?, keywords.get("displacement")?);
    (options.all, options.waveform) = (keywords.or_default("all")?, keywords.or_default("waveform")?);
    (options.energy, options.max_temperature) =
        (keywords.or_default("energy")?, keywords.or_default("max_temperature")?);
    (options.figure, options.seed) = (keywords.figure()?, keywords.or_default("seed")?);
    (options.time_limit, options.monitor) = (keywords.time_limit()?, call.monitor.clone());
    Ok((call, options))
}

fn reading(LayoutReading { inputs, outputs, polarization, .. }: &LayoutReading) -> Value {
    let by_output: Value = outputs.iter().map(|(name, _)| name).zip(polarization.iter().copied()).collect();
    json!({ "inputs": inputs.settings(), "outputs": outputs.settings(), "polarization": by_output })
}

#[pymethods]
impl Layout {
    #[staticmethod]
    fn read(py: Python, path: PathBuf) -> PyResult<Self> {
        Call::quiet(py).run(|| majmap::Layout::read(path)).map(Self)
    }

    #[staticmethod]
    fn parse(py: Python, bytes: &[u8]) -> PyResult<Self> {
        Call::quiet(py).run(|| majmap::Layout::from_bytes(bytes)).map(Self)
    }

    fn stats(&self, keywords: Keywords) -> PyResult<String> {
        let (call, options) = prepared(&keywords)?;
        call.run(|| self.0.stats(&options)).map(|stats| json!(stats).to_string())
    }

    fn render(&self, extension: &str, keywords: Keywords) -> PyResult<File> {
        let (call, options) = prepared(&keywords)?;
        call.run(|| self.0.to_file(extension, &options)).map(file)
    }

    fn to_circuit(&self, keywords: Keywords) -> PyResult<Circuit> {
        let (call, options) = prepared(&keywords)?;
        call.run(|| self.0.to_circuit(&options)).map(Circuit)
    }

    fn check(&self, circuit: &Circuit, keywords: Keywords) -> PyResult<String> {
        let (call, physics) = prepared(&keywords)?;
        let options = keywords.checking(&call)?;
        call.run(|| self.0.check(&circuit.0, &physics, &options)).map(equivalence)
    }

    fn simulate(&self, settings: Vec<String>, keywords: Keywords) -> PyResult<String> {
        let (call, options) = prepared(&keywords)?;
        let run = call.run(|| self.0.simulate(&settings, &options))?;
        let (energy, defects) = (run.energy.as_ref(), run.defects.as_ref());
        let document = json!({
            "readings": run.readings.iter().map(reading).collect::<Value>(),
            "hold_cycles": run.hold_cycles,
            "interval_cycles": run.interval_cycles,
            "temperature": run.temperature,
            "max_temperature": run.max_temperature,
            "energy_mev": energy.map(|energy| energy.mev),
            "tolerated": defects.map(|defects| defects.tolerated),
            "waveform_svg": run.waveform,
            "heat_svg": energy.map(|energy| &energy.heat_map),
            "defects_svg": defects.map(|defects| &defects.map),
            "stop": run.stop,
            "warnings": run.warnings,
        });
        Ok(document.to_string())
    }
}
