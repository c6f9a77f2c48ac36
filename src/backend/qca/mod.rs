//! Quantum-dot cellular automata: clocked cell layouts, their checks and their files.

mod behaviour;
mod cells;
mod check;
mod cost;
mod design;
mod drawing;
mod fgl;
mod free;
mod from_gates;
mod netlists;
mod place;
mod qca_file;
mod qca_reader;
mod recognise;
mod sim;
#[cfg(test)]
mod tests;
mod tile;
mod variants;
mod verify;
mod workbench;

use std::sync::Arc;
use std::time::Duration;

use rustc_hash::FxHashSet;

pub(crate) use behaviour::Behaviour;
pub(crate) use design::Design;
pub use drawing::{Colours, FigureOptions};
pub use free::Crossings;
pub(crate) use sim::test_vectors;
pub use sim::{Defect, QcaEngine};
pub(crate) use workbench::Workbench;

use super::{Artefact, Built, Checked, Details, Job};
use crate::base::{Error, Result};
use crate::network::Circuit;
use crate::opt;
use crate::tech::QcaModel;
use cost::Figures;
use design::DrawnTile;
use drawing::{Figure, MAX_DETAILED_CELLS};
use tile::{Kind, TileLayout};

/// A `.qca` file takes about 900 bytes a cell, and an `.fgl` file about 300 a tile.
const MAX_WRITTEN_CELLS: u64 = 1_000_000;
const MAX_WRITTEN_TILES: usize = 4_000_000;
/// Optimisation and search are not expected to shrink a first layout by more than this.
const HOPELESS_EXCESS: u64 = 8;

const WRONG_IN_FICTION: &str = "fiction has no two-tile majority gate. It checks the logic of this .fgl file \
    rightly, but turns it without complaint into cells that compute the wrong function; option `basis = and` \
    avoids the gate";

/// A layout with the labels of its pins.
struct Placed {
    name: String,
    layout: TileLayout,
    inputs: Vec<String>,
    outputs: Vec<String>,
    figures: Figures,
    model: QcaModel,
    style: FigureOptions,
}

pub(super) fn map(job: &Job, model: &QcaModel) -> Result<Built> {
    if let Some(free) = model.free {
        return free::map(job, model, free);
    }
    let source = opt::with_history(job.circuit.network.to_mig(), &job.context);
    if let Some(estimate) = place::excess(&source, HOPELESS_EXCESS * model.max_tiles, &job.context) {
        return Err(place::too_large(estimate, model.max_tiles));
    }
    let candidates = netlists::candidates(&source, job, model);
    let layout = place::place(&candidates, job.goal, !job.options.no_opt, &job.context, model.max_tiles)?;
    let mut notes = Vec::new();
    let placed = Placed { style: job.options.figure, ..Placed::new(job.circuit, layout, model, &mut notes) };
    let Placed { layout, figures, .. } = &placed;
    if placed.has(Kind::MajorityHead) {
        notes.push(
            "fiction makes wrong cells of this layout's two-tile majority gates; option `basis = and` avoids them"
                .into(),
        );
    }
    Ok(Built {
        area: figures.area,
        delay: figures.latency_cycles * model.clock_period,
        period: figures.interval_cycles as f64 * model.clock_period,
        energy: figures.energy,
        devices: figures.devices.clone(),
        details: Details::Qca {
            width_tiles: layout.width,
            height_tiles: layout.height,
            tiles: layout.tiles.len(),
            cells: figures.cells,
            crossings: figures.crossings,
            latency_cycles: figures.latency_cycles,
            hold_cycles: figures.hold_cycles,
            interval_cycles: Some(figures.interval_cycles),
        },
        notes,
        artefact: Arc::new(placed),
        histories: candidates.iter().map(|candidate| candidate.as_origin()).collect(),
    })
}

/// Of the inputs and of the outputs.
fn pin_labels(circuit: &Circuit, notes: &mut Vec<String>) -> [Vec<String>; 2] {
    // A label is one line of a file, and names one cell.
    let (mut taken, mut renamed) = (FxHashSet::default(), Vec::new());
    let mut label = |name: String| {
        let mut label = name.trim().replace(char::is_control, "_");
        while label.is_empty() || !taken.insert(label.clone()) {
            label.push_str("_out");
        }
        renamed.extend((label != name).then(|| label.clone()));
        label
    };
    let inputs = circuit.logic_inputs().into_iter().map(&mut label).collect();
    let outputs = circuit.logic_outputs().into_iter().map(&mut label).collect();
    if let Some(first) = renamed.first() {
        notes.push(format!(
            "{} pin(s) got another name, as labels must be unique; the first is `{first}`",
            renamed.len()
        ));
    }
    [inputs, outputs]
}

impl Placed {
    fn new(circuit: &Circuit, layout: TileLayout, model: &QcaModel, notes: &mut Vec<String>) -> Self {
        let [inputs, outputs] = pin_labels(circuit, notes);
        let figures = cost::figures(&layout, model, !circuit.latches.is_empty());
        Self {
            name: circuit.name.clone(),
            layout,
            inputs,
            outputs,
            figures,
            model: model.clone(),
            style: FigureOptions::default(),
        }
    }

    fn has(&self, kind: Kind) -> bool {
        self.layout.tiles.iter().any(|tile| tile.kind == kind)
    }

    fn labels(&self) -> [&[String]; 2] {
        [&self.inputs, &self.outputs]
    }

    fn design(&self) -> Design {
        Design::on_grid(cells::cells(&self.layout), self.labels(), &self.model.geometry)
    }

    /// By cells if it is small enough, else by tiles.
    fn figure(&self) -> String {
        let Self { layout, figures, model, .. } = self;
        let mut caption = vec![format!("{} × {} tiles", layout.width, layout.height)];
        caption.extend(drawing::caption(figures.cells, figures.area, Some(figures.latency_cycles)));
        let figure = Figure { name: &self.name, caption, options: self.style };
        if figures.cells > MAX_DETAILED_CELLS as u64 {
            return drawing::tiles(self, &figure);
        }
        let mut design = self.design();
        let tiles = layout.used().map(|(spot, tile)| DrawnTile::new(spot, layout.scheme.zone(spot), tile));
        design.note_tiles(tiles, design::origin(&model.geometry), model.geometry.pitch);
        drawing::cells(&design, &figure, None)
    }

    fn text(&self, extension: &str) -> Result<String> {
        let (cells, mut text) = (self.figures.cells, String::new());
        let refuse = |count, limit, what: &str| {
            Err(Error::input(format!(
                "the layout has {count} {what}, and a .{extension} file may have at most {limit}"
            )))
        };
        let written = match extension {
            "qca" if cells > MAX_WRITTEN_CELLS => return refuse(cells, MAX_WRITTEN_CELLS, "cells"),
            "qca" => return Ok(self.design().to_qca()),
            "fgl" if self.has(Kind::Zero) || self.has(Kind::One) => {
                return Err(Error::input(
                    ".fgl has no tile for a constant output; option `set = layout.constant_tiles=false` builds it from two inputs",
                ));
            }
            "fgl" => match self.layout.used().count() {
                used if used > MAX_WRITTEN_TILES => {
                    return refuse(used as u64, MAX_WRITTEN_TILES as u64, "tiles in use");
                }
                _ => fgl::write(&mut text, &self.layout, &self.name, self.labels()),
            },
            _ => return Ok(self.figure()),
        };
        written.map(|()| text).map_err(|error| Error::input(error.to_string()))
    }
}

impl Artefact for Placed {
    fn render(&self, extension: &str, warnings: &mut Vec<String>) -> Result<Vec<u8>> {
        warnings.extend((extension == "fgl" && self.has(Kind::MajorityHead)).then(|| WRONG_IN_FICTION.to_owned()));
        self.text(extension).map(String::into_bytes)
    }

    fn checking_time(&self) -> Duration {
        Duration::from_nanos(30 * self.figures.cells)
    }

    fn check(&self, job: &Job) -> Result<Checked> {
        verify::verify(self, &job.context)
    }
}
