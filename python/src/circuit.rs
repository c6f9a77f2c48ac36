//! Circuits: reading, building, walking, writing and running them.

use std::path::PathBuf;

use majmap::{Builder, Error, Format, Rendered, Simulation, Wire};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use serde_json::{Value, json};

use crate::call::{Call, raised};
use crate::keywords::{Keywords, variant};

#[pyclass(frozen)]
pub struct Circuit(pub majmap::Circuit);

/// A file's contents, and the warnings on it.
pub type File = (Vec<u8>, Vec<String>);
/// For each bit of a port or a bus, from the lowest: its value in every pattern, packed from the lowest bit of a byte.
type Planes<Bytes> = Vec<(String, Vec<Bytes>)>;

pub fn file(rendered: Rendered) -> File {
    (rendered.bytes, rendered.warnings)
}

pub fn simulation(run: Simulation) -> String {
    json!({ "outputs": run.outputs.settings(), "warnings": run.warnings }).to_string()
}

/// Twice its node, and one more if it is complemented.
fn code(wire: Wire) -> usize {
    2 * wire.node() + usize::from(wire.is_complemented())
}

/// An input, a latch with its start value, or a gate.
#[derive(FromPyObject)]
enum Item {
    Input(String),
    Latch(String, Option<bool>),
    Gate(Vec<usize>),
}

fn built(
    name: String,
    items: Vec<Item>,
    outputs: Vec<(String, usize)>,
    nexts: Vec<(usize, usize)>,
) -> majmap::Result<majmap::Circuit> {
    let (mut builder, mut nodes) = (Builder::new(name), vec![Wire::constant(false)]);
    let wire = |code: usize, nodes: &[Wire]| match nodes.get(code / 2) {
        Some(&node) => Ok(if code % 2 == 1 { !node } else { node }),
        None => Err(Error::input("a wire of another circuit is used")),
    };
    for item in items {
        nodes.push(match item {
            Item::Input(name) => builder.input(name),
            Item::Latch(name, start) => builder.latch(name, start),
            Item::Gate(codes) => {
                builder.majority(&codes.iter().map(|&code| wire(code, &nodes)).collect::<Result<Vec<_>, _>>()?)
            }
        });
    }
    for (name, code) in outputs {
        builder.output(name, wire(code, &nodes)?);
    }
    for (latch, next) in nexts {
        builder.set_next(wire(latch, &nodes)?, wire(next, &nodes)?);
    }
    builder.finish()
}

#[pymethods]
impl Circuit {
    #[staticmethod]
    fn read(source: PathBuf, keywords: Keywords) -> PyResult<Self> {
        let options = keywords.reading()?;
        Call::new(&keywords)?.run(|| majmap::Circuit::read_with(source, &options)).map(Self)
    }

    #[staticmethod]
    fn parse(bytes: &[u8], format: &str, keywords: Keywords) -> PyResult<Self> {
        let (options, format) = (keywords.reading()?, variant("format", format)?);
        Call::new(&keywords)?.run(|| majmap::Circuit::from_bytes_with(bytes, format, &options)).map(Self)
    }

    #[staticmethod]
    fn build(
        name: String,
        items: Vec<Item>,
        outputs: Vec<(String, usize)>,
        nexts: Vec<(usize, usize)>,
    ) -> PyResult<Self> {
        built(name, items, outputs, nexts).map(Self).map_err(raised)
    }

    #[staticmethod]
    fn from_snapshot(py: Python, bytes: &[u8]) -> PyResult<Self> {
        Call::quiet(py).run(|| majmap::Circuit::from_snapshot(bytes)).map(Self)
    }

    fn snapshot(&self, py: Python) -> Vec<u8> {
        py.detach(|| self.0.to_snapshot())
    }

    fn names(&self) -> (&str, &[String], &[String], Vec<&str>) {
        (self.0.name(), self.0.inputs(), self.0.outputs(), self.0.latches())
    }

    fn warnings(&self) -> &[String] {
        self.0.warnings()
    }

    fn stats(&self, keywords: Keywords) -> PyResult<String> {
        let probabilities = keywords.per_input("probabilities", &self.0, 0.5)?;
        Call::new(&keywords)?.run(|| self.0.stats_with(&probabilities)).map(|stats| json!(stats).to_string())
    }

    fn gates(&self) -> Vec<(usize, Vec<usize>)> {
        self.0.gates().map(|gate| (gate.output.node(), gate.fanins.into_iter().map(code).collect())).collect()
    }

    fn output_wires(&self) -> Vec<usize> {
        self.0.output_wires().into_iter().map(code).collect()
    }

    fn without_latches(&self) -> Self {
        Self(self.0.without_latches())
    }

    fn without_clocks(&self) -> PyResult<Self> {
        self.0.without_clocks().map(Self).map_err(raised)
    }

    fn render(&self, py: Python, format: &str) -> PyResult<File> {
        let format: Format = variant("format", format)?;
        Call::quiet(py).run(|| self.0.to_file(format)).map(file)
    }

    fn write(&self, py: Python, paths: Vec<PathBuf>) -> PyResult<Vec<String>> {
        Call::quiet(py).run(|| self.0.write_all(&paths))
    }

    fn width(&self, name: &str) -> PyResult<usize> {
        self.0.input_positions(name).map(|positions| positions.len()).map_err(raised)
    }

    fn simulate(&self, py: Python, settings: Vec<String>) -> PyResult<String> {
        Call::quiet(py).run(|| self.0.simulate(&settings)).map(simulation)
    }

    /// The lengths are multiples of 8.
    fn simulate_planes(&self, py: Python, settings: Planes<PyBackedBytes>) -> PyResult<(Planes<Vec<u8>>, Vec<String>)> {
        let words = |plane: &PyBackedBytes| plane.as_chunks().0.iter().copied().map(u64::from_le_bytes).collect();
        let settings: Vec<_> =
            settings.into_iter().map(|(name, planes)| (name, planes.iter().map(words).collect())).collect();
        let run = Call::quiet(py).run(|| self.0.simulate_batch(&settings))?;
        let bytes = |plane: Vec<u64>| plane.into_iter().flat_map(u64::to_le_bytes).collect();
        Ok((
            run.outputs.into_iter().map(|(name, planes)| (name, planes.into_iter().map(bytes).collect())).collect(),
            run.warnings,
        ))
    }

    fn run(&self, keywords: Keywords) -> PyResult<Waveform> {
        let call = Call::new(&keywords)?;
        let options = keywords.stepping(&call)?;
        call.run(|| self.0.run(&options)).map(Waveform)
    }
}

#[pyclass(frozen)]
pub struct Waveform(pub majmap::Waveform);

#[pymethods]
impl Waveform {
    fn document(&self) -> String {
        let run = &self.0;
        let steps = |part: fn(&majmap::Waveform, usize) -> majmap::Values| -> Value {
            run.steps.clone().map(|step| part(run, step).settings()).collect()
        };
        let document = json!({
            "inputs": steps(majmap::Waveform::inputs),
            "registers": steps(majmap::Waveform::registers),
            "outputs": steps(majmap::Waveform::outputs),
            "state": run.state.settings(),
            "outputs_after": run.outputs_after.settings(),
            "stop": run.stop,
            "warnings": run.warnings,
        });
        document.to_string()
    }

    fn render(&self, py: Python, extension: &str) -> PyResult<File> {
        Call::quiet(py).run(|| self.0.to_file(extension)).map(file)
    }
}
