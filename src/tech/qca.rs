//! Libraries of kind `qca`: the cells, their physics, the clock and the energy of each tile.

use super::document::Document;
use super::section::Section;
use super::units::{Scales, scaled};
use crate::base::Result;
use crate::layout::Scheme;

pub(super) const BUILT_IN: &str = include_str!("../../techlibs/qca.toml");
pub(super) const TABLES: &[&str] =
    &["geometry", "physics", "clock", "simulation", "coherence", "layout", "tiles", "free"];

/// Lengths are in nanometres.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Geometry {
    pub cell_size: f64,
    pub pitch: f64,
    pub dot_diameter: f64,
    /// From the centre of a cell to a dot, along each axis.
    pub dot_offset: f64,
    pub layer_gap: f64,
}

/// The parameters of the bistable model.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Physics {
    pub permittivity: f64,
    /// Cells further apart than this many nanometres do not interact.
    pub radius: f64,
    /// The tunnelling energy of a relaxed zone and of a held one, in joules.
    pub clock_high: f64,
    pub clock_low: f64,
    pub clock_amplitude: f64,
    pub samples_per_cycle: u32,
    pub tolerance: f64,
    pub max_sweeps: u32,
    /// The least magnitude at which an output counts as a logic value.
    pub min_polarization: f64,
}

/// The parameters of the coherence-vector engine. Times are in seconds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct CoherenceModel {
    /// In kelvin.
    pub temperature: f64,
    pub relaxation: f64,
    /// In nanometres.
    pub radius: f64,
    pub cycle: f64,
    /// The cycle, and each edge of the clock, while energy is measured.
    pub energy_cycle: f64,
    pub energy_edge: f64,
}

/// Femtojoules for one operation of each kind of tile.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct TileEnergies {
    pub wire: f64,
    pub fanout: f64,
    pub inverter: f64,
    pub bent_inverter: f64,
    pub crossing: f64,
    pub and_or: f64,
    pub majority: f64,
    pub pin: f64,
}

/// What is asked of a layout of single cells.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct FreeLayout {
    /// In kelvin. It has to work here too, and not only at the temperature of the coherence-vector engine.
    pub temperature: f64,
    /// Circuits with more gates, or more pins, are refused.
    pub max_gates: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct QcaModel {
    pub geometry: Geometry,
    pub physics: Physics,
    pub coherence: CoherenceModel,
    /// Nanoseconds for one cycle of four phases.
    pub clock_period: f64,
    /// The zones of tiles.
    pub scheme: Scheme,
    pub energies: Option<TileEnergies>,
    /// Whether layouts may hold the two-tile majority gate.
    pub majority_gates: bool,
    /// Whether a constant output may be a fixed cell.
    pub constant_tiles: bool,
    /// Larger bounding boxes are refused.
    pub max_tiles: u64,
    /// `None` for tiles.
    pub free: Option<FreeLayout>,
}

fn geometry(root: &Section) -> Result<Geometry> {
    let keys = ["cell_size_nm", "pitch_nm", "dot_diameter_nm", "dot_offset_nm", "layer_gap_nm"];
    let table = root.required_table("geometry", &keys)?;
    let length = |key| match table.require(key, Section::positive)? {
        length if (0.01..=1e6).contains(&length) => Ok(length),
        _ => Err(table.error(key, "must lie between 0.01 and 1e6 nanometres")),
    };
    let geometry = Geometry {
        cell_size: length("cell_size_nm")?,
        pitch: length("pitch_nm")?,
        dot_diameter: length("dot_diameter_nm")?,
        dot_offset: length("dot_offset_nm")?,
        layer_gap: length("layer_gap_nm")?,
    };
    if geometry.pitch < geometry.cell_size {
        return Err(table.error("pitch_nm", "is less than `geometry.cell_size_nm`, so cells would overlap"));
    }
    if 2.0 * geometry.dot_offset + geometry.dot_diameter > geometry.cell_size {
        return Err(table.error("dot_offset_nm", "and `geometry.dot_diameter_nm` put the dots outside the cell"));
    }
    Ok(geometry)
}

fn physics(root: &Section, clock: &Section, pitch: f64) -> Result<Physics> {
    let material = root.required_table("physics", &["relative_permittivity", "radius_nm"])?;
    let run =
        root.required_table("simulation", &["samples_per_cycle", "tolerance", "max_sweeps", "min_polarization"])?;
    let physics = Physics {
        permittivity: material.require("relative_permittivity", Section::positive)?,
        radius: material.require("radius_nm", Section::positive)?,
        clock_high: clock.require("high_joules", Section::positive)?,
        clock_low: clock.require("low_joules", Section::positive)?,
        clock_amplitude: clock.require("amplitude", Section::positive)?,
        samples_per_cycle: run.required_count("samples_per_cycle", 16, 100_000)?.next_multiple_of(4),
        tolerance: run.require("tolerance", Section::positive)?,
        max_sweeps: run.required_count("max_sweeps", 1, 10_000)?,
        min_polarization: run.require("min_polarization", Section::positive)?,
    };
    if physics.clock_low >= physics.clock_high {
        return Err(clock.error("low_joules", "must be less than `clock.high_joules`"));
    }
    if physics.min_polarization > 1.0 {
        return Err(run.error("min_polarization", "may be at most 1"));
    }
    if physics.radius > 20.0 * pitch {
        return Err(material.error("radius_nm", "may be at most 20 times `geometry.pitch_nm`"));
    }
    Ok(physics)
}

/// A key that the library leaves out is that of the built-in one, with lengths scaled to its pitch.
fn coherence(root: &Section, pitch: f64) -> Result<CoherenceModel> {
    let keys = ["temperature_k", "relaxation_ps", "radius_nm", "cycle_ps", "energy_cycle_ps", "energy_edge_ps"];
    let document = Document::parse(BUILT_IN, "qca")?;
    let built_in = Section::root(&document);
    let (own, defaults) = (root.table("coherence", &keys)?, built_in.required_table("coherence", &keys)?);
    let scaled = |key, scale: f64, most: f64| match own.as_ref().map(|own| Ok((own, own.positive(key)?))).transpose()? {
        Some((own, Some(figure))) if figure > most => Err(own.error(key, &format!("may be at most {most}"))),
        Some((_, Some(figure))) => Ok(figure),
        _ => Ok(scale * defaults.require(key, Section::positive)?),
    };
    let seconds = |key| scaled(key, 1.0, 1e9).map(|picoseconds| 1e-12 * picoseconds);
    Ok(CoherenceModel {
        temperature: scaled("temperature_k", 1.0, 1e4)?,
        relaxation: seconds("relaxation_ps")?,
        radius: scaled("radius_nm", pitch / geometry(&built_in)?.pitch, 20.0 * pitch)?,
        cycle: seconds("cycle_ps")?,
        energy_cycle: seconds("energy_cycle_ps")?,
        energy_edge: seconds("energy_edge_ps")?,
    })
}

fn energies(root: &Section, scale: f64) -> Result<TileEnergies> {
    let names = ["wire", "fanout", "inverter", "bent_inverter", "crossing", "and_or", "majority", "pin"];
    let tiles = root.required_table("tiles", &names)?;
    let energy = |name| -> Result<f64> {
        Ok(scaled(&tiles.required_table(name, &["energy"])?, "energy", "energy", Some(scale))?.unwrap_or_default())
    };
    Ok(TileEnergies {
        wire: energy("wire")?,
        fanout: energy("fanout")?,
        inverter: energy("inverter")?,
        bent_inverter: energy("bent_inverter")?,
        crossing: energy("crossing")?,
        and_or: energy("and_or")?,
        majority: energy("majority")?,
        pin: energy("pin")?,
    })
}

fn free(root: &Section) -> Result<Option<FreeLayout>> {
    let Some(table) = root.table("free", &["temperature_k", "max_gates"])? else { return Ok(None) };
    if let Some(key) = root.keys().find(|key| ["layout", "tiles"].contains(key)) {
        return Err(root.error(key, "is for tiles, and can't stand beside `free`"));
    }
    let temperature = table.require("temperature_k", Section::positive)?;
    if temperature > 1e4 {
        return Err(table.error("temperature_k", "may be at most 10000"));
    }
    Ok(Some(FreeLayout { temperature, max_gates: table.required_count("max_gates", 1, 500)? as usize }))
}

pub(super) fn read(root: &Section, scales: Scales) -> Result<QcaModel> {
    if scales.is_abstract {
        return Err(root.error("units", "can't be abstract in a `qca` library"));
    }
    if scales.energy.is_none() && root.open_table("tiles")?.is_some() {
        return Err(root.error("tiles", "has no unit: give `units.energy`"));
    }
    let geometry = geometry(root)?;
    let clock = root.required_table("clock", &["frequency_ghz", "high_joules", "low_joules", "amplitude", "scheme"])?;
    let scheme = clock.choice("scheme", &["2ddwave", "use", "res", "esr"].map(|name| (name, Scheme::named(name))))?;
    let model = QcaModel {
        geometry,
        physics: physics(root, &clock, geometry.pitch)?,
        coherence: coherence(root, geometry.pitch)?,
        clock_period: 1.0 / clock.require("frequency_ghz", Section::positive)?,
        scheme: scheme.flatten().unwrap_or_default(),
        energies: None,
        majority_gates: true,
        constant_tiles: true,
        max_tiles: 0,
        free: free(root)?,
    };
    if model.free.is_some() && scheme.is_some() {
        return Err(clock.error("scheme", "is for tiles, and can't stand beside `free`"));
    } else if model.free.is_some() {
        return Ok(model);
    }
    let layout = root.required_table("layout", &["majority_gates", "constant_tiles", "max_tiles"])?;
    Ok(QcaModel {
        energies: scales.energy.map(|scale| energies(root, scale)).transpose()?,
        majority_gates: layout.require("majority_gates", Section::flag)?,
        constant_tiles: layout.require("constant_tiles", Section::flag)?,
        max_tiles: layout.required_count("max_tiles", 1, 1_000_000_000)?.into(),
        ..model
    })
}
