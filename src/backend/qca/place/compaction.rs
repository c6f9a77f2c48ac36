//! Compaction: take a row or column out of a layout, repair what that breaks, and go on.

use super::Objective;
use super::anneal::Annealer;
use super::convert::{draw, lift};
use super::floorplan::{Floorplan, MAX_CLAIMS, MAX_NODES, Path, Place};
use super::seam::Seam;
use crate::backend::qca::pins::PinPlan;
use crate::backend::qca::tile::TileLayout;
use crate::search::Context;

/// Up to this many nodes, a box may also grow one way to shrink more in the other.
const RESHAPED_NODES: usize = 150;
/// Past this many tiles, routes take too long to find for compaction to pay.
const MAX_TILES: usize = 400_000;
/// The work that a first repair may take, and more for each tile: many quick tries against few thorough ones.
const FIRST_PATIENCE: f64 = 50_000.0;
const PATIENCE_A_TILE: f64 = 30.0;
/// The factor by which it grows with each failure.
const PATIENCE_GROWTH: f64 = 1.1;
/// The last of this many parts of the work goes to shortening wires, which saves cells and energy but no area.
const PARTS: u64 = 16;
/// Wires of one length can differ in cells, so that part is looked at many times: once in this much work for each edge.
const WORK_A_LOOK: u64 = 8;
const MAX_LOOKS: u64 = 256;
/// What a try counts as even if it finds no better box, so that the work runs out.
const WORK_A_TRY: u64 = 100;

pub(super) struct Compactor {
    pub layout: TileLayout,
    pub score: f64,
    annealer: Annealer,
    /// The work that one repair may take.
    patience: f64,
}

impl Compactor {
    pub fn new(layout: TileLayout, objective: Objective, seed: u64) -> Self {
        let patience = FIRST_PATIENCE + PATIENCE_A_TILE * layout.tiles.len() as f64;
        Self { score: objective.of_layout(&layout), layout, annealer: Annealer::new(seed), patience }
    }

    /// Goes on for about `work` swept tiles.
    pub fn compact(&mut self, work: u64, objective: Objective, pins: &PinPlan, context: &Context) {
        if self.layout.tiles.len() > MAX_TILES || context.should_stop() {
            return;
        }
        let Some((netlist, places, paths)) = lift(&self.layout, pins) else { return };
        if netlist.links.is_empty() || places.len() > MAX_NODES {
            return;
        }
        let mut floorplan =
            Floorplan { paths, ..Floorplan::new(&netlist, self.layout.width, self.layout.height, places) };
        (0..netlist.kinds.len()).for_each(|node| floorplan.claim_node(node, true));
        (0..netlist.links.len()).for_each(|link| floorplan.claim_link(link, true));
        let end = self.annealer.router.work + work;
        let last_part = work / PARTS;
        while self.annealer.router.work + last_part < end && !context.should_stop() {
            let start = self.annealer.router.work;
            self.annealer.router.work += WORK_A_TRY;
            let Some(mut smaller) = self.reshaped(&floorplan, objective) else { continue };
            if self.annealer.repair(&mut smaller, (end - last_part).min(start + self.patience as u64)) {
                floorplan = smaller;
                self.keep(&floorplan, objective);
            } else {
                self.patience *= PATIENCE_GROWTH;
            }
        }
        let looks = (last_part / (WORK_A_LOOK * floorplan.edges.len() as u64)).clamp(1, MAX_LOOKS);
        for left in (0..looks).rev().take_while(|_| !context.should_stop()) {
            self.annealer.relax(&mut floorplan, end - last_part * left / looks);
            self.keep(&floorplan, objective);
        }
    }

    fn keep(&mut self, floorplan: &Floorplan, objective: Objective) {
        let layout = draw(floorplan);
        let score = objective.of_layout(&layout);
        if score <= self.score {
            (self.layout, self.score) = (layout, score);
        }
    }

    /// The floorplan in a better box, with faults.
    fn reshaped<'a>(&mut self, floorplan: &Floorplan<'a>, objective: Objective) -> Option<Floorplan<'a>> {
        let rng = &mut self.annealer.rng;
        let (width, height) = (floorplan.width, floorplan.height);
        let is_small = floorplan.places.len() <= RESHAPED_NODES;
        let is_row = if is_small { rng.bool() } else { rng.usize(..width + height) < height };
        let (long, short) = if is_row { (height, width) } else { (width, height) };
        // Half of the time, the other side grows as far as the loss of one line pays for.
        let affordable = short.saturating_sub(1) / (long - 1).max(1);
        let growth = if is_small { [0, 1, 2, affordable, affordable, affordable][rng.usize(..6)] } else { 0 };
        let shrunk =
            (1..long).rev().find(|&side| objective.of_box(side, short + growth) < objective.of_box(long, short))?;
        if shrunk * (short + growth) < floorplan.places.len() || shrunk.max(short + growth) < 2 {
            return None;
        }
        let mut changed: Option<Floorplan> = None;
        for grows in (0..growth).map(|_| true).chain((shrunk..long).map(|_| false)) {
            let from = changed.as_ref().unwrap_or(floorplan);
            let rng = &mut self.annealer.rng;
            let seam = if grows { Seam::gap(from, !is_row, rng) } else { Seam::cheapest(from, is_row, rng) };
            self.annealer.router.work += 2 * from.edges.len() as u64;
            changed = Some(self.resized(from, &seam)?);
        }
        changed
    }

    fn resized<'a>(&mut self, old: &Floorplan<'a>, seam: &Seam) -> Option<Floorplan<'a>> {
        let (width, height) = seam.resize((old.width, old.height));
        let mut floorplan = Floorplan::new(old.netlist, width, height, old.places.clone());
        for (node, place) in old.places.iter().enumerate() {
            floorplan.places[node] =
                self.annealer.settle(&floorplan, node, Place { spot: seam.apply(place.spot), ..*place });
            floorplan.has_room(node).then(|| floorplan.claim_node(node, true))?;
        }
        floorplan.keeps_buses_in_order().then_some(())?;
        let mut broken = Vec::new();
        for (link, old_path) in old.paths.iter().enumerate() {
            let path = seam.carry(old_path, old, &floorplan).unwrap_or_default();
            if fits(&floorplan, link, &path) {
                floorplan.paths[link] = path;
                floorplan.claim_link(link, true);
            } else {
                broken.push(link);
            }
        }
        for link in broken {
            self.annealer.router.route(&mut floorplan, link, self.annealer.rng.u64(..));
            floorplan.claim_link(link, true);
        }
        Some(floorplan)
    }
}

/// Whether `path` still leads from the link's source to its sink, over edges that have room.
fn fits(floorplan: &Floorplan, link: usize, path: &Path) -> bool {
    let (Some(&first), Some(&last)) = (path.first(), path.last()) else { return false };
    let link = floorplan.netlist.links[link];
    let source = floorplan.places[link.source];
    floorplan.spot_of(first.0) == floorplan.tail(link.source)
        && (!floorplan.is_wide(link.source) || source.vertical == (first.0 % 2 == 1))
        && first.1 == source.dual
        && last.1 == link.inverted ^ floorplan.places[link.sink].dual
        && floorplan.entries(link.sink).any(|(spot, south)| floorplan.edge(spot, south) == last.0)
        && path
            .iter()
            .all(|step| [step.0, step.0 ^ 1].iter().all(|&edge| floorplan.edges[edge as usize].distinct < MAX_CLAIMS))
}
