//! Tech libraries.

use pyo3::prelude::*;
use serde_json::{Value, json};

use crate::call::Call;

#[pyclass(frozen)]
pub struct Tech(pub majmap::Tech);

#[pymethods]
impl Tech {
    #[staticmethod]
    fn built_in_names() -> Vec<&'static str> {
        majmap::Tech::built_in_names().collect()
    }

    #[staticmethod]
    fn load(py: Python, name_or_path: &str) -> PyResult<Self> {
        Call::quiet(py).run(|| majmap::Tech::load(name_or_path)).map(Self)
    }

    #[staticmethod]
    fn from_toml(py: Python, text: &str, origin: &str) -> PyResult<Self> {
        Call::quiet(py).run(|| majmap::Tech::from_toml(text, origin)).map(Self)
    }

    fn with_overrides(&self, py: Python, assignments: Vec<String>) -> PyResult<Self> {
        Call::quiet(py).run(|| self.0.with_overrides(&assignments)).map(Self)
    }

    fn to_toml(&self) -> String {
        self.0.to_toml()
    }

    fn document(&self) -> String {
        let tech = &self.0;
        let readings: Value = tech.readings().iter().map(|reading| (&reading.name, json!(reading.overrides))).collect();
        let document = json!({
            "name": tech.name(),
            "kind": tech.kind(),
            "description": tech.description(),
            "source": tech.source(),
            "default_goal": tech.default_goal(),
            "units": tech.units(),
            "extensions": tech.extensions(),
            "assumptions": tech.assumptions(),
            "omissions": Vec::from_iter(tech.omissions().iter().map(|omission| &omission.what)),
            "readings": readings,
            "warnings": tech.warnings(),
        });
        document.to_string()
    }
}
