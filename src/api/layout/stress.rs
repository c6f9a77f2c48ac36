//! What referees ask of a layout: its energy, and its tolerance of defects.

use super::{Layout, LayoutOptions};
use crate::backend::qca::{Defect, Workbench};
use crate::base::text::rounded;
use crate::base::{Error, Result};

/// With the default geometry, a cell that moves by this share of the pitch just touches its neighbour.
const DISPLACEMENT: f64 = 0.1;

/// A figure of one cell.
///
/// ```
/// use majmap::{Circuit, Layout, LayoutOptions, MapOptions, Tech};
/// let wire = majmap::map(&Circuit::read("expr:y = a")?, &Tech::load("qca")?, &MapOptions::default())?;
/// let mut options = LayoutOptions::default();
/// options.energy = true;
/// let energy = Layout::from_bytes(&wire.render("qca")?)?.simulate(&[""; 0], &options)?.energy.unwrap();
/// assert!(energy.cells.iter().all(|cell| cell.layer == 0 && cell.value < energy.mev));
/// # Ok::<(), majmap::Error>(())
/// ```
#[derive(Clone, Copy, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct CellValue {
    /// Of its centre, in nanometres.
    pub x: f64,
    /// Likewise, downwards.
    pub y: f64,
    /// From 0.
    pub layer: usize,
    /// The figure.
    pub value: f64,
}

/// The energy that the cells give to the bath, with a new vector in each cycle.
///
/// ```
/// use majmap::{Circuit, Layout, LayoutOptions, MapOptions, Tech};
/// let wire = majmap::map(&Circuit::read("expr:y = a")?, &Tech::load("qca")?, &MapOptions::default())?;
/// let mut options = LayoutOptions::default();
/// options.energy = true;
/// assert!(Layout::from_bytes(&wire.render("qca")?)?.simulate(&[""; 0], &options)?.energy.unwrap().mev > 0.0);
/// # Ok::<(), majmap::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Dissipation {
    /// The mean in a cycle.
    pub mev: f64,
    /// Each cell's part of it.
    pub cells: Vec<CellValue>,
    /// As SVG.
    pub heat_map: String,
}

/// How a layout bears one defect at a time.
///
/// ```
/// use majmap::{Circuit, Defect, Layout, LayoutOptions, MapOptions, Tech};
/// let wire = majmap::map(&Circuit::read("expr:y = a")?, &Tech::load("qca")?, &MapOptions::default())?;
/// let mut options = LayoutOptions::default();
/// options.defects = Some(Defect::Missing);
/// let defects = Layout::from_bytes(&wire.render("qca")?)?.simulate(&[""; 0], &options)?.defects.unwrap();
/// assert!(defects.tolerated < 1.0 && defects.trials == 6);
/// # Ok::<(), majmap::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DefectTolerance {
    /// The share of the trials in which every output kept its value.
    pub tolerated: f64,
    /// One for each missing cell, or four for each displaced one.
    pub trials: usize,
    /// The cells with a defect that is not tolerated, each with the share of its trials that failed.
    pub critical: Vec<CellValue>,
    /// Those cells in the layout, as SVG.
    pub map: String,
}

fn by_cell(bench: &Workbench, values: Vec<f64>) -> impl Iterator<Item = CellValue> {
    bench.places().zip(values).map(|((x, y, layer), value)| CellValue { x, y, layer, value })
}

impl LayoutOptions {
    /// In nanometres.
    pub(super) fn displacement(&self, pitch: f64) -> Result<f64> {
        match self.displacement {
            Some(_) if self.defects != Some(Defect::Displaced) => {
                Err(Error::input("option `displacement` needs option `defects = displaced`"))
            }
            Some(length) if length > 0.0 && length <= pitch => Ok(length),
            Some(_) => {
                Err(Error::input(format!("option `displacement` must be above 0, and at most the pitch of {pitch} nm")))
            }
            None => Ok(DISPLACEMENT * pitch),
        }
    }
}

impl Layout {
    pub(super) fn dissipation(&self, bench: &Workbench, heat: Vec<f64>, options: &LayoutOptions) -> Dissipation {
        let heat_map = bench.heat_map(&self.name, options.figure, &heat);
        Dissipation { mev: heat.iter().sum(), cells: by_cell(bench, heat).collect(), heat_map }
    }

    /// `shares` are those of each cell's trials that failed.
    pub(super) fn tolerance(
        &self,
        bench: &Workbench,
        (defect, displacement): (Defect, f64),
        shares: Vec<f64>,
        options: &LayoutOptions,
    ) -> DefectTolerance {
        let tolerated = shares.iter().map(|share| 1.0 - share).sum::<f64>() / shares.len() as f64;
        let (trials, what) = match defect {
            Defect::Missing => (shares.len(), "missing cells".to_owned()),
            Defect::Displaced => (4 * shares.len(), format!("displacements by {} nm", rounded(displacement, 3))),
        };
        let finding = format!("{}% of {what} tolerated", rounded(100.0 * tolerated, 3));
        let map = bench.defect_map(&self.name, options.figure, defect, &shares, finding);
        DefectTolerance {
            tolerated,
            trials,
            critical: by_cell(bench, shares).filter(|cell| cell.value > 0.0).collect(),
            map,
        }
    }
}
