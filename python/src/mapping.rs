//! Mapping to a technology.

use majmap::MapOptions;
use pyo3::prelude::*;
use serde_json::json;

use crate::call::Call;
use crate::circuit::{Circuit, File, file};
use crate::keywords::{Keywords, variant};
use crate::tech::Tech;

#[pyclass(frozen)]
pub struct Mapping(majmap::Mapping);

#[pymethods]
impl Mapping {
    /// What `map --json` prints, and the part of it that only this kind of library has.
    fn documents(&self) -> (String, String) {
        (self.0.to_json().to_string(), json!(self.0.figures).to_string())
    }

    fn render(&self, py: Python, extension: &str) -> PyResult<File> {
        Call::quiet(py).run(|| self.0.to_file(extension)).map(file)
    }
}

fn options(circuit: &Circuit, keywords: &Keywords, call: &Call) -> PyResult<MapOptions> {
    let mut options = MapOptions::default();
    (options.goal, options.seed) = (keywords.choice("goal")?, keywords.or_default("seed")?);
    (options.effort, options.basis) = (keywords.choice_or_default("effort")?, keywords.choice_or_default("basis")?);
    (options.time_limit, options.monitor) = (keywords.time_limit()?, call.monitor.clone());
    (options.max_delay, options.arrivals) = (keywords.get("max_delay")?, keywords.or_default("arrivals")?);
    (options.max_cells, options.crossings) = (keywords.get("max_cells")?, keywords.choice("crossings")?);
    (options.probabilities, options.figure) =
        (keywords.per_input("probabilities", &circuit.0, 0.5)?, keywords.figure()?);
    for (port, side) in keywords.or_default::<Vec<(String, String)>>("pins")? {
        options.pins.push((port, variant("pins", &side)?));
    }
    for (name, flag) in [
        ("no_opt", &mut options.no_opt),
        ("no_verify", &mut options.no_verify),
        ("audit", &mut options.audit),
        ("sequential", &mut options.sequential),
        ("overwrite_inputs", &mut options.overwrite_inputs),
        ("wear_levelling", &mut options.wear_levelling),
        ("blocks", &mut options.blocks),
        ("full_rate", &mut options.full_rate),
    ] {
        *flag = keywords.or_default(name)?;
    }
    Ok(options)
}

#[pyfunction]
pub fn map(circuit: &Circuit, tech: &Tech, keywords: Keywords) -> PyResult<Mapping> {
    let call = Call::new(&keywords)?;
    let options = options(circuit, &keywords, &call)?;
    call.run(|| majmap::map(&circuit.0, &tech.0, &options)).map(Mapping)
}

#[pyfunction]
pub fn pareto(circuit: &Circuit, tech: &Tech, keywords: Keywords) -> PyResult<Vec<Mapping>> {
    let call = Call::new(&keywords)?;
    let options = options(circuit, &keywords, &call)?;
    Ok(call.run(|| majmap::pareto(&circuit.0, &tech.0, &options))?.into_iter().map(Mapping).collect())
}
