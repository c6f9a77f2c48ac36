//! Quantum-dot cellular automata: clocked cell layouts, their checks and their files.

mod behaviour;
mod cells;
mod check;
mod clocked;
mod cost;
mod design;
mod drawing;
mod fgl;
mod free;
mod from_gates;
mod netlists;
mod pace;
mod pins;
mod place;
mod qca_file;
mod qca_reader;
mod recognise;
mod request;
mod route;
mod sim;
mod soundness;
#[cfg(test)]
mod tests;
mod tile;
mod variants;
mod verify;
mod workbench;

use std::sync::Arc;
use std::time::Duration;

pub(crate) use behaviour::Behaviour;
pub(crate) use design::Design;
pub use drawing::{Colours, FigureOptions};
pub use free::Crossings;
pub use pins::PinSide;
pub(crate) use sim::test_vectors;
pub use sim::{Defect, QcaEngine};
pub(crate) use workbench::Workbench;

use super::{Artefact, Built, Checked, Job};
use crate::base::{Error, Result};
use crate::layout::{Scheme, Sides};
use crate::network::Mig;
use crate::opt;
use crate::tech::QcaModel;
use cost::Figures;
use design::DrawnTile;
use drawing::{Figure, MAX_DETAILED_CELLS};
use pace::Pace;
use place::Border;
use request::Request;
use tile::{Kind, TileLayout};

/// A `.qca` file takes about 900 bytes a cell, and an `.fgl` file about 300 a tile.
const MAX_WRITTEN_CELLS: u64 = 1_000_000;
const MAX_WRITTEN_TILES: usize = 4_000_000;
/// Optimisation and search are not expected to shrink a first layout by more than this.
const HOPELESS_EXCESS: u64 = 8;
/// On 2DDWave no more border tiles than this share a cycle.
const BORDER_TILES_A_CYCLE: usize = 7;

const SHIFTED_CLOCK: &str = "an .fgl file keeps the usual zone numbers, under which each input has to change while \
    its own zone is relaxed; the .qca file has them shifted, so that all inputs can change at once";

const WRONG_IN_FICTION: &str = "fiction has no two-tile majority gate. It checks the logic of this .fgl file \
    rightly, but turns it without complaint into cells that compute the wrong function; option `basis = and` \
    avoids the gate";

/// A layout with the labels of its pins.
struct Placed {
    name: String,
    layout: TileLayout,
    request: Request,
    figures: Figures,
    model: QcaModel,
    style: FigureOptions,
}

pub(super) fn map(job: &Job, model: &QcaModel) -> Result<Built> {
    let mut notes = Vec::new();
    let request = Request::of(job, &mut notes)?;
    let downstream = request.pins.downstream(request.inputs.len(), request.outputs.len());
    let built = match (model.free, downstream) {
        (Some(free), _) => free::map(job, model, free, &request)?,
        _ if model.scheme != Scheme::TWO_DD_WAVE => routed(job, model, &request, model.scheme)?,
        (_, Some(downstream)) if request.pace != Pace::Steps => {
            let is_free = request.pace == Pace::Held && request.pins.is_empty();
            let plan = if is_free { request.pins.clone() } else { downstream };
            on_wave(job, model, &request, &Border::new(plan, request.inputs.len()))?
        }
        _ => {
            let cause = if request.pace == Pace::Steps { "has no loops" } else { "cannot reach those sides" };
            notes.push(format!(
                "2DDWave runs east and south and {cause}, so the clock is USE; `clock.scheme` names others"
            ));
            routed(job, model, &request, Scheme::USE)?
        }
    };
    Ok(Built { notes: [notes, built.notes].concat(), ..built })
}

fn routed(job: &Job, model: &QcaModel, request: &Request, scheme: Scheme) -> Result<Built> {
    clocked::map(job, model, request, scheme, route::RETRIES)?.ok_or_else(|| match job.context.was_stopped() {
        true => place::out_of_time(),
        false => Error::rejected(format!(
            "the wires could not be routed on the {} clock; another `seed` or more `effort` may do it{}",
            scheme.name,
            if request.pace == Pace::Steps { ", and the library `qca-free` has more room for loops" } else { "" }
        )),
    })
}

/// By the row placer, unless the router does better at full rate.
fn on_wave(job: &Job, model: &QcaModel, request: &Request, border: &Border) -> Result<Built> {
    let source = opt::with_history(job.circuit.network.to_mig(), &job.context);
    if let Some(estimate) = place::excess(&source, HOPELESS_EXCESS * model.max_tiles, &job.context) {
        return Err(place::too_large(estimate, model.max_tiles));
    }
    let (candidates, mut notes) = (netlists::candidates(&source, job, model), Vec::new());
    let mut layout = place::place(&candidates, job.goal, !job.options.no_opt, border, &job.context, model.max_tiles)?;
    if request.pace == Pace::FullRate {
        layout = border.at_full_rate(layout, model.max_tiles)?;
        let is_inside = |&&pin: &&_| pins::borders(pin, (layout.width, layout.height)) == Sides::NONE;
        let inner_pins = layout.inputs.iter().chain(&layout.outputs).filter(is_inside).count();
        let readers = candidates[0].reader_counts();
        let is_small = readers[1..=request.inputs.len()].iter().filter(|&&count| count > 0).count()
            <= BORDER_TILES_A_CYCLE
            && source.size() <= route::ROUTED_GATES;
        let rival = is_small.then(|| clocked::map(job, model, request, model.scheme, 0).ok().flatten()).flatten();
        let area = cost::figures(&layout, model, request).area;
        if let Some(rival) = rival.filter(|rival| inner_pins > 0 || rival.area < area) {
            return Ok(rival);
        }
        notes.extend((inner_pins > 0).then(|| {
            format!(
                "{inner_pins} pin(s) lie on a staircase inside the bounding box, with nothing between them and the \
                 border, as few border tiles of 2DDWave share a cycle; another `clock.scheme` keeps all on the border"
            )
        }));
    }
    let placed = Placed { style: job.options.figure, ..Placed::new(&job.circuit.name, layout, model, request) };
    if placed.has(Kind::MajorityHead) {
        notes.push(
            "fiction makes wrong cells of this layout's two-tile majority gates; option `basis = and` avoids them"
                .into(),
        );
    }
    let (size, histories) =
        ((placed.layout.width, placed.layout.height), candidates.iter().map(Mig::as_origin).collect());
    Ok(Built { notes, histories, ..placed.figures.clone().built(size, model, Arc::new(placed)) })
}

impl Placed {
    fn new(name: &str, layout: TileLayout, model: &QcaModel, request: &Request) -> Self {
        let (figures, style) = (cost::figures(&layout, model, request), FigureOptions::default());
        Self { name: name.to_owned(), layout, request: request.clone(), figures, model: model.clone(), style }
    }

    fn has(&self, kind: Kind) -> bool {
        self.layout.tiles.iter().any(|tile| tile.kind == kind)
    }

    fn design(&self) -> Design {
        Design::on_grid(cells::cells(&self.layout), self.request.labels(), &self.model.geometry)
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
                _ => fgl::write(&mut text, &self.layout, &self.name, self.request.labels()),
            },
            _ => return Ok(self.figure()),
        };
        written.map(|()| text).map_err(|error| Error::input(error.to_string()))
    }
}

impl Artefact for Placed {
    fn render(&self, extension: &str, warnings: &mut Vec<String>) -> Result<Vec<u8>> {
        warnings.extend((extension == "fgl" && self.has(Kind::MajorityHead)).then(|| WRONG_IN_FICTION.to_owned()));
        warnings.extend((extension == "fgl" && self.layout.scheme.shift > 0).then(|| SHIFTED_CLOCK.to_owned()));
        self.text(extension).map(String::into_bytes)
    }

    fn checking_time(&self) -> Duration {
        Duration::from_nanos(30 * self.figures.cells)
    }

    fn check(&self, job: &Job) -> Result<Checked> {
        verify::verify(self, &job.context)
    }
}
