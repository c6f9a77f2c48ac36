//! What a study consists of. It is stored, and is all that a report needs besides the results.

use serde::{Deserialize, Serialize};

use crate::base::Basis;
use crate::tech::{MapGoal, TechKind, Units};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Manifest {
    pub commands: Vec<String>,
    pub circuits: Vec<Source>,
    pub libraries: Vec<Library>,
    pub rows: Vec<Row>,
    /// The results of all shards, made or not.
    pub entries: Vec<Entry>,
}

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
}

/// One way to map every circuit.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Row {
    pub library: usize,
    pub basis: Basis,
    pub role: Role,
    pub overrides: Vec<String>,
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
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Entry {
    pub circuit: usize,
    pub row: usize,
    /// A digest of all that the result depends on.
    pub key: String,
}

impl Manifest {
    pub fn library_of(&self, row: usize) -> &Library {
        &self.libraries[self.rows[row].library]
    }

    pub fn label(&self, row: usize) -> String {
        let (Row { basis, role, .. }, Library { label, kind, .. }) = (&self.rows[row], self.library_of(row));
        let origin = match (basis, kind) {
            (Basis::And, _) => " from an AIG",
            (Basis::Maj, TechKind::Majority) => " from a MIG",
            _ => "",
        };
        match role {
            Role::Main => format!("{label}{origin}"),
            Role::Reading { name, .. } => format!("{label}{origin}, {name} reading"),
            Role::Sweep { key, value } => format!("{label}{origin}, {key}={value}"),
        }
    }

    /// Whether every position is in range and every key can be a file name.
    pub(super) fn is_sound(&self) -> bool {
        let is_sound = |entry: &Entry| {
            let is_digest = entry.key.bytes().all(|byte| byte.is_ascii_hexdigit());
            is_digest && entry.circuit < self.circuits.len() && entry.row < self.rows.len()
        };
        self.rows.iter().any(|row| row.role == Role::Main)
            && self.rows.iter().all(|row| row.library < self.libraries.len())
            && self.entries.iter().all(is_sound)
    }
}
