//! What a study consists of. It is stored, and is all that a report needs besides the results.

use serde::{Deserialize, Serialize};

use crate::base::Basis;
use crate::tech::{MapGoal, Tech, TechKind, Units};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Manifest {
    pub commands: Vec<String>,
    pub circuits: Vec<Source>,
    pub libraries: Vec<Library>,
    pub rows: Vec<Row>,
    /// The results of all shards, made or not.
    pub entries: Vec<Entry>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub ladder: Vec<Step>,
    /// The two sweeps that are crossed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub crossing: Option<[Swept; 2]>,
    /// The keys of the figures to plot, if some were asked for.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub figures: Vec<String>,
}

/// A rung of the ladder.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Step {
    pub name: String,
    pub what: String,
    /// Its row, and the one that it is measured against; `None` if they were not mapped.
    pub rows: Option<[usize; 2]>,
}

/// A key of a library, and the values that it takes.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Swept {
    pub library: usize,
    pub key: String,
    pub values: Vec<String>,
}

/// A key and its value.
pub(crate) type Setting = (String, String);

/// It can be swept like a key of an in-memory library.
pub(crate) const CELL_BOUND: &str = "max_cells";

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Source {
    pub name: String,
    pub path: String,
    pub digest: String,
}

/// A tech library, and how circuits are mapped to it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Library {
    /// The short name, unless two libraries share that.
    pub label: String,
    pub name: String,
    pub kind: TechKind,
    pub description: String,
    pub source: String,
    pub assumptions: Vec<String>,
    pub units: Units,
    pub toml: String,
    pub settings: Settings,
    /// The extensions of the mapped files to keep.
    pub emit: Vec<String>,
    /// Whether it is a majority or cell library that places its devices, and counts their wires.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_laid_out: bool,
}

pub(crate) fn is_in_memory(kind: TechKind) -> bool {
    !matches!(kind, TechKind::Majority | TechKind::Cells | TechKind::Qca)
}

/// What a library's text holds at a dotted key.
pub(crate) fn value_at<'a>(library: &'a toml::Table, key: &str) -> Option<&'a toml::Value> {
    let mut parts = key.split('.');
    let first = library.get(parts.next()?)?;
    parts.try_fold(first, |table, part| table.get(part))
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Settings {
    pub version: String,
    pub seed: u64,
    pub effort: String,
    pub goal: MapGoal,
    pub no_opt: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub sequential: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub max_delay: Option<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub arrivals: Vec<(String, f64)>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub overwrite_inputs: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub wear_levelling: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub max_cells: Option<usize>,
}

/// One way to map every circuit.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Row {
    pub library: usize,
    pub basis: Basis,
    pub role: Role,
    pub overrides: Vec<String>,
    /// There if they are not the library's, as when a reading adds an area.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub units: Option<Units>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Role {
    Main,
    /// The library under another reading of its sources.
    Reading {
        name: String,
        description: String,
    },
    Sweep {
        key: String,
        value: String,
    },
    /// A point at which two sweeps of one library cross.
    Crossed(Vec<Setting>),
    /// Uncertain figures, each at one end of its range.
    Varied(Vec<Setting>),
    /// Made for the ladder alone.
    Rung(String),
    /// Every trade of area against delay.
    Front,
}

impl Role {
    /// What it sets beyond its library.
    pub fn settings(&self) -> Vec<Setting> {
        match self {
            Self::Sweep { key, value } => vec![(key.clone(), value.clone())],
            Self::Crossed(settings) | Self::Varied(settings) => settings.clone(),
            _ => Vec::new(),
        }
    }

    /// Whether it only serves an analysis, and so keeps no files and is not listed with the results.
    pub fn is_auxiliary(&self) -> bool {
        matches!(self, Self::Varied(_) | Self::Rung(_) | Self::Front)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Entry {
    pub circuit: usize,
    pub row: usize,
    /// What is added to the library's seed.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub trial: usize,
    /// A digest of all that the result depends on.
    pub key: String,
}

pub(crate) const MAX_SEEDS: usize = 1000;

fn is_zero(count: &usize) -> bool {
    *count == 0
}

impl Manifest {
    pub fn library_of(&self, row: usize) -> &Library {
        &self.libraries[self.rows[row].library]
    }

    pub fn units(&self, row: usize) -> &Units {
        self.rows[row].units.as_ref().unwrap_or(&self.library_of(row).units)
    }

    pub fn emit(&self, row: usize) -> &[String] {
        if self.rows[row].role.is_auxiliary() { &[] } else { &self.library_of(row).emit }
    }

    pub fn seed(&self, row: usize, trial: usize) -> u64 {
        self.library_of(row).settings.seed.wrapping_add(trial as u64)
    }

    pub fn mains(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.rows.len()).filter(|&row| self.rows[row].role == Role::Main)
    }

    /// The main row of a library: from a MIG, if it has that.
    pub fn main_of(&self, library: usize) -> Option<usize> {
        let own = self.mains().filter(|&row| self.rows[row].library == library);
        own.min_by_key(|&row| self.rows[row].basis != Basis::Maj)
    }

    /// The row that the others are measured against.
    pub fn baseline(&self) -> usize {
        let rank = |&row: &usize| {
            let library = self.library_of(row);
            let is_cells = library.kind == TechKind::Cells;
            (!is_cells, is_cells && library.units.delay.as_deref() != Some("ns"))
        };
        self.mains().min_by_key(rank).unwrap_or(0)
    }

    /// The row by which `row` is judged: the baseline, but for a layout the first placed cell library, if there is one.
    pub fn rival(&self, row: usize) -> usize {
        let is_layout = |row: usize, kind| self.library_of(row).is_laid_out && self.library_of(row).kind == kind;
        let placed = self.mains().find(|&main| is_layout(row, TechKind::Majority) && is_layout(main, TechKind::Cells));
        placed.unwrap_or_else(|| self.baseline())
    }

    /// The library of a row, with its overrides.
    pub fn tech(&self, row: usize) -> Option<Tech> {
        let library = self.library_of(row);
        // The text already holds the overrides of `--set`, and one that removes a key cannot be applied twice.
        let apply = |tech: Tech, own: &String| tech.with_overrides(&[own]).unwrap_or(tech);
        Some(self.rows[row].overrides.iter().fold(Tech::from_toml(&library.toml, &library.label).ok()?, apply))
    }

    pub fn label(&self, row: usize) -> String {
        let (Row { basis, role, .. }, Library { label, kind, .. }) = (&self.rows[row], self.library_of(row));
        let origin = match (basis, kind) {
            (Basis::And, _) => " from an AIG",
            (Basis::Maj, TechKind::Majority) => " from a MIG",
            _ => "",
        };
        let rest: String = match role {
            Role::Reading { name, .. } => format!(", {name} reading"),
            Role::Rung(name) => format!(", {name} rung"),
            Role::Front => ", front".into(),
            _ => role.settings().iter().map(|(key, value)| format!(", {key}={value}")).collect(),
        };
        format!("{label}{origin}{rest}")
    }

    /// Whether every position is in range and every key can be a file name.
    pub(super) fn is_sound(&self) -> bool {
        let is_sound = |entry: &Entry| {
            let is_digest = entry.key.bytes().all(|byte| byte.is_ascii_hexdigit());
            is_digest && entry.circuit < self.circuits.len() && entry.row < self.rows.len() && entry.trial < MAX_SEEDS
        };
        self.rows.iter().any(|row| row.role == Role::Main)
            && self.rows.iter().all(|row| row.library < self.libraries.len())
            && self.entries.iter().all(is_sound)
            && self.ladder.iter().flat_map(|step| step.rows).flatten().all(|row| row < self.rows.len())
            && self.crossing.iter().flatten().all(|swept| swept.library < self.libraries.len())
    }
}
