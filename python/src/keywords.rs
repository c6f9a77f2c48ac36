//! Python's keyword arguments, as the fields of the library's options.

use std::time::Duration;

use clap::ValueEnum;
use majmap::{CheckOptions, Circuit, Error, FigureOptions, ReadOptions, StepOptions, Vectors, shown};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::call::{Call, raised};
use crate::tech::Tech;

/// A keyword that is absent or `None` leaves the library's default.
#[derive(FromPyObject)]
pub struct Keywords<'py>(Bound<'py, PyDict>);

fn refusal(name: &str, cause: impl std::fmt::Display) -> PyErr {
    raised(Error::input(format!("option `{name}`: {cause}")))
}

/// The variant that the command line calls `word`.
pub fn variant<T: ValueEnum>(name: &str, word: &str) -> PyResult<T> {
    T::from_str(&word.replace('_', "-"), true).map_err(|_| {
        let known =
            T::value_variants().iter().filter_map(|variant| Some(variant.to_possible_value()?.get_name().to_owned()));
        refusal(name, format_args!("`{}` is none of {}", shown(word), Vec::from_iter(known).join(", ")))
    })
}

impl<'py> Keywords<'py> {
    pub fn py(&self) -> Python<'py> {
        self.0.py()
    }

    pub fn object(&self, name: &str) -> PyResult<Option<Bound<'py, PyAny>>> {
        Ok(self.0.get_item(name)?.filter(|value| !value.is_none()))
    }

    pub fn get<T: FromPyObjectOwned<'py>>(&self, name: &str) -> PyResult<Option<T>> {
        let extract = |value: Bound<'py, PyAny>| value.extract::<T>().map_err(Into::<PyErr>::into);
        self.object(name)?.map(extract).transpose().map_err(|error| refusal(name, error.value(self.py())))
    }

    pub fn or_default<T: FromPyObjectOwned<'py> + Default>(&self, name: &str) -> PyResult<T> {
        self.get(name).map(Option::unwrap_or_default)
    }

    pub fn choice<T: ValueEnum>(&self, name: &str) -> PyResult<Option<T>> {
        self.object(name)?.map(|word| variant(name, &word.to_string())).transpose()
    }

    pub fn choice_or_default<T: ValueEnum + Default>(&self, name: &str) -> PyResult<T> {
        self.choice(name).map(Option::unwrap_or_default)
    }

    pub fn time_limit(&self) -> PyResult<Option<Duration>> {
        let limit = self.get("time_limit")?.map(Duration::try_from_secs_f64).transpose();
        limit.map_err(|_| refusal("time_limit", "expected seconds, 0 or more"))
    }

    pub fn tech(&self, name: &str) -> PyResult<Option<majmap::Tech>> {
        self.object(name)?.map(|tech| Ok(tech.cast::<Tech>()?.get().0.clone())).transpose()
    }

    /// From a dict by input or bus, as a list of pairs.
    pub fn per_input<T: FromPyObjectOwned<'py> + Copy>(
        &self,
        name: &str,
        circuit: &Circuit,
        default: T,
    ) -> PyResult<Vec<T>> {
        let mut values = vec![default; circuit.inputs().len() + circuit.latches().len()];
        for (input, value) in self.or_default::<Vec<(String, T)>>(name)? {
            circuit.input_positions(&input).map_err(raised)?.into_iter().for_each(|position| values[position] = value);
        }
        Ok(values)
    }

    /// From a path, or from the text of a table.
    pub fn vectors(&self) -> PyResult<Option<Vectors>> {
        let read = self.get::<std::path::PathBuf>("vectors_file")?.map(Vectors::read);
        let given = self.get::<String>("vectors_text")?.map(|text| Vectors::from_bytes(text.as_bytes()));
        read.or(given).transpose().map_err(raised)
    }

    pub fn figure(&self) -> PyResult<FigureOptions> {
        let mut options = FigureOptions::default();
        (options.layers, options.colours) = (self.or_default("layers")?, self.choice_or_default("colours")?);
        Ok(options)
    }

    pub fn reading(&self) -> PyResult<ReadOptions> {
        let mut options = ReadOptions::default();
        (options.format, options.cells) = (self.choice("format")?, self.tech("cells")?);
        options.undriven = self.choice_or_default("undriven")?;
        Ok(options)
    }

    pub fn checking(&self, call: &Call) -> PyResult<CheckOptions> {
        let mut options = CheckOptions::default();
        (options.by_position, options.audit) = (self.or_default("by_position")?, self.or_default("audit")?);
        (options.overwrite_inputs, options.conflicts) = (self.or_default("overwrite_inputs")?, self.get("conflicts")?);
        (options.seed, options.time_limit) = (self.or_default("seed")?, self.time_limit()?);
        options.monitor = call.monitor.clone();
        Ok(options)
    }

    pub fn stepping(&self, call: &Call) -> PyResult<StepOptions> {
        let mut options = StepOptions::default();
        (options.vectors, options.steps, options.settings) =
            (self.vectors()?, self.get("steps")?, self.or_default("settings")?);
        (options.time_limit, options.monitor) = (self.time_limit()?, call.monitor.clone());
        Ok(options)
    }
}
