//! From what the user asks for to the list of results to make.

use std::path::Path;

use serde_json::json;

use super::manifest::{Entry, Library, MAX_SEEDS, Manifest, Role, Row, Settings, Source, is_in_memory};
use super::{Input, digest, unused};
use crate::backend::MapOptions;
use crate::base::text::shown;
use crate::base::{Basis, Error, Result, nearest};
use crate::tech::{MapGoal, Model, Tech, TechKind};

pub(crate) struct Request<'a> {
    pub techs: &'a [String],
    /// As `LIBRARY.KEY=VALUE`.
    pub overrides: &'a [String],
    /// As `LIBRARY.KEY=V,V…`.
    pub sweeps: &'a [String],
    /// Whether the two sweeps are crossed.
    pub is_crossed: bool,
    /// As `LIBRARY.KEY=LO..HI`.
    pub ranges: &'a [String],
    /// How many seeds each result is made with.
    pub seeds: usize,
    pub wants_fronts: bool,
    /// Whether to map the rungs that no row holds; `None` does so where it costs little.
    pub wants_ladder: Option<bool>,
    /// The keys of the figures to plot.
    pub figures: Vec<String>,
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
    /// One for each library of the manifest.
    pub(super) libraries: Vec<Named>,
    /// One for each row.
    pub(super) techs: Vec<Tech>,
    pub(super) options: MapOptions,
}

#[derive(Clone)]
pub(super) struct Named {
    pub label: String,
    pub tech: Tech,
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
pub(super) fn addressed<'a>(libraries: &[Named], option: &str, setting: &'a str) -> Result<(usize, &'a str)> {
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

pub(super) fn describe(Named { label, tech }: &Named, request: &Request) -> Result<Library> {
    let (options, in_memory) = (&request.options, is_in_memory(tech.kind()));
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
            overwrite_inputs: in_memory && options.overwrite_inputs,
            wear_levelling: in_memory && options.wear_levelling,
            max_cells: options.max_cells.filter(|_| in_memory),
        },
        emit: emitted(tech, request.emit),
        is_laid_out: match &tech.model {
            Model::Majority(model) => model.layout.is_some(),
            Model::Cells(model) => model.placement.is_some(),
            _ => false,
        },
    })
}

fn has_front(tech: &Tech) -> bool {
    matches!(tech.kind(), TechKind::Majority | TechKind::Cells) && tech.goal(Some(MapGoal::AreaDelay)).is_ok()
}

/// Refuses options that none of the libraries can follow.
fn check_options(libraries: &[Named], request: &Request) -> Result<()> {
    let (options, has) = (&request.options, |test: fn(&Tech) -> bool| libraries.iter().any(|own| test(&own.tech)));
    let of_programs = [
        ("overwrite_inputs", options.overwrite_inputs),
        ("max_cells", options.max_cells.is_some()),
        ("wear_levelling", options.wear_levelling),
    ];
    let cause = match of_programs.into_iter().find(|option| option.1) {
        Some((option, _)) if !has(|tech| is_in_memory(tech.kind())) => {
            format!("option `{option}` needs an RRAM library")
        }
        _ if request.wants_fronts && !has(has_front) => {
            "option `pareto` needs a majority or cell library with areas and delays".into()
        }
        _ if request.seeds > MAX_SEEDS => format!("option `seeds` takes at most {MAX_SEEDS}"),
        _ => return Ok(()),
    };
    Err(Error::input(cause))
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
        check_options(&libraries, request)?;
        let manifest = Manifest {
            figures: request.figures.clone(),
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
            libraries: libraries.clone(),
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
        plan.add_sweeps(request)?;
        plan.add_ranges(request)?;
        for (library, Named { tech, .. }) in libraries.iter().enumerate() {
            if request.wants_fronts && has_front(tech) {
                plan.add_row(library, basis, Role::Front, tech.clone());
            }
        }
        Ok(plan)
    }

    pub(super) fn add_row(&mut self, library: usize, basis: Basis, role: Role, tech: Tech) {
        let units = Some(tech.units()).filter(|&own| *own != self.manifest.libraries[library].units).cloned();
        let row = Row { library, basis, role, overrides: tech.overrides().to_vec(), units };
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

    /// Adds the ladder, whose length depends on the circuits, and lists the results to make.
    pub fn with_inputs(mut self, inputs: Vec<Input>, request: &Request) -> Result<Self> {
        let gates = inputs.iter().flat_map(|input| &input.circuit).map(|circuit| circuit.network.size()).sum();
        self.add_ladder(request, gates)?;
        let (manifest, texts) = (&self.manifest, self.techs.iter().map(Tech::to_toml).collect::<Vec<_>>());
        let places = (0..request.seeds.max(1)).flat_map(|trial| (0..texts.len()).map(move |row| (trial, row)));
        let of_row = |(trial, position): (usize, usize)| {
            let (row, Library { label, settings, .. }) = (&manifest.rows[position], manifest.library_of(position));
            let settings = Settings { seed: manifest.seed(position, trial), ..settings.clone() };
            let own = json!([label, settings, texts[position], row.basis, row.role, row.overrides]);
            (trial, position, digest::of_json(&own))
        };
        let is_made = |&(trial, row): &(usize, usize)| trial == 0 || manifest.rows[row].role != Role::Front;
        let rows: Vec<_> = places.filter(is_made).map(of_row).collect();
        for (circuit, Input { name, source, circuit: read }) in inputs.iter().enumerate() {
            let digest = read.as_ref().map_or_else(|_| "unreadable".to_owned(), digest::of_circuit);
            self.manifest.entries.extend(rows.iter().map(|&(trial, row, ref own)| Entry {
                circuit,
                row,
                trial,
                key: digest::of_json(&json!([name, digest, own])),
            }));
            self.manifest.circuits.push(Source { name: name.clone(), path: source.display().to_string(), digest });
        }
        Ok(Self { inputs, ..self })
    }
}
