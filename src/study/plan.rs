//! From what the user asks for to the list of results to make.

use std::path::Path;

use serde_json::json;

use super::manifest::{Entry, Library, Manifest, Role, Row, Settings, Source};
use super::{Input, digest, unused};
use crate::backend::{MapOptions, check_sequential};
use crate::base::text::shown;
use crate::base::{Basis, Error, Result, nearest};
use crate::tech::{Tech, TechKind};

pub(crate) struct Request<'a> {
    pub techs: &'a [String],
    /// As `LIBRARY.KEY=VALUE`.
    pub overrides: &'a [String],
    /// As `LIBRARY.KEY=V,V…`.
    pub sweeps: &'a [String],
    /// `None` gives majority libraries a row for each basis.
    pub basis: Option<Basis>,
    /// `None` keeps the main file of each kind.
    pub emit: Option<&'a [String]>,
    pub options: MapOptions,
    pub command: String,
}

/// One of `count` parts of a study, numbered from 1.
///
/// ```
/// use majmap::Shard;
/// assert_eq!("2/3".parse::<Shard>().unwrap().to_string(), "shard 2 of 3");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    pub(crate) number: usize,
    pub(crate) count: usize,
}

impl std::fmt::Display for Shard {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "shard {} of {}", self.number, self.count)
    }
}

impl std::str::FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        let parse =
            |(number, count): (&str, &str)| Some(Self { number: number.parse().ok()?, count: count.parse().ok()? });
        let shard = text.split_once('/').and_then(parse).filter(|shard| (1..=shard.count).contains(&shard.number));
        shard.ok_or("expected I/N, with I from 1 to N")
    }
}

pub(crate) struct Plan {
    pub manifest: Manifest,
    /// Those of its libraries, each once.
    pub warnings: Vec<String>,
    pub(super) inputs: Vec<Input>,
    /// One for each row.
    pub(super) techs: Vec<Tech>,
    pub(super) options: MapOptions,
}

struct Named {
    label: String,
    tech: Tech,
}

/// The libraries, each once. One that shares its name with another goes by the name of its file.
fn load(arguments: &[String]) -> Result<Vec<Named>> {
    let fresh = arguments.iter().enumerate().filter(|(position, argument)| !arguments[..*position].contains(argument));
    let loaded: Vec<_> = fresh.map(|(_, argument)| Ok((argument, Tech::load(argument)?))).collect::<Result<_>>()?;
    let mut all: Vec<Named> = Vec::new();
    for (argument, tech) in &loaded {
        let is_shared = loaded.iter().filter(|other| other.1.name() == tech.name()).count() > 1;
        let stem = shown(&Path::new(argument).file_stem().unwrap_or_default().to_string_lossy());
        let label =
            unused(if is_shared { &stem } else { tech.name() }, |label| all.iter().any(|named| named.label == label));
        all.push(Named { label, tech: tech.clone() });
    }
    Ok(all)
}

/// The library that `setting` begins with, and the rest of it.
fn addressed<'a>(libraries: &[Named], option: &str, setting: &'a str) -> Result<(usize, &'a str)> {
    let rest = |named: &Named| setting.strip_prefix(&named.label)?.strip_prefix('.');
    let found = libraries.iter().enumerate().filter_map(|(position, named)| Some((position, rest(named)?)));
    found.min_by_key(|(_, rest)| rest.len()).ok_or_else(|| {
        let labels: Vec<&str> = libraries.iter().map(|named| &*named.label).collect();
        let hint = nearest(setting.split('.').next().unwrap_or_default(), labels.iter().copied());
        let (setting, labels) = (shown(setting), labels.join(", "));
        Error::input(format!(
            "option `{option} = {setting}`: the key must begin with one of the libraries ({labels}) and a dot{hint}"
        ))
    })
}

fn emitted(tech: &Tech, asked: Option<&[String]>) -> Vec<String> {
    let known = tech.extensions().iter().map(|extension| extension.to_string());
    match asked {
        None => known.take(1).collect(),
        Some(asked) => known.filter(|extension| asked.contains(extension)).collect(),
    }
}

fn describe(Named { label, tech }: &Named, request: &Request) -> Result<Library> {
    let options = &request.options;
    if options.sequential {
        check_sequential(tech)?;
    }
    Ok(Library {
        label: label.clone(),
        name: tech.name().to_owned(),
        kind: tech.kind(),
        description: tech.description().to_owned(),
        source: tech.source().to_owned(),
        assumptions: tech.assumptions(),
        units: tech.units().clone(),
        toml: tech.to_toml(),
        settings: Settings {
            version: env!("CARGO_PKG_VERSION").to_owned(),
            seed: options.seed,
            effort: format!("{:?}", options.effort).to_lowercase(),
            goal: options.checked_goal(tech)?,
            no_opt: options.no_opt,
            sequential: options.sequential,
            max_delay: options.max_delay,
            arrivals: options.arrivals.clone(),
        },
        emit: emitted(tech, request.emit),
    })
}

impl Plan {
    /// Refuses every bad option before any circuit is read.
    pub fn new(request: &Request) -> Result<Self> {
        let mut libraries = load(request.techs)?;
        let settings: Vec<_> =
            request.overrides.iter().map(|setting| addressed(&libraries, "set", setting)).collect::<Result<_>>()?;
        for (position, named) in libraries.iter_mut().enumerate() {
            let own: Vec<&str> =
                settings.iter().filter(|setting| setting.0 == position).map(|setting| setting.1).collect();
            named.tech = named.tech.with_overrides(&own)?;
        }
        let manifest = Manifest {
            commands: vec![request.command.clone()],
            libraries: libraries.iter().map(|named| describe(named, request)).collect::<Result<_>>()?,
            ..Manifest::default()
        };
        let is_written =
            |extension: &&String| manifest.libraries.iter().any(|library| library.emit.contains(extension));
        if let Some(extension) = request.emit.into_iter().flatten().find(|extension| !is_written(extension)) {
            return Err(Error::input(format!("option `emit`: none of the libraries writes `.{}`", shown(extension))));
        }
        let mut plan = Self {
            manifest,
            warnings: Vec::new(),
            inputs: Vec::new(),
            techs: Vec::new(),
            options: request.options.clone(),
        };
        let basis = request.basis.unwrap_or_default();
        for (library, Named { tech, .. }) in libraries.iter().enumerate() {
            if request.basis.is_none() && tech.kind() == TechKind::Majority {
                plan.add_row(library, Basis::And, Role::Main, tech.clone());
            }
            plan.add_row(library, basis, Role::Main, tech.clone());
            for reading in tech.readings() {
                let other = tech.with_overrides(&reading.overrides)?;
                let role = Role::Reading { name: reading.name.clone(), description: reading.description.clone() };
                if other.model != tech.model {
                    plan.add_row(library, basis, role, other);
                }
            }
        }
        request.sweeps.iter().try_for_each(|sweep| plan.add_sweep(&libraries, sweep, basis))?;
        Ok(plan)
    }

    fn add_row(&mut self, library: usize, basis: Basis, role: Role, tech: Tech) {
        let row = Row { library, basis, role, overrides: tech.overrides().to_vec() };
        if !self.manifest.rows.contains(&row) {
            // The report shows them among the library's assumptions.
            let Library { label, assumptions, .. } = &mut self.manifest.libraries[library];
            for warning in tech.warnings() {
                if !assumptions.contains(warning) {
                    assumptions.push(warning.clone());
                    self.warnings.push(format!("{label}: {warning}"));
                }
            }
            self.manifest.rows.push(row);
            self.techs.push(tech);
        }
    }

    fn add_sweep(&mut self, libraries: &[Named], sweep: &str, basis: Basis) -> Result<()> {
        let refuse = |cause: &str| Error::input(format!("option `sweep = {}`: {cause}", shown(sweep)));
        let (library, rest) = addressed(libraries, "sweep", sweep)?;
        let (key, values) = rest.split_once('=').ok_or_else(|| refuse("expected LIBRARY.KEY=V,V…"))?;
        let base = &libraries[library].tech;
        for value in values.split(',').map(str::trim) {
            let tech = base.with_overrides(&[format!("{key}={value}")]);
            let tech = tech.map_err(|error| refuse(&error.to_string().replacen("option `set = ", "`", 1)))?;
            if tech.units() != base.units() {
                return Err(refuse("a sweep cannot change the units of the results"));
            }
            self.add_row(library, basis, Role::Sweep { key: key.trim().to_owned(), value: value.to_owned() }, tech);
        }
        Ok(())
    }

    pub fn with_inputs(mut self, inputs: Vec<Input>) -> Self {
        let manifest = &mut self.manifest;
        let of_row = |(row, tech): (&Row, &Tech)| {
            let Library { label, settings, .. } = &manifest.libraries[row.library];
            digest::of_json(&json!([label, settings, tech.to_toml(), row.basis, row.role, row.overrides]))
        };
        let rows: Vec<String> = manifest.rows.iter().zip(&self.techs).map(of_row).collect();
        for (circuit, Input { name, source, circuit: read }) in inputs.iter().enumerate() {
            let digest = read.as_ref().map_or_else(|_| "unreadable".to_owned(), digest::of_circuit);
            let entry = |(row, own)| Entry { circuit, row, key: digest::of_json(&json!([name, digest, own])) };
            manifest.entries.extend(rows.iter().enumerate().map(entry));
            manifest.circuits.push(Source { name: name.clone(), path: source.display().to_string(), digest });
        }
        Self { inputs, ..self }
    }
}
