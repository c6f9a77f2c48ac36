//! `majmap._native`: each function takes Python's keywords as a dict, makes one call of the public API, and hands back
//! handles and JSON. `majmap/_native.pyi` gives the types.

mod call;
mod circuit;
mod keywords;
mod layout;
mod mapping;
mod program;
mod search;
mod study;
mod tech;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    use std::ffi::OsString;
    use std::path::PathBuf;

    use pyo3::prelude::*;
    use pyo3::pybacked::PyBackedBytes;

    use crate::call::raised;
    #[pymodule_export]
    use crate::{
        circuit::{Circuit, Waveform},
        layout::Layout,
        mapping::{Mapping, map, pareto},
        program::Program,
        search::{check, exact, optimise, sat},
        study::{compare, merge_studies},
        tech::Tech,
    };

    #[pyfunction]
    fn version() -> &'static str {
        env!("CARGO_PKG_VERSION")
    }

    #[pyfunction]
    fn command(py: Python, arguments: Vec<OsString>) -> u8 {
        py.detach(|| majmap::cli::main_with(arguments))
    }

    #[pyfunction]
    fn write_all(py: Python, files: Vec<(PathBuf, PyBackedBytes)>) -> PyResult<()> {
        py.detach(|| majmap::write_all(&files)).map_err(raised)
    }
}
