//! A finished mapping: its costs, its verdict and its files.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use serde_json::{Map, Value, json};

use super::job::Artefact;
use super::{Details, Summary};
use crate::base::files::{Rendered, extension, write_rendered};
use crate::base::{Error, Result};
use crate::prove::Verdict;
use crate::search::Stop;
use crate::tech::{MapGoal, Model, Tech, TechKind, Units};

/// The extensions of the files that a kind of library can write, the main one first.
///
/// ```
/// use majmap::TechKind;
/// assert_eq!(majmap::extensions(TechKind::Plim)[0], "plim");
/// ```
pub fn extensions(kind: TechKind) -> &'static [&'static str] {
    match kind {
        TechKind::Majority => &["blif", "v", "svg"],
        TechKind::Cells => &["blif", "v"],
        TechKind::Qca => &["svg", "qca", "fgl"],
        TechKind::Plim => &["plim", "csv", "svg"],
        TechKind::Crossbar => &["xbar", "csv", "svg"],
        TechKind::Magic => &["magic", "csv", "svg"],
    }
}

impl TechKind {
    /// Refuses a path whose extension this kind does not write. Ask before long work, so that a slip costs none.
    ///
    /// ```
    /// use majmap::TechKind;
    /// assert!(TechKind::Qca.check_path("adder.plim").is_err());
    /// ```
    pub fn check_path(self, path: impl AsRef<Path>) -> Result<()> {
        check_extension(self, extensions(self), &extension(&path))
            .map_err(|error| error.in_file(path.as_ref().display()))
    }
}

impl Tech {
    /// The extensions of the files that it can write, the main one first: those of its kind, and of its layout.
    ///
    /// ```
    /// assert_eq!(majmap::Tech::load("swd-routed")?.extensions()[0], "json");
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn extensions(&self) -> &'static [&'static str] {
        match &self.model {
            Model::Majority(model) if model.layout.is_some() => &["json", "svg", "blif", "v"],
            Model::Cells(model) if model.placement.is_some() => &["blif", "v", "svg"],
            Model::Qca(model) if model.free.is_some() => &["svg", "qca"],
            _ => extensions(self.kind()),
        }
    }

    /// Refuses a path whose extension is none of [`Self::extensions`].
    ///
    /// ```
    /// assert!(majmap::Tech::load("swd")?.check_path("adder.json").is_err());
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn check_path(&self, path: impl AsRef<Path>) -> Result<()> {
        check_extension(self.kind(), self.extensions(), &extension(&path))
            .map_err(|error| error.in_file(path.as_ref().display()))
    }
}

fn check_extension(kind: TechKind, known: &[&str], extension: &str) -> Result<()> {
    if known.contains(&extension) {
        return Ok(());
    }
    let known = known.join(", .");
    let asked = if extension.is_empty() { "a file with no extension".into() } else { format!("`.{extension}`") };
    Err(Error::input(format!("a `{kind}` library writes .{known}, but not {asked}")))
}

/// All the devices of one kind in a mapping.
///
/// ```
/// use majmap::{Circuit, MapOptions, Tech};
/// let mapping = majmap::map(&Circuit::read("tt:E8")?, &Tech::load("swd")?, &MapOptions::default())?;
/// assert_eq!((&*mapping.devices[0].name, mapping.devices[0].count), ("maj3", 1));
/// # Ok::<(), majmap::Error>(())
/// ```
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

/// The part of a program that works for one top-level instance; see [`Mapping::blocks`].
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct BlockCost {
    /// The name of the instance.
    pub name: String,
    /// The module that it is an instance of.
    pub module: String,
    /// Its instructions.
    pub instructions: u64,
    /// The cycles that they take.
    pub cycles: u64,
    /// Their energy, in the library's unit.
    pub energy: Option<f64>,
}

/// A circuit mapped to a technology. A figure that the library can't give is `None`.
///
/// ```
/// use majmap::{Circuit, MapOptions, Tech};
/// let mapping = majmap::map(&Circuit::read("tt:E8")?, &Tech::load("swd")?, &MapOptions::default())?;
/// assert_eq!((mapping.delay, mapping.units.delay.as_deref()), (Some(0.42), Some("ns")));
/// # Ok::<(), majmap::Error>(())
/// ```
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
    /// The delay of the critical path; with registers, the shortest clock period.
    pub delay: Option<f64>,
    /// All the energy that is spent from one operation to the next.
    pub energy: Option<f64>,
    /// Energy × throughput; `None` also if an operation takes no time.
    pub power: Option<f64>,
    /// Area × delay × power.
    pub adp: Option<f64>,
    /// Million operations a second; `None` unless the library is physical.
    pub throughput_mops: Option<f64>,
    /// How many registers were built; `None` if they were cut.
    pub registers: Option<usize>,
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
    /// Why the search ended.
    pub stop: Stop,
    /// The wall-clock time that mapping and checking took.
    pub seconds: f64,
    pub(super) details: Details,
    pub(super) extensions: &'static [&'static str],
    pub(super) artefact: Arc<dyn Artefact>,
}

impl Mapping {
    /// The contents of the file with that extension, one of [`Tech::extensions`].
    ///
    /// ```
    /// use majmap::{Circuit, MapOptions, Tech};
    /// let mapping = majmap::map(&Circuit::read("tt:E8")?, &Tech::load("swd")?, &MapOptions::default())?;
    /// assert!(mapping.render("blif").is_ok() && mapping.render("qca").is_err());
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn render(&self, extension: &str) -> Result<Vec<u8>> {
        self.to_file(extension).map(|file| file.bytes)
    }

    /// The same, with a warning for whatever that format cannot hold.
    ///
    /// ```
    /// use majmap::{Circuit, MapOptions, Tech};
    /// let mapping = majmap::map(&Circuit::read("tt:E8")?, &Tech::load("swd")?, &MapOptions::default())?;
    /// assert!(mapping.to_file("v")?.warnings.is_empty());
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn to_file(&self, extension: &str) -> Result<Rendered> {
        check_extension(self.kind, self.extensions, extension)?;
        Rendered::by(|warnings| self.artefact.render(extension, warnings))
    }

    /// Writes each path in the format of its extension, all or none. Returns the warnings, each led by its path.
    ///
    /// ```
    /// use majmap::{Circuit, MapOptions, Tech};
    /// let mapping = majmap::map(&Circuit::read("tt:E8")?, &Tech::load("swd")?, &MapOptions::default())?;
    /// let folder = tempfile::tempdir().unwrap();
    /// mapping.write(&[folder.path().join("vote.svg")])?;
    /// assert!(folder.path().join("vote.svg").exists());
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn write(&self, paths: &[impl AsRef<Path>]) -> Result<Vec<String>> {
        write_rendered(paths, |path| self.to_file(&extension(path)))
    }

    /// What each instance costs, if a program was compiled in [blocks](crate::MapOptions::blocks).
    ///
    /// ```
    /// use majmap::{Circuit, Effort, MapOptions, Tech};
    /// let mut options = MapOptions::default();
    /// (options.blocks, options.effort) = (true, Effort::Fast);
    /// let mapping = majmap::map(&Circuit::read("gen:present80-round")?, &Tech::load("magic")?, &options)?;
    /// assert!(mapping.blocks().iter().any(|block| block.module == "sBoxLayer" && block.instructions > 0));
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn blocks(&self) -> &[BlockCost] {
        if let Details::Program { blocks, .. } = &self.details { blocks } else { &[] }
    }

    /// The document that `majmap map --json` prints.
    ///
    /// ```
    /// use majmap::{Circuit, MapOptions, Tech};
    /// let mapping = majmap::map(&Circuit::read("tt:E8")?, &Tech::load("swd")?, &MapOptions::default())?;
    /// assert_eq!(mapping.to_json()["devices"]["maj3"], 1);
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn to_json(&self) -> Value {
        json!(self.summary())
    }

    pub(crate) fn summary(&self) -> Summary {
        let Self { tech, kind, goal, verdict, area, delay, energy, power, adp, throughput_mops, .. } = self.clone();
        let Self { units, devices: device_costs, details, checks, notes, time_limit_hit, seconds, .. } = self.clone();
        let devices = device_costs.iter().map(|device| (device.name.clone(), device.count.into())).collect();
        Summary {
            tech,
            kind,
            goal,
            verdict,
            area,
            delay,
            energy,
            power,
            adp,
            registers: self.registers,
            units,
            devices,
            device_costs,
            details,
            throughput_mops,
            checks,
            notes,
            time_limit_hit,
            seconds,
        }
    }
}

impl fmt::Debug for Mapping {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "Mapping {}", self.to_json())
    }
}
