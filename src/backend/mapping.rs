//! A finished mapping: its costs, its verdict and its files.

use std::fmt;
use std::sync::Arc;

use serde_json::{Map, Value, json};

use super::job::Artefact;
use crate::base::{Error, Result};
use crate::prove::Verdict;
use crate::tech::{MapGoal, TechKind, Units};

/// The extensions of the files that a kind of library can write, the main one first.
pub fn extensions(kind: TechKind) -> &'static [&'static str] {
    match kind {
        TechKind::Majority => &["blif", "v", "svg"],
        TechKind::Cells => &["blif", "v"],
        TechKind::Qca => &["svg", "qca", "fgl"],
        TechKind::Plim => &["plim", "csv", "svg"],
    }
}

/// Refuses an extension that `kind` does not write.
pub(crate) fn check_extension(kind: TechKind, extension: &str) -> Result<()> {
    if extensions(kind).contains(&extension) {
        return Ok(());
    }
    let known = extensions(kind).join(", .");
    let asked = if extension.is_empty() { "a file with no extension".into() } else { format!("`.{extension}`") };
    Err(Error::input(format!("a `{kind}` library writes .{known}, but not {asked}")))
}

/// All the devices of one kind in a mapping.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct DeviceCost {
    /// The name of the device.
    pub name: String,
    /// How many there are.
    pub count: u64,
    /// Their area together.
    pub area: Option<f64>,
    /// Their energy together.
    pub energy: Option<f64>,
}

/// A circuit mapped to a technology. A figure that the library can't give is `None`.
#[derive(Clone)]
#[non_exhaustive]
pub struct Mapping {
    /// The library's short name.
    pub tech: String,
    /// The back end that made it.
    pub kind: TechKind,
    /// What was made small.
    pub goal: MapGoal,
    /// Never [`Verdict::Different`].
    pub verdict: Verdict,
    /// The whole area.
    pub area: Option<f64>,
    /// The delay of the critical path.
    pub delay: Option<f64>,
    /// All the energy that is spent from one operation to the next.
    pub energy: Option<f64>,
    /// Energy × throughput; `None` also if an operation takes no time.
    pub power: Option<f64>,
    /// Area × delay × power.
    pub adp: Option<f64>,
    /// The unit of each figure.
    pub units: Units,
    /// The cost by kind of device.
    pub devices: Vec<DeviceCost>,
    /// The figures that only this kind of library has, such as `tiles` or `instructions`.
    pub figures: Map<String, Value>,
    /// One line for each check that ran.
    pub checks: Vec<String>,
    /// What a reader of the figures should know.
    pub notes: Vec<String>,
    /// Whether the time limit cut any work short.
    pub time_limit_hit: bool,
    /// The wall-clock time that mapping and checking took.
    pub seconds: f64,
    pub(super) artefact: Arc<dyn Artefact>,
}

impl Mapping {
    /// The contents of the file with that extension, one of [`extensions`].
    pub fn render(&self, extension: &str) -> Result<Vec<u8>> {
        self.render_with_warnings(extension, &mut Vec::new())
    }

    /// The same, with a warning for whatever that format cannot hold.
    pub(crate) fn render_with_warnings(&self, extension: &str, warnings: &mut Vec<String>) -> Result<Vec<u8>> {
        check_extension(self.kind, extension)?;
        self.artefact.render(extension, warnings)
    }

    /// The document that `majmap map --json` prints.
    pub fn to_json(&self) -> Value {
        let counts: Map<String, Value> =
            self.devices.iter().map(|device| (device.name.clone(), device.count.into())).collect();
        let mut document = json!({
            "tech": self.tech, "kind": self.kind, "goal": self.goal, "verdict": self.verdict,
            "area": self.area, "delay": self.delay, "energy": self.energy, "power": self.power, "adp": self.adp,
            "units": self.units, "devices": counts, "device_costs": self.devices,
        });
        for (key, value) in &self.figures {
            document[key] = value.clone();
        }
        document["checks"] = json!(self.checks);
        document["notes"] = json!(self.notes);
        document["time_limit_hit"] = json!(self.time_limit_hit);
        document["seconds"] = json!(self.seconds);
        document
    }
}

impl fmt::Debug for Mapping {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "Mapping {}", self.to_json())
    }
}
