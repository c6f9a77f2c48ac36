//! Reading and writing circuit files.

mod aiger;
mod bench;
pub(crate) mod blif;
mod blocks;
mod bristol;
pub(crate) mod conventions;
pub(crate) mod cover;
mod dot;
mod elaborate;
mod eqn;
pub(crate) mod fgl;
mod flatten;
mod kiss;
pub(crate) mod limits;
pub(crate) mod names;
mod netlist;
mod pla;
mod remarks;
mod schematic;
pub(crate) mod snapshot;
#[cfg(test)]
mod tests;
pub(crate) mod truth;
pub(crate) mod vectors;
pub(crate) mod verilog;
pub(crate) mod waveform;
mod yosys_cells;

use std::borrow::Cow;
use std::path::Path;

pub(crate) use blocks::{BlockKind, Blocks};
pub(crate) use netlist::{CellTable, LibraryCell};

use crate::base::text::{decode, read_bytes};
use crate::base::{Error, Result, files};
use crate::network::Circuit;
use crate::step;

/// A file format for circuits.
///
/// ```
/// use majmap::{Circuit, Format};
/// let bytes = Circuit::read("tt:8")?.to_bytes(Format::Aag)?;
/// assert!(bytes.starts_with(b"aag "));
/// # Ok::<(), majmap::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Format {
    /// Berkeley Logic Interchange Format.
    Blif,
    /// Binary AIGER.
    #[cfg_attr(feature = "cli", value(alias = "aiger"))]
    Aig,
    /// ASCII AIGER.
    Aag,
    /// Structural and dataflow Verilog.
    #[cfg_attr(feature = "cli", value(name = "v", alias = "verilog", alias = "sv"))]
    Verilog,
    /// Espresso PLA; read only.
    Pla,
    /// ISCAS BENCH; read only.
    Bench,
    /// Graphviz; written only.
    Dot,
    /// A schematic; written only.
    Svg,
    /// Truth tables, a line for each output; read only.
    Truth,
    /// Equations, as ABC and SIS write them; read only.
    Eqn,
    /// Bristol and Bristol Fashion; read only.
    Bristol,
    /// KISS2 state machines; read only.
    #[cfg_attr(feature = "cli", value(name = "kiss2", alias = "kiss"))]
    Kiss,
    /// The function of a QCADesigner layout; read only.
    Qca,
    /// The gates of a fiction layout; read only.
    Fgl,
}

impl Format {
    /// The format that the extension of `path` names, in any letter case, and behind a `.gz`.
    ///
    /// ```
    /// use majmap::Format;
    /// assert_eq!(Format::of_path("a.blif.gz".as_ref()), Some(Format::Blif));
    /// ```
    pub fn of_path(path: &Path) -> Option<Self> {
        Some(match &*files::unpacked_extension(path) {
            "blif" => Self::Blif,
            "aig" | "aiger" => Self::Aig,
            "aag" => Self::Aag,
            "v" | "sv" | "verilog" => Self::Verilog,
            "pla" => Self::Pla,
            "bench" => Self::Bench,
            "dot" => Self::Dot,
            "svg" => Self::Svg,
            "truth" => Self::Truth,
            "eqn" => Self::Eqn,
            "kiss2" | "kiss" => Self::Kiss,
            "bristol" => Self::Bristol,
            "qca" => Self::Qca,
            "fgl" => Self::Fgl,
            _ => return None,
        })
    }

    pub(crate) fn is_readable(self) -> bool {
        !matches!(self, Self::Dot | Self::Svg)
    }

    fn is_writable(self) -> bool {
        !matches!(
            self,
            Self::Pla | Self::Bench | Self::Truth | Self::Eqn | Self::Bristol | Self::Kiss | Self::Qca | Self::Fgl
        )
    }

    /// The format in which `path` would be written. Ask before long work, so that a slip costs none.
    ///
    /// ```
    /// use majmap::Format;
    /// assert!(Format::for_writing("a.pla".as_ref()).is_err());
    /// ```
    pub fn for_writing(path: &Path) -> Result<Self> {
        let format = Self::of_path(path).filter(|format| format.is_writable() && !files::is_packed(path));
        format.ok_or_else(|| not_written().in_file(path.display()))
    }
}

fn not_written() -> Error {
    Error::input("a circuit is written as .blif, .aig, .aag, .v, .dot or .svg")
}

/// What a reader may need besides the file.
#[derive(Clone, Copy, Default)]
pub(crate) struct ParseOptions<'a> {
    /// Overrides the extension.
    pub format: Option<Format>,
    pub cells: Option<&'a CellTable>,
    pub undriven: Undriven,
}

/// What becomes of a net that is read, but that nothing drives.
///
/// ```
/// use majmap::{Circuit, Format, ReadOptions, Undriven};
/// let mut options = ReadOptions::default();
/// options.undriven = Undriven::Zero;
/// let circuit = Circuit::from_bytes_with(b"INPUT(a)\nOUTPUT(y)\ny = OR(a, b)", Format::Bench, &options)?;
/// assert_eq!((circuit.stats().size, circuit.warnings().len()), (0, 1));
/// # Ok::<(), majmap::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Undriven {
    /// The file is refused.
    #[default]
    Refuse,
    /// The net is tied to 0, with a warning.
    Zero,
}

/// Reads a file, or standard input for `-`.
pub(crate) fn read_file(path: &Path, options: ParseOptions, warnings: &mut Vec<String>) -> Result<Circuit> {
    let bytes = read_bytes(path, limits::FILE_BYTES)?;
    if bytes.starts_with(snapshot::OPENING) {
        return snapshot::read(&bytes).map_err(|error| error.in_file(path.display()));
    }
    let is_aiger = bytes.starts_with(b"aig ") || bytes.starts_with(b"aag ");
    let format = options.format.or(Format::of_path(path)).or(is_aiger.then_some(Format::Aig));
    let unknown = || {
        Error::input(
            "the name does not tell the format: give option `format` as blif, aig, aag, v, pla, bench, truth, eqn, kiss2 or bristol",
        )
    };
    let mut circuit = format
        .ok_or_else(unknown)
        .and_then(|format| parse_with(&bytes, format, options, warnings))
        .map_err(|error| error.in_file(path.display()))?;
    if circuit.name.is_empty() {
        let path = files::unpacked(path);
        let stem = path.file_stem().filter(|&stem| stem != "-");
        circuit.name = stem.map_or("top".into(), |stem| stem.to_string_lossy().into_owned());
    }
    Ok(circuit)
}

/// Reads back what a writer made, for a checker.
pub(crate) fn parse(
    bytes: &[u8],
    format: Format,
    cells: Option<&CellTable>,
    warnings: &mut Vec<String>,
) -> Result<Circuit> {
    parse_with(bytes, format, ParseOptions { cells, ..ParseOptions::default() }, warnings)
}

/// Reads a circuit from memory. Its name is empty if the format holds none.
pub(crate) fn parse_with(
    bytes: &[u8],
    format: Format,
    options: ParseOptions,
    warnings: &mut Vec<String>,
) -> Result<Circuit> {
    if bytes.trim_ascii().is_empty() {
        return Err(Error::input("the file is empty"));
    }
    limits::with_room_to_nest(|| match format {
        Format::Blif => blif::read(&decode(bytes), options, warnings),
        Format::Aig | Format::Aag => aiger::read(bytes, options, warnings),
        Format::Verilog => verilog::read(&decode(bytes), options, warnings),
        Format::Pla => pla::read(&decode(bytes), warnings),
        Format::Bench => bench::read(&decode(bytes), options, warnings),
        Format::Truth => truth::read(&decode(bytes)),
        Format::Eqn => eqn::read(&decode(bytes), options, warnings),
        Format::Bristol => bristol::read(&decode(bytes), options, warnings),
        Format::Kiss => kiss::read(&decode(bytes), warnings),
        Format::Fgl => fgl::read(&decode(bytes)).and_then(|layout| {
            warnings.extend(layout.broken_rule());
            layout.to_circuit()
        }),
        Format::Qca => Err(Error::input("a layout of cells is no netlist")),
        Format::Dot | Format::Svg => Err(Error::input("DOT and SVG are pictures: they are written, not read")),
    })
}

/// The circuit with logic in place of the asynchronous resets that `format` cannot hold.
fn without_resets<'a>(circuit: &'a Circuit, format: &str, warnings: &mut Vec<String>) -> Result<Cow<'a, Circuit>> {
    if !circuit.has_resets() {
        return Ok(Cow::Borrowed(circuit));
    }
    warnings.push(format!(
        "{format} has no asynchronous set or reset, so logic now forces each such register's output and next state; \
         a pulse that ends before the clock edge is lost"
    ));
    step::synchronised(circuit).map(Cow::Owned)
}

/// The file for `circuit`, with one block for each gate.
pub(crate) fn render(circuit: &Circuit, format: Format, warnings: &mut Vec<String>) -> Result<Vec<u8>> {
    if !matches!(format, Format::Aig | Format::Aag) {
        let circuit =
            if format == Format::Blif { without_resets(circuit, "BLIF", warnings)? } else { Cow::Borrowed(circuit) };
        return render_blocks(&circuit, &Blocks::plain(&circuit.network), format, warnings).map(String::into_bytes);
    }
    let mut plain = without_resets(circuit, "AIGER", warnings)?;
    if let Some(rule) = step::step_rule(circuit) {
        warnings.push(format!("AIGER has one clock, so this is another circuit: {rule}"));
        plain = Cow::Owned(step::stepped(circuit)?);
    }
    let mut bytes = Vec::new();
    aiger::write(&mut bytes, &plain, format == Format::Aig, warnings)
        .map_err(|error| Error::input(error.to_string()))?;
    Ok(bytes)
}

/// BLIF with the don't cares as `.exdc`. It is not the default, since Yosys refuses that section.
pub(crate) fn render_with_dont_cares(circuit: &Circuit, warnings: &mut Vec<String>) -> Result<Vec<u8>> {
    let (circuit, mut text) = (without_resets(circuit, "BLIF", warnings)?, String::new());
    let written =
        blif::write(&mut text, &circuit, &Blocks::plain(&circuit.network), circuit.dont_cares.as_ref(), warnings);
    written.map(|()| text.into_bytes()).map_err(|error| Error::input(error.to_string()))
}

/// BLIF, Verilog, DOT or SVG for the ports and latches of `circuit` around `blocks`.
pub(crate) fn render_blocks(
    circuit: &Circuit,
    blocks: &Blocks,
    format: Format,
    warnings: &mut Vec<String>,
) -> Result<String> {
    let mut text = String::new();
    let written = match format {
        Format::Blif => blif::write(&mut text, circuit, blocks, None, warnings),
        Format::Verilog => verilog::write(&mut text, circuit, blocks, warnings),
        Format::Dot => dot::write(&mut text, circuit, blocks),
        Format::Svg => return Ok(schematic::draw(circuit, blocks)),
        _ => return Err(not_written()),
    };
    written.map(|()| text).map_err(|error| Error::input(error.to_string()))
}
