//! A loaded library, and the ways to get one.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use super::document::Document;
use super::omissions::{self, Omission};
use super::section::Section;
use super::{CellModel, Machine, MajorityModel, MemoryModel, QcaModel, Units};
use super::{cells, majority, measured, memory, qca, units};
use crate::base::files::unpacked_extension;
use crate::base::text::read_text;
use crate::base::{Error, Result, nearest};

const FORMAT: u32 = 1;
const HEAD_KEYS: &[&str] =
    &["format", "name", "kind", "description", "default_goal", "units", "readings", "warnings", "omissions"];
const MAX_FILE_BYTES: u64 = 16 << 20;

const BUILT_IN: &[(&str, &str)] = &[
    ("swd", include_str!("../../techlibs/swd.toml")),
    ("swd-pipelined", include_str!("../../techlibs/swd-pipelined.toml")),
    ("swd-routed", include_str!("../../techlibs/swd-routed.toml")),
    ("swd-unit", include_str!("../../techlibs/swd-unit.toml")),
    ("nml", include_str!("../../techlibs/nml.toml")),
    ("aqfp", include_str!("../../techlibs/aqfp.toml")),
    ("aqfp-sce", include_str!("../../techlibs/aqfp-sce.toml")),
    ("qca-gates", include_str!("../../techlibs/qca-gates.toml")),
    ("qca", qca::BUILT_IN),
    ("qca-free", include_str!("../../techlibs/qca-free.toml")),
    ("rram", include_str!("../../techlibs/rram.toml")),
    ("rram-crossbar", include_str!("../../techlibs/rram-crossbar.toml")),
    ("magic", include_str!("../../techlibs/magic.toml")),
    ("cmos", include_str!("../../techlibs/cmos.toml")),
    ("cmos-placed", include_str!("../../techlibs/cmos-placed.toml")),
    ("lut6", include_str!("../../techlibs/lut6.toml")),
];

const KINDS: &[(&str, TechKind)] = &[
    ("majority", TechKind::Majority),
    ("qca", TechKind::Qca),
    ("plim", TechKind::Plim),
    ("cells", TechKind::Cells),
    ("crossbar", TechKind::Crossbar),
    ("magic", TechKind::Magic),
];

const GOALS: &[(&str, MapGoal)] = &[
    ("area", MapGoal::Area),
    ("delay", MapGoal::Delay),
    ("area-delay", MapGoal::AreaDelay),
    ("energy", MapGoal::Energy),
    ("adp", MapGoal::Adp),
    ("cells", MapGoal::Cells),
    ("crossings", MapGoal::Crossings),
];

/// Which back end a library drives.
///
/// ```
/// use majmap::TechKind;
/// assert_eq!(TechKind::Qca.to_string(), "qca");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum TechKind {
    /// A netlist of majority devices.
    Majority,
    /// A clocked layout of quantum-dot cells.
    Qca,
    /// An RM3 program for a resistive memory.
    Plim,
    /// A netlist of standard cells or look-up tables.
    Cells,
    /// A program for a resistive crossbar, which applies RM3 to a word at once.
    Crossbar,
    /// A program of NOR gates in one row of a resistive memory.
    Magic,
}

impl TechKind {
    /// Whether its result is a [`crate::Program`] for a memory.
    ///
    /// ```
    /// use majmap::TechKind;
    /// assert!(TechKind::Magic.is_memory() && !TechKind::Qca.is_memory());
    /// ```
    pub fn is_memory(self) -> bool {
        matches!(self, Self::Plim | Self::Crossbar | Self::Magic)
    }
}

/// What a mapping makes small.
///
/// ```
/// use majmap::MapGoal;
/// assert_eq!(MapGoal::AreaDelay.to_string(), "area-delay");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum MapGoal {
    /// Area.
    Area,
    /// The delay of the critical path.
    Delay,
    /// Area × delay.
    AreaDelay,
    /// The energy of one operation.
    Energy,
    /// Area × delay × power.
    Adp,
    /// The cells of a QCA layout.
    Cells,
    /// The crossings of a `qca-free` layout.
    Crossings,
}

fn name_in<T: PartialEq>(names: &[(&'static str, T)], value: &T) -> &'static str {
    names.iter().find(|entry| entry.1 == *value).map_or("", |entry| entry.0)
}

impl fmt::Display for TechKind {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(name_in(KINDS, self))
    }
}

impl fmt::Display for MapGoal {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(name_in(GOALS, self))
    }
}

/// The figures of a library, converted to its reported units.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Model {
    Majority(MajorityModel),
    Qca(QcaModel),
    Memory(MemoryModel),
    Cells(CellModel),
}

impl Model {
    pub fn has_free_cells(&self) -> bool {
        matches!(self, Self::Qca(model) if model.free.is_some())
    }
}

/// Another way to read a library's sources, as a set of overrides.
///
/// ```
/// use majmap::Tech;
/// let swd = Tech::load("swd")?;
/// assert_eq!(swd.with_overrides(&swd.readings()[0].overrides)?.overrides().len(), 1);
/// # Ok::<(), majmap::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reading {
    /// Its key under `[readings]`.
    pub name: String,
    /// Why one might read the sources so.
    pub description: String,
    /// What [`Tech::with_overrides`] takes.
    pub overrides: Vec<String>,
}

/// A checked tech library.
///
/// ```
/// let tech = majmap::Tech::load("swd")?.with_overrides(&["gates.maj3.area=6"])?;
/// assert_eq!(tech.units().area.as_deref(), Some("um^2"));
/// # Ok::<(), majmap::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Tech {
    name: String,
    kind: TechKind,
    description: String,
    source: String,
    default_goal: MapGoal,
    units: Units,
    readings: Vec<Reading>,
    omissions: Vec<Omission>,
    warnings: Vec<String>,
    document: Document,
    /// The model before any override, if there is one.
    original: Option<Arc<Model>>,
    pub(crate) model: Model,
}

impl Tech {
    /// The names that [`Self::load`] knows without a file.
    ///
    /// ```
    /// use majmap::Tech;
    /// assert!(Tech::built_in_names().any(|name| name == "qca"));
    /// ```
    pub fn built_in_names() -> impl Iterator<Item = &'static str> {
        BUILT_IN.iter().map(|entry| entry.0)
    }

    /// The built-in library of that name, or else the one in that TOML, genlib or Liberty file.
    /// Several genlib or Liberty files may be joined by `+`.
    ///
    /// ```
    /// use majmap::Tech;
    /// assert!(Tech::load("swd").is_ok() && Tech::load("sdw").is_err());
    /// ```
    pub fn load(name_or_path: &str) -> Result<Self> {
        if let Some((name, text)) = BUILT_IN.iter().find(|entry| entry.0 == name_or_path) {
            return Self::from_toml(text, name);
        }
        let translated = |text: String| Self::from_toml(&text, name_or_path).map_err(Error::without_line);
        if cells::is_foreign(name_or_path) {
            return translated(cells::to_toml(name_or_path)?);
        }
        let path = Path::new(name_or_path);
        if !path.is_file() && path.extension().is_none() && !name_or_path.contains('/') {
            let hint = Some(nearest(name_or_path, Self::built_in_names())).filter(|hint| !hint.is_empty());
            let all = || format!("; the built-in ones are {}", Self::built_in_names().collect::<Vec<_>>().join(", "));
            return Err(Error::input(format!("there is no tech library `{name_or_path}`{}", hint.unwrap_or_else(all))));
        }
        let limit = if unpacked_extension(path) == "toml" { MAX_FILE_BYTES } else { cells::MAX_FILE_BYTES };
        let text = read_text(path, limit)?;
        if cells::is_foreign_text(&text) {
            return translated(cells::translate(&[(name_or_path, text)])?);
        }
        if text.len() as u64 > MAX_FILE_BYTES {
            let cause = format!("the input is larger than the limit of {} MB", MAX_FILE_BYTES >> 20);
            return Err(Error::input(cause).in_file(name_or_path));
        }
        Self::from_toml(&text, name_or_path)
    }

    /// Reads a library from its text; errors name `origin` as the file.
    ///
    /// ```
    /// use majmap::Tech;
    /// assert!(Tech::from_toml("format = 1", "mine.toml").unwrap_err().to_string().contains("kind"));
    /// ```
    pub fn from_toml(text: &str, origin: &str) -> Result<Self> {
        let tech = Self::from_document(Document::parse(text, origin)?)?;
        for reading in &tech.readings {
            tech.with_overrides(&reading.overrides).map_err(|error| {
                let cause = format!("the reading `{}` does not load: {error}", reading.name);
                tech.document.error(&["readings", &reading.name, "set"], &cause)
            })?;
        }
        Ok(tech)
    }

    /// A copy with each `KEY=VALUE` applied; the value `none` removes a key.
    /// One that leaves the conditions under which the library was measured adds to [`Self::warnings`].
    ///
    /// ```
    /// use majmap::Tech;
    /// assert!(Tech::load("swd")?.with_overrides(&["gates.maj3.area=6"])?.to_toml().contains("area = 6"));
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn with_overrides(&self, assignments: &[impl AsRef<str>]) -> Result<Self> {
        if assignments.is_empty() {
            return Ok(self.clone());
        }
        let mut document = self.document.clone();
        for assignment in assignments {
            document.set(assignment.as_ref())?;
        }
        let mut changed = Self::from_document(document)?;
        let original = self.original.clone().unwrap_or_else(|| Arc::new(self.model.clone()));
        changed.warnings.extend(measured::departures(&original, &changed.model, &changed.units));
        Ok(Self { original: Some(original), ..changed })
    }

    fn from_document(document: Document) -> Result<Self> {
        let root = Section::root(&document);
        let format = root.required_count("format", 0, u32::MAX)?;
        if format != FORMAT {
            return Err(root.error("format", &format!("is {format}, but this version reads format {FORMAT}")));
        }
        let kind = root.require("kind", |root, key| root.choice(key, KINDS))?;
        let machine = match kind {
            TechKind::Crossbar => Machine::Crossbar,
            TechKind::Magic => Machine::Magic,
            _ => Machine::Plim,
        };
        let (tables, usual_goal) = match kind {
            TechKind::Majority => (majority::TABLES, MapGoal::AreaDelay),
            TechKind::Qca => (qca::TABLES, MapGoal::Area),
            TechKind::Plim | TechKind::Crossbar | TechKind::Magic => (machine.tables(), MapGoal::Delay),
            TechKind::Cells => (cells::TABLES, MapGoal::AreaDelay),
        };
        root.allow(&[HEAD_KEYS, tables].concat())?;
        let name = root.require("name", Section::text)?.to_owned();
        if name.is_empty() || name.starts_with('.') || !name.chars().all(|c| c.is_alphanumeric() || "-_.".contains(c)) {
            return Err(root.error("name", "goes into file names, so it must be letters, digits, `-`, `_` and `.`"));
        }
        let (scales, mut units) = units::read(&root)?;
        let model = match kind {
            TechKind::Majority => Model::Majority(majority::read(&root, scales)?),
            TechKind::Cells => {
                units.delay.take_if(|_| scales.delay.is_none());
                Model::Cells(cells::read(&root, scales)?)
            }
            TechKind::Qca => {
                units = Units::new(Some("um^2"), "ns", units.energy.as_deref());
                Model::Qca(qca::read(&root, scales)?)
            }
            TechKind::Plim | TechKind::Crossbar | TechKind::Magic => {
                let model = memory::read(&root, scales, machine)?;
                if model.cell_area.is_none() {
                    (units.area, units.adp) = (None, None);
                }
                Model::Memory(model)
            }
        };
        let usual_goal = match (kind, &units.area, &units.delay) {
            (TechKind::Cells, _, None) => MapGoal::Area,
            (TechKind::Cells, None, _) => MapGoal::Delay,
            _ => usual_goal,
        };
        let default_goal = root.choice("default_goal", GOALS)?.unwrap_or(usual_goal);
        if let Some(figure) = missing_figure(default_goal, &units, &model) {
            return Err(root.error("default_goal", &format!("needs {figure}, which the library does not give")));
        }
        Ok(Self {
            name,
            kind,
            description: root.text("description")?.unwrap_or_default().to_owned(),
            source: root.require("source", Section::text)?.to_owned(),
            default_goal,
            units,
            readings: readings(&root)?,
            omissions: omissions::read(&root, kind, scales.is_abstract)?,
            warnings: root.texts("warnings")?.unwrap_or_default().into_iter().map(shown_line).collect(),
            original: None,
            model,
            document,
        })
    }

    /// The short name.
    ///
    /// ```
    /// use majmap::Tech;
    /// assert_eq!(Tech::load("swd")?.name(), "swd");
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Which back end it drives.
    ///
    /// ```
    /// use majmap::{Tech, TechKind};
    /// assert_eq!(Tech::load("swd")?.kind(), TechKind::Majority);
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn kind(&self) -> TechKind {
        self.kind
    }

    /// One line on what it models.
    ///
    /// ```
    /// use majmap::Tech;
    /// assert!(Tech::load("swd")?.description().starts_with("Spin-wave"));
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn description(&self) -> &str {
        &self.description
    }

    /// Where its figures come from.
    ///
    /// ```
    /// use majmap::Tech;
    /// assert!(Tech::load("swd")?.source().contains("Zografos"));
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn source(&self) -> &str {
        &self.source
    }

    /// The goal of a mapping that names none.
    ///
    /// ```
    /// use majmap::{MapGoal, Tech};
    /// assert_eq!(Tech::load("swd")?.default_goal(), MapGoal::AreaDelay);
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn default_goal(&self) -> MapGoal {
        self.default_goal
    }

    /// The units that its results come in.
    ///
    /// ```
    /// use majmap::Tech;
    /// assert_eq!(Tech::load("swd")?.units().delay.as_deref(), Some("ns"));
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn units(&self) -> &Units {
        &self.units
    }

    /// The figures that no source gives, each led by the name of its table.
    ///
    /// ```
    /// use majmap::Tech;
    /// assert!(Tech::load("swd")?.assumptions().iter().any(|line| line.contains("Wires")));
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn assumptions(&self) -> Vec<String> {
        Section::root(&self.document).assumptions()
    }

    /// The costs that its model does not count.
    ///
    /// ```
    /// use majmap::Tech;
    /// assert!(Tech::load("rram")?.omissions().iter().any(|omission| omission.what == "reads"));
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn omissions(&self) -> &[Omission] {
        &self.omissions
    }

    /// What reading it had to drop, assume or replace, and which overrides leave the conditions of its figures.
    ///
    /// ```
    /// use majmap::Tech;
    /// assert!(!Tech::load("cmos")?.with_overrides(&["conditions.supply=0.3"])?.warnings().is_empty());
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// What a user of its figures should know, such as the cells that mapping leaves out.
    ///
    /// ```
    /// use majmap::Tech;
    /// assert!(Tech::load("swd")?.notes().is_empty());
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn notes(&self) -> Vec<String> {
        if let Model::Cells(model) = &self.model { model.skipped(false).into_iter().collect() } else { Vec::new() }
    }

    /// The other ways to read its sources.
    ///
    /// ```
    /// use majmap::Tech;
    /// assert_eq!(Tech::load("swd")?.readings()[0].name, "attojoule");
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn readings(&self) -> &[Reading] {
        &self.readings
    }

    /// The overrides applied so far, as `KEY=VALUE`.
    ///
    /// ```
    /// use majmap::Tech;
    /// assert_eq!(Tech::load("swd")?.with_overrides(&["output.energy=1"])?.overrides(), ["output.energy=1"]);
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn overrides(&self) -> &[String] {
        &self.document.overrides
    }

    /// The library, overrides included, as TOML that loads again.
    ///
    /// ```
    /// use majmap::Tech;
    /// assert_eq!(Tech::from_toml(&Tech::load("swd")?.to_toml(), "copy")?.name(), "swd");
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn to_toml(&self) -> String {
        self.document.to_toml()
    }

    /// The goal that was `asked` for, or the default; refused if it needs a figure that the library lacks.
    pub(crate) fn goal(&self, asked: Option<MapGoal>) -> Result<MapGoal> {
        let goal = asked.unwrap_or(self.default_goal);
        match missing_figure(goal, &self.units, &self.model) {
            Some(figure) => {
                Err(Error::input(format!("the goal `{goal}` needs {figure}, which `{}` does not give", self.name)))
            }
            None => Ok(goal),
        }
    }
}

fn missing_figure(goal: MapGoal, units: &Units, model: &Model) -> Option<&'static str> {
    if goal == MapGoal::Cells && !matches!(model, Model::Qca(_)) {
        Some("QCA cells")
    } else if goal == MapGoal::Crossings && !model.has_free_cells() {
        Some("freely placed QCA cells")
    } else if units.area.is_none() && matches!(goal, MapGoal::Area | MapGoal::AreaDelay | MapGoal::Adp) {
        Some("area")
    } else if units.delay.is_none() && matches!(goal, MapGoal::Delay | MapGoal::AreaDelay) {
        Some("delay")
    } else if units.energy.is_none() && matches!(goal, MapGoal::Energy | MapGoal::Adp) {
        Some("energy")
    } else {
        None
    }
}

fn shown_line(text: &str) -> String {
    text.replace(char::is_control, " ")
}

fn readings(root: &Section) -> Result<Vec<Reading>> {
    let Some(all) = root.open_table("readings")? else { return Ok(Vec::new()) };
    let read = |name| {
        let table = all.required_table(name, &["description", "set"])?;
        Ok(Reading {
            name: name.to_owned(),
            description: table.require("description", Section::text)?.to_owned(),
            overrides: table.require("set", Section::texts)?.into_iter().map(str::to_owned).collect(),
        })
    };
    all.keys().map(read).collect()
}
