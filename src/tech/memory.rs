//! Libraries of the kinds `plim`, `crossbar` and `magic`: a resistive memory that computes in place.

use super::section::Section;
use super::units::{Scales, demand, scaled};
use crate::base::Result;

/// The widest word of a crossbar.
pub(crate) const MAX_WORD_BITS: u32 = 4096;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Machine {
    Plim,
    Crossbar,
    Magic,
}

impl Machine {
    pub const ALL: [Self; 3] = [Self::Plim, Self::Crossbar, Self::Magic];

    /// Of its programs, which also begin with it.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Plim => "plim",
            Self::Crossbar => "xbar",
            Self::Magic => "magic",
        }
    }

    pub(super) fn tables(self) -> &'static [&'static str] {
        match self {
            Self::Crossbar => &["instruction", "cell", "periphery", "array"],
            Self::Plim | Self::Magic => &["instruction", "cell", "periphery"],
        }
    }
}

/// They add up.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Energies {
    pub instruction: f64,
    /// For each cell that is read, that computes, and that is cleared or set.
    pub read: f64,
    pub write: f64,
    pub init: f64,
    /// Of the periphery.
    pub cycle: f64,
}

/// Figures are in the library's reported units.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct MemoryModel {
    pub machine: Machine,
    pub word_bits: u32,
    pub cycles_per_instruction: u32,
    pub cycle_time: f64,
    pub has_energy: bool,
    pub energy: Energies,
    pub cell_area: Option<f64>,
    pub periphery_area: f64,
    pub periphery_area_per_cell: f64,
    /// The writes that a cell survives.
    pub endurance: Option<f64>,
}

/// A figure that may be left out, like its table.
fn optional(table: &Option<Section>, key: &str, quantity: &str, scale: Option<f64>) -> Result<Option<f64>> {
    match table {
        Some(table) if table.figure(key)?.is_some() => scaled(table, key, quantity, scale),
        _ => Ok(None),
    }
}

pub(super) fn read(root: &Section, scales: Scales, machine: Machine) -> Result<MemoryModel> {
    let instruction = root.required_table("instruction", &["cycles", "cycle_time", "energy"])?;
    let cell = root.table("cell", &["area", "endurance", "read_energy", "write_energy", "init_energy"])?;
    let periphery = root.table("periphery", &["area", "area_per_cell", "cycle_energy"])?;
    let energy = |table, key| optional(table, key, "energy", scales.energy);
    let area = |table, key| optional(table, key, "area", scales.area);
    let write = energy(&cell, "write_energy")?;
    // A library that has a unit of energy must say in one of two ways what a write takes.
    let of_instruction = match write {
        Some(_) if instruction.figure("energy")?.is_none() => None,
        _ => scaled(&instruction, "energy", "energy", scales.energy)?,
    };
    Ok(MemoryModel {
        machine,
        word_bits: match machine {
            Machine::Crossbar => {
                root.required_table("array", &["word_bits"])?.required_count("word_bits", 1, MAX_WORD_BITS)?
            }
            Machine::Plim | Machine::Magic => 1,
        },
        cycles_per_instruction: instruction.required_count("cycles", 1, 1000)?,
        cycle_time: instruction.require("cycle_time", Section::positive)? * demand(root, "delay", scales.delay)?,
        has_energy: scales.energy.is_some(),
        energy: Energies {
            instruction: of_instruction.unwrap_or(0.0),
            read: energy(&cell, "read_energy")?.unwrap_or(0.0),
            write: write.unwrap_or(0.0),
            init: energy(&cell, "init_energy")?.or(write).unwrap_or(0.0),
            cycle: energy(&periphery, "cycle_energy")?.unwrap_or(0.0),
        },
        cell_area: area(&cell, "area")?,
        periphery_area: area(&periphery, "area")?.unwrap_or(0.0),
        periphery_area_per_cell: area(&periphery, "area_per_cell")?.unwrap_or(0.0),
        endurance: cell.as_ref().map_or(Ok(None), |cell| cell.positive("endurance"))?,
    })
}
