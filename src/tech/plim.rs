//! Libraries of kind `plim`: a resistive memory that computes with RM3 instructions.

use super::section::Section;
use super::units::{Scales, demand, scaled};
use crate::base::Result;

pub(super) const TABLES: &[&str] = &["instruction", "cell"];

/// Figures are in the library's reported units.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct PlimModel {
    pub cycles_per_instruction: u32,
    pub cycle_time: f64,
    pub instruction_energy: Option<f64>,
    pub cell_area: Option<f64>,
    /// The writes that a cell survives.
    pub endurance: Option<f64>,
}

pub(super) fn read(root: &Section, scales: Scales) -> Result<PlimModel> {
    let instruction = root.required_table("instruction", &["cycles", "cycle_time", "energy"])?;
    let cell = root.table("cell", &["area", "endurance"])?;
    let cell_area = match &cell {
        Some(cell) if cell.figure("area")?.is_some() => scaled(cell, "area", "area", scales.area)?,
        _ => None,
    };
    Ok(PlimModel {
        cycles_per_instruction: instruction.required_count("cycles", 1, 1000)?,
        cycle_time: instruction.require("cycle_time", Section::positive)? * demand(root, "delay", scales.delay)?,
        instruction_energy: scaled(&instruction, "energy", "energy", scales.energy)?,
        cell_area,
        endurance: cell.map_or(Ok(None), |cell| cell.positive("endurance"))?,
    })
}
