//! A QCA layout as an input: reading, counting and drawing it.

mod logic;
mod run;
mod stress;

use std::num::NonZeroU32;
use std::path::Path;
use std::time::Duration;

use super::Vectors;
use crate::backend::qca::{Defect, Design, FigureOptions, QcaEngine, Workbench};
use crate::base::files::{Rendered, extension, unpacked, write_rendered};
use crate::base::text::{decode, read_bytes};
use crate::base::{Error, Result};
use crate::io::fgl::{self, GateLayout, Operation};
use crate::io::{Format, limits};
use crate::search::{Context, Monitor};
use crate::tech::{Model, QcaModel, Tech};
pub use run::{LayoutReading, LayoutRun};
pub use stress::{CellValue, DefectTolerance, Dissipation};

/// In kelvin.
const TEMPERATURES: std::ops::RangeInclusive<f64> = 1e-3..=1e4;

/// A QCADesigner layout of cells, or a fiction layout of tiles.
///
/// ```
/// use majmap::{Circuit, Layout, LayoutOptions, MapOptions, Tech};
/// let wire = majmap::map(&Circuit::read("expr:y = a")?, &Tech::load("qca")?, &MapOptions::default())?;
/// let layout = Layout::from_bytes(&wire.render("qca")?)?;
/// let run = layout.simulate(&["a=1"], &LayoutOptions::default())?;
/// assert!(run.warnings.is_empty());
/// # Ok::<(), majmap::Error>(())
/// ```
pub struct Layout {
    name: String,
    source: Source,
    /// The file that errors name.
    origin: Option<String>,
}

enum Source {
    Cells(Design),
    Tiles(GateLayout),
}

/// How to simulate and draw a layout. Start from the default and set the fields that matter.
///
/// ```
/// use majmap::{Circuit, Layout, LayoutOptions, MapOptions, QcaEngine, Tech};
/// let wire = majmap::map(&Circuit::read("expr:y = a")?, &Tech::load("qca")?, &MapOptions::default())?;
/// let layout = Layout::from_bytes(&wire.render("qca")?)?;
/// let mut options = LayoutOptions::default();
/// (options.all, options.engine, options.temperature) = (true, Some(QcaEngine::Coherence), Some(4.0));
/// assert_eq!(layout.simulate(&[""; 0], &options)?.readings.len(), 2);
/// # Ok::<(), majmap::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct LayoutOptions {
    /// The library that gives the physics; by default `qca`.
    pub tech: Option<Tech>,
    /// Run every input vector, or 256 seeded ones above 8 inputs, instead of the settings.
    pub all: bool,
    /// Run these vectors in turn. Settings give the inputs that they leave out.
    pub vectors: Option<Vectors>,
    /// Hold each vector this many clock cycles; by default as long as the slowest path needs.
    pub cycles: Option<NonZeroU32>,
    /// Draw the inputs, outputs and clocks against time.
    pub waveform: bool,
    /// By default the bistable one, unless a temperature is given.
    pub engine: Option<QcaEngine>,
    /// In kelvin; by default the library's.
    pub temperature: Option<f64>,
    /// Measure the energy that goes to the bath.
    pub energy: bool,
    /// Give each cell this defect in turn.
    pub defects: Option<Defect>,
    /// How far a displaced cell moves, in nanometres; by default a tenth of the pitch.
    pub displacement: Option<f64>,
    /// Find the highest temperature at which the layout still works.
    pub max_temperature: bool,
    /// How the layout, its heat and its critical cells are drawn.
    pub figure: FigureOptions,
    /// Of the vectors and of the order in which cells are swept.
    pub seed: u64,
    /// Give up after this long.
    pub time_limit: Option<Duration>,
    /// Shows progress, and can cancel the call.
    pub monitor: Monitor,
}

impl LayoutOptions {
    fn context(&self) -> Context {
        Context::new(self.seed, self.time_limit, &self.monitor)
    }

    fn chosen_engine(&self) -> QcaEngine {
        self.engine.unwrap_or(if self.temperature.is_some() { QcaEngine::Coherence } else { QcaEngine::Bistable })
    }

    /// As the library has it.
    fn library(&self) -> Result<QcaModel> {
        let tech = self.tech.clone().map_or_else(|| Tech::load("qca"), Ok)?;
        match &tech.model {
            Model::Qca(model) => Ok(model.clone()),
            _ => Err(Error::input(format!("a layout needs a library of kind `qca`, and `{}` is not one", tech.name()))),
        }
    }

    /// At the temperature that is asked for.
    fn model(&self) -> Result<QcaModel> {
        let mut model = self.library()?;
        match self.temperature {
            Some(kelvin) if !TEMPERATURES.contains(&kelvin) => {
                return Err(Error::input("option `temperature` must lie between 0.001 and 10000 kelvin"));
            }
            Some(_) if self.engine == Some(QcaEngine::Bistable) && !self.energy => {
                return Err(Error::input("the bistable engine has no temperature; give option `engine = coherence`"));
            }
            kelvin => model.coherence.temperature = kelvin.unwrap_or(model.coherence.temperature),
        }
        Ok(model)
    }
}

/// The size and speed of a layout. A fiction layout that cannot be drawn in QCA cells has only its tiles and ports.
///
/// ```
/// use majmap::{Circuit, Layout, LayoutOptions, MapOptions, Tech};
/// let wire = majmap::map(&Circuit::read("expr:y = a")?, &Tech::load("qca")?, &MapOptions::default())?;
/// let stats = Layout::from_bytes(&wire.render("fgl")?)?.stats(&LayoutOptions::default())?;
/// assert_eq!((stats.cells, stats.latency_cycles), (Some(6), Some(0.5)));
/// # Ok::<(), majmap::Error>(())
/// ```
#[derive(Clone, Debug, Default, serde::Serialize)]
#[non_exhaustive]
pub struct LayoutStats {
    /// That of the file, unless it holds one.
    pub name: String,
    /// On all layers.
    pub cells: Option<usize>,
    /// Of the cells' bounding box, in square micrometres.
    pub area: Option<f64>,
    /// Those that hold cells.
    pub layers: Option<usize>,
    /// Input cells with one label count once.
    pub inputs: usize,
    /// The output cells.
    pub outputs: usize,
    /// Of the slowest output, at four clock zones a cycle.
    pub latency_cycles: Option<f64>,
    /// How long a vector must stand, if all outputs are to be read in its last cycle.
    pub hold_cycles: Option<usize>,
    /// The fewest cycles from one vector to the next, if that could be found.
    pub interval_cycles: Option<usize>,
    /// Of a fiction layout.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub width_tiles: Option<usize>,
    /// Of a fiction layout.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub height_tiles: Option<usize>,
    /// The clocking scheme of a fiction layout.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub clock: Option<String>,
    /// Which rule the layout breaks, and why figures are missing.
    pub warnings: Vec<String>,
}

impl Layout {
    /// Reads a `.qca` or `.fgl` file.
    ///
    /// ```
    /// use majmap::{Circuit, Layout, MapOptions, Tech};
    /// let wire = majmap::map(&Circuit::read("expr:y = a")?, &Tech::load("qca")?, &MapOptions::default())?;
    /// let folder = tempfile::tempdir().unwrap();
    /// wire.write(&[folder.path().join("wire.qca")])?;
    /// assert!(Layout::read(folder.path().join("wire.qca")).is_ok());
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let (path, origin) = (path.as_ref(), path.as_ref().display().to_string());
        let bytes = read_bytes(path, limits::FILE_BYTES)?;
        let stem =
            unpacked(path).file_stem().filter(|&stem| stem != "-").map(|stem| stem.to_string_lossy().into_owned());
        let layout = Self::parse(&bytes, Format::of_path(path) == Some(Format::Fgl), stem.as_deref().unwrap_or("top"))
            .map_err(|error| error.in_file(&origin))?;
        Ok(Self { origin: Some(origin), ..layout })
    }

    /// Reads the contents of a `.qca` or `.fgl` file.
    ///
    /// ```
    /// use majmap::Layout;
    /// assert!(Layout::from_bytes(b"no layout").is_err());
    /// ```
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        Self::parse(bytes, false, "top")
    }

    fn parse(bytes: &[u8], is_fgl: bool, name: &str) -> Result<Self> {
        let text = decode(bytes);
        let source = if is_fgl || text.trim_start().starts_with('<') {
            Source::Tiles(fgl::read(&text)?)
        } else {
            Source::Cells(Design::parse(&text)?)
        };
        let name = match &source {
            Source::Tiles(tiles) if !tiles.name.is_empty() => tiles.name.clone(),
            _ => name.to_owned(),
        };
        Ok(Self { name, source, origin: None })
    }

    /// The name in a fiction layout, or else that of the file.
    ///
    /// ```
    /// let layout = majmap::Layout::from_bytes(b"[VERSION]\nqcadesigner_version=2\n[#VERSION]")?;
    /// assert_eq!(layout.name(), "top");
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn name(&self) -> &str {
        &self.name
    }

    fn placed(&self, error: Error) -> Error {
        self.origin.iter().fold(error, Error::in_file)
    }

    fn broken_rule(&self) -> Option<String> {
        let Source::Tiles(tiles) = &self.source else { return None };
        tiles.broken_rule()
    }

    fn workbench<'a>(&self, model: &'a QcaModel, engine: QcaEngine, context: &'a Context) -> Result<Workbench<'a>> {
        let design = match &self.source {
            Source::Cells(design) => Ok(design.clone()),
            Source::Tiles(tiles) => Design::of_gates(tiles, &model.geometry),
        };
        design.and_then(|design| Workbench::new(design, model, engine, context)).map_err(|error| self.placed(error))
    }

    /// Counts the cells and ports, and times the layout.
    ///
    /// ```
    /// use majmap::{Circuit, Layout, LayoutOptions, MapOptions, Tech};
    /// let gate = majmap::map(&Circuit::read("tt:E8")?, &Tech::load("qca")?, &MapOptions::default())?;
    /// let stats = Layout::from_bytes(&gate.render("qca")?)?.stats(&LayoutOptions::default())?;
    /// assert_eq!((stats.inputs, stats.outputs, stats.layers), (3, 1, Some(1)));
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn stats(&self, options: &LayoutOptions) -> Result<LayoutStats> {
        let (model, context) = (options.model()?, options.context());
        let mut stats = LayoutStats { name: self.name.clone(), ..LayoutStats::default() };
        stats.warnings.extend(self.broken_rule());
        if let Source::Tiles(tiles) = &self.source {
            [stats.inputs, stats.outputs] = [Operation::Input, Operation::Output].map(|pin| tiles.ports(&pin).len());
            (stats.width_tiles, stats.height_tiles) = (Some(tiles.size.0), Some(tiles.size.1));
            stats.clock = Some(tiles.clock.clone());
        }
        match (self.workbench(&model, QcaEngine::Bistable, &context), &self.source) {
            (Ok(bench), _) => {
                let (cells, area, layers) = bench.design().size();
                (stats.cells, stats.area, stats.layers) = (Some(cells), Some(area), Some(layers));
                (stats.inputs, stats.outputs) = (bench.inputs.len(), bench.outputs.len());
                stats.latency_cycles = bench.latency();
                stats.hold_cycles = stats.latency_cycles.map(|_| bench.timing().hold);
                stats.interval_cycles = bench.timing().interval;
            }
            (Err(error), Source::Tiles(_)) => stats.warnings.push(error.to_string()),
            (Err(error), Source::Cells(_)) => return Err(error),
        }
        Ok(stats)
    }

    /// The layout as `svg` or `qca`, or its function in a format for circuits, by the extension.
    ///
    /// ```
    /// use majmap::{Circuit, Layout, LayoutOptions, MapOptions, Tech};
    /// let wire = majmap::map(&Circuit::read("expr:y = a")?, &Tech::load("qca")?, &MapOptions::default())?;
    /// let layout = Layout::from_bytes(&wire.render("fgl")?)?;
    /// assert!(layout.to_file("svg", &LayoutOptions::default())?.bytes.starts_with(b"<svg"));
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn to_file(&self, extension: &str, options: &LayoutOptions) -> Result<Rendered> {
        if !matches!(extension, "svg" | "qca") {
            let unknown = |_| Error::input("a layout is written as .svg or .qca, or as .blif, .aig, .aag, .v or .dot");
            let format = Format::for_writing(&Path::new("layout").with_extension(extension)).map_err(unknown)?;
            let circuit = self.to_circuit(options)?;
            let file = circuit.to_file(format)?;
            return Ok(Rendered { warnings: [circuit.warnings, file.warnings].concat(), ..file });
        }
        let (model, context) = (options.model()?, options.context());
        let text = match (&self.source, extension) {
            (Source::Cells(design), "qca") => design.to_qca(),
            (_, "qca") => self.workbench(&model, QcaEngine::Bistable, &context)?.design().to_qca(),
            _ => self.workbench(&model, QcaEngine::Bistable, &context)?.figure(&self.name, options.figure),
        };
        Ok(Rendered { bytes: text.into_bytes(), warnings: Vec::from_iter(self.broken_rule()) })
    }

    /// Writes what [`Self::to_file`] gives for each path, all or none, and returns the warnings.
    ///
    /// ```
    /// use majmap::{Circuit, Layout, LayoutOptions, MapOptions, Tech};
    /// let wire = majmap::map(&Circuit::read("expr:y = a")?, &Tech::load("qca")?, &MapOptions::default())?;
    /// let folder = tempfile::tempdir().unwrap();
    /// Layout::from_bytes(&wire.render("qca")?)?.write(&[folder.path().join("wire.v")], &LayoutOptions::default())?;
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn write(&self, paths: &[impl AsRef<Path>], options: &LayoutOptions) -> Result<Vec<String>> {
        write_rendered(paths, |path| self.to_file(&extension(path), options))
    }
}
