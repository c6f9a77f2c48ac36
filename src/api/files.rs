//! Reading and writing circuits.

use std::path::Path;

use super::{Layout, LayoutOptions};
use crate::backend::cells::cell_table;
use crate::base::files::{Rendered, write_rendered};
use crate::base::text::shown;
use crate::base::{Error, Result};
use crate::generate;
use crate::io::{self, CellTable, Format, ParseOptions, Undriven};
use crate::network::Circuit;
use crate::tech::{Model, Tech};

/// How to read a circuit. Start from the default and set the fields that matter.
///
/// ```
/// use majmap::{Circuit, ReadOptions, Tech};
/// let mut options = ReadOptions::default();
/// options.cells = Some(Tech::load("swd")?);
/// assert!(Circuit::read_with("tt:8", &options).is_err(), "that library has no cells");
/// # Ok::<(), majmap::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The format of `-`, or of a file whose name does not tell.
    pub format: Option<Format>,
    /// The cell library whose cells `.gate` lines and Verilog instances name.
    pub cells: Option<Tech>,
    /// What becomes of a net that nothing drives.
    pub undriven: Undriven,
}

impl ReadOptions {
    pub(super) fn cell_table(&self) -> Result<Option<CellTable>> {
        let table = |tech: &Tech| match &tech.model {
            Model::Cells(model) => Ok(cell_table(model)),
            _ => Err(Error::input(format!("option `cells`: `{}` is not a cell library", shown(tech.name())))),
        };
        self.cells.as_ref().map(table).transpose()
    }

    pub(super) fn read(&self, source: &Path, cells: Option<&CellTable>) -> Result<Circuit> {
        let format = Format::of_path(source).filter(|format| format.is_readable()).or(self.format);
        if format == Some(Format::Qca) {
            return Layout::read(source)?.to_circuit(&LayoutOptions::default());
        }
        let (options, mut warnings) = (ParseOptions { format, cells, undriven: self.undriven }, Vec::new());
        generate::load(source, options, &mut warnings).map(|circuit| Circuit { warnings, ..circuit })
    }
}

impl Circuit {
    /// Reads a file in the format that its extension names, or an inline form such as `tt:E8`,
    /// `expr:M(a,b,!c)` or `gen:adder:8`. See [`Self::warnings`] for what had to be assumed.
    ///
    /// ```
    /// use majmap::Circuit;
    /// assert_eq!(Circuit::read("gen:adder:8")?.outputs().len(), 9);
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn read(source: impl AsRef<Path>) -> Result<Self> {
        Self::read_with(source, &ReadOptions::default())
    }

    /// The same, with options.
    ///
    /// ```
    /// use majmap::{Circuit, Format, ReadOptions};
    /// let folder = tempfile::tempdir().unwrap();
    /// let path = folder.path().join("gate.txt");
    /// majmap::write_all(&[(&path, "INPUT(a)\nOUTPUT(y)\ny = NOT(a)")])?;
    /// let mut options = ReadOptions::default();
    /// options.format = Some(Format::Bench);
    /// assert_eq!(Circuit::read_with(path, &options)?.stats().inverters, 1);
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn read_with(source: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        options.read(source.as_ref(), options.cell_table()?.as_ref())
    }

    /// Reads a circuit from the contents of a file.
    ///
    /// ```
    /// use majmap::{Circuit, Format};
    /// assert_eq!(Circuit::from_bytes(b"11101000", Format::Truth)?.inputs().len(), 3);
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn from_bytes(bytes: &[u8], format: Format) -> Result<Self> {
        Self::from_bytes_with(bytes, format, &ReadOptions::default())
    }

    /// The same, with options.
    ///
    /// ```
    /// use majmap::{Circuit, Format, MapOptions, ReadOptions, Tech};
    /// let mut options = ReadOptions::default();
    /// let cmos = options.cells.insert(Tech::load("cmos")?);
    /// let netlist = majmap::map(&Circuit::read("tt:8")?, cmos, &MapOptions::default())?.render("v")?;
    /// assert_eq!(Circuit::from_bytes_with(&netlist, Format::Verilog, &options)?.inputs().len(), 2);
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn from_bytes_with(bytes: &[u8], format: Format, options: &ReadOptions) -> Result<Self> {
        if format == Format::Qca {
            return Layout::from_bytes(bytes)?.to_circuit(&LayoutOptions::default());
        }
        let (cells, mut warnings) = (options.cell_table()?, Vec::new());
        let options = ParseOptions { format: None, cells: cells.as_ref(), undriven: options.undriven };
        io::parse_with(bytes, format, options, &mut warnings).map(|circuit| Self { warnings, ..circuit })
    }

    /// The contents of a file that holds this circuit.
    ///
    /// ```
    /// use majmap::{Circuit, Format};
    /// assert!(Circuit::read("tt:8")?.to_bytes(Format::Aig)?.starts_with(b"aig "));
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn to_bytes(&self, format: Format) -> Result<Vec<u8>> {
        self.to_file(format).map(|file| file.bytes)
    }

    /// The same, with a warning for whatever that format cannot hold.
    ///
    /// ```
    /// use majmap::{Circuit, Format};
    /// assert!(Circuit::read("tt:8")?.to_file(Format::Verilog)?.warnings.is_empty());
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn to_file(&self, format: Format) -> Result<Rendered> {
        Rendered::by(|warnings| io::render(self, format, warnings))
    }

    /// All that the circuit holds, for another process. Later versions read it too, and so does [`Self::read`].
    ///
    /// ```
    /// use majmap::Circuit;
    /// let round = Circuit::read("gen:present80-round")?;
    /// assert_eq!(Circuit::from_snapshot(&round.to_snapshot())?.stats(), round.stats());
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn to_snapshot(&self) -> Vec<u8> {
        io::snapshot::write(self)
    }

    /// The circuit that [`Self::to_snapshot`] was called on.
    ///
    /// ```
    /// assert!(majmap::Circuit::from_snapshot(b"{}").is_err());
    /// ```
    pub fn from_snapshot(bytes: &[u8]) -> Result<Self> {
        io::snapshot::read(bytes)
    }

    /// BLIF with the don't cares as `.exdc`, which Yosys cannot read; other files leave them out.
    ///
    /// ```
    /// use majmap::Circuit;
    /// let file = Circuit::read("ttb:1-10")?.to_blif_with_dont_cares()?;
    /// assert!(String::from_utf8_lossy(&file.bytes).contains(".exdc"));
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn to_blif_with_dont_cares(&self) -> Result<Rendered> {
        Rendered::by(|warnings| io::render_with_dont_cares(self, warnings))
    }

    /// Whether there are inputs on which some output does not matter.
    ///
    /// ```
    /// use majmap::Circuit;
    /// assert!(Circuit::read("ttb:1-10")?.has_dont_cares());
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn has_dont_cares(&self) -> bool {
        self.dont_cares.is_some()
    }

    /// Writes the circuit atomically, in the format that the extension names. Returns a warning
    /// for whatever that format cannot hold.
    ///
    /// ```
    /// use majmap::Circuit;
    /// let folder = tempfile::tempdir().unwrap();
    /// Circuit::read("tt:E8")?.write(folder.path().join("vote.v"))?;
    /// assert!(folder.path().join("vote.v").exists());
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn write(&self, path: impl AsRef<Path>) -> Result<Vec<String>> {
        let Rendered { bytes, warnings } = self.to_file(Format::for_writing(path.as_ref())?)?;
        crate::base::files::write_all(&[(path, bytes)]).map(|()| warnings)
    }

    /// Writes several files, all or none. Each warning is led by its path.
    ///
    /// ```
    /// use majmap::Circuit;
    /// let folder = tempfile::tempdir().unwrap();
    /// let paths = ["vote.v", "vote.svg"].map(|name| folder.path().join(name));
    /// Circuit::read("tt:E8")?.write_all(&paths)?;
    /// assert!(paths.iter().all(|path| path.exists()));
    /// # Ok::<(), majmap::Error>(())
    /// ```
    pub fn write_all(&self, paths: &[impl AsRef<Path>]) -> Result<Vec<String>> {
        write_rendered(paths, |path| self.to_file(Format::for_writing(path)?))
    }
}
