//! Programs for a resistive memory.

use std::path::PathBuf;

use pyo3::prelude::*;
use serde_json::{Value, json};

use crate::call::Call;
use crate::circuit::{Circuit, Waveform, simulation};
use crate::keywords::Keywords;

#[pyclass(frozen)]
pub struct Program(majmap::Program);

#[pymethods]
impl Program {
    #[staticmethod]
    fn read(py: Python, path: PathBuf) -> PyResult<Self> {
        Call::quiet(py).run(|| majmap::Program::read(path)).map(Self)
    }

    #[staticmethod]
    fn parse(py: Python, bytes: &[u8]) -> PyResult<Self> {
        Call::quiet(py).run(|| majmap::Program::from_bytes(bytes)).map(Self)
    }

    fn shape(&self) -> (String, usize) {
        (self.0.kind().to_string(), self.0.cells())
    }

    fn svg(&self) -> String {
        self.0.to_svg()
    }

    fn to_circuit(&self, keywords: Keywords) -> PyResult<Circuit> {
        let call = Call::new(&keywords)?;
        let options = keywords.checking(&call)?;
        call.run(|| self.0.to_circuit(&options)).map(Circuit)
    }

    fn simulate(&self, py: Python, settings: Vec<String>) -> PyResult<String> {
        Call::quiet(py).run(|| self.0.simulate(&settings, &Default::default())).map(simulation)
    }

    fn run(&self, keywords: Keywords) -> PyResult<Waveform> {
        let call = Call::new(&keywords)?;
        let options = keywords.stepping(&call)?;
        call.run(|| self.0.run(&options)).map(Waveform)
    }

    fn trace(&self, py: Python, settings: Vec<String>) -> PyResult<String> {
        let steps = Call::quiet(py).run(|| self.0.trace(&settings))?.into_iter().map(|step| {
            json!({ "line": step.line, "instruction": step.instruction, "operands": step.operands, "contents": step.contents })
        });
        Ok(steps.collect::<Value>().to_string())
    }
}
